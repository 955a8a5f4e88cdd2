"""Series from spreadsheets: the Outlook sheet, and any key that names a column."""

import datetime
import pickle
import re
import tomllib
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
import tomli_w

import cgeopt
from cgeopt.analysis.sensitivity.ranges import Range, varied
from cgeopt.api.project import study_on
from cgeopt.messages import Words
from cgeopt.reporting.pages.sam_workbook import write_sam
from cgeopt.study.outlook import SERIES
from cgeopt.study.study import study_from
from cgeopt.study.yearly import Yearly

ISLAND = """\
,oil,other,labour,capital,household,government,investment,world
oil,0,5,0,0,0,0,0,25
other,5,20,0,0,70,15,25,10
labour,5,55,,,,,,
capital,20,30,,,,,,
household,,,60,50,,,,
government,,,,,20,,,
investment,,,,,20,5,,
world,0,35,,,,,,
"""
PRICE = {1397: 70, 1401: 50}


def paste(workbook, columns):
    """Type figures by year under their keys, as a planner would."""
    book = openpyxl.load_workbook(workbook)
    sheet = book["Outlook"]
    rows = {cell.value: cell.row for cell in sheet["A"]}
    keys = {cell.value: cell.column for cell in sheet[rows["year"]]}
    for key, figures in columns.items():
        for year, value in figures.items():
            sheet.cell(rows[year], keys[key], value)
    book.save(workbook)


def kinds(study):
    return [note.kind for note in study.read_sam().notes]


@pytest.fixture
def pasted(tmp_path):
    project = cgeopt.init(tmp_path / "mine")
    paste(project.workbook, {"oil.price": PRICE, "economy.gdp_growth": {1396: "4%", 1400: 0.02}})
    return project


@pytest.fixture
def from_csv(tmp_path):
    def load(text, changes=None):
        (tmp_path / "f.csv").write_text(text, encoding="utf-8")
        changes = changes or {"economy.gdp_growth": {"file": "f.csv", "column": "growth"}}
        (tmp_path / "study.toml").write_text("format = 1")
        return cgeopt.load_study(tmp_path, changes)

    return load


@pytest.mark.parametrize("language", ["en", "fa"])
def test_an_empty_outlook_changes_nothing(tmp_path, language):
    project, iran = cgeopt.init(tmp_path, language=language), cgeopt.load_study()
    study = cgeopt.load_study(project.study)
    assert study.settings.model_copy(update={"sam": iran.settings.sam}) == iran.settings
    sam, bundled = study.read_sam(), iran.read_sam()
    assert (sam.accounts, sam.notes) == (bundled.accounts, bundled.notes)
    assert sam.income_elasticities == bundled.income_elasticities
    assert sam.matrix.to_numpy() == pytest.approx(bundled.matrix.to_numpy(), rel=1e-12)
    rows = list(openpyxl.load_workbook(project.workbook)["Outlook"].values)
    assert rows[6] == ("year", *SERIES)
    assert [row[0] for row in rows[7:]] == list(range(1395, 1426))


def test_a_pasted_forecast_is_run_and_reported(pasted):
    short = {"years.last": 1400, "years.lookahead": 0, "scenarios": {"it": {}}}
    results = cgeopt.run(cgeopt.load_study(pasted.study, short), solver="newton")
    growth = results.levels("gdp")["baseline"].pct_change()
    assert growth.loc[1396:].tolist() == pytest.approx([0.04, 0.035, 0.03, 0.025, 0.02])
    windfall = (60 * 3.85 * 365 - 55752) * 0.030915
    assert results.money("windfall").at[1399, "it"] == pytest.approx(windfall)
    (note,) = (note for note in results.notes if note.kind == "read")
    assert "sam.xlsx, sheet Outlook: 'economy.gdp_growth' (column B, 1396 to 1400)" in note
    assert "ستون D" in Words("fa").text(note)
    assert list(results.inputs) == [pasted.study, pasted.workbook]


