"""`modelc compare`, on real runs."""

import json
from pathlib import Path

import numpy as np
import pytest
from sampling import thorough

import modelc

pytestmark = [
    pytest.mark.filterwarnings("ignore::modelc.ModelWarning"),
    pytest.mark.xdist_group("compare"),
]

STEPS, EXACT = "compartment", "compartment:gillespie"


def pair(*sources, seed=1, **options):
    [only] = modelc.compare(*sources, seed=seed, **options).pairs
    return only


def results(command, name="runs.csv", *more, spec="sir", runs="300"):
    command("run", spec, "--runs", runs, "--seed", "1", "-o", name, *more)
    return name


@pytest.mark.parametrize("seed", [0, thorough(1), thorough(2)])
def test_the_verdicts_on_sir(seed):
    assert modelc.compare("sir", paradigms=[STEPS, "hybrid", "ibm"], seed=seed).same
    found = modelc.compare("sir", paradigms=[STEPS, EXACT, "ode"], seed=seed)
    assert found[STEPS, EXACT].causes == ("step",)
    assert found[EXACT, "ode"].causes == ("population",)
    assert found[STEPS, "ode"].causes == ("step", "population")
    assert all(each.explained for each in found.pairs)


@pytest.mark.parametrize(
    "change", [("value: 0.5", "value: 0.515"), ("value: 0.1,", "value: 0.103,")]
)
def test_a_rate_three_percent_off_is_found_and_not_explained_away(sir_with, change):
    found = pair("sir", sir_with(change))
    assert not found.same
    assert found.causes == ()
    assert "no experiment explains it" in found.verdict
    assert ("step",) in [each.changes for each in found.experiments]


@pytest.mark.thorough
def test_density_dependence_and_plain_numbers(sir_with):
    model = sir_with(
        ("beta * I / N", "beta * I / 100"),
        ("size * (1 - prevalence)", "90"),
        ("size * prevalence", "10"),
    )
    assert pair(model, paradigms=[EXACT, "ode"]).causes == ("population",)


def test_early_extinction():
    found = pair("sir_mixed", paradigms=[EXACT, "ode"], runs=1000)
    assert "extinction" in found.causes
    extinct = next(each.extinct for each in found.experiments if each.extinct)
    assert extinct == pytest.approx((1 / (1.25 * 4), 0), abs=0.04)  # 1 / R0


def test_mixing():
    found = pair("sir_network", paradigms=["ibm:event", EXACT], runs=500, parameters={"size": 1000})
    assert found.causes == ("mixing",)


def test_deterministic_sides():
    found = modelc.compare("sir", paradigms=["ode", "ode:rk4", "compartment:mean"])
    assert "0.1% of each state's peak" in found["ode", "ode:rk4"].verdict
    assert found["ode", "compartment:mean"].causes == ("step",)
    assert not pair("sir", paradigms=["ode", "ode:rk4"], tolerance=1e-9, causes=False).same


def test_an_experiment_over_the_budget_is_named_and_not_made():
    found = pair("sir", paradigms=[STEPS, EXACT], budget=1e-9)
    assert found.causes == ()
    assert "not tried" in found.details[-1]


def test_sides_have_their_own_streams_and_a_seed_repeats_them():
    once, again = (modelc.compare("sir", paradigms=[STEPS, STEPS], seed=5) for _ in range(2))
    a, b = (result["I"][:, 5] for result in once.results.values())
    assert abs(np.corrcoef(a, b)[0, 1]) < 4 / len(a) ** 0.5
    assert once.pairs == again.pairs
    assert list(once.times) == [STEPS, f"{STEPS} (2)"]
    alone = modelc.load("sir").run(STEPS, len(a), once.results[STEPS].seed)
    assert np.array_equal(alone["I"][:, 5], a)


def test_specs_in_different_units_of_time(sir_with):
    weeks = sir_with(
        ("unit: day, step: 1, duration: 100", "unit: week, step: 1 day, duration: 100 days")
    )
    found = pair("sir@ode", f"{Path(weeks).resolve()}@ode")
    assert (found.a, found.b) == ("sir@ode", "model@ode")
    assert found.similarity == pytest.approx(1, abs=1e-6)


