"""How many move. `kind` selects an exact draw, the mean rounded at random, or the mean."""

import numpy as np

from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.numerics.samplers import binomial, hypergeometric, poisson, rounded
from modelc.runtimes.numerics.streams import Stream, uniform

EXACT, ROUNDING, MEAN = range(3)
_MARGIN = 2.0**-26


@inlined
def some_of(kind: int, stream: Stream, present: float, chance: float) -> float:
    """How many of `present` are taken, each with the same chance: a binomial."""
    if kind == EXACT:
        return binomial(stream, present, chance)
    mean = present * min(chance, 1.0)
    return mean if kind == MEAN else rounded(stream, mean)


@inlined
def picked(kind: int, stream: Stream, present: float, others: float, wanted: float) -> float:
    """How many of `present` are among `wanted` drawn from them and `others`: a hypergeometric."""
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
    """Like `picked`, by systematic sampling: all the groups are rounded with one random `offset`.

    `share` is the fraction wanted of all the groups together, before any is drawn from.
    """
    return min(max(wanted - float(np.floor(others * min(share, 1.0) + offset)), 0.0), present)


@inlined
def arrivals(kind: int, stream: Stream, mean: float) -> float:
    """How many times an unbounded event, such as a birth, happens: a Poisson."""
    if kind == EXACT:
        return poisson(stream, mean)
    return mean if kind == MEAN else rounded(stream, mean)


@inlined
def whole(kind: int, stream: Stream, amount: float) -> float:
    return amount if kind == MEAN else rounded(stream, amount)


@inlined
def litters(kind: int, stream: Stream, births: float, size: float) -> float:
    """The total offspring of `births` births, each of `size` rounded at random."""
    return births * (size // 1.0) + some_of(kind, stream, births, size % 1.0)


@inlined
def choose(weights: Floats, pick: float) -> int:
    """The index at which the cumulative weight passes `pick`. Never that of a zero weight."""
    chosen = 0
    for index in range(len(weights)):
        if weights[index] > 0.0:
            chosen = index
            pick -= weights[index]
            if pick < 0.0:
                break
    return chosen
