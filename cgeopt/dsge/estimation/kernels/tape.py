"""Formulas as data, so that a new model needs no compiler and its text is never run as code."""

# ruff: noqa: E701

import math
from typing import Any, NamedTuple

import numpy as np

from cgeopt.dsge.estimation.kernels import Array, Indices, compiled

# CasADi's names. An instruction's code is its position here.
_OPERATIONS = """INPUT OUTPUT CONST MUL ADD SUB DIV NEG ASSIGN SQ TWICE INV POW CONSTPOW EXP LOG
    SQRT FABS FMAX FMIN SIGN LT LE EQ NE NOT AND OR IF_ELSE_ZERO FLOOR CEIL ERF ERFINV SIN COS TAN
    ASIN ACOS ATAN SINH COSH TANH ASINH ACOSH ATANH"""
(
    INPUT, OUTPUT, CONST, MUL, ADD, SUB, DIV, NEG, ASSIGN, SQ, TWICE, INV, POW, CONSTPOW, EXP, LOG,
    SQRT, FABS, FMAX, FMIN, SIGN, LT, LE, EQ, NE, NOT, AND, OR, IF_ELSE_ZERO, FLOOR, CEIL, ERF,
    ERFINV, SIN, COS, TAN, ASIN, ACOS, ATAN, SINH, COSH, TANH, ASINH, ACOSH, ATANH,
) = range(len(_OPERATIONS.split()))  # fmt: skip


class Tape(NamedTuple):
    """A function from a vector to a matrix."""

    code: Indices  # Rows of (operation, target, first argument, second argument).
    constants: Array
    registers: int
    rows: int
    columns: int


def record(argument: Any, matrix: Any) -> Tape:
    """The instructions that compute a CasADi matrix from a vector of symbols."""
    import casadi as ca

    function = ca.Function("tape", [argument], [matrix], {"cse": True})
    codes = {getattr(ca, f"OP_{name}"): code for code, name in enumerate(_OPERATIONS.split())}
    rows, columns = function.sparsity_out(0).get_triplet()
    code: list[tuple[int, ...]] = []
    constants: list[float] = []
    for step in range(function.n_instructions()):
        operation = codes[function.instruction_id(step)]
        target, sources = function.instruction_output(step), function.instruction_input(step)
        if operation == OUTPUT:
            code.append((OUTPUT, sources[0], rows[target[1]], columns[target[1]]))
        elif operation == CONST:
            code.append((CONST, target[0], len(constants), 0))
            constants.append(function.instruction_constant(step))
        else:
            first = sources[1] if operation == INPUT else sources[0]
            code.append((operation, target[0], first, sources[-1]))
    return Tape(
        np.array(code, np.int64).reshape(-1, 4),
        np.array(constants, np.float64),
        function.sz_w(),
        *matrix.shape,
    )


@compiled
def play(tape: Tape, argument: Array) -> Array:
    code, work = tape.code, np.empty(tape.registers)
    matrix = np.zeros((tape.rows, tape.columns))
    for step in range(len(code)):
        operation, target = code[step, 0], code[step, 1]
        first, second = code[step, 2], code[step, 3]
        if operation == INPUT:
            work[target] = argument[first]
        elif operation == OUTPUT:
            matrix[first, second] = work[target]
        elif operation == CONST:
            work[target] = tape.constants[first]
        else:
            work[target] = _apply(operation, work[first], work[second])
    return matrix


# fmt: off
@compiled
def _apply(operation: int, x: float, y: float) -> float:
    if operation == MUL: return x * y
    if operation == ADD: return x + y
    if operation == SUB: return x - y
    if operation == DIV: return x / y
    if operation == NEG: return -x
    if operation == ASSIGN: return x
    if operation == SQ: return x * x
    if operation == TWICE: return 2 * x
    if operation == INV: return 1 / x
    if operation == POW: return x**y
    if operation == CONSTPOW: return x**y
    if operation == EXP: return math.exp(x)
    if operation == LOG: return math.log(x)
    if operation == SQRT: return math.sqrt(x)
    if operation == FABS: return abs(x)
    if operation == FMAX: return np.fmax(x, y)
    if operation == FMIN: return np.fmin(x, y)
    if operation == SIGN: return np.sign(x)
    if operation == LT: return 1.0 if x < y else 0.0
    if operation == LE: return 1.0 if x <= y else 0.0
    if operation == EQ: return 1.0 if x == y else 0.0
    if operation == NE: return 1.0 if x != y else 0.0
    if operation == NOT: return 1.0 if x == 0 else 0.0
    if operation == AND: return 1.0 if x != 0 and y != 0 else 0.0
    if operation == OR: return 1.0 if x != 0 or y != 0 else 0.0
    if operation == IF_ELSE_ZERO: return y if x != 0 else 0.0
    if operation == FLOOR: return np.floor(x)
    if operation == CEIL: return np.ceil(x)
    if operation == ERF: return math.erf(x)
    if operation == ERFINV: return _inverse_erf(x)
    if operation == SIN: return math.sin(x)
    if operation == COS: return math.cos(x)
    if operation == TAN: return math.tan(x)
    if operation == ASIN: return math.asin(x)
    if operation == ACOS: return math.acos(x)
    if operation == ATAN: return math.atan(x)
    if operation == SINH: return math.sinh(x)
    if operation == COSH: return math.cosh(x)
    if operation == TANH: return math.tanh(x)
    if operation == ASINH: return math.asinh(x)
    if operation == ACOSH: return math.acosh(x)
    return math.atanh(x)
# fmt: on


@compiled
def _inverse_erf(x: float) -> float:
    """Newton's method on log erfc, which is concave, so that it converges from anywhere."""
    root, wanted = 0.0, math.log1p(-abs(x))
    for _ in range(12):
        tail = math.erfc(root)
        root += (math.log(tail) - wanted) * tail * math.exp(root * root) * math.sqrt(math.pi) / 2
        root = 6.0 if root > 6 else root
    return math.copysign(root, x)
