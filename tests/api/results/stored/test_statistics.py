"""Means and quantiles in bounded memory, against numpy on all the values."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from modelc.results.stored import statistics
from modelc.results.stored.statistics import QUANTILES, RunningStatistics

SHARES = np.array(list(QUANTILES.values()))


def running(values, batch):
    found = RunningStatistics(values.shape[1], len(values))
    for start in range(0, len(values), batch):
        found.add(values[start : start + batch])
    return found


def sample(runs):
    random = np.random.default_rng(1)
    gappy = np.where(random.random(runs) < 0.3, np.nan, random.normal(size=runs))
    return np.column_stack([random.lognormal(size=runs), np.arange(runs), -np.arange(runs), gappy])


@pytest.mark.parametrize("runs", [2, 21, 1000])
def test_runs_that_fit_are_exact(runs):
    values = sample(runs)
    count, mean, *quantiles = running(values, 7).result()
    assert_array_equal(count, (values == values).sum(axis=0))
    assert_allclose(mean, np.nanmean(values, axis=0))
    assert_allclose(quantiles, np.nanquantile(values, SHARES, axis=0))


def test_more_runs_keep_the_stated_bound_whatever_the_batches(monkeypatch):
    monkeypatch.setattr(statistics, "BUDGET_BYTES", 8 * 4 * 12 * 500)
    runs = 100_003
    values = sample(runs)
    kept = running(values, 999)
    assert sum(each.nbytes for each in kept.state()) < statistics.BUDGET_BYTES
    found = kept.result()
    assert_array_equal(found, running(values, 64).result())
    assert_allclose(found[1], np.nanmean(values, axis=0))
    bound = statistics.rank_error(statistics.buffer_size(4, runs), runs)
    assert 0 < bound < 0.01
    for column, quantiles in zip(values.T, found[2:].T, strict=True):
        present = np.sort(column[column == column])
        off = np.searchsorted(present, quantiles) - SHARES * len(present)
        assert np.abs(off).max() <= bound * runs


def test_infinite_and_missing_values():
    values = np.array([[np.inf, np.nan, -np.inf, 1], [np.inf, np.nan, 1, np.inf]])
    found = dict(zip(statistics.STATISTICS, running(values, 1).result(), strict=True))
    assert_array_equal(found["median"], [np.inf, np.nan, -np.inf, np.inf])
    assert_array_equal(found["count"], [2, 0, 2, 2])
