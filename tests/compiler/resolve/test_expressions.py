import math

import pytest
import sympy as sp

from modelc.compiler.ir import symbols
from modelc.compiler.ir.functions import GammaFunction
from modelc.compiler.ir.symbols import Carried, If, In, Less, Measured, Named, Own


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1e-3", "1/1000"),
        ("1/7", "1/7"),
        ("010", 10),
        ("10_000", 10000),
        ("-7 % 3", 2),
        ("2 * (7 % 4)", 6),
        ("1 / 2", "1/2"),
        ("-2^2", -4),
        ("2**-1", "1/2"),
        ("2^3^2", 512),
        ("1 < 2 < 2", 0),
        ("(1 < 2) + (not 0) + (2 and 3)", 3),
        ("1/0 if 1 > 2 else 5", 5),
        ("round(2.5) + ceil(0.1) + floor(-0.1) + abs(-1)", 4),
        ("min(3, 1, 2) + max(1, 2)", 3),
        ("sqrt(16) + log10(1000) + log(8, 2) + sin(pi)", 10),
        ("2 weeks + 12 hours", "29/2"),
        ("1 year", "1461/4"),
        ("0.7 per week + 0.7 / week", "1/5"),
        ("2024-03-01", 60),
    ],
)
def test_numbers_are_exact(model, text, number):
    assert model(parameters=f"\n  x: {text}").parameters["x"].value == sp.Rational(number)


@pytest.mark.parametrize(
    "text",
    ["9^9^9", "1/0", "1 % 0", "0^-1", "log(-1)", "log(0)", "sqrt(-1)", "(-8)^(1/3)", "exp(1000)"],
)
def test_what_is_no_real_number_is_refused(mistakes, text):
    assert mistakes(parameters=f"\n  x: 1 + {text}") == [("E305", text)]


def test_a_branch_that_may_not_be_taken_may_be_undefined(model, evaluate):
    found = model(parameters="{a: 0, x: 1/0 if a > 0 else 2, y: 1 / I if I > 0 else 0}")
    assert evaluate(found, "x") == 2
    assert found.parameters["y"].value == If(Less(0, Measured("I")), 1 / Measured("I"), 0)


@pytest.mark.parametrize(
    "text", ["exp(1)", "exp(a) * exp(1 - a)", "tan(a + pi/2)", "1.0000001^1e9"]
)
def test_sympy_adds_nothing_to_the_vocabulary(model, text):
    value = model(parameters=f"\n  a: 1\n  x: {text}").parameters["x"].value
    smooth = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan, sp.tanh)
    allowed = (sp.Rational, sp.Add, sp.Mul, sp.Pow, Named, *smooth)
    assert all(isinstance(part, allowed) for part in sp.preorder_traversal(value))


def test_names_are_the_modellers_own(model, evaluate):
    names = [
        "E",
        "beta",
        "gamma",
        "lambda",
        "in",
        "np",
        "range",
        "β",
        "état",
        "k",
        "k1",
        "k10",
        "pi",
    ]
    lines = [f"\n  {name}: {2**index}" for index, name in enumerate(names)]
    for order in (lines, lines[::-1]):
        found = model(parameters=f"\n  x: {' + '.join(names)}" + "".join(order))
        assert evaluate(found, "x") == 2 ** len(names) - 1
        assert list(found.parameters)[-1] == "x"


def test_states_are_kept_as_typed(model):
    found = model(
        age="{states: [NO, ON, Y, off, 01, 2A, '1:10']}", way="rate: (age == 01) + (age == '2A')"
    )
    assert [s.name for s in found.machines[1].states] == [
        "NO",
        "ON",
        "Y",
        "off",
        "01",
        "2A",
        "1:10",
    ]
    assert found.machines[0].transitions[0].value == In(Own("age"), 4) + In(Own("age"), 5)


@pytest.mark.parametrize(
    ("test", "states"),
    [
        ("age == adult", [1]),
        ("age != adult", [0, 2]),
        ("adult <= age", [1, 2]),
        ("age < adult", [0]),
    ],
)
def test_a_machine_compares_with_its_states(model, test, states):
    (transition,) = model(way=f"rate: 1, when: {test}").machines[0].transitions
    assert transition.when == In(Own("age"), *states)


def test_counts_leave_out_the_removed_unless_they_are_named(model):
    found = model(outputs="{a: count(not I), b: count(D and child), c: count(health != I)}")
    a, b, c = (column.value for column in found.columns[-3:])
    assert a == c
    assert found.measures[a.name].condition == In(Own("health"), 0, 2)
    assert found.measures[b.name].condition.args == (In(Own("health"), 3), In(Own("age"), 0))


def test_equal_counts_are_shared(model):
    found = model(outputs="{a: count(I) - I, b: count() - N, c: count(S or I or R) - all.N}")
    assert [column.value for column in found.columns[-3:]] == [0, 0, 0]


