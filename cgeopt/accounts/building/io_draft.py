"""A first mapping for an input-output table, or supply and use tables, for a planner to confirm."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import wrap
from typing import Any

import tomlkit

from cgeopt.accounts.building.from_io import sam_from_io
from cgeopt.accounts.building.io_blocks import (
    OPPOSITE_ROW,
    OPPOSITE_SUPPLY,
    Blocks,
    Kinds,
    find_blocks,
)
from cgeopt.accounts.building.io_grid import Grid
from cgeopt.accounts.building.io_mapping import WAGE_SHARE, read_mapping
from cgeopt.accounts.reading.other_tables import InputOutputError, SupplyUseError
from cgeopt.accounts.sam import Sam
from cgeopt.errors import InputError
from cgeopt.files import StrPath, atomic_file
from cgeopt.messages import ENGLISH, Message, Words, lines
from cgeopt.refusals import refusal
from cgeopt.tables.labels import label_key
from cgeopt.tables.sheet import Sheet, TooLargeError, column_letters
from cgeopt.tables.workbook import open_workbook

MAPPING = "mapping.toml"
_NEEDED = ("government", "investment", "exports")


@dataclass(frozen=True)
class _Labels:
    """How a mapping names the rows, or the columns, of one table."""

    tiers: Mapping[int, list[str]]
    kind: str

    def name(self, line: int, tier: int | None = None) -> str:
        """A label that no other line has, or else the line's address."""
        own = self.tiers[line]
        others = {label_key(x) for n, labels in self.tiers.items() if n != line for x in labels}
        for label in sorted(own, key=len, reverse=True) if tier is None else [own[tier]]:
            if label and label_key(label) not in others and ".." not in label:
                return label
        return f"row {line + 1}" if self.kind == "row" else f"column {column_letters(line)}"

    def codes(self, sectors: Sequence[int]) -> list[str]:
        """The sectors' labels, from the first tier that tells most of them apart."""

        def distinct(tier: int) -> int:
            uses = Counter(label_key(labels[tier]) for labels in self.tiers.values())
            return sum(uses[key] == 1 for n in sectors if (key := label_key(self.tiers[n][tier])))

        tier = max(range(len(self.tiers[sectors[0]])), key=distinct)
        uses = Counter(label_key(labels[tier]) for labels in self.tiers.values())
        own = [self.tiers[line][tier] for line in sectors]
        pairs = zip(sectors, own, strict=True)
        return [x if x and uses[label_key(x)] == 1 else self.name(n, tier) for n, x in pairs]

    def by_key(self, kinds: Kinds) -> dict[str, list[str]]:
        keys = dict.fromkeys(kinds.values())
        return {key: [self.name(n) for n, kind in kinds.items() if kind == key] for key in keys}


def sam_in_place_of(
    fault: InputError,
    path: StrPath,
    folder: StrPath,
    sheet: str | None,
    language: str = ENGLISH,
    wage_share: float | None = None,
) -> Sam:
    """The SAM of a file that was refused as one, by the mapping in `folder`. Else raises `fault`.

    A folder with no mapping gets a draft, which stays even if it fails, so as to be corrected.
    """
    mapping = Path(folder, MAPPING)
    named = isinstance(fault, InputOutputError | SupplyUseError)
    said: list[str] = [Message("sam_io.mapping_used", mapping=mapping)]
    if not (named and mapping.exists()):
        sheets, found = _search(path, sheet)
        # A SAM with a mistake in it must not pass for such a table.
        if not (found := [blocks for blocks in found if named or blocks.is_certain]):
            if not named:
                raise fault
            raise InputError(lines([fault.args[0], Message("sam_io.no_blocks")]))
    if wage_share is not None and not 0 < wage_share < 1:
        raise refusal("sam_roles.wage_share_range", share=wage_share)
    if not mapping.exists():
        blocks = min(reversed(found), key=lambda each: each.doubt)  # later sheets are later years
        doubts = list(_doubts(blocks, found))
        text = _text(_keys(blocks, sheets, wage_share or WAGE_SHARE), doubts, Words(language))
        with atomic_file(mapping, [path]) as draft:
            draft.write_text(text, encoding="utf-8")
        said = [
            Message("sam_io.drafted", source=blocks.grid.sheet.source, mapping=mapping),
            *doubts,
        ]
    if wage_share is not None:
        plan, _ = read_mapping(mapping)
        if plan.rows.wages:
            raise refusal("sam_io.has_wages", path)
        if plan.wage_share != wage_share:
            raise refusal("sam_io.other_wage_share", mapping)
    try:
        sam = sam_from_io(path, mapping)
    except InputError as error:
        raise InputError(lines([*said, error.args[0], Message("sam_io.correct_it")])) from None
    return replace(sam, notes=(*said, Message("sam_io.build_again"), *sam.notes))


