"""Runs a study and writes its results to a file, for `run` and `sweep` alike."""

import os
import signal
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from modelc.ensemble.files import expand_home, refuse_to_overwrite, writing
from modelc.ensemble.messages import as_json, plural, refusal
from modelc.ensemble.request import Execution
from modelc.ensemble.study import SetBatch, Study
from modelc.results.stored import draft, formats, resuming
from modelc.results.stored.draft import Draft
from modelc.results.stored.header import KEEPS, Header, Sets
from modelc.results.stored.journal import Journal, folder_of
from modelc.results.stored.recorder import Recorder
from modelc.results.stored.signals import ForcedStop, stop_on_signal
from modelc.results.stored.statistics import STATISTICS
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Program, RunError
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Storage:
    """The options `output`, `keep` and `resume`: where results go, and how much of them."""

    output: str | os.PathLike[str] | None = None  # `-` is CSV on standard output
    keep: str = "rows"
    resume: bool = False

    @property
    def path(self) -> Path | None:
        output = self.output
        return None if output is None or os.fspath(output) == "-" else expand_home(output)

    def seed(self, given: object) -> int:
        """The seed that was given, or else that of the work to resume, or else a new one."""
        if (path := self.path) is not None:
            with writing(path):
                if path.name and folder_of(path).is_dir():
                    stored = resuming.stored_seed(path, self.resume)
                    given = stored if given is None else given
        return inputs.seed(given)


def require_summaries(program: Program) -> None:
    if not program.summaries:
        hint = "add some to the spec, such as `summaries: {peak: max(I)}`"
        raise refusal("E707", f"`{program.name}` has no summaries to write", hint)


