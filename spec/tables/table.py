"""Reads a text file or a workbook into a `Table`, whose cells know their position in the file."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.garbage import uncollected
from modelc.runtimes.base.limits import TABLE_MB, Limit
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest
from modelc.spec.files import read_bytes, text_of
from modelc.spec.tables import workbook
from modelc.spec.tables.delimited import read_delimited
from modelc.spec.tables.headers import UNNAMED, Headings, find_header, is_for_notes
from modelc.spec.tables.headers import folded as folded
from modelc.spec.tables.literals import is_number
from modelc.spec.tables.records import Numeric, Records, row_width
from modelc.spec.tables.row_checks import check_rows, without_row_names
from modelc.spec.tables.totals import without_totals
from modelc.spec.text.document import Text

SUFFIXES = (".csv", ".tsv", ".txt", *workbook.SUFFIXES)

MOST_ERRORS = 20  # a table that is wrong throughout needs no more
_SAMPLE = 200  # rows that stand for a table
_ID = re.compile(r"|(.*_)?id")
_SHEET = re.compile(r"(.+?\.xls[xm])#(.*)", re.IGNORECASE)
_ESCAPE = re.compile(r"^'(?=[=+@-])")  # keeps a spreadsheet from running the cell as a formula
_DATE = re.compile(
    r"\d+\W+\d+[-/.–‐‑−]\W*\d+|\d.*[^\W\d]{3}|[^\W\d]{3}.*\d|\d ?[年년]"
    r"|^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$"
)

Row = tuple[Text, ...]


class StoredNumber(Text):
    """The cell of a `Numeric` field."""


@dataclass(frozen=True)
class Table:
    """Every cell is text, as typed but for the spaces around it. Rows are as wide as the header."""

    header: Row
    path: Path  # of the file, with no sheet
    sha256: str
    report: Report  # takes the warnings about its cells
    _body: Records
    _used: list[int]  # each column's place in a record

    @property
    def delimiter(self) -> str:
        return self._body.delimiter

    @property
    def lines(self) -> list[int]:
        """Of each row, in the file."""
        return self._body.lines

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        records = (_cells(self._body, row) for row in range(len(self.lines)))
        return tuple(tuple(cells[index] for index in self._used) for cells in records)

    def split_at_spaces(self) -> "Table":
        """A table of one column, split as graph tools and numpy write it."""
        if len(self.header) > 1:
            return self
        header, *rows = (
            tuple(Text(word[0], cell.within(*word.span())) for word in re.finditer(r"\S+", cell))
            for (cell,) in (self.header, *self.rows)
        )
        for row in rows:
            if len(row) > len(header) > 1:
                message = f"this row has {len(row)} cells, but the first has {len(header)}"
                hint = "where labels hold spaces, separate the columns with commas"
                raise mistake("E401", message, row[len(header)].at, hint)
        records = [[*map(str, row), *[""] * (len(header) - len(row))] for row in rows]
        body = replace(self._body, rows=records, delimiter=" ")
        return replace(self, header=header, _body=body, _used=list(range(len(header))))

    def without_header(self) -> "Table":
        """The same table where its first row holds values. The columns are called 1, 2, 3…"""
        first = [""] * (self._used[-1] + 1)
        for index, head in zip(self._used, self.header, strict=True):
            first[index] = Numeric(head) if isinstance(head, StoredNumber) else str(head)
        rows, lines = [first, *self._body.rows], [self.header[0].at.line, *self.lines]
        header = tuple(Text(str(n), head.at) for n, head in enumerate(self.header, 1))
        return replace(self, header=header, _body=replace(self._body, rows=rows, lines=lines))

    def renamed(self, names: Mapping[Text, Text]) -> "Table":
        """Each key becomes the name of the column that its value names."""
        new: dict[int, Text] = {}
        for name, old in names.items():
            if (other := new.setdefault(self.column(old), name)) != name:
                message = f"`{other}` and `{name}` name the same column"
                raise mistake("E402", message, old.at, "give each its own")
        return self.with_names(new)

    def with_names(self, new: Mapping[int, str]) -> "Table":
        freed = set(map(folded, new.values()))
        header = (
            Text(new.get(index, f"{head} (unread)" if folded(head) in freed else head), head.at)
            for index, head in enumerate(self.header)
        )
        return replace(self, header=tuple(header))

    def first_cells(self, column: int) -> list[str]:
        """A sample of a column: the cells that are not empty, among the first rows."""
        cells = (row[self._used[column]].strip() for row in self._body.rows[:_SAMPLE])
        return list(filter(None, cells))

    def cell(self, row: int | np.integer, column: int) -> Text:
        index = self._used[column]
        return _cells(self._body, int(row), index, index + 1)[0]

    def sample(self) -> set[str]:
        """The texts in the first rows."""
        return {field.strip() for row in self._body.rows[:_SAMPLE] for field in row}

    def distinct(self, column: int) -> tuple[list[Text], NDArray[np.int64]]:
        """The distinct cells of a column, and each row's index among them."""
        index, rows, seen = self._used[column], self._body.rows, dict[object, int]()
        if self.delimiter:
            found = [seen.setdefault(row[index].strip(), len(seen)) for row in rows]
        else:  # the number 1.234 and the text `1.234` may differ
            found = [seen.setdefault((row[index], type(row[index])), len(seen)) for row in rows]
        codes = np.array(found, np.int64)
        first = np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))
        return [self.cell(row, column) for row in first.tolist()], codes

    def repeats(self, column: int, keys: NDArray[np.int64]) -> Iterator[tuple[Text, int]]:
        """The cell of each row whose key came earlier, and the line on which it first did."""
        _, first, codes = np.unique(keys, return_index=True, return_inverse=True)
        for row in np.flatnonzero(first[codes] != np.arange(len(keys)))[:MOST_ERRORS]:
            yield self.cell(row, column), self.lines[first[codes[row]]]

    def find(self, name: str) -> int | None:
        """The column with this name: an exact match, or else one that ignores case and spacing."""
        found = self.find_all(name)
        if len(found) > 1:
            at = self.header[found[1]].at
            raise mistake("E402", f"two columns are called `{name}`", at, "rename one")
        return found[0] if found else None

    def find_all(self, name: str) -> list[int]:
        exact = [i for i, head in enumerate(self.header) if head == name]
        return exact or [i for i, head in enumerate(self.header) if folded(head) == folded(name)]

    def column(self, name: Text) -> int:
        """The column with this name or, where no heading is a number, this number from 1."""
        index, numbers = self.find(name), [str(n + 1) for n in range(len(self.header))]
        if index is None and name in numbers and not any(map(str.isdecimal, self.header)):
            index = numbers.index(name)
        if index is None:
            message = f"`{Path(self.header[0].at.file).name}` has no column `{name}`"
            raise mistake("E402", message, name.at, suggest(name, self.header, "columns"))
        return index

    def is_unnamed(self, column: int) -> bool:
        return bool(UNNAMED.fullmatch(self.header[column]))

    def leave_aside(self, column: int) -> None:
        """Says that a column is not read. The row numbers of pandas and R need no mention."""
        head = self.header[column]
        if column or not self.is_unnamed(column):
            which = f"the column `{head}`" if head else "this column"
            self.report.note("N402", f"{which} is left aside", head.at)

    def holds_notes(self, column: int) -> bool:
        """Whether it is mostly text, or has a heading such as `comment`."""
        cells = self.first_cells(column)
        return is_for_notes(self.header[column]) or 2 * sum(map(is_number, cells)) <= len(cells)

    def holds_dates(self, column: int) -> bool:
        return is_date(self.cell(0, column))

    def holds_amounts(self, column: int) -> bool:
        """Numbers that are not ids, tags, years or the rows' own numbers."""
        cells, head = self.first_cells(column), folded(self.header[column])
        whole = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 20]
        if len(whole) == len(cells) > 0:
            serial = len(whole) > 2 and whole == list(range(whole[0], whole[0] + len(whole)))
            if serial or min(whole) >= 100_000 or 1900 <= min(whole) <= max(whole) <= 2100:
                return False
        return bool(cells) and all(map(is_number, cells)) and not _ID.fullmatch(head)

    def holds_numbers(self, column: int) -> bool:
        return any(map(is_number, self.first_cells(column)))


