"""Draws a sweep: a row of panels for each measure, by scenario or against parameters."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import matplotlib
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from modelc.analysis.display.colours import PALETTE
from modelc.analysis.display.plots.plot import OUTPUT_COLOUR, STYLE, new_figure
from modelc.analysis.display.text import printable, readable
from modelc.analysis.statistics.outcomes import Estimate, Outcomes
from modelc.analysis.statistics.sensitivity import Indices
from modelc.analysis.statistics.sweep_layout import SweepLayout
from modelc.runtimes.base.program import Floats

FEW_LINES = 6  # a second parameter with more values is drawn as a map
FEW_NAMES = 30  # named sets that are drawn one to a line
MOST_MEASURES = 12
ACROSS = 4

Panel = Callable[[Axes], None]


def draw(
    outcomes: Outcomes,
    against: Sequence[str],
    indices: Sequence[Indices],
    title: str,
    pyplot: bool = False,
) -> Figure:
    """`against` names up to two parameters. With none, the design decides."""
    rows: list[list[Panel]] = []
    measures, caption = outcomes.measures, ""
    for measure, name in enumerate(measures[:MOST_MEASURES]):
        if indices and not against:
            rows.append([partial(_bars, x, outcomes) for x in indices if x.measure == name])
            caption = "Shares of the variance, with 95% intervals."
        else:
            panels, caption = _panels(outcomes, measure, against)
            rows.append(panels)
    if len(measures) > MOST_MEASURES:
        caption += f" The first {MOST_MEASURES} measures are shown."
    panels, across = [panel for row in rows for panel in row], len(rows[0])
    if across == 1:
        across = 2 if len(rows) == 4 else min(len(rows), 3)
    elif across > ACROSS:
        across = next((n for n in (4, 3) if across % n == 0), ACROSS)
    down = -(-len(panels) // across)
    lines: float = outcomes.layout.sets if _by_name(outcomes.layout, against) else 0
    lines = len(outcomes.layout.values) * 1.5 if indices and not against else lines
    height = max(1.9, 0.9 + 0.3 * lines) if lines else 3.1
    with matplotlib.rc_context({**STYLE, "axes.xmargin": 0.03}):
        figure = new_figure((max(7.5, 4.3 * across), height * down + 0.9), pyplot)
        for number, panel in enumerate(panels, 1):
            panel(figure.add_subplot(down, across, number))
        handles, labels = figure.axes[0].get_legend_handles_labels()
        if len(labels) > 1:
            figure.legend(handles, map(printable, labels), loc="outside right center")
        figure.suptitle(title, fontweight="bold", wrap=True)
        if caption:
            figure.supxlabel(caption.strip(), fontsize=9, color="#555555", wrap=True)
    return figure


def _by_name(layout: SweepLayout, against: Sequence[str]) -> bool:
    named = bool(layout.labels) and layout.sets <= FEW_NAMES
    return not against and (named or layout.points == 1)


def _panels(outcomes: Outcomes, measure: int, against: Sequence[str]) -> tuple[list[Panel], str]:
    layout, many = outcomes.layout, outcomes.runs > 1
    scenarios = range(len(layout.scenarios))
    middle = "the middle 90% of runs" if outcomes.runs >= 20 else "the range of the runs"
    paired = " Differences are paired, with 95% intervals." * (len(scenarios) > 1)
    sides = (False, True)[: len(scenarios)]
    if _by_name(layout, against):
        caption = f"Dots are means, and bars hold {middle}.{paired}" * many
        return [partial(_dots, outcomes, measure, side) for side in sides], caption
    sizes = {name: len(np.unique(values)) for name, values in layout.values.items()}
    varying = [name for name, size in sizes.items() if size > 1] or list(sizes)[:1]
    names = list(against) or sorted(varying, key=lambda name: -sizes[name])
    means = f"Each value is the mean of {outcomes.runs:,} runs." * many
    if layout.kind != "grid" and len(names) != 2:
        panels: list[Panel] = [partial(_scatter, outcomes, measure, name) for name in names]
        return panels, f"A dot for each set. {means}"
    names = names[:2]
    if others := [name for name in varying if name not in names and layout.kind == "grid"]:
        means += printable(f" Averaged over {', '.join(others)}.")
    bands = f"Lines are means, and bands hold {middle}.{paired}" if many and not others else means
    if len(names) == 1:
        return [partial(_lines, outcomes, measure, names, side) for side in sides], bands
    if layout.kind == "grid" and len(scenarios) == 1 and sizes[names[1]] <= FEW_LINES:
        return [partial(_lines, outcomes, measure, names, False)], bands
    return [partial(_heat_map, outcomes, measure, names, each) for each in scenarios], means


def _title(outcomes: Outcomes, measure: int, difference: bool, scenario: str = "") -> str:
    name = ", ".join(filter(None, (outcomes.measures[measure], scenario)))
    return printable(name + f" minus {outcomes.layout.scenarios[0]}" * difference)


def _shown(outcomes: Outcomes, measure: int, difference: bool) -> Estimate:
    """As (points, scenarios)."""
    parts = outcomes.difference if difference else (outcomes.mean.value, *outcomes.spread[1:])
    return Estimate(*(part[:, :, measure] for part in parts))


def _colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def _dots(outcomes: Outcomes, measure: int, difference: bool, axes: Axes) -> None:
    layout = outcomes.layout
    value, low, high = (part.ravel() for part in _shown(outcomes, measure, difference))
    places = np.arange(layout.sets)
    colours = [_colour(place % len(layout.scenarios)) for place in range(layout.sets)]
    axes.axvline(0, color=OUTPUT_COLOUR, lw=0.8 * difference)  # so a small gap looks small
    axes.hlines(places, low, high, colours, lw=2 if difference else 6, alpha=0.3 + 0.7 * difference)
    axes.scatter(value, places, c=colours, s=28, zorder=3)
    axes.set_yticks(places, [printable(layout.name(each))[:40] for each in range(layout.sets)])
    axes.set(ylim=(layout.sets - 0.5, -0.5), title=_title(outcomes, measure, difference))
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    _plain_numbers(axes.xaxis)


def _lines(
    outcomes: Outcomes, measure: int, names: Sequence[str], difference: bool, axes: Axes
) -> None:
    layout, shown = outcomes.layout, _shown(outcomes, measure, difference)
    x = layout.values[names[0]]
    groups: list[tuple[str, Any, int]] = [
        (name, slice(None), scenario) for scenario, name in enumerate(layout.scenarios)
    ]
    if names[1:]:
        second = layout.values[names[1]]
        groups = [(f"{names[1]} = {readable(y)}", second == y, 0) for y in np.unique(second)]
    if difference:
        axes.axhline(0, color=OUTPUT_COLOUR, lw=0.8)
    for index, (label, points, scenario) in enumerate(groups):
        steps, which = np.unique(x[points], return_inverse=True)
        value, low, high = (_mean_by(which, part[points, scenario]) for part in shown)
        if len(steps) == len(which):  # a mean of ranges would be the range of nothing
            axes.fill_between(steps, low, high, color=_colour(index), alpha=0.18, lw=0)
        marker = "o" if len(steps) <= 30 else ""
        axes.plot(steps, value, color=_colour(index), lw=1.8, marker=marker, ms=3.5, label=label)
    axes.set_title(_title(outcomes, measure, difference))
    _axes(axes, layout, names[0])


def _scatter(outcomes: Outcomes, measure: int, name: str, axes: Axes) -> None:
    layout = outcomes.layout
    x, style = layout.values[name], _dot_style(layout)
    for scenario, label in enumerate(layout.scenarios):
        y = outcomes.mean.value[:, scenario, measure]
        axes.scatter(x, y, color=_colour(scenario), alpha=0.7, label=label, **style)
    axes.set_title(_title(outcomes, measure, False))
    _axes(axes, layout, name)


def _heat_map(
    outcomes: Outcomes, measure: int, names: Sequence[str], scenario: int, axes: Axes
) -> None:
    """The first scenario's means, or a later one's differences from them."""
    layout = outcomes.layout
    values = _shown(outcomes, measure, scenario > 0).value[:, scenario]
    colours: dict[str, Any] = {"cmap": "RdBu_r", "norm": CenteredNorm()} if scenario else {}
    x, y = (layout.values[name] for name in names)
    drawn: Any
    if layout.kind == "grid":
        (xs, column), (ys, row) = (np.unique(each, return_inverse=True) for each in (x, y))
        cells = _mean_by(row * len(xs) + column, values, len(xs) * len(ys)).reshape(len(ys), -1)
        edges = _edges(xs, names[0] in layout.logs), _edges(ys, names[1] in layout.logs)
        drawn = axes.pcolormesh(*edges, cells, rasterized=True, **colours)
        axes.grid(False)
    else:
        colours |= {"edgecolors": "#888888", "linewidths": 0.4 * (layout.points <= 500)}
        drawn = axes.scatter(x, y, c=values, **_dot_style(layout) | colours)
    _plain_numbers(axes.figure.colorbar(drawn, ax=axes).ax.yaxis)
    label = layout.scenarios[scenario] * (len(layout.scenarios) > 1)
    axes.set_title(_title(outcomes, measure, scenario > 0, label))
    _axes(axes, layout, *names)


def _bars(indices: Indices, outcomes: Outcomes, axes: Axes) -> None:
    places = np.arange(len(indices.parameters))
    bars = (("first order", indices.first_order, -0.19, 5), ("total", indices.total, 0.19, 0))
    for label, (value, low, high), offset, colour in bars:
        y = places + offset
        axes.barh(y, value, 0.36, color=PALETTE[colour], label=label)
        axes.hlines(y, low, high, "black", lw=1.2)
    if indices.problem:
        axes.text(0.5, 0.5, indices.problem, ha="center", transform=axes.transAxes)
    axes.set_yticks(places, map(printable, indices.parameters))
    scenario = f", {indices.scenario}" * (len(outcomes.layout.scenarios) > 1)
    axes.set(ylim=(len(places) - 0.5, -0.5), title=printable(indices.measure + scenario))
    axes.set_xlim(min(0, axes.dataLim.xmin), max(1, axes.dataLim.xmax))
    axes.grid(False, axis="y")


def _dot_style(layout: SweepLayout) -> dict[str, Any]:
    size = float(np.clip(4000 / layout.points, 2, 30))
    return {"s": size, "linewidths": 0, "rasterized": layout.points > 2000}


def _mean_by(groups: Any, values: Floats, size: int = 0) -> Floats:
    present = ~np.isnan(values)
    with np.errstate(all="ignore"):
        sums = np.bincount(groups, np.where(present, values, 0), size)
        return np.asarray(sums / np.bincount(groups, present, size))


def _edges(centres: Floats, log: bool) -> Floats:
    at = np.log(centres) if log else centres
    gaps = np.diff(at) if len(at) > 1 else np.ones(1)
    edges: Floats = np.r_[at[0] - gaps[0] / 2, at[:-1] + np.diff(at) / 2, at[-1] + gaps[-1] / 2]
    return np.exp(edges) if log else edges


def _axes(axes: Axes, layout: SweepLayout, x: str, y: str = "") -> None:
    axes.set(xlabel=printable(x), ylabel=printable(y))
    for name, axis, scale in ((x, axes.xaxis, axes.set_xscale), (y, axes.yaxis, axes.set_yscale)):
        if name in layout.logs:
            scale("log")
            values = layout.values[name]
            steps = (1.0,) if values.max() > 200 * values.min() else (1.0, 2.0, 5.0)
            axis.set_major_locator(ticker.LogLocator(subs=steps))
            axis.set_minor_formatter(ticker.NullFormatter())
        _plain_numbers(axis)


def _plain_numbers(axis: Any) -> None:
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:z,.10g}"))
