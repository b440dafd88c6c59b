"""Picks out the individuals who may leave, where each has its group's chance.

Either way picks each with a chance that is at least its own, and the caller then keeps it with the
ratio of the two. `sift` rounds a chance up to a *mark* in 128ths, which seven random bits an
individual can settle in vector code. `passed_over` leaps by the highest chance of all.
"""

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.jit.intrinsics import compare_bytes
from modelc.runtimes.numerics.streams import Stream, Word, bits, keyed_bits, to_exponential
from modelc.runtimes.population.crowd import BLOCK

_TOP = 128


@inlined
def mark_of(chance: float) -> int:
    return int(np.ceil(_TOP * min(chance, 1.0))) if chance > 0.0 else 0


@inlined
def share_of(mark: int) -> float:
    """Of those who have this mark, that pass it."""
    return mark / _TOP


@inlined
def passed_over(stream: Stream, stride: float) -> int:
    """How many come before the next who is picked. `stride` is -1 / log(1 - chance)."""
    return int(min(stride * to_exponential(bits(stream)), 2.0**40))


@inlined
def sift(marks: NDArray[np.uint8], key: Word, first: int) -> Word:
    """A bit for each of the block from the individual `first` on who passes its mark."""
    passed = np.uint64(0)
    for offset in range(0, BLOCK, 16):
        word = (first + offset) >> 3
        found = compare_bytes(marks, offset, keyed_bits(key, word), keyed_bits(key, word + 1))
        passed |= found << np.uint64(offset)
    return passed
