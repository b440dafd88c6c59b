"""Finds rows that would be misread: wider than the header, or a false title or comment."""

import re
from dataclasses import replace
from itertools import islice

from modelc.spec.diagnostics import Position, Report
from modelc.spec.tables.headers import filled
from modelc.spec.tables.literals import is_number
from modelc.spec.tables.records import Records, row_width

_SHOWN = 5
_SAMPLE = 200  # rows that stand for a table
_WORDS = re.compile(r"(?!(?:na|nan|n/a|null|none|inf)$)\(?[^\W\d]", re.IGNORECASE)


def without_row_names(records: Records, report: Report) -> Records:
    """R's `write.table` opens each row with its quoted name, for which the header has no cell."""
    if len(records.rows) < 3 or not records.source:
        return records
    header, width = records.rows[0], len(records.rows[0])
    if width < 2 or not records.source[records.lines[0] - 1].startswith('"'):
        return records
    square = len(records.rows) == width + 1
    for number, row in enumerate(islice(records.rows, 1, None), 1):
        names = (f'"{number}"', f'"{header[number - 1]}"') if square else f'"{number}"'
        quoted = records.source[records.lines[number] - 1].startswith(names)
        if not quoted or row_width(row) != width + 1:
            return records
    if _notes_beyond(records, 0, width):
        return records
    message = "the header has no cell for the names of the rows, which are left aside"
    report.note("N402", message, Position(records.file, records.lines[1]))
    return replace(records, rows=[header, *(row[1:] for row in records.rows[1:])])


def check_rows(records: Records, header: int, report: Report) -> None:
    """Raises `SpecError`; warnings go to the report."""
    rows, width = records.rows, row_width(records.rows[header])
    if max(map(len, rows)) > width:  # spares a loop over millions of rows
        if _notes_beyond(records, header, width):
            wide = next(n for n, row in enumerate(rows) if n > header and row_width(row) > width)
            at = records.places(rows[wide], records.lines[wide], width)[0]
            report.note("N402", "the text beyond the last column is left aside", at)
        else:
            _refuse_wide(records, header, width)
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


def _notes_beyond(records: Records, header: int, width: int) -> bool:
    """Whether words stand beside a last column of numbers, which no stray comma would explain."""
    rows = [row for row in records.rows[header + 1 :] if row_width(row) > width]
    last = (
        row[width - 1] for row in records.rows[header + 1 : header + _SAMPLE] if row[width - 1 :]
    )
    firsts = (next(filter(None, map(str.strip, row[width:]))) for row in rows)
    return (
        bool(rows)
        and width > 1
        and all(is_number(cell.strip()) for cell in (*last, *(row[width - 1] for row in rows)))
        and all(_WORDS.match(cell) for cell in firsts)
    )
