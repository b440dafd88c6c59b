"""Exact laws of small Markov chains. A law maps each state to its probability."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import linalg, stats

FALSE_ALARM = 1e-5


def then(law, change):
    """The law after `change`, which gives the pairs (state, probability) that follow a state."""
    found = Counter()
    for state, p in law.items():
        for following, q in change(state):
            if q:
                found[following] += p * q
    return found


def seen_as(law, view):
    return then(law, lambda state: [(view(state), 1)])


def put(items, index, value):
    return (*items[:index], value, *items[index + 1 :])


def compete(state, rates, step=1):
    """One individual's step, given the rate to each other state."""
    total = sum(rates.values())
    leaves = -math.expm1(-total * step)
    return [(state, 1 - leaves), *((to, leaves * x / total) for to, x in rates.items() if x)]


def independently(choices):
    for picked in itertools.product(*choices):
        yield tuple(value for value, _ in picked), math.prod(p for _, p in picked)


def master_equation(first, jumps, time):
    """The law at `time`. `jumps` gives the pairs (state, rate) that follow a state."""
    states = [first]
    for state in states:
        states += {to: None for to, rate in jumps(state) if rate and to not in states}
    generator = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for to, rate in jumps(state):
            if rate:
                generator[row, states.index(to)] += rate
                generator[row, row] -= rate
    return dict(zip(states, linalg.expm(generator * time)[0], strict=True))


def fit(law, *columns):
    """The p-value of the columns' joint values, which is 0 if any of them cannot happen."""
    seen = Counter(zip(*(column.tolist() for column in columns), strict=True))
    if any(not law.get(value, 0) > 0 for value in seen):
        return 0.0
    expected = np.array(list(law.values())) * seen.total()
    counts = np.array([seen[value] for value in law])
    # The rarest are pooled, until they are common enough for the chi-square law.
    order = np.argsort(expected)
    rare = max(np.sum(expected < 20), np.searchsorted(np.cumsum(expected[order]), 20) + 1)
    pooled = [[x[order[:rare]].sum(), *x[order[rare:]]] for x in (counts, expected)]
    return stats.chisquare(*pooled).pvalue
