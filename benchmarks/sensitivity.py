"""Times the default `cgeopt sensitivity` beside a plain run, and shows where a trial's time goes.

    python -m benchmarks.sensitivity [DRAWS]

The floor is what a trial would cost if it evaluated the equations of each year of each path once.
"""

import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from statistics import median
from typing import Any
from unittest.mock import patch

from threadpoolctl import threadpool_limits

import cgeopt
from benchmarks.measure import command, show
from cgeopt.analysis.sensitivity.explore import latin_hypercube
from cgeopt.analysis.sensitivity.ranges import read_ranges
from cgeopt.analysis.sensitivity.trials import TrialSolver
from cgeopt.cge import path, whole_path
from cgeopt.cge.economy import Economy
from cgeopt.cge.path_slopes import PathSlopes, SavingSlopes
from cgeopt.solvers.mixing import Mixing

WORKERS = 2
SAMPLE = 100


# Each is timed with all that it calls, and none calls another.
PARTS = {
    "evaluating equations": [(Economy, "evaluate")],
    "Jacobians": [(PathSlopes, "__init__"), (SavingSlopes, "__init__")],
    "steps": [(PathSlopes, "step"), (Mixing, "after")],
    "the fund's books": [(whole_path, "_keep_books")],
    "baselines and hard paths, year by year": [(path, "solve_year")],
}


def timed(function: Callable[..., Any], taken: list[float]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        start = time.perf_counter()
        try:
            return function(*arguments)
        finally:
            taken.append(time.perf_counter() - start)

    return call


def profile() -> None:
    study = cgeopt.load_study()
    solver = TrialSolver(study, study.read_sam(), None, study.settings.years.shown[-1])
    draws = list(latin_hypercube(read_ranges(study), SAMPLE, 0))
    solver = solver.as_stated(solver.economy)[1].for_these(draws)
    solver({})  # loads Numba
    taken: dict[str, list[float]] = {name: [] for name in PARTS}
    with ExitStack() as patches:
        for name, functions in PARTS.items():
            for owner, function in functions:
                watched = timed(getattr(owner, function), taken[name])
                patches.enter_context(patch.object(owner, function, watched))
        start = time.perf_counter()
        for draw in draws:
            solver(draw)
        whole = time.perf_counter() - start
    print(f"One draw takes {1e3 * whole / SAMPLE:.0f} ms:")
    for name, times in taken.items():
        print(f"    {name}: {sum(times) / whole:.0%}")
    evaluations = taken["evaluating equations"]
    # Each rule over the years of GDP, of the verdict and of private welfare; and two baselines.
    paths = 3 * len(study.scenarios) + 2
    print(f"    Its floor, for {paths} paths, is {1e3 * paths * median(evaluations):.1f} ms.")


def main(draws: int = 100) -> None:
    with threadpool_limits(1):
        profile()
    plain = command("run", repeats=3)[0]
    seconds, megabytes = command("sensitivity", "--draws", str(draws), "--workers", str(WORKERS))
    show(
        f"sensitivity, default keys and {draws} draws, {WORKERS} workers",
        f"{seconds:.1f} s, {megabytes:.0f} MB: {seconds / plain:.1f} plain runs of {plain:.1f} s",
        "at most 5 plain runs",
        seconds <= 5 * plain,
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
