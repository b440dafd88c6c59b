"""A generated kernel with its settings worked out, and the memory that its runs work in."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes import faults
from modelc.runtimes.agenda import new_agenda
from modelc.runtimes.blueprint import BATCH, Blueprint
from modelc.runtimes.bundle import Bundle, record
from modelc.runtimes.contacts import attach_edges
from modelc.runtimes.crowd import new_crowd
from modelc.runtimes.draws import MEAN
from modelc.runtimes.focus import new_focus
from modelc.runtimes.population import populate
from modelc.runtimes.preparation import Setup
from modelc.runtimes.program import EVENT, Graph, Note, Rows, RunError, Settings, Trace
from modelc.runtimes.runge_kutta import RK4, new_solver
from modelc.runtimes.streams import STREAM
from modelc.runtimes.timers import Clocks, step_notes
from modelc.runtimes.timing import Timing

_EXACTLY_COUNTED = 2.0**53
_INDEXED = 2**31 - 2


class Prepared:
    """All that holds for a run: for every run, unless parameters are drawn."""

    def __init__(self, blueprint: Blueprint, settings: Settings, timing: Timing, run: int) -> None:
        self.blueprint, self.settings, self.timing = blueprint, settings, timing
        self.setup = setup = Setup(blueprint, settings, timing, run)
        with np.errstate(all="ignore"):
            blueprint.set_up(setup)
            self.first, rounding = populate(
                setup.entries, blueprint.kind != MEAN, len(setup.living)
            )
            self.clocks = self._clocks()
        self.notes = [*blueprint.notes, *rounding, *setup.notes, *self._time_notes()]
        self.population = float(self.first.sum())
        p = setup.p
        p.step, p.duration, p.steps = timing.step, timing.duration, timing.steps
        p.step_above, p.step_below = timing.step_fraction
        p.limit = self._limit()
        if self.population > p.limit:
            raise faults.explain(faults.EXPLODED, p.limit, setup.entries[0].site)
        self.contacts = setup.contacts
        if settings.network is not None and (self.contacts is None or self.contacts.lattice):
            raise RunError(
                "E630",
                "the spec has no network for this graph to replace",
                hint="add `contacts: {network: ...}`",
            )
        if self.contacts:
            self.notes += self.contacts.check(round(self.population))
            self.pins = self.contacts.pins(setup.entries)
        if settings.only and not setup.geography.labels:
            raise RunError("E640", "the spec has no places to choose from", hint="add `levels`")
        self.notes += setup.timetable.notes if setup.timetable else []
        self.moves = setup.timetable.moves() if setup.timetable and setup.timetable.dated else None
        setup.places["row"], self.levels = setup.geography.rows(blueprint.rows_level)
        setup.places["index"] = np.arange(len(setup.places))
        if blueprint.person is None and not any(entry.random for entry in setup.entries):
            setup.places["count"] = self.first.sum(axis=0).reshape(-1, *setup.shape)

    def _clocks(self) -> Clocks | None:
        blueprint, setup = self.blueprint, self.setup
        if blueprint.clocks is None:
            return None
        clocks = Clocks(setup.shape, setup.living, setup.timers, len(setup.places))
        if blueprint.clocks == "cohorts":
            clocks.as_cohorts(self.timing, setup.aged)
        else:
            # A fixed step cannot follow stages that are shorter than itself.
            shortest = self.timing.step if blueprint.tableau is RK4 else 0.0
            clocks.as_stages(self.settings.stages, shortest, f"{blueprint.unit}s")
        clocks.check_size()
        return clocks

    def _time_notes(self) -> list[Note]:
        if not self.blueprint.stepped:
            return self.clocks.notes if self.clocks else []
        unit, notes = f"{self.blueprint.unit}s", self.timing.step_notes()
        for timer in self.setup.timers:
            notes += step_notes(timer, self.timing, unit)
        return notes

    def _limit(self) -> float:
        most = self.settings.max_individuals
        if self.blueprint.person is not None:
            return min(most, _INDEXED)
        if self.blueprint.one_by_one:
            return min(max(most, 2 * self.population), _EXACTLY_COUNTED)
        return _EXACTLY_COUNTED

    def room(self) -> int:
        wanted = self.population * 1.5 + 64 if self.blueprint.grows else self.population
        return math.ceil(min(wanted, self.setup.p.limit))

    def new_world(self, rows: Rows, times: NDArray[np.float64], room: int) -> Bundle:
        blueprint, setup = self.blueprint, self.setup
        batch = record(BATCH)
        batch.seed = self.settings.seed
        parts = self._for_places() if setup.geography.labels else {}
        if setup.tables:
            parts["tables"] = Bundle(**setup.tables)
        if setup.schedule:
            due = np.concatenate([*(times for times, _ in setup.schedule), [np.inf]])
            events = np.concatenate([np.full(len(due), index) for due, index in setup.schedule])
            order = np.argsort(due, kind="stable")
            parts |= {"due": due[order], "events": events[order[:-1]]}
        if blueprint.person is not None or any(entry.random for entry in setup.entries):
            random = np.array([entry.random for entry in setup.entries], np.int64)
            parts["start"] = Bundle(counts=self.first.copy(), means=self.first, random=random)
        if self.clocks:
            parts["book"] = self.clocks.new_book(blueprint.kind)
        if blueprint.person is not None:
            groups = len(setup.places) * len(setup.living) if "groups" in blueprint.parts else 0
            parts["people"] = np.zeros(room + 1, blueprint.person)
            parts["crowd"] = new_crowd(room, groups, "sample" in blueprint.parts)
        nodes = 0
        if self.contacts and blueprint.person is not None:
            parts["graph"] = self.contacts.new_graph(self.pins, blueprint.kinds_of_contact, room)
            nodes = self.contacts.nodes if self.settings.frames else 0
        if "log" in blueprint.parts:
            parts["log"] = np.empty((len(setup.shape) + 4) * room + 4096, EVENT)
            parts["frames"] = np.empty((len(times), nodes, len(setup.shape)), np.int16)
            parts["aside"] = record(STREAM)
        if "agenda" in blueprint.parts:
            parts["agenda"] = new_agenda(room)
        if blueprint.lanes is not None:
            parts["lanes"] = record(blueprint.lanes)
        if blueprint.tableau is not None:
            size = len(parts["book"].pool) if self.clocks else setup.places["count"].size
            tallies = blueprint.tallies * len(setup.places)
            parts["solver"] = new_solver(blueprint.tableau, size, tallies, *self._tolerances())
            parts["probes"] = setup.places.copy()
        return Bundle(
            p=setup.p,
            now=record(blueprint.now),
            stream=record(STREAM),
            batch=batch,
            places=setup.places.copy(),
            first_places=setup.places,
            witness=setup.places[:1].copy(),
            times=times,
            halt=np.zeros(1, np.uint8),
            **_filled(rows),
            **parts,
        )

    def _for_places(self) -> dict[str, Any]:
        blueprint, setup, places = self.blueprint, self.setup, self.setup.geography

        def sums() -> Bundle:
            return Bundle(
                **{
                    field: np.zeros(
                        (places.units(level), states) if states else places.units(level)
                    )
                    for field, level, states in blueprint.sums
                }
            )

        parts: dict[str, Any] = {"order": places.order, "units": setup.units, "sums": sums()}
        if blueprint.tableau is not None:
            parts["slopes"] = sums()
        if "focus" in blueprint.parts:
            parts |= {"focus": new_focus(places.size), "lows": sums(), "highs": sums()}
        if setup.timetable:
            parts["routes"] = setup.timetable.new_routes(blueprint.kin)
        if self.moves:
            parts["dated"] = Bundle(**self.moves, next=self.moves["first"].copy())
        return parts

    def _tolerances(self) -> tuple[float, float]:
        rtol, atol = self.settings.rtol, self.settings.atol
        if atol is None:
            # An epidemic regrows from its troughs, so small counts need their digits too.
            atol = 0.01 * rtol * float(self.first[self.first > 0].min(initial=1.0))
        return rtol, atol

    def explain(self, world: Bundle) -> RunError:
        now, blueprint = world.now, self.blueprint
        site, run = int(now.fault_site), int(now.fault_run)
        place = self.setup.geography.describe(int(world.witness[0]["index"]))
        when = f" in run {run}, at time {now.fault_time:.6g}"
        if now.fault == faults.SHORTFALL and self.setup.timetable:
            error = self.setup.timetable.shortfall(site, now.fault_value, f" {place}{when}")
            error.run = run
            return error
        return faults.explain(
            faults.EXPLODED if now.fault == faults.NO_ROOM else now.fault,
            self.setup.p.limit if now.fault == faults.NO_ROOM else now.fault_value,
            None if site == faults.NOWHERE else blueprint.sites[site],
            when=f" in {place}{when}" if place and site != faults.NOWHERE else when,
            values=self.setup.witnesses(blueprint.reads.get(site, ()), world.witness[0]),
            run=run,
        )


class KernelJob:
    def __init__(self, blueprint: Blueprint, settings: Settings) -> None:
        _check_settings(settings)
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
        self.spans = dict(vars(timing))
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
        whole = sum(column.whole for column in blueprint.columns)
        shape = (runs, len(self.times), self.places)
        return Rows(
            np.empty((*shape, whole), np.int64),
            np.empty((*shape, len(blueprint.columns) - whole)),
            np.empty((runs, blueprint.summaries)),
            np.empty(runs, object),
        )

    def new_world(self) -> Bundle:
        return self.prepared.new_world(self.new_rows(0), self.times, self.prepared.room())

    def worker(self) -> "KernelWorker":
        return KernelWorker(self)


class KernelWorker:
    def __init__(self, job: KernelJob) -> None:
        self._job, self._prepared = job, job.prepared
        self._room = job.prepared.room()
        self._world: Bundle | None = None
        self._graph: Graph | None = None

    def fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        blueprint, contacts = self._prepared.blueprint, self._prepared.contacts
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

    def _prepare(self, run: int) -> None:
        shared = self._job.prepared
        try:
            self._prepared = Prepared(shared.blueprint, shared.settings, shared.timing, run)
        except RunError as error:
            note = error.note
            message = f"{note.message} in run {run}"
            raise type(error)(note.code, message, note.site, note.hint, run) from None
        self._world, self._room = None, self._prepared.room()

    def _trace(self) -> Trace:
        world, contacts = self._world, self._prepared.contacts
        assert world is not None
        frames = world.frames.copy() if world.frames.size else None
        events = world.log[: world.now.logged].copy()
        return Trace(events, self._graph, contacts.lattice if contacts else None, frames)

    def _fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        prepared, contacts = self._prepared, self._prepared.contacts
        while True:
            fresh = self._world is None
            world = self._world = self._world or prepared.new_world(
                rows, self._job.times, self._room
            )
            if contacts and prepared.blueprint.person and (fresh or contacts.each_run):
                self._graph = contacts.make(first)
                attach_edges(world.graph, self._graph)
            world.attach(halt=halt, **_filled(rows))
            world.batch.first, world.now.fault = first, 0
            prepared.blueprint.simulate(world)
            fault = world.now.fault
            if fault in (0, faults.HALTED):
                return bool(fault == 0)
            if fault != faults.NO_ROOM or self._room >= prepared.setup.p.limit:
                raise prepared.explain(world)
            done = int(world.now.fault_run) - first
            first, rows = first + done, rows.part(done)
            self._world, self._room = None, int(min(4 * self._room + 64, prepared.setup.p.limit))


def _filled(rows: Rows) -> dict[str, NDArray[Any]]:
    """What of the results a kernel fills in itself."""
    return {"counts": rows.counts, "values": rows.values, "summaries": rows.summaries}


def _check_settings(settings: Settings) -> None:
    positive = {
        "rtol": settings.rtol,
        "atol": settings.atol,
        "stages": settings.stages,
        "max_individuals": settings.max_individuals,
    }
    for name, value in positive.items():
        if value is not None and not 0 < value < math.inf:
            raise RunError("E620", f"{name} is {value:g}", hint="Give a positive number.")


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value if math.isfinite(value) else str(value)
