"""Functional forms that several blocks share."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import Param, PositiveReals, Reals, Set, Var, log, quicksum
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

Block = Any
Expression = Any
Parts = Iterable[tuple[float, Expression]]  # base values, each with its ratio to base


def members(names: Iterable[Any], dimension: int = 1) -> Any:
    return Set(initialize=list(names), dimen=dimension)


def ratio(*index: Any, doc: str, fixed: bool = False) -> Any:
    """A positive variable that is 1 in the base year."""
    variable = Var(*index, domain=PositiveReals, initialize=1.0, doc=doc, dense=True)
    return _constructed(variable, fixed)


def amount(*index: Any, doc: str, base: Any = 0.0, fixed: bool = False) -> Any:
    """A variable of either sign."""
    return _constructed(Var(*index, domain=Reals, initialize=base, doc=doc, dense=True), fixed)


def _constructed(variable: Any, fixed: bool) -> Any:
    if fixed:
        variable.construct()
        variable.fix()
    return variable


def given(*index: Any, doc: str, base: Any = 1.0) -> Any:
    """A number that changes from year to year or by scenario."""
    return Param(*index, mutable=True, initialize=base, within=Reals, doc=doc)


def total(values: Mapping[Any, float], ratios: Any) -> Expression:
    """The sum of base values times their ratios."""
    return quicksum(value * ratios[name] for name, value in values.items())


def _is(value: Expression, number: float) -> bool:
    """A parameter may take any value, and so is never this number for good."""
    return isinstance(value, int | float) and value == number


def mean(parts: Parts) -> Expression:
    """The mean of the ratios, weighted by the base values."""
    present = [(value, each) for value, each in parts if not _is(value, 0)]
    if len(present) == 1:
        return present[0][1]
    whole = sum(value for value, _ in present)
    return quicksum(value / whole * each for value, each in present)


def ces(parts: Parts, elasticity: float) -> Expression:
    """The price index (sum w p^(1-s))^(1/(1-s)). A negative elasticity makes it a CET."""
    present = [(value, price) for value, price in parts if value]
    if len(present) == 1 or _is(elasticity, 0):
        return mean(present)
    if _is(elasticity, 1):
        whole, index = sum(value for value, _ in present), 1.0
        for value, price in present:
            index = index * price ** (value / whole)
        return index
    power = 1 - elasticity
    return mean((value, price**power) for value, price in present) ** (1 / power)


def is_power_mean(index: Expression, parts: Parts, power: float) -> Expression:
    """The equation index^power = sum w x^power, for a sum too long to write inside others."""
    if power == 0:
        return log(index) == mean((value, log(each)) for value, each in parts)
    return balance(index**power, mean((value, each**power) for value, each in parts))


def balance(left: Expression, right: Expression) -> Expression:
    """The equation left = right for positive amounts, in logarithms, where it is nearly linear."""
    return log(left) == log(right)


def larger(one: Expression, other: Expression) -> Expression:
    return MaxExpression((one, other))


def smaller(one: Expression, other: Expression) -> Expression:
    return MinExpression((one, other))
