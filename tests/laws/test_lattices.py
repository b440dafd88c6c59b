"""Three people on a few cells, against the exact chain of their moves and their infections."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
import yaml
from chains import FALSE_ALARM, compete, fit, independently, put, seen_as, then
from sampling import all_but, run
from scipy import integrate

import modelc

BETA, GAMMA, DAYS = 0.5, 0.3, 3
PEOPLE = range(3)
CASES = {
    "jump": {"size": [4, 2], "move": "jump"},
    "walk": {"size": [3, 2], "move": "walk", "edges": "bounded", "neighbourhood": "von_neumann"},
    "extra moves": {
        "size": [3, 2],
        "move": "walk",
        "edges": "bounded",
        "moves": "2 if health == I else 0.5",
    },
    "in turn": {"size": [5, 1], "move": "jump", "update": "in_turn"},
}


def load(folder, lattice, **sections):
    transitions = [
        {"from": "S", "to": "I", "rate": "beta * neighbours(I)"},
        {"from": "I", "to": "R", "rate": GAMMA},
    ]
    spec = {
        "modelc": 1,
        "name": "cells",
        "time": {"unit": "day", "duration": DAYS},
        "parameters": {"beta": BETA, "more": 0, "newcomers": 1},
        "contacts": {"lattice": lattice},
        "state_machines": {"health": {"states": list("SIR"), "transitions": transitions}},
        "initial": [{"nodes": [0], "health": "I"}, {"nodes": [2, 3]}, {"count": "more"}],
    }
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec | sections, sort_keys=False))
    return modelc.load(folder / "spec.yaml")


class Chain:
    """A state holds each person's cell, health, and infectious contacts made on the way."""

    def __init__(self, lattice):
        self.lattice, (width, height) = lattice, lattice["size"]
        self.cells = range(width * height)
        reach = sum if lattice.get("neighbourhood") == "von_neumann" else max

        def adjacent(a, b):
            gaps = np.abs(np.subtract(divmod(a, width), divmod(b, width)))
            wrapped = np.minimum(gaps, (height, width) - gaps)
            return reach(gaps if lattice.get("edges") == "bounded" else wrapped) == 1

        self.near = [[b for b in self.cells if adjacent(a, b)] for a in self.cells]

    def laws(self):
        """That of the counts of S and I, for each day from the first."""
        law = {((0, 2, 3), tuple("ISS"), (0, 0, 0)): 1}
        for _ in range(DAYS):
            law = then(then(law, self.wander), self.act)
            yield seen_as(law, lambda state: (state[1].count("S"), state[1].count("I")))

    def wander(self, state):
        tries = [[(1, 1)]] * 3
        if "moves" in self.lattice:
            tries = [[(2, 1)] if x == "I" else [(0, 0.5), (1, 0.5)] for x in state[1]]
        for moves, p in independently(tries):
            law = self.in_any_order({state: p}, [i for i in PEOPLE if moves[i] > 1], self.meet)
            yield from self.in_any_order(law, [i for i in PEOPLE if moves[i]], self.move).items()

    def in_any_order(self, law, people, change):
        found = Counter()
        for order in itertools.permutations(people):
            each = {state: p / math.factorial(len(people)) for state, p in law.items()}
            for person in order:
                each = then(each, lambda state, person=person: change(state, person))
            found.update(each)
        return found

    def move(self, state, person):
        cells, *rest = state
        targets = self.cells if self.lattice["move"] == "jump" else self.near[cells[person]]
        for target in targets:
            yield (
                (cells if target in cells else put(cells, person, target), *rest),
                1 / len(targets),
            )

    def meet(self, state, person):
        """An extra move, which only the infectious make."""
        for (cells, health, met), p in self.move(state, person):
            beside = self.near[cells[person]]
            yield (cells, health, tuple(met[i] + (cells[i] in beside) for i in PEOPLE)), p

    def choices(self, state, person):
        cells, health, met = state
        near = sum(health[i] == "I" and cells[i] in self.near[cells[person]] for i in PEOPLE)
        rates = {"S": {"I": BETA * (near + met[person])}, "I": {"R": GAMMA}, "R": {}}
        return compete(health[person], rates[health[person]])

    def decide(self, state, person):
        cells, health, met = state
        return [((cells, put(health, person, x), met), p) for x, p in self.choices(state, person)]

    def act(self, state):
        if self.lattice.get("update") != "in_turn":
            choices = independently(self.choices(state, person) for person in PEOPLE)
            return [((state[0], health, (0, 0, 0)), p) for health, p in choices]
        law = {state: 1}
        for health in "SI":
            law = self.in_any_order(law, [i for i in PEOPLE if state[1][i] == health], self.decide)
        return law.items()


@pytest.mark.parametrize("case", all_but({*CASES} - {"jump", "extra moves"}, CASES))
def test_moves_and_contacts_have_their_exact_law(tmp_path, case):
    model, laws = load(tmp_path, CASES[case]), list(Chain(CASES[case]).laws())

    def fits(beta):
        result = run(model, "ibm", 300_000, parameters={"beta": beta})
        found = zip(laws, result["S"].T[1:], result["I"].T[1:], strict=True)
        return [fit(*each) for each in found]

    assert min(fits(BETA)) > FALSE_ALARM
    assert min(fits(BETA * 1.03)) < FALSE_ALARM


def test_the_removed_free_their_cells_and_newcomers_take_free_ones(tmp_path):
    renewal = [
        {"at": 1, "remove": {"from": list("SIR"), "share": 1}},
        {"at": 2, "add": [{"count": 1, "health": "I"}, {"count": "newcomers"}]},
    ]
    model = load(tmp_path, CASES["jump"], events=renewal)
    result = run(model, "ibm", 100_000)
    caught = 5 / 7 * -math.expm1(-BETA)  # five of the other seven cells are neighbours
    assert fit({(0,): caught, (1,): 1 - caught}, result["S"][:, 3]) > FALSE_ALARM
    assert (run(model, "ibm", 100, parameters={"newcomers": 7, "beta": 1000})["S"][:, 3] == 2).all()
    with pytest.raises(modelc.RunError, match="cell"):
        run(model, "ibm", parameters={"newcomers": 8})


def test_a_full_lattice_has_one_to_a_cell_and_no_room_for_another(tmp_path):
    model = load(tmp_path, CASES["jump"])
    # Any contact infects, and on this grid each cell has five neighbours.
    full = run(model, "ibm", 2000, parameters={"more": 5, "beta": 1000})
    assert (full["S"][:, 1] == 2).all()
    with pytest.raises(modelc.RunError, match="9 individuals, and only 8 cells") as caught:
        run(model, "ibm", parameters={"more": 6})
    assert caught.value.note.site.line > 0


def test_the_ode_reads_the_mean_field_and_says_so():
    def slopes(time, state):
        s, e, i, r = state
        flows = np.array([0.5 * s * 8 * i / (100**2 - 1), e / 3, i / 7, r / 365])
        return np.roll(flows, 1) - flows

    result = run(modelc.load("seirs_lattice"), "ode")
    exact = integrate.odeint(slopes, [999, 0, 1, 0], result.time, tfirst=True, rtol=1e-11)
    assert np.column_stack([result[state][0] for state in "SEIR"]) == pytest.approx(exact, abs=1e-3)
    assert any("mean-field" in note.message for note in result.approximations)
