"""How a whole path answers, to first order, a change in one lever in each of its years."""

import numpy as np

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import SolvedPath
from cgeopt.solvers.compiled import Floats


def path_responses(
    economy: Economy, path: SolvedPath, levers: tuple[str, ...], first: int, accuracy: float
) -> dict[str, Floats]:
    """By signal, its derivative in each year by each lever in each year, from `first` on.

    The axes are the year of the effect, the lever, and the year of the change. Levers and signals
    are measured as the year's numbers and outputs hold them. Spending does not react through the
    fund's rule. A year depends on earlier ones only through its stocks, so one small solve a year
    does the work of one large solve over all years.
    """
    system = economy.solver(path.plan.unknowns, "newton").system
    count, stocks = len(path.numbers) - first, economy.stocks
    places = np.concatenate([economy.at(lever) for lever in levers])
    signals = np.zeros((len(economy.signal), count, count, len(levers)))
    inherited = np.zeros((len(stocks), 0))
    for t in range(count):
        changes = np.zeros((len(economy.compiled.variables), (t + 1) * len(levers)))
        changes[stocks, : inherited.shape[1]] = inherited
        changes[places, inherited.shape[1] + np.arange(len(levers))] = 1.0
        outputs = system.respond(path.numbers[first + t], changes, accuracy)
        inherited = outputs[: len(stocks)]
        signals[:, t, : t + 1] = outputs[len(stocks) :].reshape(len(signals), t + 1, len(levers))
    return dict(zip(economy.signal, signals.swapaxes(2, 3), strict=True))
