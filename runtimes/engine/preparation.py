"""What a generated module's `set_up` calls, to work out and check all that holds for a run.

Values are numpy arrays that broadcast over (places, the states of each machine).
"""

import math
import sys
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from modelc.runtimes.base import faults, inputs, limits
from modelc.runtimes.base.program import (
    TABLE_FILES,
    CertaintyError,
    Floats,
    Note,
    RunError,
    Settings,
)
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.engine.blueprint import Blueprint
from modelc.runtimes.jit.bundle import record
from modelc.runtimes.numerics import laws
from modelc.runtimes.population.initial import Entry
from modelc.runtimes.population.timers import Timer, read_timer
from modelc.runtimes.space import contacts
from modelc.runtimes.space.dated_moves import Table
from modelc.runtimes.space.geography import Geography
from modelc.runtimes.space.movements import Movements

_NOWHERE = Geography((), ())
_HIGHEST = {faults.BAD_PROBA: 1.0, faults.BAD_SHARE: 1.0 + 1e-9}


def load_tables(module_file: str) -> dict[str, Any]:
    """The data from the spec's tables, which lies beside the module."""
    with np.load(Path(module_file).with_suffix(".npz"), allow_pickle=False) as tables:
        return {name: tables[name] for name in tables if not name.startswith(TABLE_FILES)}


@cache
def _living(shape: tuple[int, ...], removed: tuple[tuple[int, int], ...]) -> Any:
    living = np.ones(shape, bool)
    for machine, state in removed:
        np.moveaxis(living, machine, 0)[state] = False
    return living.ravel()


