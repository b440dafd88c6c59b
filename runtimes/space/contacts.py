"""A model's network or lattice, with its values checked, and the memory for who is where."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Graph, Integers, Note, RunError, Site
from modelc.runtimes.base.spelling import closest
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.population.initial import Entry
from modelc.runtimes.space import graphs

_STATE = np.dtype([(name, "i8") for name in ("nodes", "free", "waiting", "pin", "pins", "roaming")])


@dataclass(frozen=True)
class Contacts:
    site: Site
    nodes: int
    make: Callable[[int], Graph]  # for a run
    each_run: bool = False
    labels: Any = None
    lattice: tuple[int, int] | None = None  # its height and width
    roaming: bool = False

    def check(self, population: float) -> list[Note]:
        kind = "cells" if self.lattice else "nodes"
        if population > self.nodes + 1e-6:
            message = f"there are {population:,.0f} individuals, and only {self.nodes:,} {kind}"
            raise RunError("E631", message, self.site, f"each of the {kind} holds at most one")
        if self.lattice or population > self.nodes - 0.5:
            return []
        message = f"{self.nodes - population:,.0f} of the {self.nodes:,} nodes start vacant"
        return [Note("N505", "note", message, self.site)]

    def pins(self, entries: list[Entry]) -> list[Integers]:
        """For each entry of `initial`, the nodes that it names."""
        if all(entry.nodes is None for entry in entries):
            return [np.zeros(0, np.int64)] * len(entries)
        labels = range(self.nodes) if self.labels is None else self.labels.tolist()
        known = {str(label): node for node, label in enumerate(labels)}
        pins = []
        for entry in entries:
            named = [] if entry.nodes is None else entry.nodes.tolist()
            for label in (label for label in named if label not in known):
                close = None if self.labels is None else closest(label, known)
                hint = f"did you mean `{close}`?" if close else f"there are {self.nodes:,} nodes"
                raise RunError("E632", f"there is no node `{label}`", entry.site, hint)
            pins.append(np.array([known[label] for label in named], np.int64))
        return pins

    def new_graph(self, pins: list[Integers], kinds: int, room: int) -> Bundle:
        """Its edges come later, from `attach_edges`."""
        state = record(_STATE)
        state.nodes, state.roaming = self.nodes, self.roaming
        return Bundle(
            state=state,
            start=np.zeros(0, np.int64),
            others=np.zeros(0, np.int32),
            weights=np.zeros(0),
            near=np.empty((self.nodes + 1, kinds)),
            occupant=np.empty(self.nodes + 1, np.int32),
            vacant=np.empty(self.nodes, np.int32),
            queue=np.empty(room + 1, np.int32),
            turn=np.empty(room + 1, np.int32),
            pinned=np.concatenate([np.zeros(0, np.int64), *pins]),
            first_pin=np.cumsum([0, *map(len, pins)]),
        )


def attach_edges(bundle: Bundle, graph: Graph) -> None:
    weights = graph.weights
    if len(weights) and (heaviest := float(weights.max() * np.diff(graph.start).max())) > 0:
        # On a common binary grid, sums of weights are exact, and so come back to 0.
        grain = 2.0 ** (np.ceil(np.log2(heaviest)) - 52)
        weights = np.rint(weights / grain) * grain
    bundle.attach(start=graph.start, others=graph.others, weights=weights)


def given_network(site: Site, graph: Graph) -> Contacts:
    return Contacts(site, len(graph.start) - 1, lambda _: graph, labels=graph.labels)


def network(
    site: Site,
    kind: str,
    arguments: Mapping[str, Any],
    each_run: bool,
    seed: int,
    population: float,
) -> Contacts:
    listed = arguments.get("labels", arguments.get("degrees"))
    count = arguments.get("nodes", round(population)) if listed is None else len(listed)
    nodes = _whole(site, "the number of nodes", count, 0)
    recipe = graphs.recipe(kind, nodes, arguments, site)
    first = cache(partial(recipe.make, seed, 0))
    make = partial(recipe.make, seed) if each_run else lambda _: first()
    return Contacts(site, recipe.nodes, make, each_run, arguments.get("labels"))


def lattice(
    site: Site, width: Any, height: Any, neighbourhood: Any, wrap: bool, roaming: bool
) -> Contacts:
    shape = _whole(site, "the lattice's height", height, 1), _whole(site, "its width", width, 1)
    if shape[0] * shape[1] > (most := limits.LATTICE.most):
        message = f"the lattice has {shape[0] * shape[1]:,} cells, and the limit is {most:,}"
        raise RunError("E630", message, site, limits.LATTICE.hint())
    grid = cache(partial(graphs.lattice, shape[1], shape[0], neighbourhood, wrap))
    return Contacts(site, shape[0] * shape[1], lambda _: grid(), lattice=shape, roaming=roaming)


def _whole(site: Site, what: str, value: Any, lowest: int) -> int:
    if not (lowest <= value < 2**31 and abs(value - round(value)) < 1e-9):
        raise RunError("E630", f"{what} is {value:g}", site, f"give a whole number from {lowest}")
    return round(float(value))
