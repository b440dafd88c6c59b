"""`modelc diagram`, read back from what Graphviz makes of it."""

import html
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pygraphviz
import pytest
import yaml
from PIL import Image

import modelc
from modelc.analysis.display.machine_graph import machine_graphs
from modelc.compiler.pipeline import load_model
from modelc.ensemble import extras
from modelc.models import library
from modelc.spec.read import read_spec

EMULSION = Path(__file__).parents[4] / "shared/emulsion"
SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ['say "hi"', "<b>x</b>", "a\\N\\n\\", "&lt; &é; &#65;", "`*_a_*` $$x$$ #1;", "}|end"]


def drawn(svg):
    """Each state's outline, and each arrow's label and dashes."""
    states, names, arrows = {}, {}, {}
    groups = list(ElementTree.fromstring(svg).iter(f"{SVG}g"))
    for group in groups:
        if group.get("class") == "node" and (text := group.findtext(f"{SVG}text")):
            names[group.findtext(f"{SVG}title")] = text
            states[text] = group.find(f"{SVG}path").attrib
    for group in groups:
        if group.get("class") == "edge":
            ends = tuple(map(names.get, group.findtext(f"{SVG}title").split("->")))
            line = group.find(f"{SVG}path")
            # An arrowhead touches the end of the line that it points to.
            x = [float(each) for each in re.findall(r"([\d.]+),", line.get("d"))]
            tip = float(group.find(f"{SVG}polygon").get("points").partition(",")[0])
            ends = ends if abs(tip - x[-1]) < abs(tip - x[0]) else ends[::-1]
            label = " ".join(each.text.strip() for each in group.iter(f"{SVG}text"))
            arrows[*ends, line.get("stroke-dasharray")] = label
    return states, arrows


def test_rates_dots_and_dashes(command):
    assert command("diagram", "sir_demography").stdout == "sir_demography_diagram.svg\n"
    states, arrows = drawn(Path("sir_demography_diagram.svg").read_bytes())
    dots = {name: outline.get("stroke-dasharray") for name, outline in states.items()}
    assert dots == {"S": None, "I": None, "R": None, "D": "1,5"}
    assert arrows == {
        ("S", "I", None): "beta × I / N",
        ("I", "R", None): "gamma",
        **{(state, "D", None): "mortality" for state in "SIR"},
        **{(state, "S", "5,2"): "birth" for state in "SIR"},
    }


def test_states_have_their_colours(sir_with):
    states = "{S: {colour: green}, I: {colour: white}, R: {colour: '\" x'}}"
    outlines, _ = drawn(modelc.load(sir_with(("[S, I, R]", states))).diagram().render())
    # Green is that of the plots, and not Graphviz's own. White would not show.
    assert [outlines[name]["stroke"] for name in "SIR"] == ["#008000", "#9e9e9e", "#009e73"]


@pytest.mark.parametrize(
    "path",
    [*library().values(), *sorted(EMULSION.glob("features/IBM_*demo*.yaml"))],
    ids=lambda p: p.stem,
)
def test_the_arrows_are_the_flows_that_the_compiler_finds(path):
    found = {chart.name: chart for chart in machine_graphs(read_spec(path))}
    for machine in load_model(path).machines:
        names = [state.name for state in machine.states]
        flows = {
            (names[source], names[branch.state])
            for way in machine.transitions
            for source in way.sources
            for branch in way.to
        }
        arrows = found[machine.name].arrows
        assert {(a.source, a.target) for a in arrows if a.kind == "transition"} == flows


def test_events_actions_and_the_machines_of_places():
    Path("farm.yaml").write_text("""
modelc: 1
time: {unit: day, duration: 9}
levels:
  farm:
    count: 2
    state_machines:
      status: {states: [free, shut], transitions: [{from: free, to: shut, when: I > 5}]}
state_machines:
  health:
    states: {S: {}, I: {on_enter: [{become: {mark: tagged}}]}, V: {}}
    transitions: [{from: S, to: {I: 0.2, V: rest}, proba: 0.1}]
    productions: [{rate: 2, count: 3, with: {health: V}}]
  mark: {states: [plain, tagged]}
initial: {S: 9}
events: [{name: jab, at: 4, move: {from: S, to: V, share: 0.5}}]
""")
    assert repr(modelc.load("farm.yaml").diagram()).splitlines() == [
        "health: S, I, V",
        "  S → I: probability 0.1, share 0.2",
        "  S → V: probability 0.1, the rest",
        "   ⇢ V: 2, count 3",
        "  S → V: event jab, at 4, share 0.5",
        "mark: plain, tagged",
        "   → tagged: on entering I",
        "status, of each farm: free, shut",
        "  free → shut: when I > 5",
    ]