def test_a_change_wins_over_its_column(pasted):
    paste(pasted.workbook, {"oil.production": {1397: "unknown"}})
    changes = {"oil.production": 3, "oil.price.1399": 90}
    study = cgeopt.load_study(pasted.study, changes)
    assert study.settings.oil.production == Yearly((3.0,))
    assert study.settings.oil.price == Yearly((70, 90, 50), (1397, 1399, 1401))
    (note,) = study.with_changes({"oil.price": 60}).read_sam().notes
    assert "economy.gdp_growth" in note and "oil." not in note


def test_a_loaded_study_needs_no_file(pasted, tmp_path):
    study = cgeopt.load_study(pasted.study, {"oil.price": 60})
    (tmp_path / "copy.toml").write_text(tomli_w.dumps(study.with_full_paths()), encoding="utf-8")
    assert cgeopt.load_study(tmp_path / "copy.toml").settings.oil.price == Yearly((60.0,))
    pasted.workbook.unlink()
    changed = pickle.loads(pickle.dumps(study)).with_changes({"fund.return": 0.02})
    assert changed.settings.economy.gdp_growth == Yearly((0.04, 0.02), (1396, 1400))


def test_every_kind_of_key_takes_a_column(from_csv, tmp_path):
    def column(name):
        return {"column": name, "file": "f.csv"}

    scenario = {"rule": "reference-price", "price": column("low"), "oil": {"price": column("High")}}
    scenario["shocks"] = [{"on": "tariff", "add": column("rate")}]
    changes = {"scenarios": {"it": scenario}, "economy.sector_growth.a-food": column("rate")}
    study = from_csv("year,low,high,rate\n1397,40,90,1%\n1400,30,,2%\n", changes)
    it, rate = study.scenario("it"), Yearly((0.01, 0.02), (1397, 1400))
    assert it.rule.price == Yearly((40, 30), (1397, 1400))
    assert it.settings.oil.price == Yearly((90,), (1397,))
    assert it.settings.shocks[0].add == it.settings.economy.sector_growth["a-food"] == rate
    assert replace(study, other_inputs=()).other_inputs == (tmp_path / "f.csv",)
    later = study.with_changes({"budget.tariff": column("rate")})
    assert later.settings.budget.tariff == rate


def test_a_forecast_is_never_overwritten(cli):
    text = "year,price\n1397,70\n"
    Path("results.csv").write_text(text)
    Path("study.toml").write_text(
        'oil.price = { file = "results.csv", column = "price" }\n'
        "years = { last = 1397, lookahead = 0 }\n[scenarios.it]\n"
    )
    outcome = cli("run", "study.toml", "--solver", "newton", "--out", ".")
    assert outcome.status == 2 and "input" in outcome.err
    assert Path("results.csv").read_text() == text


