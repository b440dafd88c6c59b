"""The memory that a kernel works in: its one argument, `workspace`."""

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
from modelc.runtimes.population.agent_store import BLOCK, new_agent_store
from modelc.runtimes.population.event_queue import new_event_queue
from modelc.runtimes.space.dirty_places import new_dirty_places
from modelc.runtimes.space.rate_tree import new_rate_tree


def new_workspace(prepared: Prepared, rows: Rows, times: NDArray[np.float64], room: int) -> Bundle:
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
        parts["sojourns"] = prepared.clocks.allocate(blueprint.kind)
    if blueprint.person is not None:
        groups = len(setup.places) * len(setup.living) if "groups" in blueprint.parts else 0
        parts["people"] = np.zeros(room + BLOCK, blueprint.person)
        timed = len(setup.shape) if "alarms" in blueprint.parts else 0
        parts["agents"] = new_agent_store(room, groups, "sample" in blueprint.parts, timed)
    nodes = 0
    if prepared.contacts and blueprint.person is not None:
        parts["graph"] = prepared.contacts.new_graph(
            prepared.pins, blueprint.kinds_of_contact, room
        )
        nodes = prepared.contacts.nodes if prepared.settings.frames else 0
    if "log" in blueprint.parts:
        parts["log"] = np.empty((len(setup.shape) + 4) * room + 4096, EVENT)
        parts["frames"] = np.empty((len(times), nodes, len(setup.shape)), np.int16)
        parts["trace_stream"] = record(STREAM)
    if "queue" in blueprint.parts:
        parts["queue"] = new_event_queue(room)
    if blueprint.lanes is not None:
        parts["lanes"] = record(blueprint.lanes)
    if blueprint.tableau or blueprint.order:
        size = len(parts["sojourns"].counts) if prepared.clocks else setup.places["count"].size
        tallies = blueprint.tallies * len(setup.places)
        parts["solver"] = _solver(prepared, size, tallies)
        parts |= {
            "first_derivatives": setup.places.copy(),
            "second_derivatives": setup.places.copy(),
        }
    return Bundle(
        () if setup.geography.labels else ("places",),
        p=setup.p,
        now=record(blueprint.now),
        stream=record(STREAM),
        batch=batch,
        places=setup.places.copy(),
        first_places=setup.places,
        fault_place=setup.places[:1].copy(),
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
        parts |= {"first_derivative_sums": sums(), "second_derivative_sums": sums()}
    if "rate_tree" in blueprint.parts:
        parts |= {"rate_tree": new_rate_tree(places.size), "dirty": new_dirty_places(places.size)}
        parts |= {"lows": sums(), "highs": sums()}
    if "place_streams" in blueprint.parts:
        parts["place_streams"] = np.zeros(places.size, STREAM)
        parts["busy_places"] = np.empty(places.size, np.int64)
    if setup.movements:
        parts["routes"] = setup.movements.new_routes(blueprint.traveller_classes)
    if prepared.moves:
        columns, fewest = prepared.moves.columns, prepared.moves.new_fewest()
        parts["dated"] = Bundle(**columns, next=columns["first"].copy(), fewest=fewest)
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
