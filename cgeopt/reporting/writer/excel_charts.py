"""Native Excel charts. Their numbers stand on a hidden last sheet."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from cgeopt.reporting.writer.book import Book, Worksheet, write_text
from cgeopt.reporting.writer.plot import DrawnSeries, Plot, Scale, Values
from cgeopt.reporting.writer.style import INK, MUTED, NAVY, RULE, WHITE, Pen
from cgeopt.reporting.writer.text import directed, local_format

Reference = list[Any]  # sheet name, first row, first column, last row, last column

_MARKS = ("circle", "diamond", "square", "triangle")
_HATCHES = ("wide_upward_diagonal", "dark_horizontal", "small_check")


class ChartData:
    """The sheet of the charts' numbers: a block of rows for each chart, a row for each series."""

    def __init__(self, book: Book, sheet: Worksheet) -> None:
        self._book, self._sheet, self._row = book, sheet, 1
        sheet.set_column_pixels(0, 0, 340)
        sheet.set_column_pixels(1, 16383, 96)
        sheet.freeze_panes(0, 1)
        side = {"reading_order": 2} if book.words.right_to_left else {}
        sheet.hide()  # or printing the workbook would add pages of raw numbers
        style = book.format(font_color=MUTED, **side)
        write_text(sheet, 0, 0, book.words("writer.chart_purpose"), style)

    def start(self, plot: Plot) -> None:
        self._row += 1
        title = f"{plot.title} ({plot.unit})" if plot.unit else plot.title
        write_text(self._sheet, self._row, 0, title, self._book.format(bold=True, font_color=NAVY))
        self._row += 1

    def labels(self, name: str, labels: Sequence[str]) -> Reference:
        style = self._book.format(bold=True, align="right", shrink=True)
        for column, label in enumerate(labels, start=1):
            write_text(self._sheet, self._row, column, directed(label), style)
        return self._close(name, len(labels))

    def numbers(self, name: str, values: Values) -> Reference:
        for column, value in enumerate(values.tolist(), start=1):
            if not math.isnan(value):
                self._sheet.write_number(self._row, column, value)
        return self._close(name, len(values))

    def series(self, series: DrawnSeries, values: Values) -> dict[str, Reference]:
        """The name comes from a cell, since XlsxWriter would read some names as formulas."""
        name = [self._sheet.name, self._row, 0]
        return {"name": name, "values": self.numbers(series.name or " ", values)}

    def _close(self, name: str, count: int) -> Reference:
        write_text(self._sheet, self._row, 0, directed(name), self._book.format(shrink=True))
        self._row += 1
        return [self._sheet.name, self._row - 1, 1, self._row - 1, max(count, 1)]


def native_chart(book: Book, data: ChartData, plot: Plot, width: int, height: int) -> Any:
    """The XlsxWriter chart for a plot that has at least one series."""
    data.start(plot)
    chart, drawn = (_scatter if plot.x_scale else _by_category)(book, data, plot)
    _add_axes(chart, plot, width, book)
    font = {"name": book.font, "size": 13 if width > 600 else 11, "color": INK, "bold": True}
    title = {"name": _literal(plot.title), "name_font": font}
    chart.set_title(title if plot.title else {"none": 1})
    legend = plot.legend
    unlisted = [place for place, series in enumerate(drawn) if series not in legend]
    shown = {"position": "bottom", "font": _small(book, INK), "delete_series": unlisted}
    chart.set_legend(shown if legend else {"none": True})
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": width, "height": height})
    return chart


def _by_category(book: Book, data: ChartData, plot: Plot) -> tuple[Any, list[DrawnSeries | None]]:
    """Bands or bars, with any lines over them. Also the series in the order of the legend."""
    categories = {"categories": data.labels(plot.x_label, plot.categories)}
    layers: dict[str, Any] = {}
    drawn: list[DrawnSeries | None] = []
    top = np.zeros(len(plot.categories))
    for series in plot.series:
        if series.kind not in layers:
            layers[series.kind] = book.workbook.add_chart(_chart_type(series, plot))
        layer = layers[series.kind]
        if series.lower is not None:
            # Excel has no bands: an unseen area climbs to the lower edge, and a seen one on top.
            lower, upper = np.nan_to_num(series.lower), np.nan_to_num(series.y)
            climb = data.numbers(book.words("writer.band_edge"), lower - top)
            layer.add_series({**categories, "values": climb, "fill": {"none": True}})
            clear = 100 - round(100 * plot.opacity(series))
            fill = {"color": series.pen.colour, "transparency": clear}
            layer.add_series({**categories, **data.series(series, upper - lower), "fill": fill})
            drawn.append(None)
            top = upper
        else:
            look = _bar(series, plot, book) if series.kind == "bar" else _line(series.pen)
            layer.add_series({**categories, **data.series(series, series.y), **look})
        drawn.append(series)
    chart, *over = layers.values()
    for layer in over:
        chart.combine(layer)
    return chart, drawn


