"""Any warning or note can be switched off by its code, and nothing else can."""

import json
import runpy
import warnings
from pathlib import Path

import networkx
import pytest

import modelc
from modelc.cli import cli

FLOCK = Path(__file__).parents[1] / "spec/emulsion/flock.yaml"
# W118 is from the spec, W114 from its table, N504 and W501 from the set-up, and A502 from the step.
SPEC = """\
modelc: 1
time: {duration: 5}
parameters:
  illness: 2 weeks
  k: {by: time, file: k.csv}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: 0.0001 * k * S * I / N}
      - {from: I, to: R, after: illness / 4}
initial: {S: 99.8, I: 0.2}
events: [{at: 50, add: {count: 1}}]
"""
CODES = ["W118", "W114", "N504", "W501", "A502", "W116"]  # the last is about `-p illness=10`


@pytest.fixture
def spec(folder):
    def write(more=""):
        (folder / "k.csv").write_text("time,k\n#0,1\n0,1\n5,2\n")
        (folder / "m.yaml").write_text(SPEC + more)
        return "m.yaml"

    return write


def shown(text):
    return {code for code in CODES if f" {code}: " in text}


def given(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*arguments, **options)
    return result, "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "words",
    [
        "check",
        "run",
        "build",
        "equations",
        "sweep --vary illness=9,10",
        "compare m.yaml -r 30 --seed 1 --no-causes",
    ],
)
def test_each_command_hides_what_the_flag_or_the_key_names(command, spec, words):
    name, *rest = words.split()
    rest += ["-p", "illness=10"] * (name != "sweep")
    loud = command(name, spec(), *rest).stderr
    assert shown(loud) >= {"W118", "W114", "W116"} | (set() if name == "equations" else {*CODES})
    assert loud.count("--ignore W1") == 1
    assert shown(command(name, spec(), *rest, "--ignore", "w118").stderr) == shown(loud) - {"W118"}
    flags = "--ignore", "W114,N504", "--ignore", "W116"
    assert not shown(command(name, spec("ignore: [W118, W501, A502]"), *rest, *flags).stderr)


def test_every_command_that_shows_warnings_has_the_flag():
    having = {
        name for name, each in cli.commands.items() if "ignore" in {x.name for x in each.params}
    }
    assert having >= {"check", "run", "sweep", "compare", "equations", "report", "build", "convert"}


def test_python_hides_them_and_the_record_keeps_them(spec):
    model, values = modelc.load(spec("ignore: W118")), {"illness": 10}
    assert [each.code for each in model.warnings] == ["W114"]
    assert shown(given(model.run, parameters=values)[1]) == {"W114", "W501", "A502", "W116"}
    result, text = given(model.run, parameters=values, ignore=CODES, output="out.csv")
    assert not text
    assert {each.code for each in result.notes} >= {*CODES}
    assert [each.code for each in modelc.read("out.csv").approximations] == ["A502"]
    assert not given(model.sweep, vary={"illness": [9, 10]}, ignore=CODES)[1]
    assert not given(model.build, parameters=values, ignore=CODES)[1]
    assert not given(model.equations, values, ignore="W116")[1]
    assert not given(modelc.compare, model, model, runs=5, causes=False, ignore=[*CODES, "W731"])[1]


def test_an_approximation_stays_in_the_verdict_and_is_still_refused(command, spec):
    options = spec("ignore: [A502]"), "--paradigm", "compartment", "--ignore", "A502"
    assert "approximates it" in command("check", *options).stdout
    verdict = json.loads(command("check", *options, "--format", "json").stdout)["methods"]
    assert "A502" in [each["code"] for each in verdict["compartment:binomial"]["diagnostics"]]
    for name in ("check", "run", "build"):
        assert "error A502" in command(name, *options, "--strict", status=2).stderr


def test_a_report_keeps_only_the_approximations(spec):
    page = modelc.load(spec()).report(paradigms="compartment", runs=2, ignore="W118 A502").html
    assert [code for code in ("W118", "W114", "A502") if code in page] == ["W114", "A502"]


@pytest.mark.parametrize(
    ("code", "said"),
    [("N118", "did you mean `W118`?"), ("118", "`W118`"), ("W999", "lists"), ("E302", "an error")],
)
def test_an_unknown_code_or_an_errors_is_refused(command, spec, code, said):
    assert said in command("run", spec(), "--ignore", code, status=2).stderr
    with pytest.raises(modelc.RunError, match=said):
        modelc.load(spec()).run(ignore=code)
    refused = command("check", spec(f"ignore: [W118, {code}]"), status=2).stderr
    assert said in refused and "m.yaml:14:16: error E203" in refused


def test_a_built_module_hides_them(spec, capfd):
    path, _ = given(modelc.load(spec("ignore: [W501]")).build)
    module = runpy.run_path(path)
    assert shown(given(module["run"])[1]) == {"A502"}
    assert not given(module["run"], ignore="A502")[1]
    module["script"].main(module["PROGRAM"], ["--ignore", "A502"])
    assert shown(capfd.readouterr().err) == {"N504"}


def test_the_key_survives_convert_from_an_emulsion_file(command, folder):
    text = FLOCK.read_text("utf-8") + "\nmodel_name: twice\n"
    (folder / "flock.yaml").write_text(text, "utf-8")
    assert "W810" in command("convert", "flock.yaml").stderr
    assert "W810" not in command("convert", "flock.yaml", "--ignore", "W810").stderr
    (folder / "flock.yaml").write_text(text + "ignore: [W810, W118]\n", "utf-8")
    converted = command("convert", "flock.yaml")
    assert "W810" not in converted.stderr
    assert "ignore: [W810, W118]" in converted.stdout


def test_a_graphs_warning_has_a_code_too():
    model, graph = modelc.load("sir_network"), networkx.cycle_graph(20_000)
    graph.add_edge(0, 0)
    for ignore, found in (((), True), ("W107", False)):
        assert ("W107" in repr(model.check("ibm", network=graph, ignore=ignore))) == found
