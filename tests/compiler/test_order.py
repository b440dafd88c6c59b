"""What comes first within a step or an instant, and actions on individuals."""

import numpy as np
from real_runs import BINOMIAL, EVENT, GILLESPIE, HYBRID, IBM, ODE, assert_mean, under

each_family = under("order", ODE, BINOMIAL, GILLESPIE, IBM, EVENT)
individuals = under("individuals", HYBRID, IBM, EVENT)


@each_family
def test_one_crossing_a_turn_and_later_machines_see_it(run):
    result = run()
    expected = [0, 0, 10, 10, 10] if run.stepped else [10] * 5
    np.testing.assert_allclose(result["C"][0], expected)
    np.testing.assert_allclose(result["on"][0], expected)


@each_family
def test_certain_exits_come_first_and_share_equally(run):
    result = run(200)
    assert not result["slow"].any()
    assert not result["tie"][:, 1].any()
    assert_mean(result["left"][:, 1], 500)


@each_family
def test_a_parameter_can_make_a_proba_certain(run):
    assert_mean(run(200)["Q"][:, 1], 500)
    np.testing.assert_allclose(run(chance=1)["Q"][0, 0 + run.stepped :], 1000)


@individuals
def test_actions_run_as_exit_cross_enter(run):
    result = run()
    assert result["trail"][0].tolist() == [1, 1, 1, 1234, 1234, 1234]
    assert result["treated"][0].tolist() == [0, 0, 0, 11, 11, 11]


@under("individuals", HYBRID, IBM)
def test_on_stay_is_for_those_who_remain(run):
    assert run()["stayed"][0].tolist() == [0, 1, 2, 2, 2, 2]


@individuals
def test_statistics_are_numpys(run):
    result, squares = run(n=100), np.arange(100) ** 2
    for column, expected in {
        "added": squares.sum(),
        "average": squares.mean(),
        "middle": np.median(squares),
        "least": 1,
        "most": squares.max(),
        "decile": np.quantile(squares, 0.93),
        "large": (squares > 50).sum(),
    }.items():
        np.testing.assert_allclose(result[column][0, -1], expected, err_msg=column)
    assert result["added"][0, 0] == 0
    assert np.isnan([result[column][0, 0] for column in ("average", "middle", "most")]).all()


@individuals
def test_draws_are_made_each_time_and_never_merged(run):
    result = run(100, n=2000)
    assert_mean(result["spread"][:, 0], 1 / 6)
    assert_mean(result["centre"][:, -1], 5)
    assert_mean(result["square"][:, -1], 4)


@individuals
def test_a_parameter_is_drawn_once_a_run(run):
    drawn = run(50)["drawn"]
    assert (drawn == drawn[:, :1]).all()
    assert len(set(drawn[:, 0])) == 50
    np.testing.assert_array_equal(run(5, threads=2)["drawn"], drawn[:5])


@individuals
def test_newcomers_get_their_variables_in_reused_records(run):
    result = run(20, birth=2)
    others = result["mother"] - result["daughters"]
    assert result["daughters"].max() > 200
    assert set(others.flat) == {0, 1}
    assert (np.diff(others) <= 0).all()
