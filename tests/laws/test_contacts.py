"""Epidemics on networks, against theory, EoN's figures and the exact laws of a small graph."""

import itertools
import math
from collections import Counter
from functools import partial

import numpy as np
import pytest
from chains import FALSE_ALARM, compete, fit, independently, master_equation, put, seen_as, then
from sampling import LIMIT, all_but, differences, distance_from, errors, moments, run, thorough
from scipy import stats

import modelc

# A large outbreak's size and the probability of early extinction, from theory.
THEORY = {
    "sir_mixed": {"A": (4965, 0.2), "B": (3984, 0.5), "C": (4901, 0.25)},
    "sir_network": {"A": (4565, 0.232), "B": (2856, 0.606), "C": (4301, 0.312)},
}
# The mean and the sd of 60 large outbreaks in EoN, rounded.
PEAKS = {"A": (0.412, 0.012), "B": (0.087, 0.011), "C": (0.307, 0.011)}
INTERVALS = {"A": (1.28, 0.02), "B": (2.65, 0.07), "C": (3.35, 0.06)}
LARGE = 500

NODES = "abcde"  # e has no contacts
EDGES = {"ab": 1.0, "ac": 0.3, "bc": 2.0, "cd": 0.7}
WEIGHT = np.array([[EDGES.get(a + b, EDGES.get(b + a, 0)) for b in NODES] for a in NODES])
RUNS = 200_000
SMALL = """
modelc: 1
name: small
time: {unit: day, step: 0.5, duration: 3}
parameters: {beta: 0.6, gamma: 0, back: 0, slow: 0}
contacts:
  network: {file: edges.csv, weight: weight}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: beta * neighbours(I)}
      - {from: I, to: R, rate: gamma}
      - {from: I, to: S, rate: back}
  fixed:
    states: [S1, I1, R1]
    transitions:
      - {from: S1, to: I1, rate: slow * neighbours(I1)}
      - {from: I1, to: R1, after: 1.8}
  spread:
    states: [S2, I2, R2]
    transitions:
      - {from: S2, to: I2, rate: slow * neighbours(I2)}
      - {from: I2, to: R2, after: "weibull(shape=1.5, scale=2)"}
initial:
  - {nodes: [a], health: I, fixed: I1, spread: I2}
  - {nodes: [b, c, d, e]}
"""
OPEN = """
modelc: 1
name: open
time: {unit: day, duration: 3}
parameters: {beta: 0.6, birth: 2.4, death: 0.4}
contacts:
  network: {file: edges.csv, weight: weight}
state_machines:
  health:
    states: {S: {}, I: {}, D: {remove: true}}
    transitions:
      - {from: S, to: I, rate: beta * neighbours(I)}
      - {from: [S, I], to: D, rate: death}
    productions:
      - {to: S, rate: birth}
initial:
  - {nodes: [a, c], health: I}
  - {nodes: [b, e]}
"""


def load(folder, text):
    rows = [f"{a},{b},{weight}" for (a, b), weight in EDGES.items()]
    (folder / "edges.csv").write_text("\n".join(["from,to,weight", *rows, "e,,\n"]))
    (folder / "spec.yaml").write_text(text)
    return modelc.load(folder / "spec.yaml")


def distance_from_eon(sample, mean, sd, rounding):
    (found, error), (found_sd, sd_error) = moments(sample)
    return max(
        errors(found - mean, np.hypot(error, found_sd / np.sqrt(60)), rounding),
        errors(found_sd - sd, np.hypot(sd_error, found_sd / np.sqrt(2 * 59)), rounding),
    )


@pytest.mark.parametrize("scenario", all_but("B", "ABC"))
@pytest.mark.parametrize("name", THEORY)
def test_outbreaks_have_the_size_the_chance_and_the_peak_that_are_known(name, scenario):
    size, extinct = THEORY[name][scenario]
    summary = run(modelc.load(name), None, 4000, scenario=scenario, every=400).summary
    large = summary["final_size"] > LARGE
    assert summary["final_size"][large].mean() == pytest.approx(size, rel=0.01)
    assert errors(np.mean(~large) - extinct, np.sqrt(extinct * (1 - extinct) / 4000), 5e-4) < LIMIT
    if name == "sir_network":
        assert distance_from_eon(summary["peak_prevalence"][large], *PEAKS[scenario], 5e-4) < LIMIT


@pytest.mark.parametrize("name", THEORY)
def test_a_rate_3_percent_off_moves_the_size_by_more_than_1_percent(name):
    result = run(modelc.load(name), None, 500, scenario="B", parameters={"T": 0.103}, every=400)
    sizes = result.summary["final_size"]
    assert sizes[sizes > LARGE].mean() > 1.01 * THEORY[name]["B"][0]


@pytest.mark.parametrize("scenario", "ABC")
def test_generation_intervals_are_those_of_eon(scenario):
    summary = run(modelc.load("sir_network"), None, 200, scenario=scenario, events=True).summary
    intervals = summary["generation_interval"][summary["final_size"] > LARGE]
    assert distance_from_eon(intervals, *INTERVALS[scenario], 5e-3) < LIMIT


def test_events_on_a_complete_graph_have_the_law_of_gillespie():
    size, rate = 20, 0.04
    options = {"runs": 60_000, "duration": 40, "every": 5}
    complete = {"size": size, "degree": size - 1, "T": -math.expm1(-rate)}
    network = run(modelc.load("sir_network"), "ibm:event", parameters=complete, **options)

    def mixed(factor):
        values = {"size": size, "degree": size, "T": rate * factor}
        return run(modelc.load("sir_mixed"), None, seed=2, parameters=values, **options)

    assert not differences(network, mixed(1))
    assert differences(network, mixed(1.03))


