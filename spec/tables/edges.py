"""A table of edges to a simple undirected graph."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from modelc.spec.diagnostics import Report, mistake, suggest
from modelc.spec.encoding import near_duplicate
from modelc.spec.language.contacts import Network
from modelc.spec.tables.cells import read_numbers
from modelc.spec.tables.headers import Headings
from modelc.spec.tables.records import SHEET_ERROR
from modelc.spec.tables.table import MOST_ERRORS, Row, Table, raise_some
from modelc.spec.text.document import Text

_ENDS = (("from", "to"), ("source", "target"), ("first", "second"), ("node1", "node2"), ("i", "j"))


@dataclass(frozen=True)
class Edges:
    labels: list[str]  # in the order in which they first come
    weights: dict[tuple[int, int], float]  # by the indices of its ends, the lower first
    weighted: bool


def edge_columns(given: Network) -> Headings:
    """The likely headings of the two ends: as two cells, or as one with spaces between them."""
    pairs: Sequence[tuple[str, str]]
    pairs = [(given.first, given.second)] if given.first and given.second else _ENDS
    pairs = [pair for pair in pairs if pair != ("i", "j")]  # as likely an edge among a, b, c…
    weight = given.weight or "weight"
    return [head for a, b in pairs for head in ((a, b), f"{a} {b}", f"{a} {b} {weight}")]


def read_edges(table: Table, given: Network, nodes: Sequence[Text] | None, report: Report) -> Edges:
    """Raises `SpecError`; warnings go to the report. `nodes`, if given, are all that there are."""
    table = _split_at_spaces(table)
    rows, ends, weight = _layout(table, given, report)
    if weight is None:
        _warn_of_unread(table, ends, report)
    index = {str(label): number for number, label in enumerate(nodes or ())}
    errors, links = Report(), []
    for row in rows:
        named = [row[end] for end in ends if row[end]]
        if not named or (len(named) == 1 and weight is not None and row[weight]):
            hint = "an edge has two nodes; an isolated node stands alone on its row"
            errors.error("E407", "a node is missing from this row", row[0].at, hint)
        for label in named:
            if SHEET_ERROR.fullmatch(label):
                errors.error("E403", f"`{label}` is a spreadsheet's error", label.at, "name a node")
            elif nodes is not None and label not in index:
                hint = suggest(label, index, "nodes")
                errors.error("E408", f"`{label}` is not among the `nodes`", label.at, hint)
            else:
                index.setdefault(str(label), len(index))
        if len(errors.diagnostics) >= MOST_ERRORS:
            break
        if len(named) == 2:
            links.append(row)
    errors.raise_errors()
    weights = None if weight is None else _weights([row[weight] for row in links], table, given)
    pairs = [(row[ends[0]], row[ends[1]]) for row in links]
    merged = _merge(pairs, weights, index, report)
    labels = (row[end] for row in rows for end in ends if row[end])
    if nodes is None and (pair := near_duplicate(labels)):
        message = f"`{pair[1]}` is another node than `{pair[0]}`, on row {pair[0].at.line}"
        report.warn("W109", message, pair[1].at, "spell them alike, or list both under `nodes`")
    return Edges(list(index), merged, weight is not None)


def _split_at_spaces(table: Table) -> Table:
    """Most graph tools separate the columns with spaces."""
    if len(table.header) > 1:
        return table
    header, *rows = (
        tuple(Text(word[0], cell.within(*word.span())) for word in re.finditer(r"\S+", cell))
        for (cell,) in (table.header, *table.rows)
    )
    for row in rows:
        if len(row) > len(header) > 1:
            message = f"this row has {len(row)} cells, but the first has {len(header)}"
            hint = "where labels hold spaces, separate the columns with commas"
            raise mistake("E407", message, row[len(header)].at, hint)
    rows = [row + (Text("", row[-1].at),) * (len(header) - len(row)) for row in rows]
    return table.resplit(header, rows)


def _layout(
    table: Table, given: Network, report: Report
) -> tuple[Sequence[Row], tuple[int, int], int | None]:
    """The rows of values, the columns of the two ends, and that of the weights."""
    header = table.header
    if len(header) < 2:
        hint = "start the file with the row `from,to`"
        raise mistake("E407", "a list of edges needs two columns", header[0].at, hint)
    weight = table.column(given.weight) if given.weight else table.find("weight")
    if given.first and given.second:
        ends = table.column(given.first), table.column(given.second)
        if ends[0] == ends[1]:
            message = "`from` and `to` name the same column"
            raise mistake("E407", message, given.second.at, "name the column of each end")
        return table.rows, ends, weight
    for names in _ENDS:
        first, second = map(table.find, names)
        if first is not None and second is not None:
            return table.rows, (first, second), weight
    # A column with no name is the row numbers that R and pandas write.
    free = [i for i, head in enumerate(header) if head and i != weight]
    if len(free) < 2:
        hint = "call the columns of the two ends `from` and `to`"
        raise mistake("E407", "a list of edges needs two columns of nodes", header[0].at, hint)
    ends, first_row = (free[0], free[1]), {header[free[0]], header[free[1]]}
    known = any(row[end] in first_row for row in table.rows for end in ends)
    if weight is None and (known or all(head.isdecimal() for head in first_row)):
        weight = free[2] if len(free) == 3 else None
        message = "the table has no header, so its edges start on this row"
        message += ", with weights in the third column" * (weight is not None)
        report.warn("W106", message, header[0].at, "put a row of names first, like `from,to`")
        return (header, *table.rows), ends, weight
    message = f"`{header[ends[0]]}` and `{header[ends[1]]}` are taken as the names of the columns"
    hint = "give them as `from:` and `to:` beside `file:`, or call them `from` and `to`"
    report.warn("W106", message, header[ends[0]].at, hint)
    return table.rows, ends, weight


def _warn_of_unread(table: Table, ends: tuple[int, int], report: Report) -> None:
    for column, head in enumerate(table.header):
        unread = column not in ends and table.holds_amounts(column)
        if unread and {*table.first_cells(column)} != {"1"}:
            message = f"the column `{head}` is not read, so every edge has the weight 1"
            hint = f"if it holds weights, add `weight: {head}` beside `file`"
            report.warn("W110", message, head.at, hint)
            return


def _weights(cells: Sequence[Text], table: Table, given: Network) -> list[float]:
    errors = Report()
    weights = read_numbers(cells, table, given.decimal, errors)
    for cell, weight in zip(cells, weights, strict=True):
        if weight < 0:
            errors.error("E407", f"the weight `{cell}` is negative", cell.at, "make it 0 or more")
    raise_some(errors)
    return weights


def _merge(
    pairs: Sequence[Row], weights: list[float] | None, index: dict[str, int], report: Report
) -> dict[tuple[int, int], float]:
    merged: dict[tuple[int, int], float] = {}
    loops, repeats = [], []
    for (first, second), weight in zip(pairs, weights or [1.0] * len(pairs), strict=True):
        low, high = sorted((index[first], index[second]))
        if low == high:
            loops.append(first)
        elif (low, high) in merged:
            repeats.append(first)
            merged[low, high] += weight if weights else 0
        else:
            merged[low, high] = weight
    if loops:
        message = f"{_rows(loops)} a node to itself: the node is kept, and the edge is dropped"
        report.warn("W107", message, loops[0].at, "nobody is their own contact")
    if repeats:
        rule = "the weights are added" if weights else "the edge counts once"
        message = f"{_rows(repeats)} two nodes that are already joined: {rule}"
        report.warn("W108", message, repeats[0].at, "edges have no direction: list each once")
    return merged


def _rows(cells: Sequence[Text]) -> str:
    return "this row joins" if len(cells) == 1 else f"this row and {len(cells) - 1:,} more join"
