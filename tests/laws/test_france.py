"""The library's `france` against figures that were worked out without modelc.

Each range spans daily and hourly bookkeeping of the same reading of the article.
"""

import numpy as np
import pytest
from sampling import thorough

import modelc

MEAN, ROUNDING = "compartment:mean", "compartment:rounding"

pytestmark = [
    pytest.mark.xdist_group("france"),
    pytest.mark.filterwarnings("ignore::modelc.ModelWarning"),
]


@pytest.fixture(scope="module")
def france():
    return modelc.load("france")


def alone(france, code, **parameters):
    result = france.run(MEAN, scenario="isolated", only=code, parameters=parameters)
    return {state: result[state][0, :, 0] for state in "SAIHRD"}


def near(value, low, high):
    return 0.97 * low <= value <= 1.03 * high


def everyone(result):
    return sum(result[state][0] for state in "SAIHRD")


def new_cases(result, first, last):
    return -np.diff(result["S"][0, first : last + 1].sum(axis=1))


def test_val_de_marne_alone(france):
    counts = alone(france, "94")
    assert counts["A"][0] == pytest.approx(180)
    assert near(counts["D"][-1], 8980, 9140)
    assert near(1 - counts["S"][-1] / 1_407_972, 0.92, 0.93)
    assert near(counts["I"].max(), 437_000, 482_000)
    assert near(counts["I"].argmax(), 58, 63)


@pytest.mark.parametrize("cases", [1, 2, 15, 20])
def test_loiret_alone_has_no_threshold(france, cases):
    counts = alone(france, "45", contagious=cases)
    assert counts["A"][0] == pytest.approx(cases)
    assert near(counts["D"][-1], 4970, 5050)


def test_isolated_places_run_as_they_do_alone(france):
    result = france.run(MEAN, scenario="isolated", duration=100)
    dead = dict(zip(result.places, result["D"][0, -1], strict=True))
    assert dead["94"] == pytest.approx(alone(france, "94")["D"][100])
    assert dead["01"] == 0


@pytest.mark.parametrize("method", [MEAN, thorough(ROUNDING)])
def test_travel_keeps_the_total_and_each_size(france, method):
    result = france.run(method, seed=1)
    sizes = everyone(result)
    assert (len(result.places), len(set(result.levels["region"]))) == (96, 13)
    assert result["A"][0, 0].sum() == pytest.approx(905)
    assert sizes.sum(axis=1) == pytest.approx(65_269_154, rel=1e-10)
    assert 0.01 < np.abs(sizes / sizes[0] - 1).max() < 0.04
    assert result["D"][0, -1].min() > 100  # travel has reached the places with no first case
    assert sum(result[state][0, -1].sum() for state in "AIH") < 1e-3


def test_the_lockdown_lasts_55_days_from_17_march(france):
    result = france.run(MEAN, scenario="lockdown", duration=110)
    before, first = new_cases(result, 45, 47)
    last, after = new_cases(result, 100, 102)
    assert first / before < 0.12 and after / last > 8  # a day's exposure is 0.0246, from 0.2626
    sizes = everyone(result)
    visited = np.abs(sizes / sizes[0] - 1).max(axis=1) > 1e-6
    assert np.flatnonzero(~visited).tolist() == [0, *range(46, 101)]


def test_a_soft_quarantine_spends_transport_and_restaurant_at_home(france):
    usual, soft = (
        new_cases(france.run(MEAN, scenario=scenario, duration=1), 0, 1)[0]
        for scenario in (None, "soft_quarantine")
    )
    hourly = 1 + 0.75 * np.array([0.04, 0.02, 0.0002])  # growth in transport, at work and at home
    assert usual == pytest.approx(905 * (np.prod(hourly ** [2, 9, 13]) - 1), rel=1e-3)
    assert soft == pytest.approx(905 * (np.prod(hourly ** [0, 7, 17]) - 1), rel=1e-3)
