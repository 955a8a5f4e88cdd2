from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.core
import pytest

import cgeopt
from cgeopt.analysis.fund_return import with_portfolio_returns
from cgeopt.analysis.sensitivity import explore, saving
from cgeopt.analysis.sensitivity.explore import latin_hypercube
from cgeopt.analysis.sensitivity.findings import cautions, findings
from cgeopt.analysis.sensitivity.ranges import Range, read_ranges, varied, with_plain_returns
from cgeopt.analysis.sensitivity.switches import SwitchFinder, brackets
from cgeopt.analysis.sensitivity.trials import Trial, TrialSolver
from cgeopt.api.sensitivity import sensitivity
from cgeopt.cge.economy import Economy
from cgeopt.cge.verdict import judge
from cgeopt.errors import InputError
from tests.results.contract import assert_is_result
from tests.risk.conftest import SHORT

TWO_RULES = {"spend": {}, "save": {"a1": 1.0, "a2": 0.0}}
SAUDI = Path(__file__).parents[1] / "cge" / "answers" / "budget" / "saudi.toml"
NEAR = {"welfare.rule_years": 11, "welfare.tail_years": 4}


@pytest.fixture(scope="module")
def brief(short):
    return short.with_changes(NEAR)


@pytest.fixture(scope="module")
def two_rules(brief):
    return brief.with_changes({"scenarios": TWO_RULES})


@pytest.fixture(scope="module")
def results(two_rules, sam):
    ranges = {"economy.learning_by_doing": (0.0, 1.0)}
    return sensitivity(two_rules, ranges=ranges, draws=6, sam=sam, workers=1)


def gdp_by_run(study, sam, value):
    changed = study.with_changes({"economy.learning_by_doing": value})
    return cgeopt.run(changed, sam=sam, solver="newton").change("gdp").loc[1404].to_numpy()


def test_gdp_is_that_of_run_as_stated_at_an_end_and_in_a_draw(results, two_rules, sam):
    stated = results.summary.loc["gdp", "stated"].to_numpy()
    assert stated == pytest.approx(gdp_by_run(two_rules, sam, 0.03))
    assert results.tornado("gdp")["high"].item() == pytest.approx(
        gdp_by_run(two_rules, sam, 1.0)[0]
    )
    draw = results.draws.loc[1]
    assert draw["gdp"].to_numpy() == pytest.approx(gdp_by_run(two_rules, sam, draw["keys"].item()))


def test_the_winner_changes_where_it_is_said_to(results, two_rules, sam):
    (switch,) = results.switches.query("measure == 'gdp'").itertuples()
    assert (switch.below, switch.above, switch.in_range) == ("spend", "save", True)
    assert gdp_by_run(two_rules, sam, switch.value - 0.001).argmax() == 0
    assert gdp_by_run(two_rules, sam, switch.value + 0.001).argmax() == 1
    beyond = (results.draws["keys"] > switch.value).to_numpy().mean()
    assert 0 < results.summary.at[("gdp", "save"), "first"] == beyond
    assert "'spend' wins below" in " ".join(findings(results))


def test_two_workers_give_the_same_result(results, two_rules, sam):
    ranges = {"economy.learning_by_doing": (0.0, 1.0)}
    shared_out = sensitivity(two_rules, ranges=ranges, draws=6, sam=sam, workers=2)
    pd.testing.assert_frame_equal(shared_out.table, results.table, check_exact=True)


def test_the_verdict_is_that_of_run_and_private_welfare_keeps_its_number(sam):
    study = cgeopt.load_study(changes={"scenarios": TWO_RULES})
    gain, private, _ = TrialSolver(study, sam, None, 1425)({}).scores
    wanted = judge(Economy(study, sam), study.scenarios).gains
    assert gain == pytest.approx(list(wanted.values()), abs=1e-6)
    assert private == pytest.approx([11.845619, 6.919915], abs=1e-6)  # as released


