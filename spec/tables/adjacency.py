"""Recognises an adjacency matrix that is given in place of a list of edges."""

from collections.abc import Sequence
from typing import NamedTuple

from modelc.spec.tables.literals import is_number, number
from modelc.spec.tables.table import Row, Table
from modelc.spec.text.document import Text


class Adjacency(NamedTuple):
    labels: Sequence[Text]
    edges: list[Row]  # the two ends, and the cell
    weighted: bool


def read_adjacency(table: Table, nodes: Sequence[Text] | None) -> Adjacency | None:
    """A matrix with no labels has the `nodes` in their order, or else 0, 1, 2…"""
    header, size = table.header, len(table.lines)
    if abs(len(header) - size) > 1:
        return None
    labels: Sequence[Text]
    firsts = [row[0] for row in table.rows]
    labelled = size > 1 and sorted(header[1:]) == sorted(firsts) and not is_number(header[0])
    if labelled:
        by_label = {row[0]: row[1:] for row in table.rows}
        labels, cells = header[1:], [by_label[label] for label in header[1:]]
    elif len(header) > size and table.is_unnamed(0):
        labels, cells = firsts, [row[1:] for row in table.rows]
    elif len(header) > size:
        cells = [header, *table.rows]
        labels = [Text(str(n), row[0].at) for n, row in enumerate(cells)]
        labels = nodes if nodes and len(nodes) == len(cells) else labels
    else:
        labels, cells = header, list(table.rows)
    if len(cells) != len(cells[0]) or len({*labels}) < len(labels):
        return None
    texts = {cell for row in cells for cell in row}
    if not all(is_number(text) for text in texts if text):
        return None
    zeros = {text for text in texts if not text or 0 in (number(text, "."), number(text, ","))}
    weighted = any(number(text, ".") != 1 for text in texts - zeros)
    filled = {
        (i, j): cell
        for i, row in enumerate(cells)
        for j, cell in enumerate(row)
        if cell not in zeros
    }
    symmetric = all(filled.get((j, i)) == cell for (i, j), cell in filled.items())
    hollow = all(i != j for i, j in filled)
    upper = all(i < j for i, j in filled)
    # A short list of edges may be square too, but hardly of these shapes.
    if not (labelled or (len(cells) > 2 and (not weighted or upper or (symmetric and hollow)))):
        return None
    edges: list[Row] = [
        (Text(labels[i], cell.at), Text(labels[j], cell.at), cell)
        for (i, j), cell in filled.items()
        if i <= j or not symmetric
    ]
    return Adjacency(labels, edges, weighted)
