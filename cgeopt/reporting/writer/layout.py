"""The arithmetic of a sheet's layout: column widths, row heights and page breaks."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, pairwise

from cgeopt.reporting.writer.cells import PADDING, Cell, Cells
from cgeopt.reporting.writer.text import wrap

# All sizes are in pixels.
PAGE = 900  # the width of text and charts
NARROWEST = 64
ROW = 22
TALLEST_ROW = 545
TALLEST_LIST = 300
GAP = 14
PAPER = (690, 990)  # A4 inside its margins, less a little for other printers' rounding
PAPER_SIDEWAYS = (1020, 665)
WIDEST_UPRIGHT, WIDEST_SIDEWAYS = 1250, 1750

MOST_POINTS = 8000  # of a native series; a chart with more is embedded as a picture
SQUEEZE = 1.2  # a sheet this many pages long is shrunk onto one
_WIDEST_GAP = 0.35  # of a page, left blank so that a long table stays whole
_FEWEST_ROWS = 5  # of a table or its section, on either side of a page break


@dataclass(eq=False)
class Row:
    """A row of a sheet, which is drawn once its place is known."""

    height: int
    stays_with_next: bool
    draw: Callable[[int], None] | None = None
    header: Sequence["Row"] = ()  # stands again above it, if it starts a page
    opens_section: bool = False
    may_open_page: bool = False  # though the row before it would rather stay with it


def mark_partings(body: Sequence[Row], page_height: float) -> None:
    """Where a table may go on to the next page. Up to half a page of it stays whole."""

    def is_long(rows: Sequence[Row]) -> bool:
        return sum(row.height for row in rows) > page_height / 2

    if not is_long(body):
        return
    starts = sorted({0, *(at for at, row in enumerate(body) if row.opens_section)})
    for start, end in pairwise([*starts, len(body)]):
        body[start].may_open_page = start > 0
        if is_long(section := body[start:end]):
            for row in section[_FEWEST_ROWS : 1 - _FEWEST_ROWS]:
                row.may_open_page = True


def text_height(cell: Cell, width: float) -> float:
    size, bold = cell.look.get("font_size", 11), cell.look.get("bold", False)
    lines = wrap(str(cell.value), (width - PADDING) / cell.stretch, size, bold)
    spacing = 1.85 if cell.stretch > 1 and len(lines) > 1 else 1.7  # Persian letters are taller
    return len(lines) * size * spacing + (3 if len(lines) == 1 else 7)


def column_widths(tables: Sequence[Cells]) -> list[int]:
    """Widths that suit every table of a sheet, and together fill the page."""
    needs = [float(NARROWEST)] * max((table.columns for table in tables), default=1)
    for table in tables:
        for row in table.header[-1:] + table.body:
            if len(row) < table.columns:
                continue
            for column, cell in enumerate(row):
                runs_on = table.ends_in_text and cell is row[-1] and column + 1 < len(needs)
                needs[column] = max(needs[column], 0 if runs_on else cell.width)
    # Only text needs so much, and text can wrap: that is better than a page on its side.
    for widest in (math.inf, 300, 270, 240):
        if sum(narrowed := [min(need, widest) for need in needs]) + len(needs) <= WIDEST_UPRIGHT:
            needs = narrowed
            break
    if sum(roomy := _roomier_headers(tables, needs)) <= PAGE:
        needs = roomy
    if tables and sum(needs) < PAGE / 2:
        needs[0] = max(needs[0], PAGE / 5)  # section titles, which span the table, need room too
    # Spare room first evens out the columns of numbers, up to a width that is still easy to read.
    for even in range(160, NARROWEST, -2):
        evened = needs[:1] + [max(need, even) for need in needs[1:]]
        if sum(evened) <= PAGE:
            needs = evened
            break
    widths = [math.ceil(need) for need in needs]
    spare = PAGE - sum(widths)
    if spare > 160:
        return [*widths, spare]
    return [widths[0] + max(spare, 0), *widths[1:]]


def _roomier_headers(tables: Sequence[Cells], needs: Sequence[float]) -> list[float]:
    """A few more pixels often save a header a line or two."""
    widths = list(needs)
    for row in (table.header[-1] for table in tables if table.header):
        for column, cell in enumerate(row):
            tried = [needs[column] * more for more in (1, 1.1, 1.2, 1.3)]
            widths[column] = max(widths[column], min(tried, key=partial(text_height, cell)))
    return widths


def is_sideways(tables: Sequence[Cells], width: int) -> bool:
    """A long table gets more room upright, where a scenario's years fit on one page."""
    long = any(len(table.body) > 60 for table in tables)
    return width > WIDEST_UPRIGHT * (SQUEEZE if long else 1)


def column_breaks(tables: Sequence[Cells], widths: Sequence[int]) -> list[int]:
    """For a sheet wider than paper: the columns that start a page, between spanning headers."""
    spans = max((table.header[0] for table in tables if table.header[1:]), key=len, default=[])
    edges, breaks, room = [0, *accumulate(widths)], [1], 0.95 * WIDEST_SIDEWAYS - widths[0]
    for start, end in pairwise(accumulate(cell.span for cell in spans)):
        if edges[end] - edges[breaks[-1]] > room and start > breaks[-1]:
            breaks.append(start)
    return breaks[1:]


def paginate(rows: Sequence[Row], page_height: float, repeated: float) -> list[Sequence[Row]]:
    """The rows by page. A table that goes on to another page has its header there again.

    `repeated` is the height of what the printer adds to each page after the first.
    """
    tops = [0, *accumulate(row.height for row in rows)]
    pages: list[Sequence[Row]] = []
    start = 0
    while start < len(rows):
        header = rows[start].header if start else ()
        taken = sum(row.height for row in header) + (repeated if start else 0)
        foot = tops[start] + page_height - taken
        end = max(bisect_right(tops, foot) - 1, start + 1)
        if end < len(rows):
            places = range(end, start, -1)
            free = [at for at in places if not rows[at - 1].stays_with_next][:1]
            inside = [at for at in places if rows[at].may_open_page]
            best_first = free + [at for at in inside if rows[at].opens_section][:1] + inside[:1]
            near = (at for at in best_first if foot - tops[at] <= _WIDEST_GAP * page_height)
            end = next(near, max(best_first, default=end))
        pages.append([*header, *rows[start:end]])
        start = end
    return pages
