from itertools import combinations, product

import numpy as np
import pytest
import sympy as sp

from modelc.compiler.ir.symbols import And, In, Measured, Named, Nearby, Own
from modelc.runtimes.space.graphical import crowded
from modelc.spec.diagnostics import SpecError

LATTICE = "{lattice: {size: 10}}"
EDGES = "{network: {file: edges.csv}}"


def network(keys):
    return f"{{network: {{{keys}}}}}"


@pytest.fixture
def edge_list(model, tmp_path):
    """The model, and its edges by label with their weights."""

    def read(text, contacts=EDGES, **sections):
        (tmp_path / "edges.csv").write_text(text, "utf-8")
        found = model(contacts=contacts, way="rate: neighbours(I)", **sections)
        tables = {key: found.tables[name].tolist() for key, name in found.contacts.arguments}
        labels, weights = tables["labels"], tables.get("weights", [1] * len(tables["first"]))
        rows = zip(tables["first"], tables["second"], weights, strict=True)
        return found, {(labels[a], labels[b]): weight for a, b, weight in rows}

    return read


@pytest.mark.parametrize(
    ("keys", "kind", "arguments", "mean"),
    [
        ("kind: binomial, mean_degree: k", "binomial", {"mean_degree": Named("k")}, 4),
        ("kind: regular, degree: 3, nodes: 50", "regular", {"degree": 3, "nodes": 50}, 3),
        (
            "kind: small_world, degree: 6, rewiring: 1",
            "small_world",
            {"degree": 6, "rewiring": 1},
            6,
        ),
        ("kind: preferential, links: 2", "preferential", {"links": 2}, 4),
        ("kind: configuration, law: geometric, mean: 3", "configuration:geometric", {"mean": 3}, 3),
        ("degrees: [1, 2, 1, 0]", "configuration", {"degrees": "network.degrees"}, 1),
        ("shares: {1: 1/4, 5: rest}", "configuration", {"shares": "network.shares"}, 4),
    ],
)
def test_kinds_of_network(model, evaluate, keys, kind, arguments, mean):
    found = model(contacts=network(keys), parameters="{k: 4}")
    assert (found.contacts.kind, dict(found.contacts.arguments)) == (kind, arguments)
    assert evaluate(found, found.contacts.mean_degree) == mean
    assert found.contacts.each_run


@pytest.mark.parametrize(("exponent", "highest"), [(2.5, 1000), (2, 50), (1, 30), (3, 4)])
def test_the_mean_of_a_power_law(model, evaluate, exponent, highest):
    keys = f"law: power_law, exponent: a, lowest: 2, highest: {highest}, new: once"
    found = model(contacts=network(keys), parameters=f"{{a: {exponent}}}")
    k = np.arange(2.0, highest + 1)
    mean = float(evaluate(found, found.contacts.mean_degree))
    assert mean == pytest.approx(np.average(k, weights=k**-exponent), rel=1e-5)
    assert not found.contacts.each_run


def test_degrees_and_shares_from_a_file(model, tmp_path):
    (tmp_path / "d.csv").write_text("degree;share\n1;25%\n0;0,5\n3;0,25\n2;0\n")
    found = model(contacts=network("shares: {file: d.csv}"))
    assert found.tables["network.shares"].tolist() == [0.5, 0.25, 0, 0.25]
    (tmp_path / "d.csv").write_text("who,k\na,1\nb,2\nc,1\n")
    found = model(contacts=network("degrees: {file: d.csv, column: k}"), initial="{S: nodes}")
    assert found.tables["network.degrees"].tolist() == [1, 2, 1]
    assert (found.initial[0].count, found.parameters["nodes"].value) == (Named("nodes"), 3)


def test_exactly_the_sequences_that_some_graph_has_are_accepted():
    ends = np.array([np.bincount(pair, minlength=5) for pair in combinations(range(5), 2)])
    possible = {tuple(np.dot(chosen, ends)) for chosen in product((0, 1), repeat=10)}
    even = [each for each in product(range(5), repeat=5) if sum(each) % 2 == 0]
    assert {each for each in even if not crowded(np.array(each))} == possible


def test_an_edge_list_keeps_labels_and_isolated_nodes(edge_list, evaluate):
    text = "from,to\n01,1\n1,01\nNO,NO\n=x\n1,é\n"
    initial = "[{count: size - 1}, {nodes: ['01'], health: I}]"
    found, edges = edge_list(text, parameters="{size: nodes}", initial=initial)
    assert edges == {("01", "1"): 1, ("1", "é"): 1}
    assert found.tables["network.labels"].tolist() == ["01", "1", "NO", "=x", "é"]
    assert [(each.code, each.at.line) for each in found.warnings] == [("W108", 3), ("W107", 4)]
    assert (evaluate(found, "size"), evaluate(found, "mean degree")) == (5, sp.Rational(4, 5))
    assert (found.initial[1].count, found.tables[found.initial[1].nodes].tolist()) == (1, ["01"])


@pytest.mark.parametrize(
    ("text", "keys", "warnings"),
    [
        ("Target;Weight;Source\nb;0,5;a\na;1;b\nc;2;b\n", "", ["W108"]),
        ("a b 1.5\nb c 2\n", "", ["W106"]),
        (",x,y,weight\n0,a,b,1.5\n1,b,c,2\n", "", ["W106"]),
        ("day,x,y,hours\n1,a,b,1.5\n1,b,c,2\n", ", from: x, to: y, weight: hours", []),
    ],
)
def test_layouts_of_an_edge_list(edge_list, text, keys, warnings):
    found, edges = edge_list(text, network("file: edges.csv" + keys))
    assert edges == {("a", "b"): 1.5, ("b", "c"): 2}
    assert [each.code for each in found.warnings] == warnings


