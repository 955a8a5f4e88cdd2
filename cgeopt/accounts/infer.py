"""Infers each account's role from who pays whom and from its name, and marks what is doubtful."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from cgeopt.accounts.entropy import Mask
from cgeopt.accounts.sam import FACTORS, MARGINS, PRIVATE, STANDARD_PAYMENTS, TAXES, Role
from cgeopt.accounts.structure import FACTOR, TAX, Flows, kinds_of_account
from cgeopt.accounts.subtypes import Guess, Names, refine
from cgeopt.accounts.table import Matrix, Table
from cgeopt.accounts.vocabulary import role_by_name
from cgeopt.errors import InputError

_MOST_TRIES = 8
_NAME_WEIGHT = 0.3
_KIND = {
    **dict.fromkeys(FACTORS, FACTOR),
    **dict.fromkeys(TAXES, TAX),
    **dict.fromkeys(MARGINS, Role.MARGIN),
}
_ROLES = list(Role)
_GOODS = (Role.ACTIVITY, Role.COMMODITY, Role.SECTOR)
# Payments that are not in the standard form, but that published SAMs often have.
_CUSTOMARY = {
    Role.ACTIVITY: (Role.GOVERNMENT, Role.MARGIN, Role.WORLD, Role.ACTIVITY),
    Role.COMMODITY: (Role.GOVERNMENT, Role.COMMODITY),
    Role.WORLD: (Role.ACTIVITY, TAX),
    **dict.fromkeys((*PRIVATE, Role.GOVERNMENT), (Role.STOCKS,)),
    Role.INVESTMENT: (Role.INVESTMENT,),
}


@dataclass(frozen=True)
class Inference:
    guesses: dict[str, Guess]
    transposed: bool


def kind_of(role: Role) -> Role:
    return _KIND.get(role, role)


@cache
def _oddness() -> Matrix:
    """By receiver and payer: 0 for a standard payment, 1 for one that has no place."""
    odd = np.ones((len(_ROLES), len(_ROLES)))
    for payments, cost in ((_CUSTOMARY, 0.15), (STANDARD_PAYMENTS, 0.0)):
        for payer, receivers in payments.items():
            for receiver in receivers:
                odd[_ROLES.index(kind_of(receiver)), _ROLES.index(kind_of(payer))] = cost
    activity, commodity, sector = (_ROLES.index(role) for role in _GOODS)
    odd[sector, :] = odd[commodity, :]
    odd[:, sector] = np.minimum(odd[:, activity], odd[:, commodity])
    odd[activity, _ROLES.index(Role.HOUSEHOLD)] = 0.1
    return odd


def misfit(flows: Flows, roles: Sequence[Role | None]) -> Matrix:
    """For each account, the share of its receipts and spending that is odd for these roles."""
    positions = [_ROLES.index(kind_of(role or Role.COMMODITY)) for role in roles]
    members = np.eye(len(_ROLES))[positions]
    odd = _oddness()
    received = (flows.paid @ members * odd[positions]).sum(axis=1)
    spent = (flows.paid.T @ members * odd.T[positions]).sum(axis=1)
    return received / np.maximum(flows.receipts, 1e-300) + spent / np.maximum(
        flows.spending, 1e-300
    )


def is_transposed(table: Table, roles: Sequence[Role]) -> bool:
    """Whether these roles fit much better with columns receiving and rows paying."""
    named: list[Role | None] = [None] * len(roles)
    as_read, turned = (
        misfit(Flows(p, named), roles).sum() for p in (table.payments, table.payments.T)
    )
    return bool(turned < as_read / 2)


def infer_roles(table: Table) -> Inference:
    """The reading of the table, as it stands or transposed, that fits the circular flow best."""
    names = [
        Names(name, table.labels.get(name, ""), table.headings.get(name, ""))
        for name in table.names
    ]
    named = [role_by_name(*texts) for texts in names]
    readings = []
    for transposed, payments in enumerate((table.payments, table.payments.T)):
        flows = Flows(payments, named)
        cost, kinds = _best_reading(flows)
        readings.append((cost + 0.05 * transposed, bool(transposed), flows, kinds))
    _, turned, flows, kinds = min(readings, key=lambda reading: reading[0])
    if not kinds:
        raise InputError(
            f"{table.source}: the roles of its accounts cannot be inferred, as no factor is paid by "
            "producers and pays households. Check that it is a SAM, and list the roles in a file "
            "with the columns account and role (--accounts)."
        )
    guesses = refine(flows, kinds, names)
    for account in np.flatnonzero(misfit(flows, kinds) > 0.6):
        guesses[account] = Guess(guesses[account].role, "its payments are unusual for this role")
    return Inference(dict(zip(table.names, guesses, strict=True)), turned)


def _best_reading(flows: Flows) -> tuple[float, list[Role | None]]:
    """Names say where to start. If that reading fits badly, the largest accounts are tried."""
    best: tuple[float, list[Role | None]] = (np.inf, [])
    two_way = np.count_nonzero((flows.paid > 0) & (flows.paid.T > 0), axis=1)
    # A factor pays no one who pays it, but for the world and perhaps government.
    possible = (two_way <= 2) & (flows.receipts > 0) & (flows.spending > 0)
    named_factors = _largest(flows.receipts * flows.called(Role.LABOUR, Role.CAPITAL) * possible, 2)
    named_world = flows.called(Role.WORLD)
    worlds = [named_world] if named_world.any() else []
    if len(named_worlds := _largest(flows.receipts * named_world, 3)) > 1:
        worlds += map(flows.only, named_worlds)
    payers = np.count_nonzero(flows.paid, axis=1)
    other_factors = _largest(flows.receipts * possible * np.sqrt(payers), _MOST_TRIES)
    reach = (two_way + 0.1) * (payers + flows.receivers) * flows.used
    one_way = payers + flows.receivers - 2 * two_way
    other_worlds = {*_largest(reach, _MOST_TRIES), *_largest(reach / (1 + one_way), _MOST_TRIES)}
    if len(payers) <= 40:
        other_worlds = set(_largest(reach, 40))
    any_world = [flows.only(None), *map(flows.only, sorted(other_worlds))]
    rounds: list[tuple[list[int], list[Mask]]] = [
        (named_factors or other_factors, worlds or any_world)
    ]
    if named_factors:
        rounds.append((other_factors, worlds or any_world[:4]))
    for factors, abroad in rounds:
        for factor in factors:
            for world in (world for world in abroad if not world[factor]):
                kinds = kinds_of_account(flows, factor, world)
                best = min(best, (_cost(flows, kinds), kinds), key=lambda reading: reading[0])
        if best[0] < 0.1 * flows.used.sum():
            break
    return best


def _largest(values: Matrix, most: int) -> list[int]:
    return [int(i) for i in np.argsort(-values, kind="stable")[:most] if values[i] > 0]


def _cost(flows: Flows, kinds: list[Role | None]) -> float:
    """How badly a reading fits the payments and the names."""
    present = set(kinds)
    if not ({Role.ACTIVITY, Role.SECTOR} & present and {FACTOR, Role.HOUSEHOLD} <= present):
        return np.inf
    missing = len({Role.GOVERNMENT, Role.INVESTMENT, Role.WORLD} - present)
    clashes = sum(
        # A sector may be called anything: "water", "public administration", "business".
        0.3 if kind in _GOODS and named not in _GOODS else 1.0
        for kind, named in zip(kinds, flows.named, strict=True)
        if kind
        and named
        and kind_of(named) != kind
        and not (kind == Role.SECTOR and named in _GOODS)
    )
    return float(misfit(flows, kinds).sum() + 0.4 * missing + _NAME_WEIGHT * clashes)
