"""Tells the kinds of account apart by who pays whom.

Given one factor and the rest of the world, the circular flow gives the others: producers pay
the factor, and it pays households; what pays producers is a commodity; and so on.
"""

from dataclasses import dataclass

import numpy as np

from cgeopt.accounts.entropy import Mask
from cgeopt.accounts.sam import FACTORS, Role
from cgeopt.accounts.table import Matrix

# Until their kinds are known, every tax is a sales tax and every factor is labour.
TAX = Role.TAX_SALES
FACTOR = Role.LABOUR


class Flows:
    """Payments between different accounts, as shares of each one's receipts and spending."""

    def __init__(self, payments: Matrix, named: list[Role | None]) -> None:
        self.own = np.abs(np.diag(payments))
        self.signed = payments
        self.paid = np.abs(payments) - np.diag(self.own)
        self.receipts, self.spending = self.paid.sum(axis=1), self.paid.sum(axis=0)
        self.used = self.receipts + self.spending > 0
        self.receivers = np.count_nonzero(self.paid, axis=0)
        self.named = named

    def called(self, *roles: Role) -> Mask:
        return np.array([role in roles for role in self.named]) & self.used

    def only(self, account: int | None) -> Mask:
        return np.arange(len(self.paid)) == account

    def paid_by(self, payers: Mask) -> Matrix:
        """The share of each account's receipts that comes from these."""
        return self.paid @ payers / np.where(self.receipts > 0, self.receipts, 1.0)

    def pays(self, receivers: Mask) -> Matrix:
        """The share of each account's spending that goes to these."""
        return receivers @ self.paid / np.where(self.spending > 0, self.spending, 1.0)


@dataclass(frozen=True)
class _Supply:
    producers: Mask
    sectors: Mask
    commodities: Mask
    margins: Mask
    primary: Mask  # factors, and taxes that only producers pay

    @property
    def markets(self) -> Mask:
        return self.producers | self.commodities

    @property
    def accounts(self) -> Mask:
        return self.markets | self.margins


def kinds_of_account(flows: Flows, factor: int, world: Mask) -> list[Role | None]:
    """Each account's kind, if `factor` is a factor and `world` is the rest of the world."""
    supply = _supply_side(flows, flows.only(factor), world)
    rest = flows.used & ~supply.accounts & ~world
    buyers = rest & (flows.pays(supply.accounts) > 0)
    government = _government(flows, supply, rest, factor)
    # What hands all it gets to government is a tax, unless it is called a rent or a firm.
    remits = flows.pays(government | supply.accounts * flows.called(TAX)) > 0.999
    taxes = rest & ~government & (remits | flows.called(TAX)) & ~flows.only(factor)
    taxes &= ~(flows.called(*FACTORS) & supply.primary & ~_repeats_a_factor(flows, supply, remits))
    taxes &= ~(flows.called(Role.ENTERPRISE) & (flows.paid_by(supply.primary) > 0.5))
    factors = supply.primary & rest & ~taxes & ~government
    institutions = rest & ~government & ~taxes & ~factors
    investment, stocks = _capital_accounts(flows, supply, institutions, factors, world)
    firms = flows.called(Role.ENTERPRISE) & (flows.pays(supply.accounts) < 0.3)
    kinds: list[Role | None] = [None] * len(rest)
    for role, accounts in (
        (Role.ENTERPRISE, institutions),
        (Role.HOUSEHOLD, institutions & (buyers | flows.called(Role.HOUSEHOLD)) & ~firms),
        (Role.INVESTMENT, investment),
        (Role.STOCKS, stocks),
        (FACTOR, factors),
        (TAX, taxes),
        (Role.GOVERNMENT, government),
        (Role.COMMODITY, supply.commodities),
        (Role.MARGIN, supply.margins),
        (Role.ACTIVITY, supply.producers),
        (Role.SECTOR, supply.sectors),
        (Role.WORLD, world),
    ):
        for account in np.flatnonzero(accounts):
            kinds[account] = role
    return kinds


def _repeats_a_factor(flows: Flows, supply: _Supply, remits: Mask) -> Mask:
    """A tax on the use of labour or capital is often named after that factor."""
    repeats = np.zeros_like(remits)
    for role in (Role.LABOUR, Role.CAPITAL):
        if (flows.called(role) & supply.primary & ~remits).any():
            repeats |= flows.called(role) & remits
    return repeats


