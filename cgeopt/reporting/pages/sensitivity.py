"""The report of a sensitivity analysis."""

from collections.abc import Iterator

import pandas as pd

from cgeopt.analysis.sensitivity.findings import assumptions, in_words
from cgeopt.analysis.sensitivity.ranges import Range
from cgeopt.analysis.sensitivity.results import SensitivityResults
from cgeopt.analysis.sensitivity.trials import MEASURES, VERDICT
from cgeopt.messages import Words
from cgeopt.reporting.blocks import Block, Grid, Paragraph, Report, Sheet, Table
from cgeopt.reporting.charts import Bars, Scatter, Tornado, Trace
from cgeopt.reporting.pages.analysis import (
    SIGNED,
    assumed_sheet,
    failures_table,
    first_rows,
    rule_labels,
)
from cgeopt.reporting.results import Overview, first_sheet

_UNITS = {**dict.fromkeys(MEASURES, "analysis.of_consumption"), "gdp": "common.change"}
_CHARTED = (VERDICT, "gdp")  # private welfare stands in the tables alone
_GAIN = "+0.00;-0.00;0.00"
_FORMATS = {  # by column of the summary
    **dict.fromkeys(("stated", "lower", "median", "upper"), SIGNED),
    **{"first": "0%", "first_error": "0.0%", "failed": "#,##0"},
}
_MOST_ROWS = 500
_UNMOVED = 1e-6  # percentage points


def overview(result: SensitivityResults, words: Words) -> Overview:
    pages, columns, formats = _Pages(result, words), {}, {}
    for measure in MEASURES:
        summary, score = result.summary.loc[measure], pages.measures[measure]
        score, code = (words("verdict.column"), _GAIN) if measure == VERDICT else (score, SIGNED)
        columns[score], formats[score] = summary["stated"], code
        if result.drawn and measure in _CHARTED:
            first = words(f"sensitivity_first.{measure}")
            columns[first], formats[first] = summary["first"], _FORMATS["first"]
    data = pd.DataFrame(columns).rename(pages.rules).rename_axis(words("analysis.rule"))
    note = words("sensitivity_report.drawn_note" if result.drawn else "sensitivity_report.note")
    table = Table(data, words("analysis.side_by_side"), formats=formats, note=note)
    return Overview(words("sensitivity_report.title"), table)


def build_report(result: SensitivityResults, words: Words) -> Report:
    main, pages = overview(result, words), _Pages(result, words)
    charts = {"first-place": pages.first_places()} if result.drawn else {}
    tornadoes = {"tornado": pages.tornado(VERDICT), "tornado-gdp": pages.tornado("gdp")}
    failures = [
        (name, pages.rules[rule], error)
        for name, trial in result.trials()
        for rule, error in trial.failures.items()
    ]
    headings = ("sensitivity_report.trial", "common.scenario")
    blocks: dict[str, list[Block]] = {
        "tornado": list(pages.tornadoes()),
        "switches": list(pages.switches()) if len(result.scenarios) > 1 else [],
        "draws": [*charts.values(), *pages.draws()] if result.drawn else [],
        "failures": [failures_table(failures, headings, _MOST_ROWS, words)] if failures else [],
    }
    said, ranges = assumptions(result), pages.ranges()
    sheets = [
        first_sheet(result, words, main.table, *pages.uses(), tornadoes["tornado"]),
        *(
            Sheet(words(f"sensitivity_sheet.{name}"), some, words(f"sensitivity_title.{name}"))
            for name, some in blocks.items()
            if some
        ),
        assumed_sheet(result.job, result.study, result.sam, result.inputs, words, said, ranges),
    ]
    return Report(
        main.title,
        sheets,
        subtitle=words.text(result.study.settings.shown_title),
        scenarios=list(pages.rules.values()),
        pictures={**tornadoes, **charts},
        language=words.language,
    )