def _search(path: StrPath, sheet: str | None) -> tuple[list[Sheet], list[Blocks]]:
    book, sheets = open_workbook(path), []
    for name in book.names:
        with suppress(TooLargeError):
            sheets.append(book.sheet(name))
    found = find_blocks(sheets if sheet is None else [book.sheet(sheet)], sheets)
    if sheet is not None and not found:  # it may be the supply table that was named
        found = [blocks for blocks in find_blocks(sheets, [book.sheet(sheet)]) if blocks.supply]
    return sheets, found


def _doubts(blocks: Blocks, found: Sequence[Blocks]) -> Iterator[str]:
    grid = blocks.grid
    if others := [other.grid.sheet.name for other in found if other is not blocks]:
        yield Message("sam_io.other_sheets", names=others)
    for pair in blocks.joined.items():
        guest, host = (max(grid.row_labels(blocks.products[place]), key=len) for place in pair)
        yield Message("sam_io.joined", guest=guest, host=host)
    for row in blocks.guessed_rows:
        name = " ".join(grid.row_labels(row)).strip()
        yield Message("warning.io_guess", name=name, key=f"rows.{blocks.costs[row]}")
    for column in blocks.guessed_columns:
        name = grid.heading(column).strip()
        yield Message("warning.io_guess", name=name, key=f"columns.{blocks.uses[column]}")
    for row in blocks.moved_rows:
        key = f"rows.{blocks.costs[row]}"
        yield Message("warning.io_on_products", name=grid.row_heading(row), key=key)
    for row in blocks.unsigned_rows:
        kind, name = blocks.costs[row], grid.row_heading(row)
        other = f"rows.{OPPOSITE_ROW[kind]}"
        yield Message("warning.io_sign", name=name, key=f"rows.{kind}", other=other)
    if blocks.supply:
        for column in blocks.unsigned_supplies:
            kind, name = blocks.supplies[column], blocks.supply.heading(column).strip()
            other = f"supply.{OPPOSITE_SUPPLY[kind]}"
            yield Message("warning.io_sign", name=name, key=f"supply.{kind}", other=other)
    if blocks.unmet_total is not None:
        yield Message("warning.io_total", name=grid.row_heading(blocks.unmet_total))


def _columns_of(grid: Grid) -> _Labels:
    return _Labels({c: grid.column_labels(c) for c in range(grid.figures.shape[1])}, "column")


