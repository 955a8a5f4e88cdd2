"""What a run shows, in sentences. Two figures that print alike count as a tie."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cgeopt.cge import fiscal_findings as fiscal
from cgeopt.cge.poverty_findings import who_escapes
from cgeopt.cge.reform import where_revenue_goes
from cgeopt.cge.why import SOURCES
from cgeopt.messages import Message, Words, amount_decimals, finding
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.scenarios import BASELINE, Scenario
from cgeopt.study.study import Study

if TYPE_CHECKING:
    from cgeopt.cge.results import Simulation

_ELASTICITY = "public_capital.output_elasticity"


def findings(run: "Simulation") -> list[Message]:
    """A topic about which there is nothing to say is left out."""
    year, sector = run.report_years[-1], run.economy.base.oil_sector
    gdp = Message("finding.gdp", year=year)
    topics = {
        "verdict": verdict_on(run),
        "unchanged": fiscal.unchanged_policy(run),
        "oil": fiscal.oil_sector(run) if sector else (),
        "windfall": () if sector else _windfall(run),
        "gdp": [ranking(gdp, _shown(run, run.change("gdp")).loc[year]), *_with_return(run, year)],
        "why": [*_sources(run, year), *_returns(run)],
        "assumption": _what_gains_rest_on(run),
        "reform": where_revenue_goes(run.economy, run.study, run.paths[BASELINE], len(run.years)),
        "trade": [*_exchange_rate(run), *_exports(run)],
        "losers": [*_losing_households(run), *_losing_activity(run)],
        "poverty": who_escapes(run),
        "fund": _fund(run),
        "debt": fiscal.debt(run),
    }
    said = {topic: list(sentences) for topic, sentences in topics.items()}
    return [finding(Message(f"topic.{topic}"), *said[topic]) for topic in said if said[topic]]


def ranking(subject: str, changes: pd.Series) -> Message:
    """Which scenarios are highest and lowest, given their changes in per cent."""
    places = decimals(changes)
    shown = changes.map(lambda change: round(change, places))
    high, low = (against_baseline(end, places) for end in (shown.max(), shown.min()))
    if len(shown) == 1:
        return Message("finding.only", subject=subject, scenario=list(shown.index), change=high)
    if shown.max() == shown.min():
        return Message("finding.tie", subject=subject, change=high)
    best, worst = (list(shown.index[shown == end]) for end in (shown.max(), shown.min()))
    return Message("finding.rank", subject=subject, best=best, high=high, worst=worst, low=low)


def against_baseline(change: float, places: int | None = None) -> Message:
    places = decimals(change) if places is None else places
    shown = round(float(change), places)
    key = "finding.above" if shown > 0 else "finding.below" if shown < 0 else "finding.level"
    return Message(key, size=abs(shown), places=places)


def decimals(changes: pd.DataFrame | pd.Series | float) -> int:
    """One decimal for changes in per cent, or more where all are small."""
    largest = np.nanmax(np.abs(np.append(changes, 0.0)))
    return 1 if largest >= 1 or largest < 5e-4 else 2 if largest >= 0.1 else 3


def _shown(run: "Simulation", by_scenario: pd.DataFrame) -> pd.DataFrame:
    """Without the baseline, and under labels. Columns of text would keep only their English."""
    table = by_scenario.drop(columns=BASELINE, errors="ignore")
    return table.set_axis(pd.Index([run.study.labels[name] for name in table], object), axis=1)


def _is_loss(change: float) -> bool:
    return round(float(change), decimals(change)) < 0


def _lowest(changes: pd.DataFrame) -> tuple[float, int, Any]:
    """The lowest value, its year and its column; 0 where there is no value at all."""
    values = np.nan_to_num(changes.to_numpy())
    row, column = np.unravel_index(values.argmin(), values.shape)
    return values[row, column], changes.index[row], changes.columns[column]


def verdict_on(run: "Simulation") -> Iterator[Message]:
    study, gains = run.study, run.welfare_gain.drop(run.reference, errors="ignore")
    # The baseline's place is taken by unchanged policy, which needs no verdict on itself.
    stand_in = run.economy.base.oil_sector and run.reference == BASELINE
    if gains.isna().any() or (stand_in and list(study.scenarios) == [study.unchanged_policy()]):
        return
    yield from verdict(gains, study)
    if is_pegged(study):
        return
    if stand_in and run.sustainability and run.sustainability.past_limit:
        yield Message("verdict.stand_in")
    yield from fiscal.winner_on_credit(run)
    yield from fiscal.poorer_but_better(run)


def rule_in_words(scenario: Scenario) -> Iterator[Message]:
    """What a scenario's rule does, and how soon."""
    said = scenario.rule.described()
    if scenario.covers_all and Words().get(f"rule_for_all.{said.kind}"):
        said = Message(f"rule_for_all.{said.kind}", **said.facts)
    elif said.kind == "permanent-income" and (growth := said.facts["growth"]) <= 0:
        said = Message("rule.falling-income" if growth else "rule.level-income", fall=-growth)
    yield said
    if scenario.covers_all and said.key.startswith("rule."):
        yield Message("scenario.covers_all")
    if scenario.phase_in < 1:
        yield Message("scenario.phase_in", share=scenario.phase_in)