def is_date(cell: str) -> bool:
    return bool(_DATE.search(cell)) and (cell.isdecimal() or not is_number(cell))


def raise_some(report: Report) -> None:
    if errors := report.of("error"):
        raise SpecError(errors[:MOST_ERRORS])


def beside_spec(file: Text) -> Path:
    """Resolves a path that a spec gives, relative to the spec's folder."""
    return Path(file.at.file).parent / file.replace("\\", "/")


def split_sheet(path: Path) -> tuple[Path, str]:
    """`herds.xlsx#2024` names a file and one of its sheets."""
    match = _SHEET.fullmatch(path.name)
    return (path.with_name(match[1]), match[2]) if match else (path, "")


def names_table(name: str) -> bool:
    return split_sheet(Path(name))[0].name.lower().endswith(SUFFIXES)


def read_table(
    path: Path, named_at: Position, report: Report, limit: Limit = TABLE_MB, expected: Headings = ()
) -> Table:
    """Raises `SpecError`. `expected` help to tell the header from the titles above it."""
    path, sheet = split_sheet(path)
    data = read_bytes(path, limit, named_at)
    with uncollected():
        if workbook.is_workbook(data):
            records = workbook.read_sheet(data, path, sheet, named_at, limit, report)
        else:
            text = text_of(data, path, report, named_at, workbook.SAVE_AS)
            records = without_row_names(read_delimited(text, str(path), expected), report)
    first = find_header(records.rows, expected) if records.rows else 0
    if len(records.rows) < first + 2:
        hint = "a table has a row of column names, and then its values"
        raise mistake("E401", f"`{path.name}` has no rows of values", named_at, hint)
    check_rows(records, first, report)
    records = without_totals(records, first, report)
    header = _cells(records, first, 0, row_width(records.rows[first]))
    rows, width = records.rows[first + 1 :], len(header)
    if min(map(len, rows)) < width:
        for row in rows:
            row += [""] * (width - len(row))
    used = [i for i, head in enumerate(header) if head or any(row[i].strip() for row in rows)]
    body = replace(records, rows=rows, lines=records.lines[first + 1 :])
    sha256 = hashlib.sha256(data).hexdigest()
    return Table(tuple(header[i] for i in used), path, sha256, report, body, used)


def _cells(records: Records, row: int, start: int = 0, stop: int | None = None) -> Row:
    fields = records.rows[row][:stop]
    places = records.places(fields, records.lines[row], start)
    return tuple(
        (StoredNumber if isinstance(field, Numeric) else Text)(_ESCAPE.sub("", field.strip()), at)
        for field, at in zip(fields[start:], places, strict=True)
    )
