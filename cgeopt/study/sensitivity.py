"""The table [sensitivity] of a study file. See docs/sensitivity.md."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from pydantic import Field, field_validator

from cgeopt.validation import Section

MOST_DRAWS = 100_000
MOST_KEYS = 50


class Sensitivity(Section):
    """Settings of `cgeopt sensitivity`. `ranges` and `scales` map a dotted key to its two ends."""

    draws: int = Field(100, ge=0, le=MOST_DRAWS)
    seed: int = Field(0, ge=0)
    year: int | None = None  # in which GDP is compared; by default, the last report year
    ranges: dict[str, Any] = {}
    scales: dict[str, Any] = {}  # multiples of what the study states
    defaults: bool | None = None  # by default, only where the study gives no range of its own
    extra_years: int = Field(40, ge=1, le=100)

    @field_validator("ranges", "scales")
    @classmethod
    def _by_dotted_key(cls, table: dict[str, Any]) -> dict[str, Any]:
        ranges = _flattened(table)
        if len(ranges) > MOST_KEYS:
            raise ValueError(f"{len(ranges)} keys are past the limit of {MOST_KEYS}")
        for key, ends in ranges.items():
            pair = isinstance(ends, list | tuple) and len(ends) == 2
            if not (pair and (all(map(is_number, ends)) or all(isinstance(e, str) for e in ends))):
                raise ValueError(
                    f"'{key}' needs two numbers, as in [0.05, 0.15], or two choices in quotes, "
                    f"but has {repr(ends)[:60]}"
                )
            if ends[0] == ends[1] or (is_number(ends[0]) and ends[0] > ends[1]):
                raise ValueError(f"'{key}' needs two different ends, the lower first: {list(ends)}")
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
