import numpy as np
import pytest
from scipy import stats

from modelc.runtimes.jit.bundle import record
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.streams import STREAM, seed_stream
from modelc.runtimes.population.thinning import geometric_skip, share_of, thin_block, threshold_of

LEVEL = 1e-3


@helper
def sift_blocks(marks, key, out):
    for block in range(len(out)):
        out[block] = thin_block(marks, key, 64 * block)


def passing(marks, blocks=100_000):
    """As (blocks, individuals)."""
    words = np.empty(blocks, np.uint64)
    sift_blocks(np.asarray(marks, np.uint8), np.uint64(0x9F3B_71C2_55AA_0E41), words)
    return (words[:, None] >> np.arange(64, dtype=np.uint64) & np.uint64(1)).astype(bool)


@pytest.mark.parametrize("chance", [1e-300, 1e-12, 1 / 128, 0.02, 0.5, 0.999, 1.0])
def test_a_mark_is_the_least_that_covers_its_chance(chance):
    assert share_of(threshold_of(chance) - 1) < chance <= share_of(threshold_of(chance))


def test_leaps_are_geometric():
    stream = record(STREAM)
    seed_stream(stream, np.uint64(1), 0)
    leaps = np.array([geometric_skip(stream, -1 / np.log1p(-0.05)) for _ in range(100_000)])
    expected = np.append(stats.geom.pmf(np.arange(1, 101), 0.05), 0.95**100) * len(leaps)
    assert stats.chisquare(np.bincount(np.minimum(leaps, 100)), expected).pvalue > LEVEL
    assert geometric_skip(stream, np.inf) > 2**31


def test_chances_at_the_ends():
    assert threshold_of(0.0) == threshold_of(-1.0) == threshold_of(np.nan) == 0
    assert threshold_of(np.inf) == 128
    assert np.array_equal(passing([0, 128] * 32, 1000), [[False, True] * 32] * 1000)


def test_each_passes_with_the_chance_of_its_own_mark():
    marks = 1 + 2 * np.random.default_rng(1).permutation(64)
    passed, chances = passing(marks), marks / 128
    gaps = (passed.mean(axis=0) - chances) ** 2 / (chances * (1 - chances)) * len(passed)
    assert stats.chi2.sf(gaps.sum(), 64) > LEVEL


def test_individuals_of_neighbouring_blocks_are_independent():
    pairs = passing([64] * 64).reshape(-1, 128)
    correlations = np.corrcoef(pairs.T)[np.triu_indices(128, 1)] * np.sqrt(len(pairs))
    assert 2 * stats.norm.sf(np.abs(correlations).max()) * correlations.size > LEVEL
    assert stats.chi2.sf((correlations**2).sum(), correlations.size) > LEVEL
