"""The figures that are read from a result, with one value for each run."""

import numpy as np
from numpy.typing import NDArray

import modelc

# An outbreak either stays under a few dozen cases or reaches most of the population.
OUTBREAK_SHARE = 0.01


def total(result: modelc.Result, state: str) -> NDArray[np.float64]:
    """Over all places, as (runs, days)."""
    return np.asarray(result[state].sum(axis=2), dtype=float)


def deaths(result: modelc.Result, row: int = -1) -> NDArray[np.float64]:
    return total(result, "D")[:, row]


def infected_share(result: modelc.Result) -> NDArray[np.float64]:
    susceptible = total(result, "S")
    return 1 - susceptible[:, -1] / (susceptible + total(result, "A"))[:, 0]


def died_out(result: modelc.Result) -> NDArray[np.bool_]:
    return infected_share(result) < OUTBREAK_SHARE
