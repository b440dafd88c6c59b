import json
import math
from dataclasses import replace
from pathlib import Path

import click
import numpy as np
import pytest
import yaml

import modelc
from modelc.analysis.diff.difference import show
from modelc.analysis.diff.specs import spec_rows
from modelc.compiler.pipeline import load_model
from modelc.models import library

FEATURES = Path(__file__).resolve().parents[4] / "shared/emulsion/features"
emulsion = pytest.mark.skipif(not FEATURES.is_dir(), reason="EMULSION's examples are not here")

INFECTION = "      - {name: infection, from: S, to: I, rate: beta * I / N}\n"
RECOVERY = "      - {name: recovery, from: I, to: R, rate: gamma}\n"
AGES = "  age:\n    states: [young, old]\n    transitions: [{from: young, to: old, rate: 0.01}]\n"


def changed(found):
    return [(row.section, row.label) for row in found.differences]


@pytest.fixture
def pair(sir_with, folder):
    """The difference between two edits of the library's SIR."""

    def of(left, right, more=("", "")):
        (folder / sir_with(*left, more=more[0])).rename("left.yaml")
        return modelc.diff("left.yaml", sir_with(*right, more=more[1]))

    return of


@pytest.mark.parametrize(
    "edits",
    [
        [("beta * I / N", "I * beta / N")],
        [("beta * I / N", "beta * I / (R + S + I)")],
        [("beta * I / N", "beta * (1 - (S + R) / N)")],
        [("beta * I / N", "force"), ("  size:", "  force: beta * I / N\n  size:")],
        [("beta", "contact"), ("health", "disease"), ("recovery,", "healing,")],
        [(INFECTION + RECOVERY, RECOVERY + INFECTION), ("[S, I, R]", "[R, I, S]")],
        [("rate: gamma", "after: exponential(mean=10)")],
        [("value: 0.1, unit: 1/day", "value: 0.7, unit: 1/week")],
        [(RECOVERY, "      - {from: I, to: R, rate: gamma / 2}\n" * 2)],
        [("size * (1 - prevalence)", "90"), ("transmission rate", "other words")],
    ],
)
def test_how_it_is_written_makes_no_difference(pair, edits):
    found = pair([], edits)
    assert found.same
    assert found.verdict == "The same model."


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        (("value: 0.5", "value: 0.5000001"), [("Parameters", "beta"), ("Transitions", "S → I")]),
        (("I / N}", "I / (N - 1)}"), [("Transitions", "S → I")]),
        (("I / N}", "I / (S + I)}"), [("Transitions", "S → I")]),
        (("rate: gamma", "proba: 0.1"), [("Transitions", "I → R")]),
        (("rate: gamma", "after: 10"), [("Transitions", "I → R")]),
        (("rate: gamma", "rate: gamma, when: time > 3"), [("Transitions", "I → R")]),
        (("step: 1", "step: 0.5"), [("Time", "step")]),
        (("outputs:", "stop: I == 0\noutputs:"), [("Stop", "when")]),
        (("I: size * prevalence", "I: 11"), [("Initial", "I")]),
    ],
)
def test_a_change_of_meaning_is_found_where_it_is(pair, edit, expected):
    found = changed(pair([], [edit]))
    named = [each for each in found if each[0] != "Parameters" or each in expected]
    assert named == expected


def test_a_branch_is_its_two_rates(pair):
    both = "      - {from: I, to: R, rate: 0.07}\n      - {from: I, to: S, rate: 0.03}\n"
    assert pair([("to: R,", "to: {R: 0.7, S: rest},")], [(RECOVERY, both)]).same
    assert not pair([("to: R,", "to: {R: 0.3, S: rest},")], [(RECOVERY, both)]).same


def test_draws_are_told_apart(pair):
    def drawn(rate, order):
        names = "".join(f"  {name}: uniform(0, 1)\n" for name in order)
        return [("rate: gamma", f"rate: {rate}"), ("  size:", f"{names}  size:")]

    assert pair(drawn("a * b", "ab"), drawn("b * a", "ba")).same
    assert not pair(drawn("a * b", "ab"), drawn("a * a", "ab")).same


