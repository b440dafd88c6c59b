"""Warns where a step, which reads its rates once, passes over part of a schedule or a series."""

from collections.abc import Container, Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from modelc.compiler.build.cache import CachedSpec
from modelc.runtimes.base.program import Floats, Integers, Program
from modelc.runtimes.base.timing import Timing
from modelc.spec.diagnostics import Diagnostic, Position
from modelc.spec.language.units import DAY, SECONDS

_CYCLES = {"hour": "day", "weekday": "week", "month": "year", "season": "year"}
_TURNS = 2_000  # of a cycle, in which an entry must be read once
_GUARD = 1e-9  # of a step, by which a time may miss it
_SHOWN = 3  # entries in a message


def unread_entries(
    spec: CachedSpec, program: Program, spans: Mapping[str, float], replaced: Container[str]
) -> Iterator[Diagnostic]:
    """`replaced` are the parameters that are given another value for this run."""
    timing, file, hopeless = Timing(**spans), str(spec.path), set()
    for clock, place in spec.outline.cycles.items():
        if clock in _CYCLES and timing.step * program.unit_seconds >= SECONDS[_CYCLES[clock]]:
            hopeless.add(clock)
            message = f"a step of a {_CYCLES[clock]} or more cannot follow `{clock}`"
            hint = "a step reads it once: shorten --step, or use continuous time"
            yield Diagnostic("W123", message, Position(file, *place), hint, "warning")
    for schedule in spec.outline.schedules:
        name, axis, starts = schedule["name"], schedule["axis"], np.array(schedule["starts"])
        if axis in hopeless or name in replaced or name.partition(".")[0] in replaced:
            continue
        entries, opens, closes = _intervals(schedule, program, timing.duration)
        # In steps. Each reads the time at its start or, with `clocks: first`, at its end.
        opens, closes = opens / timing.step, closes / timing.step
        first = np.maximum(np.ceil(opens + (_GUARD if schedule["linear"] else -_GUARD)), 0)
        read = (first < closes - _GUARD) & (first < timing.steps + spec.outline.clocks_first)
        met = (opens < timing.steps - _GUARD) & (closes > _GUARD)
        if schedule["linear"]:  # a point beyond the run need not be read
            met &= (starts >= 0) & (starts < timing.steps * timing.step)
        unread = np.setdiff1d(entries[met], entries[read])
        if unread.size:
            keys = ", ".join(_key(axis, starts[entry], program) for entry in unread[:_SHOWN])
            more = f" and {unread.size - _SHOWN:,} more" * (unread.size > _SHOWN)
            message = f"no step of {_span(timing.step, program)} reads `{name}` at {keys}{more}"
            shortest = (closes - opens)[np.isin(entries, unread)].min() * timing.step
            hint = f"a step reads it once: use a --step of {_span(shortest, program)} or less"
            if shortest >= timing.step:  # the run ends before another step starts
                hint = "a step reads it once, at its start: shorten --step"
            at = Position(file, *schedule["at"])
            yield Diagnostic("W123", message, at, f"{hint}, or continuous time", "warning")


def _intervals(
    schedule: Mapping[str, Any], program: Program, duration: float
) -> tuple[Integers, Floats, Floats]:
    """Each span of time in which an entry counts: the entry's number, and the span's ends."""
    starts, axis = np.array(schedule["starts"]), schedule["axis"]
    entries = np.arange(len(starts))
    if axis == "time":
        opens = starts[:-1] if schedule["linear"] else starts[1:]
        return entries, np.append(-np.inf, opens), np.append(starts[1:], np.inf)
    start = datetime.fromisoformat(program.start or "2000-01-01")
    late = (start - start.replace(hour=0, minute=0, second=0)).total_seconds()
    period = float(SECONDS[_CYCLES[axis]])
    turns = np.arange(-2, min(_TURNS, duration * program.unit_seconds / period) + 2, dtype=np.int64)
    turns = turns[:, None]
    if axis == "hour":
        seconds = turns * period + starts * 3600 - late
    elif axis == "weekday":
        seconds = turns * period + (starts - 1 - start.weekday()) * DAY - late
    else:
        month = (starts - 1 if axis == "month" else 3 * starts - 1).astype(np.int64)  # from 0
        months = ((start.year - 1970 + turns) * 12 + month).astype("datetime64[M]")
        seconds = (months - np.datetime64(start, "s")) / np.timedelta64(1, "s")
    times = seconds.ravel() / program.unit_seconds
    return np.tile(entries, len(turns))[:-1], times[:-1], times[1:]


def _key(axis: str, start: float, program: Program) -> str:
    if axis == "hour":
        return "{}:{:02}".format(*divmod(round(start * 60), 60))
    if axis != "time" or program.start is None or abs(start * program.unit_seconds) > 1e10:
        return f"{axis} {start:g}"
    date = datetime.fromisoformat(program.start) + timedelta(seconds=start * program.unit_seconds)
    return f"time {start:g} ({date:%Y-%m-%d})"


def _span(span: float, program: Program) -> str:
    unit, seconds = program.unit, span * program.unit_seconds
    if span < 1 and seconds < DAY:
        unit, span = ("hour", seconds / 3600) if seconds >= 3600 else ("minute", seconds / 60)
    return f"{span:g} {unit}{'s' * (f'{span:g}' != '1')}"
