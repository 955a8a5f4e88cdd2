"""The reported variables, with their labels and units."""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Variable(NamedTuple):
    label: str
    unit: Literal[
        "money", "index", "share"
    ]  # money is real, in the SAM's unit; an index starts at 1
    item: str = ""  # what the `item` column holds; a total leaves it empty


VARIABLES: Mapping[str, Variable] = {
    "gdp": Variable("GDP at base-year prices", "money"),
    "non_oil_gdp": Variable("GDP less the value added of oil", "money"),
    "national_income": Variable("GDP plus the fund's return", "money"),
    "consumption": Variable("Household consumption", "money"),
    "government_consumption": Variable("Government consumption", "money"),
    "investment": Variable("Fixed investment", "money"),
    "public_investment": Variable("Public investment", "money"),
    "private_investment": Variable("Private investment", "money"),
    "exports": Variable("Exports", "money"),
    "non_oil_exports": Variable("Non-oil exports", "money"),
    "imports": Variable("Imports", "money"),
    "real_exchange_rate": Variable("Real exchange rate (a fall is an appreciation)", "index"),
    "traded_output": Variable("Value added of traded activities", "money"),
    "non_traded_output": Variable("Value added of non-traded activities, without oil", "money"),
    "traded_employment": Variable("Employment in traded activities, at base wages", "money"),
    "non_traded_employment": Variable("Employment in non-traded activities, without oil", "money"),
    "employment": Variable("Employment, at base wages", "money"),
    "real_wage": Variable("Real wage", "index"),
    "windfall": Variable("Oil revenue beyond the baseline's", "money"),
    "fund_return": Variable("Return on the fund", "money"),
    "oil_spending": Variable("Oil money spent, the return included", "money"),
    "fund": Variable("The fund at the end of the year", "money"),
    "private_capital": Variable("Private capital at the start of the year", "money"),
    "public_capital": Variable("Public capital at the start of the year", "money"),
    "productivity": Variable("Common productivity level, solved for in the baseline", "index"),
    "know_how": Variable("Know-how from learning by doing", "index"),
    "government_saving": Variable("Government saving", "money"),
    "foreign_saving": Variable("Foreign saving", "money"),
    "saving_shift": Variable("Extra saving, as a share of income after tax", "share"),
    "tax_shift": Variable("Extra direct tax, as a share of household income", "share"),
    "value_added": Variable("Value added", "money", "activity"),
    "commodity_exports": Variable("Exports", "money", "commodity"),
    "group_exports": Variable("Exports", "money", "group"),
    "income": Variable("Real income", "money", "household"),
    "household_spending": Variable("Real spending on consumption", "money", "household"),
    "equivalent_variation": Variable("Welfare gain over the baseline", "money", "household"),
}
