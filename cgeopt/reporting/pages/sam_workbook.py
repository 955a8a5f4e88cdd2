"""A SAM as a workbook made for editing, which `cgeopt.read_sam` reads back unchanged.

Sheet names, headings and the guide line are a file format, and so are English in every language.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from cgeopt.accounts.reading.about import FORMAT
from cgeopt.accounts.reading.accounts_sheet import (
    COLUMNS,
    ELASTICITY_NAMES,
    GROUPS,
    LARGEST_ELASTICITY,
    NUMBERS,
)
from cgeopt.accounts.sam import ELASTICITIES, MOST_PEOPLE, Account, Role, Sam
from cgeopt.errors import InputError
from cgeopt.files import StrPath, atomic_file
from cgeopt.messages import Message, Words
from cgeopt.reporting.blocks import Block, Bullets, Heading, Sheet, Table
from cgeopt.reporting.writer import style
from cgeopt.reporting.writer.book import Book, Worksheet, open_book, write_text
from cgeopt.reporting.writer.cells import PADDING
from cgeopt.reporting.writer.output import inputs_table, write_csv
from cgeopt.reporting.writer.text import displayed, fitting_format, text_width, wrap
from cgeopt.reporting.writer.workbook import write_sheet
from cgeopt.study.keys import study_keys
from cgeopt.study.outlook import SERIES, is_filled, outlook_in
from cgeopt.study.settings import OUTLOOK_SHEET
from cgeopt.tables.labels import clean_label
from cgeopt.tables.sheet import Cell

_TOP = 4  # the row of the matrix's column names
_BALANCED = 1e-6  # the largest gap, as a share of the account, that is not shown in red

_HEADER = {"bold": True, "font_color": style.WHITE, "bg_color": style.NAVY, "text_wrap": True}
_LINED = {"border": 1, "border_color": style.RULE}
_NAME = _LINED | {"bold": True, "bg_color": style.TINT, "num_format": "@"}
_RED = {"font_color": style.RED, "bg_color": style.RED_TINT, "bold": True}


def write_sam(
    sam: Sam,
    path: StrPath,
    inputs: Iterable[StrPath] = (),
    *,
    about: Mapping[str, Sequence[str]] | None = None,
    language: str = "en",
    outlook_years: Sequence[int] = (),
) -> None:
    """Write an .xlsx workbook, or the matrix alone as .csv.

    Args:
        sam: its title and unit go at the top.
        path: the file to write. It may not be one of the SAM's files, or of `inputs`.
        inputs: other files that went into the SAM. The sheet About lists their checksums.
        about: credits, by heading, in place of the SAM's own.
        language: of the notes, doubts and guidance.
        outlook_years: the rows of an empty Outlook sheet. A forecast that the SAM's own workbook
            holds is copied in any case.
    """
    title, words = sam.about.title, Words(language)
    sources = list(dict.fromkeys([*sam.files, *map(Path, inputs)]))
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        table = sam.matrix.rename_axis(index="", columns=None).reset_index()
        write_csv(table, path, sources)
        return
    if suffix != ".xlsx":
        raise InputError(Message("sam_workbook.suffix", path=path))
    outlook = outlook_in(sam.files[0]) if sam.files else None
    with atomic_file(path, sources) as draft, open_book(draft, title) as book:
        _matrix(book, book.add_sheet("SAM", title), sam, words)
        _accounts(book, book.add_sheet("Accounts", title), sam, words)
        _income_elasticities(book, book.add_sheet("Income elasticities", title), sam, words)
        if outlook and (is_filled(outlook) or not outlook_years):
            _outlook(book, book.add_sheet(OUTLOOK_SHEET, title), outlook.rows)
        elif outlook_years:
            _outlook(book, book.add_sheet(OUTLOOK_SHEET, title), _no_forecast(outlook_years, words))
        sheet = Sheet("About", _about(sam, about or sam.about.sections, sources, words))
        prose = Book(book.workbook, words)  # only this sheet runs in the language's direction
        write_sheet(
            prose, prose.add_sheet("About", title), sheet, title, words("sam_workbook.about")
        )


def _matrix(book: Book, sheet: Worksheet, sam: Sam, words: Words) -> None:
    title, unit = sam.about.title, sam.about.unit
    names, values = list(sam.matrix.index), sam.matrix.to_numpy(dtype=float)
    totals = np.concatenate([values.sum(axis=0), values.sum(axis=1)])
    code = fitting_format(np.abs(totals) / 1e3, whole=False) if (values % 1).any() else "#,##0"
    write_text(sheet, 0, 0, title, book.format(font_size=16, bold=True, font_color=style.NAVY))
    guide = f"Rows receive and columns pay{f', in {unit}' if unit else ''}."
    write_text(sheet, 1, 0, guide, book.format(font_color=style.MUTED))
    sheet.set_row_pixels(0, 30)
    headings = [*names, "Total", "Check"]
    # Two more digits, so that a mistyped entry still shows as a number.
    widest = displayed(-100 * np.abs(totals).max(), code)
    width = max(_fit([widest], 0, 330), _fit(names, 0, 150))
    sheet.set_column_pixels(0, 0, _fit([*names, guide], 190, 330))
    # Empty cells take their format from the column, which keeps a large SAM's file small.
    sheet.set_column_pixels(1, len(headings), width, book.format(num_format=code))
    _header(book, sheet, _TOP, ["", *headings], width, align="center")
    cell = book.format(num_format=code)
    for row, (name, receipts) in enumerate(zip(names, values.tolist(), strict=True), _TOP + 1):
        write_text(sheet, row, 0, name, book.format(**_NAME, shrink=True))
        for column, value in enumerate(receipts, start=1):
            if value:
                sheet.write_number(row, column, value, cell)
    _totals_and_checks(book, sheet, values, code, words)
    sheet.freeze_panes(_TOP + 1, 1)
    sheet.repeat_rows(_TOP)
    sheet.repeat_columns(0)
    sheet.set_landscape()
    sheet.set_print_scale(55)


def _totals_and_checks(
    book: Book, sheet: Worksheet, values: np.ndarray, code: str, words: Words
) -> None:
    """Live formulas, each stored with its value, since only a spreadsheet program recalculates."""
    count = len(values)
    first, last, below, beside = _TOP + 1, _TOP + count, _TOP + count + 1, count + 1
    receipts, payments = values.sum(axis=1), values.sum(axis=0)
    floor = float(f"{1e-12 * np.abs(values).max():.0e}")
    limits = _BALANCED * np.abs(receipts) + floor
    gaps = np.where(np.abs(receipts - payments) > limits, receipts - payments, 0.0)
    total = book.format(**_NAME | {"num_format": code})
    check = book.format(**_LINED, num_format=f'+{code};-{code};"ok"')
    write_text(sheet, below, 0, "Total", book.format(**_NAME))
    for account in range(count):
        row, column = first + account, 1 + account
        across, down = xl_range(row, 1, row, count), xl_range(first, column, last, column)
        sheet.write_formula(row, beside, f"=SUM({across})", total, float(receipts[account]))
        sheet.write_formula(below, column, f"=SUM({down})", total, float(payments[account]))
        got, paid = xl_rowcol_to_cell(row, beside), xl_rowcol_to_cell(below, column)
        formula = f"=IF(ABS({got}-{paid})>{_BALANCED:G}*ABS({got})+{floor:G},{got}-{paid},0)"
        sheet.write_formula(row, beside + 1, formula, check, float(gaps[account]))
    checks = f"{_fixed(first, beside + 1)}:{_fixed(last, beside + 1)}"
    faults = f"SUMPRODUCT(--({checks}<>0))"
    balanced, status = words("sam_workbook.balanced"), words("sam_workbook.unbalanced")
    sheet.write_formula(
        2,
        0,
        f'=IF({faults}=0,"{balanced}","{status}"&{faults})',
        book.format(bold=True, **{"reading_order": 2} if words.right_to_left else {}),
        f"{status}{np.count_nonzero(gaps)}" if gaps.any() else balanced,
    )
    by_row = f"={xl_rowcol_to_cell(first, beside + 1, col_abs=True)}<>0"
    by_column = f"=INDEX({checks},COLUMN()-1)<>0"
    red = book.workbook.add_format(_RED)
    for cells, criteria in (
        ((2, 0, 2, 1), f"={faults}>0"),
        ((first, 0, last, 0), by_row),
        ((first, beside, last, beside + 1), by_row),
        ((_TOP, 1, _TOP, count), by_column),
        ((below, 1, below, count), by_column),
    ):
        sheet.conditional_format(*cells, {"type": "formula", "criteria": criteria, "format": red})


def _fixed(row: int, column: int) -> str:
    return xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True)


def _accounts(book: Book, sheet: Worksheet, sam: Sam, words: Words) -> None:
    rows = [_account_row(sam.accounts[name], words) for name in sam.matrix.index]
    _header(book, sheet, 0, COLUMNS, 200)
    widths = {
        name: _fit(
            [name, *(str(row.get(name, "")) for row in rows)],
            {"role": 130, "note": 200}.get(name, 0),
            420,
        )
        for name in COLUMNS
    }
    for position, name in enumerate(COLUMNS):
        sheet.set_column_pixels(position, position, widths[name])
        tip = words(f"sam_column.{name}")
        prompt = {"validate": "any", "input_title": name, "input_message": tip}
        sheet.data_validation(0, position, 0, position, prompt)
    for number, row in enumerate(rows, start=1):
        lines = max(len(wrap(str(row.get(name, "")), widths[name] - PADDING)) for name in COLUMNS)
        sheet.set_row_pixels(number, 18 * lines + 2)
        for position, name in enumerate(COLUMNS):
            look = _account_look(name, row)
            _write_value(sheet, number, position, row.get(name, ""), book.format(**look))
    for name, rule in _rules(words).items():
        position = COLUMNS.index(name)
        sheet.data_validation(1, position, len(rows) + 200, position, rule)
    doubtful = {
        "type": "formula",
        "criteria": f'={xl_rowcol_to_cell(1, COLUMNS.index("note"), col_abs=True)}<>""',
        "format": book.workbook.add_format({"bg_color": style.AMBER_TINT}),
    }
    sheet.conditional_format(1, 0, len(rows), len(COLUMNS) - 1, doubtful)
    _list_sheet(sheet)


def _account_row(account: Account, words: Words) -> dict[str, Any]:
    return {
        "account": account.name,
        "role": account.role.value,
        "traded": {True: "yes", False: "no", None: ""}[account.traded],
        "group": account.group,
        "label": account.label,
        "label_fa": account.label_fa,
        **account.elasticities,
        "population": account.population or "",
        "note": words.text(account.doubt),
    }


def _account_look(column: str, row: Mapping[str, Any]) -> dict[str, Any]:
    """Grey marks a number that means nothing for the account's role."""
    if column not in NUMBERS:
        look = _NAME if column == "account" else _LINED | {"num_format": "@"}
        return look | {"text_wrap": True} | ({"align": "right"} if column == "label_fa" else {})
    roles = (Role.ACTIVITY, Role.COMMODITY) if row["role"] == Role.SECTOR else (row["role"],)
    applies = any(column in ELASTICITIES.get(role, ()) for role in roles)
    applies |= column == "population" and Role.HOUSEHOLD in roles
    return _LINED | ({"num_format": "0.00"} if applies else {"bg_color": "#F0F1F2"})


