"""Which columns of a list of edges hold the two ends, and which the weights."""

from itertools import pairwise
from typing import NamedTuple

from modelc.spec.diagnostics import mistake
from modelc.spec.language.contacts import Network
from modelc.spec.tables.ends import find_ends
from modelc.spec.tables.headers import Headings, words_in
from modelc.spec.tables.literals import is_number, number
from modelc.spec.tables.table import Table, is_date

_ENDS = (("from", "to"), ("source", "target"), ("first", "second"), ("node1", "node2"), ("i", "j"))
_TIMES = {"t", "time", "timestamp", "date", "datetime", "day"}
_NAME_THEM = "give the ends as `from:` and `to:` beside `file:`, by name or by number"


class EdgeLayout(NamedTuple):
    table: Table  # with its first row among the others, if that is no header
    ends: tuple[int, int]
    weight: int | None


def edge_columns(given: Network) -> Headings:
    """The likely headings of the two ends: as two cells, or as one with spaces between them."""
    pairs = [(str(given.first), str(given.second))] if given.first and given.second else _ENDS
    # `i,j` is as likely an edge among a, b, c…, and `2,3` one among 1, 2, 3…
    pairs = [pair for pair in pairs if pair != ("i", "j") and not "".join(pair).isdecimal()]
    weight = given.weight or "weight"
    return [head for a, b in pairs for head in ((a, b), f"{a} {b}", f"{a} {b} {weight}")]


def named_ends(table: Table) -> tuple[int, int] | None:
    for names in _ENDS:
        first, second = map(table.find, names)
        if first is not None and second is not None:
            return first, second
    first, second = find_ends(table, range(len(table.header)))
    if first is None or second is None or table.header[first].isdecimal():
        return None
    if words_in(table.header[first]) == ["start"]:  # of a contact that lasts
        return None
    return min(first, second), max(first, second)


def find_layout(table: Table, given: Network) -> EdgeLayout:
    if len(table.header) < 2:
        hint = "start the file with the row `from,to`"
        raise mistake("E407", "a list of edges needs two columns", table.header[0].at, hint)
    if given.first and given.second:
        if (given.first + given.second).isdecimal():
            table = _by_number(table, int(given.first), int(given.second))
        ends = table.column(given.first), table.column(given.second)
        if ends[0] == ends[1]:
            message = "`from` and `to` name the same column"
            raise mistake("E407", message, given.second.at, "name the column of each end")
    elif (found := named_ends(table)) is None:
        return _guess(table, given)
    else:
        ends = found
    return _with_weight(table, ends, given)


def _with_weight(table: Table, ends: tuple[int, int], given: Network) -> EdgeLayout:
    weight = table.column(given.weight) if given.weight else table.find("weight")
    if given.weight and weight in ends:
        message = "`weight` names the column of an end"
        raise mistake("E407", message, given.weight.at, _NAME_THEM)
    for column, head in enumerate(table.header if weight is None else ()):
        unread = column not in ends and not table.is_unnamed(column) and table.holds_amounts(column)
        if unread and {*table.first_cells(column)} != {"1"}:
            message = f"the column `{head}` is not read, so every edge has the weight 1"
            hint = f"if it holds weights, add `weight: {head}` beside `file`"
            if _is_of_times(head):
                message = f"the column `{head}` is not read, so every edge lasts the whole run"
                hint = "a network does not change; keep the rows of the period that you want"
            elif head == "1" and _opens_with_times(table):
                continue
            table.report.warn("W110", message, head.at, hint)
            break
    return EdgeLayout(table, ends, weight)


