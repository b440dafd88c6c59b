"""What pip is asked to install."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement


@pytest.mark.parametrize(
    ("system", "machine", "newest"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68.0"), ("linux", "x86_64", "0.68.0")],
)
def test_numba_has_a_wheel(system, machine, newest):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    computer = {"sys_platform": system, "platform_machine": machine}
    allowed = ["0.62.1", "0.63.0", "0.68.0"]
    for each in map(Requirement, project["project"]["dependencies"]):
        if each.name == "numba" and (each.marker is None or each.marker.evaluate(computer)):
            allowed = list(each.specifier.filter(allowed))
    assert allowed[-1] == newest
