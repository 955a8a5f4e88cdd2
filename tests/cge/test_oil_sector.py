"""Oil as a sector, the budget and the debt: by their definitions, and by what must always hold."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cgeopt
from cgeopt.study.fiscal import SPENDING_USES
from cgeopt.study.keys import study_keys
from tests.accounts.generate import random_sam
from tests.cge.studies import (
    ANSWERS,
    FIXED,
    assert_balanced,
    assert_reproduces_sam,
    assert_same,
    iran,
    iran_sam,
    only,
    scaled,
    study_of,
    values,
)
from tests.reporting.workbooks import assert_sound, row_after, texts
from tests.results.contract import assert_is_result

CASES = Path(__file__).with_name("cases")
SECTOR = {"oil.model": "sector", "economy.capital_mobility": 0.1}
GOVERNMENT = study_keys()["closure.government"].choices
USES = {"public_investment": 0.3, "government_consumption": 0.3, "transfers": 0.4}


def run(study, changes=()):
    return cgeopt.run(cgeopt.load_study(study, dict(changes)), solver="newton")


def saudi(changes=()):
    return run(ANSWERS / "budget/saudi.toml", changes)


@cache
def saudi_as_stated():
    return saudi()


def kinds(results):
    return {caution.kind for caution in results.cautions}


def assert_books_close(results):
    """The budget is summed from the model's flows, and the stocks come from the ledger."""
    for scenario in results.study.scenarios:
        position = results.levels("net_position")[scenario.name]
        balance = results.levels("budget_balance")[scenario.name]
        gdp = results.economy.base.gdp
        np.testing.assert_allclose(position.diff()[1:], balance[1:], atol=1e-8 * gdp)


@settings(max_examples=20)
@given(
    st.integers(0, 10**6),
    st.sampled_from(GOVERNMENT),
    st.sampled_from([0.5, 1.0]),
    st.sampled_from(["fixed", "ramsey"]),
)
def test_invariants_on_random_sams(seed, government, spent_share, saving):
    sam = random_sam(seed, resource=True)
    oil = {
        "model": "sector",
        "activities": [sam.matrix.index[0]],
        "price": {"0": 80, "4": 65},
        "production": {"1": 2.0, "6": 1.4},
        "spent_share": spent_share,
    }
    shocks = [{"on": "consumption_tax", "add": 0.01}, {"on": "transfers", "add": 0.005}]
    rule = {"rule": "wealth-share", "phase_in": 0.3, "shocks": shocks, "debt": {"floor": 0.1}}
    study = study_of(
        {
            "oil": oil,
            "economy.saving": saving,
            "fund.opening_gdp_share": 2.0,
            "debt": {"opening": 0.3, "limit": 0.6, "premium": 0.04},
            "budget": {"consumption_growth": 0.025, "direct_tax": {"2": 0.0, "5": 0.01}},
            "public_capital.upkeep": 0.03,
            "spending": USES,
            "closure.government": government,
            "scenarios": {"it": rule, "idle": {"rule": "unchanged"}},
        }
    )
    results = cgeopt.run(study, sam=sam, solver="newton")
    found = values(results)
    assert_reproduces_sam(results)
    for year in (2, 6):
        assert_balanced(results, "it", year)
    assert_books_close(results)
    assert_same(found.loc[["baseline"]], found.loc[["idle"]].rename({"idle": "baseline"}))
    non_oil = results.levels("non_oil_gdp")["baseline"]
    np.testing.assert_allclose(non_oil / non_oil[0], 1.03 ** np.arange(7), rtol=1e-9)
    other = cgeopt.run(
        study.with_changes({"closure.numeraire": 2}), sam=scaled(sam, 10), solver="newton"
    )
    np.testing.assert_allclose(
        other.levels("net_position"),
        10 * results.levels("net_position"),
        rtol=1e-6,
        atol=1e-7 * results.economy.base.gdp,
    )


@pytest.mark.parametrize("government", GOVERNMENT)
def test_the_budget_closes_in_the_windfall_model_too(government):
    debt = {"opening": 0.3, "limit": 0.5, "floor": 0.2, "premium": 0.05}
    shocks = [{"on": "sales_tax", "add": -0.01}]
    changes = {"debt": debt, "closure.government": government, "spending": USES}
    results = iran(FIXED | changes | only(a1=0.9, a2=0.5, shocks=shocks))
    assert_books_close(results)
    assert_balanced(results, "it", 1400)
    saving = results.levels("government_saving")
    assert np.allclose(saving["it"], saving["baseline"]) == (government != "saving-adjusts")


