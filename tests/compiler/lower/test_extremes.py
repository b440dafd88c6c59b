"""Very large, very small and impossible values."""

import math

import numpy as np
import pytest
from real_runs import (
    BINOMIAL,
    EVENT,
    GILLESPIE,
    HYBRID,
    IBM,
    ODE,
    TAU,
    assert_mean,
    line_of,
    under,
)

from modelc import RunError
from modelc.runtimes.engine import growth, job

each_family = under("extremes", ODE, "ode:stiff", BINOMIAL, GILLESPIE, TAU, HYBRID, IBM, EVENT)


def failure(run, **values):
    with pytest.raises(RunError) as caught:
        run(**values)
    return caught.value.note


@each_family
def test_fast_exits_compete(run):
    result = run(200, a=30, b=10)
    assert_mean(result["A"][:, 1], 750)
    np.testing.assert_allclose(result["S"] + result["A"] + result["B"], 1000)
    assert result["S"].min() >= 0


@each_family
@pytest.mark.parametrize("step", [1, 0.5])
def test_rate_and_proba_are_per_unit_of_time(run, step):
    result = run(200, a=0.4, chance=0.3, options={"step": step, "every": 1, "duration": 2})
    assert_mean(result["S"][:, 2], 1000 * math.exp(-0.8))
    assert_mean(result["P"][:, 2], 490)


@each_family
def test_nobody_or_no_rate_holds_to_the_end(run):
    empty = run(n=0, a=1, b=1, pole=1, fall=5)
    assert not any(empty[column].any() for column in empty)
    assert (run()["S"] == 1000).all()


@under("extremes", ODE, BINOMIAL, GILLESPIE)
def test_a_proba_of_one_gets_the_build_that_it_needs(run):
    assert run(chance=1)["Q"][0, :2].tolist() == [0 if run.stepped else 1000, 1000]


@under("extremes", ODE, BINOMIAL, GILLESPIE, TAU)
def test_eight_billion_at_one_in_a_trillion(run):
    result = run(10_000, n=8e9, a=1e-12, chance=1e-12, options={"duration": 1000, "every": 1000})
    assert_mean(result["A"][:, -1], 8)
    assert_mean(result["Q"][:, -1], 8)
    np.testing.assert_allclose(result["S"] + result["A"], 8e9, rtol=0, atol=1e-3)


@each_family
@pytest.mark.parametrize(
    ("values", "code", "line", "words"),
    [
        ({"fall": 2}, "E601", "fall *", ["G → H", "-1e-09", "run 0", "time 4", "fall = 2"]),
        ({"root": 2}, "E601", "root *", ["G → K", "not a number", "run 0", "time 4"]),
        ({"pole": 1}, "E601", "pole /", ["infinite", "time 0", "K = 0"]),
        ({"chance": 1.5}, "E602", "proba:", ["P → Q", "1.5"]),
        ({"tilt": 1, "creep": 0.1}, "E603", "tilt *", ["share", "time 4"]),
        ({"birth": 1, "litter": -1}, "E604", "count: litter", ["-1"]),
        ({"n": -5}, "E604", "initial:", ["-5"]),
    ],
)
def test_a_bad_value_is_named(run, values, code, line, words):
    note = failure(run, g=1000, **values)
    assert (note.code, note.site.line) == (code, line_of("extremes", line))
    assert [each for each in words if each not in note.message] == []


@under("extremes", BINOMIAL, GILLESPIE, TAU, HYBRID, IBM, EVENT)
def test_an_explosion_stops_at_a_stated_limit(run):
    note = failure(run, g=10, birth=100, options={"max_individuals": 50_000})
    assert note.code == "E607"
    assert ("9,007,199,254,740,992" if run.method in (BINOMIAL, TAU) else "50,000") in note.message


@under("extremes", HYBRID, IBM, EVENT)
@pytest.mark.parametrize("refused", [False, True], ids=["foreseen", "refused"])
def test_an_explosion_stops_before_the_memory_is_full(run, monkeypatch, refused):
    rooms = []

    def new_workspace(prepared, rows, times, room, real=job.new_workspace):
        if room > 100_000:
            assert refused
            raise MemoryError
        rooms.append(room)
        return real(prepared, rows, times, room)

    monkeypatch.setattr(job, "new_workspace", new_workspace)
    if not refused:
        monkeypatch.setattr(growth, "memory_bytes", lambda: 500_000)
    note = failure(run, g=10, birth=100)
    assert (note.code, "births" in note.hint) == ("E607", True)
    assert f"{max(rooms):,} individuals" in note.message and "memory" in note.message


@under("extremes", HYBRID, IBM, EVENT)
def test_large_runs_take_turns_and_give_the_same(run, monkeypatch):
    usual = run(20, n=0, g=500, birth=0.3)
    monkeypatch.setattr(growth, "is_large", lambda *_: True)
    large = run(20, n=0, g=500, birth=0.3)
    np.testing.assert_array_equal(large["G"], usual["G"])


@under("extremes", ODE, "ode:stiff")
def test_an_ode_that_overflows_fails(run):
    assert failure(run, g=10, birth=100).code == "E607"


@under("extremes", HYBRID, IBM, EVENT)
def test_individuals_outgrow_their_arrays(run):
    many = run(100, n=0, g=500, birth=0.3)
    assert_mean(many["G"][:, -1], 500 * (1.3**10 if run.stepped else math.exp(3)))
    # With two threads, other runs are the first to find the arrays too small.
    np.testing.assert_array_equal(run(9, threads=2, n=0, g=500, birth=0.3)["G"], many["G"][:9])


@under("runaway", "ode:rk4", GILLESPIE, EVENT)
def test_an_endless_instant_and_a_missing_value_are_errors(run):
    assert run(root=4)["shown"][0, -1] == 2
    endless, missing = failure(run, spinning=5), failure(run, root=-1)
    assert (endless.code, "time 3" in endless.message) == ("E608", True)
    assert (missing.code, missing.site.line) == ("E606", line_of("runaway", "sqrt"))


@under("runaway", GILLESPIE, EVENT)
def test_a_rate_with_a_pole_has_no_bound(run):
    note = failure(run, poles=5)
    assert (note.code, note.site.line) == ("E609", line_of("runaway", "4.3"))


@under("runaway", "ode:rk4")
def test_a_fixed_step_that_is_too_long_is_an_error(run):
    assert failure(run, fast=10).code == "E611"


@under("extremes", ODE)
def test_a_solver_that_cannot_meet_its_tolerance_stops(run):
    assert failure(run, a=1e40).code == "E610"
