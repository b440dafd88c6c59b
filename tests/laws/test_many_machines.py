"""Machines that do not read each other are independent, however many loops they need."""

import numpy as np
import pytest
from real_runs import BINOMIAL, GILLESPIE, HYBRID, ODE
from sampling import LIMIT, all_but, errors, moments, run

import modelc

MACHINES, SIZE, DAYS = 9, 2000, 2
RATES = 0.1 * np.arange(1, MACHINES + 1)
# Removed states come first, between and last, so that the living are each kind of range.
STATES = ("[{gone}, {a}, {b}]", "[{a}, {gone}, {b}]", "[{a}, {b}, {gone}]")


def machine(n):
    names = {"a": f"a{n}", "b": f"b{n}", "gone": f"{{gone{n}: {{remove: true}}}}"}
    states = (STATES[n] if n < len(STATES) else "[{a}, {b}]").format(**names)
    way = f"{{from: a{n}, to: b{n}, rate: {RATES[n]:g}}}"
    return f"  m{n}: {{states: {states}, transitions: [{way}]}}"


@pytest.mark.parametrize("method", all_but([BINOMIAL], [BINOMIAL, ODE, GILLESPIE, HYBRID]))
def test_joint_counts_are_products(method, tmp_path):
    everyone = ", ".join(f"m{n}: a{n}" for n in range(MACHINES))
    lines = [
        "modelc: 1",
        f"time: {{duration: {DAYS}}}",
        "state_machines:",
        *map(machine, range(MACHINES)),
        f"initial: [{{count: {SIZE}, {everyone}}}]",
        "outputs: {joint: count(a0 and b1 and a2 and b3 and b8)}",
    ]
    (tmp_path / "many.yaml").write_text("\n".join(lines))
    result = run(modelc.load(tmp_path / "many.yaml"), method, 400)
    stay = np.exp(-RATES * DAYS)
    expected = {f"a{n}": stay[n] for n in range(MACHINES)}
    expected["joint"] = stay[0] * (1 - stay[1]) * stay[2] * (1 - stay[3]) * (1 - stay[8])
    for name, share in expected.items():
        (mean, error), _ = moments(result[name][:, -1])
        assert errors(mean - SIZE * share, error, 1e-3) < LIMIT, name
