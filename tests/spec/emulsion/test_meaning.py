"""What a file means, seen through the deterministic steps where a number tells."""

import math
from datetime import datetime

import pytest

import modelc
from modelc.compiler.resolve import resolve
from modelc.spec.read import read_spec

CULL = "      - {from: Lame, to: Culled, proba: 0.2}\n"


def means(path, **parameters):
    result = modelc.load(path).run("compartment:mean", parameters=parameters)
    return {"time": result.time, **{name: result[name][0] for name in result}}


def test_descriptions_and_the_clock_are_kept(flock):
    model = resolve(read_spec(flock()))
    assert (model.name, model.desc) == ("flock", "Foot rot in a flock.")
    assert model.source == "author: A. Shepherd"
    lame, contact = model.machine("feet").states[0], model.parameters["contact"]
    assert (lame.desc, lame.colour) == ("Limping: has foot rot", "red")
    assert (contact.desc, contact.source) == ("contacts a week", "a guess")
    assert (model.time.unit, model.time.duration) == ("week", 6)
    assert model.time.start == datetime(2024, 3, 1)


@pytest.mark.parametrize("kind", ["compartment", "hybrid", "IBM"])
def test_the_aggregation_type_is_the_default_paradigm(flock, kind):
    assert resolve(read_spec(flock(("hybrid", kind)))).paradigm == kind.lower()


def test_machines_act_in_the_order_of_processes(flock):
    assert [each.name for each in resolve(read_spec(flock())).machines] == ["age", "feet"]


def test_a_machine_that_is_no_process_never_acts(flock):
    model = resolve(read_spec(flock(("    - feet: by_feet\n", ""))))
    assert model.machine("feet").transitions == ()
    assert [each.code for each in model.warnings] == ["W801"]


def test_a_run_takes_whole_steps_and_the_period_counts_them(flock):
    changes = ("delta_t: 1", "delta_t: 2"), ("2 * 3", "11"), ("period: 1", "period: 3")
    time = resolve(read_spec(flock(*changes))).time
    assert (time.step, time.duration, time.every) == (2, 12, 6)


def test_one_step(flock):
    found = means(flock(), lambing=0.1)
    # The lambs come first, in the default state, so they dilute the lame and may catch it.
    caught = 990 * -math.expm1(-0.5 * 100 / 1090)
    assert found["Lamb"][1] == pytest.approx(100 + 90 - 20)
    assert found["Lame"][1] == pytest.approx(80 + caught)
    assert found["total_flock"][1] == pytest.approx(1070)
    assert found["spread"][0] == pytest.approx(0.05)


def test_a_production_s_target_wins_over_its_prototype(flock):
    found = means(flock(("born here, age: Lamb", "born here, age: Ewe")), lambing=0.1)
    assert found["Ewe"][1] == pytest.approx(900)


def test_an_autoremove_column_does_not_accumulate(flock):
    found = means(flock(), contact=0)
    assert not found["Culled"].any()
    assert found["Culled_so_far"][:3] == pytest.approx([0, 20, 36])


def test_cond_reads_the_individual_and_the_time(flock):
    found = means(flock(("rate: spread}", "proba: 0.1, cond: is_Ewe * (time >= 2)}")))
    assert found["Sound"][:4] == pytest.approx([900, 900, 810, 729])


@pytest.mark.parametrize("step", [1, 2])
def test_the_probas_out_of_a_state_add_up(flock, step):
    cure = "      - {from: Lame, to: Sound, proba: 0.3}\n"
    never = "      - {from: Lame, to: Sound, proba: 0.1, cond: is_Ewe}\n"
    path = flock((CULL, CULL + cure + never), ("delta_t: 1", f"delta_t: {step}"))
    found = means(path, contact=0)
    assert found["Culled_so_far"][1] == pytest.approx(100 * (1 - 0.8**step))
    assert found["Sound"][1] == pytest.approx(900 + 100 * (1 - 0.7**step))


def test_an_amount_loses_its_fraction(flock):
    assert means(flock(("amount: 100", "amount: 7.7")))["Lame"][0] == 7


@pytest.mark.parametrize("age", [", age: random", ""])
def test_with_no_default_each_individual_draws_a_state(flock, age):
    model = modelc.load(flock((", age: Ewe", age)))
    ewes = model.run("compartment", runs=2000, seed=1)["Ewe"][:, 0]
    assert ewes.mean() == pytest.approx(450, abs=1.5)
    assert ewes.std() == pytest.approx(15, abs=1)


def test_a_parameter_called_n_does_not_hide_the_population(flock):
    found = means(flock(("  lambing: {", "  N: {value: 3}\n  lambing: {")))
    assert found["total_flock"][0] == 1000