@pytest.mark.parametrize("solver", ["ipopt", "newton"])
def test_production_can_reach_zero_and_the_country_imports(solver):
    study = cgeopt.load_study(CASES / "depletion.toml", SECTOR)
    results = cgeopt.run(study, solver=solver)
    assert (results.levels("value_added", "a-oil").loc[1422:] == 0).all(axis=None)
    assert results.levels("oil_revenue").loc[1422:].abs().max(axis=None) < 1e-9
    assert (results.levels("commodity_exports", "c-oil").loc[1422:] < 0).all(axis=None)
    assert "From 1422 nothing is produced" in " ".join(results.findings)
    assert_balanced(results, "pih", 1424)
    assert_books_close(results)


@pytest.mark.parametrize("decline", [None, 0.08])
def test_output_never_exceeds_reserves(decline):
    changes = {"oil.production": {"2022": 10.0}, "oil.reserves": 73.0, "oil.decline": decline}
    results = saudi(changes | only(rule="unchanged") | {"years.last": 2062})
    output = results.levels("value_added", "a-oil")["it"]
    pumped = 3.65 * output / output[2022]
    assert pumped.sum() <= 73 + 1e-9
    if decline:  # the plateau ends when a year's output is 8% of what is left
        assert pumped.loc[:2029].to_numpy() == pytest.approx(3.65)
        assert pumped.pct_change().loc[2032:].to_numpy() == pytest.approx(-0.08)
    else:
        assert pumped.loc[:2041].to_numpy() == pytest.approx(3.65) and pumped.loc[2043:].max() == 0


def test_a_rate_of_decline_and_a_last_year():
    changes = {
        "oil.production": {"2022": 10.0, "2024": 10.0},
        "oil.decline": 0.1,
        "oil.last_year": 2028,
    }
    results = saudi(changes | only(rule="unchanged") | {"years.last": 2030})
    output = results.levels("value_added", "a-oil")["it"]
    assert (output / output[2022]).tolist() == pytest.approx(
        [1, 1, 1, 0.9, 0.81, 0.729, 0.6561, 0, 0]
    )


def test_sanctions_leave_oil_in_the_ground():
    shocks = [{"on": "oil_exports", "scale": 0.5}]
    results = saudi(only(rule="unchanged", shocks=shocks) | {"years.last": 2026})
    barred = 0.5 * 223.045399 / 301.279478
    assert results.change("value_added", "a-oil").at[2025, "it"] == pytest.approx(-100 * barred)
    assert results.change("oil_revenue").at[2025, "it"] == pytest.approx(-100 * barred)
    assert_balanced(results, "it", 2025)


def test_a_recession_in_the_first_year_is_like_one_in_the_second():
    first = run(CASES / "first_year_growth.toml")
    growth = {"1396": 0.03, "1397": -0.02, "1398": 0.03}
    second = run(CASES / "first_year_growth.toml", {"economy.gdp_growth": growth})
    assert first.change("gdp").at[1421, "spend-all"] == pytest.approx(
        second.change("gdp").at[1421, "spend-all"], abs=0.1
    )
    assert first.levels("private_capital").iat[0, 0] / first.economy.base.gdp < 3


def test_opening_stocks_can_be_stated():
    stocks = {"economy.capital_gdp_ratio": 2.0, "public_capital.gdp_ratio": 0.6}
    results = iran(stocks | FIXED | only())
    private, public = (results.levels(f"{k}_capital")["it"] for k in ("private", "public"))
    gdp = results.economy.base.gdp
    assert (private[1395] / gdp, public[1395] / gdp) == pytest.approx((2.0, 0.6))
    invested = results.levels("private_investment").at[1399, "it"]
    assert private[1400] == pytest.approx(0.958 * private[1399] + invested)
    built = public[1400] - 0.958 * public[1399]
    waste = (1 / 0.625 - 1) / 0.072 * built / public[1399]
    assert results.levels("public_investment").at[1399, "it"] == pytest.approx(built * (1 + waste))


@pytest.mark.parametrize(
    ("case", "warnings"),
    [
        ("depletion", {"oil_shrinks"}),
        ("last_year", {"oil_shrinks", "oil_returns"}),
        ("price_two_ways", {"oil_shrinks", "price_shock", "price_twice"}),
    ],
)
def test_the_windfall_model_names_the_sector_model_where_that_is_right(case, warnings):
    results = run(CASES / f"{case}.toml", FIXED)
    assert {each.kind for each in results.cautions if '"sector"' in each} == warnings


