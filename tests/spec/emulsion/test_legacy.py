"""The dialect of EMULSION 1.0 and 1.1. Its public models are held to twins in our language."""

import functools
from pathlib import Path

import numpy as np
import pytest
from sampling import apart

import modelc
from modelc.spec.diagnostics import SpecError

TWINS = Path(__file__).with_name("own") / "twins"
LOCKDOWN = {"size": 1000, "usual": 0.2, "locked": 0.02, "gamma": "1/15"}
# Each file's twin and its parameters, and a rate of the file that is 3% too high.
MODELS = {
    "model1": ("sir", {}, {"beta": 0.103}),
    "model1-short": ("sir", {}, {"gamma": 1.03 / 30}),
    "hybrid_SIR_lockdown": ("sir", LOCKDOWN, {"transmission_I_default": 0.206}),
    "model2-short": ("ages", {}, {"m": 1.03 / 50}),
    "model2b-short": ("ages", {"swing": 1}, {"beta0": 0.103}),
    "model3-short": ("mixing", {}, {"beta_W": 0.103}),
    "model3b-short": ("shedding", {}, {"m": 1.03 / 50}),
    "model4-short": ("vectors", {}, {"a": 0.103}),
    "compart_SIR_metapop": ("herds", {}, {"transmission_I": 0.515}),
    "hybrid_SIR_metapop": ("herds", {}, {"recovery": 0.103}),
    "quickstart": ("abortions", {}, {"mortality_healthy": 0.00206}),
}
WITH_VARIABLES = ("model3b-short", "quickstart")
RUNS = 4000

pytestmark = pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
models = pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.xdist_group(m[0])) for n, m in MODELS.items()]
)


@functools.cache
def twin(name):
    file, parameters, _ = MODELS[name]
    return modelc.load(TWINS / f"{file}.yaml").run(runs=RUNS, seed=2, parameters=parameters)


def disagreements(sample, name, parameters=None):
    model = modelc.load(sample / "older" / f"{name}.yaml")
    result, expected = model.run(runs=RUNS, seed=1, parameters=parameters), twin(name)
    last = len(result.time) - 1
    assert np.array_equal(result.time, expected.time[: last + 1])
    # The column of the dead accumulates in our language alone.
    columns = [each for each in result.columns if each not in ("D", "D_so_far")]
    pairs = [(each, each) for each in columns] + [("D_so_far", "D")] * ("D" in result.columns)
    rows = []
    for column, same in pairs:
        for step in {0, 1, 2, 5, *np.linspace(0, last, 12, dtype=int)}:
            ours, others = (x[:, step].reshape(RUNS, -1) for x in (result[column], expected[same]))
            for place in {0, ours.shape[1] - 1}:
                other = others[:, place]
                label = (int(step), column, place)
                rows.append((label, ours[:, place], other.mean(), other.std(ddof=1), RUNS))
    return apart(rows)


def test_each_file_is_covered(sample):
    assert {path.stem for path in (sample / "older").glob("*.yaml")} == {*MODELS, "model5-short"}


@models
@pytest.mark.thorough
def test_agrees_with_the_same_model_in_our_language(sample, name):
    assert disagreements(sample, name) == []


@models
@pytest.mark.thorough
def test_the_comparison_notices_a_rate_that_is_3_percent_off(sample, name):
    assert disagreements(sample, name, MODELS[name][2])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.thorough
def test_generates_under_each_method_that_can_express_it(sample, name, tmp_path):
    model = modelc.load(sample / "older" / f"{name}.yaml")
    verdicts = model.check().methods
    able = [method for method, verdict in verdicts.items() if verdict.status != "refused"]
    assert {"hybrid", "ibm:step"} <= {*able}
    if name not in WITH_VARIABLES:
        assert {"ode:tsit5", "compartment:binomial", "compartment:gillespie"} <= {*able}
    for method in able:
        path = model.build(method, tmp_path / f"{method.replace(':', '_')}.py")
        compile(path.read_text("utf-8"), path, "exec")


def test_add_ons_are_refused_by_name(sample):
    with pytest.raises(SpecError) as caught:
        modelc.load(sample / "older" / "model5-short.yaml")
    assert {each.code for each in caught.value.diagnostics} == {"E802"}
    said = " ".join(each.message for each in caught.value.diagnostics)
    for name in ("model5.py", "host_trade", "integrate_purchased_hosts", "select_sold_hosts"):
        assert f"`{name}`" in said


