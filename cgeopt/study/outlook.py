"""Series that a study takes from spreadsheets. They are read once, into plain tables by year."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from cgeopt.errors import InputError
from cgeopt.fund.rules import RULES
from cgeopt.messages import Message, at, did_you_mean
from cgeopt.study.columns import (
    Column,
    Place,
    dotted_headings,
    find_heading,
    has_figures,
    read_column,
    year_column,
)
from cgeopt.study.fiscal import Budget
from cgeopt.study.keys import Key, study_keys
from cgeopt.study.settings import OUTLOOK_SHEET, YEARS_TO_RULES, Outlook, Settings, Years
from cgeopt.study.tree import beside, split_key, value_at, with_keys
from cgeopt.study.yearly import Between, as_path, declined, in_year, with_history
from cgeopt.tables.numbers import parse_number
from cgeopt.tables.sheet import Sheet, address, column_letters
from cgeopt.tables.workbook import Workbook, open_workbook
from cgeopt.validation import Section, keys_of, validate

RATES = (
    "economy.gdp_growth",
    "economy.population_growth",
    *(f"budget.{k}" for k in keys_of(Budget)),
)
# The columns of a new Outlook sheet.
SERIES = (*RATES[:2], "oil.price", "oil.production", "oil.windfall_gdp_share", *RATES[2:])
OIL_RATIOS = ("oil.price", "oil.production")  # the sector model divides by the base year's
_JUMP = 1.25
_HIGH_RATE = 0.1  # a usual rate or tax change above it is more likely a per cent with no sign

Parts = tuple[str, ...]


class _Reference(Section):
    column: str
    file: str | None = None
    sheet: str | None = None


class Origin(NamedTuple):
    """Where a key's figures were read."""

    file: Path
    source: str
    column: str
    figures: Mapping[str, float]
    before: float | None = None  # the study's own figure that they follow, if they start late


@dataclass(frozen=True)
class Forecast:
    """What a study took from spreadsheets."""

    outlook: Outlook = field(default_factory=Outlook)
    origins: Mapping[Parts, Origin] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    opened: tuple[Path, ...] = ()  # also the files whose columns were empty or overruled

    @property
    def files(self) -> list[Path]:
        return list(dict.fromkeys(origin.file for origin in self.origins.values()))

    def notes(self, settings: Settings) -> Iterator[str]:
        """Which keys come from where, and the doubts about them."""
        series: dict[str, list[Message]] = {}
        for parts, (_, source, column, figures, before) in self.origins.items():
            key, years = ".".join(parts), list(map(int, figures))
            facts = {"key": key, "column": column, "first": years[0], "last": years[-1]}
            series.setdefault(source, []).append(Message("forecast.series", **facts))
            common, then = ".".join(_in_common(parts)), next(iter(figures.values()))
            if before is not None:
                # A jump may come from another unit, or from oil with and without gas.
                jumps = common in OIL_RATIOS and not before / _JUMP <= then <= before * _JUMP
                said = "warning.column_jumps" if jumps else "forecast.earlier_years"
                yield Message(said, source=source, before=before, then=then, **facts)
            elif years[0] > (needed := _first_needed(common, settings)):
                yield Message("warning.late_column", source=source, needed=needed, **facts)
            usual = median([abs(value) for value in figures.values() if value] or [0])
            if key in RATES and usual >= _HIGH_RATE:
                yield Message("warning.high_rates", source=source, usual=usual, **facts)
        yield from (Message("forecast.read", source=s, series=each) for s, each in series.items())
        yield from self.remarks


def _in_common(parts: Parts) -> Parts:
    """The study's key that a scenario's stands in for."""
    return parts[2:] if parts[0] == "scenarios" else parts


def _first_needed(key: str, settings: Settings) -> float:
    if key.startswith(("economy.", "budget.")):
        return settings.years.base + 1
    if key.startswith("shocks."):  # it has a first year of its own
        return inf
    return (
        settings.years.base
        if key in OIL_RATIOS and settings.oil.is_sector
        else settings.first_oil_year
    )


def _first_oil_year(keys: Mapping[str, Any], base: int, *scenario: str) -> int:
    stated = (value_at(keys, *scenario, "oil", "first_year"), value_at(keys, "oil", "first_year"))
    return next((year for year in stated if isinstance(year, int)), base + YEARS_TO_RULES)


