"""A table of edges to a simple undirected graph."""

from collections.abc import Sequence
from dataclasses import dataclass

from modelc.spec.diagnostics import Report, suggest
from modelc.spec.encoding import near_duplicate
from modelc.spec.language.contacts import Network
from modelc.spec.tables.adjacency import read_adjacency
from modelc.spec.tables.cells import read_numbers
from modelc.spec.tables.edge_layout import find_layout, named_ends
from modelc.spec.tables.records import SHEET_ERROR
from modelc.spec.tables.table import MOST_ERRORS, Row, Table, raise_some
from modelc.spec.text.document import Text


@dataclass(frozen=True)
class Edges:
    labels: list[str]  # in the order in which they first come
    weights: dict[tuple[int, int], float]  # by the indices of its ends, the lower first
    weighted: bool


def read_edges(table: Table, given: Network, nodes: Sequence[Text] | None, report: Report) -> Edges:
    """Raises `SpecError`; warnings go to the report. `nodes`, if given, are all that there are."""
    table = table.split_at_spaces()
    rows: Sequence[Row]
    named_columns = given.first or given.weight or named_ends(table)
    if matrix := None if named_columns else read_adjacency(table, nodes):
        message = f"this is read as an adjacency matrix of {len(matrix.labels):,} nodes"
        hint = "if it is a list of edges, start it with the row `from,to`"
        report.warn("W405", message, table.header[0].at, hint)
        alone = [(label, Text("", label.at), Text("", label.at)) for label in matrix.labels]
        rows, ends, weight = [*alone, *matrix.edges], (0, 1), 2 if matrix.weighted else None
    else:
        table, ends, weight = find_layout(table, given)
        rows = table.rows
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
