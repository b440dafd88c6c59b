"""Two threads beside one."""

import functools
from collections.abc import Iterator

import numpy as np

import modelc
from benchmarks.measure import Bench, Comparison, Timing, identical, in_turn, row

# The method, the population and the runs.
WORKLOADS = [
    ("compartment", 5000, 20_000),
    ("compartment:gillespie", 5000, 10_000),
    ("ibm", 5000, 1000),
]


def compare(bench: Bench, method: str, size: int, runs: int) -> Comparison:
    run = functools.partial(modelc.load("sir").run, method, runs, 1, {"size": size})
    (one, alone), (two, shared) = in_turn(
        lambda _: run(threads=1), lambda _: run(threads=2), bench.repeats
    )
    return Comparison(
        f"SIR of {size:,}, {runs:,} runs, {method}, two threads",
        Timing("one thread", one),
        Timing("modelc", two),
        1.8,
        identical(all(np.array_equal(alone[state], shared[state]) for state in "SIR")),
    )


@row
def threads(bench: Bench) -> Iterator[Comparison]:
    for workload in WORKLOADS:
        yield compare(bench, *workload)
