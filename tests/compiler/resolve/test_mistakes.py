import random
import re
from pathlib import Path

import pytest

from modelc.compiler.resolve import resolve
from modelc.spec.diagnostics import SpecError
from modelc.spec.read import read_spec

ROOT = Path(__file__).parents[3]
OWN = "{own: 1 + (age == adult), k: 1}"


def test_mistakes_of_every_stage_come_at_once(mistakes):
    found = mistakes(
        transitions="[{from: S, to: J, rat: betta * I}, {from: I, to: R, rate: 0,5}]",
        paramters="\n  beta: 1\n  beta: 2\n  gamma: 1 +\n  twice: 2 * gamma",
        outputs="\n  x: twice + gama + !!python/name:os.system",
        stop="!!python/object/apply:os.system [ls]",
    )
    assert found == [
        ("E302", "J"),
        ("E201", "rat"),
        ("E302", "betta"),
        ("E108", "0,5"),
        ("E201", "paramters"),
        ("E104", "beta"),
        ("E301", "+"),
        ("E301", "!"),
        ("E105", "!!python/object/apply:os.system [ls]"),
    ]


def test_a_repeated_key_gives_both_lines(model):
    with pytest.raises(SpecError, match="on line 12 and on line 13"):
        model(parameters="\n  a: 1\n  a: 2")


def test_a_comma_that_cuts_an_expression_asks_for_quotes(model):
    with pytest.raises(SpecError, match=re.escape('quotes: "min(1, I, 3)"')) as caught:
        model(way="rate: min(1, I, 3), name: x")
    assert len(caught.value.diagnostics) == 1


@pytest.mark.parametrize(
    ("sections", "code", "marked"),
    [
        ({"modelc": "2"}, "E204", "2"),
        ({"paradigm": "odee"}, "E501", "odee"),
        ({"state_machines": "{}", "stop": "I == 0"}, "E202", "state_machines"),
        ({"time": "{step: 1}"}, "E202", "time"),
        ({"time": "{duration: 0}"}, "E311", "0"),
        ({"time": "{duration: k}", "parameters": OWN}, "E311", "k"),
        ({"time": "{duration: 1, unit: dya}"}, "E307", "dya"),
        ({"time": "{duration: 1}", "way": "rate: 2 * month"}, "E309", "month"),
        ({"parameters": "[a: 1]", "way": "rate: a"}, "E203", "parameters"),
        ({"parameters": "{a: }", "way": "rate: a"}, "E301", "a"),
        ({"parameters": "\n  beta: 0,5"}, "E108", "0,5"),
        ({"parameters": "{a: {value: 1, desc: one, two}}"}, "E106", "one, two"),
        ({"parameters": "{a: {value: 1, unit: 1/dayz}}"}, "E307", "1/dayz"),
        ({"parameters": "{a: {value: 1, by: age}}", "way": "rate: a"}, "E206", "a"),
        ({"parameters": "{a: {by: age, values: {chlid: 1, adult: 2}}}"}, "E302", "chlid"),
        ({"parameters": "{a: {by: age, values: {child: 1}}}"}, "E312", "child"),
        ({"parameters": "{a: {by: age, file: no.csv}}"}, "E101", "no.csv"),
        ({"parameters": "{a: poisson(I)}"}, "E308", "I"),
        ({"parameters": "{child: 1}"}, "E303", "child"),
        ({"states": "S, I, R"}, "E203", "S, I, R"),
        ({"states": "[S, I, S]"}, "E104", "S"),
        ({"way": "rate: 1, proba: 1"}, "E206", "proba"),
        ({"way": "speed: 1"}, "E201", "speed"),
        ({"way": "rate:1"}, "E103", "rate:1"),
        ({"way": "rate: -1"}, "E311", "-1"),
        ({"way": "proba: 1.5"}, "E311", "1.5"),
        ({"way": "rate: age"}, "E303", "age"),
        ({"way": "rate: age == I"}, "E302", "I"),
        ({"way": "rate: eval(1)"}, "E310", "eval"),
        ({"way": "rate: max(I)"}, "E308", "max(I)"),
        ({"way": "after: exponential(3)"}, "E310", "exponential(3)"),
        ({"way": "after: exponential(mean=0)"}, "E311", "0"),
        ({"way": "after: gamma(mean=3)"}, "E310", "gamma(mean=3)"),
        ({"way": "amount: own", "parameters": OWN}, "E308", "own"),
        ({"way": "rate: 1, on_cross: {become: {health: R}}"}, "E315", "health"),
        ({"transitions": "[{from: D, to: S, rate: 1}]"}, "E313", "D"),
        ({"transitions": "[{from: R, to: next, rate: 1}]"}, "E313", "R"),
        ({"transitions": "[{from: S, to: {I: 0.5, R: 0.4}, rate: 1}]"}, "E314", "I"),
        ({"productions": "[{to: S, rate: own}]", "parameters": OWN}, "E308", "own"),
        ({"initial": "{S: 9, Inf: 1}"}, "E302", "Inf"),
        ({"initial": "{S: 9, child: 1}"}, "E206", "child"),
        ({"initial": "{S: N}"}, "E308", "N"),
        ({"initial": "{D: 1}"}, "E313", "D"),
        ({"initial": "[{cuont: 1}]"}, "E201", "cuont"),
        ({"initial": "[{count: 1, helth: S}]"}, "E302", "helth"),
        ({"initial": "{S: k}", "parameters": OWN, "events": "{at: 1, set: {k: 2}}"}, "E308", "k"),
        ({"variables": "{a: b, b: 1}"}, "E304", "b"),
        ({"events": "{at: 1, set: {own: 2}}", "parameters": OWN}, "E315", "own"),
        ({"events": "{at: 1, set: {w: 2}}", "variables": "{w: 1}"}, "E315", "w"),
        ({"events": "{when: poisson(1), add: {count: 1}}"}, "E308", "poisson(1)"),
        ({"events": "{at: 1, move: {to: R, share: 1, count: 2}}"}, "E206", "count"),
        ({"events": "{at: 1, move: {from: S, to: X}}"}, "E302", "X"),
        ({"outputs": "{x: 2 * own}", "parameters": OWN}, "E308", "own"),
        ({"outputs": "{x: count(I > N)}"}, "E308", "N"),
        ({"outputs": "{x: {count: infection}}"}, "E302", "infection"),
        ({"outputs": "{I: 1}"}, "E303", "I"),
        ({"summaries": "{x: I}"}, "E308", "I"),
        ({"summaries": "{x: max(final(I))}"}, "E308", "final(I)"),
        ({"scenarios": "{s: {kk: 1}}", "parameters": OWN}, "E302", "kk"),
        ({"scenarios": "{s: {k: 2 * k}}", "parameters": OWN}, "E304", "k"),
    ],
    ids=str,
)
def test_one_mistake_gives_one_error(mistakes, sections, code, marked):
    assert mistakes(**sections) == [(code, marked)]


