"""The base year: every payment as a share of GDP, and each account's elasticities."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from cgeopt.accounts.sam import FACTORS, PRIVATE, TAXES, Role, Sam
from cgeopt.errors import InputError
from cgeopt.messages import Label, Message, at, did_you_mean, distinct
from cgeopt.study.settings import Settings, in_persian

_INDIRECT_TAXES = tuple(role for role in TAXES if role is not Role.TAX_DIRECT)
SOME_MOBILITY = 0.1
NEARLY_0 = 0.01  # an elasticity, where 0 itself would leave some price undefined
ROUNDING = 1e-11  # a difference of flows this small, relative to them, is zero
# Exports are ratios to base, so oil that is not exported yet gets a base too small to show.
_NOMINAL_EXPORTS = 1e-14


def is_near_one(elasticity: float) -> bool:
    """Next to one, the CES formula is mostly rounding error; at one, it is a geometric mean."""
    return abs(elasticity - 1) < 1e-5


@dataclass(frozen=True)
class Market:
    """A commodity's base values. Exports and imports are at the border."""

    output: float
    exports: float
    imports: float
    export_tax: float
    tariff: float
    sales_tax: float
    export_margins: dict[str, float]
    import_margins: dict[str, float]
    domestic_margins: dict[str, float]

    @cached_property
    def export_earnings(self) -> float:
        """What producers keep of exports, E0."""
        return self.exports - self.export_tax - sum(self.export_margins.values())

    @cached_property
    def home_sales(self) -> float:
        """D0."""
        left = self.output - self.export_earnings
        return left if abs(left) > ROUNDING * max(self.output, self.exports) else 0.0

    @cached_property
    def home_purchases(self) -> float:
        return self.home_sales + sum(self.domestic_margins.values())

    @cached_property
    def import_purchases(self) -> float:
        """What buyers pay for imports, M0."""
        return self.imports + self.tariff + sum(self.import_margins.values())

    @cached_property
    def supply(self) -> float:
        """All purchases, before sales tax."""
        return self.home_purchases + self.import_purchases


