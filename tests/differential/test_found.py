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
