"""Solves one study after another as quickly as may be, for settings that are tried by hand."""

from collections.abc import Callable

from threadpoolctl import threadpool_limits

from cgeopt.analysis.fund_return import with_portfolio_returns
from cgeopt.cge.economy import Economy
from cgeopt.cge.results import Simulation
from cgeopt.cge.simulate import simulate
from cgeopt.solvers.compiled import Positions
from cgeopt.solvers.continuation import VerifiedSolver
from cgeopt.study.study import Study


class _Watched(Economy):
    """Every path asks once for its solver, and so gives a moment at which to stop."""

    before_path: Callable[[], None]

    def solver(self, unknowns: Positions, method: str) -> VerifiedSolver:
        self.before_path()
        return super().solver(unknowns, method)


class LiveModel:
    """Gives the numbers of `run(study, solver="newton")`, but for its `drivers`.

    The compiled model is kept from one study to the next, if they differ only in their scenarios
    and in keys that enter no equation. Their files must not change meanwhile.

    `before_path` is called before each path is solved, also for a result's verdict. What it raises
    ends that work, and does no harm to later work.
    """

    def __init__(self, before_path: Callable[[], None] = lambda: None) -> None:
        self._economy: _Watched | None = None
        self.before_path = before_path

    def run(self, study: Study) -> Simulation:
        economy = self._economy = self._economy_for(with_portfolio_returns(study))
        economy.before_path = lambda: self.before_path()  # whichever it is by then
        with threadpool_limits(1):
            return simulate(economy, "newton", drivers=False)

    def _economy_for(self, study: Study) -> _Watched:
        last = self._economy
        return last.under(study) if last and last.serves(study) else _Watched(study)