class _Pages:
    def __init__(self, result: SensitivityResults, words: Words) -> None:
        self.result, self.words, self.rules = result, words, rule_labels(result.study, words)
        self.measures = {m: words(f"sensitivity_measure.{m}", year=result.year) for m in MEASURES}
        self.ends = [words("sensitivity_report.low"), words("sensitivity_report.high")]

    def first_places(self) -> Bars:
        shares = self.result.summary["first"].unstack(sort=False).loc[list(_CHARTED)]
        shares = shares.rename_axis(None)
        shares = shares.rename(index=self.measures, columns=self.rules)
        title, unit = (
            self.words("sensitivity_report.firsts"),
            self.words("sensitivity_report.share"),
        )
        return Bars(title, shares, unit=unit, percent=True)

    def uses(self) -> Iterator[Table]:
        result, words = self.result, self.words
        if result.single_uses:
            table = result.uses.rename(columns=lambda use: words(f"sensitivity_use.{use}"))
            table.insert(0, words("sensitivity_figure.stated"), result.welfare_gain)
            table = table.rename(self.rules).rename_axis(words("analysis.rule"))
            title, unit = words("sensitivity_report.uses"), words(_UNITS[VERDICT])
            yield Table(table, title, unit=unit, formats=_GAIN)

    def tornado(self, measure: str) -> Tornado:
        ends = self._by_range(self.result.tornado(measure))
        rule = self.result.charted(measure)
        stated = self.result.summary.at[(measure, rule), "stated"]
        unmoved = ((ends - stated).abs() < _UNMOVED).to_numpy().all()
        key = "sensitivity_report.unmoved" if unmoved else "sensitivity_report.under"
        title = self.words(key, measure=self.measures[measure], rule=self.rules[rule])
        return Tornado(title, ends, stated, unit=self.words(_UNITS[measure]))

    def tornadoes(self) -> Iterator[Block]:
        result, words = self.result, self.words
        for measure in MEASURES:
            if measure in _CHARTED:
                yield self.tornado(measure)
            if measure in _CHARTED and len(self.rules) > 1:
                yield Tornado(
                    self._title("sensitivity_report.lead", measure),
                    self._by_range(result.lead(measure)),
                    result.stated_lead(measure),
                    unit=words("sensitivity_report.lead_unit"),
                )
            ends = {to: self._by_range(result.tornado(measure, n)) for n, to in self.rules.items()}
            table = pd.concat(ends, axis=1).rename_axis(words("sensitivity_column.key"))
            title = self._title("sensitivity_report.every_rule", measure)
            yield Table(table, title, unit=words(_UNITS[measure]), formats=SIGNED)

    def switches(self) -> Iterator[Block]:
        result, words, rules = self.result, self.words, list(self.rules.values())
        rows = []
        for each, measure, value, below, above, by_failure in result.found:
            outside = words("sensitivity_report.outside") * (not each.holds(value))
            note = f"{outside} {words('sensitivity_report.by_failure') * by_failure}".strip()
            figures = each.stated, value, rules[below], rules[above], note
            rows.append((self.measures[measure], self._key(each), *figures))
        if rows:
            order = [self.measures[measure] for measure in (VERDICT, *MEASURES)]
            rows.sort(key=lambda row: order.index(row[0]))
            names = ("measure", "key", "stated", "changes_at", "below", "above", "note")
            heads = [words(f"sensitivity_column.{name}") for name in names]
            table = pd.DataFrame(rows, columns=heads).set_index(heads[:2])
            formats = {heads[2]: "General", heads[3]: "0.0###"}
            yield Table(table, words("sensitivity_report.alone"), formats=formats)
        else:
            yield Paragraph(words("sensitivity_report.no_switch"))
        for measure in _CHARTED:
            if charts := [self._sweep(e, measure) for e in result.ranges if not e.is_choice]:
                yield Grid(charts, self._title("sensitivity_report.sweeps", measure))

    def draws(self) -> Iterator[Table]:
        result, words = self.result, self.words
        sections = {
            measure: words("cli.caption", title=name, unit=words(_UNITS[measure]))
            for measure, name in self.measures.items()
        }
        heads = {name: words(f"sensitivity_figure.{name}") for name in _FORMATS}
        table = result.summary[list(heads)].rename(columns=heads).rename(sections, level=0)
        names = [words("sensitivity_column.measure"), words("analysis.rule")]
        yield Table(
            table.rename(self.rules, level=1).rename_axis(names),
            words("analysis.side_by_side"),
            formats={heads[name]: code for name, code in _FORMATS.items()},
            note=words("sensitivity_report.failed_note"),
        )
        keys = {each.key: words.text(each.name).replace(".", ": ") for each in result.ranges}
        sections["keys"] = words("sensitivity_report.keys")
        draws = result.draws.rename(columns=sections, level=0).head(_MOST_ROWS)
        draws = draws.rename(columns=keys | self.rules, level=1)
        note = first_rows(len(result.drawn), _MOST_ROWS, words)
        yield Table(draws.rename_axis(words("sensitivity_report.draw")), note=note)

    def ranges(self) -> Table:
        rows = {self._key(e): [e.low, e.stated, e.high, e.key] for e in self.result.ranges}
        stated, spelt = self.words("sensitivity_column.stated"), self.words("assumptions.key")
        heads = [self.ends[0], stated, self.ends[1], spelt]
        table = pd.DataFrame.from_dict(rows, "index", columns=heads)
        title, key = self.words("sensitivity_report.ranges"), self.words("sensitivity_column.key")
        return Table(table.rename_axis(key), title, formats="General")

    def _sweep(self, each: Range, measure: str) -> Scatter:
        scores, words = self.result.sweep(each.key, measure), self.words
        gaps = scores.sub(scores[self.result.winner(measure)], axis=0)
        traces = [Trace(label, gaps.index, gaps[name]) for name, label in self.rules.items()]
        axis = words("sensitivity_report.multiple" if each.scaled else "assumptions.value")
        unit = words("sensitivity_report.points")
        return Scatter(words.text(in_words(each)), traces, unit=unit, x_label=axis)

    def _title(self, key: str, measure: str) -> str:
        winner = self.rules[self.result.winner(measure)]
        return self.words(key, measure=self.measures[measure], rule=winner)

    def _key(self, each: Range) -> str:
        name = self.words.text(in_words(each))
        return self.words("sensitivity_value.scaled", key=name) if each.scaled else name

    def _by_range(self, ends: pd.DataFrame) -> pd.DataFrame:
        spans = [
            self.words(
                "sensitivity_value.span", key=in_words(e), low=e.shown(e.low), high=e.shown(e.high)
            )
            for e in self.result.ranges
        ]
        return ends.set_axis(spans).set_axis(self.ends, axis=1)
