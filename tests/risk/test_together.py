"""Many paths solved together are what the solver of one path finds."""

from pathlib import Path

import casadi as ca
import numpy as np
import pytest

import cgeopt
from cgeopt.analysis.risk.paths import FOLLOWED
from cgeopt.solvers import together
from cgeopt.solvers.compiled import Evaluator
from cgeopt.solvers.together import Columnwise
from tests.risk.conftest import ONE_HORIZON

BUDGET = Path(__file__).parents[1] / "cge" / "answers" / "budget"
SANCTIONS = {"chance": 0.2, "oil_exports": 0.8, "import_cost": 0.05}


def brief(name, **changes):
    """One of the sector model's studies, over ten years."""
    study = cgeopt.load_study(BUDGET / f"{name}.toml")
    years = {"years.last": study.settings.years.base + 9, "risk.extra_years": 4}
    return study.with_changes({**years, **ONE_HORIZON, "risk.stabilisation": False, **changes})


def test_a_tape_gives_what_casadi_gives():
    both = ca.SX.sym("x", 2)
    x, y = ca.vertsplit(both)
    formulas = [ca.exp(x), ca.log(y), ca.sinh(x), ca.asinh(x * y), y**-1.7, y ** (x / 99), 3 / y]
    formulas += [ca.fmax(-2 * x, y), ca.fmin(x, 1), ca.fabs(x), ca.sqrt(y), x * x - y, 2 * x, y, 7]
    formulas += [ca.log(3 * ca.exp(x / 2))]
    function = ca.Function("f", [both], [ca.vertcat(*formulas)])
    random = np.random.default_rng(0)
    numbers = np.array([random.uniform(-1, 1, 999) ** 5 * 300, np.exp(random.normal(0, 20, 999))])
    found = Columnwise(function).tape(numbers)(numbers, np.arange(999))
    np.testing.assert_allclose(found, Evaluator(function).each(numbers.T), 1e-13, 1e-15)


@pytest.mark.parametrize(
    "formula", [ca.sin, ca.log, ca.exp, lambda x: x ** (x - ca.fmod(x, 1) + 2.0)]
)
def test_what_a_tape_cannot_do_is_left_to_casadi(formula):
    x = ca.SX.sym("x")
    function = ca.Function("f", [x], [formula(x)])
    numbers = np.array([[-800, -2, 0, 1e-320, 1, 2, 709.5, np.inf, np.nan]])
    expected = Evaluator(function).each(numbers.T)
    np.testing.assert_allclose(Columnwise(function)(numbers), expected, 1e-14)


@pytest.mark.parametrize("name", ["saudi", "norway"])
def test_together_equals_one_by_one_under_every_closure(name, monkeypatch):
    budgets = ("fund-adjusts", "consumption-adjusts", "transfers-adjust", "direct-tax-adjusts")
    closures = [{"government": each} for each in (*budgets, "consumption-tax-adjusts")]
    closures += [{"investment": "fixed"}, {"exchange_rate": "fixed"}, {"labour": "fixed-real-wage"}]
    scenarios = {
        f"s{k}": {"rule": "wealth-share", "phase_in": 0.3, "closure": closure}
        for k, closure in enumerate(closures[name == "norway" :: 2])
    }
    risks = {"risk.sanctions": SANCTIONS, "risk.volatility": 0.15, "fund.volatility": 0.1}
    study = brief(name, scenarios=scenarios, **risks)
    bulk = cgeopt.risk(study, paths=8)
    stage, future = bulk.stage, bulk.futures.draw_many(range(8), 14, 12)
    solved = stage.many.solve(
        bulk.futures.imposed(stage.economy, stage.planned[1], future), stage.planned[1]
    )
    assert solved.alone < 0.1 * solved.solved.size
    rows = solved.numbers.transpose(0, 2, 1)[solved.solved]
    by_casadi = Evaluator(stage.economy.compiled.function).each(rows)
    assert np.abs(by_casadi[:, : len(solved.plan.unknowns)]).max() < 1e-9

    monkeypatch.setattr(together, "FEWEST_PATHS", 9)
    single = cgeopt.risk(study, paths=8)
    gdp = stage.economy.base.gdp
    np.testing.assert_allclose(bulk.outcomes.values, single.outcomes.values, 1e-7, 1e-8 * gdp)
    np.testing.assert_allclose(bulk.summary, single.summary, atol=1e-6)