def test_an_action_cannot_change_its_own_condition_midway(mistakes):
    way = "rate: 1, on_cross: {when: a < 1, set: {a: 1, b: 2}}"
    assert mistakes(variables="{a: 0, b: 0}", way=way) == [("E315", "a < 1")]


def test_actions_cannot_set_one_another_off_for_ever(model):
    with pytest.raises(SpecError, match="health → age → health"):
        model(
            states="{S: {on_enter: {become: {age: b}}}, I: {}}",
            age="{states: {a: {}, b: {on_enter: {become: {health: I}}}}}",
        )
    with pytest.raises(SpecError, match="produces another"):
        model(states="{S: {on_enter: {produce: {to: S}}}, I: {}}")


@pytest.mark.parametrize(
    ("sections", "code"),
    [
        ({"states": "[S, I, N]", "way": "rate: I / N"}, "W102"),
        ({"transitions": "[{from: S, to: I, proba: 0.1}, {from: S, to: R, proba: 0.2}]"}, "W103"),
        ({"way": "rate: 1, when: adult"}, "W104"),
        ({"way": "rate: 1, when: w > 5", "variables": "{w: {first: 0, unit: year}}"}, "W105"),
    ],
)
def test_warnings(model, sections, code):
    assert [each.code for each in model(**sections).warnings] == [code]


JUNK = ["", "[]", "{}", "0", "-1", "x", "any", "next", "rest", "N", "age", "time", "[a]", "{a: b}"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("models/*.yaml")), ids=lambda path: path.stem)
def test_a_mutated_spec_gives_a_model_or_diagnostics(tmp_path, path):
    source, chance = path.read_text(encoding="utf-8"), random.Random(0)
    start = source.index("\ntime:")
    pieces = [*re.finditer(r"[\w.]+", source[start:]), *re.finditer(r"\{[^{}]*}", source[start:])]
    for _ in range(25):
        piece, new = chance.choice(pieces), chance.choice([*JUNK, chance.choice(pieces)[0]])
        text = source[: start + piece.start()] + new + source[start + piece.end() :]
        (tmp_path / "mutant.yaml").write_text(text, encoding="utf-8")
        try:
            outcome = resolve(read_spec(tmp_path / "mutant.yaml"))
        except SpecError as error:
            assert error.diagnostics
            assert all(each.at and each.hint for each in error.diagnostics)
        else:
            assert not re.search(r"=[?…][,)]", repr(outcome)), text