def exits(states, node, beta, gamma=0, back=0):
    pressure = beta * sum(WEIGHT[node, other] for other, x in enumerate(states) if x == "I")
    return {"S": {"I": pressure}, "I": {"R": gamma, "S": back}}.get(states[node], {})


def counts(states):
    return states.count("S"), states.count("I")


@pytest.mark.parametrize("values", [{"gamma": 0.4}, {"back": 0.5}], ids=["SIR", "SIS"])
@pytest.mark.parametrize("method", ["ibm:event", "ibm:step", thorough("hybrid")])
def test_a_small_weighted_graph_has_its_exact_law(tmp_path, method, values):
    def exact(time, beta):
        rates, first = partial(exits, beta=beta, **values), tuple("ISSSS")

        def jumps(x):
            return [(put(x, i, to), rate) for i in range(5) for to, rate in rates(x, i).items()]

        def step(x):
            return independently(compete(x[i], rates(x, i), 0.5) for i in range(5))

        if method == "ibm:event":
            return seen_as(master_equation(first, jumps, time), counts)
        law = {first: 1}
        for _ in range(2 * time):
            law = then(law, step)
        return seen_as(law, counts)

    result = run(load(tmp_path, SMALL), method, RUNS, parameters=values, every=1)
    for day in (1, 3):
        found = result["S"][:, day], result["I"][:, day]
        assert fit(exact(day, 0.6), *found) > FALSE_ALARM
        assert fit(exact(day, 0.6 * 1.03), *found) < FALSE_ALARM


def percolation(rate, periods):
    """The law of the final size. A node's edges transmit independently, given its period."""
    choices = []
    for weights in WEIGHT:
        contacts = np.flatnonzero(weights)
        passes = -np.expm1(-rate * np.outer(periods, weights[contacts]))
        opened = (np.array(x, bool) for x in itertools.product([0, 1], repeat=len(contacts)))
        choices.append(
            [(contacts[x], np.where(x, passes, 1 - passes).prod(axis=1).mean()) for x in opened]
        )
    law = Counter()
    for reaches, p in independently(choices):
        infected = {0}
        for _ in NODES:
            infected = infected.union(*(reaches[node] for node in infected))
        law[len(infected),] += p
    return law


@pytest.mark.parametrize("method", ["ibm:event", "ibm:step", thorough("hybrid")])
def test_any_infectious_period_gives_the_final_size_of_percolation(tmp_path, method):
    values = {"beta": 0, "slow": 0.4}
    result = run(load(tmp_path, SMALL), method, RUNS, parameters=values, duration=40, every=40)
    spread = stats.weibull_min(1.5, scale=2).ppf((np.arange(100_000) + 0.5) / 100_000)
    for state, periods in {"R1": np.array([1.8]), "R2": spread}.items():
        if method != "ibm:event":
            periods = np.ceil(periods * 2) / 2
        assert fit(percolation(0.4, periods), result[state][:, -1]) > FALSE_ALARM
        assert fit(percolation(0.4 * 1.03, periods), result[state][:, -1]) < FALSE_ALARM


# Steps this short stand in for continuous time.
@pytest.mark.parametrize(("method", "step"), [("ibm:event", 1), ("hybrid", 0.005)])
@pytest.mark.thorough
def test_newborns_take_a_vacant_node_or_wait_for_one(tmp_path, method, step):
    def jumps(state, beta):
        nodes, waiting = state
        vacant = [node for node, x in enumerate(nodes) if x == "-"]
        if waiting < 20:  # more come once in 1e9 runs
            yield from (((put(nodes, node, "S"), 0), 2.4 / len(vacant)) for node in vacant)
            yield (nodes, waiting + 1), 0 if vacant else 2.4
        yield (nodes, waiting - 1), 0.4 * waiting
        for node in set(range(5)) - set(vacant):
            yield (put(nodes, node, "S" if waiting else "-"), max(waiting - 1, 0)), 0.4
            yield (put(nodes, node, "I"), waiting), exits(nodes, node, beta).get("I", 0)

    def exact(beta):
        law = master_equation((tuple("ISI-S"), 0), partial(jumps, beta=beta), 2)
        return seen_as(law, lambda x: (x[0].count("S") + x[1], x[0].count("I")))

    result = run(load(tmp_path, OPEN), method, 300_000, step=step, duration=2, every=2)
    found = result["S"][:, -1], result["I"][:, -1]
    assert fit(exact(0.6), *found) > FALSE_ALARM
    assert fit(exact(0.6 * 1.03), *found) < FALSE_ALARM


def test_counts_read_the_mean_field_and_say_so():
    values = {"size": 11, "degree": 4}
    result = run(modelc.load("sir_network"), "compartment", RUNS, parameters=values, duration=1)
    law = stats.binom(10, 1 - 0.75 ** (4 * 1 / (11 - 1)))
    assert distance_from(result["incidence"][:, 1], law.mean(), law.std()) < LIMIT
    assert any("mean-field" in note.message for note in result.approximations)


@pytest.mark.parametrize("name", ["sir_network", "seirs_lattice"])
def test_a_run_is_the_same_on_any_number_of_threads_and_among_any_number_of_runs(name):
    model = modelc.load(name)
    alone = model.run(runs=40, seed=3, threads=1, duration=60)["I"]
    assert np.array_equal(model.run(runs=90, seed=3, threads=3, duration=60)["I"][:40], alone)
    assert len(np.unique(alone, axis=0)) > 20
