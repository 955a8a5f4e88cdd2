"""Spend, save or invest oil revenue: a dynamic CGE, portfolio choice and DSGE models."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cgeopt.errors import CgeoptError, InputError, SolveError

if TYPE_CHECKING:
    from cgeopt.accounts.reader import read_sam
    from cgeopt.api.compare import compare
    from cgeopt.api.estimate import estimate
    from cgeopt.api.optimize import optimize
    from cgeopt.api.project import init
    from cgeopt.api.risk import risk
    from cgeopt.api.run import Results, build_model, run
    from cgeopt.api.sensitivity import sensitivity
    from cgeopt.study.study import Study, load_study

__version__ = "0.1.0"

__all__ = [
    "CgeoptError",
    "InputError",
    "Results",
    "SolveError",
    "Study",
    "build_model",
    "compare",
    "estimate",
    "init",
    "load_study",
    "optimize",
    "read_sam",
    "risk",
    "run",
    "sensitivity",
]

# Imported on first use, so that `cgeopt --help` loads no solver.
_HOMES = {
    "Results": "api.run",
    "Study": "study.study",
    "build_model": "api.run",
    "compare": "api.compare",
    "estimate": "api.estimate",
    "init": "api.project",
    "load_study": "study.study",
    "read_sam": "accounts.reader",
    "optimize": "api.optimize",
    "risk": "api.risk",
    "run": "api.run",
    "sensitivity": "api.sensitivity",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cgeopt' has no attribute '{name}'")
    return getattr(import_module(f"cgeopt.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
