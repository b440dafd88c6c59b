"""Picks out the individuals who may leave, where each has its group's chance.

Either way picks each with a chance that is at least its own, and the caller then keeps it with the
ratio of the two. `sift` rounds a chance up to a *mark* in 128ths, which seven random bits an
individual can settle in vector code. `passed_over` leaps by the highest chance of all.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from modelc.runtimes.jit.decorators import inlined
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


def _sixteen(context: Any, marks: Any, first: Any, low: Any, high: Any) -> Any:
    """A bit for each of 16 marks that is above the low seven bits of its byte of two words."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, offset, *words = values
        row, pair = ir.VectorType(ir.IntType(8), 16), ir.VectorType(ir.IntType(64), 2)
        start = builder.gep(context.make_array(marks)(context, builder, array).data, [offset])
        limits = builder.load(builder.bitcast(start, row.as_pointer()), align=1)
        drawn = ir.Constant(pair, None)
        for lane, word in enumerate(words):
            drawn = builder.insert_element(drawn, word, ir.IntType(32)(lane))
        drawn = builder.and_(builder.bitcast(drawn, row), ir.Constant(row, [_TOP - 1] * 16))
        passed = builder.bitcast(builder.icmp_unsigned("<", drawn, limits), ir.IntType(16))
        return builder.zext(passed, ir.IntType(64))

    return types.uint64(marks, types.int64, types.uint64, types.uint64), emit


_passing = intrinsic(_sixteen)


@inlined
def sift(marks: NDArray[np.uint8], key: Word, first: int) -> Word:
    """A bit for each of the block from the individual `first` on who passes its mark."""
    passed = np.uint64(0)
    for offset in range(0, BLOCK, 16):
        word = (first + offset) >> 3
        found = _passing(marks, offset, keyed_bits(key, word), keyed_bits(key, word + 1))
        passed |= found << np.uint64(offset)
    return passed
