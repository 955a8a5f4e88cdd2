"""A chart reduced to series, pens and scales: all that Excel and the picture must agree on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from cgeopt.reporting.charts import Bars, Chart, Lines, Scatter, Tornado
from cgeopt.reporting.writer.style import INK, Look, Pen
from cgeopt.reporting.writer.text import displayed, fixed_format, printable, shorten, text_width

Values = NDArray[np.float64]

_NOISE = 1e-9  # a range smaller than this, relative to its values or to 1, is rounding error
_LONGEST_LABEL = 60


@dataclass(frozen=True)
class Scale:
    """An axis with round ends."""

    low: float
    high: float
    step: float
    percent: bool = False
    counts: bool = False  # years or periods, which have no thousands separator

    @property
    def ticks(self) -> list[float]:
        steps = math.floor((self.high - self.low) / self.step + 1e-6)
        return [self.low + position * self.step for position in range(steps + 1)]

    def format(self, more_digits: int = 0) -> str:
        if self.counts:
            return "0"
        step = self.step * (100 if self.percent else 1)
        if not 1e-6 <= step < 1e11:
            return "0.0E+00"
        decimals = more_digits - math.floor(math.log10(step) + 1e-9)
        return fixed_format(decimals) + ("%" if self.percent else "")


@dataclass(frozen=True, eq=False)
class DrawnSeries:
    name: str
    kind: Literal["line", "bar", "band", "dots", "mark"]
    pen: Pen
    y: Values
    x: Values | None = None  # where the plot has an x_scale
    lower: Values | None = None  # of a band, whose upper edge is y
    bar_pens: Sequence[Pen] = ()  # where each bar has its own


@dataclass(frozen=True, eq=False)
class Plot:
    title: str
    unit: str
    x_label: str
    series: Sequence[DrawnSeries]
    scale: Scale
    x_scale: Scale | None = None  # where the other axis is numeric too
    categories: Sequence[str] = ()
    in_sequence: bool = False  # the categories are years or the like, so labels may be skipped
    horizontal: bool = False
    stacked: bool = False
    centre: float | None = None  # where a tornado's bars start
    named: bool = False  # a lone series is a scenario, so the legend must say which

    @property
    def legend(self) -> list[DrawnSeries]:
        """The series that the legend names, each name once."""
        by_name = {series.name: series for series in reversed(self.series) if series.name}
        shown = [series for series in self.series if by_name.get(series.name) is series]
        return shown if len(self.series) > 1 or self.named else []

    @property
    def shows_values(self) -> bool:
        lone_bars = len(self.series) == 1 and self.series[0].kind == "bar"
        return lone_bars and (self.horizontal or len(self.categories) <= 12)

    def opacity(self, band: DrawnSeries) -> float:
        """Each further band of one colour is darker, so that the legend tells them apart."""
        alike = [one for one in self.series if one.kind == "band" and one.pen == band.pen]
        return min(0.18 + 0.16 * alike.index(band), 0.6)

    def label_step(self, width: float) -> int:
        """Every how many categories a label fits."""
        if not self.in_sequence or not self.categories:
            return 1
        room = max(text_width(label, 10) for label in self.categories) + 16
        least = len(self.categories) * room / max(width - 90, room)
        return 1 if least <= 1 else round(_round_step(least))

    def height(self, width: float) -> int:
        """Pixels that leave every label and legend entry its room."""
        legend = 0
        if self.legend:
            entry = max(text_width(series.name, 10) for series in self.legend) + 50
            legend = 18 * math.ceil(len(self.legend) / max((width - 30) // entry, 1))
        if self.horizontal:
            side_by_side = 1 if self.stacked or self.centre is not None else len(self.series)
            longest = max((text_width(label, 10) for label in self.categories), default=0)
            row = max(32 if longest > width / 3 else 26, 9 * side_by_side + 10)
            return max(130 + row * len(self.categories), 170) + legend
        if self.x_scale and not self.in_sequence:
            return round(min(170 + width / 3.5, 420)) + legend
        return round(min(170 + width / 5, 330)) + 20 * bool(self.x_label) + legend


def plan(chart: Chart, look: Look, width: float) -> Plot:
    """The chart as it is to be drawn, `width` pixels wide."""
    if isinstance(chart, Scatter):
        return _scatter(chart, look, width)
    if isinstance(chart, Tornado):
        return _tornado(chart, look)
    if isinstance(chart, Bars):
        return _bars(chart, look, width)
    if len(chart.data) == 1:
        # A line through one point shows nothing.
        when = f"{chart.x_label} {_labels(chart.data.index, look)[0]}".strip()
        title = f"{chart.title} ({when})"
        bars = Bars(title, chart.data.T, unit=chart.unit, percent=chart.percent, horizontal=True)
        return _bars(bars, look, width)
    return _lines(chart, look, width)


def _lines(chart: Lines, look: Look, width: float) -> Plot:
    lines = _columns(chart.data, "line", look)
    pens = {line.name: line.pen for line in lines}
    first = lines[0].pen if lines else look.pens([""])[0]
    bands = []
    for band in chart.bands:
        pen, upper = pens.get(_label(band.around), first), _values(band.upper)
        bands.append(DrawnSeries(_label(band.name), "band", pen, upper, lower=_values(band.lower)))
    edges = [band.lower for band in bands if band.lower is not None]
    reach = [*edges, *(series.y for series in [*bands, *lines])]
    scale = _scale(reach, chart.percent, steps=9 if width > 600 else 7)
    labels = _labels(chart.data.index, look)
    named = any(map(look.scenario_pen, chart.data.columns))
    plot = _plot(chart, [*bands, *lines], scale, categories=labels, in_sequence=True, named=named)
    if bands or chart.data.empty or not pd.api.types.is_numeric_dtype(chart.data.index):
        return plot
    # On a numeric axis uneven rows fall in their true places, and every program labels it alike.
    x = _values(chart.data.index)
    x_scale = _scale_across([x], False, width)
    if (x % 1 == 0).all() and x.max() > x.min():
        x_scale = _counting_scale(x.min(), x.max(), width)
    return replace(plot, series=[replace(line, x=x) for line in lines], x_scale=x_scale)


def _counting_scale(first: float, last: float, width: float) -> Scale:
    """Excel counts ticks from the axis's start, so periods from 1 get an axis from 0."""
    room = 15 * max(len(f"{last:.0f}"), 2)
    step = _round_step(max((last - first) / max((width - 90) / room, 2), 1))
    return Scale(0 if 0 < first < step else first, last, step, counts=True)


