"""specs/network_births.yaml, event by event.

Every edge of the infectious fires at one rate, and infects if its far end is susceptible. So no
count of neighbours is kept, and no queue. Newborns without a node are all susceptible, and are
only counted.
"""

import numpy as np

from benchmarks.kernels.draws import Array, exponential
from benchmarks.kernels.graph import Graph, binomial_graph, contact, degree
from benchmarks.kernels.pools import Pools, all_in, move
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.streams import STREAM, below, seed_stream, uniform

COLUMNS = "SEIRD"
NODES, DEGREE, FIRST_CASES, DAYS = 10_000, 8, 100, 730
TRANSMISSION, ONSET, RECOVERY, WANING, MORTALITY = 0.05, 1 / 3, 1 / 7, 1 / 60, 0.001
SUSCEPTIBLE, EXPOSED, INFECTIOUS, RECOVERED, VACANT = range(5)


def simulate(runs: int, seed: int) -> dict[str, Array]:
    """Each column, as (run, day). Each run has a new graph."""
    rows, streams = np.empty((runs, DAYS + 1, len(COLUMNS))), np.zeros(1, STREAM)
    for run in range(runs):
        seed_stream(streams[0], np.uint64(seed), run)
        graph = binomial_graph(NODES, DEGREE, streams)
        _run(rows[run], graph, all_in(SUSCEPTIBLE, 5, NODES), streams)
    return dict(zip(COLUMNS, np.moveaxis(rows, 2, 0), strict=True))


@helper
def _run(rows: Array, graph: Graph, pools: Pools, streams: Array) -> None:
    stream, sizes = streams[0], pools.sizes
    edges = waiting = dead = day = 0  # the edges are those of the infectious
    for node in range(FIRST_CASES):  # the graph's nodes are in no order
        move(pools, node, SUSCEPTIBLE, INFECTIOUS)
        edges += degree(graph, node)
    time = 0.0
    while True:
        # Running sums of the rates. Death comes to vacant nodes too, and does nothing there.
        onsets = ONSET * sizes[EXPOSED]
        recoveries = onsets + RECOVERY * sizes[INFECTIOUS]
        changes = recoveries + WANING * sizes[RECOVERED]
        contacts = changes + TRANSMISSION * edges
        births = contacts + MORTALITY * NODES
        total = births + MORTALITY * (NODES + waiting)
        time += exponential(stream) / total
        while day < time:
            for state in range(4):
                rows[day, state] = sizes[state]
            rows[day, SUSCEPTIBLE] += waiting
            rows[day, 4] = dead
            day += 1
            if day > DAYS:
                return
        u = uniform(stream) * total
        if u < changes:
            old = EXPOSED + (u >= onsets) + (u >= recoveries)
            node = pools.members[old, below(stream, sizes[old])]
            move(pools, node, old, (old + 1) & 3)
            edges += ((old == EXPOSED) - (old == INFECTIOUS)) * degree(graph, node)
        elif u < contacts:
            node = contact(graph, stream, pools.members[INFECTIOUS], sizes[INFECTIOUS])
            if pools.state[node] == SUSCEPTIBLE:
                move(pools, node, SUSCEPTIBLE, EXPOSED)
        elif u < births:
            if sizes[VACANT]:
                node = pools.members[VACANT, below(stream, sizes[VACANT])]
                move(pools, node, VACANT, SUSCEPTIBLE)
            else:
                waiting += 1
        else:
            node = below(stream, NODES + waiting)
            if node < NODES:
                old = pools.state[node]
                if old == VACANT:
                    continue
                edges -= (old == INFECTIOUS) * degree(graph, node)
                move(pools, node, old, SUSCEPTIBLE if waiting else VACANT)
            waiting = max(waiting - 1, 0)
            dead += 1
