"""The rules that say how much oil revenue to spend.

A rule is a class here, a sentence under [rule] in each catalogue, and a test. Its fields are its
keys in a study, and its docstring is its entry in the reference. OIL is the revenue that it covers.
The fund is that at the start of the year, less any debt beyond the opening debt.

In `risk`, each amount is an array over many paths. So a rule compares amounts with `larger`,
`smaller` and `within`, and never with `if`.
"""

from dataclasses import MISSING, dataclass, field
from math import inf
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Protocol

import numpy as np
from pydantic import Field

from cgeopt.fund.amounts import Amount, larger, smaller, within
from cgeopt.fund.revenue import OilRevenue
from cgeopt.messages import Message
from cgeopt.validation import key

if TYPE_CHECKING:
    from cgeopt.study.settings import Settings

RULES: dict[str, Any] = {}


class Position(NamedTuple):
    """What is known when a year's budget is set."""

    t: int  # years since the base year
    oil: Amount  # the revenue that the rule covers
    fund: Amount  # at the start of the year
    fund_return: Amount  # paid to the budget on top of what the rule spends
    rate: float
    outside: Amount  # the part of `oil` that the baseline spends already
    revenue: OilRevenue
    covers_all: bool = False
    debt: Amount = 0.0  # beyond the opening debt; `fund` is net of it
    gdp: float = 0.0  # the trend's
    memory: dict[str, Any] | None = None  # for a rule that keeps books of its own


class Spending(NamedTuple):
    """The four shares sum to 1. If none is given, all goes to public investment.

    Cuts are [divided alike](study.md#spending), down to each use's floor.
    """

    fixed: Amount
    gdp_share: float = 0.0
    least: Amount = -inf
    most: Amount = inf


class Rule:
    name: ClassVar[str]
    covers_a_sector: ClassVar[bool] = False  # in the sector model, OIL is always all revenue

    def __init_subclass__(cls, name: str = "") -> None:
        if name:
            cls.name, RULES[name] = name, cls

    def spend(self, now: Position) -> Spending:
        """What the rule asks for this year, before the fund's return, which is spent on top."""
        raise NotImplementedError

    def described(self) -> Message:
        """What it does, for a report."""
        return Message(f"rule.{self.name}", **vars(self))

    def fault(self, settings: "Settings") -> Message | None:
        """Why it cannot work under these settings, if it cannot."""
        return None


def rule_key(default: Any, *words: str, **range: Any) -> Any:
    """A rule's field, described as `validation.key` describes any key."""
    described = {"key": key(default, *words, **range)}
    return field(default=MISSING if default is ... else default, metadata=described)


def _share(default: float, label: str, meaning: str) -> Any:
    return rule_key(default, label, meaning, ge=0, le=1)


@dataclass(frozen=True)
class TwoParameter(Rule, name="two-parameter"):
    """Spend `a2` of OIL and deposit the rest. Then keep `a1` of the fund and spend the rest.

    From Ghezelbash et al.
    """

    a1: float = _share(0.0, "Share kept", "The share of the fund kept for next year.")
    a2: float = _share(1.0, "Share spent at once", "The share of revenue spent at once.")

    def spend(self, now: Position) -> Spending:
        return Spending((1 - self.a1) * ((1 - self.a2) * now.oil + now.fund) + self.a2 * now.oil)

    def described(self) -> Message:
        saved = self.a1 * (1 - self.a2)
        if self.a1 == 0 or (self.a1 == 1 and not saved):
            return Message("rule.spend-fund" if self.a1 == 0 else "rule.spend-all")
        if self.a1 == 1:
            return Message("rule.save-part" if self.a2 else "rule.save-all", saved=saved)
        return Message("rule.two-parameter", spent=1 - saved, drawn=1 - self.a1)


@dataclass(frozen=True)
class GdpShareSpent(Rule, name="gdp-share"):
    """Spend OIL up to a share of GDP, and save the rest. Only the fund's return is drawn."""

    share: float = _share(
        0.05, "Share of GDP spent", "The most spent, as a share of that year's GDP."
    )

    def spend(self, now: Position) -> Spending:
        return Spending(0.0, self.share, smaller(now.oil, 0.0), now.oil)


@dataclass(frozen=True)
class GdpShareSaved(Rule, name="gdp-share-saved"):
    """Save OIL up to a share of GDP, and spend the rest."""

    share: float = _share(
        0.05, "Share of GDP saved", "The most saved, as a share of that year's GDP."
    )

    def spend(self, now: Position) -> Spending:
        return Spending(now.oil, -self.share, smaller(now.oil, 0.0), now.oil)