def _with_oil_history(keys: Mapping[str, Any], stated: dict[str, Any]) -> Iterator[Message]:
    """In a sector, a changed price is a new forecast. Were the base year's price to change with
    it, a lower price would remove the fall since then, and so improve the outlook."""
    base = value_at(keys, "years", "base")
    sectors = all(value_at(each, "oil", "model") == "sector" for each in (keys, stated))
    if not (sectors and isinstance(base, int) and base == value_at(stated, "years", "base")):
        return
    for name in ("price", "production"):
        old, new = value_at(keys, "oil", name), value_at(stated, "oil", name)
        with suppress(ValueError, TypeError):  # what is no series is refused later, with its key
            after = max(_first_oil_year(stated, base) - 1, base)
            first = (as_path(new).years or (after + 1,))[0] if new != old else base
            if first > base:
                if name == "production" and not value_at(keys, "oil", "reserves"):
                    old = declined(old, value_at(keys, "oil", "decline"), base, after)
                stated["oil"][name] = with_history(old, new, base, after)
                yield Message("forecast.changed_from", key=f"oil.{name}", first=first)


def with_forecast(
    keys: Mapping[str, Any],
    changes: Mapping[str, Any],
    study: Path,
    source: str,
    earlier: Forecast,
) -> tuple[dict[str, Any], Forecast]:
    """The keys with `changes` and with each column as a table by year. Changes win over columns."""
    of_oil = {
        key: new for key, new in changes.items() if ".".join(split_key(key)[:2]) in OIL_RATIOS
    }
    if of_oil and not changes.keys() & {"oil", "oil.model", "years", "years.base"}:
        # A sector's earlier years may come from a column, which must then be read first.
        rest = {key: new for key, new in changes.items() if key not in of_oil}
        with suppress(InputError):  # the change may replace a faulty column
            read, forecast = _with_columns(keys, rest, study, source, earlier)
            if value_at(read, "oil", "model") == "sector":
                keys, changes, earlier = read, of_oil, forecast
    return _with_columns(keys, changes, study, source, earlier)


def _with_columns(
    keys: Mapping[str, Any],
    changes: Mapping[str, Any],
    study: Path,
    source: str,
    earlier: Forecast,
) -> tuple[dict[str, Any], Forecast]:
    # A change to one year of a series must wait until the series is there.
    of_years = {key: value for key, value in changes.items() if _is_of_a_year(key)}
    others = {key: value for key, value in changes.items() if key not in of_years}
    stated, changed = with_keys(keys, others), [tuple(split_key(key)) for key in others]
    named = stated.pop("outlook", None)
    if named is not None and not isinstance(named, Mapping):
        raise InputError(at(source, Message("forecast.not_a_table")))
    outlook = earlier.outlook if named is None else validate(Outlook, named, source, "outlook")
    reader = _Reader(stated, study, source, outlook)
    reader.origins |= {p: each for p, each in earlier.origins.items() if not _within(p, changed)}
    reader.remarks += earlier.remarks
    if named is not None:
        reader.fill_from_outlook(changed)
    stated = reader.resolved(stated, ())
    reader.remarks += _with_oil_history(keys, stated)
    remarks = dict.fromkeys([*reader.remarks, *reader.unused_columns()])
    opened = (*earlier.opened, *reader.books)
    return with_keys(stated, of_years), Forecast(outlook, reader.origins, tuple(remarks), opened)


def _is_of_a_year(key: str) -> bool:
    parts = split_key(key)
    return parts[-1].isdecimal() and parts[:-1] != ["scenarios"]


def _within(parts: Parts, changed: Iterable[Parts]) -> bool:
    return any(parts[: len(each)] == each or each[: len(parts)] == parts for each in changed)


def outlook_in(file: Path) -> Sheet | None:
    """A workbook's Outlook sheet, if it has one with a study's keys for headings."""
    book = open_workbook(file) if file.is_file() else None
    if not (book and len(book.names) > 1 and book.find(OUTLOOK_SHEET)):
        return None
    sheet = book.sheet(OUTLOOK_SHEET)
    return sheet if any(text in study_keys() for text, _ in dotted_headings(sheet)) else None


def is_filled(sheet: Sheet) -> bool:
    return any(has_figures(sheet, place) for _, place in dotted_headings(sheet))


def _by_year_key(parts: Sequence[str]) -> Key | None:
    """What the schema says of the key at this place in a study, if it takes a table by year."""
    in_scenario = len(parts) > 2 and parts[0] == "scenarios"
    table, *rest = parts[2:] if in_scenario else parts
    keys = {name: key for name, key in study_keys().items() if key.by_year}
    if not rest:  # in a scenario, a key of its rule
        of_rules = (keys.get(f"rules.{rule}.{table}") for rule in RULES)
        return next(filter(None, of_rules), None) if in_scenario else None
    name, *account = rest[-1:] if table == "shocks" else rest
    key = keys.get(f"{table}.{name}")
    return key if key and len(account) == (key.default == {}) else None


