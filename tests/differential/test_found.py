"""Faults that random specs have found, each as a small spec with its right value."""

import numpy as np
import pytest
from sampling import run

import modelc

GILLESPIE, EVENT = "compartment:gillespie", "ibm:event"


@pytest.fixture
def load(tmp_path):
    def loaded(text):
        (tmp_path / "found.yaml").write_text(f"modelc: 1\n{text}")
        return modelc.load(tmp_path / "found.yaml")

    return loaded


TURNS = """
time: {duration: 3}
state_machines:
  health:
    states: [S, E, I, R]
    transitions:
      - {from: S, to: E, proba: 1}
      - {from: E, to: {I: age == old, R: rest}, proba: 1}
  age:
    states: [young, old, early]
    transitions:
      - {from: young, to: {old: E / N, early: rest}, proba: 1}
initial: {S: 20}
"""


@pytest.mark.parametrize("method", [GILLESPIE, EVENT, "ibm:step"])
def test_machines_that_act_at_one_moment_take_turns_as_listed(load, method):
    result = run(load(TURNS), method, 20)
    assert np.all(result["I"][:, -1] == 20)
    assert np.all(result["old"][:, -1] == 20)


BY_STATE = """
time: {duration: 3}
levels: {town: {count: 2}}
parameters: {weight: {by: [town, age], values: {1: {young: 1, old: 0}, 2: {young: 1, old: 0}}}}
state_machines:
  health:
    states: [S, I, R, V]
    transitions:
      - {from: S, to: R, proba: 1, when: "within(age, I) > 0"}
      - {from: S, to: V, proba: 1, when: "sum_over(town, weight * I) > 0"}
  age: {states: [young, old]}
initial: [{count: 10, age: {young: 0.5, old: rest}}]
events: [{at: 1.5, where: [town.1], add: {count: 1, health: I, age: old}}]
"""


def test_a_condition_on_counts_by_state_is_read_again_when_they_change(load):
    result = run(load(BY_STATE), EVENT)
    assert result["S"][0].tolist() == [[10, 10], [10, 10], [0, 5], [0, 5]]
    assert result["R"][0, -1].tolist() == [5, 0]
    assert result["V"][0, -1].tolist() == [5, 5]


CORNERS = """
time: {duration: 4, every: 0.25}
state_machines:
  health:
    states: [S, V, A, B]
    transitions:
      - {from: S, to: V, amount: 70}
      - {from: A, to: B, rate: 1, when: V > 40}
initial: {S: 100, A: 100}
"""


@pytest.mark.parametrize("method", ["ode:qss2", "ode:qss3"])
def test_a_count_on_a_straight_line_does_not_run_past_a_jump_in_a_rate(load, method):
    result = run(load(CORNERS), method)
    assert result["V"][0] == pytest.approx(np.minimum(70 * result.time, 100), abs=0.01)
    since = np.maximum(result.time - 40 / 70, 0)
    assert result["A"][0] == pytest.approx(100 * np.exp(-since), abs=0.01)


TIES = """
time: {duration: 3}
state_machines:
  health:
    states: [Q, S, V, late]
    transitions: [{from: Q, to: {S: time < 2, late: rest}, after: 2}]
  age:
    states: [young, old, sold]
    transitions: [{from: young, to: old, after: 2}]
initial: {Q: 20}
events: [{at: 2, move: [{from: S, to: V}, {from: old, to: sold}]}]
"""


@pytest.mark.parametrize("method", [EVENT, "ibm:step"])
def test_a_stay_ends_before_an_event_of_the_same_moment(load, method):
    result = run(load(TIES), method)
    assert result["V"][0].tolist() == result["sold"][0].tolist() == [0, 0, 20, 20]


FEW_ELIGIBLE = """
time: {duration: 50}
variables: {load: 0}
state_machines:
  health:
    states: [S, V]
    transitions: [{from: S, to: V, amount: 2, when: load > 1}]
initial: [{count: 5, load: 2}, {count: 5}]
"""


def test_an_amount_stops_when_nobody_is_eligible(load):
    assert np.all(run(load(FEW_ELIGIBLE), EVENT, 10)["V"][:, -1] == 5)


def test_counts_say_that_they_cannot_act_in_turn(load):
    model = load(TURNS + "contacts: {lattice: {size: 5, update: in_turn}}")
    assert model.check("compartment").methods["compartment:binomial"].status == "approximate"
