import numpy as np
import pytest

from modelc.runtimes.numerics.runge_kutta import RK4, TSIT5


def square(tableau):
    return np.array([row + [0] * (len(tableau.weights) - len(row)) for row in tableau.weights])


def order_of(a, b, theta=1.0):
    """The highest order whose conditions, one for each rooted tree, the weights `b` all meet."""
    trees = {1: [(np.ones(len(a)), 1)]}  # by order: each tree's stage weights and density
    for order in range(1, 8):
        # Every larger tree is a smaller one with one more branch at its root.
        trees.setdefault(order, []).extend(
            (stem * (a @ branch), stem_density / size * branch_density * order)
            for size in range(1, order)
            for stem, stem_density in trees[size]
            for branch, branch_density in trees[order - size]
        )
        if any(abs(b @ each - theta**order / density) > 1e-12 for each, density in trees[order]):
            return order - 1
    return order


@pytest.mark.parametrize(("tableau", "order"), [(TSIT5, 5), (RK4, 4)])
def test_the_step_and_its_interpolant_have_their_orders(tableau, order):
    a = square(tableau)
    assert order_of(a, a[-1]) == order
    for theta in (0.3, 0.8):
        assert order_of(a, tableau.dense @ theta ** np.arange(1, 5), theta) == order - 1
    np.testing.assert_allclose(np.sum(tableau.dense, axis=1), a[-1], atol=1e-12)


def test_the_error_estimate_is_of_fourth_order():
    a = square(TSIT5)
    assert order_of(a, a[-1] - TSIT5.error) == 4
