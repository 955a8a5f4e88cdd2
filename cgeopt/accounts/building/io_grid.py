"""Finds the labels, the figures and the sectors of an input-output table on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cgeopt.accounts.building.io_sums import CLOSE
from cgeopt.accounts.building.io_table import Array
from cgeopt.accounts.building.io_words import (
    COSTS,
    is_total,
    kind_of,
)
from cgeopt.tables.numbers import is_blank, parse_number
from cgeopt.tables.sheet import Cell, Sheet, is_gap

_MOST_LINES = 1_200
_MOST_COSTS = 25  # rows that are read after the first of value added
MOST_TIERS = 4  # of a column's heading
VALUE_ADDED = ("value_added", "wages", "surplus")


@dataclass(frozen=True)
class Grid:
    """A sheet's figures, NaN where it has none, and the lines that hold its labels."""

    sheet: Sheet
    figures: Array
    label_columns: Sequence[int] = ()
    label_rows: Sequence[int] = ()

    def row_labels(self, row: int) -> list[str]:
        return [self.sheet.label(row, column) for column in self.label_columns]

    def column_labels(self, column: int) -> list[str]:
        return [self.sheet.label(row, column) for row in self.label_rows]

    def row_heading(self, row: int) -> str:
        return " ".join(filter(is_text, self.row_labels(row)))

    def heading(self, column: int) -> str:
        return " ".join(self.column_labels(column))

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> Array:
        return np.nan_to_num(self.figures[np.ix_(rows, columns)])


@dataclass(frozen=True)
class UseTable:
    grid: Grid
    rows: list[int]
    columns: list[int]
    anchor: int  # the first row of value added


def is_text(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_blank(cell) or is_gap(cell):
        return False
    return parse_number(cell) is None and parse_number(cell, ",") is None


def grid_of(sheet: Sheet) -> Grid:
    rows = (row[:_MOST_LINES] for row in sheet.rows[:_MOST_LINES])
    cells = [[parse_number(cell, sheet.decimal) for cell in row] for row in rows]
    figures = np.array(cells, dtype=float, ndmin=2)
    return Grid(sheet, np.where(np.abs(figures) < 1e100, figures, np.nan))


def _counts(numbers: Array) -> bool:
    numbers = numbers[np.isfinite(numbers)][:6]
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())


def use_table_of(sheet: Sheet) -> UseTable | None:
    """The table that ends with rows of value added."""
    grid = grid_of(sheet)
    filled = np.isfinite(grid.figures)
    for anchor in np.flatnonzero(filled.sum(axis=1) > 1)[2:].tolist():
        cells = sheet.rows[anchor][: filled.shape[1]]
        texts = [c for c in range(np.flatnonzero(filled[anchor])[-2]) if is_text(cells[c])]
        if kind_of(" ".join(str(cells[c]) for c in texts), COSTS) in VALUE_ADDED:
            break
    else:
        return None
    across = [c for c in range(texts[-1] + 1, len(cells)) if not is_text(cells[c])]
    headers = (r for r in range(anchor) if sum(is_text(sheet.rows[r][c]) for c in across) > 1)
    if (top := max(headers, default=None)) is None:
        return None
    while top < anchor and (not filled[top + 1].any() or _counts(grid.figures[top + 1, across])):
        top += 1
    last = min(anchor + _MOST_COSTS, len(filled))
    rows = [r for r in range(top + 1, last) if filled[r, across].any()]
    columns = [c for c in across if filled[top + 1 : anchor, c].any()]
    while columns and _counts(grid.figures[rows, columns[0]]):
        columns.pop(0)
    tiers = [r for r in range(top + 1) if sum(sheet.rows[r][c] != "" for c in columns) > 1]
    if len(columns) < 4 or anchor not in rows[2:]:
        return None
    grid = replace(grid, label_columns=range(columns[0]), label_rows=tiers[-MOST_TIERS:])
    return UseTable(grid, rows, columns, anchor)


def _without_totals(lines: Sequence[int], headings: Sequence[str], figures: Array) -> list[int]:
    """The lines that neither say that they are a total, nor add up all before them."""
    kept: list[int] = []
    so_far = np.zeros(figures.shape[1])
    for line, heading, values in zip(lines, headings, figures, strict=True):
        adds_up = len(kept) > 1 and np.abs(values - so_far).sum() < CLOSE * np.abs(so_far).sum()
        if not (is_total(heading) or adds_up):
            kept.append(line)
            so_far += values
    return kept


def sector_lines(use: UseTable) -> tuple[list[int], list[int]]:
    """The rows that may be products, and the columns that may be industries."""
    grid, above = use.grid, use.rows[: use.rows.index(use.anchor)]
    figures = grid.block(above, use.columns)
    labels = [" ".join(grid.row_labels(row)) for row in above]
    return (
        _without_totals(above, labels, figures),
        _without_totals(use.columns, list(map(grid.heading, use.columns)), figures.T),
    )
