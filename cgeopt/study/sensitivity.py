"""The table [sensitivity] of a study file. See docs/guide/sensitivity.md."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from pydantic import field_validator

from cgeopt.messages import Message
from cgeopt.validation import Section, key

MOST_DRAWS = 100_000
MOST_KEYS = 50


class Sensitivity(Section):
    """Settings of `cgeopt sensitivity`."""

    draws: int = key(
        100,
        "Draws",
        "The number of trials that vary all keys at once. At 0, keys are only varied singly.",
        ge=0,
        le=MOST_DRAWS,
    )
    seed: int = key(0, "Seed", "The same seed gives the same results.", ge=0)
    year: int | None = key(
        None,
        "Year of comparison",
        "The year in which GDP is compared.",
        unset="the last report year",
    )
    ranges: dict[str, Any] = key(
        {}, "Ranges", "The lowest and highest value of each key to vary, such as oil.price."
    )
    scales: dict[str, Any] = key(
        {}, "Scales", "Ranges stated as multiples of the study's own values."
    )
    defaults: bool | None = key(
        None,
        "Default ranges",
        "Whether the default ranges are used too.",
        unset="true if you give no range",
    )
    extra_years: int = key(
        40,
        "Further years of welfare",
        "Years after years.last that count in the welfare from private consumption.",
        "years",
        ge=1,
        le=100,
    )

    @property
    def with_defaults(self) -> bool:
        return not (self.ranges or self.scales) if self.defaults is None else self.defaults

    @field_validator("ranges", "scales")
    @classmethod
    def _by_dotted_key(cls, table: dict[str, Any]) -> dict[str, Any]:
        ranges = _flattened(table)
        if len(ranges) > MOST_KEYS:
            raise ValueError(Message("study.too_many_ranges", count=len(ranges), most=MOST_KEYS))
        for name, ends in ranges.items():
            pair = isinstance(ends, list | tuple) and len(ends) == 2
            if not (pair and (all(map(is_number, ends)) or all(isinstance(e, str) for e in ends))):
                raise ValueError(Message("study.two_ends", key=name, given=repr(ends)[:60]))
            if ends[0] == ends[1] or (is_number(ends[0]) and ends[0] > ends[1]):
                raise ValueError(Message("study.ends_in_order", key=name, given=str(list(ends))))
        return ranges


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value)


def _flattened(table: Mapping[str, Any]) -> dict[str, Any]:
    """TOML nests a dotted key unless it stands in quotes; both spellings mean the same."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        if isinstance(value, Mapping) and value:
            flat |= {f"{name}.{inner}": ends for inner, ends in _flattened(value).items()}
        else:
            flat[name] = value
    return flat
