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


@pytest.fixture
def timed(tmp_path):
    """An SIR model with these ways out of I, in which a case infects one a day."""

    def write(exits, machines="", rest="initial: {S: 99, I: 1}"):
        flows = f"[{{from: S, to: I, rate: I / N}}, {exits}]"
        machines = f"{{health: {{states: [S, I, R], transitions: {flows}}}, {machines}}}"
        text = f"modelc: 1\ntime: {{unit: day, duration: 9}}\nstate_machines: {machines}\n{rest}"
        (tmp_path / "m.yaml").write_text(text)
        return modelc.load(tmp_path / "m.yaml")

    return write


TWO_STAGES = "from: I, to: R, after: 'gamma(mean=4, shape=2)'"


def test_timers_that_compete(timed):
    found = timed(f"{{{TWO_STAGES}}}, {{from: I, to: S, after: 'gamma(mean=8, shape=2)'}}")
    a, b = 2 / 4, 2 / 8  # the integral of exp(-at) (1 + at) exp(-bt) (1 + bt)
    assert found.equations().r0 == pytest.approx(2 / (a + b) + 2 * a * b / (a + b) ** 3)


def test_a_timer_in_a_second_machine(timed):
    age = "age: {states: {alive: {}, dead: {remove: true}}, productions: [{to: alive, rate: 10}], "
    age += "transitions: [{from: alive, to: dead, after: 'gamma(mean=10, shape=2)'}]}"
    found = timed(f"{{{TWO_STAGES}}}", age).equations().reproduction
    assert found.disease_free == pytest.approx({"S.alive": 100})
    a, b = 2 / 4, 2 / 10  # half are infected in each stage of life
    early, late = 2 / (a + b) + 2 * a * b / (a + b) ** 3, 1 / (a + b) + a / (a + b) ** 2
    assert found.value == pytest.approx((early + late) / 2)


@pytest.mark.parametrize("by", ["group", "town"])
def test_a_number_of_stages_that_varies(timed, by):
    exits = "{from: I, to: R, after: 'gamma(mean=4, shape=n)'}, {from: I, to: S, rate: 0.25}"
    one, three = (4 * (1 - (n / (n + 1)) ** n) for n in (1, 3))
    if by == "group":
        rest = "parameters: {n: {by: group, values: {a: 1, b: 3}}}\n"
        rest += "initial: [{count: 25, health: S, group: a}, {count: 75, health: S, group: b}]"
        found, expected = timed(exits, "group: {states: [a, b]}", rest), (one + 3 * three) / 4
    else:
        rest = "parameters: {n: {by: town, values: {1: 1, 2: 3}}}\nlevels: {town: {count: 2}}\n"
        found, expected = timed(exits, rest=rest + "initial: {S: 99, I: 1}"), three
    assert found.equations().r0 == pytest.approx(expected)
    assert "is exactly 1 to 3 stages" in found.equations().text


def test_a_timer_that_waits_for_the_time(timed):
    model = timed(f"{{{TWO_STAGES}, when: time > 5}}, {{from: I, to: S, rate: 0.1}}")
    assert model.equations(at=0).r0 == pytest.approx(10)
    assert model.equations(at=6).r0 == pytest.approx(1 / 0.6 + 0.5 / 0.6**2)


def test_a_timer_that_waits_for_another_machine(timed):
    clinic = "clinic: {states: [away, seen], transitions: "
    clinic += "[{from: away, to: seen, rate: 0.2, when: health == I}]}"
    found = timed(f"{{{TWO_STAGES}, when: clinic == seen}}", clinic).equations().reproduction
    sooner = 1 / 0.7 + 0.5 / 0.7**2  # the later of two times is their sum less the sooner
    assert found.value == pytest.approx(4 + 5 - sooner)
    assert found.formula is not None


def test_a_wait_that_the_first_case_would_end_has_no_r0(written):
    ways = "{from: S, to: I, rate: I / N}, {from: I, to: X, rate: 1}, {from: S, to: X, rate: 0.1}, "
    ways += "{from: S, to: X, after: 'gamma(mean=4, shape=2)', when: I > 0}"
    model = written("{S: {}, I: {}, X: {remove: true}}", ways, "{S: 9}", "{to: S, rate: 1}")
    assert "would leave at once" in model.equations().reproduction.reason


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
