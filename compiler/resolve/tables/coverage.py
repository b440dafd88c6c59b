"""Warns of times that miss the run, and lists a schedule's entries for the check of the step."""

from collections.abc import Sequence

from modelc.compiler.ir.model import Schedule
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.tables.times import are_years_of_the_run
from modelc.runtimes.base.program import Floats
from modelc.spec.language import schema

_LITTLE = 0.05  # of a table, or of the run
_ENOUGH = 20  # times within the run, which show that a long table is meant for it


def list_entries(
    context: Context,
    name: str,
    given: schema.Parameter,
    axis: str,
    starts: Sequence[float],
    changes: Sequence[bool],
) -> None:
    """`changes` says of each entry but the first whether it differs from the one before."""
    linear = axis == "time" and given.interpolate == "linear"
    # An entry that repeats the last is no loss, but a line needs both of its ends.
    kept = [True, *changes]
    if linear:
        kept = [a or b for a, b in zip(kept, [*changes, False], strict=True)]
    times = tuple(start for start, keep in zip(starts, kept, strict=True) if keep)
    if len(times) > 1:
        at = given.position
        context.schedules[Schedule(name, axis, times, linear, (at.line, at.column, at.length))] = (
            None
        )


def check_series(context: Context, name: str, given: schema.Parameter, times: Floats) -> None:
    """`times` are distinct and in order."""
    if len(times) < 2:
        return
    first, last, duration = times[0], times[-1], float(context.time.duration)
    at = given.file.at if given.file else given.key_at("values")
    inside = int(((times >= 0) & (times <= duration)).sum())
    shared = min(last, duration) - max(first, 0)
    spans_run = first <= 0 and last >= duration
    if last < 0 or first > duration:
        side, end = ("before", "last") if last < 0 else ("after", "first")
        problem = f"every time of `{name}` is {side} the spec's run, so it keeps its {end} value"
    elif given.file is None:  # a few values written by hand need not span the run
        if not are_years_of_the_run(times, context.time):
            if last > duration and given.interpolate != "linear":
                late = times[times > duration][0]
                message = f"the run ends before `{name}` takes its value of time {late:g}"
                context.report.note("N403", message, at)
            return
        problem = f"the times of `{name}` are read as {context.time.unit}s, not as calendar years"
    elif spans_run and (inside >= _ENOUGH or given.interpolate == "linear"):
        return
    elif max(inside, 1) <= _LITTLE * len(times) or (
        inside < _ENOUGH and shared < 0.01 * (last - first)
    ):
        problem = f"the table of `{name}` lies almost wholly outside the run"
    elif min(2 * last - times[-2], duration) - max(first, 0) < _LITTLE * duration:
        problem = f"the table of `{name}` covers almost none of the run"
    else:
        return
    time = context.time
    spans = f"{time.unit}s {first:g} to {last:g}, and the run is from 0 to {duration:g}"
    hint = "check the unit of its times, and `start` and `duration` under `time`"
    if 1500 <= first <= last <= 2200:
        hint = "calendar years need a `start`, and a column `year` or dates like 2024-01-01"
    context.report.warn("W119", f"{problem}: the times are {spans}", at, hint)
