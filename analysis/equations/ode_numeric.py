"""The ODE as numbers, with every place, group and stage in one vector of *cells*."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from modelc.analysis.equations.evaluation import Array, Evaluator, refusal, zero_safe_product
from modelc.analysis.equations.ode_system import MAX_CELLS, Chain, OdeSystem, checked_shape
from modelc.compiler.ir.flows import Flow, newcomer_choices
from modelc.compiler.ir.model import Movement
from modelc.compiler.ir.symbols import Expr, Other

NOBODY = -1


class CellFlows(NamedTuple):
    """Flows between cells. A rate is per individual in `source`, or in all if that is `NOBODY`."""

    source: Array
    target: Array
    rate: Array
    born: Array  # the source loses nobody

    def flux(self, x: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return zero_safe_product(self.rate, np.append(x, 1)[self.source])

    def only(self, kept: Array) -> "CellFlows":
        return CellFlows(*(part[kept] for part in self))

    def change(self, x: Array) -> Array:
        flux, moved = self.flux(x), ~self.born
        gained = np.bincount(self.target, flux, len(x))
        return gained - np.bincount(self.source[moved], flux[moved], len(x))


def _joined(parts: Iterable[CellFlows]) -> CellFlows:
    none = CellFlows(*(np.zeros(0, kind) for kind in (int, int, float, bool)))
    return CellFlows(*map(np.concatenate, zip(none, *parts, strict=True)))


class _Link(NamedTuple):
    """Pairs of cells that one flow joins, with its rate still an expression."""

    source: Array
    target: Array
    rate: Expr
    born: bool = False
    share: Array | None = None  # for a movement, the share that takes each route


class NumericOde:
    """`cells` has an axis for the place, then one for each machine's states and their stages."""

    def __init__(self, system: OdeSystem, time: float = 0.0) -> None:
        self.system, self.time = system, time
        sizes = [
            [prod(chain.size for chain in system.timers(m, s)) for s in range(len(m.states))]
            for m in system.machines
        ]
        shape = checked_shape(system.model, map(sum, sizes))
        self.cells = np.arange(prod(shape)).reshape(shape)
        self.first = [np.cumsum([0, *each]) for each in sizes]  # of each state, along its axis
        self.place, *self._slots = (each.ravel() for each in np.indices(shape))
        self.states = [  # of each cell, in each machine
            np.repeat(range(len(each)), each)[slot]
            for each, slot in zip(sizes, self._slots, strict=True)
        ]
        alive = (np.isin(s, m.living) for s, m in zip(self.states, system.machines, strict=True))
        self.living: Array = np.all(list(alive), axis=0)
        self._count = np.ravel_multi_index((self.place, *self.states), (shape[0], *map(len, sizes)))
        self._waiting = {  # the cells in which individuals wait for each timer's `when`
            chain: self._among(chain.flow, [chain.source], self.stage(chain) == chain.longest)
            for chain in system.chains.values()
            if chain.flow.waits
        }
        self._links = [*self._transitions(), *self._births(), *self._movements()]

    def counts(self, x: Array) -> Array:
        """By place and by state of each machine, with the stages added up."""
        counts = x.reshape(self.cells.shape)
        for axis, first in enumerate(self.first, 1):
            counts = np.add.reduceat(counts, first[:-1], axis)
        return counts

    def values(self, x: Array) -> Evaluator:
        return Evaluator(self.system.model, self.system.machines, self.counts(x), self.time)

    def initial(self) -> Array:
        x = np.zeros(self.cells.size)
        read = self._reader(self.values(x))
        for each in self.system.model.initial:
            choices = newcomer_choices(self.system.model, each.newcomer)
            for states, share in self.system.newcomers(choices):
                cells = self.entry_cells(states)
                x[cells] += read(each.count * share, cells)
        return x

    def entry_cells(self, states: Iterable[int]) -> Array:
        """For each place, the cell of these states in which every timer has just started."""
        return self.cells[:, *(first[s] for first, s in zip(self.first, states, strict=True))]

    def stage(self, chain: Chain) -> Array:
        """Each cell's stage, from 0. It has a meaning only in the chain's own state."""
        n = self.system.machines.index(chain.flow.machine)
        offset = self._slots[n] - self.first[n][chain.source]
        return np.asarray(offset // self._stride(chain) % chain.size)

    def flows(self, values: Evaluator) -> CellFlows:
        read, parts = self._reader(values), []
        for source, target, expr, born, share in self._links:
            rate = read(expr, np.where(source == NOBODY, target, source))
            rate = rate if share is None else rate * share
            parts.append(CellFlows(source, target, rate, np.full(len(source), born)))
        flows = _joined(parts)
        # To leave a state restarts its timers, so each machine can pass somebody on only once.
        for _ in {chain.flow.machine.name for chain in self._waiting}:
            flows = _joined(self._passed_on(flows, read, self.open_exits(values)))
        return flows

    def open_exits(self, values: Evaluator) -> Array:
        """For each cell, the number of timers that have run out there and whose `when` holds."""
        read, found = self._reader(values), np.zeros(self.cells.size, int)
        for chain, cells in self._waiting.items():
            found[cells] += read(chain.flow.rate, cells) != 0
        return found

    def _passed_on(
        self, flows: CellFlows, read: Callable[[Expr, Array], Array], exits: Array
    ) -> Iterator[CellFlows]:
        """Redirect what flows into a cell that is left at once. Its open exits share it equally."""
        yield flows._replace(rate=np.where(exits[flows.target], 0, flows.rate))
        for chain, cells in self._waiting.items():
            source, via, rate, born = flows.only(np.isin(flows.target, cells))
            for state, share in chain.flow.branches(chain.source):
                part = read(chain.flow.rate * share, via) / np.maximum(exits[via], 1)
                target = self._entering(chain.flow, via, state)
                yield CellFlows(source, target, zero_safe_product(rate, part), born)

    def _reader(self, values: Evaluator) -> Callable[[Expr, Array], Array]:
        """A function that gives an expression's value in some cells."""
        everywhere = cache(lambda expr: np.broadcast_to(values(expr), values.counts.shape).ravel())
        return lambda expr, cells: everywhere(expr)[self._count[cells]]

    def _among(self, flow: Flow, states: Sequence[int], where: Array | bool = True) -> Array:
        """The living cells in these states of the flow's machine."""
        own = self.states[self.system.machines.index(flow.machine)]
        return np.flatnonzero(self.living & np.isin(own, states) & where)

    def _shifted(self, flow: Flow, cells: Array, slots: Array | int) -> Array:
        """The cells that lie so much further along the axis of the flow's machine."""
        axis = 1 + self.system.machines.index(flow.machine)
        return np.asarray(cells + slots * prod(self.cells.shape[axis + 1 :]))

    def _entering(self, flow: Flow, cells: Array, state: int) -> Array:
        """Where a transition leads. The timers of the other machines keep their stages."""
        n = self.system.machines.index(flow.machine)
        return self._shifted(flow, cells, self.first[n][state] - self._slots[n][cells])

    def _stride(self, chain: Chain) -> int:
        timers = self.system.timers(chain.flow.machine, chain.source)
        return prod(each.size for each in timers[: timers.index(chain)])

    def _transitions(self) -> Iterator[_Link]:
        read = self._reader(self.values(np.zeros(self.cells.size)))
        for machine in self.system.machines:
            for flow, source in self.system.exits(machine):
                cells, rate = self._among(flow, [source]), flow.rate
                if chain := self.system.chains.get((flow, source)):
                    stage, stride, rate = self.stage(chain)[cells], self._stride(chain), chain.speed
                    # One who came from a group with a longer chain may be past this one's end.
                    last = stage >= read(chain.length, cells) - 1
                    yield _Link(cells[~last], self._shifted(flow, cells[~last], stride), rate)
                    last &= stage < chain.longest
                    cells, to_wait = cells[last], (chain.longest - stage[last]) * stride
                    if flow.waits:
                        yield _Link(cells, self._shifted(flow, cells, to_wait), rate)
                        continue
                for state, share in flow.branches(source):
                    yield _Link(cells, self._entering(flow, cells, state), rate * share)

    def _births(self) -> Iterator[_Link]:
        for flow in self.system.of_kind("birth"):
            for states, share in self.system.newcomers(flow.choices):
                target, parents = self.entry_cells(states), self._among(flow, flow.sources)
                if flow.sources:
                    yield _Link(parents, target[self.place[parents]], flow.rate * share, True)
                else:
                    yield _Link(np.full(len(target), NOBODY), target, flow.rate * share, True)

    def _movements(self) -> Iterator[_Link]:
        cells = np.flatnonzero(self.living).reshape(len(self.cells), -1)
        for flow in self.system.of_kind("movement"):
            shares = self._route(self.system.movement(flow))
            origin, destination = np.nonzero(shares)
            share = np.repeat(shares[origin, destination], cells.shape[1])
            yield _Link(cells[origin].ravel(), cells[destination].ravel(), flow.rate, share=share)

    def _route(self, move: Movement) -> Array:
        """The share of those who leave each place that goes to each other."""
        places = len(self.cells)
        if places * self.cells.size > 5 * MAX_CELLS:
            raise refusal(f"movements among {places:,} places are too many to follow", move.at)
        values = self.values(np.zeros(self.cells.size))
        here, there = np.indices((places, places), sparse=True)
        indices = {Other(lv.name): values.enclosing(lv.name)[there] for lv in values.model.levels}
        weights = values(move.weight, replace(values.all_cells(), place=here, indices=indices))
        weights = np.where(here != there, weights.reshape(weights.shape[-2:]), 0)
        for level, same in ((move.within, True), (move.outside, False)):
            if level:
                of = values.enclosing(level)
                weights = np.where((of[here] == of[there]) == same, weights, 0)
        totals = weights.sum(1, keepdims=True)
        return np.asarray(weights / np.where(totals, totals, 1))
