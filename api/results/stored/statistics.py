"""Means and quantiles of any number of runs, in bounded memory.

Runs fill a buffer whose size depends only on the study, so nothing depends on how they were
batched. If all fit, the quantiles are exact. Otherwise full buffers are sorted and merged in
pairs, keeping every other value at twice the weight (Munro and Paterson, 1980).
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Floats

QUANTILES = {
    "q2.5": 0.025,
    "q5": 0.05,
    "q25": 0.25,
    "median": 0.5,
    "q75": 0.75,
    "q95": 0.95,
    "q97.5": 0.975,
}
STATISTICS = ("count", "mean", *QUANTILES)
BUDGET_BYTES = 200_000_000
BUFFERS = 12  # that share the budget. One more is needed each time that the runs double
LEAST_BUFFER = 128  # runs, whatever the budget: fewer would say little of the tails
VALUES_AT_ONCE = 500_000


def buffer_size(cells: int, runs: int) -> int:
    fit = BUDGET_BYTES // (8 * cells)
    return runs if runs <= fit else min(runs, max(LEAST_BUFFER, fit // BUFFERS))


def rank_error(size: int, runs: int) -> float:
    """How far a quantile's rank can be off, as a share of the runs: 0 where it is exact."""
    return max(0, ((runs - 1) // size).bit_length() - 1) / (2 * size)


class RunningStatistics:
    """The statistics of one set. A cell is a column at one time and place, or a summary."""

    def __init__(self, cells: int, runs: int) -> None:
        self.runs = 0
        self._buffer = np.empty((cells, buffer_size(cells, runs)))
        self._held = 0
        self._totals = np.zeros((2, cells))  # the count and the sum of what has left the buffer
        self._merged: dict[int, Floats] = {}  # sorted. A value at level n stands for 2**n runs

    def add(self, values: Floats) -> None:
        """Takes (runs, cells)."""
        size = self._buffer.shape[1]
        while len(values):
            if self._held == size:
                self._merge_buffer()
            part, values = np.split(values, [size - self._held])
            self._buffer[:, self._held : self._held + len(part)] = part.T
            self._held += len(part)
            self.runs += len(part)

    def result(self) -> Floats:
        """As (statistics, cells). Missing values are left out."""
        parts = [(0, self._buffer[:, : self._held]), *self._merged.items()]
        weights = np.concatenate([np.full(part.shape[1], 2**level) for level, part in parts])
        found = np.empty((len(STATISTICS), len(self._buffer)))
        step = max(1, VALUES_AT_ONCE // len(weights))
        with np.errstate(all="ignore"):
            for start in range(0, len(self._buffer), step):
                cells = slice(start, start + step)
                count, total = self._totals[:, cells] + _totals(parts[0][1][cells])
                values = np.hstack([part[cells] for _, part in parts])
                found[:, cells] = [count, total / count, *_quantiles(values, weights)]
        return found

    def state(self) -> list[NDArray[Any]]:
        numbers = np.array([self.runs, *self._merged])
        return [numbers, self._totals, self._buffer[:, : self._held], *self._merged.values()]

    def restore(self, state: list[NDArray[Any]]) -> None:
        numbers, totals, held, *merged = state
        self.runs, *levels = numbers.tolist()
        self._totals, self._held = totals.copy(), held.shape[1]
        self._buffer[:, : self._held] = held
        self._merged = dict(zip(levels, merged, strict=True))

    def _merge_buffer(self) -> None:
        with np.errstate(all="ignore"):
            self._totals += _totals(self._buffer)
        values, level, filled = np.sort(self._buffer), 0, self.runs // self._held
        while level in self._merged:
            values = np.hstack([self._merged.pop(level), values])
            values.sort()
            level += 1
            values = values[:, (filled >> level) % 2 :: 2].copy()  # by turns, so errors cancel
        self._merged[level], self._held = values, 0


def _totals(values: Floats) -> Floats:
    return np.array([np.count_nonzero(values == values, axis=1), np.nansum(values, axis=1)])


def _quantiles(values: Floats, weights: NDArray[Any]) -> list[Floats]:
    """Of each row, interpolated as by `numpy.quantile`."""
    cells, reached = np.arange(len(values)), None
    if weights.max() == 1:
        values = np.sort(values)
        present = np.count_nonzero(values == values, axis=1)
    else:
        order = np.argsort(values)
        values = np.take_along_axis(values, order, axis=1)
        reached = np.cumsum(weights[order], axis=1)
        present = (weights[order] * (values == values)).sum(axis=1)
    found = []
    for share in QUANTILES.values():
        rank = share * np.maximum(present - 1, 0)
        low, high = (
            values[cells, at if reached is None else (reached <= at[:, None]).sum(axis=1)]
            for at in (np.floor(rank).astype(int), np.ceil(rank).astype(int))
        )
        between = np.where(np.isinf(low), low, low + (high - low) * (rank % 1))
        found.append(np.where(low == high, low, between))
    return found
