"""Rates that vary with time, and the calendar."""

import math
from datetime import datetime, timedelta

import numpy as np
from real_runs import BINOMIAL, EVENT, GILLESPIE, ODE, assert_mean, under

each_family = under("clock", ODE, BINOMIAL, GILLESPIE, EVENT)


@each_family
def test_survival_follows_the_integral_of_the_rate(run):
    result = run(100, options={"step": "1 hour", "every": 1} if run.stepped else {})
    # The clock turns 1e-9 early, so that float error never makes it late.
    np.testing.assert_allclose([result["late"][:, 10], result["pulse"][:, 200]], 1000, rtol=1e-9)
    for state, day, hazard in [
        ("late", 365, 0.71),
        ("wave", 180, 0.36 + 0.365 / math.pi * (1 - math.cos(2 * math.pi * 180 / 365))),
        ("pulse", 365, 0.5),
        ("stepwise", 365, 0.4),
        ("linear", 365, 0.5),
        ("weekly", 365, 0.52),
        ("daily", 365, 0.005 * 365 / 3),
        ("leap", 365, 0.58),
    ]:
        if run.whole:
            assert_mean(result[state][:, day], 1000 * math.exp(-hazard))
        else:
            assert math.isclose(result[state][0, day], 1000 * math.exp(-hazard), rel_tol=1e-6)


@each_family
def test_the_calendar_is_pythons(run):
    result = run(n=0, options={"step": "1 hour", "every": "7 hours", "duration": 840})
    dates = [datetime(2023, 12, 25) + timedelta(hours=7 * row) for row in range(len(result.time))]
    for column, read in {
        "the_hour": lambda date: date.hour,
        "the_day": lambda date: (date - dates[0]).days,
        "the_weekday": datetime.isoweekday,
        "the_month": lambda date: date.month,
        "the_year": lambda date: date.year,
        "in_year": lambda date: date.timetuple().tm_yday,
        "in_month": lambda date: date.day,
        "cold": lambda date: date.month in (12, 1, 2),
        "march_on": lambda date: date >= datetime(2024, 3, 1),
    }.items():
        np.testing.assert_array_equal(result[column][0], [*map(read, dates)], column)


@each_family
def test_series_hold_or_interpolate(run):
    result = run(n=0)
    time = result.time
    np.testing.assert_array_equal(result["the_steps"][0], 0.02 * ((time >= 20) & (time < 40)))
    expected = np.interp(time, [100, 150, 200], [0, 0.01, 0])
    np.testing.assert_allclose(result["the_ramp"][0], expected, atol=1e-15)
