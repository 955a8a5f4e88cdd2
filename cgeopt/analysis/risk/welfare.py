"""Scores a study's own rules by the yardstick of `optimize`, which does not punish saving."""

from collections.abc import Callable
from typing import TypeVar

from cgeopt.analysis.optimal.scoring import Yardstick
from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.path import Plan
from cgeopt.cge.scenario import plan_scenario, reference_path
from cgeopt.study.scenarios import Scenario

Scored = TypeVar("Scored")

_MARGIN = 10  # years; an economy that is about to fail is no guide to welfare


def score_as_far_as_solvable(
    economy: Economy, extra_years: int, score: Callable[[Yardstick], Scored]
) -> Scored:
    """Over the extra years, or over fewer where the model gives out in them.

    The rules hold for the first half of those years; in the second, all spend what comes in.
    """
    final = economy.study.settings.years.final
    while True:
        try:
            return score(Yardstick(economy, extra_years // 2, extra_years - extra_years // 2))
        except YearFailed as failure:
            if failure.year <= final + 1:
                raise
            extra_years = max(1, failure.year - 1 - _MARGIN - final)


def scored_plan(yardstick: Yardstick, scenario: Scenario) -> Plan:
    reference = reference_path(yardstick.economy, yardstick.baseline, scenario.settings)
    return plan_scenario(yardstick.economy, reference, yardstick.limited(scenario))


def per_cent(yardstick: Yardstick, welfare: float) -> float:
    """The rise in baseline consumption, for all and in every year, that is worth as much."""
    return 100 * yardstick.consumption_equivalent(yardstick.baseline, welfare)
