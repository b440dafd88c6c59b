"""The library's lattice model, beside a kernel written by hand for it alone."""

import functools
from collections.abc import Iterator

import modelc
from benchmarks.kernels import lattice as lattice_kernel
from benchmarks.measure import Bench, Comparison, Timing, in_turn, row, same_samples

NOTE = "The lattice's hand kernel makes every move, also once the infection has died out."


@row
def lattice(bench: Bench) -> Iterator[Comparison]:
    runs = 100 if bench.quick else 400
    run = functools.partial(modelc.load("seirs_lattice").run, runs=runs, seed=1, threads=1)
    (theirs, counts), (ours, result) = in_turn(
        lambda _: lattice_kernel.simulate(runs, 1), lambda _: run(), bench.repeats
    )
    yield Comparison(
        "seirs_lattice, one run",
        Timing("hand kernel", [seconds / runs for seconds in theirs]),
        Timing("modelc", [seconds / runs for seconds in ours]),
        1.5,
        same_samples(
            (counts[:, day, column], result[state][:, day])
            for column, state in enumerate("SEIR")
            for day in (20, 50, 100, 365)
            if day < 365 or state in "SR"
        ),
        ceiling=True,
        note=NOTE,
    )
