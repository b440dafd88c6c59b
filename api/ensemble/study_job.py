"""Presents a study to the driver as one job: the runs of every set, one after another."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from modelc.ensemble.parameter_sets import BuildVariants, ParameterSet, check_same_shape
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base.program import (
    CertaintyError,
    Note,
    Reached,
    Rows,
    RunError,
    TunableWorker,
)


class StudyJob:
    """Position `set * runs + n` is the nth run of a set. A RunError's `run` is a position."""

    def __init__(self, variants: BuildVariants, sets: Sequence[ParameterSet], runs: int) -> None:
        self.variants, self.sets, self.runs = variants, sets, runs
        self.notes: dict[object, tuple[int, Note]] = {}  # one of each kind, with its first set
        self._lock = threading.Lock()

    def new_rows(self, runs: int) -> Rows:
        return self.variants.base.job.new_rows(runs)

    def worker(self) -> "StudyWorker":
        return StudyWorker(self)

    def note(self, index: int, notes: Iterable[Note]) -> None:
        with self._lock:
            for note in notes:
                kind = note.code, note.site
                if kind not in self.notes or index < self.notes[kind][0]:
                    self.notes[kind] = index, note


class StudyWorker:
    def __init__(self, job: StudyJob) -> None:
        self._job = job
        self._index = -1  # of the set that `_worker` is ready for
        self._worker: TunableWorker | None = None
        self._simulation: Simulation | None = None  # whose module that worker runs
        self._at = (0, 0)  # the first position that `fill` was given, and how many are done

    def fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        runs, start_id = self._job.runs, self._job.variants.base.first
        done, size, certain = 0, len(rows.summaries), False
        while done < size:
            index, nth = divmod(first + done, runs)
            self._at = first, done
            end = min(size, done + runs - nth)
            try:
                if index != self._index or certain:
                    self._switch_set(index, certain)
                assert self._worker is not None
                if halt[0] or not self._worker.fill(start_id + nth, rows.part(done, end), halt):
                    return False
                self._job.note(index, self._worker.run_notes())
            except RunError as error:
                done += 0 if error.run is None else max(0, error.run - start_id - nth)
                if certain or not isinstance(error, CertaintyError):
                    error.run = first + done
                    raise
                certain = True
            else:
                done, certain = end, False
        return True

    def reached(self) -> Reached | None:
        (first, done), worker = self._at, self._worker
        inner = worker.reached() if worker else None
        return inner and inner._replace(run=first + done, done=done + inner.done)

    def _switch_set(self, index: int, certain: bool) -> None:
        base = self._job.variants.base
        simulation, numbers = self._job.variants.find(self._job.sets[index].values)
        worker = self._worker if simulation is self._simulation and not certain else None
        if worker and worker.retune(numbers):  # its notes are those of an earlier set
            self._index = index
            return
        job = simulation.job
        if certain or numbers != simulation.settings.parameters:
            program = simulation.program_for(certain)
            job = program.prepare(replace(simulation.settings, parameters=numbers))
        check_same_shape(base, simulation.program, job)
        for note in job.notes if base.request.strict else ():
            if note.severity == "approximation":
                message = f"strict mode refuses this approximation: {note.message}"
                raise RunError(note.code, message, note.site, note.hint)
        self._job.note(index, job.notes)
        self._index, self._worker = index, job.worker()
        self._simulation = None if certain else simulation
