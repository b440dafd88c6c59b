"""Linked places against equations written by hand, and places with no links against single runs."""

import runpy
import shutil

import linked_by_hand as by_hand
import numpy as np
import pytest
from real_runs import (
    BINOMIAL,
    EVENT,
    GILLESPIE,
    HYBRID,
    IBM,
    MEAN,
    ODE,
    SPECS,
    TAU,
    load,
    runner,
    under,
)
from sampling import LIMIT, distance_between, distance_from, errors, moments
from sampling import run as run_model

import modelc
from modelc.compiler.methods.registry import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::modelc.ModelWarning")

TWO = {"well": 0, "ill": 0, "well.c": 1, "ill.a": 1}


def sizes(result):
    return result["S"] + result["I"] + result["R"]


@under("herds", *METHODS)
def test_the_librarys_herds_run_and_keep_their_animals(run):
    result = run(20)
    np.testing.assert_allclose(sizes(result).sum(axis=2), sizes(result)[0, 0].sum())
    assert min(result[state].min() for state in "SIR") >= 0
    assert (result["R"][:, -1].mean(axis=0) > 1).all()


@under("herds", BINOMIAL, GILLESPIE, IBM)
def test_places_with_no_links_are_separate_runs(run):
    days = {"duration": 12, "every": 4, "step": 1}  # before the first dated move
    values = {"beta": 0.4, "gamma": 0.1}
    together = run(4000, options=days, airborne=0, trade=0, animals=100, infected=5, **values)
    alone = runner("sir", run.method)(
        4000, seed=2, options=days, size=100, prevalence=0.05, **values
    )
    for state in "SIR":
        assert distance_between(together[state], alone[state][..., None]) < LIMIT
    correlations = np.corrcoef(together["S"][:, -1].T)[np.triu_indices(len(together.places), 1)]
    assert np.abs(correlations).max() < LIMIT / np.sqrt(4000)


@under("linked", ODE)
def test_linked_places_follow_the_ode(run):
    result = run()
    for name, expected in by_hand.ode().items():
        np.testing.assert_allclose(result[name][0], expected, rtol=1e-6, atol=1e-6, err_msg=name)
    assert result.summary["all_cases"] == pytest.approx(result["cases"][0, -1].sum())


@under("linked", MEAN)
def test_shorter_steps_tend_to_the_ode(run):
    coarse, fine = (run(options={"step": step}) for step in (0.02, 0.01))
    for name, expected in by_hand.ode().items():
        limit = 2 * fine[name][0] - coarse[name][0]  # the error is of the first order
        np.testing.assert_allclose(limit, expected, rtol=1e-3, atol=0.1, err_msg=name)


@under("linked", GILLESPIE, TAU, EVENT)
def test_large_places_in_continuous_time_are_near_the_ode(run):
    result = run(60)
    for name, expected in by_hand.ode().items():
        (mean, error), _ = moments(result[name])
        slack = 1 + expected * (0.01 if run.method == TAU else 0.001)
        assert errors(mean - expected, error, slack) < LIMIT, name


@under("linked", BINOMIAL, "compartment:rounding", HYBRID, IBM)
def test_large_places_in_steps_are_near_the_mean(run):
    result, means = run(100), runner("linked", MEAN)()
    for name in (*by_hand.ode(), "cases", "traded"):
        (mean, error), _ = moments(result[name])
        assert errors(mean - means[name][0], error, 1 + 0.001 * means[name][0]) < LIMIT, name


@under("linked", GILLESPIE, EVENT)
def test_two_individuals_follow_the_master_equation(run):
    result = run(200_000, options={"duration": 4, "every": 4}, **TWO)
    for name, (mean, sd) in by_hand.master_equation().items():
        assert distance_from(result[name][:, -1], mean, sd) < LIMIT, name
    exact, _ = by_hand.master_equation()["S"]
    (mean, error), _ = moments(result["S"][:, -1].sum(axis=1))
    assert errors(mean - exact.sum(), error) < LIMIT


def small(run, seed):
    return run(20_000, seed=seed, options={"duration": 4, "every": 2}, well=4, ill=1)


