import pytest

from cgeopt.dsge.solution import solve


@pytest.fixture
def write(tmp_path):
    def write(text, name="m.mod"):
        path = tmp_path / name
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture
def solved(write):
    """Solve the text of a model file."""
    return lambda text, settings=None: solve(write(text), settings)
