"""The bundled models against Dynare 5.3, whose results are in answers/."""

from pathlib import Path

import pandas as pd
import pytest

from cgeopt.dsge.reader import BUNDLED
from cgeopt.dsge.solution import solve

ANSWERS = Path(__file__).with_name("answers")


def by_key(table):
    keys = ["table", "shock", "variable", "period"]
    table = table.astype({"period": float}).fillna({"shock": "", "period": 0})
    return table.set_index(keys)["value"]


@pytest.mark.parametrize("name", BUNDLED)
def test_results_match_dynare(name):
    expected = by_key(pd.read_csv(ANSWERS / f"{name}.expected.csv"))
    found = by_key(solve(name).table())
    # Dynare adds 1e-14 to each variance, so a shock that is switched off gets a share near 2e-7.
    assert found[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)
    assert set(found["variance_share"].index) == set(expected["variance_share"].index)
