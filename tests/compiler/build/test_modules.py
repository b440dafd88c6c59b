"""A module from `modelc build` stands on its own."""

import io
import runpy
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from real_runs import BINOMIAL, GILLESPIE, ODE, load, under
from scipy.integrate import solve_ivp

from modelc import RunError


def built(name, run, folder):
    path = load(name).build(run.method, folder / "built.py")
    return SimpleNamespace(**runpy.run_path(path))


@under("peak", ODE, BINOMIAL, GILLESPIE)
def test_it_gives_the_same_runs_imported_or_as_a_script(run, tmp_path):
    module, expected = built("peak", run, tmp_path), run(3, beta=0.6)
    result = module.run(runs=3, seed=1, beta=0.6)
    np.testing.assert_array_equal(result["I"], expected["I"])
    np.testing.assert_array_equal(result["peak"], expected.summary["peak"])
    with pytest.raises(RunError, match="did you mean `beta`"):
        module.run(betta=1)

    command = [sys.executable, module.__file__, "-r", "3", "--seed", "1", "-p", "beta=0.6"]
    csv = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rows = np.genfromtxt(io.StringIO(csv), delimiter=",", names=True)
    np.testing.assert_allclose(rows["I"], expected["I"].ravel(), rtol=1e-9)


@under("extremes", GILLESPIE)
def test_it_says_when_a_value_needs_a_new_build(run, tmp_path):
    with pytest.raises(RunError) as caught:
        built("extremes", run, tmp_path).run(chance=1)
    assert caught.value.note.code == "E613"


@under("peak", ODE)
def test_scipy_solves_its_equations(run, tmp_path):
    module = built("peak", run, tmp_path)
    options = {"t_eval": range(51), "rtol": 1e-9, "atol": 1e-9}
    solved = solve_ivp(module.rhs, (0, 50), module.initial(), "BDF", jac=module.jacobian, **options)
    np.testing.assert_allclose(solved.y[1], run()["I"][0, :51], rtol=1e-5)
    faster = module.system(beta=0.8)
    solved = solve_ivp(faster.rhs, (0, 50), faster.initial, **options)
    np.testing.assert_allclose(solved.y[1], run(beta=0.8)["I"][0, :51], rtol=1e-5)

    at = np.array([200.0, 60.0, 40.0])
    slopes = [(module.rhs(0, at + h) - module.rhs(0, at - h)) / 2e-3 for h in 1e-3 * np.eye(3)]
    np.testing.assert_allclose(module.jacobian(0, at), np.transpose(slopes), atol=1e-8)
