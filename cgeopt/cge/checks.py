"""Evidence that a solution is one: each check's worst value beside its limit."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from cgeopt.cge.economy import Economy
from cgeopt.cge.path import WALRAS_LIMIT, SolvedPath
from cgeopt.cge.ramsey import EULER_LIMIT
from cgeopt.cge.scenario import SolvedScenario
from cgeopt.errors import SolveError
from cgeopt.solvers.compiled import Evaluator
from cgeopt.solvers.newton import ACCEPTED

CHECKS = {
    "base_year": ("The SAM itself satisfies the base year's equations", 1e-8),
    "equations": ("Every equation holds in every year", ACCEPTED),
    "walras": ("Saving equals investment, though no equation says so", WALRAS_LIMIT),
    "fund": ("The fund's books add up, with what the model spent", 1e-8),
    "euler": ("Households' Euler equation holds", EULER_LIMIT),
}


def solution_checks(
    economy: Economy, baseline: SolvedPath, scenarios: Sequence[SolvedScenario]
) -> pd.DataFrame:
    """Columns `scenario, check, worst, limit`. Errors are relative, or shares of GDP."""
    rows = [(baseline.plan.name, *check) for check in _of_path(economy, baseline)]
    if not economy.extended:  # an extension may mean to move the base year
        at_start = Evaluator(economy.compiled.function).each(economy.compiled.start[None])
        gap = np.abs(at_start[0, : len(economy.compiled.equations)]).max()
        rows.insert(0, (baseline.plan.name, "base_year", gap))
    for solved in scenarios:
        rows += [(solved.scenario.name, *check) for check in _of_path(economy, solved.path)]
        if solved.euler:
            rows.append(
                (solved.scenario.name, "euler", np.abs(solved.euler.gaps(solved.path)).max())
            )
    for scenario, check, worst in rows:
        if not worst <= CHECKS[check][1]:
            raise SolveError(
                f"The solution of '{scenario}' is not reported, because this check fails by "
                f"{worst:.1e}: {CHECKS[check][0]}. Run 'cgeopt sam check' on the SAM."
            )
    table = pd.DataFrame(rows, columns=["scenario", "check", "worst"])
    return table.assign(limit=[CHECKS[check][1] for check in table["check"]])


def _of_path(economy: Economy, path: SolvedPath) -> Iterator[tuple[str, float]]:
    yield "equations", path.residuals.max()
    yield "walras", np.abs(path.outputs[:, economy.signal["walras_gap"]]).max()
    if books := path.ledger:
        gdp = economy.base.gdp * path.numbers[:, economy.at("trend")[0]]
        spent = np.sinh(path.numbers[:, economy.at("oil_spending")[0]]) * economy.base.gdp
        saved = np.diff(books.balance, prepend=books.policy.opening_balance)
        yield "fund", np.abs((saved + spent - books.windfall - books.earned) / gdp).max()
