"""500 runs of the library's SIR, beside EMULSION."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from string import Template
from typing import NamedTuple

import numpy as np

import modelc
from benchmarks import environment
from benchmarks.measure import (
    MODELC,
    Bench,
    Comparison,
    Counts,
    Timing,
    execute,
    identical,
    read_counts,
    repeated,
    row,
    same_law,
    timed,
)
from benchmarks.rows.start_up import empty_script

RUNS = 500
QUICK_RUNS = 25
MODEL = Path(__file__).parents[1] / "peers" / "emulsion_sir.yaml"
DIALECTS = {
    "compartment": {"aggregation": "compartment", "process": "health", "grouping": ""},
    "hybrid": {
        "aggregation": "hybrid",
        "process": "{health: by_health}",
        "grouping": "grouping: {herd: {by_health: [health]}}",
    },
    "ibm": {"aggregation": "IBM", "process": "health", "grouping": ""},
}


class Outcome(NamedTuple):
    simulation: Timing  # by EMULSION's own clock, which leaves out its start-up
    process: Timing
    counts: Counts
    note: str


def time_emulsion(folder: Path, model: str | Path, runs: int) -> tuple[float, float]:
    """The seconds of the whole process, and those by its own clock. It writes in `folder`."""
    command = (environment.program("emulsion"), "run", model, "--seed", 1, "--quiet")
    execute(*command, "--runs", 1, "--time", 1, "--output-dir", "warm-up", folder=folder)
    whole, printed = timed(lambda: execute(*command, "--runs", runs, folder=folder))
    reported = re.search(r"finished in ([\d.]+) s", printed)
    if reported is None:
        raise ValueError(f"EMULSION reported no time: {printed!r}")
    return whole, float(reported[1])


@functools.cache
def run_emulsion(bench: Bench, paradigm: str) -> Outcome:
    """Timed once, because it takes minutes."""
    label = f"EMULSION {environment.require('emulsion')}"
    folder = bench.folder / f"emulsion-{paradigm}"
    folder.mkdir()
    (folder / "sir.yaml").write_text(Template(MODEL.read_text()).substitute(DIALECTS[paradigm]))
    runs = QUICK_RUNS if bench.quick else RUNS
    whole, seconds = time_emulsion(folder, "sir.yaml", runs)
    scaled = seconds * RUNS / runs
    counts = read_counts(folder / "outputs" / "counts.csv", runs)
    note = f"EMULSION's time is scaled from {runs} runs to {RUNS}." if bench.quick else ""
    return Outcome(Timing(label, [scaled]), Timing(label, [whole - seconds + scaled]), counts, note)


def compare(bench: Bench, paradigm: str, target: float) -> Comparison:
    peer = run_emulsion(bench, paradigm)
    model = modelc.load("sir")
    seconds, result = repeated(
        lambda: model.run(paradigm, runs=RUNS, seed=1, threads=1), 3 * bench.repeats
    )
    if paradigm == "ibm":  # in their first step, EMULSION's individuals recover but infect nobody
        result = model.run(paradigm, RUNS, 1, {"beta": "0.5 if time >= 1 else 0"})
    agreement = same_law(peer.counts, {state: result[state] for state in "SI"})
    work = f"SIR, {RUNS} runs, {paradigm}"
    ours = Timing("modelc", seconds)
    return Comparison(work, peer.simulation, ours, target, agreement, note=peer.note)


@row
def compartment(bench: Bench) -> Iterator[Comparison]:
    yield compare(bench, "compartment", 5000)


@row
def hybrid(bench: Bench) -> Iterator[Comparison]:
    yield compare(bench, "hybrid", 2000)


@row
def ibm(bench: Bench) -> Iterator[Comparison]:
    yield compare(bench, "ibm", 3000)


@row
def process(bench: Bench) -> Iterator[Comparison]:
    """From the command to its CSV, on a warm cache."""
    path = bench.folder / "sir.csv"
    command = (*MODELC, "run", "sir", "--paradigm", "compartment", "--seed", 1, "--threads", 1)
    seconds, _ = repeated(lambda: execute(*command, "--runs", RUNS, "-o", path), bench.repeats)
    ours, counts = Timing("modelc", seconds), read_counts(path, RUNS)
    work = f"SIR, {RUNS} runs, whole process"

    expected = modelc.load("sir").run("compartment", runs=RUNS, seed=1)
    as_in_python = identical(all(np.array_equal(counts[s], expected[s]) for s in "SIR"))
    yield Comparison(work, empty_script(bench), ours, 1.5, as_in_python, ceiling=True)

    peer = run_emulsion(bench, "compartment")
    yield Comparison(work, peer.process, ours, 20, same_law(peer.counts, counts), note=peer.note)
