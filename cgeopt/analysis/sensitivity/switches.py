"""The values of a key at which another rule takes first place."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from cgeopt.analysis.sensitivity.ranges import Range, Value
from cgeopt.analysis.sensitivity.trials import MEASURES, Trial, TrialSolver
from cgeopt.analysis.statistics import TIE
from cgeopt.solvers.compiled import Floats

_PRECISION = 1e-3  # of the gap between two tried values
_DECISIVE = 1e3  # the lead over a rule that has no solution


class Bracket(NamedTuple):
    """Two neighbouring values of a key: `leader` comes first at the lower, but not at the upper."""

    range: Range
    measure: str
    leader: int
    ends: Mapping[Value, Trial]


class Switch(NamedTuple):
    range: Range
    measure: str
    value: Value
    below: int  # the scenario that comes first on each side
    above: int
    by_failure: bool  # one of the two has no solution on the other's side


def brackets(each: Range, sweep: Mapping[Value, Trial]) -> Iterator[Bracket]:
    """`sweep` is in order of value. A rule that only ties for first place has not lost it."""
    for measure in MEASURES:
        tried = [(value, trial) for value, trial in sweep.items() if trial.leaders(measure)]
        unbeaten = tried[0][1].leaders(measure) if tried else set()
        for lower, upper in pairwise(tried):
            leaders = upper[1].leaders(measure)
            if not unbeaten & leaders:
                yield Bracket(each, measure, min(unbeaten), dict([lower, upper]))
            unbeaten = unbeaten & leaders or leaders


@dataclass(frozen=True)
class SwitchFinder:
    """A job for `Workers`. A third rule may lead for a while inside a bracket."""

    solve: TrialSolver

    def __call__(self, of_one_key: Sequence[Bracket]) -> list[Switch]:
        """The measures change their winner at nearby values, and so share their trials."""
        tried = {value: trial for each in of_one_key for value, trial in each.ends.items()}
        return [switch for bracket in of_one_key for switch in self._within(bracket, tried)]

    def _within(self, bracket: Bracket, tried: dict[Value, Trial]) -> Iterator[Switch]:
        each, measure, leader, (low, high) = bracket
        row = MEASURES.index(measure)
        while leader not in tried[high].leaders(measure):
            value = above = high
            if not each.is_choice:
                value = self._crossing(bracket._replace(leader=leader), low, tried)
                low, above = _first_loss(tried, measure, leader, low)
            successor = min(tried[above].leaders(measure))
            failed = np.isnan([tried[above].scores[row, leader], tried[low].scores[row, successor]])
            value = above if each.is_whole else value
            yield Switch(each, measure, value, leader, successor, bool(failed.any()))
            low, leader = above, successor

    def _crossing(self, bracket: Bracket, after: Value, tried: dict[Value, Trial]) -> float:
        """Where the leader's lead is first gone. Each new trial is added to `tried`.

        Its lead over one rival is smooth, and so takes fewer trials than its lead over all.
        """
        each, measure, leader, (low, high) = bracket

        def scores(value: Value) -> Floats:
            value = round(float(value)) if each.is_whole else value
            if value not in tried:
                tried[value] = self.solve({each: value})
            return np.nan_to_num(tried[value].scores[MEASURES.index(measure)], nan=-_DECISIVE)

        def lead(value: float, rival: int) -> float:
            return scores(value)[leader] - (scores(value)[rival] - TIE)

        precision = 0.5 if each.is_whole else _PRECISION * (float(high) - float(low))
        while True:
            span, count = _first_loss(tried, measure, leader, after), len(tried)
            value = brentq(lead, *span, args=(scores(span[1]).argmax(),), xtol=precision)
            if len(tried) == count:  # else a new trial may show that another rival came first
                return float(value)


def _first_loss(
    tried: Mapping[Value, Trial], measure: str, leader: int, after: Value
) -> tuple[Value, Value]:
    """The tried values just before, and just after, another rule first beats the leader."""
    later = {v: trial.leaders(measure) for v, trial in tried.items() if float(v) > float(after)}
    lost = min(value for value, leaders in later.items() if leaders and leader not in leaders)
    return max(value for value in tried if float(value) < float(lost)), lost
