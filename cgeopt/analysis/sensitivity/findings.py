"""What a sensitivity analysis shows, what to beware of, and what it assumed."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cgeopt.analysis.notes import doubts_among
from cgeopt.analysis.sensitivity.ranges import FAR_VALUES, Range, is_ratio, overrides
from cgeopt.analysis.sensitivity.switches import Switch
from cgeopt.analysis.sensitivity.trials import VERDICT
from cgeopt.analysis.statistics import TIE
from cgeopt.cge.findings import decimals, verdict
from cgeopt.messages import Label, Message, Words, finding
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.keys import study_keys
from cgeopt.study.tree import split_key

if TYPE_CHECKING:
    from cgeopt.analysis.sensitivity.results import SensitivityResults


def findings(result: "SensitivityResults") -> Iterator[Message]:
    gains = result.welfare_gain.drop(result.reference, errors="ignore")
    yield finding(Message("topic.verdict"), *verdict(gains, result.study))
    if said := list(_uses(result)):
        yield finding(Message("sensitivity_topic.uses"), *said)
    for measure in (VERDICT, "gdp"):
        topic = Message(f"sensitivity_measure.{measure}", year=result.year)
        yield finding(topic, *_ranking(result, measure))
    ends = result.tornado(VERDICT).reset_index(drop=True)
    swings = (ends["high"] - ends["low"]).abs().dropna()
    if swings.max() > TIE:
        key, scores = _named(result.ranges[swings.idxmax()]), ends.loc[swings.idxmax()]
        rule = result.study.labels[result.charted(VERDICT)]
        moves = Message("sensitivity_finding.moves_most", key=key, rule=rule, **scores)
        yield finding(Message("sensitivity_topic.moves_most"), moves)
    for each in result.ranges if len(result.scenarios) > 1 else ():
        switches = [s for s in result.found if (s.range, s.measure) == (each, VERDICT)]
        if switches or each.key in FAR_VALUES:
            topic = Message("sensitivity_topic.switch" if switches else "sensitivity_topic.same")
            yield finding(topic, *_winners(result, each, switches))


def in_words(each: Range) -> str:
    """What the study's schema calls the key, or else the key."""
    if (about := study_keys().get(each.key)) is None:
        return each.name
    english = Words().text(about.label)
    if each.key.startswith("elasticities.") and each.key != "elasticities.frisch":
        english = Message("sensitivity_value.elasticity", what=english[0].lower() + english[1:])
    return Label(str(english), key=f"setting.{each.key}")


def _named(each: Range) -> str:
    """In words, and as the study file spells it."""
    name = in_words(each)
    return name if name == each.key else Message("sensitivity_value.named", name=name, key=each.key)


def _uses(result: "SensitivityResults") -> Iterator[Message]:
    """A ranking of rules says when to spend. What to spend on may matter more."""
    scores, stated = result.uses, result.welfare_gain
    if not (scores.sub(stated, axis=0).abs() > TIE).any(axis=None):
        return
    yield from _shared_use(result)
    other = scores.where(scores.sub(stated, axis=0).abs() > TIE)
    rule, use = other.stack().dropna().idxmax()
    gain, best, labels = other.at[rule, use], stated.max(), result.study.labels
    places = decimals(pd.Series([gain, best]))
    wins = round(gain, places) > round(best, places)
    yield Message(
        "sensitivity_finding.use_wins" if wins else "sensitivity_finding.use_loses",
        use=Message(f"use.{use}"),
        rule=labels[rule],
        winner=labels[result.winner(VERDICT)],
        gain=gain,
        best=best,
        places=places,
    )
    better = other.drop(columns=use).max().round(places) > round(best, places)
    if also := [Message(f"use.{each}") for each in better.index[better]]:
        yield Message("sensitivity_finding.also_win", uses=also)


def _shared_use(result: "SensitivityResults") -> Iterator[Message]:
    """Of all the rules, or else of the largest group of them."""
    span = result.study.settings.years
    years, groups = np.arange(span.base, span.final + 1), defaultdict(list)
    for each in result.study.scenarios:
        groups[each.settings.spending.shares(years).tobytes()].append(each)
    group = max(groups.values(), key=len)
    if len(group) > 1:
        uses = [Message(f"use.{u}") for u in SPENDING_USES if group[0].settings.spending.has(u)]
        kind = "one_use" if len(uses) == 1 else "one_mix"
        key = (
            f"sensitivity_finding.{kind}" if len(groups) == 1 else "sensitivity_finding.some_alike"
        )
        yield Message(key, uses=uses, rules=[result.study.labels[each.name] for each in group])


def _ranking(result: "SensitivityResults", measure: str) -> Iterator[Message]:
    winner, tied = result.winner(measure), len(result.central.leaders(measure)) > 1
    yield Message(
        "sensitivity_finding.ties" if tied else "sensitivity_finding.first",
        by=Message(f"sensitivity_by.{measure}", year=result.year),
        rule=result.study.labels[winner],
    )
    if result.drawn:
        shares = result.summary.loc[measure, "first"]
        yield Message("sensitivity_finding.draws", share=shares[winner], draws=len(result.drawn))
        if (others := shares.drop(winner)).any():
            rival = result.study.labels[others.idxmax()]
            yield Message("sensitivity_finding.rival", rule=rival, share=others.max())


