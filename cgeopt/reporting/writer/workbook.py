"""Lays a report's blocks down its sheets, so that nothing overlaps, is cut off or splits a page."""

import io
import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import Any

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
from cgeopt.reporting.charts import Chart
from cgeopt.reporting.writer import layout, style
from cgeopt.reporting.writer.book import Book, Worksheet, open_book, write_text
from cgeopt.reporting.writer.cells import Cell, lay_out
from cgeopt.reporting.writer.excel_charts import ChartData, native_chart
from cgeopt.reporting.writer.plot import Plot, plan
from cgeopt.reporting.writer.text import printable

_TITLE = {"font_size": 20, "bold": True, "font_color": style.NAVY}
_HEADING = {"font_size": 14, "bold": True, "font_color": style.NAVY}
_CAPTION = {"font_size": 12, "bold": True}
_QUIET = {"font_size": 10, "font_color": style.MUTED}
_CAUTION = {"font_color": style.AMBER, "bg_color": style.AMBER_TINT, "indent": 1}


def save_workbook(report: Report, look: style.Look, path: Path) -> dict[Chart | Grid, bytes]:
    """Returns the PNG of each figure that was embedded, since drawing one is slow."""
    images: dict[Chart | Grid, bytes] = {}
    with open_book(path, report.title, report.language) as book:
        tabs = [book.add_sheet(sheet.name, report.title) for sheet in report.sheets]
        data = None
        if any(
            isinstance(block, Chart | Grid) for sheet in report.sheets for block in sheet.blocks
        ):
            data = ChartData(book, book.add_sheet(book.words("writer.chart_data"), report.title))
        for tab, sheet in zip(tabs, report.sheets, strict=True):
            first = tab is tabs[0]
            title = sheet.title or (report.title if first else sheet.name)
            subtitle = report.subtitle if first else report.title
            page = _ReportPage(book, tab, sheet, look, data)
            page.write(title, subtitle)
            images |= page.images
    return images


def write_sheet(book: Book, tab: Worksheet, sheet: Sheet, title: str, subtitle: str) -> None:
    """Lay out text and tables on one tab of a workbook that is not a report."""
    _Page(book, tab, sheet, style.Look(words=book.words), None).write(title, subtitle)


