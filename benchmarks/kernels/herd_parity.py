"""The library's herd_parity by daily steps.

A cow is visited only on the day that her stay ends, which is drawn as it begins. Infections and
recoveries are found by spending an exponential draw on the hazards of those at risk.
"""

from typing import NamedTuple

import numpy as np
from scipy import stats

from benchmarks.kernels.draws import Array, Stay, exponential, steps_of, tabulate
from benchmarks.kernels.pools import Pools, all_in, move
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import STREAM, Stream, below, seed_stream, uniform

COLUMNS = (
    *("heifer", "open", "pregnant", "fresh", "gone", "S", "I", "R"),
    *("herd", "calvings", "mean_parity", "prevalence"),
)
SUMMARIES = ("all_calvings", "last_infectious_day")
DAYS, EVERY, CAPACITY = 3650, 10, 200
WAIT, GESTATION, RESTING, LIFE, LAST_PARITY = 40.0, 280, 60, 365.25 / 0.04, 5
BETA, RECOVERY, VERTICAL = 0.02, 1 / 120, 0.3
REARING = tabulate(stats.gamma((450 / 30) ** 2, scale=30**2 / 450).cdf, 750)
HEIFER, OPEN, PREGNANT, FRESH, GONE = range(5)
SUSCEPTIBLE, INFECTIOUS, RECOVERED, UNUSED = range(4)
# The susceptible and the infectious in each state of life, rounded by largest remainder.
FIRST = np.array([[60, 0], [40, 2], [67, 3], [27, 1]])
ROOM = 2 * CAPACITY  # every cow of a herd just under its capacity may calve on one day
NOBODY = -1
COW = np.dtype(
    [("death", "f8"), ("later", "i2"), ("life", "i2"), ("next", "i2"), ("parity", "i2")], align=True
)


class Herd(NamedTuple):
    cows: Array
    health: Pools
    lives: Array  # the count of each state of life
    due: Array  # by day: the first of a list of cows, linked by `later`
    rearing: Stay


def simulate(runs: int, seed: int) -> dict[str, Array]:
    """Each column, as (run, row), and each summary."""
    rows, summaries = np.empty((runs, DAYS // EVERY + 1, len(COLUMNS))), np.empty((runs, 2))
    health = all_in(UNUSED, 4, ROOM)
    herd = Herd(np.empty(ROOM, COW), health, np.empty(5, int), np.empty(DAYS + 1, "i2"), REARING)
    _runs(rows, summaries, herd, np.zeros(1, STREAM), seed)
    return dict(zip(COLUMNS + SUMMARIES, [*np.moveaxis(rows, 2, 0), *summaries.T], strict=True))


@inlined
def _enter(herd: Herd, stream: Stream, who: int, life: int, day: int) -> None:
    cow = herd.cows[who]
    if cow.death <= day:  # she is new, or another crossing took the step in which she would die
        cow.death = day + LIFE * exponential(stream)
    # A timer ends just short of its step's end, so that a death within that step comes first.
    if life == OPEN:
        end, after = day + WAIT * exponential(stream), PREGNANT
    elif life == PREGNANT:
        end, after = day + GESTATION - 1e-9, FRESH
    elif life == FRESH:
        end, after = day + RESTING - 1e-9, GONE if cow.parity >= LAST_PARITY else OPEN
    else:
        end, after = day + steps_of(stream, herd.rearing) - 1e-9, OPEN
    if cow.death < end:
        end, after = cow.death, GONE
    cow.life, cow.next = life, after
    herd.lives[life] += 1
    if end < DAYS:
        cow.later, herd.due[int(end) + 1] = herd.due[int(end) + 1], who


@inlined
def _add(herd: Herd, stream: Stream, life: int, health: int, parity: int, day: int) -> None:
    who = herd.health.members[UNUSED, herd.health.sizes[UNUSED] - 1]
    move(herd.health, who, UNUSED, health)
    herd.cows[who].death, herd.cows[who].parity = 0.0, parity
    _enter(herd, stream, who, life, day)


@inlined
def _spend(health: Pools, stream: Stream, state: int, hazard: float, budget: float) -> float:
    """Those of `state` on whom the budget runs out go on to the next. Gives what is left."""
    left = health.sizes[state]
    while budget < hazard * left:
        left = max(left - 1 - int(budget / hazard), 0)
        move(health, health.members[state, left], state, state + 1)
        budget = exponential(stream)
    return float(budget - hazard * left)


@helper
def _runs(rows: Array, summaries: Array, herd: Herd, streams: Array, seed: int) -> None:
    for run in range(len(rows)):
        seed_stream(streams[0], np.uint64(seed), run)
        summaries[run, 0], summaries[run, 1] = _run(rows[run], herd, streams[0])


@inlined
def _stock(herd: Herd, stream: Stream) -> int:
    """Replaces the last run's cows with the first, and gives the sum of their parities."""
    for who in range(ROOM):
        move(herd.health, who, herd.health.state[who], UNUSED)
    for day in range(DAYS + 1):
        herd.due[day] = NOBODY
    for life in range(5):
        herd.lives[life] = 0
    parities = 0
    for life in range(4):
        for health in range(2):
            for _ in range(FIRST[life, health]):
                parity = 0 if life == HEIFER else 1 + below(stream, LAST_PARITY - 1)
                _add(herd, stream, life, health, parity, 0)
                parities += parity
    return parities


@inlined
def _run(rows: Array, herd: Herd, stream: Stream) -> tuple[int, int]:
    parities = _stock(herd, stream)
    health, lives, sizes = herd.health, herd.lives, herd.health.sizes
    to_infection, to_recovery = exponential(stream), exponential(stream)
    calvings = reported = last_infectious = 0
    for day in range(DAYS + 1):
        who, has_room = herd.due[day], ROOM - sizes[UNUSED] < CAPACITY
        while who != NOBODY:
            cow = herd.cows[who]
            following, life = cow.later, cow.next
            lives[cow.life] -= 1
            if life == FRESH:
                cow.parity += 1
                parities += 1
                calvings += 1
                u = uniform(stream)
                if has_room and u < 0.5:
                    infected = health.state[who] == INFECTIOUS and u < 0.5 * VERTICAL
                    _add(herd, stream, HEIFER, INFECTIOUS if infected else SUSCEPTIBLE, 0, day)
            if life == GONE:
                lives[GONE] += 1
                parities -= cow.parity
                move(health, who, health.state[who], UNUSED)
            else:
                _enter(herd, stream, who, life, day)
            who = following
        size = ROOM - sizes[UNUSED]
        if day and sizes[INFECTIOUS]:
            force = BETA * sizes[INFECTIOUS] / size
            to_recovery = _spend(health, stream, INFECTIOUS, RECOVERY, to_recovery)
            to_infection = _spend(health, stream, SUSCEPTIBLE, force, to_infection)
            last_infectious = day if sizes[INFECTIOUS] else last_infectious
        if day % EVERY == 0:
            row = rows[day // EVERY]
            for life in range(5):
                row[life] = lives[life]
            row[5], row[6], row[7] = sizes[SUSCEPTIBLE], sizes[INFECTIOUS], sizes[RECOVERED]
            row[8], row[9] = size, calvings - reported
            row[10], row[11] = parities / (size - lives[HEIFER]), sizes[INFECTIOUS] / size
            reported = calvings
    return calvings, last_infectious