def test_a_path_of_the_sector_model_equals_run_with_its_prices_and_sanctions_stated():
    study = brief("saudi", **{"risk.sanctions": SANCTIONS, "risk.volatility": 0.15})
    results = cgeopt.risk(study, paths=8)
    futures = [results.futures.draw(path, 10, 10) for path in range(8)]
    path = next(p for p, future in enumerate(futures) if 1 < future.sanctioned.sum() < 7)

    def by_year(values):
        return dict(zip(map(str, results.years), values.tolist(), strict=True))

    future, name = futures[path], "debt-free"
    shocks = [
        {"on": "oil_exports", "scale": by_year(1 - 0.2 * future.sanctioned)},
        {"on": "import_cost", "add": by_year(0.05 * future.sanctioned)},
    ]
    price = by_year(study.settings.oil.price.over(np.array(results.years)) * future.price)
    own = {f"scenarios.{name}.shocks": shocks, f"scenarios.{name}.oil.price": price}
    run = cgeopt.run(study.with_changes({**own, "economy.saving": "fixed"}), solver="newton")
    found = results.outcomes.values[path, results.scenarios.index(name)]
    for values, variable in zip(found, FOLLOWED, strict=True):
        assert values == pytest.approx(run.levels(variable)[name], rel=1e-7, abs=1e-2)


def test_a_new_producer_and_a_verdict_on_its_own_horizon_equal_run(short, sam):
    producer = {
        "oil.baseline_revenue": 0,
        "oil.take": 0.3,
        "oil.cost": 40,
        "economy.saving": "fixed",
    }
    changes = {"scenarios": {"a": {"a1": 0.9, "a2": 0.5}}, "risk.stabilisation": False}
    study = short.with_changes({**producer, **changes, "welfare.rule_years": 15})
    results = cgeopt.risk(study.with_changes({"risk.volatility": 1e-9}), sam=sam, paths=8)
    run = cgeopt.run(study, sam=sam, solver="newton")
    assert results.fan("a", "gdp")[0.5].to_numpy() == pytest.approx(run.levels("gdp")["a"])
    assert results.summary.at["a", "welfare_gain"] == pytest.approx(run.verdict.gains["a"])
    assert results.verdict[0].baseline.plan.years[-1] == 1395 + 15 + 20


def test_the_chance_of_the_debt_limit_is_the_share_of_paths_whose_debt_reaches_it(tmp_path):
    study = brief("saudi", scenarios={"rule": {"rule": "wealth-share", "share": 0.01}})
    study = study.with_changes({"oil.spent_share": 1.0, "debt.limit": 0.4})
    results = cgeopt.risk(study, paths=40)
    assert results.scenarios == ["unchanged", "rule"]
    debt = results.outcomes.values[:, 0, FOLLOWED.index("debt")]
    share = debt / results.stage.scorer.fund.gdp[:10]
    assert np.nanmax(share[:, results.futures.first :]) < 0.4 + 1e-9
    chance = (~(share < 0.4 - 1e-9))[:, results.futures.first :].any(axis=1).mean()
    found = results.summary.loc["unchanged"]
    assert 0 < found["chance_debt_limit"] == chance < 1
    assert found["chance_debt_limit_error"] == pytest.approx(np.sqrt(chance * (1 - chance) / 39))
    assert f"{chance:.0%}" in next(each for each in results.findings if "debt limit" in each)


def test_an_insolvent_baseline_is_no_standard():
    study = brief("saudi", **{"oil.price": {"2022": 100, "2024": 35}, "economy.saving": "fixed"})
    results, run = cgeopt.risk(study.with_changes({"risk.scale": 0})), cgeopt.run(study)
    assert results.reference == run.reference == "unchanged"
    assert results.summary["welfare_gain"].to_dict() == pytest.approx(run.verdict.gains, abs=1e-6)
    assert results.summary.at["unchanged", "chance_debt_limit"] == 1
