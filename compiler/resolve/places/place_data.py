"""Parameters by place, from `values` or from a file. Either way they become tables."""

from collections.abc import Mapping, Sequence
from math import prod
from typing import Any

import numpy as np

from modelc.compiler.ir import model
from modelc.compiler.resolve import grids, table_values
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import Labels
from modelc.compiler.resolve.expressions.build import build
from modelc.compiler.resolve.expressions.constants import known_value
from modelc.runtimes.base import limits
from modelc.runtimes.base.limits import LONG_TABLE_MB
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Position, Report, mistake, too_large
from modelc.spec.language import schema
from modelc.spec.language.fields import Cells
from modelc.spec.language.syntax import Formula
from modelc.spec.tables.cells import read_numbers
from modelc.spec.tables.table import Table, raise_some
from modelc.spec.text.document import Text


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
        knots, array = _from_file(context, name, given, axes, bool(clocks))
    else:
        knots, array = _from_values(context, name, given, axes, bool(clocks))
    for key, formula in overrides.items():
        index: Any = (slice(None), *entry(axes, key, formula.at))
        array[index] = _number(context, name, formula)
    return table_values.store(context, parameter, given, knots, array)


def axis_of(context: Context, name: str) -> Labels:
    if name in context.places.levels:
        return context.places.of(name)
    return Labels(str(name), context.names.machines[name].names, "state")


def entry(axes: Sequence[Labels], key: str, at: Position) -> tuple[int, ...]:
    """The indices that `animals.alder` names."""
    name, *labels = key.split(".", len(axes))
    if len(labels) != len(axes):
        example = ".".join((name, *(axis.labels[0] for axis in axes)))
        raise mistake("E302", f"`{name}` has no entry `{key}`", at, f"write it like `{example}`")
    return tuple(axis.index(label, at) for axis, label in zip(axes, labels, strict=True))


def numbers_in(
    table: Table, columns: Sequence[int], decimal: str | None, report: Report, percent: bool = False
) -> list[Floats]:
    """The columns are read together, so that a cell in one settles the decimal mark of all."""
    found = [table.distinct(column) for column in columns]
    every = [cell for cells, _ in found for cell in cells]
    numbers = np.array(read_numbers(every, table, decimal, report, percent))
    starts = np.cumsum([0, *(len(cells) for cells, _ in found)])
    return [numbers[start:][codes] for start, (_, codes) in zip(starts, found, strict=False)]


def _blank(name: str, times: int, axes: Sequence[Labels], at: Position) -> Floats:
    shape = (times, *(len(axis.labels) for axis in axes))
    if prod(shape) > (most := limits.PLACE_ENTRIES.most):
        message = f"`{name}` has more than {most:,} entries"
        raise too_large(message, at, limits.PLACE_ENTRIES, "give it by an outer level or a formula")
    return np.full(shape, np.nan)


def _missing(context: Context, array: Floats, axes: Sequence[Labels]) -> tuple[int, str] | None:
    """Sets gaps to 0. Returns the time and the labels of the first that may not be left out."""
    gaps = np.isnan(array)
    array[gaps] = 0
    for place, axis in enumerate(axes, 1):
        if axis.kind == "state":
            np.moveaxis(gaps, place, 0)[list(context.names.machines[axis.name].removed)] = False
    levels = [axis.name for axis in axes if axis.kind == "place"]
    if len(set(levels)) < len(levels) or not gaps.any():  # a matrix of places may be sparse
        return None
    time, *key = map(int, np.unravel_index(gaps.argmax(), gaps.shape))
    return time, ", ".join(f"`{a.labels[i]}`" for a, i in zip(axes, key, strict=True))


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
        parts = grids.schedule(context, given.values, given.by[0], name, at)
    array = _blank(name, len(parts), axes, at)
    for moment, (_, cells) in enumerate(parts):
        fill((moment,), cells, axes)
    raise_some(report)
    if gap := _missing(context, array, axes):
        raise mistake("E312", f"`{name}` has no value for {gap[1]}", at, "add it, or `rest: …`")
    return np.array([float(start) for start, _ in parts]), array


def _from_file(
    context: Context, name: str, given: schema.Parameter, axes: Sequence[Labels], timed: bool
) -> tuple[Floats, Floats]:
    assert given.file is not None
    table, report = context.places.table(given.file, context.report, LONG_TABLE_MB), Report()
    free = list(range(len(table.header)))
    times = np.zeros(len(table.lines))
    if timed:
        free.remove(table_values.time_column(table, context.time))
        times = table_values.times_in(context, table, given.decimal, given.dates, report)
    labels, values, wide = _layout(context, table, name, given, axes, free)
    knots, moments = np.unique(times, return_inverse=True)
    keys = [moments, *(a.read(table, c, report) for a, c in zip(axes, labels, strict=False))]
    heads = []
    for head in (table.header[column] for column in values if wide):
        with report.catching():
            heads.append(axes[-1].index(head, head.at))
            if heads[-1] in heads[:-1]:
                raise mistake("E405", f"two columns are called `{head}`", head.at, "keep one")
    decimals = [each.decimal for each in context.spec.levels.values() if each.file == given.file]
    decimal = given.decimal or next(iter(decimals), None)
    numbers = numbers_in(table, values, decimal, report, context.declared[name].percent)
    raise_some(report)
    array = _blank(name, len(knots), axes, given.position)
    entries = np.ravel_multi_index(keys, array.shape[: len(keys)])
    for cell, line in table.repeats(values[0], entries):
        report.error("E405", f"this repeats the entry on row {line}", cell.at, "keep one of them")
    report.raise_errors()
    for number, column in enumerate(numbers):
        index: Any = (*keys, *heads[number : number + 1])
        array[index] = column
    if gap := _missing(context, array, axes):
        at = table.cell(int(np.argmax(moments == gap[0])), 0).at if timed else table.header[0].at
        when = " at this row's time" if timed else ""
        raise mistake("E405", f"the table has no `{name}` for {gap[1]}{when}", at, "add it")
    table_values.check_span(context, name, knots[0], knots[-1], given.file.at)
    return knots, array


def _layout(
    context: Context,
    table: Table,
    name: str,
    given: schema.Parameter,
    axes: Sequence[Labels],
    free: list[int],
) -> tuple[list[int], list[int], bool]:
    """The columns of labels, those of values, and whether the latter are along the last axis."""
    ids = {str(name): level.id for name, level in context.spec.levels.items()}
    names = [axis.name for axis in axes]
    found: list[int | None] = []
    for place, axis in enumerate(names):
        words = [ids.get(axis) or axis, axis]
        if names.count(axis) > 1:
            words = ["to", "destination"] if axis in names[:place] else ["from", "origin", *words]
        columns = (table.find(word) for word in words)
        found.append(next((each for each in columns if each in free), None))
        free = [each for each in free if each != found[-1]]
    wide = found[-1] is None and not given.column
    wide = wide and any(axes[-1].find(table.header[each]) is not None for each in free)
    labels = []
    for axis, column in zip(names, found[:-1] if wide else found, strict=False):
        if column is None:  # unnamed, like a matrix's corner: take the next free one
            column = free.pop(0) if len(free) > 1 else table.column(Text(axis, given.position))
        labels.append(column)
    if wide:
        return labels, free, True
    if given.column:
        return labels, [table.column(given.column)], False
    if (named := table.find(name)) is not None:
        return labels, [named], False
    return labels, [table_values.value_column(table, name, given, free)], False
