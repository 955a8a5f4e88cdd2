"""One verdict, the reasons for it, and reforms of taxes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cgeopt
from cgeopt.cge.welfare import WelfareScorer
from cgeopt.cge.why import SOURCES
from cgeopt.study.fiscal import SPENDING_USES
from tests.accounts.generate import random_sam
from tests.cge.studies import FIXED, assert_balanced, iran, iran_sam, only, study_of
from tests.cge.test_oil_sector import CASES, kinds, run, saudi, saudi_as_stated


@cache
def taxes():
    return run(CASES / "taxes.toml")


def gains(results, scenario):
    """By year and source, in per cent of the reference's GDP."""
    parts = pd.DataFrame({each: results.levels("gdp_gain", each)[scenario] for each in SOURCES})
    return 100 * parts.div(results.levels("gdp")[results.reference], axis=0)


def test_a_boom_beats_a_crash_once_public_services_count():
    results = run(CASES / "crash_beats_boom.toml", FIXED)
    assert results.welfare_gain["boom"] > 0 > results.welfare_gain["crash"]
    assert results.findings[0].startswith("Welfare is highest under 'boom'")
    worthless = run(CASES / "crash_beats_boom.toml", FIXED | {"welfare.public_services": 0})
    assert worthless.welfare_gain["crash"] > worthless.welfare_gain["boom"]


def test_public_services_are_worth_their_cost_in_the_base_year():
    def gain(value):
        changes = {"oil.windfall_gdp_share": 1e-4, "oil.first_year": 1395, "oil.last_year": 1395}
        changes |= {"spending": {"government_consumption": 1}, "welfare.public_services": value}
        results = iran(FIXED | changes | only())
        scorer = WelfareScorer(results.economy, 2, 2)
        return results, scorer.welfare(scorer.solve_own(results.study.scenarios[0]), social=True)

    (results, valued), (_, worthless) = gain(1.0), gain(0.0)
    more = results.levels("government_consumption").diff(axis=1).at[1395, "it"]
    surplus = results.levels("consumption").at[1395, "baseline"] / 2
    assert (valued - worthless) * surplus == pytest.approx(more, rel=1e-3)


@pytest.mark.parametrize("use", SPENDING_USES)
def test_more_oil_is_never_a_loss(use):
    scenarios = {str(price): {"oil": {"price": price}} for price in (30, 35, 50, 55, 80, 85)}
    results = iran(FIXED | {"spending": {use: 1}, "scenarios": scenarios})
    assert results.welfare_gain.is_monotonic_increasing


def test_the_verdict_does_not_depend_on_the_years_reported():
    short, long = (saudi({"years.last": last}).welfare_gain for last in (2042, 2062))
    assert short.to_numpy() == pytest.approx(long.to_numpy(), abs=1e-6)
    assert short["unchanged"] == 0 and short["four-per-cent"] != 0


def test_a_longer_tail_hardly_moves_the_verdict():
    usual, longer = (iran(FIXED | {"welfare.tail_years": n}).welfare_gain for n in (20, 30))
    assert longer.to_numpy() == pytest.approx(usual.to_numpy(), rel=0.02)


def test_a_verdict_that_cannot_be_had_is_said_so():
    stagnant = {
        "economy.time_preference": 0,
        "economy.gdp_growth": 0,
        "economy.population_growth": 0,
    }
    results = iran(FIXED | stagnant | only())
    assert results.welfare_gain.isna().all() and "unknown" in kinds(results)
    assert "Verdict" not in [finding.facts["topic"] for finding in results.findings]


def test_the_sources_of_a_gain_add_up_and_each_follows_its_cause():
    scenarios = {
        "it": {},
        "useless": {
            "public_capital": {"output_elasticity": 0},
            "economy": {"learning_by_doing": 0},
        },
        "lucky": {"rule": "none", "shocks": [{"on": "productivity", "scale": 1.01}]},
    }
    results = iran(FIXED | {"scenarios": scenarios})
    for name in scenarios:
        np.testing.assert_allclose(
            gains(results, name).sum(axis=1), results.change("gdp")[name], atol=1e-9
        )
    assert not gains(results, "useless")[["public_capital", "know_how"]].any(axis=None)
    lost = results.change("gdp").loc[1398].diff()["useless"]
    assert gains(results, "it").at[1398, "public_capital"] == pytest.approx(-lost, rel=0.15)
    first = gains(results, "lucky").loc[1397]
    assert first["jobs_and_shocks"] + first["oil"] == pytest.approx(first.sum(), rel=0.05)
    assert gains(saudi_as_stated(), "debt-free")["oil"].abs().max() < 1e-9


