"""How much each parameter matters: Sobol indices, and partial rank correlations."""

from dataclasses import dataclass

import numpy as np

from modelc.analysis.statistics.outcomes import CONFIDENCE, Estimate, Outcomes
from modelc.runtimes.base.program import Floats

RESAMPLES = 500
_ROUNDING = 1e-9  # a measure that varies by less than this share of its size is constant


@dataclass(frozen=True)
class Indices:
    """The Sobol indices of one measure. Each array is (parameters,)."""

    measure: str
    scenario: str
    parameters: tuple[str, ...]
    first_order: Estimate
    total: Estimate
    noise: float  # the share of the variance that is left from chance; NaN with one run a set
    problem: str = ""  # why there are none


def saltelli(base: Floats) -> Floats:
    """From (n, 2d) numbers, n blocks of points: A, B, and A with each parameter taken from B."""
    a, b = np.hsplit(base, 2)
    mixed = np.where(np.eye(a.shape[1], dtype=bool), b[:, None], a[:, None])
    return np.concatenate([a[:, None], b[:, None], mixed], axis=1).reshape(-1, a.shape[1])


def sobol(outcomes: Outcomes, measure: int, scenario: int) -> Indices:
    """Of the mean over each set's runs, with intervals from resampling whole blocks."""
    names = tuple(outcomes.layout.values)
    about = outcomes.measures[measure], outcomes.layout.scenarios[scenario], names
    means = outcomes.mean.value[:, scenario, measure]
    blocks = means.reshape(-1, len(names) + 2)
    problem = ""
    if missing := np.count_nonzero(~np.isfinite(means)):
        problem = f"it has no value in {missing:,} of the {len(means):,} sets"
    elif _constant(blocks[:, :2]):
        problem = "it does not vary"
    if problem:
        nothing = Estimate(*np.full((3, len(names)), np.nan))
        return Indices(*about, nothing, nothing, np.nan, problem)
    # scipy's own bootstrap takes no seed, and its time grows with the square of the sample.
    random = np.random.default_rng(0)
    again = [_indices(random.choice(blocks, len(blocks))) for _ in range(RESAMPLES)]
    low, high = np.quantile(again, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    first, total = map(Estimate, _indices(blocks), low, high)
    noise = outcomes.noise[:, scenario, measure].mean() / blocks[:, :2].var()
    return Indices(*about, first, total, float(noise))


def _indices(blocks: Floats) -> Floats:
    from scipy.stats import sobol_indices

    values = {"f_A": blocks.T[:1], "f_B": blocks.T[1:2], "f_AB": blocks.T[2:, None]}
    found = sobol_indices(func=values, n=len(blocks))
    return np.array([found.first_order, found.total_order])


def _constant(values: Floats) -> bool:
    return bool(np.ptp(values) <= _ROUNDING * np.abs(values).max())


def partial_rank_correlations(points: Floats, values: Floats) -> Floats:
    """Of the values with each column of `points`, once the other columns are allowed for."""
    from scipy.stats import rankdata

    present = np.isfinite(values)
    found = np.full(points.shape[1], np.nan)
    if present.sum() < len(found) + 3 or _constant(values[present]):
        return found
    ranks = rankdata(np.column_stack([points, values])[present], axis=0)
    ranks -= ranks.mean(axis=0)
    for index in range(len(found)):
        pair, others = ranks[:, [index, -1]], np.delete(ranks, [index, -1], axis=1)
        left = pair - others @ np.linalg.lstsq(others, pair)[0]
        if (left.std(axis=0) > _ROUNDING).all():
            found[index] = np.corrcoef(left.T)[0, 1]
    return found


def all_indices(outcomes: Outcomes) -> list[Indices]:
    """For each measure and scenario. Only Saltelli's design gives any."""
    if outcomes.layout.kind != "sensitivity":
        return []
    _, scenarios, measures = outcomes.present.shape
    return [sobol(outcomes, *each) for each in np.ndindex(measures, scenarios)]
