"""The report of `cgeopt optimize`."""

from functools import partial

import pandas as pd

from cgeopt.analysis.optimal.findings import described
from cgeopt.analysis.optimal.narrative import money_by_use
from cgeopt.analysis.optimal.policies import (
    OPTIMAL,
    PLANNER,
    SINGLE_USES,
    as_keys,
    as_line,
    choices,
)
from cgeopt.analysis.optimal.results import OptimizeResults
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Bullets, Grid, Paragraph, Report, Sheet, Table
from cgeopt.reporting.charts import Bars, Lines
from cgeopt.reporting.pages.run.assumptions import TABLES, assumptions_sheet, checks_sheet
from cgeopt.reporting.pages.run.summary import hidden_lines
from cgeopt.reporting.pages.run.view import View
from cgeopt.reporting.results import Overview, first_sheet


def overview(result: OptimizeResults, words: Words) -> Overview:
    view, share = View(result.simulation, words), words("analysis.of_consumption")
    scores = result.scores.rename(view.scenario_labels)
    fund = words("optimize_report.final_fund", year=view.years[-1])
    columns = {
        words("verdict.chart"): (scores["welfare_gain"], share, "+0.00;-0.00;0.00"),
        words("optimize_report.cost"): (scores["cost"].clip(lower=0), share, "0.000"),
        fund: (view.final_fund_share, words("analysis.of_gdp"), "#,##0.0"),
    }
    if (debt := view.labelled(result.simulation.per_cent_of_gdp("debt")).iloc[-1]).any():
        name = words("optimize_report.final_debt", year=view.years[-1])
        columns[name] = (debt, words("analysis.of_gdp"), "#,##0.0")
    columns |= {
        words("optimize_report.gain"): (scores["gain"], share, "0.00"),
        words("optimize_report.private"): (
            scores["welfare"],
            words("optimize_report.utility"),
            "0.0000",
        ),
    }
    values, units, formats = ({name: each[i] for name, each in columns.items()} for i in range(3))
    table = Table(
        view.by_scenario(values),
        words("optimize_report.table"),
        units=units,
        formats=formats,
        bold_rows=[view.scenario_labels[OPTIMAL]],
        note=words("optimize_report.cost_note"),
    )
    return Overview(words("optimize_report.title"), table)


def build_report(result: OptimizeResults, words: Words) -> Report:
    view, main = View(result.simulation, words), overview(result, words)
    if "uses" in choices(view.settings):  # the table has the single uses, which would crowd charts
        singles = {view.scenario_labels.get(name) for name in SINGLE_USES.values()}
        view.scenarios = [label for label in view.scenarios if label not in singles]
    spent = view.levels("oil_spending")[view.scenarios]
    sector = view.settings.oil.is_sector
    title = words("optimize_report.sector_spending" if sector else "optimize_report.spending")
    spending = view.chart(title, spent, view.unit)
    # Rounded to what the eye can tell apart in a chart.
    seen = (100 * spent / (spent.abs().max(axis=None) or 1)).round(1)
    hidden = hidden_lines(view, seen, "optimize_report.alike")
    welfare_map = _map_chart(result, words)
    sheets = [
        first_sheet(result, words, main.table, spending, *hidden),
        _paths(view, words),
        *([_simple_rules(result, words)] if result.simple_rules else []),
        _rule_map(result, words, welfare_map),
        *([] if result.planner_paths.empty else [_planner(result, view, words)]),
        _method(result, view, words),
        assumptions_sheet(view, (*TABLES, "optimize")),
        checks_sheet(view),
    ]
    return Report(
        main.title,
        sheets,
        subtitle=view.title,
        scenarios=view.scenarios,
        baseline=view.baseline,
        pictures={"spending": spending, "welfare-map": welfare_map},
        language=words.language,
    )


def _paths(view: View, words: Words) -> Sheet:
    fund = view.chart(view.name("fund"), view.levels("fund")[view.scenarios], view.unit)
    changes = [view.change_chart(name) for name in ("gdp", "consumption", "real_exchange_rate")]
    flows, best = ("windfall", "fund_return", "oil_spending", "fund"), view.scenario_labels[OPTIMAL]
    books = pd.DataFrame({view.name(flow): view.levels(flow)[best] for flow in flows})
    if (debt := view.levels("debt")[view.scenarios]).any(axis=None):
        books[words("optimize_report.debt")] = debt[best]
        changes.insert(0, view.chart(words("optimize_report.debt"), debt, view.unit))
    uses = money_by_use(view.simulation).rename(columns=lambda use: words(f"optimize_use.{use}"))
    uses = uses.loc[:, uses.round(6).any()].rename_axis(books.index.name)
    if len(uses.columns) > 1:
        books = books.join(uses)
        changes.insert(0, view.chart(words("optimize_report.uses"), uses, view.unit))
    table = Table(books, words("optimize_report.books"), unit=view.unit, formats=view.money_format)
    blocks: list[Block] = [Grid([fund, *changes]), table]
    return Sheet(words("optimize_report.paths"), blocks, words("optimize_report.paths_title"))


