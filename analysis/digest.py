"""A short account of an ensemble, gathered a batch at a time in bounded memory."""

import numpy as np

from modelc.analysis.text import printable, readable, table
from modelc.runtimes.driver import by_column
from modelc.runtimes.program import Floats, Program, Rows

KEPT_RUNS = 100_000  # for quantiles. Runs are independent, so the first are a fair sample


class Digest:
    """Each column's last value and each summary: the mean over all runs, and its spread."""

    def __init__(self, program: Program, times: Floats) -> None:
        self._program, self._end = program, float(times[-1])
        size = len(program.columns) + len(program.summaries)
        self._runs = 0
        self._sums = np.zeros(size)
        self._present = np.zeros(size, np.int64)
        self._kept: list[Floats] = []

    def add(self, rows: Rows) -> None:
        columns = by_column(self._program.columns, rows).values()
        values = np.column_stack([*(each[:, -1].sum(axis=1) for each in columns), rows.summaries])
        with np.errstate(all="ignore"):
            self._sums += np.nansum(values, axis=0)
        self._present += np.count_nonzero(~np.isnan(values), axis=0)
        if self._runs < KEPT_RUNS:
            self._kept.append(values[: KEPT_RUNS - self._runs])
        self._runs += len(values)

    def __str__(self) -> str:
        program, kept = self._program, np.concatenate(self._kept)
        spread = "90% of runs" if self._runs >= 20 else "range"
        heads = ["mean", "median", spread, ""] if self._runs > 1 else [""]
        names = [*(column.name for column in program.columns), *program.summaries]
        rows = [[f"At {program.unit} {readable(self._end)}", *heads]]
        for index, name in enumerate(names):
            if index == len(program.columns):
                rows += [[], ["Summaries", *heads]]
            rows.append([f"  {printable(name)}", *self._cells(index, kept[:, index])])
        text = table(rows, "<>>><"[: len(heads) + 1])
        if self._runs > KEPT_RUNS:
            text += f"\n\nMedians and ranges are those of the first {KEPT_RUNS:,} runs."
        return text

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
