"""The report of a risk analysis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from cgeopt.analysis.risk.findings import assumptions
from cgeopt.analysis.risk.results import RiskResults
from cgeopt.analysis.risk.scores import WORST
from cgeopt.analysis.risk.search import FIGURES, Found
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Grid, Picture, Report, Sheet, Table
from cgeopt.reporting.charts import Band, Bars, Lines, Scatter, Trace
from cgeopt.reporting.pages.analysis import SIGNED, assumed_sheet, failures_table, rule_labels
from cgeopt.reporting.results import Overview, first_sheet
from cgeopt.reporting.writer.text import fitting_format

_FANS = ("gdp", "consumption", "real_exchange_rate", "fund", "oil_spending")
_IN_MONEY = ("fund", "oil_spending")  # the baseline has none of these to compare with
# By column of the summary: its unit and format.
_FIGURES = {
    "welfare_gain": ("analysis.of_consumption", SIGNED),
    "planned_welfare_gain": ("analysis.of_consumption", SIGNED),
    "worst_welfare_gain": ("analysis.of_consumption", SIGNED),
    "gain_behind_best": ("analysis.of_consumption", "0.00"),
    "chance_best_gain": ("risk_report.share", "0.0%"),
    "spending_volatility": ("analysis.of_gdp", "0.00"),
    "consumption_volatility": ("analysis.of_consumption", "0.00"),
    "chance_dry": ("risk_report.share", "0.0%"),
    "years_dry": ("risk_report.years", "0.0"),
    "chance_debt_limit": ("risk_report.share", "0.0%"),
    "failed_paths": ("risk_report.paths", "#,##0"),
    "welfare": ("analysis.of_consumption", SIGNED),
    "planned_welfare": ("analysis.of_consumption", SIGNED),
    "worst_welfare": ("analysis.of_consumption", SIGNED),
}
_MAIN = (
    *("welfare_gain", "welfare_gain_error", "planned_welfare_gain", "worst_welfare_gain"),
    *("spending_volatility", "chance_dry", "chance_debt_limit", "failed_paths"),
)
_MOST_FAILURES = 200


def overview(result: RiskResults, words: Words) -> Overview:
    shown = [name for name in _MAIN if name != "chance_debt_limit" or result.has_debt]
    heads = {name: words(f"risk_column.{name}") for name in shown}
    data = result.summary[list(heads)].rename(rule_labels(result.study, words))
    table = Table(
        data.rename(columns=heads).rename_axis(words("analysis.rule")),
        words("analysis.side_by_side"),
        formats={heads[n]: _FIGURES[n][1] if n in _FIGURES else "0.00" for n in heads},
        note=words("risk_report.debt_note" if result.has_debt else "risk_report.main_note"),
    )
    return Overview(words("risk_report.title"), table)


def build_report(result: RiskResults, words: Words) -> Report:
    main, pages = overview(result, words), _Pages(result, words)
    fans = {name: pages.fans(name) for name in (*_FANS, *["debt"] * result.has_debt)}
    welfare = pages.welfare_chart()
    pictures: dict[str, Bars | Grid] = {"welfare": welfare}
    pictures |= {variable.replace("_", "-"): grid for variable, grid in fans.items()}
    sheets = [first_sheet(result, words, main.table, welfare)]
    if search := result.search:
        pictures["frontier"] = charts = pages.frontier_charts(search)
        blocks: list[Block] = [pages.frontier(search), Picture(charts)]
        sheets.append(Sheet(words("risk_search.sheet"), blocks, words("risk_search.title")))
    sheets.append(Sheet(words("risk_report.figures"), [pages.figures(), pages.errors()]))
    for variable, grid in fans.items():
        name = words(f"risk_fan.{variable}")
        title = words("risk_report.under_each", variable=name)
        sheets.append(Sheet(name, [Picture(grid), pages.quantiles(variable)], title))
    bad_times = list(pages.bad_times())
    sheets.append(Sheet(words("risk_report.bad"), bad_times, words("risk_report.bad_title")))
    if rows := [(pages.rules[name], *rest) for name, *rest in result.outcomes.failures]:
        headings = ("common.scenario", "risk_report.path", "common.year")
        table = failures_table(rows, headings, _MOST_FAILURES, words)
        sheets.append(Sheet(words("risk_report.failed"), [table], words("risk_report.unsolved")))
    title, unit = words("risk_report.price"), words("risk_report.price_unit")
    price = Picture(pages.fan(title, words("risk_report.median"), 100 * result.price_fan, unit))
    said, sam = assumptions(result), result.stage.economy.base.sam
    sheets.append(assumed_sheet(result.job, result.study, sam, result.inputs, words, said, price))
    return Report(
        main.title,
        sheets,
        subtitle=words.text(result.study.settings.shown_title),
        scenarios=list(pages.rules.values()),
        pictures=pictures,
        language=words.language,
    )


class _Pages:
    def __init__(self, result: RiskResults, words: Words) -> None:
        self.result, self.words = result, words
        self.rules, self.years = rule_labels(result.study, words), result.study.settings.years.shown

    def figures(self) -> Table:
        words, failed = self.words, self.words("risk_figure.failed_paths")
        return replace(
            self._by_rule("", {name: code for name, (_, code) in _FIGURES.items()}),
            title=words("analysis.side_by_side"),
            bold_rows=[words("risk_figure.welfare_gain")],
            flagged_rows=[failed] if self.result.outcomes.failures else [],
            note=words("risk_report.figures_note"),
        )

    def errors(self) -> Table:
        known = [name for name in _FIGURES if f"{name}_error" in self.result.summary]
        table = self._by_rule("_error", {n: "0.0%" if "chance" in n else "0.000" for n in known})
        title, note = self.words("risk_report.errors"), self.words("risk_report.errors_note")
        return replace(table, title=title, note=note)

    def _by_rule(self, suffix: str, formats: dict[str, str]) -> Table:
        words = self.words
        labels = [words(f"risk_figure.{name}") for name in formats]
        data = self.result.summary[[name + suffix for name in formats]].rename(self.rules).T
        return Table(
            data.set_axis(pd.Index(labels, name=words("risk_report.figure"))),
            row_units={at: words(_FIGURES[n][0]) for at, n in zip(labels, formats, strict=True)},
            row_formats=dict(zip(labels, formats.values(), strict=True)),
        )

    def welfare_chart(self) -> Bars:
        words, shown = self.words, ["planned_welfare_gain", "welfare_gain", "worst_welfare_gain"]
        table = self.result.summary[shown].rename(self.rules).T
        table = table.set_axis([words(f"risk_bar.{name}") for name in shown])
        return Bars(words("risk_report.chart"), table, unit=words("analysis.of_consumption"))

    def frontier(self, search: Found) -> Table:
        words, frontier = self.words, search.frontier
        heads: dict[str, tuple[str, str]] = {}
        formats: dict[tuple[str, str], str] = {}
        for name in FIGURES:
            unit, code = _FIGURES[name]
            top = words(f"risk_search_head.{name}")
            heads[name], heads[f"{name}_error"] = (
                (top, words(unit)),
                (top, words("risk_search.error")),
            )
            formats |= {heads[name]: code, heads[f"{name}_error"]: code.split(";")[0].lstrip("+")}
        heads["failed_paths"] = words("risk_column.failed_paths"), words("risk_report.paths")
        formats[heads["failed_paths"]] = "0"
        for key in search.family.ranges:
            heads[key] = (words("risk_search.keys"), key)
            formats[heads[key]] = "0" if key == "window" else "0.000"
        names = [self.rules[search.family.like.name], *map(words.text, range(2, len(frontier) + 1))]
        data = frontier.set_axis(pd.MultiIndex.from_tuples(map(heads.get, frontier)), axis=1)
        return Table(
            data.set_axis(pd.Index(names, name=words("analysis.rule"))),
            words("risk_search.table", rule=search.family.like.rule_name),
            formats=formats,
            bold_rows=names[:1],
            note=words("risk_search.note", year=self.result.years[-1]),
        )

    def frontier_charts(self, search: Found) -> Grid:
        words, frontier, gain = self.words, search.frontier, "welfare_gain"
        rules = self.result.summary.dropna(subset=gain).rename(self.rules)
        charts = []
        for cost in FIGURES[1:]:
            # The line joins the rules that no other beats on these two counts alone.
            line = frontier.sort_values([cost, gain], ascending=[True, False])
            line = line[line[gain] >= line[gain].cummax()]
            traces = [Trace(words("risk_search.sheet"), line[cost], line[gain])]
            traces *= len(line) > 1  # one point makes no line, and the winner has its own mark
            traces += [Trace(n, row[cost], row[gain], "mark") for n, row in rules.iterrows()]
            if cost == "spending_volatility" or rules[cost].any() or frontier[cost].any():
                title, across = words(f"risk_search_head.{cost}"), words(_FIGURES[cost][0])
                unit, chance = words("risk_search.up"), cost == "chance_debt_limit"
                charts.append(Scatter(title, traces, unit=unit, x_label=across, x_percent=chance))
        return Grid(charts, words("risk_search.chart"))

    def fan(self, title: str, name: str, fan: pd.DataFrame, unit: str, *more: Band) -> Lines:
        ends = ((0.05, 0.95), (0.25, 0.75))
        bands = [Band(self.words.text(up - low, ".0%"), fan[low], fan[up]) for low, up in ends]
        median, year = fan[0.5].to_frame(name), self.words("common.year")
        return Lines(title, median, unit=unit, x_label=year, bands=[*bands, *more])

    def fans(self, variable: str) -> Grid:
        result, unit = self.result, self._unit(variable)
        fans = {to: self._shown(variable, result.fan(n, variable)) for n, to in self.rules.items()}
        if variable == "fund":
            fans = {name: fan for name, fan in fans.items() if fan.to_numpy().any()} or fans
            key, same_scale = "risk_report.fund_fans", []
        else:
            # A band of no width is not seen, but gives every chart the same scale.
            every = pd.concat(fans)
            reach = np.linspace(every.min(axis=None), every.max(axis=None), len(result.years))
            same_scale = [Band("", reach, reach)]
            key = "risk_report.rate_fans" if "exchange" in variable else "risk_report.fans"
        charts = [self.fan(name, name, fan, unit, *same_scale) for name, fan in fans.items()]
        return Grid(charts, self.words(key, variable=self.words(f"risk_fan.{variable}")))

    def quantiles(self, variable: str) -> Table:
        words, planned, tables = self.words, self.result.planned(variable), {}
        for name, label in self.rules.items():
            levels = self.result.fan(name, variable).rename(
                columns=lambda q: words("risk_report.median") if q == 0.5 else words.text(q, ".0%")
            )
            levels[words("risk_bar.planned_welfare_gain")] = planned[name]
            tables[label] = self._shown(variable, levels).loc[self.years].rename(words.text)
        table = pd.concat(tables, names=[words("analysis.rule"), words("common.year")])
        code = "0.0" if variable == "debt" else "+0.0;-0.0;0.0"
        return self._table(variable, table, words("risk_report.quantiles"), code)

    def bad_times(self) -> Iterator[Block]:
        result, words = self.result, self.words
        for variable in ("gdp", "consumption", "oil_spending", "fund"):
            worst = pd.DataFrame({name: result.fan(name, variable)[WORST] for name in self.rules})
            value = self._shown(variable, worst)
            error = self._shown(variable, worst + result.quantile_error(variable, WORST)) - value
            table = value.loc[self.years].T.rename(columns=words.text)
            table[words("risk_report.largest_error")] = error.loc[self.years].max()
            table = table.rename(self.rules).rename_axis(words("analysis.rule"))
            title = words("risk_report.one_in_twenty", variable=words(f"risk_fan.{variable}"))
            yield self._table(variable, table, title, "0.0")
        dry = result.dry_by_year.dropna(axis=1, how="all").rename(columns=self.rules)
        if dry.to_numpy().any():
            title, unit = words("risk_report.dry"), words("risk_report.share")
            yield Lines(title, dry, unit=unit, x_label=words("common.year"), percent=True)

    def _table(self, variable: str, data: pd.DataFrame, title: str, per_cent: str) -> Table:
        code = fitting_format(data.to_numpy().ravel()) if variable in _IN_MONEY else per_cent
        return Table(data, title, unit=self._unit(variable), formats=code)

    def _unit(self, variable: str) -> str:
        if variable == "debt":
            return self.words("risk_report.debt_unit")
        money = self.result.study.settings.sam.shown_unit
        return self.words.text(money) if variable in _IN_MONEY else self.words("common.change")

    def _shown(self, variable: str, levels: pd.DataFrame) -> pd.DataFrame:
        if variable in _IN_MONEY:
            return levels
        result = self.result
        if variable == "debt":  # as its limit is stated
            trend = np.asarray(result.stage.scorer.fund.gdp)
            return 100 * levels.div(trend[: len(levels)], axis=0)
        return 100 * levels.div(result.planned(variable)[result.reference], axis=0) - 100