def test_the_papers_study_needs_no_warning():
    assert iran().cautions == []


def test_a_price_fall_has_one_answer_in_the_sector_model():
    results = run(CASES / "price_two_ways.toml", SECTOR | {"years.last": 1405})
    gdp = results.levels("gdp")
    for other in ("export-price", "both"):
        np.testing.assert_allclose(gdp[other], gdp["oil-price"], rtol=1e-8)
    assert results.change("consumption").at[1400, "both"] < -1
    assert "price_once" in kinds(results)


def test_a_new_producer():
    oil = {"price": 70, "production": 0.2, "exchange_rate": 0.5, "take": 0.6, "cost": 25}
    sam = scaled(random_sam(3, unit=1, resource=False), 300)
    results = cgeopt.run(study_of({"oil": oil} | only()), sam=sam, solver="newton")
    barrels = 0.2 * 365 * 0.5
    assert results.levels("windfall").at[3, "it"] == pytest.approx(0.6 * 45 * barrels)
    gdp, non_oil = results.levels("gdp")["it"], results.levels("non_oil_gdp")["it"]
    assert (gdp - non_oil).tolist() == pytest.approx([0, 0, *[70 * barrels] * 5])
    beyond = results.levels("exports") - results.levels("non_oil_exports")
    assert beyond.at[3, "it"] == pytest.approx(70 * barrels)
    at_a_loss = cgeopt.run(
        study_of({"oil": oil | {"price": 20}} | only()), sam=sam, solver="newton"
    )
    assert not at_a_loss.levels("windfall").any(axis=None)


def test_upkeep_is_government_consumption():
    results = iran(FIXED | only(public_capital={"upkeep": 0.04}))
    more = {
        name: results.levels(name)["it"] - results.levels(name)["baseline"]
        for name in ("government_consumption", "public_capital")
    }
    np.testing.assert_allclose(
        more["government_consumption"], 0.04 * more["public_capital"], atol=1e-6
    )
    assert more["public_capital"].iloc[-1] > 1000


def test_the_budget_can_follow_a_forecast():
    forecast = {"consumption_growth": 0.01, "transfers_growth": 0.05, "consumption_tax": 0.02}
    results = saudi({"budget": forecast, "years.last": 2027} | only(rule="unchanged"))
    assert results.levels("government_consumption")["it"].pct_change()[
        1:
    ].to_numpy() == pytest.approx(0.01)
    assert_reproduces_sam(results)
    sam = assert_balanced(results, "it", 2026)
    assert sam.at["households", "government"] == pytest.approx(2.98719784701 * 1.05**4)
    purchases = sam.loc[results.sam.named("commodity"), "households"].sum()
    assert sam.at["sales-tax", "households"] == pytest.approx(0.02 * purchases)


@pytest.mark.parametrize(
    ("forecast", "cost"),
    [
        ({"consumption_growth": 0.045}, 227.3459 * (1.045**5 - 1.03**5)),
        ({"direct_tax": 0.03}, -0.03 * 853.038 * 1.03**5),
    ],
)
def test_the_forecast_reaches_the_fund(forecast, cost):
    results, usual = saudi({"budget": forecast} | only(rule="unchanged")), saudi_as_stated()
    lost = usual.levels("windfall") - results.levels("windfall")
    assert lost.at[2027, "baseline"] == pytest.approx(cost, rel=1e-5)
    assert (usual.sustainability.runs_out - results.sustainability.runs_out) * cost > 0


def test_shares_of_spending_may_change_by_year():
    shares = {"public_investment": {"1399": 1, "1403": 0}, "transfers": {"1399": 0, "1403": 1}}
    results = iran(FIXED | only(spending=shares))
    to_households = results.levels("budget_spending", "transfers")["it"]
    assert (to_households / results.levels("oil_spending")["it"]).loc[1399:1403].tolist() == (
        pytest.approx([0, 0.25, 0.5, 0.75, 1])
    )
    with pytest.raises(cgeopt.InputError, match=r"sum to 0\.5 in 1403"):
        iran({"spending": shares | {"transfers": {"1399": 0, "1403": 0.5}}})


