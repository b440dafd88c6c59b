"""Parameters by state or by time whose values come from a `file`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from modelc.compiler.ir import model
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.readers import open_table
from modelc.compiler.resolve.expressions import clock
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest
from modelc.spec.language import schema
from modelc.spec.tables.cells import read_dates, read_numbers
from modelc.spec.tables.table import Table, raise_some
from modelc.spec.text.document import Text

_Entry = tuple[int, tuple[Text, ...], Text]  # its row, its states and its cell


def read_data(
    context: Context, parameter: model.Parameter, given: schema.Parameter
) -> model.Parameter:
    """Puts the parameter's table in the context, and returns the parameter that reads it."""
    if not given.file:
        raise SpecError(())
    axes = [context.names.machines[axis] for axis in given.by if axis in context.names.machines]
    timed = len(axes) < len(given.by)
    expected = [given.column or parameter.name, *(states.machine for states in axes)]
    table = open_table(context, given.file, expected + time_names(context.time) * timed)
    report = Report()
    with report.catching():
        column = time_column(table, context.time) if timed else None
        entries = list(_entries(table, parameter.name, given, axes, column))
        times = [0.0] * len(table.rows)
        if column is not None:
            times = times_in(context, table, given.decimal, given.dates, report).tolist()
        cells, percent = [cell for *_, cell in entries], context.declared[parameter.name].percent
        numbers = read_numbers(cells, table, given.decimal, report, percent)
        report.raise_errors()
        knots, array = _array(table, axes, entries, numbers, times, report)
    raise_some(report)
    if timed:
        check_span(context, parameter.name, knots[0], knots[-1], given.file.at)
    return store(context, parameter, given, np.array(knots), array)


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


def check_span(context: Context, name: str, first: float, last: float, at: Position) -> None:
    """Warns of a series that lies wholly outside the run, and so acts as a constant."""
    if first < last and (last < 0 or first > context.time.duration):
        side, end = ("before", "last") if last < 0 else ("after", "first")
        message = f"every time of `{name}` is {side} the spec's run, so it keeps its {end} value"
        context.report.warn("W119", message, at, "check its dates against `start` under `time`")


def time_names(time: model.Time) -> list[str]:
    return ["time", "date", time.unit, f"{time.unit}s", "t"]


def time_column(table: Table, time: model.Time) -> int:
    for name in time_names(time):
        if (column := table.find(name)) is not None:
            return column
    hint = f"call it `time`, `date` or `{time.unit}`"
    raise mistake("E402", "the table has no column of times", table.header[0].at, hint)


def times_in(
    context: Context, table: Table, decimal: str | None, order: str | None, report: Report
) -> Floats:
    column = time_column(table, context.time)
    cells, codes = table.distinct(column)
    if table.header[column].lower() != "date" and not table.holds_dates(column):
        return np.array(read_numbers(cells, table, decimal, report))[codes]
    dates = read_dates(cells, order, report)
    start = float(clock.time_of(dates[0], context.time, cells[0].at) * context.time.seconds)
    seconds = np.array([(date - dates[0]).total_seconds() for date in dates]) + start
    return np.asarray(seconds / float(context.time.seconds), np.float64)[codes]


def _entries(
    table: Table, name: str, given: schema.Parameter, axes: list[States], time: int | None
) -> Iterator[_Entry]:
    """Yields each value, from a long table (one column) or a wide one (a column per state)."""
    free = [index for index in range(len(table.header)) if index != time]
    wide = False
    if axes and not given.column:
        wide = any(_matches(axes[-1], table.header[index]) for index in free[1:] or free)
        wide = wide and (len(axes) > 1 or time is not None)
    labels = []
    for states in axes[:-1] if wide else axes:
        # If no column has the machine's name, as in a matrix's corner, take the next free one.
        index = table.find(states.machine)
        if index is None or index not in free:
            index = free[0] if free else table.column(Text(states.machine, given.position))
        labels.append(index)
        free = [each for each in free if each != index]
    if not wide:
        named = table.find(name)
        if given.column:
            free = [table.column(given.column)]
        elif named is not None and named in free:
            free = [named]
        else:
            free = [value_column(table, name, given, free)]
    for number, row in enumerate(table.rows):
        for index in free:
            heading = [table.header[index]] if wide else []
            yield number, (*(row[each] for each in labels), *heading), row[index]


def value_column(table: Table, name: str, given: schema.Parameter, free: list[int]) -> int:
    """The one column of numbers among the `free` ones, which are not labels or times."""
    if len(free) > 1:
        free = list(filter(table.holds_numbers, free))
    if len(free) != 1:
        hint = "add `column`: " + suggest("", table.header, "columns")
        raise mistake("E402", f"which column holds `{name}`?", given.key_at("file"), hint)
    return free[0]


def _array(
    table: Table,
    axes: list[States],
    entries: list[_Entry],
    numbers: list[float],
    times: list[float],
    report: Report,
) -> tuple[list[float], np.ndarray]:
    """The times in order, and the values by time and by state. Removed states default to 0."""
    knots = sorted(set(times))
    moments = {time: index for index, time in enumerate(knots)}
    seen: dict[tuple[int, ...], Text] = {}
    array = np.zeros((len(knots), *(len(states.names) for states in axes)))
    for (row, labels, cell), number in zip(entries, numbers, strict=True):
        with report.catching():
            key = moments[times[row]], *map(_state, axes, labels)
            if key in seen:
                message = f"this repeats the entry on row {seen[key].at.line}"
                raise mistake("E405", message, cell.at, "keep one of them")
            seen[key], array[key] = cell, number
    report.raise_errors()
    for key in product(range(len(knots)), *(states.living for states in axes)):
        if key not in seen:
            states = ", ".join(f"`{a.names[i]}`" for a, i in zip(axes, key[1:], strict=True))
            at = table.rows[times.index(knots[key[0]])][0].at
            when = " at this row's time" if len(knots) > 1 else ""
            raise mistake("E405", f"the table has no value for {states}{when}", at, "add it")
    return knots, array


def _state(states: States, label: Text) -> int:
    matches = _matches(states, label)
    if len(matches) != 1:
        hint = suggest(label, states.names, "states")
        raise mistake("E404", f"`{label}` is not a state of `{states.machine}`", label.at, hint)
    return matches[0]


def _matches(states: States, label: str) -> list[int]:
    """The exact match, or else the states that differ only in letter case."""
    if (index := states.find(label)) is not None:
        return [index]
    return [i for i, name in enumerate(states.names) if name.casefold() == label.casefold()]
