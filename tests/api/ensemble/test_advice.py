"""Notes on a step's bias and on slow runs are true, and following a hint gives what was meant."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

import modelc
from modelc.analysis.equations import step_bias
from modelc.models import library
from modelc.runtimes.engine import pace

SHARED = Path(__file__).parents[4] / "shared/specs"
FLU = """\
modelc: 1
time: {duration: 30, every: 1}
parameters: {beta: 1.69, gamma: 0.48, back: 0, size: 763, mixing: 1}
state_machines:
  health:
    states: [S, I, R]
    transitions:
      - {from: S, to: I, rate: beta * mixing * I / 763}
      - {from: I, to: R, rate: gamma}
      - {from: R, to: I, rate: back}
initial: {S: size - 1, I: 1}
"""
AGES = """\
  age:
    states: [young, old]
    transitions: [{from: young, to: old, rate: 0.3}]
    productions: [{from: old, to: young, rate: 0.02}]
"""
SLOW = {"beta": 0.3, "gamma": 0.1}


@pytest.fixture
def flu(folder):
    def load(*changes, more=""):
        text = FLU + more
        for old, new in changes:
            text = text.replace(old, new)
        (folder / "flu.yaml").write_text(text)
        return modelc.load("flu.yaml")

    return load


def bias(model, paradigm="compartment", **options):
    (verdict,) = model.check(paradigm, **options).methods.values()
    return next((each for each in verdict.diagnostics if each.code == "N506"), None)


def peak(model, paradigm, **options):
    result = model.run(paradigm, ignore="N506", **options)
    return result["I"].max(), result.time[result["I"].argmax()]


@pytest.mark.parametrize(
    "changes",
    [(), (("initial", AGES + "initial"), ("mixing * I", "(1 if age == old else 1.5) * I"))],
)
def test_the_size_of_the_bias_is_that_of_the_runs_and_the_step_would_do(flu, changes):
    model = flu(*changes)
    note = bias(model)
    said = [float(each) for each in re.findall(r"(?:is|gives|day) (\d+)", note.message)]
    assert said == pytest.approx([*peak(model, "compartment:mean"), *peak(model, "ode")], abs=0.6)
    step = float(re.search(r"a step of ([\d.]+)", note.hint)[1])
    fine = [peak(model, each, step=step, every=step) for each in ("compartment:mean", "ode")]
    assert fine[0] == pytest.approx(fine[1], rel=0.06)
    assert bias(model, step=step) is None


@pytest.mark.parametrize(
    ("options", "noted"),
    [
        ({"paradigm": "ibm"}, True),
        ({"paradigm": "compartment:gillespie"}, False),
        ({"ignore": "N506"}, False),
        ({"parameters": SLOW}, False),
        ({"parameters": SLOW, "step": 7, "duration": 140}, True),
        ({"parameters": {**SLOW, "mixing": 6}}, True),
        ({"parameters": {**SLOW, "size": 7630}}, True),
        ({"parameters": {**SLOW, "beta": "20 * gamma"}}, True),
        ({"parameters": {"beta": 0.5, "gamma": 0.4}, "duration": 200}, True),
        ({"parameters": {"beta": 0, "size": 1}}, False),
    ],
)
def test_the_note_follows_the_values(flu, options, noted):
    assert (bias(flu(), **options) is not None) == noted


def test_a_model_with_events_is_told_what_the_step_does_to_one_rate(flu):
    model = flu(more="events: [{at: 3, set: {beta: 0.1}}]")
    assert "reach 1.69 per day, and steps slow such growth by 41%" in bias(model).message
    stay = bias(model, parameters={"beta": 0.3, "gamma": 1}).message
    assert "mean stay of 1.58 days, and not 1" in stay  # a geometric law with p = 1 - 1/e
    assert bias(flu(more="events: [{at: 3, set: {beta: 4}}]"), parameters=SLOW)


def test_the_peak_in_continuous_time_may_fall_between_two_steps(flu):
    assert "gives 269 at day 6" in bias(flu(), step=5).message


def test_small_rates_are_not_looked_at(flu, monkeypatch):
    monkeypatch.setattr(step_bias, "step_bias", lambda _: pytest.fail("it looked"))
    assert bias(flu(), parameters={**SLOW, "size": 1000}) is None


def test_run_and_python_give_it(flu, command):
    model = flu()
    with pytest.warns(modelc.ModelWarning, match="N506.*\nhint: a step of 0.1"):
        assert "N506" in [each.code for each in model.run("compartment:mean").notes]
    assert "N506" in command("run", "flu.yaml", "--paradigm", "compartment:mean").stderr


@pytest.fixture
def told(monkeypatch):
    """Ends the runs as soon as they are said to be slow, and gives what was said."""

    def say(text):
        raise InterruptedError(text)

    def told(call, *arguments, **options):
        with pytest.raises(InterruptedError) as caught:
            call(*arguments, **options)
        return str(caught.value)

    monkeypatch.setattr(pace, "WATCHED_SECONDS", 0.2)
    monkeypatch.setattr(pace, "say", say)
    return told


def test_a_run_that_would_never_end_says_why(flu, told):
    model, fast = flu(), {"gamma": 1e12, "back": 2e12}
    steps = "N601: at its present pace this will take about .* a run has 30,000,000,000,000 steps"
    assert re.search(steps, told(model.run, "compartment:mean", step=1e-12))
    for paradigm in ("compartment:gillespie", "ode"):
        said = told(model.run, paradigm, parameters=fast)
        assert "flu.yaml:10:" in said and "`rate: back` acts about 2e+12 times per day" in said
    said = told(
        model.sweep, "compartment:gillespie", 2, 1, {"gamma": 1e12}, vary={"back": [0, 3e12]}
    )
    assert "`rate: back` acts about 3e+12" in said
    module = runpy.run_path(model.build("compartment:gillespie"))
    assert "a run has only reached time" in told(module["run"], **fast)


def test_the_hints_give_what_was_meant(folder):
    (folder / "hints.yaml").write_text("""\
