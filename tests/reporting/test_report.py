import csv
import io
import subprocess
import sys
import zipfile
from itertools import pairwise

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from cgeopt.errors import InputError
from cgeopt.messages import Words
from cgeopt.reporting import (
    Band,
    Bars,
    Bullets,
    Caution,
    Grid,
    Heading,
    Lines,
    Paragraph,
    Picture,
    Report,
    Scatter,
    Sheet,
    Table,
    Tornado,
    Trace,
    inputs_table,
    write_csv,
    write_report,
    write_workbook,
)
from cgeopt.reporting.writer.picture import render
from cgeopt.reporting.writer.plot import plan
from cgeopt.reporting.writer.style import Look
from cgeopt.reporting.writer.text import cell_format
from tests.reporting.workbooks import assert_sound, row_after, texts

ODD_NAMES = ["=1+1", "[red]x", "$\\x$", "Sheet1!A1", "<r>&</r>", "{=A1}", "http://x.y", "_x &P"]


def paths(names=("baseline", "a", "b")):
    values = np.arange(6.0 * len(names)).reshape(6, -1) - 4
    return pd.DataFrame(values, index=range(2000, 2006), columns=list(names))


def every_block(data, name="Title"):
    first = data.iloc[:, 0]
    charts = [
        Lines(name, data, unit=name, x_label=name),
        Lines(name, data, bands=[Band(name, first - 1, first + 1)]),
        Bars(name, data, stacked=True, line=data.columns[0]),
        Bars(name, data.iloc[:1].T, horizontal=True),
        Tornado(name, data.iloc[:2].T, 1.0),
        Scatter(name, [Trace(name, first, first), Trace("here", 1, 2, "mark")]),
    ]
    words = [Heading(name), Paragraph(name), Bullets([name]), Caution([name], name)]
    return [*words, Table(data.T, name), charts[0], Grid(charts, name), Table(data, heat="sign")]


@pytest.mark.parametrize("language", ["en", "fa"])
def test_every_block_is_laid_out_without_overlap(tmp_path, language):
    blocks = every_block(paths())
    sheets = [Sheet("One", [*blocks, Picture(blocks[5]), Paragraph("end")])]
    report = Report("T", sheets, pictures={"all": blocks[6]}, language=language)
    written = write_report(report, tmp_path, paths())
    assert [path.name for path in written] == ["results.xlsx", "results.csv", "all.png"]
    sheet = assert_sound(written[0])["One"]
    assert (len(sheet._charts), len(sheet._images)) == (7, 1)
    assert bool(sheet.sheet_view.rightToLeft) == (language == "fa")
    assert row_after(sheet, "a") == list(paths()["a"])
    assert Image.open(written[2]).width > 1000


def test_users_text_stays_text(tmp_path):
    data = paths(ODD_NAMES)
    sheets = [Sheet(name, every_block(data, name)) for name in ODD_NAMES]
    report = Report("=1+1 &P", sheets, pictures={"../x": Lines("$\\x$", data, unit="$\\y$")})
    write_report(report, tmp_path, data.T.rename_axis("item").reset_index())
    book = assert_sound(tmp_path / "results.xlsx")
    assert set(ODD_NAMES) <= set(texts(book.worksheets[0]))
    for sheet in book.worksheets[:-1]:
        for chart in sheet._charts:
            assert chart.title.tx.strRef is None
            names = [series.tx.strRef.f for series in chart.series if series.tx]
            assert all(name.startswith("'Chart data'!") for name in names)
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        assert b"=1+1 &amp;&amp;P" in archive.read("xl/worksheets/sheet1.xml")
    items = [row[0] for row in csv.reader(io.StringIO((tmp_path / "results.csv").read_text()))]
    assert items[1:] == ["'=1+1", *ODD_NAMES[1:]]
    assert (tmp_path / "x.png").is_file()


