"""The memory that a kernel works in: its one argument, `world`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import EVENT, Rows
from modelc.runtimes.engine.blueprint import BATCH
from modelc.runtimes.engine.prepared import Prepared
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.numerics.qss import new_quantised
from modelc.runtimes.numerics.runge_kutta import new_solver
from modelc.runtimes.numerics.streams import STREAM
from modelc.runtimes.population.agenda import new_agenda
from modelc.runtimes.population.crowd import BLOCK, new_crowd
from modelc.runtimes.space.focus import new_focus


def new_world(prepared: Prepared, rows: Rows, times: NDArray[np.float64], room: int) -> Bundle:
    blueprint, setup = prepared.blueprint, prepared.setup
    batch = record(BATCH)
    batch.seed = prepared.settings.seed
    parts = _for_places(prepared) if setup.geography.labels else {}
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
        first = prepared.first
        parts["start"] = Bundle(counts=first.copy(), means=first, random=random, pool=pool)
    if prepared.clocks:
        parts["book"] = prepared.clocks.new_book(blueprint.kind)
    if blueprint.person is not None:
        groups = len(setup.places) * len(setup.living) if "groups" in blueprint.parts else 0
        parts["people"] = np.zeros(room + BLOCK, blueprint.person)
        timed = len(setup.shape) if "alarms" in blueprint.parts else 0
        parts["crowd"] = new_crowd(room, groups, "sample" in blueprint.parts, timed)
    nodes = 0
    if prepared.contacts and blueprint.person is not None:
        parts["graph"] = prepared.contacts.new_graph(
            prepared.pins, blueprint.kinds_of_contact, room
        )
        nodes = prepared.contacts.nodes if prepared.settings.frames else 0
    if "log" in blueprint.parts:
        parts["log"] = np.empty((len(setup.shape) + 4) * room + 4096, EVENT)
        parts["frames"] = np.empty((len(times), nodes, len(setup.shape)), np.int16)
        parts["aside"] = record(STREAM)
    if "agenda" in blueprint.parts:
        parts["agenda"] = new_agenda(room)
    if blueprint.lanes is not None:
        parts["lanes"] = record(blueprint.lanes)
    if blueprint.tableau or blueprint.order:
        size = len(parts["book"].pool) if prepared.clocks else setup.places["count"].size
        tallies = blueprint.tallies * len(setup.places)
        parts["solver"] = _solver(prepared, size, tallies)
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


def _for_places(prepared: Prepared) -> dict[str, Any]:
    blueprint, setup, places = prepared.blueprint, prepared.setup, prepared.setup.geography

    def sums() -> Bundle:
        return Bundle(
            **{
                field: np.zeros((places.units(level), states) if states else places.units(level))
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
    if prepared.moves:
        parts["dated"] = Bundle(
            **prepared.moves.columns, next=prepared.moves.columns["first"].copy()
        )
    return parts


def _solver(prepared: Prepared, size: int, tallies: int) -> Bundle:
    if prepared.blueprint.tableau is None:
        scale = prepared.population or 1.0
        return new_quantised(prepared.blueprint.order, size, tallies, prepared.quantum, scale)
    rtol, atol = prepared.settings.rtol, prepared.settings.atol
    if atol is None:
        # An epidemic regrows from its troughs, so small counts need their digits too.
        atol = 0.01 * rtol * float(prepared.first[prepared.first > 0].min(initial=1.0))
    settled = not (prepared.clocks or prepared.setup.geography.labels)
    return new_solver(prepared.blueprint.tableau, size, tallies, rtol, atol, settled)


def filled(rows: Rows) -> dict[str, NDArray[Any]]:
    """What of the results a kernel fills in itself."""
    return {"counts": rows.counts, "values": rows.values, "summaries": rows.summaries}
