"""Ramsey saving: the path of the saving shift on which households' Euler equation holds."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.path import Plan, SolvedPath, solve_path
from cgeopt.cge.responses import path_responses
from cgeopt.messages import Message
from cgeopt.solvers.compiled import Floats

EULER_LIMIT = 1e-8
EULER_TARGET = 1e-10
_MOST_PASSES = 80
_SHORTEST_STEP = 1e-3
_NEARLY_SINGULAR = 10  # times the condition number of the baseline's slopes


class GrowthLimit(YearFailed):
    """No path of saving exists, because the economy nears the limit of its growth."""


@dataclass(frozen=True)
class EulerEquation:
    """(Z'/Z) / (Z'/Z)_baseline = R' / R'_baseline from the year of the news, in logarithms.

    Z is the savers' spending beyond subsistence. The last year's shift equals the one before.

    Near the limit of growth this has a second solution, a rush of saving that only the last
    year's condition sustains. A little nearer, the two meet, and then there is none.
    """

    economy: Economy
    reference: SolvedPath
    news: int  # years since the base year

    def gaps(self, path: SolvedPath) -> Floats:
        return self.gaps_of(path.outputs - self.reference.outputs, self.shifts(path))

    def gaps_of(self, departure: Floats, shifts: Floats) -> Floats:
        """`departure` is that of each year's outputs from the reference's."""
        signals = {name: departure[self.news :, at] for name, at in self.economy.signal.items()}
        return self.combine(signals, shifts)

    def shifts(self, path: SolvedPath) -> Floats:
        return path.numbers[self.news :, self.economy.at("saving_shift")[0]]

    def slopes(self, path: SolvedPath) -> Floats:
        """The gaps' derivatives by each year's shift, near enough to guide a search."""
        responses = path_responses(self.economy, path, ("saving_shift",), self.news, 1e-3)
        signals = {name: response[:, 0] for name, response in responses.items()}
        return self.combine(signals, np.eye(len(path.numbers) - self.news))

    @cached_property
    def baseline_slopes(self) -> Floats:
        return self.slopes(self.reference)

    def past_the_turn(self, slopes: Floats) -> bool:
        """Whether these slopes lead to the second solution: their determinant has changed sign."""
        return bool(np.linalg.slogdet(slopes)[0] < 0 < np.linalg.slogdet(self.baseline_slopes)[0])

    @staticmethod
    def combine(signals: Mapping[str, Floats], shifts: Floats) -> Floats:
        """The gaps are linear in the signals and the shifts, whose first axis is the year."""
        growth = np.diff(signals["savers_surplus"], axis=0)
        gross_return = signals["capital_payoff"][1:] - signals["investment_price"][:-1]
        return np.concatenate([growth - gross_return, shifts[-1:] - shifts[-2:-1]])

    def with_shifts(self, plan: Plan, shifts: Floats) -> Plan:
        numbers = plan.numbers.copy()
        numbers[self.news :, self.economy.at("saving_shift")[0]] = shifts
        return replace(plan, numbers=numbers)


def solve_with_foresight(
    euler: EulerEquation,
    plan: Plan,
    method: str = "newton",
    slopes: Floats | None = None,
) -> SolvedPath:
    """Search for the shifts with quick Newton passes; then solve each year with `method`.

    The search starts from the plan's numbers, and from a nearby path's `slopes` if given.
    """
    path, slopes = _search(euler, _first_pass(euler, plan), slopes)
    if method != "newton":
        path = solve_path(euler.economy, euler.with_shifts(plan, euler.shifts(path)), method)
    gap = np.abs(euler.gaps(path))
    holds, year = gap.max() < EULER_LIMIT, int(plan.years[euler.news + int(gap.argmax())])
    if holds and (slopes is None or not euler.past_the_turn(slopes)):
        return path
    slopes = euler.slopes(path)
    turning = np.linalg.cond(slopes) > _NEARLY_SINGULAR * np.linalg.cond(euler.baseline_slopes)
    if euler.past_the_turn(slopes) or (turning and not holds):
        cause = Message("ramsey.growth_limit")
        raise GrowthLimit(plan.name, int(plan.years[-1]), plan.settings, cause)
    if holds:
        return path
    raise YearFailed(plan.name, year, plan.settings, Message("ramsey.abrupt"))


def _first_pass(euler: EulerEquation, plan: Plan) -> SolvedPath:
    """Where unchanged saving rates fail, higher ones may still carry the economy through."""
    try:
        return solve_path(euler.economy, plan)
    except YearFailed as failure:
        for shift in (0.05, 0.15, -0.05):
            try:
                shifts = np.full(len(plan.years) - euler.news, shift)
                return solve_path(euler.economy, euler.with_shifts(plan, shifts))
            except YearFailed:
                continue
        raise failure from None


def _search(
    euler: EulerEquation, path: SolvedPath, slopes: Floats | None
) -> tuple[SolvedPath, Floats | None]:
    """Broyden's method, with exact slopes whenever it has none or a step fails."""
    gaps, exact, length = euler.gaps(path), False, 1.0
    for _ in range(_MOST_PASSES):
        if np.abs(gaps).max() < EULER_TARGET or length < _SHORTEST_STEP:
            break
        if slopes is None:
            slopes, exact = euler.slopes(path), True
            if euler.past_the_turn(slopes):
                slopes = euler.baseline_slopes
        step = -length * np.linalg.solve(slopes, gaps)
        warm = replace(path.plan, numbers=path.numbers)
        try:
            trial = solve_path(euler.economy, euler.with_shifts(warm, euler.shifts(path) + step))
            trial_gaps = euler.gaps(trial)
        except YearFailed:
            if exact and length / 2 < _SHORTEST_STEP:
                raise
            trial, trial_gaps = path, gaps
        if np.linalg.norm(trial_gaps) < np.linalg.norm(gaps):
            slopes = slopes + np.outer(trial_gaps - gaps - slopes @ step, step) / step.dot(step)
            path, gaps, exact, length = trial, trial_gaps, False, min(1.0, 2 * length)
        elif exact:
            length /= 2
        else:
            slopes = None
    return path, slopes
