"""`hybrid` beside `ibm`, by how many of the individuals move in a step."""

import functools
import math
from collections.abc import Iterator, Sequence

import modelc
from benchmarks.measure import SPECS, Agreement, Bench, Comparison, Timing, in_turn, row, worst

ENDEMIC = SPECS / "endemic.yaml"
SIZE = 100_000
# Those who take part, the share of them that moves, and the steps.
WORKLOADS = [(SIZE, 0.001, 1000), (SIZE, 0.1, 200), (10_000, 0.1, 1000), (1000, 0.1, 1000)]


def as_many_infections(found: Sequence[float], moves: float) -> Agreement:
    """Half of each run's moves are infections, whose variance is under three times their mean."""
    expected, total = len(found) * moves / 2, sum(found)
    holds = abs(total - expected) < 5 * math.sqrt(3 * expected)
    return Agreement(holds, f"{total / expected:.4f} of the infections in theory")


def compare(bench: Bench, active: int, moving: float, steps: int) -> Comparison:
    values = {"size": active, "bystanders": SIZE - active, "moving": moving}
    run = functools.partial(modelc.load(ENDEMIC).run, parameters=values, steps=steps)
    results: list[tuple[modelc.Result, ...]] = []
    (ibm, _), (hybrid, _) = in_turn(
        lambda seed: run("ibm", seed=seed, threads=1),
        lambda seed: run("hybrid", seed=seed, threads=1),
        min(bench.repeats, 5),
        lambda *pair: results.append(pair),
    )
    moves, timing = active * steps * moving, Timing("hybrid", hybrid)
    checks = [
        as_many_infections([result["infections"][0, -1] for result in side], moves)
        for side in zip(*results, strict=True)
    ]
    movers = f"{moving:.1%} of {active:,}"
    return Comparison(
        f"{SIZE:,} individuals, {steps:,} steps, hybrid, {movers} move in each",
        Timing("ibm", ibm),
        timing,
        None,
        worst(*checks),
        note=f"Where {movers} move, hybrid takes {timing.median / moves * 1e9:.1f} ns a move.",
    )


@row
def hybrid_against_ibm(bench: Bench) -> Iterator[Comparison]:
    for workload in WORKLOADS:
        yield compare(bench, *workload)
