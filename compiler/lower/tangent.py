"""The derivative of an expression along a direction in which the counts change."""

import sympy as sp

from modelc.compiler.ir import symbols as s
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import FirstDerivative, SecondDerivative


def tangent(expr: Expr, pace: Expr = sp.S.Zero) -> Expr:
    """Differentiate in forward mode. `pace` is the derivative of the time along the direction.

    Finding the Jacobian one column at a time keeps ages and stages as loops.
    """

    def along(part: Expr) -> Expr:
        return tangent(part, pace)

    if not expr.has(s.Measured, FirstDerivative, *([s.TIME] if pace else [])):
        return sp.S.Zero
    args = expr.args
    match expr:
        case s.Measured():
            return FirstDerivative(expr.name)
        case FirstDerivative():
            return SecondDerivative(expr.name)
        case s.Builtin():
            return pace
        case s.Lookup() if not isinstance(args[0], s.Measured | FirstDerivative):
            return sp.S.Zero
        case s.Lookup():
            return s.Lookup(along(args[0]), *args[1:])
        case sp.Add():
            return sp.Add(*map(along, args))
        case sp.Mul():
            return sp.Add(
                *(sp.Mul(*args[:n], along(each), *args[n + 1 :]) for n, each in enumerate(args))
            )
        case sp.Pow():
            base, power = args
            growth = expr * sp.log(base) * along(power) if along(power) else 0
            return power * base ** (power - 1) * along(base) + growth
        case s.SumOver():
            return s.SumOver(along(args[0]), args[1])
        case s.If():
            return s.If(args[0], along(args[1]), along(args[2]))
        case s.Condition() | s.Calendar():
            return sp.S.Zero
    derivative = BY_NODE[type(expr)].derivative
    assert derivative is not None
    return derivative(*args, *map(along, args))
