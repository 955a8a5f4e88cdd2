"""Finds the blocks of an input-output table, or of supply and use tables.

Headings suggest what each line is. The figures then decide: a line that adds up its neighbours
is a total, and the lines that are kept must make each sector's costs equal its sales.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cgeopt.accounts.building.io_grid import (
    MOST_TIERS,
    VALUE_ADDED,
    Grid,
    UseTable,
    grid_of,
    is_text,
    sector_lines,
    use_table_of,
)
from cgeopt.accounts.building.io_sums import CLOSE, is_among, runs, settled_signs
from cgeopt.accounts.building.io_table import Array
from cgeopt.accounts.building.io_words import (
    COSTS,
    OUTPUT,
    SUPPLIES,
    TOTAL,
    USES,
    is_a_part,
    is_on_products,
    is_tax,
    kind_of,
    sign_of,
)
from cgeopt.tables.labels import label_key
from cgeopt.tables.sheet import Cell, Sheet

Kinds = dict[int, str]  # for a row or column of the sheet, its key in the mapping

_ON_PRODUCTS = ("product_taxes", "product_subsidies")
_ON_PRODUCTION = ("production_taxes", "subsidies")
_TAXES = (*_ON_PRODUCTS, *_ON_PRODUCTION)
# The key of a line that has the other sign.
OPPOSITE_ROW = dict(zip(_TAXES, (*_ON_PRODUCTS[::-1], *_ON_PRODUCTION[::-1]), strict=True))
OPPOSITE_SUPPLY = {"taxes": "subsidies", "subsidies": "taxes"}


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
    unsigned_rows: list[int] = field(default_factory=list)  # whose sign is a guess
    unsigned_supplies: list[int] = field(default_factory=list)
    moved_rows: list[int] = field(default_factory=list)  # on products, against their headings
    unused_rows: list[int] = field(default_factory=list)  # with figures under final users
    unmet_total: int | None = None  # a row of final users' totals that the reading does not give

    @property
    def is_certain(self) -> bool:
        """It adds up with no guess, and no row of costs has a column, as it would in a SAM."""
        sheet = self.grid.sheet
        headings = {label_key(cell) for row in self.grid.label_rows for cell in sheet.rows[row]}
        earned = (row for row, kind in self.costs.items() if kind in VALUE_ADDED)
        labels = {label_key(x) for row in earned for x in self.grid.row_labels(row) if is_text(x)}
        return self.doubt == (CLOSE, 0) and not labels & headings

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
        return max(self.gap, CLOSE), len(self.guessed_rows) + len(self.guessed_columns)


def find_blocks(sheets: Sequence[Sheet], others: Sequence[Sheet]) -> list[Blocks]:
    """The best reading of each sheet that has one. A supply table may be among `others`."""
    found = []
    for use in filter(None, map(use_table_of, sheets)):
        pairs = (_with_supply(use, other) for other in others if other is not use.grid.sheet)
        readings = [*filter(None, pairs), *_symmetric(use)]
        if readings:
            # A few of the sectors may add up by chance, and leave the others unused.
            found.append(min(readings, key=lambda x: (x.doubt, len(x.unused_rows), x.gap > 1e-4)))
    return found


def _sign(kind: str) -> int:
    return -1 if kind in ("subsidies", "product_subsidies") else 1


def _parts(kinds: Kinds, figures: Mapping[int, Array], keep: Collection[int] = ()) -> Kinds:
    """Without totals, empty lines, and each line that is the sum of its neighbours on one side."""
    lines = [n for n, kind in kinds.items() if kind not in (TOTAL, OUTPUT) and figures[n].any()]
    while len(lines) > 1:
        values = np.array([_sign(kinds[line]) * figures[line] for line in lines])
        errors = []
        for place, own in enumerate(values):
            sums = np.vstack([values[:place][::-1].cumsum(axis=0), values[place + 1 :].cumsum(0)])
            error = np.abs(sums - own).sum(axis=1).min() / np.abs(own).sum()
            errors.append(np.inf if lines[place] in keep else error)
        if min(errors) > CLOSE:
            break
        # Of two equal lines, the one whose heading says less goes.
        lines.pop(min(range(len(lines)), key=lambda i: (errors[i], bool(kinds[lines[i]]))))
    return {line: kind for line, kind in kinds.items() if line in lines or line in keep}


def _final(uses: Kinds) -> list[int]:
    return [column for column, kind in uses.items() if kind not in ("", "imports")]


def _rows_below(use: UseTable, products: list[int]) -> tuple[Kinds, Kinds, list[int]]:
    """Imported products, the rows of costs as their headings have them, and the notes to them."""
    grid = use.grid
    names = {tuple(grid.row_labels(row)) for row in products}
    kinds: Kinds = {}
    imported: Kinds = {}
    notes, ended, above = [], False, ""
    for row in use.rows[use.rows.index(products[-1]) + 1 :]:
        kind = kind_of(heading := grid.row_heading(row), COSTS)
        if tuple(grid.row_labels(row)) in names:  # the products again, imported or in a new table
            if row > use.anchor:
                break
            imported[row] = "imports"
        elif not ended:
            if not (kind in _TAXES and above in _TAXES and is_a_part(heading)):
                kinds[row], above, ended = kind, kind, kind == OUTPUT and row > use.anchor
        elif kind == "imports":  # after output, it is what adds up to supply
            kinds[row] = "imports_by_product"
        else:
            notes.append(row)
    return imported, kinds, notes


def _tax_sign(grid: Grid, row: int, industries: list[int], uses: Kinds) -> tuple[int, bool]:
    # Stocks that fall give back their taxes and subsidies, so they say nothing of the sign.
    users = [*industries, *(column for column in _final(uses) if uses[column] != "stocks")]
    figures = grid.block([row], users)[0]
    figures = figures if figures.any() else grid.block([row], [*industries, *uses])[0]
    return sign_of(grid.row_heading(row), figures.tolist())


def _costs(use: UseTable, products: list[int], industries: list[int], uses: Kinds) -> Kinds:
    grid, (imported, kinds, _) = use.grid, _rows_below(use, products)
    by_user = {row: grid.block([row], [*industries, *_final(uses)])[0] for row in kinds}
    by_industry = {row: figures[: len(industries)] for row, figures in by_user.items()}
    on_final = set()
    for row, kind in kinds.items():
        heading = grid.row_heading(row)
        # Final users produce nothing, so a tax that they pay is on products.
        is_cost = kind not in (TOTAL, OUTPUT, "value_added", "imports", "imports_by_product")
        if (
            is_cost
            and (kind in _TAXES or is_tax(heading))
            and by_user[row][len(industries) :].any()
        ):
            kinds[row] = "product_taxes"
            on_final.add(row)
        if kinds[row] in _TAXES and _tax_sign(grid, row, industries, uses)[0] < 0:
            on_products = row in on_final or is_on_products(heading)
            kinds[row] = "product_subsidies" if on_products else "subsidies"
    # VAT, or a subsidy on fuel, may fall on final users alone, so the industries cannot judge it.
    sums = on_final - set(_parts(kinds, by_user))
    kinds = _parts({r: x for r, x in kinds.items() if r not in sums}, by_industry, on_final)
    whole = "value_added" if "surplus" in kinds.values() else None
    return imported | {row: kind for row, kind in kinds.items() if kind != whole}


def _with_taxes_checked(use: UseTable, blocks: Blocks, excess: Array) -> Blocks:
    """Signs as the totals have them, and what stays in doubt. `excess` is output less costs."""
    grid, costs, final = use.grid, dict(blocks.costs), _final(blocks.uses)
    _, said, notes = _rows_below(use, blocks.products)
    under = {row: grid.block([row], final)[0] for row in [*costs, *said, *notes]}

    def bought(*kinds: str) -> list[Array]:
        return [_sign(costs[row]) * under[row] for row in sorted(costs) if costs[row] in kinds]

    basic = grid.block(blocks.products, final).sum(axis=0)
    paid = [row for row, kind in costs.items() if kind in _ON_PRODUCTS and under[row].any()]
    totals = [row for row, kind in said.items() if kind in (TOTAL, OUTPUT) and under[row].any()]
    total = max((row for row in totals if row > max(paid, default=row)), default=None)
    shortfall = np.zeros(0)
    if total is not None:
        shortfall = under[total] - basic - sum(bought("imports", *_ON_PRODUCTS))
    taxes = [r for r, kind in costs.items() if kind in _TAXES and r not in _in_value_added(costs)]
    columns = [*blocks.industries, *final[: len(shortfall)]]
    effects = {row: -_sign(costs[row]) * grid.block([row], columns)[0] for row in taxes}
    # Either may settle a sign, and the total may be at basic prices and settle nothing.
    size = len(excess)
    signs = settled_signs(shortfall, {row: effects[row][size:] for row in taxes if row in paid})
    confirmed = set(signs)
    signs |= settled_signs(excess, {row: effect[:size] for row, effect in effects.items()})
    costs |= {row: OPPOSITE_ROW[costs[row]] for row, sign in signs.items() if sign < 0}

    # A row that is left out may be what a reversed sign stands in for.
    is_whole = all(kind or row in costs or not under[row].any() for row, kind in said.items())

    def is_unsigned(row: int) -> bool:
        sign, is_guess = _tax_sign(grid, row, blocks.industries, blocks.uses)
        if sign != _sign(costs[row]):
            return not (row in signs and is_whole)
        return is_guess and row not in signs

    def is_moved(row: int) -> bool:
        """A heading such as "taxes on production and imports" covers those on products too."""
        heading = grid.row_heading(row)
        covers = said[row] in ("", "product_taxes") or is_on_products(heading)
        return not (covers or kind_of(heading, USES) == "imports" or row in confirmed)

    sums = [*runs([basic, *bought("imports", *_ON_PRODUCTS)]), *runs(bought(*_ON_PRODUCTS))]
    # Under output stand jobs and emissions too, which households may have.
    others = [*said, *(row for row in notes if is_tax(grid.row_heading(row)))]

    def is_a_sum(row: int) -> bool:
        """A tax that stands in one cell may equal a sum of others by chance."""
        alone = np.count_nonzero(grid.block([row], [*blocks.industries, *final])) == 1
        return is_among(under[row], sums) and not (alone and said.get(row) in _TAXES)

    left = [r for r in others if r not in costs and under[r].any() and not is_a_sum(r)]
    return replace(
        blocks,
        costs=costs,
        unsigned_rows=[row for row in costs if costs[row] in _TAXES and is_unsigned(row)],
        moved_rows=list(filter(is_moved, paid)),
        unused_rows=[r for r in left if r not in totals and said.get(r) != "imports_by_product"],
        unmet_total=max(totals) if totals and max(totals) in left else None,
    )


def _columns(grid: Grid, rows: list[int], columns: list[int], words: Mapping[str, str]) -> Kinds:
    kinds, figures = {}, {column: grid.block(rows, [column])[:, 0] for column in columns}
    for column in columns:
        # A group's heading stands over its first column, so the lowest tier speaks first.
        tiers = grid.column_labels(column)
        said = (kind_of(" ".join(tiers[start:]), words) for start in reversed(range(len(tiers))))
        kinds[column] = next(filter(None, said), "")
        if kinds[column] == "taxes" and _supply_sign(grid, rows, column)[0] < 0:
            kinds[column] = "subsidies"
    return _parts(kinds, figures)


def _supply_sign(grid: Grid, rows: list[int], column: int) -> tuple[int, bool]:
    tiers = reversed(grid.column_labels(column))
    own = next(filter(lambda tier: kind_of(tier, SUPPLIES), tiers), "")
    return sign_of(own, grid.block(rows, [column])[:, 0].tolist())


def _symmetric(use: UseTable) -> Iterator[Blocks]:
    """A reading for each likely number of sectors. A sector may have no value added."""
    grid, (rows, columns) = use.grid, sector_lines(use)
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


def _added_up(use: UseTable, products: list[int], industries: list[int], uses: Kinds) -> Blocks:
    """Lines are taken in, left out or reversed, one at a time, until costs equal sales."""
    grid, costs = use.grid, _costs(use, products, industries, uses)
    flows = grid.block(products, industries)
    negative = grid.block(products, [c for c in uses if uses[c] == "imports"]).sum() < 0
    inside = _in_value_added(costs)
    effects = {("row", r): -grid.block([r], industries)[0] for r in costs if r not in inside}
    effects = {line: _sign(costs[line[1]]) * effect for line, effect in effects.items()}
    for column, kind in uses.items():
        sign = -1 if kind == "imports" and not negative else 1
        effects["column", column] = sign * grid.block(products, [column])[:, 0]
    kinds = {"row": costs, "column": uses}
    kept = {line: int(bool(kinds[line[0]][line[1]])) for line in effects}  # each one's weight
    output = np.abs(flows).sum() + np.abs(grid.block([use.anchor], industries)).sum()
    moves = [(line, weight) for line in effects for weight in (0, 1)]
    for row, kind in costs.items():
        may_be_subsidy = not kind and grid.block([row], _final(uses)).any()
        if row not in inside and (kind in _TAXES or may_be_subsidy):
            moves.append((("row", row), -1))

    def excess(weights: Mapping[tuple[str, int], int]) -> Array:
        added = sum(weight * effects[line] for line, weight in weights.items())
        return flows.sum(axis=1) - flows.sum(axis=0) + added

    def gap(weights: Mapping[tuple[str, int], int]) -> float:
        return float(np.abs(excess(weights)).sum() / output) if output else np.inf

    tried = kept
    for _ in effects:
        best = min((tried | {line: x} for line, x in moves if tried[line] != x), key=gap)
        if gap(best) >= gap(tried) or gap(tried) < CLOSE / 10:
            break
        tried = best
    kept = tried if gap(tried) < min(CLOSE, gap(kept) / 3) else kept
    rows, columns = ([n for axis, n in sorted(kept) if axis == x and kept[axis, n]] for x in kinds)

    def key(row: int) -> str:
        if kept.get(("row", row)) == -1:
            return OPPOSITE_ROW[costs[row] or "product_taxes"]
        return costs[row] or ("imports" if row < use.anchor else "surplus")

    blocks = Blocks(
        grid,
        products,
        industries,
        {row: key(row) for row in [*rows, *inside]},
        {column: uses[column] or "stocks" for column in columns},
        gap(kept),
        [row for row in rows if not costs[row]],
        [column for column in columns if not uses[column]],
        bool(negative),
    )
    return _with_taxes_checked(use, blocks, excess(kept))


def _in_value_added(costs: Kinds) -> list[int]:
    """The rows that are given as parts of a row for all value added."""
    parts = ("wages", "depreciation", "production_taxes", "subsidies")
    return [row for row, kind in costs.items() if kind in parts and "value_added" in costs.values()]


def _with_supply(use: UseTable, sheet: Sheet) -> Blocks | None:
    """The reading as a use table, if `sheet` says who makes the same products."""
    grid, (rows, columns) = use.grid, sector_lines(use)
    down = _matched({r: grid.row_labels(r) for r in rows}, list(zip(*sheet.rows, strict=True))[:8])
    paying = [c for c in columns if kind_of(grid.heading(c), SUPPLIES) not in ("taxes", "margins")]
    paying = [c for c in paying if np.isfinite(grid.figures[use.anchor, c])]
    across = _matched({c: grid.column_labels(c) for c in paying}, sheet.rows[:20])
    if min(len(down), len(across)) < 2 or use_table_of(sheet):
        return None
    products, industries, made = list(down), list(across), list(down.values())
    supply = grid_of(sheet)
    height, width = supply.figures.shape
    if max(made) >= height or max(across.values()) >= width:
        return None
    supply = replace(supply, label_rows=range(max(min(made) - MOST_TIERS, 0), min(made)))
    rest = [column for column in range(width) if column not in across.values()]
    supplies = {c: kind for c, kind in _columns(supply, made, rest, SUPPLIES).items() if kind}
    uses = _columns(grid, products, [c for c in use.columns if c > industries[-1]], USES)
    uses = {column: kind for column, kind in uses.items() if kind and kind != "imports"}
    costs = {row: kind for row, kind in _costs(use, products, industries, uses).items() if kind}
    used = grid.block(products, [*industries, *uses]).sum(axis=1)
    make = supply.block(made, list(across.values()))
    parts = {c: _sign(kind) * supply.block(made, [c])[:, 0] for c, kind in supplies.items()}
    taxes = {column: parts[column] for column in parts if supplies[column] in OPPOSITE_SUPPLY}
    signs = settled_signs(make.sum(axis=1) + sum(parts.values()) - used, taxes)
    supplies |= {c: OPPOSITE_SUPPLY[supplies[c]] for c, sign in signs.items() if sign < 0}
    unsigned = [c for c in taxes if c not in signs and _supply_sign(supply, made, c)[1]]
    supplied = make.sum(axis=1) + sum(signs.get(c, 1) * part for c, part in parts.items())
    if not supplied.any():
        return None
    gap = float(np.abs(supplied - used).sum() / np.abs(supplied).sum())
    margins = supply.block(made, [c for c in supplies if supplies[c] == "margins"]).sum(axis=1)
    joined = _by_products(make, margins)
    outlay = [
        r for r in costs if r not in _in_value_added(costs) and costs[r] != "imports_by_product"
    ]
    weights = [1] * len(products) + [_sign(costs[row]) for row in outlay]
    excess = make.sum(axis=0) - weights @ grid.block([*products, *outlay], industries)
    blocks = _with_taxes_checked(use, Blocks(grid, products, industries, costs, uses, gap), excess)
    return replace(
        blocks, supply=supply, supplies=supplies, joined=joined, unsigned_supplies=unsigned
    )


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
