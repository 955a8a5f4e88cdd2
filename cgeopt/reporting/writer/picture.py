"""Charts as PNG. Importing this loads matplotlib, so it is imported only to draw."""

import io
import math
import warnings
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from cgeopt.reporting.blocks import Grid
from cgeopt.reporting.charts import Chart
from cgeopt.reporting.writer.plot import DrawnSeries, Plot, Scale, plan
from cgeopt.reporting.writer.style import INK, MUTED, RULE, WHITE, Look
from cgeopt.reporting.writer.text import directed, displayed, printable, text_width, wrap

_PIXELS_PER_INCH = 96
_SHARPNESS = 1.5
_WIDER_FONT = 1.28  # matplotlib's own font, against the sheets'
_DASHES = {"solid": "-", "dash": "--", "round_dot": ":", "dash_dot": "-."}
_HATCHES = ("", "////", "----", "xxxx")
_MARKS = "oDs^"
_SETTINGS: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "figure.constrained_layout.w_pad": 0.12,
    "figure.constrained_layout.h_pad": 0.08,
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": MUTED,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": RULE,
    "hatch.color": WHITE,
}


def render(figure: Chart | Grid, look: Look, width: int = 900) -> tuple[bytes, int]:
    """The PNG, and its height in a sheet's pixels when it is `width` of them wide."""
    grid = figure if isinstance(figure, Grid) else Grid([figure], columns=1)
    columns = max(min(grid.columns, len(grid.charts)), 1)
    panel = width / columns
    plots = [plan(chart, look, panel / _WIDER_FONT) for chart in grid.charts]
    rows = max(math.ceil(len(plots) / columns), 1)
    tallest = max((plot.height(panel) for plot in plots), default=200)
    height = rows * tallest + (100 if len(plots) == 1 else 50)
    with rc_context(_SETTINGS), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which says as much as the warning.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        inches = (width / _PIXELS_PER_INCH, height / _PIXELS_PER_INCH)
        canvas = Figure(inches, _PIXELS_PER_INCH * _SHARPNESS, layout="constrained")
        if grid.title:
            canvas.suptitle(_fit(grid.title, width, 13), fontsize=13, fontweight="bold")
        entries: dict[str, tuple[Any, DrawnSeries]] = {}
        panels = [canvas.add_subplot(rows, columns, place + 1) for place in range(len(plots))]
        legends = [_draw(axes, plot, look, panel) for axes, plot in zip(panels, plots, strict=True)]
        shared = all(
            entries.setdefault(series.name, (handle, series))[1].pen == series.pen
            for legend in legends
            for handle, series in legend
        )
        pens = [series.pen for _, series in entries.values() if series.kind != "band"]
        if (shared and len(set(pens)) == len(pens)) or len(plots) == 1:
            _legend(canvas, list(entries.values()), width, loc="outside lower center")
        else:
            for axes, legend in zip(panels, legends, strict=True):
                _legend(axes, legend, panel, loc="upper center", bbox_to_anchor=(0.5, -0.22))
        stream = io.BytesIO()
        FigureCanvasAgg(canvas).print_png(
            stream, metadata={"Software": None}, pil_kwargs={"compress_level": 3}
        )
    return stream.getvalue(), height


def _fit(text: str, width: float, size: float) -> str:
    lines = wrap(printable(text), width / _WIDER_FONT, size, bold=size > 9)
    return "\n".join(map(directed, lines))


