"""What a SAM says about its economy: the macro totals, and the structure of its sectors."""

import numpy as np
import pandas as pd

from cgeopt.accounts.sam import FACTORS, Role, Sam

_INDIRECT_TAXES = (Role.TAX_ACTIVITY, Role.TAX_SALES, Role.TAX_IMPORT, Role.TAX_EXPORT)


def macro_totals(sam: Sam) -> dict[str, float]:
    """GDP, its incomes and its uses, for a SAM in standard form."""

    def paid(payers: tuple[Role, ...], receivers: tuple[Role, ...]) -> float:
        return float(sam.matrix.loc[sam.named(*receivers), sam.named(*payers)].to_numpy().sum())

    goods = (Role.ACTIVITY, Role.COMMODITY)
    at_factor_cost, taxes = paid(goods, FACTORS), paid(goods, _INDIRECT_TAXES)
    return {
        "gdp": at_factor_cost + taxes,
        "gdp_at_factor_cost": at_factor_cost,
        "indirect_taxes": taxes,
        "household_consumption": paid((Role.HOUSEHOLD,), goods),
        "government_consumption": paid((Role.GOVERNMENT,), goods),
        "fixed_investment": paid((Role.INVESTMENT,), goods),
        "stock_changes": paid((Role.STOCKS,), goods),
        "exports": paid((Role.WORLD,), goods),
        "imports": paid(goods, (Role.WORLD,)),
        "government_saving": paid((Role.GOVERNMENT,), (Role.INVESTMENT,)),
        "foreign_saving": paid((Role.WORLD,), (Role.INVESTMENT,))
        - paid((Role.INVESTMENT,), (Role.WORLD,)),
    }


def sector_structure(sam: Sam) -> pd.DataFrame:
    """By activity, largest first, for a SAM in standard form. Trade is that of its products."""
    activities, commodities = sam.named(Role.ACTIVITY), sam.named(Role.COMMODITY)
    cells, world = sam.matrix, sam.named(Role.WORLD)[0]
    make = cells.loc[activities, commodities]
    mix, output = make.div(make.sum(axis=1), axis=0), make.sum(axis=0)
    exports, imports = cells.loc[commodities, world], cells.loc[world, commodities]
    made, supply = output.replace(0, np.inf), (output + imports).replace(0, np.inf)
    added = cells.loc[sam.named(*FACTORS), activities].sum()
    wages = cells.loc[sam.named(Role.LABOUR), activities].sum()
    table = pd.DataFrame(
        {
            "share_of_value_added": added / added.sum(),
            "labour_share": wages / added.replace(0, np.inf),
            "exports_over_output": mix @ (exports / made),
            "imports_over_supply": mix @ (imports / supply),
            "group": [sam.accounts[name].group for name in activities],
            "traded": [bool(sam.accounts[name].traded) for name in activities],
        }
    )
    return table.sort_values("share_of_value_added", ascending=False, kind="stable")
