"""What the results mean, in sentences that a planner can pass on."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from cgeopt.messages import Label, Message, finding
from cgeopt.portfolio.examples import EXAMPLES
from cgeopt.portfolio.names import AT_SAME_RETURN, CHOSEN, IGNORING_OIL, LEAST, shown_names
from cgeopt.portfolio.problem import Problem
from cgeopt.portfolio.returns.basis import in_words
from cgeopt.portfolio.solving.limits import percent

if TYPE_CHECKING:
    from cgeopt.portfolio.choice import Choice

_MOST_NAMED = 6
_VISIBLE = 0.0005


def labelled(problem: Problem, name: str) -> str:
    """An asset or allocation. Those of a bundled example have names in other languages."""
    bundled = set(problem.inputs) & set(EXAMPLES.values())
    return Label(name, key=f"model_asset.{name}") if bundled and type(name) is str else name


def portfolio_names(problem: Problem) -> dict[str, str]:
    """What a reader sees for each portfolio."""
    return shown_names(labelled(problem, name) for name in problem.allocations)


def findings(choice: "Choice") -> Iterator[Message]:
    problem, ranges = choice.problem, choice.ranges
    yield finding(Message("portfolio_topic.portfolio"), _aim(choice))
    yield finding(Message("portfolio_topic.return"), *_return_and_risk(choice))
    if problem.settings.oil.wealth:
        yield finding(Message("portfolio_topic.oil"), _oil(choice))
    for name in problem.allocations:
        yield finding(Message("portfolio_topic.allocation"), *_allocation(choice, name))
    if ranges is not None and len(ranges) > 1:
        widest = (ranges["upper"] - ranges["lower"]).idxmax()
        name = labelled(problem, widest)
        said = Message("portfolio_found.least_certain", name=name, **ranges.loc[widest])
        yield finding(Message("portfolio_topic.uncertainty"), said)
    if test := choice.walk_forward:
        risk, shown = test.figures[_risk(problem)].to_dict(), portfolio_names(problem)
        own = _rate(risk.pop(CHOSEN))
        rates = ((shown[name], _rate(value)) for name, value in risk.items())
        rivals = [Message("portfolio_found.rival", risk=rate, name=name) for name, rate in rates]
        said = Message("portfolio_found.unseen", whose=_subject(problem), risk=own, rivals=rivals)
        yield finding(Message("portfolio_topic.unseen"), said)


def cautions(choice: "Choice") -> Iterator[str]:
    problem = choice.problem
    settings, history = problem.settings, problem.evidence.history
    yield from problem.evidence.cautions
    if problem.target is not None and settings.objective == "variance":
        least = choice.compared.figures.at[LEAST, "expected_return"]
        if least - problem.target > 1e-6 * abs(least):
            yield Message("portfolio_caution.low_target", earns=_rate(least))
    if history and settings.objective == "cvar":
        if (tail := len(history.dates) * (1 - settings.confidence)) < 10:
            yield Message("portfolio_caution.short_tail", count=tail)
        if settings.shrink:
            yield Message("portfolio_caution.shrunk_cvar")
    if problem.evidence.moments.oil_variance and not settings.oil.wealth and history:
        yield Message("portfolio_caution.oil_not_counted")


def _aim(choice: "Choice") -> Message:
    settings, target = choice.problem.settings, choice.problem.target
    aim = Message(f"portfolio_aim.{settings.objective}{'_with_oil' * bool(settings.oil.wealth)}")
    held = _holdings(choice.problem, choice.weights)
    if target is None:
        return Message("portfolio_found.chosen", aim=aim, held=held)
    return Message("portfolio_found.chosen_at", aim=aim, held=held, target=_rate(target))


def _return_and_risk(choice: "Choice") -> Iterator[Message]:
    problem, figures = choice.problem, choice.compared.figures.loc[CHOSEN]
    earns, risk = _rate(choice.expected_return), _rate(choice.volatility)
    basis = in_words(problem.evidence.basis)
    yield Message("portfolio_found.expected", earns=earns, risk=risk, basis=basis)
    if years := _years(problem):
        points = 100 * choice.volatility / years**0.5
        yield Message("portfolio_found.standard_error", years=years, points=points)
    if "cvar" in figures:
        tail, whose = percent(1 - problem.settings.confidence, ".3g"), _subject(problem)
        yield Message("portfolio_found.cvar", tail=tail, whose=whose, loss=figures["cvar"])


def _years(problem: Problem) -> float:
    """The length of the history behind the moments, or 0 where it is not known."""
    settings, history = problem.settings, problem.evidence.history
    if history:
        return len(history.dates) / history.sample.periods_per_year
    return (settings.observations or 0) / (settings.periods_per_year or 1)


def _subject(problem: Problem) -> Message:
    return Message("portfolio_aim.nation" if problem.settings.oil.wealth else "portfolio_aim.fund")


def _risk(problem: Problem) -> str:
    return "wealth_volatility" if problem.settings.oil.wealth else "volatility"


def _rate(value: float) -> Message:
    return percent(value, ".2g" if 1e-12 <= abs(value) < 0.01 else ".1f")


def _holdings(problem: Problem, weights: pd.Series) -> list[Message]:
    held = weights[weights.abs() >= _VISIBLE]
    named = held if len(held) <= _MOST_NAMED else held[held.abs().nlargest(_MOST_NAMED - 1).index]
    parts = [
        Message("portfolio_found.holding", share=x, name=labelled(problem, name))
        for name, x in named.items()
    ]
    if len(named) < len(held):
        parts.append(Message("portfolio_found.other_holdings", share=1 - named.sum()))
    return parts


def _oil(choice: "Choice") -> Message:
    shift = 100 * (choice.weights - choice.compared.weights.loc[IGNORING_OIL])
    moved, risk = shift.abs().max() >= 100 * _VISIBLE, choice.compared.figures["wealth_volatility"]
    return Message(
        "portfolio_found.oil_shifts" if moved else "portfolio_found.oil_shifts_nothing",
        wealth=choice.problem.settings.oil.wealth,
        taken=-shift.min(),
        loser=labelled(choice.problem, shift.idxmin()),
        added=shift.max(),
        gainer=labelled(choice.problem, shift.idxmax()),
        before=risk[IGNORING_OIL],
        after=risk[CHOSEN],
    )


def _allocation(choice: "Choice", name: str) -> Iterator[Message]:
    problem, weights, figures = choice.problem, choice.compared.weights, choice.compared.figures
    risk, earns = figures[_risk(problem)], _rate(figures.at[name, "expected_return"])
    least, match = LEAST if LEAST in weights.index else CHOSEN, AT_SAME_RETURN.format(name)
    own, whose = weights.loc[name], _subject(problem)
    facts = {
        "name": labelled(problem, name),
        "held": _holdings(problem, own),
        "whose": whose,
        "risk": _rate(risk[name]),
    }
    if broken := problem.limits.broken_by(own.to_numpy()):
        yield Message("portfolio_found.breaks_limits", limits=broken, earns=earns, **facts)
    elif (own - weights.loc[least]).abs().max() < _VISIBLE:
        yield Message("portfolio_found.is_minimum", **facts)
        return
    else:
        yield Message("portfolio_found.not_minimum", least=_rate(risk[least]), **facts)
        if match not in weights.index:
            yield Message("portfolio_found.earns_no_more", earns=earns)
    if match in weights.index:
        held = _holdings(problem, weights.loc[match])
        yield Message("portfolio_found.match", earns=earns, held=held, risk=_rate(risk[match]))
