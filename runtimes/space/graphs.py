"""Networks from a spec's values, and lattices. None has a self-loop or a repeated edge."""

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Floats, Graph, Integers, RunError, Site
from modelc.runtimes.numerics.streams import STREAM, Stream, seed_stream
from modelc.runtimes.space import degrees, graph_kernels
from modelc.runtimes.space.graph_kernels import Nodes
from modelc.runtimes.space.graphical import graphical

Arguments: TypeAlias = Mapping[str, float | NDArray[Any]]
_Maker: TypeAlias = Callable[[Stream], Graph]

_OWN_STREAM = 0xA5C3_96E1_5A3C_691E  # flips bits of the seed, away from the kernel's stream
_NO_WEIGHTS = np.empty(0)
_DRAWS = 200  # of a degree sequence, before giving up


@dataclass(frozen=True)
class Recipe:
    """A network with its values checked."""

    nodes: int
    _maker: _Maker

    def make(self, seed: int, run: int) -> Graph:
        """The same for the same seed and run. Runs may share the result, so do not write to it."""
        stream = np.zeros(1, STREAM)[0]
        seed_stream(stream, np.uint64(int(seed) ^ _OWN_STREAM), run)
        return self._maker(stream)


def recipe(kind: str, nodes: int, arguments: Arguments, site: Site) -> Recipe:
    """Raises `RunError` for values that give no graph. Compiles nothing."""
    given = _Given(nodes, arguments, site)
    if not 0 <= nodes <= (most := limits.NODES.most):
        message = f"a network cannot have {nodes:,} nodes, and the limit is {most:,}"
        raise given.error(message, limits.NODES.hint())
    return Recipe(nodes, _KINDS[kind](given) if nodes else _no_edges(0))


def lattice(
    width: int, height: int, neighbourhood: Literal["moore", "von_neumann"], wrap: bool
) -> Graph:
    """Cells are numbered row by row."""
    # On a wrapped side of 1 or 2, several steps reach one cell.
    steps = dict.fromkeys(
        (down % height, right % width) if wrap else (down, right)
        for down in (-1, 0, 1)
        for right in (-1, 0, 1)
        if neighbourhood == "moore" or not (down and right)
    )
    del steps[0, 0]
    down, right = np.array(list(steps), np.int32).reshape(-1, 2).T
    row = np.arange(height, dtype=np.int32)[:, None, None] + down
    column = np.arange(width, dtype=np.int32)[:, None] + right
    if wrap:
        row, column = row % height, column % width
    inside = ((row >= 0) & (row < height)) & ((column >= 0) & (column < width))
    start = np.zeros(width * height + 1, np.int64)
    np.cumsum(inside.sum(axis=2), out=start[1:])
    return Graph(start, (row * width + column)[inside], _NO_WEIGHTS)


def from_edges(nodes: int, ends: Nodes, weights: Floats = _NO_WEIGHTS) -> Graph:
    """Edge e joins `ends[2 * e]` and `ends[2 * e + 1]`."""
    graph = Graph(np.zeros(nodes + 1, np.int64), np.empty_like(ends), np.empty(2 * len(weights)))
    graph_kernels.compress(ends, weights, graph.start, graph.others, graph.weights)
    return graph


@dataclass(frozen=True)
class _Given:
    nodes: int
    arguments: Arguments
    site: Site

    def error(self, message: str, hint: str) -> RunError:
        return RunError("E630", message, self.site, hint)

    def number(self, name: str, low: float, high: float, hint: str) -> float:
        value = float(self.arguments[name])
        if not (low <= value <= high and math.isfinite(value)):
            raise self.error(f"the network's `{name}` cannot be {value:.12g}", hint)
        return value

    def degree(self, name: str, low: int = 0) -> float:
        most = self.nodes - 1
        hint = f"among {self.nodes:,} nodes, each has at most {most:,} contacts"
        return self.number(name, low, most, f"{hint}: give a value from {low:,} up to that")

    def whole_degree(self, name: str, low: int = 0) -> int:
        value = self.degree(name, low)
        if not math.isclose(value, round(value), rel_tol=1e-12):
            raise self.error(f"the network's `{name}` is {value:.12g}", "give a whole number")
        return round(value)

    def limit(self, edges: float) -> None:
        if edges > (most := limits.EDGES.most):
            raise self.error(
                f"the network would have {edges:,.0f} edges, and the limit is {most:,}",
                f"{limits.EDGES.hint()}. If everyone meets everyone, leave `contacts` out",
            )


