"""The generators against exact laws, and against networkx where there is none."""

import itertools
import tracemalloc
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from sampling import LIMIT, distance_between, distance_from
from scipy import stats

from modelc.runtimes.base.program import RunError, Site
from modelc.runtimes.space import graphs
from modelc.runtimes.space.graphical import graphical

SITE = Site("the network", "model.yaml", 7, 3)
RANDOM = {
    "binomial": {"mean_degree": 5},
    "regular": {"degree": 4},
    "small_world": {"degree": 4, "rewiring": 0.3},
    "preferential": {"links": 2},
    "configuration": {"shares": np.array([0.1, 0.2, 0, 0.7])},
    "configuration:poisson": {"mean": 4},
    "configuration:geometric": {"mean": 4},
    "configuration:negative_binomial": {"mean": 4, "dispersion": 0.5},
    "configuration:power_law": {"exponent": 2, "lowest": 1, "highest": 150},
}


def sample(kind, nodes, runs, **arguments):
    recipe = graphs.recipe(kind, nodes, arguments, SITE)
    return [recipe.make(1, run) for run in range(runs)]


def edges(graph):
    """Also holds the graph to being simple and undirected."""
    rows = np.repeat(np.arange(len(graph.start) - 1), np.diff(graph.start))
    arcs = set(zip(rows.tolist(), graph.others.tolist(), strict=True))
    found = frozenset((a, b) for a, b in arcs if a < b and (b, a) in arcs)
    assert 2 * len(found) == len(graph.others)
    assert (graph.start.dtype, graph.others.dtype) == (np.int64, np.int32)
    return found


def fits(counts, law):
    return stats.chisquare(counts, np.array(law) * np.sum(counts) / np.sum(law)).pvalue > 1e-5


def shape(graph):
    sizes = [degree for _, degree in graph.degree]
    return [np.var(sizes), max(sizes), sizes[0], sizes[-1], nx.transitivity(graph)]


@pytest.mark.parametrize("kind", RANDOM)
def test_a_graph_depends_on_the_seed_and_the_run_alone(kind):
    recipe = graphs.recipe(kind, 200, RANDOM[kind], SITE)
    keys = list(itertools.product([0, 1, 2**64 - 1], range(4)))
    alone = [edges(recipe.make(*key)) for key in keys]
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda key: edges(recipe.make(*key)), keys[::-1])) == alone[::-1]
    assert len(set(alone)) == len(keys)
    assert sample(kind, 0, 1, **RANDOM[kind])[0].start.tolist() == [0]


def test_binomial_gives_each_graph_of_four_nodes_its_probability():
    seen = Counter(map(edges, sample("binomial", 4, 20_000, mean_degree=1.2)))
    assert len(seen) == 64
    assert fits(list(seen.values()), [(0.4 / 0.6) ** len(graph) for graph in seen])


def test_binomial_has_a_binomial_number_of_edges():
    found = [len(graph.others) / 2 for graph in sample("binomial", 1000, 1000, mean_degree=5)]
    assert distance_from(found, 2500, np.sqrt(2500 * (1 - 5 / 999))) < LIMIT


