"""The library's sir_network, event by event, in the manner of `network_births`."""

import math

import numpy as np

from benchmarks.kernels.draws import Array, exponential
from benchmarks.kernels.graph import Graph, binomial_graph, contact, degree
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.streams import STREAM, below, seed_stream, uniform

DEGREE, DAYS = 5, 400
TRANSMISSION, RECOVERY = -math.log1p(-0.25), 1 / 4


def simulate(size: int, seed: int) -> dict[str, Array]:
    """S, I and R, as (1, day)."""
    rows, streams = np.empty((3, 1, DAYS + 1)), np.zeros(1, STREAM)
    seed_stream(streams[0], np.uint64(seed), 0)
    graph = binomial_graph(size, DEGREE, streams)
    _run(rows[:, 0], graph, np.zeros(size, np.bool_), np.empty(size, np.int32), streams)
    return dict(zip("SIR", rows, strict=True))


@helper
def _run(rows: Array, graph: Graph, reached: Array, ill: Array, streams: Array) -> None:
    stream, time, day = streams[0], 0.0, 0
    reached[0], ill[0], infectious, recovered, edges = True, 0, 1, 0, degree(graph, 0)
    while True:
        total = RECOVERY * infectious + TRANSMISSION * edges
        time += exponential(stream) / total  # infinite once the outbreak is over
        while day < time:
            rows[0, day] = len(reached) - infectious - recovered
            rows[1, day], rows[2, day] = infectious, recovered
            day += 1
            if day > DAYS:
                return
        if uniform(stream) * total < RECOVERY * infectious:
            position = below(stream, infectious)
            edges -= degree(graph, ill[position])
            infectious, recovered = infectious - 1, recovered + 1
            ill[position] = ill[infectious]
        else:
            node = contact(graph, stream, ill, infectious)
            if not reached[node]:
                reached[node], ill[infectious] = True, node
                infectious, edges = infectious + 1, edges + degree(graph, node)
