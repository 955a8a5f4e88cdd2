"""`init` finds the blocks of input-output tables, and of supply and use tables."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cgeopt
from cgeopt.accounts.building.from_io import sam_from_io
from cgeopt.accounts.building.io_draft import sam_in_place_of
from cgeopt.accounts.reading.other_tables import InputOutputError
from cgeopt.accounts.sam import FACTORS, Role
from cgeopt.errors import InputError
from tests.accounts.supply_use import with_subsidies, write_tables

FLOWS = """\
,I1,I2,I3,HFCE,GGFC,GFCF,EXPO,IMPO
I1,5,20,0,25,0,0,10,-10
I2,10,40,20,60,10,45,45,-60
I3,5,20,10,45,30,5,20,-5
"""
ONE_ROW = FLOWS + "Value added,30,90,100\nOutput,50,170,130\n"
COEFFICIENTS = (
    FLOWS
    + "Wages,10,50,60\nSurplus,20,40,40\nOutput,50,170,130\n\nCoefficients\n,I1,I2,I3\n"
    + "I1,0.1,0.118,0\nI2,0.2,0.235,0.154\nI3,0.1,0.118,0.077\nWages,0.2,0.294,0.462\n"
)


def gdp(sam):
    return sam.matrix.loc[sam.named(*FACTORS, Role.TAX_ACTIVITY, Role.TAX_SALES)].sum().sum()


def drafted(table, folder):
    if isinstance(table, str):
        (folder / "io.csv").write_text(table)
        table = folder / "io.csv"
    return sam_in_place_of(InputOutputError("no SAM"), table, folder, None)


def test_init_writes_a_mapping_and_then_obeys_it(tmp_path):
    (table := tmp_path / "io.csv").write_text(ONE_ROW)
    first = cgeopt.init(tmp_path / "p", table)
    assert gdp(first.sam) == pytest.approx(220)
    assert "assumed to be 45%" in " ".join(first.sam.notes)
    mapping = tmp_path / "p" / "mapping.toml"
    mapping.write_text(mapping.read_text().replace("0.45", "0.6"))
    first.study.unlink()
    assert cgeopt.init(tmp_path / "p", table).sam.matrix.loc["labour"].sum() == pytest.approx(132)


def test_a_table_of_coefficients_below_is_passed_over(tmp_path):
    sam = drafted(COEFFICIENTS, tmp_path)
    assert (gdp(sam), sam.matrix.loc["labour"].sum()) == pytest.approx((220, 120))


def test_a_line_that_only_the_sums_ask_for_is_a_caution(tmp_path):
    sam = drafted(COEFFICIENTS.replace("Surplus", "Zzz"), tmp_path)
    assert gdp(sam) == pytest.approx(220)
    assert "'Zzz'" in next(note for note in sam.notes if note.key == "warning.io_guess")


def test_a_mapping_that_fails_is_left_to_be_corrected(tmp_path):
    with pytest.raises(InputError, match=r"(?s)columns\.government.*Correct the mapping"):
        drafted(ONE_ROW.replace("GGFC", "Zzz"), tmp_path)
    assert "government = []" in (tmp_path / "mapping.toml").read_text()


def test_a_sam_with_a_mistake_does_not_pass_for_such_a_table(tmp_path):
    table = ONE_ROW.replace("IMPO\n", "IMPO,Value added\n").replace("Output,50,170,130", "HFCE")
    (tmp_path / "sam.csv").write_text(table)
    with pytest.raises(InputError, match="does not balance"):
        sam_in_place_of(InputError("does not balance"), tmp_path / "sam.csv", tmp_path, None)


@given(st.integers(0, 10**6), st.sampled_from(["column", "negative", "row"]), st.booleans())
def test_any_layout_of_a_rounded_table_keeps_its_totals(tmp_path_factory, seed, imports_as, totals):
    random = np.random.default_rng(seed)
    size = int(random.integers(3, 9))
    flows, final = random.uniform(0, 40, (size, size)), random.uniform(100, 400, (size, 4))
    imports = random.uniform(10, 60, size)
    output = flows.sum(axis=1) + final.sum(axis=1) - imports
    added = output - flows.sum(axis=0)
    wages = added * random.uniform(0.2, 0.7, size)
    uses = dict(zip(["Households", "Government", "Investment", "Exports"], final.T, strict=True))
    uses = {name: uses[name] for name in random.permutation(list(uses))}
    costs = {"Wages": wages, "Operating surplus": added - wages}
    if totals:
        uses = {"Subtotal": flows.sum(axis=1), **uses, "All final": final.sum(axis=1)}
        costs = {"Inputs": flows.sum(axis=0), "Value added": added, **costs}
    costs |= {"Output": output, "Jobs": random.uniform(0, 900, size)}
    if imports_as == "row":
        costs["Imports"] = imports
    else:
        uses["Imports"] = imports if imports_as == "column" else -imports
    names = [f"Government trade {letter}" for letter in "abcdefghi"[:size]]
    body = np.column_stack([flows, *uses.values()]).round()
    rows = [["A title"], ["", "", *names, *uses]]
    rows += [[n + 1, names[n], *body[n]] for n in range(size)]
    rows += [["", name, *values.round()] for name, values in costs.items()]
    folder = tmp_path_factory.mktemp("io")
    with (folder / "t.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    sam = drafted(folder / "t.csv", folder)
    assert len(sam.named(Role.ACTIVITY)) == size
    found = gdp(sam), sam.matrix.loc["labour"].sum(), sam.matrix.loc["world"].sum()
    assert found == pytest.approx((added.sum(), wages.sum(), imports.sum()), abs=size)
    assert not [note for note in sam.notes if note.key == "warning.io_guess"]


def test_supply_and_use_tables_keep_taxes_margins_and_who_makes_what(tmp_path):
    supply = [
        ["", "Farms", "Shops", "Total output", "Imports", "Trade margins", "Taxes on products"],
        ["food", 90, 10, 100, 20, 15, 5],
        ["fuel", 0, 0, 0, 30, 5, 10],
        ["trade", 0, 70, 70, 0, -20, 0],
    ]
    use = [
        ["", "Farms", "Shops", "Households", "Government", "Investment", "Exports"],
        ["food", 10, 5, 70, 5, 10, 40],
        ["fuel", 20, 10, 15, 0, 0, 0],
        ["trade", 5, 5, 10, 20, 10, 0],
        ["Wages", 25, 40],
        ["Operating surplus", 30, 20],
    ]
    write_tables(tmp_path / "sut.xlsx", supply, use)
    sam = drafted(tmp_path / "sut.xlsx", tmp_path)
    cells = sam.matrix
    assert gdp(sam) == pytest.approx(95 + 25 + 20 + 40 - 50)
    assert (cells.loc["a-Shops", "c-food"], cells.loc["c-trade", "margins"]) == (10, 20)
    assert np.allclose(cells.sum(axis=0), cells.sum(axis=1))
    assert not sam.named(Role.STOCKS)
    text = (mapping := tmp_path / "mapping.toml").read_text()
    mapping.write_text(text.replace('taxes = "Taxes on products"', ""))
    with pytest.raises(InputError, match="supply and use differ"):
        sam_from_io(tmp_path / "sut.xlsx", mapping)


@pytest.mark.parametrize(
    ("file", "sectors", "printed"),
    [
        ("sams/harder/germany_io.csv", 6, 2117 + 257),
        ("sams/harder/chile_io.xlsx", 12, 84.937e6 + 1.5198e6 + 0.3217e6),
        ("sams/harder/south_africa_supply_use.xlsx", 124, 5.6137e6),
        ("iran/cbi_io_1395_89x89.csv", 89, 14_645_483_815),
    ],
)
def test_published_tables_give_the_gdp_that_they_print(shared, tmp_path, file, sectors, printed):
    sam = drafted(shared / "data" / file, tmp_path)
    assert len(sam.named(Role.ACTIVITY)) == sectors
    assert gdp(sam) == pytest.approx(printed, rel=1e-3)


def test_an_oecd_table_that_is_a_little_out_gets_a_mapping(shared, tmp_path):
    project = cgeopt.init(tmp_path, shared / "data/sams/harder/belgium_io.csv")
    assert len(project.sam.named(Role.ACTIVITY)) > 45
    assert (tmp_path / "mapping.toml").exists()


def with_taxes(*rows):
    """Taxes less subsidies on products are 2, 4 and 6 on inputs, and 9 on households' purchases."""
    return FLOWS + "\n".join(rows) + "\nWages,10,50,60\nSurplus,18,36,34\nOutput,50,170,130\n"


