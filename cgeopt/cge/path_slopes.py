"""A whole path to first order, from the Jacobians of a few of its years."""

from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dtbtrs

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath
from cgeopt.cge.ramsey import EulerEquation
from cgeopt.solvers.compiled import Floats
from cgeopt.solvers.system import SquareSystem

_SPACING = 20  # the most years from one Jacobian to the next
_ROUGH = np.float32  # for steps alone: the next one mends what this one leaves


class _Interpolation:
    """A year's matrix lies on the line between those of the `nodes` before and after it."""

    def __init__(self, count: int, news: int) -> None:
        years, last = np.arange(count), count - 1
        later = np.linspace(news, last, ceil((last - news) / _SPACING) + 1).round()
        nodes = np.array(sorted({*range(0, news, _SPACING), *later, max(last, 1)}), np.intp)
        self.nodes = np.minimum(nodes, last)
        self._span = span = np.searchsorted(nodes[1:-1], years, "right")
        along = (years - nodes[span]) / np.diff(nodes)[span]
        self._along = along.astype(_ROUGH)[:, None]
        width = np.diff(nodes).max() + 1
        self._years = np.minimum(nodes[:-1, None] + np.arange(width), last)
        self._places = span * width + years - nodes[span]

    def by_year(self, matrices: Floats) -> Floats:
        changes = np.diff(matrices, axis=0)
        return matrices[self._span] + self._along[:, None] * changes[self._span]

    def times(self, rows: Floats, matrices: NDArray[np.float32]) -> Floats:
        """Each year's row times its matrix, which is never formed."""
        spans, width = rows.astype(_ROUGH)[self._years], matrices.shape[2]
        early = (spans @ matrices[:-1]).reshape(-1, width)[self._places]
        late = (spans @ matrices[1:]).reshape(-1, width)[self._places]
        return early + self._along * (late - early)


class PathSlopes:
    """How each year's unknowns and outputs answer its residuals, and what it is given.

    It is given its stocks and then its saving shift. Paths turn sharply in the year `news`.
    """

    def __init__(self, economy: Economy, system: SquareSystem, numbers: Floats, news: int) -> None:
        size, held = system.size, len(economy.stocks)
        self._stocks, self._years = economy.stocks, _Interpolation(len(numbers), news)
        columns = np.concatenate([system.unknowns, economy.stocks, economy.at("saving_shift")])
        # By node; a row for each unknown and each given, and a column for each result.
        slopes = system.transposed_jacobians(numbers[self._years.nodes], columns)
        inverse = -np.linalg.inv(slopes[:, :size, :size])
        by_residual = np.concatenate([inverse, inverse @ slopes[:, :size, size:]], axis=2)
        by_given = slopes[:, size:, :size] @ by_residual
        self._by_residual = by_residual.astype(_ROUGH)
        self._unknowns_by_given = by_given[:, :, :size].astype(_ROUGH)
        outputs = by_given[:, :, size:] + slopes[:, size:, size:]
        self.outputs_by_given = self._years.by_year(outputs.transpose(0, 2, 1))

        # Each year's stocks answer the year before, which makes a banded triangular system.
        after, before = np.indices((held, held))
        band = np.zeros((len(numbers), held, 2 * held))
        band[:, before, held + after - before] = -self.outputs_by_given[:, :held, :held]
        self._band = band.reshape(-1, 2 * held).T

    def step(self, path: SolvedPath, residuals: Floats, saving: "SavingSlopes | None") -> Floats:
        """The change in each year's unknowns, stocks and shift that would solve the path."""
        size, held = residuals.shape[1], len(self._stocks)
        own = self._years.times(residuals, self._by_residual)
        outputs = path.outputs + own[:, size:]
        given = np.zeros((len(own), held + 1))
        given[1:, :held] = outputs[:-1, :held] - path.numbers[1:, self._stocks]
        carried = dtbtrs(self._band, given[:, :held].reshape(-1, 1), uplo="L", diag="U")[0]
        given[:, :held] = carried.reshape(-1, held)
        if saving:
            outputs += (self.outputs_by_given @ given[:, :, None])[:, :, 0]
            given += saving.step(path, outputs)
        return np.hstack([own[:, :size] + self._years.times(given, self._unknowns_by_given), given])


class SavingSlopes:
    """How what each year is given, and the Euler gaps, answer the saving shift of each year."""

    def __init__(self, euler: EulerEquation, slopes: PathSlopes) -> None:
        self._euler, outputs = euler, slopes.outputs_by_given
        held, shifts = len(euler.economy.stocks), np.eye(len(outputs))[:, euler.news :]
        given = np.zeros((len(outputs), held + 1, shifts.shape[1]))
        given[:, held] = shifts
        for t in range(euler.news, len(outputs) - 1):
            given[t + 1, :held] = outputs[t, :held] @ given[t]
        self.of_gaps = euler.gaps_of(outputs @ given, shifts[euler.news :])
        self._inverse, self._given = np.linalg.inv(self.of_gaps), given

    def step(self, path: SolvedPath, outputs: Floats) -> Floats:
        """The change in what each year is given that closes the gaps which `outputs` leave."""
        euler, given = self._euler, self._given
        gaps = euler.gaps_of(outputs - euler.reference.outputs, euler.shifts(path))
        return (given.reshape(-1, len(gaps)) @ (self._inverse @ -gaps)).reshape(given.shape[:2])
