"""A Gillespie model of 200 flows, beside rebop."""

import functools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import modelc
from benchmarks import environment
from benchmarks.measure import Bench, Comparison, Timing, execute, repeated, row, same_samples

SCRIPT = Path(__file__).parents[1] / "peers" / "rebop_flows.py"
GROUPS = [f"g{number}" for number in range(25)]
ONWARD = list(zip(GROUPS, GROUPS[1:] + GROUPS[:1], strict=True))
FIRST = {"S": 900, "E": 0, "I": 100, "R": 0}
CONTAGION, MOVING, DAYS, RUNS = 0.0005, 0.02, 50, 20
STAGES = [("E", "I", 0.3), ("I", "R", 0.15), ("R", "S", 0.03)]


def spec() -> dict[str, Any]:
    """SEIRS in a ring of groups: four flows of health and four of movement for each group."""
    health = [("S", "E", f"{CONTAGION} * within(group, I)"), *STAGES]
    machines: dict[str, tuple[list[str], list[Any]]] = {
        "health": ([*FIRST], health),
        "group": (GROUPS, [(*pair, MOVING) for pair in ONWARD]),
    }
    return {
        "modelc": 1,
        "time": {"duration": DAYS, "every": DAYS},
        "state_machines": {
            name: {
                "states": states,
                "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in flows],
            }
            for name, (states, flows) in machines.items()
        },
        "initial": [
            {"count": count, "health": state, "group": group}
            for group in GROUPS
            for state, count in FIRST.items()
            if count
        ],
    }


def reactions() -> dict[str, Any]:
    found = []
    for own, following in ONWARD:
        found.append((CONTAGION, [f"S{own}", f"I{own}"], [f"E{own}", f"I{own}"]))
        found += [(rate, [a + own], [b + own]) for a, b, rate in STAGES]
        found += [(MOVING, [state + own], [state + following]) for state in FIRST]
    initial = {state + group: count for group in GROUPS for state, count in FIRST.items()}
    return {"reactions": found, "initial": initial, "days": DAYS}


@row
def gillespie_flows(bench: Bench) -> Iterator[Comparison]:
    label, system = f"rebop {environment.require('rebop')}", reactions()
    (theirs := bench.folder / "flows.json").write_text(json.dumps(system), "utf-8")
    (ours := bench.folder / "flows.yaml").write_text(json.dumps(spec()), "utf-8")
    peer = json.loads(execute(environment.program("python"), SCRIPT, theirs, RUNS, bench.repeats))
    run = functools.partial(modelc.load(ours).run, "compartment:gillespie", seed=1, threads=1)
    seconds, _ = repeated(functools.partial(run, runs=RUNS), bench.repeats)
    result = run(runs=len(peer["last"]))
    members = {state: [state + group for group in GROUPS] for state in FIRST}
    members[GROUPS[0]] = [state + GROUPS[0] for state in FIRST]
    yield Comparison(
        f"SEIRS in {len(GROUPS)} groups, {len(system['reactions'])} flows, gillespie, one run",
        Timing(label, [each / RUNS for each in peer["seconds"]]),
        Timing("modelc", [each / RUNS for each in seconds]),
        1,
        same_samples(
            (np.array([sum(last[x] for x in cells) for last in peer["last"]]), result[name][:, -1])
            for name, cells in members.items()
        ),
    )
