"""The forecast of a long run, on a clock that the test sets."""

import math

import pytest

from modelc.runtimes.base.program import Reached
from modelc.runtimes.engine.pace import Pace, in_words, slow_note


def forecasts(done, runs=1, stepped=False, seconds=60):
    pace, found = Pace(runs), []
    for tick in range(10 * seconds):
        finished, part = divmod(done(tick / 10), 1)
        reached = Reached(int(finished), part, 100 * part, stepped, 1000)
        if forecast := pace.forecast(tick / 10, int(finished), [reached]):
            found.append((tick / 10, forecast))
    return found


def test_a_steady_pace_is_told_once_and_leaves_out_the_compiling():
    ((when, forecast),) = forecasts(lambda t: max(0, t - 20) / 3600)
    assert when == pytest.approx(23.1, abs=0.2)
    assert forecast.seconds == pytest.approx(3597, abs=1)
    assert "60 minutes" in slow_note(forecast, 0).message
    assert "1,000,000 steps" in slow_note(forecast, 1e6).message


def test_work_of_under_two_minutes_gets_none():
    assert not forecasts(lambda t: t / 110)


def test_many_quick_runs_are_the_cause():
    ((_, forecast),) = forecasts(lambda t: 2 * t, runs=100_000)
    assert slow_note(forecast, 1e6).message.endswith(
        "14 hours more: there are 100,000 runs, of about 0.5 seconds each"
    )


def test_threads_that_wait_for_the_writing_of_results_count_too():
    pace = Pace(1_000_000)
    (forecast,) = filter(None, (pace.forecast(second, 100 * second, []) for second in range(9)))
    assert forecast.seconds == pytest.approx(10_000, abs=5)


def test_a_run_that_slows_down_is_told_again():
    first, *_, last = forecasts(lambda t: min(t, 30) / 600 + max(0, t - 30) / 1e9)
    assert first[1].seconds < 600 and last[1].seconds > 1e8


def test_time_that_stands_still_never_ends_unless_it_is_in_a_step():
    assert forecasts(lambda t: min(t, 1) / 10)[-1][1].seconds == math.inf
    assert not forecasts(lambda t: min(t, 1) / 10, stepped=True)


@pytest.mark.parametrize(
    ("seconds", "words"), [(150, "2.5 minutes"), (864_000, "10 days"), (1e11, "3,200 years")]
)
def test_a_span_in_words(seconds, words):
    assert in_words(seconds) == words
