"""Whether two sides agree and, if they do not, where and by how much."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics import significance
from modelc.analysis.statistics.sample import Sample, align
from modelc.runtimes.base.program import Floats

FALSE_ALARMS = 0.01  # the most that is promised, for all the pairs of a comparison together
LEVEL = FALSE_ALARMS / 2  # what the tests aim at, which leaves a margin
TOLERANCE = 1e-3  # between deterministic sides, as a share of each state's peak
MOST_TIMES = 128  # that a statistical test looks at
_RARE_JUMP = 5  # individuals by which a count may jump in runs too rare to have been seen

Kind = Literal["mean", "spread"]


@dataclass(frozen=True)
class Discrepancy:
    """The widest gap among those that count."""

    kind: Kind
    state: str
    time: float
    a: float  # the mean or, for spread, the standard deviation
    b: float
    error: float  # the standard error of a - b
    first: float  # the first and last times at which any state differs
    last: float
    states: tuple[str, ...]  # all that differ


@dataclass(frozen=True)
class DifferenceCurves:
    """A statistic of one side minus the other's, as (series, times), free of the scale."""

    names: tuple[str, ...]
    time: Floats
    values: Floats
    errors: Floats

    @property
    def size(self) -> float:
        """The time average of all that stands out from the noise."""
        excess = np.maximum(np.abs(self.values) - self.errors, 0)
        return _time_average(self.time, excess.sum(axis=0))

    def at(self, name: str, time: float) -> tuple[float, float]:
        cell = self.names.index(name), np.abs(self.time - time).argmin()
        return float(self.values[cell]), float(self.errors[cell])


@dataclass(frozen=True)
class Verdict:
    similarity: float
    difference: Discrepancy | None
    curves: dict[Kind, DifferenceCurves]

    @property
    def margin(self) -> float:
        """About the widest gap in a mean that could have passed for sampling error."""
        return 4 * float(self.curves["mean"].errors.max())


def judge(
    a: Sample, b: Sample, level: float = LEVEL, tolerance: float = TOLERANCE, seed: int = 0
) -> Verdict:
    """A deterministic side is held against the other's mean alone, since it has no spread."""
    a, b = align(a, b)
    names, time = tuple(a.series), a.time
    (mean_a, sd_a, sd_error_a), (mean_b, sd_b, sd_error_b) = _moments(a), _moments(b)
    shown: dict[Kind, tuple[Floats, Floats, Floats]] = {
        "mean": (mean_a, mean_b, np.hypot(sd_a / a.runs**0.5, sd_b / b.runs**0.5)),
        "spread": (sd_a, sd_b, np.hypot(sd_error_a, sd_error_b)),
    }
    scales = {"mean": 1.0, "spread": max(sd_a.max(), sd_b.max()) or 1.0}
    curves = {
        kind: DifferenceCurves(names, time, (x - y) / scales[kind], error / scales[kind])
        for kind, (x, y, error) in shown.items()
    }

    kind: Kind = "mean"
    peaks = np.maximum(mean_a, mean_b).max(axis=1, keepdims=True)
    solver_noise = 1e-9 * peaks.max()  # what a solver leaves in an empty state
    if a.deterministic and b.deterministic:
        differs = np.abs(mean_a - mean_b) > tolerance * peaks + solver_noise
    else:
        rows = _rows_to_test((mean_a * a.runs + mean_b * b.runs) / (a.runs + b.runs))
        differs = np.zeros(mean_a.shape, bool)
        if a.deterministic or b.deterministic:
            fixed, drawn = (a, b) if a.deterministic else (b, a)
            found = _test_against_curve(drawn, fixed, rows, level)
        else:
            kind, found = _test_between_runs(_cells(a, rows), _cells(b, rows), level, seed)
        differs[:, rows] = found.reshape(len(names), -1)

    difference = None
    if differs.any():
        x, y, error = shown[kind]
        series, row = cell = np.unravel_index((np.abs(x - y) * differs).argmax(), differs.shape)
        when = time[differs.any(axis=0)]
        figures = map(float, (time[row], x[cell], y[cell], error[cell], when[0], when[-1]))
        at, of_a, of_b, standard_error, first, last = figures
        states = tuple(name for name, each in zip(names, differs, strict=True) if each.any())
        difference = Discrepancy(
            kind, names[series], at, of_a, of_b, standard_error, first, last, states
        )
    return Verdict(similarity(a, b), difference, curves)


