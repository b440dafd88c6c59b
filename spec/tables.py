"""The one reader of tables: a file of delimited text to rows of cells that know their place."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest
from modelc.spec.document import Text
from modelc.spec.files import read_file

MAX_BYTES = 50 * 2**20

_DELIMITERS = "\t;|,"  # the comma last, since it may be a decimal one
_SAMPLE = 50  # lines that settle the delimiter
_SHIELD = re.compile(r"^'(?=[=+@-])")  # keeps a spreadsheet from running the cell as a formula
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+|\d.*[^\W\d]{3}|[^\W\d]{3}.*\d")

Row = tuple[Text, ...]


@dataclass(frozen=True)
class Table:
    """Every cell is text, as typed but for the spaces around it. Rows are as wide as the header."""

    header: Row
    rows: tuple[Row, ...]
    delimiter: str
    sha256: str

    def find(self, name: str) -> int | None:
        """The column of this name. Letter case matters only between two columns."""
        for spelling in (str, _folded):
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
        return bool(_DATE.search(self.rows[0][column]))


def read_table(path: Path, named_at: Position, report: Report) -> Table:
    """Raises `SpecError`. Empty rows, `#` comments and a title above the header are skipped."""
    file = read_file(path, MAX_BYTES, report, named_at)
    lines = ["" if line.lstrip().startswith("#") else line for line in file.text.split("\n")]
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):  # how Excel says it
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines)
    rows = _rows(lines, delimiter, str(path))
    widths = [_filled(row) for row in rows]
    usual = Counter(widths).most_common(1)[0][0] if rows else 0
    # A title fills one cell. A header fills more, even with a matrix's corner left empty.
    first = next((i for i, width in enumerate(widths) if width > 1 or usual == 1), 0)
    if len(rows) < first + 2:
        hint = "a table has a row of column names, and then its values"
        raise mistake("E401", f"`{path.name}` has no rows of values", named_at, hint)
    header, body = rows[first], rows[first + 1 :]
    header = header[: _filled(header)]
    _check_widths(header, body, delimiter)
    body = [row + (Text("", row[-1].at),) * (len(header) - len(row)) for row in body]
    used = [i for i, head in enumerate(header) if head or any(row[i] for row in body)]
    header, *body = (tuple(row[i] for i in used) for row in (header, *body))
    return Table(header, tuple(body), delimiter, file.sha256)


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def _filled(row: Row) -> int:
    """The width without the empty cells at the end."""
    return max(index for index, cell in enumerate(row, 1) if cell)


def _delimiter(lines: list[str]) -> str:
    sample = [re.sub(r'"[^"]*"', "", line).strip() for line in lines if line.strip()][:_SAMPLE]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in sample) > len(sample):
            return delimiter
    return max(",;\t|", key="".join(sample).count)


def _rows(lines: list[str], delimiter: str, file: str) -> list[Row]:
    text = io.StringIO("\n".join(lines))
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for fields in reader:
            source, cursor, cells = lines[line - 1], 0, []
            for field in fields:
                cell = _SHIELD.sub("", field.strip())
                start = max(source.find(cell, cursor), cursor)
                cells.append(Text(cell, Position(file, line, start + 1, max(1, len(cell)))))
                cursor = source.find(delimiter, start + len(cell)) + 1 or len(source)
            if any(cells):
                rows.append(tuple(cells))
            line = reader.line_num + 1
    except csv.Error as error:
        hint = "look for a quote that is never closed"
        raise mistake(
            "E401", f"cannot read this row: {error}", Position(file, line), hint
        ) from None
    return rows


def _check_widths(header: Row, body: list[Row], delimiter: str) -> None:
    report = Report()
    hint = "give each column a name"
    if delimiter == ",":
        hint += "; a decimal comma splits a number, so write 0.5 or separate columns with `;`"
    for row in body:
        if _filled(row) > len(header):
            message = f"this row has {_filled(row)} cells, but the header has {len(header)}"
            report.error("E401", message, row[len(header)].at, hint)
    if report.diagnostics:
        raise SpecError(report.diagnostics[:5])