def _by_number(table: Table, first: int, second: int) -> Table:
    header, columns = table.header, range(len(table.header))
    heads = [head for column, head in enumerate(header) if column or not table.is_unnamed(0)]
    # pandas calls columns that have no names 0, 1, 2…
    if heads == [*map(str, range(len(heads)))] and max(first, second) < len(heads):
        message = f"this row is taken as the names of the columns, among them `{first}`"
        hint = "if it is an edge, put a row of names above it"
        if min(first, second):
            table.report.warn("W106", message, header[0].at, hint)
        return table
    if first - 1 in columns and second - 1 in columns:
        if _is_edge(table, (first - 1, second - 1)):
            return table.without_header()
        if not (named_ends(table) or any(map(table.holds_numbers, columns))):
            message, hint = "this row is taken as the names of the columns", "if it is an edge"
            table.report.warn("W106", message, header[0].at, f"{hint}, put a row of names above it")
        return table
    return table if table.find(str(max(first, second))) is not None else table.without_header()


def _is_edge(table: Table, ends: tuple[int, int]) -> bool:
    """Whether the first row holds values, and not names."""
    first = {table.header[end] for end in ends}
    if any(first.intersection(table.distinct(end)[0]) for end in ends):
        return True
    others = (head for column, head in enumerate(table.header) if column not in ends)
    return all(head.isdecimal() for head in first) or any(map(is_number, others))


def _is_of_times(heading: str) -> bool:
    return bool(_TIMES.intersection(words_in(heading)))


def _guess(table: Table, given: Network) -> EdgeLayout:
    header, report = table.header, table.report
    numbered = bool(given.weight and given.weight.isdecimal())
    weight = table.column(given.weight) if given.weight and not numbered else table.find("weight")
    free = [i for i in range(len(header)) if not table.is_unnamed(i) and i != weight]
    if len(free) > 2 and _is_of_times(header[free[0]]) and not _is_edge(table, (free[0], free[1])):
        free = free[1:]
    if len(free) < 2:
        hint = "call the columns of the two ends `from` and `to`"
        raise mistake("E407", "a list of edges needs two columns of nodes", header[0].at, hint)
    bare = table.without_header()
    timed = free[:3] == [0, 1, 2] and given.weight != "3" and _opens_with_times(bare)
    ends = (1, 2) if timed else (free[0], free[1])
    if weight is not None or not _is_edge(table, ends):
        message = f"`{header[ends[0]]}` and `{header[ends[1]]}` are taken as the names of the ends"
        report.warn("W106", message, header[ends[0]].at, _NAME_THEM)
        return _with_weight(table, ends, given)
    message = (
        f"the table has no header: columns {ends[0] + 1} and {ends[1] + 1} are read as the ends"
    )
    if timed:
        message += ", and column 1 as times, which play no part"
    elif len(free) == 3 and not numbered:
        message += f", and column {free[2] + 1} as weights"
        weight = free[2]
    report.warn("W106", message, header[0].at, _NAME_THEM)
    return _with_weight(bare, ends, given) if weight is None else EdgeLayout(bare, ends, weight)


def _opens_with_times(table: Table) -> bool:
    """Whether the rows are `time i j`, as sensors record contacts, and not `i j weight`."""
    if len(table.header) < 3:
        return False
    rows = [row[:3] for row in table.rows if all(row[:3])]
    times, firsts, seconds = ({row[column] for row in rows} for column in range(3))
    nodes = firsts | seconds
    if all(time[0].isdecimal() and is_date(time) for time in times):
        return bool(rows) and not any(node[0].isdecimal() and is_date(node) for node in nodes)
    if not all(map(is_number, times)):
        return False
    if not any(map(is_number, nodes)):
        return bool(firsts & seconds)
    moments = [number(row[0], ".") or 0.0 for row in rows]
    if len(times) < 2 or any(a > b for a, b in pairwise(moments)) or not firsts & seconds:
        return False
    # The wrong pair of columns joins nodes to themselves, or has few nodes in common.
    loops = [sum(row[n] == row[n + 1] for row in rows) for n in (0, 1)]
    apart = 2 * len(times & nodes) < len(times) and len(times & firsts) < len(firsts & seconds)
    return loops[1] <= loops[0] and (apart or (loops[0] > 1 and not loops[1]))
