"""Studies: the memory that many runs take, a Dask cluster beside threads, and a sweep of ODEs."""

import functools
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.integrate import odeint

import modelc
from benchmarks.measure import (
    MODELC,
    PEAK_MEMORY,
    Agreement,
    Bench,
    Comparison,
    Timing,
    execute,
    identical,
    in_turn,
    repeated,
    row,
    timed,
)
from modelc.ensemble import cluster

JOB_SECONDS = 30


@row
def million_runs(bench: Bench) -> Iterator[Comparison]:
    import pyarrow.parquet as parquet

    runs, path = 100_000 if bench.quick else 1_000_000, bench.folder / "million.parquet"
    command = (*MODELC, "run", "sir", "--seed", 1, "-o", path)
    execute(*command)  # builds
    seconds, peak = timed(lambda: execute(sys.executable, PEAK_MEMORY, *command, "--runs", runs))
    last = modelc.load("sir").run(seed=1, start_id=runs - 1)["I"][0]
    stored = parquet.ParquetFile(path)
    end = stored.read_row_group(stored.num_row_groups - 1, ["I"])["I"].to_numpy()[-len(last) :]
    yield Comparison(
        f"sir, {runs:,} runs to Parquet, the whole process's peak memory",
        Timing("the limit", [500e6], memory=True),
        Timing("modelc", [float(peak)], memory=True),
        1,
        identical(stored.metadata.num_rows == runs * len(last) and np.array_equal(end, last)),
        ceiling=True,
        note=f"Writing {runs:,} runs to Parquet took {seconds:.0f} s.",
    )
    path.unlink()


@contextmanager
def _two_workers() -> Iterator[Any]:
    from distributed import Client, LocalCluster

    local = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with local, Client(local) as client:
        yield client


@row
def dask(bench: Bench) -> Iterator[Comparison]:
    model, grid = modelc.load("sir"), {"beta": "0.2:0.8:20"}
    sweep = functools.partial(
        model.sweep, "ibm", seed=1, parameters={"size": 20_000}, vary=grid, keep="summaries"
    )
    [trial], _ = repeated(functools.partial(sweep, runs=100, threads=2), 1)
    runs = round(100 * JOB_SECONDS / (5 if bench.quick else 1) / trial)
    here, threaded = timed(lambda: sweep(runs=runs, threads=2))
    with _two_workers() as client:
        sweep(runs=20, client=client)  # the workers load the build
        there, spread = timed(lambda: sweep(runs=runs, client=client))
        cost = _task_cost(model, client)
    yield Comparison(
        f"SIR of 20,000, ibm, 20 sets of {runs:,} runs, two Dask workers",
        Timing("two threads", [here]),
        Timing("modelc", [there]),
        1.3,
        identical(all(np.array_equal(x, spread.summary[n]) for n, x in threaded.summary.items())),
        ceiling=True,
        note=f"A Dask task of one short run takes {cost * 1e3:.1f} ms, in the client, the "
        "scheduler and the workers together.",
    )


def _task_cost(model: modelc.Model, client: Any, tasks: int = 1000) -> float:
    usual, cluster.TASK_BYTES = cluster.TASK_BYTES, 1  # so that each run is a task
    try:
        [seconds], _ = repeated(lambda: model.run("ibm", runs=tasks, seed=1, client=client), 1)
    finally:
        cluster.TASK_BYTES = usual
    return seconds / tasks


def _seirs(y: Any, _time: float, beta: float) -> tuple[float, ...]:
    s, e, i, r = y
    infected, ill, healed, waned = beta * s * i / (s + e + i + r), e / 3, i / 7, r / 365
    return waned - infected, infected - ill, ill - healed, healed - waned


@row
def ode_sweep(bench: Bench) -> Iterator[Comparison]:
    betas, days = np.linspace(0.2, 0.8, 1000), np.arange(731.0)
    model = modelc.load("seirs")
    some = slice(None, None, 10 if bench.quick else 1)

    def solve(_turn: int) -> Any:
        start = (999, 0, 1, 0)
        return np.array([odeint(_seirs, start, days, (b,), rtol=1e-8) for b in betas[some]])

    (theirs, solved), (ours, sweep) = in_turn(
        solve,
        lambda _: model.sweep("ode", vary={"beta": betas.tolist()}, rtol=1e-8, threads=1),
        min(bench.repeats, 5),  # scipy's turn takes seconds
    )
    gap = np.abs(solved[..., 2] - sweep["I"][some, 0]).max() / 1000
    yield Comparison(
        "seirs, ode, rtol 1e-8, each solve of a 1,000-point sweep",
        Timing("scipy odeint", [each / len(solved) for each in theirs]),
        Timing("modelc", [each / len(betas) for each in ours]),
        20,
        Agreement(gap < 1e-6, f"within {gap:.1g} of the population"),
    )
