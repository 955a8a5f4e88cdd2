"""The tables of a study file that belong to one command each."""

from pydantic import Field

from cgeopt.study.validation import Section


class Optimize(Section):
    extra_years: int = Field(40, ge=0, le=200)


class Risk(Section):
    """Settings of `cgeopt risk`."""


class Sensitivity(Section):
    """Settings of `cgeopt sensitivity`."""


class Compare(Section):
    """Settings of `cgeopt compare`."""