@pytest.mark.parametrize(
    "text",
    [
        "year,growth\n1396,3%\n1398,0.025\n",
        "Growth\nA ministry\n\n,year,growth\n,,% a year\n,1398f,2.5%\n,1396,3%\n,Note,see\n",
        "سال,growth\n۱۳۹۶,۳٪\n۱۳۹۷,-\n۱۳۹۸,۲٫۵٪\n",
        "year;growth\n1396;0,03\n1397;n/a\n1398;0,025\n",
        "Year,Year (Solar),growth\n2017,1396,0.03\n2019,1398,0.025\n",
        "when,growth\n1396,0.03\n1398,0.025\n",
    ],
)
def test_a_column_as_people_type_it(from_csv, text):
    assert from_csv(text).settings.economy.gdp_growth == Yearly((0.03, 0.025), (1396, 1398))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,growth\n1396,3\n", "cell B2 must be from -0.3 to 0.3, but is 3. Write 3% as 0.03"),
        ("year,growth\n1396,0.03\n1397,high\n", "cell B3 holds 'high'"),
        ("year,growth\n1396,0.03\n1396,0.02\n", "cell A3 holds 1396, as A2 does"),
        ("year,growth\n1396,0.03\n2019,0.02\n", "cell A3 holds 2019, which seems to be in another"),
        ("year,growth\n1396,0.03\nMean,0.03\n", "cell A3 should hold the year of the figure in B3"),
        ("year,growth\n1396/97,0.03\n", "cell A2 should hold the year"),
        ("year,growth,growth\n1396,0.03,0.02\n", "more than one column (B1, C1)"),
        ("year,grwth\n1396,0.03\n", "Did you mean 'grwth'"),
        ("year,growth,x\n1396,,1\n", "cell B1 heads the column"),
        ("year,growth,x\n1396,n/a,1\n", "cell B1 heads the column"),
        ("year,1396,1397\ngrowth,0.03,0.02\n", "with a row a year"),
    ],
)
def test_a_bad_column_is_refused_with_its_cell(from_csv, text, message):
    with pytest.raises(cgeopt.InputError, match=re.escape(message)):
        from_csv(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,oil.price,oil.prodction\n1397,70,3\n", "Did you mean 'oil.production'"),
        ("year,oil.price,fund.return\n1397,70,0.03\n", "cell C1 holds 'fund.return', which is not"),
        ("year,oil.price,scenarios.x.oil.price\n1397,70,3\n", "cell C1"),
        ("year,oil.price,3.5\n1397,70,3\n", "cell C1 holds a number in the row of keys"),
        ("year,1397\noil.price,70\n", "cell B2 holds a number in the row of keys"),
        ("year,oil.price\n1397,70\noil.production,\n", "cell A3 holds a key"),
        ("year,price\n1397,70\n", "no column is headed by a key"),
        ('year,oil.price\n1397,"1,250"\n', "cell B2 holds '1,250', whose mark"),
    ],
)
def test_a_bad_outlook_is_refused_with_its_cell(from_csv, text, message):
    with pytest.raises(cgeopt.InputError, match=re.escape(message)):
        from_csv(text, {"outlook.file": "f.csv"})


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("year,budget.sales_tax\n1400,0.02\n", "late_column"),
        ("year,economy.foreign_saving\n1400,0.02\n", "late_column"),
        ("year,budget.sales_tax\n1396,0.5\n1400,1\n", "high_rates"),
        ("year,Oil.Price,mine\n1397,70,3\n", "unkeyed"),
    ],
)
def test_a_doubtful_outlook_is_remarked_on(from_csv, text, kind):
    assert set(kinds(from_csv(text, {"outlook.file": "f.csv"}))) == {kind, "read"}


def test_a_forecast_that_starts_late_leaves_the_earlier_years_as_they_were(tmp_path):
    project = cgeopt.init(tmp_path, country="KAZ")
    before = cgeopt.load_study(project.study).settings
    paste(project.workbook, {"oil.price": {2026: 70, 2030: 82}, "economy.gdp_growth": {2027: 0.01}})
    study = cgeopt.load_study(project.study)
    price, growth, past = (
        study.settings.oil.price,
        study.settings.economy.gdp_growth,
        range(2022, 2026),
    )
    assert price.over(past) == pytest.approx(before.oil.price.over(past))
    assert price.at(2022) > 95 and list(price.over([2026, 2028, 2040])) == [70, 76, 82]
    assert growth.over([*past, 2026]) == pytest.approx(
        before.economy.gdp_growth.over([*past, 2026])
    )
    assert kinds(study).count("earlier_years") == 2 and "late_column" not in kinds(study)


@pytest.fixture
def kazakhstan(tmp_path):
    project = cgeopt.init(tmp_path, country="KAZ")

    def load(columns=None, **changes):
        if columns:
            (tmp_path / "f.csv").write_text(columns)
            changes["outlook.file"] = "f.csv"
        return cgeopt.load_study(project.study, changes)

    return load


def test_a_lower_price_never_improves_a_sectors_outlook(kazakhstan):
    def cut(changes):
        study = kazakhstan(
            **changes, **{"economy.saving": "fixed", "years.last": 2035, "years.report": []}
        )
        results = cgeopt.run(study.with_changes({"scenarios": {"a": {}}}), solver="newton")
        assert study.settings.oil.price.at(2022) > 95
        assert ("changed_from" in kinds(study)) == bool(changes)
        return results.sustainability.cut_for_horizon

    falling = {"2026": 50, "2030": 40}
    assert cut({"oil.price": 40}) > cut({"oil.price": falling}) > cut({}) > cut({"oil.price": 90})
    assert kazakhstan(**{"oil.price": {"2022": 50}}).settings.oil.price.values == (50,)