def _simple_rules(result: OptimizeResults, words: Words) -> Sheet:
    settings, best = result.simulation.study.settings, result.welfare_gain[OPTIMAL]
    gain, short = words("verdict.chart"), words("optimize_simple.short")
    rows = {
        scenario.rule_name: {
            gain: worth,
            short: max(best - worth, 0.0),
            words("optimize_simple.does"): " ".join(map(words.text, described(scenario, settings))),
            words("optimize_simple.keys"): as_line(as_keys(scenario, settings)),
        }
        for scenario, worth in result.simple_rules
    }
    table = Table(
        pd.DataFrame.from_dict(rows, orient="index").rename_axis(words("analysis.rule")),
        words("optimize_simple.table"),
        units=dict.fromkeys((gain, short), words("analysis.of_consumption")),
        formats=dict.fromkeys((gain, short), "0.00"),
    )
    blocks: list[Block] = [Paragraph(words("optimize_simple.intro")), table]
    return Sheet(words("optimize_simple.sheet"), blocks, words("optimize_simple.title"))


def _map_chart(result: OptimizeResults, words: Words) -> Lines:
    welfare, unit = result.welfare_map, words("analysis.of_consumption")
    shown = welfare.iloc[:, :: max(1, (len(welfare.columns) - 1) // 5)]
    shown = shown.rename(columns="a2 = {:.2g}".format)
    return Lines(words("optimize_map.chart"), shown, unit=unit, x_label="a1")


def _rule_map(result: OptimizeResults, words: Words, chart: Lines) -> Sheet:
    shown = partial(words.text, form=".2g")
    welfare = result.welfare_map.rename(index=lambda a1: f"a1 = {shown(a1)}", columns=shown)
    data = pd.concat({"a2": welfare.rename_axis(index=None, columns=None)}, axis=1)
    table = Table(data, words("optimize_map.table"), unit=chart.unit, formats="0.00", heat="level")
    intro = Paragraph(words("optimize_map.intro", **vars(result.best_rule)))
    return Sheet(words("optimize_map.sheet"), [intro, table, chart], words("optimize_map.title"))


def _planner(result: OptimizeResults, view: View, words: Words) -> Sheet:
    def named(column: str) -> str:
        return words(f"optimize_planner.{column.replace('-', '_')}")

    paths = result.planner_paths.loc[: view.years[-1]].rename(columns=named)
    paths = paths.rename_axis(words("common.year"))
    titles = {"spending": view.name("oil_spending"), "fund": words("optimize_planner.fund_or_debt")}
    charts = [
        view.chart(title, paths.xs(named(variable), axis=1, level=1), view.unit)
        for variable, title in titles.items()
    ]
    name = view.scenario_labels.get(PLANNER, PLANNER)
    blocks: list[Block] = [
        Paragraph(words("optimize_planner.intro", name=name, **vars(result.planner))),
        Grid(charts),
        Table(paths, words("optimize_planner.table"), unit=view.unit, formats=view.money_format),
    ]
    return Sheet(words("optimize_planner.sheet"), blocks, words("optimize_planner.title"))


def _method(result: OptimizeResults, view: View, words: Words) -> Sheet:
    test = result.horizon_test.rename(columns=lambda at: words("optimize_method.chosen", year=at))
    test = test.rename_axis(words("common.year"))
    costs = result.scores["cost"].dropna().clip(lower=0).rename(view.scenario_labels).round(3)
    cost, unit = words("optimize_report.cost"), words("analysis.of_consumption")
    error = result.optimality_error
    steps = [
        words("optimize_method.welfare", rate=view.settings.economy.time_preference),
        words(
            "optimize_method.years", chosen=result.last_chosen_year, last=result.last_scored_year
        ),
        words("optimize_method.solver"),
        words("optimize_method.exact" if error < 1e-6 else "optimize_method.error", error=error),
    ]
    horizons = view.chart(words("optimize_method.horizons"), test, view.unit)
    blocks: list[Block] = [
        Bullets(steps),
        *([horizons] if test.notna().all(axis=None) else []),
        Bars(cost, costs.rename_axis(None).to_frame(cost), unit=unit, horizontal=True),
    ]
    return Sheet(words("optimize_method.sheet"), blocks, words("optimize_method.title"))