def test_a_million_nodes_take_under_60_megabytes():
    sample("binomial", 10, 1, mean_degree=5)
    tracemalloc.start()
    [graph] = sample("binomial", 10**6, 1, mean_degree=5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    counts = np.bincount(np.minimum(np.diff(graph.start), 16))
    assert fits(counts, [*stats.poisson.pmf(range(16), 5), stats.poisson.sf(15, 5)])


@pytest.mark.parametrize("nodes", [1, 2, 7])
def test_the_densest_and_the_sparsest(nodes):
    for kind, name in [("complete", "unused"), ("binomial", "mean_degree"), ("regular", "degree")]:
        [graph] = sample(kind, nodes, 1, **{name: nodes - 1})
        assert edges(graph) == set(nx.complete_graph(nodes).edges)
    for kind in ("binomial", "regular", "configuration:poisson", "configuration:geometric"):
        [graph] = sample(kind, nodes, 1, mean_degree=0, degree=0, mean=0)
        assert graph.start.tolist() == [0] * (nodes + 1)


@pytest.mark.parametrize(
    ("kind", "arguments", "peer"),
    [
        ("small_world", {"degree": 4, "rewiring": 0.3}, nx.watts_strogatz_graph),
        ("small_world", {"degree": 18, "rewiring": 1}, nx.watts_strogatz_graph),
        ("small_world", {"degree": 6, "rewiring": 0}, nx.watts_strogatz_graph),
        ("preferential", {"links": 3}, nx.barabasi_albert_graph),
    ],
)
@pytest.mark.thorough
def test_the_law_is_that_of_networkx(kind, arguments, peer):
    ours = [nx.Graph(sorted(edges(graph))) for graph in sample(kind, 20, 1000, **arguments)]
    ours = [nx.compose(nx.empty_graph(20), graph) for graph in ours]
    theirs = [peer(20, *arguments.values(), seed=seed) for seed in range(1000)]
    assert {len(graph.edges) for graph in ours} == {len(theirs[0].edges)}
    assert distance_between([*map(shape, ours)], [*map(shape, theirs)]) < LIMIT


@pytest.mark.parametrize(
    ("sequence", "graphs_with_it"), [([2] * 6, 70), ([3] * 6, 70), ([3, 2, 2, 2, 1], 6)]
)
def test_small_graphs_of_given_degrees_are_equally_likely(sequence, graphs_with_it):
    made = sample("configuration", len(sequence), 5000, degrees=np.array(sequence))
    seen = Counter(map(edges, made))
    assert len(seen) == graphs_with_it
    assert fits(list(seen.values()), [1] * len(seen))


def test_mending_leaves_a_regular_graph_its_poisson_number_of_triangles():
    made = sample("regular", 200, 1500, degree=3)
    found = [sum(nx.triangles(nx.Graph(list(edges(graph)))).values()) / 3 for graph in made]
    assert distance_from(found, 4 / 3, np.sqrt(4 / 3)) < LIMIT


def test_degrees_are_kept_exactly_even_where_few_graphs_have_them():
    random = np.random.default_rng(1)
    for nodes in random.integers(2, 60, 200):
        # A threshold graph is the only one with its degrees. Noise makes near misses.
        joined = np.tri(nodes, k=-1, dtype=bool) & (random.random((nodes, 1)) < random.random())
        joined ^= np.tril(random.random((nodes, nodes)) < random.choice([0, 0.01, 0.3]), -1)
        sequence = random.permutation((joined | joined.T).sum(axis=0))
        [graph] = sample("configuration", nodes, 1, degrees=sequence)
        assert 2 * len(edges(graph)) == sequence.sum()
        assert np.array_equal(np.diff(graph.start), sequence)


def test_graphical_agrees_with_networkx_on_every_short_sequence():
    for nodes in range(1, 8):
        for sequence in itertools.combinations_with_replacement(range(nodes), nodes):
            assert graphical(np.array(sequence)) == nx.is_graphical(sequence), sequence


@pytest.mark.parametrize(
    ("kind", "law"),
    [
        ("configuration", stats.rv_discrete(values=([0, 1, 3], [0.1, 0.2, 0.7]))),
        ("configuration:poisson", stats.poisson(4)),
        ("configuration:geometric", stats.geom(1 / 5, loc=-1)),
        ("configuration:negative_binomial", stats.nbinom(0.5, 0.5 / 4.5)),
        ("configuration:power_law", stats.zipfian(2, 150)),
    ],
)
def test_degrees_follow_their_law(kind, law):
    [graph] = sample(kind, 200_000, 1, **RANDOM[kind])
    counts = np.bincount(np.minimum(np.diff(graph.start), 14), minlength=15)
    exact = np.array([*law.pmf(range(14)), law.sf(13)])
    assert fits(counts[exact > 1e-9], exact[exact > 1e-9])
    assert not counts[exact <= 1e-9].any()


def test_a_law_that_never_gives_a_graph_fails_and_does_not_hang():
    with pytest.raises(RunError, match="draws"):
        sample("configuration", 5, 1, shares=np.array([1e-15, 1]))


def test_an_edge_list_keeps_its_weights_labels_and_lone_nodes():
    arguments = {"first": [2, 0], "second": [0, 3], "weights": [0.5, 2], "labels": list("wxyz")}
    [graph] = sample("edges", 4, 1, **{name: np.array(x) for name, x in arguments.items()})
    assert graph.start.tolist() == [0, 2, 2, 3, 4]
    assert graph.others.tolist() == [2, 3, 0, 0]
    assert graph.weights.tolist() == [0.5, 2, 0.5, 2]
    assert graph.labels.tolist() == list("wxyz")


@pytest.mark.parametrize(
    ("kind", "nodes", "arguments", "words"),
    [
        ("binomial", 5, {"mean_degree": 5}, "at most 4 contacts"),
        ("binomial", 5, {"mean_degree": np.nan}, "cannot be nan"),
        ("binomial", 10**10, {"mean_degree": 0}, "10,000,000,000 nodes"),
        ("complete", 10**6, {}, "499,999,500,000 edges"),
        ("regular", 5, {"degree": 3}, "odd"),
        ("regular", 6, {"degree": 2.5}, "whole"),
        ("small_world", 9, {"degree": 3, "rewiring": 0}, "even"),
        ("small_world", 9, {"degree": 2, "rewiring": 1.5}, "probability"),
        ("preferential", 9, {"links": 0}, "from 1"),
        ("configuration", 4, {"degrees": np.array([3, 3, 1, 1])}, "no network"),
        ("configuration", 4, {"degrees": np.array([1, 1, -2, 0])}, "number 3 cannot be -2"),
        ("configuration", 4, {"degrees": np.array([1, 1])}, "2 degrees for 4 nodes"),
        ("configuration", 4, {"shares": np.array([0.5, 0.4])}, "add up to 1"),
        ("configuration", 2, {"shares": np.array([0.5, 0, 0.5])}, "degree 2"),
        ("configuration", 5, {"shares": np.array([0, 1])}, "odd degree"),
        ("configuration:negative_binomial", 9, {"mean": 2, "dispersion": 0}, "above 0"),
        ("configuration:power_law", 9, {"exponent": 2, "lowest": 3, "highest": 2}, "from 3"),
    ],
)
def test_impossible_values_are_refused_with_their_place(kind, nodes, arguments, words):
    with pytest.raises(RunError, match=words) as caught:
        graphs.recipe(kind, nodes, arguments, SITE)
    assert (caught.value.note.code, caught.value.note.site) == ("E630", SITE)


@pytest.mark.parametrize("wrap", [True, False])
@pytest.mark.parametrize(("neighbourhood", "reach"), [("moore", max), ("von_neumann", sum)])
def test_a_lattice_joins_the_cells_at_distance_one(neighbourhood, reach, wrap):
    for width, height in itertools.product(range(1, 6), repeat=2):
        exact = set()
        for a, b in itertools.combinations(range(width * height), 2):
            gaps = np.abs(np.subtract(divmod(a, width), divmod(b, width)))
            if reach(np.minimum(gaps, (height, width) - gaps) if wrap else gaps) == 1:
                exact.add((a, b))
        assert edges(graphs.lattice(width, height, neighbourhood, wrap)) == exact
