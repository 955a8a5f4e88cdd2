"""The model beside the record: docs/methods/history.md says what scripts/history.py finds."""

import numpy as np
import pandas as pd
import pytest

from cgeopt.cge.measures import measure
from scripts import history

STALE = "run 'python -m scripts.history', and read the page's sentences again"


@pytest.fixture(scope="module")
def data(shared):
    return shared / "data" / "world"


@pytest.fixture(scope="module")
def runs(data):
    return {code: history.solved(data, code) for code in history.COUNTRIES}


@pytest.fixture(scope="module")
def pairs(data, runs):
    return {code: (history.record(data, code), history.modelled(*runs[code])) for code in runs}


def test_the_pages_tables_are_the_scripts(data, pairs):
    page = history.PAGE.read_text(encoding="utf-8")
    scored = {code: history.scores(*pair) for code, pair in pairs.items()}
    assert history.economies_table(scored) in page, STALE
    assert history.fund_table(history.norways_fund(data)) in page, STALE


def test_the_pages_sentences_are_true(data, pairs):
    every = pd.concat({code: history.scores(*pair) for code, pair in pairs.items()})
    hits = (every["Closer"] == "model").unstack()
    assert abs(hits.sum().sum() - (every["Closer"] == "no change").sum()) <= 3
    assert hits.loc[["NOR", "RUS"], list(history.GROUPS)].all().all()
    assert not hits.loc["SAU"].any()
    assert not hits["Imports"].any()

    rates = every.xs(history.EXCHANGE_RATE, level=1)
    actual, model = rates["Actual mean"] - 100, rates["Model's mean"] - 100
    assert model.between(0, 10).all()
    assert (actual[["NOR", "SAU"]] < 0).all()
    assert (model < actual / 2)[["KAZ", "RUS"]].all()

    fund = history.norways_fund(data)
    gaps = fund.iloc[:, 1:].div(fund["Recorded"], axis=0) - 1
    assert gaps.abs().max().max() < 0.05
    assert (gaps.median() < 0).all()


@pytest.mark.parametrize("code", history.COUNTRIES)
def test_model_and_record_start_together(pairs, code):
    actual, model = pairs[code]
    np.testing.assert_allclose(model.iloc[0], actual.iloc[0], rtol=1e-4)


@pytest.mark.parametrize("code", history.COUNTRIES)
def test_the_model_follows_what_it_is_given(data, runs, code):
    economy, path = runs[code]
    found, settings = measure(economy, path, path), economy.base.settings
    assert path.residuals.max() < 1e-8
    growth = settings.economy.gdp_growth.over(history.YEARS[1:])
    np.testing.assert_allclose(np.diff(np.log(found["non_oil_gdp"])), np.log1p(growth), atol=1e-8)
    services = found["government_consumption"]
    np.testing.assert_allclose(services / services[0], history.real_spending(data, code))


def test_the_study_reads_no_later_table(data, monkeypatch):
    read, whole = [], history.read_sheet
    monkeypatch.setattr(history, "read_sheet", lambda file: read.append(file.name) or whole(file))
    history.study_of(data, "SAU")
    assert read == ["SAU2005dom.csv"]


def test_the_score_names_the_closer_forecast():
    actual = pd.DataFrame(dict.fromkeys("abc", (10.0, 11.0, 17.0)))
    model = pd.DataFrame({"a": [10, 11, 16], "b": [10, 21, 7], "c": [10, 16, 22]})
    scored = history.scores(actual, model)
    np.testing.assert_allclose(scored["Error of no change"], 5)
    np.testing.assert_allclose(scored["Model's error"], [0.5**0.5, 10, 5])
    assert list(scored["Closer"]) == ["model", "no change", "neither"]


def test_the_fund_compounds_and_then_takes_the_years_flow():
    revenue, spent, returns = (
        pd.Series(values, [2000, 2001]) for values in ([30.0, 5.0], [10.0, 25.0], [0.1, -0.5])
    )
    assert list(history.fund_by_ledger(100.0, revenue, spent, returns)) == pytest.approx([130, 45])
