"""R0 against values derived by hand."""

import math
from pathlib import Path

import numpy as np
import pytest
from real_runs import load

import modelc
from modelc.analysis.equations import r0_formula


@pytest.fixture
def written(tmp_path):
    def write(states, transitions, initial, productions="", rest=""):
        machine = f"states: {states}, transitions: [{transitions}], productions: [{productions}]"
        text = f"modelc: 1\ntime: {{unit: day, duration: 9}}\nstate_machines: {{m: {{{machine}}}}}"
        (tmp_path / "m.yaml").write_text(f"{text}\ninitial: {initial}\n{rest}")
        return modelc.load(tmp_path / "m.yaml")

    return write


@pytest.mark.parametrize(
    ("name", "formula", "value"),
    [
        ("sir", "beta / gamma", 0.5 / 0.1),
        ("seirs", "beta / gamma", 0.5 * 7),
        ("sir_demography", "beta / (gamma + mortality)", 0.5 / 0.11),
    ],
)
def test_the_classic_formulas(name, formula, value):
    found = load(name).equations().reproduction
    assert (found.formula.text, found.value) == (formula, pytest.approx(value, rel=1e-8))
    assert found.population == "initial"


def test_ageing_with_no_births_leaves_adults():
    found = load("seir_ages").equations().reproduction
    assert found.population == "equilibrium"
    assert found.disease_free == pytest.approx({"S.adult": 10000})
    assert found.value == pytest.approx(0.4 * 7)
    assert found.at_start == pytest.approx(0.4 * 7 * (0.5 * 2495 + 7505) / 10000)
    distancing = load("seir_ages").equations(scenario="distancing", at="5 weeks")
    assert distancing.r0 == pytest.approx(0.4 * 0.4 * 7)


def test_a_contact_matrix_gives_its_largest_eigenvalue():
    largest = np.linalg.eigvals([[9, 6, 1], [2, 9, 1], [1, 3, 3]]).real.max()
    assert load("seir_vaccination").equations().r0 == pytest.approx(0.03 * 5 * largest)


@pytest.mark.parametrize(("scenario", "lifespan"), [(None, 10), ("spraying", 6)])
def test_host_and_vector(scenario, lifespan):
    per_person = 2 * lifespan / 10  # emergence stays as it is, so the equilibrium moves
    cycle = per_person * 0.5**2 * 0.5 * 0.3 * 6 * lifespan**2 / (lifespan + 10)
    found = load("host_vector").equations(scenario=scenario).reproduction
    assert found.infected == ("Ih", "Ev", "Iv")
    assert (found.value, found.cycle) == (pytest.approx(math.sqrt(cycle)), 2)
    assert found.disease_free == pytest.approx({"Sh": 10000, "Sv": 10000 * per_person})


def test_demography_in_a_second_machine():
    found = modelc.load(Path(__file__).parent / "life_cycle.yaml").equations({"vertical": 0})
    children = 20 / (0.15 - 0.01 * 2)
    assert found.reproduction.disease_free == pytest.approx(
        {"S.child": children, "S.adult": 2 * children}
    )
    ill = 1 / 0.55 + 0.5 / 0.55**2  # two stages, each cut short by death
    assert found.r0 == pytest.approx((0.002 * children + 0.001 * 2 * children) * ill)


def test_places_networks_and_seasons():
    assert load("herds").equations().r0 == pytest.approx((0.3 + 0.01) / 0.1)
    assert load("sir_network").equations().r0 == pytest.approx(
        -math.log(0.75) * 5 * 4 * 5000 / 4999
    )
    assert load("sirs_seasonal").equations(at=198).r0 == pytest.approx(1.8 * 1.15)


def test_names_do_not_decide_who_is_infected(written):
    ways = "{from: I, to: R, rate: 0.6 * S / N}, {from: R, to: S, rate: 1}, "
    model = written("[E, S, I, R]", ways + "{from: S, to: E, rate: 0.2}", "{I: 9, S: 1, E: 5}")
    found = model.equations().reproduction
    assert (found.infected, found.value) == (("S", "R"), pytest.approx(3))
    assert found.disease_free == {"I": 15}
    assert model.equations(infected="S").reproduction.infected == ("S",)


def test_a_pathogen_shed_into_water(written):
    ways = "{from: S, to: I, rate: 0.001 * W}, {from: I, to: R, rate: 0.25}, "
    ways += "{from: W, to: X, rate: 2}"
    states = "{S: {}, I: {}, R: {}, W: {}, X: {remove: true}}"
    found = written(states, ways, "{S: 99, I: 1}", "{from: I, to: W, rate: 10}").equations()
    assert found.r0**2 == pytest.approx(10 / 0.25 * 0.001 * 100 / 2)


@pytest.mark.parametrize(
    ("infection", "recovery", "reason"),
    [
        ("I / N", "0", "neither recover nor die"),
        ("sqrt(I) / N", "1", "not proportional"),
        ("1e300 * I", "1e-300", "no finite value"),
        ("0.1", "1", "--infected"),
        ("drawn * I", "1", "-p drawn="),
    ],
)
def test_no_r0_has_a_reason(written, infection, recovery, reason):
    ways = f"{{from: S, to: I, rate: {infection}}}, {{from: I, to: R, rate: {recovery}}}"
    rest = "parameters: {drawn: 'uniform(0, 1)'}"
    found = written("[S, I, R]", ways, "{S: 9, I: 1}", rest=rest).equations()
    assert found.r0 is None and reason in found.reproduction.reason
    assert "dR/dt" in found.text


def test_a_certain_move_is_refused(written):
    with pytest.raises(modelc.SpecError, match="`proba` of 1"):
        written("[S, I]", "{from: S, to: I, proba: 1}", "{S: 9}").equations()


def test_an_endless_chain_is_refused(written):
    with pytest.raises(modelc.SpecError, match="1,000,000,000 stages"):
        way = "{from: S, to: I, after: 'gamma(mean=1, shape=1e9)'}"
        written("[S, I]", way, "{S: 9}").equations()


def test_out_of_time_leaves_the_number(monkeypatch):
    monkeypatch.setattr(r0_formula, "SECONDS", 0)
    found = load("host_vector").equations().reproduction
    assert (found.formula, found.value) == (None, pytest.approx(1.5))


def test_a_daily_schedule_has_an_r0_only_for_a_chosen_hour(written):
    ways = "{from: S, to: I, rate: beta * I / N}, {from: I, to: R, rate: 0.1}"
    schedule = "parameters: {beta: {by: hour, values: {8: 0.9, 18: 0.01}}}"
    model = written("[S, I, R]", ways, "{S: 99, I: 1}", rest=schedule)
    assert model.equations().r0 is None
    assert "daily schedule" in model.equations().text
    assert model.equations(at=0.5).r0 == pytest.approx(9)
