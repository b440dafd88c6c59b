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


@under("order", BINOMIAL, IBM)
def test_hazards_come_before_timers_and_amounts(run):
    result = run(200)
    for state in ("hit", "timed", "lost", "served"):
        assert_mean(result[state][:, 1], 500)


@each_family
def test_first_states_are_drawn_only_for_whole_individuals(run):
    heads = run(20_000, n=0)["heads"][:, 0]
    assert_mean(heads, 2.5)
    assert not run.whole or abs(heads.var() - 1.25) < 0.05


@under("draws", HYBRID, IBM)
def test_a_draw_in_a_rate_is_for_each_individual_and_step(run):
    result = run(200)
    stays = (1 - np.exp(-1)) ** 2
    assert_mean(result["rated"][:, 2], 1000 * stays)
    assert result["rated"][:, 2].std() < 1.2 * np.sqrt(1000 * stays * (1 - stays))
    assert_mean(result["gated"][:, 2], 1000 * 0.75**2)
    assert_mean(result["frail"][:, 2], 1000 * (1 - np.exp(-2)) / 2)


@under("draws", HYBRID, IBM)
def test_variables_steer_amounts_events_and_offspring(run):
    result = run(200)
    assert (result["served"][:, 2] == 60).all()
    assert result["lightest_served"][:, 2].min() > 0.5
    assert_mean(result["chosen"][:, 1], 500)
    assert_mean(result["child"][:, 1], 250)
    assert_mean(result["child_weight"][:, 1], 1 + 2 / 3)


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
