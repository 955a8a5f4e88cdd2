"""Each scenario's welfare gain, and whether the winner survives two tests of the far future."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cgeopt.cge.economy import Economy
from cgeopt.cge.welfare import EndlessWelfare, WelfareScorer, score_for_verdict, verdict_years
from cgeopt.errors import SolveError
from cgeopt.messages import Message
from cgeopt.study.scenarios import Scenario

_HEAVY_TAIL = 0.12  # of welfare's weight, after the rules have ended
UNSEEN = 0.005  # points of gain, which no report shows


class Verdict(NamedTuple):
    """Each scenario's `welfare_gain`: NaN, with a caution, where it cannot be had."""

    gains: dict[str, float]
    last_year: int | None  # that was scored
    cautions: list[str]


def judge(economy: Economy, scenarios: Sequence[Scenario]) -> Verdict:
    """The verdict on a study's scenarios, which every command gives alike."""

    def score(scorer: WelfareScorer) -> Verdict:
        gains, last = _gains(scorer, scenarios), int(scorer.plan.years[-1])
        if (scorer.extra_years, scorer.tail_years) != verdict_years(economy):
            return Verdict(gains, last, [Message("verdict.shortened", year=last)])
        heavy = scorer.weights[scorer.chosen :].sum() > _HEAVY_TAIL * scorer.weights.sum()
        return Verdict(gains, last, list(_doubts(scorer, scenarios, gains)) if heavy else [])

    try:
        return score_for_verdict(economy, score)
    except (SolveError, EndlessWelfare) as error:
        unknown = dict.fromkeys((each.name for each in scenarios), np.nan)
        return Verdict(unknown, None, [Message("verdict.unknown", why=error.args[0])])


def _gains(scorer: WelfareScorer, scenarios: Sequence[Scenario]) -> dict[str, float]:
    return {each.name: scorer.welfare_gain(scorer.solve_own(each)) for each in scenarios}


def _doubts(
    scorer: WelfareScorer, scenarios: Sequence[Scenario], gains: dict[str, float]
) -> Iterator[Message]:
    """The verdict again with no learning by doing, which compounds, and with longer rules."""
    economy, study = scorer.economy, replace(scorer.economy.study, scenarios=tuple(scenarios))
    labels, best = study.labels, max(gains, key=gains.__getitem__)

    def new_winner(other: dict[str, float]) -> str | None:
        leader = max(other, key=other.__getitem__)
        return leader if other[leader] > other[best] + UNSEEN else None

    if rate := study.settings.economy.learning_by_doing:
        key = ("economy", "learning_by_doing", 0.0)
        plain = tuple(replace(each, settings=each.settings.with_key(*key)) for each in scenarios)
        without = replace(study, settings=study.settings.with_key(*key), scenarios=plain)
        with suppress(SolveError):
            years = scorer.extra_years, scorer.tail_years
            other = _gains(WelfareScorer(economy.under(without), *years), plain)
            if leader := new_winner(other):
                facts = {"best": [labels[best]], "leader": [labels[leader]]}
                behind = other[leader] - other[best]
                yield Message("verdict.rests_on_learning", rate=rate, behind=behind, **facts)
    try:
        later = _gains(
            WelfareScorer(economy, scorer.extra_years + 10, scorer.tail_years), scenarios
        )
    except SolveError:
        yield Message("verdict.horizon_untested")
        return
    name = max(gains, key=lambda each: abs(later[each] - gains[each]))
    if abs(later[name] - gains[name]) > max(0.02 * abs(gains[name]), UNSEEN):
        leader = new_winner(later)
        winner = Message(
            "verdict.other_best" if leader else "verdict.same_best", best=[labels[leader or best]]
        )
        moved = {"now": gains[name], "later": later[name], "winner": winner}
        yield Message("verdict.horizon_matters", scenario=[labels[name]], **moved)
