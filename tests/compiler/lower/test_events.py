"""Events, and what summaries and `stop` make of them."""

import math

import numpy as np
from real_runs import (
    BINOMIAL,
    EVENT,
    GILLESPIE,
    HYBRID,
    IBM,
    ODE,
    assert_mean,
    line_of,
    under,
)

each_family = under("events", ODE, BINOMIAL, GILLESPIE, HYBRID, IBM, EVENT)


def changes(result, column):
    """The size of each change, by the time of the row that first shows it."""
    steps = np.round(np.diff(result[column][0], prepend=0), 9)
    return {time: step for time, step in zip(result.time, steps, strict=True) if step}


@each_family
def test_a_row_shows_its_events_in_the_order_written(run):
    result = run()
    assert changes(result, "early") == {0: 3}
    assert [changes(result, state) for state in "BCD"] == [{45: 6}, {45: 3}, {45: 1}]
    assert changes(result, "shown") == {0: 1, 45: 3}


@each_family
def test_a_periodic_move_takes_at_most_those_present(run):
    result = run()
    assert changes(result, "dosed") == changes(result, "all_given") == {10: 7, 17: 7, 24: 7, 31: 4}
    np.testing.assert_allclose(result["given"].cumsum(axis=1), result["all_given"])


@each_family
def test_triggers_fire_each_time_or_once(run):
    result = run()
    assert changes(result, "tide") == {5: 2, 10: -2, 15: 2, 20: -2, 25: 2}
    assert changes(result, "alarms") == {5: 1, 15: 1, 25: 1}
    assert changes(result, "first") == {5: 1}
    assert changes(result, "alive") == {0: 163, 5: 4, 10: -2, 15: 3, 20: -2, 25: 3}


@each_family
def test_a_tenth_of_five_is_a_half(run):
    taken = run(80_000, seeds=0, options={"duration": 1})["taken"][:, -1]
    assert_mean(taken, 0.5)
    assert not run.whole or abs(taken.var() - 0.45) < 0.015


@each_family
def test_a_set_parameter_acts_from_then_on_and_only_in_its_run(run):
    result = run(1000)
    assert (result["X"][:, 50] == 100).all()
    assert_mean(result["X"][:, 60], 100 / math.e)


@each_family
def test_summaries_see_between_rows(run):
    result = run(options={"every": 60})
    summary = {name: values[0] for name, values in result.summary.items()}
    assert math.isnan(summary.pop("never"))
    assert math.isclose(summary.pop("decayed"), result["Y"][0, -1])
    assert summary == {"high": 2, "high_at": 5, "low": 0, "began": 5, "last": 3}


@each_family
def test_nothing_happens_after_stop(run):
    result = run(halt=2)
    assert result.time[-1] == 60
    for column in ("alarms", "dosed", "U", "A", "all_given"):
        assert (result[column][0, 15:] == result[column][0, 15]).all()
    assert result["alarms"][0, -1] == 2
    assert not result["given"][0, 16:].any()


@each_family
def test_scenarios_agree_until_they_differ(run):
    one, other = run(20)["U"], run(20, later=0.2)["U"]
    np.testing.assert_allclose(one[:, :31], other[:, :31], rtol=1e-12)
    assert other[:, -1].sum() < one[:, -1].sum() / 10


@each_family
def test_a_run_depends_only_on_its_number(run):
    few, many = run(3), run(40, threads=2, options={"every": 4})
    for column in ("U", "X", "taken"):
        np.testing.assert_array_equal(few[column][:, ::4], many[column][:3])


@each_family
def test_an_event_outside_the_run_gets_a_note(run):
    lines = [note.at.line for note in run().notes if note.code == "N504"]
    assert lines == [line_of("events", "at: 500")]
