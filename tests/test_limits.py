"""Past a limit, the refusal comes within the caps on memory and time, and says how to go on."""

import re
from pathlib import Path

import pytest
from capped import records
from mutants import outcome
from oversized import ACCEPTED, REFUSED, network, places, rate, spec

import modelc
from modelc.runtimes.base import inputs, limits
from modelc.runtimes.base.program import Settings
from modelc.runtimes.engine import prepared

pytestmark = pytest.mark.xdist_group("limits")

BINOMIAL, IBM = "compartment:binomial", "ibm:step"


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    found, stderr = records("oversized.py", folder=tmp_path_factory.mktemp("limits"))
    answers = {name: (status, output) for name, status, output in found}
    return lambda name: answers.get(name, (None, f"the process had died: {stderr}"))


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal(answer, name):
    (status, output), case = answer(name), REFUSED[name]
    assert status == 2, output
    code, words = re.findall(r"error (E\d+): (.*(?:\n  .*)*)", output)[-1]
    assert code == (case.code or case.limit.code), output
    assert "hint: " in words
    if case.limit:
        most = int(case.environment.get(case.limit.variable, case.limit.default))
        assert f" {most:,}" in words
        assert case.limit.variable in words


@pytest.mark.parametrize("name", ACCEPTED)
def test_what_is_within_the_limits_is_built(answer, name):
    status, output = answer(name)
    assert status == 0, output


def test_every_limit_has_a_refusal():
    assert {case.limit for case in REFUSED.values()} >= set(limits.ALL)


# A spec that is within each limit, and a value of its variable that refuses it.
LOWERED = {
    limits.SPEC_MB: ("sir", BINOMIAL, 1e-4),
    limits.VALUES: ("sir", BINOMIAL, 20),
    limits.NESTING: ("sir", BINOMIAL, 3),
    limits.TABLE_MB: ("herds", BINOMIAL, 1e-5),
    limits.LONG_TABLE_MB: ("herds", BINOMIAL, 1e-5),
    limits.LENGTH: ("sir", BINOMIAL, 22),
    limits.TERMS: ("sir", BINOMIAL, 5),
    limits.BRACKETS: (rate("((1))"), BINOMIAL, 1),
    limits.DEPTH: ("sir", BINOMIAL, 1),
    limits.MACHINES: ("seir_ages", BINOMIAL, 1),
    limits.STATES: ("sir", BINOMIAL, 2),
    limits.TRANSITIONS: ("sir", BINOMIAL, 1),
    limits.COMBINATIONS: ("sir", BINOMIAL, 2),
    limits.ENTRIES: ("seir_ages", BINOMIAL, 1),
    limits.LEVELS: ("herds", BINOMIAL, 1),
    limits.PLACES: (places(5), BINOMIAL, 4),
    limits.PLACE_ENTRIES: (places(5), BINOMIAL, 14),
    limits.DEGREE: (network("kind: configuration, shares: {4: 1}"), IBM, 3),
    limits.NODES: ("sir_network", IBM, 4999),
    limits.EDGES: ("sir_network", IBM, 12_499),
    limits.LATTICE: ("seirs_lattice", IBM, 10),
    limits.STAGES: ("seir_ages", BINOMIAL, 20),
    limits.TRIPS: (places(5, movements="[{rate: 1, trip: 2}]"), BINOMIAL, 5),
    limits.ROWS: ("sir", BINOMIAL, 99),
    limits.RESULTS_GB: ("sir", BINOMIAL, 1e-6),
}


@pytest.mark.parametrize("limit", LOWERED, ids=lambda limit: limit.variable)
def test_a_variable_sets_its_limit_whatever_is_cached(limit, tmp_path, monkeypatch):
    model, method, value = LOWERED[limit]
    if "\n" in model:
        (tmp_path / "small.yaml").write_text(model)
        model = tmp_path / "small.yaml"
    assert outcome(model, method) == "ready"
    monkeypatch.setenv(limit.variable, str(value))
    assert outcome(model, method) == limit.code


def test_the_variables_for_errors_and_sets(tmp_path, monkeypatch):
    lowered_to_refuse = {case.limit for case in REFUSED.values() if case.environment}
    assert set(limits.ALL) - set(LOWERED) - lowered_to_refuse == {limits.ERRORS, limits.SETS}
    monkeypatch.setenv("MODELC_MAX_SETS", "2")
    with pytest.raises(modelc.SpecError, match="more than the 2 allowed"):
        modelc.load("sir").sweep(vary={"beta": [1, 2, 3]})
    (tmp_path / "wrong.yaml").write_text(REFUSED["unknown keys"].text)
    monkeypatch.setenv("MODELC_MAX_ERRORS", "120")
    with pytest.raises(modelc.SpecError) as caught:
        modelc.load(tmp_path / "wrong.yaml")
    assert [each.code for each in caught.value.diagnostics] == ["E201"] * 120 + ["E107"]


@pytest.mark.parametrize("text", ["many", "-1", "nan", "inf", "40000"])
def test_a_faulty_variable_is_named(text, monkeypatch):
    monkeypatch.setenv("MODELC_MAX_STATES", text)
    with pytest.raises(modelc.RunError, match=f"MODELC_MAX_STATES .*`{text}`\n.*0 to 32,767"):
        modelc.load("sir")


def test_a_table_may_hold_the_largest_numbers(tmp_path):
    (tmp_path / "x.csv").write_text("time,x\n0,1e308\n")
    (tmp_path / "small.yaml").write_text(spec(parameters=["x: {by: time, file: x.csv}"]))
    assert outcome(tmp_path / "small.yaml", BINOMIAL) == "ready"


def test_the_page_gives_the_limits_that_have_no_variable():
    page = (Path(__file__).parents[1] / "docs/limits.md").read_text("utf-8")
    stated = {
        "Individuals under": Settings.max_individuals,
        "Individuals in counts": prepared._EXACTLY_COUNTED,
        "Megabytes of .the cache": limits.CACHE_MB.default,
        "Threads": inputs.MAX_THREADS,
    }
    for start, value in stated.items():
        assert re.search(rf"^\| {start}[^|]*\| {value:,.0f} \|", page, re.MULTILINE), start
