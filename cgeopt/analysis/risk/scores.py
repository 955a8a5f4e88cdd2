"""The figures by which rules that met the same paths are compared, each with its error.

A path that failed counts as the worst that any of the rules met. Risk can be a small gain,
where producers switch between goods as prices move.
"""

from typing import NamedTuple

import numpy as np

from cgeopt.analysis import statistics
from cgeopt.analysis.risk.paths import SWINGS, Outcomes, PlannedPaths
from cgeopt.analysis.statistics import Estimate
from cgeopt.solvers.compiled import Floats

WORST = 0.05


class Welfare(NamedTuple):
    """In per cent of consumption, but for the last."""

    certain: Estimate  # the certainty equivalent
    behind_best: Estimate
    worst: Estimate
    chance_best: Estimate


def expected(stage: PlannedPaths, outcomes: Outcomes, gains: Floats) -> Estimate:
    """The mean, less what the luck of these paths' oil prices explains."""
    trend = stage.baseline.numbers[:, stage.economy.at("trend")[0]]
    return statistics.mean(or_worst(gains), (outcomes.prices - 1) @ (stage.scorer.weights / trend))


def welfare(stage: PlannedPaths, outcomes: Outcomes, social: bool) -> Welfare:
    def in_per_cent(gain: Estimate) -> Estimate:
        below, value, above = (
            np.array([stage.scorer.per_cent(each, social) for each in gains])
            for gains in (gain.value - gain.error, gain.value, gain.value + gain.error)
        )
        return Estimate(value, (above - below) / 2)

    found = outcomes.social_gains if social else outcomes.gains
    gains, mean = or_worst(found), expected(stage, outcomes, found)
    best, certain = int(np.argmax(mean.value)), in_per_cent(mean)
    # On the same paths, a difference between rules is known far better than either's level.
    gaps = expected(stage, outcomes, gains[:, [best]] - gains)
    gap_error = in_per_cent(Estimate(mean.value, gaps.error)).error
    return Welfare(
        certain,
        Estimate(certain.value[best] - certain.value, gap_error),
        in_per_cent(statistics.mean_of_worst(gains, WORST)),
        statistics.mean(statistics.firsts(found)),
    )


def volatility(outcomes: Outcomes, variable: str) -> Estimate:
    """The deviation of the unplanned change from one year to the next."""
    return statistics.root_mean(-or_worst(-outcomes.swings[..., list(SWINGS).index(variable)]))


def chance_of_limit(outcomes: Outcomes) -> Estimate:
    return statistics.mean(np.nan_to_num(outcomes.at_limit, nan=1.0))


def or_worst(values: Floats) -> Floats:
    """In place of what was not solved, the lowest value of any path under any rule."""
    return np.where(np.isnan(values), np.fmin.reduce(values, axis=(0, 1)), values)


def as_columns(estimates: dict[str, Estimate], uncertain: bool) -> dict[str, Floats]:
    """Each as NAME and NAME_error."""
    columns = {}
    for name, (value, error) in estimates.items():
        columns[name], columns[f"{name}_error"] = value, error if uncertain else 0 * value
    return columns