def _keys(blocks: Blocks, sheets: Sequence[Sheet], wage_share: float) -> dict[str, Any]:
    grid, lines_used = blocks.grid, [*blocks.products, *blocks.costs, *blocks.unused_rows]
    # Products that recur as imports are named by address, and the first block keeps the labels.
    own = {tuple(grid.row_labels(row)) for row in blocks.products}
    table = {r: grid.row_labels(r) for r in range(min(lines_used), max(lines_used) + 1)}
    first = {r: x for r, x in table.items() if r in blocks.products or tuple(x) not in own}
    across = _columns_of(grid)
    rows, columns = _Labels(table, "row").by_key(blocks.costs), across.by_key(blocks.uses)
    codes = _Labels(first, "row").codes(blocks.products)
    headings = across.codes(blocks.industries)
    products = _entries(codes, [table[row] for row in blocks.products], sheets)
    keys: dict[str, Any] = {"format": 1, "unit": "", "sheet": grid.sheet.name}
    if "wages" not in rows:
        keys["wage_share"] = wage_share
    unsure = {*blocks.guessed_rows, *blocks.unsigned_rows, *blocks.moved_rows, *blocks.unused_rows}
    guessed = [*map(_Labels(table, "row").name, sorted(unsure))]
    if blocks.supply:
        guessed += map(_columns_of(blocks.supply).name, blocks.unsigned_supplies)
    if guessed := [*guessed, *map(across.name, blocks.guessed_columns)]:
        keys["guessed"] = guessed
    buyers = columns.pop("households", [])
    keys |= {"rows": rows, "columns": {key: [] for key in _NEEDED} | columns}
    if blocks.imports_are_negative:
        keys["columns"]["imports_are_negative"] = True
    if blocks.exports_are_net:
        keys["columns"]["exports_are_net"] = True
    keys["households"] = {"households": {"columns": buyers}}
    if blocks.supply:
        supplies = _columns_of(blocks.supply).by_key(blocks.supplies)
        keys["supply"] = {"sheet": blocks.supply.sheet.name, **supplies}
        industries = _entries(headings, list(map(grid.column_labels, blocks.industries)), sheets)
        names = list(products)
        for guest, host in blocks.joined.items():
            entry = products[names[host]]
            held = entry["codes"] if isinstance(entry["codes"], list) else [entry["codes"]]
            entry["codes"] = [*held, products.pop(names[guest])["codes"]]
        return keys | {"sectors": industries, "products": products}
    for entry, heading in zip(products.values(), headings, strict=True):
        if label_key(heading) != label_key(entry["codes"]):
            entry["columns"] = heading
    return keys | {"sectors": products}


def _entries(
    codes: Sequence[str], labels: Sequence[list[str]], sheets: Sequence[Sheet]
) -> dict[str, dict[str, Any]]:
    """Each sector under a short name, with the longest words that the workbook has for it."""
    entries: dict[str, dict[str, Any]] = {}
    described = [
        max((x for x in own if re.search(r"[^\W\d_]{4}", x)), key=len, default="") for own in labels
    ]
    if not any(described):
        described = _glossary(codes, sheets)
    for number, (code, own, label) in enumerate(zip(codes, labels, described, strict=True), 1):
        name = re.sub(r"\W+", "_", next(filter(None, own), "")).strip("_")[:30]
        if not name or label_key(name) in map(label_key, entries):
            name = f"{name}_{number}"
        entries[name] = {"codes": code}
        if label:
            entries[name]["label_fa" if re.search("[\u0600-\u06ff]", label) else "label"] = label
    return entries


def _glossary(codes: Sequence[str], sheets: Sequence[Sheet]) -> list[str]:
    """The words beside each code, where a sheet lists them."""
    for sheet in sheets:
        filled = ([cell for cell in row if cell != ""] for row in sheet.rows)
        listed = {label_key(row[0]): row[1] for row in filled if 1 < len(row) < 5}
        words = [str(listed.get(label_key(code), "")).strip() for code in codes]
        if all(re.search(r"[^\W\d_]", text) for text in words):
            return words
    return [""] * len(codes)


def _text(keys: Mapping[str, Any], doubts: Sequence[str], words: Words) -> str:
    def comment(text: str) -> str:
        plain = re.sub(r"[\x00-\x1f\x7f]", " ", words.text(text))
        return "".join(f"# {line}\n" for line in wrap(plain, 98))

    def written(value: Any) -> Any:
        if not isinstance(value, dict):
            return value[0] if isinstance(value, list) and len(value) == 1 else value
        (table := tomlkit.inline_table()).update({k: written(v) for k, v in value.items()})
        return table

    remarks = {
        "wage_share": Message("sam_io.on_wage_share"),
        "guessed": Message("sam_io.on_guessed"),
        "rows": Message("sam_io.on_rows"),
        "columns": Message("sam_io.on_columns"),
        "sectors": Message("sam_io.on_sectors"),
    }
    text = "".join(
        map(comment, [Message("sam_io.on_draft"), *doubts, Message("sam_io.build_again")])
    )
    for key, value in keys.items():
        table = isinstance(value, dict)
        content = {name: written(item) for name, item in value.items()} if table else {key: value}
        text += "\n" * table + comment(remarks.get(key, "")) + f"[{key}]\n" * table
        text += tomlkit.dumps(content)
    return text
