"""The commands, run in this process."""

import csv
import errno
import io
import json
import os
import re
import runpy
import sys
from pathlib import Path

import jsonschema
import pytest
import yaml

import modelc
from modelc.cli.reference import codes
from modelc.compiler.methods.registry import METHODS
from modelc.models import library
from modelc.results import exports

FIXED_STAY = ("rate: gamma}", "after: 7}")
FRAILTY = "variables:\n  frailty: uniform(0, 2)\n"
TURNS_NEGATIVE = ("rate: gamma}", "rate: gamma * (1 - time / 5)}")


def names(folder):
    return sorted(each.name for each in folder.iterdir())


def test_run_prints_a_summary_and_the_seed_that_repeats_it(command):
    first = command("run", "sir", "-r", "30")
    seed = re.search(r"--seed (\d+)", first.stderr)[1]
    assert first.stdout.startswith(f"sir, compartment:binomial, 30 runs, seed {seed}\n")
    assert "final_size" in first.stdout
    again = command("run", "sir", "-r", "30", "--seed", seed)
    assert again.stdout == first.stdout
    assert "seed" not in again.stderr


def test_csv_on_standard_output_is_what_the_api_gives(command):
    text = command("run", "sir", "-r", "40", "--seed", "3", "-p", "beta=2/5", "-o", "-").stdout
    rows = list(csv.DictReader(io.StringIO(text)))
    result = modelc.load("sir").run(runs=40, seed=3, parameters={"beta": 0.4})
    assert text.startswith("run,time,S,I,R,incidence,percent_infectious\n0,0,90,10,0,0,10.0\n")
    for name in result:
        assert [float(row[name]) for row in rows] == result[name].ravel().tolist()


def test_run_writes_rows_summaries_provenance_and_a_plot(command, folder, monkeypatch):
    monkeypatch.setattr(exports, "PLOT_RUNS", 8)
    files = ("-o", "a.csv", "--summary", "b.csv", "--plot", "c.png")
    command("run", "sir", "-r", "10", "--seed", "1", "--every", "10", *files)
    assert names(folder) == ["a.csv", "a.csv.json", "b.csv", "b.csv.json", "c.png"]
    assert len(Path("a.csv").read_text().splitlines()) == 1 + 10 * 11
    summaries = Path("b.csv").read_text().splitlines()
    assert (summaries[0], len(summaries)) == ("run,final_size,peak", 11)
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")
    record = json.loads(Path("a.csv.json").read_text())
    del record["stored"], record["summary_values"]
    assert record == modelc.load("sir").run(runs=10, seed=1, every=10).provenance


def test_a_deterministic_method_says_that_it_makes_one_run(command):
    result = command("run", "sir", "--paradigm", "ode", "-r", "5", "-o", "-")
    assert len(result.stdout.splitlines()) == 102
    assert "deterministic" in result.stderr
    assert "seed" not in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run sri.yaml", "did you mean the library model `sir`"),
        ("run .", "is not a file"),
        ("run sir -p betta=0.4", "did you mean `beta`"),
        ("run sir -p beta", "NAME=VALUE"),
        ("run sir -p beta=0,4", "decimal comma"),
        ("run sir --runs many", "whole number"),
        ("run sir --scenario mild", "there are no scenarios"),
        ("run sir --paradigm compartment:gilespie", "gillespie"),
        ("run sir --rusn 3", "--runs"),
        ("run sir -o a.csv --summary nowhere/b.csv", "make the folder `nowhere`"),
        ("run sir -o .", "is a directory"),
        ("run sir -o a.xlsx", ".csv"),
        ("run sir -o a.png", "--plot a.png"),
        ("run sir -o a.csv --summary a.csv", "named twice"),
        ("run sir -o - --summary -", "both"),
        ("run sir --plot picture", ".png"),
        ("run seirs --summary a.csv", "no summaries"),
        ("build sir -o a.txt", ".py"),
        ("build sir -o nowhere/a.py", "make the folder"),
        ("new a --from sri", "did you mean `sir`"),
        ("explain W701", "did you mean `E701`"),
    ],
)
def test_a_mistake_is_named_and_leaves_nothing_behind(command, folder, arguments, message):
    result = command(*arguments.split(), status=2)
    assert message in result.stderr
    assert (result.stdout, names(folder)) == ("", [])


def test_results_never_replace_the_spec(command, sir_with):
    Path(sir_with()).rename("spec.txt")
    assert "part of the model" in command("run", "spec.txt", "-o", "spec.txt", status=2).stderr
    assert modelc.load("spec.txt").name == "sir"


