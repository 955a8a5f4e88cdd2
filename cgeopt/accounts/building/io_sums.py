"""What a table's own sums say of the lines whose headings leave their sign or their use open."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from cgeopt.accounts.building.io_table import Array

CLOSE = 0.01  # what rounding may explain, as a share of the figures compared
_CLEARLY = 3  # one reading beats another if its gap is so many times smaller
_MOST_SIGNS = 8


def settled_signs(excess: Array, effects: Mapping[int, Array]) -> dict[int, int]:
    """For each line whose sign the sums settle: 1 if it is right, and -1 if it is to be reversed.

    `excess` should be zero, and each line's effect is a part of it.
    """
    lines = sorted(effects, key=lambda line: -np.abs(effects[line]).sum())[:_MOST_SIGNS]
    if not lines:
        return {}
    parts = np.array([effects[line] for line in lines])
    signs = np.array(list(product((1, -1), repeat=len(lines))))
    gaps = np.abs(excess + (signs - 1) @ parts)
    best = signs[gaps.sum(axis=1).argmin()]
    settled = {}
    for place, line in enumerate(lines):
        own = gaps[:, parts[place] != 0].sum(axis=1)
        same = signs[:, place] == best[place]
        if _CLEARLY * own[same].min() < own[~same].min():
            settled[line] = int(best[place])
    return settled


def runs(lines: Sequence[Array]) -> Iterator[Array]:
    """The sum of each run of neighbours."""
    for start in range(len(lines)):
        yield from np.cumsum(lines[start:], axis=0)


def is_among(figures: Array, sums: Sequence[Array]) -> bool:
    """Whether one of the sums has these figures, with either sign."""
    gaps = (np.abs(figures - sign * other).sum() for other in sums for sign in (1, -1))
    return any(gap <= CLOSE * np.abs(figures).sum() for gap in gaps)
