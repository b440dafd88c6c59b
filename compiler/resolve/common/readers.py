"""Readers that several sections use: tables, lists of values, and keys with fixed choices."""

from collections.abc import Sequence

from modelc.compiler.resolve.common.context import Context
from modelc.spec.diagnostics import SpecError, mistake, suggest
from modelc.spec.language.contacts import ValueList
from modelc.spec.tables.headers import Headings
from modelc.spec.tables.table import Table, beside_spec, names_table, read_table
from modelc.spec.text.document import Refused, Text

# The keys that say how a table is read, each with its choices.
OPTIONS = {
    "interpolate": ("step", "linear"),
    "decimal": ("point", "comma"),
    "dates": ("day_first", "month_first"),
}


def open_table(context: Context, file: Text, expected: Headings) -> Table:
    if not file:
        raise SpecError(())
    table = read_table(beside_spec(file), file.at, context.report, expected=expected)
    context.files[str(table.path.absolute())] = table.sha256
    return table


def read_value_list(context: Context, given: ValueList, usual: str) -> Sequence[Text]:
    """The values of a list, or of a file's column, which is called `usual` by default."""
    file, values = given.file, given.values
    if given.flawed or any(isinstance(each, Refused) for each in values):
        raise SpecError(())
    if file is None and len(values) == 1 and names_table(values[0]):
        file, values = values[0], ()
    if (file is None) == (not values):
        hint = "write `[a, b]`, or `{file: …, column: …}`"
        raise mistake("E203", "expected either a list or a file", given.position, hint)
    if file is None:
        return values
    table = open_table(context, file, [given.column or usual])
    column = table.column(given.column) if given.column else table.find(usual)
    last = len(table.header) - 1
    if column is None and (last > table.is_unnamed(0) or table.header[last].isdecimal()):
        hint = f"head it `{usual}`, or add `column`: " + suggest("", table.header, "columns")
        raise mistake("E402", f"which column holds each {usual}?", file.at, hint)
    if column is None:
        column, head, hint = last, table.header[last], f"head it `{usual}`, or add `column`"
        context.report.warn("W114", f"`{head}` is taken as the column's name", head.at, hint)
    cells = [row[column] for row in table.rows]
    for cell in cells:
        if not cell:
            raise mistake("E403", "this cell is empty", cell.at, f"give it a {usual}")
    return cells


def whole_number(cell: Text, what: str) -> int:
    digits = cell.removesuffix(".0")
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 10):
        hint = "write a whole number from 0, like 3"
        raise mistake("E403", f"`{cell}` is not {what}", cell.at, hint)
    return int(digits)


def pick(word: Text | None, key: str, choices: Sequence[str] = ()) -> str:
    """Checks a key's value against its choices, or its `OPTIONS`. The first is the default."""
    choices = choices or OPTIONS[key]
    if not word:
        return choices[0]
    if word not in choices:
        raise mistake("E203", f"`{key}` cannot be `{word}`", word.at, suggest(word, choices))
    return str(word)