class _Page:
    """One sheet, written from top to bottom."""

    def __init__(
        self, book: Book, tab: Worksheet, sheet: Sheet, look: style.Look, data: ChartData | None
    ) -> None:
        self.book, self.tab, self.look, self.data = book, tab, look, data
        self.blocks = sheet.blocks
        tables = (block for block in sheet.blocks if isinstance(block, Table))
        self.tables = {table: lay_out(table, book.words) for table in tables}
        self.widths = layout.column_widths(list(self.tables.values()))
        edges = list(accumulate(self.widths))
        fits = edges[-1] <= layout.WIDEST_UPRIGHT
        self.span = len(edges) if fits else sum(edge < layout.PAGE for edge in edges) + 1
        self.width = edges[self.span - 1]
        self.rows: list[layout.Row] = []
        self.images: dict[Chart | Grid, bytes] = {}
        self.repeated = 0  # the height of the rows that head every printed page
        self.sideways = layout.is_sideways(list(self.tables.values()), edges[-1])
        self.across, down = layout.PAPER_SIDEWAYS if self.sideways else layout.PAPER
        self.page_height = down / min(self.across / min(edges[-1], layout.WIDEST_SIDEWAYS), 1)

    def write(self, title: str, subtitle: str) -> None:
        self.tab.hide_gridlines(2)
        self.tab.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})  # years as labels
        for column, width in enumerate(self.widths):
            self.tab.set_column_pixels(column, column, width)
        self._text(title, _TITLE, stays=True)
        self._text(subtitle, {"font_color": style.MUTED}, stays=True)
        for block in self.blocks:
            self._block(block)
        self._draw()

    def _block(self, block: Block) -> None:
        if isinstance(block, Bullets | Caution) and not block.items:
            return
        self._advance(layout.GAP, stays=self.rows[-1].stays_with_next if self.rows else False)
        match block:
            case Heading():
                rule = {"bottom": 1, "bottom_color": style.NAVY}
                self._text(block.text, _HEADING | rule, stays=True)
            case Paragraph():
                self._text(block.text, _QUIET if block.quiet else {})
            case Bullets():
                self._bullets([f"•  {item}" for item in block.items])
            case Caution():
                self._text(block.title, _CAUTION | {"bold": True}, stays=True)
                for item in block.items:
                    self._text(item, _CAUTION)
            case Table():
                self._table(block)
            case Picture():
                self._picture(block.figure)
            case Grid():
                self._grid(block)
            case _:
                self._grid(Grid([block], columns=1))

    def _bullets(self, items: Sequence[str]) -> None:
        for item in items:
            self._text(item, {})

    def _advance(
        self, height: float, stays: bool = False, draw: Callable[[int], None] | None = None
    ) -> layout.Row:
        self.rows.append(layout.Row(min(math.ceil(height), layout.TALLEST_ROW), stays, draw))
        return self.rows[-1]

    def _text(self, text: str, look: dict[str, Any], stays: bool = False) -> None:
        if text:
            self._cells([self._text_cell(text, look)], stays)

    def _text_cell(self, text: str, look: dict[str, Any]) -> Cell:
        side = {"align": "right", "reading_order": 2} if self.book.words.right_to_left else {}
        look = {"text_wrap": True, "align": "left", **side, **look}
        return Cell(printable(text), look, self.span)

    def _cells(self, cells: Sequence[Cell], stays: bool, last_column: int = 0) -> layout.Row:
        """Add one row. Its last cell runs on to `last_column`, if that lies beyond it."""
        placed, column, height = [], 0, float(layout.ROW)
        for cell in cells:
            end = max(column + cell.span - 1, last_column if cell is cells[-1] else 0)
            if isinstance(cell.value, str):
                height = max(height, layout.text_height(cell, sum(self.widths[column : end + 1])))
            placed.append((cell, column, end))
            column = end + 1
        return self._advance(height, stays, partial(self._write_cells, placed))

    def _write_cells(self, placed: Sequence[tuple[Cell, int, int]], row: int) -> None:
        for cell, column, end in placed:
            look = self.book.format(**cell.look)
            if end > column:
                self.tab.merge_range(row, column, row, end, "", look)
            if isinstance(cell.value, str):
                write_text(self.tab, row, column, cell.value, look)
            else:
                self.tab.write_number(row, column, cell.value, look)

    def _table(self, table: Table) -> None:
        cells = self.tables[table]
        self._text(table.title, _CAPTION, stays=True)
        self._text(table.unit, _QUIET, stays=True)
        last = self.span - 1 if cells.ends_in_text else 0
        header = [self._cells(row, True, last) for row in cells.header]
        below_header = len(self.rows)
        body = [self._cells(row, True, last) for row in cells.body]
        for row, its_cells in zip(body, cells.body, strict=True):
            row.opens_section, row.header = len(its_cells) < cells.columns, header
        layout.mark_partings(body, self.page_height)
        # The printer can repeat one header a sheet, which leaves a series unbroken for copying.
        if header and len(body) > 30:
            frozen = len(self.tables) == 1 and below_header - len(header) < 10
            if frozen:
                self.tab.freeze_panes(below_header, 0)
            if frozen or (table is self.blocks[-1] and not body[0].opens_section):
                self.tab.repeat_rows(below_header - len(header), below_header - 1)
                self.repeated = sum(row.height for row in header)
                for row in body:
                    row.header = ()
        self._text(table.note, _QUIET)
        if self.rows:
            self.rows[-1].stays_with_next = False

    def _grid(self, grid: Grid) -> None:
        columns = min(grid.columns, max(len(grid.charts), 2))
        width = (self.width - 8 * (columns - 1) - 4) // columns
        plots = [plot for chart in grid.charts if (plot := plan(chart, self.look, width)).series]
        if any(len(series.y) > layout.MOST_POINTS for plot in plots for series in plot.series):
            self._picture(grid)
            return
        self._text(grid.title, _CAPTION, stays=True)
        for start in range(0, len(plots), columns):
            beside = plots[start : start + columns]
            height = max(plot.height(width) for plot in beside)
            assert self.data is not None
            charts = [native_chart(self.book, self.data, plot, width, height) for plot in beside]
            self._reserve(height, partial(self._insert_charts, charts, beside, width))

    def _insert_charts(
        self, charts: Sequence[Any], plots: Sequence[Plot], width: int, row: int
    ) -> None:
        for place, (chart, plot) in enumerate(zip(charts, plots, strict=True)):
            at = {"x_offset": 1 + place * (width + 8), "y_offset": 2}
            self.tab.insert_chart(row, 0, chart, at | {"description": plot.title})

    def _picture(self, figure: Chart | Grid) -> None:
        from cgeopt.reporting.writer.picture import render

        image, height = render(figure, self.look, self.width - 4)
        self.images[figure] = image
        options = {"image_data": io.BytesIO(image), "description": printable(figure.title)}
        self._reserve(height, lambda row: self.tab.insert_image(row, 0, "picture.png", options))

    def _reserve(self, height: int, draw: Callable[[int], None]) -> None:
        """Empty rows for a drawing to stand on, ordinary in height so that scrolling is smooth."""
        rows = math.ceil((height + 6) / layout.ROW)
        for row in range(1, rows + 1):
            self._advance(layout.ROW, row < rows, draw if row == 1 else None)

    def _draw(self) -> None:
        """Divide the rows into printed pages, and write them."""
        pages = layout.paginate(self.rows, self.page_height, self.repeated)
        if self.sideways:
            self.tab.set_landscape()
        if sum(self.widths) > layout.WIDEST_SIDEWAYS:
            self.tab.repeat_columns(0)
            self.tab.set_v_pagebreaks(layout.column_breaks([*self.tables.values()], self.widths))
            self.tab.set_print_scale(math.floor(100 * self.across / layout.WIDEST_SIDEWAYS))
        elif sum(row.height for row in self.rows) <= layout.SQUEEZE * self.page_height:
            self.tab.fit_to_pages(1, 1)
            pages = [self.rows]
        else:
            self.tab.fit_to_pages(1, 0)
        rows = [row for page in pages for row in page]
        for number, row in enumerate(rows):
            self.tab.set_row_pixels(number, row.height)
            if row.draw:
                row.draw(number)
        self.tab.set_h_pagebreaks(list(accumulate(map(len, pages[:-1]))))
        self.tab.print_area(0, 0, max(len(rows) - 1, 0), len(self.widths) - 1)


