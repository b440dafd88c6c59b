"""The library's `france` by stochastic rounding, with no measures.

Travel is most of the work, since each of 144 hourly cohorts of the asymptomatic goes to some twenty
places. It is done on running totals over the cohorts: rounding all of them with one uniform takes
an exact number, rounds each cohort without bias, and leaves a loop that vectorises.
"""

import csv
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import multiply_add
from modelc.runtimes.numerics.streams import (
    STREAM,
    Stream,
    keyed_bits,
    seed_stream,
    to_uniform,
    uniform,
)
from modelc.runtimes.numerics.streams import bits as random_bits

Array: TypeAlias = NDArray[Any]

STATES = "SAIHRD"
S, A, I, H, R, D = range(6)  # noqa: E741
AGE_COLUMNS = ("age_0_25", "age_26_50", "age_51_75", "age_76_plus")
AGES, PLACES, DAYS = 4, 96, 720
GROUPS = AGES * PLACES
INCUBATION = 6 * 24
# Running totals go over the cohorts of A, the oldest first, then R and S. Rows fill whole vectors.
RECOVERED, EVERYONE, WIDTH = INCUBATION, INCUBATION + 1, INCUBATION + 8
ILLNESS = 24 * np.array([7, 8, 10, 14])
LETHALITY = 0.2 * np.array([0.10, 0.15, 0.20, 0.55])
TRAVEL = np.array([[0.05, 0.06, 0.06, 0.005], [0.01, 0.01, 0.01, 0.004]])  # local, remote
HOURLY = 0.75 * np.array([0.0002] * 8 + [0.04] + [0.02] * 9 + [0.04] + [0.0002] * 5)


class Country(NamedTuple):
    first: Array  # (state, age, place)
    starts: Array  # of the routes of each kind of travel and origin
    targets: Array
    chances: Array  # of a route, for those who took none of the earlier ones


class Work(NamedTuple):
    counts: Array  # (state, age, place), flat so that LLVM knows the strides
    asymptomatic: Array  # (age, hour, place): today's onsets, replaced by today's infections
    ill: Array  # (age, hour of entry, place), as is the next
    in_hospital: Array
    hazard: Array
    moved: Array  # the cured, the dead and those admitted, for one age
    present: Array  # (age, place, running total)
    arriving: Array
    away: Array  # (age, route)


def _apportion(total: int, weights: Array) -> Array:
    exact = total * weights / weights.sum()
    whole: Array = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: total - int(whole.sum())]] += 1
    return whole


def read(folder: Path) -> Country:
    def table(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / name).read_text(encoding="utf-8").splitlines()))

    places = table("departements.csv")
    ages = {
        line["region"]: np.array([float(line[age]) for age in AGE_COLUMNS])
        for line in table("regions_by_age.csv")
    }
    first = np.zeros((len(STATES), AGES, PLACES))
    for index, line in enumerate(places):
        seeds = int(line["contagious"])
        first[A, :, index] = _apportion(seeds, ages[line["region"]])
        first[S, :, index] = _apportion(int(line["population"]) - seeds, ages[line["region"]])

    size = first.sum(axis=(0, 1))
    region = np.array([line["region"] for line in places])
    same = region[:, None] == region
    largest = size == (same * size).max(axis=1)
    weights = np.vstack([same & ~np.eye(PLACES, dtype=bool), ~same & largest]) * size
    left = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    origins, targets = np.nonzero(weights)
    starts = np.searchsorted(origins, np.arange(2 * PLACES + 1))
    return Country(first, starts, targets.copy(), weights[weights > 0] / left[weights > 0])


def _aligned_zeros(*shape: int) -> Array:
    """So that no vector straddles two cache lines."""
    size = int(np.prod(shape))
    room = np.zeros(size + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size].reshape(shape)


def run(country: Country, seed: int) -> Array:
    """The counts, as (day, state, place)."""
    work = Work(
        country.first.flatten(),
        np.zeros((AGES, 24, PLACES)),
        np.zeros((AGES, ILLNESS.max(), PLACES)),
        np.zeros((AGES, ILLNESS.max(), PLACES)),
        np.zeros(PLACES),
        np.zeros(3 * PLACES),
        _aligned_zeros(AGES, PLACES, WIDTH),
        _aligned_zeros(PLACES, WIDTH),
        np.zeros((AGES, len(country.targets))),
    )
    work.present[:, :, INCUBATION - 1] = country.first[A]
    rows = np.zeros((DAYS + 1, len(STATES), PLACES))
    day = _simulate(country, work, rows, np.zeros(1, STREAM), seed)
    rows[day + 1 :] = rows[day]
    return rows


@helper
def _simulate(country: Country, work: Work, rows: Array, streams: Array, seed: int) -> int:
    stream = streams[0]
    seed_stream(stream, np.uint64(seed), 0)
    for day in range(DAYS + 1):
        for state in range(D + 1):
            for age in range(AGES):
                for place in range(PLACES):
                    rows[day, state, place] += work.counts[state * GROUPS + age * PLACES + place]
        contagious = 0.0
        for place in range(PLACES):
            contagious += rows[day, A, place] + rows[day, I, place] + rows[day, H, place]
        if day == DAYS or not contagious:
            return day
        for hour in range(24 * day, 24 * day + 24):
            _hour(work, stream, hour)
        for age in range(AGES):
            _travel(country, work, stream, age)
    return DAYS


