"""Expressions with their parameters replaced by what they stand for."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np
import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.model import Model, Parameter
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.walk import rebuilt

_EXACT_POWERS = 1000  # beyond, the digits of an exact power are too many to work out


class Values:
    def __init__(self, model: Model) -> None:
        self.model, self.reader = model, Reader(model)
        self.states = {each.name: [state.name for state in each.states] for each in model.machines}
        self._inlined: dict[Expr, Expr] = {}

    def lives(self, parameter: Parameter) -> bool:
        """Whether an action sets it or it is drawn, so that it cannot be replaced by its value."""
        drawn = parameter.value is not None and parameter.value.has(sy.Draw)
        return drawn or parameter.name in self.reader.changing

    def entries(self, parameter: Parameter) -> dict[tuple[int, ...], Expr] | None:
        """The value for each combination of states, or None unless it is by states alone."""
        if parameter.value is not None or parameter.times or {*parameter.by} - {*self.states}:
            return None
        values = parameter.entries or [
            sp.Rational(repr(float(each))) if np.isfinite(each) else sp.Float(each)
            for each in self.model.tables[parameter.table or ""].ravel()
        ]
        cells = product(*(range(len(self.states[axis])) for axis in parameter.by))
        return dict(zip(cells, values, strict=True))

    def inline(self, expr: Expr) -> Expr:
        if expr not in self._inlined:
            self._inlined[expr] = self._inline(expr)
        return self._inlined[expr]

    def _inline(self, expr: Expr) -> Expr:
        if isinstance(expr, sy.Named):
            parameter = self.model.parameters[expr.name]
            stays = parameter.value is None or self.lives(parameter)
            return expr if stays else self.inline(parameter.value)
        if expr.is_Pow:
            base, power = map(self.inline, expr.args)
            vast = base.is_Rational and power.is_Rational and abs(power) > _EXACT_POWERS
            return sp.Float(base, 30) ** sp.Float(power, 30) if vast else base**power
        expr = rebuilt(expr, self.inline)
        if isinstance(expr, sy.Lookup) and isinstance(expr.args[0], sy.Named):
            table, *indices = expr.args
            if all(index.is_Integer for index in indices):
                entries = self.entries(self.model.parameters[table.name])
                return self.inline(entries[tuple(map(int, indices))]) if entries else expr
        return expr

    def within(self, expr: Expr, states: Mapping[str, int]) -> Expr:
        """The expression for an individual in these states. Constants keep their names."""
        own = {sy.Own(machine): sp.Integer(state) for machine, state in states.items()}
        return self.reader.expand(expr).xreplace(own)

    def parameters(self, exprs: Iterable[Expr]) -> set[str]:
        """The names of the parameters that the expressions read, however indirectly."""
        seen: set[Expr] = set()
        waiting = list(exprs)
        while waiting:
            for symbol in waiting.pop().free_symbols - seen:
                seen.add(symbol)
                if isinstance(symbol, sy.Named):
                    given = self.model.parameters[symbol.name]
                    waiting += given.entries if given.value is None else [given.value]
                elif isinstance(symbol, sy.Measured):
                    measure = self.model.measures[symbol.name]
                    waiting += [measure.condition, measure.value]
        return {symbol.name for symbol in seen if isinstance(symbol, sy.Named)}

    def is_whole(self, expr: Expr) -> bool:
        """Whether an inlined expression is sure to be a whole number."""
        if isinstance(expr, sy.Lookup) and isinstance(expr.args[0], sy.Named):
            table = self.model.parameters[expr.args[0].name].table
            return table is not None and not (self.model.tables[table] % 1).any()
        function = BY_NODE.get(type(expr))
        if expr.is_Add or expr.is_Mul or isinstance(expr, sy.If) or (function and function.selects):
            return all(map(self.is_whole, expr.args))
        return function.whole if function else expr.is_Integer or isinstance(expr, sy.Condition)
