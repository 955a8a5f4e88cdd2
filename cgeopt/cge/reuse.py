"""Which keys of a study can change while its compiled model is kept."""

from functools import cached_property
from typing import Any

from cgeopt.cge.blocks.forms import Expression, given
from cgeopt.cge.calibration import NEARLY_0, BaseYear, is_near_one
from cgeopt.study.study import Study

# By table, the keys that enter a path's numbers and no equation. Any other key gets a new model,
# so that one added to the schema is slow rather than wrong.
_OUTSIDE_EQUATIONS = {
    "oil": "first_year last_year price production reserves decline baseline_revenue "
    "exchange_rate windfall_gdp_share",
    "fund": "return volatility opening_balance opening_gdp_share",
    "debt": "opening limit floor interest premium",
    "spending": "public_investment government_consumption transfers private_investment",
    "public_capital": "output_elasticity upkeep efficiency",
    "budget": "consumption_growth transfers_growth direct_tax consumption_tax sales_tax "
    "activity_tax tariff",
    "economy": "saving time_preference learning_by_doing",
}
KEEP_THE_MODEL = frozenset(
    f"{table}.{name}" for table, names in _OUTSIDE_EQUATIONS.items() for name in names.split()
)
# An adjustable model holds these as parameters. Any other has them as constants, and is quicker.
ADJUSTABLE = (
    *("economy.depreciation", "public_capital.investment_share", "elasticities.frisch"),
    *("elasticities.armington", "elasticities.transformation", "elasticities.value_added"),
)


def adjustable_values(study: Study) -> list[float]:
    keys = (key.split(".") for key in ADJUSTABLE)
    return [getattr(getattr(study.settings, table), name) for table, name in keys]


def _as_parameters(study: Study) -> frozenset[str]:
    """An elasticity of substitution of 0 or 1 has a formula of its own, and stays a constant."""
    stated = study.settings.elasticities
    special = {
        f"elasticities.{name}"
        for name in ("armington", "value_added")
        if (value := getattr(stated, name)) <= NEARLY_0 or is_near_one(value)
    }
    return frozenset(ADJUSTABLE) - special


def is_adjustable(key: str) -> bool:
    """Whether an adjustable model can take other values of this dotted key."""
    return key in KEEP_THE_MODEL or key in ADJUSTABLE or key.startswith("scenarios.")


def in_equations(study: Study, adjustable: bool, extended: bool) -> list[Any]:
    """Two studies that agree in this, and whose files have not changed, can share a model."""
    free = KEEP_THE_MODEL | _as_parameters(study) if adjustable else KEEP_THE_MODEL
    if extended:  # an extension may have read the model's parameter, or set it
        free -= {"public_capital.efficiency"}
    kept: list[Any] = [study.path, *study.forecast.notes(study.settings)]  # the SAM carries these
    for table, value in study.settings.model_dump(by_alias=True, warnings=False).items():
        if isinstance(value, dict):
            value = {k: v for k, v in value.items() if f"{table}.{k}" not in free}
        kept.append(value)
    return kept


class AdjustableYear(BaseYear):
    """A base year for writing equations alone: its settings hold Pyomo parameters."""

    def __init__(self, plain: BaseYear, study: Study) -> None:
        self._plain, self._free, settings = plain, _as_parameters(study), study.settings
        values = dict(zip(ADJUSTABLE, adjustable_values(study), strict=True))
        self.parameters = given(ADJUSTABLE, base=values, doc="keys of the study")
        self.parameters.construct()
        for key in self._free:
            table, name = key.split(".")
            settings = settings.with_key(table, name, self.parameters[key])
        super().__init__(plain.sam, settings, plain.source)

    def elasticity(self, name: str, account: str | None = None) -> Expression:
        own = self.sam.accounts[account].elasticities if account else {}
        if name in own or f"elasticities.{name}" not in self._free:
            return self._plain.elasticity(name, account)
        return self.parameters[f"elasticities.{name}"]

    @cached_property
    def _rigid(self) -> list[str]:
        return self._plain._rigid
