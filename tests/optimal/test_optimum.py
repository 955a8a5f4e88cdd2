import numpy as np
import openpyxl
import pandas as pd
import pytest

import cgeopt
from cgeopt.analysis.optimal import findings
from cgeopt.analysis.optimal.best_rule import RuleSearch
from cgeopt.analysis.optimal.optimum import _scorers
from cgeopt.cge.economy import Economy
from cgeopt.cge.welfare import WelfareScorer
from cgeopt.fund.rules import StatedPath
from cgeopt.study.yearly import Yearly
from tests.cge.studies import assert_same, iran_sam, values
from tests.results.contract import assert_is_result

# A short boom and an opening balance, so that the best path saves and is no corner.
BOOM = {
    "years.last": 1410,
    "years.report": [1410],
    "oil.price": 130,
    "oil.last_year": 1401,
    "fund.opening_balance": 40000,
    "optimize": {"extra_years": 10, "tail_years": 8, "grid": 3},
    "welfare": {"rule_years": 25, "tail_years": 8},
}


@pytest.fixture(scope="module", params=["ramsey", "fixed"])
def optimum(request):
    study = cgeopt.load_study(None, {**BOOM, "economy.saving": request.param})
    return cgeopt.optimize(study, sam=iran_sam())


@pytest.fixture(scope="module")
def scorer(optimum):
    return WelfareScorer(optimum.simulation.economy, 10, 8)


def test_the_optimum_beats_every_rule_and_every_point_of_the_map(optimum):
    scores = optimum.scores
    assert (scores["welfare"].drop("optimal") < scores.at["optimal", "welfare"] - 1e-4).all()
    assert (scores["cost"].drop("optimal") > 0).all()
    assert optimum.welfare_map.max().max() <= scores.at["best-a1-a2", "gain"]
    fund = optimum.simulation.levels("fund")["optimal"]
    assert fund.min() >= 0 and fund.max() > 2000


def test_small_changes_lower_welfare(optimum, scorer):
    best = np.array(optimum.simulation.paths["optimal"].ledger.spending)
    rng = np.random.default_rng(1)
    for early, late in np.sort([rng.choice(np.arange(2, 12), 2, replace=False) for _ in range(4)]):
        for moved in (-30, 30):
            spending = best.copy()
            spending[early] += moved
            spending[late] -= moved * 1.05 ** (late - early)
            rule = StatedPath(Yearly(tuple(spending), tuple(scorer.plan.years)))
            path = scorer.solved(scorer.scenario("moved", rule)).path
            assert scorer.welfare(path) < optimum.scores.at["optimal", "welfare"] - 1e-8


def test_the_best_pair_beats_its_neighbours(optimum, scorer):
    search, rule = RuleSearch(scorer), optimum.best_rule
    assert 0 < rule.a1 < 1
    for a1, a2 in np.clip(
        [rule.a1, rule.a2] + 0.02 * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]]), 0, 1
    ):
        assert search.welfare(a1, a2) <= search.welfare(rule.a1, rule.a2)


def test_the_path_barely_moves_when_the_default_horizon_grows():
    changes = {**BOOM, "years.last": 1425, "economy.saving": "fixed", "optimize": {"grid": 2}}
    changes["welfare"] = {}
    optimum = cgeopt.optimize(cgeopt.load_study(None, changes), sam=iran_sam())
    assert list(optimum.horizon_test.columns) == [1445, 1455]
    assert optimum.horizon_effect < 1
    assert "horizon matters" not in " ".join(optimum.cautions)


def test_a_horizon_that_ends_before_the_fund_is_spent_is_flagged(optimum):
    assert "horizon matters" in " ".join(optimum.cautions)


def test_run_as_an_ordinary_scenario_it_gives_the_same_results(optimum, tmp_path):
    optimum.write(tmp_path)
    again = values(cgeopt.run(tmp_path / "optimal.toml"))
    for name in ("optimal", "social-planner"):
        assert_same(values(optimum.simulation).loc[[name]], again.loc[[name]], 1e-7)