def test_more_capital_alone_is_counted_as_private_capital():
    changes = {
        "oil.windfall_gdp_share": 0.02,
        "oil.last_year": 1397,
        "economy.learning_by_doing": 0,
    }
    changes |= {"spending": {"private_investment": 1}, "public_capital.output_elasticity": 0}
    later = gains(iran(FIXED | changes | only()), "it").loc[1400]
    assert later["private_capital"] == pytest.approx(later.sum(), rel=0.15)


def test_the_return_on_public_investment_is_the_models():
    """A small sum is invested once. The rate at which the output that it adds repays it."""
    changes = {"oil.windfall_gdp_share": 1e-4, "oil.first_year": 1395, "oil.last_year": 1395}
    changes |= {"years.last": 1440, "public_capital.upkeep": 0.03, "oil.activities": []}
    results = iran(FIXED | changes | only())
    more = {
        name: results.levels(name).diff(axis=1)["it"]
        for name in ("public_investment", "public_capital")
    }
    flows = results.levels("gdp_gain", "public_capital")["it"] - 0.03 * more["public_capital"]
    flows -= more["public_investment"]
    rates = np.linspace(0, 0.3, 3001)
    worth = (flows.to_numpy() / (1 + rates[:, None]) ** np.arange(len(flows))).sum(axis=1)
    assert results.returns["public_investment"] == pytest.approx(
        rates[np.abs(worth).argmin()], abs=0.01
    )


@pytest.mark.parametrize("elasticity", [0.0, 0.5])
def test_an_implausible_return_is_warned_of(elasticity):
    results = iran(FIXED | only() | {"public_capital.output_elasticity": elasticity})
    assert kinds(results) & {"high_return", "low_return"} == {
        "high_return" if elasticity else "low_return"
    }


def test_the_report_says_where_a_taxs_revenue_goes():
    (said,) = (each for each in taxes().findings if each.facts["topic"] == "Tax reform")
    sam = taxes().sam
    supply = sam.matrix.loc[[*sam.named("activity"), "world"], sam.named("commodity")].sum().sum()
    at_home = supply - sam.matrix.loc[sam.named("commodity"), "world"].sum()
    share = said.facts["said"][0].facts["share"]
    assert share == pytest.approx(5 * at_home / taxes().economy.base.gdp, rel=0.05)
    assert "government saving" in said.facts["said"][1] and "direct taxes" in said.facts["said"][3]


def test_the_report_says_when_a_sign_rests_on_saving_and_when_a_shock_does_nothing():
    warned = {(each.kind, *each.facts["scenarios"]): each.facts for each in taxes().cautions}
    vat = warned["sign_by_saving", "vat"]
    assert (round(vat["ramsey"], 1), round(vat["fixed"], 1)) == (-7.7, 14.9)
    assert ("sign_by_saving", "vat-neutral") not in warned
    assert [name for kind, name in warned if kind == "idle_shock"] == ["no-tariff"]


def test_a_uniform_tax_on_consumption_that_is_handed_back_changes_nothing_real():
    """With one household it is a lump-sum tax. A sales tax also falls on inputs and investment."""
    sam = random_sam(5, households=1, home_consumption=False, transfers=False, enterprises=False)
    closure = {"government": "transfers-adjust", "investment": "fixed"}
    scenarios = {
        on: {"rule": "none", "closure": closure, "shocks": [{"on": on, "add": 0.1}]}
        for on in ("consumption_tax", "sales_tax")
    }
    results = cgeopt.run(study_of({"scenarios": scenarios}), sam=sam, solver="newton")
    moved = results.change_by_item("value_added").abs().max().groupby(level=0).max()
    assert moved["consumption_tax"] < 1e-7 and moved["sales_tax"] > 0.01
    assert_balanced(results, "consumption_tax", 4)


def test_a_subsidy_cut_with_cash_compensation():
    cut = {"on": "sales_tax", "accounts": ["c-utilities"], "add": 0.3}
    cash = {"on": "transfers", "accounts": ["rural"], "add": 0.01}
    scenarios = {
        "bare": {"rule": "none", "shocks": [cut]},
        "paid": {"rule": "none", "shocks": [cut, cash]},
    }
    results = iran(FIXED | {"scenarios": scenarios, "spending.transfers_to": ["urban"]})
    sam = assert_balanced(results, "paid", 1398)
    assert sam.loc[["urban", "rural"], "government"].tolist() == pytest.approx(
        [0, 0.01 * results.levels("gdp").at[1398, "baseline"]]
    )
    rural = results.levels("equivalent_variation", "rural").loc[1398]
    assert rural["bare"] < 0 < rural["paid"]


