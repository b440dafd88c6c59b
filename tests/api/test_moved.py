"""Programs that were written against release 0.1 still find what they import."""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import modelc
from modelc.moved import MOVED

RELEASED = {
    "analysis.diff.rows": "Difference Row",
    "analysis.equation_sheet": "Equations",
    "analysis.findings": "Pair Experiment triangle",
    "analysis.sensitivity": "Indices",
    "analysis.tally": "Estimate",
    "analysis.text": "table",
    "checking": "Check Verdict",
    "comparing": "compare",
    "comparison": "Comparison",
    "diagram": "Diagram",
    "differences": "diff",
    "events": "Events",
    "extras": "MissingExtraError",
    "reading": "read",
    "report": "Report",
    "result": "Result Interrupted",
    "sides": "Side",
    "sweep": "Sweep",
    "sweeping": "SweepInterrupted",
    "version": "__version__",
}


def python(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).split()


@pytest.mark.parametrize("path", sorted({*RELEASED, *MOVED}))
def test_an_old_path_gives_the_same_objects(path):
    module = import_module(f"modelc.{path}")
    assert module is import_module(f"modelc.{MOVED[path]}")
    assert module.__spec__.name == module.__name__
    for name in RELEASED[path].split():
        found = getattr(module, name)
        if name in dir(modelc):
            assert found is getattr(modelc, name)


@pytest.mark.parametrize(
    "code",
    [
        "from modelc.result import Result",
        "from modelc import result; Result = result.Result",
        "import modelc.result; Result = modelc.result.Result",
        "import modelc; Result = modelc.result.Result",
    ],
)
def test_an_old_path_may_be_the_first_import(code):
    assert python(f"{code}; import modelc; print(Result is modelc.Result)") == ["True"]


def test_a_pickle_may_name_an_old_path():
    assert pickle.loads(b"cmodelc.checking\nCheck\n.") is modelc.Check


def test_other_paths_are_still_missing():
    for name in ("modelc.nothing", "comparing"):
        with pytest.raises(ModuleNotFoundError):
            import_module(name)


def test_the_public_names_are_imported_on_first_use():
    loaded = python("import sys, modelc; modelc.__all__; print(*sys.modules)")
    assert {name for name in loaded if name.startswith(("modelc.", "numpy"))} == {"modelc.moved"}
    names = {}
    exec("from modelc import *", names)
    assert names.keys() - {"__builtins__"} == {
        *("Check", "Comparison", "Difference", "Events", "Interrupted", "Model", "ModelWarning"),
        *("Result", "RunError", "SpecError", "Sweep", "compare", "diff", "load", "read"),
    }
