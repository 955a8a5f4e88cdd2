"""The bundled problems, stated moments, and the return that a study's fund takes from them."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from cgeopt.errors import InputError
from cgeopt.portfolio import choose, fund_return, load_problem
from cgeopt.portfolio.examples import EXAMPLES
from tests.portfolio.samples import long_only, month_ends, random_prices, saved, simple_returns

TWO = """
[assets]
energy = { mean = 0.05, volatility = 0.2 }
airlines = { mean = 0.07, volatility = 0.2 }
"""


@pytest.fixture
def written(tmp_path):
    def written(text):
        (tmp_path / "fund.toml").write_text(text)
        return tmp_path / "fund.toml"

    return written


def test_the_papers_allocation_stands_beside_the_minimum():
    choice = choose(load_problem())
    weights = (100 * choice.compared.weights).round(1)
    assert list(weights.loc["chosen"]) == [8.1, 83.2, 8.7]
    assert list(weights.loc["paper"]) == [43.4, 7.0, 49.6]
    assert list(weights.loc["least variance at return of paper"]) == [39.9, 7.7, 52.5]
    precision = 1 / np.array([1.15234, 0.11289, 1.07981])
    np.testing.assert_allclose(choice.weights, precision / precision.sum(), atol=1e-12)
    assert choice.volatility == pytest.approx(precision.sum() ** -0.5)
    assert "is not the minimum" in " ".join(choice.findings)
    assert "own return of 71.8%" in " ".join(choice.findings)


@pytest.mark.parametrize("name", ["iran", "iran-dollars"])
def test_iranian_examples_solve(name):
    problem = load_problem(name)
    expected = long_only(problem.evidence.moments.covariance)
    np.testing.assert_allclose(problem.best_weights(), expected, atol=1e-9)
    assert problem.evidence.moments.oil_variance > 0


def test_the_script_rebuilds_the_iranian_examples(shared, tmp_path):
    script = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "iran_portfolio.py"))
    script["main"](shared / "data" / "iran", tmp_path)
    for name in ("iran", "iran-dollars"):
        assert (tmp_path / f"{name}.toml").read_text() == EXAMPLES[name].read_text()


def test_correlations_may_be_pairs_or_a_matrix(written):
    pairs = TWO + "[correlations]\nAirlines.energy = -0.25"
    for text in (pairs, "correlations = [[1, -0.25], [-0.25, 1]]" + TWO):
        covariance = load_problem(written(text)).evidence.moments.covariance
        np.testing.assert_allclose(covariance, [[0.04, -0.01], [-0.01, 0.04]])


def test_the_fund_leans_away_from_what_moves_with_oil(written):
    oil = "[oil]\nwealth = 2\nvolatility = 0.3\ncorrelations = { energy = 0.2, airlines = -0.1 }"
    choice = choose(load_problem(written(TWO + oil)))
    # w = 1/2 - k (c1 - c2) / (2 variance)
    assert choice.weights["energy"] == pytest.approx(0.5 - 2 * (0.012 + 0.006) / 0.08)
    assert choice.compared.weights.at["ignoring oil", "energy"] == pytest.approx(0.5)
    risk = choice.compared.figures["wealth_volatility"]
    assert risk["chosen"] < risk["ignoring oil"]


def test_a_loan_with_a_fixed_return_may_have_no_risk(written):
    loans = "loans = { mean = 0.02, variance = 0, min = 0.3 }"
    assert choose(load_problem(written(TWO + loans))).weights["loans"] == 1
    capped = load_problem(written(TWO + loans), assets={"loans": {"max": 0.6}})
    np.testing.assert_allclose(capped.best_weights(), [0.2, 0.2, 0.6])


def test_a_target_below_the_minimums_return_is_met_with_a_caution(written):
    choice = choose(load_problem(written(TWO), target_return=0.055))
    assert choice.expected_return == pytest.approx(0.055)
    assert "returns more, 6.0%" in choice.cautions[0]


def test_an_allocation_that_the_minimum_beats_twice_over_gets_no_match():
    choice = choose(load_problem(allocations={"current": {"housing": 1}}))
    assert "least variance at return of current" not in choice.compared.weights.index
    assert "its expected return is 37.0%" in choice.findings[-1]


def test_an_allocation_outside_the_limits_is_named():
    findings = choose(load_problem(max_weight=0.45)).findings
    assert any("breaks the limits on 'investment-funds'" in finding for finding in findings)


def test_fund_return_deflates_stated_dollar_moments(written):
    path = written('basis = "nominal-dollars"\nus_inflation = 0.02' + TWO)
    fund = fund_return("fund.toml", path.parent)
    assert fund.expected_return == pytest.approx(1.06 / 1.02 - 1)
    assert fund.volatility == pytest.approx(0.02**0.5 / 1.02)
    assert fund.weights == pytest.approx({"energy": 0.5, "airlines": 0.5})
    assert fund.files == (path,)


def test_fund_return_from_rial_prices(written, tmp_path):
    prices = random_prices(month_ends(), ["shares", "gold", "usd"])
    table = saved(prices, tmp_path / "rials.csv")
    path = written('prices = "rials.csv"\nexchange_rate = "usd"\nus_inflation = 0.02')
    dollars = prices[["shares", "gold"]].div(prices["usd"] * 1.02 ** (np.arange(61) / 12), axis=0)
    real = simple_returns(dollars) @ long_only(simple_returns(dollars).cov())
    fund = fund_return(path)
    assert (fund.expected_return, fund.volatility) == pytest.approx(
        (12 * real.mean(), 12**0.5 * real.std())
    )
    assert fund.files == (path, table)


def test_fund_return_takes_a_bundled_name_from_any_folder(tmp_path):
    assert fund_return("iran-dollars", tmp_path).files == (EXAMPLES["iran-dollars"],)


@pytest.mark.parametrize(
    ("heading", "reason"),
    [
        ('basis = "nominal-rials"', "include inflation and the currency's fall"),
        ('basis = "real-rials"', "real exchange rate"),
        ('basis = "nominal-dollars"', "US inflation would be spent"),
        ("", "does not say what its returns are measured in"),
    ],
)
def test_fund_return_refuses_all_but_real_dollars(written, heading, reason):
    with pytest.raises(InputError, match=reason):
        fund_return(written(heading + TWO))
