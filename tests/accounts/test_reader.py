import csv
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cgeopt.accounts.reader import read_sam
from cgeopt.accounts.sam import Role
from cgeopt.errors import InputError
from cgeopt.reporting.pages.sam_workbook import write_sam
from tests.accounts.generate import FEATURES, random_sam
from tests.tables.office import resave

SAM = random_sam(
    7, sectors=3, households=2, unit=100.0, **dict.fromkeys(FEATURES, True) | {"joined": False}
)
NAMES, CELLS = list(SAM.accounts), SAM.matrix.to_numpy()
PERSIAN = str.maketrans("0123456789.,", "۰۱۲۳۴۵۶۷۸۹٫٬")


def grid(cells=CELLS, names=NAMES, show=lambda x: x or ""):
    return [
        ["", *names],
        *([n, *map(show, row.tolist())] for n, row in zip(names, cells, strict=True)),
    ]


def with_totals(label="Total", other=None):
    rows = [[*row, sum(CELLS[i - 1]) if i else other or label] for i, row in enumerate(grid())]
    return [*rows, [label, *CELLS.sum(axis=0), CELLS.sum()]]


def with_checks():
    rows = [[*row, 0 if i else "Check"] for i, row in enumerate(with_totals())]
    return [*rows, ["Check", *[0] * len(NAMES)], [], ["GDP", 123], ["Source: our own"]]


def with_subtotal():
    rows = grid()
    rows.insert(4, ["Total activities", *CELLS[:3].sum(axis=0)])
    rows.insert(5, ["Commodities"])
    return rows


def with_long_names():
    rows = [[f"The {row[0]} account" if i else "", i or "", *row] for i, row in enumerate(grid())]
    return [rows[0], ["", "", "", *range(1, len(NAMES) + 1)], *rows[1:]]


def long_form(header, swap=False):
    pairs = [(NAMES[i], NAMES[j], CELLS[i, j]) for i, j in np.argwhere(CELLS)]
    return [*header, *([c, r, v] if swap else [r, c, v] for r, c, v in pairs)]


def continental(x):
    return f"{x:,.9f}".translate(str.maketrans(".,", ",.")) if x else "-"


def save(path, rows, encoding="utf-8", **dialect):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(path)
    else:
        with path.open("w", encoding=encoding, newline="") as stream:
            csv.writer(stream, **dialect).writerows(rows)
    return path


def assert_same(sam, expected=SAM):
    assert {n: a.role for n, a in sam.accounts.items()} == {
        n: a.role for n, a in expected.accounts.items()
    }
    np.testing.assert_allclose(
        sam.matrix.loc[expected.matrix.index, expected.matrix.index], expected.matrix, rtol=1e-9
    )


LAYOUTS = {
    "plain": grid(),
    "zeros": grid(show=float),
    "titles": [["SAM of Utopia, 2020"], ["million", "", 2020], [], *(["", "", *r] for r in grid())],
    "far down": [*[["note"]] * 40, *([""] * 20 + row for row in grid())],
    "totals": with_totals(),
    "totals named apart": with_totals("Total expenditure", "Total income"),
    "totals in another language": with_totals("Yhteensä"),
    "unnamed totals": with_totals(""),
    "checks and notes": with_checks(),
    "subtotal and heading": with_subtotal(),
    "long names and numbers": with_long_names(),
    "rows in another order": [grid()[0], *grid()[:0:-1]],
    "right to left": [row[::-1] for row in with_totals()],
    "no corner cell": [NAMES, *grid()[1:]],
    "zeros from GAMS": grid(show=lambda x: x or "Eps"),
    "transposed": grid(CELLS.T),
    "case and spaces": [[f" {name.upper()}\u200f" for name in grid()[0]], *grid()[1:]],
    "a column named otherwise": [["", *NAMES[:-1], "abroad"], *grid()[1:]],
    "empty rows between": [row for line in grid() for row in (line, [])],
    "a second table below": [*grid(), [], ["Shares"], *grid(CELLS / CELLS.sum(axis=0))],
    "brackets": grid(show=lambda x: f"({-x:,.9f})" if x < 0 else f"{x:,.9f}" if x else " - "),
    "decimal commas": grid(show=continental),
    "Persian digits": grid(show=lambda x: f"{x:,.9f}".translate(PERSIAN)),
    "long": long_form([["row", "column", "value"]]),
    "long, payer first": long_form([["A SAM"], ["From", "To", "Amount"]], swap=True),
    "long, payer first, no header": long_form([], swap=True),
    "long with a year": [
        [2020 if i else "year", *r] for i, r in enumerate(long_form([["i", "j", "x"]]))
    ],
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(tmp_path, layout, suffix):
    assert_same(read_sam(save(tmp_path / f"sam{suffix}", LAYOUTS[layout])))


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-16", "\t"), ("cp1256", ";"), ("utf-8-sig", "|")]
)
def test_arabic_letter_forms_in_any_encoding(tmp_path, encoding, delimiter):
    rows = grid(names=[n.replace("a-01", "كشاورزي") for n in NAMES], show=continental)
    rows[0][1] = "کشاورزي"
    sam = read_sam(save(tmp_path / "sam.txt", rows, encoding, delimiter=delimiter))
    assert sam.matrix.index[0] == "کشاورزی"
    np.testing.assert_allclose(sam.matrix, CELLS, rtol=1e-9)