class _ReportPage(_Page):
    """A sheet that is never read back, so that its bullets need not have a row each."""

    def _bullets(self, items: Sequence[str]) -> None:
        """A row's height is a generous guess. In one cell, the room to spare falls at the end."""
        group: list[Cell] = []
        for item in items:
            cell = self._text_cell(item, {"valign": "top"})
            if group and self._height([*group, cell]) > layout.TALLEST_LIST:
                self._list(group)
                group = []
            group.append(cell)
        self._list(group)

    def _height(self, cells: Sequence[Cell]) -> float:
        return sum(layout.text_height(cell, self.width) + 3 for cell in cells)

    def _list(self, cells: Sequence[Cell]) -> None:
        self._advance(self._height(cells), draw=partial(self._write_list, cells))

    def _write_list(self, cells: Sequence[Cell], row: int) -> None:
        look, small = self.book.format(**cells[0].look), self.book.format(font_size=3)
        if self.span > 1:
            self.tab.merge_range(row, 0, row, self.span - 1, "", look)
        first, *rest = (str(cell.value) for cell in cells)
        if rest:
            runs = [part for text in rest for part in (small, "\n \n", look, text)]
            self.tab.write_rich_string(row, 0, look, first, *runs, look)
        else:
            write_text(self.tab, row, 0, first, look)
