"""A short account of an ensemble, gathered a batch at a time in bounded memory."""

import numpy as np

from modelc.analysis.places import FEW_PLACES, Levels, innermost, overall
from modelc.analysis.text import printable, readable, table
from modelc.runtimes.driver import by_column
from modelc.runtimes.program import Floats, Program, Rows

KEPT_RUNS = 100_000  # for quantiles. Runs are independent, so the first are a fair sample
ACROSS = 8  # columns side by side in the table of places


class Digest:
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
            [*map(overall, columns, last), rows.summaries, *(last if self._listed else ())]
        )
        with np.errstate(all="ignore"):
            self._sums += np.nansum(values, axis=0)
        self._present += np.count_nonzero(~np.isnan(values), axis=0)
        if self._runs < KEPT_RUNS:
            self._kept.append(values[: KEPT_RUNS - self._runs, : self._size].copy())
        self._runs += len(values)

    def __str__(self) -> str:
        kept = np.concatenate(self._kept)
        spread = "90% of runs" if self._runs >= 20 else "range"
        heads = ["mean", "median", spread, ""] if self._runs > 1 else [""]
        rows: list[list[str]] = []
        for title, names in self._sections().items():
            rows += [[], [title, *heads]]
            for index, name in names.items():
                rows.append([f"  {printable(name)}", *self._cells(index, kept[:, index])])
        parts = [table(rows[1:], "<>>><"[: len(heads) + 1])]
        if self._listed:
            parts += self._by_place()
        if self._runs > KEPT_RUNS:
            parts.append(f"Medians and ranges are those of the first {KEPT_RUNS:,} runs.")
        return "\n\n".join(parts)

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

    def _by_place(self) -> list[str]:
        with np.errstate(all="ignore"):
            means = (self._sums / self._present)[self._size :].reshape(-1, len(self._places))
        title = f"By {self._level}" + ", mean of the runs" * (self._runs > 1)
        labels = [printable(title), *(f"  {printable(place)}" for place in self._places)]
        columns = [
            [printable(column.name), *map(readable, values)]
            for column, values in zip(self._program.columns, means, strict=True)
        ]
        groups = (columns[start : start + ACROSS] for start in range(0, len(columns), ACROSS))
        return [table([*zip(labels, *each, strict=True)], "<" + ">" * len(each)) for each in groups]

    def _cells(self, index: int, sample: Floats) -> list[str]:
        if self._runs == 1:
            return [readable(sample[0])]
        present, sample = int(self._present[index]), np.sort(sample[~np.isnan(sample)])
        missing = f"missing in {self._runs - present:,} of the runs" * (present < self._runs)
        if not len(sample):
            return ["-", "-", "-", missing]
        margin = len(sample) // 20
        median = (float(sample[(len(sample) - 1) // 2]) + float(sample[len(sample) // 2])) / 2
        spread = f"{readable(sample[margin])} to {readable(sample[-1 - margin])}"
        return [readable(self._sums[index] / present), readable(median), spread, missing]