class Store:
    """Checks the names at once, and touches no file until `run`.

    `sweep` is None for an ordinary run, or else the sweep's design, as JSON can hold it.
    """

    def __init__(
        self, study: Study, storage: Storage, sweep: Mapping[str, Any] | None = None
    ) -> None:
        self.study, self.sweep, self.path = study, sweep, storage.path
        self._keep, self._resume = storage.keep, storage.resume
        self._has_output = storage.output is not None
        self.total, self.finished, self.recovered = study.total, 0, 0
        self.written: list[Path] = []
        self.notes: list[Diagnostic] = []  # on how the results were kept
        self.names: list[Path] = []  # every path that it may write
        self._kind, self._resumable = "csv", False
        self._begun = False  # until then, a refusal gives its own advice
        self._check()

    @property
    def needs_rows(self) -> bool:
        return self._has_output and self._keep != "summaries"

    def run(
        self,
        execution: Execution,
        on_batch: Callable[[SetBatch], None] = lambda _: None,
        before_commit: Callable[[], None] | None = None,
    ) -> None:
        """Make the runs, and pass each batch to `on_batch` in order, the resumed ones first.

        Unless the rows are kept, a resumed batch has only its last time and its summaries. After
        Ctrl-C or a failed run, what is finished is kept, and the exception raised again.
        `before_commit` finishes the caller's other files, before any old one is replaced. It is not
        called after a failed run.
        """
        with ExitStack() as stack:
            if execution.stop is None and self._has_output:
                stop = stack.enter_context(stop_on_signal([signal.SIGINT]))
                execution = replace(execution, stop=stop)
            recorder = self._open(stack) if self._has_output else None
            if recorder and self._resumable:
                self._recover(recorder, on_batch, execution.stop)
            parts = self.study.batches_by_set(execution, self.finished)
            stack.enter_context(closing(parts))
            while True:
                try:
                    part = next(parts, None)
                except (KeyboardInterrupt, RunError) as error:
                    if self.finished and not isinstance(error, ForcedStop):
                        failed = isinstance(error, RunError)
                        self._commit(recorder, None if failed else before_commit)
                    raise
                if part is None:
                    break
                if recorder:
                    with writing(self.path or "-"):
                        recorder.add(part)
                        self._resumable = recorder.journal is not None
                self.finished += len(part.batch.runs)
                on_batch(part)
            self._commit(recorder, before_commit)

    def recovery_advice(self) -> list[str]:
        """After an exception: what was kept, and how to go on."""
        lines = []
        if self.written and self.finished < self.total:
            lines.append(f"Kept {plural(self.finished, 'finished run')} in {self.written[0]}")
        if self._resumable and self._begun and self.path:
            folder = folder_of(self.path)
            lines.append(f"To go on, add --resume. To start afresh, delete the folder {folder}")
        return lines

    def _check(self) -> None:
        path, simulation = self.path, self.study.simulation
        if self._keep not in KEEPS:
            hint = inputs.suggest(str(self._keep), KEEPS, "choices")
            raise refusal("E704", f"`{self._keep}` is not something to keep", hint)
        if self._keep != "rows" and not self._has_output:
            message = f"there is no file to keep the {self._keep} in"
            raise refusal("E707", message, "name one, as in `-o results.csv`")
        if self._keep == "summaries":
            require_summaries(simulation.program)
        if path is not None:
            self._kind = formats.kind_of(path)
            with writing(path):
                if path.is_file() or not path.exists():
                    self.names = draft.names(path) + draft.names(draft.partial(path))
                elif path.is_dir():
                    raise refusal("E707", f"cannot write `{path}`: it is a directory")
                elif self._kind != "csv":
                    raise refusal("E707", f"cannot write `{path}`: only CSV can go to a pipe")
                for name in self.names:
                    refuse_to_overwrite(name, simulation.spec)
        if self._resume and not self.names:
            hint = "give the same `-o FILE` as before"
            raise refusal("E760", "only results that go to a file can be resumed", hint)

    def _open(self, stack: ExitStack) -> Recorder:
        study, journal = self.study, None
        job = study.simulation.job
        header = Header(
            study.simulation.program,
            job.times,
            job.levels,
            Sets.of(study.sets),
            study.runs,
            study.simulation.first,
            self._keep,
            STATISTICS if self._keep == "statistics" else (),
            self.sweep,
        )
        with writing(self.path or "-"):
            if self.path and self.names:
                journal = Journal(self.path)
                self._resumable = True  # until it is known to hold nothing
                stack.callback(lambda: journal.close(keep=self._resumable))
                self._resumable = resuming.has_finished_runs(journal)
                identity = {**study.identity(), "keep": self._keep, "sweep": self.sweep}
                seed = study.simulation.settings.seed
                resuming.begin(journal, self.path, identity, seed, self._resume)
                self._begun = True
            file = stack.enter_context(closing(Draft(self.path, self._kind, journal)))
            file.open(header)
        return Recorder(header, file, journal)

    def _recover(
        self, recorder: Recorder, on_batch: Callable[[SetBatch], None], stop: threading.Event | None
    ) -> None:
        with writing(self.path or "-"), closing(recorder.recover()) as parts:
            for part in parts:
                if stop and stop.is_set():
                    raise ForcedStop  # a file of fewer runs must not replace the one that was kept
                self.recovered = self.finished = self.finished + len(part.batch.runs)
                on_batch(part)

    def _commit(self, recorder: Recorder | None, before_commit: Callable[[], None] | None) -> None:
        study, complete = self.study, self.finished == self.total
        if recorder:
            runs = min(self.finished, study.runs)
            self.notes, record = recorder.notes(runs), study.provenance(runs, complete)
            record["approximations"] += map(as_json, self.notes)
            with writing(self.path or "-"):
                recorder.finish(self.finished, study.simulation.title(runs), record)
        if before_commit:
            before_commit()
        if recorder:
            with writing(self.path or "-"):
                self.written = recorder.draft.commit(complete)
        if recorder and recorder.journal and self.path:
            self._resumable = not complete
            if complete:
                resuming.drop_partial(recorder.journal, self.path)
            else:
                resuming.note_partial(recorder.journal, self.written)
