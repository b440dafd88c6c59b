"""One machine's states under several paradigms: a panel for each, with the ODE on top."""

import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from modelc.analysis.display.plots import plot
from modelc.analysis.display.text import readable
from modelc.analysis.statistics.sample import Sample
from modelc.compiler.methods.registry import METHODS
from modelc.runtimes.base.program import Column, Floats, Program

SIZE = (4.2, 2.7)  # of a panel, in inches
MAX_POINTS = 1000  # of a curve on a page, where each costs bytes
ZOOM_BELOW, FLAT_BELOW = 0.25, 0.001  # of a panel's height
ODE_STYLE: dict[str, Any] = {"color": "black", "linestyle": (0, (4, 2.5)), "linewidth": 0.9}


class Panels:
    def __init__(
        self,
        program: Program,
        machine: str,
        samples: Mapping[str, Sample],
        only: Sequence[str] = (),
    ) -> None:
        self._program, self._samples, self.machine = program, samples, machine
        states = [column for column in program.columns if column.machine == machine]
        self.states = [state for state in states if state.name in only] or states
        self.colours = plot.state_colours(program, machine)
        ode = next((method for method in samples if METHODS[method].family == "ode"), None)
        self.shown = {k: v for k, v in samples.items() if k != ode} or dict(samples)
        self.ode = samples[ode] if ode and len(samples) > 1 else None
        everything = samples.values()
        heights = {
            state: max(_height(each.counts[state.name]) for each in everything)
            for state in self.states
        }
        living = max((heights[state] for state in heights if not state.removed), default=math.inf)
        self._left_out = [state for state in self.states if heights[state] > 2 * living]
        self.states = [state for state in self.states if state not in self._left_out]
        self._top = 1.04 * max(heights[state] for state in self.states) or 1.0
        means = [each.counts[state.name].mean(0) for each in everything for state in self.states]
        self._time = next(iter(everything)).time
        self._rows = _rows_to_draw(np.array(means), self._top)

    def close_up(self) -> "Panels | None":
        """The infected states alone, where the others dwarf them."""
        infected = next(iter(self._samples.values())).infected
        near = Panels(self._program, self.machine, self._samples, infected)
        return near if near._top < ZOOM_BELOW * self._top else None

    def label(self, state: Column) -> str:
        name = state.name.removeprefix(f"{self.machine}.")
        return f"{name} (removed so far)" if state.removed else name

    @property
    def caption(self) -> str:
        most = max(each.runs for each in self.shown.values())
        parts = []
        if most > plot.FEW_RUNS:
            parts.append(f"Lines are means of {most:,} runs. Bands hold 50% and 90% of the runs.")
        elif not all(each.deterministic for each in self.shown.values()):
            parts.append("Each line is one run.")
        if self.ode:
            parts.append("The ODE is dashed in black.")
        parts += (
            f"{self.label(each)} would dwarf the rest, and is left out." for each in self._left_out
        )
        if self._rows < len(self._time):
            end = f"{self._program.unit} {readable(self._time[self._rows - 1])}"
            parts.append(f"After {end} the lines stay flat.")
        return " ".join(parts)

    def svg(self, method: str) -> bytes:
        """One panel, for a page that arranges them and has the legend."""
        with matplotlib.rc_context(plot.STYLE):
            figure = plot.new_figure(SIZE, pyplot=False)
            self._draw(figure.add_subplot(), method)
            target = io.BytesIO()
            figure.savefig(target, format="svg", metadata={"Date": None})
        return target.getvalue()

    def figure(self, pyplot: bool = False) -> Figure:
        """All the panels, with a legend and a caption."""
        count = len(self.shown)
        across = 2 if count == 4 else min(count, 3)
        down = math.ceil(count / across)
        with matplotlib.rc_context(plot.STYLE):
            width = max(SIZE[0] * across, 6.5)
            figure = plot.new_figure((width, (SIZE[1] - 0.4) * down + 0.9), pyplot)
            for index, method in enumerate(self.shown):
                axes = figure.add_subplot(down, across, index + 1)
                self._draw(axes, method)
                if index % across:
                    axes.set_ylabel("")
                if index + across < count:
                    axes.set_xlabel("")
            keys = [
                Line2D([], [], color=self.colours[state.name], ls=plot.line_style(state), lw=1.8)
                for state in self.states
            ]
            labels = [*map(self.label, self.states)]
            if self.ode:
                keys, labels = [*keys, Line2D([], [], **ODE_STYLE)], [*labels, "ODE"]
            figure.legend(keys, labels, loc="outside upper center", ncols=min(len(keys), 6))
            figure.supxlabel(self.caption, fontsize=9, wrap=True, color="#555555")
        return figure

    def _draw(self, axes: Axes, method: str) -> None:
        for state in self.states:
            clock, values = self._thinned(self.shown[method], state)
            colour, style = self.colours[state.name], plot.line_style(state)
            plot.curve(axes, clock, values, colour, style, mean=True)
            if self.ode:
                clock, values = self._thinned(self.ode, state)
                axes.plot(clock, values[0], zorder=3, **ODE_STYLE)
        plot.label_axes(axes, self._program, ticks=6)
        axes.set(title=method, ylabel="individuals", ylim=(-0.015 * self._top, self._top))

    def _thinned(self, runs: Sample, state: Column) -> tuple[Floats, NDArray[Any]]:
        rows = np.linspace(0, self._rows - 1, min(self._rows, MAX_POINTS)).round().astype(int)
        return plot.time_axis(self._program, runs.time[rows]), runs.counts[state.name][:, rows]


def _rows_to_draw(means: Floats, height: float) -> int:
    """How many rows to draw: all, unless more than half show no change."""
    moving = np.flatnonzero((np.abs(means - means[:, -1:]) > FLAT_BELOW * height).any(axis=0))
    count: int = means.shape[1]
    if not moving.size or moving[-1] >= count / 2:
        return count
    return min(count, math.ceil(1.25 * moving[-1]) + 2)


def _height(runs: NDArray[Any]) -> float:
    """Of all that is drawn."""
    if len(runs) <= plot.FEW_RUNS:
        return float(runs.max())
    return float(max(np.quantile(runs, 0.95, axis=0).max(), runs.mean(axis=0).max()))
