"""The keys that are varied, their ranges, and the study that results."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from json import dumps
from typing import Any

import numpy as np

from cgeopt.errors import InputError
from cgeopt.fund.rules import RULES
from cgeopt.messages import Label, Message
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.keys import study_keys
from cgeopt.study.outlook import OIL_RATIOS
from cgeopt.study.scenarios import Scenario
from cgeopt.study.sensitivity import is_number
from cgeopt.study.settings import Settings
from cgeopt.study.study import Study
from cgeopt.study.tree import split_key, value_at
from cgeopt.study.yearly import Yearly, declined, tidy, with_history

Value = float | str

# Assumptions, meant to span what is commonly used. Each is widened to hold the study's value.
DEFAULT_RANGES: Mapping[str, tuple[float, float]] = {
    "public_capital.output_elasticity": (0.0, 0.2),
    "economy.learning_by_doing": (0.0, 0.1),
    "fund.return": (0.02, 0.08),
    "public_capital.efficiency": (0.4, 0.85),
    "economy.time_preference": (0.03, 0.07),
    "economy.depreciation": (0.03, 0.06),
    "elasticities.armington": (1.0, 4.0),
    "elasticities.transformation": (1.0, 4.0),
    "elasticities.value_added": (0.5, 1.2),
    "elasticities.frisch": (-3.0, -1.5),
}
# These come after the oil's range, so that a seed gives the keys above the same draws with or
# without them.
FISCAL_RANGES: Mapping[str, tuple[float, float]] = {
    "public_capital.investment_share": (0.1, 0.3),
    "public_capital.upkeep": (0.0, 0.04),
    "spending.transfers": (0.0, 0.5),
    "debt.interest": (0.02, 0.08),
    "debt.premium": (0.0, 0.08),
}
DEFAULT_SCALES: Mapping[str, tuple[float, float]] = {
    "oil.price": (0.75, 1.25),
    "oil.windfall_gdp_share": (0.5, 1.5),
}
# The ranking rests most on these keys, so a change of winner is sought beyond their ranges too.
FAR_VALUES: Mapping[str, Sequence[float]] = {
    "public_capital.output_elasticity": (0.0, 0.1, 0.2, 0.4),
    "economy.learning_by_doing": (0.0, 0.25, 0.5, 1.0),
    "fund.return": (0.0, 0.05, 0.10, 0.15),
}
_NOT_THE_MODEL = (
    *("format", "title", "title_fa", "sam", "years", "shocks"),
    *("report", "optimize", "risk", "sensitivity", "compare"),
)
_TABLES = (*(name for name in Settings.model_fields if name not in _NOT_THE_MODEL), "scenarios")


@dataclass(frozen=True)
class Range:
    key: str
    low: Value
    high: Value
    stated: Value | None  # None where the study has a table by year, or nothing
    scaled: bool = False  # its values are multiples of the study's

    @property
    def is_choice(self) -> bool:
        return isinstance(self.low, str)

    @property
    def is_whole(self) -> bool:
        """By the key's type in the schema of the study, or of a rule."""
        parts, known = split_key(self.key), study_keys()
        key = ".".join(parts[2:] if parts[0] == "scenarios" else parts)
        spellings = (key, *(f"rules.{rule}.{key}" for rule in RULES))
        return not self.scaled and any(known[each].whole for each in spellings if each in known)

    @property
    def name(self) -> str:
        """The key, or its label in a language that translates it."""
        return Label(self.key, key=f"setting.{self.key}")

    def at(self, share: float) -> Value:
        """The value this far through the range. Even shares give evenly likely values."""
        if isinstance(self.low, str) or isinstance(self.high, str):
            return self.low if share < 0.5 else self.high
        if self.is_whole:
            return int(min(self.low + share * (self.high - self.low + 1), self.high))
        return tidy(self.low + share * (self.high - self.low))

    def holds(self, value: Value) -> bool:
        return self.is_choice or float(self.low) <= float(value) <= float(self.high)

    def shown(self, value: Value) -> str:
        key = "sensitivity_value.multiple" if self.scaled else "sensitivity_value.number"
        return value if isinstance(value, str) else Message(key, value=value)


