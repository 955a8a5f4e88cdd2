"""What a run shows of oil, the budget and the debt, in sentences."""

from collections.abc import Iterator
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from cgeopt.cge.oil_money import oil_output
from cgeopt.cge.verdict import UNSEEN
from cgeopt.fund.sustainability import LONG_RUN
from cgeopt.messages import Message
from cgeopt.study.scenarios import BASELINE

if TYPE_CHECKING:
    from cgeopt.cge.results import Simulation

_NOTABLE_CUT = 0.05  # per cent of GDP


def unchanged_policy(run: "Simulation") -> Iterator[Message]:
    """Whether it lasts, when it fails, what would mend it, and the break-even price."""
    if (outlook := run.sustainability) is None:
        return
    settings, last = run.study.settings, run.years[-1]
    runs_out, past_limit = outlook.runs_out, outlook.past_limit
    cuts: dict[str, float] = {"first": settings.first_oil_year, "last": last, "years": LONG_RUN}
    cuts |= {"cut": 100 * outlook.cut_for_horizon, "long_cut": 100 * outlook.cut_for_long_run}
    if runs_out is None or runs_out > last:
        share = run.per_cent_of_gdp("fund").at[last, BASELINE]
        yield Message("lasts.so_far", last=last, share=share)
        if runs_out and outlook.cut_for_long_run:
            yield Message("lasts.later", year=runs_out, **cuts)
    else:
        had_fund = run.money("fund")[BASELINE].loc[:runs_out].any() or _opens_with_fund(run)
        key = "lasts.runs_out" if had_fund else "lasts.no_fund"
        repays = settings.debt.least < settings.debt.opening
        yield Message("lasts.savings_end" if repays else key, year=runs_out)
        if settings.debt.most == settings.debt.opening:
            yield Message("lasts.no_credit")
        elif past_limit is None or past_limit > last:
            yield Message("lasts.within_limit", limit=settings.debt.most, last=last)
        else:
            yield Message("lasts.past_limit", limit=settings.debt.most, year=past_limit)
        if runs_out < settings.first_oil_year:
            yield Message("lasts.cut_holds", **cuts)
        else:
            yield Message("lasts.cut", **cuts)
    yield from _break_even(run, lasts=runs_out is None or runs_out > last)


def _opens_with_fund(run: "Simulation") -> bool:
    policy = run.paths[BASELINE].plan.fund
    return bool(policy and policy.opening_balance)


def _break_even(run: "Simulation", lasts: bool) -> Iterator[Message]:
    year = min(run.study.settings.first_oil_year, run.years[-1])
    policy, price = run.paths[BASELINE].plan.fund, run.break_even_price.get(year)
    if policy is None or price is None:
        return
    planned = policy.revenue.price[year - run.years[0]]
    if price <= 0:
        yield Message("lasts.any_price", year=year)
    elif run.study.settings.oil.price:
        yield Message("lasts.break_even", year=year, price=price, planned=planned)
    else:
        yield Message("lasts.break_even_ratio", year=year, ratio=price)
    if price < planned and policy.revenue.windfall[year - run.years[0]] < 0 and not lasts:
        yield Message("lasts.surplus_lent")


def oil_sector(run: "Simulation") -> Iterator[Message]:
    """The study's own oil: what it brings, when it ends, and when the country must import it."""
    policy, years = run.paths[BASELINE].plan.fund, run.years
    assert policy is not None
    share = run.per_cent_of_gdp("oil_revenue")[BASELINE]
    yield Message(
        "sector.revenue", first=years[0], last=years[-1], start=share.iloc[0], end=share.iloc[-1]
    )
    output = oil_output(policy.revenue)[: len(years)]
    if output[-1] == 0:
        yield Message("sector.ends", year=years[int(output.nonzero()[0][-1]) + 1])
    elif round(output[-1], 2) != 1:
        yield Message("sector.output", year=years[-1], share=100 * output[-1])
    base, sold = run.economy.base, run.by_item("commodity_exports")[run.reference]
    # Oil that leaves as refined goods is still exported.
    content = base.linked_prices | dict.fromkeys(base.oil_commodities, 1.0)
    exports = sold @ [content.get(c, 0.0) for c in sold]
    if importing := [year for year in years if exports[year] < -1e-9 * base.gdp]:
        yield Message("sector.importer", year=importing[0])


def debt(run: "Simulation") -> Iterator[Message]:
    """Where debt moves, and where a rule asks for more than the fund and credit can pay."""
    labels, names = run.study.labels, [scenario.name for scenario in run.study.scenarios]
    extra = run.money("debt")[names].sub(run.money("debt")[names].iloc[0])
    ledgers = [run.paths[name].ledger for name in names]
    moved = [max(map(abs, books.extra_debt[: len(run.years)])) for books in ledgers if books]
    if max(moved, default=0) > 1e-4 * run.economy.base.gdp:
        shares = run.per_cent_of_gdp("debt")[names]
        highest, lowest = shares.max().idxmax(), shares.iloc[-1].idxmin()
        yield Message(
            "borrowing.peak",
            scenario=[labels[highest]],
            share=shares[highest].max(),
            year=shares[highest].idxmax(),
        )
        year = shares[highest].idxmax()
        trend = run.economy.base.gdp * run.paths[highest].numbers[:, run.economy.at("trend")[0]]
        worth = run.levels("dollar_gdp").at[year, highest] / trend[run.years.index(year)]
        if worth < 0.9:
            yield Message("borrowing.below_trend", share=100 * worth)
        if extra[lowest].iloc[-1] < 0:
            share, year = shares[lowest].iloc[-1], run.years[-1]
            yield Message("borrowing.repaid", scenario=[labels[lowest]], share=share, year=year)
    cuts = run.per_cent_of_gdp("forced_cut")[names]
    for name in cuts.columns[cuts.max() >= _NOTABLE_CUT][:3]:
        first = cuts.index[cuts[name] > 0][0]
        yield Message(
            "borrowing.forced", scenario=[labels[name]], year=first, share=cuts[name].max()
        )


def winner_on_credit(run: "Simulation") -> Iterator[Message]:
    """The model knows no panic, so it is too kind to a policy that ends in forced cuts."""
    gains, labels = run.welfare_gain, run.study.labels
    if not run.with_oil_money or len(gains) < 2:
        return
    cuts = run.per_cent_of_gdp("forced_cut")[gains.index]
    forced, best = cuts.max() >= _NOTABLE_CUT, gains.idxmax()
    if forced[best] and gains[best] > gains[~forced].max() + UNSEEN:
        first = cuts.index[cuts[best] > 0][0]
        sound = [labels[gains[~forced].idxmax()]]
        yield Message("verdict.on_credit", scenario=[labels[best]], year=first, sound=sound)


def poorer_but_better(run: "Simulation") -> Iterator[Message]:
    """One rule that gives more welfare with less oil revenue shows the model's limits."""
    gains, labels = run.welfare_gain, run.study.labels
    for one, other in permutations(run.study.scenarios, 2):
        but_for_oil = {"oil": other.settings.oil, "shocks": other.settings.shocks}
        alike = (one.rule, one.phase_in) == (other.rule, other.phase_in)
        if alike and one.settings.model_copy(update=but_for_oil) == other.settings:
            revenue = run.money("oil_revenue")
            less = revenue[one.name].sum() < 0.99 * revenue[other.name].sum()
            if less and gains.get(one.name, np.nan) > gains.get(other.name, np.nan) + UNSEEN:
                names = {"poorer": [labels[one.name]], "richer": [labels[other.name]]}
                yield Message("verdict.poorer_but_better", **names)
                return
