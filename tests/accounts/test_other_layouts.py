"""Made-up economies with quirks that were met in published SAMs, each read from its file."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from cgeopt.accounts.reader import read_sam
from cgeopt.accounts.roles.vocabulary import role_by_name, tax_by_name
from cgeopt.accounts.sam import Role
from cgeopt.accounts.standard.form import standard_form
from cgeopt.accounts.summary import macro_totals
from cgeopt.cli.sam import app
from cgeopt.errors import InputError
from tests.accounts.invariants import assert_standard
from tests.accounts.shapes import build, rough

LAYOUTS = {
    "government with staff, and taxes known only by their payments": rough(
        "commodity: g1 g2; activity: s1 s2; capital: K; labour: L; household: Household;"
        "government: Government; tax-activity: q1; tax-direct: q2; investment: Savings; world: RoW",
        "g1 > s1 80; g2 > s2 80; g1 g2 > RoW 20; s1 s2 > g1 g2 K L 19; s1 s2 > q1 5;"
        "K L > Household 42; Household > g1 g2 28; Household > q2 Savings 15; "
        "q1 q2 > Government 14;"
        "Government > g2 L Household 8; Government > Savings 2; Savings > g1 g2 10;"
        "RoW > g1 g2 18; RoW > Savings 4",
    ),
    "sectors that pay tax straight to government": rough(
        "labour: Workers; capital: Profits; household: Farmers Townsfolk; enterprise: Companies;"
        "government: Government; investment: Combined~capital; sector: Tea Mills Shops;"
        "world: World",
        "Workers > Farmers Townsfolk 45; Profits > Townsfolk Companies 45;"
        "Farmers Townsfolk > Tea Mills Shops 20; Farmers Townsfolk > Government Combined~capital 8;"
        "Companies > Townsfolk Government Combined~capital 15; Government > Shops Farmers 15;"
        "Government > Combined~capital 5; Combined~capital > Mills 35;"
        "Tea Mills Shops > Tea Mills Shops 10; Tea Mills Shops > Workers Profits 30;"
        "Tea Mills Shops > Government 4; Tea Mills Shops > World 10; World > Tea Mills 15",
    ),
    "regions that share no factor, and trade in two accounts": rough(
        "activity: North South; commodity: Food Goods; labour: North~labour South~labour;"
        "capital: North~capital South~capital; household: North~hh South~hh;"
        "government: fedgov stategov; investment: Savings; world: Imports Exports",
        "North South > Food Goods 20; North > North~labour North~capital 30;"
        "South > South~labour South~capital 30; Food Goods > North South 50;"
        "Food Goods > Imports 15; North~labour North~capital > North~hh 30;"
        "South~labour South~capital > South~hh 30; North~hh South~hh > Food Goods 20;"
        "North~hh South~hh > fedgov Savings 10; fedgov > stategov Goods 10; stategov > Goods 10;"
        "Savings > Goods 24; Imports > Exports 26; Imports > Savings 4; Exports > Food 26",
    ),
    "consumer baskets": rough(
        "sector: Farms Mills Shops Meals Homes; labour: Labour; capital: Capital;"
        "household: Poor Rich; government: Govt; investment: Investment; world: Abroad",
        "Farms Mills Shops > Farms Mills Shops 12; Farms Mills Shops > Labour Capital 25;"
        "Farms Mills Shops > Abroad 12; Meals Homes > Farms Mills Shops 18; Meals Homes > Govt 4;"
        "Labour Capital > Poor Rich 38; Poor Rich > Meals Homes 30; Poor Rich > Govt Investment 10;"
        "Govt > Shops 20; Govt > Poor Investment 4; Investment > Mills 26; Abroad > Farms Mills 17",
    ),
    "a regional household, and freight paid to a world pool": rough(
        "activity: a_1 a_2; commodity: m_1 m_2 d_1 d_2; labour: Labor; capital: Capital;"
        "tax-activity: tf_Labor; tax-import: tmm_World; tax-sales: tssd_1; enterprise: REGHOUS;"
        "household: PRIV; government: Govt; investment: CGDS;"
        "world: Import~margin Export~margin ww_World",
        "a_1 a_2 > m_1 m_2 5; a_1 a_2 > d_1 d_2 15; a_1 a_2 > Labor Capital 28;"
        "a_1 a_2 > tf_Labor 4; d_1 > a_1 100; d_2 > a_2 100; m_1 m_2 > ww_World 20;"
        "m_1 m_2 > tmm_World Import~margin 2; Import~margin > Export~margin 4;"
        "Export~margin > d_2 CGDS 2; Labor Capital > REGHOUS 56; tf_Labor > REGHOUS 8;"
        "tmm_World tssd_1 > REGHOUS 5; REGHOUS > PRIV 85; REGHOUS > Govt CGDS 22;"
        "PRIV > d_1 d_2 30; PRIV > m_1 m_2 tssd_1 8; Govt > d_2 20; CGDS > d_2 m_2 13;"
        "CGDS > tssd_1 1; ww_World > d_1 d_2 19; ww_World > CGDS 2",
    ),
    "export accounts taxed by government": rough(
        "labour: TRAV; capital: CAP; household: Menages; government: Etat; world: RdM;"
        "activity: B1 B2; commodity: Ble Drap Vente1 Vente2; investment: Epargne",
        "TRAV CAP > Menages 60; Menages > Ble Drap 45; Menages > Etat Epargne 15;"
        "Etat > Drap Epargne 12; Epargne > Drap 30; B1 B2 > Ble Drap 20; B1 B2 > TRAV CAP 30;"
        "Ble > B1 80; Drap > B2 80; Ble Drap > RdM 22; RdM > Vente1 Vente2 21; RdM > Epargne 2;"
        "Vente1 > B1 20; Vente2 > B2 20; Vente1 Vente2 > Etat 1",
    ),
    "rentiers who earn no wages": rough(
        "labour: LD; capital: KD; household: Hands Owners; enterprise: Firms; government: Govt;"
        "sector: Tea Mills; investment: Saving; world: World",
        "Tea Mills > Tea Mills LD KD 20; Tea Mills > World Govt 8; LD > Hands 40;"
        "KD > Owners Firms 20; Firms > Owners Saving 10; Hands Owners > Tea Mills 16;"
        "Owners > Saving 4; Govt > Mills 16; Saving > Mills 18; World > Tea 14; World > Saving 2",
    ),
    "a pool of transfers named like a tariff, and freight sold abroad": rough(
        "sector: Tea Mills; labour: lab; capital: cap; household: hhd; enterprise: corp trf;"
        "government: gov; investment: s-i; margin: trmg; world: row",
        "Tea Mills > Tea Mills lab cap 20; Tea Mills > row gov 8; lab > hhd 40; cap > hhd corp 20;"
        "corp > hhd s-i trf 7; hhd > Tea Mills 28; hhd > trf s-i 5; gov > Mills 14; gov > trf 3;"
        "trf > hhd corp gov row 4; s-i > Mills 14; row > Tea 16; row > trmg 2; trmg > Mills 2",
    ),
    "a region with two outside worlds, whose households draw on saving": rough(
        "sector: Tea Mills Shops; labour: LAB; capital: CAP; household: HH1 HH2; government: GOV;"
        "investment: INV; world: X1 X2",
        "Tea Mills Shops > Tea Mills Shops 14; Tea Mills Shops > LAB CAP X2 30;"
        "Tea Mills Shops > X1 GOV 12; Tea Mills Shops > INV 1; LAB > HH1 HH2 40; LAB > GOV 10;"
        "CAP > HH1 HH2 15; CAP > INV 60; HH1 HH2 > Tea Mills Shops 20; HH1 HH2 > GOV 6;"
        "GOV > Shops 40; GOV > INV HH1 8; INV > Mills HH1 HH2 25; INV > X1 X2 4;"
        "X1 > Tea Mills 9; X1 > INV 22; X2 > Tea Mills Shops 31; X2 > HH1 1",
    ),
    "capital accounts that lend to each other": rough(
        "sector: Output; labour: Wages; capital: Profits; household: Households; government: Govt;"
        "investment: Households~capital Govt~capital; world: World",
        "Output > Output Wages Profits 50; Output > World Govt 12; Wages Profits > Households 50;"
        "Households > Output 65; Households > Govt Households~capital 17; Govt > Output 22;"
        "Govt > Govt~capital 6; Households~capital > Govt~capital 4; World > Output 12;"
        "Households~capital Govt~capital > Output 11",
    ),
    "a tariff, and a sales tax on imports that their users pay": rough(
        "activity: a_1 a_2; commodity: m_1 d_1 d_2; labour: Labor; capital: Capital;"
        "tax-import: Import~tariff; tax-sales: Tax~on~imports; household: hh; government: Govt;"
        "investment: Saving; world: World",
        "a_1 a_2 > m_1 d_1 d_2 10; a_1 a_2 > Labor Capital 30; a_1 a_2 hh > Tax~on~imports 1;"
        "d_1 > a_1 90; d_2 > a_2 90; m_1 > World 30; m_1 > Import~tariff 3; Labor Capital > hh 60;"
        "Import~tariff Tax~on~imports > Govt 3; hh > m_1 d_1 d_2 30; hh > Govt Saving 14;"
        "Govt Saving > d_2 18; World > d_1 30",
    ),
    "customs and excise by one letter, and a line of the budget": rough(
        "activity: a1 a2; commodity: c1 c2; labour: lab; capital: cap; household: hhd;"
        "government: gov q7; tax-sales: stax xtax; tax-import: ctax; tax-export: etax;"
        "investment: s-i; world: row",
        "a1 a2 > c1 c2 lab cap 25; c1 > a1 100; c2 > a2 100; c1 c2 > row 15; lab cap > hhd 50;"
        "c1 c2 > stax xtax ctax etax 2; stax xtax ctax etax > gov 4; hhd > c1 c2 40;"
        "hhd > gov s-i 10; gov > c2 q7 s-i 8; q7 > c1 8; s-i > c2 18; row > c1 c2 15",
    ),
}
MACRO = build(
    "activity: act; commodity: com; labour: factors; enterprise: firms; household: households;"
    "government: gov; investment: s-i; world: row",
    "act > com 80; act > factors 100; com > act 180; com > row 30; factors > households 60;"
    "factors > firms 40; firms > households 20; firms > s-i 14; firms > com 6; households > com 60;"
    "households > gov 20; gov > com 20; s-i > com 19; row > com 25; row > s-i 5",
)


def saved(sam, tmp_path, **options):
    sam.matrix.to_csv(tmp_path / "sam.csv", **options)
    return tmp_path / "sam.csv"


def roles(sam):
    return [account.role for account in sam.accounts.values()]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_roles_and_standard_form(layout, tmp_path):
    sam = read_sam(saved(LAYOUTS[layout], tmp_path))
    assert roles(sam) == roles(LAYOUTS[layout])
    standard = standard_form(sam)
    assert_standard(standard)
    assert not standard.named(Role.STOCKS)


def test_an_activity_whose_value_added_was_rounded_away(tmp_path):
    made = rough(
        "activity: afarm amill ashop; commodity: cfarm cmill cshop; margin: trc; labour: flab;"
        "capital: fcap; household: hhd; government: gov; investment: s-i; world: row",
        "afarm ashop > cfarm cshop 20; afarm ashop > flab fcap 30; amill > cfarm 2; "
        "ashop > cmill 3;"
        "cfarm > afarm 100; cshop > ashop 100; cmill > amill 2; cfarm cmill > trc 1; trc > cshop 2;"
        "cfarm cshop > row 10; flab fcap > hhd 60; hhd > cfarm cshop 40; hhd > gov s-i 20;"
        "gov s-i > cshop 20; row > cfarm 20",
    )
    assert roles(read_sam(saved(made, tmp_path))) == roles(made)


def test_one_factor_is_split_and_firms_buy_for_households(tmp_path):
    standard = standard_form(read_sam(saved(MACRO, tmp_path)))
    assert_standard(standard)
    assert standard.matrix.loc[["factors", "factors-capital"], "act"].tolist() == [60, 40]
    assert macro_totals(standard)["household_consumption"] == pytest.approx(66)
    assert any("40% of the only factor" in note for note in standard.notes)


@pytest.mark.parametrize("header", [list("ABCDEFGH"), list("12345678")])
def test_columns_with_codes_pair_with_named_rows_if_that_balances(header, tmp_path):
    sam = read_sam(saved(MACRO, tmp_path, header=header))
    assert sam.matrix.equals(MACRO.matrix)
    assert "paired in order" in sam.notes[0]
    MACRO.matrix.iloc[::-1].to_csv(tmp_path / "other.csv", header=header)
    with pytest.raises(InputError, match="no SAM was found"):
        read_sam(tmp_path / "other.csv")


def test_three_levels_of_names(tmp_path):
    names = [
        "Make,x,1",
        "Sell,x,1",
        "Pay,y,1",
        "Pay,y,2",
        "Pay,z,2",
        "End,z,2",
        "End,w,w",
        "End,v,1",
    ]
    levels = zip(*(name.split(",") for name in names), strict=True)
    lines = [",,," + ",".join(level) for level in levels]
    lines += [
        f"{n},{','.join(map(str, r))}" for n, r in zip(names, MACRO.matrix.values, strict=True)
    ]
    (tmp_path / "sam.csv").write_text("\n".join(lines))
    sam = read_sam(tmp_path / "sam.csv")
    assert list(sam.accounts)[:3] == ["Make.x.1", "Sell.x.1", "Pay.y.1"]
    assert np.array_equal(sam.matrix, MACRO.matrix)


def test_a_list_whose_notes_hold_semicolons(tmp_path):
    cells = MACRO.matrix.stack().loc[lambda value: value != 0]
    lines = [
        f"{row},{column},{value},estimated; see text" for (row, column), value in cells.items()
    ]
    (tmp_path / "sam.csv").write_text("\n".join(["row,col,value,note", *lines]))
    assert read_sam(tmp_path / "sam.csv").matrix.loc["factors", "act"] == 100


def test_full_width_digits_and_commas(tmp_path):
    wide = str.maketrans("0123456789,.", "０１２３４５６７８９，．")
    (tmp_path / "sam.csv").write_text(MACRO.matrix.to_csv().translate(wide), encoding="utf-8")
    assert read_sam(tmp_path / "sam.csv").matrix.equals(MACRO.matrix)


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("gb18030", "活动 商品 劳动 企业 居民 政府 投资储蓄 国外"),
        ("cp950", "活動 商品 勞動 企業 家庭 政府 投資 國外"),
        ("cp932", "活動 商品 労働 企業 家計 政府 投資 海外"),
        ("cp949", "산업 상품 노동 기업 가계 정부 투자 해외"),
        ("cp1254", "Sanayi Ürünler İşgücü Şirketler Hanehalkı Devlet Yatırım Dünya"),
    ],
)
def test_names_in_other_code_pages(code_page, names, tmp_path):
    renamed = dict(zip(MACRO.accounts, names.split(), strict=True))
    matrix = MACRO.matrix.rename(index=renamed, columns=renamed)
    matrix.to_csv(tmp_path / "sam.csv", encoding=code_page)
    sam = read_sam(tmp_path / "sam.csv")
    assert list(sam.accounts) == names.split()
    assert roles(sam) == roles(MACRO)
    assert not any(account.doubt for account in sam.accounts.values())
    assert f"read as {code_page}" in sam.notes[0]


def test_names_that_mislead():
    for name in ("GoV", "Ministry of Finance", "Treasury", "State budget"):
        assert role_by_name(name) == Role.GOVERNMENT
    assert role_by_name("Non-labour income") == Role.CAPITAL
    taxes = [tax_by_name(name) for name in ("imp-act", "imp-dir", "tax-imp", "Excise duties")]
    assert tax_by_name("Taxes on production and imports") == "tax-activity"
    assert taxes == ["tax-activity", "tax-direct", "tax-import", "tax-sales"]


def test_check_refuses_what_the_model_would(tmp_path):
    closed = build(
        "sector: farms; labour: labour; capital: capital; household: households; "
        "investment: saving",
        "farms > labour capital 50; labour capital > households 50; households > farms 80;"
        "households > saving 20; saving > farms 20",
    )
    result = CliRunner().invoke(app, ["check", str(saved(closed, tmp_path)), "--json"])
    assert isinstance(result.exception, InputError)
    assert "there is no trade" in json.loads(result.stdout)["error"]


def test_an_outlet_of_saving_beside_stocks_is_investment(tmp_path):
    made = rough(
        "sector: Tea Mills; labour: lab; capital: cap; household: hhd; government: gov;"
        "investment: s-i q1; stocks: dstk; world: row",
        "Tea Mills > Tea Mills lab cap row 20; lab cap > hhd 40; hhd > Tea Mills gov s-i 20;"
        "gov > Mills 20; s-i > Mills q1 9; s-i > dstk 2; q1 > Mills 9; dstk > Tea 2; row > Tea 40",
    )
    assert roles(read_sam(saved(made, tmp_path))) == roles(made)


def test_a_list_whose_names_repeat_under_groups(tmp_path):
    names = ["J,all", "I,all", "L,all", "AG,firms", "AG,hh", "AG,gov", "OTH,inv", "AG,row"]
    cells = MACRO.matrix.set_axis(names).set_axis(names, axis=1).stack()
    lines = [f"{row},{column},{value}" for (row, column), value in cells.items() if value]
    (tmp_path / "sam.csv").write_text("\n".join(lines))
    order = [name.replace(",", ".") for name in names]
    assert np.array_equal(read_sam(tmp_path / "sam.csv").matrix.loc[order, order], MACRO.matrix)


def test_a_transposition_that_no_name_confirms_is_in_doubt(tmp_path):
    names = [f"n{number}" for number in range(len(MACRO.accounts))]
    MACRO.matrix.T.set_axis(names).set_axis(names, axis=1).to_csv(tmp_path / "sam.csv")
    sam = read_sam(tmp_path / "sam.csv")
    assert np.array_equal(sam.matrix, MACRO.matrix)
    assert all(account.doubt for account in sam.accounts.values())
