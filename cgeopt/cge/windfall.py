"""A scenario's oil revenue and fund policy, from its settings."""

import numpy as np

from cgeopt.cge.calibration import BaseYear
from cgeopt.cge.shocks import oil_share_sold
from cgeopt.errors import InputError
from cgeopt.fund.ledger import FundPolicy
from cgeopt.fund.revenue import OUTLOOK_YEARS, OilRevenue
from cgeopt.fund.rules import NoWindfall, PermanentIncome
from cgeopt.study.scenarios import Scenario
from cgeopt.study.settings import Settings

_DAYS = 365
_LARGEST_WINDFALL = 100  # times base-year GDP


def oil_revenue(
    base: BaseYear, settings: Settings, count: int, windfall: bool = True
) -> OilRevenue:
    """For `count` years from the base year."""
    oil = settings.oil
    years = settings.years.base + np.arange(count + OUTLOOK_YEARS)
    price = oil.price.over(years) if oil.price else np.ones(len(years))
    in_sam = oil.baseline_revenue * (oil.exchange_rate or 1.0)
    if oil.windfall_gdp_share is None and oil.production and oil.exchange_rate:
        volume = oil.production.over(years) * _DAYS * oil.exchange_rate
    else:
        in_sam = in_sam or base.gdp * sum(base.markets[c].exports for c in base.oil_commodities)
        share = oil.windfall_gdp_share.over(years) if oil.windfall_gdp_share else 0.0
        price, volume = np.ones(len(years)), np.broadcast_to(in_sam + share * base.gdp, years.shape)
    last = years[-1] if oil.last_year is None else oil.last_year
    sold = oil_share_sold(settings, years)
    return OilRevenue(
        base_year=settings.years.base,
        start=settings.first_oil_year - settings.years.base,
        flowing=(years >= settings.first_oil_year) & (years <= last) & windfall,
        planned_price=price,
        planned_volume=volume,
        in_sam=in_sam,
        planned_share_sold=sold,
        price_surprise=np.ones(count),
        share_sold=sold[:count],
    )


def fund_policy(base: BaseYear, scenario: Scenario, count: int) -> FundPolicy:
    settings, rule = scenario.settings, scenario.rule
    windfall = not isinstance(rule, NoWindfall)
    revenue = oil_revenue(base, settings, count, windfall)
    where = f"{base.source}: 'scenarios.{scenario.name}"
    largest = np.abs(revenue.windfall).max() / base.gdp
    if largest > _LARGEST_WINDFALL:
        raise InputError(
            f"{base.source}: the windfall reaches {largest:,.0f} times base-year GDP, so a unit "
            "must be wrong. 'oil.production' is in million barrels a day, 'oil.baseline_revenue' "
            "in million dollars, and 'oil.exchange_rate' in SAM units per million dollars."
        )
    if scenario.covers_all and not revenue.in_sam:
        raise InputError(
            f'{where}.covers\' is "all", but the study does not say how much oil revenue the SAM '
            "holds. Give oil.baseline_revenue or oil.activities."
        )
    if isinstance(rule, PermanentIncome) and not settings.fund.rate > max(rule.growth, 0):
        raise InputError(
            f"{where}' spends permanent income, which needs a fund return above 0 and above its "
            f"growth ({rule.growth:g}); the return is {settings.fund.rate:g}. Change one of them."
        )
    opening = settings.fund.opening_balance * (settings.oil.exchange_rate or 1.0)
    return FundPolicy(
        rule,
        revenue,
        settings.fund.rate,
        opening * windfall,
        scenario.covers_all,
        rule_years=scenario.rule_years,
    )
