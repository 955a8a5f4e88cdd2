"""What a risk analysis shows, what to beware of, and what it assumed."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from cgeopt.analysis.notes import doubts_among
from cgeopt.analysis.risk.search import FIGURES, MOST_FAILING, SAFE, Found
from cgeopt.cge.findings import is_pegged, verdict
from cgeopt.fund.rules import MovingAverage, NoWindfall
from cgeopt.messages import Message, finding

if TYPE_CHECKING:
    from cgeopt.analysis.risk.results import RiskResults

_FEW_PATHS = 200
_ROUNDING = 1e-6  # points of welfare


def findings(result: "RiskResults") -> Iterator[Message]:
    summary = result.summary.dropna(subset="welfare_gain")
    summary = summary.sort_values("welfare_gain", ascending=False)
    shown = result.study.labels
    if summary.empty:
        return
    best, leader = summary.index[0], summary.iloc[0]
    gains = summary["welfare_gain"].set_axis(pd.Index([shown[n] for n in summary.index], object))
    said = list(verdict(summary["welfare_gain"], result.study))
    if is_pegged(result.study):
        yield finding(Message("analysis.welfare"), *said)
        return
    if result.uncertain and result.stage.scorer.standard_scenario and len(gains) > 1:
        # The standard is then among the rules, and risk puts it below its own riskless self.
        ends = {"best": shown[best], "worst": gains.index[-1], "low": gains.iloc[-1]}
        said = [Message("risk_finding.ranking", high=gains.iloc[0], **ends)]
        said.append(Message("verdict.meaning"))
    if result.uncertain:
        said.append(Message("risk_finding.best", rule=shown[best], **leader))
    if leader["failed_paths"]:
        said.append(Message("risk_finding.but_fails", count=leader["failed_paths"]))
    yield finding(Message("analysis.welfare"), *said)
    is_tie = len(summary) > 1 and summary["gain_behind_best"].iloc[1] < _ROUNDING
    if len(summary) > 1 and result.uncertain and not is_tie:
        gap, error = summary[["gain_behind_best", "gain_behind_best_error"]].iloc[1]
        clear = gap > 2 * error + _ROUNDING
        key = "risk_finding.behind" if clear else "risk_finding.level"
        said = [Message(key, rule=shown[summary.index[1]], gap=gap)]
        planned = summary["planned_welfare_gain"]
        if planned.max() > planned[best] + _ROUNDING and clear:
            said.append(Message("risk_finding.winner_changes", rule=shown[planned.idxmax()]))
        yield finding(Message("risk_topic.next"), *said)
    if result.search:
        yield from _of_search(result, result.search)
    if result.has_debt:
        yield finding(Message("risk_topic.limit"), _chances(result, "chance_debt_limit"))
    if len(summary) < 2 or not result.uncertain:
        return

    def span(key: str, figure: pd.Series) -> Message:
        lowest, highest = shown[figure.idxmin()], shown[figure.idxmax()]
        return Message(key, low=figure.min(), lowest=lowest, high=figure.max(), highest=highest)

    worst = span("risk_finding.worst", summary["worst_welfare_gain"])
    yield finding(Message("risk_report.bad"), worst)
    swings = summary["spending_volatility"]
    if swings.max() - swings.min() > 0.005:
        yield finding(Message("risk_topic.steady"), span("risk_finding.swings", swings))
    if summary["chance_dry"].dropna().any():
        yield finding(Message("risk_topic.dry"), _chances(result, "chance_dry"))


def _chances(result: "RiskResults", figure: str) -> Message:
    highest = result.summary[figure].dropna().sort_values(ascending=False)
    shown, year = result.study.labels, result.years[-1]
    if not highest.any():
        return Message("risk_finding.within_limit", year=year)
    chances = [
        Message("risk_finding.chance", rule=shown[name], chance=chance, places=_places(chance))
        for name, chance in highest.items()
    ]
    key = "risk_finding.dry" if figure == "chance_dry" else "risk_finding.limit"
    return Message(key, year=year, chances=chances)


def _places(chance: float) -> int:
    """Decimals enough that only what is certain reads as 0% or 100%."""
    doubt = min(chance, 1 - chance)
    return next((places for places in range(5) if 100 * doubt * 10**places > 0.6), 0)


def _of_search(result: "RiskResults", search: Found) -> Iterator[Message]:
    frontier, family, shown = search.frontier, search.family, result.study.labels
    best, name = frontier.iloc[0], family.like.name

    def keys(rule: pd.Series) -> list[Message]:
        return [Message("risk_search.key", key=key, value=rule[key]) for key in family.ranges]

    facts = {"rule": family.like.rule_name, "tried": search.tried, "name": shown[name]}
    said = [Message("risk_search.winner", keys=keys(best), **facts)]
    if result.uncertain:
        said.append(Message("risk_search.fresh", paths=result.paths, **best))
    rivals = result.summary["welfare_gain"].drop(name).dropna()
    if len(rivals):
        lead = best["welfare_gain"] - rivals.max()
        key = "ahead" if lead >= 0.005 else "behind" if lead <= -0.005 else "level"
        said.append(Message(f"risk_search.{key}", gap=abs(lead), rule=shown[rivals.idxmax()]))
    yield finding(Message("risk_topic.search"), *said, Message("risk_search.file"))

    def instead(key: str, rules: pd.DataFrame) -> Message:
        rule = rules.loc[rules["welfare_gain"].idxmax()]
        before = {f"best_{figure}": best[figure] for figure in FIGURES}
        return Message(key, keys=keys(rule), **before, **rule)

    said, swings, chances = [], frontier["spending_volatility"], frontier["chance_debt_limit"]
    if swings.min() < swings[0] - 0.005:
        steadier = frontier[swings <= max(swings[0] / 2, swings.min())]
        free = steadier["welfare_gain"].max() > best["welfare_gain"] - 0.005
        said.append(instead("risk_search.as_good" if free else "risk_search.steadier", steadier))
    if chances[0] > SAFE and chances.min() < chances[0]:
        said.append(instead("risk_search.safer", frontier[chances <= max(SAFE, chances.min())]))
    if said:
        yield finding(Message("risk_topic.frontier"), *said)


def cautions(result: "RiskResults") -> Iterator[str]:
    study, final = result.study, result.years[-1]
    if failures := result.outcomes.failures:
        counts = [
            Message("risk_caution.fails_on", rule=study.labels[name], count=count)
            for name, count in Counter(failure.scenario for failure in failures).items()
        ]
        ((cause, _),) = Counter(failure.cause for failure in failures).most_common(1)
        yield Message("risk_caution.failures", paths=result.paths, counts=counts, cause=cause)
        if late := sum(failure.year > final for failure in failures):
            yield Message("risk_caution.late_failures", year=final, late=late, all=len(failures))
    stage, judged = result.verdict
    known = {(failure.scenario, failure.path) for failure in failures}
    if further := [each for each in judged.failures if (each.scenario, each.path) not in known]:
        last = stage.baseline.plan.years[-1]
        yield Message(
            "risk_caution.unscored", count=len(further), year=last, cause=further[0].cause
        )
    if search := result.search:
        if keys := search.family.at_an_end(search.best):
            yield Message("risk_caution.at_an_end", keys=keys)
        if search.dropped:
            yield Message("risk_caution.dropped", count=search.dropped, share=MOST_FAILING)
    if not result.uncertain:
        yield Message("risk_caution.certain")
    elif result.paths < _FEW_PATHS:
        yield Message("risk_caution.few_paths")

    scenarios, funds = study.scenarios, result.planned("fund")
    safe = [s.shown for s in scenarios if funds[s.name].any() and not s.settings.fund.volatility]
    if safe and result.uncertain:
        yield Message("risk_caution.safe_fund", rules=safe)
    sheltered = [s.shown for s in scenarios if isinstance(s.rule, NoWindfall)]
    if sheltered and not study.settings.oil.is_sector:
        yield Message("risk_caution.no_windfall", rules=sheltered, count=len(sheltered))
    first = scenarios[0].settings
    if any((s.settings.oil, s.settings.shocks) != (first.oil, first.shocks) for s in scenarios):
        yield Message("risk_caution.unlike")
    yield from result.futures.prices.notes
    yield from doubts_among(result.notes)


def assumptions(result: "RiskResults") -> Iterator[Message]:
    futures, settings, risk = result.futures, result.study.settings, result.futures.risk
    yield Message("risk_assumed.paths", paths=result.paths, seed=risk.seed)
    yield Message(
        "risk_assumed.price", year=result.years[0] + futures.first, **vars(futures.prices)
    )
    fund = settings.fund
    yield Message("risk_assumed.fund", rate=fund.rate, volatility=fund.volatility * risk.scale)
    for each in result.study.scenarios:
        if (own := each.settings.fund) != fund:
            swing = own.volatility * risk.scale
            yield Message("risk_assumed.own_fund", rule=each.shown, rate=own.rate, volatility=swing)
        if isinstance(each.rule, MovingAverage):
            yield Message("risk_assumed.moving_average", rule=each.shown, years=each.rule.window)
    if futures.sanction_chance:
        spell = risk.sanctions.model_dump() | {"chance": futures.sanction_chance}
        yield Message("risk_assumed.sanctions", **spell)
    if settings.oil.is_sector:
        yield Message("risk_assumed.sector")
    yield Message("risk_assumed.bust", floor=settings.spending.investment_floor)
    if search := result.search:
        ranges = [
            Message("risk_search.range", key=key, low=low, high=high)
            for key, (low, high) in search.family.ranges.items()
        ]
        yield Message("risk_assumed.search", paths=search.paths, ranges=ranges)
    rate = settings.economy.time_preference
    year = result.verdict[0].baseline.plan.years[-1]
    yield Message("risk_assumed.welfare", rate=rate, year=year)
    yield Message("risk_assumed.private", year=result.last_scored_year)