@helper
def _hour(work: Work, stream: Stream, hour: int) -> None:
    """Each loop over places writes few arrays, or LLVM would not vectorise it."""
    count, hazard, moved = work.counts, work.hazard, work.moved
    rate = HOURLY[hour % 24]
    for place in range(PLACES):
        shedding = alive = 0.0
        for age in range(AGES):
            here = age * PLACES + place
            sick = count[A * GROUPS + here] + count[I * GROUPS + here]
            in_hospital = count[H * GROUPS + here]
            shedding += sick + 0.01 * in_hospital
            alive += sick + in_hospital + count[S * GROUPS + here] + count[R * GROUPS + here]
        x = rate * shedding / alive
        # 1 - exp(-x), to 1e-10 of itself for x up to 0.03.
        hazard[place] = x * (1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120)))))
    for age in range(AGES):
        key, lethality, own = random_bits(stream), LETHALITY[age], count[age * PLACES :]
        incubating = work.asymptomatic[age, hour % 24]
        ill = work.ill[age, hour % ILLNESS[age]]
        admitted = work.in_hospital[age, hour % ILLNESS[age]]
        for place in range(PLACES):
            drawn = keyed_bits(key, place)
            dead = np.floor(lethality * admitted[place] + to_uniform(drawn << np.uint64(32)))
            moved[place] = admitted[place] - dead
            moved[PLACES + place] = dead
            moved[2 * PLACES + place] = np.floor(0.2 * ill[place] + to_uniform(drawn))
        for place in range(PLACES):
            cured, dead, entering = moved[place], moved[PLACES + place], moved[2 * PLACES + place]
            own[H * GROUPS + place] += entering - cured - dead
            own[R * GROUPS + place] += ill[place] - entering + cured
            own[D * GROUPS + place] += dead
            own[I * GROUPS + place] += incubating[place] - ill[place]
        for place in range(PLACES):
            admitted[place], ill[place] = moved[2 * PLACES + place], incubating[place]
        for place in range(PLACES):
            offset = to_uniform(keyed_bits(key, PLACES + place))
            infected = np.floor(own[S * GROUPS + place] * hazard[place] + offset)
            own[S * GROUPS + place] -= infected
            own[A * GROUPS + place] += infected - incubating[place]
            incubating[place] = infected


@helper
def _travel(country: Country, work: Work, stream: Stream, age: int) -> None:
    own, today, present = work.counts[age * PLACES :], work.asymptomatic[age], work.present[age]
    for place in range(PLACES):
        totals = present[place]
        gone = totals[23]
        for cohort in range(INCUBATION - 24):
            totals[cohort] = totals[cohort + 24] - gone
        total = totals[INCUBATION - 25]
        for hour in range(24):
            total += today[hour, place]
            totals[INCUBATION - 24 + hour] = total
        totals[RECOVERED] = total + own[R * GROUPS + place]
        totals[EVERYONE] = totals[RECOVERED] + own[S * GROUPS + place]
    for kind in range(2 * PLACES):
        for route in range(country.starts[kind], country.starts[kind + 1]):
            home = work.arriving[kind % PLACES]
            _send(stream, present[country.targets[route]], home, work.away[age, route])
    _arrive(present, work.arriving)
    for kind in range(2 * PLACES):
        totals = present[kind % PLACES]
        leaving = np.floor(TRAVEL[kind // PLACES, age] * totals[EVERYONE] + uniform(stream))
        for route in range(country.starts[kind], country.starts[kind + 1]):
            taken = np.floor(leaving * country.chances[route] + uniform(stream))
            leaving -= taken
            work.away[age, route] = taken
            _send(stream, totals, work.arriving[country.targets[route]], taken)
    _arrive(present, work.arriving)
    for place in range(PLACES):
        totals, total = present[place], 0.0
        for hour in range(24):
            today[hour, place] = totals[hour] - total
            total = totals[hour]
        own[A * GROUPS + place] = totals[INCUBATION - 1]
        own[R * GROUPS + place] = totals[RECOVERED] - totals[INCUBATION - 1]
        own[S * GROUPS + place] = totals[EVERYONE] - totals[RECOVERED]


@inlined
def _send(stream: Stream, present: Array, arriving: Array, wanted: float) -> None:
    share = min(wanted / present[EVERYONE], 1.0)
    offset = 1e-9 + (1 - 2e-9) * uniform(stream)  # so that float error never changes the total
    if present[INCUBATION - 1] * share + offset >= 1.0:
        _take(present, arriving, share, offset, 0, INCUBATION)
    _take(present, arriving, share, offset, RECOVERED, EVERYONE + 1)


@inlined
def _take(
    present: Array, arriving: Array, share: float, offset: float, first: int, end: int
) -> None:
    for index in range(first, end):
        taken = np.floor(multiply_add(present[index], share, offset))
        present[index] -= taken
        arriving[index] += taken


@inlined
def _arrive(present: Array, arriving: Array) -> None:
    for place in range(PLACES):
        for index in range(WIDTH):
            present[place, index] += arriving[place, index]
            arriving[place, index] = 0.0
