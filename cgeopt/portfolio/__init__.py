"""The fund's portfolio: from prices or stated moments to weights, and how far to trust them.

from cgeopt.portfolio import choose, load_problem

choice = choose(load_problem("prices.csv", max_weight=0.4))
choice.weights, choice.expected_return, choice.volatility
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cgeopt.portfolio.choice import Choice, choose
    from cgeopt.portfolio.fund import FundReturn, fund_return
    from cgeopt.portfolio.problem import Problem, load_problem

__all__ = ["Choice", "FundReturn", "Problem", "choose", "fund_return", "load_problem"]

_HOMES = {
    "Choice": "choice",
    "choose": "choice",
    "FundReturn": "fund",
    "fund_return": "fund",
    "Problem": "problem",
    "load_problem": "problem",
}


def __getattr__(name: str) -> Any:
    """Import on first use, since cvxpy is slow to load."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
