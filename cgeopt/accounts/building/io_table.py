"""Finds a mapping's rows and columns in an input-output table, and reads its flows."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgeopt.accounts.building.io_mapping import IoMapping, Product
from cgeopt.accounts.raw_sam import line_name
from cgeopt.errors import InputError
from cgeopt.messages import did_you_mean
from cgeopt.refusals import refusal
from cgeopt.tables.labels import label_key
from cgeopt.tables.numbers import parse_number
from cgeopt.tables.sheet import Sheet, column_letters, column_number

Array = NDArray[np.float64]
Positions = NDArray[np.intp]

_OTHER_USERS = {"government": "government", "investment": "investment", "world": "exports"}
_OF_PRODUCERS = ("wages", "surplus", "value_added", "depreciation", "production_taxes", "subsidies")
_LABEL_LINES = 40  # labels are looked for in this many rows and columns


@dataclass(frozen=True)
class SupplyTable:
    """For each product: who makes it, and what lies between its basic and its purchasers' price."""

    make: Array
    taxes: Array
    margins: Array  # negative for the products that earn them


@dataclass(frozen=True)
class IoTable:
    """The table's flows in the SAM's unit, before any are added up.

    Uses have a row for each of the table's products and a last row for imports by user. Final
    uses have a column for each of its households, and then for each other final user.
    """

    codes: Sequence[str]
    activity_codes: Sequence[str]
    intermediate: Array
    final: Array
    final_taxes: Array
    imports: Array
    stocks: Array
    costs: Mapping[str, Array]  # by key of [rows], for each activity
    sectors: Mapping[str, Positions]  # which of the table's activities each sector holds
    goods: Mapping[str, Positions]  # and which of its products each commodity holds
    households: Mapping[str, Positions]
    other_users: Mapping[str, Positions]  # by the account that pays
    factors: Mapping[str, tuple[Positions, Positions]]  # the activities that pay, and who is paid
    income_groups: Sequence[Positions]
    supply: SupplyTable | None = None
    unused: Sequence[
        tuple[str, float]
    ] = ()  # rows with unread figures under final users, and their sum

    @property
    def household_count(self) -> int:
        return sum(map(len, self.households.values()))


