"""The places of each level, from a table or from a count."""

from collections.abc import Callable, Iterator

import numpy as np

from modelc.compiler.ir import model
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import Indices, LevelPlaces
from modelc.compiler.resolve.common.readers import pick
from modelc.compiler.resolve.common.values import PURE
from modelc.compiler.resolve.expressions.build import quantity
from modelc.compiler.resolve.expressions.constants import known_value
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Report, SpecError, mistake, too_large
from modelc.spec.encoding import near_duplicate
from modelc.spec.language import schema
from modelc.spec.language.syntax import Formula
from modelc.spec.tables.records import SHEET_ERROR
from modelc.spec.tables.table import MOST_ERRORS, Table, raise_some
from modelc.spec.text.document import Text


def read_places(context: Context, define: Callable[[Formula], None]) -> None:
    """Lists each level's places. `define` builds the parameters that a `count` reads."""
    given = _given(context)
    with context.report.catching():
        for name, level in given.items():
            if level.file is not None and level.count is not None:
                message = f"`{name}` has both a `file` and a `count`"
                raise mistake("E206", message, level.key_at("count"), "keep one of them")
            for key in ("id", "decimal") if level.file is None else ():
                if getattr(level, key):
                    raise mistake("E206", f"`{key}` needs a `file`", level.key_at(key), "remove it")
            pick(level.decimal, "decimal")
            if level.file is not None:
                _listed(context, name, context.places.table(level.file, context.report))
            elif level.count is not None:
                _require_outer(context, context.places.depth(name))
                define(level.count)
                _counted(context, name, level.count)
        _require_outer(context, len(given))


def model_levels(context: Context) -> Iterator[model.Level]:
    places = context.places
    if len(places.loaded) < len(places.levels):
        return
    for name, given in _given(context).items():
        labels, of = f"{name}.labels", f"{name}.of"
        context.tables[labels] = np.array(places.loaded[name].labels, dtype=str)
        context.tables[of] = places.loaded[places.levels[-1]].inside[name]
        yield model.Level(str(name), labels, of, name.at, given.count is not None)


def _given(context: Context) -> dict[Text, schema.Level]:
    levels = context.spec.levels
    return {name: levels[name] for name in sorted(levels, key=context.places.depth)}


def _require_outer(context: Context, depth: int) -> None:
    for name, level in list(_given(context).items())[:depth]:
        if name not in context.places.loaded:
            hint = "give it a `file` or a `count`, or a column in the table of a level inside it"
            error = mistake("E202", f"`{name}` has no places", name.at, hint)
            raise SpecError(()) if level.flawed else error


def _counted(context: Context, name: Text, count: Formula) -> None:
    outer = context.places.around(name)
    expr = quantity(context, count, Scope("a level's `count`", Reads.CONSTANTS), PURE)
    value = known_value(context, expr, count.at, outer)
    counts = np.full(len(outer.labels) if outer else 1, value)
    whole = np.round(np.nan_to_num(counts, posinf=0, neginf=0))
    if (bad := ~((whole >= 1) & (abs(counts - whole) < 1e-9))).any():
        message = f"the `count` of `{name}` must be a whole number above 0"
        raise mistake("E311", message, count.at, f"it is {counts[bad][0]:g}")
    if whole.sum() > (most := limits.PLACES.most):
        raise too_large(f"`{name}` has more than {most:,} places", count.at, limits.PLACES)
    parent = np.repeat(np.arange(len(whole)), whole.astype(np.int64))
    _add(context, name, [str(number + 1) for number in range(len(parent))], parent)


def _add(
    context: Context,
    name: str,
    labels: list[str],
    parent: Indices,
    source: tuple[Table, int] | None = None,
) -> None:
    outer = context.places.around(name)
    inside = {level: of[parent] for level, of in outer.inside.items()} if outer else {}
    inside[str(name)] = np.arange(len(labels))
    context.places.loaded[str(name)] = LevelPlaces(str(name), labels, inside=inside, source=source)


def _listed(context: Context, name: Text, table: Table) -> None:
    """Reads a level's table and, from its columns, the enclosing levels that have no table."""
    places, given, report = context.places, _given(context), Report()
    depth = places.depth(name)
    outer = list(given)[:depth]
    known = [level for level in outer if level in places.loaded]
    named = {level: table.find(level) for level in known}
    for level in [*known[-1:], *outer[len(known) :]]:
        with report.catching():
            named[level] = table.column(level)
    with report.catching():
        named[name] = table.column(given[name].id or name)
    raise_some(report)
    columns = {level: column for level, column in named.items() if column is not None}
    rows = {level: places.loaded[level].read(table, columns[level], report) for level in known[-1:]}
    new = {level: _labels(table, columns[level], report) for level in [*outer[len(known) :], name]}
    for level, (labels, codes) in new.items():
        if pair := near_duplicate(labels):
            at = table.cell(np.argmax(codes == labels.index(pair[1])), columns[level]).at
            message = f"`{pair[1]}` is another place than `{pair[0]}`"
            context.report.warn("W112", message, at, "spell them alike if they are one")
    for cell, line in table.repeats(columns[name], new[name][1]):
        if cell:  # an empty one is already reported
            message = f"`{cell}` is already on row {line}"
            report.error("E411", message, cell.at, "give each place an id of its own")
    raise_some(report)

    def agree(level: Text, inner: str, found: Indices, expected: Indices) -> None:
        for row in np.flatnonzero((found != expected) & (found >= 0))[:MOST_ERRORS]:
            cell = table.cell(row, columns[level])
            other = places.loaded[level].labels[expected[row]]
            message = f"this row's `{inner}` is in `{cell}` here, but in `{other}` elsewhere"
            report.error("E411", message, cell.at, f"each `{inner}` is in one `{level}`")

    parent = rows[known[-1]] if known else np.zeros(len(table.lines), np.int64)
    for level in known[:-1]:
        if level in columns:
            expected = places.loaded[known[-1]].inside[level][parent]
            found = places.loaded[level].read(table, columns[level], report)
            agree(level, known[-1], found, expected)
    if known:
        _refuse_empty(places.loaded[known[-1]], parent, name, report)
    for level, (labels, codes) in new.items():
        first = parent[np.unique(codes, return_index=True)[1]]
        if places.depth(level):
            agree(outer[places.depth(level) - 1], level, parent, first[codes])
        _add(context, level, labels, first, (table, columns[name]) if level == name else None)
        parent = codes
    context.report.diagnostics += report.of("error")[:MOST_ERRORS]


def _labels(table: Table, column: int, report: Report) -> tuple[list[str], Indices]:
    cells, codes = table.distinct(column)
    if "" in cells:
        for row in np.flatnonzero(codes == cells.index(Text("", cells[0].at)))[:MOST_ERRORS]:
            report.error("E403", "this cell is empty", table.cell(row, column).at, "name a place")
    for cell in filter(SHEET_ERROR.fullmatch, cells):
        report.error("E403", f"`{cell}` is a spreadsheet's error", cell.at, "name a place")
    return list(map(str, cells)), codes


def _refuse_empty(outer: LevelPlaces, parent: Indices, name: Text, report: Report) -> None:
    for index in np.setdiff1d(np.arange(len(outer.labels)), parent)[:MOST_ERRORS]:
        at = outer.source[0].cell(index, outer.source[1]).at if outer.source else name.at
        message = f"`{outer.labels[index]}` has no `{name}` in it"
        report.error("E411", message, at, f"give it one, or take it out of `{outer.name}`")
