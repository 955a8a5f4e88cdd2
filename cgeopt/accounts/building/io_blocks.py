"""Finds the blocks of an input-output table, or of supply and use tables.

Headings suggest what each line is. The figures then decide: a line that adds up its neighbours
is a total, and the lines that are kept must make each sector's costs equal its sales.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cgeopt.accounts.building.io_table import Array
from cgeopt.accounts.building.io_words import (
    COSTS,
    OUTPUT,
    SUPPLIES,
    TOTAL,
    USES,
    is_on_products,
    is_subsidy,
    is_total,
    kind_of,
)
from cgeopt.tables.labels import label_key
from cgeopt.tables.numbers import is_blank, parse_number
from cgeopt.tables.sheet import Cell, Sheet, is_gap

Kinds = dict[int, str]  # for a row or column of the sheet, its key in the mapping

_MOST_LINES = 1_200
_MOST_COSTS = 25  # rows that are read after the first of value added
_MOST_TIERS = 4  # of a column's heading
_CLOSE = 0.01  # what rounding may explain, as a share of the figures compared
_VALUE_ADDED = ("value_added", "wages", "surplus")
_ON_PRODUCTS = ("product_taxes", "product_subsidies")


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

    def heading(self, column: int) -> str:
        return " ".join(self.column_labels(column))

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> Array:
        return np.nan_to_num(self.figures[np.ix_(rows, columns)])


@dataclass(frozen=True)
class Blocks:
    """`gap` is how far the reading is from adding up, as a share of output."""

    grid: Grid
    products: list[int]
    industries: list[int]
    costs: Kinds
    uses: Kinds
    gap: float = 0.0
    guessed_rows: list[int] = field(default_factory=list)  # kept only because the sums need them
    guessed_columns: list[int] = field(default_factory=list)
    imports_are_negative: bool = False
    supply: Grid | None = None
    supplies: Kinds = field(default_factory=dict)
    joined: Mapping[int, int] = field(default_factory=dict)  # a product's place, and its host's

    @property
    def is_certain(self) -> bool:
        """It adds up with no guess, and no row of costs has a column, as it would in a SAM."""
        sheet = self.grid.sheet
        headings = {label_key(cell) for row in self.grid.label_rows for cell in sheet.rows[row]}
        earned = (row for row, kind in self.costs.items() if kind in _VALUE_ADDED)
        labels = {label_key(x) for row in earned for x in self.grid.row_labels(row) if _is_text(x)}
        return self.doubt == (_CLOSE, 0) and not labels & headings

    @property
    def exports_are_net(self) -> bool:
        """Some are negative, and imports stand nowhere else."""
        kinds = {*self.costs.values(), *self.uses.values(), *self.supplies.values()}
        exports = self.grid.block(
            self.products, [c for c, x in self.uses.items() if x == "exports"]
        )
        return bool((exports.sum(axis=1) < 0).any()) and not kinds & {
            "imports",
            "imports_by_product",
        }

    @property
    def doubt(self) -> tuple[float, int]:
        return max(self.gap, _CLOSE), len(self.guessed_rows) + len(self.guessed_columns)


@dataclass(frozen=True)
class _UseTable:
    grid: Grid
    rows: list[int]
    columns: list[int]
    anchor: int  # the first row of value added


def find_blocks(sheets: Sequence[Sheet], others: Sequence[Sheet]) -> list[Blocks]:
    """The best reading of each sheet that has one. A supply table may be among `others`."""
    found = []
    for use in filter(None, map(_use_table, sheets)):
        pairs = (_with_supply(use, other) for other in others if other is not use.grid.sheet)
        readings = [*filter(None, pairs), *_symmetric(use)]
        if readings:
            found.append(min(readings, key=lambda blocks: (blocks.doubt, blocks.gap > 1e-4)))
    return found


def _is_text(cell: Cell) -> bool:
    if not isinstance(cell, str) or is_blank(cell) or is_gap(cell):
        return False
    return parse_number(cell) is None and parse_number(cell, ",") is None


def _grid(sheet: Sheet) -> Grid:
    rows = (row[:_MOST_LINES] for row in sheet.rows[:_MOST_LINES])
    cells = [[parse_number(cell, sheet.decimal) for cell in row] for row in rows]
    figures = np.array(cells, dtype=float, ndmin=2)
    return Grid(sheet, np.where(np.abs(figures) < 1e100, figures, np.nan))


def _counts(numbers: Array) -> bool:
    numbers = numbers[np.isfinite(numbers)][:6]
    return len(numbers) > 2 and bool((np.diff(numbers) == 1).all())


def _use_table(sheet: Sheet) -> _UseTable | None:
    """The table that ends with rows of value added."""
    grid = _grid(sheet)
    filled = np.isfinite(grid.figures)
    for anchor in np.flatnonzero(filled.sum(axis=1) > 1)[2:].tolist():
        cells = sheet.rows[anchor][: filled.shape[1]]
        texts = [c for c in range(np.flatnonzero(filled[anchor])[-2]) if _is_text(cells[c])]
        if kind_of(" ".join(str(cells[c]) for c in texts), COSTS) in _VALUE_ADDED:
            break
    else:
        return None
    across = [c for c in range(texts[-1] + 1, len(cells)) if not _is_text(cells[c])]
    headers = (r for r in range(anchor) if sum(_is_text(sheet.rows[r][c]) for c in across) > 1)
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
    grid = replace(grid, label_columns=range(columns[0]), label_rows=tiers[-_MOST_TIERS:])
    return _UseTable(grid, rows, columns, anchor)


def _without_totals(lines: Sequence[int], headings: Sequence[str], figures: Array) -> list[int]:
    """The lines that neither say that they are a total, nor add up all before them."""
    kept: list[int] = []
    so_far = np.zeros(figures.shape[1])
    for line, heading, values in zip(lines, headings, figures, strict=True):
        adds_up = len(kept) > 1 and np.abs(values - so_far).sum() < _CLOSE * np.abs(so_far).sum()
        if not (is_total(heading) or adds_up):
            kept.append(line)
            so_far += values
    return kept


def _sector_lines(use: _UseTable) -> tuple[list[int], list[int]]:
    """The rows that may be products, and the columns that may be industries."""
    grid, above = use.grid, use.rows[: use.rows.index(use.anchor)]
    figures = grid.block(above, use.columns)
    labels = [" ".join(grid.row_labels(row)) for row in above]
    return (
        _without_totals(above, labels, figures),
        _without_totals(use.columns, list(map(grid.heading, use.columns)), figures.T),
    )


def _sign(kind: str) -> int:
    return -1 if kind in ("subsidies", "product_subsidies") else 1


def _parts(kinds: Kinds, figures: Mapping[int, Array]) -> Kinds:
    """Without totals, empty lines, and each line that is the sum of its neighbours on one side."""
    lines = [n for n, kind in kinds.items() if kind not in (TOTAL, OUTPUT) and figures[n].any()]
    while len(lines) > 1:
        values = np.array([_sign(kinds[line]) * figures[line] for line in lines])
        errors = []
        for place, own in enumerate(values):
            sums = np.vstack([values[:place][::-1].cumsum(axis=0), values[place + 1 :].cumsum(0)])
            errors.append(np.abs(sums - own).sum(axis=1).min() / np.abs(own).sum())
        if min(errors) > _CLOSE:
            break
        # Of two equal lines, the one whose heading says less goes.
        lines.pop(min(range(len(lines)), key=lambda i: (errors[i], bool(kinds[lines[i]]))))
    return {line: kinds[line] for line in lines}


def _costs(use: _UseTable, products: list[int], industries: list[int]) -> Kinds:
    grid = use.grid
    labels = {row: " ".join(filter(_is_text, grid.row_labels(row))) for row in use.rows}
    names = {tuple(grid.row_labels(row)) for row in products}
    kinds: Kinds = {}
    imported: Kinds = {}
    ended = False
    for row in use.rows[use.rows.index(products[-1]) + 1 :]:
        kind = kind_of(labels[row], COSTS)
        if tuple(grid.row_labels(row)) in names:  # the products again, imported or in a new table
            if row > use.anchor:
                break
            imported[row] = "imports"
        elif not ended:
            kinds[row], ended = kind, kind == OUTPUT and row > use.anchor
        elif kind == "imports":  # after output, it is what adds up to supply
            kinds[row] = "imports_by_product"
    by_all = {row: grid.block([row], use.columns)[0] for row in kinds}
    by_industry = {row: grid.block([row], industries)[0] for row in kinds}
    for row, kind in kinds.items():
        if kind.endswith("taxes") and is_subsidy(labels[row]) and by_all[row].sum() > 0:
            kinds[row] = "product_subsidies" if is_on_products(labels[row]) else "subsidies"
    taxes = {row: kind for row, kind in kinds.items() if kind in _ON_PRODUCTS}
    kinds = _parts(kinds, by_industry)
    if any(by_all[row].any() and not by_industry[row].any() for row in taxes):
        # VAT, or a subsidy on fuel, may fall on final users alone.
        kinds = {row: kinds[row] for row in kinds if row not in taxes} | _parts(taxes, by_all)
    whole = "value_added" if "surplus" in kinds.values() else None
    return imported | {row: kind for row, kind in kinds.items() if kind != whole}


def _columns(grid: Grid, rows: list[int], columns: list[int], words: Mapping[str, str]) -> Kinds:
    kinds, figures = {}, {column: grid.block(rows, [column])[:, 0] for column in columns}
    for column in columns:
        # A group's heading stands over its first column, so the lowest tier speaks first.
        tiers = grid.column_labels(column)
        said = (kind_of(" ".join(tiers[start:]), words) for start in reversed(range(len(tiers))))
        kinds[column] = next(filter(None, said), "")
        own = next(filter(lambda tier: kind_of(tier, words), reversed(tiers)), "")
        if kinds[column] == "taxes" and is_subsidy(own) and figures[column].sum() > 0:
            kinds[column] = "subsidies"
    return _parts(kinds, figures)


def _symmetric(use: _UseTable) -> Iterator[Blocks]:
    """A reading for each likely number of sectors. A sector may have no value added."""
    grid, (rows, columns) = use.grid, _sector_lines(use)
    earning = np.flatnonzero(grid.block([use.anchor], columns)[0])
    likely = int(earning[-1]) + 1 if earning.size else 0
    for size in sorted(range(likely - 6, likely + 4), key=lambda size: abs(size - likely)):
        if 2 <= size <= min(len(rows), len(columns) - 2):
            products, industries = rows[:size], columns[:size]
            later = [column for column in use.columns if column > industries[-1]]
            later = [c for c in later if c in columns or kind_of(grid.heading(c), USES)]
            uses = _columns(grid, products, later, USES)
            if sum(map(bool, uses.values())) > 1:
                yield _added_up(use, products, industries, uses)


def _added_up(use: _UseTable, products: list[int], industries: list[int], uses: Kinds) -> Blocks:
    """Lines are taken in or left out, one at a time, until costs equal sales."""
    grid, costs = use.grid, _costs(use, products, industries)
    flows = grid.block(products, industries)
    negative = grid.block(products, [c for c in uses if uses[c] == "imports"]).sum() < 0
    inside = _in_value_added(costs)
    effects = {("row", r): -grid.block([r], industries)[0] for r in costs if r not in inside}
    effects = {line: _sign(costs[line[1]]) * effect for line, effect in effects.items()}
    for column, kind in uses.items():
        sign = -1 if kind == "imports" and not negative else 1
        effects["column", column] = sign * grid.block(products, [column])[:, 0]
    kinds = {"row": costs, "column": uses}
    kept = {line for line in effects if kinds[line[0]][line[1]]}
    output = np.abs(flows).sum() + np.abs(grid.block([use.anchor], industries)).sum()

    def gap(lines: set[tuple[str, int]]) -> float:
        excess = flows.sum(axis=1) - flows.sum(axis=0) + sum(effects[line] for line in lines)
        return float(np.abs(excess).sum() / output) if output else np.inf

    tried = kept
    for _ in effects:
        best = min((tried ^ {line} for line in effects), key=gap)
        if gap(best) >= gap(tried) or gap(tried) < _CLOSE / 10:
            break
        tried = best
    kept = tried if gap(tried) < min(_CLOSE, gap(kept) / 3) else kept
    rows, columns = ([n for axis, n in sorted(kept) if axis == which] for which in kinds)
    return Blocks(
        grid,
        products,
        industries,
        {r: costs[r] or ("imports" if r < use.anchor else "surplus") for r in [*rows, *inside]},
        {column: uses[column] or "stocks" for column in columns},
        gap(kept),
        [row for row in rows if not costs[row]],
        [column for column in columns if not uses[column]],
        bool(negative),
    )


def _in_value_added(costs: Kinds) -> list[int]:
    """The rows that are given as parts of a row for all value added."""
    parts = ("wages", "depreciation", "production_taxes", "subsidies")
    return [row for row, kind in costs.items() if kind in parts and "value_added" in costs.values()]


def _with_supply(use: _UseTable, sheet: Sheet) -> Blocks | None:
    """The reading as a use table, if `sheet` says who makes the same products."""
    grid, (rows, columns) = use.grid, _sector_lines(use)
    down = _matched({r: grid.row_labels(r) for r in rows}, list(zip(*sheet.rows, strict=True))[:8])
    paying = [c for c in columns if kind_of(grid.heading(c), SUPPLIES) not in ("taxes", "margins")]
    paying = [c for c in paying if np.isfinite(grid.figures[use.anchor, c])]
    across = _matched({c: grid.column_labels(c) for c in paying}, sheet.rows[:20])
    if min(len(down), len(across)) < 2 or _use_table(sheet):
        return None
    products, industries, made = list(down), list(across), list(down.values())
    supply = _grid(sheet)
    height, width = supply.figures.shape
    if max(made) >= height or max(across.values()) >= width:
        return None
    supply = replace(supply, label_rows=range(max(min(made) - _MOST_TIERS, 0), min(made)))
    rest = [column for column in range(width) if column not in across.values()]
    supplies = {c: kind for c, kind in _columns(supply, made, rest, SUPPLIES).items() if kind}
    uses = _columns(grid, products, [c for c in use.columns if c > industries[-1]], USES)
    uses = {column: kind for column, kind in uses.items() if kind and kind != "imports"}
    costs = {row: kind for row, kind in _costs(use, products, industries).items() if kind}
    signs = [1] * len(across) + list(map(_sign, supplies.values()))
    supplied = supply.block(made, [*across.values(), *supplies]) @ signs
    used = grid.block(products, [*industries, *uses]).sum(axis=1)
    if not supplied.any():
        return None
    gap = float(np.abs(supplied - used).sum() / np.abs(supplied).sum())
    margins = supply.block(made, [c for c in supplies if supplies[c] == "margins"]).sum(axis=1)
    joined = _by_products(supply.block(made, list(across.values())), margins)
    blocks = Blocks(grid, products, industries, costs, uses, gap)
    return replace(blocks, supply=supply, supplies=supplies, joined=joined)


def _by_products(make: Array, margins: Array) -> dict[int, int]:
    """Each margin that is no industry's main product, and the main product of its chief maker.

    Neither its supply nor its demand would answer to its price, so no price could clear its market.
    """
    main = make.argmax(axis=0)
    earners = np.setdiff1d(np.flatnonzero(margins < -make.sum(axis=1) / 2), main)
    return {int(product): int(main[make[product].argmax()]) for product in earners}


def _matched(labels: Mapping[int, list[str]], lines: Sequence[Sequence[Cell]]) -> dict[int, int]:
    """Where each of one sheet's lines stands on another, by the tier of labels that fits best."""
    best: dict[int, int] = {}
    for line in lines:
        places = {label_key(cell): place for place, cell in reversed(list(enumerate(line)))}
        for tier in zip(*labels.values(), strict=True):
            keys = dict(zip(labels, map(label_key, tier), strict=True))
            once = {key for key, count in Counter(keys.values()).items() if key and count == 1}
            found = {own: places[key] for own, key in keys.items() if key in once and key in places}
            best = max(best, found, key=len)
    return best
