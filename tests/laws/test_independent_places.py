"""Under gillespie, places that meet only at given times each go from event to event alone."""

import numpy as np
from real_runs import GILLESPIE, load, under
from sampling import LIMIT, distance_from


@under("independent_places", GILLESPIE)
def test_each_place_has_the_exact_law_and_its_own_draws(run, tmp_path):
    assert (
        "event to event alone"
        in load("independent_places").build(GILLESPIE, tmp_path / "m.py").read_text()
    )
    result = run(20_000)
    for state, mean, sd in (("S", 17.744, 7.679), ("I", 48.456, 6.642)):  # by the master equation
        assert distance_from(result[state][:, 10], np.full(3, mean), np.full(3, sd)) < LIMIT
    between = np.corrcoef(result["S"][:, 10].T)[np.triu_indices(3, 1)]
    assert np.abs(between).max() < 4 / np.sqrt(20_000)
    np.testing.assert_array_equal(result.summary["recovered"], result["R"][:, -1].sum(axis=1))


@under("independent_places", GILLESPIE)
def test_rows_change_no_draw(run):
    often, seldom = run(40, options={"every": 0.25}), run(30, threads=2, options={"every": 5})
    np.testing.assert_array_equal(often["I"][:30, ::20], seldom["I"])
