"""How many of a group move: by exact draws, by rounding the mean at random, or the mean itself."""

import numpy as np

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.numerics.samplers import binomial, hypergeometric, poisson, rounded
from modelc.runtimes.numerics.streams import Stream, uniform

EXACT, ROUNDING, MEAN = range(3)
_MARGIN = 2.0**-26


@inlined
def some_of(kind: int, stream: Stream, present: float, chance: float) -> float:
    """Those taken, where each has the same chance."""
    if kind == EXACT:
        return binomial(stream, present, chance)
    mean = present * min(chance, 1.0)
    return mean if kind == MEAN else rounded(stream, mean)


@inlined
def picked(kind: int, stream: Stream, present: float, others: float, wanted: float) -> float:
    """Those taken from this group, when so many are wanted from it and the others together."""
    if wanted <= 0.0 or present <= 0.0:
        return 0.0
    if wanted >= present + others:
        return present
    if kind == EXACT:
        return hypergeometric(stream, present, others, wanted)
    mean = min(wanted * present / (present + max(others, 0.0)), present)
    return mean if kind == MEAN else rounded(stream, mean)


@inlined
def rounding_offset(stream: Stream) -> float:
    """A uniform that keeps clear of 0 and 1, where float error could take one too many."""
    return _MARGIN + (1.0 - 2.0 * _MARGIN) * uniform(stream)


@inlined
def portion(present: float, others: float, wanted: float, share: float, offset: float) -> float:
    """`picked` by rounding, with one offset for all groups: the others' share is rounded instead.

    `share` is that of all the groups, before any was taken from.
    """
    return min(max(wanted - float(np.floor(others * min(share, 1.0) + offset)), 0.0), present)


@inlined
def arrivals(kind: int, stream: Stream, mean: float) -> float:
    """How often something happens that has no limit, such as a birth."""
    if kind == EXACT:
        return poisson(stream, mean)
    return mean if kind == MEAN else rounded(stream, mean)


@inlined
def whole(kind: int, stream: Stream, amount: float) -> float:
    return amount if kind == MEAN else rounded(stream, amount)


@inlined
def litters(kind: int, stream: Stream, births: float, size: float) -> float:
    """The newcomers from so many births, the size of each being rounded at random."""
    return births * (size // 1.0) + some_of(kind, stream, births, size % 1.0)


@inlined
def choose(weights: Floats, pick: float) -> int:
    """The weight in which `pick` falls. Rounding never makes it one that is zero."""
    chosen = 0
    for index in range(len(weights)):
        if weights[index] > 0.0:
            chosen = index
            pick -= weights[index]
            if pick < 0.0:
                break
    return chosen
