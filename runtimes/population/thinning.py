"""Finds the individuals who leave a state in this step, without a draw for each: thinning.

Candidates are picked with a chance that is at least their own, and the caller keeps each with the
ratio of the two. `thin_block` rounds a chance up to a threshold in 128ths, which takes seven random
bits an individual, in vector code. `geometric_skip` jumps to the next at the highest chance.
"""

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.jit.intrinsics import compare_bytes
from modelc.runtimes.numerics.streams import Stream, Word, bits, keyed_bits, to_exponential
from modelc.runtimes.population.agent_store import BLOCK

_TOP = 128


@inlined
def threshold_of(chance: float) -> int:
    return int(np.ceil(_TOP * min(chance, 1.0))) if chance > 0.0 else 0


@inlined
def share_of(threshold: int) -> float:
    """The chance of being a candidate, at this threshold."""
    return threshold / _TOP


@inlined
def geometric_skip(stream: Stream, stride: float) -> int:
    """How many come before the next candidate. `stride` is -1 / log(1 - chance)."""
    return int(min(stride * to_exponential(bits(stream)), 2.0**40))


@inlined
def thin_block(thresholds: NDArray[np.uint8], key: Word, first: int) -> Word:
    """A bit for each candidate in the block of individuals that starts at `first`."""
    passed = np.uint64(0)
    for offset in range(0, BLOCK, 16):
        word = (first + offset) >> 3
        found = compare_bytes(thresholds, offset, keyed_bits(key, word), keyed_bits(key, word + 1))
        passed |= found << np.uint64(offset)
    return passed
