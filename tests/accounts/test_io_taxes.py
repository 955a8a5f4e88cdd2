"""Taxes and subsidies in an input-output table give the right GDP, or a caution that names them."""

import pytest

from cgeopt.accounts.building.io_draft import sam_in_place_of
from cgeopt.accounts.reading.other_tables import InputOutputError
from cgeopt.accounts.sam import FACTORS, Role
from cgeopt.messages import is_warning
from tests.accounts.supply_use import with_subsidies

FLOWS = """\
,Agri,Oil,Serv,Households,Government,Fixed capital formation,Changes in inventories,Exports,Imports
Agri,12,3,25,90,0,4,2,14,-30
Oil,8,10,22,30,0,0,1,139,-10
Serv,20,17,53,110,70,96,0,24,-40
"""
# Industries pay net taxes of 3, -2 and 5 in every table, and final users pay 18.
EARNED = "Compensation of employees,30,20,130\nGross operating surplus,47,152,115\n"
OUTPUT = "Output,120,200,350\n"
AT_BASIC_PRICES = 230 + 70 + 100 + 3 + 177 - 80
GDP = AT_BASIC_PRICES + 18
NET = "Taxes less subsidies on products,3,-2,5,12,1,3,0,2"
GROSS = "Taxes on products,4,1,7,20,1,3,0,2"
INDUSTRIES = "Other taxes on products,3,-2,5"
HIGH = "Taxes on products,3,-2,5,20,1,3,0,2"  # by 8 for households
TOTAL = "Total at purchasers' prices,43,28,105,242,71,103,3,179"


def table(*rows, earned=EARNED, after=""):
    return FLOWS + "\n".join(rows) + "\n" + earned + OUTPUT + after


def read(text, folder):
    (folder / "io.csv").write_text(text, encoding="utf-8")
    return sam_in_place_of(InputOutputError("no SAM"), folder / "io.csv", folder, None)


def gdp(sam):
    cells, goods = sam.matrix, sam.named(Role.COMMODITY)
    income = cells.loc[sam.named(*FACTORS, Role.TAX_ACTIVITY, Role.TAX_SALES)].sum().sum()
    users = sam.named(Role.HOUSEHOLD, Role.GOVERNMENT, Role.INVESTMENT, Role.STOCKS, Role.WORLD)
    spending = cells.loc[goods, users].sum().sum() - cells.loc["world", goods].sum()
    assert income == pytest.approx(spending)
    return income


def cautions(sam):
    return {note.key.removeprefix("warning."): note for note in sam.notes if is_warning(note)}


SUBSIDIES = [
    "Subsidies",
    "Less: Subsidies",
    "Product subsidies",
    "Subsidy on product",
    "Commodity subsidies",
    "Fuel subsidies",
    "Import subsidies",
    "Subsidies on intermediate and final products",
    "Субсидии на продукты",
    "Subventions",
    "یارانه سوخت",
    "D.31",
]
VAT = [
    "Value added tax",
    "Value-added taxes (VAT)",
    "Tax on value added",
    "Impuesto sobre el valor añadido",
    "Impuesto al valor agregado",
    "Imposto sobre o valor acrescentado",
    "Taxe sur la valeur ajoutée",
    "TVA",
    "Mehrwertsteuer",
    "Налог на добавленную стоимость",
    "НДС",
    "مالیات بر ارزش افزوده",
    "مالیات و عوارض ارزش‌افزوده",
    "Excises",
]
CLEAR = {
    **{name: table(GROSS, f"{name},1,3,2,8") for name in SUBSIDIES},
    **{f"{name}, negative": table(GROSS, f"{name},-1,-3,-2,-8") for name in SUBSIDIES},
    **{f"{name}, to households": table(HIGH, f"{name},,,,8") for name in SUBSIDIES},
    **{name: table(f"{name},0,0,0,15,0,3", INDUSTRIES) for name in VAT},
    "on production and imports": table(
        "Taxes on production and imports,4,1,7,20,1,3,0,2", "Less: Subsidies,1,3,2,8"
    ),
    "on intermediate and final products": table(NET.replace("on ", "on intermediate and final ")),
    "under the wages": table(earned=f"{EARNED}{GROSS}\nSubsidies,1,3,2,8\n"),
    "beside all value added": table(GROSS, "Subsidies,1,3,2,8", earned="Value added,77,172,245\n"),
    "subsidies less taxes": table("Subsidies less taxes on products,-3,2,-5,-12,-1,-3,0,-2"),
    "a sign that the industries reverse": table("Net taxes,-3,2,-5,-12,-1,-3,0,-2"),
    "a sign that the total reverses": table(HIGH, "Fuel tax given back,,,,8", TOTAL),
    "a sign that the total bears out": table(HIGH, "Net subsidies,,,,8", TOTAL),
    "a place that the total bears out": table(NET.replace("products", "production"), TOTAL),
    "a total at basic prices": table(NET, "Total,40,30,100,230,70,100,3,177"),
    "stocks that fall": table("Taxes,3,-2,5,20,1,3,-1,2", "Subsidies,,,,8,0,0,-1"),
    "equal in the industries": table("VAT,1.5,-1,2.5,15", "Excise duties,1.5,-1,2.5,3"),
    "parts and their sum": table("Value added tax,,,,15,0,3", INDUSTRIES, "Taxes,3,-2,5,15,0,3"),
    "a sum for the industries only": table(NET, "Total taxes,3,-2,5"),
    "a part alone": table(NET, "of which: VAT,,,,7"),
    "emissions": table(NET, after="CO2,5,80,9,40\n"),
}