def read_ranges(study: Study, services: bool = True) -> list[Range]:
    """Both ends of each range make a valid study. `services`: the SAM's government buys goods."""
    table = study.settings.sensitivity
    own = [_checked(study, key, ends, False) for key, ends in table.ranges.items()]
    own += [_checked(study, key, ends, True) for key, ends in table.scales.items()]
    keys = [each.key for each in own]
    for key in {key for key in keys if keys.count(key) > 1}:
        raise InputError(Message("sensitivity_error.twice", source=study.source, key=key))
    if table.with_defaults:
        own += [each for each in _defaults(study, services) if each.key not in keys]
    if not own:
        raise InputError(Message("sensitivity_error.no_range", source=study.source))
    return own


def varied(study: Study, values: Mapping[Range, Value]) -> Study:
    changes: dict[str, Any] = {}
    for each, value in values.items():
        for key in (each.key, *overrides(study, each.key)) if each.scaled else (each.key,):
            if is_ratio(study, key):
                changes[key] = _from_first_year(study, key, float(value), each.scaled)
            elif not each.scaled:
                changes[key] = value
            elif (stated := stated_value(study, key)) is not None:
                changes[key] = _times(stated, float(value))
    return study.with_changes(changes | _other_shares(study, changes))


def is_ratio(study: Study, key: str) -> bool:
    """Whether only its ratio to the base year counts. A scenario's one number starts later."""
    if not (study.settings.oil.is_sector and key.endswith(OIL_RATIOS)):
        return False
    return key in OIL_RATIOS or isinstance(stated_value(study, key), Mapping)


def _from_first_year(study: Study, key: str, value: float, scaled: bool) -> Mapping[str, float]:
    """The path with this value, or this multiple, from the rules' first year, as with --set."""
    base, oil = study.settings.years.base, study.settings.oil
    first, stated = max(study.settings.first_oil_year, base + 1), stated_value(study, key) or 1.0
    if key.endswith("production") and not oil.reserves:
        stated = declined(stated, oil.decline, base, first)
    path = _as_yearly(stated)
    later = {str(year): value * path.at(year) for year in (first, *path.years) if year >= first}
    return with_history(stated, later if scaled else value, base, first - 1)


def _as_yearly(stated: Any) -> Yearly:
    if isinstance(stated, Mapping):
        return Yearly(tuple(stated.values()), tuple(map(int, stated)))
    return Yearly((stated,))


def stated_value(study: Study, key: str) -> Any:
    """What the study, or else the default, gives for a dotted key. None if nothing does."""
    parts = split_key(key)
    found: Any = study.settings.model_dump(by_alias=True)
    if parts[0] == "scenarios" and len(parts) > 2:
        scenario = study.scenario(parts[1])
        found = scenario.settings.model_dump(by_alias=True) | vars(scenario.rule)
        found |= {"rule": scenario.rule_name, **_rule_table(study, scenario)}
        parts = parts[2:]
    return value_at(found, *parts)


def _rule_table(study: Study, scenario: Scenario) -> dict[str, Any]:
    table = study.stated["scenarios"][scenario.name]
    return {key: table[key] for key in ("amounts", "covers") if key in table}


def overrides(study: Study, key: str) -> list[str]:
    """The dotted keys by which scenarios set this key for themselves."""
    found = []
    for name, table in study.stated["scenarios"].items():
        if value_at(table, *split_key(key)) is not None:
            found.append(f"scenarios.{_quoted(name)}.{key}")
    return found


def with_plain_returns(study: Study) -> Study:
    """A portfolio's return as a stated number, which can then be varied like any other."""
    funds = {f"scenarios.{_quoted(s.name)}.fund": s.settings.fund for s in study.scenarios}
    common = study.settings.fund
    funds = {key: fund for key, fund in funds.items() if fund.portfolio != common.portfolio}
    changes: dict[str, Any] = {}
    for table, fund in {"fund": common, **funds}.items():
        if fund.portfolio:
            changes |= {f"{table}.return": fund.rate}
    for key in ("fund.portfolio", *overrides(study, "fund.portfolio")):
        changes[key] = None
    plain = study.with_changes(changes)
    return replace(plain, changes=study.changes, other_inputs=study.other_inputs)


def first_fault(error: InputError) -> str:
    """The first of an error's faults, without the name of the study."""
    fault = error.args[0]
    while (key := getattr(fault, "key", "")) in ("common.lines", "common.at"):
        fault = fault.facts["message"] if key == "common.at" else fault.facts["parts"][0]
        fault = fault.args[0] if isinstance(fault, Exception) else fault
    return fault


