import math

import numpy as np
import pytest

from modelc.runtimes.numerics.operators import expm1, modulo


def test_expm1_is_as_precise_as_the_library_on_both_sides_of_its_series():
    sizes = np.concatenate([np.geomspace(1e-300, 50, 500), np.linspace(0.05, 0.07, 500)])
    for x in (*sizes, *-sizes, 0.0, -math.inf):
        assert expm1(x) == pytest.approx(math.expm1(x), rel=5e-16, abs=0)
    assert math.isnan(expm1(math.nan))


def test_modulo_is_pythons():
    numbers = [0.0, 0.1, 1.0, 7.5, 24.0, 47.0, 48.0, 2.0**52 - 1, 2.0**52 - 2, 1e300, -7.0, -0.3]
    for a in numbers:
        for b in (*numbers[1:], math.inf):
            assert modulo(a, b) == a % b
