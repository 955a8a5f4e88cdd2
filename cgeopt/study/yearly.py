"""A setting that is one number or a table by year, and the kinds of value that keys share."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, isfinite
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field
from pydantic_core import core_schema

from cgeopt.messages import Message, sentences

Series = float | Mapping[str, float]  # as a study file spells it


@dataclass(frozen=True)
class Yearly:
    """Interpolated between its years, and held flat beyond them."""

    values: tuple[float, ...]
    years: tuple[int, ...] = ()  # empty for one number

    def over(self, years: ArrayLike) -> NDArray[np.float64]:
        return np.interp(np.asarray(years, float), self.years or (0,), self.values)

    def at(self, year: int) -> float:
        return float(self.over(year))

    def as_setting(self) -> float | dict[str, float]:
        """As a study file spells it."""
        if not self.years:
            return self.values[0]
        return dict(zip(map(str, self.years), self.values, strict=True))


def as_yearly(value: Yearly | float) -> Yearly:
    return value if isinstance(value, Yearly) else Yearly((value,))


def growth_index(rate: Yearly, years: NDArray[np.int64]) -> NDArray[np.float64]:
    """1 in the base year. A year's rate is its growth over the year before."""
    return np.concatenate([[1.0], np.cumprod(1 + rate.over(years[1:]))])


@dataclass(frozen=True)
class Between:
    """Marks a key as one number or a table by year, with all its values in this range."""

    least: float = -inf
    most: float = inf
    plain: bool = False  # one number stays a number

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        as_setting = core_schema.plain_serializer_function_ser_schema(
            lambda value: as_yearly(value).as_setting()
        )
        return core_schema.no_info_plain_validator_function(self.read, serialization=as_setting)

    def read(self, setting: Any) -> Yearly | float:
        if isinstance(setting, Yearly):
            return setting
        if not isinstance(setting, Mapping):
            return self._number(setting) if self.plain else Yearly((self._number(setting),))
        if not setting or not all(str(year).isdecimal() for year in setting):
            raise ValueError(Message("study.not_by_year"))
        by_year = dict(sorted((int(year), self._number(value)) for year, value in setting.items()))
        return Yearly(tuple(by_year.values()), tuple(by_year))

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float) or not isfinite(value):
            raise ValueError(Message("study.not_a_number", given=repr(value)[:60]))
        if not self.least <= value <= self.most:
            wanted = Message(
                "range.at_least" if self.most == inf else "range.between", **vars(self)
            )
            in_per_cent = self.least <= value / 100 <= self.most <= 10
            hint = Message("study.as_fraction") if in_per_cent else ""
            raise ValueError(sentences(Message("study.outside", wanted=wanted, given=value), hint))
        return float(value)


def tidy(value: float) -> float:
    """Without the last digits, which arithmetic leaves and no one meant."""
    return float(f"{value:.12g}")


def as_path(value: Series) -> Yearly:
    """Raises ValueError for what is no number, and no table by year."""
    return as_yearly(Between().read(value))


def in_year(value: Series, year: int) -> float:
    return tidy(as_path(value).at(year))


def declined(output: Series, rate: float | None, base: int, until: int) -> Series:
    """With a figure for each year from its table's end to `until`, as it falls at `rate`."""
    path = as_path(output)
    turn = max([base, *path.years])
    if not rate or turn >= until:
        return output
    later = {year: path.at(turn) * (1 - rate) ** (year - turn) for year in range(turn, until + 1)}
    stated = dict(zip(path.years, path.values, strict=False))
    return {str(year): value for year, value in (stated | later).items()}


def with_history(old: Series, new: Series, base: int, after: int) -> Mapping[str, float]:
    """`new`, behind the years of `old` that come before it. One number starts past `after`."""
    new = new if isinstance(new, Mapping) else {str(after + 1): new}
    first = min(map(int, new))
    years = {int(year) for year in old if int(year) < first} if isinstance(old, Mapping) else set()
    if first > base:  # or the line to the first new year would tilt the years of history
        years.add(min(after, first - 1))
    return {**{str(year): in_year(old, year) for year in sorted(years)}, **new}


Share = Annotated[float, Field(ge=0, le=1)]
Year = Annotated[int, Field(ge=0, le=9999)]
Growth = Annotated[Yearly, Between(-0.3, 0.3)]
Amounts = Annotated[Yearly, Between(0)]
SignedAmounts = Annotated[Yearly, Between()]
