"""One model, built for one method and one request. Every command that runs starts here."""

import platform
import sys
import threading
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from hashlib import sha256
from typing import Any

from modelc.analysis.display.text import printable
from modelc.compiler.build.cache import Build, CachedSpec
from modelc.compiler.methods.registry import Method, find_method
from modelc.ensemble import advice
from modelc.ensemble.events import TraceReader
from modelc.ensemble.messages import as_json, from_note, plural, refusal, shorten
from modelc.ensemble.request import TOLERANCES, Request
from modelc.ensemble.schedules import unread_entries
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import CertaintyError, Graph, Program, Rows
from modelc.runtimes.base.timing import STEP_BIAS
from modelc.runtimes.engine import driver, pace
from modelc.spec.diagnostics import Diagnostic, SpecError, render

PROVENANCE_FORMAT = 1
MAX_START_ID = 10**14  # a spreadsheet still tells the runs apart

_building = threading.Lock()


class Simulation:
    """Generates the module and prepares its job. numba compiles nothing until the first run.

    Raises SpecError or RunError if it cannot run. For `embed`, see `Request.split_values`.
    """

    def __init__(
        self, spec: CachedSpec, method: Method, request: Request, seed: int = 0, embed: bool = False
    ) -> None:
        self.spec, self.method, self.request = spec, method, request
        self.run_notes: tuple[Diagnostic, ...] = ()  # that runs made in memory gave rise to
        self._level = request.rows_level(spec)
        self.first = inputs.whole("the first run's number", request.start_id, 0, MAX_START_ID)
        numbers, self.overrides = request.split_values(spec, method, embed)
        self._advice: list[Diagnostic] = []
        self._load(certain=False)
        self.settings = request.settings(self.program, numbers, seed)
        if request.steps is not None:
            self._count_steps(request.steps)
        self._prepare()
        if request.strict and (approximations := self.approximations):
            raise SpecError(map(_refused, approximations))

    @property
    def notes(self) -> tuple[Diagnostic, ...]:
        """The spec's warnings, then the method's notes and approximations for these values."""
        notes = [*self.build.warnings, *self.request.doubts(self.spec)]
        notes += self.request.network_warnings
        notes += [*map(from_note, self.job.notes), *self._step_warnings(), *self._advice]
        notes += self.run_notes
        unique: dict[object, Diagnostic] = {}
        for note in notes:
            unique.setdefault((note.code, note.message, note.at and note.at.line), note)
        return tuple(unique.values())

    def advise(self) -> None:
        """Add the note on the step's bias. It can take a second, so only what shows it asks."""
        if self.method.stepped and not self.request.ignores(self.spec, STEP_BIAS):
            values = self.overrides, self.settings.parameters
            note = advice.step_bias(self.spec, *values, self.job.spans)
            self._advice = [note] if note else []

    def tell_slow(
        self, forecast: pace.Forecast, numbers: Mapping[str, float] | None = None
    ) -> None:
        """Say how long the runs will take. `numbers` are those of the set that is running."""
        if not self.request.ignores(self.spec, pace.CODE):
            values = self.overrides, self.settings.parameters if numbers is None else numbers
            note = advice.slow_run(self.spec, self.method, *values, self.job, forecast)
            pace.say(render(shorten(note)))

    def shown(self, notes: Iterable[Diagnostic]) -> list[Diagnostic]:
        """Those that neither the spec nor the request switches off."""
        return self.request.shown(self.spec, notes)

    @property
    def listed(self) -> tuple[Diagnostic, ...]:
        """For a verdict or a report: the notes that are shown, and every approximation."""
        return tuple(x for x in self.notes if x.severity == "approximation" or self.shown([x]))

    def _step_warnings(self) -> Iterator[Diagnostic]:
        if self.method.stepped:
            replaced = {*self.settings.parameters, *self.overrides}
            yield from unread_entries(self.spec, self.program, self.job.spans, replaced)

    @property
    def approximations(self) -> tuple[Diagnostic, ...]:
        return tuple(note for note in self.notes if note.severity == "approximation")

    def batches(
        self,
        runs: int,
        threads: int | None = None,
        into: Rows | None = None,
        progress: driver.Progress | None = None,
        first: int | None = None,
    ) -> Generator[driver.Batch, None, None]:
        """As `driver.batches`, but switches build if a run meets a `proba` of exactly 1.

        The runs are numbered from `first`, by default the request's. `into` and `progress` count
        from that run.
        """
        start = self.first if first is None else first
        left = range(start, start + runs)
        while left:
            stream = driver.batches(
                self.job,
                left,
                lanes=self.program.lanes,
                threads=threads,
                into=None if start else into,  # the driver puts run r in row r
                progress=progress and (lambda reached: progress(reached - start)),
                slow=self.tell_slow,
            )
            try:
                with closing(stream):
                    for batch in stream:
                        left = range(batch.runs.stop, left.stop)
                        rows = self.summarised(batch.rows) if into is None else batch.rows
                        if start and into is not None:
                            rows = into.part(batch.first - start, batch.runs.stop - start)
                            rows.take(batch.rows)
                        yield batch._replace(rows=rows)
            except CertaintyError:
                if self._certain:
                    raise
                self._rebuild_for_certainty()

    def program_for(self, certain: bool) -> Program:
        """The build that allows a `proba` of exactly 1 if `certain`, or else the faster one."""
        with _building:
            return self._build(certain)[1]

    def summarised(self, rows: Rows) -> Rows:
        """The job's rows, with the summaries that come from the events too."""
        return self.reader.summarised(rows) if self.reader else rows

    def title(self, runs: int, only: int | None = None) -> str:
        """The heading for so many runs or, with `only`, for the run of that number."""
        parts = [self.spec.outline.name, self.method.name]
        if self.request.scenario is not None:
            parts.append(f"scenario {self.request.scenario}")
        if not self.program.deterministic:
            seed, since = f"seed {self.settings.seed}", f" from run {self.first}" * bool(self.first)
            parts += (
                [plural(runs, "run") + since, seed] if only is None else [f"run {only} of {seed}"]
            )
        return printable(", ".join(parts))

    def provenance(self, runs: int, complete: bool = True) -> dict[str, Any]:
        """All that is needed to make these runs again, as JSON can hold it."""
        from modelc.ensemble.version import __version__

        settings, notes = self.settings, self.notes
        libraries = (sys.modules.get(name) for name in ("numpy", "numba"))
        return {
            "format": PROVENANCE_FORMAT,
            "model": self.spec.outline.name,
            "spec": str(self.spec.path),
            "spec_sha256": self.spec.sha256,
            "tables_sha256": dict(self.spec.outline.files),
            "paradigm": self.method.name,
            "scenario": self.request.scenario,
            "parameters": {**self.overrides, **self.job.parameters},
            "given": {**settings.parameters, **self.overrides},
            "only": list(settings.only),
            "level": self.request.level,
            **({"network_sha256": _digest(settings.network)} if settings.network else {}),
            "seed": settings.seed,
            "start_id": self.first,
            "runs": runs,
            "complete": complete,
            "time": {"unit": self.program.unit, "start": self.program.start, **self.job.spans},
            "options": {name: getattr(settings, name) for name in (*TOLERANCES, "stages")},
            "versions": {
                "modelc": __version__,
                "python": platform.python_version(),
                **{each.__name__: each.__version__ for each in libraries if each},
            },
            "approximations": [as_json(n) for n in notes if n.severity == "approximation"],
            "notes": [as_json(n) for n in notes if n.severity != "approximation"],
        }

    def _count_steps(self, steps: int | str) -> None:
        if self.request.duration is not None:
            raise refusal("E704", "both a duration and a number of steps are given", "keep one")
        count = inputs.whole("the number of steps", steps, least=0)
        self.settings = replace(self.settings, duration=0)
        self._prepare()  # only a job knows its step
        self.settings = replace(self.settings, duration=count * self.job.spans["step"])

    def _prepare(self) -> None:
        try:
            self.job = self.program.prepare(self.settings)
        except CertaintyError:
            self._rebuild_for_certainty()

    def _rebuild_for_certainty(self) -> None:
        self._load(certain=True)
        self.job = self.program.prepare(self.settings)

    def _build(self, certain: bool) -> tuple[Build, Program]:
        trace = self.request.events or self.request.frames
        return self.spec.build(self.method, self.overrides, certain, self._level, trace)

    def _load(self, certain: bool) -> None:
        self._certain = certain
        self.build, program = self._build(certain)
        self.reader = TraceReader(program, self.spec.outline) if self.request.events else None
        added = self.reader.summaries if self.reader else ()
        self.program = replace(program, summaries=program.summaries + added)


def choose_method(spec: CachedSpec, paradigm: str | None) -> Method:
    """The method of this name or, by default, the spec's own."""
    return find_method(spec.outline.paradigm if paradigm is None else str(paradigm))


def _digest(graph: Graph) -> str:
    return sha256(b"".join(part.tobytes() for part in graph if part is not None)).hexdigest()


def _refused(approximation: Diagnostic) -> Diagnostic:
    return replace(
        approximation,
        severity="error",
        message=f"strict mode refuses this approximation: {approximation.message}",
        hint=approximation.hint or "`modelc check` shows which methods are exact for this spec",
    )
