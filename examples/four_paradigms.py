"""One SIR spec in all four paradigms: a table of times, and a plot with the ODE on each panel.

python examples/four_paradigms.py [PLOT]
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import modelc

PARADIGMS = ("ode", "compartment", "hybrid", "ibm")
RUNS = 500
COLOURS = {"S": "#0072B2", "I": "#D55E00", "R": "#009E73"}


def simulate(model: modelc.Model) -> list[modelc.Result]:
    print("The first time includes compiling, unless that was done before.\n")
    print(f"{'paradigm':22}{'runs':>5}{'first time':>13}{'best of 5':>12}{'mean peak':>12}")
    results = []
    for paradigm in PARADIGMS:
        seconds = []
        for _ in range(6):
            began = time.perf_counter()
            result = model.run(paradigm, runs=RUNS, seed=1)
            seconds.append(time.perf_counter() - began)
        first, best = seconds[0], min(seconds[1:])
        print(
            f"{result.paradigm:22}{result.runs:5}{first:11.2f} s{1000 * best:9.1f} ms"
            f"{result.summary['peak'].mean():12.1f}",
            flush=True,
        )
        results.append(result)
    return results


def draw(results: list[modelc.Result], path: Path) -> None:
    figure = Figure(figsize=(10, 6.5), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    ode = results[0]
    for axes, result in zip(panels.flat, results, strict=True):
        for state, colour in COLOURS.items():
            low, median, high = np.quantile(result[state], (0.05, 0.5, 0.95), axis=0)
            axes.fill_between(result.time, low, high, color=colour, alpha=0.2, linewidth=0)
            axes.plot(result.time, median, color=colour, linewidth=1.8, label=state)
            if result is not ode:
                axes.plot(ode.time, ode[state][0], "--", color="black", linewidth=0.8)
        axes.set_title(result.paradigm, loc="left")
        axes.set(xlabel="time (days)", ylabel="individuals", xmargin=0)
        axes.spines[["top", "right"]].set_visible(False)
        axes.label_outer()
    panels[0, 0].legend(frameon=False, loc="center right")
    figure.suptitle("One spec, four paradigms", fontweight="bold")
    figure.supxlabel(f"Medians of {RUNS} runs, bands of 90% of them, and the ODE dashed.", size=9)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=150)


if __name__ == "__main__":
    warnings.simplefilter("ignore", modelc.ModelWarning)  # they are listed under the table instead
    plot = Path(sys.argv[1] if len(sys.argv) > 1 else "four_paradigms.png")
    results = simulate(modelc.load("sir"))
    for message in dict.fromkeys(note.message for result in results for note in result.notes):
        print(f"\nNote: {message}")
    draw(results, plot)
    print(f"\nThe plot is in {plot}")
