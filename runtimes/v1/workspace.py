"""Today's workspace as the first release's `world`: the same memory, under the old names too."""

from collections.abc import Callable
from typing import Any

import numpy as np

from modelc.runtimes.engine.blueprint import Blueprint
from modelc.runtimes.engine.job import KernelJob
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.numerics.streams import STREAM

_MEMBERS = {
    "agenda": "queue",
    "aside": "trace_stream",
    "benders": "second_derivatives",
    "bends": "second_derivative_sums",
    "probes": "first_derivatives",
    "slopes": "first_derivative_sums",
    "witness": "fault_place",
}
_PARTS = {"agenda": "queue", "focus": "rate_tree"}


def blueprint(
    simulate: Callable[[Bundle], None], kin: int, parts: tuple[str, ...], **rest: Any
) -> Blueprint:
    return Blueprint(
        simulate=lambda workspace: simulate(_world(workspace)),
        traveller_classes=kin,
        parts=tuple(_PARTS.get(part, part) for part in parts),
        **rest,
    )


class Job(KernelJob):
    def new_world(self) -> Bundle:
        return _world(self.new_workspace())


def _members(bundle: Bundle) -> dict[str, Any]:
    return {name: member for name, member in vars(bundle).items() if not name.startswith("_")}


def _with(bundle: Bundle, **more: Any) -> Bundle:
    return Bundle(**(_members(bundle) | more))


def _world(workspace: Bundle) -> Bundle:
    """Made once for each workspace, then only told of the members that have been replaced."""
    members = _members(workspace)
    world: Bundle | None = vars(workspace).get("_world")
    if world is None:
        fixed = () if "order" in members else ("places",)
        world = vars(workspace)["_world"] = Bundle(fixed, **(members | _old_members(members)))
    members.pop("routes", None)  # it has the old names, and is never replaced
    world.attach(**members)
    return world


def _old_members(members: dict[str, Any]) -> dict[str, Any]:
    old = {name: members[new] for name, new in _MEMBERS.items() if new in members}
    if sojourns := members.get("sojourns"):
        state = sojourns.state
        fields: Any = {**state.dtype.fields, "scooped": state.dtype.fields["diverted"]}
        both = state.base.view(np.dtype((np.record, np.dtype(fields))))[0]
        old["book"] = _with(sojourns, pool=sojourns.counts, state=both)
    if agents := members.get("agents"):
        old["crowd"] = _with(agents, marks=agents.thresholds)
    if routes := members.get("routes"):
        old["routes"] = _with(routes, first_sheet=routes.first_return)
    if dirty := members.get("dirty"):
        places, totals = len(dirty.touched), members["rate_tree"].totals
        old["focus"] = _with(
            dirty,
            state=record(np.dtype([("length", "i8"), ("slack", "f8"), ("left", "f8")])),
            tree=totals,
            totals=totals,
            due=np.empty(places, np.int64),
            streams=np.zeros(places, STREAM),
        )
    return old
