"""A module from `modelc build` can be sent, and builds itself again under another runtime."""

import dataclasses
import inspect
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.models import library
from modelc.runtimes import kernel

FLOCK = Path(__file__).parents[2] / "spec/emulsion/own"


def outdate(path):
    """As if a later release had dropped one of the names that the module imports."""
    source = path.read_text("utf-8").replace(f"BUILT_FOR = {kernel.VERSION}", "BUILT_FOR = 0")
    path.write_text(source.replace("seed_stream", "no_longer_there"), "utf-8")


def herds(work, moves):
    """The library's model, with its table of moves at this path from the spec's folder."""
    source = library()["herds"]
    (work / "model").mkdir(parents=True)
    shutil.copy(source.with_name("herds.csv"), work / "model")
    shutil.copy(source.with_name("moves.csv"), work / "model" / moves)
    text = source.read_text("utf-8").replace("moves.csv", f"'{moves}'")
    (work / "model/herds.yaml").write_text(text + '# é """ \\ {x}\n', "utf-16")
    return modelc.load(work / "model/herds.yaml")


@pytest.mark.parametrize("moves", ["moves.csv", "../moves.csv", "{work}/moves.csv"])
def test_it_holds_no_path_and_builds_itself_again(tmp_path, moves, capsys):
    work, sent = tmp_path / "work", tmp_path / "sent"
    model, options = herds(work, moves.format(work=work)), {"parameters": {"beta": "0.2 + gamma"}}
    expected = model.run("compartment", runs=2, seed=1, **options)["I"]
    sent.mkdir()
    path = model.build("compartment", sent / "built.py", **options)
    shutil.rmtree(work)
    assert str(tmp_path) not in path.read_text("utf-8")

    np.testing.assert_array_equal(runpy.run_path(path)["run"](runs=2, seed=1)["I"], expected)
    assert not capsys.readouterr().err
    outdate(path)
    before = path.read_bytes()
    np.testing.assert_array_equal(runpy.run_path(path)["run"](runs=2, seed=1)["I"], expected)
    assert "built.py is from another release" in capsys.readouterr().err
    assert path.read_bytes() == before


def test_an_outdated_script_prints_the_same(tmp_path):
    path = modelc.load("sir").build("ode", tmp_path / "built.py")
    command = [sys.executable, path, "-p", "beta=0.6"]
    expected = subprocess.run(command, capture_output=True, check=True).stdout
    outdate(path)
    assert subprocess.run(command, capture_output=True, check=True).stdout == expected
    module = runpy.run_path(path)
    np.testing.assert_allclose(module["rhs"](0, module["initial"]()), [-4.5, 3.5, 1])


def test_an_emulsion_file_carries_its_input_folder(tmp_path):
    data = shutil.copytree(FLOCK / "data", tmp_path / "inputs")
    model = modelc.load(shutil.copy(FLOCK / "kennels.yaml", tmp_path), input_dir=data)
    path = model.build(output=tmp_path / "built.py")
    shutil.rmtree(data)
    assert str(tmp_path) not in path.read_text("utf-8")
    before = runpy.run_path(path)
    outdate(path)
    after = runpy.run_path(path)
    assert after["PROGRAM"].columns == before["PROGRAM"].columns
    np.testing.assert_equal(after["data"], before["data"])


def described(value):
    if dataclasses.is_dataclass(value):
        return [field.name for field in dataclasses.fields(value)]
    if inspect.ismodule(value) or (inspect.isclass(value) and not issubclass(value, tuple)):
        home = getattr(value, "__module__", value.__name__)
        return {
            name: described(member)
            for name, member in vars(value).items()
            if callable(member) and getattr(member, "__module__", "") == home and name[0] != "_"
        }
    if callable(value):
        return " ".join(inspect.signature(getattr(value, "py_func", value)).parameters)
    return repr(value) if isinstance(value, int | list) else type(value).__name__


def test_the_version_follows_the_interface(snapshot):
    """A built module calls these. If one is changed or dropped, raise `kernel.VERSION`."""
    public = (name for name in vars(kernel) if not re.match("_|VERSION", name))
    interface = {name: described(getattr(kernel, name)) for name in public}
    assert {"VERSION": kernel.VERSION, **interface} == snapshot
