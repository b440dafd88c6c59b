"""Converts a networkx graph into the contact network of a run."""

import math
from collections import Counter
from numbers import Real
from typing import Any

import numpy as np

from modelc.ensemble.extras import require
from modelc.runtimes.base.program import Graph, RunError
from modelc.spec.diagnostics import Report


def from_networkx(given: Any, report: Report | None = None) -> Graph:
    """Follows the rules for a file of edges. If only some edges have a `weight`, the rest get 1."""
    require("networkx")
    import networkx

    from modelc.runtimes.space.graphs import from_edges

    if not isinstance(given, networkx.Graph):
        hint = "for a file of edges, write `contacts: {network: {file: …}}` in the spec"
        raise _refusal(f"`network` must be a networkx graph, not a {type(given).__name__}", hint)
    if given.is_directed():
        raise _refusal("the graph is directed, but contacts go both ways", "use `to_undirected()`")
    labels = [str(node) for node in given]
    if not labels:
        raise _refusal("the graph has no nodes", "give it one for each individual")
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1:
        raise _refusal(f"{uses} nodes are `{label}` as text", "use `networkx.relabel_nodes`")
    index = {node: number for number, node in enumerate(given)}
    edges: dict[tuple[int, int], float] = {}
    weighted, loops = False, 0
    for first, second, weight in given.edges(data="weight"):
        if weight is not None and not (isinstance(weight, Real) and 0 <= float(weight) < math.inf):
            message = f"the edge from `{first}` to `{second}` has the weight {weight!r}"
            raise _refusal(message, "a weight is a finite number, 0 or more")
        low, high = sorted((index[first], index[second]))
        if low == high:
            loops += 1
            continue
        weighted |= weight is not None
        edges[low, high] = edges.get((low, high), 0.0) + (1.0 if weight is None else float(weight))
    report = report or Report()
    if loops:
        message = f"edges that join a node to itself are dropped, and the graph has {loops:,}"
        report.warn("W107", message, None)
    if repeats := given.number_of_edges() - loops - len(edges):
        rule = "have their weights added" if weighted else "count once"
        report.warn("W108", f"repeated edges {rule}, and the graph has {repeats:,}", None)
    ends = np.array(list(edges), np.int32).ravel()
    weights = np.array(list(edges.values()) if weighted else [], np.float64)
    return from_edges(len(labels), ends, weights)._replace(labels=np.array(labels))


def _refusal(message: str, hint: str) -> RunError:
    return RunError("E720", message, hint=hint)
