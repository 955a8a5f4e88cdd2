"""The report of `cgeopt dsge solve`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from cgeopt.dsge.file_run import Run
from cgeopt.dsge.findings import changed_parameters
from cgeopt.dsge.foresight import ForeseenPath
from cgeopt.dsge.model import full_name, label, translatable
from cgeopt.dsge.results import MOST_SHOWN, Comparison, Results
from cgeopt.dsge.solution import Solution
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Bullets, Grid, Paragraph, Report, Sheet, Table
from cgeopt.reporting.charts import Bars, Chart, Lines
from cgeopt.reporting.results import Overview, first_sheet
from cgeopt.reporting.writer.output import inputs_table

# The workbook is for reading, and a large model would bury it; results.csv has everything.
_MOST_SHOCKS = 12
_MOST_PERIODS = 200
_LONGEST_BAR_LABEL = 28
_MOST_RUNS = 12
_LATER_SHOCKS = 3


def overview(results: Results, words: Words) -> Overview:
    title = words("dsge_page.title", name=results.model.name)
    title = words.text(results.paper.title) if results.paper else title
    if results.scenario:
        title = words("dsge_page.case", title=title, scenario=results.scenario.label)
    return Overview(title, _pages(results, words, _leading(results)).main_table())


def _leading(results: Results) -> Run:
    """The experiment of the first sheet."""
    return [*results.paths, *results.numbered.values()][0]


def _pages(results: Results, words: Words, run: Run) -> "_PathPages | _Pages":
    if isinstance(run, ForeseenPath):
        return _PathPages(results, words, run)
    return _Pages(results, words, run)


def build_report(results: Results, words: Words) -> Report:
    glance, leading = overview(results, words), _leading(results)
    pictures: dict[str, Chart | Grid] = {}
    sheets: list[Sheet] = []
    for number, run in list(results.numbered.items())[:_MOST_RUNS]:
        pages = _pages(results, words, run)
        if isinstance(pages, _PathPages):
            grid, sheet = pages.sheet(number)
            pictures[f"path{results.suffix(number)}"] = grid
            sheets.append(sheet)
        elif run is not results.solution:
            sheets.append(pages.later_sheet(number))
    main = _pages(results, words, results.solution or leading)
    if isinstance(main, _Pages):
        own_pictures, own_sheets = main.first_order()
        pictures |= own_pictures
        sheets = sheets + own_sheets if results.paths else own_sheets + sheets
    checks = [*main.checks(), *main.inputs()]
    if isinstance(leading, ForeseenPath):
        grids = [_PathPages(results, words, leading).grid()]
    else:
        grids = [picture for picture in pictures.values() if isinstance(picture, Grid)]
    shown = [replace(grid, charts=grid.charts[: grid.columns]) for grid in grids[:1]]
    parameters = main.parameters()
    source = results.paper.source if results.paper else results.model.files[0].name
    scenarios = (main.scenario(x) for one in results.comparisons for x in one.panels[0].paths)
    return Report(
        glance.title,
        [
            first_sheet(results, words, glance.table, *shown),
            *sheets,
            *([Sheet(words("dsge_sheet.parameters"), parameters)] if parameters else []),
            Sheet(words("dsge_sheet.checks"), checks, words("dsge_page.checks")),
        ],
        subtitle=words(
            "dsge_page.foreseen" if results.paths else "dsge_page.subtitle", source=source
        ),
        scenarios=list(dict.fromkeys(scenarios)),
        pictures=pictures,
        language=words.language,
    )


class _Common:
    def __init__(self, results: Results, words: Words, run: Run) -> None:
        self.results, self.words, self.run, self.model = results, words, run, run.model
        self.shown = results.main_variables(run=run)
        self.period = words("dsge_page.quarter" if results.paper else "dsge_page.period")

    def setting(self) -> list[Block]:
        """What sets one of several experiments apart."""
        words, first = self.words, next(iter(self.results.numbered.values()))
        turns = [x for x in self.run.notes if getattr(x, "key", "") == "dsge_note.turn"]
        blocks: list[Block] = [Paragraph(words.text(turn)) for turn in turns]
        if not (changed := changed_parameters(self.run, first)).empty:
            changed.columns = pd.Index([words("dsge_page.in_first"), words("dsge_page.in_this")])
            table = changed.rename_axis(words("dsge_page.parameter"))
            blocks.append(Table(table, words("dsge_page.changed"), formats="0.0#####"))
        return blocks

    def title(self, number: int) -> str:
        facts = {"n": number, "command": self.model.command, "place": self.model.place}
        return self.words("dsge_page.run", **facts)

    def path_errors(self) -> list[str]:
        errors = [path.error for path in self.results.paths]
        return [self.words("dsge_page.path_error", size=max(errors))] if errors else []

    def inputs(self) -> list[Block]:
        words, blocks = self.words, list[Block]()
        if not_run := [words.text(line) for line in self.model.not_run[:2000]]:
            table = pd.DataFrame({words("dsge_page.line"): not_run})
            blocks.append(Table(table, words("dsge_page.not_run"), index=False))
        return [*blocks, inputs_table(self.results.inputs, words.language)]

    def name(self, name: str) -> str:
        return self.words.text(full_name(self.model, name))

    def long_name(self, name: str) -> str:
        return self.words.text(label(self.model, name))

    def scenario(self, name: str) -> str:
        return self.words.text(translatable(name))

    def named(self, table: pd.DataFrame, heading: str = "dsge_page.variable") -> pd.DataFrame:
        return table.rename(index=self.name).rename_axis(self.words(heading))

    def numbered(self, table: pd.DataFrame, key: str) -> pd.DataFrame:
        return table.rename(columns=lambda n: self.words(key, period=self.period, n=n))

    def chart(self, title: str, paths: pd.DataFrame, unit: str) -> Lines:
        return Lines(self.words.text(title), paths, unit=self.words.text(unit), x_label=self.period)

    def charts(self, paths: pd.DataFrame, names: list[str], series: str, unit: str) -> list[Lines]:
        return [self.chart(self.name(x), paths[x].to_frame(series), unit) for x in names]


class _PathPages(_Common):
    def __init__(self, results: Results, words: Words, path: ForeseenPath) -> None:
        super().__init__(results, words, path)
        self.path, self.levels, self.unit = path, path.meant, words("dsge_unit.own")
        self.dates = [1, 2, 4, 10, 20, 40, len(path.levels) - 1]
        if path.first_year is not None:  # A study's path is read in per cent, by year.
            self.levels = 100 * path.yearly
            self.unit, self.period = words("dsge_unit.percent"), words("dsge_page.year")
            self.dates = [path.first_year + n for n in (0, 1, 4, 9, 19, 39)]

    def table(self, names: list[str], title: str, dates: list[int]) -> Table:
        path, words = self.path, self.words
        table = _at(self.levels[names], *dates)
        if path.first_year is not None:
            return Table(
                self.named(table.rename(columns=words.year)),
                title,
                unit=self.unit,
                formats="+0.00;-0.00;0.00",
            )
        table = self.numbered(table, "dsge_page.nth")
        start = "dsge_page.initial_rest" if path.starts_at_rest else "dsge_page.initial"
        table.insert(0, words(start), self.levels.iloc[0])
        if path.final is not None:
            end = "dsge_page.final_rest" if path.ends_at_rest else "dsge_page.final"
            table[words(end)] = path.final
        formats = "0.0000" if table.abs().max().max() < 1000 else ""
        return Table(self.named(table), title, unit=self.unit, formats=formats)

    def main_table(self) -> Table:
        dates = self.dates if self.path.first_year is not None else [1, 4, 10, self.dates[-1]]
        return self.table(self.shown, self.words("dsge_page.main"), dates)

    def drawn(self) -> pd.DataFrame:
        """Up to where little is left to happen."""
        path, levels = self.path, self.levels[self.shown]
        gaps = (levels - levels.iloc[-1]).abs()
        unsettled = np.flatnonzero((gaps > 0.02 * gaps.max()).any(axis=1))
        count = (
            41 if path.first_year is not None else 10 * (int(unsettled.max(initial=10)) // 10) + 11
        )
        return levels.iloc[: count : 1 + min(count, len(levels)) // (2 * _MOST_PERIODS)]

    def grid(self) -> Grid:
        path, words, levels = self.path, self.words, self.drawn()
        unit = words("dsge_unit.level") if path.first_year is None else self.unit
        charts = self.charts(levels, self.shown, words("dsge_page.path"), unit)
        return Grid(charts, words("dsge_page.paths", unit=self.unit), columns=3)

    def sheet(self, number: int) -> tuple[Grid, Sheet]:
        words, grid, several = self.words, self.grid(), self.results.runs[1:]
        table = self.table(list(self.model.variables), words("dsge_page.all_variables"), self.dates)
        blocks = [*self.setting(), grid, table, Paragraph(words("dsge_page.every_period"))]
        shocks = self.path.shocks.loc[:, self.path.shocks.nunique() > 1].iloc[:, :MOST_SHOWN]
        if self.path.first_year is None and not shocks.empty:
            shocks = shocks.loc[self.drawn().index]
            charts = self.charts(
                shocks, list(shocks), words("dsge_page.path"), words("dsge_unit.level")
            )
            blocks.insert(-2, Grid(charts, words("dsge_page.foreseen_shocks"), columns=3))
        if several and not self.results.paper:
            return grid, Sheet(words("dsge_sheet.run", n=number), blocks, self.title(number))
        return grid, Sheet(words("dsge_page.path"), blocks)

    def parameters(self) -> list[Block]:
        values = self.path.parameters.to_frame(self.words("dsge_page.value"))
        table = self.named(values, "dsge_page.parameter")
        return [Table(table, self.words("dsge_sheet.parameters"), formats="0.0#####")] * bool(
            len(table)
        )

    def checks(self) -> list[Block]:
        return [Bullets(self.path_errors())]


class _Pages(_Common):
    def __init__(self, results: Results, words: Words, solution: Solution) -> None:
        super().__init__(results, words, solution)
        self.solution = solution
        self.unit = words("dsge_unit.logs" if solution.options.loglinear else "dsge_unit.own")
        if results.paper and self.model.linear:
            self.unit = words("dsge_unit.log_deviations")
        self.levels = solution.steady_state.to_frame(words("dsge_page.steady_state"))
        self.levels[words("dsge_page.deviation")] = solution.deviations

    def main_table(self) -> Table:
        levels, words = self.levels.loc[self.shown], self.words
        note = words("dsge_page.drifts") if levels.isna().any(axis=None) else ""
        formats = "0.00000" if levels.abs().max().max() < 1000 else ""
        caption = words("dsge_page.main")
        return Table(self.named(levels), caption, unit=self.unit, formats=formats, note=note)

    def first_order(self) -> tuple[dict[str, Chart | Grid], list[Sheet]]:
        """The pictures and sheets of the first solution."""
        words, shocks = self.words, self.solution.active_shocks[:_MOST_SHOCKS]
        experiments = {x.experiment.name: self.experiment(x) for x in self.results.comparisons}
        responses = {shock: self.responses(shock) for shock in shocks}
        grids = {name.lower(): grid for name, (grid, _) in experiments.items()}
        # The number keeps e and E apart where file names ignore case.
        grids = grids or {f"responses-{n}-{x}": responses[x][0] for n, x in enumerate(shocks, 1)}
        shares = self.share_chart()
        return {**grids, **({"variance-shares": shares} if shares else {})}, [
            *(sheet for _, sheet in experiments.values()),
            *self.claims(),
            Sheet(words("dsge_sheet.moments"), self.moments(), words("dsge_page.moments")),
            Sheet(
                words("dsge_sheet.variance"), self.variances(shares), words("dsge_page.variance")
            ),
            *(sheet for _, sheet in responses.values()),
            *self.simulation(),
        ]

    def later_sheet(self, number: int) -> Sheet:
        grids = [self.responses(x)[0] for x in self.solution.active_shocks[:_LATER_SHOCKS]]
        blocks = [*self.setting(), self.main_table(), *grids]
        return Sheet(self.words("dsge_sheet.run", n=number), blocks, self.title(number))

    def experiment(self, comparison: Comparison) -> tuple[Grid, Sheet]:
        words, experiment = self.words, comparison.experiment
        charts = [
            self.chart(panel.title, panel.paths.rename(columns=self.scenario), panel.unit)
            for panel in comparison.panels
        ]
        size = 100 * comparison.shock_size
        grid = Grid(charts, words("dsge_page.experiment", title=experiment.title, size=size), 3)
        rows = {
            words.text([chart.title, chart.unit], "comma"): _at(chart.data, 1, 2, 4, 8, 12, 20, 40)
            for chart in charts
        }
        table = self.numbered(pd.concat(rows, names=["", words("common.scenario")]), "dsge_page.q")
        figures = Table(table, words("dsge_page.by_quarter"), formats="+0.000;-0.000;0.000")
        return grid, Sheet(words.text(experiment.name), [grid, figures])

    def claims(self) -> list[Sheet]:
        claims, words = self.results.claims, self.words
        if claims is None:
            return []
        blocks: list[Block] = [Paragraph(words("dsge_page.reading_claims"))]
        headings = [words("dsge_page.measured"), words("dsge_page.verdict")]
        for paper in claims.index.unique("Paper"):
            own = claims.loc[paper].rename(index=words.text).rename_axis(words("dsge_page.claim"))
            failed = [claim for claim, verdict in own.Verdict.items() if verdict.kind == "fails"]
            table = own.map(words.text).set_axis(headings, axis=1)
            blocks.append(Table(table, words.text(paper), flagged_rows=failed))
        return [Sheet(words("dsge_topic.claims"), blocks, words("dsge_page.claims"))]

    def moments(self) -> list[Block]:
        words = self.words
        lags = self.numbered(self.solution.autocorrelations.iloc[:, :10], "dsge_page.lag")
        correlations = self.named(self.solution.correlations.loc[self.shown, self.shown])
        levels, formats = self.named(self.levels.join(lags)), dict.fromkeys(lags.columns, "0.000")
        if self.levels.abs().max().max() < 1000:  # one large variable must not round the rest to 0
            formats |= dict.fromkeys(self.levels.columns, "0.00000")
        title, note = words("dsge_page.levels"), words("dsge_page.blanks")
        return [
            Table(levels, title, unit=self.unit, formats=formats, note=note),
            Table(correlations, words("dsge_page.correlations"), formats="0.00", heat="sign"),
        ]

    def share_chart(self) -> Bars | None:
        shares = self.solution.variance_shares()[self.solution.active_shocks]
        shares = shares.loc[[name for name in self.shown if name in shares.index]]
        if shares.empty or not 1 < len(shares.columns) <= _MOST_SHOCKS:
            return None
        short = {x: s for x in shares.index if len(s := self.long_name(x)) <= _LONGEST_BAR_LABEL}
        title, unit = self.words("dsge_page.by_shock"), self.words("dsge_unit.variance")
        table = shares.rename(index=short, columns=self.name)
        return Bars(title, table, unit=unit, horizontal=True, stacked=True)

    def variances(self, chart: Bars | None) -> list[Block]:
        solution, words, unit = self.solution, self.words, self.words("dsge_unit.variance")
        shocks = solution.active_shocks
        if len(shocks) == 1:
            return [Paragraph(words("dsge_page.one_shock", shock=self.name(shocks[0])))]
        blocks: list[Block] = [chart] if chart else []
        if (printed := self.results.printed_shares) is not None:
            ours = solution.variance_shares().reindex(printed.index)[printed.columns]
            both = [words("dsge_page.printed"), words("dsge_page.measured")]
            rows = {self.name(x): pd.DataFrame([printed.loc[x], ours.loc[x]], both) for x in ours.T}
            table = pd.concat(rows).rename(columns=self.long_name)
            blocks.append(Table(table, words("dsge_page.beside"), unit=unit, formats="0.00"))
        for horizon in (None, *solution.options.horizons[:MOST_SHOWN]):
            shares = self.named(solution.variance_shares(horizon)[shocks]).rename(columns=self.name)
            title = words("dsge_page.horizon" if horizon else "dsge_page.unconditional", n=horizon)
            if not shares.empty:
                blocks.append(Table(shares, title, unit=unit, formats="0.00", heat="level"))
        return blocks or [Paragraph(words("dsge_page.no_variance"))]

    def responses(self, shock: str) -> tuple[Grid, Sheet]:
        solution, words, name = self.solution, self.words, self.name(shock)
        paths = solution.responses(shock, self.results.periods_of(solution))
        shown = self.results.main_variables(paths.any(), solution)
        moving = [x for x in shown if paths[x].any()] or shown[:1]
        charts = self.charts(paths, moving, words("dsge_page.response"), words("dsge_unit.change"))
        grid = Grid(charts, words("dsge_page.responses", shock=name, unit=self.unit), columns=3)
        rows = self.numbered(_at(paths, 1, 2, 3, 4, 8, 12, 20, 40, 100), "dsge_page.nth")
        title, unit = words("dsge_page.all_variables"), words("dsge_unit.change_in", unit=self.unit)
        note = words("dsge_page.impact")
        table = Table(self.named(rows), title, unit=unit, formats="0.000000", note=note)
        size = 100 if solution.options.relative_responses else solution.shock_deviations[shock]
        title = words("dsge_page.shock_of", size=size, shock=name)
        return grid, Sheet(words("dsge_sheet.shock", shock=shock), [grid, table], title)

    def simulation(self) -> list[Sheet]:
        paths, words = self.results.simulation, self.words
        if paths is None:
            return []
        series, unit = words("dsge_page.simulated"), words("dsge_unit.level")
        grid = Grid(self.charts(paths.head(_MOST_PERIODS), self.shown, series, unit), columns=3)
        sample = {words("dsge_page.mean"): paths.mean(), words("dsge_page.deviation"): paths.std()}
        title, note = words("dsge_page.sample", count=len(paths)), words("dsge_page.every_period")
        table = Table(self.named(pd.DataFrame(sample)), title, unit=self.unit, note=note)
        return [Sheet(words("dsge_sheet.simulation"), [grid, table])]

    def parameters(self) -> list[Block]:
        solution, words, value = self.solution, self.words, self.words("dsge_page.value")
        settings, computed = solution.settings, dict(self.model.steady_state_model)

        def table(values: pd.Series, heading: str, title: str, prefix: str = "") -> Table:
            changed = [name for name in values.index if prefix + name in settings]
            origin = dict.fromkeys(computed, "steady_state") | dict.fromkeys(changed, "set")
            rows = self.named(values.to_frame(value), heading)
            origins = [words(f"dsge_origin.{origin.get(x, 'file')}") for x in values.index]
            rows[words("dsge_page.origin")] = origins
            bold = list(map(self.name, changed))
            return Table(rows, words(title), formats="0.0#####", bold_rows=bold)

        symbols = self.model.symbols
        others = {k: x for k, x in settings.items() if k.split()[-1] not in symbols or "," in k}
        tables = [
            table(solution.parameters, "dsge_page.parameter", "dsge_sheet.parameters"),
            table(solution.shock_deviations, "dsge_page.shock", "dsge_page.sizes", "stderr "),
            Table(pd.DataFrame({value: others}, dtype=float), words("dsge_page.other_settings")),
        ]
        return [one for one in tables if not one.data.empty]

    def checks(self) -> list[Block]:
        solution, words, roots = self.solution, self.words, self.solution.rule.roots
        unstable = int((np.abs(roots) >= solution.options.stable_below).sum())
        facts = [
            words("dsge_page.residual", size=solution.steady.residual),
            words("dsge_page.linear_error", size=solution.rule.residual),
            words("dsge_page.unstable", roots=unstable, forward=len(solution.system.leading)),
            *self.path_errors(),
        ]
        blocks: list[Block] = [Bullets(facts)]
        finite = roots[(np.abs(roots) > 1e-9) & np.isfinite(roots)]
        if len(finite):
            parts = {"modulus": np.abs(finite), "real": finite.real, "imaginary": finite.imag}
            table = pd.DataFrame({words(f"dsge_root.{k}"): x for k, x in parts.items()})
            title, note = words("dsge_page.roots"), words("dsge_page.finite_roots")
            blocks.append(Table(table, title, formats="0.0000", index=False, note=note))
        return blocks


def _at(paths: pd.DataFrame, *periods: int) -> pd.DataFrame:
    """A column for each of these periods that the paths reach."""
    return paths[paths.index.isin(periods)].T
