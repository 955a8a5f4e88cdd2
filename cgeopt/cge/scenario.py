"""A scenario as a departure from the baseline: its plan, and its solved path."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cgeopt.accounts.sam import Role
from cgeopt.cge.closure import unknowns_under
from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.oil_money import fund_policy, put_oil
from cgeopt.cge.path import Plan, SolvedPath, solve_path
from cgeopt.cge.ramsey import EULER_LIMIT, EulerEquation, solve_with_foresight
from cgeopt.cge.shocks import apply_shocks
from cgeopt.cge.transfers import aim_transfers
from cgeopt.cge.whole_path import solve_nearby, solve_whole
from cgeopt.errors import InputError
from cgeopt.messages import Message, at
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import Scenario
from cgeopt.study.settings import Settings

_LEAST_SERVICES = 1e-3  # of ordinary government consumption: some goods have no other buyer
_TRANSFERS_FLOOR = 0.25


@dataclass(frozen=True)
class SolvedScenario:
    scenario: Scenario
    path: SolvedPath
    reference: SolvedPath  # the baseline, with this scenario's savers and efficiency
    euler: EulerEquation | None

    @cached_property
    def euler_slopes(self) -> Floats | None:
        return self.euler.slopes(self.path) if self.euler else None


def solve_scenario(
    economy: Economy,
    baseline: SolvedPath,
    scenario: Scenario,
    method: str = "newton",
    like: SolvedScenario | None = None,
) -> SolvedScenario:
    """`like` is a solved scenario on the same baseline, which may guide the search for saving."""
    reference = reference_path(economy, baseline, scenario.settings)
    plan = plan_scenario(economy, reference, scenario)
    euler = euler_equation(economy, reference, scenario.settings)
    if euler is None:
        return SolvedScenario(scenario, solve_path(economy, plan, method), reference, None)
    return SolvedScenario(scenario, solve_saving(euler, plan, method, like), reference, euler)


def solve_saving(
    euler: EulerEquation,
    plan: Plan,
    method: str = "newton",
    like: SolvedScenario | None = None,
) -> SolvedPath:
    """The quickest search first. A guess or borrowed slopes may mislead it, so only the last,
    which has neither, can declare a failure."""
    with suppress(YearFailed):
        if whole := solve_whole(euler.economy, plan, euler):
            if method == "newton":
                return whole.path
            path = solve_path(
                euler.economy, euler.with_shifts(plan, euler.shifts(whole.path)), method
            )
            if np.abs(euler.gaps(path)).max() < EULER_LIMIT:
                return path
    with suppress(YearFailed):
        if like and like.euler and like.euler.news == euler.news:
            return solve_with_foresight(euler, plan, method, like.euler_slopes)
    return solve_with_foresight(euler, plan, method)


def euler_equation(
    economy: Economy, reference: SolvedPath, settings: Settings
) -> EulerEquation | None:
    """None where saving rates are fixed, or the news comes too late to matter."""
    starts = [settings.shock_years(shock).start for shock in settings.shocks]
    news = min([settings.first_oil_year, *starts]) - settings.years.base
    if settings.ramsey and news < len(reference.numbers) - 1:
        return EulerEquation(economy, reference, news)
    return None


def reference_path(economy: Economy, baseline: SolvedPath, settings: Settings) -> SolvedPath:
    """The same baseline, read with the scenario's savers and its measure of public capital."""
    base = economy.base
    key = "economy.ramsey_households"
    savers = base.resolve(settings.economy.ramsey_households, key, Role.HOUSEHOLD)
    if settings.closure.investment == "fixed":
        savers = base.institutions
    elif not set(savers or base.households) & economy.tastes.keys():
        raise InputError(at(base.source, Message("model.no_savers")))
    numbers = baseline.numbers.copy()
    numbers[:, economy.at("saver")] = [i in (savers or base.households) for i in base.institutions]
    numbers[:, economy.at("efficiency")] = settings.public_capital.efficiency
    return solve_nearby(economy, replace(baseline.plan, numbers=numbers))


def plan_scenario(economy: Economy, reference: SolvedPath, scenario: Scenario) -> Plan:
    base, settings, place = economy.base, scenario.settings, economy.at
    years, numbers = reference.plan.years, reference.numbers.copy()

    numbers[:, place("baseline_public_capital")] = np.exp(numbers[:, place("public_capital")])
    numbers[:, place("baseline_traded_share")] = np.sinh(numbers[:, place("traded_share")])
    numbers[:, place("learning_by_doing")] = settings.economy.learning_by_doing
    weights = np.array(list(base.favours(settings.public_capital.favours).values()))
    numbers[:, place("public_capital_elasticity")] = (
        settings.public_capital.output_elasticity * weights
    )

    _plan_spending(economy, settings, years, numbers)
    aim_transfers(economy, settings.spending, numbers)
    apply_shocks(economy, settings, years, numbers)
    unknowns = unknowns_under(economy, settings.closure)
    policy = fund_policy(base, scenario, len(years))
    put_oil(economy, policy.revenue, numbers)
    return Plan(scenario.name, settings, years, numbers, unknowns, policy)


def _plan_spending(economy: Economy, settings: Settings, years: Any, numbers: Floats) -> None:
    base, spending, place = economy.base, settings.spending, economy.at
    government, upkeep = sum(base.government_goods.values()), settings.public_capital.upkeep
    needs_government = {
        "spending.government_consumption": spending.has("government_consumption"),
        "public_capital.upkeep": upkeep,
        "closure.government": settings.closure.government == "consumption-adjusts",
    }
    for key in filter(needs_government.get, needs_government if not government else ()):
        fault = Message("model.no_government", key=key, sam=base.sam.source)
        raise InputError(at(base.source, fault))
    if upkeep:
        stock = base.public_capital(settings.public_capital.efficiency)
        numbers[:, place("upkeep_rate")] = upkeep * stock / government
    numbers[:, place("use_share")] = spending.shares(years)
    numbers[:, place("investment_floor")] = spending.investment_floor or 0.0
    numbers[:, place("consumption_floor")] = max(spending.consumption_floor or 0.0, _LEAST_SERVICES)
    if spending.transfers_floor is not None:
        numbers[:, place("transfers_floor")] = spending.transfers_floor
    elif base.oil_sector:
        numbers[:, place("transfers_floor")] = _TRANSFERS_FLOOR
