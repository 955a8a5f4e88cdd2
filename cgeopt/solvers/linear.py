"""Factors a Jacobian in the way that is quickest for its size."""

from collections.abc import Callable

import numpy as np

from cgeopt.solvers.compiled import Floats, Positions

Divide = Callable[[Floats], Floats]

SMALL = 120  # up to here an inverse is quickest to use, and spares importing SciPy
_DENSE = 700  # up to here input-output blocks fill a sparse factor in anyway


def factorise(values: Floats, structure: tuple[Positions, Positions], size: int) -> Divide | None:
    """A function that solves with the matrix, or None if it is singular."""
    if not np.isfinite(values).all():
        return None
    if size > _DENSE:
        return _sparse(values, structure, size)
    matrix = np.zeros((size, size), order="F")
    matrix[structure] = values
    if size <= SMALL:
        try:
            return np.linalg.inv(matrix).dot
        except np.linalg.LinAlgError:
            return None
    from scipy.linalg.lapack import dgetrf, dgetrs

    factors, pivots, singular = dgetrf(matrix, overwrite_a=True)
    return None if singular else lambda right: dgetrs(factors, pivots, right)[0]


def _sparse(values: Floats, structure: tuple[Positions, Positions], size: int) -> Divide | None:
    from scipy.sparse import csc_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching
    from scipy.sparse.linalg import splu

    # With large entries on the diagonal, a symmetric ordering holds and fill-in stays low.
    present = values != 0
    rows, columns = (each[present] for each in structure)
    costs = csc_array((1e3 - np.log(np.abs(values[present])), (rows, columns)), shape=(size, size))
    try:
        place = min_weight_full_bipartite_matching(costs)[1]
        matrix = csc_array((values[present], (place[rows], columns)), shape=(size, size))
        factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    except (ValueError, RuntimeError):
        return None
    order = np.argsort(place)
    return lambda right: factors.solve(right[order])
