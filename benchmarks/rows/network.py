"""An outbreak on a network beside EoN's, and the memory that a million nodes take."""

import functools
import json
import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import optimize

import modelc
from benchmarks import environment
from benchmarks.kernels.sir_network import DEGREE, RECOVERY, TRANSMISSION
from benchmarks.measure import (
    MODELC,
    PEAK_MEMORY,
    Agreement,
    Bench,
    Comparison,
    Timing,
    execute,
    read_counts,
    repeated,
    row,
    same_samples,
)

SCRIPT = Path(__file__).parents[1] / "peers" / "eon_sir.py"
LARGE = 500
NOTE = (
    "A large outbreak's time is that of all runs over the number that are large. "
    "modelc's includes making a new graph for every run, and EoN's leaves that out."
)


def large_outbreak(found: float, size: int) -> Agreement:
    """Holds a final size to that of theory."""
    offspring = DEGREE * TRANSMISSION / (TRANSMISSION + RECOVERY)
    exact = size * optimize.brentq(lambda z: z + math.expm1(-offspring * z), 0.01, 1)
    holds = abs(found / exact - 1) < 3 / math.sqrt(size)
    return Agreement(holds, f"{found:,.0f} infected, {exact:,.0f} in theory")


@row
def network(bench: Bench) -> Iterator[Comparison]:
    label = f"EoN {environment.require('eon')}"
    printed = execute(environment.program("python"), SCRIPT, 20, bench.repeats)
    peer = {name: np.array(values) for name, values in json.loads(printed).items()}
    run = functools.partial(modelc.load("sir_network").run, runs=300, seed=1, threads=1)
    seconds, result = repeated(run, bench.repeats)
    theirs, ours = peer["final_size"] > LARGE, result.summary["final_size"] > LARGE
    yield Comparison(
        "sir_network, one large outbreak",
        Timing(label, list(peer["seconds"].sum(axis=1) / theirs.sum(axis=1))),
        Timing("modelc", [each / int(ours.sum()) for each in seconds]),
        40,
        same_samples(
            (peer[name][theirs], result.summary[name][ours])
            for name in ("final_size", "peak_prevalence", "duration")
        ),
        note=NOTE,
    )


@row
def network_memory(bench: Bench) -> Iterator[Comparison]:
    size, runs, path = 1_000_000, 4, bench.folder / "network.csv"
    command = (*MODELC, "run", "sir_network", "--seed", 1, "--threads", 1, "-o", path)
    execute(*command)  # builds
    peak = execute(sys.executable, PEAK_MEMORY, *command, "--runs", runs, "-p", f"size={size}")
    found = read_counts(path, runs)["R"].max()
    yield Comparison(
        "sir_network, a million nodes, the whole process's peak memory",
        Timing("the limit", [500e6], memory=True),
        Timing("modelc", [float(peak)], memory=True),
        1,
        large_outbreak(found, size),
        ceiling=True,
    )
