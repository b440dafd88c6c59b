"""On random specs, the methods that share a law agree, and each tends to its limit."""

import sys

import numpy as np
import pytest
from random_specs import Reach, random_spec
from sampling import LIMIT, differences, errors, moments, run, thorough

import modelc

RUNS = 10_000
QUIET = {"alarm": 9}  # a threshold on counts has no smooth limit
# A gate that opens just on a row shows in that row in continuous time, but not under steps.
OFF_EDGES = {"every": 1.125, "duration": 5.625}
# Between them: contact matrices, seasons, series, amounts, stages, and shares that read counts.
COUNTED = [(0, Reach.PLAIN), thorough(2, Reach.COUNTS), thorough(288, Reach.COUNTS)]


def load(seed, reach, folder):
    path = folder / "random.yaml"
    path.write_text(random_spec(seed, reach))
    return modelc.load(path)


def states(result):
    return [name for name in result.columns if name[-1].isdigit() or name.endswith("_gone")]


def sound_run(model, method, runs=RUNS, seed=1, **options):
    """A run in which no count is negative, and everyone is accounted for."""
    result = run(model, method, runs, seed, **options)
    size = result.parameters["size"]
    tolerance = 1e-7 * size if result.runs == 1 else 0
    for name in states(result):
        assert result[name].min() >= -tolerance, (method, name)
    for initial in {name[0] for name in states(result) if name[-1].isdigit()}:
        living = sum(result[name] for name in states(result) if name[0] == initial)
        assert np.abs(living - result["alive"]).max() <= tolerance, method
    gone = sum(result[name] for name in states(result) if name.endswith("_gone"))
    balance = result["alive"] + gone + result["culls"] - result["births"]
    assert np.abs(balance - size).max() <= tolerance, method
    return result


def shares(result):
    """The states, as shares of the first population: (runs, states, times)."""
    return np.stack([result[name] for name in states(result)], axis=1) / result.parameters["size"]


def distance_from_limit(sample, limit, slack):
    (mean, error), _ = moments(shares(sample))
    return errors(mean - shares(limit)[0], error, slack)


def check_jacobian(model, folder):
    path = model.build("ode", folder / "equations.py")
    module = type(sys)("equations")
    module.__file__ = str(path)
    sys.modules["equations"] = module
    try:
        exec(compile(path.read_text(), path, "exec"), vars(module))
        system = module.system(**QUIET)
        point = np.random.default_rng(0).uniform(1, 5, len(system.initial))
        for time in (0.3, 2.6):
            nudges = 1e-5 * np.eye(len(point))
            slopes = [system.rhs(time, point + d) - system.rhs(time, point - d) for d in nudges]
            expected = np.transpose(slopes) / 2e-5
            assert system.jacobian(time, point) == pytest.approx(expected, abs=1e-6)
    finally:
        del sys.modules["equations"]


def check_stepped_methods(model):
    binomial = sound_run(model, "compartment:binomial")
    for method in ("hybrid", "ibm:step"):
        assert differences(binomial, sound_run(model, method, seed=2)) == {}, method
    large = {**QUIET, "size": 1e8}
    mean = sound_run(model, "compartment:mean", parameters=large)
    sample = sound_run(model, "compartment:binomial", 200, parameters=large)
    assert distance_from_limit(sample, mean, 1e-6) < LIMIT


def check_continuous_methods(model):
    gillespie = sound_run(model, "compartment:gillespie")
    assert differences(gillespie, sound_run(model, "ibm:event", seed=2)) == {}

    large = {"parameters": {**QUIET, "size": 10_000}, **OFF_EDGES}
    ode = sound_run(model, "ode", **large)
    sample = sound_run(model, "compartment:gillespie", 100, **large)
    assert distance_from_limit(sample, ode, 5e-4) < LIMIT

    # The error of a step is of first order, so extrapolating from two steps removes it.
    coarse, fine = (
        shares(sound_run(model, "compartment:mean", step=step, **large))
        for step in (1 / 16, 1 / 32)
    )
    assert 2 * fine - coarse == pytest.approx(shares(ode), abs=1e-3)


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
@pytest.mark.parametrize(("seed", "reach"), COUNTED)
def test_methods_agree_and_tend_to_their_limits(seed, reach, tmp_path):
    model = load(seed, reach, tmp_path)
    source = model.build("compartment:gillespie", tmp_path / "events.py").read_text()
    assert ("lanes.count" in source) == (reach == Reach.PLAIN)
    check_stepped_methods(model)
    check_continuous_methods(model)
    check_jacobian(model, tmp_path)


@pytest.mark.parametrize("seed", [3, 4])
@pytest.mark.thorough
def test_methods_with_individuals_agree_and_small_steps_tend_to_events(seed, tmp_path):
    model = load(seed, Reach.INDIVIDUALS, tmp_path)
    assert differences(sound_run(model, "hybrid"), sound_run(model, "ibm:step", seed=2)) == {}
    options = {"parameters": {**QUIET, "size": 200}, "runs": 500, **OFF_EDGES}
    events = sound_run(model, "ibm:event", **options)
    steps = sound_run(model, "ibm:step", step=1 / 128, seed=2, **options)
    assert differences(events, steps, slack=0.4) == {}


@pytest.mark.thorough
def test_stepped_individuals_agree_on_the_rest_of_the_language(tmp_path):
    model = load(265, Reach.ANYTHING, tmp_path)
    assert differences(run(model, "hybrid", 4000), run(model, "ibm:step", 4000, seed=2)) == {}
