import shutil
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from cgeopt.accounts.reader import read_sam
from cgeopt.errors import InputError
from cgeopt.files import bundled
from cgeopt.reporting.pages.sam_workbook import write_sam
from tests.reporting.workbooks import row_after, texts


@pytest.fixture(scope="module")
def iran():
    return read_sam(bundled("sam", "iran-1395.xlsx"))


def renamed(sam, names):
    accounts = [replace(one, name=names.get(name, name)) for name, one in sam.accounts.items()]
    return replace(
        sam,
        matrix=sam.matrix.rename(index=names, columns=names),
        accounts={account.name: account for account in accounts},
        income_elasticities={
            (names.get(good, good), names.get(buyer, buyer)): value
            for (good, buyer), value in sam.income_elasticities.items()
        },
    )


def test_a_workbook_reads_back_unchanged(iran, tmp_path):
    sam = renamed(iran, {"urban": "=1+1", "c-food": "[red]x", "rural": "007"})
    edited = replace(sam.accounts["c-oil"], elasticities={"armington": 0.5, "transformation": 3})
    sam = replace(sam, accounts={**sam.accounts, "c-oil": edited})
    write_sam(sam, tmp_path / "sam.xlsx")
    back = read_sam(tmp_path / "sam.xlsx")
    pd.testing.assert_frame_equal(back.matrix, sam.matrix, rtol=1e-14)
    assert back.accounts == sam.accounts
    assert back.income_elasticities == sam.income_elasticities


def test_a_csv_reads_back_with_no_formula_in_it(iran, tmp_path):
    sam = renamed(iran, {"urban": "=1+1"})
    write_sam(sam, tmp_path / "sam.csv")
    assert not any(
        field.startswith("=")
        for line in (tmp_path / "sam.csv").read_text().splitlines()
        for field in line.split(",")
    )
    pd.testing.assert_frame_equal(read_sam(tmp_path / "sam.csv").matrix, sam.matrix, rtol=1e-14)


def test_the_workbook_is_made_for_editing(iran, tmp_path):
    doubtful = replace(iran.accounts["capital"], doubt="It may be land.")
    sam = replace(iran, accounts={**iran.accounts, "capital": doubtful}, notes=("Rounded.",))
    write_sam(sam, tmp_path / "sam.xlsx", about={"Source": ["A bank."]})
    book = openpyxl.load_workbook(tmp_path / "sam.xlsx")
    assert book.sheetnames == ["SAM", "Accounts", "Income elasticities", "About"]
    assert (book["SAM"].freeze_panes, book["SAM"]["AQ6"].value) == ("B6", "=SUM(B6:AP6)")
    lists = [rule.formula1 for rule in book["Accounts"].data_validations.dataValidation]
    assert any("tax-direct" in (choices or "") for choices in lists)
    assert "It may be land." in texts(book["Accounts"])
    assert {"•  A bank.", "•  Rounded."} <= set(texts(book["About"]))
    assert row_after(book["About"], "format") == [1]
    stored = openpyxl.load_workbook(tmp_path / "sam.xlsx", data_only=True)["SAM"]
    np.testing.assert_allclose(row_after(stored, "Total"), iran.matrix.sum(axis=0))


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice to recalculate")
def test_an_edit_trips_the_check_in_a_real_spreadsheet(tmp_path):
    book = openpyxl.load_workbook(bundled("sam", "iran-1395.xlsx"))
    book["SAM"]["AH23"].value += 500  # urban buys more food
    book.save(tmp_path / "edited.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "edited.xlsx"]
    subprocess.run(["soffice", profile, *convert], cwd=tmp_path, check=True, capture_output=True)
    sheet = openpyxl.load_workbook(tmp_path / "saved" / "edited.xlsx", data_only=True)["SAM"]
    assert sheet["A3"].value == "Accounts out of balance: 2"
    gaps = [row_after(sheet, name)[-1] for name in ("c-food", "urban", "rural")]
    assert gaps == pytest.approx([500, -500, 0])


def test_other_kinds_of_file_and_inputs_are_refused(iran, tmp_path):
    with pytest.raises(InputError, match=r"\.xlsx or \.csv"):
        write_sam(iran, tmp_path / "sam.ods")
    copy = shutil.copy(bundled("sam", "iran-1395.xlsx"), tmp_path)
    with pytest.raises(InputError, match="never overwritten"):
        write_sam(read_sam(copy), copy)


def test_title_unit_and_credits_go_into_the_next_workbook(iran, tmp_path):
    write_sam(replace(iran, notes=("Balanced.",)), tmp_path / "first.xlsx")
    write_sam(read_sam(tmp_path / "first.xlsx"), tmp_path / "second.xlsx")
    about = read_sam(tmp_path / "second.xlsx").about
    assert about.title.startswith("Social accounting matrix of Iran")
    assert "rials" in about.unit
    assert about.sections["Source"][0].startswith("Central Bank of Iran")
    assert about.sections["Notes"] == ("Balanced.",)
    assert about.sections["Earlier inputs"][0].startswith("cbi_io_1395_89x89.csv")
    kept = iran.about.sections.keys() - {"Earlier inputs"}
    assert all(about.sections[heading] == iran.about.sections[heading] for heading in kept)


def test_cells_accept_only_what_the_reader_does(iran, tmp_path):
    write_sam(iran, tmp_path / "sam.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "sam.xlsx")["Accounts"]
    limits = {
        sheet.cell(1, next(iter(rule.sqref)).min_col).value: (rule.formula1, rule.formula2)
        for rule in sheet.data_validations.dataValidation
    }
    assert limits["frisch"] == ("-100", "-1")
    assert limits["armington"] == ("0", "100")
    assert limits["income"] == ("0", "100")
