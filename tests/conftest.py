import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from cgeopt.cli import main

# As the command line does, before numpy loads: parallel tests must not fight over threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
# For a wider search than CI's: pytest --hypothesis-profile thorough
settings.register_profile("thorough", deadline=None, database=None, max_examples=400)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real files that belong to others."""
    if not SHARED.is_dir():
        pytest.skip("needs ../shared, whose files belong to others and are not in the repository")
    return SHARED


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run `cgeopt ARGUMENTS` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return invoke
