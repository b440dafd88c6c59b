"""What each kind of movement does, in the cases of `compiler/specs/travel.yaml`."""

import functools
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from real_runs import BINOMIAL, EVENT, GILLESPIE, HYBRID, IBM, ODE, SPECS, marks
from sampling import LIMIT, distance_from, errors, moments
from sampling import run as run_model
from scipy import stats

import modelc
from modelc.compiler.methods.registry import find_method

A, B, C, D, E, F = range(6)
TRIPS = """\
  - {share: 0.3, at: 1, when: kind == tripper, to: {outside: county, weight: appeal}, trip: 2}
  - {rate: 0.5 if time < 3 else 0, when: kind == commuter, trip: 2}
"""
CARRIED = """\
variables: {mark: x + 10 * y + 1}
outputs:
  marks: sum(mark, roamer or ripe)
  strangers: count(commuter and mark != x + 10 * y + 1)
  newest: lowest(time_in_state, roamer)
"""


@functools.cache
def load(method):
    """One build for each method, with all that it can run. A steady path keeps it in the cache."""
    folder = Path(os.environ["MODELC_CACHE"], "travel", method.replace(":", "_"))
    shutil.copytree(SPECS / "places", folder / "places", dirs_exist_ok=True)
    text = (SPECS / "travel.yaml").read_text("utf-8") + TRIPS * find_method(method).stepped
    if find_method(method).individuals:
        text = text.replace("outputs:\n", CARRIED)
    (folder / "travel.yaml").write_text(text, "utf-8")
    return modelc.load(folder / "travel.yaml")


def run(method, runs=3, **options):
    return run_model(load(method), method, runs, **options)


def under(*methods):
    marked = [pytest.param(m, marks=marks("travel", m)) for m in methods]
    return pytest.mark.parametrize("method", marked)


everywhere = under(ODE, BINOMIAL, GILLESPIE, HYBRID, IBM, EVENT)


def assert_rows(found, expected):
    np.testing.assert_allclose(found, np.broadcast_to(expected, found.shape), atol=1e-6)


def assert_binomial(sample, size, chance):
    mean = size * np.asarray(chance)
    if len(sample) == 1:
        assert sample[0] == pytest.approx(mean, rel=1e-6, abs=1e-6)
    else:
        assert distance_from(sample, mean, np.sqrt(mean * (1 - np.asarray(chance)))) < LIMIT


@everywhere
def test_dated_moves_entries_and_exits(method):
    result = run(method)
    stock = np.zeros((7, 6))
    stock[:, A] = 30, 20, 20, 20, 20, 20, 20
    stock[:, B] = 0, 10, 10, 10, 7, 7, 7
    stock[:, C] = 0, 0, 7, 2, 2, 2, 2
    stock[:, F] = 0, 0, 0, 5, 5, 5, 5
    assert_rows(result["stock"], stock)
    assert_rows(result["sold"], np.maximum(-np.diff(stock, axis=0, prepend=0), 0))
    [late] = (note for note in result.notes if note.code == "N504")
    assert (Path(late.at.file).name, late.at.line, late.severity) == ("stock.csv", 6, "note")


@everywhere
def test_a_move_of_too_many_names_its_row(method):
    with pytest.raises(modelc.RunError, match=r"stock\.csv:3:.* moves 10, but only 9 .*`a`"):
        run(method, parameters={"kept": 9})


@everywhere
def test_a_capped_move_takes_those_present_and_warns(method):
    result = run(method)
    assert_rows(result["spare"][:, 1:3], [[12] * 6, [12, 12, 12, 0, 24, 12]])
    [capped] = (note for note in result.notes if note.code == "W502")
    assert re.match(
        r"row 2 of `spare.csv` moves 1,000 from herd `d`.* as few as 12,", capped.message
    )


@everywhere
def test_a_share_goes_to_weighted_places_and_nobody_twice(method):
    result = run(method, 2000)
    weights = np.array([1, 0, 3, 0, 0.5, 0]) * (1 - np.eye(6))
    move = 0.6 * np.eye(6) + 0.4 * weights / weights.sum(axis=1, keepdims=True)
    assert_binomial(result["sharer"][:, 2], 100, move[A])
    assert_binomial(result["sharer"][:, 3], 100, (move @ move)[A])
    assert_rows(result["left"][:, 1, A] + result["sharer"][:, 1, A], 100)


@everywhere
def test_clocks_run_on_while_individuals_move(method):
    result = run(method, 2000)
    assert_binomial(result["ripe"].sum(axis=2), 100, stats.gamma(3, scale=4 / 3).cdf(result.time))
    assert result["ripe"][:, -1].mean(axis=0).min() > 10


@everywhere
def test_events_happen_in_chosen_places_and_read_their_own(method):
    result = run(method)
    assert_rows(result["dosed"][:, 1:3], [[0] * 6, [0, 4, 0, 4, 4, 0]])
    assert_rows(result["seen"][:, -1], [30, 10, 7, 0, 0, 0])


@everywhere
def test_moves_to_and_from_places_left_out_are_exits_and_entries(method):
    result = run(method, only=["f", "b"])
    assert result.places == ("b", "f")
    assert_rows(result["stock"][:, 3:5], [[10, 5], [7, 5]])
    assert_rows(run(method, only="a")["sharer"], 100)


@under(HYBRID, IBM, EVENT)
def test_individuals_keep_their_variables_and_time_in_state(method):
    result = run(method)
    assert_rows(result["marks"], result["roamer"] + result["ripe"])  # all are from a, marked 1
    assert result["marks"][:, -1].min() > 0
    assert_rows(np.nanmin(result["newest"], axis=2), result.time)


@under(BINOMIAL, HYBRID, IBM)
@pytest.mark.parametrize("step", [1, 0.25])
def test_trips_end_at_home(method, step):
    result = run(method, 2000, step=step)
    for day in (1, 2):
        assert_binomial(result["tripper"][:, day], 100, [0.7, 0.12, 0, 0.06, 0, 0.12])
    assert_rows(result["tripper"][:, 3:], [100, 0, 0, 0, 0, 0])
    assert_rows(result["commuter"].sum(axis=2), 120)
    assert result["commuter"][:, 2].std() > 1
    assert ("A509" in [note.code for note in result.approximations]) == (method == BINOMIAL)


@under(HYBRID, IBM)
def test_the_travellers_themselves_go_home(method):
    result = run(method, 2000)
    (mean, error), _ = moments(result["strangers"][:, 2].sum(axis=1))
    assert errors(mean - 120 * -np.expm1(-0.5 * 2), error) < LIMIT
    assert_rows(result["strangers"][:, 5:], 0)
    assert_rows(result["commuter"][:, 5:], 20)


def test_trips_are_refused_in_continuous_time():
    verdicts = load(BINOMIAL).check().methods
    refused = {name for name, verdict in verdicts.items() if verdict.status == "refused"}
    assert refused == {name for name in verdicts if not find_method(name).stepped}
