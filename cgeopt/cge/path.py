"""Solves a plan year after year: each year hands its stocks and its fund to the next."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cgeopt.cge.blocks.oil import UNLIMITED
from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed, no_equilibrium, unsound
from cgeopt.fund.amounts import Amount, smaller
from cgeopt.fund.ledger import FundPolicy, Ledger
from cgeopt.solvers.compiled import Floats, Positions
from cgeopt.solvers.continuation import NoSolutionError, VerifiedSolver
from cgeopt.solvers.extrapolation import DEPTH, extrapolate
from cgeopt.solvers.newton import TARGET
from cgeopt.study.scenarios import BASELINE
from cgeopt.study.settings import Settings

WALRAS_LIMIT = 1e-8  # of GDP
_ROUNDING = -1e-9  # investment that is cut to its floor of zero may come out a hair below it


@dataclass(frozen=True)
class Plan:
    """All that is given for a path."""

    name: str
    settings: Settings
    years: NDArray[np.int64]
    numbers: Floats  # a row a year: what is fixed, and a first guess at the unknowns
    unknowns: Positions
    fund: FundPolicy | None = None


@dataclass(frozen=True)
class SolvedPath:
    plan: Plan
    numbers: Floats
    outputs: Floats  # see Economy.signal
    residuals: Floats
    ledger: Ledger | None


def solve_path(economy: Economy, plan: Plan, method: str = "newton") -> SolvedPath:
    """Raises YearFailed at the first year that has no sound solution."""
    solver = economy.solver(plan.unknowns, method)
    solver.newton.forget()
    found, unknowns, stocks = solver.system.outputs, plan.unknowns, economy.stocks
    numbers = plan.numbers.copy()
    outputs, residuals = np.empty((len(numbers), found.size)), np.empty(len(numbers))
    guesses = plan.numbers[:, unknowns]
    # How far each solution lay from the plan's guess is smooth in time, and so can be foreseen.
    misses = np.zeros((DEPTH + len(numbers), len(unknowns)))
    budget = YearlyBudget(economy, plan) if plan.fund else None

    known = economy.start
    for t, row in enumerate(numbers):
        if t:
            row[stocks] = found[: len(stocks)]
        if budget:
            budget.propose(row)
        row[unknowns] = guesses[t] + extrapolate(misses[t : t + DEPTH])
        residuals[t] = solve_year(economy, plan, solver, numbers[: t + 1], known)
        if budget:
            budget.settle(row)
        outputs[t], misses[DEPTH + t], known = found, row[unknowns] - guesses[t], row
    return SolvedPath(plan, numbers, outputs, residuals, budget.ledger if budget else None)


def solve_year(
    economy: Economy, plan: Plan, solver: VerifiedSolver, numbers: Floats, known: Floats
) -> float:
    """Solve the last row of `numbers` in place, or raise YearFailed. `known` is any solution."""
    row = numbers[-1]
    try:
        residual = solver.solve(row, known)
    except NoSolutionError as failure:
        cause = no_equilibrium(economy, plan.name == BASELINE, numbers[:-1], failure.nearest, row)
    else:
        if is_sound(economy, solver.system.outputs):
            return residual
        cause = unsound(economy, row)
    raise YearFailed(plan.name, int(plan.years[len(numbers) - 1]), plan.settings, cause)


def is_sound(economy: Economy, outputs: Floats) -> Amount:
    """Walras's law holds, and no volume is negative."""
    checks = outputs[economy.signal["walras_gap"] : economy.signal["government_consumption"] + 1]
    walras_gap, *volumes = checks.tolist() if checks.ndim == 1 else checks
    return (abs(walras_gap) < WALRAS_LIMIT) & (reduce(smaller, volumes) > _ROUNDING)


class YearlyBudget:
    """Carries the fund's decision into a year's numbers, and what was spent back to its books."""

    def __init__(self, economy: Economy, plan: Plan) -> None:
        assert plan.fund is not None
        self.ledger = Ledger(plan.fund)
        self._gdp = economy.base.gdp
        names = ("fixed_spending", "gdp_share_spent", "least_spending", "most_spending")
        self._rule = [int(economy.at(name)[0]) for name in names]
        self._spent, self._drawn, self._affordable = (
            economy.at(name)[0] for name in ("oil_spending", "fund_draw", "affordable")
        )
        self._drawing = self._drawn in plan.unknowns  # then only the solve can apply the limit
        self._decided: Amount = None
        self._maths: Any = np if plan.numbers.ndim > 2 else math  # for many paths, or one

    def propose(self, row: Floats) -> None:
        fixed, gdp_share, least, most = self.ledger.budget(within_credit=not self._drawing)
        self._decided = None if gdp_share or self._drawing else fixed
        if not gdp_share:  # limits that do not bind, but near enough for a walk from last year's
            least, most = fixed - self._gdp, fixed + self._gdp
        asinh, gdp, at = self._maths.asinh, self._gdp, self._rule
        row[at[0]], row[at[1]] = asinh(fixed / gdp), gdp_share
        row[at[2]], row[at[3]] = least / gdp, most / gdp
        if self._drawing:
            row[self._affordable] = asinh(smaller(self.ledger.affordable / gdp, UNLIMITED))

    def settle(self, row: Floats) -> None:
        spent = self._solved(row[self._spent]) if self._decided is None else self._decided
        self.ledger.settle(spent, self._solved(row[self._drawn]))

    def _solved(self, held: Amount) -> Amount:
        """In the SAM's unit. What the solver cannot tell from nothing is nothing."""
        share = self._maths.sinh(held)
        return share * self._gdp * (abs(share) > TARGET) + 0.0
