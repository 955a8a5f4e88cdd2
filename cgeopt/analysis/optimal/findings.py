"""What the optimum shows, and what to beware of."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cgeopt.analysis.notes import doubts_among
from cgeopt.analysis.optimal.narrative import lurches, mix, saving_and_debt, spending_by_period
from cgeopt.analysis.optimal.policies import OPTIMAL, SINGLE_USES, choices
from cgeopt.cge.findings import rule_in_words, verdict
from cgeopt.messages import Message, finding, sentences
from cgeopt.study.scenarios import Scenario
from cgeopt.study.settings import Settings

if TYPE_CHECKING:
    from cgeopt.analysis.optimal.results import OptimizeResults

_NO_COST = 0.0005  # per cent: below the table's last digit
_STEADY = 5.0  # per cent of mean spending that the path may move when the horizon grows


def findings(result: "OptimizeResults") -> Iterator[Message]:
    simulation, study = result.simulation, result.simulation.study
    gains = result.welfare_gain.drop(simulation.reference, errors="ignore")
    erratic = any(lurches(simulation))  # it is then neither the winner nor a standard
    if gains.notna().all() and len(ranked := gains.drop([OPTIMAL] * erratic)):
        yield finding(Message("analysis.welfare"), *verdict(ranked, study))
    if erratic:
        yield finding(Message("optimize_topic.path"), Message("optimize_story.erratic"))
    else:
        yield finding(Message("optimize_topic.path"), *saving_and_debt(simulation))
        if said := list(spending_by_period(simulation)):
            yield finding(Message("optimize_topic.uses"), *said)
    singles = [
        Message("optimize_finding.single", use=Message(f"use.{use}"), gain=gains[name])
        for use, name in SINGLE_USES.items()
        if name in gains.dropna() and "uses" in choices(study.settings)
    ]
    if singles:
        each = Message("optimize_finding.singles", uses=singles, gain=gains[OPTIMAL])
        yield finding(Message("optimize_topic.singles"), each)
    costs = result.scores.loc[result.study_rules, "cost"].dropna()
    if len(costs) and not erratic:
        best, worst = (study.labels[name] for name in (costs.idxmin(), costs.idxmax()))
        key = "optimize_finding.as_good" if costs.min() < _NO_COST else "optimize_finding.nearest"
        said = [Message(key, rule=best, cost=costs.min())]
        if costs.max() - costs.min() > _NO_COST:
            said.append(Message("optimize_finding.dearest", rule=worst, cost=costs.max()))
        yield finding(Message("optimize_topic.rules"), *said)
    rule = result.best_rule
    key = "optimize_finding.best_rule" if rule.a1 else "optimize_finding.best_rule_spends_all"
    said = [Message(key, a1=rule.a1, a2=rule.a2)]
    for scenario, gain in result.simple_rules[:1]:
        short = max(result.welfare_gain[OPTIMAL] - gain, 0.0)
        key = "optimize_finding.simple" if round(short, 2) else "optimize_finding.simple_as_good"
        nearest = Message(key, rule=scenario.rule_name, gain=gain, short=short)
        said = [nearest, *described(scenario, study.settings), *said]
    yield finding(Message("optimize_topic.best_rule"), *said)


def described(scenario: Scenario, study: Settings) -> Iterator[Message]:
    """What a simple rule does."""
    yield from rule_in_words(scenario)
    if (own := scenario.settings.spending) != study.spending:
        yield Message("finding.uses", uses=mix(own.shares(np.array([study.years.base]))[0]))


def cautions(result: "OptimizeResults") -> list[str]:
    settings, effect = result.simulation.study.settings, result.horizon_effect
    shorter, longer = result.horizon_test.columns
    tested = Message("optimize_caution.horizon", years=longer - shorter, effect=effect)
    erratic = list(lurches(result.simulation))
    if not np.isfinite(effect):
        tested = Message("optimize_caution.untested")
    return [
        *erratic,
        sentences(
            Message("optimize_caution.ramsey" if settings.ramsey else "optimize_caution.fixed"),
            "" if erratic else tested,  # a search that is stuck moves nothing
            Message("optimize_caution.horizon_matters") if effect > _STEADY else "",
        ),
        Message(
            "optimize_caution.known_price",
            rate=settings.fund.rate,
            impatience=settings.economy.time_preference,
            elasticity=settings.public_capital.output_elasticity,
        ),
        *result.simulation.verdict.cautions,
        *doubts_among(result.notes),
    ]