def test_a_missing_extra_is_found_before_the_runs(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert '".[plot]"' in command("run", "sir", "--plot", "a.png", status=2).stderr


def test_a_failed_run_leaves_the_old_file_whole(command, sir_with, folder):
    Path("a.csv").write_text("old")
    result = command("run", sir_with(TURNS_NEGATIVE), "-r", "50", "-o", "a.csv", status=2)
    assert re.search(r"model\.yaml:18:.*run 0", result.stderr)
    assert (Path("a.csv").read_text(), names(folder)) == ("old", ["a.csv", "model.yaml"])


def test_no_file_is_replaced_unless_all_are_written(command, folder, monkeypatch):
    command("run", "sir")
    Path("a.csv").write_text("old")
    room = iter([True, True, False])

    def fsync(_):
        if not next(room):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    result = command("run", "sir", "-o", "a.csv", "--summary", "b.csv", status=2)
    assert "cannot write `b.csv`: no space left" in result.stderr
    assert (Path("a.csv").read_text(), names(folder)) == ("old", ["a.csv", "a.csv.unfinished"])


@pytest.mark.parametrize("name", ["check", "build", "run"])
def test_every_command_names_an_approximation_and_strict_refuses_it(command, sir_with, name):
    arguments = (name, sir_with(FIXED_STAY), "--paradigm", "ode")
    assert re.search(r"model\.yaml:18:\d+: approximation", command(*arguments).stderr)
    assert "after: 7" in command(*arguments, "--strict", status=2).stderr


def test_check_lists_the_methods(command):
    text = command("check", "sir").stdout
    assert all(name in text for name in METHODS)
    assert re.search(r"compartment:gillespie +runs it exactly", text)


def test_check_says_why_a_method_cannot_run_a_spec(command, sir_with):
    spec = sir_with(("rate: gamma}", "rate: gamma * frailty}"), more=FRAILTY)
    report = json.loads(command("check", spec, "--format", "json").stdout)
    assert report["methods"]["ibm:step"]["status"] != "refused"
    assert report["methods"]["ode:tsit5"]["status"] == "refused"
    assert "ibm" in str(report["methods"]["ode:tsit5"]["diagnostics"])
    assert command("check", spec).stderr.count("frailty: uniform") == 1
    assert "cannot run it" in command("check", spec, "--paradigm", "ode", status=2).stdout


def test_check_reports_every_mistake_as_text_or_json(command, sir_with):
    spec = sir_with(("rate: gamma", "rate: gama"), ("to: I", "to: J"))
    text = command("check", spec, status=2).stderr
    assert re.findall(r"^model\.yaml:(\d+):", text, re.MULTILINE) == ["17", "18"]
    assert "^^^^" in text
    report = json.loads(command("check", spec, "--format", "json", status=2).stdout)
    assert (report["ok"], [each["line"] for each in report["diagnostics"]]) == (False, [17, 18])


def test_check_reports_a_bad_value_once(command):
    report = json.loads(command("check", "sir", "-p", "gamma=-1", "--format=json", status=2).stdout)
    assert len(report["diagnostics"]) == 1


def test_build_writes_the_tables_beside_the_module(command, sir_with, folder):
    Path("risk.csv").write_text("health,risk\nS,0\nI,1\nR,1\n")
    table = ("  size:", "  risk: {by: health, file: risk.csv, column: risk}\n  size:")
    spec = sir_with(table, ("rate: beta", "rate: risk * beta"))
    assert command("build", spec, "-o", "mine.py").stdout == "mine.py\n"
    Path("risk.csv").unlink()
    assert (runpy.run_path("mine.py")["run"]()["S"] == 90).all()


def test_build_does_not_replace_someone_elses_file_unasked(command):
    Path("sir_compartment_binomial.py").write_text("mine")
    assert "-o" in command("build", "sir", status=2).stderr
    assert Path("sir_compartment_binomial.py").read_text() == "mine"


def test_models_lists_the_library(command):
    listed = re.findall(r"^(\w+) +\S", command("models").stdout, re.MULTILINE)
    assert listed == list(library())


def test_new_writes_a_clean_spec_and_replaces_nothing(command):
    assert command("new", "bird flu").stdout == "bird flu.yaml\n"
    model = modelc.load("bird flu.yaml")
    assert (model.name, model.warnings) == ("bird flu", ())
    assert model.check("ode", scenario="distancing", strict=True).ok
    Path("bird flu.yaml").write_text("mine")
    assert "already exists" in command("new", "bird flu.yaml", status=2).stderr
    assert Path("bird flu.yaml").read_text() == "mine"


@pytest.mark.parametrize("name", library())
def test_new_copies_a_library_model_with_its_tables(command, name):
    command("new", "study/first", "--from", name)
    command("new", "study/second", "--from", name)
    assert modelc.load("study/second.yaml").name == modelc.load(name).name


def test_the_schema_accepts_the_starter(command):
    command("new")
    validator = jsonschema.Draft202012Validator(json.loads(command("schema").stdout))
    assert list(validator.iter_errors(yaml.safe_load(Path("model.yaml").read_text()))) == []


def test_explain_gives_one_code_or_all(command):
    assert command("explain", "e703").stdout.startswith("E703: A decimal comma\n\nWrite")
    assert len(command("explain").stdout.splitlines()) == len(codes())


def test_every_code_of_the_api_is_explained():
    root = Path(modelc.__file__).parents[1]
    folders = ("api", "analysis", "compiler", "runtimes")
    source = "".join(path.read_text("utf-8") for f in folders for path in (root / f).rglob("*.py"))
    assert set(re.findall(r'"(E7\d\d)"', source)) == {c for c in codes() if c.startswith("E7")}


def test_version(command):
    assert command("--version").stdout == f"modelc {modelc.__version__}\n"
