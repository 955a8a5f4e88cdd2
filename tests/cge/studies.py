"""Short studies, and the checks that every solution must pass."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import cgeopt
from cgeopt.study.study import study_from

ANSWERS = Path(__file__).with_name("answers")
SHORT = {"years.last": 1405, "years.lookahead": 3, "years.report": [1400, 1405]}
FIXED = {"economy.saving": "fixed"}


@cache
def iran_sam():
    return cgeopt.load_study().read_sam()


def iran(changes=(), solver="newton", **options):
    """The bundled study over eleven years."""
    study = cgeopt.load_study(None, {**SHORT, **dict(changes)})
    return cgeopt.run(study, solver=solver, **{"sam": iran_sam(), **options})


def only(**keys):
    """Changes that leave one scenario, named `it`."""
    return {"scenarios": {"it": keys}}


def study_of(changes=()):
    """A study for any SAM that is handed to `run`."""
    keys = {"sam": {"file": "none"}, "years": {"last": 6, "lookahead": 2}}
    keys["oil"] = {"windfall_gdp_share": 0.03}
    return study_from(keys, Path("any.toml"), dict(changes))


def scaled(sam, factor):
    return replace(sam, matrix=sam.matrix * factor)


def values(results):
    return results.table.set_index(["scenario", "year", "variable", "item"])["value"]


def assert_same(one, other, tolerance=1e-8):
    """Relative to each value, or to a hundredth of GDP for money that is near zero."""
    assert one.index.equals(other.index)
    floor = 0.01 * one.xs("gdp", level="variable").iloc[0]
    money = [cgeopt.cge.variables.VARIABLES[v].unit == "money" for v in one.index.unique(2)]
    floors = pd.Series(np.where(money, floor, 1.0), one.index.unique(2))
    size = np.maximum(one.abs(), floors[one.index.get_level_values(2)].to_numpy())
    error = (one - other).abs() / size
    assert error.notna().all()
    assert error.max() < tolerance, error.idxmax()


def assert_balanced(results, scenario, year):
    sam = results.solved_sam(scenario, year)
    gap = (sam.sum(axis=0) - sam.sum(axis=1)).abs()
    assert gap.max() < 1e-9 * results.levels("gdp").at[year, scenario], gap.idxmax()
    return sam


def assert_reproduces_sam(results):
    solved, given = results.solved_sam(), results.sam.matrix
    assert list(solved.index) == list(given.index)
    np.testing.assert_allclose(solved, given, rtol=1e-8, atol=1e-11 * results.economy.base.gdp)
