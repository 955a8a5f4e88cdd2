"""Solves one system for many paths at once, by Broyden's method from a Jacobian that they share.

`numbers` has a column a path. No path's result depends on the others beyond rounding.
"""

from functools import cached_property
from typing import Any

import numpy as np

from cgeopt.solvers.compiled import Evaluator
from cgeopt.solvers.linear import Floats, Positions
from cgeopt.solvers.newton import ACCEPTED
from cgeopt.solvers.system import SquareSystem

FEWEST_PATHS = 8  # fewer are quicker one by one, and need not wait for Numba

_TARGET = ACCEPTED / 10
_MOST_STEPS = 40
_ROUGH: Any = np.float32  # for steps alone: the next one mends what this one leaves
_LOST = 1e3  # residuals of this length


class Columnwise:
    """A CasADi function of each column, as a tape where that is possible and worth while."""

    def __init__(self, function: Any) -> None:
        self._function, self.one_by_one = function, Evaluator(function).each
        self._tapes: dict[tuple[int, int | None], Any] = {}

    @cached_property
    def _recording(self) -> Any:
        from cgeopt.solvers.tape import Recording, UnknownOperationError

        try:
            return Recording(self._function)
        except UnknownOperationError:
            return None

    def tape(self, numbers: Floats, first: int = 0, stop: int | None = None) -> Any:
        """What gives the results from `first` to `stop` for so many columns, or None."""
        if numbers.shape[1] < FEWEST_PATHS or self._recording is None:
            return None
        if (first, stop) not in self._tapes:
            from cgeopt.solvers.tape import Tape

            self._tapes[first, stop] = Tape(self._recording, slice(first, stop))
        return self._tapes[first, stop]

    def __call__(self, numbers: Floats, first: int = 0) -> Floats:
        """A row for each column of `numbers`, with the results from `first` on."""
        if not (tape := self.tape(numbers, first)):
            return self.one_by_one(numbers.T)[:, first:]
        results = tape(numbers, np.arange(numbers.shape[1]))
        # A tape takes a power through logarithms, and so has none of a negative number.
        if (odd := ~np.isfinite(results.sum(axis=1))).any():
            results[odd] = self.one_by_one(numbers.T[odd])[:, first:]
        return results


class Together:
    """`function` is the compiled model's, as Columnwise."""

    def __init__(self, system: SquareSystem, function: Columnwise) -> None:
        self._system, self._function = system, function
        self._steps = np.empty((0, 0, 0), _ROUGH)

    def solve(self, numbers: Floats, paths: Positions, near: Floats) -> Floats:
        """Solve these columns in place, starting with the Jacobian at the point `near`.

        Returns each column's residuals' length. A path that is not solved keeps its first guess.
        """
        system, count = self._system, numbers.shape[1]
        errors = np.full(count, np.inf)
        residuals_of = self._function.tape(numbers, 0, system.size)
        if not residuals_of or (inverse := self._inverse(near)) is None:
            return errors
        from cgeopt.solvers.kernels import broyden

        if self._steps.shape[1] != count:
            self._steps = np.empty((_MOST_STEPS, count, system.size), _ROUGH)
        squares, guesses = np.empty((_MOST_STEPS, count), _ROUGH), numbers[system.unknowns]
        with np.errstate(all="ignore"):  # a step outside the domain shows as NaN
            for taken in range(_MOST_STEPS + 1):
                residuals = residuals_of(numbers, paths)
                errors[paths] = lengths = np.sqrt(np.einsum("ij,ij->i", residuals, residuals))
                going = (lengths > _TARGET) & (lengths < _LOST)
                paths = paths[going]
                if not paths.size or taken == _MOST_STEPS:
                    break
                plain = residuals.astype(_ROUGH)[going] @ inverse
                broyden(plain, paths, taken, self._steps, squares, numbers, system.unknowns)
        unsolved = np.flatnonzero(~(errors <= ACCEPTED))
        numbers[np.ix_(system.unknowns, unsolved)] = guesses[:, unsolved]
        return errors

    def _inverse(self, near: Floats) -> Floats | None:
        """A row of residuals times this is Newton's step."""
        system = self._system
        system.numbers[:] = near
        transposed = np.zeros((system.size, system.size))
        transposed[system.structure[::-1]] = -system.slopes()
        try:
            return np.linalg.inv(transposed).astype(_ROUGH)
        except np.linalg.LinAlgError:
            return None
