"""The table [optimize] of a study file."""

from pydantic import Field

from cgeopt.validation import Section


class Optimize(Section):
    extra_years: int = Field(20, ge=0, le=50)  # of chosen spending, past years.last
    tail_years: int = Field(20, ge=1, le=50)  # after those, to value what is left
    grid: int = Field(11, ge=2, le=51)  # values of a1 and of a2 on the map
