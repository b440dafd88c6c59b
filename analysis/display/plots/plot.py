"""Draws runs over time: a panel for each state machine and each output, then for a few places."""

import math
import warnings
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from numpy.typing import NDArray

from modelc.analysis.display.colours import legible, machine_colours
from modelc.analysis.display.text import printable, units
from modelc.analysis.statistics.place_totals import FEW_PLACES, Levels, innermost, over_places
from modelc.runtimes.base.program import Column, Floats, Program

FEW_RUNS = 5  # up to this many are drawn one by one
MAX_POINTS = 5_000  # of a band; more cannot be seen, and fill slowly
OUTPUT_COLOUR = "#3B4A5A"
STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a `$` in a name is a dollar sign
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.xmargin": 0,
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "svg.hashsalt": "modelc",  # the same figure gives the same file
}


def draw(
    program: Program,
    times: Floats,
    series: Mapping[str, NDArray[Any]],
    title: str,
    caption: str = "",
    pyplot: bool = False,
    levels: Levels | None = None,
) -> Figure:
    """`series` holds the columns to draw, each as (runs, times), or by place too with `levels`."""
    level, places = innermost(levels or {})
    names = [printable(f"{level} {place}") for place in places[: FEW_PLACES + 1]]
    listed = names if 1 < len(places) <= FEW_PLACES else []
    whole = {
        column.name: over_places(column, series[column.name]) if places else series[column.name]
        for column in program.columns
        if column.name in series
    }

    def heading(name: str, adds: bool = True) -> str:
        if len(places) > 1:
            return f"{name}, {'total' if adds else 'average'} of {len(places):,} places"
        return ", ".join([name, *names])

    machines: dict[str, list[Column]] = {}
    outputs: list[Column] = []
    for column in program.columns:
        if column.name in series:
            (machines.setdefault(column.machine, []) if column.machine else outputs).append(column)
    across = min(len(outputs), 2 if len(outputs) == 4 else 3) or 1
    heights = [3.2] * len(machines) + [2.2] * math.ceil(len(outputs) / across)
    runs = len(next(iter(series.values())))
    # By place, a machine's states share a panel. With no machine to draw, each output has one.
    groups = machines or {output.name: [output] for output in outputs}
    side = min(len(listed), 3 if len(listed) in (5, 6, 9) else 4)
    tall = 0.3 + 1.7 * math.ceil(len(listed) / side) if listed else 0

    with matplotlib.rc_context(STYLE):
        figure = new_figure((9, sum(heights) + tall * len(groups) + 0.8), pyplot)
        parts: Any = [figure]
        if listed:
            ratios = [sum(heights), *[tall] * len(groups)]
            parts = figure.subfigures(len(ratios), height_ratios=ratios)
        top = parts[0]
        grid = top.add_gridspec(len(heights), across, height_ratios=heights)
        clock = time_axis(program, times)
        for row, (machine, states) in enumerate(machines.items()):
            axes = top.add_subplot(grid[row, :], title=heading(machine), ylabel="individuals")
            _machine(axes, clock, machine, states, whole, state_colours(program, machine))
        for index, output in enumerate(outputs):
            row, place = divmod(index, across)
            axes = top.add_subplot(grid[len(machines) + row, place])
            axes.set_title(heading(output.name, output.adds).replace(", ", ",\n", across > 2))
            curve(axes, clock, whole[output.name], OUTPUT_COLOUR)
        for axes in top.axes:
            label_axes(axes, program)
        for part, (name, columns) in zip(parts[1:], groups.items(), strict=False):
            part.suptitle(printable(f"{name}, by {level}"), fontsize=11, x=0.01, ha="left")
            _places(part, side, program, clock, columns, series, listed)
        figure.suptitle(title, fontweight="bold", wrap=True)
        if runs > FEW_RUNS:
            caption = f"Lines are medians. Bands hold 50% and 90% of the runs. {caption}"
        if caption:
            figure.supxlabel(caption.strip(), fontsize=9, color="#555555")
    return figure