class _Axis:
    """The labels of the rows or of the columns, which may stand in several lines."""

    def __init__(self, sheet: Sheet, kind: str, codes: Iterable[str], mapping: str) -> None:
        self.sheet, self.kind, self.mapping = sheet, kind, mapping
        if kind == "column":
            lines = sheet.rows[:_LABEL_LINES]
        else:
            lines = [[row[c] for row in sheet.rows] for c in range(min(sheet.width, _LABEL_LINES))]
        self.lines = [[label_key(cell) for cell in line] for line in lines]
        wanted = {label_key(end) for code in codes for end in code.split("..")}
        matches = [len(wanted.intersection(line)) for line in self.lines]
        if not any(matches):
            raise self.fault(f"sam_io.no_code_in_{kind}s", codes=sorted(wanted))
        self.main = matches.index(max(matches))
        self.first = next(i for i, key in enumerate(self.lines[self.main]) if key in wanted)
        self._again = self._second_table(wanted)
        self._taken: dict[int, str] = {}

    def _second_table(self, wanted: set[str]) -> int:
        """Where all the codes start to come again, as in a table of coefficients."""
        line = self.lines[self.main]
        present = wanted.intersection(line)
        last = max(map(line.index, present))
        later = [at for at in range(last + 1, len(line)) if line[at] in present]
        return later[0] if len({line[at] for at in later}) == len(present) > 1 else len(line)

    def fault(self, message: str, **facts: Any) -> InputError:
        return refusal(message, self.sheet.source, mapping=self.mapping, **facts)

    def index_labels(self, other: "_Axis") -> None:
        """Labels stand before the first sector of the other axis; beyond it are numbers."""
        self._places: dict[str, list[tuple[int, int]]] = defaultdict(list)
        for number, line in enumerate(self.lines[: max(other.first, self.main + 1)]):
            for position, key in enumerate(line):
                if key and position != other.main:
                    self._places[key].append((number, position))

    def name(self, position: int, line: int | None = None) -> str:
        line = self.main if line is None else line
        return self.sheet.label(*((line, position) if self.kind == "column" else (position, line)))

    def find(self, labels: Iterable[str], key: str) -> list[int]:
        found: list[int] = []
        for label in labels:
            start, dots, end = label.partition("..")
            if not dots or label_key(label) in self._places:
                found.append(self._place(label, key)[1])
                continue
            (line, first), (_, last) = self._place(start, key), self._place(end, key)
            if last < first:
                raise self.fault(
                    "sam_io.range_reversed", key=key, label=label, end=end, start=start
                )
            found += [at for at in range(first, last + 1) if self.lines[line][at]]
        return found

    def take(self, labels: Iterable[str], key: str) -> list[int]:
        """Find labels that no other key may have, since their flows would count twice."""
        found = self.find(labels, key)
        for position in found:
            if position in self._taken:
                facts = {"line": self._address(position), "name": self.name(position), "key": key}
                raise self.fault("sam_io.counted_twice", first=self._taken[position], **facts)
            self._taken[position] = key
        return found

    def untaken(self, labels: Iterable[str]) -> list[int]:
        """Where those of the labels stand that are on this axis, and that no key has."""
        found = []
        for label in labels:
            with suppress(InputError):
                found.append(self._place(label, "")[1])
        return [position for position in found if position not in self._taken]

    def label(self, position: int) -> str:
        """The longest of a line's labels, for one that need not have a code."""
        lines = {line for each in self._places.values() for line, at in each if at == position}
        names = (self.name(position, line) for line in sorted(lines))
        return max(names, key=len, default="") or self._address(position)

    def among(self, labels: Iterable[str], key: str, pool: list[int], what: str) -> Positions:
        """Where each of these labels stands in `pool`."""
        found = list(dict.fromkeys(self.find(labels, key)))
        if strays := [self.name(position) for position in found if position not in pool]:
            raise self.fault(f"sam_io.in_no_{what}", key=key, names=strays)
        return np.array([pool.index(position) for position in found], dtype=np.intp)

    def _place(self, label: str, key: str) -> tuple[int, int]:
        places = self._places.get(label_key(label), [])
        places = [place for place in places if place[1] < self._again] or places
        places = [place for place in places if place[0] == self.main] or places
        if not places and (position := self._addressed(label)) is not None:
            return self.main, position
        if not places:
            known = [self.name(at, line) for each in self._places.values() for line, at in each]
            hint = did_you_mean(label, known)
            raise self.fault(f"sam_io.no_such_{self.kind}", key=key, label=label, hint=hint)
        if len(positions := sorted({position for _, position in places})) > 1:
            one, other = map(self._address, positions[:2])
            raise self.fault("sam_io.label_twice", label=label, one=one, other=other, key=key)
        return places[0]

    def _addressed(self, label: str) -> int | None:
        """The line that "row 12" or "column AB" means."""
        form = r"row ([1-9]\d{0,6})" if self.kind == "row" else "column ([A-Z]{1,3})"
        if not (found := re.fullmatch(form, label)):
            return None
        position = int(found[1]) - 1 if self.kind == "row" else column_number(found[1])
        return position if position < len(self.lines[self.main]) else None

    def first_like(self, other: "_Axis", positions: Iterable[int], key: str) -> list[int]:
        """The lines that bear the same labels as another table's. A later total may too."""
        names = map(other.name, positions)
        line = self.lines[self.main]
        return [
            line.index(k) if (k := label_key(n)) in line else self._place(n, key)[1] for n in names
        ]

    def _address(self, position: int) -> str:
        shown = position + 1 if self.kind == "row" else column_letters(position)
        return line_name(self.kind, shown)


def _axes(sheet: Sheet, rows: Iterable[str], columns: Iterable[str], source: str) -> list[_Axis]:
    down, across = _Axis(sheet, "row", rows, source), _Axis(sheet, "column", columns, source)
    down.index_labels(across)
    across.index_labels(down)
    return [down, across]


