"""A SAM as it stands in its file, before anything is known of its accounts' roles."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from cgeopt.accounts.sam import Places
from cgeopt.errors import InputError

Matrix = NDArray[np.float64]

MAX_ACCOUNTS = 2_000


@dataclass(frozen=True)
class Table:
    names: list[str]
    payments: Matrix
    source: str
    places: Places
    labels: dict[str, str] = field(default_factory=dict)  # long names that stand beside the codes
    headings: dict[str, str] = field(default_factory=dict)  # of blocks: "Activities"
    aliases: dict[str, str] = field(default_factory=dict)  # a column named unlike its row
    stated_receipts: dict[str, float] = field(default_factory=dict)  # the file's own totals
    stated_spending: dict[str, float] = field(default_factory=dict)
    strays: tuple[str, ...] = ()  # rows with no column, and columns with no row
    notes: tuple[str, ...] = ()

    def in_use(self) -> list[str]:
        """The accounts that have any payment."""
        used = np.abs(self.payments).sum(axis=0) + np.abs(self.payments).sum(axis=1)
        return [self.names[account] for account in np.flatnonzero(used)]

    def transposed(self) -> "Table":
        return replace(
            self,
            payments=self.payments.T.copy(),
            places=replace(self.places, transposed=not self.places.transposed),
            stated_receipts=self.stated_spending,
            stated_spending=self.stated_receipts,
        )


def check_account_count(source: str, count: int) -> None:
    if count > MAX_ACCOUNTS:
        raise InputError(
            f"{source} has {count:,} accounts, and the limit is {MAX_ACCOUNTS:,}. "
            "Add some of them together first."
        )


def amount(value: float) -> str:
    """A sum of money in a message: 11,160 or 977.8 or 0.0125."""
    if abs(value) >= 1e15 or 0 < abs(value) < 1e-4:
        return f"{value:.4g}"
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value + 0.0:,.5g}"
