"""`cgeopt portfolio`, and the report that it writes."""

import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.portfolio.samples import long_only, month_ends, random_prices, saved, simple_returns

PRICES = random_prices(month_ends(), ["shares", "bonds", "طلا", "brent"])


def answer(cli, *arguments):
    outcome = cli("portfolio", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return json.loads(outcome.out)


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_a_plain_table_gives_one_json_object_and_no_files(cli):
    found, returns = answer(cli, saved(PRICES, "prices.csv")), simple_returns(PRICES)
    weights = long_only(returns.cov())
    assert found["weights"] == pytest.approx(dict(zip(PRICES, weights, strict=True)), abs=1e-9)
    assert found["expected_return"] == pytest.approx(12 * (returns @ weights).mean())
    assert found["volatility"] == pytest.approx(12**0.5 * (returns @ weights).std())
    # At the minimum, each asset's share of the risk is its weight.
    assert found["risk_shares"] == pytest.approx(found["weights"])
    assert (found["data"]["frequency"], len(found["frontier"])) == ("monthly", 50)
    assert [path.name for path in Path().iterdir()] == ["prices.csv"]


@pytest.mark.parametrize("target", ["0.718", "71.8%"])
def test_target_return(cli, target):
    found = answer(cli, "--target-return", target)
    assert found["expected_return"] == pytest.approx(0.718)
    np.testing.assert_allclose(list(found["weights"].values()), [0.399, 0.077, 0.525], atol=1e-3)


@pytest.mark.parametrize(("target", "asset"), [("0.781", "investment-funds"), ("0.37", "housing")])
def test_the_ends_of_the_reachable_range_are_reached(cli, target, asset):
    assert answer(cli, "--target-return", target)["weights"][asset] == pytest.approx(1)


def test_limits_from_the_command_line(cli):
    found = answer(cli, "--max", "Housing=50%", "--min", "shares+housing=0.9")
    assert list(found["weights"].values()) == pytest.approx([0.4, 0.5, 0.1])


def test_the_default_report(cli):
    outcome = cli("portfolio")
    assert outcome.status == 0
    assert all(text in outcome.out for text in ("83.2", "43.4", "39.9", "is not the minimum"))
    folder = Path("reports/portfolio-tayebi")
    names = {"results.xlsx", "results.csv", "frontier.png", "weights.png"}
    assert {path.name for path in folder.iterdir()} == names
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert book.sheetnames[:5] == ["Summary", "Weights", "Frontier", "Trust", "Inputs"]
    (chart,) = book["Summary"]._charts
    marked = {book.worksheets[-1][s.tx.strRef.f.split("!")[1]].value for s in chart.series}
    assert {"efficient frontier", "chosen", "paper"} <= marked


def test_a_full_report_holds_the_answer_and_keeps_names_as_text(cli):
    table = saved(PRICES.rename(columns={"bonds": "=1+1"}), "prices.csv")
    options = "--oil brent --oil-wealth 0.5 --objective cvar --confidence 0.8 --draws 10"
    options += " --current shares=0.6,طلا=0.4 --min shares+طلا=0.3 --out out"
    found = answer(cli, table, *options.split())
    assert all(found["cvar"] <= other["cvar"] + 1e-12 for other in found["compared"].values())
    assert set(found["walk_forward"]) == {"chosen", "equal weights", "current"}
    rows = pd.read_csv("out/results.csv").query("portfolio == 'chosen' and variable == 'weight'")
    assert list(rows["asset"]) == ["shares", "'=1+1", "طلا"]
    assert list(rows["value"]) == pytest.approx(list(found["weights"].values()))
    book = openpyxl.load_workbook("out/results.xlsx")
    assert not [cell for sheet in book for cell in cells(sheet) if cell.data_type == "f"]
    numbers = [cell.value for cell in cells(book["Weights"]) if cell.data_type == "n"]
    for value in [*found["weights"].values(), *found["risk_shares"].values()]:
        assert pytest.approx(value) in numbers


@pytest.mark.parametrize("count", [1, 45])
def test_one_asset_and_many_get_a_report(cli, count):
    prices = random_prices(month_ends(150), [f"asset {n}" for n in range(count)])
    outcome = cli("portfolio", saved(prices, "prices.csv"), "--draws", "5", "--out", "out")
    assert outcome.status == 0
    rows = pd.read_csv("out/results.csv").query("portfolio == 'chosen' and variable == 'weight'")
    assert (len(rows), rows["value"].sum()) == (count, pytest.approx(1))
