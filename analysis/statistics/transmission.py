"""Who infected whom in one run: generation intervals and offspring counts."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Floats, Integers

SUMMARIES = ("generation_interval", "first_offspring", "most_offspring")


class Cases(NamedTuple):
    """One entry for each infection, in order. Someone who is infected twice has two."""

    time: Floats
    parent: Integers  # the entry of the source's own infection, or -1

    @property
    def intervals(self) -> Floats:
        """From a source's infection to each of its transmissions."""
        owed = self.parent >= 0
        return self.time[owed] - self.time[self.parent[owed]]

    @property
    def offspring(self) -> Integers:
        return np.bincount(self.parent[self.parent >= 0], minlength=len(self.time))

    def summaries(self) -> tuple[float, float, float]:
        """In the order of `SUMMARIES`."""
        offspring = self.offspring
        first = offspring[(self.time == 0) & (self.parent < 0)]
        most = float(offspring.max()) if len(offspring) else math.nan
        return _mean(self.intervals), _mean(first), most


def find_cases(events: NDArray[np.void], infected: Sequence[Sequence[int]]) -> Cases:
    """`infected` holds, for each machine, the states in which an individual is a case."""
    machine = events["machine"]
    # The last column stands for -1, which is no state.
    width = 2 + max(events["before"].max(initial=0), events["after"].max(initial=0))
    ill = np.array([np.isin(np.arange(width), states) for states in infected])
    ill[:, -1] = False
    fresh = ~ill[machine, events["before"]] | (events["source"] >= 0)
    cases = events[ill[machine, events["after"]] & fresh]

    # Sorted by individual and machine, then by order, a source's latest infection comes just
    # before where this one would stand among the source's.
    count, order = len(cases), np.arange(len(cases))
    own, source = (
        cases[field].astype(np.int64) * len(infected) + cases["machine"]
        for field in ("individual", "source")
    )
    keys = own * count + order
    ranked = np.argsort(keys)
    latest = ranked[np.searchsorted(keys[ranked], source * count + order) - 1]
    found = (own[latest] == source) & (latest < order)
    return Cases(cases["time"].copy(), np.where(found, latest, -1))


def _mean(values: Floats | Integers) -> float:
    return float(values.mean()) if len(values) else math.nan
