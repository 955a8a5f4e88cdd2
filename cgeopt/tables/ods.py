"""LibreOffice workbooks, read as a stream so that repeated rows and cells cost nothing."""

import datetime
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from cgeopt.tables.sheet import Broken, Cell, check_size

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"

# A value, the position of its first copy, and the number of copies.
CellRun = tuple[Cell, int, int]
RowRun = tuple[list[CellRun], int, int]


class OdsFile:
    def __init__(self, path: Path) -> None:
        self._sheets: dict[str, list[RowRun]] = {}
        runs: list[RowRun] = []
        height = 0
        with ZipFile(path) as archive, archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == f"{_TABLE}table-row":
                    copies = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                    if cells := _filled_cells(element):
                        runs.append((cells, height, copies))
                        check_size(str(path), len(runs), len(cells))
                    height += copies
                    element.clear()
                elif element.tag == f"{_TABLE}table":
                    self._sheets[element.get(f"{_TABLE}name", "")] = runs
                    runs, height = [], 0
                    element.clear()
        self.names = list(self._sheets)

    def rows(self, name: str, source: str) -> list[list[Cell]]:
        runs = self._sheets[name]
        height = max((first + copies for _, first, copies in runs), default=0)
        width = max((cells[-1][1] + cells[-1][2] for cells, _, _ in runs), default=0)
        check_size(source, height, width)
        rows: list[list[Cell]] = [[""] * width for _ in range(height)]
        for cells, first, copies in runs:
            for row in rows[first : first + copies]:
                for value, column, count in cells:
                    row[column : column + count] = [value] * count
        return rows


def _filled_cells(row: Element) -> list[CellRun]:
    cells, column = [], 0
    for cell in row:
        copies = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (value := _value(cell)) != "":
            cells.append((value, column, copies))
        column += copies
    return cells


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if cell.get(f"{_CALC}value-type") == "error":
        return Broken(_shown(cell) or "#VALUE!")
    if kind in ("float", "percentage", "currency") and cell.get(f"{_OFFICE}value"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return datetime.date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind != "string" and cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None:
        return Broken()
    return _shown(cell)


def _shown(cell: Element) -> str:
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    return " ".join("".join(line.itertext()) for line in cell.iterfind(f"{_TEXT}p"))
