"""The report of a portfolio choice."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from cgeopt.messages import Words
from cgeopt.portfolio.choice import Choice
from cgeopt.portfolio.findings import labelled, portfolio_names
from cgeopt.portfolio.names import AT_SAME_RETURN, EQUAL
from cgeopt.reporting.blocks import Block, Heading, Paragraph, Report, Sheet, Table
from cgeopt.reporting.charts import Bars, Scatter, Trace
from cgeopt.reporting.results import Overview, first_sheet
from cgeopt.reporting.writer.output import inputs_table

_SHARE = "0.0%"
_MOST_ROWS = 18
_MOST_BARS = 12
_MOST_LINES = 8
_MOST_NAMED_DOTS = 5
_MOST_DATES = 300
_MOST_CORRELATIONS = 40

_shares = partial(Table, formats=_SHARE)
_in_percent = partial(Scatter, percent=True, x_percent=True)


def overview(choice: Choice, words: Words) -> Overview:
    compared = choice.compared
    parts = {
        words("portfolio_report.weights"): _largest(choice, compared.weights, _MOST_ROWS, words).T,
        words("portfolio_topic.return"): _labelled(compared.figures, words).T,
    }
    table = pd.concat(parts).rename(columns=_names(choice, words))
    note = words("portfolio_report.both_units", unit=choice.unit)
    title = words.text(choice.problem.settings.title) or words("portfolio_report.title")
    return Overview(title, _shares(table, words("portfolio_report.side_by_side"), note=note))


def build_report(choice: Choice, words: Words) -> Report:
    glance, names = overview(choice, words), _names(choice, words)
    frontier = _frontier_chart(choice, words)
    largest = _largest(choice, choice.compared.weights, _MOST_BARS, words).rename(index=names).T
    title, unit = words("portfolio_report.weights"), words("portfolio_report.share")
    weights = Bars(title, largest, unit=unit, percent=True, horizontal=True)
    contents = {
        "weights": [weights, *_weights(choice, words)],
        "frontier": [*_frontier(choice, words)],
        "trust": [*_ranges(choice, words), *_walk_forward(choice, words)],
        "inputs": [*_inputs(choice, words)],
    }
    sheets = [
        Sheet(words(f"portfolio_sheet.{key}"), blocks, words(f"portfolio_sheet.{key}_title"))
        for key, blocks in contents.items()
    ]
    return Report(
        glance.title,
        [first_sheet(choice, words, glance.table, frontier), *sheets],
        subtitle=words("portfolio_report.subtitle", name=choice.problem.name, unit=choice.unit),
        scenarios=list(glance.table.data.columns),
        baseline=names[EQUAL],
        pictures={"frontier": frontier, "weights": weights},
        language=words.language,
    )


def _names(choice: Choice, words: Words) -> dict[str, str]:
    """The portfolios' names. An allocation must not pass for the frontier or an asset's dot."""
    drawn = {words("portfolio_report.frontier"), *_dots(choice, words)}
    return {
        key: words("portfolio_name.yours", name=name) if name in drawn else words.text(name)
        for key, name in portfolio_names(choice.problem).items()
    }


def _assets(choice: Choice, words: Words) -> dict[str, str]:
    return {name: words.text(labelled(choice.problem, name)) for name in choice.assets.index}


def _dots(choice: Choice, words: Words) -> dict[str, pd.DataFrame]:
    assets = choice.assets.rename(_assets(choice, words))
    if len(assets) > _MOST_NAMED_DOTS:
        return {words("portfolio_report.asset_dots"): assets}
    return {words("portfolio_report.all_in", name=n): assets.loc[[n]] for n in assets.index}


def _labelled(table: pd.DataFrame, words: Words) -> pd.DataFrame:
    return table.rename(columns=lambda column: words(f"portfolio_figure.{column}"))


def _largest(choice: Choice, weights: pd.DataFrame, most: int, words: Words) -> pd.DataFrame:
    """The columns that matter most, and the sum of the rest."""
    weights = weights.rename(columns=_assets(choice, words))
    if weights.shape[1] <= most:
        return weights
    kept = weights.abs().mean().nlargest(most - 1).index
    rest = weights.drop(columns=kept)
    name = words("portfolio_report.other_assets", count=rest.shape[1])
    return weights[kept].assign(**{name: rest.sum(axis=1)})


def _frontier_chart(choice: Choice, words: Words) -> Scatter:
    line, names = choice.frontier.figures, _names(choice, words)
    # These lie on the line, where they would hide the allocations that they are compared with.
    matches = [AT_SAME_RETURN.format(name) for name in choice.problem.allocations]
    marks = choice.compared.figures.drop(matches, errors="ignore").rename(index=names)
    risk = "wealth_volatility" if "wealth_volatility" in line else "volatility"
    dots = _dots(choice, words) if risk in choice.assets else {}
    traces = [
        Trace(words("portfolio_report.frontier"), line[risk], line["expected_return"]),
        *(Trace(name, dot[risk], dot["expected_return"], "dots") for name, dot in dots.items()),
        *(Trace(str(n), x[risk], x["expected_return"], "mark") for n, x in marks[::-1].iterrows()),
    ]
    title = words("portfolio_report.return_against_risk")
    unit, across = words("portfolio_report.return_axis"), _axis(risk, choice, words)
    return _in_percent(title, traces, unit=unit, x_label=across)


def _axis(figure: str, choice: Choice, words: Words) -> str:
    name = words(f"portfolio_figure.{figure}")
    return words("portfolio_report.axis", name=name, unit=choice.unit)


def _weights(choice: Choice, words: Words) -> Iterator[Block]:
    weights, risks = (
        table.rename(index=_names(choice, words), columns=_assets(choice, words)).T.rename_axis(
            words("portfolio_report.asset")
        )
        for table in (choice.compared.weights, choice.compared.risk_shares)
    )
    yield _shares(weights, words("portfolio_report.weights"), unit=words("portfolio_report.share"))
    unit, note = words("portfolio_report.risk_share"), words("portfolio_report.risks_note")
    yield _shares(risks, words("portfolio_report.risks"), unit=unit, note=note)


def _frontier(choice: Choice, words: Words) -> Iterator[Block]:
    figures, weights = choice.frontier.figures, choice.frontier.weights
    yield Paragraph(words("portfolio_report.about_frontier"))
    traces = _lines(figures["expected_return"], _largest(choice, weights, _MOST_LINES, words))
    unit, across = words("portfolio_report.share"), _axis("expected_return", choice, words)
    yield _in_percent(words("portfolio_report.along_frontier"), traces, unit=unit, x_label=across)
    headings = [words("portfolio_topic.return"), words("portfolio_report.weights")]
    weights = weights.rename(columns=_assets(choice, words))
    table = pd.concat([_labelled(figures, words), weights], axis=1, keys=headings)
    title, heading = words("portfolio_report.points"), words("portfolio_report.point")
    unit = words("portfolio_report.both_units", unit=choice.unit)
    yield _shares(table.rename_axis(heading), title, unit=unit)


def _ranges(choice: Choice, words: Words) -> Iterator[Block]:
    yield Heading(words("portfolio_report.ranges"))
    yield Paragraph(words.text(choice.ranges_method))
    if choice.ranges is not None:
        table = _labelled(pd.concat([choice.weights, choice.ranges], axis=1), words)
        table = table.rename(_assets(choice, words)).rename_axis(words("portfolio_report.asset"))
        yield _shares(table, unit=words("portfolio_report.share"))


def _walk_forward(choice: Choice, words: Words) -> Iterator[Block]:
    yield Heading(words("portfolio_topic.unseen"))
    yield Paragraph(words.text(choice.walk_forward_method))
    if (test := choice.walk_forward) and (history := choice.problem.evidence.history):
        names = _names(choice, words)
        table = test.figures.rename(names).rename_axis(words("portfolio_topic.portfolio"))
        unit = words("portfolio_report.return_units", unit=choice.unit)
        yield _shares(_labelled(table, words), unit=unit)
        value = 100 * (1 + test.returns.rename(columns=names)).clip(lower=0).cumprod()
        years = pd.Series(range(len(value)), value.index) / history.sample.periods_per_year
        since = words("portfolio_report.years_since", date=history.dates[-len(value)])
        thinned = value.iloc[:: -math.ceil(len(value) / _MOST_DATES)].iloc[::-1]
        growth, unit = _lines(years[thinned.index], thinned), words("portfolio_report.from_100")
        yield Scatter(words("portfolio_report.growth"), growth, unit=unit, x_label=since)
        held = _lines(years[test.weights.index], _largest(choice, test.weights, _MOST_LINES, words))
        title, unit = words("portfolio_report.chosen_anew"), words("portfolio_report.share")
        yield Scatter(title, held, unit=unit, x_label=since, percent=True)


def _lines(across: pd.Series, table: pd.DataFrame) -> list[Trace]:
    return [Trace(str(name), across, column) for name, column in table.items()]


def _inputs(choice: Choice, words: Words) -> Iterator[Block]:
    names = _assets(choice, words)
    assets = _labelled(choice.assets.dropna(axis=1, how="all"), words).rename(names)
    yield Table(
        assets.rename_axis(words("portfolio_report.asset")),
        words("portfolio_report.assets"),
        unit=words("portfolio_report.return_units", unit=choice.unit),
        formats=dict.fromkeys(assets, _SHARE) | {words("portfolio_figure.oil_correlation"): "0.00"},
    )
    limits = choice.problem.limits
    held = {"min": limits.lower, "max": limits.upper, "chosen": limits.rows @ choice.weights.values}
    groups = pd.DataFrame(held, pd.Index(limits.names, name=words("portfolio_report.group")))
    if len(groups := groups.iloc[limits.count : -1].replace([np.inf, -np.inf], np.nan)):
        title, unit = words("portfolio_report.groups"), words("portfolio_report.share")
        yield _shares(_labelled(groups, words), title, unit=unit)
    if len(choice.correlations) <= _MOST_CORRELATIONS:
        title = words("portfolio_report.correlations")
        correlations = choice.correlations.rename(index=names, columns=names)
        yield Table(correlations, title, formats="0.00", heat="sign")
    else:
        yield Paragraph(words("portfolio_report.many_correlations"))
    yield inputs_table(choice.inputs, words.language)
