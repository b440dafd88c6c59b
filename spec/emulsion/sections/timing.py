"""`time_info`: the clock, and the calendars."""

from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from math import ceil

from dateutil import parser as dates

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.constants import required_value
from modelc.spec.emulsion.expressions.translate import tree
from modelc.spec.emulsion.reading.blocks import Block, unknown
from modelc.spec.emulsion.syntax import fill, number, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Date, Node
from modelc.spec.language.units import SECONDS, time_unit
from modelc.spec.text.document import Entries, Text

# EMULSION puts a date with no year in the year of the run, which would make results vary.
_PLAIN_YEAR, _OTHER_YEAR = 2001, 2002
_STEPS = 100  # of a run with no `total_duration`


@dataclass(frozen=True)
class Clock:
    unit: Text
    start: Date | None  # None where it has no year
    section: Block


def read_clock(context: Context, section: Block) -> Clock:
    """Gives the context the names that calendars define, which parameters may read."""
    unit, text = section.needed("time_unit"), section.text("origin") or section.text("origin_date")
    for key in ("total_duration", "stop_condition"):
        if isinstance(setting := section.take(key), Text):
            context.settings[key] = setting
    plain = datetime(_PLAIN_YEAR, 1, 1)
    origin = _date(context, text, _PLAIN_YEAR) if text else plain
    dated = text and origin and origin == _date(context, text, _OTHER_YEAR)
    for _, given in section.block("calendars").blocks():
        _read_calendar(context, given, origin or plain, SECONDS[time_unit(unit) or "day"])
    return Clock(unit, Date(origin, text.at) if dated and origin and text else None, section)


def read_time(context: Context, clock: Clock, period: int) -> schema.Time:
    """A run takes whole steps, and the `period` of its outputs is a number of them."""
    at, step = clock.section.at, Fraction(context.step).limit_denominator(10**9)
    duration = read_span(context, clock, "total_duration")
    steps = _STEPS if duration is None else ceil(duration / context.step - 1e-9)
    return schema.Time(
        position=at,
        unit=clock.unit,
        step=written(number(step, at)),
        duration=written(number(steps * step, at)),
        every=None if period == 1 else written(number(period * step, at)),
        start=written(clock.start) if clock.start else None,
        clocks=Text("first", at),
        births=Text("last", at),
        rounding=Text("nearest", at),
        turns=Text("individuals", at) if context.levels.paradigm == "ibm" else None,
    )


def read_stop(context: Context, clock: Clock) -> Node | None:
    """The `stop_condition`, which is evaluated at the outermost level."""
    top, section = context.levels.names[-1], clock.section
    if isinstance(section.take("stop_condition"), Entries):
        by_level = section.block("stop_condition")
        context.check_levels(by_level, "stop_condition", top)
        text = by_level.text(top)
    else:
        text = section.text("stop_condition")
    return None if text is None else tree(context, text, top)


def read_span(context: Context, clock: Clock, key: str) -> float | None:
    text = clock.section.text(key)
    value = None if text is None else required_value(context, tree(context, text), f"`{key}`")
    if text and value is not None and not 1e-9 <= value < 1e15:
        context.report.error("E311", f"`{key}` must be above 0", text.at, f"it is {value:g}")
        return None
    return value


def _date(context: Context, text: Text, year: int) -> datetime | None:
    try:
        return dates.parse(text, default=datetime(year, 1, 1)).replace(tzinfo=None)
    except (ValueError, OverflowError):
        if text:
            hint = "write it like `January 1` or `January 1, 2024`"
            context.report.error("E309", f"`{text}` is not a date", text.at, hint)
        return None


def _read_calendar(context: Context, calendar: Block, origin: datetime, unit: Fraction) -> None:
    def time_of(text: Text) -> Fraction:
        date = _date(context, text, origin.year) or origin
        return Fraction(round((date - origin).total_seconds())) / unit

    period, spans = Fraction(0), calendar.block("period")
    for key in spans.entries:
        count = required_value(context, tree(context, spans.needed(key)), "`period`")
        if (name := time_unit(key)) is None:
            unknown(context.report, "unit of time", key, [f"{each}s" for each in SECONDS])
        elif count:
            period += Fraction(repr(count)) * SECONDS[name] / unit
    for event, given in calendar.block("events").blocks():
        keys = ("date", "date") if "date" in given.entries else ("begin", "end")
        begin, end = (time_of(given.needed(key)) for key in keys)
        given.finish("desc")
        context.calendar[event] = _during(begin, end, period, event.at)
        context.calendar[f"begin_{event}"] = _during(begin, begin, period, event.at)
        context.calendar[f"end_{event}"] = _during(end, end, period, event.at)
        length = end - begin + (period if end < begin else 0) + min(SECONDS["day"], unit) / unit
        context.calendar[f"duration_of_{event}"] = number(length, event.at)
    calendar.finish("desc", "name")


def _during(begin: Fraction, end: Fraction, period: Fraction, at: Position) -> Node:
    """An event lasts from the step that holds its `begin` to the one that holds its `end`."""

    def steps(time: Fraction) -> Node:
        return fill("floor(t / step + 1e-9)", at, t=number(time, at))

    now, test = fill("floor(time / step + 1e-9)", at), "a <= now and now <= b"
    if period:
        begin, end = begin % period, end % period
        now = fill("now % max(n, 1)", at, now=now, n=steps(period))
        test = test if begin <= end else "a <= now or now <= b"
    return fill(test, at, now=now, a=steps(begin), b=steps(end))
