"""Which assumption the gains rest on: the leading scenario again, with one of them changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cgeopt.cge.economy import Economy
from cgeopt.cge.measures import real_gdp
from cgeopt.cge.path import SolvedPath
from cgeopt.cge.scenario import SolvedScenario, solve_scenario
from cgeopt.errors import SolveError

_COLUMNS = ["scenario", "key", "value", "year", "gain"]
# Each key is tried at these multiples of its stated value.
_TRIALS = (
    ("public_capital", "output_elasticity", (0.5, 0.0)),
    ("economy", "learning_by_doing", (0.0,)),
)


def gain_drivers(
    economy: Economy, baseline: SolvedPath, scenarios: Sequence[SolvedScenario], reference: str
) -> pd.DataFrame:
    years = economy.study.settings.years
    year = years.shown[-1]
    t = year - years.base
    against = next((each for each in scenarios if each.scenario.name == reference), None)

    def gain(solved: SolvedScenario, other: SolvedScenario | None) -> float:
        return (
            real_gdp(economy, solved.path)[t]
            / real_gdp(economy, other.path if other else baseline)[t]
            - 1
        )

    def changed(solved: SolvedScenario, table: str, key: str, value: float) -> SolvedScenario:
        settings = solved.scenario.settings.with_key(table, key, value)
        trial = replace(solved.scenario, settings=settings)
        return solve_scenario(economy, baseline, trial, like=solved)

    # Spending changes productivity only from the next year on.
    spenders = [s for s in scenarios if s.path.ledger and any(s.path.ledger.spending[:t])]
    if not (spenders := [each for each in spenders if each is not against]):
        return pd.DataFrame(columns=_COLUMNS)
    best = max(spenders, key=lambda each: gain(each, against))
    rows = [(best.scenario.name, "", np.nan, year, gain(best, against))]
    for table, key, multiples in _TRIALS:
        stated = getattr(getattr(best.scenario.settings, table), key)
        for value in (stated * each for each in multiples if stated):
            try:
                other = against and changed(against, table, key, value)
                found = gain(changed(best, table, key, value), other)
            except SolveError:
                found = np.nan
            rows.append((best.scenario.name, f"{table}.{key}", value, year, found))
    return pd.DataFrame(rows, columns=_COLUMNS)