def _bars(chart: Bars, look: Look, width: float) -> Plot:
    over = [chart.line] if chart.line else []
    bars = _columns(chart.data.drop(columns=over), "bar", look)
    lines = [DrawnSeries(_label(x), "line", Pen(INK), _values(chart.data[x])) for x in over]
    own = [pen for name in chart.data.index if (pen := look.scenario_pen(name))]
    if len(bars) == 1 and len(own) == len(chart.data):
        bars = [replace(bars[0], bar_pens=own)]
    reach = [series.y for series in [*bars, *lines]]
    if chart.stacked and bars:
        parts = np.nan_to_num([bar.y for bar in bars])
        reach += [parts.clip(min=0).sum(axis=0), parts.clip(max=0).sum(axis=0)]
    elif len(bars) == 1:
        reach.append(bars[0].y * 1.15)  # room for the values at the bars' ends
    labels = _labels(chart.data.index, look)
    in_sequence = not chart.horizontal and (
        bool(lines) or pd.api.types.is_numeric_dtype(chart.data.index) or len(labels) > 40
    )
    widest = max((text_width(label, 10) for label in labels), default=0)
    crowded = not in_sequence and (widest + 10) * len(labels) > width - 80
    scale = _scale([*reach, np.zeros(1)], chart.percent)
    return _plot(
        chart,
        [*bars, *lines],
        scale,
        categories=labels,
        in_sequence=in_sequence,
        horizontal=not lines and (chart.horizontal or crowded),
        stacked=chart.stacked,
        named=any(map(look.scenario_pen, chart.data.columns)),
    )


def _tornado(chart: Tornado, look: Look) -> Plot:
    swing = (chart.data.max(axis=1) - chart.data.min(axis=1)).to_numpy()
    data = chart.data.iloc[np.argsort(-swing, kind="stable")]
    bars = _columns(data, "bar", look)
    scale = _scale([*(bar.y for bar in bars), _values(chart.centre)], chart.percent)
    labels = _labels(data.index, look)
    return _plot(chart, bars, scale, categories=labels, horizontal=True, centre=chart.centre)


def _scatter(chart: Scatter, look: Look, width: float) -> Plot:
    names = list(dict.fromkeys(trace.name for trace in chart.traces))
    pens = dict(zip(names, look.pens(names), strict=True))
    series = [
        DrawnSeries(_label(one.name), one.style, pens[one.name], _values(one.y), _values(one.x))
        for one in chart.traces
    ]
    scale = _scale([one.y for one in series], chart.percent)
    across = _scale_across([_values(one.x) for one in chart.traces], chart.x_percent, width)
    return _plot(chart, series, scale, x_scale=across)


def _plot(chart: Chart, series: Sequence[DrawnSeries], scale: Scale, **more: Any) -> Plot:
    x_label = "" if isinstance(chart, Tornado) else printable(chart.x_label)
    return Plot(printable(chart.title), printable(chart.unit), x_label, series, scale, **more)


def _columns(data: pd.DataFrame, kind: Literal["line", "bar"], look: Look) -> list[DrawnSeries]:
    return [
        DrawnSeries(_label(name), kind, pen, _values(column))
        for (name, column), pen in zip(data.items(), look.pens(data.columns), strict=True)
    ]


def _values(numbers: ArrayLike) -> Values:
    values = np.atleast_1d(np.asarray(numbers, dtype=float))
    return np.where(np.isfinite(values), values, np.nan)


def _label(name: object) -> str:
    return shorten(printable(name), _LONGEST_LABEL)


def _labels(index: pd.Index, look: Look) -> list[str]:
    if isinstance(index, pd.DatetimeIndex):
        return list(index.strftime("%Y-%m-%d"))
    if pd.api.types.is_numeric_dtype(index):
        return [look.words.digits(f"{number:g}") for number in index]
    return [_label(name) for name in index]


def _scale(reach: Sequence[Values], percent: bool, steps: int = 7) -> Scale:
    values = np.concatenate([*reach, np.empty(0)])
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    if size < _NOISE:
        low, high = (-0.01, 0.01) if percent else (-1.0, 1.0)
    elif high - low < _NOISE * size:
        low, high = low - size / 10, high + size / 10
    step = _round_step((high - low) / steps)
    # The slack keeps rounding error below zero from opening a whole step of empty axis.
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    return Scale(first * step, last * step, step, percent)


def _scale_across(reach: Sequence[Values], percent: bool, width: float) -> Scale:
    """The finest scale whose labels have room side by side."""
    for steps in range(7, 1, -1):
        scale = _scale(reach, percent, steps)
        widest = max(text_width(displayed(tick, scale.format()), 10) for tick in scale.ticks)
        if (widest + 12) * (len(scale.ticks) - 1) <= width - 90:
            break
    return scale


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))