def save(figure: Figure, target: Path | IO[bytes], kind: str | None = None) -> None:
    with matplotlib.rc_context(STYLE):
        figure.savefig(target, format=kind, dpi=150)


def new_figure(size: tuple[float, float], pyplot: bool) -> Figure:
    if pyplot:
        from matplotlib import pyplot as plt

        return plt.figure(figsize=size, layout="constrained")
    return Figure(figsize=size, layout="constrained")


def time_axis(program: Program, times: Floats) -> Floats:
    if program.start is None:
        return times
    start = dates.date2num(datetime.fromisoformat(program.start))  # type: ignore[no-untyped-call]
    return float(start) + times * (program.unit_seconds / 86_400)


def state_colours(program: Program, machine: str) -> dict[str, str]:
    """A state keeps its colour whichever others are drawn."""
    states = {column.name: column.colour for column in program.columns if column.machine == machine}
    return dict(zip(states, map(legible, machine_colours(states.values())), strict=True))


def line_style(column: Column) -> str:
    return ":" if column.removed else "-"


def _machine(
    axes: Axes,
    clock: Floats,
    machine: str,
    states: Sequence[Column],
    series: Mapping[str, NDArray[Any]],
    colours: Mapping[str, str],
) -> None:
    lines = [curve(axes, clock, series[x.name], colours[x.name], line_style(x)) for x in states]
    labels = [state.name.removeprefix(f"{machine}.") for state in states]
    columns = math.ceil(len(states) / 12)
    axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)


def _places(
    part: SubFigure,
    side: int,
    program: Program,
    clock: Floats,
    columns: Sequence[Column],
    series: Mapping[str, NDArray[Any]],
    names: Sequence[str],
) -> None:
    """A small panel for each place, on its own scale, in the colours of the panel above."""
    colours = state_colours(program, columns[0].machine) if columns[0].machine else {}
    for place, name in enumerate(names):
        axes = part.add_subplot(math.ceil(len(names) / side), side, place + 1)
        axes.set_title(name if len(name) <= 28 else f"{name[:27]}…", fontsize=9)
        for column in columns:
            colour = colours.get(column.name, OUTPUT_COLOUR)
            curve(axes, clock, series[column.name][:, :, place], colour, line_style(column))
        label_axes(axes, program, ticks=4)
        axes.tick_params(labelsize=8)
        axes.xaxis.get_offset_text().set_visible(False)
        axes.set_xlabel("")


def curve(
    axes: Axes, clock: Floats, runs: NDArray[Any], colour: str, style: str = "-", mean: bool = False
) -> Any:
    """A few runs one by one, or else bands around their median or their `mean`."""
    marker = "o" if len(clock) == 1 else ""
    if len(runs) <= FEW_RUNS:
        width, alpha = (1.8, 1.0) if len(runs) == 1 else (1.1, 0.75)
        return axes.plot(
            clock, runs.T, color=colour, ls=style, lw=width, alpha=alpha, marker=marker
        )[0]
    quantile = np.nanquantile if np.isnan(runs).any() else np.quantile
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # missing in all runs
        lowest, low, median, high, highest = quantile(runs, (0.05, 0.25, 0.5, 0.75, 0.95), axis=0)
    some = slice(None, None, math.ceil(len(clock) / MAX_POINTS))
    for bottom, top, alpha in ((lowest, highest, 0.15), (low, high, 0.25)):
        axes.fill_between(clock[some], bottom[some], top[some], color=colour, alpha=alpha, lw=0)
    centre = runs.mean(axis=0) if mean else median
    return axes.plot(clock, centre, color=colour, ls=style, lw=1.8, marker=marker)[0]


def label_axes(axes: Axes, program: Program, ticks: int = 7) -> None:
    if program.start is None:
        axes.set_xlabel(f"time ({units(program.unit)})")
    else:
        locator = dates.AutoDateLocator(minticks=ticks // 2, maxticks=ticks)  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    if axes.dataLim.ymin >= 0:
        top = axes.dataLim.ymax * 1.05 if 0 < axes.dataLim.ymax < math.inf else 1
        axes.set_ylim(-0.015 * top, top)  # a line at zero stays clear of the axis
    axes.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
