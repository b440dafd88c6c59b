"""Time and peak memory at ten times the agents, edges, places, runs and days."""

import dataclasses
import functools
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import modelc
from benchmarks.kernels import herds, sir_agents, sir_network
from benchmarks.measure import (
    MODELC,
    PEAK_MEMORY,
    Agreement,
    Bench,
    Comparison,
    Counts,
    Timing,
    execute,
    identical,
    in_turn,
    row,
    worst,
)
from benchmarks.rows import hybrid, network, places

TIMES, MEMORY_TIMES, SLACK = 10, 11, 1.3
FLAT = 1.1  # what the allocator and the threads' timing add to a peak
AGENT_BYTES = 16
NOTE = (
    f"At {TIMES} times the size, time may grow {SLACK} times as much as a hand kernel's, or as the "
    "size. Memory is the whole process's peak."
)


class Work(NamedTuple):
    """One model at one size."""

    size: str
    spec: str | Path
    options: Mapping[str, Any]  # of `run`
    check: Callable[[Any], Agreement]  # of a result, or of the hand kernel's counts
    hand: Callable[[], Counts] | None = None


def time_growth(bench: Bench, name: str, small: Work, large: Work) -> Comparison:
    def both(first: Callable[[], Any], second: Callable[[], Any]) -> tuple[Timing, Timing]:
        (few, one), (many, other) = in_turn(
            lambda _: first(), lambda _: second(), 1 if bench.quick else 3
        )
        checks.extend([large.check(other), small.check(one)])
        return Timing(small.size, few), Timing(large.size, many)

    def ours(work: Work) -> Callable[[], modelc.Result]:
        return functools.partial(modelc.load(work.spec).run, seed=1, threads=1, **work.options)

    checks: list[Agreement] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", modelc.ModelWarning)
        timings = both(ours(small), ours(large))
    allowed, note = float(TIMES), NOTE
    if small.hand and large.hand:
        few, many = (timing.median for timing in both(small.hand, large.hand))
        allowed = many / few
        note = f"A hand kernel takes {many * 1e3:,.0f} ms for {large.size}: {allowed:.1f} times."
    return Comparison(
        f"{name}, {large.size}, time", *timings, SLACK * allowed, worst(*checks), True, note
    )


def peak(work: Work, path: Path) -> Timing:
    options = {"seed": 1, "threads": 1, **work.options, "output": path}
    words = [f"--parameter={key}={value}" for key, value in options.pop("parameters", {}).items()]
    words += [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    printed = execute(sys.executable, PEAK_MEMORY, *MODELC, "run", work.spec, *words)
    return Timing(work.size, [float(printed)], memory=True)


def memory_growth(
    path: Path, name: str, small: Work, large: Work, target: float = MEMORY_TIMES
) -> Comparison:
    """Follows `time_growth`, so that neither peak is that of a build."""
    peaks, checks = [], []
    for work in (large, small):
        peaks.append(peak(work, path))
        checks.append(work.check(modelc.read(path)))
    return Comparison(
        f"{name}, {large.size}, memory", peaks[1], peaks[0], target, worst(*checks), True, NOTE
    )


def agents(size: int) -> Work:
    def check(counts: Counts) -> Agreement:
        s, i, gap = 1 - sir_agents.PREVALENCE, sir_agents.PREVALENCE, 0.0
        for found in counts["I"][0]:
            gap = max(gap, abs(found / size - i))
            infected = -s * math.expm1(-sir_agents.BETA * i)
            s, i = s - infected, i * math.exp(-sir_agents.GAMMA) + infected
        return Agreement(gap < 5 / math.sqrt(size), f"within {gap:.1g} of the mean prevalence")

    options = {"paradigm": "ibm", "parameters": {"size": size}}
    return Work(f"{size:,} agents", "sir", options, check, lambda: sir_agents.simulate(size, 1))


def edges(size: int) -> Work:
    def first_large(run: Callable[[int], Any]) -> int:
        """An outbreak that dies out at once would time little but the graph."""
        return next(n for n in range(50) if run(n)["R"][0, -1] > size / 2)

    model, parameters = modelc.load("sir_network"), {"size": size}
    start = first_large(lambda n: model.run(seed=1, start_id=n, parameters=parameters))
    hand = functools.partial(sir_network.simulate, size)
    return Work(
        f"{size * sir_network.DEGREE // 2:,} edges",
        "sir_network",
        {"start_id": start, "parameters": parameters},
        lambda counts: network.large_outbreak(counts["R"][0, -1], size),
        functools.partial(hand, first_large(hand)),
    )


def trading_herds(bench: Bench, count: int) -> Work:
    trade = places.invent_trade(count)
    (folder := bench.folder / f"{count} herds").mkdir()

    def check(counts: Counts) -> Agreement:
        infected = counts["I"][0, -1]
        holds = np.array_equal(counts["S"][0, -1] + infected, places.last_sizes(trade))
        return Agreement(
            holds and infected.any(),
            f"sizes {'as' if holds else 'NOT as'} the moves give, {infected.sum():,.0f} infected",
        )

    return Work(
        f"{count:,} herds and {len(trade.days):,} moves",
        places.write_herds(folder, trade),
        {"paradigm": "compartment:binomial"},
        check,
        lambda: herds.simulate(trade, False, 1),
    )


def runs_to(path: Path, runs: int) -> Work:
    def check(result: modelc.Result) -> Agreement:
        found, last = result["I"], modelc.load("sir").run(seed=1, start_id=runs - 1)["I"][0]
        return identical(len(found) == runs and np.array_equal(found[-1], last))

    return Work(f"{runs:,} runs", "sir", {"runs": runs, "output": path}, check)


def days(duration: int) -> Work:
    size, moving = 10_000, 0.01

    def check(counts: Counts) -> Agreement:
        return hybrid.as_many_infections([counts["infections"][0, -1]], size * moving * duration)

    options = {"duration": duration, "every": 1, "parameters": {"size": size, "moving": moving}}
    return Work(f"{duration:,} days", hybrid.ENDEMIC, {"paradigm": "ibm", **options}, check)


@row
def growth(bench: Bench) -> Iterator[Comparison]:
    csv, parquet = bench.folder / "growth.csv", bench.folder / "growth.parquet"

    def pair(work: Callable[[int], Work], size: int) -> tuple[Work, Work]:
        return work(size), work(TIMES * size)

    fewest = 1_000_000
    yield time_growth(bench, "sir, ibm", *(works := pair(agents, fewest)))
    yield (memory := memory_growth(csv, "sir, ibm", *works))
    added, more = memory.ours.median - memory.peer.median, (TIMES - 1) * fewest
    yield dataclasses.replace(
        memory,
        work=f"sir, ibm, the memory that {more:,} more agents add",
        peer=Timing(f"{AGENT_BYTES} bytes each", [AGENT_BYTES * more], memory=True),
        ours=Timing("modelc", [added], memory=True),
        target=1,
        note=f"An agent takes {added / more:.1f} bytes.",
    )

    for name, work, size, path in (
        ("sir_network", edges, 40_000, csv),
        ("SIS, binomial", functools.partial(trading_herds, bench), 320, parquet),
        ("SIS of 10,000, ibm", days, 2000, csv),
    ):
        yield time_growth(bench, name, *(works := pair(work, size)))
        yield memory_growth(path, name, *works)

    # Memory is flat only once a batch is full, and so many runs are too slow to repeat.
    stored = functools.partial(runs_to, parquet)
    yield time_growth(bench, "sir, to Parquet", *pair(stored, 2000))
    yield memory_growth(parquet, "sir, to Parquet", *pair(stored, 10_000), FLAT)