def _once(make: Callable[[], Graph]) -> _Maker:
    kept = functools.cache(make)
    return lambda stream: kept()


def _no_edges(nodes: int) -> _Maker:
    return _once(lambda: Graph(np.zeros(nodes + 1, np.int64), np.empty(0, np.int32), _NO_WEIGHTS))


def _complete(given: _Given) -> _Maker:
    nodes = given.nodes
    given.limit(nodes * (nodes - 1) / 2)

    def make() -> Graph:
        node = np.arange(nodes, dtype=np.int32)
        others = node[:-1] + (node[:-1] >= node[:, None])
        return Graph(np.arange(nodes + 1) * (nodes - 1), others.ravel(), _NO_WEIGHTS)

    return _once(make)


def _binomial(given: _Given) -> _Maker:
    nodes, mean = given.nodes, given.degree("mean_degree")
    edges, p = nodes * mean / 2, mean / max(nodes - 1, 1)
    given.limit(edges)
    if p in (0, 1):
        return _complete(given) if p else _no_edges(nodes)

    def make(stream: Stream) -> Graph:
        ends, used = np.empty(2 * int(edges + 10 * math.sqrt(edges) + 30), np.int32), -1
        while used < 0:  # the room runs out less than once in 1e20 graphs
            used = graph_kernels.binomial(stream, nodes, p, np.empty(256), ends)
        return from_edges(nodes, ends[:used])

    return make


