"""Runs a simulation for `Model.run`, into memory or into a file."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from typing import TypeVar

from modelc.ensemble.events import drop_edges
from modelc.ensemble.messages import from_note, refusal
from modelc.ensemble.request import Execution
from modelc.ensemble.simulation import Simulation
from modelc.ensemble.study import UNVARIED, Study
from modelc.results.result import Interrupted, Result
from modelc.results.stored.results_file import ResultsFile
from modelc.results.stored.store import Store
from modelc.runtimes.engine import driver

T = TypeVar("T")


def run_in_memory(simulation: Simulation, runs: int, execution: Execution) -> Result:
    runs = 1 if simulation.program.deterministic else runs
    rows, finished = driver.allocate(simulation.job, runs), 0
    study = None
    if in_place := execution.client is None:  # threads write straight into `rows`
        batches = simulation.batches(runs, execution.threads, rows, execution.progress)
    else:
        study = Study(simulation, UNVARIED, runs)
        batches = study.batches(execution)
    try:
        with closing(batches):
            for batch in batches:
                part = rows.part(finished, finished + len(batch.runs))
                if not in_place:
                    part.take(batch.rows)
                finished += len(batch.runs)
                if simulation.request.events:
                    drop_edges(part.traces)
    except KeyboardInterrupt:
        raise Interrupted(Result(simulation, rows.part(0, finished), complete=False)) from None
    found = tuple(map(from_note, simulation.job.run_notes()))
    simulation.run_notes = study.notes if study else found
    return Result(simulation, rows)


def run_to_file(
    store: Store,
    execution: Execution,
    read: Callable[[ResultsFile], T],
    interrupted: Callable[[T], Interrupted],
) -> T:
    """Fill the store's file and `read` it back. After Ctrl-C, raise `interrupted` with that."""
    if not store.names:
        what = "result" if store.sweep is None else "sweep"
        hint = "end its name with .csv, .parquet or .nc"
        raise refusal("E707", f"`output` must be a file, for the {what} is read from it", hint)
    if store.study.simulation.request.events:
        hint = "leave out `output` or `events`, or use `modelc run --events FILE`"
        raise refusal("E721", "a file of results holds no events", hint)
    try:
        store.run(replace(execution, measures=None if store.needs_rows else ()))
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and store.written:
            raise interrupted(read(ResultsFile(store.written[0]))) from None
        for line in store.recovery_advice():
            error.add_note(line.replace("--resume", "resume=True"))
        raise
    return read(ResultsFile(store.written[0]))