def is_pegged(study: Study) -> bool:
    return any(each.settings.closure.exchange_rate == "fixed" for each in study.scenarios)


def verdict(gains: pd.Series, study: Study) -> Iterator[Message]:
    """Which policy is best, given `welfare_gain` by scenario. Every job's first finding."""
    if is_pegged(study):
        yield Message("verdict.pegged")
        return
    gains = gains.set_axis(pd.Index([study.labels[name] for name in gains.index], object))
    places = decimals(gains)
    if len(gains) > 1 and round(gains.max(), places) < 0:
        yield Message("verdict.none_better")
        yield ranking(Message("verdict.among_them"), gains)
    else:
        yield ranking(Message("verdict.subject"), gains)
    if round(gains.abs().max(), places):
        yield Message("verdict.meaning")


def _windfall(run: "Simulation") -> Iterator[Message]:
    """Its size and its uses, where these are the same in every scenario."""
    windfall = _shown(run, run.money("windfall"))
    first = windfall.iloc[:, 0]
    if first.any() and np.allclose(windfall, windfall.iloc[:, :1], rtol=1e-9, atol=0):
        year = first.index[first != 0][0]
        share = 100 * first[year] / run.levels("gdp").loc[year, BASELINE]
        yield Message(
            "finding.windfall" if share > 0 else "finding.shortfall",
            year=year,
            amount=abs(first[year]),
            unit=run.study.settings.sam.shown_unit,
            share=abs(share),
            places=decimals(share),
        )
    elif windfall.any(axis=None):
        yield Message("finding.windfalls_differ")
    plans = np.vstack(
        [s.settings.spending.shares(np.array(run.years)) for s in run.study.scenarios]
    )
    spent = run.money("oil_spending").min(axis=None) >= 0 < windfall.max(axis=None)
    if spent and (plans == plans[0]).all():
        shares = {use: share for use, share in zip(SPENDING_USES, plans[0], strict=True) if share}
        key = "finding.use_share" if len(shares) > 1 else "finding.use"
        uses = [Message(key, use=Message(f"use.{use}"), share=s) for use, s in shares.items()]
        yield Message("finding.uses", uses=uses)


def _with_return(run: "Simulation", year: int) -> Iterator[Message]:
    if run.money("fund_return").loc[year].any():
        changes = _shown(run, run.change("national_income")).loc[year]
        owes = run.levels("extra_interest").loc[year].any()
        key = "finding.national_income_with_debt" if owes else "finding.national_income"
        yield ranking(Message(key), changes)


def _sources(run: "Simulation", year: int) -> Iterator[Message]:
    """Those of the scenario whose GDP moves most."""
    changes = run.change("gdp").loc[year]
    name, places = changes.abs().idxmax(), decimals(changes)
    gdp = run.levels("gdp").at[year, run.reference]
    points = {each: 100 * run.levels("gdp_gain", each).at[year, name] / gdp for each in SOURCES}
    parts = [
        Message(
            "why.part", source=Message(f"gain_cause.{each}"), points=points[each], places=places
        )
        for each in sorted(SOURCES, key=lambda each: -abs(points[each]))
        if round(points[each], places)
    ]
    if parts:
        facts = {"year": year, "total": changes[name], "places": places, "parts": parts}
        yield Message("why.sources", scenario=[run.study.labels[name]], **facts)


def _returns(run: "Simulation") -> Iterator[Message]:
    if run.with_oil_money:
        yield Message("why.with_debt" if "debt" in run.returns else "why.rates", **run.returns)
        yield Message("why.discount", rate=run.returns["discount"])