def _small_world(given: _Given) -> _Maker:
    nodes, degree = given.nodes, given.whole_degree("degree")
    p = given.number("rewiring", 0, 1, "it is a probability, from 0 to 1")
    if degree % 2:
        raise given.error(
            f"a small world's `degree` cannot be {degree}",
            "give an even number: each node starts with as many contacts on either side",
        )
    given.limit(edges := nodes * degree // 2)

    def make(stream: Stream) -> Graph:
        ends = np.empty(2 * edges, np.int32)
        sizes = np.full(nodes, degree, np.int32)
        graph_kernels.small_world(stream, p, sizes, ends, degrees.edge_table(edges))
        return from_edges(nodes, ends)

    return make


def _preferential(given: _Given) -> _Maker:
    nodes, links = given.nodes, given.whole_degree("links", 1)
    given.limit(edges := links * (nodes - links))

    def make(stream: Stream) -> Graph:
        ends = np.empty(2 * edges, np.int32)
        graph_kernels.preferential(stream, links, np.zeros(nodes, np.int32), ends)
        return from_edges(nodes, ends)

    return make


def _regular(given: _Given) -> _Maker:
    return _with_degrees(given, np.full(given.nodes, given.whole_degree("degree")))


def _configuration(given: _Given) -> _Maker:
    nodes = given.nodes
    if "degrees" not in given.arguments:
        return _with_shares(given)
    values = np.asarray(given.arguments["degrees"], np.float64)
    if len(values) != nodes:
        raise given.error(
            f"the network has {len(values):,} degrees for {nodes:,} nodes", "give one a node"
        )
    wrong = np.flatnonzero(~((values >= 0) & (values < nodes) & (values == np.floor(values))))
    if len(wrong):
        raise given.error(
            f"the network's degree number {wrong[0] + 1:,} cannot be {values[wrong[0]]:.12g}",
            f"Among {nodes:,} nodes, a degree is a whole number from 0 to {nodes - 1:,}",
        )
    return _with_degrees(given, values.astype(np.int64))


def _with_degrees(given: _Given, sequence: Integers) -> _Maker:
    total = int(sequence.sum())
    given.limit(total / 2)
    if total % 2:
        raise given.error(
            f"the degrees of the network's {given.nodes:,} nodes add up to {total:,}, which is odd",
            "each edge has two ends. Change a degree, or the number of nodes",
        )
    if not graphical(sequence):
        raise given.error(
            "no network without self-loops or repeated edges has these degrees",
            "the nodes of highest degree need more contacts than the others have room for",
        )
    return lambda stream: from_edges(given.nodes, degrees.connect(stream, sequence))


def _with_shares(given: _Given) -> _Maker:
    shares = np.asarray(given.arguments["shares"], np.float64)
    if not (np.all(shares >= 0) and abs(shares.sum() - 1) <= 1e-6):
        raise given.error(
            f"the shares of the network's degrees are no probabilities (sum: {shares.sum():.12g})",
            "give shares of 0 or more that add up to 1",
        )
    if (highest := np.flatnonzero(shares)[-1]) >= given.nodes:
        raise given.error(
            f"none of {given.nodes:,} nodes can have degree {highest:,}",
            "use more nodes, or give that degree no share",
        )
    return _with_law(given, shares)


def _with_law(given: _Given, weights: Floats) -> _Maker:
    """Degree k has probability in proportion to `weights[k]`, given that a graph results."""
    nodes, cumulative = given.nodes, np.cumsum(weights)
    given.limit(nodes * float(weights @ np.arange(len(weights))) / cumulative[-1] / 2)
    if nodes % 2 and not weights[::2].any():
        raise given.error(
            f"the network's {nodes:,} nodes cannot all have an odd degree",
            "each edge has two ends. Use an even number of nodes, or allow an even degree",
        )

    def make(stream: Stream) -> Graph:
        sequence = np.empty(nodes, np.int64)
        for _ in range(_DRAWS):
            graph_kernels.draw_degrees(stream, cumulative, sequence)
            if graphical(sequence):
                return from_edges(nodes, degrees.connect(stream, sequence))
        raise given.error(
            f"none of {_DRAWS} draws of the network's degrees gave a possible graph",
            "lower the highest degrees, or make them rarer",
        )

    return make


def _poisson(given: _Given) -> _Maker:
    return _with_law(given, degrees.poisson(given.degree("mean"), given.nodes))


def _geometric(given: _Given) -> _Maker:
    return _with_law(given, degrees.negative_binomial(given.degree("mean"), 1, given.nodes))


def _negative_binomial(given: _Given) -> _Maker:
    dispersion = given.number("dispersion", math.ulp(0), math.inf, "give a number above 0")
    weights = degrees.negative_binomial(given.degree("mean"), dispersion, given.nodes)
    return _with_law(given, weights)


def _power_law(given: _Given) -> _Maker:
    exponent = given.number("exponent", -math.inf, math.inf, "give a finite number")
    lowest = given.whole_degree("lowest", 1) if "lowest" in given.arguments else 1
    highest = given.nodes - 1
    if "highest" in given.arguments:
        highest = given.whole_degree("highest", lowest)
    if highest < lowest:
        raise given.error("a lone node can have no contacts", "use more nodes")
    return _with_law(given, degrees.power_law(exponent, lowest, highest))


def _edges(given: _Given) -> _Maker:
    arguments, nodes = given.arguments, given.nodes
    labels = np.asarray(arguments["labels"], np.str_)
    if len(labels) != nodes:
        raise given.error(
            f"the edge list names {len(labels):,} nodes, and the network should have {nodes:,}",
            "make the two agree",
        )
    ends = np.column_stack([arguments["first"], arguments["second"]]).astype(np.int32).ravel()
    given.limit(len(ends) / 2)
    weights = np.array(arguments.get("weights", _NO_WEIGHTS), np.float64)
    return _once(lambda: from_edges(nodes, ends, weights)._replace(labels=labels))


_KINDS: Mapping[str, Callable[[_Given], _Maker]] = {
    "binomial": _binomial,
    "regular": _regular,
    "small_world": _small_world,
    "preferential": _preferential,
    "complete": _complete,
    "configuration": _configuration,
    "configuration:poisson": _poisson,
    "configuration:geometric": _geometric,
    "configuration:negative_binomial": _negative_binomial,
    "configuration:power_law": _power_law,
    "edges": _edges,
}
