"""The rows of a file or a sheet, before any is known to be the header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from modelc.spec.diagnostics import Position

SHEET_ERROR = re.compile(r"#(N/A|NV|DIV/0!|REF!|NAME\?|NOM\?|NULL!|NUM!|VALUE!|VALEUR!|WERT!)")


class Numeric(str):
    """A fraction or a percentage that a workbook stores as a number, so `.` is its decimal mark."""


@dataclass(frozen=True)
class Records:
    """The rows that are not empty. Fields are `str`, since a `Text` for each would be slow."""

    file: str  # as messages name it
    rows: list[list[str]]
    lines: list[int]  # on which each row starts
    delimiter: str = ""  # a workbook has none
    source: Sequence[str] = ()  # the file's lines
    comments: Sequence[int] = ()  # the lines that were skipped for their `#`

    def places(self, fields: Sequence[str], line: int, first: int = 0) -> list[Position]:
        """Where the fields of a row are, from the `first` on."""
        if not self.source:
            return [Position(self.file, line, column + 1) for column in range(first, len(fields))]
        source, cursor, places = self.source[line - 1], 0, []
        for column, field in enumerate(fields):
            cell = field.strip()
            start = max(source.find(cell, cursor), cursor)
            if column >= first:
                places.append(Position(self.file, line, start + 1, max(1, len(cell))))
            cursor = source.find(self.delimiter, start + len(cell)) + 1 or len(source)
        return places


def row_width(row: Sequence[str]) -> int:
    """The width without the empty cells at the end."""
    return max((index for index, cell in enumerate(row, 1) if cell.strip()), default=0)
