"""Checks a sweep and runs it, for `modelc sweep` and `Model.sweep`."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from modelc.analysis.statistics.measures import Measures
from modelc.ensemble.messages import plural, refusal
from modelc.ensemble.parameter_sets import BuildVariants, check_same_shape
from modelc.ensemble.request import Execution
from modelc.ensemble.simulation import Simulation
from modelc.ensemble.study import Study
from modelc.results.result import Interrupted
from modelc.results.stored.store import Storage, Store
from modelc.runtimes.base.program import CertaintyError, Floats, Rows, RunError
from modelc.runtimes.engine import driver
from modelc.studies.sweep.designs import Design, DesignOptions
from modelc.studies.sweep.result import Sweep


class SweepPlan:
    """A sweep's design, measures and study. Raises SpecError or RunError if it cannot run."""

    def __init__(
        self, simulation: Simulation, chosen: DesignOptions, runs: int, measures: Sequence[str]
    ) -> None:
        self.simulation, program = simulation, simulation.program
        if simulation.request.events:
            raise refusal("E721", "a sweep keeps no events", "use `run` for the set that you want")
        self.measures = Measures(measures, program.summaries, program.columns)
        self.design = Design(simulation, chosen)
        self.layout = self.design.layout
        self._try_extremes()
        self.study = Study(simulation, self.design, runs)

    def measure(self, rows: Rows) -> Floats:
        """Compute the measures of these runs, as (runs, measures)."""
        program = self.simulation.program
        if rows.summaries.shape[1] > len(program.summaries):  # a cluster has computed them
            return rows.summaries[:, len(program.summaries) :]
        summaries = dict(zip(program.summaries, rows.summaries.T, strict=True))
        columns = driver.by_column(program.columns, rows) if self.measures.from_rows else {}
        return self.measures.of(summaries, columns, self.simulation.job.times)

    def store(self, storage: Storage) -> Store:
        store = Store(self.study, storage, self.layout.record())
        for path in store.names:
            self.refuse_to_overwrite(path)
        return store

    def refuse_to_overwrite(self, path: Path) -> None:
        if any(path.resolve() == each.resolve() for each in self.design.files):
            raise refusal("E707", f"`{path}` holds the parameter sets", "choose another name")

    def provenance(self, complete: bool = True) -> dict[str, Any]:
        return {**self.study.provenance(complete=complete), "sweep": self.layout.record()}

    def _try_extremes(self) -> None:
        """Prepare the ends of each range now, so that a bad one does not fail after hours."""
        variants = BuildVariants(self.simulation)
        for index in self.design.extremes():
            try:
                found, numbers = variants.find(self.design[index].values)
                job = found.program.prepare(replace(found.settings, parameters=numbers))
                check_same_shape(self.simulation, found.program, job)
            except CertaintyError:
                continue  # it gets a build of its own
            except RunError as error:
                code, _, message, site, hint = error.note
                message = f"with {self.layout.name(index)}: {message}"
                raise RunError(code, message, site, hint) from None


def sweep_in_memory(plan: SweepPlan, keep: str, execution: Execution) -> Sweep:
    """Run the sweep, and hold its results in memory."""
    if keep not in ("rows", "summaries"):
        hint = "keep `rows` or `summaries`, or name an `output` file for `statistics`"
        raise refusal("E704", f"a sweep in memory cannot keep `{keep}`", hint)
    study, program, job = plan.study, plan.simulation.program, plan.simulation.job
    names = (*program.summaries, *plan.measures.names)
    try:
        rows = driver.allocate(job, study.total) if keep == "rows" else None
        driver.check_size(study.total, 8 * len(names))
    except RunError as error:
        hint = "make fewer runs, or write them to a file with `output=`"
        hint = "keep less with `keep='summaries'`, " * (keep == "rows") + hint
        raise RunError(error.note.code, error.note.message, hint=hint) from None
    values, finished = np.empty((study.total, len(names))), 0
    execution = replace(execution, measures=plan.measures.names if rows is None else None)
    try:
        with closing(study.batches(execution)) as batches:
            for batch in batches:
                new, part = batch.rows, slice(finished, batch.runs.stop)
                values[part] = np.hstack(
                    [new.summaries[:, : len(program.summaries)], plan.measure(new)]
                )
                if rows is not None:
                    rows.counts[part], rows.values[part] = new.counts, new.values
                finished = part.stop
    except KeyboardInterrupt:
        raise SweepInterrupted(_sweep(plan, finished, values, rows)) from None
    return _sweep(plan, finished, values, rows)


def _sweep(plan: SweepPlan, finished: int, values: Floats, rows: Rows | None) -> Sweep:
    """The `Sweep` of those points of the design at which every scenario is finished."""
    study, program, job = plan.study, plan.simulation.program, plan.simulation.job
    layout = plan.layout.finished(finished // study.runs)

    def by_set(array: Any) -> Any:
        return array.reshape(-1, study.runs, *array.shape[1:])[: layout.sets]

    columns = {} if rows is None else driver.arrays(program.columns, job, rows)
    return Sweep(
        program,
        plan.provenance(complete=finished == study.total),
        layout,
        study.runs,
        dict(zip((*program.summaries, *plan.measures.names), map(by_set, values.T), strict=True)),
        plan.measures.names,
        job.times.copy(),
        job.levels,
        (lambda name: by_set(columns[name])) if columns else None,
    )


class SweepInterrupted(Interrupted):
    """Ctrl-C stopped `Model.sweep`. `result` is a Sweep of the sets that were finished."""

    def __init__(self, sweep: Any) -> None:
        super().__init__(sweep)
        self.args = (f"this exception's `result` holds {plural(len(sweep), 'finished set')}",)
