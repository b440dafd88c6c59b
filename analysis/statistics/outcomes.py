"""The statistics of each set of a sweep, gathered in memory that does not grow with the runs."""

from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import NamedTuple

import numpy as np

from modelc.analysis.statistics.sweep_layout import SweepLayout
from modelc.runtimes.base.program import Floats

CONFIDENCE = 0.95
KEPT_RUNS = 100_000  # for quantiles. Runs are independent, so the first are a fair sample
_BLOCK = 8192  # runs
_SPOOL_BYTES = 4_000_000  # of the reference's runs; more go to a temporary file


class Estimate(NamedTuple):
    """A value, and the ends of its 95% confidence interval."""

    value: Floats
    low: Floats
    high: Floats


class Moments:
    """Counts, means and sums of squared deviations, merged batch by batch. NaN is left out."""

    def __init__(self, sets: int, measures: int) -> None:
        self.count, self._mean, self._squares = np.zeros((3, sets, measures))

    def add(self, index: int, values: Floats) -> None:
        if len(values) == 1 and not self.count[index].any():  # each set of a deterministic sweep
            self.count[index] = present = values[0] == values[0]
            self._mean[index] = np.where(present, values[0], 0)
            return
        with np.errstate(all="ignore"):
            count = np.count_nonzero(~np.isnan(values), axis=0)
            mean = np.nansum(values, axis=0) / np.maximum(count, 1)
            share = count / np.maximum(self.count[index] + count, 1)
            shift = mean - self._mean[index]
            self._squares[index] += np.nansum((values - mean) ** 2, axis=0)
            self._squares[index] += shift**2 * self.count[index] * share
            self._mean[index] += shift * share
        self.count[index] += count

    @property
    def variance_of_mean(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.where(self.count > 1, self._squares / (self.count - 1) / self.count, np.nan)

    def estimate(self) -> Estimate:
        """Student's interval for the mean. One run gives none."""
        from scipy.special import stdtrit

        mean = np.where(self.count > 0, self._mean, np.nan)
        margin = stdtrit(self.count - 1, (1 + CONFIDENCE) / 2) * np.sqrt(self.variance_of_mean)
        with np.errstate(invalid="ignore"):
            return Estimate(mean, mean - margin, mean + margin)


@dataclass(frozen=True)
class Outcomes:
    """Each array is (points, scenarios, measures)."""

    layout: SweepLayout
    measures: tuple[str, ...]
    runs: int
    present: Floats  # the runs that have a value
    mean: Estimate
    noise: Floats  # the variance of that mean
    spread: Estimate  # the median, and the ends of the middle 90% of runs
    difference: Estimate  # from the first scenario, run by run


class OutcomeAccumulator:
    """Takes the runs of each set in turn, as (runs, measures)."""

    def __init__(self, layout: SweepLayout, measures: tuple[str, ...], runs: int) -> None:
        self._layout, self._measures, self._runs = layout, measures, runs
        self._values = Moments(layout.sets, len(measures))
        self._differences = Moments(layout.sets, len(measures))
        self._spread = np.full((3, layout.sets, len(measures)), np.nan)
        self._reference = SpooledTemporaryFile(_SPOOL_BYTES)  # noqa: SIM115 (see `close`)
        self._kept: list[Floats] = []
        self._block, self._waiting = np.empty((_BLOCK, len(measures))), 0
        self.finished = 0  # runs that are counted, over all sets

    def add(self, values: Floats) -> None:
        """Sums are taken over fixed blocks, so that their last bits do not depend on batches."""
        while len(values):
            size = min(len(self._block), self._runs - self.finished % self._runs)
            taken, values = values[: size - self._waiting], values[size - self._waiting :]
            self._block[self._waiting : self._waiting + len(taken)] = taken
            self._waiting += len(taken)
            if self._waiting == size:
                self._count(self._block[:size].copy())
                self._waiting = 0

    def _count(self, values: Floats) -> None:
        index, before = divmod(self.finished, self._runs)
        self._values.add(index, values)
        if len(self._layout.scenarios) > 1:
            self._pair(index, before, values)
        if before < KEPT_RUNS:
            self._kept.append(values[: KEPT_RUNS - before])
        self.finished += len(values)
        if before + len(values) == self._runs:
            self._spread[:, index] = _spread(np.concatenate(self._kept))
            self._kept = []

    def close(self) -> None:
        self._reference.close()

    def outcomes(self) -> Outcomes:
        """Of the points at which every scenario is finished."""
        layout = self._layout.finished(self.finished // self._runs)

        def shaped(array: Floats) -> Floats:
            return array.reshape(-1, len(layout.scenarios), len(self._measures))[: layout.points]

        return Outcomes(
            layout,
            self._measures,
            self._runs,
            shaped(self._values.count),
            Estimate(*map(shaped, self._values.estimate())),
            shaped(self._values.variance_of_mean),
            Estimate(*map(shaped, self._spread)),
            Estimate(*map(shaped, self._differences.estimate())),
        )

    def _pair(self, index: int, before: int, values: Floats) -> None:
        if not before:
            self._reference.seek(0)
        if index % len(self._layout.scenarios) == 0:
            self._reference.write(values.tobytes())
        else:
            reference = np.frombuffer(self._reference.read(values.nbytes)).reshape(values.shape)
            with np.errstate(invalid="ignore"):
                self._differences.add(index, values - reference)


def _spread(values: Floats) -> Floats:
    """As `modelc run` gives them: with fewer than 20 runs, the ends are the extremes."""
    if len(values) == 1:
        return values
    ordered, count = np.sort(values, axis=0), np.count_nonzero(~np.isnan(values), axis=0)
    ranks = np.array([(count - 1) // 2, count // 2, count // 20, count - 1 - count // 20])
    below, above, low, high = np.take_along_axis(ordered, ranks, axis=0)
    return np.array([(below + above) / 2, low, high])
