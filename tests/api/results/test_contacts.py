"""Events, graphs from Python and pictures, through real runs."""

import csv
import re
from pathlib import Path

import networkx
import numpy as np
import pandas
import pytest
from matplotlib.colors import to_rgba
from PIL import Image

import modelc
from modelc.analysis.display.colours import PALETTE

PAGE = Path(__file__).parents[3] / "docs/contacts.md"
SMALL = {"size": 300}
RUN = ("run", "sir_network", "--seed", "1", "-p", "size=300")


@pytest.fixture
def model():
    return modelc.load("sir_network")


def test_events_agree_with_the_counts_and_leave_the_runs_alone(model):
    result = model.run(runs=6, seed=1, parameters=SMALL, events=True)
    assert np.array_equal(result["I"], model.run(runs=6, seed=1, parameters=SMALL)["I"])
    events = result.events
    sizes = np.bincount(events["run"][events["to"] == "I"])
    assert sizes.tolist() == result.summary["final_size"].tolist()
    assert [events.offspring(run).sum() + 1 for run in range(6)] == sizes.tolist()
    assert len(events.generation_intervals()) == (events["source"] >= 0).sum()
    run = sizes.argmax()
    assert result.summary["generation_interval"][run] == events.generation_intervals(run).mean()
    assert result.summary["first_offspring"][run] == events.offspring(run)[0]


def test_the_command_writes_the_same_events_and_summaries(model, command):
    shown = command(*RUN, "-r", "3", "--events", "events.csv", "--summary", "summary.csv").stdout
    result = model.run(runs=3, seed=1, parameters=SMALL, events=True)
    expected = result.events.to_pandas()
    written = pandas.read_csv("events.csv", dtype=expected.dtypes.to_dict())
    assert list(written) == ["run", "time", "individual", "from", "to", "source", "node"]
    pandas.testing.assert_frame_equal(written, expected)
    most = pandas.read_csv("summary.csv")["most_offspring"]
    assert most.tolist() == result.summary["most_offspring"].tolist()
    assert "generation_interval" in shown


def test_infection_follows_the_edges_of_a_networkx_graph(model):
    graph = networkx.relabel_nodes(networkx.cycle_graph(12), lambda node: f"n{node}")
    graph.add_edge("n0", "n0")
    graph["n5"]["n6"]["weight"] = 0
    with pytest.warns(modelc.ModelWarning, match="itself"):
        result = model.run(runs=30, seed=1, parameters={"size": 12}, network=graph, events=True)
    table = result.events.to_pandas()
    node = table.groupby(["run", "individual"]).node.first()
    passed = table.dropna(subset="source")
    used = {frozenset((row.node, node[row.run, row.source])) for row in passed.itertuples()}
    assert used == set(map(frozenset, graph.edges)) - {frozenset(["n0"]), frozenset(["n5", "n6"])}


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (networkx.DiGraph([(0, 1)]), "directed"),
        (networkx.Graph([(1, "1")]), "as text"),
        (networkx.Graph([(0, 1, {"weight": float("nan")})]), "weight"),
        (networkx.Graph(), "no nodes"),
        ("edges.csv", "networkx graph"),
    ],
)
def test_graphs_that_are_refused(model, graph, words):
    with pytest.raises(modelc.RunError, match=words):
        model.run(network=graph)


def test_labels_stay_text_in_the_csv_and_the_picture(command, model):
    Path("edges.csv").write_text('from,to\n=1+1,"a,""b"""\n007,$\\x$\n')
    text = model.path.read_text().replace("kind: binomial, mean_degree: degree", "file: edges.csv")
    Path("own.yaml").write_text(text.replace("5000", "nodes"))
    printed = command("run", "own.yaml", "--events", "-", "--picture", "own.png").stdout
    labels = {row["node"] for row in csv.DictReader(printed.splitlines())}
    assert labels == {"'=1+1", 'a,"b"', "007", "$\\x$"}
    assert Image.open("own.png").format == "PNG"


def test_a_picture_shows_the_run_that_was_made():
    result = modelc.load("seirs_lattice").run(runs=2, seed=1, duration=60, events=True)
    cells = result.picture("3.1 weeks", "day.png", run=1).axes[0].images[0].get_array()
    drawn = [np.isclose(cells, to_rgba(colour)).all(axis=2).sum() for colour in PALETTE[:4]]
    assert cells.shape == (100, 100, 4)
    assert drawn == [result[state][1, 21] for state in "SEIR"]


def test_an_animation_ends_with_the_last_change(model):
    result = model.run(runs=4, seed=1, parameters=SMALL, events=True)
    run = result.summary["final_size"].argmax()
    result.animate("spread.gif", run)
    with Image.open("spread.gif") as animation:
        assert animation.n_frames == np.ceil(result.summary["duration"][run]) + 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("sir", "--events", "e.csv"), "ibm"),
        (("sir", "--paradigm", "ibm", "--picture", "p.png"), "no network or lattice"),
        (("sir_network", "--paradigm", "ode", "--picture", "p.png"), "no individuals"),
        (("sir_network", "--picture", "p.png", "--at", "500"), "ends at day 400"),
        (("sir_network", "--at", "5"), "--picture"),
        (("sir_network", "--animate", "a.mp4"), "GIF"),
    ],
)
def test_refusals_leave_no_files(command, folder, arguments, words):
    assert words in command("run", *arguments, status=2).stderr
    assert list(folder.iterdir()) == []


def test_the_page_works_as_written(command):
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    Path("first.yaml").write_text(blocks[0][1])
    assert modelc.load("first.yaml").check("ibm:event").ok
    for language, text in blocks:
        if language == "python":
            exec(text, {})
        elif language == "sh":
            assert "Wrote" in command(*text.split()[1:]).stderr
