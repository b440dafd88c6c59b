"""`hybrid` beside `ibm`, as more and more of the individuals move in a step."""

import functools
import math
from collections.abc import Iterator, Sequence

import modelc
from benchmarks.measure import SPECS, Agreement, Bench, Comparison, Timing, in_turn, row, worst

ENDEMIC = SPECS / "endemic.yaml"
SIZE = 100_000
# The share that moves, the steps and the target. `hybrid` is for models in which few move.
WORKLOADS = [(0.001, 1000, 1.0), (0.01, 1000, None), (0.1, 200, None), (0.3, 100, None)]


def as_many_infections(found: Sequence[float], moves: float) -> Agreement:
    """Half of each run's moves are infections, whose variance is under three times their mean."""
    expected, total = len(found) * moves / 2, sum(found)
    holds = abs(total - expected) < 5 * math.sqrt(3 * expected)
    return Agreement(holds, f"{total / expected:.4f} of the infections in theory")


def compare(bench: Bench, moving: float, steps: int, target: float | None) -> Comparison:
    run = functools.partial(
        modelc.load(ENDEMIC).run, parameters={"size": SIZE, "moving": moving}, steps=steps
    )
    results: list[tuple[modelc.Result, ...]] = []
    (ibm, _), (hybrid, _) = in_turn(
        lambda seed: run("ibm", seed=seed, threads=1),
        lambda seed: run("hybrid", seed=seed, threads=1),
        min(bench.repeats, 5),
        lambda *pair: results.append(pair),
    )
    moves, timing = SIZE * steps * moving, Timing("hybrid", hybrid)
    checks = [
        as_many_infections([result["infections"][0, -1] for result in side], moves)
        for side in zip(*results, strict=True)
    ]
    return Comparison(
        f"SIS of {SIZE:,}, {steps:,} steps, hybrid, {moving:.1%} move in each",
        Timing("ibm", ibm),
        timing,
        target,
        worst(*checks),
        note=f"Where {moving:.1%} move, hybrid takes {timing.median / moves * 1e9:.1f} ns a move.",
    )


@row
def hybrid_against_ibm(bench: Bench) -> Iterator[Comparison]:
    for workload in WORKLOADS:
        yield compare(bench, *workload)
