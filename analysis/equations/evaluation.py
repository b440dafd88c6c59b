"""The values of a model's expressions, for every place and group at once, with nothing compiled.

Arrays have an axis for the place and one for each machine. A sum adds an axis in front.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from modelc.analysis.display.formula import formula
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.evaluate import evaluate, is_operation
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.model import Machine, Model, Parameter
from modelc.compiler.ir.symbols import Expr
from modelc.runtimes.numerics.array_operators import DATE_FIELDS, civil_date
from modelc.spec.diagnostics import Diagnostic, Position, SpecError

Array: TypeAlias = NDArray[Any]


def zero_safe_product(a: Array, b: Array) -> Array:
    """A product in which 0 wins, so that 0/0 is 0, as it is in a rate."""
    return np.where((a == 0) | (b == 0), 0, a * b)


def refusal(message: str, at: Position | None = None, hint: str = "") -> SpecError:
    return SpecError([Diagnostic("E740", message, at, hint)])


@dataclass(frozen=True)
class Environment:
    """The places and states for which an expression is evaluated, as arrays that broadcast."""

    place: Array
    indices: Mapping[Expr, Array]  # of each `Own` and `Other`
    axes: int
    counted: tuple[str, Array] | None = None  # the level and place that counts are taken over


@dataclass
class Evaluator:
    """Evaluates at given `counts`, whose axes are the place and then each of `machines`."""

    model: Model
    machines: Sequence[Machine]
    counts: Array
    time: float = 0.0
    _totals: dict[str, Array] = field(default_factory=dict)

    def all_cells(self) -> Environment:
        place, *states = np.ix_(*map(np.arange, self.counts.shape))
        owns = {sy.Own(m.name): each for m, each in zip(self.machines, states, strict=True)}
        return Environment(place, owns, self.counts.ndim)

    def __call__(self, expr: Expr, env: Environment | None = None) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self._value(sp.S(expr), env or self.all_cells()))

    def _value(self, expr: Expr, env: Environment) -> Array:
        return np.asarray(evaluate(expr, lambda part: self._read(part, env), zero_safe_product))

    def _read(self, expr: Expr, env: Environment) -> Array:
        if isinstance(expr, sy.Own | sy.Other):
            return env.indices[expr]
        if isinstance(expr, sy.Place):
            return self.enclosing(expr.name)[env.place]
        if isinstance(expr, sy.Builtin):
            return np.asarray(self.time if expr == sy.TIME else float(self.model.time.step))
        if isinstance(expr, sy.Named | sy.Measured | sy.Lookup | sy.Series):
            return self._entry(expr, env)
        if isinstance(expr, sy.SumOver | sy.PlaceSum):
            return self._sum(expr, env)
        if isinstance(expr, sy.Across):
            inner, where = expr.args
            return self._value(inner, replace(env, counted=(where.name, self._index(where, env))))
        if isinstance(expr, sy.Calendar):
            fields = civil_date(self._value(expr.args[1], env))
            return np.asarray(fields[DATE_FIELDS.index(expr.args[0].name)])
        raise refusal(f"`{formula(self.model, expr)}` has no one value in an ODE")

    def _index(self, expr: Expr, env: Environment) -> Array:
        return np.asarray(self._value(expr, env)).astype(int)

    def enclosing(self, level: str) -> Array:
        """For each innermost place, the one of this level that it is in. "all" has one."""
        tables = (self.model.tables[each.of] for each in self.model.levels if each.name == level)
        return next(tables, np.zeros(len(self.counts), int))

    def _entry(self, expr: Expr, env: Environment) -> Array:
        table, *rest = expr.args or (expr,)
        indices = [self._index(each, env) for each in rest[isinstance(expr, sy.Series) :]]
        if isinstance(table, sy.Measured):
            totals, place = self._total(table.name), env.place
            if env.counted:
                level, place = env.counted
                inside, totals = totals, np.zeros_like(totals)
                np.add.at(totals, self.enclosing(level), inside)
            return np.asarray(totals[(place, *indices)])
        when = self._value(rest[0], env) if isinstance(expr, sy.Series) else None
        return self._parameter(self.model.parameters[table.name], indices, when, env)

    def _parameter(
        self, parameter: Parameter, indices: list[Array], when: Array | None, env: Environment
    ) -> Array:
        if parameter.value is not None:
            if parameter.value.has(sy.Draw):
                message = f"`{parameter.name}` is drawn at random for each run"
                raise refusal(message, parameter.at, f"give it a value with -p {parameter.name}=…")
            return self._value(parameter.value, env)
        if parameter.table is None:
            shape = [len(self.model.machine(name).states) for name in parameter.by]
            flat = np.ravel_multi_index(tuple(np.broadcast_arrays(*indices)), shape)
            found: Array = np.zeros(())
            for entry in np.unique(flat):
                found = np.where(flat == entry, self._value(parameter.entries[entry], env), found)
            return found
        table = self.model.tables[parameter.table]
        if parameter.times is None or when is None:
            return np.asarray(table[tuple(indices)])
        dates = self.model.tables[parameter.times]
        position = np.interp(when, dates, np.arange(len(dates)))
        row = np.floor(position).astype(int)
        before, after = (table[(np.minimum(row + n, len(dates) - 1), *indices)] for n in (0, 1))
        return np.asarray(before + (position - row) * (after - before) * parameter.linear)

    def _total(self, name: str) -> Array:
        if name not in self._totals:
            measure = self.model.measures[name]
            kept = [n for n, each in enumerate(self.machines, 1) if each.name == measure.by]
            axes = tuple(n for n in range(1, self.counts.ndim) if n not in kept)
            counted = self._index(measure.condition, self.all_cells()) != 0
            self._totals[name] = np.where(counted, self.counts, 0).sum(axes)
        return self._totals[name]

    def _sum(self, expr: Expr, env: Environment) -> Array:
        term, over = expr.args
        sizes = {each.name: len(each.states) for each in self.model.machines}
        sizes |= {each.name: len(self.model.tables[each.labels]) for each in self.model.levels}
        size = sizes[over.name] if isinstance(expr, sy.SumOver) else len(self.counts)
        index = np.arange(size).reshape(-1, *[1] * env.axes)
        if isinstance(expr, sy.SumOver):
            inner = replace(env, indices={**env.indices, over: index}, axes=env.axes + 1)
            taken = index >= 0
        else:
            inner = Environment(index, env.indices, env.axes + 1)
            taken = self.enclosing(over.name)[index] == self._index(over, env)
        return np.asarray(np.where(taken, self._value(term, inner), 0).sum(0))


@dataclass
class SymbolicEvaluator(Evaluator):
    """Leaves constants as symbols. `numbers` decides each test, and so each branch."""

    numbers: Evaluator = field(kw_only=True)

    def _value(self, expr: Expr, env: Environment) -> Array:
        function = BY_NODE.get(type(expr))
        whole = isinstance(expr, sy.Condition | sy.Calendar | sy.Own | sy.Other | sy.Place)
        if whole or (function and function.whole):
            return _each(lambda x: sp.Integer(int(x)), self.numbers(expr, env))
        if expr.is_Number or expr.is_NumberSymbol or isinstance(expr, sy.Builtin):
            return np.asarray(expr, object)
        if not is_operation(expr):
            return self._read(expr, env)
        if function and function.selects and function.piecewise:
            expr = function.piecewise(*expr.args)
        if isinstance(expr, sy.If):
            test, *branches = expr.args
            return np.where(self.numbers(test, env), *(self._value(b, env) for b in branches))
        return _each(expr.func, *(self._value(each, env) for each in expr.args))

    def _parameter(
        self, parameter: Parameter, indices: list[Array], when: Array | None, env: Environment
    ) -> Array:
        name = sy.Named(parameter.name)
        if parameter.value is not None:
            plain = not parameter.hidden and self._is_plain(parameter.value)
            return np.asarray(name, object) if plain else self._value(parameter.value, env)
        if when is not None:
            return _each(lambda *each: sy.Series(name, *each), when, *indices)
        return _each(lambda *each: sy.Lookup(name, *each), *indices)

    def _is_plain(self, value: Expr) -> bool:
        named = (self.model.parameters[each.name].value for each in value.atoms(sy.Named))
        return not value.has(sy.Measured, sy.Own) and all(
            each is None or self._is_plain(each) for each in named
        )


def _each(function: Callable[..., Expr], *arguments: Array) -> Array:
    return np.asarray(np.frompyfunc(function, len(arguments), 1)(*arguments), object)
