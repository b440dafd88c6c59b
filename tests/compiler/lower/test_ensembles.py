"""An outbreak with `stop` and summaries, which Gillespie's method runs in vector lanes."""

import numpy as np
import pytest
from real_runs import BINOMIAL, GILLESPIE, ODE, line_of, under


@under("peak", BINOMIAL, GILLESPIE)
def test_a_run_depends_only_on_its_number(run):
    many = run(150)
    for runs, threads, every in [(1, 1, 1), (7, 1, 5), (150, 2, 50)]:
        other = run(runs, threads=threads, options={"every": every})
        np.testing.assert_array_equal(other["I"], many["I"][:runs, ::every])
        for name, values in other.summary.items():
            np.testing.assert_array_equal(values, many.summary[name][:runs])
    assert not np.array_equal(run(seed=2)["I"][0], many["I"][0])


@under("peak", ODE, BINOMIAL, GILLESPIE)
def test_summaries_agree_with_fine_rows(run):
    every = 1 if run.stepped else 0.002
    result = run(3, options={"every": every})
    summary, infected = result.summary, result["I"]
    np.testing.assert_allclose(summary["peak"], infected.max(axis=1), rtol=1e-6)
    np.testing.assert_allclose(summary["peak_at"], result.time[infected.argmax(axis=1)], atol=0.002)
    np.testing.assert_allclose(summary["cases"], 294 - result["S"][:, -1])
    np.testing.assert_allclose(summary["cases"], result["incidence"].sum(axis=1))
    last = [result.time[row > 1.0001e-6][-1] for row in infected]
    np.testing.assert_allclose(summary["end"], last, atol=0.003)


@under("peak", ODE, BINOMIAL, GILLESPIE)
def test_zero_over_zero_is_missing_in_an_output(run):
    result = run(size=0)
    assert np.isnan(result["prevalence"]).all()
    assert not result["I"].any()


@under("peak", ODE, BINOMIAL)
@pytest.mark.parametrize(
    ("size", "part", "rounded", "codes"),
    [(100, 0.07, 7, []), (10, 0.26, 3, ["N501"]), (10, 0.01, 0, ["W501"])],
)
def test_first_counts_are_rounded_with_a_word(run, size, part, rounded, codes):
    result = run(size=size, part=part)
    assert result["I"][0, 0] == pytest.approx(rounded if run.whole else size * part)
    assert result["S"][0, 0] + result["I"][0, 0] == pytest.approx(size)
    expected = [(code, line_of("peak", "count: size")) for code in codes if run.whole]
    assert [(note.code, note.at.line) for note in result.notes] == expected
