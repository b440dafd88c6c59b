"""`modelc.load`, `Model` and `Result`."""

import json
import pickle
import runpy
import sys
from datetime import timedelta
from hashlib import sha256

import numpy as np
import pytest

import modelc
from modelc.compiler import pipeline
from modelc.compiler.methods.registry import find_method
from modelc.ensemble.files import open_spec
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation

FIXED_STAY = ("rate: gamma}", "after: 7}")


@pytest.fixture(scope="module")
def sir():
    return modelc.load("sir")


@pytest.fixture(scope="module")
def result(sir):
    return sir.run(runs=20, seed=1)


def test_a_result_has_arrays_by_name(result):
    assert result.time.tolist() == list(range(101))
    assert list(result) == ["S", "I", "R", "incidence", "percent_infectious"]
    assert (result["I"].shape, result["I"].dtype) == ((20, 101), np.int64)
    assert (result["S"] + result["I"] + result["R"] == 100).all()
    assert (result.summary["peak"] == result["I"].max(axis=1)).all()
    assert repr(result).startswith("sir, compartment:binomial, 20 runs, seed 1\n")


def test_a_misspelt_name_gets_a_suggestion(result):
    with pytest.raises(KeyError, match="did you mean `incidence`"):
        result["incidense"]
    with pytest.raises(KeyError, match=r"result\.summary"):
        result["peak"]
    with pytest.raises(KeyError, match="did you mean `peak`"):
        result.summary["Peak"]


@pytest.mark.parametrize(("runs", "threads"), [(20, 1), (3, 2), (3000, 3)])
def test_a_run_depends_on_neither_threads_nor_the_number_of_runs(sir, result, runs, threads):
    other = sir.run(runs=runs, seed=1, threads=threads)
    assert (other["I"][:20] == result["I"][:runs]).all()


def test_a_drawn_seed_repeats_the_runs(sir):
    first, second = sir.run(runs=3), sir.run(runs=3)
    assert first.seed != second.seed
    assert (sir.run(runs=3, seed=first.seed)["I"] == first["I"]).all()


def test_numbers_need_no_build_and_derived_values_follow(sir, result, monkeypatch):
    monkeypatch.delattr(pipeline, "generate")
    other = sir.run(parameters={"size": np.int64(200), "gamma": "1/7"}, step=0.5, duration=3)
    assert (other["S"][0, 0], other["I"][0, 0], other.parameters["gamma"]) == (180, 20, 1 / 7)


def test_an_expression_is_built_and_reads_the_other_values(sir):
    other = sir.run(parameters={"beta": "3 * gamma", "gamma": 0.25})
    assert other.parameters["beta"] == 0.75


def test_a_computed_parameter_can_be_set(sir_with):
    spec = sir_with(
        ("  size: 100", "  size: 100\n  force: beta * I / N"), ("e: beta * I / N}", "e: force}")
    )
    assert (modelc.load(spec).run(parameters={"force": 0})["S"] == 90).all()


def test_parameters_win_over_the_scenario(sir_with):
    model = modelc.load(sir_with(more="scenarios:\n  mild: {beta: 0.2, gamma: 0.3}\n"))
    used = model.run(scenario="mild", parameters={"gamma": 0.4}).parameters
    assert (used["beta"], used["gamma"]) == (0.2, 0.4)
    with pytest.raises(modelc.SpecError, match="did you mean `mild`"):
        model.run(scenario="mlid")


@pytest.mark.parametrize("step", [0.25, "1/4", "6 hours", "6h", "360 min", timedelta(hours=6)])
def test_spans_may_have_units(sir, step):
    assert sir.run(step=step, every="12 Hours", duration="day").time.tolist() == [0, 0.5, 1]


def test_a_year_is_365_and_a_quarter_days(sir):
    assert sir.run(step="1.5 hours", every="1 month", duration="2 years").time[-1] == 730.5


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"parameters": {"betta": 1}}, modelc.SpecError, "did you mean `beta`"),
        ({"parameters": {"beta": "2 * gama"}}, modelc.SpecError, "did you mean `gamma`"),
        ({"parameters": {"beta": "0,4"}}, modelc.RunError, "decimal comma"),
        ({"parameters": {"gamma": -1}}, modelc.RunError, r"sir\.yaml:18"),
        ({"paradigm": "imb"}, modelc.SpecError, "ibm"),
        ({"runs": 0}, modelc.RunError, "number of runs"),
        ({"runs": 10**9}, modelc.RunError, "limit is 4 GB"),
        ({"threads": 1.5}, modelc.RunError, "number of threads"),
        ({"seed": -1}, modelc.RunError, "seed"),
        ({"step": 0}, modelc.RunError, "above 0"),
        ({"step": "0,5 days"}, modelc.RunError, "decimal comma"),
        ({"duration": "2 yeers"}, modelc.RunError, "did you mean `years`"),
        ({"rtol": -1}, modelc.RunError, "rtol"),
    ],
)
def test_a_bad_request_is_named(sir, options, error, message):
    with pytest.raises(error, match=message):
        sir.run(**options)


def test_load_reports_every_mistake(sir_with):
    with pytest.raises(modelc.SpecError) as caught:
        modelc.load(sir_with(("rate: gamma", "rate: gama"), ("to: I", "to: J")))
    assert [each.at.line for each in caught.value.diagnostics] == [17, 18]


def test_a_deterministic_method_has_one_run(sir):
    assert sir.run("ode", runs=50)["I"].shape == (1, 101)


