"""Parameters by place, from `values` or from a file. Either way they become tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from modelc.compiler.ir import model
from modelc.compiler.resolve import grids
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import Labels
from modelc.compiler.resolve.expressions.build import build
from modelc.compiler.resolve.expressions.constants import known_value
from modelc.compiler.resolve.tables.values import axis_of, blank, first_gap, read_array, store
from modelc.runtimes.base.limits import LONG_TABLE_MB
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.language import schema
from modelc.spec.language.fields import Cells
from modelc.spec.language.syntax import Formula
from modelc.spec.tables.table import raise_some


def read_by_place(
    context: Context,
    parameter: model.Parameter,
    given: schema.Parameter,
    overrides: Mapping[str, Formula],
) -> model.Parameter:
    """Puts the parameter's table in the context, and returns the parameter that reads it."""
    name, names = parameter.name, context.names
    by = [axis for axis in given.by if axis in names.machines or axis in context.places.levels]
    clocks = [axis for axis in given.by if axis not in by]
    if clocks and (clocks != ["time"] or (given.values and given.by[0] != "time")):
        hint = "put `time` first; for another clock, multiply by a parameter of its own"
        raise mistake("E206", f"`{name}` cannot be by `{clocks[-1]}` here", clocks[-1].at, hint)
    axes = [axis_of(context, axis) for axis in by]
    if given.file is not None:
        table = context.places.table(given.file, context.report, LONG_TABLE_MB)
        knots, array = read_array(context, table, name, given, axes)
    else:
        knots, array = _from_values(context, name, given, axes, bool(clocks))
    for key, formula in overrides.items():
        index: Any = (slice(None), *entry(axes, key, formula.at))
        array[index] = _number(context, name, formula)
    return store(context, parameter, given, knots, array)


def entry(axes: Sequence[Labels], key: str, at: Position) -> tuple[int, ...]:
    """The indices that `animals.alder` names."""
    name, *labels = key.split(".", len(axes))
    if len(labels) != len(axes):
        example = ".".join((name, *(axis.labels[0] for axis in axes)))
        raise mistake("E302", f"`{name}` has no entry `{key}`", at, f"write it like `{example}`")
    return tuple(axis.index(label, at) for axis, label in zip(axes, labels, strict=True))


def _number(context: Context, name: str, formula: Formula) -> float:
    value = build(context, formula.tree, Scope("a value by place", Reads.CONSTANTS))
    stored = context.declared[name].stored(value, name, formula.at)
    number = known_value(context, stored, formula.at)
    if not np.isfinite(number):
        raise mistake("E305", "this is not a real number", formula.at, "check its parameters")
    return float(number)


def _from_values(
    context: Context, name: str, given: schema.Parameter, axes: Sequence[Labels], timed: bool
) -> tuple[Floats, Floats]:
    report, at = Report(), given.key_at("values")

    def fill(index: Any, cells: Cells, axes: Sequence[Labels]) -> None:
        if isinstance(cells, Formula):
            array[index] = _number(context, name, cells)
        elif not axes:
            hint = "`values` nests once for each name in `by`"
            raise mistake("E312", f"`{name}` nests too deep", at, hint)
        elif isinstance(cells, tuple):
            if len(cells) != len(axes[0].labels):
                message = f"`{name}` has {len(cells)} values for {len(axes[0].labels)}"
                raise mistake("E312", message, at, f"give one for each `{axes[0].name}`")
            for number, part in enumerate(cells):
                fill((*index, number), part, axes[1:])
        else:
            rest = {key for key in cells if key == "rest" and key not in axes[0].labels}
            named = {}
            for key in (key for key in cells if key not in rest):
                with report.catching():
                    named[axes[0].index(key, key.at)] = cells[key]
            for key in rest:
                fill((*index, slice(None)), cells[key], axes[1:])
            for number, part in named.items():
                array[(*index, number)] = np.nan
                with report.catching():
                    fill((*index, number), part, axes[1:])

    assert given.values is not None
    parts = [(0, given.values)]
    if timed:
        parts = grids.schedule(context, given.values, given.by[0], name, given)
    array = blank(name, len(parts), axes, at)
    for moment, (_, cells) in enumerate(parts):
        fill((moment,), cells, axes)
    raise_some(report)
    if gap := first_gap(context, array, axes):
        raise mistake("E312", f"`{name}` has no value for {gap[1]}", at, "add it, or `rest: …`")
    return np.array([float(start) for start, _ in parts]), array
