"""SEIRS on a lattice, as its study describes it and as its pseudo-code has it: a table and a plot.

python examples/lattice_readings.py [PLOT] [RUNS]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import modelc

READINGS = {
    "description": ("seirs_lattice", {}),
    "pseudo-code": ("seirs_lattice_pseudocode", {}),
    "pseudo-code, 3 moves a day": ("seirs_lattice_pseudocode", {"infectious_moves": 3}),
}
COLOURS = {"S": "#0072B2", "E": "#E69F00", "I": "#D55E00", "R": "#009E73"}
LARGE = 50  # an outbreak that never leaves more than this immune at once died out early


def report(results: dict[str, modelc.Result]) -> None:
    print(f"{'':28}{'large':>7}{'peak of I':>15}{'its day':>15}{'alive at the end':>18}")
    for reading, result in results.items():
        large = result["R"].max(axis=1) > LARGE
        infectious = result["I"][large]
        peaks = infectious.max(axis=1), result.time[infectious.argmax(axis=1)]
        cells = (f"{x.mean():.0f} ± {x.std():.0f}" if len(x) else "none" for x in peaks)
        lasting = np.mean(result["E"][:, -1] + result["I"][:, -1] > 0)
        print(f"{reading:28}{large.mean():7.1%}{''.join(f'{x:>15}' for x in cells)}{lasting:18.1%}")
    print("\nPeaks are the mean ± sd of the large outbreaks. `alive` is the share of runs in which")
    print("the infection has not died out.")


def draw(results: dict[str, modelc.Result], path: Path) -> None:
    figure = Figure(figsize=(12, 7), layout="constrained")
    panels = figure.subplots(2, len(results), sharex=True, sharey="row")
    for column, (reading, result) in zip(panels.T, results.items(), strict=True):
        large = result["R"].max(axis=1) > LARGE
        for axes, states in zip(column, ("SR", "EI"), strict=True):
            for state in states if large.any() else ():
                colour, counts = COLOURS[state], result[state][large]
                low, high = np.quantile(counts, (0.05, 0.95), axis=0)
                axes.fill_between(result.time, low, high, color=colour, alpha=0.2, linewidth=0)
                axes.plot(result.time, counts.mean(axis=0), color=colour, label=state)
            axes.set(xlabel="time (days)", ylabel="individuals", xmargin=0)
            axes.spines[["top", "right"]].set_visible(False)
            axes.label_outer()
        column[0].set_title(f"{reading}\n{large.sum()} large of {result.runs} runs", loc="left")
    for axes in panels[:, 0]:
        axes.legend(frameon=False, loc="center right")
    figure.suptitle("Two readings of one lattice model", fontweight="bold")
    figure.supxlabel("Means of the large outbreaks, and bands of 90% of them.", size=9)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    plot = Path(sys.argv[1] if len(sys.argv) > 1 else "lattice_readings.png")
    runs = int(sys.argv[2]) if len(sys.argv) > 2 else 300
    results = {
        reading: modelc.load(name).run(runs=runs, seed=1, parameters=values)
        for reading, (name, values) in READINGS.items()
    }
    report(results)
    draw(results, plot)
    print(f"\nThe plot is in {plot}")
