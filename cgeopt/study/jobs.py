"""The tables of a study that only one job reads: [report], [optimize] and [compare]."""

from typing import Literal

from cgeopt.validation import Section, key


class Report(Section):
    """How results are shown."""

    against: str | None = key(
        None,
        "Scenario of reference",
        "Other scenarios are measured against this one.",
        unset="the baseline or, if it is insolvent, unchanged policy",
    )
    both_calendars: bool = key(
        False, "Both calendars", "Whether to show both Gregorian and Solar Hijri years."
    )
    assumed: list[Literal["price", "production", "take", "fund", "spending", "debt", "welfare"]] = (
        key(
            [],
            "Main assumptions",
            "The sector model's inputs that the first sheet lists as assumptions.",
        )
    )
    caution: str = key("", "Caution", "Your own words, for the first sheet of every report.")
    caution_fa: str = key("", "Caution in Persian", "Your caution in a Persian report.")


class Optimize(Section):
    """Settings of `cgeopt optimize`."""

    choose: list[Literal["timing", "debt", "uses"]] | None = key(
        None,
        "What is chosen",
        "What is optimised: when to spend (always), borrowing and repayment (debt), and the shares"
        " of spending (uses).",
        unset="timing, and debt where the study allows any",
    )
    mix_years: int = key(
        5,
        "Years between mixes",
        "The years between choices of the spending shares, which move evenly in between.",
        "years",
        ge=1,
        le=100,
    )
    extra_years: int = key(
        20,
        "Further years of choice",
        "Spending is chosen for this many years after years.last.",
        "years",
        ge=0,
        le=50,
    )
    tail_years: int = key(
        20,
        "Years that value what is left",
        "Years after the last choice, in which every policy spends the windfall and the fund's "
        "return.",
        "years",
        ge=1,
        le=50,
    )
    grid: int = key(
        11,
        "Size of the rule map",
        "How many values of a1, and of a2, the map of two-parameter rules tries.",
        ge=2,
        le=51,
    )


class Compare(Section):
    """Settings of `cgeopt compare`. They leave the CGE alone."""

    hours: Literal["flexible", "fixed"] = key(
        "flexible",
        "Hours worked",
        "Whether hours of work in the DSGE respond to wages. The CGE's are fixed.",
    )
    parameters: str | None = key(
        None,
        "Parameter set",
        "A file of parameter values for the DSGE model public_investment.",
        "file",
    )