def test_the_order_of_machines_counts_only_where_one_feels_the_other(pair):
    first, last = ("state_machines:\n", f"state_machines:\n{AGES}"), (RECOVERY, RECOVERY + AGES)
    assert pair([first], [last]).same
    for rate in ("gamma if age == old else 0", "gamma * old / N"):
        by_age = ("rate: gamma", f"rate: {rate}")
        (row,) = pair([first, by_age], [last, by_age]).differences
        assert (row.a, row.b) == (("age, then health",), ("health, then age",))


def test_values_by_state_go_with_their_states(pair):
    def edits(states, values):
        risk = f"  risk: {{by: age, values: {values}}}\n  size:"
        machine = AGES.replace("[young, old]", states)
        start = "  - {count: 100, health: {S: 0.9, I: 0.1}, age: young}\n"
        counts = "  S: size * (1 - prevalence)\n  I: size * prevalence\n"
        rate = ("rate: gamma", "rate: risk * gamma")
        return [(RECOVERY, RECOVERY + machine), ("  size:", risk), (counts, start), rate]

    one = edits("[young, old]", "{young: 1, old: 2}")
    assert pair(one, edits("[old, young]", "{young: 1, old: 2}")).same
    found = pair(one, edits("[old, young]", "{young: 2, old: 1}"))
    assert changed(found) == [("Parameters", "risk"), ("Transitions", "I → R")]
    assert found.differences[1].note == "it differs through risk"


def test_the_order_of_events_counts_only_if_they_can_coincide(pair):
    def swapped(time):
        a, b = "  - {at: 5, set: {beta: 0.1}}\n", f"  - {{at: {time}, set: {{beta: 0.2}}}}\n"
        return pair([], [], (f"events:\n{a}{b}", f"events:\n{b}{a}"))

    assert swapped(6).same
    assert changed(swapped(5)) == [("Events", "order")]


def test_the_order_of_initial_counts_only_where_it_breaks_a_tie(pair):
    def swapped(s, i):
        old = "  S: size * (1 - prevalence)\n  I: size * prevalence\n"
        return pair([(old, f"  S: {s}\n  I: {i}\n")], [(old, f"  I: {i}\n  S: {s}\n")])

    assert swapped(89.3, 10.7).same
    assert changed(swapped(89.5, 10.5)) == [("Initial", "S"), ("Initial", "I")]


def test_other_outputs_are_shown_but_leave_one_model(pair):
    found = pair([], [("100 * I / N", "I / N")])
    assert found.same
    assert [row.label for row in found.rows if row.status == "aside"] == ["percent_infectious"]
    assert found.verdict == "The same model. The files differ in their outputs."


def test_a_new_state_does_not_change_every_rate(command):
    found = modelc.diff("sir", "sir_demography")
    arrows = [label for section, label in changed(found) if section == "Transitions"]
    assert arrows == ["S → D", "I → D", "R → D"]
    text = command("diff", "sir", "sir_demography", status=1).stdout
    assert "same: S → I, I → R" in text
    assert "beta * I / N" not in text
    assert "beta * I / N" in command("diff", "sir", "sir_demography", "--all", status=1).stdout


def test_the_lattice_against_its_pseudo_code():
    found = modelc.diff("seirs_lattice", "seirs_lattice_pseudocode")
    assert [label for _, label in changed(found)] == ["E → I", "I → R", "R → S", "who meets whom"]
    assert "individuals act in turn: yes" in found.differences[-1].b


@emulsion
@pytest.mark.parametrize("name", ["SIR", "SEIRS", "SIR_JA_demo", "SIR_JA_metapop", "duration"])
def test_emulsions_files_for_one_model(command, name):
    a, b = (str(FEATURES / f"{paradigm}_{name}.yaml") for paradigm in ("compart", "IBM"))
    assert "One model under two paradigms" in command("diff", a, b).stdout
    command("convert", a, "-o", "ours.yaml")
    assert modelc.diff("ours.yaml", FEATURES / f"hybrid_{name}.yaml").same


@emulsion
def test_emulsions_conventions_count_only_where_they_have_a_subject(sir_with):
    ours = sir_with(("prevalence: 0.1", "prevalence: 0.01"))
    assert modelc.diff(ours, FEATURES / "IBM_SIR.yaml").same


@pytest.mark.parametrize(
    ("name", "convention"),
    [("sirs_seasonal", "clocks_first"), ("seir_vaccination", "nearest")],
)
def test_a_convention_with_a_subject_counts(name, convention):
    model = load_model(library()[name])
    other = replace(model, time=replace(model.time, **{convention: True}))
    assert [row.section for row in spec_rows(model, other) if row.status != "same"] == ["Time"]


