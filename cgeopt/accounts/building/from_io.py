"""A SAM from an input-output table, or supply and use tables, which have no incomes or saving.

What the table lacks is filled in for each of its own activities and households, and only then
added up, so that every aggregation of one table describes the same economy.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cgeopt.accounts.building.io_mapping import (
    DEFAULT_MAPPING,
    WAGE_SHARE,
    WAGE_SHARE_IN_OIL,
    IoMapping,
    Named,
    read_mapping,
)
from cgeopt.accounts.building.io_table import Array, IoTable, Positions, SupplyTable, read_table
from cgeopt.accounts.roles.vocabulary import group_by_name
from cgeopt.accounts.sam import About, Account, Role, Sam
from cgeopt.files import StrPath
from cgeopt.messages import Message, sentences
from cgeopt.refusals import refusal
from cgeopt.tables.labels import label_key
from cgeopt.tables.workbook import read_sheet

_IMPORTS = "c-imported"
_MARGINS = Account("margins", Role.MARGIN, label="Margins", label_fa="حاشیهٔ بازرگانی و حمل‌ونقل")
_MOST_ROUNDING = 0.05  # of a sector's supply
_FIXED_ACCOUNTS = [
    Account(name, role, label=label, label_fa=label_fa)
    for name, role, label, label_fa in (
        (_IMPORTS, Role.COMMODITY, "Imported products", "کالاهای وارداتی"),
        ("labour", Role.LABOUR, "Labour", "نیروی کار"),
        ("capital", Role.CAPITAL, "Capital", "سرمایه"),
        ("government", Role.GOVERNMENT, "Government", "دولت"),
        ("activity-tax", Role.TAX_ACTIVITY, "Activity tax", "مالیات بر تولید"),
        ("sales-tax", Role.TAX_SALES, "Sales tax", "مالیات بر فروش"),
        ("direct-tax", Role.TAX_DIRECT, "Direct tax", "مالیات مستقیم"),
        ("investment", Role.INVESTMENT, "Investment", "سرمایه‌گذاری"),
        ("stocks", Role.STOCKS, "Stock changes", "تغییر در موجودی انبار"),
        ("world", Role.WORLD, "Rest of the world", "دنیای خارج"),
    )
]
_FROM_THE_TABLE = ("flows", "activity_tax", "surplus")
_ASSUMED = ("output", "purchases", "sales_tax", "capital", "incomes", "saving")


def sam_from_io(path: StrPath, mapping: StrPath = DEFAULT_MAPPING, sheet: str | None = None) -> Sam:
    """Build a balanced SAM. `mapping` is a mapping file, or the name of a bundled one."""
    plan, files = read_mapping(mapping)
    cells = read_sheet(path, sheet or plan.sheet)
    supply = read_sheet(path, plan.supply.sheet) if plan.supply else None
    table, lacking = _with_wages_and_surplus(read_table(cells, plan, files[0].name, supply), plan)
    where = Message("sam_io.read_with", source=cells.source, name=files[0].name)
    _check_identity(table, plan, where)
    accounts = _accounts(plan, where)
    purchases = _purchases(table, where)
    matrix = pd.DataFrame(0.0, index=list(accounts), columns=list(accounts))
    _add_production(matrix, table, where)
    _add_final_demand(matrix, table, purchases)
    if table.supply:
        _add_supply(matrix, table, table.supply)
    _add_incomes(matrix, table, plan, purchases, where)
    _add_residuals(matrix, accounts)
    used = [name for name in accounts if matrix[name].any() or matrix.loc[name].any()]
    if table.intermediate[-1].any() and not (table.final[-1].any() or table.imports.any()):
        lacking.append(Message("sam_io.no_final_imports"))
    if plan.columns.exports_are_net:
        lacking.append(Message("sam_io.net_exports"))
    lacking += (Message("warning.io_unused", name=name, amount=x) for name, x in table.unused)
    assumed = (Message(f"sam_io.assumed_{what}") for what in _ASSUMED)
    sections: dict[str, tuple[str, ...]] = {
        Message("sam_io.source"): tuple(plan.about.source),
        Message("sam_io.data"): tuple(Message(f"sam_io.data_{what}") for what in _FROM_THE_TABLE),
        Message("sam_io.assumptions"): (*plan.about.assumptions, *lacking, *assumed),
    }
    doubts = _doubts(plan, used)
    kept = {name: replace(accounts[name], doubt=doubts.get(name, "")) for name in used}
    elasticities = {key: x for key, x in _elasticities(table, plan, purchases) if key[0] in used}
    read, about = (Path(path), *files), About(plan.title, plan.unit, sections)
    notes = tuple(dict.fromkeys([*cells.notes, *(supply.notes if supply else ()), *lacking]))
    return Sam(matrix.loc[used, used], kept, elasticities, cells.source, read, notes, about=about)


def _doubts(plan: IoMapping, used: Sequence[str]) -> dict[str, str]:
    """By account, the lines that still stand where a draft guessed them to belong."""
    on_products = "sales-tax" if "sales-tax" in used else "activity-tax"
    places = (
        (on_products, "rows.product_taxes", plan.rows.product_taxes),
        (on_products, "rows.product_subsidies", plan.rows.product_subsidies),
        ("activity-tax", "rows.production_taxes", plan.rows.production_taxes),
        ("activity-tax", "rows.subsidies", plan.rows.subsidies),
        ("sales-tax", "supply.taxes", plan.supply.taxes if plan.supply else []),
        ("sales-tax", "supply.subsidies", plan.supply.subsidies if plan.supply else []),
        ("stocks", "columns.stocks", plan.columns.stocks),
        ("capital", "rows.surplus", plan.rows.surplus),
        (_IMPORTS, "rows.imports", plan.rows.imports),
    )
    return {
        account: Message("sam_doubt.guessed_lines", names=names, key=key)
        for account, key, labels in places
        if (names := [label for label in labels if label in plan.guessed])
    }


def _output(table: IoTable) -> Array:
    primary = sum(costs for key, costs in table.costs.items() if key != "imports")
    return table.intermediate.sum(axis=0) + primary


def _with_wages_and_surplus(table: IoTable, plan: IoMapping) -> tuple[IoTable, list[str]]:
    """Value added in its parts, and what had to be assumed for that."""
    costs = dict(table.costs)
    notes: list[str] = []
    whole = costs.pop("value_added")
    if plan.rows.value_added:
        costs["surplus"] = (
            whole - costs["wages"] - costs["depreciation"] - costs["production_taxes"]
        )
    if not plan.rows.wages:
        usual = WAGE_SHARE if plan.wage_share is None else plan.wage_share
        shares, own = np.full(len(whole), usual), []
        for name, sector in plan.sectors.items():
            is_oil = (sector.group or group_by_name(sector.label, name, sector.label_fa)) == "oil"
            share = WAGE_SHARE_IN_OIL if sector.wage_share is None and is_oil else sector.wage_share
            if share is not None:
                shares[table.sectors[name]] = share
                own.append(Message("sam_io.own_wage_share", name=name, share=share))
        costs["wages"] = shares * (costs["surplus"] + costs["depreciation"]).clip(min=0)
        costs["surplus"] = costs["surplus"] - costs["wages"]
        notes.append(sentences(Message("sam_io.wages_assumed", share=usual), *own))
    return replace(table, costs=costs), notes


def _rounding(table: IoTable, plan: IoMapping) -> float:
    """The step to which the table's figures are rounded, in the SAM's unit."""
    figures = np.append(table.intermediate, table.final) * plan.divide_by
    steps = (10.0**-digits for digits in range(4))
    fits = (x for x in steps if np.allclose(figures / x, np.round(figures / x), rtol=0, atol=1e-4))
    return next(fits, 0.0) / plan.divide_by


def _check_identity(table: IoTable, plan: IoMapping, where: str) -> None:
    """Supply must equal use. Else the stock residual would hide a row or column left unmapped."""
    output = supplied = _output(table)
    uses = (table.intermediate.sum(axis=1) + table.final.sum(axis=1) + table.stocks)[:-1]
    # Three standard deviations of the error in a row and a column of rounded figures.
    rounding = _rounding(table, plan) * np.sqrt(0.75 * (len(output) + len(uses) + 10))

    def check(key: str, codes: Sequence[str], costs: Array, sales: Array, imports: Array) -> None:
        gaps, scale = np.abs(sales - imports - costs), np.abs(costs) + np.abs(imports)
        scale = np.maximum(scale, scale.mean() / 20)
        allowed = np.maximum(plan.tolerance * scale, np.minimum(rounding, _MOST_ROUNDING * scale))
        if (faulty := np.flatnonzero(gaps > allowed)).size:
            worst = int(faulty[gaps[faulty].argmax()])
            hint = Message("sam_io.look_for_a_line")
            if np.abs(sales + imports - costs).sum() < gaps.sum() / 10:
                flipped = str(not plan.columns.imports_are_negative).lower()
                hint = Message("sam_io.import_sign", flipped=flipped)
            names = [codes[int(i)] for i in faulty]
            sums = {"costs": costs[worst], "uses": sales[worst] - imports[worst], "hint": hint}
            raise refusal(key, where, names=names, worst=codes[worst], **sums)

    if supply := table.supply:
        made = supply.make.sum(axis=0)
        check("sam_io.output_differs", table.activity_codes, output, made, np.zeros_like(made))
        supplied = supply.make.sum(axis=1) + supply.taxes + supply.margins
    key = "sam_io.supply_differs" if supply else "sam_io.costs_differ"
    check(key, table.codes, supplied, uses, table.imports)


def _accounts(plan: IoMapping, where: str) -> dict[str, Account]:
    def sectors(prefix: str, role: Role) -> Iterator[Account]:
        listed = plan.sectors if role is Role.ACTIVITY else plan.products or plan.sectors
        for name, sector in listed.items():
            traded = plan.sectors[name].traded if role is Role.ACTIVITY else None
            yield Account(prefix + name, role, traded, sector.group, sector.label, sector.label_fa)

    def labelled(name: str, role: Role, named: Named) -> Account:
        return Account(name, role, label=named.label, label_fa=named.label_fa)

    imported, labour, capital, *others = _FIXED_ACCOUNTS
    factors = [labelled(name, Role(factor.role), factor) for name, factor in plan.factors.items()]
    accounts = [
        *sectors("a-", Role.ACTIVITY),
        *sectors("c-", Role.COMMODITY),
        imported,
        *sorted([labour, capital, *factors], key=lambda factor: list(Role).index(factor.role)),
        *(
            Account(name, Role.HOUSEHOLD, **household.model_dump(exclude={"columns"}))
            for name, household in plan.households.items()
        ),
        *others,
        *[_MARGINS] * bool(plan.supply),
    ]
    counts = Counter(label_key(account.name) for account in accounts)
    for account in accounts:
        if counts[label_key(account.name)] > 1 or not label_key(account.name):
            raise refusal("sam_io.name_taken", where, name=account.name)
    return {account.name: account for account in accounts}


def _goods(table: IoTable) -> dict[str, Positions]:
    goods = {f"c-{name}": members for name, members in table.goods.items()}
    return goods | {_IMPORTS: np.array([len(table.codes)])}


def _total(values: Array, groups: Mapping[str, Positions]) -> Array:
    """The rows of `values`, added up by group."""
    return np.array([values[members].sum(axis=0) for members in groups.values()])


def _purchases(table: IoTable, where: str) -> Array:
    """Final purchases with each user's product taxes spread over them."""
    basic = table.final.clip(min=0)
    totals = basic.sum(axis=0)
    unspread = (totals + table.final_taxes < 0) | ((totals == 0) & (table.final_taxes != 0))
    if not totals[: table.household_count].all() or unspread.any():
        raise refusal("sam_io.buys_nothing", where)
    return basic * (1 + table.final_taxes / np.where(totals > 0, totals, 1))


