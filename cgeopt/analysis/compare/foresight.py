"""A DSGE model's path when the whole path of its shocks becomes known in the first period.

Paths have a row a period, and are in levels. The shocks keep their last values for ever.
"""

from typing import Any

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from cgeopt.dsge.calibration import Array
from cgeopt.dsge.solution import Solution
from cgeopt.dsge.system import System

TOLERANCE = 1e-10
_MOST_ITERATIONS = 12
_SHORTEST_STRIDE = 1 / 64


def linear_path(solution: Solution, shocks: Array) -> tuple[Array, float]:
    """The first-order path, and the largest error that it leaves in the linear equations.

    With A y(+1) + B y + C y(-1) + D e = 0 and the decision rule P, y = P y(-1) + news, where
    (A P + B) news = -A news(+1) - D e is solved backwards from the last period.
    """
    steady, rule = solution.steady, solution.rule
    at_rest = (steady.values, solution.calibration.exogenous, steady.parameters)
    lead, now, lag, impact = (matrix.full() for matrix in solution.system.jacobians(*at_rest))
    transition = np.zeros_like(now)
    transition[:, rule.states] = rule.transition
    response = lead @ transition + now
    from_later, from_shocks = -np.linalg.solve(response, lead), -np.linalg.solve(response, impact)

    news = np.vstack([shocks, shocks[-1]]) @ from_shocks.T
    news[-1] = np.linalg.solve(np.eye(len(now)) - from_later, news[-1])
    for t in reversed(range(len(shocks))):
        news[t] += from_later @ news[t + 1]
    path = np.vstack([np.zeros(len(now)), news])
    for t in range(1, len(path)):
        path[t] += transition @ path[t - 1]

    errors = path[2:] @ lead.T + path[1:-1] @ now.T + path[:-2] @ lag.T + shocks @ impact.T
    sizes = np.maximum(np.abs(path[1:-1]).max(axis=1, keepdims=True), 1)
    return steady.values + path[1:-1], float(np.abs(errors / sizes).max())


class NonlinearPaths:
    """Newton's method on the model's own equations, with all periods stacked in one system."""

    def __init__(self, system: System) -> None:
        inputs = system.dynamic.sx_in()
        lead, now, lag = inputs[:3]
        residuals = system.dynamic(*inputs)
        jacobian = ca.jacobian(residuals, ca.vertcat(lag, now, lead))
        self._rows, self._columns = map(np.array, jacobian.sparsity().get_triplet())
        self._period = ca.Function("period", inputs, [residuals, ca.vertcat(*jacobian.nonzeros())])

    def solve(self, solution: Solution, shocks: Array) -> tuple[Array, float] | None:
        """The path and its largest error, or None. Shocks too large for one step grow in stages."""
        periods = self._period.map(len(shocks))
        path = np.tile(solution.steady.values, (len(shocks), 1))
        done, stride = 0.0, 1.0
        while stride >= _SHORTEST_STRIDE:
            share = min(done + stride, 1.0)
            found = self._newton(periods, solution, share * shocks, path)
            if found is None:
                stride /= 2
            elif share == 1:
                return found
            else:
                path, done, stride = found[0], share, min(2 * stride, 1 - share)
        return None

    def _newton(
        self, periods: Any, solution: Solution, shocks: Array, path: Array
    ) -> tuple[Array, float] | None:
        steady = solution.steady
        at_rest = (steady.values, solution.calibration.exogenous, steady.parameters)
        for _ in range(_MOST_ITERATIONS):
            lead, lag = np.vstack([path[1:], path[-1]]), np.vstack([steady.values, path[:-1]])
            outputs = periods(lead.T, path.T, lag.T, shocks.T, *at_rest)
            residuals, slopes = (output.full().T for output in outputs)
            if not (np.isfinite(residuals).all() and np.isfinite(slopes).all()):
                return None
            sizes = np.maximum(np.abs(path).max(axis=1, keepdims=True), 1)
            if (error := float(np.abs(residuals / sizes).max())) < TOLERANCE:
                return path, error
            try:
                factors = splu(self._stacked(slopes, path.shape[1]), permc_spec="NATURAL")
            except RuntimeError:  # singular
                return None
            path = path - factors.solve(residuals.ravel()).reshape(path.shape)
        return None

    def _stacked(self, slopes: Array, size: int) -> Any:
        """The first period's lags are given, and the period after the last repeats it."""
        count = len(slopes)
        starts = size * np.arange(count)[:, None]
        rows, columns = starts + self._rows, starts + self._columns - size
        columns = np.where(columns >= size * count, columns - size, columns)
        kept = columns >= 0
        return sparse.csc_array((slopes[kept], (rows[kept], columns[kept])), (size * count,) * 2)