def test_text_stays_text():
    states = {name: {"desc": name[::-1]} for name in AWKWARD} | {f"{n}!": {} for n in AWKWARD}
    flows = [{"from": AWKWARD[0], "to": name, "rate": f"'{name}'"} for name in AWKWARD[1:]]
    machines = {"health": {"states": states, "transitions": flows}, "age": {"states": ["young"]}}
    spec = {"modelc": 1, "time": {"unit": "day", "duration": 1}, "state_machines": machines}
    Path("odd.yaml").write_text(yaml.safe_dump(spec | {"initial": {"young": 1}}))
    diagram = modelc.load("odd.yaml").diagram()
    captions = [name[::-1] for name in AWKWARD]
    expected = {*states, *captions, *(each["rate"] for each in flows), *machines, "young"}

    texts = ElementTree.fromstring(diagram.render("svg")).iter(f"{SVG}text")
    assert {each.text.strip() for each in texts} == expected

    labels = re.findall(r'"([^"]*)"', diagram.render("mermaid").decode())
    lines = [line for label in labels for line in label.split("<br>")]
    assert "#36;#8288;#36;x" in "".join(lines)  # or Mermaid would set it as LaTeX
    lines = [line.replace("#8288;", "") for line in lines]
    assert not any(re.search(r"[<>&`*$|\\]", line) for line in lines)
    assert {html.unescape(re.sub(r"#(\d+);", r"&#\1;", line)) for line in lines} == expected


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have fonts")
def test_letters_are_drawn_on_a_system_with_no_fonts():
    script = """
from modelc.analysis.display import diagram, fonts, machine_graph
fonts.SYSTEM_FOLDERS = ()
for name in "SI":
    nodes = (machine_graph.Node(name, "", "#000000", False),)
    print(hash(diagram.picture([machine_graph.MachineGraph("health", "", nodes)], "png")))
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert len(set(ran.stdout.split())) == 2  # with no font, each letter is the same box
    assert ran.stderr == b""


def test_formats(command):
    command("diagram", "sir", "-o", "sir.PNG")
    assert Image.open("sir.PNG").format == "PNG"
    command("diagram", "herd_parity", "-o", "health.gv", "--machine", "health")
    _, arrows = drawn(pygraphviz.AGraph("health.gv").draw(format="svg", prog="dot"))
    assert sorted(arrows.values()) == ["1 / infectious_period", "beta × I / N"]
    modelc.load("sir_demography").diagram("page.txt", "mermaid")
    printed = command("diagram", "sir_demography", "--format", "mermaid").stdout
    assert printed == Path("page.txt").read_text("utf-8")
    assert 'm0s2 -.->|"birth"| m0s0' in printed
    assert re.findall(r"style (\w+) .*dasharray", printed) == ["m0s3"]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["-o", "sir.jpg"], "end the name in .svg"),
        (["-o", "sir.png", "--format", "dot"], "not a name for a diagram in dot"),
        (["-o", "nowhere/sir.svg"], "make the folder"),
        (["-o", "model.yaml", "--format", "dot"], "part of the model"),
        (["--machine", "helth"], "did you mean `health`"),
    ],
)
def test_mistakes(command, sir_with, folder, arguments, said):
    assert said in command("diagram", sir_with(), *arguments, status=2).stderr
    assert [path.name for path in folder.iterdir()] == ["model.yaml"]


def test_a_notebook_shows_the_model_as_it_was_loaded(sir_with):
    model = modelc.load(sir_with())
    sir_with(("rate: gamma", "rate: 2 * gamma"))
    assert drawn(model._repr_mimebundle_()["image/svg+xml"])[1]["I", "R", None] == "gamma"


def test_without_graphviz(command, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    assert 'pip install ".[diagram]"' in command("diagram", "sir", status=2).stderr
    assert command("diagram", "sir", "--format", "dot").stdout.startswith("digraph")
    [text] = modelc.load("sir")._repr_mimebundle_().values()
    assert "I → R: gamma" in text
    assert "`diagram` extra" in text