def _add_production(matrix: pd.DataFrame, table: IoTable, where: str) -> None:
    costs, goods = table.costs, _goods(table)
    activities = [f"a-{name}" for name in table.sectors]
    surplus = costs["surplus"].clip(min=0)
    payments = {"labour": costs["wages"]}
    payers = Counter(payer for paying, _ in table.factors.values() for payer in paying)
    if twice := [table.activity_codes[payer] for payer, count in payers.items() if count > 1]:
        raise refusal("sam_io.surplus_twice", where, names=twice)
    for name, (paying, _) in table.factors.items():
        payments[name] = np.zeros_like(surplus)
        payments[name][paying], surplus[paying] = surplus[paying], 0
    payments["capital"] = costs["depreciation"] + surplus
    losses = costs["surplus"].clip(max=0)
    payments["activity-tax"] = costs["product_taxes"] + costs["production_taxes"] + losses
    inputs = _total(table.intermediate.T, table.sectors).T
    matrix.loc[list(goods), activities] = _total(inputs, goods)
    for name, paid in payments.items():
        matrix.loc[name, activities] = _total(paid, table.sectors)
    make = np.diag(_output(table))
    if table.supply:  # scaled to each industry's costs, which may differ by rounding
        made = table.supply.make.sum(axis=0)
        make = table.supply.make * _output(table) / np.where(made != 0, made, 1)
    matrix.loc[activities, list(goods)[:-1]] = _total(_total(make, table.goods).T, table.sectors)


