"""A square matrix whose rows have no labels, as contact matrices are published."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from modelc.compiler.resolve.common.hierarchy import Labels
from modelc.compiler.resolve.tables.layout import is_headerless
from modelc.spec.diagnostics import mistake
from modelc.spec.tables.literals import is_number
from modelc.spec.tables.table import Table

_SHOWN = 4  # labels in a message


@dataclass(frozen=True)
class BareMatrix:
    table: Table
    columns: list[int]
    order: list[int]  # the label of each row, and of each column


def find_bare_matrix(table: Table, axis: Labels, living: Sequence[int]) -> BareMatrix | None:
    """It has a row for each label, or for each of the `living` ones."""
    if len(table.header) == 1 and all(map(is_number, table.cell(0, 0).split())):
        table = table.split_at_spaces()
    header, rows = table.header, len(table.lines)
    orders = {len(each): list(each) for each in (living, range(len(axis.labels)))}
    numbered = table.is_unnamed(0) and _is_serial(table.first_cells(0))
    columns = [
        column
        for column in range(numbered, len(header))
        if not table.holds_notes(column) or (column and is_number(header[column]))
    ]
    if not columns or columns[0] != numbered:
        return None
    heads = [header[column] for column in columns]
    found = [axis.find(head) for head in heads]
    known = [index for index in found if index is not None]
    if numbered and len(known) == len(heads) and all(map(axis.has, table.first_cells(0))):
        return None
    numbers = all(map(is_number, heads)) and not numbered
    square = len(columns) == rows and rows in orders
    # One bad cell in a first row of values is to be reported as such.
    nearly = 2 * sum(map(is_number, heads)) > len(heads) and not (numbered or axis.fits(table, 0))
    if (numbers or nearly) and len(columns) == rows + 1 and rows + 1 in orders:
        table, order = table.without_header(), orders[rows + 1]
    elif is_headerless(table, [axis, axis]) and not _is_serial(heads):
        return None
    elif square and sorted(known) == orders[rows]:
        order = known
    elif square and (_is_serial(heads) or _are_other_names(table, axis, columns)):
        order = orders[rows]
    elif (numbers or _is_serial(heads)) and None in found[1:]:
        rows += numbers and (len(columns) == rows + 1 or not _is_serial(heads))
        message = f"this matrix has {rows} rows and {len(columns)} columns of values"
        hint = f"`{axis.name}` has {len(living):,} {axis.kind}s: give each a row and a column"
        raise mistake("E405", message, header[0].at, hint)
    else:
        return None
    for column in range(len(header)):
        if column not in columns:
            table.leave_aside(column)
    shown = ", ".join(f"`{axis.labels[index]}`" for index in order[:_SHOWN])
    shown += ", …" * (len(order) > _SHOWN)
    which = "rows" if order is known else "rows and columns"
    message = f"the matrix's {which} are read in the order {shown}, from row {table.lines[0]}"
    hint = f"for another order, label each row and column with its {axis.kind}"
    table.report.note("N401", message, header[0].at, hint)
    return BareMatrix(table, columns, order)


def _is_serial(cells: Sequence[str]) -> bool:
    """Whether they are names that a program made up: `X1, X2…`, `V1, V2…` or `0, 1…`."""
    stem = re.sub(r"[01]$", "", cells[0]) if cells else ""
    return len(cells) > 1 and any(
        all(cell == f"{stem}{n}" for n, cell in enumerate(cells, first)) for first in (0, 1)
    )


def _are_other_names(table: Table, axis: Labels, columns: Sequence[int]) -> bool:
    """Whether the header names the groups in its own way, such as `0-4, 5-9` or `0, 5`."""
    heads = [table.header[column] for column in columns]
    if any(map(axis.has, heads)) or any(axis.fits(table, column) for column in columns[:2]):
        return False
    if all(head.isdecimal() for head in heads):
        return all(int(a) < int(b) for a, b in pairwise(heads))
    return not all(map(is_number, heads))
