"""Finds rows that would be silently misread: too wide, a total, a false title or comment."""

import math
import re
from itertools import islice

from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.tables.headers import filled
from modelc.spec.tables.literals import is_number, number
from modelc.spec.tables.records import Records, row_width

_SHOWN = 5
_SAMPLE = 200  # rows that stand for a table
_SEARCHED = 20_000  # rows in which a total is sought anywhere, and not just at the ends
_TOTAL = re.compile(
    r"\b(?:(?:sub|sous|eind)?(?:totals?|totale|totaux|totaal)|sum|suma|ensemble|insgesamt"
    r"|gesamt\w*|\w*ergebnis|\w*summe)\b",
    re.IGNORECASE,
)


def check_rows(records: Records, header: int, report: Report) -> None:
    """Raises `SpecError`; warnings go to the report."""
    width = row_width(records.rows[header])
    _refuse_wide(records, header, width)
    _refuse_total(records, header)
    for row, line in zip(records.rows[:header], records.lines, strict=False):
        if filled(row) >= width > 1:
            message = f"this row is a title, since the header is on row {records.lines[header]}"
            hint = "delete it or, if it holds values, move it down"
            report.warn("W114", message, Position(records.file, line), hint)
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
        message = f"this row has {max(row_width(row), width + 1)} cells, but the header has {width}"
        report.error("E401", message, records.places(row, records.lines[index], width)[0], hint)
    report.raise_errors()


def _refuse_total(records: Records, header: int) -> None:
    """Refuses a row of totals. Read as one more place, it would double the population."""
    rows, end = records.rows, len(records.rows)
    sought = range(header + 1, end) if end <= _SEARCHED else (header + 1, end - 1)
    # A last row that opens with just such a word needs less proof. Elsewhere, Somme is a place.
    opening = next(cell for cell in rows[-1] if cell.strip()).strip(" .:")
    likely = end - 1 if _TOTAL.fullmatch(opening) or opening.lower() == "somme" else None
    named = [n for n in sought if n == likely or _TOTAL.search(" ".join(rows[n][:3]))]
    totals = set(named)
    plain = [rows[n] for n in range(header + 1, end) if n not in totals] if named else []
    edges = [header, *named, end]
    suspects = list(zip(edges, named, edges[2:], strict=False))
    for before, index, after in dict.fromkeys(suspects[:_SHOWN] + suspects[-1:]):
        groups = plain, rows[before + 1 : index], rows[index + 1 : after]
        if any(_sums(rows[index], group, likely=index == likely) for group in groups):
            label = next((n for n, cell in enumerate(rows[index]) if _TOTAL.search(cell)), 0)
            at = records.places(rows[index], records.lines[index], label)[0]
            hint = "remove the row or, if it is one like the others, rename it"
            raise mistake("E413", "this row is a sum of others", at, hint)


def _sums(row: list[str], others: list[list[str]], likely: bool) -> bool:
    """Whether the row's largest number sums two or more others. If `likely`, any sum will do."""
    for mark in ".,":
        totals = [number(cell.strip(), mark) or 0.0 for cell in row]
        for column, total in enumerate(totals):
            if total and (likely or total == max(totals)):
                cells = (each[column].strip() for each in others if column < len(each))
                parts = [part for cell in cells if (part := number(cell, mark))]
                if len(parts) >= 2 - likely and math.isclose(total, sum(parts), rel_tol=1e-3):
                    return True
    return False
