"""What went into a run, and the evidence that it was solved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from cgeopt.cge.checks import CHECKS
from cgeopt.cge.findings import rule_in_words
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Paragraph, Sheet, Table
from cgeopt.reporting.pages.run.view import View
from cgeopt.reporting.writer.output import inputs_table
from cgeopt.study.keys import study_keys, study_tables
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.settings import Settings
from cgeopt.study.shocks import Shock
from cgeopt.study.study import Study

# The tables of a study that shape a run.
TABLES = (
    "years",
    "economy",
    "elasticities",
    "public_capital",
    "oil",
    "fund",
    "debt",
    "budget",
    "spending",
    "closure",
    "households",
    "welfare",
)
_MOST_VALUES = 8


def scenarios_table(view: View) -> Table:
    words = view.words
    sector = view.settings.oil.is_sector
    rows = {
        view.scenario_labels[BASELINE]: words(
            "scenario.sector_baseline" if sector else "scenario.baseline"
        )
    }
    for scenario in view.simulation.study.scenarios:
        rows[view.scenario_labels[scenario.name]] = " ".join(_describe(view, scenario))
    table = pd.Series(rows, name=words("scenario.meaning")).rename_axis(words("common.scenario"))
    return Table(table.to_frame(), words("scenario.title"))


def _describe(view: View, scenario: Scenario) -> Iterator[str]:
    words, own = view.words, scenario.settings
    if scenario.name in view.simulation.with_oil_money:
        same = scenario.rule_name == "none"  # in the sector model, whose oil is there in any case
        if same and own.oil.is_sector:
            yield words("rule.unchanged")
        else:
            yield from map(words.text, rule_in_words(scenario))
    else:
        yield words("rule.none")
    common = flat_settings(view.settings)
    for key, value in flat_settings(own).items():
        if value != common[key]:
            shown = _value(words, key, value, _account_label(view))
            yield words("scenario.override", setting=study_keys()[key].label, value=shown)
    yield from (_shock(view, own, shock) for shock in own.shocks)


def _shock(view: View, settings: Settings, shock: Shock) -> str:
    words, span = view.words, settings.shock_years(shock)
    what = words(f"shock.{shock.on}")
    if shock.accounts:
        accounts = list(map(_account_label(view), shock.accounts))
        what = words("scenario.of", what=what, accounts=accounts)
    when = "scenario.from_year" if shock.last_year is None else "scenario.between"
    return words(
        "scenario.scaled" if shock.scale else "scenario.added",
        what=what,
        size=_value(words, "shocks.scale", shock.size.as_setting()),
        when=words(when, first=span[0], last=span[-1]),
    )


def _account_label(view: View) -> Callable[[str], str]:
    """A study may spell an account otherwise than the SAM's standard form does."""
    known = view.simulation.sam.accounts
    return lambda name: view.account_labels([name])[name] if name in known else name


def flat_settings(settings: Settings, tables: Sequence[str] = TABLES) -> dict[str, Any]:
    """The keys of these tables, by dotted name, with the years that defaults stand for."""
    stated = settings.model_dump(by_alias=True, include=set(tables))
    implied = {
        "years.last": settings.years.final,
        "years.report": settings.years.shown,
        "oil.first_year": settings.first_oil_year,
    }
    flat = {}
    for key in study_keys():
        if key.partition(".")[0] in tables:
            value = stated
            for part in key.split("."):
                value = value and value[part]
            flat[key] = implied.get(key, value)
    return flat


def _value(words: Words, key: str, value: Any, account: Callable[[str], str] = str) -> str:
    """A setting in words. `account` gives an account's label."""
    about = study_keys()[key]
    if value is None or value in ([], {}):
        return words("scenario.unset")
    if isinstance(value, bool):
        return words("writer.yes" if value else "writer.no")
    if isinstance(value, int | float):
        return words.text(value, ".6g")
    if isinstance(value, str):
        if about.choices:
            return words.get(f"choice.{value}") or value
        return PureWindowsPath(value).name if about.is_file else account(value)
    if isinstance(value, Mapping):
        items = [
            words("scenario.in_year", value=_value(words, key, each), year=int(name))
            if about.by_year and name.isdecimal() and isinstance(each, float)
            else f"{account(name)}: {_value(words, key, each)}"
            for name, each in value.items()
        ]
    else:
        items = [_value(words, key, each, account) for each in value]
    if len(items) > _MOST_VALUES:
        items[_MOST_VALUES - 2 : -1] = ["…"]
    return words.text(items, "and")


