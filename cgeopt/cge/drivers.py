"""Which assumption the gains rest on: the leading scenario again, with one of them changed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cgeopt.cge.economy import Economy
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
    economy: Economy, baseline: SolvedPath, scenarios: Sequence[SolvedScenario]
) -> pd.DataFrame:
    years = economy.study.settings.years
    year = years.shown[-1]
    place = year - years.base, economy.at("real_gdp")[0]

    def gain(solved: SolvedScenario) -> float:
        return float(np.expm1(solved.path.numbers[place] - baseline.numbers[place]))

    # Spending changes productivity only from the next year on.
    spenders = [s for s in scenarios if s.path.ledger and any(s.path.ledger.spending[: place[0]])]
    if not spenders:
        return pd.DataFrame(columns=_COLUMNS)
    best = max(spenders, key=gain)
    leader, settings = best.scenario, best.scenario.settings
    rows = [(leader.name, "", np.nan, year, gain(best))]
    for table, key, multiples in _TRIALS:
        section = getattr(settings, table)
        for value in (getattr(section, key) * each for each in multiples if getattr(section, key)):
            changed = settings.model_copy(update={table: section.model_copy(update={key: value})})
            try:
                trial = replace(leader, settings=changed)
                found = gain(solve_scenario(economy, baseline, trial, like=best))
            except SolveError:
                found = np.nan
            rows.append((leader.name, f"{table}.{key}", value, year, found))
    return pd.DataFrame(rows, columns=_COLUMNS)
