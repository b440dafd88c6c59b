"""A binomial random graph in compressed rows, and the pick of an edge from a list of nodes."""

import math
from typing import NamedTuple

import numpy as np

from benchmarks.kernels.draws import Array, exponential
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import Stream, bits

_LOW = np.uint64(2**32 - 1)


class Graph(NamedTuple):
    start: Array
    others: Array
    highest: int  # degree


def binomial_graph(nodes: int, mean_degree: float, streams: Array) -> Graph:
    mean = nodes * mean_degree / 2
    ends = np.empty((int(mean + 10 * math.sqrt(mean)), 2), np.int32)
    start, others = np.zeros(nodes + 1, np.int32), np.empty(ends.size, np.int32)
    gap = -1 / math.log1p(-mean_degree / (nodes - 1))
    return Graph(start, others, _wire(start, others, ends, gap, streams))


@helper
def _wire(start: Array, others: Array, ends: Array, gap: float, streams: Array) -> int:
    """Skips from each joined pair to the next, and gives the highest degree."""
    nodes, edges, high, low = len(start) - 1, 0, 1, -1
    while edges < len(ends):
        low += 1 + int(gap * exponential(streams[0]))
        while low >= high:
            low, high = low - high, high + 1
        if high >= nodes:
            break
        ends[edges, 0], ends[edges, 1] = low, high
        start[low] += 1
        start[high] += 1
        edges += 1
    highest = total = 0
    for node in range(nodes + 1):
        highest = max(highest, start[node])
        total += start[node]
        start[node] = total
    for edge in range(edges):
        for side in range(2):
            node = ends[edge, side]
            start[node] -= 1
            others[start[node]] = ends[edge, 1 - side]
    return highest


@inlined
def degree(graph: Graph, node: int) -> int:
    return int(graph.start[node + 1] - graph.start[node])


@inlined
def contact(graph: Graph, stream: Stream, nodes: Array, count: int) -> int:
    """The far end of an edge of the first `count` nodes, each edge as likely. One must exist."""
    while True:
        drawn = bits(stream)
        node = nodes[((drawn >> 32) * np.uint64(count)) >> 32]
        edge = graph.start[node] + np.int64(((drawn & _LOW) * np.uint64(graph.highest)) >> 32)
        if edge < graph.start[node + 1]:
            return int(graph.others[edge])
