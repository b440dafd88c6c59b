"""Times rebop on the library's SIR. Arguments: size, runs, repeats. Prints JSON."""

import importlib
import json
import sys
import time
from typing import Any

BETA, GAMMA, DAYS = 0.5, 0.1, 100


def simulate(size: int, infected: int, seeds: range) -> tuple[float, list[Any]]:
    system = importlib.import_module("rebop").Gillespie()
    system.add_reaction(BETA / size, ["S", "I"], ["I", "I"])  # mass action is its fast path
    system.add_reaction(GAMMA, ["I"], ["R"])
    kernel = system.gillespie  # the Rust object: the wrapper builds an xarray for each run
    kernel.set_init({"S": size - infected, "I": infected, "R": 0})
    start = time.perf_counter()
    runs = [kernel.run(DAYS, DAYS, params={}, seed=seed)[1] for seed in seeds]
    return time.perf_counter() - start, runs


def main(size: int, runs: int, repeats: int) -> None:
    simulate(size, size // 10, range(1))
    seconds, results = [], []
    for repeat in range(repeats):
        seeds = range(repeat * runs, (repeat + 1) * runs)
        elapsed, made = simulate(size, size // 10, seeds)
        overhead, _ = simulate(size, 0, seeds)  # the same calls and outputs, with no event
        seconds.append(elapsed - overhead)
        results.append({state: [list(map(int, run[state])) for run in made] for state in "SIR"})
    json.dump({"seconds": seconds, "results": results}, sys.stdout)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
