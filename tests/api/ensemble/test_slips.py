"""Slips in the values of a run, and answers that would mislead without a word more."""

import re
from pathlib import Path

import pytest

import modelc

GAMMA = ("gamma: {value: 0.1, unit: 1/day,", "gamma: {value: 0.7 per week,")


@pytest.mark.parametrize(
    "words", ["run -p gamma=0.7", "equations -p gamma=0.7", "sweep --vary gamma=0.7,1.4"]
)
def test_a_bare_number_in_place_of_a_unit(command, sir_with, words):
    name, *options = words.split()
    said = command(name, sir_with(GAMMA), *options).stderr
    assert said.count("W116: `gamma` is `0.7 per week` in the spec") == 1
    assert "W116" not in command(name, "sir", *options).stderr


def test_a_number_with_its_unit_is_in_no_doubt(sir_with):
    verdict = modelc.load(sir_with(GAMMA)).check("ode", parameters={"gamma": "1.4 per week"})
    assert verdict.methods["ode:tsit5"].diagnostics == ()


def test_sets_of_a_parameter_in_percent(sir_with):
    Path("sets.csv").write_text("gamma,beta\n10%,50%\n20%,50%\n")
    spec = sir_with((GAMMA[0], 'gamma: {value: 10, unit: "%/day",'))
    sweep = modelc.load(spec).sweep(sets="sets.csv", seed=1)
    assert {name: list(each) for name, each in sweep.parameters.items()} == {
        "gamma": [10, 20],
        "beta": [0.5, 0.5],
    }


def test_a_thousand_runs_or_one(command):
    assert "write `1` or `1000`" in command("run", "sir", "-r", "1.000", status=2).stderr
    assert "write `1000`, or `1` for" in command("run", "sir", "-r", "1,000", status=2).stderr


@pytest.mark.filterwarnings("ignore::modelc.ModelWarning")
def test_cases_that_recover_only_in_company_have_no_r0(sir_with):
    found = modelc.load(sir_with(("rate: gamma", "rate: gamma * I"))).equations()
    assert found.r0 is None
    assert "a lone one never does" in found.text


def test_r0_is_also_given_for_the_vaccinated_population():
    Path("v.yaml").write_text(
        """
        modelc: 1
        time: {duration: 9}
        state_machines:
          health:
            states: [S, I, R, V]
            transitions:
              - {from: S, to: I, rate: 0.3 * I / N}
              - {from: I, to: R, rate: 0.1}
              - {from: S, to: V, rate: 0.09}
              - {from: V, to: S, rate: 0.01}
        initial: {S: 990, I: 10}
        """
    )
    found = modelc.load("v.yaml").equations()
    assert found.r0 == pytest.approx(3)
    assert "it reaches, R0 is 0.3." in " ".join(found.text.split())
    assert found.text.count("R0 = 3") == 1


def test_a_move_through_a_market_in_one_step(command):
    Path("herds.csv").write_text("herd,size\na,100\nmarket,0\nb,100\n")
    rows = "2024-01-02 08:00,a,market,20\n2024-01-02 16:00,market,b,20\n"
    Path("moves.csv").write_text("date,from,to,count\n" + rows)
    Path("market.yaml").write_text(
        """
        modelc: 1
        time: {start: 2024-01-01, duration: 3}
        levels: {herd: {file: herds.csv}}
        state_machines: {health: {states: [S]}}
        initial: {S: size}
        movements: [{file: moves.csv}]
        """
    )
    assert "nobody moves twice in one step" in command("run", "market.yaml", status=2).stderr
    result = modelc.load("market.yaml").run(step="6 hours")
    assert result["S"][0, -1].tolist() == [80, 0, 120]


@pytest.mark.parametrize(
    ("typed", "hint"),
    [("1,5*2.5", "`1.5*2.5`"), ("1,500*10", "`1500*10`, or `1.5*10`"), ("0.5,0.7", "one number")],
)
def test_the_hint_for_a_comma_changes_one_number(command, typed, hint):
    assert hint in command("run", "sir", "-p", f"beta={typed}", status=2).stderr


def test_a_unit_in_a_value_makes_no_other_model(sir_with):
    assert modelc.diff(sir_with(GAMMA), "sir").same


def test_a_step_that_never_sees_the_working_hours(sir_with):
    model = modelc.load(sir_with(("rate: gamma", "rate: gamma, when: 8 <= hour < 17")))

    def codes(method, step):
        [verdict] = model.check(method, step=step).methods.values()
        return [each.code for each in verdict.diagnostics]

    assert codes("compartment", 1) == ["W123"]
    assert codes("compartment", "1 hour") == codes("ode", 1) == []


@pytest.mark.thorough
def test_who_infects_whom_however_everyone_is_counted(sir_with):
    spelt_out = modelc.load(sir_with(("I / N", "I / (S + I + R)")))
    ours, plain = (model.run("ibm", 5, 1, events=True) for model in (spelt_out, modelc.load("sir")))
    assert (plain.events["source"] >= 0).sum() > 400
    assert ours.events["source"].tolist() == plain.events["source"].tolist()


def test_states_with_their_machines_name_are_drawn(sir_with):
    named = modelc.load(sir_with(("from: S, to: I", "from: health.S, to: health.I")))
    assert named.diagram().render("dot") == modelc.load("sir").diagram().render("dot")


def test_a_measure_of_a_column_with_a_space(sir_with):
    spec = sir_with(("states: [S, I, R]", "states: [S, I, R, very ill]"))
    sweep = modelc.load(spec).sweep(vary={"beta": [1, 2]}, measures="max( very ill )")
    assert sweep.summary["max(very ill)"].tolist() == [[0], [0]]


@pytest.mark.thorough
def test_the_manuals_treatment_shortens_the_stay():
    page = (Path(__file__).parents[3] / "docs/language.md").read_text("utf-8")
    [spec] = [each for each in re.findall(r"(?s)```yaml\n(.*?)```", page) if "episodes" in each]
    spec += "  long: count(I and treated and health.time_in_state > 3)\n  cared: count(treated)\n"
    Path("treated.yaml").write_text(spec)
    result = modelc.load("treated.yaml").run(seed=1)
    assert result["cared"].max() > 10
    assert result["long"].max() == 0
