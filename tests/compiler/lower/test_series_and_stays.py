import numpy as np
import pytest
from real_runs import BINOMIAL, EVENT, GILLESPIE, ODE, assert_mean, line_of, under


@under("seasons", ODE, GILLESPIE)
def test_a_series_from_a_table_is_integrated_exactly(run):
    result = run(40)
    # The area under the rate by day 15, in steps and along straight lines.
    for state, area in {"A": 1.0 + 0.25, "B": 0.5 + 0.625 + 0.25}.items():
        assert_mean(result[state][:, 15], 10_000 * np.exp(-area))
    assert (result["A"][:, 5] >= 10_000 - 1e-6).all()


@under("seasons", BINOMIAL)
def test_steps_say_what_they_do_to_a_random_time_and_to_rows_between_them(run):
    notes = {note.code: note for note in run(options={"every": 0.75}).notes}
    assert "adds about 0.25 days" in notes["N502"].message
    assert notes["N502"].at.line == line_of("seasons", "gamma(")
    assert "every (0.75) is not a whole number of steps" in notes["N503"].message


@under("stays", EVENT)
def test_on_stay_in_continuous_time_runs_at_steps_and_says_so(run):
    result = run()
    assert result["grown"][0].tolist() == [0] * 4 + [7] * 7
    assert (result["calf"] == 2 * result["grown"]).all()
    assert [note.at.line for note in result.notes if note.code == "A506"] == [
        line_of("stays", "on_stay")
    ]


@under("alarms", GILLESPIE)
def test_an_event_on_a_countys_count_happens_at_once_in_all_its_herds(run):
    result = run(200)
    by_county = result["I"][:, -1].reshape(200, 2, 5).sum(axis=2)
    assert (by_county == 3).all()
    assert result["S"][:, -1].sum() == 0
    assert result["I"][:, -1].mean(axis=0) == pytest.approx(0.6, abs=0.2)