def test_the_cost_is_the_consumption_that_closes_the_gap(scorer):
    # With Frisch at -2, surplus is half of spending in the base year: 1% more is 2% more surplus.
    scorer = WelfareScorer(scorer.economy, 0, 1)
    scorer.weights = np.eye(len(scorer.weights))[0]
    assert scorer.consumption_equivalent(scorer.baseline, np.log(1.02)) == pytest.approx(0.01)


def test_the_command_writes_welfare_for_each_scenario(cli):
    changes = ["years.last=1403", "optimize={extra_years=3, tail_years=3, grid=2}"]
    changes += ["economy.saving=fixed", "scenarios.dear.oil.price=120", "scenarios.idle.rule=none"]
    outcome = cli("optimize", *(part for change in changes for part in ("--set", change)))
    assert outcome.status == 0
    assert "No cost is given for 'dear' and 'idle'" in outcome.err
    table = pd.read_csv("reports/iran-optimize/results.csv")
    assert list(table.columns) == ["scenario", "year", "variable", "item", "value"]
    welfare = table[table["variable"] == "welfare"]
    assert welfare["year"].isna().all()
    assert set(welfare["scenario"]) == set(table["scenario"])
    welfare = welfare.set_index("scenario")["value"]
    assert welfare["idle"] == pytest.approx(0, abs=1e-9)
    assert welfare["optimal"] == welfare.drop("dear").max() < welfare["dear"]
    assert "Rule map" in openpyxl.load_workbook("reports/iran-optimize/results.xlsx").sheetnames


def test_it_is_a_result_like_any_other(optimum, tmp_path):
    assert_is_result(optimum, tmp_path)
    assert optimum.to_dict()["scores"]["optimal"]["gain"] == optimum.scores.at["optimal", "gain"]


TINY = {
    "years.last": 1402,
    "economy.saving": "fixed",
    "optimize": {"grid": 2, "extra_years": 2, "tail_years": 2},
    "welfare": {"rule_years": 9, "tail_years": 2},
}


def test_a_scenario_with_the_name_of_a_found_policy_is_kept():
    names = ["optimal", "optimal-stated", "best-a1-a2", "social-planner"]
    scenarios = {name: {"rule": "fixed-share", "share": 0.6} for name in names}
    study = cgeopt.load_study(None, {**TINY, "scenarios": scenarios})
    optimum = cgeopt.optimize(study, sam=iran_sam())
    kept = ["optimal-stated-stated", "optimal-stated", "best-a1-a2-stated", "social-planner-stated"]
    assert optimum.study_rules == kept
    costs = optimum.scores.loc[kept, "cost"]
    assert costs.min() == pytest.approx(costs.max()) and costs.min() > 0
    renamed = [each.facts["old"] for each in optimum.cautions if each.kind == "renamed"]
    assert renamed == ["optimal", "best-a1-a2", "social-planner"]


def test_it_takes_an_extension():
    def mark(model):
        model.mark = "extended"

    optimum = cgeopt.optimize(cgeopt.load_study(None, TINY), sam=iran_sam(), extend=mark)
    assert optimum.simulation.model().mark == "extended"


def test_no_windfall_is_refused():
    with pytest.raises(cgeopt.InputError, match="no windfall to allocate"):
        cgeopt.optimize(cgeopt.load_study(None, {"oil.windfall_gdp_share": 0}), sam=iran_sam())


def test_the_horizon_shrinks_where_the_baseline_ends():
    study = cgeopt.load_study(None, {"years.last": 1460})
    _, longer, notes = _scorers(Economy(study, iran_sam()))
    assert longer.plan.years[-1] < 1489
    assert "the horizon was cut" in notes[0]


def test_an_erratic_optimum_is_neither_the_winner_nor_the_standard(optimum, monkeypatch):
    def said():
        return " ".join([*findings.findings(optimum), *findings.cautions(optimum)])

    claims = ("'optimal' (", "Of the study's rules", "moves by at most")
    assert all(claim in said() for claim in claims)
    monkeypatch.setattr(findings, "lurches", lambda _: iter(["It jumps."]))
    assert not any(claim in said() for claim in claims)
    assert "Welfare is highest" in said() and "It jumps." in said()
