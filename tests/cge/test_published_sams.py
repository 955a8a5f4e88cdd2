"""A quick subset of scripts/published_sams.py, which runs them all."""

import pytest

import cgeopt
from scripts.published_sams import run
from tests.accounts.published import path_of
from tests.cge.studies import assert_balanced, assert_reproduces_sam


@pytest.mark.parametrize(
    "name", ["textbook", "japan", "saudi-arabia", "pep", "mongolia", "kenya", "kazakhstan"]
)
def test_thirty_years_of_the_four_scenarios(shared, tmp_path, name):
    _, results = run(shared, name, tmp_path, "newton")
    assert results.change("gdp").shape == (31, 4)
    assert not {"strained_baseline", "short_lookahead"} & {note.kind for note in results.notes}
    assert_reproduces_sam(results)
    assert_balanced(results, "balanced", results.years[-1])
    assert results.change("real_exchange_rate")["spend-all"].iloc[2] < -0.5


def test_flowers_close_in_bangladesh(shared, tmp_path):
    study = cgeopt.init(tmp_path, path_of(shared, "bangladesh")).study
    changes = {"economy.saving": "fixed", "years.last": 12, "scenarios": {"it": {}}}
    results = cgeopt.run(cgeopt.load_study(study, changes), solver="newton")
    assert [note.facts["accounts"] for note in results.notes if note.kind == "closed"] == [
        ["aflwr"]
    ]
    assert_balanced(results, "it", 12)


def test_zimbabwe_solves_for_two_hundred_years(shared):
    study = cgeopt.load_study(shared / "answers/cge/zimbabwe.toml", {"years.last": 2213})
    results = cgeopt.run(study, solver="newton")
    assert results.levels("gdp")["baseline"].iloc[[0, -1]].pct_change().iloc[1] == pytest.approx(
        1.03**200 - 1
    )
    assert_balanced(results, "smooth", 2213)
