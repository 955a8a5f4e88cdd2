"""The rules that say how much oil revenue to spend. A rule's fields are its keys in a study."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, log
from typing import NamedTuple, Protocol

import numpy as np

from cgeopt.fund.revenue import OilRevenue


class Position(NamedTuple):
    """What is known when a year's budget is set."""

    t: int  # years since the base year
    oil: float  # the revenue that the rule covers
    fund: float  # at the start of the year
    fund_return: float  # paid to the budget on top of what the rule spends
    rate: float
    outside: float  # the part of `oil` that the baseline spends already
    revenue: OilRevenue


class Spending(NamedTuple):
    """`fixed + gdp_share * GDP`, kept between `least` and `most`: GDP is not known yet."""

    fixed: float
    gdp_share: float = 0.0
    least: float = -inf
    most: float = inf


class Rule(Protocol):
    def spend(self, now: Position) -> Spending: ...


@dataclass(frozen=True)
class TwoParameter:
    """SPEND = (1 - a1) ((1 - a2) OIL + FUND) + a2 OIL (Ghezelbash et al.)."""

    a1: float = 0.0
    a2: float = 1.0

    def spend(self, now: Position) -> Spending:
        return Spending((1 - self.a1) * ((1 - self.a2) * now.oil + now.fund) + self.a2 * now.oil)


@dataclass(frozen=True)
class GdpShareSpent:
    """SPEND = min(OIL, share * GDP): it never draws on the fund."""

    share: float = 0.05

    def spend(self, now: Position) -> Spending:
        return Spending(0.0, self.share, min(now.oil, 0.0), now.oil)


@dataclass(frozen=True)
class GdpShareSaved:
    """A share of GDP is saved, as far as oil revenue pays for it."""

    share: float = 0.05

    def spend(self, now: Position) -> Spending:
        return Spending(now.oil, -self.share, min(now.oil, 0.0), now.oil)


@dataclass(frozen=True)
class FixedShare:
    """A share of revenue is saved, and rises by `step` a year up to `max_share`."""

    share: float = 0.2
    step: float = 0.0
    max_share: float = 1.0

    def spend(self, now: Position) -> Spending:
        saved = self.share + self.step * (now.t - now.revenue.start)
        return Spending((1 - min(max(saved, 0.0), self.max_share)) * now.oil)


@dataclass(frozen=True)
class FloatingShare:
    """The share saved is `share + response * log(revenue / first year's planned revenue)`."""

    share: float = 0.2
    response: float = 0.19  # estimated by Ghadirzadeh et al. (2021)

    def spend(self, now: Position) -> Spending:
        oil = now.revenue
        planned = oil.planned_price[oil.start] * oil.planned_volume[oil.start]
        actual = oil.windfall[now.t] + oil.budgeted[now.t]
        change = log(actual / planned) if min(actual, planned) > 0 else 0.0
        return Spending((1 - min(max(self.share + self.response * change, 0.0), 1.0)) * now.oil)


@dataclass(frozen=True)
class PermanentIncome:
    """Spend what the fund and the oil to come can pay for ever, rising by `growth` a year."""

    growth: float = 0.0

    def spend(self, now: Position) -> Spending:
        later = now.revenue.expected_windfalls(now.t) + now.outside
        discounted = later / (1 + now.rate) ** np.arange(1, len(later) + 1)
        oil_to_come = discounted.sum() + discounted[-1] / now.rate
        wealth = now.fund + now.fund_return + now.oil + oil_to_come
        return Spending(wealth * (now.rate - self.growth) / (1 + now.rate) - now.fund_return)


@dataclass(frozen=True)
class MovingAverage:
    """Budget on the mean price of the last `window` years, and save `share` of that as well."""

    window: int = 5
    share: float = 0.0

    def spend(self, now: Position) -> Spending:
        oil, t = now.revenue, now.t
        if not oil.flowing[t]:
            return Spending((1 - self.share) * now.oil)
        seen = oil.price[max(oil.start, t + 1 - self.window) : t + 1]
        # Years before the windfall count at its first planned price.
        mean = (seen.sum() + (self.window - len(seen)) * oil.planned_price[oil.start]) / self.window
        return Spending((1 - self.share) * (now.oil + (mean - oil.price[t]) * oil.volume[t]))


class YearlyAmounts(Protocol):
    def at(self, year: int) -> float: ...


@dataclass(frozen=True)
class StatedPath:
    """Spend the stated `amounts` beyond the baseline, the fund's return included."""

    amounts: YearlyAmounts

    def spend(self, now: Position) -> Spending:
        wanted = self.amounts.at(now.revenue.base_year + now.t)
        return Spending(wanted + now.outside - now.fund_return)


@dataclass(frozen=True)
class NoWindfall:
    """There is no windfall and no fund: the scenario shows its shocks alone."""

    def spend(self, now: Position) -> Spending:
        return Spending(now.oil)


RULES: Mapping[str, type] = {
    "two-parameter": TwoParameter,
    "gdp-share": GdpShareSpent,
    "gdp-share-saved": GdpShareSaved,
    "fixed-share": FixedShare,
    "floating-share": FloatingShare,
    "permanent-income": PermanentIncome,
    "moving-average": MovingAverage,
    "path": StatedPath,
    "none": NoWindfall,
}
