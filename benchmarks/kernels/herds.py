"""SIS in herds that are linked only by dated moves: by daily steps, and event by event."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.kernels.draws import Array, exponential, invert, odds_of
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import STREAM, Stream, seed_stream, uniform

BETA, GAMMA = 0.06, 0.05
DAYS, EVERY = 1456, 7
OUTSIDE = -1
_RECOVERY_ODDS = math.expm1(GAMMA)
_NO_RECOVERY = np.exp(-GAMMA * np.arange(4096))


class Trade(NamedTuple):
    animals: Array
    infected: Array
    days: Array  # of the moves, in order, from 1
    origins: Array
    targets: Array
    counts: Array


def simulate(trade: Trade, exact: bool, seed: int) -> dict[str, Array]:
    """S and I, as (1, row, herd)."""
    rows = np.empty((DAYS // EVERY + 1, len(trade.animals), 2))
    herds = np.zeros((len(trade.animals), 4))  # S, I, and the time and total rate of the next event
    herds[:, 0], herds[:, 1] = trade.animals - trade.infected, trade.infected
    (_by_events if exact else _by_steps)(trade, herds, rows, np.zeros(1, STREAM), seed)
    return {"S": rows[None, :, :, 0], "I": rows[None, :, :, 1]}


@inlined
def _move(herds: Array, stream: Stream, origin: int, target: int, count: int) -> None:
    infected = 0.0
    if origin != OUTSIDE:
        sick, size = herds[origin, 1], herds[origin, 0] + herds[origin, 1]
        if sick > 0.0:
            for taken in range(count):
                infected += uniform(stream) * (size - taken) < sick - infected
        herds[origin, 0] -= count - infected
        herds[origin, 1] -= infected
    if target != OUTSIDE:
        herds[target, 0] += count - infected
        herds[target, 1] += infected


@helper
def _by_steps(trade: Trade, herds: Array, rows: Array, streams: Array, seed: int) -> None:
    stream, move = streams[0], 0
    seed_stream(stream, np.uint64(seed), 0)
    for day in range(DAYS + 1):
        for herd in range(len(herds) if day else 0):
            s, i = herds[herd, 0], herds[herd, 1]
            if i == 0.0:
                continue
            force, change, u = BETA * i / (s + i), 0.0, uniform(stream)
            # The mass at 0 is at least 1 less the mean, which spares most of the exponentials.
            if u >= 1.0 - force * s:
                change = invert(u, s, math.exp(-force * s), odds_of(force))
            change -= invert(uniform(stream), i, _NO_RECOVERY[int(i)], _RECOVERY_ODDS)
            herds[herd, 0], herds[herd, 1] = s - change, i + change
        while move < len(trade.days) and trade.days[move] == day:
            _move(herds, stream, trade.origins[move], trade.targets[move], trade.counts[move])
            move += 1
        if day % EVERY == 0:
            for herd in range(len(herds)):
                rows[day // EVERY, herd, 0] = herds[herd, 0]
                rows[day // EVERY, herd, 1] = herds[herd, 1]


@inlined
def _schedule(herds: Array, stream: Stream, herd: int, time: float) -> None:
    s, i = herds[herd, 0], herds[herd, 1]
    if i == 0.0:
        herds[herd, 2] = math.inf
    else:
        herds[herd, 3] = rate = i * (BETA * s / (s + i) + GAMMA)
        herds[herd, 2] = time + exponential(stream) / rate


@inlined
def _catch_up(herds: Array, stream: Stream, herd: int, time: float) -> None:
    while herds[herd, 2] < time:
        change = 1.0 - 2.0 * (uniform(stream) * herds[herd, 3] < GAMMA * herds[herd, 1])
        herds[herd, 0] -= change
        herds[herd, 1] += change
        _schedule(herds, stream, herd, herds[herd, 2])


@helper
def _by_events(trade: Trade, herds: Array, rows: Array, streams: Array, seed: int) -> None:
    """Each herd keeps its own time, and is brought up to date only for a move or a row."""
    stream, move = streams[0], 0
    seed_stream(stream, np.uint64(seed), 0)
    for herd in range(len(herds)):
        _schedule(herds, stream, herd, 0.0)
    for row in range(len(rows)):
        while move < len(trade.days) and trade.days[move] <= row * EVERY:
            day, pair = trade.days[move], (trade.origins[move], trade.targets[move])
            for herd in pair:
                if herd != OUTSIDE:
                    _catch_up(herds, stream, herd, day)
            _move(herds, stream, pair[0], pair[1], trade.counts[move])
            for herd in pair:
                if herd != OUTSIDE:
                    _schedule(herds, stream, herd, day)
            move += 1
        for herd in range(len(herds)):
            _catch_up(herds, stream, herd, row * EVERY)
            rows[row, herd, 0], rows[row, herd, 1] = herds[herd, 0], herds[herd, 1]
