"""Solves a trial's scenarios, each from where the study as stated found it."""

from collections.abc import Mapping

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath, solve_path
from cgeopt.cge.path_slopes import PathSlopes
from cgeopt.cge.scenario import euler_equation, plan_scenario, reference_path, solve_saving
from cgeopt.cge.whole_path import solve_whole
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import Scenario
from cgeopt.study.settings import Settings

Guide = Floats  # how far a path's variables lie from the baseline's


class Searches:
    """`guides` is what the study as stated `found`, by horizon and scenario."""

    def __init__(self, economy: Economy, guides: Mapping[tuple[str, str], Guide]) -> None:
        self.economy, self.guides = economy, guides
        self.found: dict[tuple[str, str], Guide] = {}
        self.slopes: dict[tuple[str, str], PathSlopes | None] = {}
        self._last: tuple[SolvedPath, Settings, SolvedPath] | None = None

    def solve(self, horizon: str, baseline: SolvedPath, scenario: Scenario) -> SolvedPath:
        """The path of `solve_scenario`."""
        economy, key = self.economy, (horizon, scenario.name)
        reference = self._reference(baseline, scenario.settings)
        plan = plan_scenario(economy, reference, scenario)
        euler = euler_equation(economy, reference, scenario.settings)
        shape, guide = (len(plan.years), len(economy.compiled.variables)), self.guides.get(key)
        guide = guide if guide is not None and guide.shape == shape else None
        if whole := solve_whole(economy, plan, euler, guide):
            path, self.slopes[key] = whole
        else:
            path = solve_saving(euler, plan) if euler else solve_path(economy, plan)
            self.slopes[key] = None
        self.found[key] = (path.numbers - plan.numbers)[:, : shape[1]]
        return path

    def _reference(self, baseline: SolvedPath, settings: Settings) -> SolvedPath:
        """Most scenarios differ only in their rule, and so share it."""
        if not (self._last and self._last[0] is baseline and self._last[1] == settings):
            self._last = baseline, settings, reference_path(self.economy, baseline, settings)
        return self._last[2]
