"""Layouts that were once misread in silence, or that left a planner at a dead end."""

import json
from pathlib import Path

import pytest

from cgeopt import read_sam
from cgeopt.accounts.check import check_sam
from cgeopt.accounts.reading.other_tables import (
    InputOutputError,
    SeveralEconomiesError,
    SupplyUseError,
)
from cgeopt.accounts.sam import Role
from cgeopt.accounts.standard.form import standard_form
from cgeopt.accounts.summary import macro_totals
from cgeopt.errors import InputError
from tests.accounts.disguises import disguised
from tests.accounts.invariants import assert_standard

CASES = Path(__file__).with_name("cases")
TOTALS = ("gdp", "household_consumption", "government_consumption", "exports", "imports")
USUAL = (220, 130, 40, 70, 70)


def case(number):
    return next(CASES.glob(f"{number:02}_*"))


def totals(standard):
    return [macro_totals(standard)[key] for key in TOTALS]


def roles_of(text):
    return dict(pair.split(":") for pair in text.split())


def control():
    return case(0).read_text(encoding="utf-8").splitlines()


def save(path, lines):
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


@pytest.mark.parametrize(
    ("number", "accounts", "expected", "roles"),
    [
        (1, 12, (225, 140, 35, 75, 75), "north:world south:world bop:world crude:sector"),
        (2, 19, (220, 126, 44, 70, 70), "LABOUR:labour SAVING:investment RENT-NOC:resource"),
        (3, 13, USUAL, "s-p:investment"),
        (4, 14, (228, 138, 40, 70, 70), "xtax:tax-sales"),
        (6, 17, USUAL, "FAC.L:labour INS.HH:household IND.CRUDE:activity USE.INV:investment"),
        (7, 13, (215, 140, 35, 100, 75), "PRIV:household REGY:enterprise"),
        (8, 11, USUAL, "labour:labour"),
        (9, 11, USUAL, "a-crude:activity"),
        (10, 11, USUAL, "taxes:tax-direct"),
        (13, 12, (220, 130, 40, 82, 82), "c-visit:commodity"),
        (14, 15, (190, 70, 25, 105, 45), "Capital:capital NatRes:resource dtax:tax-direct"),
    ],
)
def test_small_cases(cli, number, accounts, expected, roles):
    outcome = cli("sam", "check", case(number), "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["accounts"]) == (0, accounts)
    assert [found["macro"][key] for key in TOTALS] == pytest.approx(expected)
    assert roles_of(roles).items() <= found["roles"].items()
    assert any("No wages" in caution for caution in found["cautions"]) == (number == 14)


def test_stages_become_one_activity_and_one_commodity_a_product():
    standard = standard_form(read_sam(case(2)))
    assert_standard(standard)
    assert standard.named(Role.ACTIVITY) == ["AC-CRUDE", "AC-GOODS"]
    assert len(standard.named(Role.COMMODITY)) == 2
    assert standard.matrix.loc[standard.named(Role.TAX_IMPORT)].to_numpy().sum() == pytest.approx(3)


@pytest.mark.parametrize("seed", range(40))
def test_a_disguised_sam_is_never_misread_in_silence(tmp_path, seed):
    sam, cells, disguises = disguised(seed, **({} if seed < 16 else {"names": False}))
    cells.to_csv(tmp_path / "sam.csv")
    found = check_sam(tmp_path / "sam.csv")
    right = not found.fault and totals(found.standard) == pytest.approx(totals(standard_form(sam)))
    # With its names a SAM must be read rightly. With none, it may be marked or refused.
    assert right or ("names" in disguises and (found.fault or found.cautions))


def test_a_check_row_under_any_name_is_no_account():
    found = check_sam(case(15))
    assert (len(found.saved.accounts), found.largest_gap[1]) == (11, pytest.approx(0.2))


def test_one_account_for_all_value_added_is_split_by_a_stated_share(cli):
    refused = cli("sam", "check", case(5))
    assert refused.status == 2 and "--wage-share" in refused.err
    assert "Accounts sheet" not in refused.err
    cells = read_sam(case(5), wage_share=0.4).matrix
    assert list(cells.loc[["gva", "gva-capital"], "a-goods"]) == pytest.approx([56, 84])
    assert cli("sam", "check", case(5), "--wage-share", 0.4).status == 0
    for path, share, said in ((case(5), 40, "between 0 and 1"), (case(0), 0.4, "leave it out")):
        with pytest.raises(InputError, match=said):
            read_sam(path, wage_share=share)


@pytest.mark.parametrize("fault", ["one factor", "unbalanced", "no flow"])
def test_init_writes_what_the_model_cannot_use_yet(cli, tmp_path, fault):
    lines = {
        "one factor": case(5).read_text(encoding="utf-8").splitlines(),
        "unbalanced": [line.replace("130", "150") for line in control()],
        "no flow": [",v,w,x,y", "v,,1,,", "w,,,1,", "x,,,,1", "y,1,,,"],
    }[fault]
    outcome = cli("init", "mine", "--sam", save(tmp_path / "given.csv", lines))
    assert outcome.status == 0 and "cannot use this SAM yet" in outcome.err
    assert len(read_sam("mine/sam.xlsx", balanced=False).accounts) == len(lines) - 1
    assert cli("run", "mine").status == 2


def test_a_mistyped_cell_does_not_cost_the_study_its_oil_activities(cli, tmp_path):
    lines = [
        ",farms,oil,labour,capital,households,government,investment,world",
        "farms,10,5,,,70,15,25,5",
        "oil,10,,,,5,,,45",
        "labour,55,5,,,,,,",
        "capital,15,50,,,,,,",
        "households,,,60,35,,,,",
        "government,,,,30,10,,,",
        "investment,,,,,10,25,,",
        "world,40,,,,,,10,",
    ]
    cli("init", "right", "--sam", save(tmp_path / "a.csv", lines), "--rent-share", 0)
    lines[1] = lines[1].replace("70", "79")
    assert "likely cause" in cli("init", "wrong", "--sam", save(tmp_path / "a.csv", lines)).err
    right, wrong = (Path(name, "study.toml").read_text("utf-8") for name in ("right", "wrong"))
    assert wrong == right and 'activities = ["oil"]' in wrong
    assert read_sam("wrong/sam.xlsx", balanced=False).matrix.at["farms", "households"] == 79


def test_init_takes_the_sams_year_over_its_files_name(cli, tmp_path):
    sam = save(tmp_path / "saved in 2024.csv", control())
    assert cli("init", "mine", "--sam", sam, "--year", 2019).status == 0
    text = Path("mine/study.toml").read_text("utf-8")
    assert "base = 2019" in text and "last = 2049" in text and "taken from the name" not in text
    for wrong in (("--sam", sam, "--year", 19), ("--country", "NOR", "--year", 2019)):
        refused = cli("init", "other", *wrong)
        assert refused.status == 2 and "--year" in refused.err


def test_a_doubt_is_a_caution_until_its_role_is_given(cli, tmp_path):
    import cgeopt
    from cgeopt.api.project import study_on

    study, sam = study_on(case(3), None, {"years.last": 1})
    assert any("'s-p' as investment" in each for each in cgeopt.run(study, sam=sam).cautions)
    found = check_sam(case(3), accounts=save(tmp_path / "a.csv", ["account,role", "s-p,household"]))
    assert totals(found.standard)[1] == pytest.approx(142) and not found.cautions


def test_roles_that_are_given_are_tested_against_economics_too(tmp_path):
    wrong = save(tmp_path / "a.csv", ["account,role", "labour,capital"])
    assert "No wages" in check_sam(case(0), accounts=wrong).cautions[0]


def test_sams_that_differ_need_a_range(tmp_path):
    doubled = read_sam(case(0)).matrix.mul(2).to_csv().splitlines()
    path = save(tmp_path / "two.csv", [*control(), "", *doubled])
    with pytest.raises(SeveralEconomiesError, match=r"A1:L12 and A13:L25"):
        read_sam(path)
    assert read_sam(path, range="A13:L25").matrix.to_numpy().sum() == 2420
    with pytest.raises(InputError, match="not a range"):
        read_sam(path, range="A14")


def test_a_name_merged_over_two_levels_of_labels(tmp_path):
    header, *rows = control()
    lines = ["," * 12 + "world", "," + header.removesuffix("world")]
    lines += ["," + row for row in rows[:-1]] + [rows[-1].replace("world", "world,")]
    sam = read_sam(save(tmp_path / "merged.csv", lines))
    assert sam.matrix.equals(read_sam(case(0)).matrix)


def test_a_list_is_not_turned_against_its_header(tmp_path):
    cells = read_sam(case(0)).matrix.stack()
    lines = [f"{payer},{receiver},{x}" for (receiver, payer), x in cells[cells != 0].items()]
    with pytest.raises(InputError, match="swap the two headings"):
        read_sam(save(tmp_path / "list.csv", ["receiver,payer,value", *lines]))
    assert read_sam(save(tmp_path / "list.csv", ["a,b,value", *lines])).places.transposed


def test_several_economies_are_named(tmp_path):
    cells = read_sam(case(0)).matrix.stack()
    paid = [(*pair, x) for pair, x in cells[cells != 0].items()]
    by_column = [f"{land},{r},{p},{x}" for land in ("IRN", "IRQ") for r, p, x in paid]
    by_name = [f"{land}_{r},{land}_{p},{x}" for land in ("IRN", "IRQ") for r, p, x in paid]
    for lines in (["region,row,col,value", *by_column], ["row,col,value", *by_name]):
        with pytest.raises(SeveralEconomiesError, match=r"(?i)'IRN' and 'IRQ'"):
            read_sam(save(tmp_path / "world.csv", lines))


@pytest.mark.parametrize(
    ("file", "sheet", "roles", "expected"),
    [
        ("mexico.xlsx", None, "CAP--PEMEX:resource", {"gdp": 16.28e6, "stock_changes": 0}),
        ("pep_cri.xlsx", "SAM", "J.adm:activity I.adm:commodity", {TOTALS[2]: 5.36e6}),
        ("azerbaijan.csv", None, "REGY:enterprise PRIV:household otp:sector", {TOTALS[1]: 10240}),
        ("korea_carbon.csv", None, "CO2-a:tax-activity CO2-c:tax-activity", {}),
        ("burkina.xlsx", "MCS", "I.P64:commodity I.P120:commodity", {}),
    ],
)
def test_harder_published_sams(shared, file, sheet, roles, expected):
    found = check_sam(shared / "data/sams/harder" / file, sheet).as_dict()
    assert roles_of(roles).items() <= found["roles"].items() and not found["transposed"]
    assert {key: found["macro"][key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert any("Stock changes" in each for each in found["cautions"]) == (file == "burkina.xlsx")


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("chile_io.xlsx", InputOutputError),
        ("belgium_io.csv", InputOutputError),
        ("germany_io.csv", InputOutputError),
        ("south_africa_supply_use.xlsx", SupplyUseError),
    ],
)
def test_other_tables_are_called_by_their_names(shared, file, kind):
    with pytest.raises(kind):
        read_sam(shared / "data/sams/harder" / file)