def test_the_verdict_comes_first_and_the_winner_rests_on_it(brief, sam):
    services = {"spending": {"government_consumption": 1.0}}
    changes = {"scenarios": {"invest": {}, "serve": services}, "welfare.public_services": 5.0}
    study = brief.with_changes({**changes, "economy.saving": "fixed"})
    ranges = {"welfare.public_services": (0.0, 5.0)}
    results = sensitivity(study, ranges=ranges, draws=0, sam=sam, workers=1)
    assert results.findings[0] == cgeopt.run(study, sam=sam, solver="newton").findings[0]
    assert (results.winner("welfare_gain"), results.winner("welfare")) == ("serve", "invest")
    assert results.switches["measure"].tolist() == ["welfare_gain"]
    assert "'invest' wins below" in results.findings[-1]


def test_a_shared_model_and_a_guess_give_what_a_fresh_solve_gives(brief, sam, monkeypatch):
    rules = {"gdp": {"rule": "gdp-share", "share": 0.05}, "save": TWO_RULES["save"]}
    study = brief.with_changes({"scenarios": rules, "debt": {"opening": 0.2, "floor": 0.1}})
    study = study.with_changes({"sensitivity": {"ranges": {"budget.direct_tax": [0, 0.02]}}})
    study = study.with_changes({"sensitivity.defaults": True})
    solver, guesses, solve_whole = TrialSolver(study, sam, None, 1404), [], saving.solve_whole
    _, solver = solver.as_stated(solver.economy)
    monkeypatch.setattr(
        saving, "solve_whole", lambda *a: guesses.append(solve_whole(*a)) or guesses[-1]
    )
    ranges = read_ranges(study)
    for each in [
        ranges[0],
        *(r for r in ranges if r.key.startswith(("fund", "oil", "debt.p", "spend"))),
    ]:
        found = solver({each: each.high}).scores[0]
        changed = varied(study, {each: each.high})
        wanted = judge(Economy(changed, sam), changed.scenarios).gains
        assert found == pytest.approx(list(wanted.values()), abs=1e-6), each.key
    assert guesses and all(guesses)


def test_many_trials_share_a_model_and_their_order_does_not_matter(two_rules, sam):
    plain = TrialSolver(two_rules, sam, None, 1404)
    _, plain = plain.as_stated(plain.economy)
    ranges = read_ranges(two_rules)
    (armington,) = (each for each in ranges if each.key == "elasticities.armington")
    tasks = [*explore.latin_hypercube(ranges, 2, 0), {armington: 1.0}]
    assert plain.for_these(tasks) is plain
    forwards, backwards = plain.for_these(tasks * 10), plain.for_these(tasks * 10)
    found = np.array([forwards(task).scores for task in tasks])
    assert forwards.economy.serves(varied(two_rules, tasks[0]))
    assert np.array_equal(found[::-1], [backwards(task).scores for task in tasks[::-1]])
    assert found == pytest.approx(np.array([plain(task).scores for task in tasks]), abs=1e-7)


@pytest.mark.parametrize(
    ("key", "new"), [("economy.saving", "fixed"), ("oil.first_year", 1400), ("oil.model", "sector")]
)
def test_a_trial_takes_only_its_first_guess_from_the_stated_study(brief, sam, key, new):
    study = brief.with_changes({"scenarios": TWO_RULES, "economy.saving": "ramsey"})
    unguided, task = TrialSolver(study, sam, None, 1404), {Range(key, new, new, None): new}
    _, guided = unguided.as_stated(unguided.economy)
    assert guided(task).scores == pytest.approx(unguided(task).scores, abs=1e-7)


@pytest.mark.parametrize("key", ["economy.depreciation", "public_capital.efficiency"])
def test_an_extension_is_calibrated_anew_for_each_trial(two_rules, sam, key):
    def costly_change(year):
        usual = pyomo.core.value(year.new_capital * year.efficiency)
        for each in year.next_capital.values():
            each.set_value(each.expr * (1 - (year.new_capital - usual) ** 2))

    task = {Range(key, 0.03, 0.5, None): 0.06 if "depreciation" in key else 0.4}
    solver = TrialSolver(two_rules, sam, costly_change, 1404).for_these([task] * 100)
    fresh = TrialSolver(varied(two_rules, task), sam, costly_change, 1404)
    assert solver(task).scores == pytest.approx(fresh({}).scores, abs=1e-7)


