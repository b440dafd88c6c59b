"""Numbers and dates in the cells of a table, however they are spelt. Doubt is an error."""

import math
import re
from collections.abc import Sequence
from datetime import datetime

from modelc.spec.diagnostics import Report, mistake
from modelc.spec.document import Text
from modelc.spec.tables import Table

_SIGNS = str.maketrans("−–‐‑’", "----'")
_MARKS = {"point": ".", "comma": ","}
_NUMERIC_DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(?!\d)")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)|^\d{8}$")


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{thousands} ']\d{{3}})+|\d+)"
    digits = rf"{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"([-+]?(?:{digits})(?:[eE][-+]?\d+)?) ?(%?)")


_NUMBERS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _number(cell: str, mark: str) -> float | None:
    """The cell's value if `mark` is the decimal mark."""
    match = _NUMBERS[mark].fullmatch(cell.translate(_SIGNS))
    if match is None:
        return None
    value = float(re.sub(rf"[^-+\deE{mark}]", "", match[1]).replace(mark, "."))
    return (value / 100 if match[2] else value) if math.isfinite(value) else None


def is_number(cell: str) -> bool:
    return any(_number(cell, mark) is not None for mark in ".,")


def read_numbers(
    cells: Sequence[Text], table: Table, decimal: str | None, report: Report
) -> list[float]:
    """`decimal` is `point`, `comma`, or None to let the cells that read only one way decide."""
    readings = [{mark: _number(cell, mark) for mark in ".,"} for cell in cells]
    marks = [_MARKS[decimal]] if decimal else _decimal_marks(readings, table.delimiter)
    numbers = []
    for cell, reading in zip(cells, readings, strict=True):
        values = {value for mark in marks if (value := reading[mark]) is not None}
        numbers.append(min(values, default=0.0))
        if len(values) > 1:
            message = f"`{cell}` could be {min(values, key=abs):g} or {max(values, key=abs):g}"
            report.error("E406", message, cell.at, "add `decimal: point` or `decimal: comma`")
            break
        if not cell:
            report.error("E403", "this cell is empty", cell.at, "give it a number")
        elif not values:
            other = any(value is not None for value in reading.values())
            hint = "use one decimal mark throughout" if other else "write it like 0.5 or 1e-3"
            report.error("E403", f"`{cell}` is not a number here", cell.at, hint)
    return numbers + [0.0] * (len(cells) - len(numbers))


def _decimal_marks(readings: Sequence[dict[str, float | None]], delimiter: str) -> list[str]:
    for reading in readings:
        possible = [mark for mark, value in reading.items() if value is not None]
        if len(possible) == 1:
            return possible
    # Only `1,234` and `1.234` are left. Among commas or tabs, the second is a plain decimal.
    commas = any(abs(each["."] or 0) > abs(each[","] or 0) for each in readings)
    return [".", ","] if commas or delimiter == ";" else ["."]


def read_dates(cells: Sequence[Text], order: str | None, report: Report) -> list[datetime]:
    """`order` is `day_first`, `month_first`, or None to let a day above 12 decide."""
    numeric = [(cell, match) for cell in cells if (match := _NUMERIC_DATE.match(cell))]
    for _, match in numeric:
        if order is None and max(int(match[1]), int(match[2])) > 12:
            order = "day_first" if int(match[1]) > 12 else "month_first"
    for cell, match in numeric:
        if order is None and int(match[1]) != int(match[2]):
            hint = "add `dates: day_first` or `dates: month_first`"
            raise mistake("E406", f"`{cell}` could start with the day or the month", cell.at, hint)
    dates = []
    for cell in cells:
        try:
            dates.append(_date(cell.translate(_SIGNS), order))
        except (ValueError, OverflowError):
            dates.append(datetime(2000, 1, 1))
            hint = "write it like 2024-03-01, with the year in full and no time zone"
            report.error("E403", f"`{cell}` is not a date", cell.at, hint)
    return dates


def _date(text: str, order: str | None) -> datetime:
    if _ISO_DATE.fullmatch(text):  # the usual form, which needs no slow guessing
        return datetime.fromisoformat(text)
    from dateutil import parser

    if match := _NUMERIC_DATE.match(text):
        day, month = (match[2], match[1]) if order == "month_first" else (match[1], match[2])
        text = f"{match[3]}-{month}-{day}{text[match.end() :]}"
    if not _YEAR.search(text) or re.match(r"\d{4}\D(1[3-9]|[23]\d)\D", text):
        raise ValueError(text)
    # dateutil fills in what is missing, so a whole date is one that two defaults agree on.
    date, again = (parser.parse(text, default=datetime(2000 + n, n, n)) for n in (1, 3))
    if date != again or date.utcoffset():
        raise ValueError(text)
    return date.replace(tzinfo=None)
