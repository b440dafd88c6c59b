"""Draws that several hand kernels make."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.numerics.streams import Stream, bits, to_exponential

Array: TypeAlias = NDArray[Any]

_INVERSES = 1.0 / np.arange(1, 4097)
_GUIDE_BITS = 12


class Stay(NamedTuple):
    """The law of a time that is rounded up to whole steps."""

    bounds: Array  # by steps: the chance of no more than so many, times 2^63
    guide: Array  # by a draw's first bits: the fewest steps that it can give


def tabulate(cumulative: Callable[[Array], Array], longest: int) -> Stay:
    bounds = (cumulative(np.arange(longest + 1)) * 2.0**63).astype(np.uint64)
    bounds[-1] = 2**63
    starts = np.arange(2**_GUIDE_BITS, dtype=np.uint64) << np.uint64(63 - _GUIDE_BITS)
    return Stay(bounds, np.searchsorted(bounds, starts, "right").astype(np.int16))


@inlined
def steps_of(stream: Stream, stay: Stay) -> int:
    drawn = bits(stream) >> 1
    steps: int = stay.guide[drawn >> (63 - _GUIDE_BITS)]
    while drawn >= stay.bounds[steps]:
        steps += 1
    return steps


@inlined
def exponential(stream: Stream) -> float:
    return to_exponential(bits(stream))


@inlined
def invert(u: float, trials: float, none: float, odds: float) -> float:
    """A binomial, from its mass at 0."""
    k, mass = 0, none
    while u >= mass > 0.0:
        u -= mass
        mass *= odds * (trials - k) * _INVERSES[k]
        k += 1
    return k if k < trials else trials


@inlined
def odds_of(hazard: float) -> float:
    """expm1 of a small hazard."""
    return hazard * (1 + hazard * (1 / 2 + hazard * (1 / 6 + hazard * (1 / 24))))
