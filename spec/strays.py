"""Rows that do not fit their table, and would otherwise be misread or lost without a word."""

import math
import re
from itertools import islice

from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.headers import filled
from modelc.spec.records import Records, reach
from modelc.spec.spellings import is_number, number

_SHOWN = 5
_SAMPLE = 200  # rows that stand for a table
_TOTAL = re.compile(r"(grand )?(totals?|totale|totaux|totaal|sum|summe|somme|gesamt)\W*", re.I)


def check_strays(records: Records, header: int, report: Report) -> None:
    """Raises `SpecError`; warnings go to the report."""
    width = reach(records.rows[header])
    _refuse_wide(records, header, width)
    _refuse_total(records, header)
    for row, line in zip(records.rows[:header], records.lines, strict=False):
        if filled(row) >= width > 1:
            message = f"this row is a title, since the header is on row {records.lines[header]}"
            report.warn(
                "W114",
                message,
                Position(records.file, line),
                "delete it or, if it holds values, move it down",
            )
            break
    for line in records.comments:
        text = records.source[line - 1].lstrip()
        fits = text.count(records.delimiter) >= width - 1
        if fits and line > records.lines[header] and re.match(r"#[^\s#]", text):
            hint = "put a space after the `#` of a comment, and quotes around an id that has one"
            at = Position(records.file, line)
            report.warn("W114", "this row is skipped as a comment", at, hint)
            break


def _refuse_wide(records: Records, header: int, width: int) -> None:
    rows, commas = records.rows, records.delimiter == ","
    if max(map(len, rows)) <= width:  # spares a loop over millions of rows
        return
    longer = [i for i, row in enumerate(rows) if len(row) > width and i > header]
    # A number that a comma split may also spill into a last column of notes, left empty.
    length = len(rows[header])
    whole = [row for row in rows[header + 1 : header + _SAMPLE] if len(row) == length]
    notes = commas and width > 1 and whole and not any(is_number(row[width - 1]) for row in whole)

    def spills(row: list[str]) -> bool:
        return len(row) > length and bool(re.fullmatch(r"-?\d+,\d+", ",".join(row[:width][-2:])))

    hint = "give each column a name"
    if commas:
        hint += "; a decimal comma splits a number, so write 0.5 or separate columns with `;`"
    wide = (i for i in longer if "".join(rows[i][width:]).strip() or (notes and spills(rows[i])))
    report = Report()
    for index in islice(wide, _SHOWN):
        row = rows[index]
        message = f"this row has {max(reach(row), width + 1)} cells, but the header has {width}"
        report.error("E401", message, records.places(row, records.lines[index], width)[0], hint)
    report.raise_errors()


def _refuse_total(records: Records, header: int) -> None:
    """As one more place, it would double the population."""
    last = records.rows[-1]
    label = next(index for index, cell in enumerate(last) if cell.strip())
    if not _TOTAL.fullmatch(last[label].strip()):
        return
    others = records.rows[header + 1 : -1]
    for column, mark in ((column, mark) for column in range(len(last)) for mark in ".,"):
        if total := number(last[column].strip(), mark):
            parts = (number(row[column].strip(), mark) for row in others if column < len(row))
            if math.isclose(total, sum(filter(None, parts)), rel_tol=1e-3):
                at = records.places(last, records.lines[-1], label)[0]
                hint = "remove the row or, if it is one like the others, move it up"
                raise mistake("E413", "the last row is a sum of the others", at, hint)