def _checked(study: Study, key: str, ends: list[Value], scaled: bool) -> Range:
    parts = split_key(key)
    key = ".".join(map(_quoted, parts))
    what = "sensitivity_error.scale" if scaled else "sensitivity_error.range"
    where = Message(what, source=study.source, key=key)
    if parts[0] not in _TABLES or parts[-1] == "portfolio":
        raise InputError(Message("sensitivity_error.table", where=where, tables=_TABLES))
    stated = stated_value(study, key)
    if is_ratio(study, key) and stated is None:
        if not scaled:
            raise InputError(Message("sensitivity_error.no_base", where=where))
        stated = 1.0
    plain = stated if is_number(stated) or isinstance(stated, str) else None
    found = Range(key, ends[0], ends[1], 1.0 if scaled else plain, scaled)
    numbers = stated.values() if isinstance(stated, Mapping) else [stated]
    if scaled and (found.is_choice or not all(map(is_number, numbers)) or not any(numbers)):
        raise InputError(Message("sensitivity_error.nothing_to_scale", where=where))
    if found.is_choice and is_ratio(study, key):
        raise InputError(Message("sensitivity_error.no_base", where=where))
    for end in ends:
        try:
            varied(study, {found: end})
        except InputError as error:
            why = first_fault(error)
            raise InputError(Message("sensitivity_error.bad_end", where=where, why=why)) from None
    return found


def _defaults(study: Study, services: bool) -> Iterator[Range]:
    yield from (_widened(study, key, *ends) for key, ends in DEFAULT_RANGES.items())
    # A share of GDP takes the place of the price.
    oil = study.settings.oil
    key = "oil.windfall_gdp_share" if oil.windfall_gdp_share and not oil.is_sector else "oil.price"
    stated, (low, high) = stated_value(study, key), DEFAULT_SCALES[key]
    if is_number(stated) and stated > 0 and not (oil.is_sector or overrides(study, key)):
        yield Range(key, low * stated, high * stated, stated)
    elif stated or oil.is_sector:
        yield Range(key, low, high, 1.0, scaled=True)

    debts = (scenario.settings.debt for scenario in study.scenarios)
    borrows = any(debt.most > debt.least for debt in debts)  # else its interest never changes
    applies = {"public_capital.upkeep": services, "debt.interest": borrows, "debt.premium": borrows}
    for key, ends in FISCAL_RANGES.items():
        if applies.get(key, True):
            each = _widened(study, key, *ends)
            with suppress(InputError):  # a scenario's own shares may leave no room
                _checked(study, key, [each.low, each.high], False)
                yield each


def _widened(study: Study, key: str, low: float, high: float) -> Range:
    stated = study.settings.debt_interest if key == "debt.interest" else stated_value(study, key)
    values = _as_yearly(stated).values
    return Range(key, min(low, *values), max(high, *values), stated if is_number(stated) else None)


def _times(stated: Any, multiple: float) -> Any:
    if isinstance(stated, Mapping):
        return {name: value * multiple for name, value in stated.items()}
    return stated * multiple


def _other_shares(study: Study, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Where a share of oil spending is varied, the others keep their proportions and fill up."""
    tables = {key.rpartition(".")[0] for key in changes if split_key(key)[-1] in SPENDING_USES}
    others: dict[str, Any] = {}
    for table in (table for table in tables if split_key(table)[-1] == "spending"):
        keys = [f"{table}.{use}" for use in SPENDING_USES]
        rest = [key for key in keys if key not in changes]
        if not rest or any(isinstance(changes.get(key), str) for key in keys):
            continue
        paths = {key: _as_yearly(changes.get(key, stated_value(study, key))) for key in keys}
        years = sorted({year for path in paths.values() for year in path.years})
        shares = np.array([paths[key].over(years or [0]) for key in rest])
        shares[0, ~shares.any(axis=0)] = 1.0
        given = sum(paths[key].over(years or [0]) for key in keys if key in changes)
        shares = np.maximum(0.0, 1 - given) * shares / shares.sum(axis=0)
        for key, own in zip(rest, shares.tolist(), strict=True):
            others[key] = Yearly(tuple(own), tuple(years)).as_setting()
    return others


def single_use(study: Study, use: str) -> dict[Range, Value]:
    """Every rule gives all to one use. What they are measured against stays as it is."""
    names = (each.name for each in study.scenarios if each.name != study.settings.report.against)
    return {
        Range(f"scenarios.{_quoted(name)}.spending.{each}", 0.0, 1.0, None): float(each == use)
        for name in names
        for each in SPENDING_USES
    }


def _quoted(part: str) -> str:
    return (
        part if split_key(part) == [part] and " " not in part else dumps(part, ensure_ascii=False)
    )
