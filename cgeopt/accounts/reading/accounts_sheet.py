"""The Accounts sheet or file: each account's role, labels, elasticities and population."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cgeopt.accounts.raw_sam import RawSam
from cgeopt.accounts.sam import ELASTICITIES, MOST_PEOPLE, Account, Role
from cgeopt.errors import InputError
from cgeopt.messages import Message, at, did_you_mean
from cgeopt.refusals import refusal, unknown
from cgeopt.tables.labels import label_key
from cgeopt.tables.sheet import Broken, Sheet

GROUPS = ("agriculture", "oil", "industry", "services")
ELASTICITY_NAMES = [name for names in ELASTICITIES.values() for name in names]
NUMBERS = [*ELASTICITY_NAMES, "population"]
COLUMNS = ["account", "role", "traded", "group", "label", "label_fa", *NUMBERS, "note"]
_OTHER_HEADINGS = {
    **dict.fromkeys(("accounts", "code", "حساب"), "account"),
    **dict.fromkeys(("roles", "نقش"), "role"),
    **dict.fromkeys(("tradable", "tradeable"), "traded"),
    **dict.fromkeys(("description", "labelen", "nameen"), "label"),
    **dict.fromkeys(("persian", "persianlabel", "namefa", "farsi"), "label_fa"),
    **dict.fromkeys(("population(millions)", "جمعیت"), "population"),
    **dict.fromkeys(("notes", "comment"), "note"),
}
_OTHER_ROLES = {
    "labor": Role.LABOUR,
    "land": Role.RESOURCE,
    "activities": Role.ACTIVITY,
    "commodities": Role.COMMODITY,
    "households": Role.HOUSEHOLD,
    "enterprises": Role.ENTERPRISE,
    "restofworld": Role.WORLD,
    "restoftheworld": Role.WORLD,
}
_YES = {
    *("yes", "y", "true", "1", "x", "traded", "oui", "si", "ja", "wahr", "vrai"),
    *("بله", "بلی", "اری"),
}
_NO = {"no", "n", "false", "0", "nontraded", "non", "nein", "falsch", "faux", "خیر", "نه"}
LARGEST_ELASTICITY = 100


def _key(cell: object) -> str:
    return re.sub(r"[-_]", "", label_key(cell))


_HEADINGS = {_key(name): name for name in COLUMNS} | _OTHER_HEADINGS
_ROLES = {_key(role): role for role in Role} | _OTHER_ROLES


@dataclass(frozen=True)
class AccountsSheet:
    sheet: Sheet
    columns: Mapping[str, int]
    rows: list[int]
    notes: tuple[str, ...] = ()

    def text(self, row: int, column: str) -> str:
        if column not in self.columns:
            return ""
        if isinstance(self.sheet.rows[row][self.columns[column]], Broken):
            raise InputError(self.sheet.fault(row, self.columns[column]))
        return self.sheet.label(row, self.columns[column])

    def where(self, row: int, column: str) -> str:
        return self.sheet.where(row, self.columns[column])

    def is_a_publishers(self) -> bool:
        """Whether it sorts accounts into kinds of its own. One unknown word may be a slip."""
        kinds = {_key(self.sheet.rows[row][self.columns["role"]]) for row in self.rows}
        above = [cell for row in self.sheet.rows[: min(self.rows, default=0)] for cell in row[1:]]
        headed_otherwise = any(above) and "role" not in map(_HEADINGS.get, map(_key, above))
        return len(kinds - {"", *_ROLES}) > (0 if headed_otherwise else 2)


def find_accounts(sheet: Sheet) -> AccountsSheet | None:
    """The list of accounts, under its header or, with none, as account, role and traded."""
    for header, cells in enumerate(sheet.rows[:30]):
        keys = [_key(cell) for cell in cells]
        known = [_HEADINGS.get(key) for key in keys]
        if "account" not in known and "name" in keys:
            known[keys.index("name")] = "account"
        if "account" in known and "role" in known:
            columns = {name: known.index(name) for name in known if name}
            unread = (column for column, key in enumerate(keys) if key and not known[column])
            notes = tuple(_unknown_column(sheet, header, column) for column in unread)
            return AccountsSheet(sheet, columns, list(range(header + 1, sheet.height)), notes)
    listed = [i for i, row in enumerate(sheet.rows) if len(row) > 1 and _key(row[1]) in _ROLES]
    if len(listed) < max(2, sheet.height / 3):
        return None
    columns = {name: column for column, name in enumerate(COLUMNS[: min(3, sheet.width)])}
    return AccountsSheet(sheet, columns, list(range(listed[0], sheet.height)))


def _unknown_column(sheet: Sheet, header: int, column: int) -> str:
    name = sheet.label(header, column)
    if did_you_mean(name, COLUMNS).facts.get("name") in ELASTICITY_NAMES:
        raise unknown("sam_accounts.unknown_column", name, COLUMNS, sheet.where(header, column))
    return Message("sam_accounts.unread_column", source=sheet.source, name=name)


def match_rows(
    listing: AccountsSheet, table: RawSam, complete: bool = True
) -> tuple[dict[str, int], list[str]]:
    """The row of each listed account, and notes. A `complete` list must have all that are used."""
    names: dict[str, str] = {}
    own = dict(zip(table.names, table.names, strict=True))
    for spellings in (table.labels, table.aliases, own):
        names |= {label_key(spelling): name for name, spelling in spellings.items()}
    exact = set(table.names)
    rows: dict[str, int] = {}
    strays: dict[str, int] = {}
    for row in listing.rows:
        if not (typed := listing.text(row, "account")):
            continue
        name = typed if typed in exact else names.get(label_key(typed))
        if name is None:
            if listing.text(row, "role"):
                strays[typed] = row
        elif (first := rows.setdefault(name, row)) != row:
            where = listing.where(row, "account")
            raise refusal("sam_accounts.listed_twice", where, typed=typed, row=str(first + 1))
    missing = [name for name in table.in_use() if name not in rows]
    if missing and strays:
        typed, row = next(iter(strays.items()))
        where = listing.where(row, "account")
        if not complete:
            raise unknown("sam_accounts.no_such_account", typed, missing, where)
        raise unknown("sam_accounts.misspelt", typed, missing, where, names=missing)
    if missing and complete:
        raise refusal("sam_accounts.unlisted", listing.sheet.source, names=missing)
    extra = Message("sam_accounts.not_in_sam", source=listing.sheet.source, names=list(strays))
    return rows, [*listing.notes, *([extra] if strays else [])]


def role_in(listing: AccountsSheet, row: int) -> Role | None:
    typed = listing.text(row, "role")
    if typed and _key(typed) not in _ROLES:
        hint = did_you_mean(typed, Role)
        hint = hint if "name" in hint.facts else Message("sam_accounts.roles", roles=list(Role))
        raise refusal("sam_accounts.not_a_role", listing.where(row, "role"), typed=typed, hint=hint)
    return _ROLES.get(_key(typed))


def with_details(listing: AccountsSheet, row: int, account: Account) -> Account:
    """The account with all that its row adds to its role."""
    traded, group = _key(listing.text(row, "traded")), label_key(listing.text(row, "group"))
    if traded and traded not in _YES | _NO:
        typed = listing.text(row, "traded")
        raise refusal("sam_accounts.yes_or_no", listing.where(row, "traded"), typed=typed)
    if group and group not in GROUPS:
        raise unknown("sam_accounts.not_a_group", group, GROUPS, listing.where(row, "group"))
    elasticities = {
        name: _elasticity(listing.where(row, name), name, account, value)
        for name in ELASTICITY_NAMES
        if name in listing.columns
        and (value := listing.sheet.number(row, listing.columns[name])) is not None
    }
    return replace(
        account,
        traded=traded in _YES if traded else None,
        group=group,
        label=listing.text(row, "label") or account.label,
        label_fa=listing.text(row, "label_fa") or account.label_fa,
        elasticities=elasticities,
        doubt=account.doubt or listing.text(row, "note"),
        population=_population(listing, row, account),
    )


def _population(listing: AccountsSheet, row: int, account: Account) -> float | None:
    column = listing.columns.get("population")
    if column is None or (millions := listing.sheet.number(row, column)) is None:
        return None
    if account.role != Role.HOUSEHOLD:
        fault = Message("sam_accounts.not_people", account=account.name, role=account.role)
    elif not 0 < millions <= MOST_PEOPLE:
        fault = Message("sam_accounts.in_millions", value=millions)
    else:
        return millions
    raise InputError(at(listing.where(row, "population"), fault))


def _elasticity(where: str, name: str, account: Account, value: float) -> float:
    owner = next(role for role, names in ELASTICITIES.items() if name in names)
    if account.role != owner and not (account.role == Role.SECTOR and owner != Role.HOUSEHOLD):
        own = {"account": account.name, "role": account.role}
        raise refusal("sam_accounts.wrong_owner", where, name=name, owner=owner, **own)
    most = LARGEST_ELASTICITY
    if name == "frisch":
        key, fits = "sam_accounts.frisch_range", -most <= value <= -1
    else:
        key, fits = "sam_accounts.elasticity_range", 0 <= value <= most
    if not fits:
        raise refusal(key, where, name=name, value=value, most=most)
    return value


def read_income_elasticities(
    sheet: Sheet, accounts: Mapping[str, Account]
) -> dict[tuple[str, str], float]:
    """Commodities run down the first column, and households along the header."""
    goods = (Role.COMMODITY, Role.SECTOR, Role.ACTIVITY)
    households = {label_key(n): n for n, a in accounts.items() if a.role == Role.HOUSEHOLD}
    commodities = {label_key(n): n for n, a in accounts.items() if a.role in goods}
    headers = (i for i, row in enumerate(sheet.rows) if households.keys() & map(label_key, row[1:]))
    header = next(headers, 0)

    def named(row: int, column: int, known: dict[str, str], key: str) -> str:
        typed = sheet.label(row, column)
        if label_key(typed) not in known:
            raise unknown(key, typed, known.values(), sheet.where(row, column))
        return known[label_key(typed)]

    elasticities: dict[tuple[str, str], float] = {}
    for row in range(header + 1, sheet.height):
        for column in range(1, sheet.width):
            if (value := sheet.number(row, column)) is None:
                continue
            pair = (
                named(row, 0, commodities, "sam_accounts.no_commodity"),
                named(header, column, households, "sam_accounts.no_household"),
            )
            if not 0 <= value <= LARGEST_ELASTICITY:
                facts = {"name": "income", "value": value, "most": LARGEST_ELASTICITY}
                raise refusal("sam_accounts.elasticity_range", sheet.where(row, column), **facts)
            if elasticities.setdefault(pair, value) != value:
                raise refusal("sam_accounts.pair_twice", sheet.where(row, column), names=list(pair))
    return elasticities
