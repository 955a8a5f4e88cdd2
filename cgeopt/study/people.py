"""The tables of a study that say who the households are, and how their welfare is judged."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from cgeopt.accounts.sam import MOST_PEOPLE
from cgeopt.messages import Message
from cgeopt.validation import Section, key

USUAL_GINI, USUAL_HEADCOUNT = 0.4, 0.2
Gini = Annotated[float, Field(ge=0.01, le=0.8)]


class Households(Section):
    """Population, poverty and inequality."""

    population: dict[str, Annotated[float, Field(gt=0, le=MOST_PEOPLE)]] = key(
        {},
        "Population",
        "Each household account's population in the base year.",
        "million_people",
        "the SAM's",
    )
    survey: str | None = key(
        None,
        "Household survey",
        "A table with the columns group, spending (per person), weight and optionally size.",
        "file",
        "lognormal spending in each group",
    )
    poverty_line: float | None = key(
        None,
        "Poverty line",
        "People who spend less are poor. It is in the survey's money, or else in yearly SAM units "
        "per million people.",
        unset="implied by poverty_headcount",
        gt=0,
    )
    poverty_headcount: float | None = key(
        None,
        "Share of people who are poor",
        "The share of people who are poor in the base year. It sets the poverty line.",
        unset=f"{USUAL_HEADCOUNT}",
        ge=0.001,
        le=0.99,
    )
    gini: Gini | None = key(
        None,
        "Gini index",
        "The national Gini index in the base year. Without a survey, it sets inequality within "
        "groups.",
        unset=f"{USUAL_GINI}",
    )
    group_gini: dict[str, Gini] = key(
        {},
        "Gini index within groups",
        "The Gini index within each household account, in place of the national one.",
    )

    @model_validator(mode="after")
    def _said_once(self) -> Self:
        for rivals in (("poverty_line", "poverty_headcount"), ("survey", "gini", "group_gini")):
            if len(stated := [f"households.{name}" for name in rivals if getattr(self, name)]) > 1:
                raise ValueError(Message("study.one_of_them", keys=stated))
        return self


class Welfare(Section):
    """How every command measures [the welfare gain](../guide/welfare.md)."""

    public_services: float = key(
        1.0,
        "Value of public services",
        "What government consumption is worth to households, relative to its cost in the base "
        "year.",
        ge=0,
        le=10,
    )
    inequality_aversion: float = key(
        0.0,
        "Aversion to inequality",
        "At 1, money counts twice as much for a group that spends half as much per person.",
        ge=0,
        le=5,
    )
    rule_years: int = key(
        50,
        "Years that a rule holds",
        "A rule holds for this many years from the base year, and at least to years.last.",
        "years",
        ge=1,
        le=300,
    )
    tail_years: int = key(
        20,
        "Years that value what is left",
        "Years after the rules end, in which every scenario spends its income and keeps its fund "
        "and debt.",
        "years",
        ge=1,
        le=100,
    )
