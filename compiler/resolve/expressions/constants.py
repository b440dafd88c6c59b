"""Evaluates the constants that `resolve` itself needs, such as the number of places."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.compiler.ir import symbols
from modelc.compiler.ir.evaluate import evaluate
from modelc.compiler.ir.symbols import Expr, Lookup, Named, Place
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.hierarchy import LevelPlaces
from modelc.compiler.resolve.common.values import UNKNOWN
from modelc.spec.diagnostics import Position, SpecError, mistake
from modelc.spec.tables.table import MOST_ERRORS


class _NotKnown(Exception):
    """The value is known only when the model runs."""


def known_value(
    context: Context, expr: Expr, at: Position, level: LevelPlaces | None = None
) -> NDArray[np.float64]:
    """One number, or one for each place of `level`. Changing what it reads then recompiles."""
    if UNKNOWN.expr in context.inputs(expr):
        raise SpecError(())
    read: set[str] = set()
    try:
        value = _value(context, expr, level, read)
    except _NotKnown:
        hint = "use numbers, and parameters that are neither drawn nor given for each place"
        raise mistake("E308", "this must be known before the model runs", at, hint) from None
    for name in read:
        context.parameters[name] = replace(context.parameters[name], shapes=True)
    return value


def refuse_negative(context: Context, expr: Expr, what: str, at: Position) -> None:
    """Points to the row of each place for which the tables make a constant negative."""
    places = context.places
    level = places.loaded.get(places.levels[-1]) if places.levels else None
    if level is None or not any(isinstance(each, Place) for each in context.inputs(expr)):
        return
    try:
        values = _value(context, expr, level, set())
    except _NotKnown:
        return
    for index in np.flatnonzero(values < -1e-9)[:MOST_ERRORS] if values.ndim else ():
        row = level.source[0].cell(index, level.source[1]).at if level.source else at
        message = f"{what} is {values[index]:g} in `{level.labels[index]}`"
        hint = f"it must be 0 or more; it is worked out on line {at.line} of the spec"
        context.report.error("E311", message, row, hint)


def _value(
    context: Context, expr: Expr, level: LevelPlaces | None, read: set[str]
) -> NDArray[np.float64]:
    def leaf(expr: Expr) -> Any:
        if expr == symbols.STEP:
            return np.float64(context.time.step)
        if isinstance(expr, Place) and level and expr.name in level.inside:
            return level.inside[expr.name]
        if isinstance(expr, Named) and context.parameters[expr.name].value is not None:
            read.add(expr.name)
            return evaluate(context.parameters[expr.name].value, leaf)
        if isinstance(expr, Lookup) and isinstance(expr.args[0], Named):
            parameter = context.parameters[expr.args[0].name]
            read.add(parameter.name)
            if parameter.table:
                array = context.tables[parameter.table]
            else:
                shape = [len(context.names.machines[each].names) for each in parameter.by]
                array = np.reshape([evaluate(entry, leaf) for entry in parameter.entries], shape)
            return array[
                tuple(np.asarray(evaluate(each, leaf), np.int64) for each in expr.args[1:])
            ]
        raise _NotKnown

    with np.errstate(all="ignore"):
        return np.asarray(evaluate(expr, leaf), np.float64)