def test_a_late_column_that_repeats_a_scenarios_one_price_changes_nothing(kazakhstan):
    low = {"scenarios.low.rule": "unchanged", "scenarios.low.oil.price": 45}
    study = kazakhstan(**low)
    keys = study.stated | {"outlook": {"file": "f.csv"}}
    (study.path.parent / "f.csv").write_text("year,scenarios.low.oil.price\n2030,45\n")
    price = study_from(keys, study.path, {}).scenario("low").settings.oil.price
    assert list(price.over([2022, 2025, 2026, 2029])) == [
        *study.settings.oil.price.over([2022, 2025]),
        45,
        45,
    ]


def test_every_route_to_a_lower_price_keeps_the_same_history(kazakhstan):
    study = kazakhstan()
    wanted = study.with_changes({"oil.price": 40}).settings.oil.price
    assert varied(study, {Range("oil.price", 40, 90, None): 40}).settings.oil.price == wanted

    prices = study.stated["oil"]["price"]
    rows = "".join(f"{year},{price}\n" for year, price in prices.items())
    (study.path.parent / "f.csv").write_text(f"year,oil.price\n{rows}")
    oil = {key: value for key, value in study.stated["oil"].items() if key != "price"}
    keys = study.stated | {"oil": oil, "outlook": {"file": "f.csv"}}
    assert study_from(keys, study.path, {"oil.price": 40}).settings.oil.price == wanted

    own = {"scenarios": {"a": {"oil": {"price": {"2026": 40}}}}, "economy.saving": "fixed"}
    results = cgeopt.run(study.with_changes(own | {"years.last": 2027, "years.report": []}))
    assert results.paths["a"].plan.fund.revenue.price[:6] == pytest.approx(
        wanted.over(range(2022, 2028))
    )


def test_a_change_of_production_keeps_the_earlier_decline(kazakhstan):
    study = kazakhstan(**{"oil.reserves": None, "oil.decline": 0.1, "oil.production": {"2022": 2}})
    output = study.with_changes({"oil.production": 1}).settings.oil.production
    assert output.over(range(2022, 2027)) == pytest.approx([2, 1.8, 1.62, 1.458, 1])


def test_production_as_an_index_after_barrels_gets_a_caution(kazakhstan):
    assert "column_jumps" in kinds(kazakhstan("year,oil.production\n2026,100\n"))


def test_late_shares_of_spending_still_sum_to_one(tmp_path):
    project = cgeopt.init(tmp_path)
    (tmp_path / "f.csv").write_text(
        "year,spending.public_investment,spending.transfers\n1397,0.5,0.5\n"
    )
    assert cgeopt.load_study(
        project.study, {"outlook.file": "f.csv"}
    ).settings.spending.transfers.values == (0.5,)


def test_a_scenarios_late_column_starts_from_the_common_figures(from_csv):
    text = "year,scenarios.balanced.oil.price,oil.price\n1395,,90\n1400,40,80\n"
    study = from_csv(text, {"outlook.file": "f.csv"})
    assert list(study.scenario("balanced").settings.oil.price.over([1395, 1399, 1400])) == [
        90,
        82,
        40,
    ]


def test_dates_serve_as_years(tmp_path):
    book = openpyxl.Workbook()
    for row in (["date", "price"], [datetime.date(2025, 6, 30), 70]):
        book.active.append(row)
    book.save(tmp_path / "f.xlsx")
    (tmp_path / "study.toml").write_text(
        'sam.file = "f.xlsx"\nyears.base = 2022\n'
        '[oil]\nmodel = "sector"\nactivities = ["oil"]\nprice.column = "price"\n'
    )
    assert cgeopt.load_study(tmp_path).settings.oil.price == Yearly((70,), (2025,))