def test_it_says_when_all_rules_share_one_use_and_another_wins(brief, sam, monkeypatch):
    monkeypatch.setattr(explore, "_values", lambda each: [each.low, each.high])  # to be quick
    monkeypatch.setattr(explore, "brackets", lambda *_: ())
    useless = {"public_capital.output_elasticity": 0.0, "economy.saving": "fixed"}
    study = brief.with_changes({**useless, "scenarios": TWO_RULES})
    results = sensitivity(study, draws=0, sam=sam, workers=1)
    said = results.findings[1]
    assert "All rules share one use of the money, public investment" in said
    assert "Another use wins" in said and "transfers to households" in said
    handed_out = study.with_changes({"spending": {"transfers": 1.0}})
    wanted = judge(Economy(handed_out, sam), handed_out.scenarios).gains
    assert results.uses["transfers"].to_dict() == pytest.approx(wanted)
    new = {"public_capital.investment_share", "public_capital.upkeep", "spending.transfers"}
    assert new < {each.key for each in results.ranges}

    table = results.table.query("table == 'use' and measure == 'welfare_gain'")
    assert table["value"].max() == results.uses.max(axis=None)


def test_an_insolvent_baseline_is_replaced_as_in_run(tmp_path):
    scenarios = {"thrifty": {"rule": "fund-share", "share": 0.04}}
    changes = {"scenarios": scenarios, "sensitivity.scales": {"oil.price": [0.8, 1.2]}, **NEAR}
    study = cgeopt.load_study(SAUDI, changes)
    results, alone = sensitivity(study, draws=0, workers=1), cgeopt.run(study, solver="newton")
    stated = results.summary["stated"].xs("thrifty", level="scenario")
    assert stated["welfare_gain"] == pytest.approx(alone.welfare_gain["thrifty"])
    assert stated["gdp"] == pytest.approx(alone.change("gdp").at[2052, "thrifty"])
    assert "'unchanged'" in results.findings[0]
    assert np.ptp(results.tornado("welfare_gain").to_numpy()) > 0.1
    results.to_excel(tmp_path / "report.xlsx", "fa")


def test_in_the_sector_model_the_prices_before_the_rules_stay():
    study = cgeopt.load_study(SAUDI, {"scenarios.debt-free.oil.price": 60})
    found = {each.key: each for each in read_ranges(study)}
    assert found["debt.interest"].stated == 0.035 and "debt.premium" in found
    years, dearer = [2022, 2023, 2024, 2040], varied(study, {found["oil.price"]: 1.25})
    multiples = dearer.settings.oil.price.over(years) / study.settings.oil.price.over(years)
    assert multiples == pytest.approx([1, 1, 1.25, 1.25])
    assert dearer.scenario("debt-free").settings.oil.price.values == (75,)
    (each,) = ranges_of(study, ranges={"oil.price": [40, 90]})
    history = study.settings.oil.price.over(years[:2])
    assert varied(study, {each: 40}).settings.oil.price.over(years) == pytest.approx(
        [*history, 40, 40]
    )

    unpriced = cgeopt.load_study(SAUDI, {"oil.price": None})
    assert varied(unpriced, {found["oil.price"]: 0.75}).settings.oil.price.values == (1, 0.75)
    with pytest.raises(InputError, match="only its ratio"):
        ranges_of(unpriced, ranges={"oil.price": [40, 90]})


def test_shares_by_year_make_room_in_each_year(brief):
    shares = {"public_investment": {"1400": 1.0, "1402": 0.2}}
    shares |= {
        "private_investment": {"1400": 0.0, "1402": 0.6},
        "transfers": {"1400": 0, "1402": 0.2},
    }
    study = brief.with_changes({"spending": shares})
    (each,) = (each for each in read_ranges(study) if each.key == "spending.transfers")
    found = varied(study, {each: 0.5}).settings.spending.shares(np.array([1400, 1402]))
    assert found == pytest.approx(np.array([[0.5, 0, 0.5, 0], [0.125, 0, 0.5, 0.375]]))


def test_a_failure_is_counted_and_comes_last(brief, sam, tmp_path):
    scenarios = {"annuity": {"rule": "permanent-income", "growth": 0.03}, "save": TWO_RULES["save"]}
    study = brief.with_changes({"scenarios": scenarios, "economy.saving": "fixed"})
    results = sensitivity(study, ranges={"fund.return": (0.01, 0.05)}, draws=4, sam=sam, workers=1)
    assert results.summary["failed"].tolist() == [2, 0] * 3
    assert results.summary.at[("gdp", "annuity"), "first"] <= 0.5
    assert "needs a fund return above" in next(cautions(results))
    results.to_excel(tmp_path / "report.xlsx")
    failures = pd.read_excel(tmp_path / "report.xlsx", "Failures", engine="openpyxl")
    assert "fund.return = 0.01" in failures.to_string()


