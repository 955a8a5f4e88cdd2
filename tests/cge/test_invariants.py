"""What must hold in any solution, checked from the reported numbers and the solved SAMs."""

import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cgeopt
from cgeopt.cge.variables import VARIABLES
from cgeopt.solvers.compiled import CompiledModel
from tests.accounts.generate import random_sam
from tests.cge.studies import (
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

ALL_USES = {
    "public_investment": 0.4,
    "government_consumption": 0.2,
    "transfers": 0.3,
    "private_investment": 0.1,
}


@pytest.fixture(scope="module")
def results():
    return iran(solver="ipopt")


def in_first_unit(results, factor):
    found = values(results)
    money = [VARIABLES[name].unit == "money" for name in found.index.get_level_values("variable")]
    return found.where(~np.array(money), found / factor)


def test_base_year_reproduces_the_sam(results):
    assert_reproduces_sam(results)


@pytest.mark.parametrize("scenario", ["baseline", "spend-all", "budget-support"])
def test_each_year_is_a_balanced_sam(results, scenario):
    # The investment account balances only by Walras' law: no equation says so.
    for year in results.years:
        assert_balanced(results, scenario, year)


def test_pyomo_itself_finds_every_equation_satisfied(results):
    model = results.model("balanced", 1403)
    equations = list(model.component_data_objects(pyo.Constraint))
    assert len(equations) == sum(not v.fixed for v in model.component_data_objects(pyo.Var))
    assert max(abs(pyo.value(each.body) - pyo.value(each.upper)) for each in equations) < 1e-9


def test_doubling_the_numeraire_doubles_prices_and_nothing_real(results):
    doubled = iran({"closure.numeraire": 2})
    assert_same(values(results), values(doubled))
    np.testing.assert_allclose(
        doubled.solved_sam("spend-all", 1402), 2 * results.solved_sam("spend-all", 1402), rtol=1e-8
    )


def test_the_sams_unit_changes_nothing_real(results):
    in_rials = iran({"oil.exchange_rate": 0.030915e12}, sam=scaled(iran_sam(), 1e12))
    assert_same(values(results), in_first_unit(in_rials, 1e12))


@pytest.mark.parametrize(
    "closure",
    [
        {},
        {"investment": "fixed", "government": "direct-tax-adjusts"},
        {"exchange_rate": "fixed", "labour": "fixed-real-wage"},
    ],
)
def test_no_windfall_gives_the_baseline(closure):
    found = values(iran({"oil.windfall_gdp_share": 0, "closure": closure}))
    for scenario in ("spend-all", "save-all", "budget-support", "balanced"):
        assert_same(found.loc[["baseline"]], found.loc[[scenario]].rename({scenario: "baseline"}))


def test_the_funds_books_add_up(results):
    fund, spent = results.levels("fund"), results.levels("oil_spending")
    production = np.interp(results.years, [1397, 1405], [3.8, 4.0])
    windfall = (production * 365 * 80 - 55752) * 0.030915 * (np.array(results.years) >= 1397)
    for scenario in fund.columns[1:]:
        opening = fund[scenario].shift(fill_value=0)
        np.testing.assert_allclose(
            fund[scenario], 1.05 * opening + windfall - spent[scenario], atol=1e-7
        )


def test_the_gdp_share_is_of_the_same_years_gdp_in_dollars(results):
    sam = results.solved_sam("budget-support", 1400)
    incomes = ["labour", "farm-labour", "capital", "oil-rent", "activity-tax", "sales-tax"]
    exchange_rate = results.model("budget-support", 1400).exchange_rate.value
    returned = results.levels("fund_return").at[1400, "budget-support"] * exchange_rate
    assert sam.at["government", "world"] - returned == pytest.approx(
        0.05 * sam.loc[incomes].sum().sum()
    )


def test_the_euler_equation_holds(results):
    sam = results.sam.matrix
    consumption = sam.loc[results.sam.named("commodity"), ["urban", "rural"]].sum()
    capital = 0.83 * sam.loc[results.sam.named("commodity"), "investment"].sum() / 0.072

    def wedges(scenario):
        surplus, rental, price = [], [], []
        for year in range(1397, 1409):
            model = results.model(scenario, year)
            surplus.append(sum(consumption[h] / 2 * model.surplus[h].value for h in model.surplus))
            rental.append(model.mean_rental.value * sam.loc["capital"].sum() / capital)
            price.append(model.investment_price.value)
        surplus, rental, price = map(np.array, (surplus, rental, price))
        return surplus[1:] / surplus[:-1] / ((rental[1:] + 0.958 * price[1:]) / price[:-1])

    np.testing.assert_allclose(wedges("save-all"), wedges("baseline"), rtol=1e-9)
    shift = results.levels("saving_shift")["save-all"]
    assert shift.loc[:1396].eq(0).all() and shift.loc[1397:].abs().min() > 1e-3


def test_equivalent_variation_buys_the_scenarios_utility_at_baseline_prices(results):
    taste = results.economy.tastes["rural"]
    beta, gamma = (np.array(list(x.values())) for x in (taste.marginal_share, taste.subsistence))
    goods, gdp = list(taste.subsistence), results.economy.base.gdp

    def observed(scenario):
        spent = results.solved_sam(scenario, 1404).loc[goods, "rural"].to_numpy()
        prices = np.array(
            [pyo.value(results.model(scenario, 1404).composite_price[c]) for c in goods]
        )
        return spent, prices

    needs = gamma * gdp * 1.02**9
    (spent, prices), (spent_before, prices_before) = observed("spend-all"), observed("baseline")
    budget = (
        spent_before.sum() + results.levels("equivalent_variation", "rural").at[1404, "spend-all"]
    )
    bundle = needs + beta * (budget - needs @ prices_before) / prices_before
    assert beta @ np.log(bundle - needs) == pytest.approx(
        beta @ np.log(spent / prices - needs), abs=1e-10
    )


def test_the_model_is_compiled_once(monkeypatch):
    calls, compile_model = [], CompiledModel.__init__
    monkeypatch.setattr(CompiledModel, "__init__", lambda *a: calls.append(compile_model(*a)))
    iran({"scenarios.balanced.closure.exchange_rate": "fixed"}, "ipopt")
    assert len(calls) == 1


def test_a_modeller_can_replace_an_equation():
    def double_the_spending_in_the_model(year):
        year.spending_rule.deactivate()
        year.doubled = pyo.Constraint(expr=year.oil_spending == 2 * year.fixed_spending)

    with pytest.raises(cgeopt.SolveError, match="fund's books"):
        iran(only(), extend=double_the_spending_in_the_model)

    def add_a_report(year):
        year.wage_gap = pyo.Var(initialize=0)
        year.gap = pyo.Constraint(
            expr=year.wage_gap == year.wage["labour"] - year.wage["farm-labour"]
        )

    model = iran(only(), extend=add_a_report).model("it", 1400)
    assert model.wage_gap.value == pytest.approx(
        model.wage["labour"].value - model.wage["farm-labour"].value
    )
    assert abs(model.wage_gap.value) > 0.01


def test_a_leak_in_an_extended_model_is_caught_by_walras_law():
    def leak(year):
        year.saving["urban"].set_value(year.saving["urban"].expr + 0.01 * (year.trend - 1))
        year.outlay["urban"].set_value(year.income["urban"])

    with pytest.raises(cgeopt.SolveError, match=r"1396.*Walras"):
        iran(only(), extend=leak)


CLOSURES = st.fixed_dictionaries(
    {
        "investment": st.sampled_from(["saving-driven", "fixed"]),
        "government": st.sampled_from(["saving-adjusts", "direct-tax-adjusts"]),
        "exchange_rate": st.sampled_from(["flexible", "fixed"]),
        "labour": st.sampled_from(["full-employment", "fixed-real-wage"]),
    }
)
ELASTICITIES = st.fixed_dictionaries(
    {
        "value_added": st.sampled_from([0.5, 1, 1.5]),
        "armington": st.sampled_from([0.8, 1, 3]),
        "transformation": st.sampled_from([0.5, 2]),
        "aggregation": st.sampled_from([1, 4]),
        "investment": st.sampled_from([0, 1, 2]),
    }
)
SHOCKS = [
    {"on": "tariff", "add": 0.02},
    {"on": "export_tax", "add": 0.01},
    {"on": "sales_tax", "add": 0.01},
    {"on": "activity_tax", "add": -0.005},
    {"on": "direct_tax", "add": 0.01},
    {"on": "import_cost", "add": 0.02},
]


@settings(max_examples=20)
@given(st.integers(0, 10**6), CLOSURES, ELASTICITIES)
def test_invariants_on_random_sams(seed, closure, elasticities):
    sam = random_sam(seed)
    scenarios = {"it": {"a1": 0.5, "a2": 0.5, "shocks": SHOCKS}, "idle": {"rule": "none"}}
    changes = {"closure": closure, "elasticities": elasticities, "spending": ALL_USES}
    study = study_of({**changes, "scenarios": scenarios})
    results = cgeopt.run(study, sam=sam, solver="newton")
    found = values(results)

    assert_reproduces_sam(results)
    assert_balanced(results, "it", 5)
    assert_same(found.loc[["baseline"]], found.loc[["idle"]].rename({"idle": "baseline"}))
    other = study.with_changes({"closure.numeraire": 2})
    assert_same(found, in_first_unit(cgeopt.run(other, sam=scaled(sam, 1e6)), 1e6))


def test_both_searches_for_saving_find_the_same_path(monkeypatch):
    changes = {"years.last": 1410, "oil.last_year": 1404}
    at_once = iran(changes).levels("consumption")
    monkeypatch.setattr("cgeopt.cge.scenario.solve_whole", lambda *_: None)
    np.testing.assert_allclose(iran(changes).levels("consumption"), at_once, rtol=1e-8)