def _what_gains_rest_on(run: "Simulation") -> Iterator[Message]:
    trials = run.drivers[run.drivers["key"] == _ELASTICITY].dropna()
    if trials.empty or not run.with_oil_money:
        return
    stated = run.drivers.iloc[0]
    scenario = run.study.scenario(stated["scenario"])
    gain, places = 100 * stated["gain"], decimals(100 * run.drivers["gain"])
    mostly = round(gain, places) > 0 and 100 * trials["gain"].min() < gain / 2
    yield Message(
        "finding.rests_on" if mostly else "finding.assumes",
        scenario=[run.study.labels[scenario.name]],
        value=scenario.settings.public_capital.output_elasticity,
    )
    for number, trial in enumerate(trials.itertuples()):
        change = against_baseline(100 * trial.gain, places)
        key = "finding.next_trial" if number else "finding.trial"
        yield Message(key, value=trial.value, year=trial.year, change=change)


def _exchange_rate(run: "Simulation") -> Iterator[Message]:
    """The largest movement, and one the other way unless it is far smaller."""
    change = _shown(run, run.change("real_exchange_rate"))
    ways = [("appreciates", 1), ("weakens", -1)]
    largest = -change.abs().max(axis=None)
    if not _is_loss(largest):
        yield Message("finding.steady_rate")
        return
    for way, sign in sorted(ways, key=lambda way: (way[1] * change).min(axis=None)):
        peak, year, _ = _lowest(sign * change)
        if peak > largest / 4 or not _is_loss(peak):
            continue
        peaks = (sign * change).min().map(lambda each, peak=peak: round(each, decimals(peak)))
        leaders = list(peaks.index[peaks == peaks.min()])
        yield Message(
            f"currency.{way}_most" if len(leaders) < len(peaks) else f"currency.{way}",
            scenarios=leaders,
            change=against_baseline(sign * peak),
            when=Message("finding.in_year" if len(leaders) == 1 else "finding.at_peak", year=year),
        )


def _exports(run: "Simulation") -> Iterator[Message]:
    fall, year, scenario = _lowest(_shown(run, run.change("non_oil_exports")))
    if _is_loss(fall):
        has_oil = bool(run.study.settings.oil.activities)
        yield Message(
            "finding.exports_fall",
            exports=Message("variable.non_oil_exports" if has_oil else "variable.exports"),
            change=against_baseline(fall),
            scenario=[scenario],
            year=year,
        )


def _losing_households(run: "Simulation") -> Iterator[Message]:
    welfare, label = run.welfare, run.economy.base.labels(run.items("income"))
    several = len(welfare) > len(run.compared)
    losses = welfare[welfare["per_cent"].map(_is_loss)].sort_values("per_cent", kind="stable")
    if several and not losses.empty:
        scenario = losses["scenario"].iloc[0]
        worst, *others = (label[h] for h in losses["household"][losses["scenario"] == scenario])
        yield Message(
            "finding.losers",
            scenario=[run.study.labels[scenario]],
            household=[worst],
            change=against_baseline(losses["per_cent"].iloc[0]),
        )
        if others:
            yield Message("finding.other_losers", households=others)
    elif several:
        yield Message("finding.no_losers")
    key = "finding.income_falls" if several else "finding.one_income_falls"
    yield from _deepest_fall(run, "income_after_tax", key)


def _losing_activity(run: "Simulation") -> Iterator[Message]:
    return _deepest_fall(run, "value_added", "finding.activity_falls")


def _deepest_fall(run: "Simulation", variable: str, key: str) -> Iterator[Message]:
    fall, year, (scenario, account) = _lowest(run.change_by_item(variable))
    if _is_loss(fall):
        yield Message(
            key,
            account=[run.economy.base.labels(run.items(variable))[account]],
            change=against_baseline(fall),
            scenario=[run.study.labels[scenario]],
            year=year,
        )


def _fund(run: "Simulation") -> Iterator[Message]:
    if not run.with_oil_money:
        return
    fund, year = _shown(run, run.money("fund")).iloc[-1], run.years[-1]
    if not fund.any():
        yield Message("finding.no_fund", year=year)
        return
    amounts = fund.round(amount_decimals(fund.max()))
    largest = list(fund.index[amounts == amounts.max()])
    yield Message(
        "finding.largest_fund" if len(largest) < len(fund) else "finding.fund",
        year=year,
        scenarios=largest,
        amount=fund.max(),
        unit=run.study.settings.sam.shown_unit,
    )
    if empty := list(fund.index[fund == 0]):
        yield Message("finding.empty_fund", scenarios=empty)
    yield Message("finding.not_welfare")
