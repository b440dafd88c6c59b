"""The times of steps, rows and events, made so that those meant to coincide do."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Floats, Note, RunError

STEP_BIAS = "N506"  # the code of the note on a step that is long for the rates


@lru_cache(maxsize=256)
def _exactly(span: float) -> tuple[float, float]:
    """The fraction that a float stands for, so that three steps of 0.1 make 0.3."""
    near = Fraction(span).limit_denominator(10**8)
    if abs(near - span) > 1e-14 * span:
        return span, 1.0
    return float(near.numerator), float(near.denominator)


def _fitting(span: float, within: float) -> int:
    return math.floor(min(within / span * (1 + 1e-12), 1e300))  # an infinity has no floor


@dataclass(frozen=True)
class Timing:
    step: float
    duration: float
    every: float

    def __post_init__(self) -> None:
        for name, span in vars(self).items():
            if not (0 < span < math.inf or (span == 0 and name == "duration")):
                raise RunError("E620", f"{name} is {span:g}", hint="give a positive span of time")
        if self.duration / self.every > (most := limits.ROWS.most):
            message = f"a run would have more than {most:,} rows"
            if self.every == self.step:
                message += f", one for each of its {self.duration / self.step:.2g} steps"
            raise RunError("E620", message, hint=limits.ROWS.hint())
        if self.duration / self.step > 2**52:
            hint = "lengthen --step; a float cannot tell more steps apart"
            raise RunError("E620", "a run would have more than 2^52 steps", hint=hint)

    @property
    def step_fraction(self) -> tuple[float, float]:
        return _exactly(self.step)

    @property
    def steps(self) -> int:
        return _fitting(self.step, self.duration)

    def rows(self) -> Floats:
        above, below = _exactly(self.every)
        times = np.arange(_fitting(self.every, self.duration) + 1) * above / below
        if times[-1] < self.duration * (1 - 1e-12):
            return np.append(times, self.duration)
        times[-1] = self.duration
        return times

    def snap(self, times: Floats) -> Floats:
        """Move times that miss a step or a row by float error alone onto it."""
        whole = np.array_equal(times, np.rint(times))
        for span in (self.step, self.every):
            above, below = _exactly(span)
            if whole and below == 1 and span < 1e9:  # a whole number misses by 1 or not at all
                continue
            nearest = np.rint(times / span) * above / below
            times = np.where(np.abs(nearest - times) <= 1e-9 * span, nearest, times)
        return times

    def step_notes(self) -> list[Note]:
        return [
            Note(
                "N503",
                "note",
                f"{name} ({span:g}) is not a whole number of steps of {self.step:g}, so a row "
                "shows the last step that ended by its time",
            )
            for name, span in (("every", self.every), ("duration", self.duration))
            if abs(_fitting(self.step, span) * self.step - span) > 1e-9 * span
        ]
