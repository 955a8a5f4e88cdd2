"""The sheets on output, trade, sectors and the fund."""

from collections.abc import Hashable
from functools import reduce
from itertools import chain
from operator import add

import pandas as pd

from cgeopt.cge.results import FUND_FLOWS
from cgeopt.reporting.blocks import Block, Grid, Paragraph, Sheet, Table
from cgeopt.reporting.charts import Bars
from cgeopt.reporting.pages.run.view import FEW, View, signed
from cgeopt.reporting.writer.text import fitting_format
from cgeopt.study.keys import study_keys

_GROUPS = ("oil", "agriculture", "industry", "services")
_DUTCH_DISEASE = (
    "real_exchange_rate",
    "non_oil_exports",
    "traded_output",
    "non_traded_output",
    "traded_employment",
    "non_traded_employment",
)
_MOST_BARS = 64
_VANISHED = 0.1  # of the base year's level; a change in per cent of less would mislead


def _changes(view: View, *variables: str) -> dict[str, pd.DataFrame]:
    """By label, the changes in those of the variables that this economy has."""
    if not view.settings.oil.activities:
        plain = {"non_oil_exports": "exports", "non_oil_gdp": "gdp"}
        variables = tuple(plain.get(variable, variable) for variable in variables)
    changes = {view.name(variable): view.change(variable) for variable in variables}
    return {name: change for name, change in changes.items() if change.notna().any(axis=None)}


def _is_outside_gdp(view: View) -> bool:
    oil = view.settings.oil
    return view.has_oil_money and not (oil.is_sector or oil.is_new_producer)


def _growth(view: View) -> pd.DataFrame:
    gdp = view.levels("gdp")
    return 100 * (gdp / gdp.shift() - 1).iloc[1:]


def gdp_sheet(view: View) -> Sheet:
    words = view.words
    with_return = ("national_income",) if view.levels("fund_return").to_numpy().any() else ()
    levels = {view.name(name): view.levels(name) for name in ("gdp", *with_return)}
    changes = _changes(view, "gdp", *with_return, "non_oil_gdp", "consumption")
    charts = [view.chart(words("gdp.level"), view.levels("gdp"), view.unit)]
    tables = [
        Table(
            view.at_report_years(levels),
            words("gdp.levels"),
            unit=view.real_unit,
            formats=view.money_format,
        )
    ]
    if len(view.years) > 1:
        charts.append(view.chart(words("gdp.growth"), _growth(view), words("gdp.a_year")))
        growth = _growth(view).reindex(view.report_years).T.rename(columns=view.heading)
        tables.append(Table(growth, words("gdp.growth"), unit=words("gdp.a_year"), formats="0.00"))
    charts += [view.chart(name, change, words("common.change")) for name, change in changes.items()]
    intro = [words("gdp.intro")]
    intro += [words("indicators.windfall")] * _is_outside_gdp(view)
    intro += [words("gdp.with_return")] * bool(with_return)
    if with_return and view.levels("extra_interest").to_numpy().any():
        intro.append(words("gdp.less_interest"))
    return Sheet(
        words("gdp.sheet"),
        [
            Paragraph(" ".join(intro)),
            Grid(charts),
            *tables,
            view.change_table(words("gdp.changes"), changes),
            *_drivers(view),
        ],
        words("gdp.title") if with_return else words("gdp.plain_title"),
    )


def _drivers(view: View) -> list[Block]:
    words, drivers = view.words, view.simulation.drivers
    if len(drivers) < 2 or not view.has_oil_money:
        return []
    labels = [
        words("gdp.trial", setting=study_keys()[row.key].label, value=row.value)
        if row.key
        else words("gdp.as_stated")
        for row in drivers.itertuples()
    ]
    gains = pd.Series(100 * drivers["gain"].to_numpy(float), labels)
    shown = gains.astype(object).where(gains.notna(), words("gdp.no_solution"))
    scenario = view.scenario_labels[drivers["scenario"].iloc[0]]
    return [
        Table(
            shown.to_frame(view.heading(drivers["year"].iloc[0])),
            words("gdp.drivers", scenario=[scenario]),
            unit=words("gdp.drivers_unit"),
            formats=signed(gains),
            bold_rows=labels[:1],
        )
    ]


