import functools
import runpy

import numpy as np
import pytest
from real_runs import ODE, load, runner

from modelc.runtimes.base.program import Settings


@functools.cache
def exact():
    """S, E, I and R on each day. The error of one day alone may be small by chance."""
    result = runner("seirs", ODE)(size=1, options={"duration": 100, "every": 1, "rtol": 1e-13})
    days = np.transpose([result[state][0] for state in "SEIR"])
    assert days[100] == pytest.approx([0.12941715, 0.00068876, 0.00299216, 0.86690193], abs=1e-8)
    return days


def solve(program, quantum):
    job = program.prepare(Settings({"size": 1}, duration=100, every=1, quantum=quantum))
    rows, worker = job.new_rows(1), job.worker()
    worker.fill(0, rows, np.zeros(1, np.uint8))
    error = np.abs(rows.values[0, :, 0, :4] - exact()).max()
    return error, worker.steps


@pytest.mark.parametrize("order", [1, 2, 3])
def test_the_error_falls_with_the_quantum_and_the_steps_grow_as_its_root(order, tmp_path):
    module = load("seirs").build(f"ode:qss{order}", tmp_path / "seirs_qss.py")
    program = runpy.run_path(str(module))["PROGRAM"]
    quanta = np.array([1e-4, 1e-5, 1e-6]) / 10**order  # so that steps are well under a day
    errors, steps = np.transpose([solve(program, quantum) for quantum in quanta])
    assert (errors[1:] < errors[:-1] / 4).all()
    assert (errors < 300 * quanta).all()
    power = np.polyfit(np.log(quanta), np.log(steps), 1)[0]
    assert power == pytest.approx(-1 / order, abs=0.02)


@pytest.mark.thorough
def test_qss3_follows_places_stages_seasons_and_events():
    exact, quantised = (
        runner("seirs_forced", method)(options=options)
        for method, options in ((ODE, None), ("ode:qss3", {"quantum": 1e-6}))
    )
    for column in ("S", "E", "I", "R", "cases"):
        assert quantised[column] == pytest.approx(exact[column], abs=1e-3)
