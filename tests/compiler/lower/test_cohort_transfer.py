"""Travellers keep their clocks, under the methods that keep only counts."""

import numpy as np
import pytest
from real_runs import BINOMIAL, MEAN, under

pytestmark = under("cohort_transfer", "compartment:rounding", MEAN, BINOMIAL)


def recoveries(result):
    """Of each cohort, as (runs, cohorts, towns)."""
    return np.diff(result["R"][:, 11:17], axis=1)


@pytest.mark.parametrize("size", [1, 7, 1000, 10**7])  # the last is too large to be opened
def test_every_cohort_recovers_whole_and_on_time(run, size):
    result = run(50, size=size)
    assert recoveries(result).min() >= 0
    assert np.allclose(recoveries(result).sum(axis=2), size * np.arange(1, 6), rtol=1e-12)
    assert np.abs(result["I"][:, 16:]).max() < 1e-6


def test_each_cohort_sends_its_share(run):
    result = run(20_000)
    arrived = result["I"][:, 11, 1:].sum(axis=1)
    assert arrived.mean() / 105 == pytest.approx(1 - 0.7 * (0.8 * np.exp(-0.1) + 0.2), rel=0.01)
    shares = recoveries(result)[:, :, 1:].sum(axis=2).mean(axis=0) / (7 * np.arange(1, 6))
    assert shares == pytest.approx(np.full(5, arrived.mean() / 105), rel=0.02)
