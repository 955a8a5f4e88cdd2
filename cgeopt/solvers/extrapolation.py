"""A starting point for the next solve, from the solutions before it."""

from math import comb

import numpy as np

from cgeopt.solvers.compiled import Floats

DEPTH = 7
# Row k takes the k-th backward difference of DEPTH solutions, the newest last.
_DIFFERENCES = np.array(
    [[(-1) ** lag * comb(k, lag) for lag in reversed(range(DEPTH))] for k in range(DEPTH)], float
)
_POLYNOMIALS = _DIFFERENCES.cumsum(axis=0)


def extrapolate(history: Floats) -> Floats:
    """Add up the differences for as long as they shrink, which they do not after a jump."""
    differences = _DIFFERENCES.dot(history)
    sizes = np.einsum("ij,ij->i", differences, differences).tolist()
    order = 0
    while order + 2 < DEPTH and sizes[order + 2] < 0.5 * sizes[order + 1]:
        order += 1
    return _POLYNOMIALS[order].dot(history)
