"""An `after` as steps or as stages, and where those depart from its law."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from modelc.runtimes.base import faults, limits
from modelc.runtimes.base.program import Floats, Integers, Note, RunError, Site
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.numerics import laws

_NEGLIGIBLE = 1e-15  # of a cohort: the rest of a law's tail ends with it


@dataclass(frozen=True)
class Timer:
    """An `after`, with the values of its law's arguments."""

    site: Site
    machine: int
    states: tuple[int, ...]
    law: str
    laws: list[list[float]]  # each different set of arguments
    which: Integers  # (places, cells): the one that applies, or 0 where the timer does not run
    waits: bool
    drifts: bool  # an individual can pass from one set of arguments to another
    nearest: bool = False  # it is rounded to the nearest step, and not up
    travels: bool = False  # an individual can move to a place where its law is another


def read_timer(
    site: Site, law: str, arguments: list[Floats], runs_in: Any
) -> tuple[list[list[float]], Integers]:
    """Check a law's arguments, each (places, cells), in the cells where it runs."""
    stacked = np.stack([argument[:, runs_in] for argument in arguments], axis=-1)
    found, inverse = np.unique(stacked.reshape(-1, len(arguments)), axis=0, return_inverse=True)
    for each in found.tolist():
        if not laws.is_valid(law, *each):
            shown = next((value for value in each if not value > 0), each[0])
            raise faults.explain(faults.BAD_TIME, shown, site)
    which = np.zeros(arguments[0].shape, np.int64)
    which[:, runs_in] = inverse.reshape(stacked.shape[:2])
    return found.tolist(), which


def step_notes(timer: Timer, timing: Timing, unit: str) -> list[Note]:
    """What rounding to whole steps does to a timer."""
    step, label = timing.step, timer.site.label
    if timer.law != "fixed":
        if timer.nearest:
            return []
        message = f"{label} is rounded up to whole steps, which adds about {step / 2:g} {unit}"
        return [Note("N502", "note", message, timer.site, "a shorter --step adds less")]
    for (time,) in timer.laws:
        steps = laws.fixed_steps(time, step, timer.nearest)
        if abs(steps * step - time) > 1e-9 * step:
            to = "up to" if steps * step > time else "down to"
            message = f"a step of {step:g} rounds {label} from {time:g} {to} {steps * step:g}"
            hint = "choose a --step that divides it, or ibm:event"
            return [Note("A502", "approximation", message, timer.site, hint)]
    return []


def travel_note(timer: Timer) -> Note:
    message = f"{timer.site.label} follows the individual's current place, and not that of entry"
    return Note(
        "A503", "approximation", message, timer.site, "hybrid and ibm draw it once, on entry"
    )


def check_counts(size: float, site: Site | None) -> None:
    """Asked before each number of counts is stored, since an integer could overflow."""
    if size > (most := limits.STAGES.most):
        message = f"keeping the times in states needs more than {most:,} counts"
        raise RunError("E612", message, site, limits.STAGES.hint())


def chances_to_end(timer: Timer, arguments: list[float], timing: Timing) -> Floats:
    """For each age in steps, the chance that a timer which is still running ends in that step."""
    length, longest, grace = 64, timing.steps + 1, 0.0
    if timer.nearest and timer.law == "fixed":
        arguments = [laws.fixed_steps(arguments[0], timing.step, nearest=True) * timing.step]
    elif timer.nearest:
        grace = 0.5
    if longest > (most := limits.STAGES.most):  # see how long the law lasts before listing it
        if laws.survival(timer.law, np.array([timing.step * most]), *arguments)[0] >= _NEGLIGIBLE:
            check_counts(longest, timer.site)
        longest = most
    while True:
        length = min(length * 8, longest)
        times = timing.step * (np.arange(1.0, length + 1) + grace)
        left = laws.survival(timer.law, times, *arguments)
        if left[-1] < _NEGLIGIBLE:
            left = np.append(left[left >= _NEGLIGIBLE], 0.0)
        elif length < longest:
            continue
        return np.asarray(1 - left / np.append(1.0, left[:-1]))


def chain(timer: Timer, law: list[float], most: int, shortest: float) -> tuple[int, float]:
    """The number of stages that stand for the law, and the rate of each."""
    mean, _ = laws.moments(timer.law, *law)
    if mean == 0:
        message = f"{timer.site.label} is 0, which no chain of stages can stand for"
        raise RunError("E605", message, timer.site, "write `proba: 1` to leave at once")
    stages = laws.chain_length(timer.law, law, most, shortest)
    return stages, min(stages, limits.STAGES.most) / mean


def chain_notes(timer: Timer, stages: Floats, unit: str) -> list[Note]:
    for arguments, length in zip(timer.laws, stages, strict=True):
        mean, sd = laws.moments(timer.law, *arguments)
        if laws.exact_stages(timer.law, arguments[0]) is None and mean < math.inf:
            message = (
                f"{timer.site.label} runs as an Erlang chain of {length:.0f} "
                f"stage{'s' if length > 1 else ''}: the same mean of {mean:.4g} {unit}, "
                f"with an sd of {mean / math.sqrt(length):.3g} in place of {sd:.3g}"
            )
            hint = "--stages allows a longer chain. ibm:event keeps the law as it is"
            return [Note("A501", "approximation", message, timer.site, hint)]
    return []
