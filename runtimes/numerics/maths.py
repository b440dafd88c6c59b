"""Logarithms with no branch and no library call, so that a loop around them can be vectorised."""

import math

import numpy as np

from modelc.runtimes.jit.decorators import inlined
from modelc.runtimes.jit.intrinsics import as_bits, as_float, multiply_add

_ROOT_HALF = np.float64(math.sqrt(0.5)).view(np.uint64)
_ROOT_HALF_TO_ONE = np.float64(1.0).view(np.uint64) - _ROOT_HALF
_TWO_TO_52 = np.float64(2.0**52).view(np.uint64)
_FRACTION = np.uint64(2**52 - 1)
_LOG_2 = math.log(2.0)
# Chebyshev fit of (2 atanh(s) / s - 2) / z in z = s^2, for |s| up to 3 - 2 sqrt(2).
_C0 = 0.666666666666667
_C1 = 0.39999999999899444
_C2 = 0.2857142862600327
_C3 = 0.22222211130259878
_C4 = 0.18182889455674947
_C5 = 0.15331710618210773
_C6 = 0.14616585424888623


@inlined
def fast_log(x: float) -> float:
    """The logarithm of a positive, finite, normal number, to within 2 ulp."""
    # x = 2^exponent (1 + f), with 1 + f between sqrt(1/2) and sqrt(2).
    shifted = as_bits(x) + _ROOT_HALF_TO_ONE
    f = as_float((shifted & _FRACTION) + _ROOT_HALF) - 1.0
    # AVX2 cannot convert 64-bit integers, so the exponent is written into a float's low bits.
    exponent = as_float((shifted >> 52) | _TWO_TO_52) - (2.0**52 + 1023.0)
    s = f / (2.0 + f)
    z = s * s
    z2 = z * z
    low = multiply_add(z2, multiply_add(z, _C3, _C2), multiply_add(z, _C1, _C0))
    high = multiply_add(z2, _C6, multiply_add(z, _C5, _C4))
    series = multiply_add(z2 * z2, high, low)
    # log(1 + f) = 2 atanh(s) = 2 s + s z series, and 2 s = f - s f keeps the leading term exact.
    return multiply_add(exponent, _LOG_2, multiply_add(s, multiply_add(z, series, -f), f))


@inlined
def rough_log2(x: float) -> float:
    """Exact at the powers of 2 and straight between them, so never over 0.09 too low."""
    return float(np.int64(as_bits(x))) * 2.0**-52 - 1023.0


@inlined
def rough_exp2(x: float) -> float:
    """The inverse of `rough_log2`."""
    return as_float(np.uint64(np.int64((x + 1023.0) * 2.0**52)))
