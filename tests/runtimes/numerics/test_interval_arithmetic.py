import numpy as np
import pytest

from modelc.runtimes.numerics import interval_arithmetic

UNARY = {
    **{name: getattr(np, name) for name in ("exp", "log", "atan", "tanh", "sin", "cos", "tan")},
    "floor": np.floor,
    "magnitude": np.abs,
    "negate": np.logical_not,
}
BINARY = {
    **{name: getattr(np, name) for name in ("add", "multiply", "divide", "power", "less", "equal")},
    "modulo": np.mod,
    "least": np.minimum,
    "greatest": np.maximum,
    "at_most": np.less_equal,
}


def random_span(generator):
    """Often a point, or with whole ends, since the special cases lie there."""
    ends = np.sort(generator.normal(0, 3, 2))
    ends = np.round(ends) + 0.0 if generator.random() < 0.5 else ends
    low, high = ends[[0, 0]] if generator.random() < 0.3 else ends
    inside = [low, high, *generator.uniform(low, high, 20), *np.arange(np.ceil(low), high)]
    return (float(low), float(high)), np.array(inside) + 0.0


@pytest.mark.parametrize("name", [*UNARY, *BINARY])
def test_a_span_encloses_every_value(name):
    generator = np.random.default_rng(1)
    for _ in range(2000):
        given, points = zip(
            *(random_span(generator) for _ in range(1 + (name in BINARY))), strict=True
        )
        with np.errstate(all="ignore"):
            values = (UNARY | BINARY)[name](*np.meshgrid(*points)).astype(float)
        values = values[np.isfinite(values)]
        low, high = getattr(interval_arithmetic, name)(*given)
        slack = 1e-12 * (1 + np.abs(values))
        assert ((low <= values + slack) & (values - slack <= high)).all(), given


def test_a_choice_spans_only_the_branches_that_can_be_taken():
    found = [
        interval_arithmetic.choose(test, (1.0, 2.0), (5.0, 6.0))
        for test in ((1.0, 1.0), (0.0, 0.0), (0.0, 1.0))
    ]
    assert found == [(1, 2), (5, 6), (1, 6)]
