"""The baseline: unchanged policy, and productivity that makes GDP grow as the study says.

In the sector model it is GDP without oil that grows so.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from cgeopt.accounts.sam import Role
from cgeopt.cge.closure import swapped
from cgeopt.cge.economy import Economy
from cgeopt.cge.horizon import as_far_as_solvable
from cgeopt.cge.oil_money import fund_policy, put_oil
from cgeopt.cge.path import Plan, SolvedPath, solve_path
from cgeopt.cge.shocks import apply_shock
from cgeopt.errors import InputError
from cgeopt.fund.ledger import FundPolicy
from cgeopt.fund.rules import Unchanged
from cgeopt.messages import Message
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.shocks import Shock
from cgeopt.study.study import Study
from cgeopt.study.yearly import Yearly, growth_index


def last_solved_year(study: Study) -> int:
    """Ramsey savers look past the last year, except in a study of one year."""
    years = study.settings.years
    foresight = years.final > years.base and any(each.settings.ramsey for each in study.scenarios)
    return years.final + years.lookahead * foresight


def solve_baseline(economy: Economy, method: str = "newton") -> SolvedPath:
    """The look-ahead is shortened where the baseline fails in it."""
    final = economy.study.settings.years.final

    def solve(lookahead: int) -> SolvedPath:
        return solve_path(economy, plan_baseline(economy, final + lookahead), method)

    return as_far_as_solvable(solve, final, last_solved_year(economy.study) - final)


def in_distress(economy: Economy, baseline: SolvedPath) -> NDArray[np.bool_]:
    """By year and household: whether surplus per head is under half of the base year's."""
    seen = economy.observe(baseline.numbers, "surplus", "population", "numeraire")
    return seen["surplus"] < (seen["population"] * seen["numeraire"])[:, None] / 2


def plan_baseline(economy: Economy, last_year: int) -> Plan:
    base, settings = economy.base, economy.base.settings
    years = np.arange(settings.years.base, last_year + 1)
    trend = growth_index(settings.economy.gdp_growth, years)
    population = growth_index(settings.economy.population_growth, years)
    numbers = np.tile(economy.start, (len(years), 1))

    numbers[:, economy.at("trend")] = trend[:, None]
    numbers[:, economy.at("population")] = population[:, None]
    numbers[:, economy.at("numeraire")] = settings.closure.numeraire
    numbers[:, economy.at("saver")] = 1.0  # the shift is zero, but their surplus is watched
    (target,) = economy.at("non_oil_gdp" if base.oil_sector else "real_gdp")
    numbers[:, target] = np.log(trend)
    _plan_budget(economy, years, numbers)
    policy = unchanged_policy(economy, len(years)) if base.oil_sector else None
    if policy:
        put_oil(economy, policy.revenue, numbers)
    saving = economy.at("foreign_saving")
    inflow = (settings.economy.foreign_saving or Yearly((0.0,))).over(years) * (years > years[0])
    share = np.sinh(numbers[:, saving]) + inflow[:, None]
    numbers[:, saving] = np.arcsinh(share * trend[:, None])
    for factor, place in economy.at_each("employment").items():
        if base.role[factor] is Role.LABOUR:
            numbers[:, place] = np.log(population)

    own, level = economy.at_each("own_productivity"), economy.at_each("activity_level")
    stated = _by_activity(economy, "productivity_growth")
    for a, rate in stated.items():
        numbers[:, own[a]] = np.log(growth_index(rate, years))
    swaps = [(target, economy.at("productivity_level")[0])]
    targets = _by_activity(economy, "sector_growth")
    _check_targets(economy, list(targets), list(stated))
    for a, rate in targets.items():
        numbers[:, level[a]] = np.log(growth_index(rate, years))
        swaps.append((level[a], own[a]))
    return Plan(BASELINE, settings, years, numbers, swapped(economy, swaps), policy)


def unchanged_policy(economy: Economy, count: int) -> FundPolicy:
    """The baseline's books in the sector model: the study's oil, and no limit on credit."""
    settings = economy.base.settings.model_copy(update={"shocks": []})
    policy = fund_policy(
        economy.base, Scenario(BASELINE, "unchanged", Unchanged(), settings), count
    )
    return replace(policy, unlimited=True)


def _plan_budget(economy: Economy, years: NDArray[np.int64], numbers: Floats) -> None:
    """Spending grows with GDP and tax rates stay, unless [budget] has a forecast."""
    settings = economy.base.settings
    budget, growth = settings.budget, settings.economy.gdp_growth
    for name, rate in (
        ("planned_consumption", budget.consumption_growth),
        ("ordinary_transfers", budget.transfers_growth),
    ):
        numbers[:, economy.at(name)] *= growth_index(rate or growth, years)[:, None]
    for tax in ("direct_tax", "consumption_tax", "sales_tax", "activity_tax", "tariff"):
        if points := getattr(budget, tax):
            added = points.over(years) * (years > years[0])  # the base year is the SAM's
            apply_shock(economy, Shock.model_validate({"on": tax, "add": points}), added, numbers)


def _by_activity(economy: Economy, key: str) -> dict[str, Yearly]:
    base = economy.base
    return {
        base.resolve([name], f"economy.{key}", Role.ACTIVITY)[0]: rate
        for name, rate in getattr(base.settings.economy, key).items()
    }


def _check_targets(economy: Economy, targeted: list[str], with_productivity: list[str]) -> None:
    base, year = economy.base, economy.model
    for a in targeted:
        if a in with_productivity:
            raise InputError(Message("baseline.named_twice", source=base.source, activity=a))
        if a in year.extracting:
            raise InputError(Message("baseline.oil_output", source=base.source, activity=a))
        if a not in year.marketing or a not in year.adding_value:
            raise InputError(Message("baseline.cannot_grow", source=base.source, activity=a))
    if not set(base.activities) - {*targeted, *base.oil_activities}:
        raise InputError(Message("baseline.none_left", source=base.source))


def is_insolvent(economy: Economy, baseline: SolvedPath) -> bool:
    """Whether its debt passes the limit within the reported years."""
    years = economy.study.settings.years
    first = baseline.ledger.past_the_limit() if baseline.ledger else None
    return first is not None and years.base + first <= years.final


def reference_name(economy: Economy, study: Study, baseline: SolvedPath) -> str:
    """What the scenarios are measured against: not an insolvent baseline, given a choice."""
    against = study.settings.report.against
    if against in (None, BASELINE) and is_insolvent(economy, baseline):
        against = study.unchanged_policy().name
    names = [scenario.name for scenario in study.scenarios]
    return against if against in names and len(names) > 1 else BASELINE
