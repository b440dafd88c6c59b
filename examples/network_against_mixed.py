"""SIR among 5,000 people, on a network and well mixed: curves, tables and paired tests.

python examples/network_against_mixed.py [FOLDER] [RUNS]

Every run has its own graph and its own index case. The study is made twice: with an exponential
infectious period, and with a gamma of the same mean.
"""

import sys
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy import stats

import modelc

SETS = {
    "A": "T = 0.25, infectious for 4 days",
    "B": "T = 0.1, infectious for 4 days",
    "C": "T = 0.1, infectious for 8 days",
}
COLOURS = {"network": "#D55E00", "mixed": "#0072B2"}
MEASURES = {"final_size": 1, "peak_prevalence": 4, "duration": 1, "generation_interval": 3}
PERIODS = {"exponential": None, "gamma": "gamma(mean=infectious_period, shape=3)"}
LARGE = 500  # an outbreak of no more than this died out early
TRACED = 200  # runs that also record who infected whom, which takes far more memory

Array = NDArray[Any]


@dataclass
class Outbreaks:
    measures: dict[str, Array]  # one value a run, for all runs or for the first few
    curves: dict[str, Array]  # (runs, days)

    @property
    def large(self) -> Array:
        return self.measures["final_size"] > LARGE


Study = dict[str, dict[str, Outbreaks]]  # by set, then by contacts


def load(contacts: str, period: str, folder: Path) -> modelc.Model:
    """The library's model, or a copy with another law for the infectious period."""
    model = modelc.load(f"sir_{contacts}")
    if PERIODS[period] is None:
        return model
    spec = yaml.safe_load(model.path.read_text(encoding="utf-8"))
    spec["state_machines"]["health"]["transitions"][1] = {
        "from": "I",
        "to": "R",
        "after": PERIODS[period],
    }
    path = folder / f"sir_{contacts}_{period}.yaml"
    path.write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return modelc.load(path)


def simulate(model: modelc.Model, scenario: str, runs: int) -> Outbreaks:
    result = model.run(runs=runs, seed=1, scenario=scenario)
    traced = model.run("ibm:event", min(runs, TRACED), seed=2, scenario=scenario, events=True)
    curves = {"incidence (cases a day)": result["incidence"], "prevalence": result["I"] / 5000}
    large = traced.summary["final_size"] > LARGE
    intervals = np.where(large, traced.summary["generation_interval"], np.nan)
    return Outbreaks({**result.summary, "generation_interval": intervals}, curves)


def estimate(sample: Array, digits: int) -> str:
    """The mean ± the sd, and the mean's 95% interval."""
    mean, sd = sample.mean(), sample.std(ddof=1)
    half = stats.t.ppf(0.975, len(sample) - 1) * sd / np.sqrt(len(sample))
    return (
        f"{mean:.{digits}f} ± {sd:.{digits}f} [{mean - half:.{digits}f}, {mean + half:.{digits}f}]"
    )


def extinctions(study: Study) -> Iterator[list[str]]:
    yield ["Set", "Network", "Mixed"]
    for name, sides in study.items():
        tests = [stats.binomtest(int(np.sum(~x.large)), len(x.large)) for x in sides.values()]
        yield [
            name,
            *("{:.3f} [{:.3f}, {:.3f}]".format(x.statistic, *x.proportion_ci()) for x in tests),
        ]


def comparisons(study: Study, large_only: bool) -> Iterator[list[str]]:
    yield ["Set", "Measure", "Pairs", "Network", "Mixed", "Network − mixed", "Paired t", "p"]
    for name, sides in study.items():
        network, mixed = sides["network"], sides["mixed"]
        for measure, digits in MEASURES.items():
            a, b = network.measures[measure], mixed.measures[measure]
            if measure == "generation_interval":
                if not large_only:  # an outbreak of one case has none
                    continue
                kept = np.isfinite(a - b)
            else:
                kept = (network.large & mixed.large) | (not large_only)
            a, b = a[kept], b[kept]
            test = stats.ttest_rel(a, b)
            yield [
                name,
                measure.replace("_", " "),
                str(len(a)),
                *(estimate(sample, digits) for sample in (a, b, a - b)),
                f"{test.statistic:.1f}",
                f"{test.pvalue:.2g}" if test.pvalue > 1e-15 else "< 1e-15",
            ]


def table(title: str, rows: Iterator[list[str]]) -> str:
    lines = list(rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    body = "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
    return f"## {title}\n\n{body}\n"


def draw(study: Study, period: str, path: Path) -> None:
    figure = Figure(figsize=(12, 9), layout="constrained")
    panels = figure.subplots(3, len(study))
    for column, (name, sides) in zip(panels.T, study.items(), strict=True):
        end = int(max(np.quantile(x.measures["duration"][x.large], 0.5) for x in sides.values()))
        days = np.arange(end)
        for contacts, side in sides.items():
            colour = COLOURS[contacts]
            for axes, (label, curves) in zip(column[:2], side.curves.items(), strict=True):
                large = curves[side.large, :end]
                low, high = np.quantile(large, (0.025, 0.975), axis=0)
                axes.fill_between(days, low, high, color=colour, alpha=0.15, linewidth=0)
                axes.plot(days, large.mean(axis=0), color=colour, label=contacts)
                axes.plot(days, curves[:, :end].mean(axis=0), "--", color=colour, linewidth=1)
                axes.set(xlabel="time (days)", ylabel=label, xmargin=0, ymargin=0.02)
            sizes, bins = side.measures["final_size"], np.arange(0, 5001, 50)
            column[2].hist(sizes, bins, color=colour, alpha=0.6)
        column[0].set_title(f"{name}: {SETS[name]}", loc="left")
        column[2].set(xlabel="final size", ylabel="runs")
    for axes in panels.flat:
        axes.spines[["top", "right"]].set_visible(False)
    panels[0, 0].legend(frameon=False)
    figure.suptitle(f"A network against mixing: {period} infectious periods", fontweight="bold")
    figure.supxlabel(
        "Means of the large outbreaks, with bands of 95% of them. "
        "Dashed: means with the early extinctions.",
        size=9,
    )
    figure.savefig(path, dpi=130)


def main(folder: Path, runs: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    parts = [
        f"# A network against mixing\n\n{runs:,} runs of each. Cells give the mean ± sd and the "
        "mean's 95% interval. A pair is the two models' runs of one number; they share no graph "
        "and no history, so pairing gains no power. Generation intervals come from "
        f"{min(runs, TRACED)} more runs.\n"
    ]
    for period in PERIODS:
        models = {contacts: load(contacts, period, folder) for contacts in COLOURS}
        study = {
            name: {contacts: simulate(model, name, runs) for contacts, model in models.items()}
            for name in SETS
        }
        draw(study, period, folder / f"{period}.png")
        title = f"{period.capitalize()} periods"
        parts += [
            table(f"{title}: the probability of early extinction", extinctions(study)),
            table(f"{title}: all runs", comparisons(study, large_only=False)),
            table(f"{title}: pairs of large outbreaks", comparisons(study, large_only=True)),
        ]
    (folder / "tables.md").write_text("\n".join(parts), encoding="utf-8")
    print(*parts, f"The tables and the plots are in {folder}", sep="\n")


if __name__ == "__main__":
    warnings.simplefilter("error", modelc.ModelWarning)  # nothing here may be approximate
    main(
        Path(sys.argv[1] if len(sys.argv) > 1 else "network_against_mixed"),
        int(sys.argv[2]) if len(sys.argv) > 2 else 2000,
    )
