"""The one reader of tables: a file of delimited text to rows of cells that know their place."""

import csv
import gc
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.limits import TABLE_MB, Limit
from modelc.spec.diagnostics import Position, Report, mistake, suggest
from modelc.spec.document import Text
from modelc.spec.files import read_file

_DELIMITERS = "\t;|,"  # the comma last, since it may be a decimal one
_SAMPLE = 50  # lines that settle the delimiter
_SHIELD = re.compile(r"^'(?=[=+@-])")  # keeps a spreadsheet from running the cell as a formula
_WIDTHS = 1_000  # rows that settle the usual width
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d.*[^\W\d]{3}|[^\W\d]{3}.*\d")

Row = tuple[Text, ...]


@dataclass(frozen=True)
class Table:
    """Every cell is text, as typed but for the spaces around it. Rows are as wide as the header."""

    header: Row
    delimiter: str
    sha256: str
    lines: list[int]  # of each row, in the file
    _records: list[list[str]]  # plain text, since a `Text` for each of a million rows is slow
    _used: list[int]  # each column's place in a record
    _source: list[str]

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        return tuple(map(self._row, range(len(self.lines))))

    def recut(self, header: Row, rows: list[Row]) -> "Table":
        """The same lines, split into other cells."""
        records = [[str(cell) for cell in row] for row in rows]
        used = list(range(len(header)))
        return replace(self, header=header, delimiter=" ", _records=records, _used=used)

    def _row(self, row: int) -> Row:
        line, file = self.lines[row], self.header[0].at.file
        cells = _located(self._records[row], self._source[line - 1], self.delimiter, file, line)
        return tuple(cells[index] for index in self._used)

    def cell(self, row: int | np.integer, column: int) -> Text:
        line, file = self.lines[row], self.header[0].at.file
        fields = self._records[row][: self._used[column] + 1]
        return _located(fields, self._source[line - 1], self.delimiter, file, line, True)[0]

    def distinct(self, column: int) -> tuple[list[Text], NDArray[np.int64]]:
        """The first cell with each text in a column, and which of them each row has."""
        index, seen = self._used[column], dict[str, int]()
        found = [seen.setdefault(record[index].strip(), len(seen)) for record in self._records]
        codes = np.array(found, np.int64)
        first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return [self.cell(row, column) for row in first.tolist()], codes

    def find(self, name: str) -> int | None:
        """The column of this name. Letter case matters only between two columns."""
        for spelling in (str, folded):
            found = [i for i, head in enumerate(self.header) if spelling(head) == spelling(name)]
            if len(found) > 1:
                at = self.header[found[1]].at
                raise mistake("E402", f"two columns are called `{name}`", at, "rename one")
            if found:
                return found[0]
        return None

    def column(self, name: Text) -> int:
        index = self.find(name)
        if index is None:
            message = f"`{Path(self.header[0].at.file).name}` has no column `{name}`"
            raise mistake("E402", message, name.at, suggest(name, self.header, "columns"))
        return index

    def holds_dates(self, column: int) -> bool:
        return bool(_DATE.search(self.cell(0, column)))


def read_table(path: Path, named_at: Position, report: Report, limit: Limit = TABLE_MB) -> Table:
    """Raises `SpecError`. Empty rows, `#` comments and a title above the header are skipped."""
    file = read_file(path, limit, report, named_at)
    lines = ["" if line.lstrip().startswith("#") else line for line in file.text.split("\n")]
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):  # how Excel says it
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines)
    rows, numbers = _records(lines, delimiter, str(path))
    widths = [_filled(row) for row in rows[:_WIDTHS]]
    usual = Counter(widths).most_common(1)[0][0] if rows else 0
    # A title fills one cell. A header fills more, even with a matrix's corner left empty.
    first = next((i for i, width in enumerate(widths) if width > 1 or usual == 1), 0)
    if len(rows) < first + 2:
        hint = "a table has a row of column names, and then its values"
        raise mistake("E401", f"`{path.name}` has no rows of values", named_at, hint)
    width, line = _filled(rows[first]), numbers[first]
    header = _located(rows[first][:width], lines[line - 1], delimiter, str(path), line)
    body, numbers = rows[first + 1 :], numbers[first + 1 :]
    wide: list[Row] = []
    for row, line in zip(body, numbers, strict=True):
        if len(row) < width:
            row += [""] * (width - len(row))
        elif len(row) > width and len(wide) < 5 and (filled := _filled(row)) > width:
            wide.append(_located(row[:filled], lines[line - 1], delimiter, str(path), line))
    _refuse_wide(wide, width, delimiter)
    used = [i for i, head in enumerate(header) if head or any(row[i].strip() for row in body)]
    return Table(tuple(header[i] for i in used), delimiter, file.sha256, numbers, body, used, lines)


def folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def _filled(row: list[str]) -> int:
    """The width without the empty cells at the end."""
    return max(index for index, cell in enumerate(row, 1) if cell.strip())


def _delimiter(lines: list[str]) -> str:
    filled = islice(filter(str.strip, lines), _SAMPLE)
    sample = [re.sub(r'"[^"]*"', "", line).strip() for line in filled]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            return delimiter
    return max(",;\t|", key="".join(sample).count)


def _records(lines: list[str], delimiter: str, file: str) -> tuple[list[list[str]], list[int]]:
    """The rows that hold anything, and the line on which each starts."""
    text = io.StringIO("\n".join(lines))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, numbers, line = [], [], 1
    collecting = gc.isenabled()
    gc.disable()  # it would go through the rows again and again as they pile up
    try:
        for fields in reader:
            if "".join(fields).strip():
                rows.append(fields)
                numbers.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        hint = "look for a quote that is never closed"
        raise mistake(
            "E401", f"cannot read this row: {error}", Position(file, line), hint
        ) from None
    finally:
        if collecting:
            gc.enable()
    return rows, numbers


def _located(
    fields: list[str], source: str, delimiter: str, file: str, line: int, last: bool = False
) -> Row:
    """The fields, or only the `last`, as cells that know their place in the line."""
    cursor, cells = 0, []
    for number, field in enumerate(fields, 1):
        cell = field.strip()
        start = max(source.find(cell, cursor), cursor)
        if not last or number == len(fields):
            at = Position(file, line, start + 1, max(1, len(cell)))
            cells.append(Text(_SHIELD.sub("", cell), at))
        cursor = source.find(delimiter, start + len(cell)) + 1 or len(source)
    return tuple(cells)


def _refuse_wide(rows: list[Row], width: int, delimiter: str) -> None:
    report = Report()
    hint = "give each column a name"
    if delimiter == ",":
        hint += "; a decimal comma splits a number, so write 0.5 or separate columns with `;`"
    for row in rows:
        message = f"this row has {len(row)} cells, but the header has {width}"
        report.error("E401", message, row[width].at, hint)
    report.raise_errors()
