"""What a generated module tells the runtime about its kernel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from modelc.runtimes.base.program import Column, Note, Site
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.numerics.runge_kutta import Tableau
from modelc.runtimes.space.dated_moves import DatedMoves

# The fields that every kernel's `p` and `now` begin with.
TIMING = [
    *((name, "f8") for name in ("step", "step_above", "step_below", "duration", "limit")),
    ("steps", "i8"),
]
CLOCK = [
    ("time", "f8"),
    ("moment", "f8"),  # a time at which conditions on the clock are as they are until the next edge
    ("horizon", "f8"),  # the next edge, event or tick
    *((name, "i8") for name in ("step", "arrival", "row", "event", "stopped", "nth")),
    *((name, "i8") for name in ("fault", "fault_site", "fault_run")),
    *((name, "f8") for name in ("fault_time", "fault_value")),
]
BATCH = np.dtype([("seed", "u8"), ("first", "i8")])


@dataclass(frozen=True)
class Blueprint:
    simulate: Callable[[Bundle], None]
    set_up: Callable[[Any], None]  # takes a Setup
    unit: str
    spans: tuple[float, float, float | None]  # the spec's step, duration and every
    machines: Mapping[str, tuple[str, ...]]
    removed: tuple[tuple[int, int], ...]  # each as its machine and its state
    columns: tuple[Column, ...]
    summaries: int
    parameters: np.dtype[Any]
    place: np.dtype[Any]
    now: np.dtype[Any]
    sites: tuple[Site, ...]
    # For a site, what it reads: each constant's name, and each other name with its place's field.
    reads: Mapping[int, tuple[str | tuple[str, str], ...]]
    notes: tuple[Note, ...]
    kind: int  # of draw
    stepped: bool
    one_by_one: bool = False  # the work grows with the population, so it has a lower limit
    grows: bool = False
    random_parameters: bool = False
    only_in_p: tuple[str, ...] = ()  # parameters that change nothing but `p`, as most rates do
    clocks: Literal["cohorts", "stages"] | None = None
    person: np.dtype[Any] | None = None
    parts: tuple[str, ...] = ()  # the optional members of the workspace that the kernel uses
    lanes: np.dtype[Any] | None = None
    tableau: Tableau | None = None
    order: int = 0  # of a quantised-state integrator, which has no tableau
    tallies: int = 0
    kinds_of_contact: int = 0
    sums: tuple[tuple[str, str, int], ...] = ()  # each field, its level, and its states, or 0
    rows_level: str | None = None
    traveller_classes: int = 0  # how many kinds of traveller a method of counts sends home
    kept_moves: dict[object, DatedMoves] = field(default_factory=dict)
