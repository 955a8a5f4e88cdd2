"""A scenario's oil revenue and fund policy, from its settings."""

import numpy as np
from numpy.typing import NDArray

from cgeopt.accounts.sam import PRIVATE, Role
from cgeopt.cge.calibration import BaseYear
from cgeopt.cge.economy import Economy
from cgeopt.cge.shocks import oil_price_shocks, oil_share_sold
from cgeopt.errors import InputError
from cgeopt.fund.ledger import DebtTerms, FundPolicy
from cgeopt.fund.revenue import OUTLOOK_YEARS, Floats, OilRevenue, OilSector, within_reserves
from cgeopt.fund.rules import NoWindfall, Unchanged
from cgeopt.messages import Message, at
from cgeopt.study.scenarios import Scenario
from cgeopt.study.settings import Settings
from cgeopt.study.yearly import Yearly, growth_index

_LARGEST_WINDFALL = 100  # times base-year GDP
# Output that has ended is held at this share of the base year's, so that its prices stay defined.
LEAST_OUTPUT = 1e-10


def oil_revenue(
    base: BaseYear, settings: Settings, count: int, windfall: bool = True
) -> OilRevenue:
    """For `count` years from the base year."""
    years = settings.years.base + np.arange(count + OUTLOOK_YEARS)
    oil, sold = settings.oil, oil_share_sold(settings, years)
    if base.oil_sector:
        flowing, terms = np.ones(len(years), bool), _as_sector(base, settings, years)
    else:
        last = years[-1] if oil.last_year is None else oil.last_year
        flowing = (years >= settings.first_oil_year) & (years <= last) & windfall
        terms = _as_windfall(base, settings, years)
    return OilRevenue(
        base_year=settings.years.base,
        start=settings.first_oil_year - settings.years.base,
        flowing=flowing,
        planned_share_sold=sold,
        price_surprise=np.ones(count),
        share_sold=sold[:count],
        **terms,
    )


def _as_windfall(base: BaseYear, settings: Settings, years: NDArray[np.int64]) -> dict:
    """REV = take (price - cost) production, or else the SAM's revenue and a share of base GDP."""
    oil = settings.oil
    in_sam = oil.baseline_revenue * (oil.exchange_rate or 1.0)
    if oil.in_barrels:
        assert oil.price and oil.production and oil.exchange_rate
        pumped = _depleted(settings, oil.production.over(years), years, settings.first_oil_year)
        volume = pumped * oil.periods_a_year * oil.exchange_rate * oil.state_take
        price, cost = oil.price.over(years), oil.cost or 0.0
        return {"planned_price": price, "planned_volume": volume, "in_sam": in_sam, "cost": cost}
    in_sam = in_sam or base.gdp * sum(base.markets[c].exports for c in base.oil_commodities)
    share = oil.windfall_gdp_share.over(years) if oil.windfall_gdp_share else 0.0
    volume = np.broadcast_to(in_sam + share * base.gdp, years.shape)
    return {"planned_price": np.ones(len(years)), "planned_volume": volume, "in_sam": in_sam}


def _as_sector(base: BaseYear, settings: Settings, years: NDArray[np.int64]) -> dict:
    """REV = q (take (rent0 + sales0 (p - 1)) + taxes0 p), where q and p start at 1."""
    study, oil, first = base.settings.oil, settings.oil, settings.first_oil_year

    def path(own: Yearly | None, common: Yearly | None) -> tuple[Floats, float]:
        shared = (common or Yearly((1.0,))).over(years)
        if own is None or own == common:
            return shared, shared[0]
        # The years before the rules are history, unless the scenario's table names them.
        return np.where(years < min([first, *own.years]), shared, own.over(years)), shared[0]

    price, base_price = path(oil.price, study.price)
    production, base_production = path(oil.production, study.production)
    output = _depleted(settings, production, years, years[0]) / base_production
    if oil.last_year is not None:
        output = output * (years <= oil.last_year)
    slope, in_sam = base.gdp * base.oil_revenue_slope, base.gdp * base.oil_revenue
    trend = growth_index(settings.economy.gdp_growth, years)
    ordinary = oil.share_spent * in_sam * trend + _forecast_cost(base, years, trend)
    made = sum(base.markets[c].output for c in base.oil_commodities)
    exported = sum(base.markets[c].export_earnings for c in base.oil_commodities) / made
    return {
        "planned_price": price * oil_price_shocks(base, settings, years),
        "planned_volume": output * slope / base_price,
        "in_sam": in_sam,
        "cost": base_price * (1 - in_sam / slope) if slope else 0.0,
        "sector": OilSector(output, base_price, exported, ordinary),
    }


