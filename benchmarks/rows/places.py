"""Models of many places, each beside its hand kernel."""

import functools
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

import modelc
from benchmarks.kernels import france as france_kernel
from benchmarks.kernels import herds as herds_kernel
from benchmarks.kernels.draws import Array
from benchmarks.kernels.herds import BETA, DAYS, EVERY, GAMMA, OUTSIDE, Trade
from benchmarks.measure import Bench, Comparison, race, row

TARGET = 1.5
NOTE = "Beside a hand kernel, neither side's time includes reading the tables."
HERDS, MOVES = 1600, 470_000
HERDS_SPEC = f"""\
modelc: 1
time: {{duration: {DAYS}, every: {EVERY}}}
levels:
  herd: {{file: herds.csv}}
parameters: {{beta: {BETA}, gamma: {GAMMA}}}
state_machines:
  health:
    states: [S, I]
    transitions:
      - {{from: S, to: I, rate: beta * I / N}}
      - {{from: I, to: S, rate: gamma}}
initial: {{S: animals - infected, I: infected}}
movements:
  - {{file: moves.csv}}
"""


def invent_trade(herds: int) -> Trade:
    """Entries, exits and sales in equal parts, none of which empties a herd."""
    random, moves = np.random.default_rng(1), MOVES * herds // HERDS
    animals = random.integers(50, 250, herds)
    infected = np.where(random.random(herds) < 0.1, animals // 10, 0)
    days = np.sort(random.integers(1, DAYS + 1, moves))
    counts = random.geometric(0.6, moves)
    origins = random.integers(0, herds, moves)
    targets = (origins + random.integers(1, herds, moves)) % herds
    kinds = random.integers(0, 3, moves)
    origins[kinds == 0], targets[kinds == 1] = OUTSIDE, OUTSIDE
    sizes = [*animals.tolist(), 0]  # the last stands for the outside
    for move, count in enumerate(counts.tolist()):
        if origins[move] != OUTSIDE and sizes[origins[move]] < count + 20:
            origins[move], targets[move] = OUTSIDE, origins[move]
        sizes[origins[move]] -= count
        sizes[targets[move]] += count
    return Trade(animals, infected, days, origins, targets, counts)


def last_sizes(trade: Trade) -> Array:
    """Nobody is born or dies but by the table, so it settles each herd's last size."""
    sizes = np.append(trade.animals, 0)
    np.add.at(sizes, trade.targets, trade.counts)
    np.subtract.at(sizes, trade.origins, trade.counts)
    return sizes[:-1]


def write_herds(folder: Path, trade: Trade) -> Path:
    names = np.array([*(f"h{index}" for index in range(len(trade.animals))), ""])

    def write(name: str, header: str, *columns: Array) -> None:
        np.savetxt(folder / name, np.column_stack(columns), "%s", ",", header=header, comments="")

    write("herds.csv", "herd,animals,infected", names[:-1], trade.animals, trade.infected)
    origins, targets = names[trade.origins], names[trade.targets]
    write("moves.csv", "time,from,to,count", trade.days, origins, targets, trade.counts)
    (folder / "herds.yaml").write_text(HERDS_SPEC, encoding="utf-8")
    return folder / "herds.yaml"


@row
def herds(bench: Bench) -> Iterator[Comparison]:
    trade = invent_trade(HERDS)
    model = modelc.load(write_herds(bench.folder, trade))
    sizes = last_sizes(trade)

    def figures(counts: Mapping[str, Array]) -> Array:
        if not np.array_equal(counts["S"][-1] + counts["I"][-1], sizes):
            raise AssertionError("the herds' last sizes are not those that the moves give")
        infected = counts["I"][[13, 52, 104, -1]]
        return np.concatenate([infected.sum(axis=1), (infected > 0).sum(axis=1)])

    for method in ("compartment:binomial", "compartment:gillespie"):
        yield race(
            f"{HERDS:,} herds, {MOVES:,} dated moves, 4 years, {method}",
            2 * bench.repeats,
            functools.partial(herds_kernel.simulate, trade, method.endswith("gillespie")),
            functools.partial(model.run, method, 1, threads=1),
            figures,
            TARGET,
            NOTE,
        )


@row
def france(bench: Bench) -> Iterator[Comparison]:
    model = modelc.load("france")
    country = france_kernel.read(model.path.with_suffix(""))

    def figures(counts: Mapping[str, Array]) -> Array:
        ill, dead = counts["I"], counts["D"][-1]
        # The ill on day 60 in a place with no first cases show how fast travel spreads it.
        unseeded = ill[60, counts["A"][0] == 0].sum()
        spread = np.abs(counts["S"][1] / counts["S"][0] - 1).sum()
        return np.array([dead.sum(), dead.max(), ill.sum(axis=1).max(), unseeded, spread])

    def hand(seed: int) -> Mapping[str, Array]:
        rows = france_kernel.run(country, seed)
        return dict(zip(france_kernel.STATES, rows.swapaxes(0, 1)[:, None], strict=True))

    ours = functools.partial(model.run, "compartment:rounding", 1, threads=1)
    yield race("`france`, one stochastic run", 2 * bench.repeats, hand, ours, figures, TARGET, NOTE)
