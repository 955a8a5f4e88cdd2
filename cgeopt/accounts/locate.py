"""Finds the SAM in a file: on which sheet, and in which form."""

from dataclasses import replace
from itertools import chain

import numpy as np

from cgeopt.accounts.axes import FEWEST_ACCOUNTS, find_axes
from cgeopt.accounts.long_form import LongForm, find_long_form
from cgeopt.accounts.matrix_form import MatrixForm
from cgeopt.accounts.table import Matrix, Table
from cgeopt.errors import InputError, some_of
from cgeopt.tables.labels import clean_label
from cgeopt.tables.numbers import reads_two_ways
from cgeopt.tables.sheet import Sheet, TooLargeError
from cgeopt.tables.workbook import Workbook

Form = MatrixForm | LongForm

# A square table whose rows and columns differ by more than this is some other kind of table.
_ROUGHLY_BALANCED = 0.25


def locate(book: Workbook, sheet: str | None) -> Table:
    """The SAM on the named sheet, or else on the only sheet that holds one."""
    names = book.names if sheet is None else [sheet]
    forms, too_large = [], []
    for name in names:
        try:
            forms += filter(None, [_form_on(book.sheet(name))])
        except TooLargeError as fault:
            too_large.append(fault)
    if too_large and not forms:
        raise too_large[0]
    if not forms:
        where = book.sheet(names[0]).source if len(names) == 1 else book.path
        raise InputError(
            f"{where}: no SAM was found{f' on {some_of(names)}' if len(names) > 1 else ''}. A SAM "
            "is a square table with the same account names along its top and down its side, or "
            "a list with a receiver, a payer and an amount on each line."
        )
    table = _read(_only_one(book, forms))
    skipped = tuple(f"A sheet was not searched. {fault}" for fault in too_large)
    return replace(table, notes=table.notes + skipped)


def _form_on(sheet: Sheet) -> Form | None:
    listed = find_long_form(sheet)
    if listed and sheet.height > 3 * sheet.width:
        return listed
    axes = find_axes(sheet)
    matrix = MatrixForm(sheet, axes) if axes else None
    if matrix and matrix.size >= (listed.size if listed else FEWEST_ACCOUNTS):
        return matrix
    return listed


def _imbalance(payments: Matrix) -> float:
    """The accounts' gaps, as a share of all payments."""
    total = np.abs(payments).sum()
    return float(np.abs(payments.sum(axis=1) - payments.sum(axis=0)).sum() / total) if total else 2


def _only_one(book: Workbook, forms: list[Form]) -> Form:
    if len(forms) == 1:
        return forms[0]
    rough = [(form, form.rough_payments()) for form in forms]
    fitting = [
        form
        for form, payments in rough
        # A SAM of unsaved formulas has no figures yet, and must not be passed over for that.
        if not payments.any()
        or (_imbalance(payments) < _ROUGHLY_BALANCED and not np.allclose(payments, payments.T))
    ] or forms
    if len(fitting) == 1:
        return fitting[0]
    listing = "\n".join(f"  {form.sheet.name} ({form.size} accounts)" for form in fitting)
    raise InputError(
        f"{book.path} has a SAM on several sheets:\n{listing}\n"
        f'Choose one with --sheet "{fitting[0].sheet.name}", or with `sheet` under [sam] in a study.'
    )


def _read(form: Form) -> Table:
    table, sheet = form.read(), form.sheet
    if not table.payments.any():
        raise InputError(f"{table.source}: every cell of the SAM is empty or zero. Fill it in.")
    if np.abs(table.payments).max() > 1e100:
        i, j = np.unravel_index(np.abs(table.payments).argmax(), table.payments.shape)
        cell = table.places.payment(table.names[i], table.names[j])
        raise InputError(f"{table.source}: {cell} is too large to be a sum of money. Correct it.")
    cells = chain.from_iterable(sheet.rows)
    unsure = (cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell))
    example = None if sheet.proven_decimal else next(filter(reads_two_ways, unsure), None)
    if example is None:
        return table
    # No number says whether 1,234 is above a thousand, but only one reading will balance.
    other = form.read("," if sheet.decimal == "." else ".")
    mark = sheet.decimal
    if _imbalance(other.payments) < _imbalance(table.payments) / 2 - 1e-12:
        table, mark = other, "," if mark == "." else "."
    typed = clean_label(example)
    kind = "decimals" if mark in typed else "thousands"
    return replace(
        table, notes=(*table.notes, f"In '{typed}' and the like, the mark sets off {kind}.")
    )
