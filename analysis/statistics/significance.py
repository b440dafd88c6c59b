"""Tests over many counts at once, whose level holds however the counts are correlated or skewed.

Each takes (runs, cells), and says which cells differ. If none truly does, the chance that it names
any is at most `level`.
"""

import math

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Floats

_SHUFFLES = 999  # at least
_AT_ONCE = 100
_SMALL = 100_000
_STAKES = 0.9 / 2.5 ** np.arange(5)  # as shares of the most that could be lost


def permutation_test(
    pooled: Floats, first: int, level: float, generator: np.random.Generator
) -> tuple[NDArray[np.bool_], Floats]:
    """Whether the `first` runs differ from the rest, and each cell's score.

    This is Westfall and Young's permutation test of the largest score. Whole runs are shuffled
    between the sides, so it is exact for any law.
    """
    runs = len(pooled)
    centred = pooled - pooled.mean(axis=0)
    error = centred.std(axis=0) * math.sqrt(first * (runs - first) / runs)
    # The second term keeps one odd run in a rare count from setting the bar for every cell.
    scale = error + np.abs(centred).max(axis=0)
    varies = np.ptp(pooled, axis=0) > 0
    scaled = (centred * varies / np.where(varies, scale, 1)).astype(np.float32)
    scores = np.abs(scaled[:first].sum(axis=0, dtype=np.float64))
    reached = scores * (1 - 1e-4) - 1e-6  # a tie must not be broken by rounding

    shuffles = max(_SHUFFLES, math.ceil(1 / level))
    allowed = math.floor(level * (shuffles + 1))
    sides = np.tile((np.arange(runs) < first).astype(np.float32), (_AT_ONCE, 1))
    highest = np.zeros(0)
    while len(highest) < shuffles:
        generator.permuted(sides, axis=1, out=sides)
        # On a busy computer, to wake BLAS's threads costs more than a small product does.
        sums = sides @ scaled if scaled.size > _SMALL else np.einsum("sr,rc->sc", sides, scaled)
        highest = np.append(highest, np.abs(sums).max(axis=1))[:shuffles]
        if (highest >= reached.max()).sum() >= allowed:
            return np.zeros(len(scores), bool), scores
    return reached > np.sort(highest)[-allowed], scores


def betting_test(runs: Floats, target: Floats, reach: Floats, level: float) -> NDArray[np.bool_]:
    """Whether the mean of these counts is other than `target`.

    A t-test raises false alarms on rare counts. This one bets, run by run, that the count is above
    the target, or below (Waudby-Smith and Ramdas). If the target is the mean, each bet is fair, so
    the mean wealth passes 1 / level with a chance of at most `level`. It supposes only that a count
    is never negative, nor more than `reach` beyond those that were seen.
    """
    lowest = np.maximum(np.minimum(runs.min(axis=0), target) - reach, 0)
    highest = np.maximum(runs.max(axis=0), target) + reach
    wealth = np.full(len(target), -np.inf)  # its logarithm
    for sign, room in ((1, target - lowest), (-1, highest - target)):
        gains = sign * (runs - target) / np.maximum(room, 1e-6 * reach)
        for stake in _STAKES:
            wealth = np.logaddexp(wealth, np.log1p(stake * gains).sum(axis=0))
    wealth -= math.log(2 * len(_STAKES))
    if np.logaddexp.reduce(wealth) < math.log(len(target) / level):
        return np.zeros(len(target), bool)
    return np.asarray(wealth >= -math.log(level))