@pytest.mark.parametrize(
    "use", ["public_investment", "government_consumption", "transfers", "private_investment"]
)
def test_a_cut_deeper_than_its_use_is_passed_on(use):
    floors = {"investment_floor": 0.5, "consumption_floor": 0.6, "transfers_floor": 0.7}
    changes = {"spending": {use: 1, **floors}, "oil.last_year": 2025, "years.last": 2030}
    results = saudi(
        changes | {"fund.opening_gdp_share": 0.1, "debt.limit": 0.21} | only(rule="unchanged")
    )
    model = results.model("it", 2028)
    parts = [model.component(f"oil_{each}")() for each in SPENDING_USES]
    assert sum(parts) == pytest.approx(model.exchange_rate() * model.oil_spending())
    assert sum(part < -1e-4 for part in parts) > 1
    assert model.government_consumption() >= 0.6 * model.ordinary_consumption() - 1e-9
    assert model.public_investment() >= 0.5 * 0.17 * model.ordinary_investment() - 1e-9
    assert "at_floor" in kinds(results)
    assert_balanced(results, "it", 2028)


def test_the_limit_holds_within_the_year_when_the_fund_adjusts():
    shocks = [{"on": "direct_tax", "scale": 0.5}]
    results = saudi(only(rule="unchanged", closure={"government": "fund-adjusts"}, shocks=shocks))
    trend = results.economy.base.gdp * 1.03 ** np.arange(31)
    assert (results.levels("debt")["it"] / trend).max() == pytest.approx(0.6)
    assert results.levels("fund_draw").at[2024, "it"] > 0
    assert results.levels("forced_cut").at[2052, "it"] > 0
    assert_books_close(results)


def test_an_insolvent_baseline_is_a_finding_and_no_standard(tmp_path):
    results = saudi_as_stated()
    outlook, fund = results.sustainability, results.levels("fund")
    assert outlook.runs_out == fund.index[fund["unchanged"] == 0][0]
    cut = results.levels("oil_spending")["unchanged"]
    assert (
        outlook.past_limit
        == cut.index[cut < 0][0]
        == results.levels("debt")["baseline"].last_valid_index()
    )
    assert f"the fund runs out in {outlook.runs_out}" in results.findings[1]
    assert results.reference == "unchanged"
    assert list(results.change("gdp")) == ["debt-free", "four-per-cent"]
    assert "the baseline" not in " ".join(results.findings)
    assert results.table["value"].notna().all()
    assert_is_result(results, tmp_path)
    added = saudi(only(rule="fund-share") | {"years.last": 2040})
    assert list(added.paths) == ["baseline", "unchanged", "it"]


def test_the_lasting_cut_is_just_enough():
    results = saudi_as_stated()
    trend = results.economy.base.gdp * 1.03 ** np.arange(31)

    def last_debt(share):
        amounts = dict(zip(map(str, results.years), (-share * trend).tolist(), strict=True))
        cut = saudi(only(rule="path", amounts=amounts))
        return (cut.levels("debt") - cut.levels("fund")).at[2052, "it"] / trend[-1]

    share = results.sustainability.cut_for_horizon
    assert last_debt(share) == pytest.approx(0.21, abs=1e-7)
    assert last_debt(0.98 * share) > 0.22


def test_the_budget_balances_at_the_break_even_price():
    results = saudi_as_stated()
    price, gdp = float(results.break_even_price[2028]), results.economy.base.gdp
    path = {"2022": 100, "2025": 75, "2027": 75 - 40 / 27, "2028": price}
    again = saudi({"oil.price": path, "years.last": 2028} | only(rule="unchanged"))
    deficit = -results.levels("budget_balance").at[2028, "baseline"]
    more = again.levels("oil_revenue") - results.levels("oil_revenue")
    assert more.at[2028, "baseline"] == pytest.approx(deficit) and deficit > 0.02 * gdp


def test_spending_the_sustainable_amount_keeps_wealth():
    keys = {"debt": None, "scenarios": {"it": {"rule": "permanent-income"}}, "oil.first_year": 2022}
    results = saudi(keys | {"years.last": 2030})
    wealth, spent = results.levels("net_wealth")["it"], results.levels("oil_spending")["it"]
    np.testing.assert_allclose(wealth, wealth.iloc[0], rtol=1e-7)
    ordinary = (results.levels("oil_revenue") - results.levels("windfall"))["it"]
    np.testing.assert_allclose(
        -results.levels("sustainable_balance")["it"], spent + ordinary, rtol=1e-7
    )


def test_the_budget_sheet_adds_up(tmp_path):
    saudi_as_stated().to_excel(tmp_path / "report.xlsx")
    sheet = assert_sound(tmp_path / "report.xlsx")["Budget"]
    revenue, spending, balance = (
        np.array(row_after(sheet, line, below="debt-free"))
        for line in ("Total revenue", "Total spending", "Overall balance")
    )
    np.testing.assert_allclose(revenue - spending, balance, atol=1e-9)
    assert row_after(sheet, "Oil revenue")[0] == pytest.approx(173.4837862 + 0.836453)


