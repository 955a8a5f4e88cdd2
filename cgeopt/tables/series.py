"""A table of series: dates down the first column, and a series in each other."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cgeopt.errors import InputError, some_of
from cgeopt.files import StrPath
from cgeopt.tables.dates import Calendar, Stamp, read_dates
from cgeopt.tables.labels import label_key
from cgeopt.tables.numbers import reads_two_ways
from cgeopt.tables.series_layout import Layout, find_layout, holds_figure
from cgeopt.tables.sheet import Sheet, TooLargeError, address, column_letters
from cgeopt.tables.workbook import open_workbook

Frequency = Literal["daily", "weekly", "monthly", "quarterly", "yearly", "irregular"]

_DAYS_APART: Mapping[Frequency, tuple[int, int]] = {
    "daily": (1, 4),
    "weekly": (6, 8),
    "monthly": (27, 33),
    "quarterly": (85, 96),
    "yearly": (355, 375),
}
_MONTHS_APART: Mapping[Frequency, int] = {"monthly": 1, "quarterly": 3, "yearly": 12}


@dataclass(frozen=True)
class SeriesTable:
    """Series in order of time, oldest first. A gap is NaN, and so is a skipped month or longer."""

    frame: pd.DataFrame
    """Indexed by Gregorian date (a period by its first day), or by 0, 1, ... if undated."""
    frequency: Frequency | None  # None for an undated table
    calendar: Calendar | None  # the calendar that the file is written in
    periods: tuple[str, ...]  # each row's date in that calendar: 1395Q1, 2024-03, 2024-03-20
    source: str
    notes: tuple[str, ...]
    sheet_rows: tuple[int | None, ...]
    sheet_columns: Mapping[str, int]

    def where(self, position: int, name: str) -> str:
        """How a message names the cell behind `frame[name].iloc[position]`."""
        row = self.sheet_rows[position]
        if row is None:
            return f"{self.source}, '{name}' in {self.periods[position]} (which has no row)"
        return f"{self.source}, cell {address(row, self.sheet_columns[name])}"


def read_series(path: StrPath, sheet: str | None = None) -> SeriesTable:
    """Read a dated table, or an undated one that has only a header."""
    book = open_workbook(path)
    if sheet is not None or len(book.names) == 1:
        return series_on(book.sheet(sheet or book.names[0]))
    tables, faults = {}, []
    for name in book.names:
        try:
            tables[name] = series_on(book.sheet(name))
        except TooLargeError:
            raise
        except InputError as fault:
            size = sum(holds_figure(cell) for row in book.sheet(name).rows for cell in row)
            faults.append((size, fault))
    size, worst = max(faults, key=lambda entry: entry[0], default=(0, InputError(f"{path}: empty")))
    # A fault in the main table must not make a side table stand in for it.
    if size >= max((table.frame.size for table in tables.values()), default=0):
        raise worst
    dated = {name: table for name, table in tables.items() if table.frequency} or tables
    if len(dated) > 1:
        raise InputError(f"{path} has tables on several sheets: {some_of(dated, 20)}. Name one.")
    return next(iter(dated.values()))


def series_on(sheet: Sheet) -> SeriesTable:
    """The table of series on this sheet."""
    layout = find_layout(sheet)
    columns = _named_columns(sheet, layout)
    notes = layout.notes + _decimal_notes(sheet, layout)
    values = sheet.numbers(layout.rows, layout.series, blank=np.nan, gaps=True)
    if (date_column := layout.date_column) is None:
        periods = tuple(str(number + 1) for number in range(len(values)))
        frame = pd.DataFrame(values, columns=list(columns))
        rows = tuple(layout.rows)
        return SeriesTable(frame, None, None, periods, sheet.source, tuple(notes), rows, columns)

    dates = read_dates(layout.dates, lambda i: sheet.where(layout.rows[i], date_column))
    notes += filter(None, [dates.note])
    positions = _one_row_a_date(sheet, layout, dates.stamps, values, notes)
    frequency = _frequency(sorted(positions))
    skipped = _skipped_periods(sorted(positions), frequency)
    if skipped:
        notes.append(f"There is no row for {some_of(map(str, skipped))}: taken as gaps.")
    stamps = sorted([*positions, *skipped])
    padded = np.vstack([values, np.full(len(columns), np.nan)])
    frame = pd.DataFrame(
        padded[[positions.get(stamp, -1) for stamp in stamps]],
        index=pd.DatetimeIndex([stamp.gregorian() for stamp in stamps], name="date").as_unit("ns"),
        columns=list(columns),
    )
    return SeriesTable(
        frame,
        frequency,
        stamps[0].calendar,
        tuple(map(str, stamps)),
        sheet.source,
        tuple(notes),
        tuple(layout.rows[positions[stamp]] if stamp in positions else None for stamp in stamps),
        columns,
    )


def _named_columns(sheet: Sheet, layout: Layout) -> dict[str, int]:
    if not layout.series:
        raise InputError(f"{sheet.source} has dates but no column of numbers beside them.")
    seen: dict[str, int] = {}
    for column in layout.series:
        name = sheet.label(layout.header, column)
        if not name:
            row = next(row for row in layout.rows if holds_figure(sheet.rows[row][column]))
            raise InputError(
                f"{sheet.where(row, column)} holds a number, but its column has no name in row "
                f"{layout.header + 1}. Name the column or delete it. In a CSV, a comma inside a "
                "number does this, unless the number is in quotes."
            )
        if (twin := seen.setdefault(label_key(name), column)) != column:
            raise InputError(
                f"{sheet.source}: columns {column_letters(twin)} and {column_letters(column)} "
                f"are both named '{name}'. Give each series its own name."
            )
    return {sheet.label(layout.header, column): column for column in layout.series}


def _decimal_notes(sheet: Sheet, layout: Layout) -> list[str]:
    """Where no number proves the decimal mark, 1.234 is a guess; it must not be a harmful one."""
    if sheet.proven_decimal:
        return []
    notes = []
    for column in layout.series:
        rows = [row for row in layout.rows if holds_figure(sheet.rows[row][column])]
        unsure = [row for row in rows if reads_two_ways(sheet.rows[row][column])]
        if not unsure:
            continue
        typed = sheet.label(unsure[0], column)
        if sheet.decimal in typed and len(unsure) < len(rows) and len(unsure) > 2:
            raise InputError(
                f"{sheet.where(unsure[0], column)}: '{typed}' is ambiguous, since its mark may "
                "set off decimals or thousands. Save the numbers without thousands separators, "
                "or as a workbook."
            )
        notes = [f"'{typed}' is read as {sheet.number(unsure[0], column):g}, and so on throughout."]
    return notes


def _one_row_a_date(
    sheet: Sheet, layout: Layout, stamps: list[Stamp], values: NDArray[np.float64], notes: list[str]
) -> dict[Stamp, int]:
    positions: dict[Stamp, int] = {}
    for position, stamp in enumerate(stamps):
        first = positions.setdefault(stamp, position)
        if first != position and not np.array_equal(values[first], values[position], True):
            raise InputError(
                f"{sheet.source}: rows {layout.rows[first] + 1} and {layout.rows[position] + 1} "
                f"both have the date {stamp}, with different figures. Keep one row for each "
                "date, and one column for each series."
            )
    if repeats := len(stamps) - len(positions):
        notes.append(f"Rows that repeat an earlier row are left out: {repeats}.")
    return positions


def _frequency(stamps: list[Stamp]) -> Frequency:
    days = [stamp.gregorian() for stamp in stamps]
    steps = [(later - earlier).days for earlier, later in pairwise(days)]
    usual = median(steps) if steps else 0
    for frequency, (least, most) in _DAYS_APART.items():
        if least <= usual <= most:
            return frequency
    by_unit: dict[str, Frequency] = {"month": "monthly", "quarter": "quarterly", "year": "yearly"}
    return by_unit.get(stamps[0].unit, "irregular")


def _skipped_periods(stamps: list[Stamp], frequency: Frequency) -> list[Stamp]:
    if frequency not in _MONTHS_APART:
        return []
    step, skipped = _MONTHS_APART[frequency], []
    for earlier, later in pairwise(stamps):
        months = (later.gregorian() - earlier.gregorian()).days / 30.44
        for missing in range(1, round(months / step)):
            year, month = divmod(12 * earlier.year + earlier.month - 1 + missing * step, 12)
            skipped.append(Stamp(year, month + 1, min(earlier.day, 28), earlier.unit))
    return skipped
