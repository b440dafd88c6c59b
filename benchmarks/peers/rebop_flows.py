"""Times rebop on any mass-action system. Arguments: a JSON file of it, runs, repeats."""

import importlib
import json
import sys
import time
from pathlib import Path


def main(path: str, runs: int, repeats: int) -> None:
    model = json.loads(Path(path).read_text("utf-8"))
    system = importlib.import_module("rebop").Gillespie()
    for reaction in model["reactions"]:
        system.add_reaction(*reaction)
    kernel = system.gillespie
    kernel.set_init(model["initial"])
    seconds: dict[bool, list[float]] = {}
    for sparse in (False, True):  # of its two ways to hold reactions, the quicker counts
        last = []
        for repeat in range(repeats + 1):
            start = time.perf_counter()
            for seed in range(repeat * runs, (repeat + 1) * runs):
                counts = kernel.run(model["days"], 1, params={}, seed=seed, sparse=sparse)[1]
                last.append({name: int(values[-1]) for name, values in counts.items()})
            seconds.setdefault(sparse, []).append(time.perf_counter() - start)
    quicker = min(seconds.values(), key=sum)[1:]
    json.dump({"seconds": quicker, "last": last}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
