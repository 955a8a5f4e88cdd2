"""What a chart shows. One description becomes both a native Excel chart and a picture."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import pandas as pd
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Band:
    """A shaded range, with one value for each row of its chart. Nested bands make a fan."""

    name: str  # for the legend: "90% of paths"
    lower: ArrayLike
    upper: ArrayLike
    around: str = ""  # the series whose colour it takes; by default the first


@dataclass(frozen=True, eq=False)
class Lines:
    """A line for each column, over rows such as years. One row is drawn as bars."""

    title: str
    data: pd.DataFrame
    _: KW_ONLY
    unit: str = ""
    x_label: str = ""
    percent: bool = False  # the values are fractions, shown as per cent
    bands: Sequence[Band] = ()  # these need evenly spaced rows


@dataclass(frozen=True, eq=False)
class Bars:
    """A group of bars for each row, and a colour for each column.

    With one column, bars carry their values, and a row named after a scenario has its colour.
    """

    title: str
    data: pd.DataFrame
    _: KW_ONLY
    unit: str = ""
    x_label: str = ""  # of the rows
    percent: bool = False
    horizontal: bool = False
    stacked: bool = False
    line: str = ""  # a column drawn as a line over upright bars, such as their total


@dataclass(frozen=True, eq=False)
class Tornado:
    """Each row's two outcomes (two columns: low and high input), as bars from the central one."""

    title: str
    data: pd.DataFrame
    centre: float
    _: KW_ONLY
    unit: str = ""
    percent: bool = False


@dataclass(frozen=True, eq=False)
class Trace:
    """Points of a Scatter: a `line`, a cloud of `dots`, or a large `mark` (x, y may be numbers)."""

    name: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dots", "mark"] = "line"


@dataclass(frozen=True, eq=False)
class Scatter:
    """Two numeric axes: a frontier with marked points, or densities on their own grids."""

    title: str
    traces: Sequence[Trace]
    _: KW_ONLY
    unit: str = ""  # of the upright axis
    x_label: str = ""
    percent: bool = False
    x_percent: bool = False


Chart = Lines | Bars | Tornado | Scatter