def _legend(owner: Any, entries: list[tuple[Any, DrawnSeries]], width: float, **place: Any) -> None:
    if not entries:
        return
    names = [series.name for _, series in entries]
    sizes = [text_width(name, 9) * _WIDER_FONT + 60 for name in names]
    columns = len(names) if sum(sizes) <= width else max(int(width // max(sizes)), 1)
    blanks = [" "] * len(names)
    legend = owner.legend([h for h, _ in entries], blanks, ncols=columns, frameon=False, **place)
    # Named afterwards, since a legend drops a name that starts with an underscore.
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(directed(name))


def _draw(axes: Axes, plot: Plot, look: Look, width: float) -> list[tuple[Any, DrawnSeries]]:
    """Draw one chart, and return the entries of its legend."""
    handles = {series: _series(axes, plot, series, look) for series in plot.series}
    values, across = (axes.xaxis, axes.yaxis) if plot.horizontal else (axes.yaxis, axes.xaxis)
    _number_axis(values, plot.scale, look)
    values.grid(True)
    values.set_label_text(_fit(plot.unit, width - 80 if plot.horizontal else 240, 9))
    across.set_label_text(plot.x_label)
    if plot.x_scale:
        _number_axis(across, plot.x_scale, look)
        across.grid(not plot.in_sequence)
    else:
        step = plot.label_step(width / _WIDER_FONT)
        labels = [_fit(label, width / 2.5, 9) for label in plot.categories[::step]]
        across.set_ticks(range(0, len(plot.categories), step), labels)
    origin = plot.centre or 0
    if plot.horizontal:
        axes.set(xlim=(plot.scale.low, plot.scale.high), ylim=(len(plot.categories) - 0.4, -0.6))
        axes.axvline(origin, color=MUTED, linewidth=0.8)
    else:
        axes.set_ylim(plot.scale.low, plot.scale.high)
        axes.axhline(origin, color=MUTED, linewidth=0.8, zorder=1)
        axes.margins(x=0.01)
    if plot.x_scale:
        axes.set_xlim(plot.x_scale.low, plot.x_scale.high)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    size = 11 if width > 600 else 10
    axes.set_title(_fit(plot.title, width - 90, size), fontsize=size, fontweight="bold", y=1, pad=9)
    return [(handles[series], series) for series in plot.legend]


def _number(value: float, code: str, look: Look) -> str:
    text = displayed(value, code)
    sign = "−" if text.strip("-0.%") else ""
    return look.words.number(text.replace("-", sign))


def _number_axis(axis: Any, scale: Scale, look: Look) -> None:
    axis.set_ticks(scale.ticks, [_number(tick, scale.format(), look) for tick in scale.ticks])


def _series(axes: Axes, plot: Plot, series: DrawnSeries, look: Look) -> Any:
    x = np.arange(len(series.y)) if series.x is None else series.x
    colour = series.pen.colour
    if series.kind == "bar":
        return _bars(axes, plot, series, look)
    if series.lower is not None:
        alpha = plot.opacity(series)
        return axes.fill_between(x, series.lower, series.y, color=colour, alpha=alpha, linewidth=0)
    if series.kind == "line":
        dash = _DASHES[series.pen.dash]
        return axes.plot(x, series.y, color=colour, linestyle=dash, linewidth=2, clip_on=False)[0]
    if series.kind == "dots":
        size, alpha = (3, 0.6) if len(series.y) > 1 else (6, 1)
        return axes.plot(x, series.y, "o", color=colour, ms=size, alpha=alpha, clip_on=False)[0]
    place = [one for one in plot.series if one.kind == "mark"].index(series)
    mark = _MARKS[place % len(_MARKS)]
    return axes.plot(x, series.y, mark, color=colour, ms=9, mec=WHITE, zorder=3, clip_on=False)[0]


def _bars(axes: Axes, plot: Plot, series: DrawnSeries, look: Look) -> Any:
    group = [one for one in plot.series if one.kind == "bar"]
    place = group.index(series)
    positions = np.arange(len(series.y), dtype=float)
    start, thickness = np.full(len(series.y), plot.centre or 0.0), 0.7
    lengths = series.y - start
    if plot.stacked:
        for below in group[:place]:
            start += np.where((below.y >= 0) == (series.y >= 0), np.nan_to_num(below.y), 0)
    elif plot.centre is None:
        thickness = 0.76 / len(group)
        positions += (place - (len(group) - 1) / 2) * thickness
    pens = series.bar_pens or [series.pen] * len(series.y)
    draw: Any = axes.barh if plot.horizontal else axes.bar
    bars = draw(positions, lengths, thickness, start, color=[pen.colour for pen in pens])
    for bar, pen in zip(bars, pens, strict=True):
        bar.set_hatch(_HATCHES[pen.lap % len(_HATCHES)])
    if plot.shows_values:
        code = plot.scale.format(more_digits=1)
        labels = ["" if math.isnan(value) else _number(value, code, look) for value in series.y]
        axes.bar_label(bars, labels, padding=3)
    return bars
