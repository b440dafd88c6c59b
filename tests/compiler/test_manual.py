"""The manual and the library say what the compiler does, and their specs run."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from real_runs import runner, under

import modelc
from modelc.compiler import manual
from modelc.compiler.methods.registry import METHODS, find_method

ROOT = Path(__file__).parents[2]
LIBRARY = sorted(path.stem for path in ROOT.glob("models/*.yaml"))
EXAMPLES = re.findall(
    r"```yaml\n(modelc: 1\n.*?)```", (ROOT / "docs/language.md").read_text("utf-8"), re.DOTALL
)


@pytest.mark.parametrize(
    ("name", "row"),
    [("paradigms", "| `amount` |"), ("limits", "| Transitions |"), ("errors", "| E801 |")],
)
def test_the_written_tables_are_current(name, row):
    page = (ROOT / f"docs/{name}.md").read_text("utf-8")
    assert page == manual.refreshed(page), "run `make docs`"
    assert row in page
    assert manual.refreshed(page.replace(row, "| stale |")) == page


def test_every_code_is_explained():
    explained = yaml.safe_load((ROOT / "compiler/codes.yaml").read_text("utf-8"))
    sources = [*ROOT.glob("compiler/**/*.py"), *ROOT.glob("runtimes/**/*.py")]
    text = "".join(path.read_text("utf-8") for path in sources)
    assert set(re.findall(r'"([AENW][568]\d\d)"', text)) == set(explained)
    assert all(set(entry) == {"title", "text"} for entry in explained.values())


def runs_and_prepares(name):
    model = modelc.load(name)
    default = find_method(model.paradigm)
    result = runner(name, default.name)(2)
    states = [result[each] for each in result.columns[:2]]
    assert np.min(states) >= 0
    assert np.ptp(states[0]) > 0
    for method in METHODS.values():
        try:
            source = model.build(method.name, Path("module.py")).read_text("utf-8")
        except modelc.SpecError as error:
            assert method != default
            assert {each.code for each in error.diagnostics} == {"E502"}
        else:
            assert method.name in source


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize("name", LIBRARY)
def test_library_models_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runs_and_prepares(name)


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize("index", range(len(EXAMPLES)))
def test_the_language_examples_run(index, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.yaml").write_text(EXAMPLES[index], "utf-8")
    runs_and_prepares(str(tmp_path / "example.yaml"))


@under("seir_ages", *METHODS)
def test_one_spec_runs_under_every_method(run):
    result = run(2)
    everyone = sum(result[state] for state in ("S", "E", "I", "R"))
    # Under QSS, each of the 46 stages may end a quantum below 0, and is then shown as 0.
    slack = 46 * 0.01 if "qss" in run.method else 0
    np.testing.assert_allclose(everyone + result["V"] + result["D"], 10_000, atol=slack)
    assert np.min([result[state] for state in ("S", "E", "I", "R")]) >= 0
    assert result["R"][:, -1].max() > everyone[0, 0] / 10
