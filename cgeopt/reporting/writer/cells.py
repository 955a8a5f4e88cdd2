"""A table as rows of cells, each with its text, its look and the room that it needs."""

import datetime
import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import compress, groupby
from typing import Any

import numpy as np
import pandas as pd

from cgeopt.messages import Words
from cgeopt.reporting.blocks import Table
from cgeopt.reporting.writer import style
from cgeopt.reporting.writer.text import (
    cell_format,
    displayed,
    fitting_format,
    padded,
    printable,
    text_width,
)

_BODY = {"bottom": 1, "bottom_color": style.RULE}
_HEADER = {"bold": True, "font_color": style.WHITE, "bg_color": style.NAVY, "valign": "bottom"}
_SECTION = {"bold": True, "font_color": style.NAVY, "bg_color": style.TINT}
_WIDEST_TEXT = 330
_WIDEST_HEADER = 125
PADDING = 16  # pixels of a cell that its text cannot use


@dataclass(slots=True)
class Cell:
    value: str | float
    look: dict[str, Any]
    span: int = 1
    is_header: bool = False

    @property
    def stretch(self) -> float:
        """How much wider than Calibri its font is. A reading order marks a right-to-left sheet."""
        return 1.25 if "reading_order" in self.look else 1.0

    @property
    def width(self) -> float:
        """Pixels that its column should have. Text beyond them wraps; a number cannot."""
        bold = self.look.get("bold", False)
        if not isinstance(self.value, str):
            shown = displayed(self.value, self.look["num_format"])
            return text_width(shown, bold=bold) * self.stretch + PADDING + 4
        whole = text_width(self.value, bold=bold) * self.stretch
        if self.is_header:
            word = max((text_width(word, bold=bold) for word in self.value.split()), default=0)
            whole = max(min(whole, max(whole / 2.4, 70), _WIDEST_HEADER), word * self.stretch)
        return min(whole, _WIDEST_TEXT) + PADDING + 1


@dataclass
class Cells:
    header: list[list[Cell]]
    body: list[list[Cell]]
    columns: int
    ends_in_text: bool  # so its last column may run on to the edge of the page


def lay_out(table: Table, words: Words) -> Cells:
    data = table.data
    columns = [[_plain(value, words) for value in column.tolist()] for _, column in data.items()]
    is_text = [all(isinstance(v, str) for v in column) and any(column) for column in columns]
    stub = [str(data.index.names[-1] or "")] * table.index
    stub += [words("writer.unit")] * bool(table.row_units)
    width = len(stub) + len(columns)
    header = _header(table, stub, is_text, words) if table.header else []
    body = list(_body(table, columns, is_text, width, words))
    return Cells(header, body, width, any(is_text[-1:]))


def _plain(value: Any, words: Words) -> str | float:
    if isinstance(value, bool | np.bool_):
        return words("writer.yes" if value else "writer.no")
    if isinstance(value, int | float | np.number):
        number = float(value)
        if math.isfinite(number):
            return number
        return "" if math.isnan(number) else "∞" if number > 0 else "-∞"
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else printable(value)


def _label(key: Hashable, words: Words) -> str:
    label = _plain(key[-1] if isinstance(key, tuple) else key, words)
    return label if isinstance(label, str) else words.digits(f"{label:.10g}")


def _side(is_text: bool, words: Words) -> dict[str, Any]:
    """Text starts at the reader's side, and numbers end at the right in every language."""
    if words.right_to_left:
        return {"align": "right", "reading_order": 2, "text_wrap": True, "indent": 1}
    return {"align": "left" if is_text else "right", "text_wrap": True, "indent": 1}


def _header(table: Table, stub: list[str], is_text: list[bool], words: Words) -> list[list[Cell]]:
    keys = list(table.data.columns)
    names = [Cell(printable(name), _HEADER | _side(True, words), is_header=True) for name in stub]
    for key, text in zip(keys, is_text, strict=True):
        unit = f"\n({printable(table.units[key])})" if table.units.get(key) else ""
        look = _HEADER | _side(text, words)
        names.append(Cell(_label(key, words) + unit, look, is_header=True))
    if table.data.columns.nlevels == 1:
        return [names]
    look = _HEADER | _side(True, words) | {"align": "center", "indent": 0}
    look |= {"left": 1, "bottom": 1, "border_color": style.WHITE}
    spans = [Cell("", _HEADER) for _ in stub]
    for name, group in groupby(key[0] for key in keys):
        label = _label(name, words)
        spans.append(Cell(label, look if label else _HEADER, len(list(group)), is_header=True))
    return [spans, names]


def _body(
    table: Table, columns: list[list[str | float]], is_text: list[bool], width: int, words: Words
) -> Iterator[list[Cell]]:
    codes = []
    for key, column in zip(table.data.columns, columns, strict=True):
        given = table.formats if isinstance(table.formats, str) else table.formats.get(key, "")
        codes.append(given or fitting_format(x for x in column if not isinstance(x, str)))
    shaded = [bool(table.heat) and key not in table.unshaded for key in table.data.columns]
    numbers = [v for column in compress(columns, shaded) for v in column if not isinstance(v, str)]
    low, high = min(numbers, default=0.0), max(numbers, default=0.0)
    section = None
    for position, key in enumerate(table.data.index):
        if isinstance(key, tuple) and key[0] != section:
            section = key[0]
            yield [Cell(_label(section, words), _SECTION | _side(True, words), width)]
        look = _row_look(table, key)
        stub = [_label(key, words)] * table.index
        stub += [printable(table.row_units.get(key, ""))] * bool(table.row_units)
        term = {} if table.header else {"bold": True, "font_color": style.NAVY}
        row = [Cell(label, look | term | _side(True, words)) for label in stub]
        for column, code, text, heat in zip(columns, codes, is_text, shaded, strict=True):
            value = column[position]
            if isinstance(value, str):
                # A formula, or a line to copy into a study, keeps its own direction.
                latin = {"reading_order": 1} if words.right_to_left and value.isascii() else {}
                row.append(Cell(value, look | _side(text, words) | latin))
                continue
            shown = padded(cell_format(value, table.row_formats.get(key, code)))
            number = look | {"align": "right", "num_format": shown}
            if words.right_to_left:
                number["reading_order"] = 1  # keeps the minus on the left
            if heat:
                number["bg_color"] = _shade(value, low, high, table.heat)
            row.append(Cell(value, number))
        yield row


def _row_look(table: Table, key: Hashable) -> dict[str, Any]:
    look: dict[str, Any] = dict(_BODY)
    if key in table.bold_rows:
        look["bold"] = True
    if key in table.flagged_rows:
        look |= {"font_color": style.RED, "bg_color": style.RED_TINT}
    return look


def _shade(value: float, low: float, high: float, heat: str) -> str:
    """One of a few dozen shades, since a workbook can hold only so many formats."""
    if heat == "sign":
        colour = style.HEAT_HIGH if value > 0 else style.HEAT_LOW
        share = abs(value) / max(abs(low), abs(high), 1e-9)
    else:
        colour, share = style.HEAT_HIGH, (value - low) / ((high - low) or 1)
    return style.blend(colour, round(share * 24) / 24)