def _add_supply(matrix: pd.DataFrame, table: IoTable, supply: SupplyTable) -> None:
    names = list(_goods(table))[:-1]
    matrix.loc["sales-tax", names] += _total(supply.taxes, table.goods)
    paid, earned = (_total((sign * supply.margins).clip(min=0), table.goods) for sign in (1, -1))
    if earned.any():
        matrix.loc[_MARGINS.name, names] = paid
        matrix.loc[names, _MARGINS.name] = earned * paid.sum() / earned.sum()
    # The adjustment for freight and insurance can turn a service's imports negative.
    negative = matrix.loc["world", names].clip(upper=0)
    matrix.loc["world", names] -= negative
    matrix.loc[names, "world"] -= negative


def _add_final_demand(matrix: pd.DataFrame, table: IoTable, purchases: Array) -> None:
    goods = _goods(table)
    names, bought = list(goods), _total(purchases, goods)
    users = {**table.households, **table.other_users}
    matrix.loc[names, list(users)] = _total(bought.T, users).T
    taxes = (purchases - table.final.clip(min=0)).sum(axis=1)
    matrix.loc["sales-tax", names] = _total(taxes, goods)
    by_user = table.intermediate[-1].sum() + table.final[-1].sum() + table.stocks[-1]
    matrix.loc["world", names] = _total(np.append(table.imports, by_user), goods)


