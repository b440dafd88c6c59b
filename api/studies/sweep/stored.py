"""Reads the arrays of a sweep from a file of results."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.measures import Measures
from modelc.analysis.statistics.outcomes import Estimate, Outcomes
from modelc.analysis.statistics.sweep_layout import SweepLayout
from modelc.results.stored.results_file import ResultsFile
from modelc.runtimes.base.program import Floats
from modelc.runtimes.engine import driver


class StoredSweep:
    """Covers only the points of the design at which every scenario was finished."""

    def __init__(self, contents: ResultsFile, measures: Sequence[str]) -> None:
        self._contents, self.header = contents, contents.header
        header, program = self.header, contents.header.program
        assert header.sweep is not None
        whole = SweepLayout.from_record(header.sweep, header.sets.values, len(header.sets))
        self.layout = whole.finished(header.finished // header.runs)
        self._measures = Measures(measures, program.summaries, program.columns)
        lost = () if header.keep == "rows" else self._measures.from_rows
        self.measures = tuple(name for name in self._measures.names if name not in lost)

    @cached_property
    def summaries(self) -> dict[str, Floats]:
        """Each as (sets, runs) or, where only those were kept, as (sets, statistics)."""
        header, sets = self.header, self.layout.sets
        values = self._contents.summaries[: sets * header.per_set]
        found = {
            name: each.reshape(sets, header.per_set)
            for name, each in zip(header.program.summaries, values.T, strict=True)
        }
        if set(self.measures) - set(found):
            more = np.empty((len(self.measures), sets, header.runs))
            for index in range(sets):
                summaries = {name: each[index] for name, each in found.items()}
                more[:, index] = self._measures.of(summaries, self._rows(index), header.times).T
            found |= dict(zip(self.measures, more, strict=True))
        return found

    def column(self, name: str) -> NDArray[Any]:
        """As (sets, runs or statistics, times), and by place with levels."""
        header, sets = self.header, self.layout.sets
        shape = (header.per_set, len(header.times), header.places)
        driver.check_size(sets * header.per_set, 8 * shape[1] * shape[2])
        found = np.empty((sets, *shape), self._rows(0)[name].dtype)
        for index in range(sets):
            found[index] = self._rows(index)[name]
        return found if header.levels else found[..., 0]

    def outcomes(self, measures: Sequence[str]) -> Outcomes:
        """The outcomes of a file that kept only statistics, and so gives no intervals."""
        layout = self.layout
        values = np.stack([self.summaries[name] for name in measures], axis=-1)
        shape = (layout.points, len(layout.scenarios), len(measures))
        count, mean, *spread = (
            values[:, self.header.statistics.index(name)].reshape(shape)
            for name in ("count", "mean", "median", "q5", "q95")
        )
        none, runs = np.full(shape, np.nan), self.header.runs
        paired = (count == runs) & (count[:, :1] == runs)
        difference = Estimate(np.where(paired, mean - mean[:, :1], np.nan), none, none)
        difference.value[:, 0] = np.nan
        means = Estimate(mean, none, none)
        return Outcomes(
            layout, tuple(measures), runs, count, means, none, Estimate(*spread), difference
        )

    def _rows(self, index: int) -> dict[str, NDArray[Any]]:
        return driver.by_column(self.header.columns, self._contents.rows(index))
