"""The report of `cgeopt dsge estimate`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cgeopt.dsge.estimation.identification import UNIDENTIFIED
from cgeopt.dsge.estimation.results import Estimates
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Bullets, Grid, Paragraph, Picture, Report, Sheet, Table
from cgeopt.reporting.charts import Chart, Lines
from cgeopt.reporting.pages.estimation_charts import Charts
from cgeopt.reporting.results import Overview, first_sheet
from cgeopt.reporting.writer.output import inputs_table
from cgeopt.reporting.writer.text import fitting_format

_MOST_SHEETS = 12  # Of responses, and of decompositions.


def overview(estimates: Estimates, words: Words) -> Overview:
    title = words("estimation_page.title", model=estimates.specification.name)
    return Overview(title, _Pages(estimates, words).posterior())


def build_report(estimates: Estimates, words: Words) -> Report:
    pages, top = _Pages(estimates, words), overview(estimates, words)
    densities = pages.embedded("posteriors", pages.charts.densities())
    advice = Paragraph(words("estimation_page.on_top"))

    def sheet(key: str, blocks: list[Block]) -> Sheet:
        return Sheet(words(f"estimation_sheet.{key}"), blocks, words(f"estimation_page.{key}"))

    sheets = [
        first_sheet(estimates, words, top.table, densities[0], pages.data_density()),
        sheet("posteriors", [pages.priors(), advice, *densities]),
        sheet("convergence", pages.convergence()),
        sheet("identification", pages.identification()),
        *pages.responses(),
        sheet("shocks", pages.shocks()),
        *pages.decompositions(),
        sheet("data", pages.data()),
        sheet("checks", [*pages.checks()]),
    ]
    file, periods = estimates.data.file, estimates.data.frame.index
    key = "estimation_page.source" if file else "estimation_page.simulated"
    return Report(
        top.title,
        sheets,
        subtitle=words(key, file=file and file.name, first=periods[0], last=periods[-1]),
        baseline=words("estimation_column.prior"),
        pictures=pages.pictures,
        language=words.language,
    )


class _Pages:
    def __init__(self, estimates: Estimates, words: Words) -> None:
        self.estimates, self.words, self.specification = estimates, words, estimates.specification
        self.charts = Charts(estimates, words)
        self._digits = "0.000000" if estimates.table.sd.min() < 5e-4 else "0.0000"
        self.pictures: dict[str, Chart | Grid] = {}

    def _heading(self, key: str) -> str:
        return self.words(f"estimation_column.{key}")

    def _by_parameter(self, key: str, columns: Mapping[str, Any], **options: Any) -> Table:
        index = pd.Index(self.specification.names, name=self._heading("parameter"))
        data = pd.DataFrame({self._heading(k): list(each) for k, each in columns.items()}, index)
        title, unit = self.words(f"estimation_table.{key}"), self.words("estimation_unit.parameter")
        options = {"formats": "0.0000", **options}
        return Table(data.replace(np.inf, np.nan), title, unit=unit, **options)

    def embedded(self, name: str, grids: list[Grid]) -> list[Block]:
        """Grids as images in the sheet, and as files."""
        for number, grid in enumerate(grids, 1):
            self.pictures[f"{name}-{number}" if grids[1:] else name] = grid
        return [Picture(grid) for grid in grids]

    def posterior(self) -> Table:
        table = self.estimates.table.rename(columns={"lower": "from", "upper": "to"})
        columns = {key: table[key] for key in ("mode", "mean", "from", "to", "r_hat", "ess")}
        codes = [self._digits] * 4 + ["0.000", "#,##0"]
        formats = dict(zip(map(self._heading, columns), codes, strict=True))
        red = self.estimates.unconverged
        keys = ["posterior", "red"] if red else ["posterior"]
        note = " ".join(self.words(f"estimation_note.{x}", level=self.charts.level) for x in keys)
        return self._by_parameter(
            "posterior", columns, formats=formats, flagged_rows=red, note=note
        )

    def priors(self) -> Table:
        priors, assumed, words = self.specification.priors, self.specification.assumed, self.words
        columns = {
            "family": [words.text(p.family) + " *" * (p.name in assumed) for p in priors],
            "prior_mean": [prior.mean for prior in priors],
            "prior_sd": [prior.deviation for prior in priors],
            "posterior_mean": self.estimates.table["mean"],
            "posterior_sd": self.estimates.table.sd,
        }
        note = words("estimation_note.assumed" if assumed else "estimation_note.priors")
        return self._by_parameter("priors", columns, formats=self._digits, note=note)

    def _figures(self, key: str, figures: Mapping[str, float], **options: Any) -> Table:
        rows = pd.Series(figures).replace([np.inf, -np.inf], np.nan).rename(self._heading)
        title = self.words(f"estimation_table.{key}")
        return Table(rows.to_frame(self._heading("value")), title, **options)

    def data_density(self) -> Table:
        figures = {"harmonic": self.estimates.harmonic_mean, "laplace": self.estimates.laplace}
        note = self.words("estimation_note.density")
        return self._figures("density", figures, formats="0.00", note=note)

    def convergence(self) -> list[Block]:
        words, charts = self.words, self.charts
        taken = pd.DataFrame({self._heading("taken"): self.estimates.acceptance}, charts.chains)
        title, unit = words("estimation_table.acceptance"), words("estimation_unit.draws")
        blocks: list[Block] = [Table(taken, title, unit=unit, formats="0.0%")]
        if len(taken) > 1:
            factor = self.estimates.brooks_gelman[""].set_axis([self._heading("factor")], axis=1)
            unit, draws = words("estimation_unit.ratio"), words("estimation_chart.draws")
            blocks += [
                Paragraph(words("estimation_note.convergence")),
                Lines(words("estimation_chart.factor"), factor, unit=unit, x_label=draws),
                *self.embedded("brooks-gelman", charts.widths()),
            ]
        return [*blocks, *map(Picture, charts.traces())]

    def identification(self) -> list[Block]:
        found, words = self.estimates.identification, self.words
        columns = {
            "verdict": [words(f"estimation_verdict.{x.replace(' ', '_')}") for x in found.verdict],
            "error": found.error,
            "spread": [prior.spread for prior in self.specification.priors],
            "posterior_sd": self.estimates.table.sd,
            **({"with": found["with"]} if found["with"].any() else {}),
        }
        lost = list(found.index[found.verdict.isin(UNIDENTIFIED)])
        return [
            Bullets([words(f"estimation_note.{key}") for key in ("local", "lost", "weak")]),
            self._by_parameter("verdicts", columns, flagged_rows=lost),
        ]

    def responses(self) -> Iterator[Sheet]:
        words, charts, shown = self.words, self.charts, self.estimates.shown
        per_cent = bool(self.specification.bundled)
        own = "logarithm" if self.specification.options.logarithms else "deviation"
        unit = words(f"estimation_unit.{'per_cent' if per_cent else own}")
        responses = self.estimates.responses(shown, per_cent)
        for number, shock in enumerate(self.estimates.shocks[:_MOST_SHEETS], 1):
            if not (moving := [name for name in shown if responses[shock][name].any(axis=None)]):
                continue
            paths = responses[shock][moving]
            rows = self._banded(paths.loc[[1, 2, 3, 4, 8, 12, 20, len(paths)]]).T
            rows.columns = [f"{charts.period} {words.text(period)}" for period in rows]
            # One format for all periods of a variable, so that what has died out reads as 0.
            sizes = rows.abs().max(axis=1).groupby(level=0).transform("max")
            formats = {row: fitting_format([size], whole=False) for row, size in sizes.items()}
            title = words("estimation_table.bands", level=charts.level)
            table = Table(rows, title, unit=unit, row_formats=formats)
            # The number keeps e and E apart where file names ignore case.
            file = f"responses-{number}-{shock}"
            grids = self.embedded(file, charts.responses(paths, shock, unit))
            title = words("estimation_page.responses", name=charts.name(shock))
            yield Sheet(words("estimation_sheet.responses", name=shock), [*grids, table], title)

    def _banded(self, table: pd.DataFrame) -> pd.DataFrame:
        names = [(self.charts.name(name), self._heading(part)) for name, part in table.columns]
        return table.set_axis(pd.MultiIndex.from_tuples(names), axis=1)

    def _by_date(self, table: pd.DataFrame) -> pd.DataFrame:
        dates = [self.words.digits(x) if x.isdecimal() else x for x in map(str, table.index)]
        return table.set_axis(pd.Index(dates, name=self.charts.dates))

    def shocks(self) -> list[Block]:
        words, charts = self.words, self.charts
        table = self._by_date(self._banded(self.estimates.smoothed_shocks))
        title = words("estimation_table.bands", level=charts.level)
        note, unit = Paragraph(words("estimation_note.shocks")), words("estimation_unit.shock")
        return [note, *self.embedded("shocks", charts.shocks()), Table(table, title, unit=unit)]

    def decompositions(self) -> Iterator[Sheet]:
        words = self.words
        for number, name in enumerate(self.specification.model.observed[:_MOST_SHEETS], 1):
            chart = self.pictures[f"history-{number}-{name}"] = self.charts.decomposition(name)
            note = words("estimation_note.history")
            code = fitting_format(chart.data.to_numpy().ravel(), whole=False)
            title = words("estimation_table.parts")
            table = Table(chart.data, title, unit=chart.unit, formats=code, note=note)
            title = words("estimation_page.history", name=self.charts.name(name))
            yield Sheet(words("estimation_sheet.history", name=name), [chart, table], title)

    def data(self) -> list[Block]:
        data, words, unit = self.estimates.data, self.words, self.words("estimation_unit.series")
        fit = self.estimates.fit.round(12).rename_axis(self._heading("observable"))
        fit.columns = [self._heading(key.replace(" ", "_")) for key in fit]
        title = words("estimation_table.series" if data.file else "estimation_page.simulated")
        origins = data.origins.items()
        return [
            Bullets([words("estimation_note.origin", name=name, origin=x) for name, x in origins]),
            Table(fit, words("estimation_table.fit"), unit=unit),
            *self.embedded("data", self.charts.series()),
            Table(self._by_date(data.frame), title, unit=unit),
        ]

    def checks(self) -> Iterator[Block]:
        estimates, specification, words = self.estimates, self.specification, self.words
        figures = {
            "at_start": estimates.posterior.log_density(specification.start)[0],
            "at_mode": estimates.posterior.log_density(estimates.search.mode)[0],
            "peaks": len(estimates.search.peaks),
            "qz_gap": estimates.disagreement,
            "seed": estimates.seed,
        }
        codes = ["0.0000", "0.0000", "0", "0.0E+00", "0"]
        formats = dict(zip(map(self._heading, figures), codes, strict=True))
        yield self._figures("run", figures, row_formats=formats)
        priors = specification.priors
        assumed = [words.text(specification.assumed.get(prior.name, "")) for prior in priors]
        columns = {
            "start": specification.start,
            "lowest": [prior.lower for prior in priors],
            "highest": [prior.upper for prior in priors],
            "place": [words.text(prior.entry.place) for prior in priors],
            **({"assumed": assumed} if any(assumed) else {}),
        }
        yield self._by_parameter("bounds", columns)
        if specification.settings:
            fixed = pd.Series(specification.settings).to_frame(self._heading("value"))
            yield Table(fixed, words("estimation_table.fixed"))
        if (not_run := specification.model.not_run[:200]) and not specification.bundled:
            yield Bullets([words("estimation_note.not_run", line=line) for line in not_run])
        yield inputs_table({path.name: x for path, x in estimates.inputs.items()}, words.language)