def test_it_is_a_result_like_any_other(results, tmp_path):
    assert_is_result(results, tmp_path)
    assert results.to_dict()["switches"][0]["key"] == "economy.learning_by_doing"


def test_draws_that_make_no_valid_study_are_left_out_with_a_note(two_rules, sam):
    ranges = dict.fromkeys(["spending.transfers", "spending.private_investment"], (0, 0.8))
    study = two_rules.with_changes({"economy.saving": "fixed"})
    results = sensitivity(study, ranges=ranges, draws=8, sam=sam, workers=1)
    valid = [draw for draw in latin_hypercube(results.ranges, 8, 0) if sum(draw.values()) <= 1]
    assert [values for values, _ in results.drawn] == valid and len(valid) < 8
    assert results.failures.empty
    assert results.summary.loc["welfare", "first"].sum() == pytest.approx(1)
    (note,) = (note for note in results.notes if note.key == "sensitivity_caution.left_out")
    assert note.startswith(f"{8 - len(valid)} of the 8 draws") and "must sum to 1" in note


def test_rules_that_fail_alike_share_one_caution(brief, sam):
    annuity = {"rule": "permanent-income", "growth": 0.03}
    changes = {"scenarios": {"a": annuity, "b": annuity, "c": {}}, "economy.saving": "fixed"}
    ranges = {"fund.return": (0.01, 0.05)}
    results = sensitivity(brief.with_changes(changes), ranges=ranges, draws=0, sam=sam, workers=1)
    (said,) = (caution for caution in results.cautions if "no solution in" in caution)
    assert said.startswith("'a' and 'b' have no solution in 3 of")


def test_a_whole_number_is_known_from_the_schema():
    keys = ["oil.last_year", "scenarios.a.oil.first_year", "scenarios.a.window"]
    assert all(Range(key, 1, 5, None).is_whole for key in keys)
    assert not any(Range(key, 1, 5, None).is_whole for key in ("oil.price", "scenarios.window.a1"))


def switches(each, values, scores):
    def solve(setting):
        return Trial(np.array([scores(*setting.values())] * 3, float), {})

    sweep = {value: solve({each: value}) for value in values}
    found = [s for s in SwitchFinder(solve)(list(brackets(each, sweep))) if s.measure == "gdp"]
    return [(s.value, s.below, s.above, s.by_failure) for s in found]


def test_switches_of_known_curves():
    near = lambda value: pytest.approx(value, abs=1e-3)  # noqa: E731
    line = Range("a.b", 0.0, 1.0, 0.5)
    assert switches(line, [0, 1], lambda x: [1 - x, 0.7, x**2]) == [
        (near(0.3), 0, 1, False),
        (near(0.7**0.5), 1, 2, False),
    ]
    assert switches(line, [0, 0.5, 1], lambda x: [0, x, x]) == []  # ties are no changes
    fails = switches(line, [0, 1], lambda x: [np.nan if x > 0.4 else 1, 0])
    assert fails == [(near(0.4), 0, 1, True)]
    years = Range("oil.last_year", 1400, 1420, None)
    assert switches(years, [1400, 1420], lambda year: [1407.2, year]) == [(1408, 0, 1, False)]
    choice = Range("economy.saving", "fixed", "ramsey", "ramsey")
    by_choice = {"fixed": [1, 0], "ramsey": [0, 1]}
    assert switches(choice, by_choice, by_choice.get) == [("ramsey", 0, 1, False)]


def test_draws_cover_each_slice_once_and_follow_the_seed():
    ranges = [Range("a.b", 2.0, 4.0, 3.0), Range("oil.first_year", 1397, 1400, 1397)]
    draws = list(latin_hypercube(ranges, 20, seed=3))
    assert sorted(int(10 * (draw[ranges[0]] - 2)) for draw in draws) == list(range(20))
    assert sorted(draw[ranges[1]] for draw in draws) == sorted([1397, 1398, 1399, 1400] * 5)
    assert draws == list(latin_hypercube(ranges, 20, 3)) != list(latin_hypercube(ranges, 20, 4))


