"""The tables of a study that say what oil brings, and what the state owns, owes and spends."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from cgeopt.messages import Message
from cgeopt.study.yearly import Amounts, Between, Growth, Share, Year, Yearly, as_yearly
from cgeopt.validation import Section, key

SPENDING_USES = ("public_investment", "government_consumption", "transfers", "private_investment")

YearlyShare = Annotated[float | Yearly, Between(0, 1, plain=True)]
Points = Annotated[Yearly, Between(-0.5, 1)]


class Oil(Section):
    """In the windfall model, the windfall is production x 365 x price - baseline_revenue.

    In the sector model, price and production matter only as ratios to the base year. Gas and
    minerals have [other units](../guide/budget.md#gas-and-minerals).
    """

    model: Literal["windfall", "sector"] = key(
        "windfall",
        "Oil model",
        "A windfall is extra foreign currency, while the SAM's oil goes on. As a sector, oil can "
        "run out.",
    )
    resource: Literal["oil", "gas", "minerals"] = key(
        "oil",
        "Resource",
        "Sets the report's words, and the units of price, production and reserves.",
    )
    activities: list[str] = key(
        [],
        "Oil activities",
        "The SAM's oil activities. Their productivity does not grow, and sanctions hit their "
        "exports.",
    )
    first_year: Year | None = key(
        None,
        "First year of the rules",
        "The year in which the rules and any windfall start, and households learn of them.",
        unset="base + 2",
    )
    last_year: Year | None = key(
        None,
        "Last year of oil",
        "The last year of the windfall, or of the sector's output.",
        unset="never",
    )
    price: Amounts | None = key(
        None, "Oil price", "The oil price, at base-year prices.", "dollars_a_barrel"
    )
    production: Amounts | None = key(
        None, "Oil production", "Total oil production.", "barrels_a_day"
    )
    reserves: float | None = key(
        None,
        "Reserves",
        "Oil in the ground, which caps cumulative production.",
        "billion_barrels",
        "unlimited",
        gt=0,
    )
    decline: float | None = key(
        None,
        "Rate of decline",
        "The yearly fall in production once reserves run low or, if none are given, after its last"
        " stated year.",
        "a_year",
        gt=0,
        le=1,
    )
    spent_share: Share | None = key(
        None,
        "Share of oil revenue spent",
        "In the sector model, the share of base-year oil revenue that is spent. Unchanged policy "
        "lets that amount grow with GDP.",
        unset="1",
    )
    linked_prices: dict[str, Share] = key(
        {},
        "Prices that follow oil",
        "In the sector model, the share of a commodity's world price that moves with oil's.",
    )
    baseline_revenue: float = key(
        0.0,
        "Oil revenue in the SAM",
        "In the windfall model, the oil revenue already in the SAM. With windfall_gdp_share, the "
        "default is oil's exports.",
        "million_dollars_a_year",
        ge=0,
    )
    exchange_rate: float | None = key(
        None, "Exchange rate", "The base year's exchange rate.", "per_million_dollars", gt=0
    )
    windfall_gdp_share: Annotated[Yearly, Between(-1, 1)] | None = key(
        None,
        "Windfall",
        "The windfall as a share of base-year GDP, in place of price and production.",
        "of_base_gdp",
    )
    take: float | None = key(
        None,
        "The state's take",
        "In the windfall model, the state's share of a new producer's profit. The rest stays "
        "abroad.",
        unset="1",
        gt=0,
        le=1,
    )
    cost: float | None = key(
        None,
        "Cost of production",
        "A new producer's cost of extraction.",
        "dollars_a_barrel",
        "0",
        ge=0,
    )

    @property
    def is_sector(self) -> bool:
        return self.model == "sector"

    @property
    def in_barrels(self) -> bool:
        """Whether a windfall comes from price and production."""
        return not self.is_sector and self.windfall_gdp_share is None and bool(self.production)

    @property
    def is_new_producer(self) -> bool:
        stated = self.take is not None or self.cost is not None
        return self.in_barrels and stated and not self.baseline_revenue

    @property
    def state_take(self) -> float:
        return self.take or 1.0

    @property
    def share_spent(self) -> float:
        return 1.0 if self.spent_share is None else self.spent_share

    @property
    def periods_a_year(self) -> int:
        """Oil's production is daily, and that of gas and minerals yearly."""
        return 365 if self.resource == "oil" else 1

    @property
    def years_of_unit_output(self) -> float:
        """How long the reserves would last at a production of one."""
        assert self.reserves is not None
        return self.reserves * (1000 if self.resource == "oil" else 1) / self.periods_a_year

    @model_validator(mode="after")
    def _complete(self) -> Self:
        needed = ("price", "production", "exchange_rate")
        missing = [f"oil.{name}" for name in needed if getattr(self, name) is None]
        if missing and (self.price or self.production) and not self.is_sector:
            raise ValueError(Message("study.incomplete_oil", keys=missing))
        if self.is_sector:
            unused, fault = ["take", "cost"], "study.windfall_only"
        elif self.spent_share is not None:
            unused, fault = ["spent_share"], "study.sector_only"
        else:
            unused = [] if self.in_barrels else ["take", "cost", "reserves", "decline"]
            fault = "study.needs_barrels"
        if stated := [f"oil.{name}" for name in unused if getattr(self, name) is not None]:
            raise ValueError(Message(fault, keys=stated))
        if self.linked_prices and not self.is_sector:
            raise ValueError(Message("study.sector_only", keys=["oil.linked_prices"]))
        if self.reserves and not self.production:
            raise ValueError(Message("study.reserves_alone"))
        if self.is_sector and not self.activities:
            raise ValueError(Message("study.no_activities"))
        if self.is_sector and self.price and min(self.price.values) == 0:
            raise ValueError(Message("study.free_oil"))
        return self


class Fund(Section):
    """The national fund, which is held abroad."""

    rate: float = key(
        0.05,
        "Return on the fund",
        "The fund's real yearly return, in dollars.",
        "a_year",
        alias="return",
        gt=-1,
        lt=1,
    )
    volatility: float = key(
        0.0,
        "Volatility of the return",
        "The standard deviation of the fund's yearly return, for risk analysis.",
        "a_year",
        ge=0,
        le=1,
    )
    opening_balance: float = key(
        0.0,
        "Opening balance of the fund",
        "The fund's starting value, in million dollars, or in SAM units if there is no "
        "oil.exchange_rate.",
        ge=0,
    )
    opening_gdp_share: float = key(
        0.0,
        "Opening fund",
        "The fund's starting value as a share of base-year GDP, in place of opening_balance.",
        "of_base_gdp",
        ge=0,
        le=20,
    )
    portfolio: str | None = key(
        None,
        "The fund's portfolio",
        "A portfolio's file or bundled name. Its real dollar return and volatility replace the "
        "fund's.",
        "file",
    )

    @model_validator(mode="after")
    def _one_opening(self) -> Self:
        if self.opening_balance and self.opening_gdp_share:
            raise ValueError(Message("study.two_openings"))
        return self


class Debt(Section):
    """Public debt is in dollars. Savings first repay it, and deficits first empty the fund."""

    opening: float = key(
        0.0,
        "Opening debt",
        "Debt as a share of trend GDP, which the baseline keeps. The SAM is assumed to include its"
        " interest.",
        "of_trend_gdp",
        ge=0,
        le=5,
    )
    limit: float | None = key(
        None,
        "Debt limit",
        "The debt, as a share of trend GDP, at which borrowing stops and spending is cut.",
        "of_trend_gdp",
        "the opening debt",
        ge=0,
        le=10,
    )
    floor: float | None = key(
        None,
        "Debt floor",
        "Savings repay debt down to this share of trend GDP.",
        "of_trend_gdp",
        "the opening debt",
        ge=0,
    )
    interest: float | None = key(
        None,
        "Interest on debt",
        "The real yearly interest rate, while debt is at its opening level.",
        "a_year",
        "the fund's return",
        gt=-1,
        lt=1,
    )
    premium: float = key(
        0.0,
        "Risk premium",
        "At 0.04, ten more points of debt to GDP raise the rate on all debt by 0.4 points.",
        ge=0,
        le=1,
    )

    @property
    def most(self) -> float:
        return self.opening if self.limit is None else self.limit

    @property
    def least(self) -> float:
        return self.opening if self.floor is None else self.floor

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.least <= self.opening <= self.most:
            shares = {"floor": self.least, "opening": self.opening, "limit": self.most}
            raise ValueError(Message("study.debt_order", **shares))
        return self


class Budget(Section):
    """A forecast of the ordinary budget, for the baseline and every scenario."""

    consumption_growth: Growth | None = key(
        None,
        "Growth of government consumption",
        "Real yearly growth of government consumption.",
        "a_year",
        "that of GDP",
    )
    transfers_growth: Growth | None = key(
        None,
        "Growth of transfers",
        "Real yearly growth of the SAM's government transfers.",
        "a_year",
        "that of GDP",
    )
    direct_tax: Points | None = key(
        None, "Change in direct tax", "Added to the base year's tax rates on income."
    )
    consumption_tax: Points | None = key(
        None, "Change in consumption tax", "An added tax rate on households' purchases alone."
    )
    sales_tax: Points | None = key(
        None, "Change in sales tax", "Added to the base year's tax rates on all purchases."
    )
    activity_tax: Points | None = key(
        None, "Change in activity tax", "Added to the base year's tax rates on output."
    )
    tariff: Points | None = key(None, "Change in tariffs", "Added to the base year's tariff rates.")


class Spending(Section):
    """The four shares sum to 1. If none is given, all goes to public investment.

    Cuts are [divided alike](study.md#spending), down to each use's floor.
    """

    public_investment: YearlyShare = key(
        0.0,
        "Share for public investment",
        "The share of oil spending that builds public capital, which raises productivity.",
    )
    government_consumption: YearlyShare = key(
        0.0,
        "Share for government consumption",
        "The share of oil spending that buys public services, in the base year's mix.",
    )
    transfers: YearlyShare = key(
        0.0,
        "Share for transfers",
        "The share of oil spending paid to households. It is taxed and saved like other income.",
    )
    private_investment: YearlyShare = key(
        0.0,
        "Share for private investment",
        "The share of oil spending that builds private capital.",
    )
    transfers_by: Literal["consumption", "head"] = key(
        "consumption",
        "Division of new transfers",
        "Whether new transfers are divided by base-year consumption, or equally per person.",
    )
    transfers_to: list[str] = key(
        [],
        "Who gets new transfers",
        "The households that get new transfers, and bear any cut in them.",
        unset="all",
    )
    investment_floor: Share | None = key(
        None,
        "Floor of investment",
        "The share of ordinary investment, public and private, that is never cut.",
        unset="0",
    )
    consumption_floor: Share | None = key(
        None,
        "Floor of government consumption",
        "The share of ordinary government consumption that is never cut.",
        unset="0",
    )
    transfers_floor: Share | None = key(
        None,
        "Floor of households' spending",
        "The share of households' spending beyond subsistence that cuts in transfers never take.",
        unset="0.25 in the sector model, else none",
    )

    def shares(self, years: np.ndarray) -> np.ndarray:
        """A row for each year, and a column for each of SPENDING_USES."""
        return np.column_stack([as_yearly(getattr(self, u)).over(years) for u in SPENDING_USES])

    def has(self, use: str) -> bool:
        """Whether the use has a share in any year."""
        return any(as_yearly(getattr(self, use)).values)

    @model_validator(mode="before")
    @classmethod
    def _all_public_unless_divided(cls, given: object) -> object:
        if isinstance(given, dict) and not any(use in given for use in SPENDING_USES):
            return {"public_investment": 1.0, **given}
        return given

    @model_validator(mode="after")
    def _whole(self) -> Self:
        stated = sorted({y for use in SPENDING_USES for y in as_yearly(getattr(self, use)).years})
        for year, row in zip(stated or [0], self.shares(np.array(stated or [0])), strict=True):
            if abs(row.sum() - 1) > 1e-9:
                shares = [f"{use} = {x:g}" for use, x in zip(SPENDING_USES, row, strict=True)]
                fault = "study.shares_in_year" if stated else "study.shares"
                raise ValueError(Message(fault, total=row.sum(), shares=shares, year=year))
        return self
