"""What the optimum does in the reported years, in words."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from cgeopt.analysis.optimal.policies import OPTIMAL
from cgeopt.cge.results import Simulation
from cgeopt.messages import Message
from cgeopt.solvers.compiled import Floats
from cgeopt.study.fiscal import SPENDING_USES

_VISIBLE = 0.001  # of trend GDP in a year
_LONGEST_PERIOD = 10
_LURCH = 0.05  # of trend GDP, from one year to the next


def money_by_use(simulation: Simulation) -> pd.DataFrame:
    """The optimum's spending by year and use, once floors have passed cuts on."""
    economy, path, count = simulation.economy, simulation.paths[OPTIMAL], len(simulation.years)
    seen = economy.observe(path.numbers[:count], *(f"oil_{use}" for use in SPENDING_USES))
    dollar = np.exp(path.numbers[:count, economy.at("exchange_rate")])
    money = economy.base.gdp * np.column_stack(list(seen.values())) / dollar
    return pd.DataFrame(money, pd.Index(simulation.years, name="year"), list(SPENDING_USES))


def saving_and_debt(simulation: Simulation) -> Iterator[Message]:
    """When it borrows, repays, saves and draws on the fund."""
    books, settings = simulation.paths[OPTIMAL].ledger, simulation.study.settings
    assert books is not None
    # Stocks at the start of each year.
    fund = np.array([books.policy.opening_balance, *books.balance])
    extra = np.array([0.0, *np.divide(books.extra_debt, books.gdp)])

    def act(t: int) -> str:
        borrowed, saved = extra[t + 1] - extra[t], (fund[t + 1] - fund[t]) / books.gdp[t]
        if max(abs(borrowed), abs(saved)) < _VISIBLE:
            return "holds" if abs(extra[t + 1]) > 5 * _VISIBLE else "spends"
        if abs(borrowed) > abs(saved):
            return "borrows" if borrowed > 0 else "repays"
        return "saves" if saved > 0 else "draws"

    yield Message("optimize_story.lead")
    for kind, run in groupby(range(books.policy.revenue.start, len(simulation.years)), act):
        years = list(run)
        stock = fund if kind in ("saves", "draws") else 100 * (settings.debt.opening + extra)
        yield Message(
            f"optimize_story.{kind}",
            when=_when(simulation, years),
            before=max(stock[years[0]], 0.0),
            after=max(round(stock[years[-1] + 1], 6), 0.0),
            unit=settings.sam.shown_unit,
        )


def spending_by_period(simulation: Simulation) -> Iterator[Message]:
    """What it spends on, or cuts."""
    books = simulation.paths[OPTIMAL].ledger
    assert books is not None
    count = len(simulation.years)
    shares = money_by_use(simulation).to_numpy() / np.array(books.gdp[:count])[:, None]
    for more, run in groupby(
        range(books.policy.revenue.start, count), lambda t: shares[t].sum() > 0
    ):
        years = [t for t in run if abs(shares[t].sum()) > _VISIBLE / 2]
        for period in np.array_split(years, -(-len(years) // _LONGEST_PERIOD)) if years else ():
            mean = shares[period].mean(axis=0)
            yield Message(
                "optimize_story.more" if more else "optimize_story.less",
                when=_when(simulation, period.tolist()),
                size=100 * abs(mean.sum()),
                uses=mix(mean / mean.sum()),
            )


def lurches(simulation: Simulation) -> Iterator[Message]:
    """A caution where spending jumps up and down, and not just once to a new level."""
    books, count = simulation.paths[OPTIMAL].ledger, len(simulation.years)
    assert books is not None
    start = books.policy.revenue.start
    steps = np.diff(np.divide(books.spending[start:count], books.gdp[start:count]))
    jumps = steps[np.abs(steps) > _LURCH]
    if np.count_nonzero(np.diff(np.sign(jumps))) > 1:
        yield Message("optimize_caution.lurches", size=np.abs(jumps).max())


def mix(shares: Floats) -> list[Message]:
    """The uses that have a visible share, the largest first."""
    shown = {
        SPENDING_USES[k]: round(shares[k], 2) for k in np.argsort(-shares) if shares[k] > 0.005
    }
    key = "finding.use_share" if len(shown) > 1 else "finding.use"
    return [Message(key, use=Message(f"use.{use}"), share=share) for use, share in shown.items()]


def _when(simulation: Simulation, years: list[int]) -> Message:
    key = "optimize_story.years" if len(years) > 1 else "optimize_story.year"
    return Message(key, first=simulation.years[years[0]], last=simulation.years[years[-1]])
