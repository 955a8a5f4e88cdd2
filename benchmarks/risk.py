"""Times `cgeopt risk` on the bundled study's four rules, and on a tenth of the paths.

    python -m benchmarks.risk [PATHS]

Memory is the peak of the sum over the command and its workers. Start-up and the report cost the
same for any number of paths, so the larger run should take at most ten times as long.
"""

import sys
import tempfile
import time
from contextlib import suppress

import psutil

from benchmarks.measure import show

WORKERS = 2


def run(paths: int) -> tuple[float, float, float]:
    """Seconds on the clock, seconds of CPU, and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        line = [sys.executable, "-m", "cgeopt", "risk", "--set", "risk.stabilisation=false"]
        line += ["--paths", str(paths), "--workers", str(WORKERS), "--out", folder]
        start, peak, cpu = time.perf_counter(), 0, {}
        command = psutil.Popen(line, stdout=log, stderr=log)
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                family = [command, *command.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
                cpu |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            time.sleep(0.1)
        if command.returncode:
            log.seek(0)
            raise SystemExit(log.read().decode())
        return time.perf_counter() - start, sum(cpu.values()), peak / 1e6


def main(paths: int = 1000) -> None:
    fewer, (seconds, cpu, megabytes) = run(paths // 10)[0], run(paths)
    show(
        f"risk, four rules on {paths:,} paths, {WORKERS} workers",
        f"{seconds:.1f} s ({cpu:.1f} s of CPU), {megabytes:.0f} MB",
        "60 s for 1,000 paths, and under 1,000 MB",
        seconds <= 60 * max(paths / 1000, 1) and megabytes < 1000,
    )
    show(
        f"the same on {paths // 10:,} paths",
        f"{fewer:.1f} s: ten times the paths take {seconds / fewer:.1f} times as long",
        "about ten times, or less",
        seconds / fewer <= 11,
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
