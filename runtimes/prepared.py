"""All that holds for a run of a generated kernel, and the memory that it works in."""

import math
from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes import faults
from modelc.runtimes.agenda import new_agenda
from modelc.runtimes.blueprint import BATCH, Blueprint
from modelc.runtimes.bundle import Bundle, record
from modelc.runtimes.crowd import BLOCK, new_crowd
from modelc.runtimes.dated import DatedMoves
from modelc.runtimes.draws import MEAN
from modelc.runtimes.focus import new_focus
from modelc.runtimes.population import populate
from modelc.runtimes.preparation import Setup
from modelc.runtimes.program import EVENT, Note, Rows, RunError, Settings
from modelc.runtimes.qss import new_quantised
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
        self.moves = self._dated_moves() if setup.dated_tables else None
        self.notes += self.moves.notes if self.moves else []
        setup.places["row"], self.levels = setup.geography.rows(blueprint.rows_level)
        setup.places["index"] = np.arange(len(setup.places))
        if blueprint.person is None and not any(entry.random for entry in setup.entries):
            setup.places["count"] = self.first.sum(axis=0).reshape(-1, *setup.shape)

    def can_take(self, parameters: Mapping[str, float]) -> bool:
        """Whether these values, in place of its own, would change nothing but `p`."""
        own, free = self.settings.parameters, self.blueprint.only_in_p
        return all(
            name.partition(".")[0] in free or own.get(name) == parameters.get(name)
            for name in {*own, *parameters}
        )

    def tunable(self) -> "Prepared":
        other = copy(self)
        other.setup = self.setup.tunable()
        return other

    def _dated_moves(self) -> DatedMoves:
        """The module keeps the latest, since sorting millions can take longer than a run."""
        setup, kept, key = self.setup, self.blueprint.kept_moves, (self.timing, self.settings.only)
        if (moves := kept.get(key)) is None:
            moves = DatedMoves(setup.dated_tables, setup.geography, self.timing, len(setup.shape))
            kept.clear()
            kept[key] = moves
        return moves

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
            pool = np.array([entry.pool for entry in setup.entries], np.int64)
            first = self.first
            parts["start"] = Bundle(counts=first.copy(), means=first, random=random, pool=pool)
        if self.clocks:
            parts["book"] = self.clocks.new_book(blueprint.kind)
        if blueprint.person is not None:
            groups = len(setup.places) * len(setup.living) if "groups" in blueprint.parts else 0
            parts["people"] = np.zeros(room + BLOCK, blueprint.person)
            timed = len(setup.shape) if "alarms" in blueprint.parts else 0
            parts["crowd"] = new_crowd(room, groups, "sample" in blueprint.parts, timed)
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
        if blueprint.tableau or blueprint.order:
            size = len(parts["book"].pool) if self.clocks else setup.places["count"].size
            tallies = blueprint.tallies * len(setup.places)
            parts["solver"] = self._solver(size, tallies)
            parts |= {"probes": setup.places.copy(), "benders": setup.places.copy()}
        return Bundle(
            () if setup.geography.labels else ("places",),
            p=setup.p,
            now=record(blueprint.now),
            stream=record(STREAM),
            batch=batch,
            places=setup.places.copy(),
            first_places=setup.places,
            witness=setup.places[:1].copy(),
            times=times,
            halt=np.zeros(1, np.uint8),
            **filled(rows),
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
        if blueprint.tableau or blueprint.order:
            parts |= {"slopes": sums(), "bends": sums()}
        if "focus" in blueprint.parts:
            parts |= {"focus": new_focus(places.size), "lows": sums(), "highs": sums()}
        if setup.timetable:
            parts["routes"] = setup.timetable.new_routes(blueprint.kin)
        if self.moves:
            parts["dated"] = Bundle(**self.moves.columns, next=self.moves.columns["first"].copy())
        return parts

    def _solver(self, size: int, tallies: int) -> Bundle:
        if self.blueprint.tableau is None:
            scale = self.population or 1.0
            quantum = self.settings.quantum or 1e-6 * scale / len(self.setup.places)
            return new_quantised(self.blueprint.order, size, tallies, quantum, scale)
        rtol, atol = self.settings.rtol, self.settings.atol
        if atol is None:
            # An epidemic regrows from its troughs, so small counts need their digits too.
            atol = 0.01 * rtol * float(self.first[self.first > 0].min(initial=1.0))
        settled = not (self.clocks or self.setup.geography.labels)
        return new_solver(self.blueprint.tableau, size, tallies, rtol, atol, settled)

    def explain(self, world: Bundle) -> RunError:
        now, blueprint = world.now, self.blueprint
        site, run = int(now.fault_site), int(now.fault_run)
        place = self.setup.geography.describe(int(world.witness[0]["index"]))
        when = f" in run {run}, at time {now.fault_time:.6g}"
        if now.fault == faults.SHORTFALL and self.moves:
            error = self.moves.shortfall(site, now.fault_value, f" {place}{when}")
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


def filled(rows: Rows) -> dict[str, NDArray[Any]]:
    """What of the results a kernel fills in itself."""
    return {"counts": rows.counts, "values": rows.values, "summaries": rows.summaries}
