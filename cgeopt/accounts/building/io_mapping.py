"""The mapping file: which rows and columns of an input-output table make which accounts."""

# Pydantic copies a mutable default.
# ruff: noqa: RUF012

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cgeopt.accounts.sam import MOST_PEOPLE
from cgeopt.files import StrPath, bundled
from cgeopt.messages import Message
from cgeopt.refusals import refusal, unknown
from cgeopt.tables.text import read_toml
from cgeopt.validation import Section, validate

DEFAULT_MAPPING = "iran-1395"
WAGE_SHARE = 0.45  # of value added, where a table has no wages and its mapping states no share
WAGE_SHARE_IN_OIL = 0.1


def _as_labels(value: Any) -> Any:
    """One label needs no brackets, and a numeric code no quotes."""
    items = value if isinstance(value, list) else [value]
    return [str(item) if type(item) is int else item for item in items]


# Labels of the table. "a01..a04" stands for both, and for all that lie between them.
Labels = Annotated[list[str], BeforeValidator(_as_labels)]
SomeLabels = Annotated[Labels, Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]


class Named(Section):
    label: str = ""
    label_fa: str = ""


class Product(Named):
    codes: SomeLabels
    group: Literal["", "agriculture", "oil", "industry", "services"] = ""


class Sector(Product):
    """Beside a supply table, its `codes` are those of its industries' columns."""

    columns: Labels = []  # where the columns are not labelled as the rows are
    traded: bool | None = None
    wage_share: Share | None = None


class Household(Named):
    columns: SomeLabels
    population: Annotated[float, Field(gt=0, le=MOST_PEOPLE)] | None = None  # in millions


class Factor(Named):
    """A factor of its own for the net surplus of some activities, such as oil rent."""

    role: Literal["labour", "capital", "resource"]
    surplus_of: SomeLabels
    paid_to: Labels = []  # columns of households; if there are none, government


class Rows(Section):
    wages: Labels = []
    surplus: Labels = []
    value_added: Labels = []  # in place of the surplus, which is then what its other parts leave
    depreciation: Labels = []
    product_taxes: Labels = []
    product_subsidies: Labels = []  # where they are positive and to be subtracted
    production_taxes: Labels = []
    subsidies: Labels = []  # likewise, on production
    imports: Labels = []  # in a table of domestic flows
    imports_by_product: Labels = []  # where they stand under output, and not in a column

    @model_validator(mode="after")
    def _one_surplus(self) -> Self:
        if bool(self.surplus) == bool(self.value_added):
            raise ValueError(Message("sam_io.surplus_or_value_added"))
        return self


class Supply(Section):
    """The supply table that goes with a use table, and its columns beside the industries'."""

    sheet: str
    imports: Labels = []
    taxes: Labels = []
    subsidies: Labels = []  # where they are positive and to be subtracted
    margins: Labels = []


class Columns(Section):
    government: SomeLabels
    investment: SomeLabels
    exports: SomeLabels
    imports: Labels = []
    stocks: Labels = []
    imports_are_negative: bool = False
    exports_are_net: bool = False  # of imports, so that a negative one is an import


class Government(Section):
    revenue: Annotated[float, Field(ge=0)] | None = None  # from all taxes, in the SAM's unit


class IncomeElasticities(Section):
    across: list[SomeLabels] = []  # households that differ in income but little else
    lowest: Annotated[float, Field(gt=0)] = 0.2
    highest: float = 2.0

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.highest < self.lowest:
            raise ValueError(Message("sam_io.bounds_swapped"))
        return self


class About(Section):
    source: list[str] = []
    assumptions: list[str] = []


class IoMapping(Section):
    format: Literal[1] = 1
    title: str = "Social accounting matrix"
    unit: str = ""
    divide_by: Annotated[float, Field(gt=0)] = 1.0
    sheet: str | None = None
    tolerance: Annotated[float, Field(ge=0)] = 0.005
    wage_share: Share | None = None
    guessed: Labels = []  # lines that a draft placed, or left out, by a guess
    rows: Rows
    columns: Columns
    sectors: Annotated[dict[str, Sector], Field(min_length=1)]
    households: Annotated[dict[str, Household], Field(min_length=1)]
    factors: dict[str, Factor] = {}
    government: Government = Government()
    income_elasticities: IncomeElasticities = IncomeElasticities()
    about: About = About()
    supply: Supply | None = None
    products: dict[str, Product] = {}

    @model_validator(mode="after")
    def _products_with_supply(self) -> Self:
        if bool(self.supply) != bool(self.products):
            raise ValueError(Message("sam_io.supply_and_products"))
        return self


def read_mapping(name: StrPath) -> tuple[IoMapping, list[Path]]:
    """The mapping in a file, or a bundled one by its name, and the files that it came from."""
    files = [_find(name, Path())]
    settings = read_toml(files[0])
    while (parent := settings.pop("extends", None)) is not None:
        file = _find(str(parent), files[-1].parent)
        if any(file.samefile(seen) for seen in files):
            raise refusal("sam_io.circular", file, child=files[-1])
        files.append(file)
        settings = read_toml(file) | settings
    return validate(IoMapping, settings, str(files[0])), files


def _find(name: StrPath, folder: Path) -> Path:
    known = {file.stem: file for file in sorted(bundled("sam").glob("*.toml"))}
    path = folder / name
    if path.is_file() or (path.suffix and str(name) not in known):
        return path
    if str(name) not in known:
        raise unknown("sam_io.no_mapping", str(name), known)
    return known[str(name)]
