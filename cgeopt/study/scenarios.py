"""A scenario: a fund rule, and overrides of any setting that leaves the baseline alone."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from functools import cache
from itertools import permutations
from typing import Any, Literal

from pydantic import create_model

from cgeopt.errors import InputError
from cgeopt.fund.rules import RULES, Rule, YearlyAmounts
from cgeopt.messages import Label, Message, at, did_you_mean, lines
from cgeopt.study.fiscal import SPENDING_USES, Oil, Spending
from cgeopt.study.settings import Settings, in_persian
from cgeopt.study.tree import merged
from cgeopt.study.yearly import SignedAmounts
from cgeopt.validation import Section, key, keys_of, validate

BASELINE = "baseline"
MOST_SCENARIOS = 50

PAPER_SCENARIOS: Mapping[str, Any] = {
    "spend-all": {"rule": "two-parameter", "a1": 0.0, "a2": 1.0},
    "save-all": {"rule": "two-parameter", "a1": 1.0, "a2": 0.0},
    "budget-support": {"rule": "gdp-share", "share": 0.05},
    "balanced": {"rule": "two-parameter", "a1": 1.0, "a2": 0.9},
}

# By table, the keys that the baseline does not depend on. None stands for all of them.
_OVERRIDABLE: Mapping[str, tuple[str, ...] | None] = {
    "economy": ("saving", "ramsey_households", "learning_by_doing", "time_preference"),
    "public_capital": ("output_elasticity", "efficiency", "upkeep", "favours"),
    "oil": (
        "first_year",
        "last_year",
        "price",
        "production",
        "baseline_revenue",
        "exchange_rate",
        "windfall_gdp_share",
        *("reserves", "decline", "take", "cost"),
    ),
    "fund": None,
    "debt": ("limit", "floor", "interest", "premium"),
    "spending": None,
    "closure": ("investment", "government", "exchange_rate", "labour", "fixed_wage_labour"),
}
_TABLES = ("sam", "years", "elasticities", "budget", "households", "welfare", *_OVERRIDABLE)


class ScenarioKeys(Section):
    """A scenario also takes the keys of [its rule](#rules)."""

    label: str = key("", "Label", "The scenario's name in the report.", unset="its name")
    label_fa: str = key("", "Label in Persian", "The scenario's name in a Persian report.")
    rule: str = key(
        "two-parameter", "Rule", "The rule that divides oil revenue between spending and saving."
    )
    covers: Literal["windfall", "all"] = key(
        "windfall",
        "Revenue that the rule covers",
        "Whether the rule divides the windfall or, as in Iran's law, all oil revenue. Saving more "
        "than the windfall cuts ordinary spending.",
    )
    phase_in: float = key(
        1.0,
        "Phase-in",
        "Each year closes this share of the gap between last year's spending and the rule's.",
        gt=0,
        le=1,
    )


@cache
def rule_schema(name: str) -> type[Section]:
    """A rule's keys, which are its fields."""
    keys: dict[str, Any] = {
        each.name: (
            SignedAmounts if each.type is YearlyAmounts else each.type,
            each.metadata["key"],
        )
        for each in fields(RULES[name])
    }
    return create_model(name, __base__=Section, **keys)


@dataclass(frozen=True)
class Scenario:
    name: str
    rule_name: str
    rule: Rule
    settings: Settings  # the study's, with this scenario's overrides and shocks
    covers_all: bool = False
    label: str = ""
    label_fa: str = ""
    rule_years: int | None = None  # for scoring: see FundPolicy
    phase_in: float = 1.0

    @property
    def shown(self) -> Label:
        """Its name as a reader sees it."""
        said = {"en": self.label} | in_persian(self.label_fa)
        return Label(
            self.name, said, f"paper.{self.name}" * (self.name in (*PAPER_SCENARIOS, "unchanged"))
        )


class AddedScenario(Scenario):
    """A policy that a job adds to the study's own. The catalogues name it."""

    @property
    def shown(self) -> Label:
        return Label(self.name, key=f"analysis_policy.{self.name.replace('-', '_')}")


def read_scenarios(tables: Any, common: Mapping[str, Any], source: str) -> tuple[Scenario, ...]:
    """`common` is the study without its scenarios, and is valid already."""
    if not isinstance(tables, Mapping) or not all(isinstance(t, Mapping) for t in tables.values()):
        raise InputError(at(source, Message("bad_scenario.own_table")))
    if not 0 < len(tables) <= MOST_SCENARIOS:
        raise InputError(at(source, Message("bad_scenario.count", most=MOST_SCENARIOS)))
    scenarios, faults = [], []
    for name, table in tables.items():
        try:
            scenarios.append(_read_scenario(name, table, common, source))
        except InputError as error:
            faults.append(error.args[0])
    if faults:
        raise InputError(lines(faults))
    return tuple(scenarios)


def _read_scenario(
    name: str, table: Mapping[str, Any], common: Mapping[str, Any], source: str
) -> Scenario:
    where = f"scenarios.{name}"
    if name.strip().casefold() in (BASELINE, ""):
        raise InputError(at(source, Message("bad_scenario.name", name=name)))
    overrides = {each: table[each] for each in table if each in (*_TABLES, "shocks")}
    general = {each: table[each] for each in table if each in keys_of(ScenarioKeys)}
    of_rule = {each: table[each] for each in table if each not in overrides | general}
    keys = validate(ScenarioKeys, general, source, where)
    if fault := _rule_fault(keys.rule, of_rule, where):
        raise InputError(at(source, fault))
    rule = RULES[keys.rule](**dict(validate(rule_schema(keys.rule), of_rule, source, where)))
    settings = validate(Settings, _overridden(common, overrides), source, where)
    for head in _TABLES:
        allowed = _OVERRIDABLE.get(head, ())
        for each in overrides.get(head, ()):
            if allowed is not None and each not in allowed:
                fault = Message("bad_scenario.shared", key=f"{where}.{head}.{each}", table=head)
                raise InputError(at(source, fault))
    for each in ("price", "production"):  # only their ratios to the study's count
        if settings.oil.is_sector and getattr(settings.oil, each) and each not in common["oil"]:
            raise InputError(
                at(source, Message("bad_scenario.no_base", key=f"oil.{each}", at=where))
            )
    covers_all, labels = keys.covers == "all", (keys.label, keys.label_fa)
    return Scenario(name, keys.rule, rule, settings, covers_all, *labels, phase_in=keys.phase_in)


def _rule_fault(rule: str, given: Mapping[str, Any], where: str) -> Message | None:
    of_any_rule = {each.name for kind in RULES.values() for each in fields(kind)}
    of_any_rule -= (
        keys_of(Oil).keys() - keys_of(rule_schema(rule) if rule in RULES else Section).keys()
    )
    for name in sorted(given.keys() - of_any_rule):
        known = [*keys_of(ScenarioKeys), *sorted(of_any_rule), *_OVERRIDABLE, "shocks"]
        for head in _OVERRIDABLE:
            known += [f"{head}.{each}" for each in keys_of(keys_of(Settings)[head].annotation)]
        full = next((option for option in known if option.endswith(f".{name}")), name)
        return Message("invalid.unknown", key=f"{where}.{name}", hint=did_you_mean(full, known))
    if rule not in RULES:
        return Message("bad_scenario.rule", at=where, rule=rule, hint=did_you_mean(rule, RULES))
    taken = [each.name for each in fields(RULES[rule])]
    for name in sorted(given.keys() - taken):
        return Message(
            "bad_scenario.unused" if taken else "bad_scenario.keyless",
            key=f"{where}.{name}",
            rule=rule,
            taken=taken,
        )
    return None


def _overridden(common: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    settings = merged(common, overrides)
    if isinstance(overrides.get("shocks"), list):
        settings["shocks"] = [*common.get("shocks", []), *overrides["shocks"]]

    def stated(table: str) -> Mapping[str, Any]:
        return overrides[table] if isinstance(overrides.get(table), Mapping) else {}

    # What a scenario states must not be silenced by another way of stating it in the study.
    if stated("oil").keys() & {"price", "production"} and "windfall_gdp_share" not in stated("oil"):
        settings["oil"].pop("windfall_gdp_share", None)
    if "return" in stated("fund") and "portfolio" not in stated("fund"):
        settings["fund"].pop("portfolio", None)
    for one, other in permutations(("opening_balance", "opening_gdp_share")):
        if one in stated("fund") and other not in stated("fund"):
            settings["fund"].pop(other, None)
    shares = {use: stated("spending").get(use, 0) for use in SPENDING_USES}
    with suppress(ValueError):  # shares that sum to 1 by themselves replace all the study's
        Spending.model_validate(shares)
        settings["spending"] |= shares
    return settings
