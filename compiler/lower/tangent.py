"""The derivative of an expression along a direction in which the counts change."""

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import FirstDerivative, SecondDerivative


def tangent(expr: Expr, pace: Expr = sp.S.Zero) -> Expr:
    """Differentiate in forward mode. `pace` is the derivative of the time along the direction.

    Finding the Jacobian one column at a time keeps ages and stages as loops.
    """

    def along(part: Expr) -> Expr:
        return tangent(part, pace)

    if not expr.has(sy.Measured, FirstDerivative, *([sy.TIME] if pace else [])):
        return sp.S.Zero
    args = expr.args
    match expr:
        case sy.Measured():
            return FirstDerivative(expr.name)
        case FirstDerivative():
            return SecondDerivative(expr.name)
        case sy.Builtin():
            return pace
        case sy.Lookup() if not isinstance(args[0], sy.Measured | FirstDerivative):
            return sp.S.Zero
        case sy.Lookup():
            return sy.Lookup(along(args[0]), *args[1:])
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
        case sy.SumOver():
            return sy.SumOver(along(args[0]), args[1])
        case sy.If():
            return sy.If(args[0], along(args[1]), along(args[2]))
        case sy.Condition() | sy.Calendar():
            return sp.S.Zero
    derivative = BY_NODE[type(expr)].derivative
    assert derivative is not None
    return derivative(*args, *map(along, args))
