"""`clocks`, `rounding` and `births` under `time`; `each_use`, `one_of` and `steady`."""

import numpy as np
import pytest
from real_runs import BINOMIAL, HYBRID, IBM, assert_mean, under

pytestmark = under("conventions", BINOMIAL, HYBRID, IBM)


@pytest.mark.parametrize(("stay", "steps"), [(2.4, 2), (2.5, 2), (2.6, 3), (3.5, 4)])
def test_a_timer_ends_at_the_nearest_step_and_comes_before_hazards(run, stay, steps):
    spared = run(2000, stay=stay)["spared"].sum(axis=2)
    assert not spared[:, steps - 1].any()
    assert_mean(spared[:, steps], 200 * 0.5 ** (steps - 1))


def test_the_clocks_are_read_at_the_end_of_the_step(run):
    found = run()
    assert found["late"][0, :3].tolist() == [[0, 0], [0, 0], [10, 20]]
    assert found["old"][0, :4, 0].tolist() == [0, 0, 0, 5]


def test_each_individual_draws_a_parameter_anew(run):
    woken = run(2000)["woken"][:, :, 0]
    assert_mean(woken[:, 1], 25)
    assert_mean(woken[:, 2], 75)
    assert woken[:, 1].var() == pytest.approx(100 * 0.25 * 0.75, rel=0.1)


def test_each_place_draws_a_parameter_anew(run):
    lone = run(400, size="integer(0, 1)")["lone"][:, 0]
    assert np.mean(lone[:, 0] != lone[:, 1]) == pytest.approx(0.5, abs=0.1)


def test_steady_newborns_join_after_the_last_turn(run):
    found = run(5)
    assert (found["chick"][:, :, 0] == 6 * np.arange(7)).all()
    assert (found["grown"][:, 1:] == found["chick"][:, :-1]).all()


def test_the_kinds_of_a_group_share_one_draw(run):
    found = run(4000)
    odd = found["odd"][:, 0]
    assert (odd + found["even"][:, 0] == 50).all()
    assert (found["bright"][:, 0] == odd).all()
    assert_mean(odd.ravel(), 10)
    assert np.cov(odd.T) == pytest.approx(np.diag([8, 8]), abs=0.7)
