"""Makes rows smaller, for the network or the disk."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.measures import Measures
from modelc.analysis.statistics.place_totals import FEW_PLACES, over_places
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base.program import Rows
from modelc.runtimes.engine.driver import by_column


def reduced(rows: Rows, simulation: Simulation, measures: Sequence[str]) -> Rows:
    """Only the summaries, followed by these measures, and the last row that a command prints.

    Many places become one, whose counts are floats, since they may be means.
    """
    program, summaries = simulation.program, rows.summaries
    if measures:
        named = dict(zip(program.summaries, summaries.T, strict=True))
        chosen = Measures(measures, program.summaries, program.columns)
        found = chosen.of(named, by_column(program.columns, rows), simulation.job.times)
        summaries = np.hstack([summaries, found])
    last = Rows(rows.counts[:, -1:].copy(), rows.values[:, -1:].copy(), summaries, rows.traces)
    if simulation.job.places <= FEW_PLACES:
        return last
    room: list[Any] = [np.empty((len(each), 1, 1, each.shape[3])) for each in last[:2]]
    totals = last._replace(counts=room[0], values=room[1])
    given, wanted = by_column(program.columns, last), by_column(program.columns, totals)
    for column in program.columns:
        wanted[column.name][..., 0] = over_places(column, given[column.name])
    return totals


def narrow(counts: NDArray[Any]) -> NDArray[Any]:
    """Convert whole counts to the smallest type that holds them, unless one is negative."""
    if counts.dtype != np.int64:
        return counts
    bits = int(np.bitwise_or.reduce(counts, axis=None))
    return counts if bits < 0 else counts.astype(np.min_scalar_type(bits))


def widen(counts: NDArray[Any]) -> NDArray[Any]:
    """Undo `narrow`, in a copy."""
    return counts.astype(float if counts.dtype.kind == "f" else np.int64)
