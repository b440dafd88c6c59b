"""Every method against values that were worked out without modelc.

The stochastic ones come from the full probability law of `sir`, and the ODE's from a solver at a
tolerance of 1e-13.
"""

import numpy as np
import pytest
from sampling import LIMIT, distance_from, run

import modelc

DAYS = [5, 10, 20, 50]
STEPPED = {
    "S": ([57.175, 20.449, 2.640, 0.627], [8.129, 7.848, 2.065, 0.879]),
    "I": ([34.055, 50.345, 28.175, 1.648], [7.707, 6.784, 5.053, 1.312]),
}
CONTINUOUS = {
    "S": ([52.226, 17.744, 2.802, 0.807], [9.727, 7.679, 2.184, 1.027]),
    "I": ([36.613, 48.456, 25.565, 1.514], [8.813, 6.642, 4.923, 1.266]),
}
SIR = {"S": [51.1446, 15.9753, 2.4067, 0.6749], "I": [37.5524, 49.4494, 25.1623, 1.4649]}
DEMOGRAPHY = {
    10: [19.5969, 48.9185, 32.4895],
    50: [18.5102, 6.0439, 80.5730],
    100: [26.8555, 8.8604, 74.8012],
}
SEIRS = {
    50: [0.10413002, 0.04831466, 0.19277276, 0.65478256],
    100: [0.12941715, 0.00068876, 0.00299216, 0.86690193],
    365: [0.21159755, 0.01052597, 0.03008675, 0.74778974],
    730: [0.29759906, 0.00434449, 0.00987349, 0.68818295],
}
SOLVERS = ["ode:tsit5", "ode:rk4", "ode:stiff"]
OFF = [{"beta": 0.5 * 1.03}, {"gamma": 0.1 * 0.97}]


def table(result, states, days):
    return np.array([[result[state][0, day] for state in states] for day in days])


def mean_steps(size):
    """The recurrence of the means of `sir`, on `DAYS`."""
    rows = [(0.9 * size, 0.1 * size)]
    for _ in range(DAYS[-1]):
        s, i = rows[-1]
        infected = -s * np.expm1(-0.5 * i / size)
        rows.append((s - infected, i * np.exp(-0.1) + infected))
    return np.array(rows)[DAYS]


@pytest.mark.parametrize(
    ("method", "law"),
    [
        ("compartment:binomial", STEPPED),
        ("hybrid", STEPPED),
        ("ibm:step", STEPPED),
        ("compartment:gillespie", CONTINUOUS),
        ("ibm:event", CONTINUOUS),
    ],
)
def test_sir_has_its_exact_law_and_a_rate_3_percent_off_has_not(method, law):
    def distance(parameters):
        result = run(modelc.load("sir"), method, 20_000, parameters=parameters, duration=50)
        assert (result["S"] + result["I"] + result["R"] == 100).all()
        return max(distance_from(result[state][:, DAYS], *law[state], 5e-4) for state in law)

    assert distance({}) < LIMIT
    assert min(map(distance, OFF)) > 2 * LIMIT


def test_tau_has_the_continuous_law_when_small_and_follows_the_ode_when_large():
    model = modelc.load("sir")
    small = run(model, "compartment:tau", 20_000, duration=50)
    large = run(model, "compartment:tau", 20, parameters={"size": 1e8}, duration=50)
    for state in "SI":
        assert distance_from(small[state][:, DAYS], *CONTINUOUS[state], 5e-4) < LIMIT
        assert large[state][:, DAYS].mean(axis=0) / 1e6 == pytest.approx(SIR[state], rel=0.015)


def test_mean_follows_the_recurrence_of_the_means():
    result = run(modelc.load("sir"), "compartment:mean")
    assert table(result, "SI", DAYS) == pytest.approx(mean_steps(100), rel=1e-12)


def test_rounding_is_unbiased_and_stays_within_a_few_individuals_of_the_mean():
    result = run(modelc.load("sir"), "compartment:rounding", 10_000, parameters={"size": 1e6})
    for state, exact in zip("SI", mean_steps(1e6).T, strict=True):
        sample = result[state][:, DAYS]
        assert sample.dtype.kind == "i"
        assert (sample.std(axis=0) > 0.3).all() and (sample.std(axis=0) < 3).all()
        assert (abs(sample.mean(axis=0) - exact) < LIMIT * sample.std(axis=0) / 100).all()


@pytest.mark.parametrize("method", SOLVERS)
def test_solvers_on_sir(method):
    result = run(modelc.load("sir"), method, step=0.1, every=1)
    assert pytest.approx(np.array([*SIR.values()]), abs=1e-4) == table(result, "SI", DAYS).T


@pytest.mark.parametrize("method", SOLVERS)
def test_solvers_on_sir_with_demography(method):
    result = run(modelc.load("sir_demography"), method, step=0.1, every=1)
    exact = np.array([*DEMOGRAPHY.values()])
    assert table(result, "SIR", DEMOGRAPHY) == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("method", SOLVERS)
def test_solvers_on_seirs_and_its_peak(method):
    model, options = modelc.load("seirs"), {"parameters": {"size": 1}, "step": 0.1}
    result = run(model, method, every=1, **options)
    assert table(result, "SEIR", SEIRS) == pytest.approx(np.array([*SEIRS.values()]), abs=1e-6)
    fine = run(model, method, every=0.001, duration=50, **options)
    assert fine["I"].max() == pytest.approx(0.24590046, abs=1e-6)
    assert fine.time[fine["I"].argmax()] == pytest.approx(42.559, abs=0.0011)
