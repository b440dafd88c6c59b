"""Rewrites that decide how an expression is computed in floating point."""

import sympy as sp

from modelc.compiler.ir.functions import node
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Checked, Quotient
from modelc.compiler.ir.walk import rebuilt

Ratio, Expm1, Log1p, AtLeastOnce = map(node, ("ratio", "expm1", "log1p", "at_least_once"))


def for_floats(expr: Expr, missing: bool) -> Expr:
    """Make each division one operation, and use `expm1` and `log1p` where digits would cancel.

    0/0 is NaN if `missing`, and otherwise 0.
    """

    def rewrite(part: Expr) -> Expr:
        above, below = fraction(part)
        if below != 1:
            return (Quotient if missing else Ratio)(rewrite(above), rewrite(below))
        if isinstance(part, sp.log) and part.args[0].is_Add and 1 in part.args[0].args:
            return Log1p(rewrite(part.args[0] - 1))
        return rebuilt(_near_one(part) if part.is_Add else part, rewrite)

    return rewrite(expr)


def fraction(expr: Expr) -> tuple[Expr, Expr]:
    """Split a product into numerator and denominator. Plain numbers stay in the numerator."""
    above, below = [], []
    for factor in sp.Mul.make_args(expr):
        if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
            below.append(factor.base**-factor.exp)
        else:
            above.append(factor)
    return (sp.Mul(*above), sp.Mul(*below)) if below else (expr, sp.S.One)


def _near_one(total: Expr) -> Expr:
    constant, rest = total.as_coeff_Add()
    for term in sp.Add.make_args(rest) if constant else ():
        factor, power = term.as_coeff_Mul()
        if factor != -constant:
            continue
        if isinstance(power, sp.exp):
            return rest - term + factor * Expm1(power.args[0])
        if power.is_Pow and power.base.is_Add and 1 in power.base.args and not power.exp.is_Number:
            return rest - term + constant * AtLeastOnce(1 - power.base, power.exp)
    return total


def unchecked(expr: Expr) -> Expr:
    return unchecked(expr.args[0]) if isinstance(expr, Checked) else rebuilt(expr, unchecked)
