import math
import re

import llvmlite.binding as llvm
import numpy as np
import pytest

from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics.maths import fast_log, rough_exp2, rough_log2


@helper
def logarithms(x, out):
    for i in range(x.size):
        out[i] = fast_log(x[i])


@pytest.fixture(scope="module")
def points():
    rng = np.random.default_rng(1)
    return np.concatenate(
        [
            2.0 ** rng.uniform(-1022, 1023.9, 50_000),
            rng.uniform(0.25, 4, 100_000),
            1 + np.arange(-500, 500) * 2.0**-53,
            math.sqrt(0.5) + np.arange(-500, 500) * 2.0**-53,
            math.sqrt(2) + np.arange(-500, 500) * 2.0**-52,
            [np.finfo(float).tiny, np.finfo(float).max],
        ]
    )


def test_fast_log_is_within_two_ulp(points):
    found = np.empty_like(points)
    logarithms(points, found)
    exact = np.array([math.log(x) for x in points])
    assert np.max(np.abs(found - exact) / np.spacing(np.abs(exact))) <= 2
    assert fast_log(1.0) == 0


def test_fast_log_gives_the_same_bits_alone_and_in_a_loop(points):
    found = np.empty_like(points)
    logarithms(points, found)
    assert found.tolist() == [fast_log(x) for x in points.tolist()]


def test_a_loop_of_fast_log_is_vectorised():
    if not llvm.get_host_cpu_features().get("avx2"):
        pytest.skip("reads x86 assembly")
    logarithms(np.ones(1), np.ones(1))
    assert re.search(r"vdivpd.*%[yz]mm", logarithms.inspect_asm(logarithms.signatures[0]))


def test_the_rough_logarithm_and_its_inverse():
    for x in np.geomspace(1e-12, 1e12, 1001):
        assert -0.087 < rough_log2(x) - math.log2(x) < 1e-12
        assert rough_exp2(rough_log2(x)) == pytest.approx(x, rel=1e-12, abs=0)
