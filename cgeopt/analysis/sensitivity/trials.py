"""Solves the study at other values of its keys, and scores each rule by welfare and by GDP."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cgeopt.accounts.sam import Sam
from cgeopt.analysis.sensitivity.ranges import Range, Value, first_fault, varied
from cgeopt.analysis.sensitivity.saving import Guide, Searches
from cgeopt.analysis.statistics import firsts
from cgeopt.cge.baseline import last_solved_year, plan_baseline
from cgeopt.cge.economy import Economy, Extension
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.horizon import as_far_as_solvable
from cgeopt.cge.measures import real_gdp
from cgeopt.cge.path import SolvedPath, solve_path
from cgeopt.cge.ramsey import GrowthLimit
from cgeopt.cge.reuse import is_adjustable
from cgeopt.cge.welfare import WelfareScorer, score_for_verdict, score_rules, verdict_years
from cgeopt.cge.whole_path import MOST_UNKNOWNS, solve_nearby
from cgeopt.errors import CgeoptError, InputError
from cgeopt.solvers.compiled import Floats
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.study import Study

VERDICT = "welfare_gain"
MEASURES = (VERDICT, "welfare", "gdp")
_WORTH_NUMBA = 20  # trials


class Trial(NamedTuple):
    scores: Floats  # per cent over the reference, by measure and scenario; NaN where it failed
    failures: dict[str, CgeoptError]  # by scenario
    last_scored_year: int | None = None  # of the verdict
    short_lookahead: bool = False
    invalid: str = ""  # why its values make no valid study
    short_horizon: bool = False

    def leaders(self, measure: str) -> set[int]:
        """The places of the scenarios that come first: several in a tie, none if all failed."""
        return set(np.flatnonzero(firsts(self.scores[MEASURES.index(measure)])).tolist())


@dataclass(frozen=True)
class TrialSolver:
    """A job for `Workers`. Each trial has its own calibration and its own baseline.

    It starts from the study as stated and from no other trial, so their order does not matter.
    """

    study: Study
    sam: Sam
    extend: Extension | None
    year: int  # in which GDP is compared
    reference: str = BASELINE  # the stated study's, so that all trials measure alike
    guides: Mapping[tuple[str, str], Guide] | None = None
    adjustable: bool = False  # see Economy

    @cached_property
    def economy(self) -> Economy:
        return Economy(self.study, self.sam, self.extend, self.adjustable)

    @cached_property
    def _economies(self) -> list[Economy]:
        return [self.economy]

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    def as_stated(self, economy: Economy) -> tuple[Trial, "TrialSolver"]:
        """The study's own trial, and a solver that starts from it."""
        scoring = _Scoring(Searches(economy, {}), self.year, self.reference)
        trial = scoring.trial()
        guided = replace(self, guides=scoring.searches.found)
        vars(guided)["economy"] = economy
        return trial, guided

    def for_these(self, tasks: Iterable[Mapping[Range, Value]]) -> "TrialSolver":
        """The choice depends on the study alone, so that results do not depend on the workers."""
        small = len(self.economy.compiled.unknowns) <= MOST_UNKNOWNS
        worth_it = small and not self.extend and sum(map(_adjusts, tasks)) >= _WORTH_NUMBA
        return replace(self, adjustable=True) if worth_it else self

    def __call__(self, values: Mapping[Range, Value]) -> Trial:
        try:
            searches = Searches(self._economy_at(values), self.guides or {})
            return _Scoring(searches, self.year, self.reference).trial()
        except CgeoptError as error:
            names = [scenario.name for scenario in self.study.scenarios]
            scores = np.full((len(MEASURES), len(names)), np.nan)
            invalid = first_fault(error) if isinstance(error, InputError) else ""
            return Trial(scores, dict.fromkeys(names, error), invalid=invalid)

    def _economy_at(self, values: Mapping[Range, Value]) -> Economy:
        study = varied(self.study, values) if values else self.study
        adjustable = self.adjustable and _adjusts(values)
        for economy in self._economies if adjustable else [self.economy]:
            if economy.serves(study):
                return economy.under(study)
        economy = Economy(study, self.sam, self.extend, adjustable)
        if adjustable:  # an elasticity of 0 or 1 makes the difference, so these are few
            self._economies.append(economy)
        return economy


def _adjusts(values: Mapping[Range, Value]) -> bool:
    return all(is_adjustable(each.key) for each in values)


