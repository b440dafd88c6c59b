"""The study's curves and maps."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from examples.france import bubbles
from examples.france.experiments import LOCKDOWN, ByMethod, Study
from examples.france.measures import deaths, died_out, total

COLOURS = {"binomial": "#E69F00", "rounding": "#0072B2"}
MOST_CURVES = 40


def _tidy(axes: Axes, xlabel: str, ylabel: str) -> None:
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.spines[["top", "right"]].set_visible(False)


def _runs(axes: Axes, results: ByMethod, state: str, label: str) -> None:
    for method, colour in COLOURS.items():
        curves = total(results[method], state)[:MOST_CURVES]
        lines = axes.plot(curves.T, color=colour, linewidth=0.8, alpha=0.6)
        lines[0].set_label(method)
    axes.plot(total(results["mean"], state)[0], "k--", linewidth=1.2, label="mean")
    ill = total(results["mean"], "I")[0]
    axes.set_xlim(0, np.flatnonzero(ill > 1e-3 * ill.max())[-1] + 20)
    _tidy(axes, "days since 31 January 2020", label)


def curves(study: Study) -> Figure:
    experiments = {
        "Val-de-Marne alone, 180 contagious": study.val_de_marne,
        "Loiret alone, 2 contagious": study.loiret[2],
        "France, no measures": study.france,
        "France, lockdown (shaded)": study.lockdown,
    }
    figure = Figure(figsize=(16, 7), layout="constrained")
    panels = figure.subplots(2, len(experiments))
    for (title, results), (ill, dead) in zip(experiments.items(), panels.T, strict=True):
        _runs(ill, results, "I", "ill")
        _runs(dead, results, "D", "deaths")
        ill.set_title(title, loc="left")
    for axes in panels[:, -1]:
        axes.axvspan(*LOCKDOWN, color="0.9", zorder=0)
    panels[0, 0].legend(frameon=False)
    return figure


def first_cases(study: Study) -> Figure:
    figure = Figure(figsize=(11, 4), layout="constrained")
    extinction, toll = figure.subplots(1, 2, sharex=True)
    cases, results = list(study.loiret), study.loiret.values()
    for method, colour in COLOURS.items():
        shares = [100 * died_out(each[method]).mean() for each in results]
        extinction.plot(cases, shares, "o-", color=colour, label=method)
        toll.plot(cases, [deaths(each[method]).mean() for each in results], "o-", color=colour)
    extinction.plot([1, 2, 5], [35, 12.7, 1], "kx", label="the article, stochastic")
    toll.plot(cases, [deaths(each["mean"])[0] for each in results], "k--", label="mean")
    toll.plot([1, 15], [0, 0], "k:", label="the article, deterministic: none below 16")
    for axes, label in ((extinction, "runs that die out (%)"), (toll, "deaths, over all runs")):
        _tidy(axes, "contagious on day 0", label)
        axes.set_xticks([1, 5, 10, 15, 20])
        axes.legend(frameon=False, loc="center right")
    figure.suptitle("Loiret alone")
    return figure


def maps(study: Study) -> Figure:
    figure = Figure(figsize=(14, 7), layout="constrained")
    left, right = figure.subplots(1, 2)
    bubbles.draw(left, study.france["rounding"], -1, "No measures, in the end")
    bubbles.draw(right, study.lockdown["rounding"], LOCKDOWN[1], "Lockdown, on its last day")
    figure.supxlabel(
        "Means under compartment:rounding. Areas are in proportion to deaths, on each map's own "
        "scale. Positions are approximate, and pushed apart where bubbles would overlap.",
        size=9,
    )
    return figure


def draw(study: Study, folder: Path) -> Iterator[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    for figure in (curves, first_cases, maps):
        path = folder / f"{figure.__name__}.png"
        figure(study).savefig(path, dpi=120)
        yield path
