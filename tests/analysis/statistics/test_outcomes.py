"""The statistics of a sweep, against numpy and scipy on the same numbers."""

import tracemalloc
from contextlib import closing

import numpy as np
import pytest
from scipy import stats

from modelc.analysis.statistics.outcomes import OutcomeAccumulator
from modelc.analysis.statistics.sensitivity import partial_rank_correlations, saltelli, sobol
from modelc.analysis.statistics.sweep_layout import SweepLayout

PAIR = SweepLayout("scenarios", ("baseline", "other"))


def accumulated(layout, values, batch=10**9):
    with closing(OutcomeAccumulator(layout, ("x",), values.shape[1])) as accumulator:
        for runs in values:
            for start in range(0, len(runs), batch):
                accumulator.add(runs[start : start + batch, None])
        return accumulator.outcomes()


def test_batches_change_no_bit():
    values = np.random.default_rng(0).normal(size=(2, 20_000))
    whole, parts = accumulated(PAIR, values), accumulated(PAIR, values, 777)
    assert np.array_equal(whole.mean, parts.mean)
    assert np.array_equal(whole.difference, parts.difference, equal_nan=True)


@pytest.mark.parametrize("block", [1, 7, 1000])
def test_means_and_paired_intervals_are_students(monkeypatch, block):
    monkeypatch.setattr("modelc.analysis.statistics.outcomes._BLOCK", block)
    values = 1e6 + np.random.default_rng(1).normal(size=(2, 101))
    values[0, [0, 5]] = values[1, [5, 9]] = np.nan
    found = accumulated(PAIR, values, 10)
    paired = stats.ttest_rel(values[1], values[0], nan_policy="omit").confidence_interval()
    alone = stats.ttest_1samp(values[1], 0, nan_policy="omit").confidence_interval()
    assert [each[0, 1, 0] for each in found.difference[1:]] == pytest.approx(paired, abs=1e-8)
    assert [each[0, 1, 0] for each in found.mean[1:]] == pytest.approx(alone, abs=1e-8, rel=0)
    assert found.present.ravel().tolist() == [99, 99]
    ordered = np.sort(values[1])[:99]
    assert [each[0, 1, 0] for each in found.spread] == [ordered[49], ordered[4], ordered[94]]


def test_memory_does_not_grow_with_the_runs():
    def peak(runs):
        tracemalloc.start()
        with closing(OutcomeAccumulator(PAIR, ("x",), runs)) as accumulator:
            for scenario in (0.0, 2.0):
                for start in range(0, runs, 50_000):
                    accumulator.add(scenario + np.arange(start, start + 50_000.0)[:, None])
            most = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert [each[0, 1, 0] for each in accumulator.outcomes().difference] == [2, 2, 2]
        return most

    assert peak(5_000_000) < 1.2 * peak(1_000_000)


def test_a_point_counts_once_all_its_scenarios_are_finished():
    layout = SweepLayout("grid", ("a", "b"), 2, {"p": np.array([1.0, 2.0])})
    found = accumulated(layout, np.arange(6.0).reshape(3, 2))
    assert found.mean.value.tolist() == [[[0.5], [2.5]]]
    assert found.layout.values["p"].tolist() == [1]


def test_the_share_of_chance_in_sobol_indices():
    random = np.random.default_rng(2)
    points = saltelli(random.random((512, 4)))
    layout = SweepLayout("sensitivity", ("a",), len(points), dict(zip("pq", points.T, strict=True)))
    # p gives a variance of 1/12, and so does the mean of 12 standard normals.
    found = sobol(accumulated(layout, points[:, :1] + random.normal(size=(len(points), 12))), 0, 0)
    assert found.noise == pytest.approx(0.5, abs=0.05)


def test_partial_rank_correlations_are_those_of_the_inverse_matrix():
    random = np.random.default_rng(3)
    points = random.random((300, 3))
    values = np.exp(3 * points[:, 0]) - 4 * points[:, 1] + random.normal(size=300)
    inverse = np.linalg.inv(stats.spearmanr(np.column_stack([points, values])).statistic)
    expected = -inverse[-1, :-1] / np.sqrt(np.diag(inverse)[:-1] * inverse[-1, -1])
    assert partial_rank_correlations(points, values) == pytest.approx(expected)
    assert np.isnan(partial_rank_correlations(points, np.ones(300))).all()