def test_values_apply_to_each_spec_that_has_them(command, sir_with):
    other = sir_with(("beta", "contact"), more="scenarios:\n  calm: {contact: 0.3}\n")
    command("diff", "sir", other, "-p", "beta=0.3", status=1)
    command("diff", "sir", other, "-p", "beta=0.3", "--scenario", "calm")


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        ("compartment", "ibm", None),
        ("compartment:gillespie", "ibm:event", None),
        ("ode", "ode:rk4", None),
        ("compartment", "compartment:gillespie", "the step"),
        ("compartment:gillespie", "ode", "chance"),
        ("compartment", "compartment:rounding", "chance"),
        ("compartment:gillespie", "compartment:tau", "the approximation A507"),
    ],
)
def test_which_methods_have_one_law(command, a, b, cause):
    arguments = "diff", "sir", "--paradigm", a, "--paradigm", b, "--format", "json"
    found = json.loads(command(*arguments, status=int(bool(cause))).stdout)
    assert found["same"] == (cause is None)
    assert cause is None or f"They differ by {cause}" in found["verdict"]


def test_an_approximation_parts_two_methods_at_its_transition(sir_with):
    methods = ["compartment:gillespie", "ibm:event"]
    found = modelc.diff(sir_with(("rate: gamma", "after: 10")), paradigms=methods)
    (row,) = found.differences
    assert row.label == "I → R (recovery)"
    assert "Erlang chain of 20 stages" in row.a[-1]
    gamma = sir_with(("rate: gamma", "after: 'gamma(mean=10, shape=3)'"))
    assert modelc.diff(gamma, paradigms=methods).same


def test_the_stretch_of_a_stay(sir_with):
    def note(spec, **options):
        return modelc.diff(spec, paradigms=["ode"], **options).rows[-1].note

    assert note("sir") == "a step of 1 day stretches a mean stay of 10 days to 10.51 (+5.1%)"
    stay = 0.5 / (1 - math.exp(-0.25))
    assert f"2 days to {stay:.4g}" in note("sir", step="12 hours", parameters={"gamma": 0.5})
    drawn = np.ceil(np.random.default_rng(1).gamma(0.5, 2, 4_000_000)).mean()
    said = note(sir_with(("rate: gamma", "after: 'gamma(mean=1, shape=0.5)'")))
    assert float(said.split(" to ")[1].split()[0]) == pytest.approx(drawn, abs=0.003)


def test_the_code_side_by_side(command):
    arguments = "diff", "sir", "--paradigm", "compartment", "--paradigm", "ibm", "--code"
    assert "equal lines" in command(*arguments).stdout
    sources = json.loads(command(*arguments, "--format", "json").stdout)["code"]
    assert sources[1] == modelc.load("sir").build("ibm").read_text("utf-8")


@pytest.mark.parametrize("width", [60, 80, 120])
def test_it_fits_the_terminal(width):
    for found in (
        modelc.diff("herd_parity", "seir_vaccination"),
        modelc.diff("sir", paradigms=["ode"], code=True),
    ):
        plain, coloured = show(found, width), show(found, width, colour=True)
        assert max(map(len, plain.splitlines())) <= width
        assert plain == click.unstyle(coloured) != coloured


def test_a_files_name_sends_no_control_codes(folder):
    spec = yaml.safe_load(library()["sir"].read_text("utf-8"))
    (folder / "a\x1b[2J.yaml").write_text(yaml.safe_dump(spec), "utf-8")
    assert "\x1b[2J" not in show(modelc.diff("sir", "a\x1b[2J.yaml"), colour=True)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["sir"], "two specs, or one spec under two paradigms"),
        (["sir", "seirs", "--paradigm", "ode", "--paradigm", "ibm"], "two specs, or one spec"),
        (["sir", "absent.yaml"], "does not exist"),
        (["sir", "seirs", "-p", "bta=1"], "did you mean `beta`?"),
        (["sir", "seirs", "--scenario", "x"], "no scenario `x`"),
        (["sir", "seirs", "--step", "0"], "above 0"),
        (["sir", "--paradigm", "ode", "--scenario", "x"], "no scenario `x`"),
        (["seirs_lattice", "--paradigm", "ibm:event"], "cannot run"),
    ],
)
def test_refusals(command, arguments, said):
    assert said in command("diff", *arguments, status=2).stderr