def _winners(result: "SensitivityResults", each: Range, found: list[Switch]) -> Iterator[Message]:
    key, names = _named(each), [result.study.labels[name] for name in result.scenarios]
    if each.stated is not None:
        key = Message("sensitivity_finding.stated", key=key, value=each.shown(each.stated))
    solved = [each.shown(v) for v, trial in result.sweeps[each].items() if trial.leaders(VERDICT)]
    if not solved:
        yield Message("sensitivity_finding.unsolved", key=key)
    elif not found:
        yield Message("sensitivity_finding.same", key=key, low=solved[0], high=solved[-1])
    elif each.is_choice:
        rules = {"below": names[found[0].below], "above": names[found[0].above]}
        yield Message("sensitivity_finding.choice", key=key, low=each.low, high=each.high, **rules)
    else:
        steps = [
            Message(
                "sensitivity_finding.from_failure" if s.by_failure else "sensitivity_finding.from",
                rule=names[s.above],
                value=each.shown(s.value),
            )
            for s in found
        ]
        first, value = names[found[0].below], each.shown(found[0].value)
        yield Message("sensitivity_finding.switches", key=key, rule=first, value=value, steps=steps)
        if not any(each.holds(switch.value) for switch in found):
            yield Message(
                "sensitivity_finding.outside", low=each.shown(each.low), high=each.shown(each.high)
            )


def notes(result: "SensitivityResults") -> Iterator[str]:
    yield from result.study_notes
    if result.left_out:
        count, draws = len(result.left_out), result.study.settings.sensitivity.draws
        yield Message("sensitivity_caution.left_out", count=count, of=draws, why=result.left_out[0])
    trials = [trial for _, trial in result.trials()]
    if result.central.short_horizon:
        yield Message("sensitivity_caution.stated_short", year=result.central.last_scored_year)
    if short := sum(trial.short_horizon for trial in trials):
        yield Message("sensitivity_caution.short_horizon", count=short)
    if short := sum(trial.short_lookahead for trial in trials):
        yield Message("sensitivity_caution.short_lookahead", count=short)


def cautions(result: "SensitivityResults") -> Iterator[str]:
    yield from _failures(result)
    if len(result.scenarios) < 2:
        yield Message("sensitivity_caution.one_scenario")
    if result.winner("gdp") != result.winner(VERDICT):
        yield Message("sensitivity_caution.gdp")
    yield from doubts_among(result.notes)
    for each in result.ranges:
        yield from _about_a_key(result, each)


def _failures(result: "SensitivityResults") -> Iterator[Message]:
    """Rules that fail in the same trials share one caution."""
    trials, rules_by_trials = dict(result.trials()), defaultdict(list)
    for scenario in result.study.scenarios:
        if failed := tuple(name for name in trials if scenario.name in trials[name].failures):
            rules_by_trials[failed].append(scenario)
    for failed, rules in rules_by_trials.items():
        every = len(rules) == len(result.scenarios)
        yield Message(
            "sensitivity_caution.all_fail" if every else "sensitivity_caution.some_fail",
            rules=[rule.shown for rule in rules],
            many=len(rules),
            count=len(failed),
            trials=len(trials),
            first=failed[0],
            cause=trials[failed[0]].failures[rules[0].name],
        )


def _about_a_key(result: "SensitivityResults", each: Range) -> Iterator[Message]:
    scores = np.array([trial.scores for trial in result.sweeps[each].values()])
    table, *_, name = split_key(each.key)
    if np.ptp(scores, axis=0).max() < TIE:
        yield Message("sensitivity_caution.unused", key=each.key)
    elif own := [] if each.scaled else overrides(result.study, each.key):
        rules = [result.study.labels[split_key(key)[1]] for key in own]
        yield Message("sensitivity_caution.overridden", key=each.key, rules=rules)
    elif table == "elasticities":
        accounts = [a.name for a in result.sam.accounts.values() if name in a.elasticities]
        if accounts or (name == "income" and result.sam.income_elasticities):
            yield Message("sensitivity_caution.own_elasticities", key=each.key)


def assumptions(result: "SensitivityResults") -> Iterator[Message]:
    yield Message("sensitivity_assumed.trials")
    yield Message("verdict.method", last=result.central.last_scored_year)
    yield Message("sensitivity_assumed.welfare")
    if ratios := [each.key for each in result.ranges if is_ratio(result.study, each.key)]:
        yield Message("sensitivity_assumed.after_base", keys=ratios)
    yield Message("sensitivity_assumed.draws", seed=result.study.settings.sensitivity.seed)
    yield Message("sensitivity_assumed.switches")
