"""`modelc convert` keeps a model's meaning."""

import ast
import os
import re
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.methods.registry import find_method
from modelc.compiler.pipeline import generate, load_model
from modelc.models import library

TESTS = Path(__file__).resolve().parents[2]
FLOCK = TESTS / "spec/emulsion/flock.yaml"
SAMPLE = TESTS.parents[1] / "shared" / "emulsion"
RUNNABLE = [
    path
    for path in sorted(SAMPLE.glob("*/*.yaml"))
    if not path.stem.endswith("_data") and path.stem != "model5-short"
]
OWN = sorted(TESTS.glob("spec/emulsion/**/*.yaml"))
OURS = [*library().values(), *sorted(TESTS.glob("compiler/specs/*.yaml"))]
needs_sample = pytest.mark.skipif(
    not SAMPLE.is_dir(), reason="EMULSION's models are not in ../shared/emulsion"
)


class WithoutQuotations(ast.NodeTransformer):
    """A module also quotes its spec's lines, for messages. They have no bearing on a run."""

    def visit_Call(self, node):
        quotes = isinstance(node.func, ast.Name) and node.func.id in ("Site", "Note")
        return node.func if quotes else self.generic_visit(node)

    def visit_Constant(self, node):
        table = isinstance(node.value, str) and node.value.endswith(".csv")
        return ast.Constant(os.path.realpath(node.value)) if table else node

    def visit_Expr(self, node):
        return ast.Pass() if isinstance(node.value, ast.Constant) else self.generic_visit(node)


@pytest.fixture
def one_site(monkeypatch):
    """Sites are the places that messages point at. How many there are depends on the layout."""
    monkeypatch.setattr(LoweringContext, "site", lambda ctx, label, at, *reads: 0)


def module(path):
    """All the code of the kernel and the set-up, and the values in the tables."""
    model = load_model(path)
    try:
        generated = generate(model, find_method(model.paradigm))
    except modelc.SpecError:  # it needs individuals, and names no paradigm
        generated = generate(model, find_method("ibm"))
    code = ast.unparse(WithoutQuotations().visit(ast.parse(generated.source)))
    return code.split("\n"), {name: table.tobytes() for name, table in generated.tables.items()}


@pytest.mark.usefixtures("one_site")
@pytest.mark.parametrize("path", [*OURS, *OWN, *RUNNABLE], ids=lambda path: path.stem)
@pytest.mark.thorough
def test_the_result_generates_the_same_module(command, folder, path):
    Path("deep/down").mkdir(parents=True)
    command("convert", str(path), "-o", "deep/down/new.yaml")
    assert module(folder / "deep/down/new.yaml") == module(path)


@pytest.mark.usefixtures("one_site")
def test_that_comparison_sees_a_changed_value_or_rate(sir_with, folder):
    same = module(folder / sir_with())
    assert module(folder / sir_with(("I / N", "I / (N + 1)"))) != same
    assert module(folder / sir_with(("duration: 100", "duration: 101"))) != same


@needs_sample
@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize("name", ["hybrid_gest", "hybrid_SIR_metapop_params", "compart_SIR_demo"])
def test_the_result_gives_the_same_runs(command, name):
    path = SAMPLE / "features" / f"{name}.yaml"
    command("convert", str(path), "-o", "new.yaml")
    old, new = (modelc.load(each).run(runs=3, seed=7) for each in (path, "new.yaml"))
    assert new.columns == old.columns
    for column in old:
        np.testing.assert_array_equal(new[column], old[column])


def test_it_reads_as_a_modeller_would_write_it(command):
    lines = command("convert", str(FLOCK)).stdout.split("\n")
    assert lines[:3] == ["modelc: 1", "name: flock", "desc: Foot rot in a flock."]
    assert "  contact: {value: 0.5, desc: contacts a week, source: a guess}" in lines
    assert "  lambing: 0" in lines
    assert "    states: [Lamb, Ewe]" in lines
    assert "      - {from: Sound, to: Lame, rate: spread}" in lines
    assert '      Lame: {desc: "Limping: has foot rot", colour: red}' in lines


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("((beta) * I) / (N)", "beta * I / N"),
        ("beta * I / (N * 2)", "beta * I / (N * 2)"),
        ("(1 - beta) - (gamma - 1)", "1 - beta - (gamma - 1)"),
        ("((beta ^ 2) ^ 3)", "(beta ^ 2) ^ 3"),
        ("1/7", "1/7"),
    ],
)
def test_only_spare_brackets_go(command, sir_with, typed, written):
    spec = sir_with(("parameters:\n", f"parameters:\n  extra: {typed}\n"))
    assert f"\n  extra: {written}\n" in command("convert", spec).stdout


def test_tables_are_named_from_the_new_file(command):
    command("new", "old/herds", "--from", "herds")
    Path("new").mkdir()
    command("convert", "old/herds.yaml", "-o", "new/herds.yaml")
    files = re.findall(r"file: ([\w./]+)", Path("new/herds.yaml").read_text("utf-8"))
    assert files == ["../old/herds.csv", "../old/moves.csv"]


@needs_sample
def test_input_dir_chooses_the_tables(command):
    path = str(SAMPLE / "features" / "hybrid_SIR_metapop_params.yaml")
    Path("other").mkdir()
    for table in (SAMPLE / "features" / "data").glob("pop_*.csv"):
        Path("other", table.name).write_text(table.read_text().replace(",150,", ",157,"))
    assert "157" not in command("convert", path).stdout
    assert "157" in command("convert", path, "--input-dir", "other").stdout
    assert "pop_structure.csv" in command("run", path, "--input-dir", "absent", status=2).stderr


def test_a_name_that_would_become_a_key_is_refused(command):
    Path("flock.yaml").write_text(re.sub(r"\bage\b", "count", FLOCK.read_text("utf-8")))
    said = command("convert", "flock.yaml", "-o", "new.yaml", status=2).stderr
    assert "take `count` for one of its own keys" in said
    assert not Path("new.yaml").exists()


@pytest.mark.parametrize(
    ("output", "said"),
    [
        ("model.yaml", "is part of the model"),
        ("model.csv", "a spec is YAML"),
        ("absent/new.yaml", "make the folder `absent` first"),
    ],
)
def test_refused_names(command, sir_with, output, said):
    before = Path(sir_with()).read_bytes()
    assert said in command("convert", "model.yaml", "-o", output, status=2).stderr
    assert [path.read_bytes() for path in Path().iterdir()] == [before]
