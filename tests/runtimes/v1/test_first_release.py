"""Modules that the first release's `modelc build` wrote still give the results that they gave.

`built/` holds them as they were written, with the sum of each result of three runs at seed 1.
"""

import json
import runpy
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import modelc
from modelc.compiler.methods.registry import FAMILIES, METHODS
from modelc.runtimes import v1

BUILT = Path(__file__).with_name("built")
SUMS = json.loads((BUILT / "sums.json").read_text("utf-8"))
QUICK = ("sir_compartment_gillespie", "travel_compartment_binomial")


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=() if x in QUICK else pytest.mark.thorough) for x in SUMS]
)
def test_it_gives_what_it_gave(name):
    result = runpy.run_path(BUILT / f"{name}.py")["run"](runs=3, seed=1)
    sums = {column: np.nansum(result[column]) for column in SUMS[name]}
    assert sums == pytest.approx(SUMS[name], rel=1e-7)


def test_every_family_is_kept():
    programs = (runpy.run_path(path)["PROGRAM"] for path in BUILT.glob("*.py"))
    assert {METHODS[each.paradigm].family for each in programs} == set(FAMILIES)


def test_it_runs_as_a_script():
    command = [sys.executable, BUILT / "sir_compartment_gillespie.py", "-r", "3", "--seed", "1"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    infected = np.genfromtxt(lines, delimiter=",", names=True)["I"]
    assert infected.sum() == SUMS["sir_compartment_gillespie"]["I"]


@pytest.mark.thorough
def test_scipy_solves_its_equations():
    module = runpy.run_path(BUILT / "linked_ode_tsit5.py")
    system, at = module["system"](), module["initial"]()
    solved = solve_ivp(module["rhs"], (0, 0.5), at, rtol=1e-9)
    assert solved.y[:, -1].sum() == pytest.approx(at.sum())  # the model has no births or deaths
    slopes = [
        (system.rhs(0, at + 1 + h) - system.rhs(0, at + 1 - h)) / 0.02
        for h in 0.01 * np.eye(len(at))
    ]
    np.testing.assert_allclose(system.jacobian(0, at + 1), np.transpose(slopes), atol=1e-6)


def test_every_old_name_is_there():
    for module, names in v1.NAMES.items():
        old = import_module(f"modelc.runtimes.{module}")
        assert all(hasattr(old, name.partition("=")[0]) for name in names.split())
    assert import_module("modelc.runtimes.program").RunError is modelc.RunError
    assert import_module("modelc.runtimes.script").ModelWarning is modelc.ModelWarning
    with pytest.raises(ModuleNotFoundError):
        import_module("modelc.runtimes.never_was")