def _add_incomes(
    matrix: pd.DataFrame, table: IoTable, plan: IoMapping, purchases: Array, where: str
) -> None:
    households, receipts = list(table.households), matrix.sum(axis=1)
    consumption = purchases[:, : table.household_count].sum(axis=0)
    shares = consumption / consumption.sum()
    earned = np.zeros_like(shares)
    for name, (_, owners) in table.factors.items():
        if not owners.size:
            matrix.loc["government", name] = receipts[name]
            continue
        paid = np.zeros_like(shares)
        paid[owners] = receipts[name] * shares[owners] / shares[owners].sum()
        matrix.loc[households, name] = _total(paid, table.households)
        earned += paid
    common = receipts["labour"] + receipts["capital"]
    rest = shares * (common + earned.sum()) - earned
    if common <= 0 or (rest < 0).any():
        raise refusal("sam_io.incomes_too_high", where)
    for name in ("labour", "capital"):
        matrix.loc[households, name] = _total(rest, table.households) * receipts[name] / common
    if (revenue := plan.government.revenue) is not None:
        indirect = receipts["activity-tax"] + receipts["sales-tax"]
        direct = revenue - indirect
        if not 0 <= direct < common + earned.sum():
            raise refusal("sam_io.revenue_range", where, revenue=revenue, indirect=indirect)
        matrix.loc["direct-tax", households] = direct * _total(shares, table.households)
    taxes = ["activity-tax", "sales-tax", "direct-tax"]
    matrix.loc["government", taxes] = matrix.loc[taxes].sum(axis=1)


def _add_residuals(matrix: pd.DataFrame, accounts: Mapping[str, Account]) -> None:
    """Stock changes close the commodity accounts, and saving closes the institutions'."""
    unspent = matrix.sum(axis=1) - matrix.sum(axis=0)
    unspent[unspent.abs() < 1e-13 * matrix.sum(axis=0).abs()] = 0  # rounding error is no flow
    for name, account in accounts.items():
        if account.role is Role.COMMODITY:
            matrix.loc[name, "stocks"] = -unspent[name]
        elif account.role in (Role.HOUSEHOLD, Role.GOVERNMENT, Role.WORLD):
            matrix.loc["investment", name] = unspent[name]
    matrix.loc["stocks", "investment"] = matrix["stocks"].sum()


def _elasticities(
    table: IoTable, plan: IoMapping, purchases: Array
) -> Iterator[tuple[tuple[str, str], float]]:
    """The slope of log spending on log total spending, across each group of households."""
    goods, limits = _goods(table), plan.income_elasticities
    for group in table.income_groups:
        spending = _total(purchases[:, group], goods)
        total = spending.sum(axis=0)
        members = [name for name, held in table.households.items() if np.isin(held, group).all()]
        for good, spent in zip(goods, spending, strict=True):
            buyers = spent > 0
            if len(set(total[buyers])) < 3:
                continue
            slope = np.polyfit(np.log(total[buyers]), np.log(spent[buyers]), 1)[0]
            # More digits than these would claim a precision that ten deciles cannot give.
            elasticity = round(float(np.clip(slope, limits.lowest, limits.highest)), 4)
            yield from (((good, name), elasticity) for name in members)
