import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from modelc.compiler.ir.model import Become, Branch, Law, Move, Produce, SetParameter, SetVariable
from modelc.compiler.ir.symbols import (
    And,
    Carried,
    Crossed,
    In,
    Measured,
    Named,
    Own,
    Total,
    Tracked,
)
from modelc.compiler.resolve import resolve
from modelc.spec.language import schema
from modelc.spec.language.fields import Section
from modelc.spec.read import read_spec

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs/language.md").read_text(encoding="utf-8")
HEALTH, AGE = Own("health"), Own("age")


@pytest.mark.parametrize("path", sorted(ROOT.glob("models/*.yaml")), ids=lambda path: path.stem)
def test_the_library_resolves_without_warnings(path):
    found = resolve(read_spec(path))
    assert (found.name, found.warnings) == (path.stem, ())


@pytest.mark.parametrize("example", re.findall(r"(?s)```yaml\n(modelc: 1.*?)```", MANUAL), ids=len)
def test_the_manuals_examples_resolve_without_warnings(tmp_path, example):
    (tmp_path / "example.yaml").write_text(example, encoding="utf-8")
    assert resolve(read_spec(tmp_path / "example.yaml")).warnings == ()


def test_the_manual_names_every_key():
    sections = [each for each in Section.__subclasses__() if each.__module__ == schema.__name__]
    keys = {key for section in sections for key in section._keys()}
    assert keys <= set(re.findall(r"\w+", "".join(re.findall(r"`[^`\n]+`", MANUAL))))


def test_the_vaccination_models_matrix_is_as_its_source_says():
    found = resolve(read_spec(ROOT / "models/seir_vaccination.yaml"))
    matrix = np.array(found.parameters["contacts"].entries, float).reshape(3, 3)
    pairs = np.array([[0.2], [0.6], [0.2]]) * matrix
    assert pairs == pytest.approx(pairs.T)
    assert f"{max(np.linalg.eigvals(matrix)):.2f}" in found.source


def test_spans_are_in_the_models_unit(model):
    time = model(time="{unit: weeks, step: 1 day, every: 2, duration: 1 year}").time
    assert (time.unit, time.step, time.every) == ("week", Fraction(1, 7), 2)
    assert time.duration == Fraction(1461, 28)


def test_text_is_kept_as_text(model):
    assert model(name='"a\\"\\nimport os"').name == 'a"\nimport os'


def test_any_is_every_living_state_but_the_target(model):
    found = model(transitions="[{from: any, to: R, rate: 1}, {from: any, to: D, rate: 1}]")
    assert [each.sources for each in found.machines[0].transitions] == [(0, 1), (0, 1, 2)]


def test_next_gives_a_transition_for_each_source(model):
    found = model(transitions="[{from: any, to: {next: 0.9, D: rest}, rate: 1, name: on}]")
    first, second = found.machines[0].transitions
    assert (first.sources, second.sources, second.name, second.at) == ((0,), (1,), "on", first.at)
    assert second.to == (Branch(2, sp.Rational(9, 10)), Branch(3, sp.Rational(1, 10)))


def test_a_state_hides_a_keyword(model):
    found = model(states="[S, I, any, next]", transitions="[{from: any, to: next, rate: 1}]")
    (transition,) = found.machines[0].transitions
    assert (transition.sources, transition.to) == ((2,), (Branch(3),))


@pytest.mark.parametrize(
    ("way", "kind", "value"),
    [
        ("after: 2 weeks", "after", Law("fixed", (14,))),
        ("after: exponential(mean=4)", "rate", sp.Rational(1, 4)),
        ("after: exponential(rate=4), when: I > 0", "after", Law("exponential", (sp.S.One / 4,))),
        ("amount: 3", "amount", 3),
        ("proba: 1", "proba", 1),
    ],
)
def test_ways_of_leaving(model, way, kind, value):
    (transition,) = model(way=way).machines[0].transitions
    assert (transition.kind, transition.value, transition.text) == (kind, value, way.split(",")[0])


def test_a_newcomer_starts_in_the_first_states_unless_told(model):
    found = model(
        variables="{w: 1}",
        productions="[{to: I, rate: 2}, {from: R, rate: 1, count: 2, with: {age: adult, w: w/2}}]",
    )
    plain, born = found.machines[0].productions
    assert (plain.sources, plain.newcomer.states) == ((), ((Branch(1),), (Branch(0),)))
    assert (born.count, born.newcomer.states) == (2, ((Branch(0),), (Branch(1),)))
    assert born.newcomer.variables == (("w", Carried("w") / 2),)


def test_initial_groups(model):
    found = model(
        variables="{w: {first: 1, unit: week}}",
        initial="[{count: poisson(5), age: {adult: 0.25, senior: rest}, w: 14 days, random: true}]",
    )
    (group,) = found.initial
    assert found.parameters[group.count.name].hidden
    assert (group.random, group.newcomer.variables) == (True, (("w", 2),))
    assert group.newcomer.states[1][1] == Branch(2, sp.Rational(3, 4))


def test_actions_keep_their_order(model):
    actions = "{produce: {to: S}, set: {w: 2, k: k + 1}, become: {age: next}, when: health == I}"
    found = model(parameters="{k: 0}", variables="{w: 1}", way=f"rate: 1, on_cross: {actions}")
    steps = found.machines[0].transitions[0].on_cross
    assert [type(step) for step in steps] == [Produce, SetVariable, SetParameter, Become]
    assert steps[3].when == And(In(AGE, 0, 1), In(HEALTH, 1))
    assert {b.state: b.share.subs(AGE, 0) for b in steps[3].to} == {1: 1, 2: 0}


def test_events(model):
    first, second = model(
        parameters="{k: 1}",
        events="""
  - {at: [2024-01-03, 1 week], remove: {from: child, count: 2}, set: {k: 0}, add: {count: 3}}
  - {every: 2, until: 8, move: {to: R, share: 0.5, when: age == adult}}""",
    ).events
    assert (first.times, second.times, second.every, second.until) == ((2, 7), (2,), 2, 8)
    assert [type(effect) for effect in first.effects] == [Move, SetParameter, Produce]
    assert (first.effects[0].machine, first.effects[0].when) == (None, In(AGE, 0))
    assert second.effects[0].when == And(In(HEALTH, 0, 1), In(AGE, 1))


def test_outputs_and_summaries(model):
    found = model(
        parameters="{size: 10}",
        way="rate: 1, name: t",
        outputs="{a: {count: t}, b: {total: t}, c: total(t) / 2, p: I / N}",
        summaries="{x: total(t) / size, y: max(p), z: y - max(I / N)}",
    )
    assert [c.value for c in found.columns[-4:-1]] == [Crossed("t"), Total("t"), Total("t") / 2]
    assert [(t.kind, t.value) for t in found.trackers] == [
        ("final", Total("t")),
        ("max", Measured("I") / Measured("N")),
    ]
    assert [s.value for s in found.summaries[::2]] == [Tracked("total(t)") / Named("size"), 0]
