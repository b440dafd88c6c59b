"""A sweep, checked and ready: what `modelc sweep` and `Model.sweep` start from."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from modelc.analysis.measures import Measures
from modelc.designs import Design, Wanted
from modelc.messages import refusal
from modelc.parameter_sets import Variants, check_alike
from modelc.runtimes import driver
from modelc.runtimes.program import CertaintyError, Floats, Rows, RunError
from modelc.simulation import Simulation
from modelc.study import Piece, Study
from modelc.sweep import Sweep


class Experiment:
    """Raises SpecError or RunError if it cannot run. Making one compiles nothing."""

    def __init__(
        self, simulation: Simulation, wanted: Wanted, runs: int, measures: Sequence[str] = ()
    ) -> None:
        self.simulation, program = simulation, simulation.program
        self.measures = Measures(measures, program.summaries, program.columns)
        self.design = Design(simulation, wanted)
        self.layout = self.design.layout
        self._try_extremes()
        self.study = Study(simulation, self.design, runs)

    def measure(self, rows: Rows) -> Floats:
        """As (runs, measures)."""
        program = self.simulation.program
        summaries = dict(zip(program.summaries, rows.summaries.T, strict=True))
        columns = driver.by_column(program.columns, rows) if self.measures.from_rows else {}
        return self.measures.of(summaries, columns, self.simulation.job.times)

    def record(self) -> dict[str, Any]:
        """What a file needs, beside its sets, to be read back as a sweep."""
        return {**self.layout.record(), "measures": list(self.measures.names)}

    def _try_extremes(self) -> None:
        """A range that ends where the model cannot run should not fail after hours."""
        variants = Variants(self.simulation)
        for index in self.design.extremes():
            try:
                found, numbers = variants.find(self.design[index].values)
                job = found.program.prepare(replace(found.settings, parameters=numbers))
                check_alike(self.simulation, found.program, job)
            except CertaintyError:
                continue  # it gets a build of its own
            except RunError as error:
                code, _, message, site, hint = error.note
                raise RunError(
                    code, f"with {self.layout.name(index)}: {message}", site, hint
                ) from None


def gather(
    experiment: Experiment, keep: str, threads: int | None, progress: driver.Progress | None
) -> Sweep:
    if keep not in ("rows", "summaries"):
        raise refusal("E704", f"a sweep in memory cannot keep `{keep}`", "keep rows or summaries")
    gathering = Gathering(experiment, keep == "rows")
    with closing(experiment.study.pieces(threads=threads, progress=progress)) as pieces:
        for piece in pieces:
            gathering.add(piece)
    return gathering.sweep()


class Gathering:
    """Keeps the pieces of a sweep in memory."""

    def __init__(self, experiment: Experiment, rows: bool) -> None:
        self._experiment, study = experiment, experiment.study
        self._names = (*study.simulation.program.summaries, *experiment.measures.names)
        job = study.simulation.job
        try:
            self._rows = driver.allocate(job, study.total) if rows else None
            driver._check_size(study.total, 8 * len(self._names))
        except RunError as error:
            hint = "make fewer runs, or write them to a file with `modelc sweep -o FILE`"
            hint = "keep less with `keep='summaries'`, " * rows + hint
            raise RunError(error.note.code, error.note.message, hint=hint) from None
        self._values = np.empty((study.total, len(self._names)))
        self._finished = 0

    def add(self, piece: Piece) -> None:
        rows, start = piece.batch.rows, self._finished
        stop = start + len(rows.summaries)
        self._values[start:stop] = np.hstack([rows.summaries, self._experiment.measure(rows)])
        if self._rows is not None:
            self._rows.counts[start:stop], self._rows.values[start:stop] = rows.counts, rows.values
        self._finished = stop

    def sweep(self) -> Sweep:
        """Of the points at which every scenario is finished."""
        experiment, study = self._experiment, self._experiment.study
        program, job = study.simulation.program, study.simulation.job
        layout = experiment.layout.finished(self._finished // study.runs)

        def by_set(array: Any) -> Any:
            return array.reshape(-1, study.runs, *array.shape[1:])[: layout.sets]

        columns = {} if self._rows is None else driver.arrays(program.columns, job, self._rows)
        provenance = study.provenance(complete=self._finished == study.total)
        return Sweep(
            program,
            {**provenance, "sweep": experiment.record()},
            layout,
            dict(zip(self._names, map(by_set, self._values.T), strict=True)),
            experiment.measures.names,
            job.times.copy(),
            job.levels,
            (lambda name: by_set(columns[name])) if columns else None,
        )
