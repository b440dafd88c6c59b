import hashlib

import pytest
import sympy as sp

from modelc.compiler.ir.symbols import (
    TIME,
    Draw,
    If,
    In,
    Lookup,
    Measured,
    Named,
    Other,
    Own,
    Series,
    SumOver,
    TimeInState,
)
from modelc.spec.diagnostics import SpecError

RISK = "risk: {by: age, values: {child: 1, rest: 2}}"
MATRIX = "m: {by: [age, age], values: [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}"


def rate(model):
    return model.machines[0].transitions[0].value


def test_a_cycle_is_shown(model):
    with pytest.raises(SpecError, match="a → b → c → a") as caught:
        model(parameters="{a: b, b: c, c: a + 1, d: a}")
    assert len(caught.value.diagnostics) == 1


def test_derived_parameters_follow_an_override(model, evaluate):
    parameters = "{size: 100, half: size / 2, beta: 1, gamma: 3}"
    found = model({"size": "200", "beta": "2*gamma"}, parameters=parameters)
    assert found.parameters["half"].value == Named("size") / 2
    assert (evaluate(found, "half"), evaluate(found, "beta")) == (100, 6)


def test_a_faulty_override_is_quoted(model, mistakes):
    with pytest.raises(SpecError, match="did you mean `beta`"):
        model({"betta": "0.4"}, parameters="{beta: 1}")
    overrides = {"beta": "2*gama", "risk.kid": "1", "risk.child": "0,5"}
    found = mistakes(overrides=overrides, parameters=f"{{beta: 1, {RISK}}}")
    assert found == [("E302", "gama"), ("E302", "risk.kid"), ("E108", "0,5")]


def test_entries_by_state(model, evaluate):
    found = model({"risk.senior": "5"}, parameters=f"{{{RISK}, x: risk.senior}}", way="rate: risk")
    assert found.parameters["risk"].entries == (1, 2, 5)
    assert rate(found) == Lookup(Named("risk"), Own("age"))
    assert evaluate(found, "x") == 5


def test_entries_that_change_become_tests(model, evaluate):
    found = model(parameters="{x: {by: age, values: {child: time, adult: 2, senior: 3}}}")
    assert [evaluate(found, "x", 7, age=index) for index in range(3)] == [7, 2, 3]


def test_a_sum_over_groups_reads_each_in_turn(model):
    found = model(
        parameters=f"{{{RISK}, {MATRIX}, share: I / N, term: m * risk * share}}",
        way='rate: "risk * sum_over(age, term * (age != child))"',
    )
    own, other, risk = Own("age"), Other("age"), Named("risk")
    share = Lookup(Measured("I by age"), other) / Lookup(Measured("N by age"), other)
    term = Lookup(Named("m"), own, other) * Lookup(risk, other) * share * In(other, 1, 2)
    assert rate(found) == Lookup(risk, own) * SumOver(term, other)
    assert found.parameters["m"].entries == tuple(range(1, 10))
    assert found.measures["I by age"].by == "age"
    assert "term" not in found.parameters


def test_a_sum_skips_removed_groups(model):
    value, other = rate(model(way='rate: "sum_over(health, 1)"')), Other("health")
    assert value == SumOver(If(In(other, 0, 1, 2), 1, 0), other)


def test_counts_within_the_own_group(model):
    assert rate(model(way='rate: "within(age, I)"')) == Lookup(Measured("I by age"), Own("age"))


def test_a_matrix_needs_a_sum(mistakes):
    assert mistakes(parameters=f"{{{MATRIX}}}", way="rate: m * I") == [("E310", "m")]


def test_time_in_state_is_that_of_the_machine_that_uses_it(model):
    found = model(
        parameters="{wear: time_in_state / 9, twice: 2 * wear}",
        way="rate: twice",
        age="{states: [a, b], transitions: [{from: a, to: b, rate: wear + health.time_in_state}]}",
    )
    assert rate(found) == TimeInState("health") * 2 / 9
    assert found.machines[1].transitions[0].value == TimeInState("age") / 9 + TimeInState("health")