def test_the_command(command):
    assert "the same within" in command("compare", "sir@ibm", "sir@hybrid", "--seed", "1").stdout
    found = json.loads(
        command("compare", "sir", "--seed", "1", "--format", "json", status=1).stdout
    )
    assert [side["label"] for side in found["sides"]] == ["ode", STEPS, EXACT, "hybrid", "ibm"]
    pairs = {(each["a"], each["b"]): each for each in found["pairs"]}
    assert len(pairs) == 10
    assert (pairs[STEPS, EXACT]["same"], pairs[STEPS, EXACT]["causes"]) == (False, ["step"])
    assert (pairs[STEPS, "ibm"]["same"], pairs[STEPS, "ibm"]["causes"]) == (True, [])
    assert pairs[STEPS, EXACT]["similarity"] < pairs[STEPS, "ibm"]["similarity"] < 1


def test_a_name_stays_text_in_a_notebook(sir_with):
    model = sir_with(("name: sir", "name: <b>old</b>"))
    page = modelc.compare(model, paradigms=["ode", "ode"])._repr_html_()
    assert "&lt;b&gt;old" in page
    assert "1.0000" in page


def test_our_own_csv(command):
    table = results(command)
    found = modelc.compare("sir", table, paradigms=[STEPS, EXACT], seed=1)
    assert found[STEPS, table].same
    assert not found[EXACT, table].same
    own = modelc.load("sir").run(STEPS, 300, 1)
    assert np.array_equal(found.sides[-1].sample.counts["I"], own["I"])


def test_a_deterministic_csv(command):
    table = results(command, "ode.csv", "--paradigm", "ode")
    assert pair("sir@ode", table).same
    assert pair(f"sir@{EXACT}", table).causes == ("population",)


def test_counts_csv_in_steps(command):
    command("run", "sir", "-r", "300", "--seed", "1", "--step", "0.5", "--output-dir", "out")
    found = modelc.compare("sir", "out/counts.csv", step=0.5, seed=1)
    assert found.same
    assert found.sides[1].sample.time[-1] == 100


def test_populations_add_up_and_a_run_that_stops_keeps_its_counts():
    rows = ["0,9,1,0,herd,1,0", "0,5,0,0,herd,2,1", "0,8,2,1,herd,1,0", "0,4,1,1,herd,2,1"]
    rows += ["1,9,1,0,herd,3,0", "1,5,0,0,herd,4,1"]
    header = "simu_id,S,I,step,level,agent_id,population_id"
    Path("counts.csv").write_text("\n".join([header, *rows]))
    read = modelc.compare("counts.csv", "counts.csv").sides[0].sample
    assert {name: x.tolist() for name, x in read.counts.items()} == {
        "S": [[14, 12], [14, 14]],
        "I": [[1, 3], [1, 1]],
    }


def test_places_that_differ_while_their_total_does_not(command):
    table = results(command, spec="herds", runs="100")
    assert pair("herds", table, runs=200).same
    header, *lines = Path(table).read_text().splitlines()
    cells = [line.split(",") for line in lines]
    place = header.split(",").index("herd")
    labels = list(dict.fromkeys(row[place] for row in cells))
    for row in cells:
        row[place] = labels[labels.index(row[place]) - 1]
    Path(table).write_text("\n".join([header, *map(",".join, cells)]))
    assert " in " in pair("herds", table, runs=200, causes=False).difference.state


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("time,X\n0,1\n", "no column for any state"),
        ("S,I,R\n1,2,3\n", "no column of times"),
        ("time,S,I,R\n0,1,2,3\n0,1,2,3\n", "bad.csv:3:1: error E731: this is a second row"),
        ("time,S,I,R\n0,1,2,3\n1,1,many,3\n", "bad.csv:3:5: error E403"),
        ("time,S,I,R\n0,1,2,3\n1,1,-2,3\n", "`-2` is negative"),
        ("run,time,S,I,R\n0,0,1,2,3\n0,1,1,2,3\n1,1,1,2,3\n", "bad.csv:4:1: error E731"),
        ("time,S,I,R\n0.5,1,2,3\n1.5,1,2,3\n", "no time in common"),
    ],
)
def test_a_faulty_table(command, text, complaint):
    Path("bad.csv").write_text(text)
    assert complaint in command("compare", "sir@ode", "bad.csv", status=2).stderr


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("sir --paradigm ode", "at least two sides"),
        ("sir --paradigm ode --paradigm imb", "did you mean `ibm`"),
        ("sir --runs 1", "2 or more"),
        ("sir absent.csv", "does not exist"),
        ("sir -p bta=1", "did you mean `beta`"),
        ("sir --tolerance 0", "above 0"),
    ],
)
def test_a_faulty_request(command, arguments, complaint):
    assert complaint in command("compare", *arguments.split(), status=2).stderr