modelc: 1
time: {duration: 3}
levels:
  country: {count: 1, variables: {rain: 1}}
  town: {in: country, count: 4}
parameters: {beds: 10}
state_machines:
  care:
    states: [need, ICU]
    transitions: [{from: need, to: ICU, amount: "max(0, beds - ICU) / step"}]
  health:
    states: [S, V]
    transitions: [{from: S, to: V, amount: 20 * S / all.S}]
initial: {need: 100}
events: [{at: 0, every: step, set: {rain: "gamma(mean=1, sd=0.1 / sqrt(step))"}}]
outputs: {wet: rain}
""")
    model = modelc.load("hints.yaml")
    result = model.run(seed=1)
    assert not result.notes
    assert result["ICU"][0].tolist() == [[0] * 4] + [[10] * 4] * 3
    assert result["V"][0].sum(axis=1).tolist() == [0, 20, 40, 60]
    assert len(np.unique(result["wet"])) == 4 and not np.ptp(result["wet"], axis=2).any()


# Each is true and useful there.
EXPECTED = {
    "france": {"N501", "W501"},  # its first cases are shared out among places and ages
    "herd_parity": {"N501", "N502"},
    "seir_ages": {"N502"},
    "seir_vaccination": {"N502"},
    "sirs_seasonal": {"N501"},
    # These run in continuous time, unless steps are asked for.
    "seirs": {"N506"},
    "sir_mixed": {"N506"},
    "sir_network": {"N506"},
}


def warned(model):
    found = []
    for report in map(model.check, {model.paradigm, "compartment"}):
        found += (*report.diagnostics, *next(iter(report.methods.values())).diagnostics)
    return {each.code for each in found if each.severity in ("warning", "note")}


@pytest.mark.parametrize("name", library())
def test_no_other_warning_fires_on_the_library(name):
    assert warned(modelc.load(name)) == EXPECTED.get(name, set())


@pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/specs is absent")
def test_nor_on_the_shared_specs_that_load():
    loaded = 0
    for path in SHARED.rglob("*.yaml"):
        try:
            model = modelc.load(path)
        except modelc.SpecError:
            continue
        loaded += 1
        assert warned(model) == EXPECTED.get(path.stem, set()), path.name
    assert loaded >= 7
