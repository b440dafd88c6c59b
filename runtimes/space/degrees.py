"""The configuration model: laws of degrees, and a random simple graph with given degrees."""

import numpy as np

from modelc.runtimes.base.program import Floats, Integers
from modelc.runtimes.numerics.streams import Stream
from modelc.runtimes.space import graph_kernels
from modelc.runtimes.space.graph_kernels import Nodes

# A small graph's ends are paired afresh until it is simple, which makes every graph as likely.
_PAIRINGS, _SMALL = 100, 64
# Trades for each edge, to forget a graph that was not made at random.
_MIXING = 30


def poisson(mean: float, nodes: int) -> Floats:
    """The weight of each degree that so many nodes allow."""
    return _from_ratios(mean / np.arange(1, nodes))


def negative_binomial(mean: float, dispersion: float, nodes: int) -> Floats:
    """With variance mean + mean² / dispersion."""
    k = np.arange(nodes - 1)
    return _from_ratios((k + dispersion) / (mean + dispersion) * mean / (k + 1))


def power_law(exponent: float, lowest: int, highest: int) -> Floats:
    k = np.arange(lowest, highest + 1)
    commonest = lowest if exponent > 0 else highest
    return np.concatenate([np.zeros(lowest), (k / commonest) ** -exponent])


def _from_ratios(ratios: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        logs = np.concatenate([[0.0], np.cumsum(np.log(ratios))])
    weights: Floats = np.exp(logs - logs.max())
    return weights


def edge_table(edges: int) -> Integers:
    return np.zeros(2 << (3 * edges // 4).bit_length(), np.int64)


def connect(stream: Stream, degrees: Integers) -> Nodes:
    """The ends of a random simple graph with exactly these degrees, which are graphical."""
    nodes, edges = len(degrees), int(degrees.sum()) // 2
    if 4 * edges > nodes * (nodes - 1):  # few trades succeed in a dense graph
        return _complement(connect(stream, nodes - 1 - degrees), nodes)
    ends = np.repeat(np.arange(nodes, dtype=np.int32), degrees)
    for _ in range(_PAIRINGS if edges <= _SMALL else 1):
        table = edge_table(edges)
        graph_kernels.shuffle(stream, ends)
        sound = graph_kernels.separate_invalid(ends, table)
        if sound == edges:
            return ends
    if graph_kernels.swap(stream, ends, table, sound, _MIXING * edges) < edges:
        # Hubs can leave no trade that mends. Start from a graph that is sure to be simple.
        order = np.argsort(-degrees, kind="stable")
        graph_kernels.havel_hakimi(order, degrees[order], ends)
        table[:] = 0
        graph_kernels.swap(
            stream, ends, table, graph_kernels.separate_invalid(ends, table), _MIXING * edges
        )
    return ends


def _complement(ends: Nodes, nodes: int) -> Nodes:
    absent = np.tri(nodes, k=-1, dtype=np.bool_)
    absent[ends[::2], ends[1::2]] = absent[ends[1::2], ends[::2]] = False
    return np.argwhere(absent).astype(np.int32, order="C").ravel()
