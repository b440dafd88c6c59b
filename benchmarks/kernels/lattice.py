"""The library's seirs_lattice, written by hand for that one model and its own values."""

import math

import numpy as np

from benchmarks.kernels.draws import Array
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import keyed_bits, to_exponential

SIDE, PEOPLE, DAYS = 100, 1000, 730
CELLS = SIDE * SIDE
CONTAGION = np.uint64(-math.expm1(-0.5) * 2.0**64)
MEAN_STAYS = (0.0, 3.0, 7.0, 365.0)
SUSCEPTIBLE, EXPOSED, INFECTIOUS = 0, 1, 2
LOW = np.uint64(2**32 - 1)

_ROW, _COLUMN = np.divmod(np.arange(CELLS), SIDE)
NEIGHBOURS = np.column_stack(
    [
        (_ROW + down) % SIDE * SIDE + (_COLUMN + right) % SIDE
        for down in (-1, 0, 1)
        for right in (-1, 0, 1)
        if down or right
    ]
).astype(np.uint16)


def simulate(runs: int, seed: int) -> Array:
    """The counts of S, E, I and R, as (runs, days, states)."""
    counts = np.zeros((runs, DAYS + 1, 4), np.int64)
    keys = np.random.default_rng(seed).integers(2**64, size=runs, dtype=np.uint64)
    for run in range(runs):
        _run(keys[run], counts[run], NEIGHBOURS, np.zeros((10, 1 << 14), np.uint16))
    return counts


@inlined
def _jump(key: np.uint64, grid: Array, cell: Array, order: Array, picks: Array, to: Array) -> None:
    """Everyone tries one jump, in random order. Scaling 32 bits errs by under 3 in a million."""
    for i in range(PEOPLE):  # vectorised
        drawn = keyed_bits(key, i)
        picks[i] = ((drawn >> 32) * np.uint64(i + 1)) >> 32
        to[i] = ((drawn & LOW) * np.uint64(CELLS)) >> 32
    for i in range(PEOPLE):
        order[i] = order[picks[i]]
        order[picks[i]] = i + 1
    for i in range(PEOPLE):
        person = order[i]
        old = cell[person]
        new = old if grid[to[i]] else to[i]
        grid[old] = 0
        grid[new] = person
        cell[person] = new


@helper
def _run(key: np.uint64, counts: Array, neighbours: Array, work: Array) -> None:
    """People are numbered from 1, so that 0 is nobody. Each day has a linked list of timers."""
    grid, cell, order, picks, to = work[0], work[1], work[2], work[3], work[4]
    state, due, later, ill, slot = work[5], work[6], work[7], work[8], work[9]
    draws = 0
    for person in range(1, PEOPLE + 1):
        while True:
            draws += 1
            cell[person] = keyed_bits(key, draws) % np.uint64(CELLS)
            if not grid[cell[person]]:
                break
        grid[cell[person]] = person
    # On day 0 the first case ends its incubation, so that it needs no code of its own.
    state[0], state[1], due[0] = INFECTIOUS, EXPOSED, 1
    counts[0, SUSCEPTIBLE], counts[0, EXPOSED] = PEOPLE - 1, 1
    for day in range(DAYS + 1):
        now = counts[day]
        if day:
            for each in range(4):
                now[each] = counts[day - 1, each]
            draws += 1
            _jump(keyed_bits(key, draws), grid, cell, order, picks, to)
        for i in range(now[INFECTIOUS]):
            for side in range(8):
                other = grid[neighbours[cell[ill[i]], side]]
                if state[other] == SUSCEPTIBLE:
                    draws += 1
                    if keyed_bits(key, draws) < CONTAGION:
                        state[other] = 4  # exposed by the loop below
                        later[other], due[day] = due[day], other
        person = due[day]
        while person:
            following, before = later[person], state[person] % 4
            after = state[person] = (before + 1) % 4
            now[before] -= 1
            now[after] += 1
            if after == INFECTIOUS:
                ill[now[after] - 1], slot[person] = person, now[after] - 1
            elif before == INFECTIOUS:
                last = ill[now[before]]
                ill[slot[person]], slot[last] = last, slot[person]
            draws += 1
            end = day + 1 + int(MEAN_STAYS[after] * to_exponential(keyed_bits(key, draws)))
            if after != SUSCEPTIBLE and end <= DAYS:
                later[person], due[end] = due[end], person
            person = following
