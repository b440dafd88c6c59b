"""The first build of a model with many ages and stages, beside the same model with few."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from benchmarks.measure import MODELC, Agreement, Bench, Comparison, Timing, execute, row, timed

METHODS = ("ode", "compartment:gillespie", "compartment")
SIZE = 16_000


def write_spec(folder: Path, groups: int, stages: int) -> Path:
    ages = [f"age_{index}" for index in range(groups)]
    contacts = {a: [8 / groups + 2 * (a == b) for b in ages] for a in ages}
    spec = {
        "modelc": 1,
        "time": {"duration": 100},
        "parameters": {"contacts": {"by": ["age", "age"], "values": contacts}},
        "state_machines": {
            "health": {
                "states": ["S", "I", "R"],
                "transitions": [
                    {"from": "S", "to": "I", "rate": "0.05 * sum_over(age, contacts * I / N)"},
                    {"from": "I", "to": "R", "after": f"gamma(mean=6, shape={stages})"},
                ],
            },
            "age": {
                "states": ages,
                "transitions": [{"from": ages[:-1], "to": "next", "rate": "0.2 per year"}],
            },
        },
        "initial": [
            {"count": count, "health": state, "age": dict.fromkeys(ages, 1 / groups)}
            for state, count in (("S", SIZE - 160), ("I", 160))
        ],
    }
    path = folder / f"ages_{groups}.yaml"
    path.write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    return path


def build(bench: Bench, spec: Path, method: str) -> tuple[float, float]:
    """The time of one run on an empty cache, and the share that it infects."""
    cache = tempfile.mkdtemp(dir=bench.folder)
    command = (*MODELC, "run", spec, "--paradigm", method, "--seed", 1, "-o", "-")
    seconds, text = timed(lambda: execute(*command, MODELC_CACHE=cache))
    return seconds, 1 - np.genfromtxt(text.splitlines(), delimiter=",", names=True)["S"][-1] / SIZE


@row
def axes(bench: Bench) -> Iterator[Comparison]:
    specs = write_spec(bench.folder, 2, 2), write_spec(bench.folder, 16, 10)
    for method in METHODS:
        repeats = range(1 if bench.quick else 3)
        few, many = np.array([[build(bench, s, method) for s in specs] for _ in repeats]).swapaxes(
            0, 1
        )
        # Both have one reproduction number, and so one final size.
        same = abs(few[0, 1] - many[0, 1]) < 0.02
        yield Comparison(
            f"First build, 16 ages, a contact matrix and 10 stages, {method}",
            Timing("2 ages, 2 stages", list(few[:, 0])),
            Timing("modelc", list(many[:, 0])),
            1.5,
            Agreement(same, f"{few[0, 1]:.1%} and {many[0, 1]:.1%} infected"),
            ceiling=True,
        )