@pytest.mark.parametrize("text", CLEAR.values(), ids=CLEAR)
def test_a_clear_table_gives_its_gdp_with_no_caution(text, tmp_path):
    sam = read(text, tmp_path)
    assert (gdp(sam), cautions(sam)) == (pytest.approx(GDP), {})
    assert sam.matrix.loc["sales-tax"].sum() == pytest.approx(18)


UNCLEAR = {
    "Zzz": (table(INDUSTRIES, "Zzz,,,,18"), "io_unused", AT_BASIC_PRICES),
    "VAT": (table(INDUSTRIES, after="VAT,,,,18\n"), "io_unused", AT_BASIC_PRICES),
    "Wages": (table(NET, earned="Wages,30,20,130,6\nSurplus,47,152,115\n"), "io_unused", GDP),
    "Net subsidies": (table(HIGH, "Net subsidies,,,,8"), "io_sign", GDP),
    "VAT refunds": (table(HIGH, "VAT refunds,,,,8"), "io_sign", GDP),
    "Subsidies": (table(HIGH, "Subsidies,,,,10,-2"), "io_sign", GDP),
    "Support": (table(GROSS, "Support,1,3,2,8"), "io_guess", GDP),
    "Taxes on production": (table("Taxes on production,3,-2,5,18"), "io_on_products", GDP),
    "Total at purchasers' prices": (table(INDUSTRIES, TOTAL), "io_total", AT_BASIC_PRICES),
}


@pytest.mark.parametrize("name", UNCLEAR)
def test_an_unclear_row_gets_a_caution_with_its_name_and_a_key(name, tmp_path):
    text, kind, expected = UNCLEAR[name]
    sam = read(text, tmp_path)
    assert (gdp(sam), list(cautions(sam))) == (pytest.approx(expected), [kind])
    assert f"'{name}'" in cautions(sam)[kind]
    assert "'rows.product_" in cautions(sam)[kind]


def test_a_sign_reversed_in_place_of_an_unknown_row_is_a_caution(tmp_path):
    small = ("Net taxes,0.1,0.1,0.1,18", "Taxes,0.2,0.2,0.2,26", "Support,0.1,0.1,0.1,8")
    sam = read(table(*small, earned="Value added,79.9,169.9,249.9\n"), tmp_path)
    assert "'Net taxes'" in cautions(sam)["io_sign"]


def test_an_unread_row_is_a_caution_until_the_mapping_places_it(tmp_path):
    text, mapping = UNCLEAR["Zzz"][0], tmp_path / "mapping.toml"
    read(text, tmp_path)
    assert "18 in all" in cautions(read(text, tmp_path))["io_unused"]
    old = '"Other taxes on products"'
    mapping.write_text(mapping.read_text().replace(old, f'[{old}, "Zzz"]'))
    sam = read(text, tmp_path)
    assert (gdp(sam), cautions(sam)) == (pytest.approx(GDP), {})


def test_a_guessed_sign_stays_in_doubt_when_the_mapping_is_used_again(tmp_path):
    read(text := UNCLEAR["Net subsidies"][0], tmp_path)
    assert "Net subsidies" in read(text, tmp_path).accounts["sales-tax"].doubt


def test_a_mapping_that_drops_final_users_subsidies_gets_a_caution(tmp_path):
    read(text := CLEAR["Subsidies"], tmp_path)
    mapping = tmp_path / "mapping.toml"
    mapping.write_text(mapping.read_text().replace("\nproduct_subsidies =", "\nsubsidies ="))
    assert "'Subsidies' has figures" in cautions(read(text, tmp_path))["io_unused"]


@pytest.mark.parametrize("name", ["Субсидии на продукты", "Net subsidies", "Tax given back"])
@pytest.mark.parametrize("sign", [1, -1])
def test_supply_and_use_settle_the_sign_of_a_column(name, sign, tmp_path):
    file = with_subsidies(tmp_path / "tables.xlsx", "Value added tax", name, sign)
    sam = sam_in_place_of(InputOutputError("no SAM"), file, tmp_path, None)
    assert (gdp(sam), cautions(sam)) == (pytest.approx(140 + 30 + 40 + 50 - 50), {})


def test_two_sectors_that_add_up_alone_are_not_the_whole_of_a_rounded_table(tmp_path):
    text = """\
,a,b,c,d,Households,Government,Investment,Exports
a,10,20,5,7,400,30,70,100
b,20,10,6,8,250,10,40,300
c,5,6,10,20,120,50,350,80
d,7,8,20,10,280,260,20,40
Value added,600,600,601,599
"""
    assert gdp(read(text, tmp_path)) == pytest.approx(2400)
