"""The table [compare] of a study file."""

from typing import Literal

from cgeopt.validation import Section


class Compare(Section):
    """Settings of `cgeopt compare`. They leave the CGE alone."""

    hours: Literal["flexible", "fixed"] = "flexible"
    parameters: str | None = None