def test_a_shared_state_takes_its_machines_name(model, mistakes):
    found = model(age="{states: [R, old]}", outputs="{x: age.R}")
    assert [column.name for column in found.columns][2:5] == ["health.R", "D", "age.R"]
    assert mistakes(age="{states: [R, old]}", outputs="{x: 2 * R}") == [("E303", "R")]


def test_statistics(model):
    found = model(variables="{w: 1}", outputs="\n  a: quantile(w, 0.9, I)\n  b: highest(2 * w)")
    a, b = (found.measures[column.value.name] for column in found.columns[-2:])
    assert (a.kind, a.value, a.share) == ("quantile", Carried("w"), 0.9)
    assert (a.condition, b.condition) == (In(Own("health"), 1), In(Own("health"), 0, 1, 2))
    assert (b.kind, b.value) == ("max", 2 * Carried("w"))


@pytest.mark.parametrize(
    ("text", "time", "number"),
    [
        ("hour", "59/24", 11),
        ("hour", "0.33333333333333", 8),
        ("day", "59/24", 2),
        ("weekday == monday", 7, 1),
        ("weekday", 6, 7),
        ("date == 2024-03-01", "60.5", 1),
        ("month == february and day_of_month == 29", 59, 1),
        ("season == winter", 59, 1),
        ("season == spring", 60, 1),
        ("year * 1000 + day_of_year", 366, 2025001),
    ],
)
def test_the_clock(model, evaluate, text, time, number):
    assert evaluate(model(parameters=f"{{x: {text}}}"), "x", time) == number


def test_the_clock_follows_the_unit_and_the_start(model, evaluate):
    found = model(
        time="{unit: week, duration: 9, start: 2024-01-01 18:00}",
        parameters="{h: hour, w: weekday, d: date == 2024-01-02}",
    )
    assert [evaluate(found, name, "1/14") for name in "hwd"] == [6, 2, 1]


@pytest.mark.parametrize(
    ("parameter", "way", "number"),
    [
        ("{value: 0.7, unit: 1/week}", "rate: x", "1/10"),
        ("{value: 0.7, unit: per week}", "rate: x", "1/10"),
        ("{value: 2, unit: weeks}", "rate: 1 / x", "1/14"),
        ("{value: 2 / day, unit: week^-1}", "rate: x", 2),
        ("{value: 7, unit: births/person/week}", "rate: x", 1),
        ("{value: 5, unit: '%'}", "proba: x", "1/20"),
    ],
)
def test_units_are_converted(model, evaluate, parameter, way, number):
    found = model(parameters=f"{{x: {parameter}}}", way=way)
    assert evaluate(found, found.machines[0].transitions[0].value) == sp.Rational(number)


def test_the_first_physical_unit_is_the_models(model, evaluate):
    found = model(
        parameters="{a: {value: 2, unit: g}, b: {value: 7, unit: kg/week}, x: a + b * 1 day}"
    )
    assert evaluate(found, "x") == 1002


@pytest.mark.parametrize(
    ("way", "marked"),
    [
        ("rate: period", "period"),
        ("rate: 2 * period * I / N", "2 * period * I / N"),
        ("rate: 1 + exp(speed + period)", "speed + period"),
        ("after: speed", "speed"),
        ("after: exponential(mean=speed)", "exponential(mean=speed)"),
        ("proba: speed", "speed"),
        ("rate: 2 weeks", "2 weeks"),
    ],
)
def test_a_mismatch_of_dimensions_is_an_error(mistakes, way, marked):
    parameters = "{period: {value: 3, unit: day}, speed: {value: 1, unit: 1/day}}"
    assert mistakes(parameters=parameters, way=way) == [("E306", marked)]


@pytest.mark.parametrize(
    ("law", "mean"),
    [
        ("gamma(mean=6, shape=3)", lambda shape, scale: shape * scale),
        ("gamma(mean=6, sd=2)", lambda shape, scale: shape * scale),
        ("gamma(rate=0.5, shape=3)", lambda shape, scale: shape * scale),
        ("lognormal(mean=6, sd=2)", lambda mu, sigma: math.exp(mu + sigma**2 / 2)),
        ("lognormal(median=6, sigma=2)", lambda mu, sigma: math.exp(mu)),
        ("uniform(5, 1 week)", lambda low, high: (low + high) / 2),
        ("weibull(mean=6, shape=2)", lambda shape, scale: scale * math.gamma(1 + 1 / shape)),
    ],
)
def test_a_law_has_the_centre_that_it_was_given(model, law, mean):
    found = model(way=f'after: "{law}"').machines[0].transitions[0].value
    arguments = (float(a.replace(GammaFunction, sp.gamma)) for a in found.arguments)
    assert mean(*arguments) == pytest.approx(6)


def test_two_draws_are_never_one(model):
    value = model(way="rate: poisson(1) - poisson(1) + 9").machines[0].transitions[0].value
    assert len(value.atoms(symbols.Draw)) == 2
