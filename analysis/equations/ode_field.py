"""A system's flows as numbers, with every place, group and stage laid out in one vector."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modelc.analysis.equations.evaluation import Array, Values, place_count, times, unwritten
from modelc.analysis.equations.ode_system import MAX_CELLS, System, check_size
from modelc.compiler.ir.model import Movement
from modelc.compiler.ir.symbols import Expr, Other

NOBODY = -1


class Edges(NamedTuple):
    """Each is a rate for each individual in `source`, or a whole rate if that is `NOBODY`."""

    source: Array
    target: Array
    rate: Array
    born: Array  # the source loses nobody

    def flux(self, x: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return times(self.rate, np.append(x, 1)[self.source])

    def only(self, kept: Array) -> "Edges":
        return Edges(*(part[kept] for part in self))

    def change(self, x: Array) -> Array:
        flux, moved = self.flux(x), ~self.born
        gained = np.bincount(self.target, flux, len(x))
        return gained - np.bincount(self.source[moved], flux[moved], len(x))


class Field:
    def __init__(self, system: System, time: float = 0.0) -> None:
        self.system, self.time = system, time
        stages = [system.stages(state) for state in range(len(system.main.states))]
        self.first = np.cumsum([0, *stages])  # each state's first stage
        others = system.machines[1:]
        shape = (place_count(system.model), sum(stages), *(len(m.states) for m in others))
        check_size(shape)
        self.cells = np.arange(np.prod(shape)).reshape(shape)
        self._state_of = np.repeat(np.arange(len(stages)), stages)
        self.place, slot, *groups = (each.ravel() for each in np.indices(shape))
        self.states = [self._state_of[slot], *groups]  # of each cell, in each machine
        alive = (np.isin(s, m.living) for s, m in zip(self.states, system.machines, strict=True))
        self.living: Array = np.all(list(alive), axis=0)
        self._routes = [self._route(move) for move, _ in system.travel]

    def counts(self, x: Array) -> Array:
        """By place and by state of each machine, with the stages added up."""
        return np.add.reduceat(x.reshape(self.cells.shape), self.first[:-1], axis=1)

    def values(self, x: Array) -> Values:
        return Values(self.system.model, self.system.machines, self.counts(x), self.time)

    def initial(self) -> Array:
        x = np.zeros(self.cells.size)
        values = self.values(x)
        for each in self.system.model.initial:
            for states, share in self.system.kinds(each.newcomer):
                # A share may depend on the newcomer's other states.
                count = np.broadcast_to(values(each.count * share), values.counts.shape)
                x[self._entered(states)] += np.moveaxis(count, 0, -1)[states]
        return x

    def _entered(self, states: tuple[int, ...]) -> Array:
        return self.cells[:, self.first[states[0]], *states[1:]]

    def edges(self, values: Values) -> Edges:
        found = [np.broadcast_arrays(*each) for each in self._edges(values)]
        found = found or [np.broadcast_arrays(self.cells[:0], 0, 0.0, False)]
        edges = Edges(*(np.concatenate([each[n].ravel() for each in found]) for n in range(4)))
        return edges.only(np.append(self.living, True)[edges.source])

    def _edges(self, values: Values) -> Iterator[tuple[Array | int, Array, Array, bool]]:
        system, cells = self.system, self.cells
        known: dict[Expr, Array] = {}

        def rate(expr: Expr) -> Array:
            if expr not in known:
                known[expr] = np.broadcast_to(values(expr), values.counts.shape)[:, self._state_of]
            return known[expr]

        for flow in system.flows:
            axis = 1 + system.machines.index(flow.machine)
            slots = [flow.source]
            if axis == 1:
                slots = list(range(self.first[flow.source], self.first[flow.source + 1]))
            if flow.timed:
                *early, last = slots
                yield cells[:, early], cells[:, slots[1:]], rate(flow.rate)[:, early], False
                slots = [last]
            for state, share in flow.to:
                target = cells.take([self.first[state] if axis == 1 else state], axis)
                rates = rate(flow.rate * share).take(slots, axis)
                yield cells.take(slots, axis), target, rates, False
        for birth in system.births:
            for states, share in system.kinds(birth.newcomer):
                target = self._entered(states)
                if birth.parents is None:
                    rates = rate(birth.rate * share).ravel()[target]
                    yield NOBODY, target, rates, True
                else:
                    able = np.broadcast_to(values(birth.parents) != 0, values.counts.shape)
                    parents = cells[able[:, self._state_of]]
                    rates = rate(birth.rate * share).ravel()[parents]
                    yield parents, target[self.place[parents]], rates, True
        for (_, leaving), shares in zip(system.travel, self._routes, strict=True):
            origin, destination = np.nonzero(shares)
            share = shares[origin, destination].reshape(-1, *[1] * (cells.ndim - 1))
            yield cells[origin], cells[destination], rate(leaving)[origin] * share, False

    def _route(self, move: Movement) -> Array:
        """The share of those who leave each place that goes to each other."""
        places = len(self.cells)
        if places * self.cells.size > 5 * MAX_CELLS:
            raise unwritten(f"movements among {places:,} places are too many to follow", move.at)
        values = self.values(np.zeros(self.cells.size))
        here, there = np.indices((places, places), sparse=True)
        indices = {Other(lv.name): values.enclosing(lv.name)[there] for lv in values.model.levels}
        weights = values(move.weight, replace(values.everyone(), place=here, indices=indices))
        weights = np.where(here != there, weights.reshape(weights.shape[-2:]), 0)
        for level, same in ((move.within, True), (move.outside, False)):
            if level:
                of = values.enclosing(level)
                weights = np.where((of[here] == of[there]) == same, weights, 0)
        totals = weights.sum(1, keepdims=True)
        return np.asarray(weights / np.where(totals, totals, 1))
