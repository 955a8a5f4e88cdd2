"""Timing and memory, and one way to print a result beside its target."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from statistics import median


def seconds(*jobs: Callable[[], object], repeats: int = 5) -> list[float]:
    """Each job's median time. The jobs take turns, so that a busy spell slows them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def command(*arguments: str, repeats: int = 3) -> tuple[float, float]:
    """A whole `cgeopt` command in a new process: its median seconds, and its peak megabytes."""
    times, peak = [], 0.0
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
            line = [sys.executable, "-m", "cgeopt", *arguments, "--out", folder]
            start = time.perf_counter()
            process = subprocess.Popen(line, stdout=log, stderr=log)
            if hasattr(os, "wait4"):
                _, process.returncode, usage = os.wait4(process.pid, 0)
                peak = max(peak, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
            else:  # Windows keeps no such record
                peak = float("nan")
            if process.wait():
                log.seek(0)
                raise SystemExit(log.read().decode())
            times.append(time.perf_counter() - start)
    return median(times), peak


def show(work: str, measured: str, target: str, met: bool) -> None:
    print(f"{work}\n    {measured}\n    target: {target}: {'met' if met else 'MISSED'}", flush=True)
