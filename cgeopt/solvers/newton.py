"""Newton's method, which keeps a factored Jacobian for as long as it makes good progress."""

from math import inf

import numpy as np

from cgeopt.solvers.linear import SMALL, Divide
from cgeopt.solvers.system import SquareSystem

TARGET = 1e-11  # the residuals' length at which a solver stops
ACCEPTED = 1e-9  # the most that is accepted where rounding keeps the target out of reach

_MOST_FACTORS = 40
_MOST_LEAPS = 150
_LONGEST_STEP = 3.0  # in logarithms
_SHORTEST_STEP = 1e-4
_STEP_ACCURACY = 1e-3  # the next step mends what this one leaves
_LEAP_ACCURACY = 1e-10


class Newton:
    def __init__(self, system: SquareSystem) -> None:
        self._system = system
        self._divide: Divide | None = None
        # A large Jacobian is dear, so it is kept through slower progress.
        self._good_progress = 0.1 if system.size <= SMALL else 0.3

    def forget(self) -> None:
        """Drop the kept Jacobian, so that what follows does not depend on what went before."""
        self._divide = None

    def solve(self) -> None:
        """Move the system's numbers towards a solution. The caller judges the residuals."""
        with np.errstate(all="ignore"):  # a step outside the domain shows as NaN, and is undone
            self._iterate()

    def leap(self) -> None:
        """Take long steps even where the residuals grow on the way.

        A quantity that must fall to nothing has far to go in logarithms, across a plain on which
        no short step brings a visible gain.
        """
        system = self._system
        with np.errstate(all="ignore"):
            error = system.evaluate()
            for _ in range(_MOST_LEAPS):
                if not error > TARGET or (divide := system.factorise(_LEAP_ACCURACY)) is None:
                    return
                error = self._damped_step(divide, inf)

    def _iterate(self) -> None:
        error = self._system.evaluate()
        for _ in range(_MOST_FACTORS):
            if self._divide is not None:
                error = self._reuse_factor(self._divide, error)
            if not error > TARGET:
                return
            self._divide = self._system.factorise(_STEP_ACCURACY)
            if self._divide is None:
                return
            before, error = error, self._damped_step(self._divide, error)
            if not error < before or ACCEPTED > error > max(TARGET, before / 2):
                return

    def _reuse_factor(self, divide: Divide, error: float) -> float:
        system = self._system
        numbers, unknowns = system.numbers, system.unknowns
        point = numbers[unknowns]
        while error > TARGET:
            trial = point - divide(system.residuals)
            numbers[unknowns] = trial
            trial_error = system.evaluate()
            if not trial_error < error:
                numbers[unknowns] = point
                return system.evaluate()
            if trial_error > self._good_progress * error:
                return trial_error
            point, error = trial, trial_error
        return error

    def _damped_step(self, divide: Divide, error: float) -> float:
        system = self._system
        point = system.numbers[system.unknowns]
        step = divide(system.residuals)
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        fraction = 1.0
        while fraction > _SHORTEST_STEP:
            system.numbers[system.unknowns] = point - fraction * step
            trial_error = system.evaluate()
            if trial_error < error:
                return trial_error
            fraction /= 2
        system.numbers[system.unknowns] = point
        return system.evaluate()
