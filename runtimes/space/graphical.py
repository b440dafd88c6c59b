"""Whether a simple graph has given degrees (Erdős and Gallai). Imports no numba."""

import numpy as np

from modelc.runtimes.base.program import Integers


def graphical(degrees: Integers) -> bool:
    return not (degrees.sum() % 2 or crowded(degrees))


def crowded(degrees: Integers) -> int:
    """The first k for which the k highest cannot find enough contacts, or 0."""
    rising = np.sort(degrees)
    sums = np.concatenate([[0], np.cumsum(rising[::-1])])
    k = np.arange(1, min(len(degrees), degrees.max(initial=0) + 1) + 1)
    capped = np.maximum(k, len(degrees) - np.searchsorted(rising, k))  # up to here, they offer k
    fails = sums[k] > k * (capped - 1) + sums[-1] - sums[capped]
    return int(k[fails][0]) if fails.any() else 0
