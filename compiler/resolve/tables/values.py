"""Parameters by state, by place or by time whose values come from a `file`."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from modelc.compiler.ir import model
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.hierarchy import Labels
from modelc.compiler.resolve.common.readers import open_table
from modelc.compiler.resolve.tables import coverage
from modelc.compiler.resolve.tables.bare_matrix import find_bare_matrix
from modelc.compiler.resolve.tables.layout import Layout, find_layout
from modelc.compiler.resolve.tables.times import time_column, time_names, times_in
from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, too_large
from modelc.spec.language import schema
from modelc.spec.tables.cells import read_numbers
from modelc.spec.tables.table import Table, raise_some


def read_data(
    context: Context, parameter: model.Parameter, given: schema.Parameter
) -> model.Parameter:
    """Puts the table of a parameter by state or by time in the context, and returns its reader."""
    if not given.file:
        raise SpecError(())
    axes = [axis_of(context, axis) for axis in given.by if axis in context.names.machines]
    timed = len(axes) < len(given.by)
    expected = [given.column or parameter.name, *(axis.name for axis in axes)]
    table = open_table(context, given.file, expected + time_names(context.time) * timed)
    return store(
        context, parameter, given, *read_array(context, table, parameter.name, given, axes)
    )


def store(
    context: Context,
    parameter: model.Parameter,
    given: schema.Parameter,
    times: Floats,
    array: Floats,
) -> model.Parameter:
    """Adds an array, with time as its first axis, to the tables. Returns its parameter."""
    axes = (*context.names.machines, *context.places.levels)
    name, by = parameter.name, tuple(str(axis) for axis in given.by if axis in axes)
    timed = len(by) < len(given.by)
    context.tables[name] = array if timed else array[0]
    if timed:
        context.tables[f"{name}.times"] = times
    linear = given.interpolate == "linear"
    return replace(
        parameter, by=by, table=name, times=f"{name}.times" if timed else None, linear=linear
    )


def axis_of(context: Context, name: str) -> Labels:
    if name in context.places.levels:
        return context.places.of(name)
    return Labels(str(name), context.names.machines[name].names, "state")


def read_array(
    context: Context, table: Table, name: str, given: schema.Parameter, axes: Sequence[Labels]
) -> tuple[Floats, Floats]:
    """The times in order, and the values by time and along each axis."""
    report, timed = Report(), len(axes) < len(given.by)
    decimals = [each.decimal for each in context.spec.levels.values() if each.file == given.file]
    decimal, percent = given.decimal or next(iter(decimals), None), context.declared[name].percent
    if len(axes) == 2 and axes[0].name == axes[1].name and not (timed or given.column):
        states = context.names.machines.get(axes[0].name)
        living = states.living if states else range(len(axes[0].labels))
        if matrix := find_bare_matrix(table, axes[0], living):
            numbers = numbers_in(matrix.table, matrix.columns, decimal, report, percent)
            raise_some(report)
            array = np.zeros_like(blank(name, 1, axes, given.position))
            array[0][np.ix_(matrix.order, matrix.order)] = np.transpose(numbers)
            return np.zeros(1), array
    column = time_column(table, context.time) if timed else None
    layout = find_layout(context, table, name, given, axes, column)
    table = layout.table
    times = np.zeros(len(table.lines))
    if timed:
        times = times_in(context, table, given.decimal, given.dates, report)
    knots, moments = np.unique(times, return_inverse=True)
    keys, heads = _indices(layout, axes, report)
    numbers = numbers_in(table, layout.values, decimal, report, percent)
    raise_some(report)
    array = blank(name, len(knots), axes, given.position)
    entries = np.ravel_multi_index([moments, *(0 if k is None else k for k in keys)], array.shape)
    for cell, line in table.repeats(layout.values[0], entries):
        report.error("E405", f"this repeats the entry on row {line}", cell.at, "keep one of them")
    report.raise_errors()
    for head, values in zip(heads, numbers, strict=True):
        array[(moments, *(head if key is None else key for key in keys))] = values
    if gap := first_gap(context, array, axes):
        at = table.cell(int(np.argmax(moments == gap[0])), 0).at
        if not timed and any(axis.kind == "place" for axis in axes):
            at = table.header[0].at
        when = " at this row's time" if timed else ""
        raise mistake("E405", f"the table has no `{name}` for {gap[1]}{when}", at, "add it")
    if timed:
        coverage.check_series(context, name, given, knots)
        changes = (array[1:] != array[:-1]).any(axis=tuple(range(1, array.ndim)))
        coverage.list_entries(context, name, given, "time", knots.tolist(), changes.tolist())
    return knots, array


def _indices(layout: Layout, axes: Sequence[Labels], report: Report) -> tuple[list[Any], list[int]]:
    """Each row's index along each axis that has a column, and that of each column of values."""
    table, pairs = layout.table, list(zip(axes, layout.labels, strict=True))
    keys = [None if column is None else axis.read(table, column, report) for axis, column in pairs]
    across = next((axis for axis, column in pairs if column is None), None)
    if across is None:
        return keys, [0]
    heads: list[int] = []
    for head in (table.header[column] for column in layout.values):
        with report.catching():
            heads.append(across.index(head, head.at))
            if heads[-1] in heads[:-1]:
                raise mistake("E405", f"two columns are called `{head}`", head.at, "keep one")
    return keys, heads


def numbers_in(
    table: Table, columns: Sequence[int], decimal: str | None, report: Report, percent: bool = False
) -> list[Floats]:
    """The columns are read together, so that a cell in one settles the decimal mark of all."""
    found = [table.distinct(column) for column in columns]
    every = [cell for cells, _ in found for cell in cells]
    numbers = np.array(read_numbers(every, table, decimal, report, percent))
    starts = np.cumsum([0, *(len(cells) for cells, _ in found)])
    return [numbers[start:][codes] for start, (_, codes) in zip(starts, found, strict=False)]


def blank(name: str, times: int, axes: Sequence[Labels], at: Position) -> Floats:
    shape = (times, *(len(axis.labels) for axis in axes))
    if prod(shape) > (most := limits.PLACE_ENTRIES.most):
        message = f"`{name}` has more than {most:,} entries"
        raise too_large(message, at, limits.PLACE_ENTRIES, "give it by an outer level or a formula")
    return np.full(shape, np.nan)


def first_gap(context: Context, array: Floats, axes: Sequence[Labels]) -> tuple[int, str] | None:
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
