"""All years at once, and one model for many studies, give what the yearly solver gives."""

from dataclasses import replace

import numpy as np
import pytest

import cgeopt
from cgeopt.cge.baseline import solve_baseline
from cgeopt.cge.economy import Economy
from cgeopt.cge.failures import YearFailed
from cgeopt.cge.path import solve_path
from cgeopt.cge.ramsey import solve_with_foresight
from cgeopt.cge.reuse import ADJUSTABLE
from cgeopt.cge.scenario import euler_equation, plan_scenario, reference_path
from cgeopt.cge.whole_path import solve_nearby, solve_whole
from cgeopt.solvers.mixing import Mixing
from tests.accounts.generate import random_sam
from tests.cge.studies import SHORT, iran_sam, only, study_of

SECTOR = {"oil.model": "sector", "oil.production": 3.8, "oil.price": {"1395": 80, "1399": 60}}
CHANGED = {
    "economy.depreciation": 0.06,
    "public_capital.investment_share": 0.3,
    "elasticities.frisch": -3.0,
    "elasticities.armington": 0.7,
    "elasticities.transformation": 3.5,
    "elasticities.value_added": 1.3,
}


def planned(changes):
    study = cgeopt.load_study(changes=SHORT | changes)
    economy, scenario = Economy(study, iran_sam()), study.scenarios[-1]
    reference = reference_path(economy, solve_baseline(economy), scenario.settings)
    euler = euler_equation(economy, reference, scenario.settings)
    return economy, plan_scenario(economy, reference, scenario), euler


@pytest.mark.parametrize(
    "changes",
    [
        only(rule="gdp-share", share=0.05),
        only(rule="gdp-share", share=0.2) | {"debt.limit": 0.2},  # it runs out of credit
        only() | {"closure.government": "fund-adjusts", "economy.saving": "fixed"},
        only(rule="fixed-share", share=0.5) | SECTOR,
        only() | {"closure.investment": "fixed"},  # the saving shift is then an unknown
        only()
        | {"years.last": 1396, "years.lookahead": 0, "years.report": [], "oil.first_year": 1396},
    ],
)
def test_the_path_and_its_books_are_those_of_the_yearly_solver(changes):
    economy, plan, euler = planned(changes)
    wanted = solve_with_foresight(euler, plan) if euler else solve_path(economy, plan)
    found = solve_whole(economy, plan, euler).path
    np.testing.assert_allclose(found.numbers, wanted.numbers, atol=1e-8)
    np.testing.assert_allclose(found.outputs, wanted.outputs, atol=1e-8)
    for name in ("spending", "balance", "extra_debt", "forced_cut", "drawn"):
        ours, theirs = getattr(found.ledger, name), getattr(wanted.ledger, name)
        assert ours == pytest.approx(theirs, abs=1e-8 * economy.base.gdp)


def test_years_that_each_hold_are_no_path_unless_their_stocks_join():
    economy, plan, _ = planned(only() | {"economy.saving": "fixed"})
    wanted, numbers = solve_path(economy, plan), plan.numbers.copy()
    numbers[0, economy.stocks] += 0.01
    spliced = np.vstack(
        [wanted.numbers[:5], solve_path(economy, replace(plan, numbers=numbers)).numbers[5:]]
    )
    assert np.abs(economy.evaluate(spliced)[:, : len(plan.unknowns)]).max() < 1e-10
    found = solve_whole(economy, plan, guide=spliced - plan.numbers).path
    np.testing.assert_allclose(found.numbers, wanted.numbers, atol=1e-8)


@pytest.mark.parametrize("saving", ["ramsey", "fixed"])
def test_a_guide_changes_nothing_that_is_given(saving):
    economy, plan, euler = planned(only() | {"economy.saving": saving, "oil.first_year": 1400})
    wanted = solve_whole(economy, plan, euler).path
    found = solve_whole(economy, plan, euler, np.full_like(plan.numbers, 0.02)).path
    np.testing.assert_allclose(found.numbers, wanted.numbers, atol=1e-8)


def test_a_rule_that_spends_nothing_has_exactly_nothing_in_its_books():
    changes = only(rule="unchanged") | SECTOR | {"closure.government": "fund-adjusts"}
    economy, plan, euler = planned(changes | {"oil.price": 80, "debt.limit": 5.0})
    assert not any(solve_whole(economy, plan, euler).path.ledger.spending)


def test_a_path_that_fails_is_left_to_the_yearly_solver_to_explain():
    economy, plan, _ = planned(only() | {"economy.saving": "fixed"})
    plan.numbers[4:, economy.at("saving_shift")] = -0.6
    assert solve_whole(economy, plan) is None
    with pytest.raises(YearFailed, match="1399"):
        solve_nearby(economy, plan)


def test_mixing_solves_a_linear_system_on_which_plain_steps_diverge():
    generator = np.random.default_rng(0)
    matrix, right = np.diag([3.0, 0.5, 2.5, 1.2]) + generator.random((4, 4)) / 10, np.ones(4)
    mixing, point = Mixing(4), np.zeros(4)
    for _ in range(7):
        step = right - matrix @ point
        point = mixing.after(step, point + step)
    assert point == pytest.approx(np.linalg.solve(matrix, right), abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_an_adjustable_model_has_the_equations_of_one_built_afresh(seed):
    assert set(CHANGED) == set(ADJUSTABLE)
    study, sam = study_of(), random_sam(seed)
    if seed == 0:
        study, sam = cgeopt.load_study(changes=SECTOR), iran_sam()
    elif seed == 1:  # an account's own value wins over the study's
        own = {"armington": 1.0, "value_added": 0.0, "frisch": -1.5}
        accounts = list(sam.accounts.items())
        accounts[::2] = [(name, replace(one, elasticities=own)) for name, one in accounts[::2]]
        sam = replace(sam, accounts=dict(accounts))
    changed = study.with_changes(CHANGED | {"public_capital.efficiency": 0.5})
    first, fresh = Economy(study, sam, adjustable=True), Economy(changed, sam)
    assert first.serves(changed) and not fresh.serves(study)
    kept, count = first.under(changed), len(fresh.compiled.variables)
    moves = np.random.default_rng(seed).normal(0, 0.02, (9, count))

    def values(economy):
        numbers = np.tile(economy.start, (len(moves), 1))
        numbers[:, :count] += moves
        numbers[:, economy.at("saver")] = 1.0
        return economy.evaluate(numbers)

    np.testing.assert_allclose(values(kept), values(fresh), atol=1e-12, equal_nan=False)
    assert kept.tastes == fresh.tastes
    assert np.abs(values(first) - values(fresh)).max() > 1e-3


def test_an_elasticity_with_a_formula_of_its_own_gets_a_model_of_its_own():
    study = study_of()
    economy = Economy(study, random_sam(2), adjustable=True)
    for change in ({"armington": 1.0}, {"armington": 0.0}, {"value_added": 1.000001}):
        assert not economy.serves(study.with_changes({"elasticities": change}))
    assert not economy.serves(study.with_changes({"economy.investment_mobility": 2.0}))
