"""Ramsey saving where low trade elasticities bring the limit of growth near."""

import numpy as np
import pytest

import cgeopt
from cgeopt.analysis.sensitivity.trials import TrialSolver
from cgeopt.cge.baseline import plan_baseline
from cgeopt.cge.economy import Economy
from cgeopt.cge.path import solve_path
from cgeopt.cge.scenario import euler_equation, plan_scenario
from cgeopt.cge.whole_path import solve_whole

NEAR_THE_LIMIT = {
    "scenarios": {"spend": {}},
    "public_capital.output_elasticity": 0.146,
    "economy.depreciation": 0.0525,
    "elasticities": {"armington": 1.09, "transformation": 1.23, "value_added": 1.0, "frisch": -2.5},
    "oil.price": 82,
}


def gain(sam, lookahead):
    study = cgeopt.load_study(changes={**NEAR_THE_LIMIT, "years.lookahead": lookahead})
    return cgeopt.run(study, sam=sam, solver="newton").change("gdp").at[1425, "spend"]


def test_the_search_keeps_to_the_solution_that_shorter_horizons_give(sam):
    # The second solution, a rush of saving, gives over 40%.
    assert gain(sam, 4) == pytest.approx(gain(sam, 2), abs=1)


def test_a_run_looks_less_far_ahead_and_says_so(sam):
    study = cgeopt.load_study(changes=NEAR_THE_LIMIT)
    assert "short_lookahead" in [note.kind for note in cgeopt.run(study, sam=sam).cautions]


def test_with_no_solution_the_cause_is_named(sam):
    study = cgeopt.load_study(changes={**NEAR_THE_LIMIT, "years.last": 1435, "years.lookahead": 0})
    with pytest.raises(cgeopt.SolveError, match="limit of its growth"):
        cgeopt.run(study, sam=sam, solver="newton")


def test_a_trial_looks_less_far_ahead_and_solves(sam):
    trial = TrialSolver(cgeopt.load_study(changes=NEAR_THE_LIMIT), sam, None, 1425)({})
    assert trial.short_lookahead and not trial.failures and np.isfinite(trial.scores).all()
    assert trial.scores[-1, 0] == pytest.approx(gain(sam, 4))


@pytest.mark.parametrize("last_year", [1431, 1432, 1433])
def test_a_guess_at_a_rush_of_saving_does_not_lead_to_it(sam, last_year):
    study = cgeopt.load_study(changes=NEAR_THE_LIMIT)
    economy = Economy(study, sam)
    baseline = solve_path(economy, plan_baseline(economy, last_year))
    plan = plan_scenario(economy, baseline, study.scenarios[0])
    euler = euler_equation(economy, baseline, study.settings)
    rush = euler.with_shifts(plan, np.linspace(0, 0.7, len(plan.years) - euler.news) ** 3)
    whole = solve_whole(economy, rush, euler)
    assert (whole is None) == (last_year == 1433)  # which has no solution
    assert whole is None or not euler.past_the_turn(euler.slopes(whole.path))
