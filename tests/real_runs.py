"""Runs the specs of `compiler/specs`. Builds are slow, so each spec packs many separate cases."""

import functools
import warnings
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.compiler.methods.registry import find_method
from modelc.runtimes.engine.script import ModelWarning

SPECS = Path(__file__).parent / "compiler" / "specs"

ODE, BINOMIAL, GILLESPIE = "ode:tsit5", "compartment:binomial", "compartment:gillespie"
MEAN, TAU, HYBRID, IBM, EVENT = (
    "compartment:mean",
    "compartment:tau",
    "hybrid",
    "ibm:step",
    "ibm:event",
)
ROUNDING, QSS = "compartment:rounding", ("ode:qss1", "ode:qss2", "ode:qss3")

# The builds that `make test` leaves to `make test-thorough`. It runs each of these specs under a
# kindred method, and each of these methods on other specs.
FURTHER = {
    "cohort_transfer": (MEAN, BINOMIAL),
    "events": (IBM,),
    "extremes": (HYBRID,),
    "herds": (*QSS, "ode:rk4", "ode:stiff", TAU, ROUNDING, MEAN, HYBRID, EVENT),
    "individuals": (HYBRID,),
    "linked": (TAU, ROUNDING, HYBRID, EVENT),
    "names": (HYBRID,),
    "seir_ages": ("ode:qss1", "ode:qss3", "ode:rk4", "ode:stiff", ROUNDING, HYBRID),
    "surveillance": (GILLESPIE,),
    "travel": (GILLESPIE, HYBRID),
}


@functools.cache
def load(name):
    return modelc.load(SPECS / f"{name}.yaml" if (SPECS / f"{name}.yaml").exists() else name)


def runner(name, method):
    def run(runs=1, *, seed=1, threads=1, options=None, **parameters):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)
            return load(name).run(method, runs, seed, parameters, threads, **options or {})

    run.method = method
    run.stepped = find_method(method).stepped
    run.whole = find_method(method).draws != "MEAN"
    return run


def marks(name, method):
    """Tests of one build go to one worker, and all to `make test` or all to `test-thorough`."""
    thorough = [pytest.mark.thorough] * (method in FURTHER.get(name, ()))
    return [pytest.mark.xdist_group(name + method), *thorough]


def under(name, *methods):
    """Gives a test a `run` for each method."""
    cases = [pytest.param(runner(name, each), id=each, marks=marks(name, each)) for each in methods]
    return pytest.mark.parametrize("run", cases)


def line_of(name, text):
    lines = (SPECS / f"{name}.yaml").read_text(encoding="utf-8").split("\n")
    (found,) = (number for number, line in enumerate(lines, 1) if text in line)
    return found


def assert_mean(sample, expected):
    """Within sampling error, and from a sample that would show an error of 3%."""
    error = np.std(sample) / np.sqrt(len(sample))
    assert error < 0.005 * abs(expected), "the sample is too small"
    assert np.mean(sample) == pytest.approx(expected, abs=4 * error, rel=1e-6)