@pytest.mark.parametrize(
    ("row", "keys", "code"),
    [
        ("b,,1", "", "E407"),
        ("b,c,-1", "", "E407"),
        ("b,c,", "", "E403"),
        ("b,c,nan", "", "E403"),
        ("b,c,1,1", "", "E401"),
        ("b,c,1", ", nodes: [a, b]", "E408"),
    ],
)
def test_a_bad_row_is_refused_once_with_its_line(edge_list, row, keys, code):
    text, contacts = f"from,to,weight\na,b,1\n{row}\n", network("file: edges.csv" + keys)
    with pytest.raises(SpecError) as caught:
        edge_list(text, contacts, initial="[{count: nodes - 1}, {nodes: a}]")
    assert [(each.code, each.at.line) for each in caught.value.diagnostics] == [(code, 3)]


def test_labels_that_differ_only_in_case_get_a_warning(edge_list):
    found, edges = edge_list("from,to\nAnn,Bob\nBOB,Ann\n")
    assert (len(edges), [(each.code, each.at.line) for each in found.warnings]) == (
        2,
        [("W109", 3)],
    )


def test_an_unknown_first_node_gets_a_suggestion(edge_list, tmp_path):
    (tmp_path / "cases.csv").write_text("id\nAnn\nBobb\n")
    with pytest.raises(SpecError, match=r"(?s)cases.csv:3.*did you mean `Bob`"):
        edge_list("from,to\nAnn,Bob\n", initial="[{nodes: {file: cases.csv, column: id}}]")


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ("", 8),
        (", neighbourhood: von_neumann", 4),
        (", edges: bounded", sp.Rational(2 * (9 + 8 + 12), 12)),
        (", edges: bounded, neighbourhood: von_neumann", sp.Rational(2 * (9 + 8), 12)),
    ],
)
def test_a_lattices_mean_degree(model, keys, mean):
    lattice = model(contacts=f"{{lattice: {{size: [4, 3]{keys}}}}}").contacts
    assert (lattice.width, lattice.height, lattice.mean_degree) == (4, 3, mean)


def test_equal_tests_on_neighbours_are_one_count_of_the_living(model):
    way = "rate: (neighbours(I) + neighbours(ill)) / neighbours()"
    found = model(contacts=LATTICE, way=way, parameters="{ill: health == I}")
    assert found.machines[0].transitions[0].value == 2 * Nearby("neighbours I") / Nearby(
        "neighbours"
    )
    conditions = [each.condition for each in found.nearby.values()]
    assert conditions == [In(Own("health"), 1), In(Own("health"), 0, 1, 2)]


def test_well_mixed_neighbours_are_all_the_others(model):
    found = model(way="rate: neighbours(I and adult) / neighbours()")
    own = And(In(Own("health"), 1), In(Own("age"), 1))
    expected = (Measured("I and adult") - own) / (Measured("N") - 1)
    assert (found.machines[0].transitions[0].value, found.nearby) == (expected, {})


@pytest.mark.parametrize(
    ("sections", "code", "marked"),
    [
        ({"contacts": "{}"}, "E202", "contacts"),
        ({"contacts": network("kind: binomal, mean_degree: 3")}, "E203", "binomal"),
        ({"contacts": network("kind: binomial")}, "E202", "network"),
        ({"contacts": network("kind: binomial, degree: 3")}, "E206", "degree"),
        ({"contacts": network("kind: regular, degree: 2.5")}, "E311", "2.5"),
        ({"contacts": network("kind: regular, degree: I")}, "E308", "I"),
        ({"contacts": network("kind: small_world, degree: 3, rewiring: 0")}, "E311", "3"),
        ({"contacts": network("degrees: [1, 1, 1]")}, "E316", "degrees"),
        ({"contacts": network("degrees: [3, 3, 1, 1]")}, "E316", "degrees"),
        ({"contacts": network("degrees: [1, x]")}, "E403", "x"),
        ({"contacts": network("shares: {1: 0.5, 2: 0.4}")}, "E314", "shares"),
        ({"contacts": network("law: power_law, exponent: 2, highest: 0")}, "E311", "0"),
        ({"contacts": "{lattice: {size: 0}}"}, "E311", "0"),
        ({"contacts": "{lattice: {size: 9, moves: 2}}"}, "E206", "moves"),
        ({"contacts": "{lattice: {size: 9, move: jumps}}"}, "E203", "jumps"),
        ({"initial": "[{nodes: [0, 1, 01]}]"}, "E408", "01"),
        ({"initial": "[{nodes: [Ann]}]"}, "E408", "Ann"),
        ({"initial": "[{nodes: [0], count: 1}]"}, "E206", "count"),
        ({"way": "rate: neighbours(D)"}, "E310", "D"),
        ({"way": "rate: neighbours(w)", "variables": "{w: 1}"}, "E308", "w"),
        ({"way": "rate: neighbours(J)"}, "E302", "J"),
        ({"outputs": "{x: neighbours(I)}"}, "E308", "neighbours(I)"),
        ({"variables": "{w: neighbours()}"}, "E308", "neighbours()"),
    ],
    ids=str,
)
def test_one_mistake_gives_one_error(mistakes, sections, code, marked):
    assert mistakes(**{"contacts": LATTICE, **sections}) == [(code, marked)]
