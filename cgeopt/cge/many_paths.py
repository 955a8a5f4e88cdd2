"""Solves a plan on many paths together, year after year. Every array's last axis is the path."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.path import Plan, SolvedPath, YearlyBudget, is_sound, solve_year
from cgeopt.solvers.compiled import Floats
from cgeopt.solvers.newton import ACCEPTED
from cgeopt.solvers.together import Columnwise, Together


@dataclass(frozen=True)
class SolvedPaths(SolvedPath):
    """From the year in which a path fails, its numbers are the plan's, and mean nothing."""

    failures: dict[int, YearFailed]  # by path
    solved: NDArray[np.bool_]  # by year and path
    alone: int  # the years of single paths that were left to the solver of one path

    def one(self, path: int) -> SolvedPath:
        """Without its books."""
        numbers, outputs = self.numbers[..., path], self.outputs[..., path]
        return SolvedPath(self.plan, numbers, outputs, self.residuals[:, path], None)


class ManyPaths:
    """What solves and reads many paths of one economy."""

    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        self.function = economy.function
        self._observers: dict[str, Columnwise] = {}

    def solve(self, plan: Plan, planned: SolvedPath, most_failures: float = inf) -> SolvedPaths:
        """`planned` is a solved path near the plan's. The plan's numbers are solved in place.

        A year that is too hard for the shared Jacobian is left to the solver of one path.
        Raises YearFailed once more than `most_failures` paths have failed.
        """
        economy, numbers, unknowns = self.economy, plan.numbers, plan.unknowns
        solver, stocks = economy.solver(unknowns, "newton"), economy.stocks
        solver.newton.forget()
        together, budget = Together(solver.system, self.function), YearlyBudget(economy, plan)
        years, _, count = numbers.shape
        outputs = np.empty((years, planned.outputs.shape[1], count))
        residuals, solved = np.empty((years, count)), np.empty((years, count), bool)
        going, alone = np.ones(count, bool), 0
        failures: dict[int, YearFailed] = {}
        for t, year in enumerate(numbers):
            if t:
                year[stocks] = outputs[t - 1, : len(stocks)]
                change = planned.numbers[t, unknowns] - planned.numbers[t - 1, unknowns]
                year[unknowns] = numbers[t - 1, unknowns] + change[:, None]
            budget.propose(year)
            near = year.mean(axis=1, where=going) if going.any() else planned.numbers[t]
            residuals[t] = together.solve(year, np.flatnonzero(going), near)
            outputs[t] = self.function(year, len(unknowns)).T
            accepted = (residuals[t] <= ACCEPTED) & is_sound(economy, outputs[t])
            for path in np.flatnonzero(going & ~accepted).tolist():
                alone += 1
                so_far = numbers[: t + 1, :, path]
                known = so_far[-2] if t else economy.start
                try:
                    residuals[t, path] = solve_year(economy, plan, solver, so_far, known)
                    outputs[t, :, path] = solver.system.outputs
                except YearFailed as failure:
                    failures[path], going[path] = failure.with_traceback(None), False
                    if len(failures) > most_failures:
                        raise
            if failures:
                year[:, ~going] = planned.numbers[t, :, None]
                outputs[t][:, ~going] = planned.outputs[t, :, None]
            solved[t] = going
            budget.settle(year)
        found = (numbers, outputs, residuals, budget.ledger)
        return SolvedPaths(plan, *found, failures, solved, alone)

    def observe(self, numbers: Floats, *names: str) -> dict[str, Floats]:
        """As `Economy.observe`, by year, then path, and then member."""
        found = {}
        for name in names:
            component = self.economy.model.component(name)
            if not len(component):
                found[name] = np.empty((len(numbers), numbers.shape[2], 0))
                continue
            if name not in self._observers:
                function = self.economy.compiled.function_of(list(component.values()))
                self._observers[name] = Columnwise(function)
            values = np.array([self._observers[name](year) for year in numbers])
            found[name] = values if component.is_indexed() else values[..., 0]
        return found
