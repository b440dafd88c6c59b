"""A study: the same runs for each of many parameter sets, on threads or a cluster."""

import json
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from typing import Any, NamedTuple

from modelc.ensemble import reproduce
from modelc.ensemble.messages import as_json, from_note, refusal
from modelc.ensemble.parameter_sets import BuildVariants, ParameterSet, check_same_shape
from modelc.ensemble.request import Execution
from modelc.ensemble.simulation import Simulation
from modelc.ensemble.study_job import StudyJob
from modelc.runtimes.base.program import RunError
from modelc.runtimes.engine import driver
from modelc.runtimes.engine.pace import Forecast
from modelc.spec.diagnostics import Diagnostic, SpecError

UNVARIED = (ParameterSet(None, {}),)  # the one set of an ordinary run


class SetBatch(NamedTuple):
    set: int  # its index in the study's sets
    batch: driver.Batch  # its runs are numbered within the set, from `Simulation.first`


class Study:
    """Every set makes the same runs of the same seed, so run r is paired across sets.

    Raises SpecError or RunError for a set with an unknown name or a faulty expression. A number
    that the model cannot run with is found only when its set runs. `sets` is read by index, and
    never copied. A deterministic method makes one run of each set.
    """

    def __init__(self, simulation: Simulation, sets: Sequence[ParameterSet], runs: int) -> None:
        if not len(sets):
            raise refusal("E704", "there are no parameter sets to run", "give at least one")
        self.simulation, self.sets = simulation, sets
        variants, digest, checked = BuildVariants(simulation), sha256(), {simulation}
        for index, each in enumerate(sets):
            try:
                found, _ = variants.find(each.values)
                if found not in checked:
                    check_same_shape(simulation, found.program, found.job)
                    checked.add(found)
            except RunError as error:
                raise self._in_set(error, index) from None
            except SpecError as error:
                raise SpecError(
                    replace(fault, message=f"{each.describe(index)}: {fault.message}")
                    for fault in error.diagnostics
                ) from None
            values = sorted((name, str(value)) for name, value in each.values.items())
            digest.update(json.dumps([each.name, values]).encode())
        self.runs = 1 if all(each.program.deterministic for each in checked) else runs
        self.total = len(sets) * self.runs
        self._digest = digest.hexdigest()
        self._job = StudyJob(variants, sets, self.runs)

    @property
    def unvaried(self) -> bool:
        """Whether this is an ordinary run, and not a sweep."""
        return len(self.sets) == 1 and self.sets[0] == UNVARIED[0]

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """The notes of the sets that have run, apart from those that the simulation has too."""
        job = self.simulation.job
        found = job.run_notes() if self.unvaried else ()  # of all its runs, and not of one batch
        known = {(note.code, note.site) for note in (*job.notes, *found)}
        for index, note in sorted(self._job.notes.values(), key=lambda x: (x[0], x[1].message)):
            if (note.code, note.site) not in known:
                where = f"{self.sets[index].describe(index)}: " * (not self.unvaried)
                found += (note._replace(message=where + note.message),)
        return tuple(map(from_note, found))

    def batches(self, execution: Execution, skip: int = 0) -> Generator[driver.Batch, None, None]:
        """Yield all sets' runs end to end, but for the first `skip`. Close it to abandon them.

        Progress counts the skipped runs too. A failure is raised once every run before it has been
        yielded, and so is KeyboardInterrupt.
        """
        simulation = self.simulation
        if skip >= self.total:
            return
        left, lanes = range(skip, self.total), simulation.program.lanes
        if execution.client is None:
            threads, progress, stop = execution.threads, execution.progress, execution.stop
            stream = driver.batches(
                self._job,
                left,
                lanes=lanes,
                threads=threads,
                progress=progress,
                stop=stop,
                slow=self._tell_slow,
            )
        else:
            from modelc.ensemble import cluster

            stream = cluster.batches(self._job, left, execution)
        try:
            with closing(stream):
                for batch in stream:
                    yield batch._replace(rows=simulation.summarised(batch.rows))
        except RunError as error:
            if error.run is None:
                raise
            index, nth = divmod(error.run, self.runs)
            raise self._in_set(error, index, simulation.first + nth) from None

    def batches_by_set(
        self, execution: Execution, skip: int = 0
    ) -> Generator[SetBatch, None, None]:
        """As `batches`, but split so that each batch belongs to one set."""
        reached = skip
        with closing(self.batches(execution, skip)) as stream:
            for batch in stream:
                while reached < batch.runs.stop:
                    index, nth = divmod(reached, self.runs)
                    start, reached = reached, min(batch.runs.stop, (index + 1) * self.runs)
                    rows = batch.rows.part(start - batch.first, reached - batch.first)
                    yield SetBatch(index, driver.Batch(self.simulation.first + nth, rows))

    def provenance(self, runs: int | None = None, complete: bool = True) -> dict[str, Any]:
        """The simulation's provenance, with the sets' count, hash and notes added."""
        record = self.simulation.provenance(self.runs if runs is None else runs, complete)
        if not self.unvaried:
            record |= {"sets": len(self.sets), "sets_sha256": self._digest}
        for note in self.notes:
            key = "approximations" if note.severity == "approximation" else "notes"
            record[key].append(as_json(note))
        return record

    def identity(self) -> dict[str, Any]:
        """All that the results depend on, as JSON can hold it. Resuming needs it unchanged."""
        simulation = self.simulation
        record = simulation.provenance(self.runs)
        kept = (
            *("spec_sha256", "tables_sha256", "network_sha256", "paradigm", "given", "only"),
            *("level", "seed", "start_id", "runs", "time", "options"),
        )
        identity = {name: record[name] for name in kept if name in record}
        if self.runs == 1 and simulation.program.deterministic:
            identity["seed"] = None
        identity["sets"] = {"count": len(self.sets), "sha256": self._digest}
        identity["events"] = simulation.request.events
        identity["versions"] = record["versions"]
        return identity

    def _tell_slow(self, forecast: Forecast) -> None:
        values = self.sets[forecast.reached.run // self.runs].values
        simulation, numbers = self._job.variants.find(values)
        simulation.tell_slow(forecast, numbers)

    def _in_set(self, error: RunError, index: int, run: int | None = None) -> RunError:
        note, failed = error.note, self.sets[index]
        message, hints = note.message, [note.hint] * bool(note.hint)
        if run is not None and note.code != "E770":
            if f"in run {run}" not in message:
                message += f", in run {run}"
            if self.total > 1 or not self.unvaried:
                again = reproduce.command(self.simulation, failed.values, run)
                given = " (and give it the same network)" * bool(self.simulation.settings.network)
                hints.append(f"to repeat just this run{given}: {again}")
        if not self.unvaried:
            message = f"{failed.describe(index)}: {message}"
        return RunError(note.code, message, note.site, "; ".join(hints), run)
