"""Two of EMULSION's own files, run unchanged by both."""

import csv
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path

import numpy as np
from scipy import stats

import modelc
from benchmarks import environment
from benchmarks.measure import Bench, Comparison, Timing, repeated, row, verdict
from benchmarks.rows.emulsion import time_emulsion

SAMPLE = Path(__file__).resolve().parents[3] / "shared" / "emulsion"
RUNS = 500
TARGET = 500


def compare(
    bench: Bench, name: str, peer_runs: int, states: Sequence[str], steps: Sequence[int]
) -> Comparison:
    """The two sides must agree on the means of these states at these steps."""
    path = SAMPLE / "features" / f"{name}.yaml"
    if not path.is_file():
        raise environment.MissingPeerError(f"{path.name}: it is not in ../shared/emulsion/features")
    label = f"EMULSION {environment.require('emulsion')}"
    model = modelc.load(path)
    seconds, result = repeated(lambda: model.run(runs=RUNS, seed=1, threads=1), bench.repeats)

    folder = bench.folder / name
    folder.mkdir()
    _, peer_seconds = time_emulsion(folder, path, peer_runs)
    table = np.genfromtxt(folder / "outputs" / "counts.csv", delimiter=",", names=True)
    # A few runs show only a gross difference, so EMULSION's recorded ensemble is compared too.
    with (SAMPLE / "reference" / f"{name}.csv").open(encoding="utf-8") as file:
        recorded = {(int(line["step"]), line["column"]): line for line in csv.DictReader(file)}
    p_values = []
    for step, state in product(steps, states):
        ours = result[state][:, step].reshape(RUNS, -1).sum(axis=1)
        rows = table[table["step"] == step]
        theirs = np.bincount(rows["simu_id"].astype(int), rows[state])
        many = (float(recorded[step, state][key]) for key in ("mean", "sd", "runs"))
        p_values += [
            stats.ttest_ind(theirs, ours).pvalue,
            stats.ttest_ind_from_stats(*many, ours.mean(), ours.std(ddof=1), RUNS).pvalue,
        ]
    return Comparison(
        f"{path.name}, {RUNS} runs",
        Timing(label, [peer_seconds * RUNS / peer_runs]),
        Timing("modelc", seconds),
        TARGET,
        verdict(p_values),
        note=f"On {path.name}, EMULSION's time is scaled from {peer_runs} runs to {RUNS}.",
    )


@row
def gestation(bench: Bench) -> Iterator[Comparison]:
    """Variables, durations and actions."""
    yield compare(bench, "hybrid_gest", 4, ("J", "A", "G", "P3"), (60, 120, 200))


@row
def metapopulation(bench: Bench) -> Iterator[Comparison]:
    yield compare(bench, "hybrid_SIR_JA_metapop", 2, ("S", "I", "R", "A"), (10, 40, 100))
