"""Repeats one run with every individual's state recorded, to draw its lattice or network."""

import math
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from modelc.ensemble.extras import require
from modelc.ensemble.messages import refusal
from modelc.ensemble.request import Span, span
from modelc.ensemble.simulation import Simulation

if TYPE_CHECKING:
    from modelc.analysis.display.plots.contact_plot import ContactPlot

MAX_ROWS = 1_000  # that an animation chooses its frames from


class Replay:
    """Recording only on demand spares every other run the memory. Nothing runs until `scene`."""

    def __init__(self, original: Simulation, duration: float, every: float) -> None:
        require("matplotlib")
        if not original.spec.outline.contacts:
            hint = "give the spec `contacts`, or draw its curves with `plot`"
            raise refusal("E721", "there is no network or lattice to draw", hint)
        if not original.method.individuals:
            message = f"`{original.method.name}` has no individuals to draw"
            raise refusal("E721", message, "use the paradigm `ibm` or `hybrid`")
        self._original = original
        request = replace(original.request, frames=True, steps=None, duration=duration, every=every)
        self._again = Simulation(original.spec, original.method, request, original.settings.seed)

    @classmethod
    def until(cls, original: Simulation, time: Span | None) -> "Replay":
        """A replay that ends at this time or, for a method with steps, at the last step before."""
        spans, unit = original.job.spans, original.program.unit
        end = spans["duration"]
        if time is not None:
            end = span("time", time, original.program.unit_seconds)
        if end > spans["duration"]:
            message = f"the run ends at {unit} {spans['duration']:g}, before {unit} {end:g}"
            raise refusal("E721", message, "choose an earlier time, or a longer duration")
        if original.method.stepped:
            end = math.floor(end / spans["step"] + 1e-9) * spans["step"]
        return cls(original, end, end or spans["every"])

    @classmethod
    def throughout(cls, original: Simulation) -> "Replay":
        job = original.job
        every = job.spans["every"] * math.ceil(len(job.times) / MAX_ROWS)
        return cls(original, job.spans["duration"], every)

    def scene(self, run: int, pyplot: bool = False) -> "ContactPlot":
        from modelc.analysis.display.plots.contact_plot import ContactPlot

        again = self._again
        with closing(again.batches(1, first=run)) as batches:
            [batch] = batches
        title = self._original.title(1, only=run)
        return ContactPlot(again.program, again.job.times, batch.rows.traces[0], title, pyplot)


def check_animation(path: Path) -> None:
    if path.suffix.lower() != ".gif":
        raise refusal("E707", f"an animation is a GIF, which `{path}` is not", "end it with .gif")