@under("linked", HYBRID, IBM, EVENT)
def test_individuals_have_the_law_of_counts(run):
    ours, counts = small(run, 1), small(runner("linked", BINOMIAL if run.stepped else GILLESPIE), 2)
    for name in (*by_hand.ode(), "cases", "traded"):
        assert distance_between(ours[name], counts[name]) < LIMIT, name


@under("linked", ODE, MEAN, BINOMIAL, "compartment:rounding", GILLESPIE, TAU, HYBRID, IBM, EVENT)
def test_nobody_is_lost_or_made_on_the_way(run):
    result = run(3)
    totals = 19_200 + np.array([0, 0, 0, 0, 0, 0, 400, 200, 200])
    np.testing.assert_allclose(sizes(result).sum(axis=2) - totals, 0, atol=1e-6)
    np.testing.assert_allclose(result["young"] + result["old"], sizes(result))
    few = run(500, options={"duration": 4}, **TWO)
    np.testing.assert_allclose(sizes(few).sum(axis=2), 2)
    assert min(few[state].min() for state in ("S", "I", "R", "young", "old")) >= 0


@under("linked", BINOMIAL, GILLESPIE, TAU, HYBRID, EVENT)
def test_a_run_does_not_depend_on_the_others_or_on_the_rows(run):
    days = {"duration": 4, "every": 1}
    one = run(40, options=days, well=40, ill=3)
    other = run(30, threads=2, options=days | {"every": 2}, well=40, ill=3)
    np.testing.assert_array_equal(one["I"][:30, ::2], other["I"])


@pytest.mark.xdist_group("linked" + ODE)
def test_the_jacobian_matches_differences(tmp_path):
    module = runpy.run_path(str(load("linked").build(ODE, tmp_path / "equations.py")))
    system = module["system"]()
    point = np.random.default_rng(0).uniform(1, 5, len(system.initial))
    nudges = 1e-5 * np.eye(len(point))
    slopes = [system.rhs(2.5, point + each) - system.rhs(2.5, point - each) for each in nudges]
    np.testing.assert_allclose(system.jacobian(2.5, point), np.transpose(slopes) / 2e-5, atol=1e-7)


@under("linked", ODE)
def test_a_matrix_keeps_its_own_rates_among_the_places_that_run(run):
    result = run(options={"only": ["a", "f"], "duration": 0.01, "every": 0.01}, ill=0)
    gain = (sizes(result)[0, 1] - sizes(result)[0, 0]) / 0.01
    assert gain[0] == pytest.approx(0.1 * 3000 - 0.05 * 4000, rel=2e-3)


@under("linked", MEAN)
def test_the_order_of_places_does_not_matter(run, tmp_path):
    shutil.copytree(SPECS / "places", tmp_path / "places")
    for table in ("herds", "sales"):
        path = tmp_path / "places" / f"{table}.csv"
        header, *rows = path.read_text().splitlines()
        path.write_text("\n".join([header, *reversed(rows)]))
    turned = run_model(modelc.load(shutil.copy(SPECS / "linked.yaml", tmp_path)), run.method)
    result = run()
    assert turned.places == result.places[::-1] == tuple("fedcba")
    for name in result.columns:
        np.testing.assert_allclose(turned[name][..., ::-1], result[name], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("method", METHODS)
def test_the_code_is_the_same_for_any_number_of_places(method, tmp_path):
    spec = tmp_path / "farms.yaml"
    spec.write_text(
        """
        modelc: 1
        time: {duration: 9}
        levels: {county: {}, herd: {in: county, file: herds.csv}}
        state_machines:
          health: {states: [S, I], transitions: [{from: S, to: I, rate: I / N + county.I / all.N}]}
        initial: {S: size, I: 1}
        movements: [{rate: 0.1, to: {within: county, weight: size}}, {file: moves.csv}]
        """
    )
    sources = []
    for places in (3, 3000):
        herds = (f"h{n},c{n // 2},{n + 5}\n" for n in range(places))
        moves = (f"{n % 9},h{n},h{n - 1}\n" for n in range(1, places))
        (tmp_path / "herds.csv").write_text("herd,county,size\n" + "".join(herds))
        (tmp_path / "moves.csv").write_text("time,from,to\n" + "".join(moves))
        sources.append(modelc.load(spec).build(method, tmp_path / "farms.py").read_text("utf-8"))
    assert sources[0] == sources[1]