def _rules(words: Words) -> dict[str, dict[str, Any]]:
    """What Excel lets a planner type in each column."""
    lists = {"role": [role.value for role in Role], "traded": ["yes", "no"], "group": [*GROUPS]}
    rules: dict[str, dict[str, Any]] = {
        name: {"validate": "list", "source": choices} for name, choices in lists.items()
    }
    most = LARGEST_ELASTICITY

    def between(least: float, highest: float, key: str) -> dict[str, Any]:
        limits = {"criteria": "between", "minimum": least, "maximum": highest}
        return {"validate": "decimal", **limits, "error_message": words(key, most=most)}

    rules |= dict.fromkeys(ELASTICITY_NAMES, between(0, most, "sam_workbook.type_elasticity"))
    return rules | {
        "frisch": between(-most, -1, "sam_workbook.type_frisch"),
        "population": between(1e-9, MOST_PEOPLE, "sam_workbook.type_population"),
    }


def _income_elasticities(book: Book, sheet: Worksheet, sam: Sam, words: Words) -> None:
    given = sam.income_elasticities
    goods = list(dict.fromkeys([*sam.named(Role.COMMODITY, Role.SECTOR), *(c for c, _ in given)]))
    households = sam.named(Role.HOUSEHOLD)
    width = _fit(households, 100, 160)
    sheet.set_column_pixels(0, 0, _fit(goods, 120, 330))
    sheet.set_column_pixels(1, max(len(households), 1), width)
    _header(book, sheet, 0, ["commodity", *households], width, align="center")
    cell = book.format(**_LINED, num_format="0.00")
    for row, good in enumerate(goods, start=1):
        write_text(sheet, row, 0, good, book.format(**_NAME, shrink=True))
        for column, household in enumerate(households, start=1):
            _write_value(sheet, row, column, given.get((good, household), ""), cell)
    if goods and households:
        sheet.data_validation(1, 1, len(goods), len(households), _rules(words)["income"])
    _list_sheet(sheet)


