"""An XlsxWriter workbook in the project's look, in which text can only ever be text."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from cgeopt import __version__
from cgeopt.messages import Words
from cgeopt.reporting.writer.style import INK
from cgeopt.reporting.writer.text import directed, local_format, printable, shorten

Worksheet = Any

_LONGEST_SHEET_NAME = 31
_A4 = 9


class Book:
    def __init__(self, workbook: Any, words: Words) -> None:
        self.workbook = workbook
        self.words, self.font = words, words.get("language.font")
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def format(self, **properties: Any) -> Any:
        """XlsxWriter's format with these properties, made once."""
        key = tuple(properties.items())
        if key not in self._formats:
            if "num_format" in properties:
                properties["num_format"] = local_format(properties["num_format"], self.words)
            self._formats[key] = self.workbook.add_format(
                {"font_name": self.font, "font_color": INK, "valign": "vcenter", **properties}
            )
        return self._formats[key]

    def add_sheet(self, name: str, footer: str) -> Worksheet:
        """A sheet set up for printing, under the nearest name that Excel allows."""
        sheet = self.workbook.add_worksheet(self._free_name(name))
        if self.words.right_to_left:
            sheet.right_to_left()
        sheet.set_paper(_A4)
        sheet.set_margins(left=0.5, right=0.5, top=0.5, bottom=0.7)
        # In a footer "&" starts a code; the space keeps a leading digit out of the font size.
        words = directed(shorten(" ".join(printable(footer).split()), 80)).replace("&", "&&")
        # LibreOffice prints a name that mixes Persian and Latin letters over the page number.
        tab = "&A   " if directed(sheet.name) == sheet.name else ""
        sheet.set_footer(f"&L&8 {words.replace('&[', '& [')}&R&8 {tab}&P / &N")
        return sheet

    def _free_name(self, wanted: str) -> str:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'!\"]", " ", printable(wanted)).split()) or "Sheet"
        taken = {"history", *(sheet.name.lower() for sheet in self.workbook.worksheets())}
        name, copies = shorten(stem, _LONGEST_SHEET_NAME), 1
        while name.lower() in taken:
            copies += 1
            name = f"{shorten(stem, _LONGEST_SHEET_NAME - 6)} ({copies})"
        return name


def write_text(sheet: Worksheet, row: int, column: int, text: object, style: Any = None) -> None:
    """Write a cell that is never a formula, a link or markup."""
    if not (words := printable(text)):
        sheet.write_blank(row, column, None, style)
    elif words.startswith("<r>") and words.endswith("</r>"):
        # XlsxWriter would take this for its own XML; in two runs it is escaped like other text.
        runs = words[:1], words[1:2], words[2:]
        sheet.write_rich_string(row, column, *runs, *filter(None, [style]))
    else:
        sheet.write_string(row, column, words, style)


@contextmanager
def open_book(path: Path, title: str, language: str = "en") -> Iterator[Book]:
    """A new workbook, saved to `path` if the block ends well."""
    workbook = xlsxwriter.Workbook(str(path), {"in_memory": True})
    workbook.set_properties({"title": printable(title), "author": f"cgeopt {__version__}"})
    workbook.set_size(2400, 1500)
    workbook.set_tab_ratio(85)
    yield Book(workbook, Words(language))
    try:
        workbook.close()
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, which cgeopt.files explains
