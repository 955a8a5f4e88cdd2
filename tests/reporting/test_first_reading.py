"""Sentences and figures that a reader must not stumble on."""

import re
from types import SimpleNamespace

import pandas as pd
import pytest

import cgeopt
from cgeopt.analysis.optimal.narrative import lurches
from cgeopt.analysis.risk.findings import _chances
from cgeopt.analysis.sensitivity.findings import in_words
from cgeopt.analysis.sensitivity.ranges import DEFAULT_RANGES, FISCAL_RANGES, Range
from cgeopt.messages import Words
from cgeopt.portfolio import choose, load_problem
from cgeopt.portfolio.examples import EXAMPLES
from cgeopt.reporting.pages import dsge, run
from cgeopt.reporting.pages.run.assumptions import TABLES, settings_table
from tests.reporting.workbooks import assert_sound, texts


@pytest.fixture(scope="module")
def saudi(tmp_path_factory):
    """Its oil exports dwindle, it borrows, and it has one household."""
    folder = tmp_path_factory.mktemp("saudi")
    cgeopt.init(folder, country="SAU")
    result = cgeopt.run(folder / "study.toml", solver="newton")
    return result, {sheet.name: sheet.blocks for sheet in run.build_report(result, Words()).sheets}


def test_a_change_from_almost_nothing_is_left_blank(saudi):
    (table,) = saudi[1]["Indicators"]
    oil = table.data.xs("Exports of oil", level=1)
    assert oil["2052"].isna().all()
    assert table.data.isna().sum().sum() == len(oil)
    assert "Exports of oil are left blank in 2052" in table.note


def test_national_income_is_said_to_be_net_of_interest(saudi):
    result, sheets = saudi
    assert "interest on new debt taken off" in " ".join(result.findings)
    assert "Interest on new debt" in sheets["GDP"][0].text


def test_a_gini_index_that_cannot_move_is_no_finding(saudi):
    result, sheets = saudi
    assert "Gini index is" not in " ".join(result.findings)
    assert "Gini index" not in [chart.title for chart in sheets["Poverty"][1].charts]


def test_a_rule_for_all_revenue_does_not_speak_of_a_windfall(saudi):
    (table,) = (b for b in saudi[1]["Summary"] if "scenario does" in getattr(b, "title", ""))
    said = table.data.iloc[:, 0]
    assert said["Spend all revenue"].startswith("All oil revenue is spent")
    assert "0% a year" not in said["Permanent income"]


def test_each_section_of_the_settings_stands_once_and_a_unit_follows_no_year():
    table = settings_table(cgeopt.load_study(), Words(), (*TABLES, "risk")).data
    sections = pd.Series(table.index.get_level_values(0))
    assert (sections != sections.shift()).sum() == sections.nunique()
    assert table.loc[("Oil", "Oil production"), "Value"].endswith("1405 (million barrels a day)")


@pytest.mark.parametrize(
    ("spending", "cautioned"),
    [([0, 11, 11, 10, 9], False), ([0, 11, 11, 0, 0], False), ([0, 15, -18, 14, -16], True)],
)
def test_an_optimum_that_jumps_up_and_down_is_no_advice(spending, cautioned):
    policy = SimpleNamespace(revenue=SimpleNamespace(start=0))
    books = SimpleNamespace(policy=policy, spending=spending, gdp=[100] * 5)
    solved = SimpleNamespace(paths={"optimal": SimpleNamespace(ledger=books)}, years=range(5))
    assert ["33% of trend GDP" in said for said in lurches(solved)] == [True] * cautioned


def test_only_what_is_certain_has_a_chance_of_0_or_100_per_cent():
    chances = pd.DataFrame({"chance_dry": [1, 0.995, 0.09, 0.001, 0]}, list("abcde"))
    study = SimpleNamespace(labels={name: name for name in chances.index})
    said = _chances(SimpleNamespace(summary=chances, study=study, years=[2050]), "chance_dry")
    assert said.endswith("'a' 100%, 'b' 99.5%, 'c' 9%, 'd' 0.1%, 'e' 0%.")


def test_sensitivity_names_its_keys_in_words():
    names = [in_words(Range(key, 0, 1, 0)) for key in (*DEFAULT_RANGES, *FISCAL_RANGES)]
    assert len(set(names)) == len(names)
    assert "Elasticity between factors" in names
    assert not [name for name in names if re.search("[._]", name)]
    assert not [name for name in names if re.search("[A-Za-z]", Words("fa").text(name))]


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_bundled_portfolio_is_all_in_persian(example, tmp_path):
    choose(load_problem(example, draws=20)).to_excel(tmp_path / "r.xlsx", "fa")
    shown = [text for sheet in assert_sound(tmp_path / "r.xlsx") for text in texts(sheet)]
    allowed = rf"{example}(\.toml)?|doi:\S+|[0-9a-f]{{64}}|SHA|cgeopt|«observations»"
    assert [text for text in shown if re.search("[A-Za-z]", re.sub(allowed, "", text))] == []


def test_a_planners_own_assets_keep_their_names(tmp_path):
    (tmp_path / "own.toml").write_text(EXAMPLES["tayebi"].read_text())
    assert "«housing»" in choose(load_problem(tmp_path / "own.toml")).to_dict("fa")["findings"][0]


def test_a_model_without_parameters_has_no_sheet_for_them(tmp_path):
    (tmp_path / "m.mod").write_text(
        "var x; varexo e; model; x = 0.5*x(-1) + e; end; initval; e = 1; end; steady;\n"
        "endval; e = 2; end; steady; perfect_foresight_setup(periods=50); perfect_foresight_solver;"
    )
    report = dsge.build_report(cgeopt.solve_dsge(tmp_path / "m.mod"), Words())
    assert all(sheet.blocks for sheet in report.sheets)


def test_a_small_deviation_is_not_rounded_to_zero_beside_a_large_one():
    report = dsge.build_report(cgeopt.solve_dsge("public_investment"), Words())
    (table, _), *_ = (sheet.blocks for sheet in report.sheets if sheet.name == "Moments")
    assert table.formats["Standard deviation"] == "0.00000"
