"""An expression as code that finds its lowest and highest values over ranges of what it reads."""

from collections.abc import Mapping
from functools import reduce

import sympy as sp

from modelc.compiler.ir import symbols as s
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Row, call
from modelc.compiler.lower.arithmetic import fraction, unchecked

Ranges = Mapping[Expr, tuple[Expr, Expr]]

_SPANS = {
    **{function: function.__name__ for function in s.SMOOTH},
    sp.Pow: "power",
    s.Less: "less",
    s.AtMost: "at_most",
    s.Equal: "equal",
    s.Not: "negate",
    s.If: "choose",
    s.Least: "least",
    s.Greatest: "greatest",
    s.Magnitude: "magnitude",
    s.Floor: "floor",
    s.Modulo: "modulo",
}


def span(expr: Expr, ranges: Ranges, reader: Reader) -> Expr:
    levels = [level.name for level in reader.model.levels]

    def folded(function: str, parts: list[Expr]) -> Expr:
        return reduce(lambda a, b: call(f"interval_arithmetic.{function}", a, b), parts)

    def enclose(part: Expr) -> Expr:
        if part in ranges:
            return call("interval_arithmetic.between", *ranges[part])
        if isinstance(part, s.Lookup) and part.args[0] in ranges:
            table, *index = part.args
            return call(
                "interval_arithmetic.between", *(s.Lookup(end, *index) for end in ranges[table])
            )
        if not part.has(*ranges):
            return call("interval_arithmetic.point", part)
        above, below = fraction(part)
        if below != 1:
            return call("interval_arithmetic.divide", enclose(above), enclose(below))
        if part.is_Add or part.is_Mul:
            steady = part.func(*(each for each in part.args if not each.has(*ranges)))
            moving = [enclose(each) for each in part.args if each.has(*ranges)]
            moving += [enclose(steady)] if steady != part.func() else []
            return folded("add" if part.is_Add else "multiply", moving)
        if isinstance(part, s.And | s.Or):
            truths = [call("interval_arithmetic.truth", enclose(each)) for each in part.args]
            return folded("least" if isinstance(part, s.And) else "greatest", truths)
        if isinstance(part, s.SumOver) and part.args[1].name not in levels:
            term, other = part.args
            states = sp.Range(len(reader.model.machine(other.name).states))
            return enclose(sp.Add(*(term.xreplace({other: state}) for state in states)))
        if isinstance(part, s.SumOver):
            term, other = enclose(part.args[0]), part.args[1]
            ends = (
                s.SumOver(call(f"interval_arithmetic.{end}", term), other)
                for end in ("bottom", "top")
            )
            return call("interval_arithmetic.between", *ends)
        if isinstance(part, Row):
            return call(
                "interval_arithmetic.between",
                *(Row(part.args[0], end) for end in ranges[part.args[1]]),
            )
        if type(part) in _SPANS:
            return call(f"interval_arithmetic.{_SPANS[type(part)]}", *map(enclose, part.args))
        return call("interval_arithmetic.between", -sp.oo, sp.oo)

    return enclose(unchecked(reader.expand(expr)))
