"""Compiled steps of making a graph. Edge e joins `ends[2 * e]` and `ends[2 * e + 1]`.

A `table` is a set of edges with open addressing: zeros at first, a power of two long, and at most
two thirds full.
"""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Floats, Integers
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import (
    Stream,
    below,
    bits,
    keyed_bits,
    to_exponential,
    uniform,
)

Nodes: TypeAlias = NDArray[np.int32]


@inlined
def _key(a: int, b: int) -> int:
    """Never 0, since the ends differ."""
    return (a << 32) | b if a < b else (b << 32) | a


@inlined
def _home(table: Integers, key: int) -> int:
    return np.int64(keyed_bits(np.uint64(key), 0)) & (len(table) - 1)  # type: ignore[return-value]


@helper
def _slot(table: Integers, key: int) -> int:
    """Where the key is, or would go."""
    slot = _home(table, key)
    while table[slot] != 0 and table[slot] != key:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@inlined
def _allowed(table: Integers, a: int, b: int) -> bool:
    return a != b and table[_slot(table, _key(a, b))] == 0


@inlined
def _add(table: Integers, a: int, b: int) -> None:
    table[_slot(table, _key(a, b))] = _key(a, b)


@helper
def _drop(table: Integers, key: int) -> None:
    """Moves later keys back into the gap, so that no search ends early."""
    mask = len(table) - 1
    gap = _slot(table, key)
    slot = (gap + 1) & mask
    while table[slot] != 0:
        if (slot - _home(table, table[slot])) & mask >= (slot - gap) & mask:
            table[gap] = table[slot]
            gap = slot
        slot = (slot + 1) & mask
    table[gap] = 0


