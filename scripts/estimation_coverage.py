"""How often the 90% posterior intervals hold the true values, for the three bundled models.

    python scripts/estimation_coverage.py [SAMPLES] [DRAWS] [MODEL...]

Each sample draws true values from the priors, simulates 100 quarters, and estimates them again from
the file's own start. Right code then covers 90% on average (Cook, Gelman and Rubin 2006). No sample
is left out, whether or not its chains have converged.

With two chains of 6,000 draws, it is 90.0% for public_investment (20 samples), 91.7% for sanctions
(10) and 90.0% for fund_allocation (10). R-hat is above 1.2 in 7 of those 40 samples.
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cgeopt.dsge.estimation.identification import IDENTIFIED
from cgeopt.dsge.estimation.posterior import Posterior
from cgeopt.dsge.estimation.run import sample_posterior
from cgeopt.dsge.estimation.simulation import simulate_data
from cgeopt.dsge.estimation.specification import Specification, specify
from cgeopt.dsge.estimation.state_space import Solver
from cgeopt.dsge.language.reader import BUNDLED


def trials(specification: Specification, samples: int, draws: int) -> Iterator[pd.DataFrame]:
    """For each sample, a row for each estimated value."""
    solver = Solver.of(specification).near_start()
    for sample in range(samples):
        random, space = np.random.default_rng([2024, sample]), None
        while space is None:
            truth = specification.from_priors(random.uniform(size=len(specification.priors)))
            space = solver.solve(truth)
        posterior = Posterior(solver, simulate_data(solver, truth, random))
        estimates = sample_posterior(posterior, draws, 2, sample, workers=1)
        table = estimates.table
        yield table.assign(
            sample=sample,
            covered=(table.lower <= truth) & (truth <= table.upper),
            identified=estimates.identification.verdict.to_numpy() == IDENTIFIED,
            moves_steady_state=_moves_steady_state(solver.anchored(truth), truth),
        )


def _moves_steady_state(solver: Solver, truth: np.ndarray) -> list[bool]:
    centre, *moved = map(solver.solve, [truth, *(truth - 1e-6 * np.diag(truth))])
    return [bool(x and centre and np.abs(x.steady - centre.steady).max() > 1e-10) for x in moved]


def coverage(rows: pd.DataFrame) -> str:
    """With a standard error that allows for the intervals of one sample being related."""
    if rows.empty:
        return "none"
    share = rows.covered.mean()
    by_sample = (rows.covered - share).groupby(rows["sample"]).sum()
    error = np.sqrt((by_sample**2).sum()) / len(rows)
    return f"{share:.1%} of {len(rows)} (standard error {error:.1%})"


def main(samples: str = "20", draws: str = "6000", *models: str) -> None:
    for model in models or BUNDLED:
        rows = pd.concat(trials(specify(model), int(samples), int(draws)))
        worst = rows.groupby("parameter").covered.mean().nsmallest(3)
        print(f"{model}, {samples} samples")
        print(f"  all values:             {coverage(rows)}")
        print(f"  identified:             {coverage(rows[rows.identified])}")
        print(f"  move the steady state:  {coverage(rows[rows.moves_steady_state])}")
        print(f"  lowest:                 {', '.join(f'{n} {x:.0%}' for n, x in worst.items())}")
        print(f"  highest R-hat of each:  {rows.groupby('sample').r_hat.max().round(2).tolist()}")
        sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
