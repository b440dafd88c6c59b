"""Reads a column of numbers or dates. Clear cells settle the format; if none do, it is an error."""

import re
from collections.abc import Sequence
from datetime import datetime

from modelc.spec.diagnostics import Report, mistake
from modelc.spec.tables import literals
from modelc.spec.tables.literals import is_number as is_number
from modelc.spec.tables.table import StoredNumber, Table
from modelc.spec.text.document import Text

_MARKS = {"point": ".", "comma": ","}
_SAY_MARK = "add `decimal: point` or `decimal: comma`"
_SAY_ORDER = "add `dates: day_first` or `dates: month_first`"

_Reading = dict[str, float | None]  # a cell's value under each decimal mark


def read_numbers(
    cells: Sequence[Text], table: Table, decimal: str | None, report: Report, percent: bool = False
) -> list[float]:
    """`decimal` is `point`, `comma`, or None to let the cells that read only one way decide.

    Where the numbers are in `percent`, `10%` is 10 and not 0.1.
    """
    cells = [*map(in_percent, cells)] if percent else cells
    readings = list(map(_reading, cells))
    marks = [_MARKS[decimal]] if decimal else _decimal_marks(cells, readings, table)
    numbers = []
    for cell, reading in zip(cells, readings, strict=True):
        values = {value for mark in marks if (value := reading[mark]) is not None}
        numbers.append(min(values, default=0.0))
        if len(values) > 1:
            message = f"`{cell}` could be {min(values, key=abs):g} or {max(values, key=abs):g}"
            report.error("E406", message, cell.at, _SAY_MARK)
            break
        if not cell:
            report.error("E403", "this cell is empty", cell.at, "give it a number")
        elif not values:
            other = any(value is not None for value in reading.values())
            hint = "use one decimal mark throughout" if other else "write it like 0.5, -2 or 1e-3"
            report.error("E403", f"`{cell}` is not a number here", cell.at, hint)
    return numbers + [0.0] * (len(cells) - len(numbers))


def in_percent(cell: Text) -> Text:
    return type(cell)(cell.rstrip("%％ "), cell.at) if is_number(cell) else cell


def _reading(cell: str) -> _Reading:
    if isinstance(cell, StoredNumber):
        return dict.fromkeys(".,", literals.number(cell, "."))
    return {mark: literals.number(cell, mark) for mark in ".,"}


def _sure_mark(reading: _Reading) -> str | None:
    possible = [mark for mark, value in reading.items() if value is not None]
    return possible[0] if len(possible) == 1 else None


def _decimal_marks(cells: Sequence[Text], readings: Sequence[_Reading], table: Table) -> list[str]:
    sure, doubts = dict[Text, str](), list[Text]()  # only `1,234` and `1.234` are in doubt
    for cell, reading in zip(cells, readings, strict=True):
        if mark := _sure_mark(reading):
            sure[cell] = mark
        elif reading["."] != reading[","]:
            doubts.append(cell)
    if sure:
        _warn_of_thousands(doubts, sure, table)
        return [next(iter(sure.values()))]
    if not doubts:
        return ["."]
    if any("," in cell.replace("，", ",") for cell in doubts) or table.delimiter in (";", ""):
        return [".", ","]
    # Other columns may hold ids such as `1.2`, so they can raise a doubt but not settle one.
    others = {_sure_mark(_reading(text)) for text in table.sample()}
    if "," in others:
        return [".", ","]
    # Spreadsheets of every country write tabs. Elsewhere it takes `1.200`, or `850` beside `1.234`.
    whole = any(cell.isdecimal() and len(cell) == 3 for cell in cells)
    odd = table.delimiter == "\t" or whole or any(cell.endswith("0") for cell in doubts)
    if odd and "." not in others:
        message = f"the point in `{doubts[0]}` is read as a decimal mark, and not as thousands"
        table.report.warn("W113", message, doubts[0].at, _SAY_MARK)
    return ["."]


def _warn_of_thousands(doubts: Sequence[Text], sure: dict[Text, str], table: Table) -> None:
    """Beside `0,5`, `1.200` is 1200, unless it was typed by someone who writes decimal points."""
    witness, mark = next(iter(sure.items()))
    other, name = (",", "point") if mark == "." else (".", "comma")
    cell = next((cell for cell in doubts if other in cell), None)
    if cell and not any(other in each for each in sure):
        message = f"`{cell}` is read as {literals.number(cell, mark):g}, since `{witness}` has a"
        hint = (
            f"if that is right, add `decimal: {name}`; if not, write `{cell.replace(other, mark)}`"
        )
        table.report.warn("W113", f"{message} decimal {name}", cell.at, hint)


def read_dates(cells: Sequence[Text], order: str | None, report: Report) -> list[datetime]:
    """`order` is `day_first`, `month_first`, or None to let a day above 12 decide."""
    order = order or _order([cell for cell in cells if not literals.ISO_DATE.fullmatch(cell)])
    dates = []
    for cell in cells:
        try:
            dates.append(literals.date(cell, order))
        except (ValueError, OverflowError):
            dates.append(datetime(2000, 1, 1))
            hint = "write it like 2024-03-01, with no time zone"
            if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
                hint = "it looks like a spreadsheet's count of days: format the column as dates"
            message = f"`{cell}` is not a date" if cell else "this cell has no date"
            report.error("E403", message, cell.at, hint)
    return dates


def _order(cells: Sequence[Text]) -> str | None:
    if short := next(filter(literals.has_short_year, cells), None):
        message = f"`{short}` has a year of two digits, so its order is in doubt"
        raise mistake("E406", message, short.at, f"{_SAY_ORDER}, if the year comes last")
    numeric = [(cell, pair) for cell in cells if (pair := literals.day_and_month(cell))]
    for _, (first, second) in numeric:
        if max(first, second) > 12:
            return "day_first" if first > 12 else "month_first"
    for cell, (first, second) in numeric:
        if first != second:
            message = f"`{cell}` could start with the day or the month"
            raise mistake("E406", message, cell.at, _SAY_ORDER)
    return None