class Setup:
    def __init__(self, blueprint: Blueprint, settings: Settings, timing: Timing, run: int) -> None:
        self.blueprint, self.settings, self.timing, self.run = blueprint, settings, timing, run
        self.step = np.float64(timing.step)
        self.shape = tuple(len(states) for states in blueprint.machines.values())
        self.living = _living(self.shape, blueprint.removed)
        self.p = record(blueprint.parameters)
        self.places = np.zeros(1, blueprint.place)
        self.values: dict[str, Any] = {}
        self.drawn: set[str] = set()
        self.tables: dict[str, Any] = {}
        self.entries: list[Entry] = []
        self.timers: list[Timer] = []
        self.aged: list[tuple[int, tuple[int, ...]]] = []
        self.schedule: list[tuple[Floats, int]] = []
        self.notes: list[Note] = []
        self.geography = _NOWHERE
        self.movements: Movements | None = None
        self.dated_tables: list[Table] = []
        self.contacts: contacts.Contacts | None = None
        self.only_p = False  # whether `set_up` ends once it has filled `p`
        self._of_network: dict[str, float] = {}
        if (graph := settings.network) is not None:
            nodes, ends = len(graph.start) - 1, graph.weights.sum() or len(graph.others)
            self._of_network = {"nodes": nodes, "mean degree": float(ends) / max(nodes, 1)}
        self.chosen = {**settings.parameters, **self._of_network}

    def tunable(self) -> "Setup":
        """A copy with a `p` of its own, for `retune`."""
        other = copy(self)
        other.only_p, other.values = True, dict(self.values)
        other.p = self.p.base.copy()[0]
        return other

    @np.errstate(all="ignore")
    def retune(self, parameters: Mapping[str, float]) -> None:
        """Fill `p` again, for values that differ only in the blueprint's `only_in_p`."""
        self.chosen = {**parameters, **self._of_network}
        self.blueprint.set_up(self)

    def levels(self, *levels: tuple[str, str, Any, Any]) -> None:
        """Each level's name, its name in fields, its labels, and which of them each place is in."""
        if self.only_p:
            return
        places = self.geography = Geography([(x[0], *x[2:]) for x in levels], self.settings.only)
        self.places = np.zeros(places.size, self.blueprint.place)
        self.units = np.array([places.units(name) for name, *_ in levels])
        for name, field, *_ in levels:
            self.places[f"at_{field}"] = places.inside[name]
            self.places[f"first_{field}"], self.places[f"last_{field}"] = places.around(name)

    def place(self, level: str) -> Any:
        """The index of each place's enclosing place, along the axis of places."""
        of = self.geography.inside.get(level, np.zeros(1, np.int64))
        return of.reshape(-1, *[1] * len(self.shape))

    def running(self, level: str) -> Any:
        """The places of a level that `only` has left, for a sum over them."""
        return np.unique(self.geography.inside[level])

    def destination(self, level: str) -> Any:
        """The same along one more axis, before that one."""
        return self.place(level)[..., None]

    def states(self, machine: str) -> Any:
        """The indices of a machine's states, along that machine's axis."""
        axis = list(self.blueprint.machines).index(machine)
        return np.arange(self.shape[axis]).reshape(-1, *[1] * (len(self.shape) - 1 - axis))

    def given(self, name: str, value: Any, *by: str, drawn: bool = False) -> Any:
        """A parameter's value: the user's, or else the spec's."""
        chosen = self.chosen
        if type(value) is float and not drawn:  # most are, and a sweep asks for them in every set
            number = self.values[name] = np.float64(chosen.get(name, value))
            return number
        value = np.array(value, np.float64)
        if by:
            value = value.reshape([len(self._labels(axis)) for axis in by])
        if name in chosen:
            value[...] = chosen[name]
        elif drawn:
            self.drawn.add(name)
        self.values[name] = self._with_entries(name, value, by)[()]
        return value[()]

    def _labels(self, axis: str) -> Any:
        places = self.geography.labels
        return places[axis] if axis in places else self.blueprint.machines[axis]

    def _with_entries(self, name: str, values: Floats, by: Sequence[str]) -> Floats:
        """Puts in those that the user has set, as `risk.alder`. The last axes are those of `by`."""
        for key, value in self.chosen.items():
            if by and key.startswith(f"{name}."):
                axes = [list(map(str, self._labels(axis))) for axis in by]
                entry: tuple[Any, ...] = (..., *inputs.entry(name, key, axes))
                values[entry] = value
        return values

    def draw(self, site: int, law: str, serial: int, *arguments: Any) -> Any:
        """A draw that depends only on the seed, the run, and which of the spec's draws it is."""
        generator = np.random.default_rng([self.settings.seed, self.run, serial])
        try:
            return np.float64(laws.draw(generator, law, *arguments))
        except (ValueError, OverflowError):
            at = self.blueprint.sites[site]
            shown = ", ".join(faults.number(np.ravel(each)[0]) for each in arguments)
            message = f"{at.label} cannot be drawn from {law}({shown})"
            raise RunError("E606", message, at, "check the law's arguments", self.run) from None

    def series(
        self, name: str, field: str, times: Floats, values: Floats, linear: bool, by: Sequence[str]
    ) -> None:
        """A series as a line for each interval between its times, and one beyond either end."""
        if name in self.chosen:
            values = np.full_like(values, self.chosen[name])
            self.values[name] = np.float64(self.chosen[name])
        if self.only_p:
            return
        values = self._with_entries(name, np.array(values, np.float64), by)
        times = self.timing.snap(np.asarray(times, np.float64))
        slopes = np.zeros((len(times) + 1, *values.shape[1:]))
        if linear:
            slopes[1:-1] = (np.diff(values, axis=0).T / np.diff(times)).T
        self.tables |= {
            f"{field}_times": times,
            f"{field}_from": np.append(times[0], times),
            f"{field}_level": np.concatenate([values[:1], values], dtype=np.float64),
            f"{field}_slope": slopes,
        }

    def keep(self, home: str, /, **values: Any) -> None:
        """Hand values to the kernel, in `p`, in each of its `places`, or among its `tables`."""
        for field, value in values.items():
            getattr(self, home)[field] = np.ravel(value) if home == "places" else value

    def check(self, fault: int, site: int, value: Any) -> Any:
        lowest = -1e-9 if fault == faults.BAD_SHARE else 0.0
        highest = _HIGHEST.get(fault, sys.float_info.max)
        if fault == faults.BAD_SUM:
            lowest, highest = 1 - 1e-9, 1 + 1e-9
        elif fault == faults.BAD_VALUE:
            lowest = -highest
        if type(value) is np.float64 and value > 0.0 and lowest <= value <= highest:
            return value
        values = np.ravel(value).tolist()
        for place, each in enumerate(values):
            if not lowest <= each <= highest:
                at, reads = self.blueprint.sites[site], self.blueprint.reads.get(site, ())
                by_place = len(values) == len(self.places) > 1
                where = f" in {self.geography.describe(place)}" if by_place else ""
                raise faults.explain(fault, each, at, when=where, values=self.values_read(reads))
        return value if fault == faults.BAD_VALUE else np.maximum(value, 0.0)

    def values_read(self, reads: Sequence[Any], place: Any = None) -> list[tuple[str, Any]]:
        """The values of the names that a faulty expression reads."""
        found = [
            (each, self.values.get(each)) if isinstance(each, str) else (each[0], place[each[1]])
            for each in reads
            if isinstance(each, str) or place is not None
        ]
        return [(name, value) for name, value in found if value is not None and not np.ndim(value)]

    def uncertain(self, site: int, proba: Any) -> None:
        """This module has no way to take everyone at once, which a `proba` of 1 would need."""
        if np.any(proba == 1):
            at = self.blueprint.sites[site]
            hint = "build the module again with this value in the spec"
            raise CertaintyError("E613", f"{at.label} is 1", at, hint)

    def start(
        self,
        site: int,
        count: Any,
        *shares: Mapping[int, Any],
        random: bool = False,
        nodes: Any = None,
        pool: int = 0,
    ) -> None:
        """One line of `initial`, with the shares of the states of each machine."""
        places = len(self.places)
        tables = [np.zeros((places, states)) for states in self.shape]
        for table, given in zip(tables, shares, strict=True):
            for state, share in given.items():
                table[:, state] += np.ravel(share)
        count = np.zeros(places) + np.ravel(self.check(faults.BAD_COUNT, site, _tidy(count)))
        self.entries.append(Entry(self.blueprint.sites[site], count, tables, random, nodes, pool))

    def timer(
        self,
        site: int,
        machine: str,
        states: tuple[int, ...],
        law: str,
        *arguments: Any,
        waits: bool = False,
        drifts: bool = False,
        nearest: bool = False,
    ) -> None:
        def by_cell(value: Any) -> Any:
            shape = (len(self.places), *self.shape)
            return np.broadcast_to(value, shape).reshape(len(self.places), -1)

        at, axis = self.blueprint.sites[site], list(self.blueprint.machines).index(machine)
        runs_in = self.living & np.isin(by_cell(self.states(machine))[0], states)
        found, which = read_timer(at, law, [by_cell(each) * 1.0 for each in arguments], runs_in)
        self.timers.append(Timer(at, axis, states, law, found, which, waits, drifts, nearest))

    def network(self, site: int, kind: str, each_run: bool, **arguments: Any) -> None:
        at, settings = self.blueprint.sites[site], self.settings
        if settings.network is not None:
            self.contacts = contacts.given_network(at, settings.network)
        else:
            population = sum(float(entry.count.sum()) for entry in self.entries)
            self.contacts = contacts.network(
                at, kind, arguments, each_run, settings.seed, population
            )

    def lattice(
        self, site: int, width: Any, height: Any, neighbourhood: str, wrap: bool, roaming: bool
    ) -> None:
        at = self.blueprint.sites[site]
        self.contacts = contacts.lattice(at, width, height, neighbourhood, wrap, roaming)

    def ages(self, machine: str, states: tuple[int, ...]) -> None:
        """These states' exits read `time_in_state`, so each of their cohorts is kept."""
        self.aged.append((list(self.blueprint.machines).index(machine), states))

    def _movements(self) -> Movements:
        self.movements = self.movements or Movements(self.geography, self.timing)
        return self.movements

    def route(
        self,
        site: int,
        weight: Any,
        within: str | None = None,
        outside: str | None = None,
        trip: Any = None,
    ) -> None:
        shape = (1,) * (len(self.shape) + 2 - np.ndim(weight)) + np.shape(weight)
        weight = np.reshape(weight, shape[:2]) * 1.0
        self._movements().add_route(self.blueprint.sites[site], weight, within, outside, trip)

    def departures(self, site: int, route: int, firsts: list[Any], **repeats: Any) -> None:
        self._movements().departures[route] = self._times(site, firsts, **repeats)

    def dated(self, site: int, file: str, capped: bool, **columns: Any) -> None:
        self.dated_tables.append(Table(self.blueprint.sites[site], file, capped, columns))

    def event(self, site: int, index: int, firsts: list[Any], **repeats: Any) -> None:
        self.schedule.append((self._times(site, firsts, **repeats), index))

    def _times(self, site: int, firsts: list[Any], every: Any = None, until: Any = math.inf) -> Any:
        at, end = self.blueprint.sites[site], min(float(until), self.timing.duration)
        times = np.array(firsts, np.float64)
        if np.isnan([*times, until]).any():
            raise faults.explain(faults.BAD_VALUE, math.nan, at)
        if every is not None:
            message = f"{at.label} is repeated every {faults.number(every)}"
            if not every > 0:
                raise RunError("E620", message, at, "give a positive span")
            if len(times) * end / every > (most := limits.ROWS.most):
                message += f", which is more than {most:,} times"
                raise RunError("E620", message, at, limits.ROWS.hint())
            times = np.concatenate([_repeated(first, every, end) for first in times])
        times = self.timing.snap(times)
        inside = (times >= 0) & (times <= end + 1e-9 * self.timing.step)
        if not inside.any() or (every is None and not inside.all()):
            message = f"{at.label} has a time outside the run, at which it does not happen"
            self.notes.append(Note("N504", "note", message, at))
        return np.minimum(times[inside], self.timing.duration)


def _repeated(first: float, every: float, end: float) -> Floats:
    if not math.isfinite(first) or first > end + every:
        return np.zeros(0)
    skipped = max(0, math.floor(-first / every))
    return first + every * np.arange(skipped, math.floor((end - first) / every) + 2)


def _tidy(count: Any) -> Any:
    """`size - size * share` may be a hair below zero."""
    return np.where(np.abs(count) < 1e-9, np.maximum(count, 0.0), count)