class _Reader:
    """Reads a study's columns, and opens each file once."""

    def __init__(self, stated: dict[str, Any], study: Path, source: str, outlook: Outlook) -> None:
        self.stated, self.study, self.source, self.outlook = stated, study, source, outlook
        self.origins: dict[Parts, Origin] = {}
        self.remarks: list[str] = []
        self.books: dict[Path, Workbook] = {}
        self._unkeyed: list[tuple[Workbook, Sheet, int]] = []

    def resolved(self, value: Any, parts: Parts) -> Any:
        """A copy in which a table by year stands for each `{ column = ... }`."""
        if isinstance(value, list):
            return [self.resolved(each, (*parts, str(n))) for n, each in enumerate(value, 1)]
        if not isinstance(value, Mapping):
            return value
        names_a_column = any(isinstance(value.get(name), str) for name in keys_of(_Reference))
        if not (names_a_column and len(parts) > 1 and (key := _by_year_key(parts))):
            return {name: self.resolved(each, (*parts, name)) for name, each in value.items()}
        dotted = ".".join(parts)
        named = validate(_Reference, value, self.source, dotted)
        book, sheet = self._sheet(dotted, named.file, named.sheet)
        heading = find_heading(sheet, named.column)
        if not has_figures(sheet, heading):
            raise InputError(Message("forecast.empty", where=sheet.where(*heading), key=dotted))
        return self._take(parts, book, self._read(sheet, heading, key))

    def fill_from_outlook(self, changed: Sequence[Parts]) -> None:
        """Each filled column that a key heads takes the place of that key."""
        name = self.outlook.sheet
        if not self.outlook.file and name == OUTLOOK_SHEET:
            # Another SAM may stand in for the study's, and need not have the sheet.
            file = beside(self.study, self._sam_file)
            if not file.is_file():
                return
            if not self._book("sam.file", self._sam_file).find(name):
                self.remarks.append(Message("warning.no_outlook", file=file.name, name=name))
                return
        book, sheet = self._sheet("outlook.file", None, None)
        keyed = self._keyed_columns(sheet)
        filled = []
        for parts in sorted(keyed, key=len):  # a scenario's earlier years may be another column's
            heading, key = keyed[parts]
            if not _within(parts, changed) and (column := self._read(sheet, heading, key)).figures:
                self._put(parts, self._after_stated(parts, self._take(parts, book, column)))
                filled.append(".".join(parts))
        if {*OIL_RATIOS} & {*filled}:
            self._let_barrels_count(filled, changed)
        top = next(iter(keyed.values()))[0][0]
        used = {year_column(sheet, top, self._base), *(place[1] for place, _ in keyed.values())}
        others = (column for column in range(sheet.width) if column not in used)
        self._unkeyed = [(book, sheet, c) for c in others if has_figures(sheet, (top, c))]

    def unused_columns(self) -> Iterator[Message]:
        read = {(origin.source, origin.column) for origin in self.origins.values()}
        found = [(_source(book, sheet), column_letters(c)) for book, sheet, c in self._unkeyed]
        if unused := [each for each in found if each not in read]:
            yield Message("forecast.unkeyed", source=unused[0][0], columns=[c for _, c in unused])

    def _keyed_columns(self, sheet: Sheet) -> dict[Parts, tuple[Place, Key]]:
        found = dotted_headings(sheet)
        top = next((row for text, (row, _) in found if _by_year_key(_parts(text))), None)
        if top is None:
            raise InputError(at(sheet.source, Message("forecast.no_keys")))
        keyed = {}
        for text, place in found:
            parts, where = _parts(text), sheet.where(*place)
            if self._has_place_for(parts) and (key := _by_year_key(parts)):
                if place[0] != top:
                    raise InputError(Message("forecast.other_row", where=where, row=top + 1))
                keyed[parts] = find_heading(sheet, text), key
            elif place[0] == top:
                hint = did_you_mean(text, SERIES)
                raise InputError(Message("forecast.no_key", where=where, name=text, hint=hint))
        for column, cell in enumerate(sheet.rows[top]):
            if parse_number(cell, sheet.decimal) is not None:
                cell_name = address(top, column)
                raise InputError(at(sheet.source, Message("forecast.in_headings", cell=cell_name)))
        return keyed

    def _has_place_for(self, parts: Parts) -> bool:
        """A heading cannot make a shock, and a mistyped one must not make a scenario."""
        scenarios = self.stated.get("scenarios")
        known = scenarios if isinstance(scenarios, dict) else {}
        return "shocks" not in parts and (parts[0] != "scenarios" or parts[1] in known)

    def _let_barrels_count(self, filled: Sequence[str], changed: Sequence[Parts]) -> None:
        """A forecast of price or production must not be silenced by a windfall in the study."""
        oil, share = self.stated["oil"], "windfall_gdp_share"
        if f"oil.{share}" in filled or ("oil", share) in changed:
            return
        oil.pop(share, None)
        # With no exchange rate only their ratios can count, which is the sector model.
        if oil.get("activities") and not oil.keys() & {"model", "exchange_rate"}:
            oil["model"] = "sector"
            self.remarks.append(Message("forecast.as_sector"))

    def _after_stated(self, parts: Parts, figures: Mapping[str, float]) -> Mapping[str, float]:
        """A forecast that starts late must not rewrite history, least of all the base year's."""
        common, first, base = _in_common(parts), min(map(int, figures)), self._base
        own, shared = value_at(self.stated, *parts), value_at(self.stated, *common)
        is_sector = value_at(self.stated, "oil", "model") == "sector"
        starts = _first_oil_year(self.stated, base, *parts[: -len(common)])
        needed = starts if common[0] == "oil" and not is_sector else base + (common[0] != "oil")
        if first <= needed or common[0] == "spending":  # shares must go on summing to 1
            return figures
        with suppress(ValueError):  # the study has no figures for the key
            old = shared if own is None else own
            if (
                is_sector
                and common[0] == "oil"
                and common != parts
                and isinstance(own, int | float)
            ):
                old = with_history(shared or 1.0, own, base, starts - 1)  # as the model reads it
            figures = with_history(old, figures, base, first - 1)
            self.origins[parts] = self.origins[parts]._replace(before=in_year(old, first - 1))
        return figures

    def _put(self, parts: Parts, figures: Mapping[str, float]) -> None:
        table = self.stated
        for part in parts[:-1]:
            if not isinstance(table := table.setdefault(part, {}), dict):
                whole = ".".join(parts[:-1])
                facts = {"key": ".".join(parts), "part": part, "whole": whole}
                raise InputError(at(self.source, Message("study.not_a_table", **facts)))
        table[parts[-1]] = figures

    def _read(self, sheet: Sheet, heading: Place, key: Key) -> Column:
        allowed = Between(key.bounds.get("ge", -inf), key.bounds.get("le", inf))
        return read_column(sheet, heading, self._base, allowed)

    def _take(self, parts: Parts, book: Workbook, column: Column) -> dict[str, float]:
        source, letters = _source(book, column.sheet), column_letters(column.position)
        self.origins[parts] = Origin(book.path, source, letters, column.figures)
        self.remarks += column.sheet.notes
        return dict(column.figures)

    def _sheet(self, key: str, file: str | None, name: str | None) -> tuple[Workbook, Sheet]:
        book = self._book(key, file or self.outlook.file or self._sam_file)
        usual = OUTLOOK_SHEET if file else self.outlook.sheet
        only = book.names[0] if len(book.names) == 1 and usual == OUTLOOK_SHEET else None
        return book, book.sheet(name or only or usual)

    def _book(self, key: str, file: str) -> Workbook:
        if not (path := beside(self.study, file)).is_file():
            raise InputError(at(self.source, Message("study.no_such_file", key=key, file=path)))
        if path not in self.books:
            self.books[path] = open_workbook(path)
        return self.books[path]

    @property
    def _sam_file(self) -> str:
        sam = self.stated.get("sam")
        return str(sam.get("file", "")) if isinstance(sam, Mapping) else ""

    @property
    def _base(self) -> int:
        years = self.stated.get("years")
        return validate(Years, years if isinstance(years, dict) else {}, self.source, "years").base


def _parts(heading: str) -> Parts:
    """Excel capitalises what is typed, but names of scenarios and accounts keep their case."""
    return tuple(split_key(heading.lower() if heading.lower() in study_keys() else heading))


def _source(book: Workbook, sheet: Sheet) -> str:
    if len(book.names) == 1:
        return book.path.name
    return Message("tables_sheet.source", file=book.path.name, name=sheet.name)
