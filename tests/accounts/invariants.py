"""What the standard form promises the model."""

import numpy as np
import pytest

from cgeopt.accounts.sam import FACTORS, STANDARD_PAYMENTS, Role
from cgeopt.accounts.summary import macro_totals

FINAL_USES = (
    "household_consumption",
    "government_consumption",
    "fixed_investment",
    "stock_changes",
)


def block(sam, receivers, payers):
    return sam.matrix.loc[sam.named(*receivers), sam.named(*payers)].to_numpy()


def assert_standard(sam):
    cells, roles = sam.matrix.to_numpy(), [account.role for account in sam.accounts.values()]
    assert list(sam.matrix.index) == list(sam.matrix.columns) == list(sam.accounts)
    assert (abs(cells.sum(axis=0) - cells.sum(axis=1)) <= 1e-13 * abs(cells).sum(axis=0)).all()
    assert all(roles[i] in STANDARD_PAYMENTS[roles[j]] and i != j for i, j in np.argwhere(cells))
    single = (Role.GOVERNMENT, Role.INVESTMENT, Role.WORLD)
    assert [roles.count(role) for role in single] == [1, 1, 1]
    assert roles.count(Role.STOCKS) <= 1
    assert all(cells[k].any() or cells[:, k].any() or roles[k] in single for k in range(len(roles)))

    goods, commodity = (Role.ACTIVITY, Role.COMMODITY), [Role.COMMODITY]
    buyers = (*goods, Role.HOUSEHOLD, *single)
    assert block(sam, goods, buyers).min() >= 0
    assert block(sam, (*FACTORS, Role.WORLD), goods).min() >= 0
    output = block(sam, [Role.ACTIVITY], commodity).sum(axis=0)
    charges = block(sam, [Role.TAX_EXPORT, Role.MARGIN_EXPORT], commodity).sum(axis=0)
    exports = block(sam, commodity, [Role.WORLD])[:, 0]
    assert (exports - charges <= output + 1e-11 * exports).all()
    assert all(sam.accounts[name].traded in (True, False) for name in sam.named(Role.ACTIVITY))
    totals = macro_totals(sam)
    spending = sum(totals[use] for use in FINAL_USES) + totals["exports"] - totals["imports"]
    assert spending == pytest.approx(totals["gdp"], rel=1e-12)
