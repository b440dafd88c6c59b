"""Interval arithmetic: the lowest and highest that an expression can be over a range of inputs.

It bounds a varying rate so that events can be thinned exactly, and it finds the edges of pulses.
A condition's interval is (0, 0), (1, 1), or (0, 1) where it could go either way.
"""

import math
from typing import TypeAlias

from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.numerics.operators import ratio

Interval: TypeAlias = tuple[float, float]


@inlined
def between(low: float, high: float) -> Interval:
    return low, high


@inlined
def point(value: float) -> Interval:
    return value, value


@inlined
def bottom(a: Interval) -> float:
    return a[0]


@inlined
def top(a: Interval) -> float:
    return a[1]


@inlined
def steady(a: Interval) -> bool:
    return not a[0] < a[1]


@inlined
def add(a: Interval, b: Interval) -> Interval:
    return a[0] + b[0], a[1] + b[1]


@inlined
def _times(a: float, b: float) -> float:
    return a * b if a != 0.0 and b != 0.0 else 0.0


@helper
def multiply(a: Interval, b: Interval) -> Interval:
    w, x, y, z = _times(a[0], b[0]), _times(a[0], b[1]), _times(a[1], b[0]), _times(a[1], b[1])
    return min(min(w, x), min(y, z)), max(max(w, x), max(y, z))


@helper
def power(a: Interval, b: Interval) -> Interval:
    low, high = a
    exponent = b[0]
    if exponent != b[1] or exponent % 1.0 != 0.0:
        if low < 0.0 and exponent != b[1]:  # whole exponents on the way give either sign
            size = top(exp(multiply(log(magnitude(a)), b)))
            return -size, size
        return exp(multiply(log(a), b))
    if exponent % 2.0 == 0.0:
        low, high = magnitude(a)
    elif exponent < 0.0 and low < 0.0 <= high:
        return -math.inf, math.inf
    first, last = math.pow(low, exponent), math.pow(high, exponent)
    return min(first, last), max(first, last)


@inlined
def exp(a: Interval) -> Interval:
    return math.exp(a[0]), math.exp(a[1])


@inlined
def log(a: Interval) -> Interval:
    return math.log(max(a[0], 0.0)), math.log(max(a[1], 0.0))


@inlined
def atan(a: Interval) -> Interval:
    return math.atan(a[0]), math.atan(a[1])


@inlined
def tanh(a: Interval) -> Interval:
    return math.tanh(a[0]), math.tanh(a[1])


@inlined
def _passes(a: Interval, phase: float, period: float) -> bool:
    return (a[0] - phase) // period != (a[1] - phase) // period


@helper
def sin(a: Interval) -> Interval:
    first, last = math.sin(a[0]), math.sin(a[1])
    return (
        -1.0 if _passes(a, -math.pi / 2, 2 * math.pi) else min(first, last),
        1.0 if _passes(a, math.pi / 2, 2 * math.pi) else max(first, last),
    )


@inlined
def cos(a: Interval) -> Interval:
    return sin(add(a, point(math.pi / 2)))


@helper
def tan(a: Interval) -> Interval:
    if _passes(a, math.pi / 2, math.pi):
        return -math.inf, math.inf
    return math.tan(a[0]), math.tan(a[1])


@inlined
def magnitude(a: Interval) -> Interval:
    return max(max(a[0], -a[1]), 0.0), max(-a[0], a[1])


@inlined
def floor(a: Interval) -> Interval:
    return a[0] // 1.0, a[1] // 1.0


@helper
def modulo(a: Interval, b: Interval) -> Interval:
    if b[0] == b[1] and b[0] > 0.0 and not _passes(a, 0.0, b[0]):
        return a[0] % b[0], a[1] % b[0]
    return min(b[0], 0.0), max(b[1], 0.0)


@inlined
def least(a: Interval, b: Interval) -> Interval:
    return min(a[0], b[0]), min(a[1], b[1])


@inlined
def greatest(a: Interval, b: Interval) -> Interval:
    return max(a[0], b[0]), max(a[1], b[1])


@inlined
def _truth(surely: bool, perhaps: bool) -> Interval:
    return 1.0 if surely else 0.0, 1.0 if perhaps else 0.0


@inlined
def less(a: Interval, b: Interval) -> Interval:
    return _truth(a[1] < b[0], a[0] < b[1])


@inlined
def at_most(a: Interval, b: Interval) -> Interval:
    return _truth(a[1] <= b[0], a[0] <= b[1])


@inlined
def equal(a: Interval, b: Interval) -> Interval:
    return least(at_most(a, b), at_most(b, a))


@inlined
def negate(a: Interval) -> Interval:
    return equal(a, point(0.0))


@inlined
def truth(a: Interval) -> Interval:
    return negate(negate(a))


@helper
def choose(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    surely, perhaps = truth(condition)
    if surely:
        return then
    if not perhaps:
        return otherwise
    return min(then[0], otherwise[0]), max(then[1], otherwise[1])


@helper
def divide(a: Interval, b: Interval) -> Interval:
    """As in a rate, where 0/0 is 0."""
    if b[0] < 0.0 <= b[1]:
        return multiply(a, (-math.inf, math.inf))
    return multiply(a, (ratio(1.0, b[1]), ratio(1.0, b[0])))
