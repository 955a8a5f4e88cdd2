"""The shocks that best explain the data, and each one's part in history."""

from dataclasses import dataclass

import numpy as np

from cgeopt.dsge.calibration import Array
from cgeopt.dsge.estimation.kernels.likelihood import WIDE_VARIANCE
from cgeopt.dsge.estimation.state_space import StateSpace


@dataclass(frozen=True)
class History:
    shocks: Array  # [period, shock]
    paths: Array  # [period, unknown], as deviations from the steady state.


def smooth(space: StateSpace, deviations: Array, wide_start: bool) -> History:
    """Expectations given all the data, by Durbin and Koopman's (2012) disturbance smoother."""
    size, states = len(space.transition), space.states
    rows = sorted({*states, *space.observed})
    motion = np.zeros((size, size))
    motion[:, states] = space.transition
    noise = space.impact @ space.shock_covariance @ space.impact[rows].T
    # The covariance of all unknowns with those that the filter follows, in the first period.
    first = WIDE_VARIANCE * np.eye(size)[:, rows]
    if not wide_start:
        first = noise + space.transition @ space.state_covariance() @ space.transition[rows].T
    observed = np.searchsorted(rows, space.observed)
    form = motion[np.ix_(rows, rows)], noise[rows], first[rows]
    weights = _weights(*form, observed, space.error_covariance, deviations)
    shocks = weights @ space.impact[rows] @ space.shock_covariance
    paths = shocks @ space.impact.T
    paths[0] = first @ weights[0]
    for period in range(1, len(paths)):
        paths[period] += space.transition @ paths[period - 1, states]
    return History(shocks, paths)


def _weights(
    motion: Array, noise: Array, variance: Array, observed: np.ndarray, errors: Array, data: Array
) -> Array:
    """For each period, the weighted sum of the surprises from then on."""
    mean, steps = np.zeros(len(motion)), []
    for row in data:
        known = np.isfinite(row)
        seen = observed[known]
        surprise = row[known] - mean[seen]
        spread = variance[seen][:, seen] + errors[known][:, known]
        solved = np.linalg.solve(spread, np.column_stack([surprise, variance[seen]]))
        steps.append((seen, solved[:, 0], solved[:, 1:]))
        mean = motion @ (mean + surprise @ solved[:, 1:])
        variance = motion @ (variance - variance[:, seen] @ solved[:, 1:]) @ motion.T + noise
        variance = (variance + variance.T) / 2
    weights = np.zeros((len(data) + 1, len(motion)))
    for period, (seen, scaled, gain) in reversed(list(enumerate(steps))):
        later = weights[period] = weights[period + 1] @ motion
        weights[period, seen] += scaled - gain @ later
    return weights[:-1]


def contributions(space: StateSpace, history: History) -> Array:
    """[period, unknown, shock]. What they leave of the paths is due to the state at the start."""
    parts = space.impact * history.shocks[:, None, :]
    for period in range(1, len(parts)):
        parts[period] += space.transition @ parts[period - 1, space.states]
    return parts
