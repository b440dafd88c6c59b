"""The counts that one side of a comparison gives, and how two sides are lined up."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Floats


@dataclass(frozen=True)
class Sample:
    time: Floats
    counts: Mapping[str, NDArray[Any]]  # each state over all places, as (runs, times)
    machines: tuple[tuple[str, ...], ...]  # the living states of each
    deterministic: bool
    infected: tuple[str, ...] = ()  # the states that make a case
    by_place: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # "I in north"
    partial: bool = False  # a state that it lacks is unknown, and not empty

    @property
    def runs(self) -> int:
        return len(next(iter(self.counts.values())))

    @property
    def series(self) -> dict[str, NDArray[Any]]:
        return {**self.counts, **self.by_place}

    def of_runs(self, kept: NDArray[np.bool_]) -> "Sample":
        return replace(
            self,
            counts={name: values[kept] for name, values in self.counts.items()},
            by_place={name: values[kept] for name, values in self.by_place.items()},
        )


def shared_rows(a: Floats, b: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The rows of each at the times that both have, to within float error."""
    slack = 1e-9 * max(abs(a[-1]), abs(b[-1]))
    match = np.minimum(np.searchsorted(b, a - slack), len(b) - 1)
    found = np.flatnonzero(np.abs(b[match] - a) <= slack)
    return found, match[found]


def align(a: Sample, b: Sample) -> tuple[Sample, Sample]:
    """Both with the same times, states and places. A state that a model lacks holds nobody."""
    states = [
        name
        for name in {**a.counts, **b.counts}
        if all(name in each.counts or not each.partial for each in (a, b))
    ]
    places = [name for name in a.by_place if name in b.by_place]
    groups = ([name for name in each if name in states] for each in (*a.machines, *b.machines))
    machines = _merged(groups)
    infected = tuple(name for name in states if name in (*a.infected, *b.infected))

    def cut(sample: Sample, rows: NDArray[np.intp]) -> Sample:
        kept = slice(None) if len(rows) == len(sample.time) else rows  # spares a copy
        nobody = np.broadcast_to(0, (sample.runs, len(sample.time)))
        return Sample(
            sample.time[kept],
            {name: sample.counts.get(name, nobody)[:, kept] for name in states},
            machines,
            sample.deterministic,
            infected,
            {name: sample.by_place[name][:, kept] for name in places},
        )

    rows = shared_rows(a.time, b.time)
    return cut(a, rows[0]), cut(b, rows[1])


def died_out_early(sample: Sample) -> NDArray[np.bool_]:
    """The runs that end with no case, and never had a tenth of the cases of the highest peak."""
    if sample.deterministic or not sample.infected:
        return np.zeros(sample.runs, bool)
    cases = np.sum([sample.counts[name] for name in sample.infected], axis=0)
    peaks = cases.max(axis=1)
    return np.asarray((cases[:, -1] == 0) & (peaks < peaks.max() / 10))


def _merged(groups: Iterable[list[str]]) -> tuple[tuple[str, ...], ...]:
    """Two specs may name a machine differently, so machines that share a state are one."""
    merged: list[list[str]] = []
    for group in filter(None, groups):
        joined = [name for each in merged if set(each) & set(group) for name in each]
        merged = [each for each in merged if not set(each) & set(group)]
        merged.append(list(dict.fromkeys(joined + group)))
    return tuple(map(tuple, merged))