def similarity(a: Sample, b: Sample) -> float:
    """1 for identical results, and 0 for disjoint ones.

    It is 1 minus the time average of the total-variation distance between the two mean
    distributions over states. With several machines, it is the mean of their indices.
    """
    a, b = align(a, b)
    indices = []
    for states in a.machines:
        distance = np.abs(_shares(a, states) - _shares(b, states)).sum(axis=0) / 2
        indices.append(np.clip(1 - _time_average(a.time, distance), 0, 1))
    return float(np.mean(indices))


def _time_average(time: Floats, values: Floats) -> float:
    """By the trapezoid rule, since the rows need not be evenly spaced."""
    if len(time) == 1:
        return float(values[0])
    return float(np.trapezoid(values, time) / (time[-1] - time[0]))


def _shares(sample: Sample, states: tuple[str, ...]) -> Floats:
    """An empty population is a state of its own: like another, and disjoint from any people."""
    counts = np.array([sample.counts[name].mean(axis=0) for name in states])
    total = counts.sum(axis=0)
    return np.vstack([counts / np.where(total > 0, total, 1), total <= 0])


def _moments(sample: Sample) -> Floats:
    """The mean, the standard deviation and the latter's standard error, each (series, times)."""
    found = []
    for values in sample.series.values():
        mean = values.mean(axis=0)
        squares = np.square(values - mean)
        sd = np.sqrt(squares.sum(axis=0) / max(sample.runs - 1, 1))
        found.append((mean, sd, squares.std(axis=0) / (2 * sample.runs**0.5 * (sd + (sd == 0)))))
    return np.array(found).swapaxes(0, 1)


def _rows_to_test(means: Floats) -> NDArray[np.intp]:
    """Half of them evenly spaced, and half where the counts move.

    The means are of both sides together, so the choice does not bias a permutation test.
    """
    count = means.shape[1]
    if count <= MOST_TIMES:
        return np.arange(count)
    moves = np.abs(np.diff(means, prepend=means[:, :1])) / (means.max(axis=1)[:, None] + 1e-300)
    path, marks = np.cumsum(moves.sum(axis=0)), np.linspace(0, 1, MOST_TIMES // 2)
    return np.union1d(np.searchsorted(path, marks * path[-1]), (marks * (count - 1)).astype(int))


def _cells(sample: Sample, rows: NDArray[np.intp]) -> Floats:
    return np.hstack([values[:, rows] for values in sample.series.values()], dtype=np.float64)


def _test_against_curve(
    drawn: Sample, fixed: Sample, rows: NDArray[np.intp], level: float
) -> NDArray[np.bool_]:
    runs, target = _cells(drawn, rows), _cells(fixed, rows)[0]
    widest = np.ptp(runs, axis=0).reshape(-1, len(rows)).max(axis=1)
    one = 1.0 if np.array_equal(runs, np.rint(runs)) else 1e-3 * (runs.max() or 1.0)
    reach = np.repeat(widest + _RARE_JUMP * one, len(rows))
    return significance.betting_test(runs, np.maximum(target, 0), reach, level)


def _test_between_runs(a: Floats, b: Floats, level: float, seed: int) -> tuple[Kind, NDArray[Any]]:
    pooled = np.vstack([a, b])
    cells = np.hstack([pooled, np.abs(pooled - pooled.mean(axis=0))])
    found, scores = significance.permutation_test(cells, len(a), level, np.random.default_rng(seed))
    (in_mean, in_spread), (of_mean, of_spread) = found.reshape(2, -1), scores.reshape(2, -1)
    # A shift of the mean also moves runs away from the pooled centre.
    wider = np.abs(a.std(axis=0) - b.std(axis=0)) > np.abs(a.mean(axis=0) - b.mean(axis=0))
    if (in_spread & wider).any() and of_spread[wider].max() > of_mean.max():
        return "spread", in_spread & wider
    return ("mean", in_mean) if in_mean.any() else ("spread", in_spread)