def read_table(
    sheet: Sheet, mapping: IoMapping, source: str, supply: Sheet | None = None
) -> IoTable:
    """The flows that the mapping names. `source` is how a message names the mapping."""
    sectors = mapping.sectors.values()
    codes = (code for one in (mapping.products or mapping.sectors).values() for code in one.codes)
    down, across = _axes(sheet, codes, (c for s in sectors for c in s.columns or s.codes), source)
    if supply:
        products, goods = _members(down, mapping.products, "products")
        activities, members = _members(across, mapping.sectors, "sectors")
    else:
        products, activities, members = _sectors(mapping, down, across)
        goods = members
    makers, made = (across, activities) if supply else (down, products)
    bought_by = {
        name: across.take(household.columns, f"households.{name}.columns")
        for name, household in mapping.households.items()
    }
    households = [column for columns in bought_by.values() for column in columns]
    rows = {key: down.take(labels, f"rows.{key}") for key, labels in mapping.rows}
    listed = ((key, labels) for key, labels in mapping.columns if isinstance(labels, list))
    columns = {key: across.take(labels, f"columns.{key}") for key, labels in listed}

    def flows(from_rows: Sequence[int], to_columns: Sequence[int]) -> Array:
        return sheet.numbers(from_rows, to_columns) / mapping.divide_by

    def uses(users: Sequence[int]) -> Array:
        return np.vstack([flows(products, users), flows(rows["imports"], users).sum(axis=0)])

    def net_taxes(users: Sequence[int]) -> Array:
        paid, got = (flows(rows[key], users) for key in ("product_taxes", "product_subsidies"))
        return paid.sum(axis=0) - got.sum(axis=0)

    def places(groups: Mapping[str, list[int]]) -> dict[str, Positions]:
        return {name: np.array([*map(users.index, found)]) for name, found in groups.items()}

    others = {account: columns[key] for account, key in _OTHER_USERS.items()}
    users = households + [column for found in others.values() for column in found]
    taxes = net_taxes(users)
    # Stock changes are a residual, and so cannot bear a tax; fixed investment bears theirs.
    on_stocks = net_taxes(columns["stocks"]).sum()
    taxes[users.index(others["investment"][0])] += on_stocks
    sign = -1 if mapping.columns.imports_are_negative else 1
    imports = sign * flows(products, columns["imports"]).sum(axis=1)
    if under_output := rows.pop("imports_by_product"):
        imports = imports if supply else imports + flows(under_output, activities).sum(axis=0)
    final = uses(users)
    if mapping.columns.exports_are_net:
        abroad = places(others)["world"]
        net = final[:-1, abroad].sum(axis=1)
        final[:-1, abroad] = 0
        final[:-1, abroad[0]] = net.clip(min=0)
        imports = imports - net.clip(max=0)
    costs = {key: flows(found, activities).sum(axis=0) for key, found in rows.items()}
    costs["product_taxes"] -= costs.pop("product_subsidies")
    costs["production_taxes"] -= costs.pop("subsidies")
    unread = [*(row for key in _OF_PRODUCERS for row in rows[key]), *down.untaken(mapping.guessed)]
    unused = []
    for row in unread:
        cells = (sheet.rows[row][column] for column in [*users, *columns["stocks"]])
        if any(figures := [parse_number(cell, sheet.decimal) or 0.0 for cell in cells]):
            unused.append((down.label(row), sum(figures)))
    table = IoTable(
        codes=[down.name(row) for row in products],
        activity_codes=[makers.name(line) for line in made],
        intermediate=uses(activities),
        final=final,
        final_taxes=taxes,
        imports=imports,
        stocks=uses(columns["stocks"]).sum(axis=1),
        costs=costs,
        unused=unused,
        sectors=members,
        goods=goods,
        households=places(bought_by),
        other_users=places(others),
        factors={
            name: (
                makers.among(factor.surplus_of, f"factors.{name}.surplus_of", made, "sector"),
                across.among(factor.paid_to, f"factors.{name}.paid_to", households, "household"),
            )
            for name, factor in mapping.factors.items()
        },
        income_groups=[
            across.among(labels, "income_elasticities.across", households, "household")
            for labels in mapping.income_elasticities.across
        ],
    )
    if not (supply and mapping.supply):
        return table
    stub, header = _axes(supply, table.codes, table.activity_codes, source)
    lines = stub.first_like(down, products, "products")

    def column(key: str) -> Array:
        found = header.take(getattr(mapping.supply, key), f"supply.{key}")
        return supply.numbers(lines, found).sum(axis=1) / mapping.divide_by

    make = supply.numbers(lines, header.first_like(across, activities, "sectors"))
    net = column("taxes") - column("subsidies")
    supplied = SupplyTable(make / mapping.divide_by, net, column("margins"))
    return replace(table, imports=imports + column("imports"), supply=supplied)


def _members(
    axis: _Axis, groups: Mapping[str, Product], table: str
) -> tuple[list[int], dict[str, Positions]]:
    """The lines that the groups name, and which of them each group holds."""
    lines: list[int] = []
    members = {}
    for name, group in groups.items():
        found = axis.take(getattr(group, "columns", None) or group.codes, f"{table}.{name}.codes")
        members[name] = np.arange(len(lines), len(lines) + len(found))
        lines += found
    return lines, members


def _sectors(
    mapping: IoMapping, down: _Axis, across: _Axis
) -> tuple[list[int], list[int], dict[str, Positions]]:
    """The products' rows, their activities' columns in the same order, and each sector's share."""
    products: list[int] = []
    activities: list[int] = []
    members = {}
    for name, sector in mapping.sectors.items():
        key = f"sectors.{name}"
        rows = down.take(sector.codes, f"{key}.codes")
        labels = sector.columns or [down.name(row) for row in rows]
        columns = across.take(labels, f"{key}.columns" if sector.columns else f"{key}.codes")
        if len(rows) != len(columns):
            raise down.fault(
                "sam_io.rows_and_columns", key=key, rows=len(rows), columns=len(columns)
            )
        members[name] = np.arange(len(products), len(products) + len(rows))
        products += rows
        activities += columns
    return products, activities, members
