"""Refusals and approximations name their line. Nothing here is compiled."""

import pytest

import modelc

SPEC = """\
modelc: 1
time: {{duration: 10}}
initial: {{S: 100}}
state_machines:
  age:
    states: [young, old]
    transitions: [{{from: young, to: old, rate: 0.1}}]
  health:
    states: [S, I]
    transitions:
      - {{from: S, to: I, {way}}}
{more}
"""
WAY, MORE = 11, 12


@pytest.fixture
def model(tmp_path):
    def load(way, more=""):
        (tmp_path / "spec.yaml").write_text(SPEC.format(way=way, more=more))
        return modelc.load(tmp_path / "spec.yaml")

    return load


def errors(model, method, **options):
    with pytest.raises(modelc.SpecError) as caught:
        model.run(method, **options)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("way", "more", "method", "line", "able"),
    [
        ("rate: w", "variables: {w: 1}", "compartment", MORE, "hybrid"),
        ("rate: time_in_state", "", "ode", WAY, "compartment:binomial"),
        ('rate: "uniform(0, 1)"', "", "ibm:event", WAY, "ibm:step"),
        ("after: 1 + time", "", "compartment", WAY, "ibm:event"),
        ("rate: 1, when: time == 3", "", "compartment:gillespie", WAY, "hybrid"),
        ("proba: 1", "      - {from: I, to: S, proba: 1}", "ode", WAY, "ibm:step"),
        ("rate: 1", "events: [{at: 1, add: {count: poisson(3)}}]", "ode", MORE, "hybrid"),
    ],
)
def test_a_refusal_names_the_methods_that_can(model, way, more, method, line, able):
    (error,) = errors(model(way, more), method)
    assert (error.code, error.at.line) == ("E502", line)
    assert able in error.hint


@pytest.mark.parametrize(
    ("way", "more", "method", "code", "line"),
    [
        ("after: 3", "", "ode", "A501", WAY),
        ("after: 2.5", "", "hybrid", "A502", WAY),
        ("after: 2 if age == old else 3", "", "compartment", "A503", WAY),
        ("amount: 2", "", "ode", "A504", WAY),
        ("rate: 1", "stop: I > 100 - time", "compartment:gillespie", "A505", MORE),
        ("rate: 1", "", "compartment:tau", "A507", 5),
    ],
)
def test_strict_refuses_an_approximation(model, way, more, method, code, line):
    (error,) = errors(model(way, more), method, strict=True)
    assert (error.code, error.at.line, error.severity) == (code, line, "error")


@pytest.mark.parametrize(
    ("way", "more", "method", "options", "code"),
    [
        ("after: d", "parameters: {d: 1}", "compartment", {"parameters": {"d": -1}}, "E605"),
        ("after: d", "parameters: {d: 1}", "ode", {"parameters": {"d": 0}}, "E605"),
        ("rate: d", "parameters: {d: poisson(m), m: 1}", "ode", {"parameters": {"m": -1}}, "E606"),
        ("rate: 1", "", "ibm", {"max_individuals": 99}, "E607"),
        ("after: 3", "", "ode", {"stages": 10**9}, "E612"),
        ("rate: 1", "", "ode", {"every": 1e-9}, "E620"),
    ],
)
def test_a_bad_value_is_refused_before_compiling(model, way, more, method, options, code):
    with pytest.raises(modelc.RunError) as caught:
        model(way, more).run(method, **options)
    assert caught.value.note.code == code
