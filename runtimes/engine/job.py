"""A generated kernel with its settings checked, and the workers that make its runs."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Graph, Note, Reached, Rows, RunError, Settings, Trace
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.engine import growth
from modelc.runtimes.engine.blueprint import Blueprint
from modelc.runtimes.engine.prepared import Prepared
from modelc.runtimes.engine.workspace import filled, new_workspace
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.space.contacts import attach_edges
from modelc.runtimes.space.dated_moves import CappedMoves


class KernelJob:
    def __init__(self, blueprint: Blueprint, settings: Settings) -> None:
        _check_settings(settings)  # a script may make its own
        step, duration, every = (
            own if given is None else given
            for own, given in zip(
                blueprint.spans, (settings.step, settings.duration, settings.every), strict=True
            )
        )
        assert step is not None and duration is not None
        timing = Timing(step, duration, step if every is None else every)
        self.prepared = Prepared(blueprint, settings, timing, run=0)
        setup = self.prepared.setup
        self.times = timing.rows()
        self.places = int(setup.places["row"].max()) + 1
        self.levels = self.prepared.levels
        self.notes = tuple(dict.fromkeys(self.prepared.notes))
        self.capped = CappedMoves(self.prepared.moves)
        self.spans = dict(vars(timing))
        self.quantum = self.prepared.quantum
        self.parameters = {
            name: "drawn for each run"
            if name in setup.drawn
            else "a table"
            if value.size > 1000
            else _plain(value.tolist())
            for name, value in setup.values.items()
        }

    def new_rows(self, runs: int) -> Rows:
        blueprint = self.prepared.blueprint
        return Rows.empty(
            runs, len(self.times), self.places, blueprint.columns, blueprint.summaries
        )

    def new_workspace(self) -> Bundle:
        return new_workspace(self.prepared, self.new_rows(0), self.times, self.prepared.room())

    def worker(self) -> "KernelWorker":
        return KernelWorker(self)

    def run_notes(self) -> tuple[Note, ...]:
        return self.capped.notes()


class KernelWorker:
    def __init__(self, job: KernelJob) -> None:
        self._job, self._prepared = job, job.prepared
        self._room = job.prepared.room()
        self._workspace: Bundle | None = None
        self._graph: Graph | None = None
        self._running = False
        self._first = 0  # of the runs that `fill` was last given
        self._large = False  # it has its turn among `growth.large_runs`
        self._capped = CappedMoves(None)

    def fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        self._first = first
        try:
            return self._fill_each(first, rows, halt)
        finally:
            if self._large:
                self._workspace, self._room, self._large = None, self._prepared.room(), False
                growth.large_runs.end()

    def _fill_each(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        blueprint, contacts = self._prepared.blueprint, self._prepared.contacts
        self._capped = CappedMoves(self._prepared.moves)
        traced, new_graphs = "log" in blueprint.parts, contacts and contacts.each_run
        if not (blueprint.random_parameters or traced or (new_graphs and blueprint.person)):
            return self._fill(first, rows, halt)
        for nth in range(len(rows.summaries)):
            if blueprint.random_parameters:
                self._prepare(first + nth)
            if not self._fill(first + nth, rows.part(nth, nth + 1), halt):
                return False
            if traced:
                rows.traces[nth] = self._trace()
        return True

    def reached(self) -> Reached | None:
        prepared, workspace = self._prepared, self._workspace
        if workspace is None or not self._running:
            return None
        now, duration = workspace.now, prepared.timing.duration or 1.0
        nth, times = int(now.nth), [float(now.time)]
        if prepared.blueprint.lanes is not None:
            busy = workspace.lanes.limit >= 0
            times = workspace.lanes.time[busy].tolist() or times
            nth = max(0, int(workspace.lanes.nth[busy].max(initial=0)) + 1 - len(times))
        run = int(workspace.batch.first) + nth
        done = run - self._first + sum(times) / duration
        stepped = prepared.blueprint.stepped or now.step > 1000
        return Reached(run, done, min(times), bool(stepped), prepared.population)

    def retune(self, parameters: Mapping[str, float]) -> bool:
        if not self._prepared.can_take(parameters):
            return False
        if not self._prepared.setup.only_p:  # the job's own is shared with other threads
            self._prepared = self._prepared.tunable()
            if self._workspace is not None:
                self._workspace.attach(p=self._prepared.setup.p)
        self._prepared.setup.retune(parameters)
        return True

    def run_notes(self) -> tuple[Note, ...]:
        return self._capped.notes()

    @property
    def steps(self) -> int:
        """How many the ODE solver took in the last run."""
        assert self._workspace is not None
        return int(self._workspace.solver.state.steps)

    def _prepare(self, run: int) -> None:
        shared = self._job.prepared
        try:
            self._prepared = Prepared(shared.blueprint, shared.settings, shared.timing, run)
        except RunError as error:
            note = error.note
            message = f"{note.message} in run {run}"
            raise type(error)(note.code, message, note.site, note.hint, run) from None
        self._workspace, self._room = None, self._prepared.room()

    def _trace(self) -> Trace:
        workspace, contacts = self._workspace, self._prepared.contacts
        assert workspace is not None
        frames = workspace.frames.copy() if workspace.frames.size else None
        events = workspace.log[: workspace.now.logged].copy()
        return Trace(events, self._graph, contacts.lattice if contacts else None, frames)

    def _fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        prepared, times = self._prepared, self._job.times
        fresh = self._workspace is None
        self._workspace = self._workspace or new_workspace(prepared, rows, times, self._room)
        while stopped := self._simulate(first, rows, halt, fresh):
            fault, run, time = stopped
            if fault == faults.HALTED:
                return False
            first, rows, fresh, self._workspace = run, rows.part(run - first), True, None
            room = growth.next_room(prepared, self._room)
            if room > self._room and not self._large and growth.is_large(prepared, room):
                self._large = growth.large_runs.begin(run, halt)
                if not self._large:
                    return False
            with suppress(MemoryError):
                if room > self._room:
                    self._workspace, self._room = new_workspace(prepared, rows, times, room), room
            if self._workspace is None:
                raise growth.outgrown(prepared, self._room, run, time)
        return True

    def _simulate(
        self, first: int, rows: Rows, halt: NDArray[np.uint8], fresh: bool
    ) -> tuple[int, int, float] | None:
        """Returns the fault, its run and its time, if it was halted or needs more room."""
        prepared, contacts, workspace = self._prepared, self._prepared.contacts, self._workspace
        assert workspace is not None
        if contacts and prepared.blueprint.person and (fresh or contacts.each_run):
            self._graph = contacts.make(first)
            attach_edges(workspace.graph, self._graph)
        workspace.attach(halt=halt, **filled(rows))
        now = workspace.now
        workspace.batch.first, now.fault = first, 0
        now.nth = now.time = 0
        self._running = True
        prepared.blueprint.simulate(workspace)
        self._running = False
        if prepared.moves:
            self._capped.add(workspace.dated.fewest)
            self._job.capped.add(workspace.dated.fewest)
            workspace.dated.fewest[:] = np.inf
        if not now.fault:
            return None
        may_grow = now.fault == faults.NO_ROOM and self._room < prepared.setup.p.limit
        if not (may_grow or now.fault == faults.HALTED):
            raise prepared.explain(workspace)
        return int(now.fault), int(now.fault_run), float(now.fault_time)


def _check_settings(settings: Settings) -> None:
    positive = {
        "rtol": settings.rtol,
        "atol": settings.atol,
        "quantum": settings.quantum,
        "stages": settings.stages,
        "max_individuals": settings.max_individuals,
    }
    for name, value in positive.items():
        if value is not None and not 0 < value < math.inf:
            raise RunError("E620", f"{name} is {value:g}", hint="give a positive number")


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value if math.isfinite(value) else str(value)
