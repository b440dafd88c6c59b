"""A table's column of times: numbers in the model's unit, dates, or calendar years."""

from calendar import isleap
from datetime import datetime, timedelta

import numpy as np

from modelc.compiler.ir.model import Time
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions import clock
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Report, mistake
from modelc.spec.language.units import DAY, SECONDS
from modelc.spec.tables.cells import read_dates, read_numbers
from modelc.spec.tables.headers import words_in
from modelc.spec.tables.table import Table
from modelc.spec.text.document import Text

_YEARS = ("year", "years", "yr", "année", "annee", "jahr", "año")
_PARTS_OF_YEARS = {"quarter", "month", "week", "day", "mois", "monat", "mes", "semaine", "woche"}
_DATES = {"date", "datetime", "timestamp", "datum", "fecha"}


def time_names(time: Time) -> list[str]:
    return ["time", "date", time.unit, f"{time.unit}s", "t", *_YEARS]


def time_column(table: Table, time: Time) -> int:
    words = [set(words_in(head)) for head in table.header]
    dated = [
        column
        for column, found in enumerate(words)
        if (found & _DATES or table.is_unnamed(column)) and table.holds_dates(column)
    ]
    parts = any(found & _PARTS_OF_YEARS for found in words)
    for name in time_names(time):
        if name in _YEARS and time.unit != "year" and (dated or parts):
            break
        if (column := table.find(name)) is not None:
            return column
    if len(dated) == 1:
        return dated[0]
    hint = f"call it `time`, `date` or `{time.unit}`"
    if parts and any(found.intersection(_YEARS) for found in words):
        hint = "join the year and its parts in one column `date`, like 2024-03-01"
    raise mistake("E402", "the table has no column of times", table.header[0].at, hint)


def times_in(
    context: Context, table: Table, decimal: str | None, order: str | None, report: Report
) -> Floats:
    time = context.time
    column = time_column(table, time)
    cells, codes = table.distinct(column)
    if table.header[column].lower() != "date" and not table.holds_dates(column):
        numbers = np.array(read_numbers(cells, table, decimal, report))
        if not report.of("error") and _holds_years(context, table.header[column], numbers):
            numbers = np.array([_time_of_year(each, time, cells[0]) for each in numbers.tolist()])
        return numbers[codes]
    dates = read_dates(cells, order, report)
    start = float(clock.time_of(dates[0], time, cells[0].at) * time.seconds)
    seconds = np.array([(date - dates[0]).total_seconds() for date in dates]) + start
    return np.asarray(seconds / float(time.seconds), np.float64)[codes]


def are_years_of_the_run(numbers: Floats, time: Time) -> bool:
    """Whether, as calendar years, they would meet the run."""
    first, last = numbers.min(), numbers.max()
    if time.start is None or not 1500 <= first < last <= 2200:
        return False
    years = float(time.duration * time.seconds / SECONDS["year"])
    return bool(first <= time.start.year + years + 1 and last >= time.start.year)


def _holds_years(context: Context, head: Text, numbers: Floats) -> bool:
    time, name = context.time, head.casefold()
    calendar = 1000 <= numbers.min() <= numbers.max() < 9999
    if name in _YEARS and time.unit != "year":
        if not calendar:
            message = f"`{head}` must hold calendar years, such as 2024"
            raise mistake(
                "E403", message, head.at, f"for {time.unit}s since the start, call it `time`"
            )
        return True
    if name in _YEARS:  # in a model in years, it may count them from the start
        return bool(calendar and time.start and abs(numbers - time.start.year).min() < 500)
    if name in ("time", "t") and are_years_of_the_run(numbers, time):
        if numbers.min() <= time.duration and not _is_yearly(numbers):
            message = f"`{head}` is read as {time.unit}s since the start, and not as calendar years"
            hint = f"head it `{time.unit}` or, if it holds calendar years, `year`"
            context.report.warn("W407", message, head.at, hint)
            return False
        message = f"`{head}` is read as calendar years, from {numbers.min():g} to {numbers.max():g}"
        hint = f"head it `year` or, if it holds {time.unit}s since the start, `{time.unit}`"
        context.report.warn("W407", message, head.at, hint)
        return True
    return False


def _is_yearly(numbers: Floats) -> bool:
    """Whether they follow each other as years do, or as a census every five years."""
    return bool(np.diff(np.sort(numbers)).max() <= (5 if len(numbers) > 2 else 1))


def _time_of_year(year: float, time: Time, cell: Text) -> float:
    """1950 is 1 January, and 1950.5 the middle of that year."""
    if time.start and time.unit in ("year", "month"):  # leap days would move it off the steps
        start = time.start
        day = (start - datetime(start.year, start.month, 1)) / timedelta(days=1)
        months = (year - start.year) * 12 - (start.month - 1)
        return months / (12 if time.unit == "year" else 1) - day * float(DAY / time.seconds)
    date = datetime(int(year), 1, 1) + timedelta(days=year % 1 * (365 + isleap(int(year))))
    return float(clock.time_of(date, time, cell.at))
