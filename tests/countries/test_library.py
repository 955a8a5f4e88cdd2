"""From `init --country` to a report."""

import re
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import cgeopt
from cgeopt.countries.build import from_library
from cgeopt.countries.figures import DATA
from cgeopt.messages import Words
from cgeopt.study.study import study_from
from scripts import country_results

SHORT = {"years.last": 2030, "economy.saving": "fixed", "welfare.rule_years": 9}
UNCHANGED = {"scenarios": {"unchanged": {"rule": "unchanged"}}}
built = cache(from_library)


def run(code, changes=()):
    study = study_from(built(code).keys, Path("study.toml"), {**UNCHANGED, **dict(changes)})
    return cgeopt.run(study, sam=built(code).sam, solver="newton")


@pytest.mark.parametrize("code", ["NOR", "AGO", "IRN"])
def test_a_country_goes_from_init_to_a_report(cli, code):
    assert cli("init", "it", "--country", code).status == 0
    results = cgeopt.run("it", solver="newton")
    assert (results.checks["worst"] <= results.checks["limit"]).all()
    assert results.cautions[0].key == "warning.assumed"
    assert not re.search("[a-z]{3}", Words("fa").text(results.cautions[1]))
    base = results.table.query("scenario == 'baseline'").groupby("variable")["value"]
    assert base.min()["real_exchange_rate"] > 0.7 and base.max()["real_exchange_rate"] < 1.3
    row = re.search(
        rf"\({code}\) .*",
        Path(cgeopt.__file__, "../../docs/guide/library.md").resolve().read_text("utf-8"),
    )
    assert f"`{results.welfare_gain.idxmax()}` | {results.welfare_gain.max():z.1f} |" in row[0]


def test_the_script_finds_its_table_on_the_page():
    table = country_results.TABLE.search(country_results.PAGE.read_text(encoding="utf-8"))[0]
    assert table.startswith(country_results.markdown(country_results.RESULTS, []))
    assert table.count("\n") == 2 + len(cgeopt.countries.available())


def test_optimize_and_risk_take_a_country(tmp_path):
    cgeopt.init(tmp_path, country="CAN")
    assert "the optimum is" in country_results.other_jobs(tmp_path, years=2)


@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_figure_is_marked(tmp_path, language):
    project = cgeopt.init(tmp_path, country="Kazakhstan", language=language)
    about = "\n".join(
        str(c) for r in openpyxl.load_workbook(project.workbook)["About"].values for c in r
    )
    for table in ("economy", "public_capital", "fund", "debt", "spending", "households"):
        assert [key for key in built("KAZ").keys[table] if f"({table}.{key}" not in about] == []
    words = Words(language)
    kinds = [about.index(f"\n{words(f'mark.{k}')}\n") for k in ("data", "derived", "assumed")]
    places = [about.index(key) for key in ("debt.opening", "fund.opening_gdp_share", "fund.return")]
    assert np.searchsorted(kinds, places).tolist() == [1, 2, 3]
    assert "globalswf.com" in about and "OECD" in about


def test_the_list_has_names_and_quality_in_both_languages(cli):
    countries = cgeopt.countries.available()
    assert len(countries) == 24 and all(each.quality and each.quality_fa for each in countries)
    assert {cgeopt.countries.find(n).code for n in ("nor", " Norway ", "نروژ")} == {"NOR"}
    assert "AGO  Angola (oil, 2022). The table's" in cli("countries").out
    assert sum(file.stat().st_size for file in DATA.iterdir()) < 1_000_000


@pytest.mark.parametrize(
    "arguments, said",
    [
        (["--country", "Norwey"], "Did you mean Norway (NOR)?"),
        (["--country", "Kuwait"], "OECD input-output table or its SAM with --sam"),
        (["--country", ""], "no country ''"),
        (["--country", "NOR", "--sam", "a.csv"], "--country and --sam each give a SAM"),
        (["--country", "NOR", "--state-take", "0.5"], "takes no --state-take"),
        (["--country", "IRN", "--detailed"], "Iran has no OECD table"),
        (["--detailed"], "Use it with --country"),
    ],
)
def test_a_wrong_request_is_refused(cli, arguments, said):
    outcome = cli("init", "it", *arguments)
    assert outcome.status == 2 and said in outcome.err and not Path("it").exists()


def test_the_first_sheet_gives_the_assumptions_as_they_are_run():
    changes = {"oil.price": {"2022": 100, "2030": 55}, "fund.opening_gdp_share": 0.77}
    said = run("SAU", SHORT | changes).cautions[0]
    assert "price in 2030 is 55% of that in 2022" in said and "starts at 77% of GDP" in said


def test_a_linked_good_takes_its_share_of_the_oil_price():
    results = run("SAU", SHORT | {"oil.price": {"2022": 100, "2023": 50}})
    year, share = results.model("baseline", 2025), built("SAU").keys["oil"]["linked_prices"]
    prices = {c: year.border_export_price[c]() for c in ("c-oil", "c-refining", "c-food")}
    assert prices["c-oil"] / prices["c-food"] == pytest.approx(0.5)
    assert prices["c-refining"] / prices["c-food"] == pytest.approx(1 - share["c-refining"] / 2)


def test_foreign_saving_follows_its_path():
    flat = SHORT | {"economy.gdp_growth": 0.02}
    more, none = (run("SAU", flat | {"economy.foreign_saving": s}) for s in (0.03, None))
    added = (more.levels("foreign_saving") - none.levels("foreign_saving"))["unchanged"]
    expected = 0.03 * more.economy.base.gdp * 1.02 ** np.arange(9) * (np.arange(9) > 0)
    np.testing.assert_allclose(added, expected, atol=1e-8)


def test_the_lasting_cut_holds_inherited_debt_and_does_not_repay_it_at_once():
    # With a steady gap and no interest, the cut is that gap.
    steady = {"economy.gdp_growth": 0.0, "oil.production": None, "oil.reserves": None}
    steady |= {"oil.decline": None, "oil.price": {"2022": 100, "2023": 80}, "debt.premium": 0.0}
    results = run("NGA", SHORT | steady | {"debt.interest": 0.0})
    gap = 0.2 * results.economy.base.oil_revenue_slope
    assert results.sustainability.cut_for_horizon == pytest.approx(gap)


def test_an_early_dip_that_is_repaid_is_no_failure():
    price = {"2022": 100, "2023": 90, "2025": 90, "2026": 150}
    results = run("NGA", SHORT | {"oil.price": price, "economy.gdp_growth": 0.0})
    assert results.levels("debt").at[2024, "baseline"] > results.levels("debt").at[2022, "baseline"]
    assert "Unchanged policy lasts to 2030" in " ".join(results.findings)
