"""The clock and the calendar, as functions of the time."""

from datetime import datetime, timedelta
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir.functions import Floor, Modulo
from modelc.compiler.ir.model import Time
from modelc.compiler.ir.symbols import TIME, Calendar, Expr, Keyword
from modelc.spec.diagnostics import Position, mistake
from modelc.spec.language.units import DAY
from modelc.spec.tables.literals import MONTH_NAMES

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MONTHS = tuple(MONTH_NAMES[0].split())
SEASONS = ("spring", "summer", "autumn", "winter")
CYCLES = {"weekday": WEEKDAYS, "month": MONTHS, "season": SEASONS}
CONSTANTS = {name: n for names in CYCLES.values() for n, name in enumerate(names, 1)} | {"fall": 3}
FIELDS = ("hour", "day", "date", *CYCLES, "year", "day_of_year", "day_of_month")

# A sum of steps may fall a rounding error short of the hour that it stands for.
GUARD = sp.Rational(1, 10**9)


def field(name: str, time: Time, at: Position) -> Expr:
    """One of `FIELDS`, or `minute`, the minute of the day."""
    if name == "day":
        return Floor(TIME * days_in_unit(time) + GUARD)
    start = time.start or datetime.min
    midnight = start.replace(hour=0, minute=0, second=0)
    late = sp.Rational((start - midnight).seconds, DAY)
    days = TIME * days_in_unit(time) + late
    if name in ("hour", "minute"):
        in_day = 24 if name == "hour" else 24 * 60
        return Modulo(Floor(days * in_day + GUARD), in_day)
    _start(time, f"`{name}`", at)
    whole = Floor(days + GUARD)
    if name == "date":  # the time of the day's midnight, so that it compares with any date
        return (whole - late) / days_in_unit(time)
    if name == "weekday":
        return Modulo(whole + start.weekday(), 7) + 1
    since_1970 = whole + (midnight - datetime(1970, 1, 1)).days
    if name == "season":
        return Floor(Modulo(Calendar(Keyword("month"), since_1970) - 3, 12) / 3) + 1
    return Calendar(Keyword(name), since_1970)


def days_in_unit(time: Time) -> Expr:
    return sp.Rational(time.seconds / DAY)


def time_of(date: datetime, time: Time, at: Position) -> Fraction:
    return (date - _start(time, "a date", at)) // timedelta(seconds=1) / time.seconds


def _start(time: Time, what: str, at: Position) -> datetime:
    if time.start is None:
        hint = "add it under `time`, like `start: 2024-01-01`"
        raise mistake("E309", f"{what} needs the date on which the run starts", at, hint)
    return time.start
