"""A shock of a study file."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from cgeopt.messages import Message
from cgeopt.study.yearly import Between, Yearly
from cgeopt.validation import Section, key

_SCALED = ("export_price", "import_price", "productivity", "oil_exports")
_ADDED = ("export_cost", "import_cost", "consumption_tax")


class Shock(Section):
    """A list of [shocks](study.md#shocks), for one scenario or all. The baseline has none."""

    on: Literal[
        "export_price",
        "import_price",
        "tariff",
        "sales_tax",
        "export_tax",
        "activity_tax",
        "direct_tax",
        "consumption_tax",
        "transfers",
        "productivity",
        "foreign_saving",
        "oil_exports",
        "export_cost",
        "import_cost",
    ] = key(..., "Kind of shock", "What the shock changes.")
    accounts: list[str] = key(
        [],
        "Accounts",
        "The commodities, activities or institutions that the shock hits.",
        unset="all",
    )
    scale: Annotated[Yearly, Between(0, 100)] | None = key(
        None, "Multiple", "Multiplies the baseline's value: 1.1 is a rise of 10%."
    )
    add: Annotated[Yearly, Between(-1, 10)] | None = key(
        None, "Addition", "Adds to the baseline's value: 0.05 is five points."
    )
    first_year: int | None = key(
        None,
        "First year",
        "The shock's first year.",
        unset="the first in its table by year, or oil.first_year",
        ge=0,
        le=9999,
    )
    last_year: int | None = key(
        None, "Last year", "The shock's last year.", unset="never", ge=0, le=9999
    )

    @property
    def size(self) -> Yearly:
        size = self.scale or self.add
        assert size is not None
        return size

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if (self.scale is None) == (self.add is None):
            raise ValueError(Message("bad_shock.one_size", on=self.on))
        least, most = min(self.size.values), max(self.size.values)
        faults = {
            "scale_only": self.on in _SCALED and self.add,
            "add_only": self.on in _ADDED and self.scale,
            "no_accounts": self.on in ("foreign_saving", "oil_exports") and self.accounts,
            "zero": self.on in _SCALED[:3] and least == 0,
            "whole_price": self.on in ("export_cost", "export_tax") and self.add and most >= 1,
            "only_cut": self.on == "oil_exports" and most > 1,
        }
        for fault in filter(faults.get, faults):
            raise ValueError(Message(f"bad_shock.{fault}", on=self.on))
        return self