def ranges_of(study, **table):
    return read_ranges(study.with_changes({"sensitivity": table}))


def test_default_ranges_fit_the_study(brief):
    own = brief.with_changes({"fund.return": 0.1, "oil.windfall_gdp_share": 0.04})
    found = {each.key: (each.low, each.high) for each in read_ranges(own)}
    assert found["fund.return"] == (0.02, 0.1)
    assert found["oil.windfall_gdp_share"] == (0.02, 0.06)
    assert "oil.price" not in found
    nested = {"fund": {"return": [0.0, 0.1]}}
    assert len(ranges_of(brief, ranges=nested)) == 1
    assert len(ranges_of(brief, ranges=nested, defaults=True)) == len(read_ranges(brief))


def test_a_scale_reaches_tables_by_year_and_a_scenarios_own_value(brief):
    study = brief.with_changes({'scenarios."low v1.2".oil.production': 2.0})
    (each,) = ranges_of(study, scales={"oil.production": [0.5, 2]})
    doubled = varied(study, {each: 2})
    assert doubled.settings.oil.production.values == (7.6, 8.0)
    assert doubled.scenario("low v1.2").settings.oil.production.values == (4.0,)


def test_a_portfolios_return_can_be_varied(brief):
    changes = {"fund.portfolio": "iran-dollars", "scenarios.balanced.fund.opening_balance": 9.0}
    study = with_portfolio_returns(brief.with_changes(changes))
    plain = with_plain_returns(study)
    each = next(each for each in read_ranges(plain) if each.key == "fund.return")
    assert each.stated == study.settings.fund.rate != 0.05
    assert {s.settings.fund.rate for s in varied(plain, {each: 0.07}).scenarios} == {0.07}


def test_other_shares_of_spending_make_room(brief):
    study = brief.with_changes({"spending": {"public_investment": 0.6, "private_investment": 0.4}})
    (each,) = ranges_of(study, ranges={"spending.transfers": [0, 1]})
    spending = varied(study, {each: 0.5}).settings.spending
    assert (spending.public_investment, spending.private_investment) == (0.3, 0.2)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"ranges": {"fund.retrun": [0, 1]}}, "Did you mean 'return'"),
        ({"ranges": {"fund.return": [2, 8]}}, "must be below 1"),
        ({"ranges": {"fund.return": [0.08, 0.02]}}, "the lower first"),
        ({"ranges": {"fund.return": 0.05}}, "needs two numbers"),
        ({"ranges": {"years.last": [1400, 1420]}}, "from one of these tables"),
        ({"ranges": {"scenarios.balance.a2": [0, 1]}}, "Did you mean 'balanced'"),
        ({"ranges": {"economy.saving": ["fixed", "wild"]}}, "'ramsey' or 'fixed'"),
        ({"scales": {"fund.opening_balance": [1, 2]}}, "other than 0"),
        ({"ranges": {"oil.price": [1, 2]}, "scales": {"oil.price": [1, 2]}}, "twice"),
        ({"defaults": False}, "no key has a range"),
    ],
)
def test_a_bad_range_is_named(brief, table, words):
    with pytest.raises(InputError, match=words):
        ranges_of(brief, **table)


def test_the_command_writes_its_report(cli, tmp_path):
    changes = [f"--set={key}={value}" for key, value in (SHORT | NEAR).items()]
    vary = ["--vary", "economy.saving=fixed:ramsey", "--vary", "scenarios.balanced.a2=0.5:0.9"]
    done = cli("sensitivity", "--draws", 2, "--workers", 1, *vary, *changes)
    assert done.status == 0
    assert "By welfare, 'spend-all' comes first" in done.out
    folder = tmp_path / "reports" / "iran-sensitivity"
    table = pd.read_csv(folder / "results.csv")
    assert table.query("table == 'first'").groupby("measure")["value"].sum().tolist() == [1, 1, 1]
    assert (folder / "tornado.png").stat().st_size > 1000
    assert "KEY=LOW:HIGH" in cli("sensitivity", "--vary", "oil.price=60").err
    assert "1395 to 1425" in cli("sensitivity", "--set", "sensitivity.year=2030").err