def test_a_draw_in_a_parameter_is_made_once(model):
    found = model(
        parameters="{a: poisson(3), b: poisson(3) * I}", way='rate: "b + sum_over(age, b)"'
    )
    hidden = [each for each in found.parameters.values() if each.hidden]
    assert [type(each.value) for each in (found.parameters["a"], *hidden)] == [Draw, Draw]
    assert found.parameters["b"].value == Named(hidden[0].name) * Measured("I")
    assert not rate(found).has(Draw)


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        ("by: hour, values: {8: 1, 17: 2}", {0: 2, "8/24": 1, "169/240": 1, "41/24": 2}),
        ("by: hour, values: {0: 1, 8:30: 2}", {"84/240": 1, "85/240": 2}),
        ("by: weekday, values: {monday: 1, saturday: 2}", {4: 1, 5: 2, 6: 2, 7: 1}),
        ("by: season, values: {summer: 1, autumn: 2}", {0: 2, 160: 1, 250: 2}),
        ("by: time, values: {1 week: 2, 3: 1, 2024-02-01: 5}", {0: 1, 7: 2, 30: 2, 31: 5}),
        ("by: time, values: {2: 0, 4: 8}, interpolate: linear", {0: 0, 3: 4, 9: 8}),
        ("by: [time, age], values: {0: [1, 2, 3], 5: [4, 5, 6]}", {4: 2, 5: 5}),
    ],
)
def test_a_value_holds_from_its_key_on(model, evaluate, schedule, expected):
    found = model(parameters=f"{{x: {{{schedule}}}}}")
    assert {time: evaluate(found, "x", time, age=1) for time in expected} == expected


@pytest.mark.parametrize(
    ("keys", "table", "expected"),
    [
        ("by: age", "Age;risk\nsenior;3\nchild;1,5\nadult;2\n", [1.5, 2, 3]),
        ("by: health, column: b", "health,a,b\nS,0,1\nI,0,2\nR,0,3\n", [1, 2, 3, 0]),
        (
            "by: [age, age]",
            ",ADULT,CHILD,SENIOR\nchild,2,1,3\nadult,5,4,6\nsenior,8,7,9\n",
            [[1, 2, 3], [4, 5, 6], [7, 8, 9]],
        ),
        ("by: time", "date,x,y\n2024-01-08,2,0\n2024-01-01,1,0\n", [1, 2]),
        ("by: [time, age]", "day,child,adult,senior\n0,1,2,3\n7,4,5,6\n", [[1, 2, 3], [4, 5, 6]]),
        ("by: [age, time]", "age,time,v\nchild,0,1\nadult,0,2\nsenior,0,3\n", [[1, 2, 3]]),
    ],
)
def test_tables_of_each_shape(model, tmp_path, keys, table, expected):
    (tmp_path / "t.csv").write_bytes(table.encode())
    found = model(parameters=f"{{x: {{{keys}, file: t.csv}}}}")
    assert found.tables[found.parameters["x"].table].tolist() == expected
    assert found.files == {str(tmp_path / "t.csv"): hashlib.sha256(table.encode()).hexdigest()}


def test_a_series_is_read_at_the_time(model, tmp_path):
    (tmp_path / "t.csv").write_text("date,x\n2024-01-08,2\n2023-12-31,1\n")
    parameters = "{x: {by: time, file: t.csv, interpolate: linear, unit: 1/week}}"
    found = model(parameters=parameters, way="rate: x")
    assert rate(found) == Series(Named("x"), TIME) / 7
    assert found.tables[found.parameters["x"].times].tolist() == [-1, 7]
    assert found.parameters["x"].linear
    assert model({"x": "3"}, parameters=parameters).parameters["x"].value == 3


def test_an_entry_of_a_table_can_be_overridden(model, tmp_path):
    (tmp_path / "t.csv").write_text("age,x\nchild,0.1\nadult,2\nsenior,3\n")
    found = model({"x.adult": "9"}, parameters="{x: {by: age, file: t.csv}}")
    assert found.parameters["x"].entries == (sp.Rational(1, 10), 9, 3)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("age,x\nchild,1\nadlut,2\nsenior,3\n", ("E404", "adlut")),
        ("age,x\nchild,1\nadult,2\n", ("E405", "child")),
        ("age,x\nchild,1\nadult,2\nsenior,3\nadult,4\n", ("E405", "4")),
        ("age,a,b\nchild,1,2\n", ("E402", "file")),
    ],
)
def test_a_faulty_table_is_refused_at_its_cell(mistakes, tmp_path, table, expected):
    (tmp_path / "t.csv").write_text(table)
    assert mistakes(parameters="{x: {by: age, file: t.csv}}", way="rate: x") == [expected]


def test_a_scenario_is_numbers_where_no_rebuild_is_needed(model):
    found = model(
        parameters=f"{{a: 1, b: 2, force: a * I, {RISK}}}",
        scenarios="{s: {a: 1/4, b: 2*a, force: 0.1, risk.child: 3}}",
    )
    assert found.scenarios == {"s": {"a": 0.25, "b": "2 * a", "force": "0.1", "risk.child": 3.0}}
