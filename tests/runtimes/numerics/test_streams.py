import os
import platform
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.streams import (
    STREAM,
    advance,
    below,
    bits,
    first_words,
    keyed_bits,
    seed_stream,
    to_exponential,
    to_uniform,
    uniform,
)

U = np.uint64
ALL_ONES = U(2**64 - 1)
LEVEL = 1e-4


def new_stream(seed=1, run=0):
    stream = np.zeros(1, STREAM)[0]
    seed_stream(stream, U(seed), run)
    return stream


@helper
def fill_uniforms(stream, seeds, runs, out):
    for i in range(out.shape[0]):
        seed_stream(stream, seeds[i], runs[i])
        for j in range(out.shape[1]):
            out[i, j] = uniform(stream)


def uniforms(seeds, runs, each):
    seeds, runs = np.broadcast_arrays(seeds, runs)
    out = np.empty((seeds.size, each))
    fill_uniforms(new_stream(), seeds.astype(U), runs.astype(np.int64), out)
    return out


@helper
def step_lanes(a, b, c, d, out):
    for i in range(out.size):
        drawn, a[i], b[i], c[i], d[i] = advance(a[i], b[i], c[i], d[i])
        out[i] = to_exponential(drawn)


@helper
def fill_below(stream, n, out):
    for i in range(out.size):
        out[i] = below(stream, n)


@helper
def fill_keyed(key, out):
    for i in range(out.size):
        out[i] = keyed_bits(key, i)


def keyed(key, size):
    out = np.empty(size, U)
    fill_keyed(U(key), out)
    return out


def assert_independent_uniforms(x, y):
    cells = np.histogram2d(x, y, bins=16, range=[[0, 1], [0, 1]])[0]
    assert stats.chisquare(cells.ravel()).pvalue > LEVEL


def test_the_generator_is_xoshiro256_plus_plus():
    stream = np.array([(1, 2, 3, 4)], STREAM)[0]
    assert [bits(stream) for _ in range(5)] == [
        41943041,
        58720359,
        3588806011781223,
        3591011842654386,
        9228616714210784205,
    ]


def test_successive_uniforms_are_independent():
    draws = uniforms([1], 0, 400_000)[0]
    assert stats.kstest(draws, "uniform").pvalue > LEVEL
    assert_independent_uniforms(draws[::2], draws[1::2])


@pytest.mark.parametrize("neighbours", ["runs", "seeds", "swapped", "diagonal"])
def test_neighbouring_streams_are_independent_from_the_first_draw(neighbours):
    n = 2 * np.arange(1, 100_000)
    one, other = {
        "runs": ((0, n), (0, n + 1)),
        "seeds": ((n, 0), (n + 1, 0)),
        "swapped": ((n, n + 1), (n + 1, n)),
        "diagonal": ((n, 1), (n + 1, 0)),
    }[neighbours]
    x, y = uniforms(*one, 2), uniforms(*other, 2)
    for i, j in np.ndindex(2, 2):
        assert_independent_uniforms(x[:, i], y[:, j])


def test_no_two_streams_start_alike():
    seeds = [*range(40), 2**32, 2**63, 2**64 - 1]
    words = [word for seed in seeds for run in range(40) for word in first_words(U(seed), run)]
    assert len(set(words)) == len(words)


def test_lanes_make_the_draws_of_streams():
    words = np.array([first_words(U(7), run) for run in range(64)], U).T.copy()
    streams = [new_stream(7, run) for run in range(64)]
    out = np.empty(64)
    for _ in range(5):
        step_lanes(*words, out)
        assert out.tolist() == [to_exponential(U(bits(stream))) for stream in streams]


def test_the_extreme_bits_stay_in_range():
    assert to_uniform(U(0)) == 0
    assert to_uniform(ALL_ONES) == 1 - 2.0**-52
    assert to_exponential(U(0)) == pytest.approx(53 * np.log(2))
    assert to_exponential(ALL_ONES) == pytest.approx(2.0**-53, abs=0, rel=1e-9)


@pytest.mark.parametrize("n", [2, 7, 3 * 2**61])
def test_below_is_unbiased(n):
    out = np.empty(200_000, np.int64)
    fill_below(new_stream(), n, out)
    assert out.min() >= 0 and out.max() < n
    # With no rejection, the largest n would favour some remainders, or else its lower part.
    cells = n if n < 10 else 3
    assert stats.chisquare(np.bincount(out % cells)).pvalue > LEVEL
    assert stats.chisquare(np.bincount(out // (n // cells))).pvalue > LEVEL


def test_below_one_is_zero():
    assert below(new_stream(), 1) == 0


def test_keyed_bits_are_independent_across_indices_and_keys():
    stream = new_stream()
    x, y = (keyed(bits(stream), 200_000) / 2.0**64 for _ in range(2))
    assert_independent_uniforms(x[::2], x[1::2])
    assert_independent_uniforms(x, y)


ASSEMBLY = """
import numpy as np
from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.population.thinning import thin_block
from modelc.runtimes.numerics.streams import advance, to_exponential

@helper
def lanes(a, b, c, d, out):
    for i in range(out.size):
        drawn, a[i], b[i], c[i], d[i] = advance(a[i], b[i], c[i], d[i])
        out[i] = to_exponential(drawn)

@helper
def agents(marks, key):
    return thin_block(marks, key, 0)

from numba import float64, uint8, uint64
for function, types in (
    (lanes, (uint64[::1],) * 4 + (float64[::1],)), (agents, (uint8[::1], uint64))
):
    function.compile(types)  # never called: this CPU may lack the instructions
    print(function.inspect_asm(types))
"""


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly")
@pytest.mark.parametrize(("cpu", "register"), [("haswell", "ymm"), ("skylake-avx512", "zmm")])
def test_lanes_and_agents_use_vectors(cpu, register, tmp_path):
    settings = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": "", "MODELC_CACHE": str(tmp_path)}
    assembly = subprocess.check_output(
        [sys.executable, "-c", ASSEMBLY], env=os.environ | settings, text=True
    )
    assert re.search(rf"vdivpd.*%{register}", assembly)
    assert re.search(r"vpcmp\w*b\b.*%[xyz]mm", assembly)
