"""Works out the value of an expression with numpy, with nothing compiled."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE, implementation
from modelc.compiler.ir.symbols import Expr

_OPERATORS: dict[Any, Callable[..., Any]] = {
    sp.Add: lambda *terms: reduce(np.add, terms),
    sp.Pow: np.power,
    **{kind: kind.holds for kind in (sy.Less, sy.AtMost, sy.Equal)},
    sy.In: lambda state, *states: np.isin(state, states),
    sy.Not: np.logical_not,
    sy.And: lambda *tests: reduce(np.logical_and, tests, True),
    sy.Or: lambda *tests: reduce(np.logical_or, tests, False),
    sy.If: np.where,
}


def is_operation(expr: Expr) -> bool:
    """Whether its value follows from those of its arguments alone."""
    return expr.is_Mul or type(expr) in _OPERATORS or type(expr) in BY_NODE


def evaluate(
    expr: Expr, read: Callable[[Expr], Any], multiply: Callable[[Any, Any], Any] = np.multiply
) -> Any:
    """`read` gives the value of each part that is neither a number nor an operation.

    Those parts are what the model defines, such as parameters, counts and sums over states.
    """
    if expr.is_Number or expr.is_NumberSymbol:
        return np.asarray(float(expr))
    if not is_operation(expr):
        return read(expr)
    arguments = [np.asarray(evaluate(each, read, multiply), float) for each in expr.args]
    if expr.is_Mul:
        return np.asarray(reduce(multiply, arguments), float)
    apply = _OPERATORS.get(type(expr)) or implementation(BY_NODE[type(expr)].numpy)
    return np.asarray(apply(*arguments), float)