def _supply_side(flows: Flows, factor: Mask, world: Mask) -> _Supply:
    earners = flows.paid_by(factor) > 0
    factors = factor
    for _ in range(3):
        # Government and households may hire labour too, but it is they who earn its income.
        producers = (flows.pays(factors) > 0) & ~world & ~earners & ~factors
        producers &= ~(flows.called(Role.GOVERNMENT) & (flows.paid_by(flows.called(TAX)) > 0.1))
        inputs = ~producers & ~world & (flows.pays(producers) == 0) & (flows.paid_by(producers) > 0)
        inputs &= (
            (flows.pays(earners & ~world) > 0) | flows.called(*FACTORS) | (flows.receivers == 1)
        )
        sure = flows.called(*FACTORS) | (flows.receivers > 1) | (flows.pays(earners) > 0)
        factors = factor | (
            inputs
            & sure
            & (flows.paid_by(producers | world) > 0.5)
            & _pays_incomes(flows, factor, world)
        )
        earners = flows.paid_by(factors) > 0
    abroad = (
        (flows.pays(world) > 0.5) & ~flows.called(*FACTORS) & (flows.pays(earners & ~world) == 0)
    )
    primary = factors | (inputs & ~abroad & ~earners & (flows.paid_by(producers | world) > 0.999))
    outside = ~flows.used | producers | primary | world | (flows.paid_by(primary) > 0)

    sales = flows.receipts[producers].sum() + flows.own[producers].sum()
    among = flows.paid[np.ix_(producers, producers)].sum() + flows.own[producers].sum()
    direct = flows.paid[np.ix_(producers, earners & ~world)].sum()
    joined = among + direct > 0.3 * sales  # one account is both activity and commodity
    bought = flows.paid_by(producers) > 0
    commodities = ~outside & (flows.pays(producers) > 0) & (bought | (not joined))
    commodities &= ~(
        flows.called(TAX, Role.INVESTMENT, Role.STOCKS) & (flows.pays(commodities) > 0.5)
    )
    commodities &= ~(
        flows.called(TAX)
        & (flows.receipts > 0)
        & (flows.paid_by(producers | commodities | world) == 0)
    )
    if joined:
        commodities &= ~flows.called(Role.MARGIN)
    for _ in range(2):
        markets = producers | commodities
        imported = (flows.pays(world) > 0) & (
            (flows.paid_by(markets) > 0) | (flows.pays(markets) < 0.01)
        )
        imported &= ~(
            flows.called(Role.ENTERPRISE, Role.INVESTMENT, TAX) & (flows.paid_by(markets) < 0.5)
        )
        exported = (flows.paid_by(world) > 0.999) & (flows.pays(markets) > 0.5)
        exported &= ~flows.called(Role.INVESTMENT, Role.STOCKS, Role.GOVERNMENT) & _one_seller(
            flows, markets
        )
        commodities = commodities | (
            ~outside & (imported | exported) & ~_collects_taxes(flows, markets, primary)
        )
    markets = producers | commodities
    margins = (
        ~outside & ~commodities & (flows.pays(markets) > 0.999) & (flows.paid_by(markets) > 0.5)
    )
    margins |= ~outside & ~commodities & flows.called(Role.MARGIN) & (flows.spending == 0)
    made = flows.paid_by(commodities) > 0.5
    return _Supply(producers, producers & ~made & joined, commodities, margins, primary)


def _pays_incomes(flows: Flows, factor: Mask, world: Mask) -> Mask:
    """Factors pay households, at once or through firms; taxes pay only government."""
    main = flows.only(int((flows.paid @ factor * ~world).argmax()))
    firms = (
        (flows.pays(main) > 0)
        & (flows.paid_by(flows.receivers == 1) > 0)
        & flows.called(Role.ENTERPRISE)
    )
    return (
        flows.called(*FACTORS)
        | (flows.pays(main | firms) > 0)
        | (
            (flows.receivers > 1)
            & (flows.pays(world) < 0.5)
            & (flows.pays(flows.paid_by(factor) > 0) > 0.3)
        )
    )


def _one_seller(flows: Flows, markets: Mask) -> Mask:
    return (flows.paid * markets[:, None]).max(axis=0) > 0.6 * flows.spending


def _collects_taxes(flows: Flows, markets: Mask, primary: Mask) -> Mask:
    """Government is paid by markets and pays abroad as an import does, but it also buys."""
    return (
        (flows.pays(markets) > 0.5)
        & (flows.paid_by(markets) < 0.999)
        & flows.called(Role.GOVERNMENT)
    )


def _government(flows: Flows, supply: _Supply, rest: Mask, factor: int) -> Mask:
    named = rest & flows.called(Role.GOVERNMENT) & ~supply.primary
    if named.any():
        return named
    earner = flows.only(int((flows.paid[:, factor] * rest).argmax()))
    candidates = (
        rest & ~supply.primary & ~earner & ~flows.called(Role.HOUSEHOLD, Role.INVESTMENT, TAX)
    )
    taxed = flows.paid_by(supply.markets) > 0
    conduits = rest & (flows.receivers == 1) & (flows.pays(earner) == 0)
    indirect = flows.paid @ (
        conduits & taxed & ~(supply.primary & (flows.pays(flows.pays(supply.accounts) == 0) > 0))
    )
    revenue = (indirect + flows.paid @ supply.markets * ~conduits) * candidates
    if not revenue.any():
        # With no indirect tax, government is what households pay and what itself saves or pays them.
        spends = (flows.pays(rest) > 0) & (flows.pays(supply.accounts) > 0)
        revenue = flows.receipts * (candidates & spends & (flows.paid_by(supply.primary) == 0))
    return flows.only(int(revenue.argmax())) & (revenue.max() > 0)


def _capital_accounts(
    flows: Flows, supply: _Supply, institutions: Mask, factors: Mask, world: Mask
) -> tuple[Mask, Mask]:
    stocks = institutions & flows.called(Role.STOCKS)
    investment = institutions & flows.called(Role.INVESTMENT)
    unnamed = institutions & ~stocks & ~flows.called(Role.HOUSEHOLD, Role.ENTERPRISE)
    final = unnamed & (flows.pays(supply.accounts) > 0.999)
    if not investment.any():
        # Saving is what others pay in, and it goes on goods, on stocks or abroad, never on taxes.
        spent = flows.pays(supply.accounts | world | final | stocks)
        candidates = unnamed & (spent > 0.9) & (flows.paid_by(factors) < 0.7) & (flows.receipts > 0)
        payers = np.count_nonzero(flows.paid, axis=1) + spent - flows.paid_by(factors)
        investment = flows.only(int((payers * candidates).argmax())) & candidates
    from_saving = (flows.paid_by(investment) > 0.999) | (flows.receipts == 0)
    return investment, stocks | (final & from_saving & ~investment)
