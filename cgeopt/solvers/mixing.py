"""Anderson's mixing, which speeds up an iteration whose Jacobian is only roughly right."""

import numpy as np

from cgeopt.solvers.linear import Floats

_MEMORY = 10  # steps
_RIDGE = 1e-12  # two steps may point the same way


class Mixing:
    """The mean of the last points, with the weights under which their steps nearly cancel."""

    def __init__(self, size: int) -> None:
        self._steps, self._points = np.empty((2, _MEMORY, size))
        self._products = np.empty((_MEMORY, _MEMORY))
        self._count = 0

    def after(self, step: Floats, reached: Floats) -> Floats:
        """The point to try next, where `step` has led to the point `reached`."""
        newest, self._count = self._count % _MEMORY, self._count + 1
        kept = min(self._count, _MEMORY)
        self._steps[newest], self._points[newest] = step.ravel(), reached.ravel()
        products = self._products[:kept, :kept]
        products[newest] = products[:, newest] = self._steps[:kept] @ self._steps[newest]
        scale = 1 / np.sqrt(products.diagonal())
        angles = products * scale * scale[:, None] + _RIDGE * np.eye(kept)
        weights = scale * np.linalg.solve(angles, scale)
        return (weights / weights.sum() @ self._points[:kept]).reshape(reached.shape)
