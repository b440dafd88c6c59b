"""The derivative of an expression along a direction in which the counts change."""

import sympy as sp

from modelc.compiler import symbols as s
from modelc.compiler.symbols import Expr
from modelc.compiler.terms import Slope


def tangent(expr: Expr) -> Expr:
    """One column of the Jacobian at a time keeps ages and stages as loops."""
    if not expr.has(s.Measured):
        return sp.S.Zero
    args = expr.args
    match expr:
        case s.Measured():
            return Slope(expr.name)
        case s.Lookup():
            return s.Lookup(tangent(args[0]), *args[1:])
        case sp.Add():
            return sp.Add(*map(tangent, args))
        case sp.Mul():
            return sp.Add(
                *(sp.Mul(*args[:n], tangent(each), *args[n + 1 :]) for n, each in enumerate(args))
            )
        case sp.Pow():
            base, power = args
            growth = expr * sp.log(base) * tangent(power) if power.has(s.Measured) else 0
            return power * base ** (power - 1) * tangent(base) + growth
        case s.SumOver():
            return s.SumOver(tangent(args[0]), args[1])
        case s.If():
            return s.If(args[0], tangent(args[1]), tangent(args[2]))
        case s.Least():
            return s.If(s.Less(*args), *map(tangent, args))
        case s.Greatest():
            return s.If(s.Less(*reversed(args)), *map(tangent, args))
        case s.Magnitude():
            return s.If(s.Less(args[0], 0), -1, 1) * tangent(args[0])
        case s.Modulo():
            return tangent(args[0]) - s.Floor(args[0] / args[1]) * tangent(args[1])
        case s.GammaFunction():  # kernels have no digamma function
            nudge = sp.Rational(1, 10**6)
            rise = s.GammaFunction(args[0] + nudge) - s.GammaFunction(args[0] - nudge)
            return rise / (2 * nudge) * tangent(args[0])
        case s.Condition() | s.Floor() | s.Calendar():
            return sp.S.Zero
    return expr.fdiff() * tangent(args[0])