HERD = """\
model_name: herd
time_info: {time_unit: days, delta_t: 1, total_duration: 2}
levels:
  herd: {aggregation_type: compartment}
grouping:
  herd:
    ageing: {machine_name: age, key_variables: [age]}
    infection: {machine_name: health, key_variables: [health]}
    census: {key_variables: [health, age]}
processes:
  herd: [infection, census, ageing]
state_machines:
  age:
    states: [{J: {}}, {A: {}}]
  health:
    states: [{S: {}}, {I: {}}, {R: {}}, {D: {autoremove: yes}}]
    transitions:
      - {from: S, to: I, rate: contact}
parameters:
  contact: {value: 0.1}
  size: {value: 100}
  cases: {value: 10.5}
initial_conditions:
  herd:
    - population:
        - total: size
        - {vars: [I], amount: cases}
"""


@pytest.fixture
def herd(tmp_path):
    def load(*changes):
        text = HERD
        for old, new in changes:
            assert text.count(old) == 1
            text = text.replace(old, new)
        (tmp_path / "herd.yaml").write_text(text, "utf-8")
        return modelc.load(tmp_path / "herd.yaml")

    return load


def first(model, **parameters):
    result = model.run("compartment:mean", parameters=parameters)
    return [result[state][0, 0] for state in ("S", "I", "R", "J")]


@pytest.mark.xdist_group("older-herd")
def test_the_rest_of_the_total_goes_where_emulsion_1_1_puts_it(herd):
    assert first(herd()) == pytest.approx([45, 10, 45, 50])
    assert first(herd(), size=4) == pytest.approx([0, 10, 0, 5])
    assert first(herd(("{R: {}}", "{R: {default: yes}}"))) == pytest.approx([0, 10, 90, 50])
    with_s = ("- total: size", "- total: size\n        - {vars: [S], amount: 30}")
    assert first(herd(with_s)) == pytest.approx([30, 10, 60, 50])


def test_machines_act_in_the_order_of_their_groupings(herd):
    def order(model):
        columns = model.run("compartment:mean").columns
        return columns.index("S") < columns.index("J")

    assert order(herd())
    assert not order(herd(("[infection, census, ageing]", "[ageing, infection]")))


@pytest.mark.xdist_group("older-herd")
def test_the_last_of_a_repeated_key_is_used_with_a_warning(herd):
    model = herd(("  cases: {value: 10.5}", "  cases: {value: 10.5}\n  cases: {value: 20}"))
    assert [(each.code, each.at.line) for each in model.warnings] == [("W810", 23)]
    assert first(model)[1] == 20


def test_a_total_with_no_state_left_gets_a_warning(herd):
    amounts = "".join(f"\n        - {{vars: [{state}], amount: 1}}" for state in "SR")
    model = herd(("- total: size", "- total: size" + amounts))
    assert ("W811", 26) in [(each.code, each.at.line) for each in model.warnings]


@pytest.mark.parametrize(
    ("old", "new", "code", "marked"),
    [
        ("machine_name: age,", "machine_name: agee,", "E302", "agee"),
        ("[age]}", "[age], manager: Mine}", "E801", "manager"),
        (", key_variables: [age]}", "}", "E202", "ageing"),
        ("census, ageing]", "census, ageing, cull]", "E802", "cull"),
        ("vars: [I]", "vars: [Ill]", "E302", "Ill"),
        ("vars: [I]", "vars: [I, R]", "E801", "R"),
        ("vars: [I]", "vars: I", "E203", "I"),
        ("amount: cases}", "amount: cases, share: 1}", "E801", "share"),
        ("amount: cases}", "amount: cases}\n      weight: 1", "E801", "weight"),
        ("amount: cases}", "amount: cases}\n        - {total: 5}", "E801", "total"),
        ("amount: cases}", "amount: 1}\n        - {vars: [J], amount: 1}", "E801", "{vars: [J]"),
        ("total: size", "total: 2 * sizes", "E302", "sizes"),
        ("amount: cases}", "amount: 1 + casess}", "E302", "casess"),
        ("value: 10.5", "value: random_poisson(10)", "E801", "cases}"),
    ],
)
def test_a_mistake_is_shown_where_it_was_written(herd, old, new, code, marked):
    with pytest.raises(SpecError) as caught:
        herd((old, new))
    lines = HERD.replace(old, new).split("\n")
    found = [(d.code, lines[d.at.line - 1][d.at.column - 1 :]) for d in caught.value.diagnostics]
    assert any(each == code and text.startswith(marked) for each, text in found), found
