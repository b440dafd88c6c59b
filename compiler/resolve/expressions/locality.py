"""Values that differ by place: which place is read, and at which level a value varies."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.compiler.ir import model
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import PENDING
from modelc.spec.diagnostics import Position, mistake

_HERE = Scope("a place", Reads.PLACE)


def lookup(
    context: Context, parameter: model.Parameter, states: Sequence[Expr], scope: Scope, at: Position
) -> Expr:
    """An entry of a table by place. `states` has an index for each machine among its axes."""
    places, by, other = context.places, parameter.by, scope.other
    indices, remaining = [], iter(states)
    for number, axis in enumerate(by):
        if axis not in places.levels:
            indices.append(next(remaining))
        elif axis in by[number + 1 :] or (other is None and axis not in by[:number]):
            indices.append(sy.Place(axis))
        elif other is None:
            if scope.pending:
                return PENDING.expr
            hint = f"use it as in `sum_over({axis}, {parameter.name} * I / N)`, or in a movement"
            raise mistake("E310", f"the matrix `{parameter.name}` has no one value here", at, hint)
        elif places.depth(axis) > places.depth(other):
            message = f"`{parameter.name}` has no one value for a whole `{other}`"
            raise mistake("E321", message, at, f"write `{other}.places({parameter.name})`")
        else:
            indices.append(sy.Other(other))
            if axis != other:
                parameter = _spread(context, parameter, number, other)
    if parameter.times:
        return sy.Series(sy.Named(parameter.name), sy.TIME, *indices)
    return sy.Lookup(sy.Named(parameter.name), *indices)


def _spread(context: Context, parameter: model.Parameter, axis: int, level: str) -> model.Parameter:
    """Repeats a table by an outer level along an inner one, whose index is the one available."""
    by = parameter.by
    of = context.places.of(level).inside[by[axis]]
    array = np.take(context.tables[str(parameter.table)], of, axis + bool(parameter.times))
    copy = replace(parameter, by=(*by[:axis], level, *by[axis + 1 :]))
    return hidden_table(context, replace(copy, name=f"{parameter.name}_by_{level}"), array)


def hidden_table(context: Context, like: model.Parameter, array: NDArray[Any]) -> model.Parameter:
    """Adds a hidden table. Equal ones are not merged, so that data never changes the code."""
    name = context.unused_name(like.name, context.places.level_of)
    context.tables[name] = np.asarray(array, np.float64)
    context.add(replace(like, name=name, table=name, hidden=True))
    return context.parameters[name]


def indicator(
    context: Context, stem: str, level: str, marks: NDArray[Any], at: Position, scope: Scope = _HERE
) -> Expr:
    """1 in the marked places of a level, and 0 in the others."""
    table = hidden_table(context, model.Parameter(stem, at, by=(level,)), marks)
    return lookup(context, table, [], scope, at)


def count_once(context: Context, level: str, at: Position) -> Expr:
    """1 in one innermost place of each place of a level, so that a `PlaceSum` counts it once."""
    innermost = context.places.levels[-1]
    if level == innermost:
        return 1
    of = context.places.of(innermost).inside[level]
    marks = np.zeros(len(of))
    marks[np.unique(of, return_index=True)[1]] = 1
    return indicator(context, f"first_in_{level}", innermost, marks, at)


def place_variable(context: Context, name: str, scope: Scope, at: Position) -> Expr:
    """A variable of a place, or the state of one of its machines."""
    if scope.other is None:
        return sy.Named(name)
    places = context.places
    if places.depth_of(name) > places.depth(scope.other):
        message = f"`{name}` has no one value for a whole `{scope.other}`"
        raise mistake("E321", message, at, f"write `{scope.other}.places(…)`")
    return sy.PlaceSum(sy.Named(name) * count_once(context, scope.other, at), sy.Other(scope.other))


def varying_depth(
    context: Context, expr: Expr, counts: int = -1, varies: Mapping[str, int] | None = None
) -> int:
    """The depth of the innermost level between whose places the expression differs, or -1.

    `counts` is the depth at which counts with no prefix are taken. `varies` gives, for each
    parameter that is set during a run, the depth at which it may come to differ.
    """
    places = context.places

    @cache
    def depth(expr: Expr, counts: int) -> int:
        if isinstance(expr, sy.Place):
            return places.depth(expr.name)
        if isinstance(expr, sy.Measured):
            return counts
        if isinstance(expr, sy.PlaceSum):
            return depth(expr.args[1], counts)
        if isinstance(expr, sy.Across):
            return depth(expr.args[0], depth(expr.args[1], counts))
        if not isinstance(expr, sy.Named):
            return max((depth(part, counts) for part in expr.args), default=-1)
        parameter = context.parameters.get(expr.name)
        if parameter is None:  # its mistake is already reported
            return -1
        if expr.name in places.level_of:
            return places.depth_of(expr.name)
        first = -1 if parameter.value is None else depth(parameter.value, counts)
        return max(first, (varies or {}).get(expr.name, -1))

    return depth(expr, counts)


def same_everywhere(context: Context, expr: Expr, what: str, at: Position, hint: str) -> Expr:
    if context.places.levels and (depth := varying_depth(context, expr)) >= 0:
        message = f"{what} cannot differ from one `{context.places.levels[depth]}` to another"
        context.report.error("E321", message, at, hint)
    return expr
