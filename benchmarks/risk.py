"""Times `cgeopt risk` on the bundled study's four rules, and on a tenth of the paths.

    python -m benchmarks.risk [PATHS]

Memory is the peak of the sum over the command and its workers. Start-up and the report cost the
same for any number of paths, so the larger run should take at most ten times as long.
"""

import sys

from benchmarks.measure import command, show

WORKERS = 2


def run(paths: int) -> tuple[float, float]:
    options = ["--paths", str(paths), "--workers", str(WORKERS)]
    return command("risk", "--set", "risk.stabilisation=false", *options)


def main(paths: int = 1000) -> None:
    fewer, (seconds, megabytes) = run(paths // 10)[0], run(paths)
    show(
        f"risk, four rules on {paths:,} paths, {WORKERS} workers",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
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
