import math

import numpy as np
import pytest

from modelc.runtimes.operators import expm1


def test_expm1_is_as_precise_as_the_library_on_both_sides_of_its_series():
    sizes = np.concatenate([np.geomspace(1e-300, 50, 500), np.linspace(0.05, 0.07, 500)])
    for x in (*sizes, *-sizes, 0.0, -math.inf):
        assert expm1(x) == pytest.approx(math.expm1(x), rel=5e-16, abs=0)
    assert math.isnan(expm1(math.nan))
