"""The forms in each row of the table of functions agree with each other."""

import math

import numpy as np
import pytest
import sympy as sp

from modelc.compiler.codegen.printer import Printer
from modelc.compiler.ir.evaluate import evaluate
from modelc.compiler.ir.functions import BY_NODE, TABLE, Function, Trend
from modelc.compiler.ir.terms import Local
from modelc.compiler.lower.solvers.bounds import function_bounds
from modelc.runtimes import kernel

# Rows as a developer would add them, which keep each kind of `Trend` tested.
SAMPLES = (
    Function(
        "erf",
        kernel="math.erf",
        numpy="array_operators.special.erf",
        derivative=lambda x, dx: 2 / sp.sqrt(sp.pi) * sp.exp(-(x**2)) * dx,
        bounds=(Trend.INCREASING,),
    ),
    Function(
        "acos",
        kernel="math.acos",
        numpy="np.arccos",
        derivative=lambda x, dx: -dx / sp.sqrt(1 - x**2),
        bounds=(Trend.DECREASING,),
        domain=(-1, 1),
    ),
    Function(
        "hypot",
        kernel="math.hypot",
        numpy="np.hypot",
        derivative=lambda x, y, dx, dy: (x * dx + y * dy) / sp.sqrt(x**2 + y**2),
        bounds=(Trend.GROWS_WITH_SIZE, Trend.GROWS_WITH_SIZE),
        arity=2,
    ),
)
ROWS = [row for row in (*TABLE, *SAMPLES) if row.kernel]


def each_row(having="kernel"):
    rows = [row for row in ROWS if getattr(row, having)]
    return pytest.mark.parametrize("row", rows, ids=lambda row: row.name)


@pytest.fixture(autouse=True)
def _with_samples(monkeypatch):
    for row in SAMPLES:
        monkeypatch.setitem(BY_NODE, row.node, row)


def variables(row):
    return [Local(f"x{n}") for n in range(row.arity)]


def printed(expr, row, arrays=False):
    """The generated code of an expression, as a function of the row's variables."""
    names = ", ".join(each.name for each in variables(row))
    code = f"lambda {names}: {Printer(arrays).number(expr)}"
    return eval(code, {"math": math, "np": np, **vars(kernel)})


def values(expr, row, points):
    given = dict(zip(variables(row), points, strict=True))
    with np.errstate(all="ignore"):
        return np.broadcast_to(evaluate(expr, given.__getitem__), points[0].shape)


def sample(row):
    """Points at which the function has a value, with a line for each argument."""
    points = np.random.default_rng(1).uniform(-3, 3, (row.arity, 300))
    inside = ((row.domain[0] <= points) & (points <= row.domain[1])).all(axis=0)
    finite = np.isfinite(values(row.node(*variables(row)), row, points))
    assert finite.sum() > 20
    assert not row.public or (finite == inside).all(), "`domain` is not where it has values"
    return points[:, finite]


@each_row("public")
def test_a_function_that_a_spec_may_call_has_every_form(row):
    assert row.numpy
    assert row.derivative
    assert row.bounds


@each_row()
def test_the_kernel_the_set_up_and_the_evaluator_agree(row):
    call, points = row.node(*variables(row)), sample(row)
    expected = pytest.approx(values(call, row, points), rel=1e-12)
    assert list(map(printed(call, row), *points)) == expected
    with np.errstate(all="ignore"):
        assert printed(call, row, arrays=True)(*points) == expected


@each_row("derivative")
def test_the_derivative_matches_finite_differences(row):
    call, points = row.node(*variables(row)), sample(row)
    for direction in np.eye(row.arity, dtype=int):
        step = 1e-6 * direction[:, None]
        slope = (values(call, row, points + step) - values(call, row, points - step)) / 2e-6
        derivative = row.derivative(*variables(row), *map(sp.Integer, direction))
        assert values(derivative, row, points) == pytest.approx(slope, rel=1e-4, abs=1e-7)


@each_row("bounds")
def test_the_bounds_hold_every_value(row):
    bounds = printed(function_bounds(row, variables(row)), row)
    generator = np.random.default_rng(1)
    for _ in range(300):
        ends = np.sort(generator.uniform(-3, 3, (row.arity, 2)))
        points = np.meshgrid(*(np.linspace(*each, 15) for each in ends))
        found = values(row.node(*variables(row)), row, points)
        found = found[np.isfinite(found)]
        low, high = bounds(*map(tuple, ends.tolist()))
        slack = 1e-12 * (1 + np.abs(found))
        assert ((low <= found + slack) & (found - slack <= high)).all(), ends


@each_row()
def test_the_other_forms_and_traits_match_the_values(row):
    call, points = row.node(*variables(row)), sample(row)
    found = values(call, row, points)
    if row.exact:
        exact = [float(row.node(*map(sp.Rational, point))) for point in points.T]
        assert exact == pytest.approx(found)
    if row.piecewise:
        assert values(row.piecewise(*variables(row)), row, points) == pytest.approx(found)
    assert row.whole == (found % 1 == 0).all()
    if row.selects:
        assert (found == points).any(axis=0).all()
        assert (found == values(call, row, points[::-1])).all()