@settings(max_examples=10)
@given(st.lists(st.text(max_size=40), min_size=2, max_size=3, unique=True))
def test_any_text_gives_a_sound_workbook(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("book") / "any.xlsx"
    blocks = [Table(paths(names).T, names[0]), Lines(names[1], paths(names))]
    write_workbook(Report(names[0], [Sheet(name, blocks) for name in names]), path)
    assert len(assert_sound(path).sheetnames) == len(names) + 1


def test_a_scenario_keeps_its_colour_in_every_chart(tmp_path):
    data = paths()
    blocks = [Lines("All", data), Lines("Some", data[["b", "baseline"]])]
    write_workbook(Report("T", [Sheet("S", blocks)], scenarios=["a", "b"]), tmp_path / "r.xlsx")
    every, some = (
        [series.spPr.ln.solidFill.srgbClr for series in chart.series]
        for chart in assert_sound(tmp_path / "r.xlsx")["S"]._charts
    )
    assert some == [every[2], every[0]]
    assert len(set(every)) == 3
    assert np.ptp(list(bytes.fromhex(every[0]))) < 16  # grey


def test_many_series_stay_distinguishable():
    names = [f"s{number}" for number in range(32)]
    assert len({(pen.colour, pen.dash) for pen in Look(names).pens(names)}) == 32


@given(st.lists(st.floats(-1e18, 1e18) | st.just(np.nan), min_size=2, max_size=6))
def test_an_axis_holds_every_value_in_a_few_steps(values):
    scale = plan(Lines("", pd.DataFrame({"a": values})), Look(), 900).scale
    slack = scale.step * 1e-5
    assert all(scale.low - slack <= v <= scale.high + slack for v in values if not np.isnan(v))
    assert 2 <= len(scale.ticks) <= 12


def test_uneven_rows_are_drawn_in_their_true_places():
    plot = plan(Lines("", pd.DataFrame({"a": [1, 2, 3]}, index=[0, 1, 10])), Look(), 900)
    assert list(plot.series[0].x) == [0, 1, 10]


def test_one_year_is_drawn_as_bars_in_the_scenarios_colours():
    look = Look(["a", "b"])
    (bars,) = plan(Lines("GDP", paths().iloc[:1]), look, 900).series
    assert (bars.kind, list(bars.bar_pens)) == ("bar", look.pens(["baseline", "a", "b"]))


def test_columns_fit_their_numbers_and_rows_their_text(tmp_path):
    table = pd.DataFrame({"n": [-123456789012.34, np.nan, np.inf]}, index=["word " * 40, "b", "c"])
    write_workbook(
        Report("T", [Sheet("S", [Table(table, formats="#,##0.00")])]), tmp_path / "r.xlsx"
    )
    sheet = assert_sound(tmp_path / "r.xlsx")["S"]
    number, missing, endless = list(sheet["B"])[-3:]
    assert sheet.column_dimensions["B"].width >= len("-123,456,789,012.34") - 2
    assert sheet.row_dimensions[number.row].height > 4 * 14
    assert (missing.value, endless.value) == (None, "∞")


def test_empty_tables_and_huge_charts_are_written(tmp_path):
    many = Lines("Draws", pd.DataFrame({"a": np.arange(20_000.0)}))  # past Excel's last column
    blocks = [Table(paths().iloc[:0]), Table(pd.DataFrame()), Lines("None", paths()[[]]), many]
    write_workbook(Report("T", [Sheet("S", blocks)]), tmp_path / "r.xlsx")
    sheet = assert_sound(tmp_path / "r.xlsx")["S"]
    assert (len(sheet._charts), len(sheet._images)) == (0, 1)


def test_what_rounds_to_zero_has_no_sign():
    assert cell_format(-0.04, "+0.0;-0.0;0.0") == "0.0;0.0"
    assert cell_format(-0.0006, "+0.0%;-0.0%") == "+0.0%;-0.0%"


def test_no_page_break_cuts_a_chart(tmp_path):
    write_workbook(Report("T", [Sheet("S", [Lines("L", paths())] * 12)]), tmp_path / "r.xlsx")
    sheet = assert_sound(tmp_path / "r.xlsx")["S"]
    breaks = [page.id for page in sheet.row_breaks.brk]
    assert len(breaks) >= 3
    for chart in sheet._charts:
        assert not any(chart.anchor._from.row < row <= chart.anchor.to.row for row in breaks)


def test_the_csv_reads_back_exactly(tmp_path):
    table = pd.DataFrame(
        {
            "item": ["نفت", "-5", 'a,"b"'],
            "year": [1395, np.nan, 1397],
            "value": [1 / 3, -1e-300, 2e22],
        }
    )
    write_csv(table, tmp_path / "r.csv")
    assert ",1395," in (tmp_path / "r.csv").read_text(encoding="utf-8")
    back = pd.read_csv(tmp_path / "r.csv")
    pd.testing.assert_frame_equal(back, table, rtol=1e-15, atol=0)


def test_a_failure_leaves_the_earlier_report_whole(tmp_path):
    write_report(Report("First", [Sheet("S", [])]), tmp_path, paths())
    before = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    second = Report("Second", [Sheet("S", [])])
    with pytest.raises(InputError, match="never overwritten"):
        write_report(second, tmp_path, paths() + 1, inputs=[tmp_path / "results.csv"])
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_inputs_are_named_without_their_folders(tmp_path):
    (tmp_path / "study.toml").write_bytes(b"abc")
    table = inputs_table([tmp_path / "study.toml"]).data
    assert list(table.index) == ["cgeopt", "study.toml"]
    assert table.iloc[1, 0].startswith("ba7816bf8f01cfea")  # FIPS 180's example


def test_a_picture_joins_persian_letters():
    def picture(title):
        return render(Lines(title, paths()), Look(words=Words("fa")))[0]

    # A zero-width non-joiner changes the picture only where letters are joined at all.
    assert picture("نفت") != picture("ن\u200cف\u200cت")


def test_a_workbook_alone_does_not_load_matplotlib():
    code = "import sys, cgeopt.reporting; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_long_list_loses_no_bullet(tmp_path):
    items = [
        *ODD_NAMES,
        *(f"Finding {number}: " + "word " * number + "end." for number in range(60)),
    ]
    write_workbook(Report("T", [Sheet("S", [Bullets(items)])]), tmp_path / "r.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "r.xlsx")["S"]
    lines = [line for text in texts(sheet) for line in text.splitlines() if line.startswith("•")]
    assert lines == [f"•  {item}" for item in items]
    assert max(row.height for row in sheet.row_dimensions.values()) < 409  # Excel's limit


def test_a_narrow_chart_has_fewer_ticks():
    chart = Scatter("T", [Trace("a", [0.0001, 0.0007], [1, 2])])
    narrow, wide = (len(plan(chart, Look(), width).x_scale.ticks) for width in (240, 900))
    assert narrow <= 3 < wide


def printed_pages(blocks, folder):
    write_workbook(Report("T", [Sheet("S", blocks)]), folder / "r.xlsx")
    sheet = assert_sound(folder / "r.xlsx")["S"]
    edges = [0, *(page.id for page in sheet.row_breaks.brk), sheet.max_row]
    first_column = [row[0] for row in sheet.values]
    return sheet, [first_column[start:end] for start, end in pairwise(edges)]


def long_table(count, sections=0):
    names = [f"row {number}" for number in range(count)]
    parts = [f"part {number * sections // count}" for number in range(count)]
    index = pd.MultiIndex.from_arrays([parts, names]) if sections else pd.Index(names)
    return Table(pd.DataFrame({"x": 1.0}, index.set_names([None] * bool(sections) + ["Head"])))


@pytest.mark.parametrize(("count", "sections"), [(50, 0), (200, 0), (50, 5), (200, 2), (200, 20)])
def test_a_long_table_fills_its_pages_and_has_its_header_on_each(tmp_path, count, sections):
    blocks = [Lines("L", paths()), long_table(count, sections), Table(paths())]
    _, pages = printed_pages(blocks, tmp_path)
    rows = [[text for text in page if str(text).startswith("row")] for page in pages]
    assert [text for page in rows for text in page] == [f"row {n}" for n in range(count)]
    assert len(rows[0]) >= 20
    assert all(page[0] == "Head" for page, own in zip(pages[1:], rows[1:], strict=True) if own)
    assert all(page.count("Head") <= 1 for page in pages)
    assert not any(str(page[-1]).startswith(("part", "Head")) for page in pages)


def test_a_short_table_stays_on_one_page(tmp_path):
    _, pages = printed_pages([long_table(22) for _ in range(5)], tmp_path)
    assert len(pages) > 1
    assert all(page.count("row 0") == page.count("row 21") for page in pages)


def test_a_series_that_ends_its_sheet_is_unbroken(tmp_path):
    sheet, pages = printed_pages([Table(paths()), Lines("L", paths()), long_table(200)], tmp_path)
    assert sheet.print_title_rows
    assert sum(page.count("Head") for page in pages) == 1


def test_a_table_wider_than_paper_parts_between_its_spanning_headers(tmp_path):
    columns = pd.MultiIndex.from_product([list("abcd"), [f"column {n}" for n in range(9)]])
    sheet, _ = printed_pages([Table(pd.DataFrame(1.5, range(3), columns))], tmp_path)
    assert {page.id % 9 for page in sheet.col_breaks.brk} == {1}


def test_zero_has_no_exponent():
    assert cell_format(0.0, "0.0E+00") == "0"


def test_persian_and_latin_text_each_keep_their_direction(tmp_path):
    line, title = '{ rule = "tiers" }', "رفاه در «مصرف»"
    blocks = [Table(pd.DataFrame({"x": [line]})), Lines(title, paths(["DSGE خطی", "مصرف"]))]
    write_workbook(Report("T", [Sheet("S", blocks)], language="fa"), tmp_path / "r.xlsx")
    shown, data = assert_sound(tmp_path / "r.xlsx")
    (cell,) = (cell for row in shown.iter_rows() for cell in row if cell.value == line)
    assert cell.alignment.readingOrder == 1
    assert shown._charts[0].title.tx.rich.p[0].r[0].t == f"\u202b{title}\u202c"
    assert {"\u202bDSGE خطی\u202c", "مصرف"} <= set(texts(data))
