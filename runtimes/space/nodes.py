"""Individuals on the nodes of a graph, which may be a lattice.

`graph.near[node, k]` counts the node's contacts who meet the kth condition of `neighbours(...)`.
It is kept up as they change, so that reading it costs nothing. One node past the last has no
edges, and holds all those who are waiting for a node.
"""

from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.streams import Stream, below

VACANT, RESERVED = -1, -2


@helper
def clear_nodes(graph: Bundle) -> None:
    state = graph.state
    state.free = state.waiting = state.pin = state.pins = 0
    for node in range(state.nodes + 1):
        graph.occupant[node] = VACANT
        for kind in range(graph.near.shape[1]):
            graph.near[node, kind] = 0.0
    for node in graph.pinned:
        graph.occupant[node] = RESERVED
    for node in range(state.nodes):
        if graph.occupant[node] == VACANT:
            graph.vacant[state.free] = node
            state.free += 1


@inlined
def pin_entry(graph: Bundle, entry: int) -> None:
    """The next individuals to be placed take the nodes that this entry of `initial` names."""
    graph.state.pin, graph.state.pins = graph.first_pin[entry], graph.first_pin[entry + 1]


@helper
def take_node(graph: Bundle, stream: Stream, index: int) -> int:
    state = graph.state
    if state.pin < state.pins:
        node = int(graph.pinned[state.pin])
        state.pin += 1
    elif state.free == 0:
        graph.queue[state.waiting], graph.turn[index] = index, state.waiting
        state.waiting += 1
        return int(state.nodes)
    elif state.roaming:  # no list of vacant nodes is kept up as people move
        state.free -= 1
        node = below(stream, state.nodes)
        while graph.occupant[node] != VACANT:
            node = below(stream, state.nodes)
    else:
        rank = below(stream, state.free)
        state.free -= 1
        node, graph.vacant[rank] = int(graph.vacant[rank]), graph.vacant[state.free]
    graph.occupant[node] = index
    return node


@helper
def vacate(graph: Bundle, stream: Stream, index: int, node: int) -> int:
    """Returns the waiting individual who takes the node, or VACANT."""
    state = graph.state
    if node == state.nodes:
        _stop_waiting(graph, graph.turn[index])
        return VACANT
    if state.waiting:
        graph.occupant[node] = _stop_waiting(graph, below(stream, state.waiting))
    else:
        graph.occupant[node], graph.vacant[state.free] = VACANT, node
        state.free += 1
    return int(graph.occupant[node])


@inlined
def _stop_waiting(graph: Bundle, turn: int) -> int:
    graph.state.waiting -= 1
    index, last = graph.queue[turn], graph.queue[graph.state.waiting]
    graph.queue[turn], graph.turn[last] = last, turn
    return int(index)


@inlined
def edges_of(graph: Bundle, node: int) -> range:
    return range(graph.start[node], graph.start[min(node + 1, graph.state.nodes)])


@inlined
def weight_of(graph: Bundle, edge: int) -> float:
    return float(graph.weights[edge]) if len(graph.weights) else 1.0


@helper
def add_to_neighbours(graph: Bundle, node: int, kind: int, change: float) -> None:
    for edge in edges_of(graph, node):
        graph.near[graph.others[edge], kind] += change * weight_of(graph, edge)


@inlined
def random_neighbour(graph: Bundle, stream: Stream, node: int) -> int:
    first, last = graph.start[node], graph.start[node + 1]
    return int(graph.others[first + below(stream, last - first)]) if last > first else node