def indicators_sheet(view: View) -> Sheet:
    """Table 4 of Ghezelbash et al., for whatever groups and households the SAM has."""
    words, simulation = view.words, view.simulation
    groups = sorted(
        simulation.items("group_exports"),
        key=lambda group: _GROUPS.index(group) if group in _GROUPS else len(_GROUPS),
    )
    rows, notes = {}, [words("indicators.note")]
    for group in groups:
        name = words(
            "indicators.exports", group=words(f"group.{group}") if group in _GROUPS else group
        )
        levels = view.levels("group_exports", group)
        size = levels[view.baseline].abs()
        vanished = size < _VANISHED * size.iloc[0]
        rows[name] = view.against_baseline(levels).mask(vanished, axis=0)
        if years := [view.year(year) for year in view.report_years if vanished[year]]:
            notes.append(words("indicators.vanished", name=name, years=years, share=_VANISHED))
    rows |= _changes(view, "exports", "imports", "gdp", "consumption", "investment")
    for label, members in _household_groups(view).items():
        income = reduce(add, (view.levels("income_after_tax", each) for each in members))
        rows[words("indicators.income", household=label)] = view.against_baseline(income)
    sections = {
        scenario: pd.DataFrame({name: change[scenario] for name, change in rows.items()})
        for scenario in view.scenarios
    }
    notes += [words("indicators.windfall")] * _is_outside_gdp(view)
    table = view.change_table("", sections, " ".join(notes))
    return Sheet(words("indicators.sheet"), [table], words("indicators.title"))


def _household_groups(view: View) -> dict[str, list[str]]:
    """Each of a few households; of many, the urban and the rural if their names tell, else all."""
    labels = view.account_labels(view.simulation.items("income"))
    if 1 < len(labels) <= FEW:
        return {label: [name] for name, label in labels.items()}
    accounts = view.simulation.sam.accounts
    areas = {
        view.words(f"area.{area}"): [
            name for name in labels if area in f"{name} {accounts[name].label}".lower()
        ]
        for area in ("urban", "rural")
    }
    if all(areas.values()) and sorted(chain(*areas.values())) == sorted(labels):
        return areas
    return {view.words("common.all_households"): list(labels)}


def dutch_disease_sheet(view: View) -> Sheet:
    words, changes = view.words, _changes(view, *_DUTCH_DISEASE)
    charts = [view.chart(name, change, words("common.change")) for name, change in changes.items()]
    blocks: list[Block] = [
        Paragraph(words("dutch.intro" if view.has_oil_money else "dutch.plain_intro")),
        Grid(charts),
        view.change_table(words("dutch.table"), changes, words("dutch.note")),
    ]
    if view.has_oil_money:
        return Sheet(words("dutch.sheet"), blocks, words("dutch.title"))
    return Sheet(words("trade.sheet"), blocks, words("trade.title"))


def sectors_sheet(view: View) -> Sheet:
    words, base = view.words, view.simulation.economy.base
    first = view.by_item("value_added")[view.baseline].iloc[0]
    changes = view.change_by_item("value_added")
    ends = view.report_years[:1] if len(view.scenarios) <= FEW else []
    kinds = [
        "oil" if name in base.oil_activities else "traded" if name in base.traded else "non_traded"
        for name in view.simulation.items("value_added")
    ]
    share = (words("sectors.base"), words("sectors.share"))
    columns: dict[Hashable, pd.Series] = {share: 100 * first / first.sum()}
    for year in dict.fromkeys([*ends, view.report_years[-1]]):
        heading = words("sectors.change", year=view.year(year))
        columns |= {(heading, each): changes.loc[year, each] for each in view.scenarios}
    table = pd.DataFrame(columns)
    sections = {
        words(f"sectors.{kind}"): table[[each == kind for each in kinds]]
        for kind in ("oil", "traded", "non_traded")
        if kind in kinds
    }
    changed, year = list(columns)[1:], view.report_years[-1]
    bars = pd.DataFrame({each: changes.loc[year, each] for each in view.scenarios})
    title = words("sectors.chart", year=view.year(year))
    chart = Bars(title, bars, unit=words("common.change"), horizontal=True)
    return Sheet(
        words("sectors.sheet"),
        [
            Table(
                pd.concat(sections).rename_axis([None, words("sectors.activity")]),
                formats={share: "0.0", **dict.fromkeys(changed, signed(table[changed]))},
                heat="sign",
                unshaded=[share],
            ),
            *([chart] if bars.size <= _MOST_BARS else []),
        ],
        words("sectors.title"),
    )