class _Scoring:
    """One trial. GDP is that of `run`, and the verdict looks further ahead, so each is solved."""

    def __init__(self, searches: Searches, year: int, reference: str) -> None:
        self.searches, self.economy, self.study = searches, searches.economy, searches.economy.study
        self.year, self.reference = year, reference
        self.failures: dict[str, CgeoptError] = {}
        self.reported: dict[str, SolvedPath] = {}
        self.scores: dict[str, dict[str, float]] = {}

    def trial(self) -> Trial:
        economy, settings = self.economy, self.study.settings
        final, wanted = settings.years.final, last_solved_year(self.study)
        lookahead = as_far_as_solvable(self._score_gdp, final, wanted - final)
        scorer = score_for_verdict(economy, self._score_verdict)
        short = (scorer.extra_years, scorer.tail_years) != verdict_years(economy)
        if "welfare" not in self.scores:
            extra_years = settings.sensitivity.extra_years
            short |= score_rules(economy, extra_years, self._score_welfare) < extra_years
        names = [each.name for each in self.study.scenarios]
        scores = [[self.scores[m].get(name, np.nan) for name in names] for m in MEASURES]
        last, myopic = int(scorer.plan.years[-1]), final + lookahead < wanted
        return Trial(np.array(scores), self.failures, last, myopic, short_horizon=short)

    def _score_gdp(self, lookahead: int) -> int:
        economy, years = self.economy, self.study.settings.years
        baseline = solve_path(economy, plan_baseline(economy, years.final + lookahead))
        self.reported, self.failures = {}, {}
        for each in self.study.scenarios:
            try:
                self.reported[each.name] = self.searches.solve("gdp", baseline, each)
            except CgeoptError as error:
                if lookahead and isinstance(error, GrowthLimit):  # the horizon's fault
                    raise
                self.failures[each.name] = error
        against = baseline
        if other := self._reference_scenario():
            against = self.reported.get(other.name) or self.searches.solve("gdp", baseline, other)
        t = self.year - years.base
        self.scores["gdp"] = {
            name: 100 * (real_gdp(economy, path)[t] / real_gdp(economy, against)[t] - 1)
            for name, path in self.reported.items()
        }
        return lookahead

    def _reference_scenario(self) -> Scenario | None:
        if self.reference == BASELINE:
            return None
        if self.reference == self.study.settings.report.against:
            return self.study.scenario(self.reference)
        return self.study.unchanged_policy() if self.economy.base.oil_sector else None

    def _score_verdict(self, scorer: WelfareScorer) -> WelfareScorer:
        paths, extra_years = self._foreseen(scorer), self.study.settings.sensitivity.extra_years
        self.scores[VERDICT] = {name: scorer.welfare_gain(path) for name, path in paths.items()}
        if (scorer.extra_years, scorer.tail_years) == (extra_years // 2, (extra_years + 1) // 2):
            with suppress(YearFailed):  # it then gets a shorter horizon of its own
                self._score_welfare(scorer, paths)
        return scorer

    def _foreseen(self, scorer: WelfareScorer) -> dict[str, SolvedPath]:
        """The paths that `judge` scores. A failure after the reported years is the horizon's."""
        paths = {}
        for each in (each for each in self.study.scenarios if each.name not in self.failures):
            try:
                paths[each.name] = (
                    scorer.standard
                    if each == scorer.standard_scenario
                    else self.searches.solve(VERDICT, scorer.baseline, scorer.limited(each))
                )
            except YearFailed as failure:
                if failure.year > self.study.settings.years.final + 1:
                    raise
                self.failures[each.name] = failure
        return paths

    def _score_welfare(
        self, scorer: WelfareScorer, foreseen: Mapping[str, SolvedPath] | None = None
    ) -> int:
        """Each reported path runs on at its last saving rate.

        Where the standard is itself a policy, the rules must look as far ahead as it does.
        """
        if scorer.standard_scenario:
            paths = self._foreseen(scorer) if foreseen is None else foreseen
        else:
            paths = {
                name: self._run_on(scorer, name, (foreseen or {}).get(name))
                for name in self.reported
            }
        self.scores["welfare"] = {n: scorer.per_cent(scorer.welfare(p)) for n, p in paths.items()}
        return scorer.extra_years + scorer.tail_years

    def _run_on(self, scorer: WelfareScorer, name: str, foreseen: SolvedPath | None) -> SolvedPath:
        scenario = self.study.scenario(name)
        if foreseen and not scenario.settings.ramsey:
            return foreseen
        plan = foreseen.plan if foreseen else scorer.plan_for(scenario)
        numbers = (foreseen or plan).numbers.copy()
        known, (shift,) = (
            self.reported[name].numbers[: len(numbers)],
            self.economy.at("saving_shift"),
        )
        numbers[:, shift] = known[-1, shift]
        numbers[: len(known), shift] = known[:, shift]
        slopes = self.searches.slopes.get((VERDICT, name)) if foreseen else None
        return solve_nearby(self.economy, replace(plan, numbers=numbers), slopes)
