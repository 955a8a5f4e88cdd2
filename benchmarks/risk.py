"""Times `cgeopt risk`: the solver beside its floor and cgelab, whole commands, and the search.

    python -m benchmarks.risk [bulk] [command] [tenfold] [search]

Times are processor seconds on one core, but for `tenfold`, which uses two workers and the clock.
"""

import os
import sys
import time
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

import cgeopt
from benchmarks.measure import command, show
from benchmarks.peer_cgelab import path_runner
from cgeopt.cge.path import solve_path
from cgeopt.solvers.compiled import Evaluator

PATHS = 1000


def least_seconds(job: Callable[[], object], repeats: int = 3) -> float:
    taken = []
    for _ in range(repeats):
        start = time.process_time()
        job()
        taken.append(time.process_time() - start)
    return min(taken)


def command_seconds(*arguments: str, repeats: int = 1) -> float:
    before = os.times()
    command(*arguments, repeats=repeats)
    return (sum(os.times()[2:4]) - sum(before[2:4])) / repeats


@threadpool_limits.wrap(1)
def bulk() -> None:
    """`spend-all` over 31 years, with the drawing of prices and the reading of results."""
    short = {"risk.extra_years": 1, "years.last": 1424, "risk.stabilisation": False}
    results = cgeopt.risk(cgeopt.load_study(changes=short), paths=8)
    stage, futures, planned = results.stage, results.futures, results.stage.planned[0]
    economy, years, blocks = stage.economy, len(planned.numbers), stage.blocks(range(PATHS))

    ours = least_seconds(lambda: [stage.meet(planned, futures, each) for each in blocks]) / PATHS
    theirs = least_seconds(path_runner(economy.base.sam, range(1395, 1395 + years)))
    show(
        f"Paths of {years} years in bulk, on one core",
        f"{1 / ours:,.0f} a second against cgelab's {1 / theirs:.2f}: {theirs / ours:,.0f} times",
        "1,000 times",
        theirs / ours >= 1000,
    )

    numbers = np.repeat(planned.numbers[-1, :, None], len(blocks[0]), axis=1)
    tape, every = stage.many.function.tape(numbers), np.arange(len(blocks[0]))
    floor = least_seconds(lambda: [tape(numbers, every) for _ in range(20)]) / 20 / len(every)
    casadi = least_seconds(lambda: Evaluator(economy.compiled.function).each(numbers.T))
    alone = least_seconds(lambda: solve_path(economy, stage.scorer.plan))
    print(
        f"    A year of a path takes {1e6 * ours / years:.0f} microseconds, which is "
        f"{ours / years / floor:.0f} times the floor: evaluating its equations once takes "
        f"{1e6 * floor:.1f}.\n    For a path alone, those are {1e6 * alone / years:.0f} (with no "
        f"risk) and {1e6 * casadi / len(every):.0f}."
    )


def whole_command() -> None:
    plain = command_seconds("run", repeats=2)
    taken = command_seconds("risk", "--paths", str(PATHS), "--workers", "1")
    measured = f"{taken:.1f} s against {plain:.1f} s for a plain run: {taken / plain:.1f} times"
    show(f"cgeopt risk, five rules on {PATHS:,} paths", measured, "4 times", taken <= 4 * plain)


def tenfold() -> None:
    (fewer, _), (seconds, megabytes) = (
        command("risk", "--paths", str(paths), "--workers", "2") for paths in (PATHS, 10 * PATHS)
    )
    show(
        f"The same on {10 * PATHS:,} paths, with two workers",
        f"{seconds:.0f} s, {seconds / fewer:.1f} times as long, {megabytes:.0f} MB",
        "10 times, and under 1,000 MB",
        seconds <= 10 * fewer and megabytes < 1000,
    )


def search() -> None:
    taken = command_seconds("risk", "--search", "two-parameter", "--workers", "1")
    show("cgeopt risk --search two-parameter", f"{taken:.0f} s", "about 180 s", taken <= 180)


def main(*wanted: str) -> None:
    jobs = {"bulk": bulk, "command": whole_command, "tenfold": tenfold, "search": search}
    for name in wanted or jobs:
        jobs[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