@helper
def compress(ends: Nodes, weights: Floats, start: Integers, others: Nodes, beside: Floats) -> None:
    """Sort the edges into rows. `start` comes as zeros."""
    for i in range(len(ends)):
        start[np.uint32(ends[i])] += 1  # unsigned, to spare the test for a negative index
    for node in range(1, len(start)):
        start[node] += start[node - 1]
    for edge in range(len(ends) // 2 - 1, -1, -1):
        a, b = np.uint32(ends[2 * edge]), np.uint32(ends[2 * edge + 1])
        at_a, at_b = np.uint64(start[a] - 1), np.uint64(start[b] - 1)
        start[a], start[b] = at_a, at_b
        others[at_a], others[at_b] = b, a
        if len(weights):
            beside[at_a] = beside[at_b] = weights[edge]


@helper
def binomial(stream: Stream, nodes: int, p: float, gaps: Floats, ends: Nodes) -> int:
    """Join each pair with probability p in (0, 1). Gives the ends used, or -1 for too few.

    The gaps between joined pairs are geometric (Batagelj and Brandes 2005).
    """
    scale = -1.0 / math.log1p(-p)
    beyond = float(nodes * nodes)
    row, column, used = 1, -1, 0
    while True:
        key = bits(stream)
        for i in range(len(gaps)):  # a loop apart, so that it is vectorised
            gaps[i] = min(to_exponential(keyed_bits(key, i)) * scale, beyond)
        for i in range(len(gaps)):
            column += 1 + int(gaps[i])
            while column >= row:
                column -= row
                row += 1
                if row == nodes:
                    return used
            if used == len(ends):
                return -1
            ends[used], ends[used + 1] = row, column
            used += 2


@helper
def small_world(stream: Stream, p: float, degrees: Nodes, ends: Nodes, table: Integers) -> None:
    """Watts and Strogatz: a ring, of which each edge's far end moves with probability p."""
    nodes = len(degrees)
    for edge in range(len(ends) // 2):
        a, b = edge % nodes, (edge % nodes + edge // nodes + 1) % nodes
        ends[2 * edge], ends[2 * edge + 1] = a, b
        _add(table, a, b)
    for edge in range(len(ends) // 2):
        a, b = ends[2 * edge], ends[2 * edge + 1]
        if uniform(stream) < p and degrees[a] < nodes - 1:
            c = below(stream, nodes)
            while not _allowed(table, a, c):
                c = below(stream, nodes)
            _drop(table, _key(a, b))
            _add(table, a, c)
            ends[2 * edge + 1] = c
            degrees[b] -= 1
            degrees[c] += 1


@helper
def preferential(stream: Stream, links: int, chosen_by: Nodes, ends: Nodes) -> None:
    """Barabási and Albert, from a star. `chosen_by` comes as zeros."""
    for leaf in range(links):
        ends[2 * leaf], ends[2 * leaf + 1] = 0, leaf + 1
    used = 2 * links
    for node in range(links + 1, len(chosen_by)):
        earlier = used
        while used < earlier + 2 * links:
            other = ends[below(stream, earlier)]  # a node is there as often as its degree
            if chosen_by[other] != node:
                chosen_by[other] = node
                ends[used], ends[used + 1] = node, other
                used += 2


@helper
def draw_degrees(stream: Stream, cumulative: Floats, degrees: Integers) -> None:
    for node in range(len(degrees)):
        u, degree = uniform(stream) * cumulative[-1], 0
        while cumulative[degree] <= u:  # as many steps as the edges that follow
            degree += 1
        degrees[node] = degree


@helper
def shuffle(stream: Stream, items: Nodes) -> None:
    for i in range(len(items) - 1, 0, -1):
        j = below(stream, i + 1)
        items[i], items[j] = items[j], items[i]


@helper
def separate_invalid(ends: Nodes, table: Integers) -> int:
    """Put the edges in an empty table, and loops and repeats last. Gives the sound edges."""
    sound = 0
    for edge in range(len(ends) // 2):
        a, b = ends[2 * edge], ends[2 * edge + 1]
        if _allowed(table, a, b):
            _add(table, a, b)
            ends[2 * edge], ends[2 * edge + 1] = ends[2 * sound], ends[2 * sound + 1]
            ends[2 * sound], ends[2 * sound + 1] = a, b
            sound += 1
    return sound


@helper
def swap(stream: Stream, ends: Nodes, table: Integers, sound: int, tries: int) -> int:
    """Try to trade ends between two edges, `tries` times. Gives the sound edges.

    While some are unsound, one of those is in each trade, and the last one mended ends the work.
    """
    edges = len(ends) // 2
    mending = sound < edges
    for _ in range(tries if sound else 0):
        i = 2 * sound if mending else 2 * below(stream, edges)
        j = below(stream, 2 * sound)
        a, b, c, d = ends[i], ends[i + 1], ends[j], ends[j ^ 1]
        if _allowed(table, a, c) and _allowed(table, b, d) and _key(a, c) != _key(b, d):
            if mending:
                sound += 1
            else:
                _drop(table, _key(a, b))
            _drop(table, _key(c, d))
            _add(table, a, c)
            _add(table, b, d)
            ends[i + 1], ends[j] = c, b
            if mending and sound == edges:
                break
    return sound


@helper
def havel_hakimi(order: Integers, left: Integers, ends: Nodes) -> None:
    """A graph in which `order[i]` has degree `left[i]`. These fall, and must be graphical."""
    used = 0
    for i in range(len(order) - 1, 0, -1):
        wanted = left[i]
        if wanted == 0:
            continue
        # Of the nodes that tie for the last place, take the last ones: `left` then stays sorted.
        tie, first, last, high = left[wanted - 1], wanted - 1, wanted, i
        while first > 0 and left[first - 1] == tie:
            first -= 1
        while last < high:
            middle = (last + high) // 2
            if left[middle] == tie:
                last = middle + 1
            else:
                high = middle
        for k in range(wanted):
            j = k if k < first else k + last - wanted
            left[j] -= 1
            ends[used], ends[used + 1] = order[i], order[j]
            used += 2
