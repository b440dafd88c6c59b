"""The library's seir_ages by binomial steps.

Each new case draws the step of its onset, which also settles that of its end, so no cohort is
visited in between. Deaths and birthdays are rare, and are found by counting down to the next.
"""

import math

import numpy as np
from scipy import stats

from benchmarks.kernels.draws import Array, Stay, exponential, invert, odds_of, steps_of, tabulate
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.samplers import binomial
from modelc.runtimes.numerics.streams import STREAM, Stream, seed_stream, uniform

COLUMNS = ("S", "E", "I", "R", "V", "D", "child", "adult", "infectious_children")
DAYS, DAILY = 182, 4  # steps in a day
BETA = 0.4
ILLNESS, LONGEST, VACCINATION = 7 * DAILY, 64 * DAILY, 45 * DAILY  # in steps
CHILDHOOD = 18 * 365.25 * DAILY
CHILDREN, ADULTS, FIRST_CASES = 2495, 7485, 20
SUSCEPTIBILITY = (0.5, 1.0)
CASES_TO_A_DEATH = (-1 / math.log1p(-0.001), -1 / math.log1p(-0.02))
INCUBATION = tabulate(stats.gamma(3, scale=5 / 3 * DAILY).cdf, LONGEST)
CHILD, ADULT = 0, 1
SUSCEPTIBLE, EXPOSED, ILL, RECOVERED, SPARED = range(5)  # SPARED: the cases before the next death


def simulate(runs: int, seed: int) -> dict[str, Array]:
    """Each column, as (run, day)."""
    rows = np.empty((runs, DAYS + 1, len(COLUMNS)))
    onsets = np.empty((2, ILLNESS + DAYS * DAILY + LONGEST + 1), np.int32)
    ages, streams = np.empty((2, 5), np.int64), np.zeros(1, STREAM)
    for run in range(runs):
        onsets.fill(0)
        ages[:] = (CHILDREN, 0, 0, 0, 0), (ADULTS, FIRST_CASES, 0, 0, 0)
        _run(rows[run], ages, onsets, INCUBATION, streams, seed, run)
    return dict(zip(COLUMNS, np.moveaxis(rows, 2, 0), strict=True))


@inlined
def _grow_up(ages: Array, onsets: Array, step: int, child: int) -> None:
    """Children are numbered through S, then R, then the cases by their onsets."""
    state = SUSCEPTIBLE if child < ages[CHILD, SUSCEPTIBLE] else RECOVERED
    child -= ages[CHILD, SUSCEPTIBLE] + ages[CHILD, RECOVERED]
    if child >= 0:
        end = step
        while child >= 0:
            end += 1
            child -= onsets[CHILD, end]
        onsets[CHILD, end] -= 1
        onsets[ADULT, end] += 1
        state = ILL if end <= step + ILLNESS else EXPOSED
    ages[CHILD, state] -= 1
    ages[ADULT, state] += 1


@inlined
def _infections(stream: Stream, exposed: float, hazard: float) -> int:
    u = uniform(stream)
    if u < 1.0 - hazard * exposed:  # the mass at 0 is at least this
        return 0
    return int(invert(u, exposed, math.exp(-hazard * exposed), odds_of(hazard)))


@helper
def _run(
    rows: Array, ages: Array, onsets: Array, incubation: Stay, streams: Array, seed: int, run: int
) -> None:
    """`onsets[age, step]` counts those whose illness ends in that step, ILLNESS after its onset."""
    stream = streams[0]
    seed_stream(stream, np.uint64(seed), run)
    for _ in range(FIRST_CASES):
        onsets[ADULT, ILLNESS + steps_of(stream, incubation)] += 1
    for age in range(2):
        ages[age, SPARED] = int(CASES_TO_A_DEATH[age] * exponential(stream))
    everyone, children, dead, vaccinated = CHILDREN + ADULTS + FIRST_CASES, CHILDREN, 0, 0
    birthday = int(CHILDHOOD * exponential(stream))  # the child-steps before the next
    for step in range(DAYS * DAILY + 1):
        force = BETA / DAILY * (ages[CHILD, ILL] + ages[ADULT, ILL]) / (everyone - dead)
        for age in range(2):
            group, due = ages[age], onsets[age]
            infected = _infections(stream, group[SUSCEPTIBLE], SUSCEPTIBILITY[age] * force)
            for _ in range(infected):
                due[step + ILLNESS + steps_of(stream, incubation)] += 1
            begun, ended = due[step + ILLNESS], due[step]
            group[SUSCEPTIBLE] -= infected
            group[EXPOSED] += infected - begun
            group[ILL] += begun - ended
            group[RECOVERED] += ended
            group[SPARED] -= ended
            while group[SPARED] < 0:
                group[SPARED] += 1 + int(CASES_TO_A_DEATH[age] * exponential(stream))
                group[RECOVERED] -= 1
                dead += 1
                children -= age == CHILD
        if step:
            while birthday < children:
                _grow_up(ages, onsets, step, birthday)
                children -= 1
                birthday += int(CHILDHOOD * exponential(stream))
            birthday -= children
        if step == VACCINATION:
            vaccinated = int(binomial(stream, ages[ADULT, SUSCEPTIBLE], 0.3))
            ages[ADULT, SUSCEPTIBLE] -= vaccinated
        if step % DAILY == 0:
            row = rows[step // DAILY]
            for state in range(4):
                row[state] = ages[CHILD, state] + ages[ADULT, state]
            row[4], row[5], row[6] = vaccinated, dead, children
            row[7], row[8] = everyone - dead - children, ages[CHILD, ILL]