@pytest.mark.parametrize(
    "name", ["value_added", "armington", "transformation", "aggregation", "investment", "income"]
)
def test_an_elasticity_of_zero_solves(name):
    results = iran(only() | {f"elasticities.{name}": 0})
    assert_balanced(results, "it", 1403)
    sam = random_sam(2, multi_product=True, joined=False)
    assert_balanced(cgeopt.run(study_of({f"elasticities.{name}": 0} | only()), sam=sam), "it", 5)


def test_with_no_substitution_factors_are_used_in_fixed_proportions():
    sam = iran_sam()
    rigid = replace(sam.accounts["a-oil"], elasticities={"value_added": 0.0})
    results = iran(only(), sam=replace(sam, accounts={**sam.accounts, "a-oil": rigid}))
    model = results.model("it", 1403)
    assert model.factor_use["labour", "a-oil"]() == pytest.approx(
        model.factor_use["capital", "a-oil"]()
    )
    assert "rigid" in [note.kind for note in results.notes]


def test_a_patient_study_is_told_what_ten_more_years_would_do():
    patient = {"economy.time_preference": 0.01}
    results = saudi(patient)
    caution = results.verdict.cautions[-1]
    (name,) = caution.facts["scenario"]
    longer = saudi(patient | {"welfare.rule_years": 60})
    assert caution.facts["later"] == pytest.approx(longer.welfare_gain[name], abs=1e-6)
    assert abs(caution.facts["later"] / results.welfare_gain[name] - 1) > 0.02


def test_no_policy_is_named_best_under_a_peg():
    results = iran(FIXED | {"years.last": 1400, "closure.exchange_rate": "fixed"})
    assert "No policy is named best" in results.findings[0]


def test_a_winner_that_runs_out_of_credit_is_not_praised_in_silence():
    results = run("iran-outlook", FIXED | {"economy.time_preference": 0.1})
    assert results.welfare_gain.idxmax() == "unchanged"
    assert "'unchanged' uses up its fund and its credit in 14" in results.findings[0]


def test_a_scenarios_own_closure_is_a_caution_in_the_sector_model():
    results = saudi({"scenarios.unchanged.closure.government": "transfers-adjust"})
    assert "own_closure" in kinds(results) - kinds(saudi_as_stated())


def test_a_fund_that_repays_debt_is_not_said_to_run_out_later():
    said = " ".join(saudi({"debt.floor": 0.0}).findings)
    assert "savings go first to repay debt" in said
    assert "the fund runs out" not in said


def test_the_horizon_is_tested_for_an_unchanged_policy_that_the_study_does_not_state():
    rule = {"rule": "fund-share", "phase_in": 0.3}
    changes = {
        "economy.time_preference": 0.03,
        "scenarios": {"a": rule, "b": rule | {"share": 0.02}},
    }
    results = run("iran-outlook", FIXED | changes)
    assert results.welfare_gain.idxmax() == "unchanged"
    assert "The best policy is still 'unchanged'" in results.verdict.cautions[-1]


def test_a_slow_phase_in_that_drains_the_fund_is_a_caution():
    def warned(pace):
        said = saudi({"scenarios.new": {"rule": "fund-share", "phase_in": pace}}).cautions
        return any(each.kind == "slow_phase_in" and "'new'" in each for each in said)

    assert warned(0.05)
    assert not warned(1)


def test_a_winner_that_needs_learning_by_doing_is_a_caution(tmp_path):
    study = cgeopt.load_study(cgeopt.init(tmp_path / "saudi", country="SAU").study, FIXED)
    caution = cgeopt.run(study, solver="newton").verdict.cautions[0]
    without = cgeopt.run(study.with_changes({"economy.learning_by_doing": 0}), solver="newton")
    gains = without.welfare_gain
    assert caution.key == "verdict.rests_on_learning"
    assert caution.facts["behind"] == pytest.approx(gains.max() - gains["fund-share"], abs=1e-6)


@pytest.mark.parametrize("plain", [False, True])
def test_a_crash_that_beats_a_boom_is_said_to_be_no_guide(tmp_path, plain):
    rules = {
        name: {"rule": "unchanged", "oil": {"price": p}} for name, p in (("low", 45), ("high", 80))
    }
    changes = {"economy.learning_by_doing": 0, "economy.saving": "fixed"} if plain else {}
    study = cgeopt.load_study(
        cgeopt.init(tmp_path, country="SAU").study, changes | {"scenarios": rules}
    )
    results = cgeopt.run(study, solver="newton")
    perverse = results.welfare_gain["low"] > results.welfare_gain["high"]
    assert ("Do not act on this ranking" in results.findings[0]) == perverse
    assert not (plain and perverse)
