"""Timing and memory, and one way to print a result beside its target."""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from statistics import median
from typing import NamedTuple

import psutil

# Compiling every library afresh would slow a plain run, and so flatter each ratio to it.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


class Cost(NamedTuple):
    seconds: float
    megabytes: (
        float  # the peak over the process and its workers, with the libraries they share once
    )
    output: str


def seconds(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each job's median time. The jobs take turns, so that a busy spell slows them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def module(*arguments: str) -> Cost:
    """The cost of `python -m ARGUMENTS`, in a process of its own."""
    with tempfile.TemporaryFile() as log:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, "-m", *arguments], stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                sizes = [each.memory_info() for each in (process, *process.children(True))]
                shared = [getattr(each, "shared", 0) for each in sizes]
                peak = max(peak, sum(each.rss for each in sizes) - sum(shared) + max(shared))
            time.sleep(0.05)
        taken = time.perf_counter() - start
        log.seek(0)
        output = log.read().decode()
    if process.returncode:
        raise SystemExit(output)
    return Cost(taken, peak / 1e6, output)


def command(*arguments: str, repeats: int = 1) -> tuple[float, float]:
    """A whole `cgeopt` command: its median seconds, and its peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        costs = [module("cgeopt", *arguments, "--out", folder) for _ in range(repeats)]
    return median(cost.seconds for cost in costs), max(cost.megabytes for cost in costs)


def show(work: str, measured: str, target: str, met: bool) -> None:
    print(f"{work}\n    {measured}\n    target: {target}: {'met' if met else 'MISSED'}", flush=True)
