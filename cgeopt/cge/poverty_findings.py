"""Who escapes poverty, in sentences."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cgeopt.messages import Message

if TYPE_CHECKING:
    from cgeopt.cge.results import Simulation


def people_decimals(run: "Simulation") -> int:
    """Of a number in millions, so that about a thousandth of the population shows."""
    millions = sum(run.economy.base.population.values())
    return 1 if millions >= 50 else 2 if millions >= 5 else 3 if millions >= 0.5 else 4


def gini_moves(run: "Simulation") -> bool:
    """With one household group it seldom can, and then only repeats what was assumed."""
    return bool(np.ptp(run.levels("gini").to_numpy()) > 1e-6)


def who_escapes(run: "Simulation") -> Iterator[str]:
    """The scenarios with the fewest and the most poor in the last report year."""
    if run.people is None or not run.compared:
        return
    year, places, labels = run.report_years[-1], people_decimals(run), run.study.labels
    poor, gini = run.levels("poor_people"), run.levels("gini").loc[year]
    extra = poor[run.compared].sub(poor[run.reference], axis=0).round(places)
    yield Message(
        "poverty.reference" if gini_moves(run) else "poverty.reference_alone",
        year=year,
        people=poor.at[year, run.reference],
        places=places,
        share=100 * run.levels("poverty_headcount").at[year, run.reference],
        gini=gini[run.reference],
    )
    last = extra.loc[year]
    for change in dict.fromkeys([last.min(), last.max()]):
        names = list(last.index[last == change])
        key = "poverty.fewer" if change < 0 else "poverty.more" if change else "poverty.as_many"
        yield Message(key, scenarios=[labels[n] for n in names], people=abs(change), places=places)
        if change == last.min() < 0 and len(names) == 1:
            yield from _who_they_are(run, names[0], year)
    if extra.max(axis=None) > max(last.max(), 0):
        worst = extra.max().idxmax()
        facts = {"people": extra[worst].max(), "places": places, "year": extra[worst].idxmax()}
        yield Message("poverty.worst_year", scenario=[labels[worst]], **facts)
    yield from run.people.basis


def _who_they_are(run: "Simulation", scenario: str, year: int) -> Iterator[str]:
    poor = run.by_item("group_poor_people").loc[year]
    escaped = poor[run.reference] - poor[scenario]
    if len(escaped) > 1:
        yield Message(
            "poverty.largest_group",
            group=[run.economy.base.labels(escaped.index)[escaped.idxmax()]],
            people=escaped.max(),
            places=people_decimals(run),
        )
    if gini_moves(run):
        yield Message("poverty.its_gini", gini=run.levels("gini").at[year, scenario])
