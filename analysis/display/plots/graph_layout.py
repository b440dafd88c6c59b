"""Where to draw a graph's nodes, so that distance on the page follows distance along the edges."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from modelc.runtimes.base.program import Floats, Graph

_FEW = 400  # nodes, up to which every pair is looked at
_PIVOTS = 30
_ROUNDS = 100


def node_positions(graph: Graph) -> Floats:
    """(nodes, 2). The same graph always gives the same places."""
    count = len(graph.start) - 1
    links = csr_array((np.ones(len(graph.others)), graph.others, graph.start), (count, count))
    if count <= _FEW:
        return _by_stress(links) if count > 1 else np.zeros((count, 2))
    _, component = csgraph.connected_components(links, directed=False)
    main = component == np.bincount(component).argmax()
    positions = np.zeros((count, 2))
    positions[main] = _by_pivots(links[main][:, main])
    # The small components stand in a ring around the largest.
    others = np.flatnonzero(~main)
    angles = np.linspace(0, 2 * np.pi, len(others), endpoint=False)
    ring = 1.08 * np.column_stack([np.cos(angles), np.sin(angles)])
    positions[others[np.argsort(component[others], kind="stable")]] = ring
    return positions


def _by_pivots(links: csr_array) -> Floats:
    """Brandes and Pich's pivot scaling, within the unit circle. Its time is linear in the edges."""
    count, random = links.shape[0], np.random.default_rng(0)
    pivots = random.choice(count, min(count, _PIVOTS), replace=False)
    positions = _scaled(csgraph.dijkstra(links, indices=pivots, unweighted=True).T)
    positions /= np.hypot(*positions.T).max() or 1
    return positions + random.normal(0, 0.004, positions.shape)  # twins would hide one another


def _by_stress(links: csr_array) -> Floats:
    """Stress majorisation, from classical scaling."""
    far = csgraph.dijkstra(links, unweighted=True)
    far[np.isinf(far)] = far[np.isfinite(far)].max() + 1
    weights = (far + np.diag(np.full(len(far), np.inf))) ** -2
    solve = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights, rcond=1e-10, hermitian=True)
    positions = _scaled(far)
    positions *= far.max() / np.ptp(positions)
    positions += np.random.default_rng(0).normal(0, 0.05, positions.shape)
    for _ in range(_ROUNDS):
        distances = np.hypot(*(axis[:, None] - axis for axis in positions.T))
        pull = weights * far / np.maximum(distances, 1e-9)
        positions = solve @ (pull.sum(axis=1)[:, None] * positions - pull @ positions)
    return positions


def _scaled(distances: Floats) -> Floats:
    """The two main axes of the distances from each node (a row) to some others."""
    squares = distances**2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(squares.T @ squares)[1]
    positions: Floats = squares @ axes[:, [-1, -min(2, len(axes))]]
    return positions