def test_an_approximation_is_surfaced_or_refused(sir_with):
    model = modelc.load(sir_with(FIXED_STAY))
    with pytest.warns(modelc.ModelWarning, match=r"model\.yaml:18"):
        result = model.run("ode")
    assert [each.at.line for each in result.approximations] == [18]
    assert result.provenance["approximations"][0]["line"] == 18
    with pytest.raises(modelc.SpecError, match="strict"):
        model.run("ode", strict=True)
    assert model.check("ode").methods["ode:tsit5"].status == "approximate"
    assert not model.check("ode", strict=True).ok


def test_a_proba_of_one_gets_the_build_that_it_needs(sir_with):
    model = modelc.load(sir_with(("rate: gamma}", "proba: p}"), ("  size:", "  p: 0.1\n  size:")))
    result = model.run(parameters={"p": 1, "beta": 0})
    assert result["I"][0, :2].tolist() == [10, 0]


def test_runs_go_on_from_one_whose_drawn_proba_is_one(sir_with):
    drawn = ("  size:", "  p: min(1, uniform(0, 1.25))\n  size:")
    model = modelc.load(sir_with(("rate: gamma}", "proba: p}"), drawn))
    result = model.run(runs=40, seed=1, parameters={"beta": 0, "size": 1e6}, duration=1)
    assert 0 < (result["I"][:, 1] == 0).sum() < 40
    assert (result["S"] + result["I"] + result["R"] == 1e6).all()


def test_an_interrupt_keeps_the_finished_runs(sir, result):
    def interrupt(finished):
        if finished >= 20:
            raise KeyboardInterrupt

    with pytest.raises(modelc.Interrupted) as caught:
        sir.run(runs=2_000_000, seed=1, threads=1, progress=interrupt, every=50)
    kept = caught.value.result
    assert 20 <= kept.runs < 2_000_000
    assert (kept["I"][:20] == result["I"][:, ::50]).all()
    assert kept.provenance["complete"] is False


def test_provenance_says_what_was_run(sir, result):
    record = json.loads(json.dumps(result.provenance))
    assert record["spec_sha256"] == sha256(sir.path.read_bytes()).hexdigest()
    assert (record["paradigm"], record["seed"], record["runs"]) == ("compartment:binomial", 1, 20)
    assert record["parameters"]["beta"] == 0.5
    assert record["versions"]["modelc"] == modelc.__version__
    assert {"python", "numpy", "numba"} < record["versions"].keys()


def test_frames_hold_the_same_numbers(result):
    frame, dataset = result.to_pandas(), result.to_xarray()
    assert list(frame) == ["run", "time", *result.columns]
    assert frame.query("run == 3 and time == 9")["I"].item() == result["I"][3, 9]
    assert dataset["I"].sel(run=3, time=9) == result["I"][3, 9]
    assert dataset["peak"].dims == ("run",)
    assert json.loads(dataset.attrs["provenance"])["seed"] == frame.attrs["seed"] == 1


def test_a_plot_can_show_chosen_columns(result, folder):
    figure = result.plot("I.svg", columns="I")
    assert [len(axes.lines) for axes in figure.axes] == [1]
    assert "<svg" in (folder / "I.svg").read_text()


@pytest.mark.parametrize(
    ("library", "method", "extra"),
    [("matplotlib", "plot", "plot"), ("pandas", "to_pandas", "frames")],
)
def test_a_missing_extra_is_named(result, monkeypatch, library, method, extra):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=rf"\.\[{extra}\]"):
        getattr(result, method)()


def test_a_built_module_makes_the_same_runs(sir):
    path = sir.build(parameters={"beta": 0.3})
    assert str(path) == "sir_compartment_binomial.py"
    arrays = runpy.run_path(path)["run"](runs=4, seed=2, gamma=0.2)
    expected = sir.run(runs=4, seed=2, parameters={"beta": 0.3, "gamma": 0.2})
    assert (arrays["I"] == expected["I"]).all()
    assert (arrays["peak"] == expected.summary["peak"]).all()


def test_a_failed_run_can_cross_processes():
    with pytest.raises(modelc.RunError) as caught:
        modelc.load("sir").run(parameters={"gamma": -1})
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (str(copy), copy.note, copy.run) == (str(caught.value), caught.value.note, None)


def test_a_value_can_replace_what_a_method_refuses(sir_with):
    model = modelc.load(sir_with(("value: 0.5", "value: 0.01 * health.time_in_state")))
    assert not model.check("ode").ok
    result = model.run("ode", parameters={"beta": 0.3})
    plain = modelc.load("sir").run("ode", parameters={"beta": 0.3})
    np.testing.assert_allclose(result["I"], plain["I"], rtol=1e-6)


def test_every_path_may_start_at_home(folder, monkeypatch):
    monkeypatch.setenv("HOME", str(folder / "home"))
    (folder / "home").mkdir()
    model = modelc.load("sir")
    model.build(output="~/module.py")
    model.run().plot("~/plot.png")
    assert sorted(each.name for each in folder.glob("home/[mp]*")) == ["module.py", "plot.png"]
    with pytest.raises(modelc.SpecError, match="make the folder"):
        model.run().plot("~/absent/plot.png")


def test_a_graph_can_be_checked():
    graph = pytest.importorskip("networkx").path_graph(30)
    model = modelc.load("sir_network")
    assert model.check("ibm:event", network=graph, parameters={"size": 30}).ok
    assert not model.check("ibm:event", network=graph, parameters={"size": 31}).ok


def test_the_usual_quantum_is_that_of_a_place_whatever_the_rows():
    spec, method = open_spec("herds"), find_method("ode:qss2")
    one, other = (Simulation(spec, method, Request(level=level)).job for level in (None, "all"))
    assert (
        one.quantum == other.quantum == pytest.approx(1e-6 * one.prepared.population / one.places)
    )
