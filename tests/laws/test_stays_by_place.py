"""A time in a state is drawn in the place of entry, wherever the individual goes afterwards."""

import numpy as np
import pytest
from sampling import LIMIT, distance_from, run
from scipy.stats import gamma

import modelc

SPEC = """
modelc: 1
time: {{duration: 10}}
levels: {levels}
parameters: {{stay: {{by: {by}, values: [4, 40]}}}}
state_machines:
  health:
    states: [S, I, R]
    transitions: [{transitions}]
initial: {{{first}: 100 if town == 1 else 0}}
movements: [{moves}]
"""
ENTER = "{from: S, to: I, proba: 1}"
FIXED = "{from: I, to: R, after: stay}"
GAMMA = '{from: I, to: R, after: "gamma(mean=stay, shape=2)"}'


@pytest.fixture
def load(tmp_path):
    def loaded(transitions, moves, first="I", levels="{town: {count: 2}}", by="town"):
        (tmp_path / "moves.csv").write_text("time,from,to,count\n1,1,2,100\n")
        (tmp_path / "exits.csv").write_text("time,from,to,count\n1,1,,10\n")
        text = SPEC.format(transitions=transitions, moves=moves, first=first, levels=levels, by=by)
        (tmp_path / "stays.yaml").write_text(text)
        return modelc.load(tmp_path / "stays.yaml")

    return loaded


def approximations(model, method):
    found = model.check(method).methods[method].diagnostics
    return {each.code for each in found if each.severity == "approximation"}


@pytest.mark.parametrize("method", ["compartment:binomial", "compartment:mean"])
def test_those_who_move_as_they_enter_keep_their_stay(load, method):
    result = run(load(f"{ENTER}, {FIXED}", "{share: 1, at: 1}", "S"), method)
    assert result["R"][0, :, 1].tolist() == [0] * 5 + [100] * 6
    assert not result.approximations


@pytest.mark.parametrize("method", ["compartment:binomial", "compartment:mean"])
def test_a_random_stay_keeps_its_law_through_many_moves(load, method):
    result = run(load(GAMMA, "{share: 0.5, at: 0}, {rate: 0.5}"), method, 4000)
    share, recovered = gamma(2, scale=2).cdf(result.time), result["R"].sum(axis=2)
    if result.runs == 1:
        assert recovered[0] == pytest.approx(100 * share)
    else:
        assert distance_from(recovered, 100 * share, np.sqrt(100 * share * (1 - share))) < LIMIT


@pytest.mark.parametrize("moves", ["{rate: 0.5}", "{share: 1, at: 1}", "{file: moves.csv}"])
def test_a_method_that_cannot_remember_the_place_says_so(load, moves):
    alone, racing = load(GAMMA, moves), load(f"{GAMMA}, {{from: I, to: S, after: 7}}", moves)
    for method in ("ode:tsit5", "compartment:gillespie"):
        assert approximations(alone, method) == {"A503"}
    assert approximations(racing, "compartment:binomial") == {"A503"}
    assert not approximations(alone, "compartment:binomial")
    assert not approximations(racing, "ibm:event")


def test_the_equations_say_so_too(load):
    assert "follows the individual's current place" in load(GAMMA, "{rate: 0.5}").equations().text


@pytest.mark.parametrize(
    ("moves", "named"),
    [
        ("{rate: 0.5, to: {within: region}}", set()),
        ("{file: exits.csv}", set()),
        ("{file: moves.csv}", set()),
        ("{rate: 0.5, to: {outside: region}}", {"A503"}),
        ("{rate: 0.5, to: {weight: town == 4}}", {"A503"}),
    ],
)
def test_moves_between_places_of_one_law_are_exact(load, moves, named):
    levels = "{region: {count: 2}, town: {in: region, count: 2}}"
    assert approximations(load(GAMMA, moves, levels=levels, by="region"), "ode:tsit5") == named
