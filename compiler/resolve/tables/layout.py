"""Which columns of a parameter's table hold its labels, and which its values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.common.hierarchy import Labels
from modelc.spec.diagnostics import mistake, suggest
from modelc.spec.language import schema
from modelc.spec.tables.ends import find_ends, heads_destinations
from modelc.spec.tables.literals import is_number
from modelc.spec.tables.table import Table
from modelc.spec.tables.totals import MARGIN, TOTAL


@dataclass(frozen=True)
class Layout:
    """A long table has one column of values. A wide one has a column for each label of an axis."""

    table: Table  # with its first row among the others, if that is no header
    labels: list[int | None]  # the column of each axis, or None for one that runs along the header
    values: list[int]


def find_layout(
    context: Context,
    table: Table,
    name: str,
    given: schema.Parameter,
    axes: Sequence[Labels],
    time: int | None,
) -> Layout:
    if time is None and is_headerless(table, axes):
        table, columns = table.without_header(), [*range(len(axes))]
        message = f"the table has no header: {_reading(table, name, axes, columns)}"
        table.report.warn("W404", message, table.header[0].at, _name_them(axes))
        return Layout(table, [*columns], [len(axes)])
    free = [column for column in range(len(table.header)) if column != time]
    value = table.column(given.column) if given.column else None
    found = _named(context, table, axes, [each for each in free if each != value])
    free = [each for each in free if each not in found]
    heads = [each for each in free if axes and axes[-1].find(table.header[each]) is not None]
    last = [n for n, axis in enumerate(axes) if axis.name == axes[-1].name]
    may_be_wide = value is None and (len(axes) > 1 or time is not None or len(table.lines) == 1)
    if may_be_wide and heads and any(found[n] is None for n in last):
        return _wide(table, name, given, axes, found, free, heads)
    if value is None and (value := table.find(name)) not in free:
        value = None
    free = [each for each in free if each != value]
    labels = _with_unnamed(table, name, given, axes, found, free, spare=value is None)
    if value is None:
        value = _value_column(table, name, given, [each for each in free if each not in labels])
    return Layout(table, [*labels], [value])


def is_headerless(table: Table, axes: Sequence[Labels]) -> bool:
    """Whether the first row is a label for each axis and then a value, like the others."""
    *labels, value = table.header
    return (
        len(labels) == len(axes) > 0
        and is_number(value)
        and all(axis.find(label) is not None for axis, label in zip(axes, labels, strict=True))
        and all(axis.fits(table, column) for column, axis in enumerate(axes))
    )


def nouns_of(context: Context, axis: str) -> list[str]:
    """What a column of this level's or machine's labels may be called."""
    ids = [level.id for name, level in context.spec.levels.items() if name == axis and level.id]
    return [*ids, axis]


def _named(
    context: Context, table: Table, axes: Sequence[Labels], free: list[int]
) -> list[int | None]:
    """The column of each axis, where a heading says which it is."""
    names = [axis.name for axis in axes]
    found: list[int | None] = [None] * len(axes)

    def by_noun(number: int) -> None:
        nouns = nouns_of(context, names[number])
        if names.count(names[number]) > 1:  # both columns may have the same heading
            columns = [c for noun in nouns for c in table.find_all(noun)]
        else:
            columns = [c for noun in nouns if (c := table.find(noun)) is not None]
        found[number] = next((c for c in columns if c in free and c not in found), None)

    for number, name in enumerate(names):
        if names.count(name) == 1:
            by_noun(number)
    for second, axis in enumerate(axes):
        if (first := names.index(axis.name)) < second:
            left = [c for c in free if c not in found and axis.find(table.header[c]) is None]
            fits = partial(axis.fits, table)
            found[first], found[second] = find_ends(table, left, nouns_of(context, axis.name), fits)
            if missing := [number for number in (first, second) if found[number] is None]:
                by_noun(missing[0])
    return found


def _with_unnamed(
    table: Table,
    name: str,
    given: schema.Parameter,
    axes: Sequence[Labels],
    found: Sequence[int | None],
    free: list[int],
    spare: bool,
) -> list[int]:
    """Gives each axis with no named column the first that holds its labels.

    With `spare`, one of the free columns must be left for the values.
    """
    missing = [number for number, column in enumerate(found) if column is None]
    values = [each for each in free if table.holds_numbers(each)][-1:] if spare else []
    free = [each for each in free if each not in values]
    if 0 in free and table.is_unnamed(0) and table.holds_numbers(0):  # it may number the rows
        others = [each for each in free[1:] if any(axes[n].fits(table, each) for n in missing)]
        free = free[1:] if len(others) >= len(missing) else free
    columns, doubt = list(found), False
    for number in missing:
        fitting = [each for each in free if axes[number].fits(table, each)]
        if not fitting:  # the values may come first
            fitting = [each for each in values if free and axes[number].fits(table, each)]
        if not free:
            message = f"the table needs a column for `{axes[number].name}`, beside its values"
            raise mistake("E402", message, table.header[0].at, _name_them(axes))
        column = columns[number] = (fitting or free)[0]
        (free if column in free else values).remove(column)
        doubt |= len(fitting) > 1 or _is_plain_twin(table, axes, found, number)
    labels = [column for column in columns if column is not None]
    if doubt:
        message = f"the header leaves room for doubt: {_reading(table, name, axes, labels)}"
        table.report.warn("W404", message, table.header[labels[0]].at, _name_them(axes))
    return labels


def _is_plain_twin(
    table: Table, axes: Sequence[Labels], found: Sequence[int | None], number: int
) -> bool:
    """Whether the other column of a pair is named, but not as either of the ends."""
    twins = (c for axis, c in zip(axes, found, strict=True) if axis.name == axes[number].name)
    named = [column for column in twins if column is not None]
    return bool(named) and find_ends(table, named, fits=lambda _: True) == (None, None)


def _reading(table: Table, name: str, axes: Sequence[Labels], columns: Sequence[int]) -> str:
    names, parts = [axis.name for axis in axes], []
    for number, (axis, column) in enumerate(zip(names, columns, strict=True)):
        head, role = table.header[column], f"`{axis}`"
        if names.count(axis) > 1:
            second = axis in names[:number]
            role = f"`to` (a column of `{name}`)" if second else f"`from` (a row of `{name}`)"
        plain = head and not head.isdecimal() and table.header.count(head) == 1
        parts.append(f"{f'`{head}`' if plain else f'column {column + 1}'} is read as {role}")
    return ", and ".join(parts)


def _name_them(axes: Sequence[Labels]) -> str:
    names = [axis.name for axis in axes]
    heads = (
        name if names.count(name) == 1 else "to" if name in names[:number] else "from"
        for number, name in enumerate(names)
    )
    return f"head the columns {', '.join(f'`{head}`' for head in heads)}"


def _value_column(table: Table, name: str, given: schema.Parameter, free: list[int]) -> int:
    """The one column of numbers among those that are not labels or times."""
    for keep in (
        table.holds_numbers,
        lambda column: bool(column) or not table.is_unnamed(column),
        lambda column: not table.holds_notes(column),
    ):
        free = list(filter(keep, free)) if len(free) > 1 else free
    if len(free) != 1:
        hint = "add `column`: " + suggest("", table.header, "columns")
        raise mistake("E402", f"which column holds `{name}`?", given.key_at("file"), hint)
    return free[0]


def _wide(
    table: Table,
    name: str,
    given: schema.Parameter,
    axes: Sequence[Labels],
    found: list[int | None],
    free: list[int],
    heads: list[int],
) -> Layout:
    *down, across = axes
    rows = found[:-1]
    twin = next((n for n, axis in enumerate(down) if axis.name == across.name), None)
    if twin is not None and rows[twin] is None:
        rows[twin] = found[-1]
    others = [each for each in free if each not in heads]
    if rows.count(None) > len(others):  # the corner happens to be a label too
        others, heads = [heads[0], *others], heads[1:]
    labels: list[int | None] = [*_with_unnamed(table, name, given, down, rows, others, False), None]
    for column in (each for each in others if each not in labels):
        head = table.header[column]
        if TOTAL.fullmatch(head) or head.lower() in MARGIN:
            message = f"the column `{head}` is taken for a sum of the others, and is dropped"
            table.report.warn("W402", message, head.at, "remove it")
        elif table.holds_notes(column) or (column == 0 and table.is_unnamed(0)):
            table.leave_aside(column)
        else:
            heads.append(column)  # a misspelt label, which is reported as one
    corner = "" if twin is None else table.header[labels[twin] or 0]
    if twin is not None and heads_destinations(corner, [across.name]):
        message = f"the rows are headed `{corner}`, so each column is read as an origin"
        hint = "if each row is an origin, head them `from`"
        table.report.warn("W404", message, table.header[labels[twin] or 0].at, hint)
        labels[twin], labels[-1] = None, labels[twin]
    return Layout(table, labels, sorted(heads))