@pytest.mark.parametrize(("resource", "word"), [("gas", "gas"), ("minerals", "mineral")])
def test_the_report_speaks_of_the_studys_resource(tmp_path, resource, word):
    results = saudi({"oil.resource": resource, "years.last": 2040})
    assert f"The state's {word} revenue" in " ".join(results.findings)
    for language, oil in (("en", r"(?i)(?<![\w.-])oil(?![\w.])|barrel"), ("fa", "نفت|بشکه")):
        results.to_excel(tmp_path / "report.xlsx", language)
        shown = [text for sheet in assert_sound(tmp_path / "report.xlsx") for text in texts(sheet)]
        assert [text for text in shown if re.search(oil, text)] == []


def test_the_report_can_measure_against_any_scenario_in_both_calendars():
    results = iran(FIXED | {"report": {"against": "save-all", "both_calendars": True}})
    gdp = results.levels("gdp")
    expected = 100 * (gdp["spend-all"] / gdp["save-all"] - 1)
    np.testing.assert_allclose(results.change("gdp")["spend-all"], expected, atol=1e-9)
    assert results.findings[2].startswith("In 1405 (2026/27), GDP is highest under 'spend-all'")
    assert f"({expected[1405]:.1f}% above 'save-all')" in results.findings[2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"oil.production": 0}, "0 in the base year"),
        ({"oil.price": {"1395": 50, "1400": 0}}, "must be above 0"),
        ({"oil.reserves": 0.001}, "a unit must be wrong"),
        ({"oil.take": 0.5}, "Remove oil.take"),
        ({"oil.activities": ["a-food"]}, "nothing is paid to a resource account by 'a-food'"),
        ({"economy.sector_growth": {"a-oil": 0.01}}, "follows oil.production"),
        ({"debt": {"opening": 0.5, "limit": 0.4}}, "above the limit"),
        ({"report.against": "spendall"}, "Did you mean 'spend-all'"),
        (only(rule="tiers", tranches=[5.0], shares=[1.0]), "needs 2 numbers"),
    ],
)
def test_what_the_sector_model_refuses(changes, message):
    with pytest.raises(cgeopt.InputError, match=message):
        iran(SECTOR | changes)


def test_oil_that_was_not_exported_can_run_out_too():
    sam = iran_sam()
    matrix = sam.matrix.copy()
    exports = matrix.at["c-oil", "world"]
    matrix.at["c-oil", "world"], matrix.at["c-oil", "a-petrochemicals"] = (
        0,
        matrix.at["c-oil", "a-petrochemicals"] + exports,
    )
    matrix.at["a-petrochemicals", "c-petrochemicals"] += exports
    matrix.at["c-petrochemicals", "world"] += exports
    changes = SECTOR | FIXED | only(rule="unchanged") | {"oil.production": {"1395": 4, "1405": 2}}
    results = iran(changes, sam=replace(sam, matrix=matrix))
    assert results.levels("commodity_exports", "c-oil").at[1405, "it"] < 0
    assert_balanced(results, "it", 1405)


def test_an_impossible_policy_is_told_with_its_year():
    with pytest.raises(cgeopt.SolveError, match=r"'it' has no solution in 2024: \w"):
        saudi(only(rule="path", amounts=-2000))


def test_rules_that_must_all_cut_alike_have_no_winner_and_the_break_even_price_is_explained():
    flat = {**SECTOR, "oil.price": 50, "oil.production": 3.8, "economy.saving": "fixed"}
    results = iran(flat | {"public_capital.investment_share": 0.05, "oil.baseline_revenue": None})
    assert results.welfare_gain.abs().max() < 1e-6
    assert results.levels("forced_cut")["unchanged"].any()
    assert results.break_even_price[1397] < 50
    said = " ".join(results.findings)
    assert "does not last" in said and "surplus in the rest of the budget" in said
    assert "is best" not in said


@pytest.mark.parametrize(
    ("price", "cautioned"), [(40, True), ({"1400": 40}, True), ({"1395": 40}, False)]
)
def test_a_price_that_is_taken_for_the_base_years_gets_a_caution(price, cautioned):
    results = iran(
        SECTOR | only(rule="unchanged") | {"oil.price": price, "economy.saving": "fixed"}
    )
    assert any("sold at 40 dollars in 1395" in said for said in results.cautions) == cautioned
