"""Two threads beside one."""

import functools
from collections.abc import Iterator

import numpy as np

import modelc
from benchmarks.measure import Bench, Comparison, Timing, identical, repeated, row

# The method, the population and the runs.
WORKLOADS = [
    ("compartment", 5000, 20_000),
    ("compartment:gillespie", 5000, 10_000),
    ("ibm", 5000, 1000),
]


@row
def threads(bench: Bench) -> Iterator[Comparison]:
    model = modelc.load("sir")
    for method, size, runs in WORKLOADS:
        run = functools.partial(model.run, method, runs=runs, seed=1, parameters={"size": size})
        one, alone = repeated(functools.partial(run, threads=1), bench.repeats)
        two, shared = repeated(functools.partial(run, threads=2), bench.repeats)
        yield Comparison(
            f"SIR of {size:,}, {runs:,} runs, {method}, two threads",
            Timing("one thread", one),
            Timing("modelc", two),
            1.8,
            identical(all(np.array_equal(alone[state], shared[state]) for state in "SIR")),
        )
