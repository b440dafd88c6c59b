"""Times epiworldpy on the library's SIR. Arguments: size, repeats. Prints JSON."""

import importlib
import json
import math
import sys
import time
from typing import Any

BETA, GAMMA, PREVALENCE, DAYS = 0.5, 0.1, 0.1, 100


def simulate(size: int, seed: int) -> tuple[float, Any]:
    # With few contacts that all transmit, its law is ours, and it makes the fewest draws.
    model = importlib.import_module("epiworldpy").epimodels.ModelSIRCONN(
        "sir", size, PREVALENCE, BETA, 1.0, -math.expm1(-GAMMA)
    )
    model.verbose_off()
    start = time.perf_counter()
    model.run(DAYS, seed)
    seconds = time.perf_counter() - start
    return seconds, model.get_db().get_hist_total()["counts"].reshape(DAYS + 1, 3)


def main(size: int, repeats: int) -> None:
    simulate(1000, 1)
    made = [simulate(size, seed + 1) for seed in range(repeats)]
    counts = {s: [table[:, i].tolist() for _, table in made] for i, s in enumerate("SIR")}
    json.dump({"seconds": [seconds for seconds, _ in made], **counts}, sys.stdout)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
