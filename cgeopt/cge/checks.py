"""Evidence that a solution is one: each check's worst value beside its limit."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import WALRAS_LIMIT, SolvedPath
from cgeopt.cge.ramsey import EULER_LIMIT
from cgeopt.cge.scenario import SolvedScenario
from cgeopt.errors import SolveError
from cgeopt.messages import Message
from cgeopt.solvers.newton import ACCEPTED

# Each check's limit. What it checks is under [check] in the catalogues.
CHECKS = {
    "base_year": 1e-8,
    "equations": ACCEPTED,
    "walras": WALRAS_LIMIT,
    "fund": 1e-8,
    "euler": EULER_LIMIT,
}


def solution_checks(
    economy: Economy, baseline: SolvedPath, scenarios: Sequence[SolvedScenario]
) -> pd.DataFrame:
    """Columns `scenario, check, worst, limit`. Errors are relative, or shares of GDP."""
    rows = [(baseline.plan.name, *check) for check in _of_path(economy, baseline)]
    if not economy.extended:  # an extension may mean to move the base year
        at_start = economy.evaluate(economy.start[None])
        gap = np.abs(at_start[0, : len(economy.compiled.equations)]).max()
        rows.insert(0, (baseline.plan.name, "base_year", gap))
    for solved in scenarios:
        rows += [(solved.scenario.name, *check) for check in _of_path(economy, solved.path)]
        if solved.euler:
            rows.append(
                (solved.scenario.name, "euler", np.abs(solved.euler.gaps(solved.path)).max())
            )
    for scenario, check, worst in rows:
        if not worst <= CHECKS[check]:
            what = Message(f"check.{check}")
            raise SolveError(Message("failure.check", scenario=scenario, worst=worst, check=what))
    table = pd.DataFrame(rows, columns=["scenario", "check", "worst"])
    return table.assign(limit=[CHECKS[check] for check in table["check"]])


def _of_path(economy: Economy, path: SolvedPath) -> Iterator[tuple[str, float]]:
    yield "equations", path.residuals.max()
    yield "walras", np.abs(path.outputs[:, economy.signal["walras_gap"]]).max()
    if books := path.ledger:
        gdp = economy.base.gdp * path.numbers[:, economy.at("trend")[0]]
        spent = np.sinh(path.numbers[:, economy.at("oil_spending")[0]]) * economy.base.gdp
        net = np.subtract(books.balance, books.extra_debt)
        saved = np.diff(net, prepend=books.policy.opening_balance)
        income = np.add(books.windfall, books.earned) - books.interest - books.drawn
        # An insolvent baseline's debt may grow far past GDP.
        yield "fund", np.abs((saved + spent - income) / np.maximum(gdp, np.abs(net))).max()
