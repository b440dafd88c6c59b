"""A sweep gives a worker new rates without preparing it again. The runs must not show it."""

import numpy as np
import pytest
from real_runs import BINOMIAL, EVENT, GILLESPIE, HYBRID, IBM, ODE, load, marks

from modelc import RunError
from modelc.runtimes.engine.prepared import Prepared

pytestmark = pytest.mark.filterwarnings("ignore::modelc.ModelWarning")

BUILDS = {
    "peak": (ODE, BINOMIAL, GILLESPIE),
    "names": (ODE, HYBRID, EVENT),
    "seasons": (ODE, BINOMIAL),
    "linked": (BINOMIAL, GILLESPIE),
    "herds": (ODE, BINOMIAL, IBM),
    "seir_ages": (ODE, BINOMIAL),
}
VARIED = {
    "peak": {"beta": 0.5, "gamma": 0.25, "size": 300, "part": 0.02},
    "names": {"lambda": 0.7, "β": 0.1, "k": 1, "size": 1000},
    "seasons": {"stepwise": 0.1, "wait": 3},
    "linked": {"beta": 0.4, "ill.a": 900, "coupling.north.south": 0.3, "flows.a.b": 0.2},
}


def on_its_worker(name, method):
    return pytest.param(name, method, marks=marks(name, method))


@pytest.mark.parametrize(
    ("name", "method"), [on_its_worker(name, each) for name in BUILDS for each in BUILDS[name]]
)
def test_each_set_is_the_plain_run_of_its_values(name, method):
    model, options = load(name), {"runs": 2, "seed": 4, "threads": 1, "duration": 4}
    usual = model.run(method, **options)
    given = usual.provenance["parameters"].items()
    varied = VARIED.get(name) or {key: x for key, x in given if isinstance(x, float) and x}
    assert varied
    for key, value in varied.items():
        sweep = model.sweep(method, vary={key: [value, value / 2]}, **options)
        plain = model.run(method, parameters={key: value / 2}, **options)
        for column in plain.columns:
            np.testing.assert_array_equal(sweep[column][1], plain[column], f"{key}: {column}")
    again = model.run(method, **options)
    for column in usual.columns:
        np.testing.assert_array_equal(again[column], usual[column])


@pytest.mark.xdist_group("peak" + ODE)
def test_only_a_value_that_shapes_the_start_is_prepared_again(monkeypatch):
    made, real = [], Prepared.__init__
    monkeypatch.setattr(Prepared, "__init__", lambda *a, **k: made.append(1) or real(*a, **k))
    load("peak").sweep(ODE, vary={"beta": "0.1:0.9:50"}, threads=1)
    assert len(made) < 10
    load("peak").sweep(ODE, vary={"part": "0.1:0.9:50"}, threads=1)
    assert len(made) > 50


@pytest.mark.xdist_group("peak" + ODE)
def test_a_faulty_rate_in_the_middle_of_a_sweep_names_its_own_values():
    sets = [{"gamma": 0.3, "beta": 0.5}, {"gamma": 0.1, "beta": 0.6}, {"gamma": 0.2, "beta": -0.7}]
    with pytest.raises(RunError, match=r"parameter set 2 .*beta = -0\.7"):
        load("peak").sweep(ODE, sets=sets, threads=1)
