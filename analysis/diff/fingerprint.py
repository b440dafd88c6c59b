"""A number for each expression, which is the same however the expression is written.

An expression is worked out modulo a prime of 127 bits, with an arbitrary value for each thing that
it reads. Expressions that algebra makes equal agree. Others agree with a chance of about 1e-36,
and nothing has to be expanded or simplified. A function that has no rule here gets an arbitrary
value for its arguments, so a missing rule can only report a difference, and never hide one.
"""

from collections.abc import Mapping
from hashlib import blake2b
from itertools import product
from math import prod
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from modelc.analysis.diff.values import Values
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.model import Measure, Parameter
from modelc.compiler.ir.symbols import Expr

PRIME = 2**127 - 1
_MOST_CELLS = 5000

Bound = tuple[tuple[str, int], ...]  # the state that each enclosing sum has reached


def arbitrary(*parts: object) -> int:
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=16).digest()) % PRIME


def of_array(array: NDArray[Any]) -> int:
    if array.dtype.kind in "biuf":
        return arbitrary(array.shape, blake2b((array.astype(float) + 0.0).tobytes()).digest())
    return arbitrary(array.tolist())


class Fingerprints:
    """`aliases` gives machines the other model's names for them.

    Where the two models' states differ, so does what `N` adds up. With `loose`, it is still `N`, so
    that a new state does not show as a change in every rate.
    """

    def __init__(self, values: Values, aliases: Mapping[str, str], loose: bool) -> None:
        self.values, self.model, self.states = values, values.model, values.states
        self.aliases, self.loose = aliases, loose
        self._known: dict[tuple[Expr, Bound], int] = {}

    def __call__(self, expr: Expr, bound: Bound = ()) -> int:
        if (expr, bound) not in self._known:
            self._known[expr, bound] = self._find(self.values.inline(expr), bound) % PRIME
        return self._known[expr, bound]

    def alias(self, name: str) -> str:
        return self.aliases.get(name, name)

    def _find(self, expr: Expr, bound: Bound) -> int:
        if expr.is_Rational and expr.q % PRIME:
            return int(expr.p * pow(expr.q, -1, PRIME))
        if expr.is_Symbol:
            return self._symbol(expr, bound)
        if isinstance(expr, sy.Condition | sy.If):
            return self._logic(expr, bound)
        if isinstance(expr, sy.Lookup | sy.Series):
            return self._lookup(expr, bound)
        if isinstance(expr, sy.SumOver) and expr.args[1].name in self.states:
            return self._sum(expr.args[0], expr.args[1].name, bound)
        if expr.is_Mul and len(powers := [x for x in expr.args if isinstance(x, sp.exp)]) > 1:
            rest = prod(self(each, bound) for each in expr.args if each not in powers)
            return rest * self(sp.exp(sum(each.args[0] for each in powers)), bound)
        parts = [self(each, bound) for each in expr.args]
        if expr.is_Add or expr.is_Mul:
            return sum(parts) if expr.is_Add else prod(parts)
        if expr.is_Pow and expr.exp.is_Integer and parts[0]:
            return pow(parts[0], int(expr.exp), PRIME)
        if (function := BY_NODE.get(type(expr))) and function.selects:
            parts.sort()
        return arbitrary(type(expr).__name__, parts or sp.srepr(expr))

    def _symbol(self, symbol: Expr, bound: Bound) -> int:
        name, kind = symbol.name, type(symbol).__name__
        if isinstance(symbol, sy.Measured):
            return self._measure(kind, self.model.measures[name], sy.TRUE, bound)
        if isinstance(symbol, sy.Nearby):
            return self._measure(kind, self.model.nearby[name], sy.TRUE, bound)
        if isinstance(symbol, sy.Tracked):
            tracker = next(each for each in self.model.trackers if each.name == name)
            return arbitrary(tracker.kind, self(tracker.value))
        if isinstance(symbol, sy.Own | sy.Other) and name in self.states:
            # As a number, a state is its position, and so the order of the states counts.
            return sum(at * held for at, held in enumerate(self._spread(symbol, name, bound)))
        return arbitrary(kind, self.alias(name) if isinstance(symbol, sy.TimeInState) else name)

    def _spread(self, index: Expr, machine: str, bound: Bound) -> list[int]:
        """For each state, the fingerprint of the test `index == state`. These add up to 1."""
        states = self.states[machine]
        if isinstance(index, sy.Other) and index.name in dict(bound):
            index = sp.Integer(dict(bound)[index.name])
        if index.is_Integer:
            return [int(index == at) for at in range(len(states))]
        view = isinstance(index, sy.Own | sy.Other) and index.name == machine
        who = type(index).__name__ if view else (self(index, bound), states)
        weights = [arbitrary(who, self.alias(machine), state) for state in states]
        scale = 1 if self.loose else pow(sum(weights), -1, PRIME)
        return [weight * scale % PRIME for weight in weights]

    def _truth(self, expr: Expr, bound: Bound) -> int:
        value = self(expr, bound)
        return value if isinstance(expr, sy.Condition) else arbitrary("true", value)

    def _logic(self, expr: Expr, bound: Bound) -> int:
        first, *rest = expr.args
        if isinstance(expr, sy.If):
            holds = self._truth(first, bound)
            return holds * self(rest[0], bound) + (1 - holds) * self(rest[1], bound)
        if isinstance(expr, sy.And):
            return prod(self._truth(each, bound) for each in expr.args)
        if isinstance(expr, sy.Or | sy.Not):
            none = prod(1 - self._truth(each, bound) for each in expr.args)
            return 1 - none if isinstance(expr, sy.Or) else none
        machine = first.name if isinstance(first, sy.Own | sy.Other) else ""
        if isinstance(expr, sy.In | sy.Equal) and machine in self.states:
            own = self._spread(first, machine, bound)
            if all(each.is_Integer for each in rest):
                if self.loose and {*map(int, rest)} == {*self.model.machine(machine).living}:
                    return 1
                return sum(held for at, held in enumerate(own) if at in rest)
            if len(rest) == 1 and rest[0] in (sy.Own(machine), sy.Other(machine)):
                other = self._spread(rest[0], machine, bound)
                return sum(map(prod, zip(own, other, strict=True)))
        gaps = [(self(first, bound) - self(each, bound)) % PRIME for each in rest]
        if isinstance(expr, sy.Equal):
            gaps = [min(gaps[0], PRIME - gaps[0])]
        return arbitrary(type(expr).__name__, sorted(gaps))

    def _sum(self, term: Expr, machine: str, bound: Bound) -> int:
        total, living = 0, self.model.machine(machine).living
        for at, state in enumerate(self.states[machine]):
            inner = tuple((dict(bound) | {machine: at}).items())
            total += self(term, inner) * (1 if at in living else arbitrary("removed", state))
        return total

    def _lookup(self, expr: Expr, bound: Bound) -> int:
        table, *indices = expr.args
        if isinstance(table, sy.Measured):
            measure = self.model.measures[table.name]
            by = measure.by or ""
            return sum(
                held * self._measure("Measured", measure, sy.In(sy.Own(by), at), bound)
                for at, held in enumerate(self._spread(indices[-1], by, bound))
                if held
            )
        parameter = self.model.parameters[table.name]
        time = [self(indices.pop(0), bound)] if isinstance(expr, sy.Series) else []
        axes = list(zip(indices, parameter.by, strict=True))
        if entries := self.values.entries(parameter):
            spreads = [self._spread(index, axis, bound) for index, axis in axes]
            weights = zip(map(prod, product(*spreads)), entries.values(), strict=True)
            return sum(weight * self(entry) for weight, entry in weights if weight)
        where = [
            sorted(zip(self.states[axis], self._spread(index, axis, bound), strict=True))
            if axis in self.states
            else self(index, bound)
            for index, axis in axes
        ]
        return arbitrary(self.table(parameter), time, where)

    def table(self, parameter: Parameter) -> int:
        """The fingerprint of a parameter's table, whatever its name and the order of the states."""
        table = self.model.tables[parameter.table or ""]
        for position, axis in enumerate(parameter.by, bool(parameter.times)):
            if axis in self.states:
                table = np.take(table, np.argsort(self.states[axis]), position)
        times = parameter.times and of_array(self.model.tables[parameter.times])
        return arbitrary(of_array(table), times, parameter.linear, [*map(self.alias, parameter.by)])

    def _measure(self, kind: str, measure: Measure, also: Expr, bound: Bound) -> int:
        """A count by states is the sum of its cells, so that `N` is `S + I + R`."""
        condition = self.values.inline(sy.And(measure.condition, also))
        if measure.kind == "count" and not self.loose:
            cells = self._cells(condition)
            if cells is not None:
                return sum(arbitrary(kind, cell) for cell in cells)
        parts = self(condition, bound), self(measure.value, bound)
        return arbitrary(kind, measure.kind, measure.share, parts)

    def _cells(self, condition: Expr) -> list[list[tuple[str, str]]] | None:
        """The combinations of states in which the condition holds, if states alone decide it."""
        read = [name for name in self.states if condition.has(sy.Own(name))]
        if prod(map(len, self.states.values())) > _MOST_CELLS:
            return None
        cells: list[list[tuple[str, str]]] = []
        for indices in product(*(range(len(self.states[name])) for name in read)):
            own = dict(zip(read, indices, strict=True))
            holds = self.values.inline(self.values.within(condition, own))
            if not holds.is_Rational:
                return None
            choices = (
                [(self.alias(name), x) for x in ([states[own[name]]] if name in own else states)]
                for name, states in self.states.items()
            )
            cells += map(sorted, product(*choices)) if holds != 0 else []
        return cells