def _no_forecast(years: Sequence[int], words: Words) -> list[Sequence[Cell]]:
    keys = [study_keys()[name] for name in SERIES]
    units = [
        words("forecast.per_cent", unit=key.unit).strip() if _is_fraction(name) else key.unit
        for name, key in zip(SERIES, keys, strict=True)
    ]
    return [
        [words("forecast.title")],
        [words("forecast.guide_paste")],
        [words("forecast.guide_gaps")],
        [words("forecast.guide_prices")],
        ["", *(words.text(key.label) for key in keys)],
        ["", *map(words.text, units)],
        ["year", *SERIES],
        *([float(year)] for year in years),
    ]


def _is_fraction(key: str) -> bool:
    return key in study_keys() and study_keys()[key].bounds.get("le", np.inf) <= 1


def _outlook(book: Book, sheet: Worksheet, rows: Sequence[Sequence[Cell]]) -> None:
    """Every cell in its place. Formulas of a copied sheet become their values."""
    top = next(n for n, row in enumerate(rows) if any(cell in study_keys() for cell in row))
    keys, count = [str(cell) for cell in rows[top]], max(map(len, rows))
    looks = [
        book.format(**_LINED, num_format="0.00%" if _is_fraction(key) else "General")
        for key in keys
    ]
    prose = {"align": "left"}  # or Persian would run off the left edge
    looks[0] = book.format(**_NAME | {"num_format": "0", "align": "center"})
    widths = [_fit([key], 130 if column else 60, 260) for column, key in enumerate(keys)]
    for column, width in enumerate(widths):
        sheet.set_column_pixels(column, column, width)
    for number, row in enumerate(rows):
        cells = [cell if isinstance(cell, float) else clean_label(cell) for cell in row]
        if number > top:
            for column, cell in enumerate([*cells, *[""] * (count - len(cells))]):
                _write_value(sheet, number, column, cell, looks[column])
        elif any(row[1:]):
            _header(book, sheet, number, list(map(str, row)), min(widths[1:]), align="center")
        elif number:
            write_text(sheet, number, 0, row[0], book.format(**prose, font_color=style.MUTED))
        else:
            look = book.format(**prose, font_size=16, bold=True, font_color=style.NAVY)
            write_text(sheet, 0, 0, row[0], look)
            sheet.set_row_pixels(0, 30)
    sheet.set_row_pixels(top, 24)
    _list_sheet(sheet, top + 1)


