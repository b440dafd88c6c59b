"""Applies operators and mathematical functions, checking units and refusing undefined values."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import (
    ALIASES,
    BY_NAME,
    Function,
    Greatest,
    Modulo,
    implementation,
)
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.values import BARE, FREE, PURE, Certainty, Dimension, Value
from modelc.spec.diagnostics import Position, SpecError, mistake

_EXACT_BITS = 4_000  # a number that needs more is worked out in floating point
ANY_NUMBER = 200  # of arguments

# Each mathematical function that a spec may call, with the fewest and the most arguments.
ARITIES = {
    **{name: (f.arity, ANY_NUMBER if f.selects else f.arity) for name, f in BY_NAME.items()},
    **dict.fromkeys(ALIASES, (1, 1)),
    "log": (1, 2),
    "pow": (2, 2),
}

COMPARE: dict[str, Callable[[Expr, Expr], Expr]] = {
    "<": sy.Less,
    "<=": sy.AtMost,
    ">": lambda a, b: sy.Less(b, a),
    ">=": lambda a, b: sy.AtMost(b, a),
    "==": sy.Equal,
    "!=": lambda a, b: sy.Not(sy.Equal(a, b)),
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
    """Refuse infinite and complex results, and undo sympy's rewriting into `E` and `cot`."""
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
        cancels = base in shared and base.has(sy.Measured, sy.Carried, sy.Crossed, sy.Total)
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
    return sp.Rational(Fraction(repr(value)))


def apply(name: str, values: Sequence[Value], at: Position) -> Value:
    """Call a function of `ARITIES`, checking the units and the domain of its arguments."""
    name, *filled_in = ALIASES.get(name, (name,))
    values = [*values, *(Value(sp.S(each)) for each in filled_in)]
    if name == "pow":
        return power(*values)
    if name == "log" and len(values) == 2:
        return _logarithm(values[0], values[1], at)
    function, arguments = BY_NAME[name], [value.expr for value in values]
    folded = _folded(function, arguments)
    free = folded is None and any(each.dimension.certainty == Certainty.FREE for each in values)
    dimension = common(values, at) if function.keeps_unit else FREE if free else BARE
    for term in sp.Add.make_args(arguments[0]) if name == "exp" else ():
        times, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.log):  # sympy would work `exp(n * log(x))` out as `x^n`
            _power(rest.args[0], times)
    if function.selects:
        return Value(_in_pairs(function, arguments), dimension)
    return Value(function.node(*arguments) if folded is None else folded, dimension)


def _folded(function: Function, arguments: Sequence[Expr]) -> Expr | None:
    """A function of `math` at plain numbers. Multiples of pi are left exact, for sympy."""
    if not function.kernel.startswith("math."):
        return None
    known = [number(each) for each in arguments]
    low, high = function.domain
    with suppress(ValueError):  # which `math` raises at a pole inside the domain
        if all(each is None or low <= each <= high for each in known):
            symbolic = None in known or any(each.has(sp.pi) for each in arguments)
            return None if symbolic else _exact(implementation(function.kernel)(*known))
    raise Undefined(function.undefined or f"`{function.name}` of this number")


def _logarithm(value: Value, base: Value, at: Position) -> Value:
    natural, divisor = (apply("log", [each], at) for each in (value, base))
    if divisor.expr == 0:
        raise Undefined("a logarithm in base 1")
    result = natural.expr / divisor.expr
    if result.is_Rational and abs(result - round(result)) < 1e-14:  # so that log10(1000) is 3
        result = round(result)
    return Value(result, natural.dimension)


def _in_pairs(function: Function, arguments: Sequence[Expr]) -> Expr:
    """`min(a, b, c, d)` as `min(min(a, b), min(c, d))`, which keeps the nesting shallow."""
    if len(arguments) == 1:
        return arguments[0]
    half = (len(arguments) + 1) // 2
    return function.node(*(_in_pairs(function, x) for x in (arguments[:half], arguments[half:])))
