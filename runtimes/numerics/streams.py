"""Random bits: a xoshiro256++ stream for each run (Blackman and Vigna), and keyed bits for agents.

A stream is one record of an array of `STREAM`. Vector lanes hold the same four words in arrays of
their own and call the pure functions, so that they make the same draws.
"""

from typing import Any, TypeAlias

import numpy as np

from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import as_float, high_product
from modelc.runtimes.numerics.maths import fast_log

STREAM = np.dtype([(word, np.uint64) for word in "abcd"], align=True)
Stream: TypeAlias = Any  # one record of `STREAM`
Word: TypeAlias = np.uint64

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)
_ONE = np.float64(1.0).view(np.uint64)


@inlined
def _mix(x: Word) -> Word:
    """SplitMix64's finaliser: a bijection in which each bit in changes half the bits out."""
    x = (x ^ (x >> 30)) * _MIX_1
    x = (x ^ (x >> 27)) * _MIX_2
    return x ^ (x >> 31)


@inlined
def first_words(seed: Word, run: int) -> tuple[Word, Word, Word, Word]:
    """A run's first state. No two (seed, run) share one, and none is all zeros."""
    key = _mix(np.uint64(seed) + _GOLDEN)
    a = _mix(key + np.uint64(run) * _GOLDEN)
    b = _mix(key ^ _mix(a + _GOLDEN))
    c = _mix(b + _GOLDEN)
    return a, b, c, _mix(c + _GOLDEN)


@inlined
def advance(a: Word, b: Word, c: Word, d: Word) -> tuple[Word, Word, Word, Word, Word]:
    """64 random bits, and the next state."""
    total = a + d
    drawn = ((total << 23) | (total >> 41)) + a
    c ^= a
    d ^= b
    return drawn, a ^ d, b ^ c, c ^ (b << 17), (d << 45) | (d >> 19)


@inlined
def to_uniform(drawn: Word) -> float:
    """A multiple of 2^-52 in [0, 1)."""
    return as_float((drawn >> 12) | _ONE) - 1.0


@inlined
def to_exponential(drawn: Word) -> float:
    """An exponential of mean 1, finite and above 0."""
    return -fast_log(as_float((drawn >> 12) | _ONE) - (1.0 - 2.0**-53))


@helper
def seed_stream(stream: Stream, seed: Word, run: int) -> None:
    stream.a, stream.b, stream.c, stream.d = first_words(seed, run)


@inlined
def bits(stream: Stream) -> Word:
    drawn, stream.a, stream.b, stream.c, stream.d = advance(stream.a, stream.b, stream.c, stream.d)
    return drawn


@inlined
def uniform(stream: Stream) -> float:
    """In [0, 1)."""
    return to_uniform(bits(stream))


@inlined
def below(stream: Stream, n: int) -> int:
    """One of 0 to n - 1, each as likely, for n of 1 or more (Lemire's method)."""
    size = np.uint64(n)
    while True:
        drawn = bits(stream)
        low = drawn * size
        # The first test nearly always spares the division.
        if low >= size or low >= (np.uint64(0) - size) % size:
            return np.int64(high_product(drawn, size))  # type: ignore[return-value]


@inlined
def keyed_bits(key: Word, index: int) -> Word:
    """Item `index` of the SplitMix64 sequence at `key`, which must itself be random bits."""
    return _mix(np.uint64(key) + np.uint64(index) * _GOLDEN)