NET = "Taxes less subsidies on products,2,4,6,9"
GROSS = "Taxes on products,3,6,6,14"
TAX_ROWS = {
    "negative": (GROSS, "Subsidies on products,-1,-2,0,-5"),
    "positive": (GROSS, "Subsidies on products,1,2,0,5"),
    "before their net sum": (GROSS, "Less: subsidies on products,1,2,0,5", NET),
    "after their net sum": (NET, GROSS, "Subsidies on products,1,2,0,5"),
    "too small to upset the sums": (
        "Taxes on products,2.1,4,6,14",
        "Subsidies on products,0.1,0,0,5",
    ),
    "to households alone": ("Taxes on products,2,4,6,14", "Subsidies on products,,,,5"),
    "VAT on households alone": ("VAT,,,,7", "Other taxes on products,2,4,6,2"),
    "VAT under its sum": (NET, "VAT,,,,7", "Excise duties,2,4,6,2"),
    "net, in German": ("Gütersteuern abzüglich Gütersubventionen,2,4,6,9",),
}


@pytest.mark.parametrize("rows", TAX_ROWS.values(), ids=TAX_ROWS)
def test_taxes_and_subsidies_on_products_are_netted_however_they_are_printed(rows, tmp_path):
    (plain := tmp_path / "plain").mkdir()
    sam, expected = drafted(with_taxes(*rows), tmp_path), drafted(with_taxes(NET), plain)
    assert gdp(sam) == pytest.approx(120 + 88 + 12 + 9)
    assert sam.matrix.to_numpy() == pytest.approx(expected.matrix.to_numpy())


def test_subsidies_on_products_are_no_part_of_value_added(tmp_path):
    rows = f"{GROSS}\nSubsidies on products,1,2,0,5\nValue added,28,86,94\nOutput,50,170,130\n"
    sam = drafted(FLOWS + rows, tmp_path)
    assert (gdp(sam), sam.matrix.loc[sam.named(*FACTORS)].sum().sum()) == pytest.approx((229, 208))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_supply_tables_subsidies_are_subtracted_with_either_sign(sign, tmp_path):
    with_subsidies(tmp_path / "tables.xlsx", "Taxes on products", "Subsidies on products", sign)
    assert gdp(drafted(tmp_path / "tables.xlsx", tmp_path)) == pytest.approx(180 + 35 - 5)
