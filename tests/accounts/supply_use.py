"""A supply table and a use table in one workbook."""

import xlsxwriter


def write_tables(file, supply, use):
    with xlsxwriter.Workbook(file) as book:
        for name, rows in (("Supply", supply), ("Use", use)):
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file


def with_subsidies(file, taxes, subsidies, sign):
    """Value added is 180, taxes on products are 35, and subsidies on them are 5."""
    supply = [
        ["", "Farms", "Works", "Imports", taxes, subsidies],
        ["Food", 100, 0, 20, 10, 4 * sign],
        ["Goods", 0, 200, 30, 25, 1 * sign],
    ]
    use = [
        ["", "Farms", "Works", "Households", "Government", "Investment", "Exports"],
        ["Food", 10, 30, 66, 0, 0, 20],
        ["Goods", 30, 50, 74, 30, 40, 30],
        ["Wages", 20, 70],
        ["Surplus", 40, 50],
    ]
    return write_tables(file, supply, use)
