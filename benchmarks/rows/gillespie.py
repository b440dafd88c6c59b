"""The time of one event of the library's SIR, beside rebop's kernel."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numba.core import registry

import modelc
from benchmarks import environment
from benchmarks.measure import Bench, Comparison, Counts, Timing, execute, row, same_law, timed

SCRIPT = Path(__file__).parents[1] / "peers" / "rebop_sir.py"
NOTE = (
    "rebop's time leaves out its Python wrapper, its calls and its outputs. "
    "modelc's is that of the whole of `model.run`."
)


def per_event(label: str, seconds: list[float], results: list[Counts]) -> Timing:
    events = [np.sum(r["S"][:, 0] - r["S"][:, -1] + r["R"][:, -1]) for r in results]
    return Timing(label, [float(time / n) for time, n in zip(seconds, events, strict=True)])


def pooled(results: list[Counts]) -> Counts:
    return {state: np.concatenate([result[state] for result in results]) for state in "SI"}


def compare(bench: Bench, work: str, size: int, runs: int, target: float) -> Comparison:
    label = f"rebop {environment.require('rebop')}"
    repeats = max(bench.repeats, 5)  # single runs are pooled to compare their laws
    peer = json.loads(execute(environment.program("python"), SCRIPT, size, runs, repeats))
    theirs: list[Counts] = [{s: np.array(r[s]) for s in "SIR"} for r in peer["results"]]

    model = modelc.load("sir")
    run = functools.partial(
        model.run, "compartment:gillespie", runs=runs, parameters={"size": size}, threads=1
    )
    run(seed=repeats)
    made = [timed(functools.partial(run, seed=seed)) for seed in range(repeats)]
    ours: list[Counts] = [{s: result[s] for s in "SIR"} for _, result in made]
    return Comparison(
        f"{work}, an event",
        per_event(label, peer["seconds"], theirs),
        per_event("modelc", [seconds for seconds, _ in made], ours),
        target,
        same_law(pooled(theirs), pooled(ours)),
        note=NOTE,
    )


@row
def gillespie(bench: Bench) -> Iterator[Comparison]:
    features = registry.cpu_target.target_context.codegen().magic_tuple()[2]
    target = 3 if "+avx512f" in features else 1.3
    yield compare(bench, "SIR of 5,000, 1,000 runs", 5000, 1000, target)


@row
def gillespie_long(bench: Bench) -> Iterator[Comparison]:
    yield compare(bench, "SIR of 5 million, one run", 5_000_000, 1, 1)
