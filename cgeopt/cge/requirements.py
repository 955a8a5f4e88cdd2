"""What the model needs of a SAM beyond the standard form, with a remedy for each lack."""

from collections.abc import Iterator

from cgeopt.accounts.sam import FACTORS, MARGINS, Role
from cgeopt.cge.calibration import ROUNDING, BaseYear
from cgeopt.errors import InputError

_MERGE = "Correct its cells, or merge it into a similar account with 'cgeopt sam aggregate'."
_ROLES = "Check the roles on the Accounts sheet."


def require_usable(base: BaseYear) -> None:
    faults = [*_economy_faults(base), *_account_faults(base)]
    if faults:
        raise InputError("\n".join(f"{base.sam.source}: {fault}" for fault in faults[:10]))


def _economy_faults(base: BaseYear) -> Iterator[str]:
    if not base.gdp > 0:
        yield f"GDP is not positive. {_ROLES}"
    if not base.capital_income:
        yield f"no activity pays a capital account, so investment has nothing to build. {_ROLES}"
    if not any(base.paid(h, Role.COMMODITY) > 0 for h in base.households):
        yield f"no household buys commodities, so there is no consumer price index. {_ROLES}"
    if not any(market.exports or market.imports for market in base.markets.values()):
        yield f"there is no trade, so foreign currency from oil could buy nothing. {_ROLES}"


def _account_faults(base: BaseYear) -> Iterator[str]:
    for a in base.activities:
        if not (base.paid(a, Role.COMMODITY, *FACTORS) > 0 and base.received(a) > 0):
            yield f"the activity '{a}' needs both sales and costs other than tax. {_MERGE}"
    for c, market in base.markets.items():
        bought_at_home = base.receipts(c).keys() - {base.world}
        if market.exports and market.export_earnings <= 0:
            yield f"taxes and margins take all that the exports of '{c}' earn. {_MERGE}"
        elif min(market.home_sales, market.home_purchases, market.import_purchases) < 0:
            yield f"subsidies or negative margins exceed the supply of '{c}'. {_MERGE}"
        elif bought_at_home and not min(market.supply, market.supply + market.sales_tax) > 0:
            yield f"'{c}' is bought at home, but nothing of it is supplied there. {_MERGE}"
    for margin in base.sam.named(*MARGINS):
        if abs(base.paid(margin)) < ROUNDING:
            yield f"the cells of the margin '{margin}' sum to zero, so it has no price. {_MERGE}"
    for institution in base.institutions:
        if not base.received(institution) > 0:
            yield f"'{institution}' has no positive income. {_MERGE}"
