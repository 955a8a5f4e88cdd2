"""Times `cgeopt run` beside release 0.1.0, which it takes from the repository's history."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measure import seconds, show

ROOT, RELEASE = Path(__file__).parents[1], "3d7f235"


def main() -> None:
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", old], input=archive, check=True)

        def run(source: str | Path, study: str) -> None:
            command = [sys.executable, "-m", "cgeopt", "run", study]
            where = os.environ | {"PYTHONPATH": str(source)}
            subprocess.run(command, cwd=scratch, env=where, check=True, capture_output=True)

        jobs = [(old, "iran"), (ROOT, "iran"), (ROOT, "iran-outlook")]
        large = seconds(*(partial(run, each, "iran-detailed") for each in (old, ROOT)), repeats=3)
        then, now, sector = seconds(*(partial(run, *job) for job in jobs), repeats=11)
    for study, taken, most in (("iran", now, 1.0), ("iran-outlook", sector, 1.5)):
        measured = f"{taken:.2f} s against {then:.2f} s for the release's run: {taken / then:.2f}"
        show(f"cgeopt run {study}", measured, f"{most} times", taken <= most * then)
    print(
        "cgeopt run iran-detailed\n    {1:.1f} s against {0:.1f} s for the release's".format(*large)
    )


if __name__ == "__main__":
    main()