class BaseYear:
    """A SAM in standard form, arranged for writing equations."""

    def __init__(self, sam: Sam, settings: Settings, source: str) -> None:
        self.sam, self.settings, self.source = sam, settings, source
        self.role = {name: account.role for name, account in sam.accounts.items()}
        self.activities = sam.named(Role.ACTIVITY)
        self.commodities = sam.named(Role.COMMODITY)
        self.factors = sam.named(*FACTORS)
        self.households = sam.named(Role.HOUSEHOLD)
        self.institutions = sam.named(*PRIVATE)
        (self.government,) = sam.named(Role.GOVERNMENT)
        (self.investment,) = sam.named(Role.INVESTMENT)
        (self.world,) = sam.named(Role.WORLD)

        names, cells = list(sam.matrix.index), sam.matrix.to_numpy(float)
        taxes = sam.matrix.loc[sam.named(*_INDIRECT_TAXES)].to_numpy().sum()
        self.gdp = float(sam.matrix.loc[self.factors, self.activities].to_numpy().sum() + taxes)
        self._rows: dict[str, dict[str, float]] = {name: {} for name in names}
        self._columns: dict[str, dict[str, float]] = {name: {} for name in names}
        rows, columns = np.nonzero(cells)
        shares = (cells[rows, columns] / self.gdp).tolist()
        for row, column, share in zip(rows.tolist(), columns.tolist(), shares, strict=True):
            self._rows[names[row]][names[column]] = self._columns[names[column]][names[row]] = share

        self.markets = {c: self._market(c) for c in self.commodities}
        self.investment_goods = self.payments(self.investment, Role.COMMODITY)
        self.government_goods = self.payments(self.government, Role.COMMODITY)
        stocks = sam.named(Role.STOCKS)
        self.stock_changes = self.payments(stocks[0], Role.COMMODITY) if stocks else {}
        self.capital_income = {
            (k, a): paid
            for k in sam.named(Role.CAPITAL)
            for a, paid in self.receipts(k, Role.ACTIVITY).items()
        }
        self.oil_activities = self.resolve(settings.oil.activities, "oil.activities", Role.ACTIVITY)
        self.oil_sector = settings.oil.is_sector
        # What each activity pays each factor; in the sector model, oil's rent is not such a cost.
        self.factor_pay = {a: self.payments(a, *FACTORS) for a in self.activities}
        self.rent = {
            (f, a): self.factor_pay[a].pop(f)
            for a in self.oil_activities * self.oil_sector
            for f in self.payments(a, Role.RESOURCE)
        }
        self.world_priced = self.oil_commodities if self.oil_sector else []
        for c in self.world_priced:
            if not self.markets[c].exports:
                self.markets[c] = replace(self.markets[c], exports=_NOMINAL_EXPORTS)
        self.traded = [a for a in self.activities if sam.accounts[a].traded]

    def cell(self, receiver: str, payer: str) -> float:
        return self._rows[receiver].get(payer, 0.0)

    def receipts(self, account: str, *roles: Role) -> dict[str, float]:
        """What the account receives from accounts of these roles, or from all."""
        return self._only(self._rows[account], roles)

    def payments(self, account: str, *roles: Role) -> dict[str, float]:
        """What the account pays to accounts of these roles, or to all."""
        return self._only(self._columns[account], roles)

    def received(self, account: str, *roles: Role) -> float:
        return sum(self.receipts(account, *roles).values(), 0.0)

    def paid(self, account: str, *roles: Role) -> float:
        return sum(self.payments(account, *roles).values(), 0.0)

    def consumption(self, household: str) -> dict[str, float]:
        """Purchases of commodities, and of activities' own output."""
        return self.payments(household, Role.COMMODITY, Role.ACTIVITY)

    def elasticity(self, name: str, account: str | None = None) -> float:
        """The account's own value, or else the study's."""
        own = self.sam.accounts[account].elasticities if account else {}
        value = float(own.get(name, getattr(self.settings.elasticities, name)))
        if not value and (name == "aggregation" or (name == "value_added" and name not in own)):
            return NEARLY_0
        return 1.0 if is_near_one(value) else value

    def income_elasticity(self, good: str, household: str) -> float:
        stated = self.sam.income_elasticities.get((good, household))
        return self.elasticity("income", good) if stated is None else float(stated)

    @cached_property
    def fixed_investment(self) -> float:
        return sum(self.investment_goods.values())

    @cached_property
    def replacement_rate(self) -> float:
        """g + d: investment over capital on a path of balanced growth."""
        return self.settings.mean_growth + self.settings.economy.depreciation

    @cached_property
    def private_capital(self) -> float:
        private_share = 1 - self.settings.public_capital.investment_share
        balanced = private_share * self.fixed_investment / self.replacement_rate
        return self.settings.economy.capital_gdp_ratio or balanced

    def public_capital(self, efficiency: Any) -> Any:
        """KG0: as stated, or else e IG0 / (g + d)."""
        stated = self.settings.public_capital
        invested = stated.investment_share * self.fixed_investment
        return stated.gdp_ratio or efficiency * invested / self.replacement_rate

    @cached_property
    def population(self) -> dict[str, float]:
        """Millions of people in each household that consumes: the study's, or else the SAM's.

        Empty where neither has any.
        """
        stated, key = self.settings.households.population, "households.population"
        people = {h: own for h in self.households if (own := self.sam.accounts[h].population)}
        people |= {self.resolve([name], key, Role.HOUSEHOLD)[0]: stated[name] for name in stated}
        consumers = [h for h in self.households if self.consumption(h)]
        if people and (missing := [h for h in consumers if h not in people]):
            raise InputError(at(self.source, Message("model.no_population", accounts=missing)))
        return {h: people[h] for h in consumers if people}

    def favours(self, stated: Mapping[str, float]) -> dict[str, float]:
        """By activity, its multiple of public capital's output elasticity."""
        key = "public_capital.favours"
        own = {self.resolve([name], key, Role.ACTIVITY)[0]: stated[name] for name in stated}
        return dict.fromkeys(self.activities, 1.0) | own

    @cached_property
    def _rigid(self) -> list[str]:
        return [a for a in self.activities if self.elasticity("value_added", a) <= NEARLY_0]

    @cached_property
    def with_product_taxes(self) -> float:
        """Non-oil GDP over non-oil value added: taxes on products grow with output."""
        value_added = sum(self.received(f, Role.ACTIVITY) for f in self.factors)
        return (1 - self.oil_value_added) / (value_added - self.oil_value_added)

    def capital_mobility(self, a: str) -> float:
        """Factors in fixed proportions have no prices if none of them can move."""
        own = [
            f for f in self.factor_pay[a] if self.role[f] is Role.CAPITAL or len(self.hired(f)) == 1
        ]
        stuck = a in self._rigid and (len(own) > 1 or self._rigid == self.activities)
        return max(self.settings.economy.capital_mobility, SOME_MOBILITY * stuck)

    def hired(self, f: str) -> dict[str, float]:
        """What each activity that hires the factor pays it."""
        users = self.receipts(f, Role.ACTIVITY)
        return {a: paid for a, paid in users.items() if (f, a) not in self.rent}

    def state_share(self, f: str) -> float:
        """Of a factor's income, with its direct tax."""
        return self.paid(f, Role.GOVERNMENT, Role.TAX_DIRECT) / self.paid(f)

    @cached_property
    def oil_value_added(self) -> float:
        return sum(self.paid(a, *FACTORS) for a in self.oil_activities)

    @cached_property
    def oil_revenue(self) -> float:
        """REV0 = take rent0 + taxes0: what the state gets from the oil activities."""
        resources = (
            each for a in self.oil_activities for each in self.payments(a, Role.RESOURCE).items()
        )
        return sum(self.state_share(f) * rent for f, rent in resources) + self._oil_taxes

    @cached_property
    def oil_revenue_slope(self) -> float:
        """take sales0 + taxes0: what a doubling of the price would add to that."""
        sales = {a: self.received(a) - self.paid(a, Role.TAX_ACTIVITY) for a in self.oil_activities}
        return self._oil_taxes + sum(
            self.state_share(f) * rent / self.paid(a, Role.RESOURCE) * sales[a]
            for (f, a), rent in self.rent.items()
        )

    @property
    def oil_saved(self) -> float:
        """What the state saved of it in the base year, which the SAM counts as lent abroad."""
        return (1 - self.settings.oil.share_spent) * self.oil_revenue * self.oil_sector

    @property
    def _oil_taxes(self) -> float:
        on_exports = sum(self.markets[c].export_tax for c in self.oil_commodities)
        return on_exports + sum(self.paid(a, Role.TAX_ACTIVITY) for a in self.oil_activities)

    @cached_property
    def oil_commodities(self) -> list[str]:
        """Those that come mostly from the oil activities."""
        return [
            c
            for c, market in self.markets.items()
            if sum(self.cell(a, c) for a in self.oil_activities) > market.output / 2
        ]

    @cached_property
    def linked_prices(self) -> dict[str, float]:
        """By commodity, the share of its world price that moves with oil's."""
        stated, key = self.settings.oil.linked_prices, "oil.linked_prices"
        return {self.resolve([name], key, Role.COMMODITY)[0]: stated[name] for name in stated}

    def labels(self, names: Iterable[str]) -> dict[str, Label]:
        """By name, these accounts as a reader sees them. No two are alike."""
        accounts = (self.sam.accounts[name] for name in names)
        return distinct(
            Label(one.name, {"en": one.label or one.origin} | in_persian(one.label_fa))
            for one in accounts
        )

    def resolve(self, names: Iterable[str], key: str, *roles: Role) -> list[str]:
        """The accounts that a study's key names, by their own name or that in the planner's SAM."""
        options = self.sam.named(*roles)
        spelt = {self.sam.accounts[option].origin or option: option for option in options}
        spelt |= {option: option for option in options}
        folded = {name.casefold(): option for name, option in spelt.items()}
        found = []
        for name in names:
            account = spelt.get(name) or folded.get(name.strip().casefold())
            if account is None:
                facts = {"key": key, "name": name, "sam": self.sam.source, "roles": roles}
                hint = did_you_mean(name, spelt)
                raise InputError(at(self.source, Message("model.no_account", hint=hint, **facts)))
            found.append(account)
        return list(dict.fromkeys(found))

    def _only(self, flows: dict[str, float], roles: tuple[Role, ...]) -> dict[str, float]:
        role = self.role
        return {name: flow for name, flow in flows.items() if not roles or role[name] in roles}

    def _market(self, c: str) -> Market:
        return Market(
            output=self.paid(c, Role.ACTIVITY),
            exports=self.cell(c, self.world),
            imports=self.cell(self.world, c),
            export_tax=self.paid(c, Role.TAX_EXPORT),
            tariff=self.paid(c, Role.TAX_IMPORT),
            sales_tax=self.paid(c, Role.TAX_SALES),
            export_margins=self.payments(c, Role.MARGIN_EXPORT),
            import_margins=self.payments(c, Role.MARGIN_IMPORT),
            domestic_margins=self.payments(c, Role.MARGIN_DOMESTIC),
        )
