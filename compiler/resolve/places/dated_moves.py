"""Moves, entries and exits from a table, which may have millions of rows."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.compiler.ir.model import DatedMoves
from modelc.compiler.ir.symbols import Expr, Own
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import Indices
from modelc.compiler.resolve.common.readers import pick
from modelc.compiler.resolve.common.values import UNKNOWN
from modelc.compiler.resolve.expressions.build import condition
from modelc.compiler.resolve.tables.layout import nouns_of
from modelc.compiler.resolve.tables.times import time_column, times_in
from modelc.compiler.resolve.tables.values import axis_of, numbers_in
from modelc.runtimes.base.limits import LONG_TABLE_MB
from modelc.spec.diagnostics import Report, closest, mistake
from modelc.spec.language.movements import Movement
from modelc.spec.tables.ends import find_ends
from modelc.spec.tables.headers import words_in
from modelc.spec.tables.literals import is_number
from modelc.spec.tables.table import MOST_ERRORS, Table, is_date, raise_some

_COUNTS = {"n", "nb", "number", "animals", "head", "heads", "quantity", "qty", "size", "amount"}


def read_dated_moves(context: Context, given: Movement, key: str) -> DatedMoves:
    assert given.file is not None
    when = _when(context, given)
    pick(given.shortfall, "shortfall", ("error", "cap"))
    pick(given.decimal, "decimal")
    pick(given.dates, "dates")
    table, report = context.places.table(given.file, context.report, LONG_TABLE_MB), Report()
    for column in given.columns:
        pick(column, "columns", ("date", "time", "from", "to", "count", *context.names.machines))
    if {"date", "time"} <= given.columns.keys():
        message, hint = "`columns` has both `date` and `time`", "keep one: a date may hold its hour"
        raise mistake("E206", message, given.key_at("columns"), hint)
    table = _with_own_names(context, table, given)
    arrays: dict[str, NDArray[Any]] = {"rows": np.array(table.lines, np.int64)}
    with report.catching():
        arrays["times"] = times_in(context, table, given.decimal, given.dates, report)
    with report.catching():
        arrays["counts"] = _counts(table, given, report)
    with report.catching():
        arrays["origins"], arrays["targets"] = _ends(context, table, report)
    with report.catching():
        if (states := _states(context, table, report)) is not None:
            arrays["states"] = states
    raise_some(report)
    _warn_of_unread_columns(context, table)
    if (idle := np.flatnonzero(arrays["origins"] == arrays["targets"])).size:
        rows = f"this row and {len(idle) - 1:,} more go" if len(idle) > 1 else "this row goes"
        cell = table.cell(idle[0], table.find_all("to")[0])
        message = f"{rows} from a place to itself, here `{cell}`: such a move is dropped"
        context.report.warn("W408", message, cell.at, "correct the place, or remove the row")
        arrays = {name: np.delete(array, idle, axis=0) for name, array in arrays.items()}
    context.tables.update({f"{key}.{name}": array for name, array in arrays.items()})
    return DatedMoves(
        f"{key}.times",
        f"{key}.origins",
        f"{key}.targets",
        f"{key}.counts",
        f"{key}.rows",
        table.header[0].at.file,
        given.file.at,
        f"{key}.states" if "states" in arrays else None,
        when,
        given.shortfall == "cap",
        str(given.name) if given.name else None,
    )


def _with_own_names(context: Context, table: Table, given: Movement) -> Table:
    """The table, with the columns that `columns` names, and those of the ends, renamed."""
    for key in given.columns.keys() & {"date", "time"}:
        if all(each.isdecimal() for each in given.columns.values()):
            bare = table.without_header()
            first = table.header[bare.column(given.columns[key])]
            table = bare if is_number(first) or is_date(first) else table
    table = table.renamed(given.columns)
    level = context.places.of(context.places.levels[-1])
    taken = {table.find(name) for name in ("time", "date", "count", *context.names.machines)}
    free = [column for column in range(len(table.header)) if column not in taken]
    placed = [column for column in free if level.fits(table, column)]

    def fits(column: int) -> bool:  # a table of entries alone has no origin at all
        plain = len(placed) == len(words_in(table.header[column])) == 1
        return column in placed or (plain and not table.first_cells(column))

    found = find_ends(table, free, nouns_of(context, level.name), fits)
    ends = zip(("from", "to"), found, strict=True)
    return table.with_names({column: name for name, column in ends if column is not None})


def _when(context: Context, given: Movement) -> Expr:
    when = condition(context, given.when, Scope("the condition of dated moves", Reads.INDIVIDUAL))
    if given.when and not all(isinstance(x, Own) for x in context.inputs(when) - {UNKNOWN.expr}):
        message = "the condition of dated moves can read only the individual's states"
        context.report.error("E308", message, given.when.at, "write it like `health != I`")
    return when


def _refuse(
    table: Table, bad: NDArray[np.bool_], column: int, report: Report, code: str, *words: str
) -> None:
    message, hint = words
    for row in np.flatnonzero(bad)[:MOST_ERRORS]:
        cell = table.cell(row, column)
        report.error(code, message.format(cell), cell.at, hint)


def _counts(table: Table, given: Movement, report: Report) -> Indices:
    column = table.find("count")
    if column is None:
        return np.ones(len(table.lines), np.int64)
    [counts] = numbers_in(table, [column], given.decimal, report)
    bad = (counts < 0) | (counts != np.floor(counts)) | (counts > 2**53)
    hint = "a count is a whole number, 0 or more"
    _refuse(table, bad, column, report, "E311", "`{}` individuals cannot move", hint)
    return np.where(bad, 0, counts).astype(np.int64)


def _ends(context: Context, table: Table, report: Report) -> tuple[Indices, Indices]:
    level, own = context.places.of(context.places.levels[-1]), Report()
    found = [table.find(name) for name in ("from", "to")]
    columns = [column for column in found if column is not None]
    if len(columns) < 2:
        message = "a table of moves needs the columns `from` and `to`"
        hint = "rename them, or add `columns: {from: …, to: …}` beside `file`, by name or number"
        raise mistake("E402", message, table.header[0].at, hint)
    origins, targets = (level.read(table, column, own, optional=True) for column in columns)
    raise_some(own)
    same, hint = origins == targets, "leave `from` empty for an entry, or `to` for an exit"
    _refuse(table, same & (origins < 0), columns[0], report, "E412", "this row has no place", hint)
    return origins, targets


def _states(context: Context, table: Table, report: Report) -> Indices | None:
    machines = context.names.machines
    columns = [table.find(name) for name in machines]
    if all(column is None for column in columns):
        return None
    found = np.full((len(table.lines), len(machines)), -1, np.int64)
    for number, (states, column) in enumerate(zip(machines.values(), columns, strict=True)):
        if column is not None:
            found[:, number] = axis_of(context, states.machine).read(table, column, report, True)
            message = "nobody is in `{}`, since it has `remove: true`"
            removed = np.isin(found[:, number], states.removed)
            _refuse(table, removed, column, report, "E313", message, "name a living state")
    return found


def _warn_of_unread_columns(context: Context, table: Table) -> None:
    """Warns of an unread column that looks like a missing one under another name."""
    machines = context.names.machines
    absent = [name for name in ("count", *machines) if table.find(name) is None]
    read = {time_column(table, context.time), *map(table.find, ("from", "to", "count", *machines))}
    for column, head in enumerate(table.header):
        cells = set(table.first_cells(column))
        if column in read or table.is_unnamed(column) or not cells:
            continue
        fits = [x for x in absent if x in machines and cells <= set(machines[x].names)]
        counts = head.casefold() in _COUNTS and table.holds_numbers(column)
        if "count" in absent and (counts or table.holds_amounts(column)):
            fits.append("count")
        if meant := closest(head, absent) or next(iter(fits), None):
            effect = "each row moves one" if meant == "count" else f"`{meant}` plays no part"
            message = f"the column `{head}` is not read, so {effect}"
            hint = f"if it is `{meant}`, add `columns: {{{meant}: {head}}}` beside `file`"
            context.report.warn("W110", message, head.at, hint)
