"""What `modelc sweep` makes besides `-o`: its printed tables, CSV files and plot."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.display import sweep_columns, sweep_tables
from modelc.analysis.statistics.outcomes import OutcomeAccumulator
from modelc.analysis.statistics.sensitivity import all_indices
from modelc.compiler.build.atomic import PendingFile
from modelc.ensemble.extras import require
from modelc.ensemble.files import check_target, writing
from modelc.ensemble.messages import refusal
from modelc.ensemble.study import SetBatch
from modelc.results.exports import Exports
from modelc.results.stored.formats import PICTURES
from modelc.runtimes.engine.csv_writer import as_text, write_quoted
from modelc.studies.sweep.result import check_against
from modelc.studies.sweep.run import SweepPlan

_ROWS_AT_ONCE = 10_000


class SweepExports(Exports):
    """Files are opened before the work starts, and put in place when all of it is done."""

    def __init__(self, plan: SweepPlan, reserved: Sequence[Path]) -> None:
        super().__init__(reserved)
        self._plan = plan
        self.title = self.account = ""
        self._accumulator = OutcomeAccumulator(plan.layout, plan.measures.names, plan.study.runs)
        self._table: _Csv | None = None
        self._summary: _Csv | None = None
        self._plot: PendingFile | None = None
        self._against: tuple[str, ...] = ()

    def open(
        self, table: str | None, summary: str | None, plot: str | None, against: Sequence[str]
    ) -> None:
        """Each is a file's name. For CSV, `-` is standard output."""
        self._against = check_against(against, self._plan.layout)
        if plot is not None:
            require("matplotlib")
            self._plot = self._begin(plot, [f".{kind}" for kind in PICTURES])
        elif against:
            raise refusal("E750", "`--against` is the axis of a plot", "add `--plot FILE.png`")
        self._table, self._summary = self._csv(table), self._csv(summary)

    def add(self, part: SetBatch) -> None:
        plan = self._plan
        values = plan.measure(part.batch.rows)
        self._accumulator.add(values)
        if self._summary:
            runs = np.array(part.batch.runs)
            measures = dict(zip(plan.measures.names, values.T, strict=True))
            sets = np.full(len(runs), part.set)
            self._summary.write(sweep_columns.by_run(plan.layout, sets, runs, measures))

    def finish(self) -> None:
        """Make the printed tables and, if every set is finished, fill the files."""
        study, program = self._plan.study, self._plan.simulation.program
        outcomes = self._accumulator.outcomes()
        if not outcomes.layout.points:
            return
        indices = all_indices(outcomes)
        seed = study.simulation.settings.seed
        self.title = sweep_tables.title(program, outcomes.layout, study.runs, seed)
        self.account = str(sweep_tables.summarise(outcomes, indices, program))
        if self._accumulator.finished < study.total:
            return
        if self._table:
            self._table.write(
                sweep_columns.by_parameter(indices) if indices else sweep_columns.by_set(outcomes)
            )
        if self._plot:
            from modelc.analysis.display.plots import sweep_plot

            self._save(sweep_plot.draw(outcomes, self._against, indices, self.title), self._plot)
        self._flush(self._plan.provenance)

    def close(self) -> None:
        self._accumulator.close()
        super().close()

    def _csv(self, name: str | None) -> "_Csv | None":
        if name is None:
            return None
        if name == "-":
            return _Csv(name, sys.stdout.buffer)
        pending = self._begin(name, [".csv"])
        self._sidecars[pending] = self._begin(f"{name}.json", [".json"])
        return _Csv(name, pending.file)

    def _begin(self, name: str, suffixes: Sequence[str]) -> PendingFile:
        path = check_target(name, suffixes, self._plan.simulation.spec)
        self._plan.refuse_to_overwrite(path)
        return self._add(path)


class _Csv:
    def __init__(self, name: str, file: IO[bytes]) -> None:
        self._name, self._file, self._headed = name, file, False

    def write(self, columns: Mapping[str, NDArray[Any]]) -> None:
        for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
            cells = (_cells(each[start : start + _ROWS_AT_ONCE]) for each in columns.values())
            header = [] if self._headed else [map(as_text, columns)]
            with writing(self._name):
                write_quoted(self._file, [*header, *zip(*cells, strict=True)])
            self._headed = True


def _cells(values: NDArray[Any]) -> list[object]:
    if values.dtype.kind == "U":
        return [as_text(each) for each in values.tolist()]
    return ["" if each != each else each for each in values.tolist()]
