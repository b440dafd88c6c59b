"""The order within a step, in cases whose result under EMULSION 1.2.1 is plain to see."""

import pytest
from sampling import thorough

import modelc
from modelc.compiler.resolve import resolve
from modelc.spec.read import read_spec

SHEDDING = """
model_name: shedding
time_info: {time_unit: days, delta_t: 1, total_duration: '1'}
levels:
  herd: {aggregation_type: KIND, contains: [cows], aggregate_vars: [{name: load, collect: shed}]}
  cows: {desc: one cow}
grouping: {herd: {infection: [health]}}
processes: {cows: [health: infection]}
state_machines:
  health:
    states: [STATES]
    transitions: [{from: S, to: E, proba: load / total_I}]
prototypes:
  cows: [S: {health: S, shed: 0}, I: {health: I, shed: 0.8}]
initial_conditions:
  herd: [COWS]
"""
STATES = {"S": "S: {}", "E": "E: {}", "I": "I: {on_stay: [{set_var: shed, value: shed / 2}]}"}
COWS = {"S": "{prototype: S, amount: 2000}", "I": "{prototype: I, amount: 1}"}


def shedding(folder, kind, states="SEI", cows="SI", change=("", "")):
    text = SHEDDING.replace("KIND", kind).replace(*change)
    text = text.replace("STATES", ", ".join(STATES[each] for each in states))
    path = folder / "shedding.yaml"
    path.write_text(text.replace("COWS", ", ".join(COWS[each] for each in cows)), "utf-8")
    return path


@pytest.mark.parametrize(
    ("kind", "states", "cows", "paradigm", "exposed"),
    [
        ("hybrid", "SEI", "IS", "hybrid", 1600),
        ("IBM", "ISE", "SI", "ibm", 1600),
        thorough("hybrid", "ISE", "SI", "hybrid", 800),
        thorough("hybrid", "SEI", "IS", "ibm", 1600),
        thorough("IBM", "SEI", "IS", "ibm", 800),
        thorough("IBM", "ISE", "SI", "hybrid", 1600),
    ],
)
def test_each_sees_the_on_stay_of_those_before_it(tmp_path, kind, states, cows, paradigm, exposed):
    """Groups go in the order of their states, and under `IBM` individuals in that of their age."""
    found = modelc.load(shedding(tmp_path, kind, states, cows)).run(paradigm, 200, seed=1)
    assert found["E"][:, 1].mean() == pytest.approx(exposed, abs=6)


def test_groups_go_together_where_none_can_see_another_s_on_stay(tmp_path):
    path = shedding(tmp_path, "hybrid", change=("load / total_I", "0.1, cond: shed < 1"))
    assert resolve(read_spec(path)).machine("health").group_order == ()


def test_an_amount_among_individuals_who_see_each_other_is_an_approximation(tmp_path):
    change = "total_I}", "total_I}, {from: E, to: S, amount: 1}"
    assert "A801" in str(modelc.load(shedding(tmp_path, "IBM", change=change)).check())


@pytest.mark.parametrize(("kind", "lambs"), [("IBM", [100, 50, 100]), ("hybrid", [100, 0, 50])])
def test_under_ibm_the_newly_grown_breed_at_once(flock, kind, lambs):
    grows = "    transitions: [{from: Lamb, to: Ewe, proba: 1, cond: time <= 3}]\n    productions:"
    changes = ("- Lamb:", "- Lamb: {duration: 3}"), ("    productions:", grows), ("0.2", "0")
    path = flock(("hybrid", kind), ("amount: 900", "amount: 0"), *changes)
    found = modelc.load(path).run("compartment:mean", parameters={"lambing": 0.5})
    assert found["Lamb"][0, 2:5] == pytest.approx(lambs)


@pytest.mark.parametrize(("kind", "culled"), [("IBM", 0), ("hybrid", 100)])
def test_under_ibm_counts_hold_through_the_step(flock, kind, culled):
    grows = "    transitions: [{from: Lamb, to: Ewe, proba: 1}]\n    productions:"
    changes = ("    productions:", grows), ("proba: 0.2", "proba: 1, cond: total_Lamb < 1")
    found = modelc.load(flock(("hybrid", kind), *changes)).run("compartment:mean")
    assert found["Culled_so_far"][0, 1] == culled


@pytest.mark.parametrize(
    ("time", "order", "code"),
    [
        ("turns: individuals", "[]", "E206"),
        ("turns: herds", "[]", "E302"),
        ("clocks: last", "[health]", "E206"),
        ("clocks: first", "[age]", "E206"),
        ("clocks: first", "[health, size]", "E302"),
    ],
)
def test_our_language_refuses_an_order_that_has_no_meaning(tmp_path, time, order, code):
    path = tmp_path / "order.yaml"
    machines = f"{{health: {{states: [S], group_order: {order}}}, age: {{states: [J]}}}}"
    text = f"modelc: 1\ntime: {{duration: 1, {time}}}\nstate_machines: {machines}\n"
    path.write_text(text + "initial: {S: 1}", "utf-8")
    with pytest.raises(modelc.SpecError) as raised:
        resolve(read_spec(path))
    assert [each.code for each in raised.value.diagnostics] == [code]
