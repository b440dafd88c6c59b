"""Reads a table of results, such as another program's CSV, as one side of a comparison."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.place_totals import FEW_PLACES
from modelc.analysis.statistics.sample import Sample
from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Floats
from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.tables.cells import is_number, read_numbers
from modelc.spec.tables.table import read_table

_RUN = ("run", "simu_id", "replicate")
_TIME = ("time", "day", "t", "step")
_PLACE = ("population_id",)
_EMULSION = ("level", "agent_id")


class ResultsTable:
    """A table with a row for each run, time and place, and a column for each state."""

    def __init__(self, path: Path, report: Report) -> None:
        self._name, self._report = path.name, report
        at = Position(str(path), 1)
        self._table = read_table(path, at, report, limits.LONG_TABLE_MB, (*_RUN, *_TIME))

    def quantities(self) -> list[str]:
        """The columns that could be states."""
        table = self._table
        keys = {table.find(name) for name in (*_RUN, *_PLACE, *_EMULSION)} | {self._first(_TIME)}
        columns = (index for index in range(len(table.header)) if index not in keys)
        return [str(table.header[i]) for i in columns if is_number(table.cell(0, i))]

    def sample(
        self,
        machines: Sequence[Sequence[str]],
        removed: Sequence[str],
        levels: Sequence[str],
        step: float,
    ) -> Sample:
        """Read those of these states that it has. `step` is the length of a `step`, if any."""
        table, header = self._table, self._table.header[0].at
        wanted = [*(name for each in machines for name in each), *removed]
        columns = {name: index for name in wanted if (index := table.find(name)) is not None}
        if not columns.keys() - set(removed):
            hint = f"name its columns after the states: {', '.join(wanted)}"
            raise mistake("E731", f"`{self._name}` has no column for any state", header, hint)
        if missing := [name for name in wanted if name not in columns]:
            message = f"`{self._name}` has no column for {', '.join(missing)}"
            self._report.warn("W731", message, header, "its pairs are judged on the other states")
        clock = self._first([name for name in _TIME if name not in wanted])
        if clock is None or clock in columns.values():
            hint = "call it `time`, or `step` for a number of steps"
            raise mistake("E731", f"`{self._name}` has no column of times", header, hint)

        moments = self._numbers(clock)
        if table.header[clock].lower() == "step" and step != 1:
            moments *= step
            message = f"a step of `{self._name}` is taken to last {step:g}, as in the spec's runs"
            self._report.warn("W731", message, table.header[clock].at, "--step changes both")
        values = {name: self._numbers(index) for name, index in columns.items()}
        self._report.raise_errors()
        time, row = np.unique(moments, return_inverse=True)
        _, run = self._labels(self._first(_RUN))
        places, place = self._labels(self._first((*reversed(levels), *_PLACE)))
        source = self._arrange(run, row, place, time)

        counts = {name: each[source] for name, each in values.items()}
        whole = all(np.array_equal(each, np.rint(each)) for each in values.values())
        named = 1 < len(places) <= FEW_PLACES and self._first(_PLACE) is None
        return Sample(
            time,
            {name: each.sum(axis=2) for name, each in counts.items()},
            tuple(tuple(name for name in each if name in counts) for each in machines),
            deterministic=len(source) == 1 and not whole,
            by_place={
                f"{name} in {label}": each[:, :, index]
                for name, each in counts.items()
                for index, label in enumerate(places if named else ())
            },
            partial=True,
        )

    def _arrange(
        self, run: NDArray[np.int64], row: NDArray[np.intp], place: NDArray[np.int64], time: Floats
    ) -> NDArray[np.intp]:
        """The table's row for each (run, time, place). A run that stops keeps its last counts."""
        shape = (int(run.max()) + 1, len(time), int(place.max()) + 1)
        cells = np.ravel_multi_index((run, row, place), shape)
        _, firsts = np.unique(cells, return_index=True)
        if len(firsts) < len(cells):
            again = np.setdiff1d(np.arange(len(cells)), firsts)[0]
            hint = (
                "tell runs apart by a column `run`, and places by one named after the spec's level"
            )
            message = f"this is a second row for time {time[row[again]]:g}"
            raise mistake("E731", message, self._table.cell(again, 0).at, hint)
        last = np.zeros((shape[0], 1, shape[2]), np.intp)
        np.maximum.at(last.reshape(-1), run * shape[2] + place, row)
        if (gapped := (last + 1).sum(axis=(1, 2)) != np.bincount(run)).any():
            hint = "give every run and place the same times; a run may stop early"
            at = self._table.cell(np.flatnonzero(gapped[run])[0], 0).at
            raise mistake("E731", "this run lacks rows that others have", at, hint)
        source = np.zeros(shape, np.intp)
        source[run, row, place] = np.arange(len(cells))
        return np.take_along_axis(source, np.minimum(np.arange(len(time))[:, None], last), axis=1)

    def _first(self, names: Sequence[str]) -> int | None:
        return next((i for name in names if (i := self._table.find(name)) is not None), None)

    def _labels(self, column: int | None) -> tuple[list[str], NDArray[np.int64]]:
        if column is None:
            return [], np.zeros(len(self._table.lines), np.int64)
        labels, codes = self._table.distinct(column)
        return list(map(str, labels)), codes

    def _numbers(self, column: int) -> Floats:
        cells, codes = self._table.distinct(column)
        found = Report()
        numbers = np.array(read_numbers(cells, self._table, None, found))
        self._report.diagnostics += found.diagnostics[:3]  # a column of words has one a row
        if numbers.min() < -1e-6 * max(numbers.max(), 1):  # a solver may stray just below 0
            cell = cells[numbers.argmin()]
            hint = "counts and times are 0 or more"
            self._report.error("E731", f"`{cell}` is negative", cell.at, hint)
        return numbers[codes]
