"""A kept model gives exactly the numbers of a fresh one."""

import pandas as pd
import pytest

import cgeopt
from cgeopt.api.live import LiveModel
from cgeopt.cge.reuse import KEEP_THE_MODEL
from cgeopt.study.keys import study_keys

SHORT = {
    "years.last": 1399,
    "years.lookahead": 1,
    "welfare.rule_years": 5,
    "welfare.tail_years": 1,
    "scenarios": {"half": {"rule": "fixed-share", "share": 0.5}},
}
# Each step changes a few keys more.
STEPS = [
    {"oil.price": 70, "oil.production": {"1397": 3.5, "1399": 4.2}},
    {"oil.first_year": 1396},
    {"oil.baseline_revenue": 50000, "oil.exchange_rate": 0.03},
    {"oil.reserves": 20, "oil.decline": 0.1},
    {"fund.return": 0.03, "fund.volatility": 0.1},
    {"fund.opening_balance": 20000},
    {"fund.opening_balance": None, "fund.opening_gdp_share": 0.2},
    {"debt.opening": 0.3, "debt.floor": 0.1, "debt.limit": 0.5},
    {"debt.interest": 0.06, "debt.premium": 0.04},
    {
        "spending.public_investment": 0.6,
        "spending.transfers": 0.1,
        "spending.government_consumption": 0.3,
    },
    {"spending.government_consumption": 0.1, "spending.private_investment": 0.2},
    {"public_capital.output_elasticity": 0.15, "public_capital.upkeep": 0.02},
    {"economy.learning_by_doing": 0.1, "economy.time_preference": 0.08},
    {"public_capital.efficiency": 0.8},
    {f"budget.{name}_growth": 0.035 for name in ("consumption", "transfers")},
    {f"budget.{tax}_tax": 0.005 for tax in ("direct", "consumption", "sales", "activity")},
    {"budget.tariff": 0.01},
    {"economy.saving": "fixed"},
    {"oil.last_year": 1398},
    {"oil.reserves": None, "oil.decline": None, "oil.windfall_gdp_share": 0.04},
    {"scenarios.half.share": 0.2},
]


@pytest.fixture(autouse=True)
def without_drivers(monkeypatch):
    """They are all that a live model leaves out, and most of a fresh run's cost."""
    monkeypatch.setattr("cgeopt.cge.simulate.gain_drivers", lambda *_: pd.DataFrame())


def follow(study, steps):
    """After each step, the kept model's result beside a fresh run's."""
    model, sam = LiveModel(), study.read_sam()
    first = last = model.run(study)
    for step in steps:
        study = study.with_changes(step)
        kept, fresh = model.run(study), cgeopt.run(study, solver="newton", sam=sam)
        assert kept.economy.compiled is first.economy.compiled
        pd.testing.assert_frame_equal(kept.table, fresh.table, check_exact=True)
        assert kept.verdict == fresh.verdict
        assert kept.cautions == fresh.cautions
        assert not kept.table.equals(last.table) or kept.verdict != last.verdict, step
        last = kept
    return last


def test_every_key_that_keeps_the_model_gives_the_numbers_of_a_fresh_run():
    assert {key for step in STEPS for key in step} >= KEEP_THE_MODEL
    assert study_keys().keys() >= KEEP_THE_MODEL
    follow(cgeopt.load_study(changes=SHORT), STEPS)


def test_so_it_does_in_the_sector_model_whose_baseline_depends_on_them():
    sector = {"oil.model": "sector", "oil.baseline_revenue": None, "oil.production": 3.8}
    sector |= {"scenarios.unchanged": {"rule": "unchanged"}}
    steps = [
        {"debt.opening": 0.2, "debt.limit": 0.9, "fund.return": 0.02, "debt.interest": 0.07},
        {"oil.reserves": 30, "oil.decline": 0.1, "fund.opening_gdp_share": 0.05},
        {"oil.price": {"1395": 80, "1397": 50}, "debt.limit": 0.2},
    ]
    assert follow(cgeopt.load_study(changes=SHORT | sector), steps).reference == "unchanged"


def test_unchanged_policy_is_added_where_the_baseline_is_insolvent():
    bust = {"oil.model": "sector", "oil.production": 3.8, "oil.price": {"1395": 80, "1397": 50}}
    study = cgeopt.load_study(changes=SHORT | bust)
    kept = LiveModel().run(study)
    assert kept.reference == "unchanged"
    assert kept.table.equals(cgeopt.run(study, solver="newton").table)


def test_work_that_is_ended_midway_does_no_harm_to_the_next():
    def impatient():
        if next(paths, None) is None:
            raise TimeoutError

    model, study = LiveModel(impatient), cgeopt.load_study(changes=SHORT)
    paths = iter(range(2))
    with pytest.raises(TimeoutError):
        model.run(study)
    paths = iter(range(1000))
    result, paths = model.run(study), iter(range(2))
    with pytest.raises(TimeoutError):
        _ = result.verdict
    paths = iter(range(1000))
    assert result.verdict == cgeopt.run(study, solver="newton").verdict


def test_any_other_key_gets_a_new_model_and_an_earlier_result_keeps_its_study():
    model, study = LiveModel(), cgeopt.load_study(changes=SHORT)
    first = model.run(study)
    model.run(study.with_changes({"fund.return": 0.01}))
    rebuilt = model.run(study.with_changes({"public_capital.investment_share": 0.25}))
    assert rebuilt.economy.compiled is not first.economy.compiled
    assert first.verdict == cgeopt.run(study, solver="newton").verdict