@dataclass(frozen=True)
class FixedShare(Rule, name="fixed-share"):
    """Save a share of OIL, as in Iran's law."""

    share: float = _share(0.2, "Share saved", "The share saved in the rule's first year.")
    step: float = rule_key(0.0, "Yearly step", "Added each year to the share saved.", ge=-1, le=1)
    max_share: float = _share(1.0, "Largest share", "The highest share saved.")

    def spend(self, now: Position) -> Spending:
        saved = self.share + self.step * (now.t - now.revenue.start)
        return Spending((1 - min(max(saved, 0.0), self.max_share)) * now.oil)

    def described(self) -> Message:
        return Message("rule.stepped-share", **vars(self)) if self.step else super().described()


@dataclass(frozen=True)
class FloatingShare(Rule, name="floating-share"):
    """Save this share of OIL: `share + response * log(revenue / first year's planned revenue)`."""

    share: float = _share(
        0.2, "Share saved", "The share saved at the first year's planned revenue."
    )
    response: float = rule_key(
        0.19,
        "Response to revenue",
        "How strongly the share saved follows revenue. The default is Ghadirzadeh et al.'s "
        "estimate.",
        ge=-10,
        le=10,
    )

    def spend(self, now: Position) -> Spending:
        oil = now.revenue
        planned = (oil.margin(oil.planned_price[oil.start]) * oil.planned_volume[oil.start]).item()
        actual = oil.windfall[now.t] + oil.budgeted[now.t]
        change = np.log(np.where(actual > 0, actual / planned, 1.0)) if planned > 0 else 0.0
        return Spending((1 - within(self.share + self.response * change, 0.0, 1.0)) * now.oil)


@dataclass(frozen=True)
class PermanentIncome(Rule, name="permanent-income"):
    """Spend what the fund and future oil can sustain for ever.

    Oil is assumed to last unless the study ends it.
    """

    covers_a_sector = True
    growth: float = rule_key(
        0.0, "Growth of spending", "Spending's yearly growth, for ever.", "a_year", gt=-1, lt=1
    )

    def spend(self, now: Position) -> Spending:
        oil_to_come = now.revenue.worth_after(now.t, now.rate, now.covers_all)
        wealth = now.fund + now.fund_return + now.oil + oil_to_come
        return Spending(wealth * (now.rate - self.growth) / (1 + now.rate) - now.fund_return)

    def fault(self, settings: "Settings") -> Message | None:
        if (rate := settings.fund.rate) > max(self.growth, 0):
            return None
        return Message("bad_scenario.no_annuity", growth=self.growth, rate=rate)


@dataclass(frozen=True)
class MovingAverage(Rule, name="moving-average"):
    """Spend what OIL would be at the mean price of recent years."""

    window: int = rule_key(
        5, "Window", "The years of prices averaged, including this one.", "years", ge=1, le=50
    )
    share: float = _share(0.0, "Share saved", "The share saved of revenue at the mean price.")

    def spend(self, now: Position) -> Spending:
        oil, t = now.revenue, now.t
        if not oil.flowing[t]:
            return Spending((1 - self.share) * now.oil)
        seen = oil.price[max(oil.opens, t + 1 - self.window) : t + 1]
        # Years before the books open count at their first planned price.
        unseen = (self.window - len(seen)) * oil.planned_price[oil.opens]
        mean = (seen.sum(axis=0) + unseen) / self.window
        return Spending((1 - self.share) * _at_price(now, mean))


def _at_price(now: Position, price: Amount) -> Amount:
    """What OIL would be at another price."""
    oil, t = now.revenue, now.t
    gain = (oil.margin(price) - oil.margin(oil.price[t])) * oil.volume[t]
    return now.oil + gain * oil.flowing[t]


class YearlyAmounts(Protocol):
    @property
    def values(self) -> tuple[float, ...]: ...

    def at(self, year: int) -> float: ...


@dataclass(frozen=True)
class StatedPath(Rule, name="path"):
    """Spend stated amounts beyond the baseline, including the fund's return."""

    amounts: YearlyAmounts = rule_key(
        ...,
        "Amounts",
        "Spending beyond the baseline's, at the base-year exchange rate.",
        "sam_units",
    )

    def spend(self, now: Position) -> Spending:
        wanted = self.amounts.at(now.revenue.base_year + now.t)
        return Spending(wanted + now.outside - now.fund_return)


@dataclass(frozen=True)
class NoWindfall(Rule, name="none"):
    """There is no windfall and no fund: the scenario shows its shocks alone.

    In the sector model, this is unchanged policy.
    """

    def spend(self, now: Position) -> Spending:
        return Spending(now.oil)


@dataclass(frozen=True)
class Unchanged(Rule, name="unchanged"):
    """Spend as the baseline does. Surpluses go to the fund. Deficits use the fund, then debt."""

    def spend(self, now: Position) -> Spending:
        return Spending(now.outside - now.fund_return)


@dataclass(frozen=True)
class FundShare(Rule, name="fund-share"):
    """Save all of OIL and the return, and spend a share of the fund, as in Norway."""

    covers_a_sector = True
    share: float = _share(
        0.03, "Share of the fund", "The share spent of the fund's value at the start of the year."
    )

    def spend(self, now: Position) -> Spending:
        return Spending(self.share * (now.fund + now.debt) - now.fund_return)


