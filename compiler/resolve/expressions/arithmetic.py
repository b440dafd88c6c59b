"""Operators and the usual functions. What is not a real number is refused before sympy sees it."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir.symbols import (
    AtMost,
    Carried,
    Crossed,
    Equal,
    Expr,
    Floor,
    Greatest,
    Least,
    Less,
    Magnitude,
    Measured,
    Modulo,
    Not,
    Total,
)
from modelc.compiler.resolve.common.values import BARE, FREE, PURE, Certainty, Dimension, Value
from modelc.spec.diagnostics import Position, SpecError, mistake

_EXACT_BITS = 4_000  # a number that needs more is worked out in floating point
_HALF = sp.Rational(1, 2)

COMPARE: dict[str, Callable[[Expr, Expr], Expr]] = {
    "<": Less,
    "<=": AtMost,
    ">": lambda a, b: Less(b, a),
    ">=": lambda a, b: AtMost(b, a),
    "==": Equal,
    "!=": lambda a, b: Not(Equal(a, b)),
}


class Undefined(ArithmeticError):
    """The result is not a real number. The argument says what was tried."""


def out_of_range(at: Position) -> SpecError:
    return mistake("E305", "this gives a number that is out of range", at, "numbers end near 1e308")


def number(expr: Expr) -> float | None:
    """The value of an expression that holds only numbers."""
    if expr.free_symbols or expr.atoms(sp.Function):
        return None
    return float(expr)


def real(expr: Expr) -> Expr:
    """The expression within the model's vocabulary, which sympy's own rewriting can leave."""
    if expr.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise Undefined("this")
    if math.isinf(float(expr.as_coeff_Mul()[0])):
        raise OverflowError
    if expr.has(sp.E, sp.cot):
        return expr.xreplace({sp.E: _exact(math.e)}).replace(sp.cot, lambda a: 1 / sp.tan(a))
    return expr


def _bits(number: Expr) -> int:
    return int(max(abs(number.p), number.q).bit_length())


def _rounded(term: Expr) -> Expr:
    coefficient, rest = term.as_coeff_Mul()
    return _exact(coefficient.p / coefficient.q) * rest if coefficient.is_Rational else term


def shortened(expr: Expr) -> Expr:
    """Exact fractions grow with each operation, so one that is too long is rounded to a float."""
    terms = sp.Add.make_args(expr)
    coefficients = (term.as_coeff_Mul()[0] for term in terms)
    if any(each.is_Rational and _bits(each) > _EXACT_BITS for each in coefficients):
        return sp.Add(*map(_rounded, terms))
    return expr


def add(operands: Sequence[Expr]) -> Expr:
    """The sum, which is exact unless the common denominator would be too long."""
    terms = [term for operand in operands for term in sp.Add.make_args(operand)]
    below = 1
    for term in terms:
        below = math.lcm(below, getattr(term.as_coeff_Mul()[0], "q", 1))
        if below.bit_length() > _EXACT_BITS:
            return sp.Add(*map(_rounded, terms))
    return sp.Add(*operands)


def common(values: Sequence[Value], at: Position) -> Dimension:
    """The dimension of values that are added, compared or chosen between."""
    best = max((value.dimension for value in values), key=Dimension.knowledge)
    for value in values:
        if not value.dimension.fits(best):
            message = f"the units do not match: this mixes {best} with {value.dimension}"
            raise mistake("E306", message, at, "check the `unit` of each parameter in it")
    return best


def multiply(operator: str, a: Value, b: Value, at: Position) -> Value:
    if operator == "*":
        return Value(a.expr * b.expr, a.dimension.times(b.dimension))
    if b.expr == 0:
        raise Undefined("a division by zero")
    if operator == "%":
        return Value(Modulo(a.expr, b.expr), common((a, b), at))
    return Value(_divide(a.expr, b.expr), a.dimension.times(b.dimension, Fraction(-1)))


def _divide(above: Expr, below: Expr) -> Expr:
    """sympy would cancel `I / I` to 1 and lose its 0/0, so such a divisor is spelt another way."""
    shared = {factor.as_base_exp()[0] for factor in sp.Mul.make_args(above)}
    for factor in sp.Mul.make_args(below):
        base, exponent = factor.as_base_exp()
        cancels = base in shared and base.has(Measured, Carried, Crossed, Total)
        above /= Greatest(base, base) ** exponent if cancels else factor
    return above


def power(base: Value, exponent: Value) -> Value:
    dimension = FREE if base.dimension.powers else base.dimension
    if exponent.expr.is_Rational:
        dimension = PURE.times(base.dimension, Fraction(exponent.expr.p, exponent.expr.q))
    return Value(_power(base.expr, exponent.expr), dimension)


def _power(base: Expr, exponent: Expr) -> Expr:
    a, b = number(base), number(exponent)
    if b is None:
        return base**exponent
    factor = base.as_coeff_Mul()[0]
    large = _bits(factor) * abs(b) > _EXACT_BITS
    if a is None:
        if large and abs(factor) != 1:
            raise OverflowError
        return base**exponent
    if a == 0 and b < 0:
        raise Undefined("a division by zero")
    if exponent.is_Integer and not large:
        return base**exponent
    if a < 0 and not exponent.is_Integer:
        raise Undefined("a root of a negative number")
    return _exact(math.pow(a, b))


def _exact(value: float) -> Expr:
    return sp.Rational(*Fraction(repr(value)).as_integer_ratio())


def _smooth(name: str) -> Callable[[Value], Value]:
    def apply(argument: Value) -> Value:
        known = number(argument.expr)
        if name == "log" and known is not None and known <= 0:
            raise Undefined("the logarithm of a number that is not positive")
        if known is not None and not argument.expr.has(sp.pi):
            return Value(_exact(getattr(math, name)(known)))
        for term in sp.Add.make_args(argument.expr) if name == "exp" else ():
            times, rest = term.as_coeff_Mul()
            if isinstance(rest, sp.log):  # sympy would work `exp(n * log(x))` out as `x^n`
                _power(rest.args[0], times)
        free = argument.dimension.certainty == Certainty.FREE
        return Value(getattr(sp, name)(argument.expr), FREE if free else BARE)

    return apply


def _logarithm(value: Value, base: Value | None = None) -> Value:
    natural = _smooth("log")(value)
    if base is None:
        return natural
    divisor = _smooth("log")(base).expr
    if divisor == 0:
        raise Undefined("a logarithm in base 1")
    result = natural.expr / divisor
    if result.is_Rational and abs(result - round(result)) < 1e-14:  # so that log10(1000) is 3
        result = round(result)
    return Value(result, natural.dimension)


def _keeping_unit(function: Callable[[Expr], Expr]) -> Callable[[Value], Value]:
    return lambda value: Value(function(value.expr), value.dimension)


# Each function, with the fewest and the most arguments that it takes.
FUNCTIONS: dict[str, tuple[Callable[..., Value], int, int]] = {
    **{name: (_smooth(name), 1, 1) for name in ("exp", "sin", "cos", "tan", "atan", "tanh")},
    "log": (_logarithm, 1, 2),
    "ln": (_logarithm, 1, 1),
    "log2": (lambda value: _logarithm(value, Value(sp.Integer(2))), 1, 1),
    "log10": (lambda value: _logarithm(value, Value(sp.Integer(10))), 1, 1),
    "sqrt": (lambda value: power(value, Value(_HALF)), 1, 1),
    "pow": (power, 2, 2),
    "abs": (_keeping_unit(Magnitude), 1, 1),
    "floor": (_keeping_unit(Floor), 1, 1),
    "ceil": (_keeping_unit(lambda x: -Floor(-x)), 1, 1),
    "round": (_keeping_unit(lambda x: Floor(x + _HALF)), 1, 1),
}


def extreme(name: str, values: Sequence[Value], at: Position) -> Value:
    function = Least if name == "min" else Greatest

    def halved(part: Sequence[Value]) -> Expr:  # which keeps the nesting shallow
        half = (len(part) + 1) // 2
        return function(halved(part[:half]), halved(part[half:])) if part[1:] else part[0].expr

    return Value(halved(values), common(values, at))
