"""Lays a report's blocks down its sheets, so that nothing overlaps, is cut off or splits a page."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path
from typing import Any

from cgeopt.reporting import style
from cgeopt.reporting.blocks import (
    Block,
    Bullets,
    Caution,
    Grid,
    Heading,
    Paragraph,
    Picture,
    Report,
    Sheet,
    Table,
)
from cgeopt.reporting.book import Book, Worksheet, open_book, write_text
from cgeopt.reporting.cells import PADDING, Cell, Cells, lay_out
from cgeopt.reporting.excel_charts import ChartData, native_chart
from cgeopt.reporting.plot import plan
from cgeopt.reporting.text import printable, wrap

# All sizes are in pixels.
_PAGE = 900  # the width of text and charts
_NARROWEST = 64
_ROW = 22
_TALLEST_ROW = 545
_GAP = 14
_PAPER = (690, 990)  # A4 inside its margins, less a little for other printers' rounding
_PAPER_SIDEWAYS = (1020, 665)
_WIDEST_UPRIGHT, _WIDEST_SIDEWAYS = 1250, 1750

_ROWS_KEPT_TOGETHER = 40
_SQUEEZE = 1.15  # a sheet this many pages long is shrunk onto one
_CHART_DATA = {"en": "Chart data", "fa": "داده‌های نمودارها"}
_TITLE = {"font_size": 20, "bold": True, "font_color": style.NAVY}
_HEADING = {"font_size": 14, "bold": True, "font_color": style.NAVY}
_CAPTION = {"font_size": 12, "bold": True}
_QUIET = {"font_size": 10, "font_color": style.MUTED}
_CAUTION = {"font_color": style.AMBER, "bg_color": style.AMBER_TINT, "indent": 1}


def save_workbook(report: Report, look: style.Look, path: Path) -> None:
    with open_book(path, report.title, report.language) as book:
        tabs = [book.add_sheet(sheet.name, report.title) for sheet in report.sheets]
        data = None
        if any(_is_native(block) for sheet in report.sheets for block in sheet.blocks):
            data = ChartData(book, book.add_sheet(_CHART_DATA[report.language], report.title))
        for tab, sheet in zip(tabs, report.sheets, strict=True):
            first = tab is tabs[0]
            title = sheet.title or (report.title if first else sheet.name)
            subtitle = report.subtitle if first else report.title
            _Page(book, tab, sheet, look, data).write(title, subtitle)


def write_sheet(book: Book, tab: Worksheet, sheet: Sheet, title: str, subtitle: str) -> None:
    """Lay out text and tables on one tab of a workbook that is not a report."""
    _Page(book, tab, sheet, style.Look(language=book.language), None).write(title, subtitle)


def _is_native(block: Block) -> bool:
    return not isinstance(block, Heading | Paragraph | Bullets | Caution | Table | Picture)


@dataclass
class _Row:
    height: int
    stays_with_next: bool


class _Page:
    """One sheet, written from top to bottom."""

    def __init__(
        self, book: Book, tab: Worksheet, sheet: Sheet, look: style.Look, data: ChartData | None
    ) -> None:
        self.book, self.tab, self.look, self.data = book, tab, look, data
        self.blocks = sheet.blocks
        self.tables = {
            block: lay_out(block, book.language)
            for block in self.blocks
            if isinstance(block, Table)
        }
        self.widths = _column_widths(list(self.tables.values()))
        edges = list(accumulate(self.widths))
        fits = edges[-1] <= _WIDEST_UPRIGHT
        self.span = len(edges) if fits else sum(edge < _PAGE for edge in edges) + 1
        self.width = edges[self.span - 1]
        self.rows: list[_Row] = []
        self.repeated = 0  # the height of the rows that head every printed page

    def write(self, title: str, subtitle: str) -> None:
        self.tab.hide_gridlines(2)
        self.tab.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # years as labels
        for column, width in enumerate(self.widths):
            self.tab.set_column_pixels(column, column, width)
        self._text(title, _TITLE, stays=True)
        self._text(subtitle, {"font_color": style.MUTED}, stays=True)
        for block in self.blocks:
            self._block(block)
        self._set_up_printing()

    def _block(self, block: Block) -> None:
        if isinstance(block, Bullets | Caution) and not block.items:
            return
        self._advance(_GAP, stays=self.rows[-1].stays_with_next if self.rows else False)
        match block:
            case Heading():
                rule = {"bottom": 1, "bottom_color": style.NAVY}
                self._text(block.text, _HEADING | rule, stays=True)
            case Paragraph():
                self._text(block.text, _QUIET if block.quiet else {})
            case Bullets():
                for item in block.items:
                    self._text(f"•  {item}", {})
            case Caution():
                self._text(block.title, _CAUTION | {"bold": True}, stays=True)
                for item in block.items:
                    self._text(item, _CAUTION)
            case Table():
                self._table(block)
            case Picture():
                self._picture(block)
            case Grid():
                self._grid(block)
            case _:
                self._grid(Grid([block], columns=1))

    def _advance(self, height: float, stays: bool = False) -> None:
        pixels = min(math.ceil(height), _TALLEST_ROW)
        self.tab.set_row_pixels(len(self.rows), pixels)
        self.rows.append(_Row(pixels, stays))

    def _text(self, text: str, look: dict[str, Any], stays: bool = False) -> None:
        if not text:
            return
        side = {"align": "right", "reading_order": 2} if self.look.right_to_left else {}
        look = {"text_wrap": True, "align": "left", **side, **look}
        self._cells([Cell(printable(text), look, self.span)], stays)

    def _cells(self, cells: Sequence[Cell], stays: bool, last_column: int = 0) -> None:
        """Write one row. Its last cell runs on to `last_column`, if that lies beyond it."""
        row, column, height = len(self.rows), 0, float(_ROW)
        for cell in cells:
            end = max(column + cell.span - 1, last_column if cell is cells[-1] else 0)
            look = self.book.format(**cell.look)
            if end > column:
                self.tab.merge_range(row, column, row, end, "", look)
            if isinstance(cell.value, str):
                write_text(self.tab, row, column, cell.value, look)
                height = max(height, _height(cell, sum(self.widths[column : end + 1])))
            else:
                self.tab.write_number(row, column, cell.value, look)
            column = end + 1
        self._advance(height, stays)

    def _table(self, table: Table) -> None:
        cells = self.tables[table]
        self._text(table.title, _CAPTION, stays=True)
        self._text(table.unit, _QUIET, stays=True)
        last = self.span - 1 if cells.ends_in_text else 0
        for row in cells.header:
            self._cells(row, True, last)
        long = len(cells.body) > _ROWS_KEPT_TOGETHER
        if long and cells.header and len(self.tables) == 1 and len(self.rows) < 12:
            self.tab.freeze_panes(len(self.rows), 0)
            self.tab.repeat_rows(len(self.rows) - len(cells.header), len(self.rows) - 1)
            self.repeated = sum(row.height for row in self.rows[-len(cells.header) :])
        is_section = [len(row) < cells.columns for row in cells.body]
        for position, row in enumerate(cells.body, start=1):
            if position == len(cells.body):
                stays = bool(table.note)
            elif any(is_section):
                stays = not is_section[position] or not long
            else:
                stays = not long or position < 4
            self._cells(row, stays, last)
        self._text(table.note, _QUIET)

    def _grid(self, grid: Grid) -> None:
        self._text(grid.title, _CAPTION, stays=True)
        width = (self.width - 8 * (grid.columns - 1) - 4) // grid.columns
        plots = [plot for chart in grid.charts if (plot := plan(chart, self.look, width)).series]
        for start in range(0, len(plots), grid.columns):
            beside = plots[start : start + grid.columns]
            height = max(plot.height(width) for plot in beside)
            for place, plot in enumerate(beside):
                assert self.data is not None
                chart = native_chart(self.book, self.data, plot, width, height)
                offsets = {"x_offset": 1 + place * (width + 8), "y_offset": 2}
                self.tab.insert_chart(
                    len(self.rows), 0, chart, {**offsets, "description": plot.title}
                )
            self._reserve(height)

    def _picture(self, picture: Picture) -> None:
        from cgeopt.reporting.picture import render

        image, height = render(picture.figure, self.look, self.width - 4)
        options = {"image_data": io.BytesIO(image), "description": printable(picture.figure.title)}
        self.tab.insert_image(len(self.rows), 0, "picture.png", options)
        self._reserve(height)

    def _reserve(self, height: int) -> None:
        """Empty rows for a drawing to stand on, ordinary in height so that scrolling is smooth."""
        rows = math.ceil((height + 6) / _ROW)
        for row in range(1, rows + 1):
            self._advance(_ROW, stays=row < rows)

    def _set_up_printing(self) -> None:
        total = sum(self.widths)
        across, down = _PAPER
        if total > _WIDEST_UPRIGHT:
            self.tab.set_landscape()
            across, down = _PAPER_SIDEWAYS
        self.tab.print_area(0, 0, max(len(self.rows) - 1, 0), len(self.widths) - 1)
        page = down / min(across / min(total, _WIDEST_SIDEWAYS), 1)
        if total > _WIDEST_SIDEWAYS:
            self.tab.repeat_columns(0)
            self.tab.set_print_scale(math.floor(100 * across / _WIDEST_SIDEWAYS))
        elif sum(row.height for row in self.rows) <= _SQUEEZE * page:
            self.tab.fit_to_pages(1, 1)
            return
        else:
            self.tab.fit_to_pages(1, 0)
        self.tab.set_h_pagebreaks(_page_breaks(self.rows, page - self.repeated))


def _height(cell: Cell, width: float) -> float:
    size = cell.look.get("font_size", 11)
    lines = wrap(
        str(cell.value), (width - PADDING) / cell.stretch, size, cell.look.get("bold", False)
    )
    return len(lines) * size * 1.7 + (3 if len(lines) == 1 else 7)


def _column_widths(tables: Sequence[Cells]) -> list[int]:
    """Widths that suit every table of a sheet, and together fill the page."""
    needs = [float(_NARROWEST)] * max((table.columns for table in tables), default=1)
    for table in tables:
        for row in table.header[-1:] + table.body:
            if len(row) < table.columns:
                continue
            for column, cell in enumerate(row):
                runs_on = table.ends_in_text and cell is row[-1] and column + 1 < len(needs)
                needs[column] = max(needs[column], 0 if runs_on else cell.width)
    # Spare room first evens out the columns of numbers, up to a width that is still easy to read.
    for even in range(160, _NARROWEST, -2):
        evened = needs[:1] + [max(need, even) for need in needs[1:]]
        if sum(evened) <= _PAGE:
            needs = evened
            break
    widths = [math.ceil(need) for need in needs]
    spare = _PAGE - sum(widths)
    if spare > 160:
        return [*widths, spare]
    return [widths[0] + max(spare, 0), *widths[1:]]


def _page_breaks(rows: Sequence[_Row], page_height: float) -> list[int]:
    """The rows that start a page, such that rows which belong together share one if they can."""
    tops = [0, *accumulate(row.height for row in rows)]
    breaks, start, free = [], 0, 0
    for position in range(1, len(rows)):
        if not rows[position - 1].stays_with_next:
            free = position
        if tops[position + 1] - tops[start] > page_height:
            # A run that is taller than a page must split anyway, so it need not start a new one.
            ends = (at for at in range(position, len(rows)) if not rows[at].stays_with_next)
            fits = tops[next(ends, len(rows) - 1) + 1] - tops[free] <= page_height
            start = free if free > start and fits else position
            breaks.append(start)
    return breaks
