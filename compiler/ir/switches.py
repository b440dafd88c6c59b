"""Separates the two ways in which a model reads the clock: in jumps, and smoothly.

A *switch* is a comparison or a rounding of the time alone, such as `time > 30`. It is constant
between its breakpoints. Methods in continuous time stop at each breakpoint, and read switches at
`MOMENT`, inside the interval, so a solver never sees the far side of a pulse. What still reads
`TIME` afterwards varies smoothly.
"""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import MOMENT, Row, Table
from modelc.compiler.ir.walk import expressions, rebuilt, with_expressions


def open_series(model: Model) -> Model:
    """Write each series as a line, which is flat if stepwise, on the row that the time selects."""

    def opened(expr: Expr) -> Expr:
        if not isinstance(expr, sy.Series):
            return rebuilt(expr, opened)
        named, time, *indices = expr.args
        row = Row(Table(f"{named.name} times"), time)
        level, slope = (
            sy.Lookup(Table(f"{named.name} {x}"), row, *indices) for x in ("level", "slope")
        )
        if not model.parameters[named.name].linear:
            return level
        return level + slope * (time - sy.Lookup(Table(f"{named.name} from"), row))

    if all(parameter.times is None for parameter in model.parameters.values()):
        return model
    return with_expressions(model, opened)


class Switches:
    def __init__(self, model: Model) -> None:
        self._reader = Reader(model)
        self._found: dict[Expr, None] = {}
        self._frozen: dict[Expr, Expr] = {}
        self.model = with_expressions(model, self._freeze)

    def among(self, exprs: Iterable[Expr]) -> list[Expr]:
        """The switches in some expressions of the first model. In each, inner ones are frozen."""
        self._found, self._frozen = {}, {}
        for expr in self._reader.with_measures(exprs):
            if sy.TIME in self._reader.leaves(expr):
                self._freeze(self._reader.expand(expr))
        return list(self._found)

    def _freeze(self, expr: Expr) -> Expr:
        if expr not in self._frozen:
            self._frozen[expr] = self._freeze_anew(expr)
        return self._frozen[expr]

    def _freeze_anew(self, expr: Expr) -> Expr:
        reader = self._reader
        if sy.TIME not in reader.leaves(expr):
            return expr
        function = BY_NODE.get(type(expr))
        piecewise = function.piecewise if function else None
        jumps = isinstance(expr, sy.Comparison | Row) or (function and function.whole)
        clock_alone = reader.reads_only((sy.Builtin, sy.Named, sy.Own, sy.Other, Table), expr)
        if not ((jumps or piecewise) and clock_alone):
            return rebuilt(expr, self._freeze)
        expr = rebuilt(reader.expand(expr), self._freeze)
        if not expr.has(sy.TIME):
            return expr
        if piecewise:
            return self._freeze(piecewise(*expr.args))
        self._found[expr] = None
        return expr.xreplace({sy.TIME: MOMENT})


def dynamics(model: Model) -> list[sp.Basic]:
    """The expressions that steer a run or watch it throughout, as the columns do not."""
    return list(expressions(replace(model, parameters={}, measures={}, columns=(), summaries=())))
