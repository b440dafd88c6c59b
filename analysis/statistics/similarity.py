"""The similarity index: 1 for identical results, and 0 for disjoint ones.

It is 1 minus the time average of the total-variation distance between the two mean distributions
over states. With several machines, it is the mean of their indices.
"""

import numpy as np

from modelc.analysis.statistics.sample import Sample, align
from modelc.runtimes.base.program import Floats


def similarity(a: Sample, b: Sample) -> float:
    a, b = align(a, b)
    indices = [index(a.time, _means(a, states), _means(b, states)) for states in a.machines]
    return float(np.mean(indices))


def index(time: Floats, a: Floats, b: Floats) -> float:
    """From the mean counts in one machine's states, each as (states, times)."""
    distance = np.abs(_shares(a) - _shares(b)).sum(axis=0) / 2
    return float(np.clip(1 - time_average(time, distance), 0, 1))


def time_average(time: Floats, values: Floats) -> float:
    """By the trapezoid rule, since the rows need not be evenly spaced."""
    if len(time) == 1:
        return float(values[0])
    return float(np.trapezoid(values, time) / (time[-1] - time[0]))


def _means(sample: Sample, states: tuple[str, ...]) -> Floats:
    return np.array([sample.counts[name].mean(axis=0) for name in states])


def _shares(counts: Floats) -> Floats:
    """An empty population is a state of its own: like another, and disjoint from any people."""
    total = counts.sum(axis=0)
    return np.vstack([counts / np.where(total > 0, total, 1), total <= 0])