def _forecast_cost(base: BaseYear, years: NDArray[np.int64], trend: Floats) -> Floats:
    """What [budget] adds to spending beyond the trend, less what it adds to taxes, at base prices.

    Unchanged policy pays for that with oil money, so the forecast reaches the fund and the debt.
    """
    budget, government = base.settings.budget, base.government
    cost = np.zeros(len(years))
    for growth, spent in (
        (budget.consumption_growth, sum(base.government_goods.values())),
        (budget.transfers_growth, base.paid(government, *PRIVATE)),
    ):
        cost += spent * (growth_index(growth, years) - trend) if growth else 0.0
    for points, taxed in (
        (budget.direct_tax, sum(map(base.received, base.institutions))),
        (budget.consumption_tax, sum(base.paid(h, Role.COMMODITY) for h in base.households)),
        (budget.sales_tax, sum(market.supply for market in base.markets.values())),
        (
            budget.activity_tax,
            sum(base.received(a) for a in base.activities if a not in base.oil_activities),
        ),
        (budget.tariff, sum(market.imports for market in base.markets.values())),
    ):
        cost -= taxed * trend * points.over(years) * (years > years[0]) if points else 0.0
    return cost * base.gdp


def _depleted(settings: Settings, planned: Floats, years: NDArray[np.int64], first: int) -> Floats:
    """Production from the year `first`, as reserves and the rate of decline leave it."""
    oil = settings.oil
    if oil.reserves is None:
        turn = max([first, *(oil.production.years if oil.production else ())])
        return planned * (1 - (oil.decline or 0.0)) ** np.maximum(years - turn, 0)
    before = planned[years < first]
    pumped = within_reserves(planned[years >= first], oil.years_of_unit_output, oil.decline)
    return np.concatenate([before, pumped])


def fund_policy(base: BaseYear, scenario: Scenario, count: int) -> FundPolicy:
    settings, rule = scenario.settings, scenario.rule
    if base.oil_sector and isinstance(rule, NoWindfall):
        rule = Unchanged()  # the oil is there in any case
    windfall = not isinstance(rule, NoWindfall)
    revenue = oil_revenue(base, settings, count, windfall)
    largest = np.abs(revenue.covered(base.oil_sector)).max() / base.gdp
    if largest > _LARGEST_WINDFALL:
        raise InputError(at(base.source, Message("model.wrong_unit", times=largest)))
    if scenario.covers_all and not (revenue.in_sam or base.oil_sector):
        raise InputError(at(base.source, Message("model.covers_what", scenario=scenario.name)))
    if fault := rule.fault(settings):
        raise InputError(at(base.source, at(f"'scenarios.{scenario.name}'", fault)))
    fund, debt = settings.fund, settings.debt
    opening = fund.opening_balance * (settings.oil.exchange_rate or 1.0)
    years = settings.years.base + np.arange(count)
    return FundPolicy(
        rule,
        revenue,
        fund.rate,
        (opening + fund.opening_gdp_share * base.gdp) * windfall,
        scenario.covers_all,
        rule_years=scenario.rule_years,
        gdp=base.gdp * growth_index(settings.economy.gdp_growth, years),
        debt=DebtTerms(debt.opening, debt.most, debt.least, settings.debt_interest, debt.premium),
        phase_in=scenario.phase_in,
    )


def put_oil(economy: Economy, revenue: OilRevenue, numbers: Floats) -> None:
    """Write what the year's equations need to know of oil into a plan's `numbers`."""
    place, sector = economy.at, revenue.sector
    if sector is None:
        numbers[:, place("unsold_oil_share")[0]] = 1 - revenue.share_sold
        return
    numbers[:, place("oil_output")[0]] = np.log(np.maximum(oil_output(revenue), LEAST_OUTPUT))
    numbers[:, place("oil_price")[0]] = np.log(revenue.price / sector.base_price)
    numbers[:, place("oil_set_aside")[0]] = revenue.windfall / economy.base.gdp


def oil_output(revenue: OilRevenue) -> Floats:
    """q in the sector model: the oil activities' output over the base year's."""
    assert revenue.sector is not None
    planned = revenue.sector.planned_output[: len(revenue.share_sold)]
    return planned * revenue.pumped(revenue.share_sold)


def new_output(settings: Settings, revenue: OilRevenue) -> tuple[Floats, Floats]:
    """A new producer's oil at the base-year price, which the SAM lacks; and the state's part."""
    oil, count = settings.oil, len(revenue.volume)
    if not oil.is_new_producer:
        return np.zeros(count), np.zeros(count)
    volume = revenue.volume * revenue.flowing[:count] * (revenue.price > revenue.cost)
    price = revenue.planned_price[0]
    return price * volume / oil.state_take, revenue.margin(price) * volume
