"""A million well-mixed agents, beside epiworldpy."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import stats

import modelc
from benchmarks import environment
from benchmarks.measure import Bench, Comparison, Timing, execute, repeated, row, verdict

SCRIPT = Path(__file__).parents[1] / "peers" / "epiworld_sir.py"
DAYS = [5, 10, 20]


@row
def agents(bench: Bench) -> Iterator[Comparison]:
    label = f"epiworldpy {environment.require('epiworldpy')}"
    size = 100_000 if bench.quick else 1_000_000
    peer = json.loads(execute(environment.program("python"), SCRIPT, size, 3))
    run = functools.partial(modelc.load("sir").run, seed=1, parameters={"size": size}, threads=1)
    seconds, ours = repeated(functools.partial(run, "ibm"), bench.repeats)

    # So few runs cannot show their own spread, so each is held to many runs of the same law.
    law = run("compartment", runs=5000)
    p_values: list[float] = []
    for state in "SI":
        found, many = np.vstack([peer[state], ours[state]])[:, DAYS], law[state][:, DAYS]
        p_values += [*2 * stats.norm.sf(abs(found - many.mean(axis=0)) / many.std(axis=0)).ravel()]
    yield Comparison(
        f"{size:,} well-mixed agents, 100 days, ibm",
        Timing(label, peer["seconds"]),
        Timing("modelc", seconds),
        50,
        verdict(p_values),
    )
