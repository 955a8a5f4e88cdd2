"""The table [risk] of a study file. See docs/guide/risk.md."""

from typing import Any

from pydantic import Field, field_validator

from cgeopt.messages import Message
from cgeopt.study.sensitivity import is_number
from cgeopt.validation import Section, key

MOST_PATHS = 100_000


class PriceHistory(Section):
    """Your own oil prices, whose yearly shocks are resampled."""

    file: str = key(..., "File of prices", "A file of dates and oil prices.", "file")
    sheet: str | None = key(None, "Sheet", "The sheet of oil prices.", unset="detected")
    column: str | None = key(None, "Column", "The column of oil prices.", unset="detected")
    inflation: float = key(
        0.0, "Inflation", "Yearly inflation to remove from the prices.", "a_year", ge=-0.1, le=0.5
    )


class Sanctions(Section):
    """Spells of sanctions that come and go at random."""

    chance: float = key(
        0.0,
        "Chance of sanctions",
        "The chance that a spell starts, in a year without sanctions.",
        ge=0,
        le=1,
    )
    years: float = key(
        5.0,
        "Mean length of a spell",
        "A spell's mean length in years. Its chance of ending is constant.",
        "years",
        ge=1,
        le=1000,
    )
    oil_exports: float = key(
        0.5, "Oil still sold", "The share of oil exports still sold under sanctions.", ge=0, le=1
    )
    export_cost: float = key(
        0.0,
        "Cost of exporting",
        "The share of other exports' price lost under sanctions.",
        ge=0,
        lt=1,
    )
    import_cost: float = key(
        0.0, "Cost of importing", "The share added to import prices under sanctions.", ge=0, le=10
    )


class Risk(Section):
    """Settings of `cgeopt risk`."""

    paths: int = key(
        1000,
        "Random paths",
        "The number of random futures. More give smaller errors.",
        ge=1,
        le=MOST_PATHS,
    )
    seed: int = key(0, "Seed", "The same seed gives the same results.", ge=0)
    volatility: float | None = key(
        None,
        "Oil price volatility",
        "The standard deviation of a year's shock to the log oil price.",
        unset="from [risk.history], or 0.26",
        ge=0,
        le=1,
    )
    persistence: float | None = key(
        None,
        "Persistence",
        "The share of a price shock that remains a year later. 1 is a random walk.",
        unset="from [risk.history], or 0.85",
        ge=0,
        le=1,
    )
    history: PriceHistory | None = Field(None, title="Past oil prices")
    fund_correlation: float = key(
        0.0,
        "Correlation of the fund with oil",
        "The correlation of the fund's return with that year's oil price shock.",
        ge=-1,
        le=1,
    )
    sanctions: Sanctions = Field(default_factory=Sanctions, title="Sanctions")
    scale: float = key(
        1.0,
        "Scale of all risks",
        "Multiplies the volatilities of oil and of the fund, and the chance of sanctions.",
        ge=0,
        le=3,
    )
    stabilisation: bool = key(
        True, "Stabilisation rule", "Whether to add a scenario that budgets on the mean oil price."
    )
    extra_years: int = key(
        40,
        "Further years of welfare",
        "Years after years.last that count in the welfare from private consumption.",
        "years",
        ge=1,
        le=100,
    )
    search: str | None = key(
        None,
        "Rule to search",
        "The rule or scenario whose best settings under risk are sought.",
        unset="no search",
    )
    search_paths: int = key(
        200,
        "Paths of the search",
        "The number of futures in the search. Its winner is scored on other futures.",
        ge=1,
        le=5000,
    )
    search_ranges: dict[str, Any] = key(
        {},
        "Ranges of the search",
        "The lowest and highest value that the search tries for each key.",
    )

    @field_validator("search_ranges")
    @classmethod
    def _two_ends(cls, ranges: dict[str, Any]) -> dict[str, Any]:
        for name, ends in ranges.items():
            pair = isinstance(ends, list | tuple) and len(ends) == 2 and all(map(is_number, ends))
            if not (pair and ends[0] <= ends[1]):
                raise ValueError(Message("risk_search.two_ends", key=name, given=repr(ends)[:60]))
        return ranges
