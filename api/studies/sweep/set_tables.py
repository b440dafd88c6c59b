"""Parameter sets that someone has listed: in a file, a data frame, or a list of mappings."""

import os
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modelc.ensemble.files import expand_home
from modelc.ensemble.messages import refusal
from modelc.ensemble.request import is_parameter, parameter_hint
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Floats, Program
from modelc.spec.diagnostics import Diagnostic, Position, Report, SpecError, closest

LABEL_COLUMNS = ("set", "name")
_SHOWN = 10  # mistakes: a column of words would give one for each row


class SetTable(NamedTuple):
    values: dict[str, Floats]
    labels: tuple[str, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()


def read_sets(
    given: Any, program: Program, decimal: str | None = None, percents: Container[str] = ()
) -> SetTable:
    """`percents` are the parameters whose unit is %."""
    if decimal not in (None, "point", "comma"):
        raise refusal("E704", f"`{decimal}` is not a decimal mark", "give `point` or `comma`")
    if not isinstance(given, str | os.PathLike):
        return _from_python(given, program)
    try:
        return _from_file(expand_home(given), program, decimal, percents)
    except SpecError as error:
        raise SpecError(map(_reworded, error.diagnostics[:_SHOWN])) from None


def _from_file(
    path: Path, program: Program, decimal: str | None, percents: Container[str]
) -> SetTable:
    from modelc.spec.tables.cells import in_percent, read_numbers
    from modelc.spec.tables.table import folded, read_table

    report = Report()
    known = (*program.settable, *program.computed)
    table = read_table(path, Position(str(path), 1), report, expected=known)
    columns: dict[str, int] = {}
    labels: dict[str, None] = {}
    named = [n for n, head in enumerate(table.header) if folded(head) in LABEL_COLUMNS]
    named = [n for n in named if not any(folded(table.header[n]) == folded(x) for x in known)]
    label = next(iter(named), 0 if table.is_unnamed(0) else None)  # as R and pandas write them
    for index, head in enumerate(table.header):
        alike = [name for name in known if folded(name) == folded(head)]
        name = alike[0] if len(alike) == 1 else str(head)
        if name in columns:
            report.error("E402", f"two columns are called `{name}`", head.at, "remove one")
        elif is_parameter(name, program):
            columns[name] = index
        elif index == label:
            for cell in (row[index] for row in table.rows):
                if not cell or cell in labels:
                    problem = f"two sets are called `{cell}`" if cell else "this set has no name"
                    report.error("E751", problem, cell.at, "give each set a name of its own")
                labels[str(cell)] = None
            if folded(cell) in ("total", "totals", "sum"):
                hint = "remove the row or, if it is a set, give it another name"
                report.error("E751", "the last row looks like a sum of the others", cell.at, hint)
        elif (index == 0 and table.is_unnamed(0)) or _is_notes(
            name, table.first_cells(index), known
        ):
            table.leave_aside(index)
        else:
            hint = f"the sets' names go in a column `name`; {parameter_hint(name, program)}"
            report.error("E702", f"there is no parameter `{head}` to set", head.at, hint)
    report.raise_errors()
    if not columns:
        hint = "head each column with the name of a parameter"
        report.error("E751", "this table sets no parameter", table.header[0].at, hint)
    # All together, so that a cell in one column settles the decimal mark of the others.
    cells = [
        in_percent(row[index]) if name.partition(".")[0] in percents else row[index]
        for row in table.rows
        for name, index in columns.items()
    ]
    numbers = read_numbers(cells, table, decimal, report)
    report.raise_errors()
    values = np.reshape(numbers, (-1, len(columns))).T
    warnings = tuple(map(_reworded, report.of("warning") + report.of("note")))
    return SetTable(dict(zip(columns, values, strict=True)), tuple(labels), warnings)


def _is_notes(name: str, cells: Sequence[object], known: Sequence[str]) -> bool:
    """Whether a column that names no parameter is for people, and not a misspelt one."""
    from modelc.spec.tables.headers import is_for_notes
    from modelc.spec.tables.literals import is_number

    if is_for_notes(name):
        return True
    worded = 2 * sum(is_number(str(cell)) for cell in cells) < max(len(cells), 1)
    return worded and not closest(name, (*known, "scenario"))


def _reworded(mistake: Diagnostic) -> Diagnostic:
    """Reword a table reader's message, whose hint is for a table that a spec names."""
    if mistake.code in ("E406", "W113"):
        return replace(mistake, hint="add `--decimal point` or `--decimal comma`")
    if mistake.code == "E101":
        hint = "check the path" if "spec's folder" in mistake.hint else mistake.hint
        return replace(mistake, at=None, hint=hint)
    return mistake


def _from_python(given: Any, program: Program) -> SetTable:
    from modelc.spec.tables.headers import UNNAMED

    rows = given.to_dict("records") if hasattr(given, "to_dict") else given
    if not (isinstance(rows, list | tuple) and rows and all(isinstance(r, Mapping) for r in rows)):
        hint = "give a file, a data frame, or a list such as `[{'beta': 0.2}, {'beta': 0.4}]`"
        raise refusal("E751", "`sets` holds no parameter sets", hint)
    rows = [inputs.flatten(row) for row in rows]
    values: dict[str, Floats] = {}
    labels: tuple[str, ...] = ()
    known, notes = (*program.settable, *program.computed), []
    for name in dict.fromkeys(name for row in rows for name in row):
        column = [row.get(name, "") for row in rows]
        if is_parameter(name, program):
            values[name] = np.array([_number(name, *each) for each in enumerate(column)])
        elif name in LABEL_COLUMNS and not labels:
            labels = tuple(map(str, column))
            if len(set(labels) - {""}) < len(labels):
                raise refusal("E751", "the sets' names must all differ", "name each set")
        elif UNNAMED.fullmatch(name) or _is_notes(name, [x for x in column if x != ""], known):
            notes.append(Diagnostic("N402", f"the column `{name}` is left aside", severity="note"))
        else:
            hint = parameter_hint(name, program)
            raise refusal("E702", f"there is no parameter `{name}` to set", hint)
    if not values:
        raise refusal("E751", "`sets` sets no parameter", "give each set a parameter's value")
    return SetTable(values, labels, tuple(notes))


def _number(name: str, index: int, value: object) -> float:
    number = inputs.number(f"`{name}` in set {index}", value)
    if number is None:
        hint = "give every set a number for each parameter"
        raise refusal("E751", f"set {index} has no number for `{name}`", hint)
    return number
