"""Works out, from how far the runs have come, that they will take very long."""

import math
import sys
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from modelc.runtimes.base.program import Note, Reached

CODE = "N601"
WATCHED_SECONDS = 3.0  # the span over which the pace is taken
LONG_SECONDS = 120.0
_WORSE = 10  # a forecast is given again once it is so many times as long
_MANY_STEPS = 100_000
_SPANS = {"years": 31_557_600, "days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


class Forecast(NamedTuple):
    seconds: float  # that are left; infinite if the model's time stands still
    runs: int
    each: float  # seconds for one run on one thread
    reached: Reached  # by the earliest unfinished run


Slow = Callable[[Forecast], None]


class Pace:
    """Is told again and again how much is done, and gives a forecast when there is news."""

    def __init__(self, runs: int) -> None:
        self._runs = runs
        self._seen: deque[tuple[float, float]] = deque()  # a time, and the runs done by then
        self._long = LONG_SECONDS

    def forecast(self, now: float, finished: int, running: list[Reached]) -> Forecast | None:
        done, seen = finished + sum(each.done for each in running), self._seen
        if not done:  # the kernel may still be compiling
            return None
        if seen and done < seen[-1][1] - 1:  # runs have started again, with more room
            seen.clear()
        paused = bool(seen) and done == seen[-1][1]
        seen.append((now, done))
        while len(seen) > 1 and now - seen[1][0] >= WATCHED_SECONDS:
            seen.popleft()
        span, gained = now - seen[0][0], done - seen[0][1]
        if span < WATCHED_SECONDS or gained < 0 or not (gained or paused):
            return None
        stalled = running and all(each.time and not each.stepped for each in running)
        if paused and (gained or not stalled):
            return None  # a long step, or the making of a network, and no sign of a standstill
        left = (self._runs - done) * span / gained if gained else math.inf
        if left <= self._long:
            return None
        self._long = _WORSE * left
        # The threads are idle most of the time where writing the results takes longest.
        running = running or [Reached(0, 0.0, 0.0, False, 0.0)]
        each = len(running) * span / gained if gained else math.inf
        return Forecast(left, self._runs, each, min(running))


def in_words(seconds: float) -> str:
    unit = next((name for name, size in _SPANS.items() if seconds >= 2 * size), "seconds")
    amount = float(f"{seconds / _SPANS[unit]:.2g}")
    return f"{amount:,.0f} {unit}" if 10 <= amount < 1e12 else f"{amount:g} {unit}"


def slow_note(forecast: Forecast, steps: float, why: tuple[str, str] | None = None) -> Note:
    """`steps` is how many the method must take in a run. `why` is another cause, with its hint."""
    if forecast.each < LONG_SECONDS / 10 and forecast.runs > 1:
        cause = f"there are {forecast.runs:,} runs"
        cause += f", of about {in_words(forecast.each)} each" * (forecast.each >= 0.1)
        why = cause, "make fewer runs, or use more cores"
    elif steps >= _MANY_STEPS:
        why = f"a run has {steps:,.0f} steps", "lengthen the step, or shorten the duration"
    cause, hint = why or (
        f"a run has only reached time {forecast.reached.time:.3g}",
        "look for a very large rate or population",
    )
    length = "never end"
    if forecast.seconds < math.inf:
        length = f"take about {in_words(forecast.seconds)} more"
    message = f"at its present pace this will {length}: {cause}"
    return Note(CODE, "note", message, None, f"{hint}. Ctrl-C stops it")


def say(text: str) -> None:
    """Not as a Python warning, whose filters could end a run for being slow."""
    start = "\r" * sys.stderr.isatty()  # over the line that shows progress
    print(f"{start}{text}\n", file=sys.stderr, flush=True)