@dataclass(frozen=True)
class WealthShare(Rule, name="wealth-share"):
    """Spend only a share of wealth, as in Timor-Leste.

    Wealth is the fund plus the present value of OIL from this year on.
    """

    covers_a_sector = True
    share: float = _share(
        0.03, "Share of wealth", "The share spent of wealth at the start of the year."
    )
    discount: float | None = rule_key(
        None,
        "Discount rate",
        "The yearly rate at which future oil is discounted.",
        "a_year",
        "the fund's return",
        gt=0,
        lt=1,
    )

    def spend(self, now: Position) -> Spending:
        rate = self.discount or now.rate
        oil = now.oil + now.revenue.worth_after(now.t, rate, now.covers_all)
        return Spending(self.share * (now.fund + oil / (1 + rate)) - now.fund_return)

    def fault(self, settings: "Settings") -> Message | None:
        return (
            None if (self.discount or settings.fund.rate) > 0 else Message("bad_scenario.discount")
        )


@dataclass(frozen=True)
class ReferencePrice(Rule, name="reference-price"):
    """Spend what OIL would be at a stated price, as in Russia and Chile."""

    price: YearlyAmounts = rule_key(
        ...,
        "Reference price",
        "The price that the budget assumes, in the units of oil.price.",
        "dollars_a_barrel",
    )

    def spend(self, now: Position) -> Spending:
        return Spending(_at_price(now, self.price.at(now.revenue.base_year + now.t)))

    def described(self) -> Message:
        if len(prices := set(self.price.values)) == 1:
            return Message("rule.one-price", price=prices.pop())
        return super().described()

    def fault(self, settings: "Settings") -> Message | None:
        oil = settings.oil
        priced = oil.price and (oil.is_sector or oil.in_barrels) and min(self.price.values) > 0
        return None if priced else Message("bad_scenario.no_price")


@dataclass(frozen=True)
class Tiers(Rule, name="tiers"):
    """Spend a share of each tranche of last year's OIL, as in Guyana. The return is saved."""

    covers_a_sector = True
    tranches: list[Annotated[float, Field(gt=0)]] = rule_key(
        ..., "Tranches", "The size of each tranche of revenue, in order.", "sam_units"
    )
    shares: list[Annotated[float, Field(ge=0, le=1)]] = rule_key(
        ..., "Shares spent", "The share spent of each tranche, then of all revenue beyond them."
    )

    def spend(self, now: Position) -> Spending:
        left = larger(now.revenue.covered(now.covers_all)[max(now.t - 1, 0)], 0.0)
        spent = 0.0
        for size, share in zip([*self.tranches, inf], self.shares, strict=True):
            spent, left = spent + share * smaller(left, size), larger(left - size, 0.0)
        return Spending(spent - now.fund_return)

    def described(self) -> Message:
        steps = zip(self.tranches, self.shares, strict=False)
        tiers = [Message("rule.tranche", size=size, share=share) for size, share in steps]
        return Message("rule.tiers", tiers=[*tiers, Message("rule.rest", share=self.shares[-1])])

    def fault(self, settings: "Settings") -> Message | None:
        wanted = len(self.tranches) + 1
        return None if len(self.shares) == wanted else Message("bad_scenario.tiers", count=wanted)


@dataclass(frozen=True)
class CappedBuffer(Rule, name="capped-buffer"):
    """Spend a share of the recent mean of OIL, as in Ghana.

    Only one part of the fund, the buffer, may cover a shortfall. The rest pays only its return.
    """

    covers_a_sector = True
    share: float = _share(0.7, "Share spent", "The share spent of mean revenue.")
    window: int = rule_key(
        7, "Window", "The years of revenue averaged, including this one.", "years", ge=1, le=50
    )
    buffer: float = _share(
        0.7,
        "Share for the buffer",
        "The share of savings, and of the opening fund, that goes to the buffer.",
    )
    cap: float = rule_key(
        0.02,
        "Cap",
        "The buffer's largest size, as a share of trend GDP.",
        "of_trend_gdp",
        ge=0,
        le=10,
    )

    def spend(self, now: Position) -> Spending:
        assert now.memory is not None
        first = max(now.revenue.opens, now.t + 1 - self.window)
        usual = self.share * now.revenue.covered(now.covers_all)[first : now.t + 1].mean(axis=0)
        held = now.memory.get("buffer", self.buffer * now.fund)
        held = larger(smaller(held, smaller(self.cap * now.gdp, now.fund)), 0.0)
        drawn = within(usual - now.oil, 0.0, held)
        now.memory["buffer"] = held - drawn + self.buffer * larger(now.oil - usual, 0.0)
        return Spending(smaller(usual, now.oil + drawn))