def test_two_level_labels_with_merged_headings(tmp_path):
    names = ["farm", "mill", "shop"] * 2 + NAMES[6:]
    groups = ["A", "", "", "C", "", "", "Other", *[""] * (len(NAMES) - 7)]
    rows = [
        ["", "", *groups],
        *([g, *row] for g, row in zip(["", *groups], grid(names=names), strict=True)),
    ]
    sam = read_sam(save(tmp_path / "sam.csv", rows))
    assert (sam.named(Role.ACTIVITY)[1], sam.named(Role.COMMODITY)[1]) == ("A.mill", "C.mill")
    np.testing.assert_allclose(sam.matrix, CELLS)
    sam = read_sam(save(tmp_path / "sam.csv", grid(names=names)))
    assert sam.named(Role.COMMODITY) == ["farm (2)", "mill (2)", "shop (2)"]


def test_names_that_differ_only_in_case(tmp_path):
    names = ["FARM", "MILL", "SHOP", "farm", "mill", "shop", *NAMES[6:]]
    rows = grid(names=names)
    write_sam(read_sam(save(tmp_path / "sam.csv", [rows[0], *rows[:0:-1]])), tmp_path / "sam.xlsx")
    sam = read_sam(tmp_path / "sam.xlsx")
    assert sam.named(Role.COMMODITY) == ["shop", "mill", "farm"]
    np.testing.assert_allclose(sam.matrix.loc[names, names], CELLS)


def test_thousands_that_look_like_decimals_are_told_by_the_balance(tmp_path):
    rows = grid(CELLS.round(), show=lambda x: f"{x:,.0f}".replace(",", "."))
    sam = read_sam(save(tmp_path / "sam.tsv", rows, delimiter="\t"), balanced=False)
    np.testing.assert_array_equal(sam.matrix, CELLS.round())


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("n/a", "cell E3 holds 'n/a', which is not a number"),
        ("12 million", "cell E3 holds '12 million'"),
        ("#REF!", "cell E3 holds the error #REF!"),
        ("=1+1", "cell E3 holds a formula with no saved value"),
        (True, "cell E3 holds 'True'"),
        (1e200, r"cell E3 .* too large"),
    ],
)
def test_a_cell_that_is_no_number_is_named(tmp_path, cell, message):
    rows = grid()
    rows[2][4] = cell
    with pytest.raises(InputError, match=message):
        read_sam(save(tmp_path / "sam.xlsx", rows))


def test_a_slip_is_traced_to_its_cell(tmp_path):
    rows, row, column = with_totals(), NAMES.index("c-02") + 1, NAMES.index("household-1") + 1
    rows[row][column] -= 500
    with pytest.raises(InputError) as refusal:
        read_sam(save(tmp_path / "sam.csv", rows))
    assert f"cell {chr(65 + column)}{row + 1} (from 'household-1' to 'c-02') is the likely" in str(
        refusal.value
    )
    assert "cgeopt sam balance" in str(refusal.value)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (grid(names=[NAMES[1], *NAMES[1:]]), "'a-02' appears twice"),
        ([row[:2] + row[3:] for row in grid()], r"row 3 \('a-02'\) has no column"),
        (grid()[:-1], r"\('world'\) has no row"),
        ([*long_form([]), long_form([])[0]], "cells C1 and C[0-9]+ both give"),
        ([["date", "price"], [2020, 1], [2021, 2]], "no SAM was found"),
        (grid(CELLS * 0), "every cell of the SAM is empty"),
        (
            [["", *(f"x{k}" for k in range(2001))], *([f"x{k}", 1] for k in range(2001))],
            "limit is 2,000",
        ),
    ],
)
def test_refusals(tmp_path, rows, message):
    for balanced in (True, False):
        with pytest.raises(InputError, match=message):
            read_sam(save(tmp_path / "sam.csv", rows), balanced=balanced)