def fund_sheet(view: View) -> Sheet | None:
    if not view.has_oil_money:
        return None
    words = view.words
    flows = {view.name(flow): view.levels(flow)[view.policies] for flow in FUND_FLOWS}
    if len(view.policies) > 1 and view.all_alike(windfall := flows[view.name("windfall")]):
        flows[view.name("windfall")] = windfall.iloc[:, :1].set_axis(
            [words("fund_sheet.all")], axis=1
        )
    unit = words("fund_sheet.unit", unit=view.unit)
    return Sheet(
        words("fund_sheet.sheet"),
        [
            Paragraph(
                words(
                    "fund_sheet.sector_intro" if view.settings.oil.is_sector else "fund_sheet.intro"
                )
            ),
            _fund_books(view, unit),
            Grid([view.chart(name, flow, view.unit) for name, flow in flows.items()]),
            Table(
                view.at_report_years(flows),
                words("fund_sheet.table"),
                unit=unit,
                formats=view.money_format,
            ),
        ],
        words("fund_sheet.title"),
    )


def _fund_books(view: View, unit: str) -> Table:
    words, simulation = view.words, view.simulation
    ledgers = {view.scenario_labels[name]: path.ledger for name, path in simulation.paths.items()}
    opening = {name: books.policy.opening_balance for name, books in ledgers.items() if books}
    columns: dict[Hashable, pd.Series] = {
        words("fund_sheet.opening"): pd.Series(opening, dtype=float)
    }
    columns |= {words(f"fund_sheet.{flow}"): view.levels(flow).sum() for flow in FUND_FLOWS[:-1]}
    debt = {name: books.extra_debt[len(view.years) - 1] for name, books in ledgers.items() if books}
    others = {flow: view.levels(flow).sum() for flow in ("extra_interest", "fund_draw")}
    for flow, amounts in (others | {"borrowed": pd.Series(debt, dtype=float)}).items():
        if amounts.reindex(view.policies).any():
            columns[words(f"fund_sheet.{flow}")] = amounts
    columns[words("fund_sheet.closing")] = view.final_fund
    formats = dict.fromkeys(columns, view.money_format)
    columns[words("fund_sheet.share")], formats[words("fund_sheet.share")] = (
        view.final_fund_share,
        "#,##0.0",
    )
    rates = {
        view.scenario_labels[s.name]: s.settings.oil.exchange_rate
        for s in simulation.study.scenarios
    }
    if all(rates.values()):
        dollars = view.final_fund / pd.Series(rates) / 1000  # the rate is per million dollars
        columns[words("fund_sheet.dollars")] = dollars
        formats[words("fund_sheet.dollars")] = fitting_format(dollars)
    title = words("fund_sheet.books", period=view.period)
    return Table(view.by_scenario(columns), title, unit=unit, formats=formats)


def yearly_sheet(view: View) -> Sheet:
    words = view.words
    money = ["national_income"] * view.has_oil_money
    money += ["consumption", "investment", "exports", "imports", *FUND_FLOWS * view.has_oil_money]
    change, growth, rate = (words(f"yearly.{name}") for name in ("change", "growth", "rate"))
    columns = {
        view.name("gdp"): view.levels("gdp"),
        growth: _growth(view),
        change: view.change("gdp"),
        rate: view.levels("real_exchange_rate"),
        **{view.name(variable): view.levels(variable) for variable in money},
    }
    every = [view.baseline, *view.scenarios]
    years = list(map(words.year, view.years))
    rows = pd.MultiIndex.from_product([every, years], names=[None, words("common.year")])
    table = pd.DataFrame(
        {
            name: values.reindex(index=view.years, columns=every).to_numpy().T.ravel()
            for name, values in columns.items()
        },
        index=rows,
    )
    formats: dict[Hashable, str] = dict.fromkeys(columns, view.money_format)
    formats |= {growth: "0.00", change: signed(table[change]), rate: "0.000"}
    unit = words("yearly.unit", unit=view.real_unit)
    return Sheet(words("yearly.sheet"), [Table(table, unit=unit, formats=formats)])
