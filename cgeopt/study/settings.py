"""The tables of a study file. Each key's meaning, unit, range and default stand here alone."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from cgeopt.messages import Label, Message, Words
from cgeopt.study.fiscal import Budget, Debt, Fund, Oil, Spending
from cgeopt.study.jobs import Compare, Optimize, Report
from cgeopt.study.people import Households, Welfare
from cgeopt.study.risk import Risk
from cgeopt.study.sensitivity import Sensitivity
from cgeopt.study.shocks import Shock
from cgeopt.study.yearly import Between, Growth, Share, Year, Yearly
from cgeopt.validation import Section, key

FORMAT = 1
MOST_YEARS = 300
SAME_CALENDAR = MOST_YEARS + 100  # a year that is farther from the base year is in another
YEARS_TO_RULES = 2  # after the base year, unless oil.first_year is given
OUTLOOK_SHEET = "Outlook"

Elasticity = Annotated[float, Field(ge=0, le=100)]


def in_persian(text: str) -> dict[str, str]:
    """What a key that ends in _fa adds to a Label."""
    return {"fa": Words("fa").digits(text)} if text else {}


def _own_label(english: str, persian: str, default: str, catalogue_key: str) -> Label:
    """A study's words for something. For its `default`, a catalogue's translation serves."""
    return Label(english, in_persian(persian), catalogue_key if english == default else "")


class SamFile(Section):
    """The social accounting matrix. A study with no [sam] is about Iran."""

    file: str = key(..., "SAM file", "The SAM's file, in any layout.", "file")
    sheet: str | None = key(
        None, "Sheet", "The sheet to read, if several hold a SAM.", unset="detected"
    )
    accounts: str | None = key(
        None,
        "Accounts file",
        "A table that gives each account's role.",
        "file",
        "its Accounts sheet",
    )
    unit: str = key(
        "SAM units", "Unit", "The SAM's unit as the report prints it, such as billion naira."
    )
    unit_fa: str = key("", "Unit in Persian", "The SAM's unit in a Persian report.")

    @property
    def shown_unit(self) -> Label:
        return _own_label(self.unit, self.unit_fa, "SAM units", "common.unit")


class Outlook(Section):
    """[Forecasts from a spreadsheet](study.md#forecasts-from-a-spreadsheet)."""

    file: str | None = key(
        None, "Forecast file", "A workbook or CSV with a row for each year.", "file", "the SAM's"
    )
    sheet: str = key(
        OUTLOOK_SHEET,
        "Forecast sheet",
        "The forecast's sheet. Each filled column replaces the key that heads it.",
    )


class Years(Section):
    """The study's horizon."""

    base: Year = key(0, "Base year", "The SAM's year, in any calendar.")
    last: Year | None = key(
        None,
        "Last year",
        "The last year reported, up to 300 years after the base year. The base year itself gives a"
        " one-year study.",
        unset="base + 30",
    )
    lookahead: int = key(
        10,
        "Further years that savers foresee",
        "Savers foresee this many further years, which are solved but not reported.",
        "years",
        ge=0,
        le=100,
    )
    report: list[Year] = key(
        [],
        "Report years",
        "The years of the comparison tables.",
        unset="four, spread over the study",
    )

    @property
    def final(self) -> int:
        return self.base + 30 if self.last is None else self.last

    @property
    def shown(self) -> list[int]:
        """The report years that the study reaches, or else four spread over it."""
        span = self.final - self.base
        spread = {self.base + round(span * part) for part in (1 / 6, 1 / 3, 2 / 3, 1)}
        return sorted({year for year in self.report if self.base <= year <= self.final} or spread)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.final < self.base:
            raise ValueError(Message("study.last_before_base", base=self.base, last=self.last))
        if self.final - self.base > MOST_YEARS:
            raise ValueError(
                Message("study.too_long", base=self.base, last=self.last, most=MOST_YEARS)
            )
        return self


class Economy(Section):
    """Growth, saving and capital."""

    gdp_growth: Growth = key(
        Yearly((0.03,)),
        "Baseline GDP growth",
        "The baseline's GDP growth over the year before. In the sector model, it excludes oil.",
        "a_year",
    )
    population_growth: Growth = key(
        Yearly((0.02,)),
        "Population growth",
        "Yearly growth of population and labour supply.",
        "a_year",
    )
    depreciation: float = key(
        0.042,
        "Depreciation",
        "Yearly depreciation of private and public capital.",
        "a_year",
        ge=0,
        lt=1,
    )
    time_preference: float = key(
        0.05,
        "Time preference",
        "The yearly rate at which welfare is discounted.",
        "a_year",
        ge=0,
        lt=1,
    )
    capital_gdp_ratio: float | None = key(
        None,
        "Private capital",
        "Private capital over GDP in the base year.",
        "of_base_gdp",
        "investment / (mean growth + depreciation)",
        gt=0,
        le=20,
    )
    saving: Literal["ramsey", "fixed"] = key(
        "ramsey",
        "Households' saving",
        "Whether households look ahead or keep the SAM's saving rates.",
    )
    ramsey_households: list[str] = key(
        [],
        "Households that look ahead",
        "The households that look ahead. The others keep their saving rates.",
        unset="all",
    )
    investment_mobility: float = key(
        1.0,
        "Mobility of new capital",
        "How strongly new capital follows high returns.",
        ge=0,
        le=20,
    )
    capital_mobility: Elasticity = key(
        0.1,
        "Mobility of installed capital",
        "How readily installed capital moves to higher returns. At 0 it stays put, and investment "
        "may swing.",
    )
    learning_by_doing: Share = key(
        0.03,
        "Learning by doing",
        "At 0.03, productivity falls 0.03% a year for each point that traded sectors' share of "
        "jobs is below the baseline's.",
    )
    foreign_saving: Annotated[Yearly, Between(-1, 1)] | None = key(
        None,
        "Change in foreign saving",
        "Extra inflows from abroad, as a share of trend GDP, in the baseline and every scenario.",
        "of_trend_gdp",
    )
    sector_growth: dict[str, Growth] = key(
        {},
        "Baseline growth by sector",
        "Yearly growth of an activity's sales in the baseline, as in { a-oil = 0.01 }. Its "
        "productivity adjusts.",
        "a_year",
    )
    oil_keeps_pace: bool = key(
        False,
        "Oil keeps pace",
        "Whether oil grows with GDP in the windfall model's baseline. The sector model ignores "
        "this.",
    )
    productivity_growth: dict[str, Growth] = key(
        {},
        "Productivity growth by sector",
        "By activity, yearly productivity growth beyond the economy's.",
        "a_year",
    )


class Elasticities(Section):
    """The SAM's workbook can override all but `investment`, account by account."""

    value_added: float = key(
        0.8,
        "Between factors",
        "How easily labour and capital replace each other. 0 is read as 0.01.",
        ge=0,
        le=100,
    )
    armington: Elasticity = key(
        2.0,
        "Between imports and home goods",
        "How readily buyers switch between imports and home goods.",
    )
    transformation: Elasticity = key(
        2.0,
        "Between exports and home sales",
        "How readily producers switch between exports and home sales.",
    )
    aggregation: float = key(
        4.0,
        "Between makers of one good",
        "How readily buyers switch between producers of one good. 0 is read as 0.01.",
        ge=0,
        le=100,
    )
    investment: Elasticity = key(
        1.0, "Between investment goods", "How readily investors switch between investment goods."
    )
    income: float = key(
        1.0,
        "Of demand to income",
        "The income elasticity of demand. Each household's elasticities are rescaled to average 1.",
        ge=0,
        le=100,
    )
    frisch: float = key(
        -2.0,
        "Frisch parameter",
        "Minus the ratio of all spending to spending beyond subsistence. At -2, half is for "
        "subsistence.",
        ge=-100,
        le=-1,
    )


class PublicCapital(Section):
    """Roads, power and the like, which raise productivity outside oil."""

    investment_share: float = key(
        0.17,
        "Public share of investment",
        "The public share of investment, before any oil money.",
        gt=0,
        lt=1,
    )
    output_elasticity: Share = key(
        0.10,
        "Output elasticity of public capital",
        "The per cent by which 1% more public capital raises productivity. Gains in GDP rest on "
        "it.",
    )
    efficiency: float = key(
        0.625,
        "Efficiency of public investment",
        "The share of ordinary public investment that becomes capital. A surge wastes more.",
        gt=0,
        le=1,
    )
    gdp_ratio: float | None = key(
        None,
        "Public capital",
        "Public capital over GDP in the base year.",
        "of_base_gdp",
        "capital built / (mean growth + depreciation)",
        gt=0,
        le=10,
    )
    upkeep: float = key(
        0.0,
        "Upkeep",
        "The yearly running cost of added public capital, as a share of its value. It adds to "
        "government consumption.",
        "a_year",
        ge=0,
        le=0.5,
    )
    favours: dict[str, Annotated[float, Field(ge=0, le=10)]] = key(
        {},
        "Weights of sectors in the gain",
        "Multiplies output_elasticity for an activity, as in { a-agriculture = 2 }.",
    )


class Closure(Section):
    """[What adjusts](study.md#closure) in a scenario. What is fixed follows the baseline."""

    investment: Literal["saving-driven", "fixed"] = key(
        "saving-driven",
        "Investment",
        "If investment is fixed, saving rates adjust by equal points, and households do not look "
        "ahead.",
    )
    government: Literal[
        "saving-adjusts",
        "direct-tax-adjusts",
        "consumption-tax-adjusts",
        "consumption-adjusts",
        "transfers-adjust",
        "fund-adjusts",
    ] = key("saving-adjusts", "Government budget", "What closes a gap in the ordinary budget.")
    exchange_rate: Literal["flexible", "fixed"] = key(
        "flexible",
        "Exchange rate",
        "If the exchange rate is fixed relative to consumer prices, foreign saving adjusts.",
    )
    labour: Literal["full-employment", "fixed-real-wage"] = key(
        "full-employment", "Labour market", "If the real wage is fixed, employment adjusts."
    )
    fixed_wage_labour: list[str] = key(
        [],
        "Labour with a fixed real wage",
        "The labour accounts whose real wage is fixed. Others stay fully employed.",
        unset="all",
    )
    numeraire: float = key(
        1.0,
        "Consumer price index",
        "The level of consumer prices. No result depends on it.",
        ge=1e-3,
        le=1e3,
    )


class Settings(Section):
    """A study without its scenarios; also a scenario's own view, with its overrides."""

    format: int = key(FORMAT, "Format", "The version of this file format.")
    title: str = key("Uses of an oil windfall", "Title", "The report's title.")
    title_fa: str = key("", "Title in Persian", "The title in a Persian report.")
    sam: SamFile = Field(title="The SAM")
    outlook: Outlook = Field(default_factory=Outlook, title="The Outlook sheet")
    years: Years = Field(default_factory=Years, title="Years")
    economy: Economy = Field(default_factory=Economy, title="The economy")
    elasticities: Elasticities = Field(default_factory=Elasticities, title="Elasticities")
    public_capital: PublicCapital = Field(default_factory=PublicCapital, title="Public capital")
    oil: Oil = Field(default_factory=Oil, title="Oil")
    fund: Fund = Field(default_factory=Fund, title="The fund")
    debt: Debt = Field(default_factory=Debt, title="Public debt")
    budget: Budget = Field(default_factory=Budget, title="The budget's forecast")
    spending: Spending = Field(default_factory=Spending, title="Uses of oil money")
    closure: Closure = Field(default_factory=Closure, title="Closure")
    households: Households = Field(default_factory=Households, title="Households")
    welfare: Welfare = Field(default_factory=Welfare, title="Welfare")
    shocks: list[Shock] = Field([], title="Shocks")
    report: Report = Field(default_factory=Report, title="The report")
    optimize: Optimize = Field(default_factory=Optimize, title="The optimum")
    risk: Risk = Field(default_factory=Risk, title="Risk")
    sensitivity: Sensitivity = Field(default_factory=Sensitivity, title="Sensitivity")
    compare: Compare = Field(default_factory=Compare, title="The DSGE beside the CGE")

    @property
    def shown_title(self) -> Label:
        return _own_label(self.title, self.title_fa, "Uses of an oil windfall", "common.title")

    @property
    def first_oil_year(self) -> int:
        default = min(self.years.base + YEARS_TO_RULES, self.years.final)
        return default if self.oil.first_year is None else self.oil.first_year

    def with_key(self, table: str, name: str, value: Any) -> Self:
        """A copy with one key changed, and not checked."""
        section = getattr(self, table).model_copy(update={name: value})
        return self.model_copy(update={table: section})

    @property
    def mean_growth(self) -> float:
        """Of GDP over the reported years, on which the opening stocks rest."""
        years = np.arange(self.years.base, max(self.years.final, self.years.base + 1)) + 1
        rates = self.economy.gdp_growth.over(years)
        return float(rates[0] + (rates - rates[0]).mean())  # exact for one rate

    @property
    def debt_interest(self) -> float:
        return self.fund.rate if self.debt.interest is None else self.debt.interest

    @property
    def ramsey(self) -> bool:
        """Whether households save by foresight: fixed investment decides their saving for them."""
        return self.economy.saving == "ramsey" and self.closure.investment == "saving-driven"

    def shock_years(self, shock: Shock) -> range:
        stated = shock.size.years[0] if shock.size.years else self.first_oil_year
        first = stated if shock.first_year is None else shock.first_year
        return range(first, 100_000 if shock.last_year is None else shock.last_year + 1)

    def _yearly(self) -> Iterator[tuple[str, Yearly]]:
        for table in ("economy", "oil", "budget", "spending"):
            for name, value in getattr(self, table):
                for each in value.values() if isinstance(value, dict) else [value]:
                    if isinstance(each, Yearly):
                        yield f"{table}.{name}", each
        yield from ((f"shocks ({shock.on})", shock.size) for shock in self.shocks)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        base, first = self.years.base, self.first_oil_year
        if not base <= first <= base + MOST_YEARS:
            raise ValueError(Message("study.first_year", first=first, base=base))
        if self.oil.last_year is not None and self.oil.last_year < first:
            raise ValueError(Message("study.last_year", first=first))
        pumped = self.oil.production.at(base) if self.oil.production and self.oil.is_sector else 0
        if self.oil.reserves and self.oil.years_of_unit_output < pumped:
            raise ValueError(Message("study.few_reserves"))
        if self.mean_growth + self.economy.depreciation <= 0:
            raise ValueError(Message("study.no_capital"))
        for name, series in self._yearly():
            if series.years and not any(abs(y - base) <= SAME_CALENDAR for y in series.years):
                raise ValueError(
                    Message("study.calendar", key=name, year=series.years[0], base=base)
                )
        for shock in self.shocks:
            years = self.shock_years(shock)
            if not years or not base <= years.start <= base + MOST_YEARS:
                raise ValueError(
                    Message("study.shock_years", on=shock.on, first=years.start, base=base)
                )
        return self
