"""Excel 97-2003 workbooks, through xlrd, which unlike Calamine tells error cells from empty."""

import io
from pathlib import Path

import xlrd

from cgeopt.tables.sheet import Broken, Cell, check_size


class XlsFile:
    def __init__(self, path: Path) -> None:
        self._book = xlrd.open_workbook(
            file_contents=path.read_bytes(), logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        self.names: list[str] = self._book.sheet_names()

    def rows(self, name: str, source: str) -> list[list[Cell]]:
        sheet = self._book.sheet_by_name(name)
        check_size(source, sheet.nrows, sheet.ncols)
        return [[self._value(cell) for cell in row] for row in sheet.get_rows()]

    def _value(self, cell: xlrd.sheet.Cell) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
