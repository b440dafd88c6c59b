"""An expression as code that finds its lowest and highest values over ranges of what it reads."""

import math
from collections.abc import Mapping, Sequence
from functools import partial, reduce

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE, Function, Greatest, Least, Trend
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Row, call
from modelc.compiler.lower.arithmetic import fraction, unchecked

Ranges = Mapping[Expr, tuple[Expr, Expr]]

_OPERATORS = {
    sp.Pow: "power",
    sy.Less: "less",
    sy.AtMost: "at_most",
    sy.Equal: "equal",
    sy.Not: "negate",
    sy.If: "choose",
}


def interval_of(expr: Expr, ranges: Ranges, reader: Reader) -> Expr:
    """An interval that holds every value of `expr` while each key of `ranges` is in its range."""
    levels = [level.name for level in reader.model.levels]

    def enclose(part: Expr) -> Expr:
        if part in ranges:
            return _call("between", *ranges[part])
        if isinstance(part, sy.Lookup) and part.args[0] in ranges:
            table, *index = part.args
            return _call("between", *(sy.Lookup(end, *index) for end in ranges[table]))
        if not part.has(*ranges):
            return _call("point", part)
        above, below = fraction(part)
        if below != 1:
            return _call("divide", enclose(above), enclose(below))
        if part.is_Add or part.is_Mul:
            steady = part.func(*(each for each in part.args if not each.has(*ranges)))
            moving = [enclose(each) for each in part.args if each.has(*ranges)]
            moving += [enclose(steady)] if steady != part.func() else []
            return reduce(partial(_call, "add" if part.is_Add else "multiply"), moving)
        if isinstance(part, sy.And | sy.Or):
            truths = [_call("truth", enclose(each)) for each in part.args]
            return reduce(
                partial(_call, "least" if isinstance(part, sy.And) else "greatest"), truths
            )
        if isinstance(part, sy.SumOver) and part.args[1].name not in levels:
            term, other = part.args
            states = sp.Range(len(reader.model.machine(other.name).states))
            return enclose(sp.Add(*(term.xreplace({other: state}) for state in states)))
        if isinstance(part, sy.SumOver):
            ends = _ends(enclose(part.args[0]))
            return _call("between", *(sy.SumOver(end, part.args[1]) for end in ends))
        if isinstance(part, Row):
            return _call("between", *(Row(part.args[0], end) for end in ranges[part.args[1]]))
        if type(part) in _OPERATORS:
            return _call(_OPERATORS[type(part)], *map(enclose, part.args))
        if (function := BY_NODE.get(type(part))) and function.bounds:
            return function_bounds(function, [enclose(each) for each in part.args])
        return _call("between", -sp.oo, sp.oo)

    return enclose(unchecked(reader.expand(expr)))


def function_bounds(function: Function, intervals: Sequence[Expr]) -> Expr:
    """The interval of a function's values, given those of its arguments."""
    if isinstance(function.bounds, str):
        return _call(function.bounds, *intervals)
    low, high = function.domain
    extremes = []  # for each argument, where the function is lowest and where it is highest
    for trend, interval in zip(function.bounds, intervals, strict=True):
        ends = _ends(_call("magnitude", interval) if trend == Trend.GROWS_WITH_SIZE else interval)
        # An interval may be wider than the values in it, and so stray outside the domain.
        ends = [Greatest(end, low) if math.isfinite(low) else end for end in ends]
        ends = [Least(end, high) if math.isfinite(high) else end for end in ends]
        extremes.append(ends[::-1] if trend == Trend.DECREASING else ends)
    return _call("between", *map(function.node, *extremes))


def _ends(interval: Expr) -> list[Expr]:
    return [_call("bottom", interval), _call("top", interval)]


def _call(function: str, *arguments: Expr) -> Expr:
    return call(f"interval_arithmetic.{function}", *arguments)
