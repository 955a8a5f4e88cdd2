"""A key's value, from what a planner types, pastes or slides."""

import math
import re
import tomllib
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from cgeopt.errors import InputError
from cgeopt.messages import Message
from cgeopt.study.tree import parse_assignment
from cgeopt.study.yearly import Series, in_year, tidy
from cgeopt.tables.labels import plain_digits
from cgeopt.tables.numbers import decimal_mark, parse_number


def number(text: str, per_cent: bool = False) -> float:
    """With `per_cent`, 5 means 5%."""
    value = parse_number(text, decimal_mark([text]) or ".")
    if value is None:
        raise InputError(Message("app_field.not_a_number", text=text[:40]))
    return tidy(value / 100 if per_cent and not re.search("[%٪]", text) else value)


def series(text: str, per_cent: bool = False) -> Series:
    """One number; or years and values, in two columns or two rows, as Excel copies them."""
    lines = [line for line in text.splitlines() if line.strip()]
    rows = [
        [
            cell.strip()
            for cell in (re.split("[\t;]", line) if re.search("[\t;]", line) else line.split())
        ]
        for line in lines
    ]
    if len(rows) == 1 == len(rows[0]):
        return number(rows[0][0], per_cent)
    if (len(rows) == 2 and len(rows[0]) > 2) or (len(rows) == 2 and _lie_across(*rows)):
        rows = [list(pair) for pair in zip_longest(*rows, fillvalue="")]
    if rows and all(parse_number(cell) is None for cell in rows[0]):
        rows = rows[1:]  # headings
    mark, by_year = decimal_mark(cell for row in rows for cell in row[1:]) or ".", {}
    for row in rows:
        year, *cells = row
        year, cells = plain_digits(year), [cell for cell in cells if cell]
        values = [parse_number(cell, mark) for cell in cells]
        if not re.fullmatch(r"\d{1,4}", year) or len(values) > 1 or None in values:
            raise InputError(Message("app_field.bad_row", row=" ".join(row)[:60]))
        if str(int(year)) in by_year:
            raise InputError(Message("app_field.year_twice", year=year))
        if values and values[0] is not None:  # a blank year is interpolated
            in_points = per_cent and not re.search("[%٪]", cells[0])
            by_year[str(int(year))] = tidy(values[0] / 100 if in_points else values[0])
    if not by_year:
        raise InputError(Message("app_field.bad_row", row=text.strip()[:60]))
    return by_year


def _lie_across(top: list[str], bottom: list[str]) -> bool:
    """Whether the years of two short rows are side by side. A value can look like a year."""
    across, down = _years_apart(top), _years_apart([top[0], bottom[0]])
    if across and across <= down:
        raise InputError(Message("app_field.which_years"))
    return bool(across and not down)


def _years_apart(cells: list[str]) -> float:
    """Zero, unless the cells could be two years of a study."""
    years = sorted(parse_number(cell) or 0 for cell in cells)
    are_years = len(years) == 2 and all(year > 1300 and year % 1 == 0 for year in years)
    return years[1] - years[0] if are_years and years[1] < years[0] + 100 else 0


def any_value(text: str) -> Any:
    """As after --set."""
    return _plain(parse_assignment(f"value={text}")[1])


def keys(text: str) -> dict[str, Any]:
    """Lines of a study file."""
    try:
        return _plain(tomllib.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(Message("app_field.not_keys", why=str(error))) from None


def _plain(value: Any) -> Any:
    """No key takes a date or an endless number."""
    if isinstance(value, dict):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(Message("app_field.not_a_number", text=str(value)))


def handle(value: Series, after: int | None = None) -> tuple[str, float]:
    """The year by which a slider holds a series, and its value: the last that is not zero."""
    if not isinstance(value, Mapping):
        return "", value
    years = sorted(value, key=int, reverse=True)
    year = next((y for y in years if value[y] and (after is None or int(y) > after)), "")
    return year, value[year or years[0]]


def scaled(value: Series, to: float, after: int | None = None) -> Series:
    """The series in its own shape, with its handle at `to`. Years up to `after` stay."""
    year, now = handle(value, after)
    if not (year and isinstance(value, Mapping)):
        return to
    stays = [y for y in value if after is not None and int(y) <= after]
    return {y: each if y in stays else tidy(each * to / now) for y, each in value.items()}


def with_shares(shares: Mapping[str, Series], use: str, share: Series) -> dict[str, Series]:
    """As `with_share`, in each year that any use states. So all years between sum to 1 too."""
    wanted = {**shares, use: share}
    years = sorted({int(y) for each in wanted.values() if isinstance(each, Mapping) for y in each})
    by_year = {}
    for year in years or [0]:
        now = {name: in_year(each, year) for name, each in wanted.items()}
        by_year[str(year)] = with_share(now, use, min(max(now[use], 0.0), 1.0))
    new = {name: {year: each[name] for year, each in by_year.items()} for name in shares}
    return {n: each if len({*each.values()}) > 1 else max(each.values()) for n, each in new.items()}


def values(value: Series) -> list[float]:
    return list(value.values()) if isinstance(value, Mapping) else [value]


def is_series(value: Any) -> bool:
    by_year = value if isinstance(value, Mapping) else {"0": value}
    return bool(by_year) and all(
        year.isdecimal() and type(each) in (int, float) for year, each in by_year.items()
    )


def with_share(shares: Mapping[str, float], use: str, share: float) -> dict[str, float]:
    """The other uses divide what is left as they did before; if they had none, the next gets it."""
    others = {name: each for name, each in shares.items() if name != use}
    if not any(others.values()):
        others[next(iter(others))] = 1.0
    new = {name: round((1 - share) * w / sum(others.values()), 4) for name, w in others.items()}
    largest = max(new, key=lambda name: others[name])
    new[largest] = round(1 - share - sum(new.values()) + new[largest], 12) + 0.0
    return {name: new.get(name, share) for name in shares}