def test_balancing_and_adding_up_keep_the_forecast(cli, pasted):
    Path("map.csv").write_text("account,into\nurban,people\nrural,people\n")
    assert cli("sam", "balance", pasted.workbook, "--out", "mine/b.xlsx").status == 0
    added = cli("sam", "aggregate", "mine/b.xlsx", "--map", "map.csv", "--out", "mine/c.xlsx")
    assert added.status == 0
    again = cgeopt.init("again", "mine/c.xlsx", rent_share=0).workbook
    wanted = cgeopt.load_study(pasted.study).settings
    for file in ("c.xlsx", str(again.absolute())):
        found = cgeopt.load_study(pasted.study, {"sam.file": file}).settings
        assert (found.oil, found.economy) == (wanted.oil, wanted.economy)


def test_another_sam_never_drops_a_forecast_in_silence(pasted, tmp_path):
    write_sam(cgeopt.read_sam(pasted.workbook), tmp_path / "sam.csv")
    study, sam = study_on(tmp_path / "sam.csv", pasted.study, {})
    assert study.settings.oil.price == Yearly((80.0,))
    assert "warning.no_outlook" in [note.key for note in sam.notes]
    assert kinds(cgeopt.load_study(None, {"sam.file": str(pasted.workbook)})) == ["unread"]
    study, sam = study_on(pasted.workbook, None, {})
    assert study.settings.oil.price.values == (70, 50)
    assert [note.kind for note in sam.notes] == ["irans", "read"]


def test_the_sam_is_found_beside_a_forecast_without_its_accounts(pasted):
    book = openpyxl.load_workbook(pasted.workbook)
    for name in ("Accounts", "About", "Income elasticities"):
        del book[name]
    book.save(pasted.workbook)
    assert len(cgeopt.read_sam(pasted.workbook).accounts) == 41


@pytest.fixture
def island(tmp_path):
    (tmp_path / "island_2022.csv").write_text(ISLAND)
    return cgeopt.init(tmp_path / "island", tmp_path / "island_2022.csv")


def test_a_price_forecast_for_ones_own_sam_needs_no_other_edit(island):
    paste(island.workbook, {"oil.price": {2022: 100, 2026: 60}})
    study = cgeopt.load_study(island.study, {"years.last": 2026, "years.lookahead": 0})
    results = cgeopt.run(study, solver="newton")
    # The state has 80% of a rent of 15, and of the change in sales of 30.
    revenue = results.money("oil_revenue")["baseline"]
    assert revenue[[2022, 2026]].tolist() == pytest.approx([12, 0.8 * (15 - 30 * 0.4)])
    assert {"as_sector", "assumed"} <= {note.kind for note in results.notes}


def test_the_commented_keys_of_a_new_study_work(island):
    text = island.study.read_text(encoding="utf-8")
    keys = r"\[debt\]|(?:model|spent_share|decline|opening|limit|interest|premium) = "
    text = re.sub(rf"(?m)^# (?={keys})", "", text)
    assert tomllib.loads(text)["debt"]["limit"] == 0.6
    island.study.write_text(text, encoding="utf-8")
    changes = {"years.last": 2026}
    results = cgeopt.run(cgeopt.load_study(island.study, changes), solver="newton")
    assert results.money("oil_revenue").at[2026, "baseline"] == pytest.approx(12 * 0.98**4)


def test_oil_keeps_pace_with_any_growth(island):
    changes = {"years.last": 2024, "years.lookahead": 0}
    study = cgeopt.load_study(island.study, changes | {"economy.gdp_growth": 0.05})
    sam = cgeopt.run(study, solver="newton").levels("value_added", "oil")["baseline"]
    assert sam[2024] / sam[2022] == pytest.approx(1.05**2)


def test_irans_outlook_runs_and_opens_with_its_legal_share_saved():
    short = {"years.last": 1406, "years.lookahead": 0, "welfare.rule_years": 12}
    study = cgeopt.load_study("iran-outlook", short | {"welfare.tail_years": 1})
    results = cgeopt.run(study, solver="newton")
    revenue, saved = (results.money(name)["unchanged"] for name in ("oil_revenue", "windfall"))
    assert saved[1395] == pytest.approx(0.2 * revenue[1395])
    fund = results.money("fund").loc[1406]
    assert fund["legal-share"] > fund["unchanged"] > 0