def settings_table(
    study: Study,
    words: Words,
    tables: Sequence[str] = TABLES,
    account: Callable[[str], str] = str,
) -> Table:
    """Every key of these tables that has a value, as the schema describes it."""
    rows = {}
    for key, value in flat_settings(study.settings, tables).items():
        if value is not None and value not in ([], {}):
            about, (table, _) = study_keys()[key], study_tables()[key.rpartition(".")[0]]
            unit = "" if about.is_file else words.text(about.unit)
            shown = _value(words, key, value, account)
            if unit and isinstance(value, Mapping) and value:  # not after the last item's year
                shown = words("assumptions.in_unit", unit=unit, values=shown)
            else:
                shown = f"{shown} {unit}".strip()
            rows[words.text(table), words.text(about.label)] = shown, key, words.text(about.meaning)
    sections = list(dict.fromkeys(section for section, _ in rows))
    rows = dict(sorted(rows.items(), key=lambda row: sections.index(row[0][0])))
    headings = ("assumptions.value", "assumptions.key", "assumptions.meaning")
    index = pd.MultiIndex.from_tuples(rows, names=[None, words("assumptions.setting")])
    changed = words("assumptions.changed", keys=list(study.changes)) if study.changes else ""
    return Table(pd.DataFrame(list(rows.values()), index, list(map(words, headings))), note=changed)


def assumptions_sheet(view: View, tables: Sequence[str] = TABLES) -> Sheet:
    words, simulation, sam = view.words, view.simulation, view.simulation.sam
    blocks: list[Block] = [
        Paragraph(words("assumptions.intro")),
        settings_table(simulation.study, words, tables, _account_label(view)),
    ]
    if sam.income_elasticities or any(one.elasticities for one in sam.accounts.values()):
        blocks.append(Paragraph(words("assumptions.own_elasticities"), quiet=True))
    blocks.append(inputs_table(simulation.inputs, words.language))
    return Sheet(words("assumptions.sheet"), blocks, words("assumptions.title"))


def checks_sheet(view: View) -> Sheet:
    words, simulation = view.words, view.simulation
    checks = simulation.checks.sort_values(
        "check", key=lambda c: c.map(list(CHECKS).index), kind="stable"
    )
    passed = (checks["worst"] <= checks["limit"]).to_numpy()
    rows = pd.MultiIndex.from_arrays(
        [
            [words(f"check.{check}") for check in checks["check"]],
            checks["scenario"].map(view.scenario_labels),
        ],
        names=[None, words("common.scenario")],
    )
    table = pd.DataFrame(
        {
            words("checks.worst"): checks["worst"].to_numpy(),
            words("checks.limit"): checks["limit"].to_numpy(),
            words("checks.passed"): passed,
        },
        rows,
    )
    blocks: list[Block] = [
        Paragraph(words("checks.intro", solver=words(f"choice.{simulation.solver}"))),
        Table(
            table, unit=words("checks.unit"), formats="0.0E+00", flagged_rows=list(rows[~passed])
        ),
    ]
    ramsey = any(scenario.settings.ramsey for scenario in simulation.study.scenarios)
    if ramsey and (wedge := simulation.saving_wedge):
        figures = wedge | {"stated": view.settings.economy.time_preference}
        order = ("return_on_capital", "implied_time_preference", "stated", "wedge")
        rates = {words(f"checks.{name}"): 100 * figures[name] for name in order}
        blocks.append(
            Table(
                pd.Series(rates, name=words("gdp.a_year")).to_frame(),
                words("checks.saving"),
                formats="0.00",
                note=words("checks.wedge_note"),
            )
        )
    return Sheet(words("checks.sheet"), blocks, words("checks.title"))
