"""The machines and variables of a place itself."""

import numpy as np
from real_runs import BINOMIAL, EVENT, GILLESPIE, under
from sampling import LIMIT, distance_from

everywhere = under("surveillance", BINOMIAL, GILLESPIE, EVENT)
DAYS = np.arange(9)[:, None]
NORTH, SOUTH = np.array([1, 0, 1, 0, 1, 0]), np.array([0, 1, 0, 1, 0, 0])


def assert_chance(sample, chance):
    assert distance_from(sample, chance, np.sqrt(chance * (1 - chance))) < LIMIT


@everywhere
def test_machines_follow_the_counts_of_their_own_level(run):
    result = run(3)
    watched = (DAYS >= [1, 1, 2, 9, 9, 9]) & (DAYS < 5)
    assert (result["watched"] == watched).all()
    assert (result["closed"] == NORTH * (DAYS >= 2) * (DAYS < 5)).all()
    assert (result["times_closed"] == NORTH * (DAYS >= 2)).all()
    assert (result.summary["most_watched"] == 3).all()
    assert (result.summary["most_closed"] == 1).all()


@everywhere
def test_events_set_the_variables_of_chosen_places(run):
    assert (run(2)["visited"] == [0, 1, 0, 2, 1, 3] + SOUTH * (DAYS // 2)).all()


@everywhere
def test_places_change_state_at_their_own_rates(run):
    result = run(60_000, options={"every": 4})
    assert_chance(result["struck"][:, 1], -np.expm1(-0.4 * np.array([1, 2, 3, 1, 0.5, 2])))
    assert_chance(result["done"][:, 2], -np.expm1(-0.05 * np.array([16, 16, 9, 0, 0, 0])))


@everywhere
def test_a_closed_county_sends_nobody_out(run):
    traders = run(100)["trader"] @ NORTH
    assert (np.diff(traders[:, 2:6]) >= 0).all()
    assert (np.diff(traders[:, :3]).mean(axis=0) < -3).all()
    assert (traders[:, 6] - traders[:, 5]).mean() < -2