def _chart_type(series: DrawnSeries, plot: Plot) -> dict[str, str]:
    if series.kind == "band":
        return {"type": "area", "subtype": "stacked"}
    if series.kind == "line":
        return {"type": "line"}
    stacking = {"subtype": "stacked"} if plot.stacked else {}
    return {"type": "bar" if plot.horizontal else "column", **stacking}


def _scatter(book: Book, data: ChartData, plot: Plot) -> tuple[Any, list[DrawnSeries | None]]:
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    marks = [series for series in plot.series if series.kind == "mark"]
    written: dict[int, Reference] = {}  # lines over the same years share one row of them
    for series in plot.series:
        assert series.x is not None
        look = {**_line(series.pen), "marker": {"type": "none"}}
        if series.kind != "line":
            marked = series.kind == "mark"
            marker = {
                "type": _MARKS[marks.index(series) % len(_MARKS)] if marked else "circle",
                "size": 10 if marked else 4,
                "fill": {"color": series.pen.colour},
                "border": {"color": WHITE} if marked else {"none": True},
            }
            look = {"line": {"none": True}, "marker": marker}
        if id(series.x) not in written:
            written[id(series.x)] = data.numbers(plot.x_label, series.x)
        across = written[id(series.x)]
        chart.add_series({"categories": across, **data.series(series, series.y), **look})
    return chart, list(plot.series)


def _line(pen: Pen) -> dict[str, Any]:
    return {"line": {"color": pen.colour, "width": 2, "dash_type": pen.dash}}


def _fill(pen: Pen) -> dict[str, Any]:
    if not pen.lap:
        return {"fill": {"color": pen.colour}, "border": {"color": pen.colour}}
    hatch = _HATCHES[(pen.lap - 1) % len(_HATCHES)]
    return {"pattern": {"pattern": hatch, "fg_color": pen.colour, "bg_color": WHITE}}


def _bar(series: DrawnSeries, plot: Plot, book: Book) -> dict[str, Any]:
    look = {**_fill(series.pen), "gap": 50, "points": [_fill(pen) for pen in series.bar_pens]}
    if plot.centre is not None:
        look["overlap"] = 100
    if plot.shows_values:
        code = local_format(plot.scale.format(more_digits=1), book.words)
        look["data_labels"] = {"value": True, "num_format": code, "font": _small(book, INK)}
    return look


def _add_axes(chart: Any, plot: Plot, width: int, book: Book) -> None:
    values = {**_number_axis(plot.scale, plot.unit, book), "line": {"none": True}}
    if plot.centre is not None:
        values["crossing"] = plot.centre
    if plot.x_scale:
        across = _number_axis(plot.x_scale, plot.x_label, book)
        across["major_gridlines"]["visible"] = not plot.in_sequence
        values["crossing"] = min(max(plot.scale.low, 0), plot.scale.high)
    else:
        step = plot.label_step(width)
        across = {**_axis(plot.x_label, book), "interval_unit": step, "interval_tick": step}
        if all(series.kind != "bar" for series in plot.series):
            across["position_axis"] = "on_tick"
    if plot.horizontal:
        # The first row goes on top, and the numbers stay below.
        chart.set_y_axis({**across, "reverse": True, "crossing": "max", "major_tick_mark": "none"})
        chart.set_x_axis({**values, "label_position": "next_to"})
    else:
        chart.set_x_axis(across)
        chart.set_y_axis(values)


def _small(book: Book, colour: str = MUTED) -> dict[str, Any]:
    return {"name": book.font, "size": 10, "color": colour, "bold": False}


def _axis(name: str, book: Book) -> dict[str, Any]:
    return {
        "name": _literal(name) or None,
        "name_font": _small(book),
        "num_font": _small(book),
        "label_position": "low",
        "line": {"color": MUTED},
        "major_gridlines": {"visible": False},
    }


def _number_axis(scale: Scale, name: str, book: Book) -> dict[str, Any]:
    return {
        **_axis(name, book),
        "min": scale.low,
        "max": scale.high,
        "major_unit": scale.step,
        "num_format": local_format(scale.format(), book.words),
        "major_tick_mark": "none",
        "major_gridlines": {"visible": True, "line": {"color": RULE, "width": 0.5}},
    }


def _literal(title: str) -> str:
    """XlsxWriter reads a title like Sheet!A1 as a formula; an unseen joiner stops that."""
    return directed(title).replace("!", "!\u2060")
