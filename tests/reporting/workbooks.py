"""Reads a written workbook back with openpyxl, which had no part in writing it."""

import zipfile
from itertools import combinations
from xml.etree import ElementTree

import openpyxl


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def row_after(sheet, label, below=None):
    """The numbers of the first row with this label, beneath the text `below` if one is given."""
    rows = iter(sheet.values)
    if below:
        next(row for row in rows if below in row)
    row = next(row for row in rows if row[0] == label)
    return [value for value in row[1:] if isinstance(value, int | float)]


def assert_sound(path):
    """Well-formed, free of formulas and links, and with no drawing over a cell or another one."""
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                ElementTree.fromstring(archive.read(name))
    book = openpyxl.load_workbook(path)
    for sheet in book:
        cells = [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]
        assert not [cell.value for cell in cells if cell.data_type in "fe" or cell.hyperlink]
        filled = {cell.row - 1 for cell in cells}
        anchors = [drawing.anchor for drawing in sheet._charts + sheet._images]
        for anchor in anchors:
            assert not filled & set(range(anchor._from.row, anchor.to.row + 1))
        for one, other in combinations(anchors, 2):
            beside = (one.to.col, one.to.colOff) <= (other._from.col, other._from.colOff)
            assert beside or one.to.row < other._from.row
    return book
