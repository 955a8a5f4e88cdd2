import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter

from cgeopt.errors import InputError
from cgeopt.tables.sheet import Broken
from cgeopt.tables.workbook import read_sheet
from tests.tables.office import resave


def workbook(path, **cells):
    book = openpyxl.Workbook()
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if name.endswith("sheet1.xml") else content)
    return path


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_other_formats_give_values_dates_and_errors(tmp_path, suffix):
    day = datetime.date(2024, 3, 20)
    path = workbook(
        tmp_path / "t.xlsx", B2="نفت  خام", C2="=1+2", D2="=1/0", E2='=""', F2=day, B3=4, C3=4
    )
    sheet = read_sheet(resave(path, suffix))
    assert [sheet.label(1, c) for c in range(6)] == ["", "نفت خام", "3", "#DIV/0!", "", str(day)]
    assert sheet.numbers([2], range(4)).tolist() == [[0, 4, 4, 0]]
    with pytest.raises(InputError, match="cell D2 holds the error #DIV/0!"):
        sheet.number(1, 3)


def test_formulas_that_were_never_calculated(tmp_path):
    assert read_sheet(workbook(tmp_path / "a.xlsx", A1=1, C2="=A1")).rows[1][2] == Broken()
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
        book.add_worksheet().write_row(0, 0, [5, "=A1"])
    assert read_sheet(tmp_path / "b.xlsx").rows == [[5, Broken()]]


def test_a_false_claim_of_size_does_no_harm_and_a_true_one_is_refused(tmp_path):
    claim = rewritten(
        workbook(tmp_path / "a.xlsx", A1=1), lambda xml: xml.replace(b"A1:A1", b"A1:XFD1048576")
    )
    assert read_sheet(claim).rows == [[1]]
    for far in ("A1048576", "XFD1000"):
        with pytest.raises(InputError, match="too large"):
            read_sheet(workbook(tmp_path / "b.xlsx", A1=1, **{far: 2}))
    (tmp_path / "c.csv").write_text("1,2\n" * 1_000_000)
    with pytest.raises(InputError, match="too large"):
        read_sheet(tmp_path / "c.csv")


def test_a_workbook_that_unzips_to_too_much(tmp_path, monkeypatch):
    monkeypatch.setattr("cgeopt.tables.workbook.MAX_UNZIPPED", 1_000_000)
    path = rewritten(workbook(tmp_path / "a.xlsx", A1=1), lambda xml: xml + b" " * 2_000_000)
    with pytest.raises(InputError, match="unzips to 2 MB"):
        read_sheet(path)


def test_a_file_goes_by_its_content(tmp_path):
    path = workbook(tmp_path / "a.xlsx", A1=1)
    (tmp_path / "b.csv").write_bytes(path.read_bytes())
    (tmp_path / "c.xls").write_text("x\t1\n")
    assert (read_sheet(tmp_path / "b.csv").rows, read_sheet(tmp_path / "c.xls").rows) == (
        [[1]],
        [["x", "1"]],
    )
    for content, message in (
        (path.read_bytes()[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(900), "damaged"),
        (b"", "is empty"),
        (b"<html><table>", "web page"),
        (b"\x89PNG\x00\x00\x00\x01" * 9, "not a text file"),
        (b'a,b\n"c,d\ne,f\n', "line 2: a quotation mark"),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_sheet(path)
    with pytest.raises(InputError, match=r"no such file. Did you mean 'b.csv'"):
        read_sheet(tmp_path / "bb.csv")


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nx,1.5\ny,2\n",
        "sep=;\na;b\nx;1,5\ny;2\n",
        "a;b;;\nx;1,5;;\ny;2;;\n;;;\n",
        'a, b\n"x" , "1,5"\ny, 2\n',
        "a\tb\nx\t1,5\ny\t2",
        "a   b\nx   1.5\ny   2\n",
    ],
)
def test_separators(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    sheet = read_sheet(tmp_path / "t.csv")
    assert (sheet.rows[0], sheet.rows[1][0]) == (["a", "b"], "x")
    assert sheet.numbers([1, 2], [1]).tolist() == [[1.5], [2]]
