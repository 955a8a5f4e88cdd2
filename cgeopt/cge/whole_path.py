"""Solves a path by Newton's method on all its years, and on its saving, at once.

Year by year, each trial of saving costs an exact solve of every year. Here a step evaluates each
year once. A path is accepted by the same residuals and checks; any other is left to the yearly
solver, which can also say why it fails.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import Plan, SolvedPath, YearlyBudget, is_sound, solve_path
from cgeopt.cge.path_slopes import PathSlopes, SavingSlopes
from cgeopt.cge.ramsey import EULER_TARGET, EulerEquation
from cgeopt.fund.ledger import Ledger
from cgeopt.solvers.compiled import Floats, Positions
from cgeopt.solvers.mixing import Mixing
from cgeopt.solvers.newton import ACCEPTED, TARGET

MOST_UNKNOWNS = 300  # past this, the yearly solver is as quick, and needs far less memory
_MOST_STEPS = 30
_FAR = 0.5  # a longer step outdates the Jacobians
_LONGEST_STEP = 0.5  # in logarithms


class WholePath(NamedTuple):
    path: SolvedPath
    slopes: PathSlopes | None  # the last that were used, which can serve a path near this one


def solve_whole(
    economy: Economy,
    plan: Plan,
    euler: EulerEquation | None = None,
    guide: Floats | None = None,
    slopes: PathSlopes | None = None,
) -> WholePath | None:
    """None where the steps lead to no sound path.

    They start from the plan's numbers, with any `guide` added to those that are solved for.
    """
    size = len(plan.unknowns)
    if size > MOST_UNKNOWNS:
        return None
    system = economy.solver(plan.unknowns, "newton").system
    numbers, (moved, is_free) = plan.numbers.copy(), _solved_for(economy, plan, euler)
    if guide is not None:
        numbers[:, moved] += is_free * guide[:, moved]
    point = numbers[:, moved]
    ledger, follows_the_path = None, plan.fund is not None
    saving, length, mixing = None, 0.0, Mixing(point.size)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError, OverflowError):
        for taken in range(_MOST_STEPS + 1):
            if follows_the_path:
                ledger, follows_the_path = _keep_books(economy, plan, numbers)
            values = economy.evaluate(numbers)
            residuals, outputs = values[:, :size], values[:, size:]
            errors = np.sqrt(np.einsum("ij,ij->i", residuals, residuals))
            path = SolvedPath(plan, numbers, outputs, errors, ledger)
            # Rounding may keep the target out of reach, and the steps then shrink to nothing.
            if _holds(economy, path, euler, ACCEPTED if taken and length < TARGET else TARGET):
                second = euler and saving and euler.past_the_turn(saving.of_gaps)
                sound = is_sound(economy, outputs.T).all() and not second
                return WholePath(path, slopes) if sound else None
            if length > _FAR:
                slopes, saving, mixing = None, None, Mixing(point.size)
            slopes = slopes or PathSlopes(economy, system, numbers, euler.news if euler else 0)
            if euler and not saving:
                saving = SavingSlopes(euler, slopes)
            step = slopes.step(path, residuals, saving)[:, : len(moved)]
            if not np.isfinite(length := np.abs(step).max()):
                return None
            reached = point + step * (_LONGEST_STEP / max(length, _LONGEST_STEP))
            numbers[:, moved] = point = np.where(is_free, mixing.after(step, reached), point)
    return None


def solve_nearby(economy: Economy, plan: Plan, slopes: PathSlopes | None = None) -> SolvedPath:
    """The path of `solve_path`, sooner where the plan's numbers are close to it in every year."""
    whole = solve_whole(economy, plan, slopes=slopes)
    return whole.path if whole else solve_path(economy, plan)


def _solved_for(
    economy: Economy, plan: Plan, euler: EulerEquation | None
) -> tuple[Positions, NDArray[np.bool_]]:
    """The unknowns, the stocks and any Ramsey shift; and in which years each is not given."""
    kinds = [(plan.unknowns, 0), (economy.stocks, 1)]
    kinds += [(economy.at("saving_shift"), euler.news)] if euler else []
    first = np.concatenate([np.full(len(places), year) for places, year in kinds])
    moved = np.concatenate([places for places, _ in kinds])
    return moved, np.arange(len(plan.years))[:, None] >= first


def _holds(economy: Economy, path: SolvedPath, euler: EulerEquation | None, limit: float) -> bool:
    """Each year's equations, the stocks that it hands on, and the Euler equation."""
    if not path.residuals.max() <= limit:
        return False
    stocks = economy.stocks
    missed = path.outputs[:-1, : len(stocks)] - path.numbers[1:, stocks]
    if not np.abs(missed).max(initial=0.0) <= limit:
        return False
    return euler is None or bool(np.abs(euler.gaps(path)).max() < EULER_TARGET)


def _keep_books(economy: Economy, plan: Plan, numbers: Floats) -> tuple[Ledger, bool]:
    """Write the fund's decisions into `numbers`. Also says whether they depend on the solution."""
    budget = YearlyBudget(economy, plan)
    for row in numbers:
        budget.propose(row)
        budget.settle(row)
    draws = economy.at("fund_draw")[0] in plan.unknowns
    return budget.ledger, draws or bool(numbers[:, economy.at("gdp_share_spent")].any())