def _about(
    sam: Sam, about: Mapping[str, Sequence[str]], sources: Sequence[Path], words: Words
) -> list[Block]:
    notes = list(dict.fromkeys([*about.get("Notes", ()), *map(words.text, sam.notes)]))
    steps = ("matrix", "accounts", "income", "check")
    how = [words(f"sam_workbook.edit_{step}") for step in steps]
    sections = {**about, "Notes": notes, "How to edit": how}
    blocks: list[Block] = []
    for heading, items in sections.items():
        blocks += (
            [Heading(words.text(heading)), Bullets([*map(words.text, items)])] if items else []
        )
    layout = pd.DataFrame({"Number": [FORMAT]}, index=pd.Index(["format"], name="Layout"))
    return [*blocks, inputs_table(path for path in sources if path.is_file()), Table(layout)]


def _header(
    book: Book, sheet: Worksheet, row: int, names: Sequence[str], width: float, align: str = "left"
) -> None:
    for column, name in enumerate(names):
        write_text(sheet, row, column, name, book.format(**_HEADER, align=align, num_format="@"))
    lines = max(len(wrap(name, width - 8, bold=True)) for name in names)
    sheet.set_row_pixels(row, min(18 * lines + 8, 400))


def _write_value(sheet: Worksheet, row: int, column: int, value: str | float, look: Any) -> None:
    if isinstance(value, str):
        write_text(sheet, row, column, value, look)
    else:
        sheet.write_number(row, column, value, look)


def _fit(texts: Iterable[str], least: int, most: int) -> int:
    widest = max((text_width(text, bold=True) for text in texts), default=0)
    return round(min(max(widest + PADDING + 1, least), most))


def _list_sheet(sheet: Worksheet, headings: int = 1) -> None:
    sheet.freeze_panes(headings, 1)
    sheet.repeat_rows(0, headings - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
