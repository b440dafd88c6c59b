"""A short account of an ensemble, gathered a batch at a time in bounded memory."""

import numpy as np

from modelc.analysis.display.text import printable, readable, table
from modelc.analysis.statistics.outcomes import KEPT_RUNS
from modelc.analysis.statistics.place_totals import FEW_PLACES, Levels, innermost, over_places
from modelc.runtimes.base.program import Floats, Program, Rows
from modelc.runtimes.engine.driver import by_column

ACROSS = 8  # columns side by side in the table of places

Table = list[list[str]]  # its first row holds the headings


def mean_and_range(values: Floats) -> tuple[str, str]:
    """Of the runs that have a value. The range is that of the middle 90%, given 20 or more."""
    present = np.sort(values[~np.isnan(values)])
    if len(values) == 1 or not len(present):
        return readable(values[0]), ""
    missing = len(values) - len(present)
    return readable(present.mean()), _range(present) + f", {missing:,} missing" * bool(missing)


def _range(ordered: Floats) -> str:
    margin = len(ordered) // 20
    return f"{readable(ordered[margin])} to {readable(ordered[-1 - margin])}"


class RunSummary:
    """Each column's last value and each summary: the mean over all runs, and its spread."""

    def __init__(self, program: Program, times: Floats, levels: Levels | None = None) -> None:
        self._program, self._end = program, float(times[-1])
        self._level, self._places = innermost(levels or {})
        self._listed = 1 < len(self._places) <= FEW_PLACES
        self._size = len(program.columns) + len(program.summaries)
        size = self._size + self._listed * len(program.columns) * len(self._places)
        self._runs = 0
        self._sums = np.zeros(size)
        self._present = np.zeros(size, np.int64)
        self._kept: list[Floats] = []

    def add(self, rows: Rows) -> None:
        columns = self._program.columns
        last = [each[:, -1] for each in by_column(columns, rows).values()]
        values = np.column_stack(
            [*map(over_places, columns, last), rows.summaries, *(last if self._listed else ())]
        )
        with np.errstate(all="ignore"):
            self._sums += np.nansum(values, axis=0)
        self._present += np.count_nonzero(~np.isnan(values), axis=0)
        if self._runs < KEPT_RUNS:
            self._kept.append(values[: KEPT_RUNS - self._runs, : self._size].copy())
        self._runs += len(values)

    def __str__(self) -> str:
        rows = [row for section in self.overall() for row in ([], *section)][1:]
        parts = [table(rows, "<>>><"[: len(rows[0])])]
        parts += (table(each, "<".ljust(len(each[0]), ">")) for each in self.by_place())
        return "\n\n".join([*parts, *self.remarks()])

    def overall(self) -> list[Table]:
        kept = np.concatenate(self._kept)
        spread = "90% of runs" if self._runs >= 20 else "range"
        heads = ["mean", "median", spread, ""] if self._runs > 1 else [""]
        tables = []
        for title, names in self._sections().items():
            rows = [[f"  {printable(x)}", *self._cells(i, kept[:, i])] for i, x in names.items()]
            tables.append([[title, *heads], *rows])
        return tables

    def remarks(self) -> list[str]:
        sampled = f"Medians and ranges are those of the first {KEPT_RUNS:,} runs."
        return [sampled] if self._runs > KEPT_RUNS else []

    def _sections(self) -> dict[str, dict[int, str]]:
        program, places = self._program, len(self._places)
        sections: dict[str, dict[int, str]] = {}
        for index, column in enumerate(program.columns):
            title = f"At {program.unit} {readable(self._end)}"
            if places > 1:
                title += f", {'total' if column.adds else 'average'} of {places:,} places"
            elif places:
                title += printable(f", {self._level} {self._places[0]}")
            sections.setdefault(title, {})[index] = column.name
        if program.summaries:
            sections["Summaries"] = dict(enumerate(program.summaries, len(program.columns)))
        return sections

    def by_place(self) -> list[Table]:
        if not self._listed:
            return []
        with np.errstate(all="ignore"):
            means = (self._sums / self._present)[self._size :].reshape(-1, len(self._places))
        title = f"By {self._level}" + ", mean of the runs" * (self._runs > 1)
        labels = [printable(title), *(f"  {printable(place)}" for place in self._places)]
        columns = [
            [printable(column.name), *map(readable, values)]
            for column, values in zip(self._program.columns, means, strict=True)
        ]
        groups = (columns[start : start + ACROSS] for start in range(0, len(columns), ACROSS))
        return [[*map(list, zip(labels, *each, strict=True))] for each in groups]

    def _cells(self, index: int, sample: Floats) -> list[str]:
        if self._runs == 1:
            return [readable(sample[0])]
        present, sample = int(self._present[index]), np.sort(sample[~np.isnan(sample)])
        missing = f"missing in {self._runs - present:,} of the runs" * (present < self._runs)
        if not len(sample):
            return ["-", "-", "-", missing]
        median = (float(sample[(len(sample) - 1) // 2]) + float(sample[len(sample) // 2])) / 2
        return [readable(self._sums[index] / present), readable(median), _range(sample), missing]
