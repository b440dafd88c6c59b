"""Times EoN on the library's sir_network. Arguments: runs, repeats. Prints JSON."""

import importlib
import json
import math
import sys
import time

SIZE, DEGREE, T, PERIOD = 5000, 5, 0.25, 4


def simulate(seed: int) -> dict[str, float]:
    eon, networkx, numpy = map(importlib.import_module, ("EoN", "networkx", "numpy"))
    graph = networkx.fast_gnp_random_graph(SIZE, DEGREE / (SIZE - 1), seed=seed)
    random = numpy.random.default_rng(seed)
    start = time.perf_counter()
    times, _, infectious, recovered = eon.fast_SIR(
        graph, -math.log1p(-T), 1 / PERIOD, initial_infecteds=0, rng=random
    )
    return {
        "seconds": time.perf_counter() - start,
        "final_size": float(recovered[-1]),
        "peak_prevalence": float(infectious.max() / SIZE),
        "duration": float(times[-1]),
    }


def main(runs: int, repeats: int) -> None:
    simulate(runs * repeats)
    made = [[simulate(repeat * runs + run) for run in range(runs)] for repeat in range(repeats)]
    json.dump(
        {name: [[run[name] for run in row] for row in made] for name in made[0][0]}, sys.stdout
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