def test_several_sams_are_listed(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "sams.xlsx") as book:
        SAM.matrix.to_excel(book, sheet_name="2019")
        (SAM.matrix * 2).to_excel(book, sheet_name="Year 2020")
    with pytest.raises(InputError, match=r"(?s)2019 \(\d+ accounts.*Year 2020.*`sheet`"):
        read_sam(path)
    assert_same(read_sam(path, "year 2020"), replace(SAM, matrix=SAM.matrix * 2))
    with pytest.raises(InputError, match="Did you mean 'Year 2020'"):
        read_sam(path, "Year 2002")


def accounts_file(tmp_path, **changes):
    rows = [
        [name, *changes.get(name.replace("-", "_"), [a.role])] for name, a in SAM.accounts.items()
    ]
    header = ["Account", "Role", "Traded", "armington"]
    return save(tmp_path / "accounts.csv", [header, *(row for row in rows if len(row) > 1)])


def test_an_accounts_file_rules_and_reveals_transposition(tmp_path):
    accounts = accounts_file(
        tmp_path,
        a_01=["Activity", "No"],
        c_01=["commodity", "", "1.5"],
        skilled=["labor"],
        stocks=[""],
    )
    sam = read_sam(save(tmp_path / "sam.csv", grid(CELLS.T)), accounts=accounts)
    assert_same(sam)
    assert (sam.accounts["a-01"].traded, sam.accounts["c-01"].elasticities) == (
        False,
        {"armington": 1.5},
    )
    assert "'stocks' as stocks" in " ".join(sam.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (["activty"], "cell B2: 'activty' is not a role. Did you mean 'activity'"),
        (["activity", "maybe"], "cell C2: write yes or no"),
        (["activity", "", 2], "cell D2: 'armington' is set for each commodity"),
        (["sector", "", -2], "cell D2: 'armington' must be from 0"),
    ],
)
def test_faults_in_an_accounts_file(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        read_sam(save(tmp_path / "sam.csv", grid()), accounts=accounts_file(tmp_path, a_01=change))


def test_our_workbook_after_libreoffice_saved_it(tmp_path):
    first = replace(
        SAM.accounts["c-01"],
        label="=1+1",
        label_fa="نان",
        group="oil",
        elasticities={"income": 0.7},
    )
    sam = replace(
        SAM,
        accounts={**SAM.accounts, "c-01": first},
        income_elasticities={("c-02", "household-2"): 1.25},
    )
    write_sam(sam, tmp_path / "ours.xlsx")
    read = read_sam(resave(tmp_path / "ours.xlsx", ".xlsx"))
    assert_same(read)
    assert (read.accounts, read.income_elasticities, read.notes) == (
        sam.accounts,
        sam.income_elasticities,
        (),
    )


def test_an_income_elasticity_may_be_zero_as_in_a_study_but_not_negative(tmp_path):
    def saved(own, by_household):
        first = replace(SAM.accounts["c-01"], elasticities={"income": own})
        pairs = {("c-02", "household-2"): by_household}
        sam = replace(SAM, accounts={**SAM.accounts, "c-01": first}, income_elasticities=pairs)
        write_sam(sam, tmp_path / "ours.xlsx")
        return read_sam(tmp_path / "ours.xlsx")

    read = saved(0, 0)
    assert read.accounts["c-01"].elasticities == {"income": 0}
    assert read.income_elasticities == {("c-02", "household-2"): 0}
    for values in ((-0.1, 0), (0, -0.1)):
        with pytest.raises(InputError, match="from 0 to 100"):
            saved(*values)


def test_a_newer_format_is_refused(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "new.xlsx") as book:
        SAM.matrix.to_excel(book, sheet_name="SAM")
        pd.Series({"format": 2}).to_excel(book, sheet_name="About")
    with pytest.raises(InputError, match="format 2, from a newer cgeopt"):
        read_sam(path)


@pytest.mark.parametrize(
    "name",
    ["=1+1", "[red]x", "Total factor", "Sum insured", "Balance of payments", "1e3", "NA", "-"],
)
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_odd_names_come_back(tmp_path, name, suffix):
    sam = SAM.matrix.rename(index={"c-02": name}, columns={"c-02": name})
    accounts = {name if n == "c-02" else n: a for n, a in SAM.accounts.items()}
    odd = replace(SAM, matrix=sam, accounts={n: replace(a, name=n) for n, a in accounts.items()})
    write_sam(odd, tmp_path / f"odd{suffix}")
    assert_same(read_sam(tmp_path / f"odd{suffix}"), odd)
