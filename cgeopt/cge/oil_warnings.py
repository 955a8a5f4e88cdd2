"""Warnings about how a study states its oil: above all, where the sector model is the right one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from cgeopt.cge.baseline import is_insolvent, reference_name
from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath
from cgeopt.cge.shocks import hits_oil_price
from cgeopt.fund.ledger import keep_books
from cgeopt.messages import Message
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.study import Study

_LOSS = 0.1  # of the SAM's oil revenue: a smaller fall in the industry hardly matters
_JUMP = 0.05  # of GDP, in a rule's first year
_SLOW = 0.1  # of GDP, lost while a rule is phased in

Test = Callable[[Scenario], object]


def oil_warnings(
    economy: Economy, study: Study, paths: Mapping[str, SolvedPath], count: int
) -> Iterator[Message]:
    """`count` is the number of reported years."""

    def at_floor(scenario: Scenario) -> bool:
        numbers = paths[scenario.name].numbers[:count]
        return bool(economy.observe(numbers, "cut_passed_on")["cut_passed_on"].max() > 1e-6)

    if economy.base.oil_sector:
        yield from _about_the_sector(economy, study, paths[BASELINE])
        tests = _sector_tests(economy, paths)
    else:
        tests = _windfall_tests(economy, paths, count)
    for key, test in (tests | {"warning.at_floor": at_floor}).items():
        if names := [study.labels[each.name] for each in study.scenarios if test(each)]:
            yield Message(key, scenarios=names)


def _windfall_tests(
    economy: Economy, paths: Mapping[str, SolvedPath], count: int
) -> dict[str, Test]:
    base = economy.base

    def shrinks(scenario: Scenario) -> bool:
        policy = paths[scenario.name].plan.fund
        if policy is None or not policy.revenue.in_sam:
            return False
        revenue = policy.revenue
        planned = revenue.margin(revenue.planned_price[:count]) * revenue.planned_volume[:count]
        volume = revenue.planned_volume[:count][revenue.flowing[:count]]
        depleted = scenario.settings.oil.in_barrels and volume.size and volume.min() < volume[0] / 2
        return bool(
            depleted or (planned < (1 - _LOSS) * revenue.in_sam)[revenue.flowing[:count]].any()
        )

    def returns(scenario: Scenario) -> bool:
        oil, policy = scenario.settings.oil, paths[scenario.name].plan.fund
        flows = policy is not None and policy.revenue.in_sam and policy.revenue.flowing.any()
        return bool(flows and oil.last_year is not None and (oil.in_barrels or shrinks(scenario)))

    def shocks_price(scenario: Scenario) -> bool:
        return any(s.scale and hits_oil_price(base, s) for s in scenario.settings.shocks)

    def both(scenario: Scenario) -> bool:
        return (
            shocks_price(scenario)
            and scenario.rule_name != "none"
            and scenario.settings.oil.in_barrels
        )

    def uncounted(scenario: Scenario) -> bool:
        oil = scenario.settings.oil
        return (oil.take is not None or oil.cost is not None) and not oil.is_new_producer

    return {
        "warning.oil_shrinks": shrinks,
        "warning.oil_returns": returns,
        "warning.price_shock": lambda each: shocks_price(each) and not both(each),
        "warning.price_twice": both,
        "warning.not_new_producer": uncounted,
    }


def _about_the_sector(economy: Economy, study: Study, baseline: SolvedPath) -> Iterator[Message]:
    base = economy.base
    if is_insolvent(economy, baseline):
        reference = reference_name(economy, study, baseline)
        if reference == BASELINE:
            yield Message("warning.insolvent_reference")
        else:
            yield Message("note.insolvent", reference=[study.labels[reference]])
    if not any(base.state_share(f) for f, _ in base.rent):
        yield Message("warning.no_take")
    first, price = study.settings.years.base, study.settings.oil.price
    if price and (not price.years or price.years[0] > first):
        yield Message("warning.base_price", year=first, price=price.at(first))
    if not (
        study.settings.oil.price or study.settings.oil.production or study.settings.oil.decline
    ):
        yield Message("note.flat_oil")


def _sector_tests(economy: Economy, paths: Mapping[str, SolvedPath]) -> dict[str, Test]:
    base = economy.base

    def stated_twice(scenario: Scenario) -> bool:
        shocked = any(s.scale and hits_oil_price(base, s) for s in scenario.settings.shocks)
        return shocked and scenario.settings.oil.price != base.settings.oil.price

    def jumps(scenario: Scenario) -> bool:
        books = paths[scenario.name].ledger
        assert books is not None
        first = books.policy.revenue.start
        shares = np.divide(books.spending, books.gdp)[first : first + 1]
        chosen = not any(books.forced_cut[first : first + 1])
        return bool(chosen and scenario.rule_name != "path" and (np.abs(shares) > _JUMP).any())

    def slow(scenario: Scenario) -> bool:
        """Whether, in its first ten years, it uses up much more than the rule alone would."""
        books = paths[scenario.name].ledger
        assert books is not None
        if books.policy.phase_in == 1:
            return False
        at_once = keep_books(replace(books.policy, phase_in=1.0))
        t = min(books.policy.revenue.start + 10, len(books.balance) - 1)
        gradual, alone = (each.balance[t] - each.extra_debt[t] for each in (books, at_once))
        return bool(alone - gradual > _SLOW * books.gdp[t])

    return {
        "warning.slow_phase_in": slow,
        "warning.share_unused": lambda each: each.settings.oil.windfall_gdp_share,
        "warning.price_once": stated_twice,
        "warning.jump": jumps,
    }
