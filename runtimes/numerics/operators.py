"""The functions that kernels call to evaluate expressions, beyond those of `math` and numpy."""

import math

import numpy as np

from modelc.runtimes.base.faults import BAD_PROBA, BAD_SHARE, BAD_SUM, BAD_TIME, BAD_VALUE
from modelc.runtimes.base.program import Floats
from modelc.runtimes.jit.bundle import Bundle
from modelc.runtimes.jit.decorators import helper, inlined


@inlined
def ratio(above: float, below: float) -> float:
    """Division in a rate, where 0/0 is 0."""
    quotient = above / below
    return quotient if above != 0.0 else 0.0


@inlined
def least(a: float, b: float) -> float:
    """Unlike `min`, lets a NaN through, so that it is reported."""
    return a if (a < b) | (a != a) else b


@inlined
def greatest(a: float, b: float) -> float:
    return a if (a > b) | (a != a) else b


@inlined
def modulo(a: float, b: float) -> float:
    """`a % b`, with no library call for whole numbers such as the clock's."""
    if 0.0 <= a < 2.0**52 and 0.0 < b < 2.0**52 and a == np.floor(a) and b == np.floor(b):
        return float(a - np.floor(a / b) * b)
    return a % b


@inlined
def expm1(x: float) -> float:
    """exp(x) - 1. Most hazards are small beside a step, and their series spares a library call."""
    if not abs(x) < 1 / 16:
        return math.expm1(x)
    square = x * x
    low = (1 / 2 + x * (1 / 6)) + square * (1 / 24 + x * (1 / 120))
    high = (1 / 720 + x * (1 / 5040)) + square * (1 / 40320 + x * (1 / 362880))
    return x + square * (low + square * square * high)


@inlined
def at_least_once(chance: float, tries: float) -> float:
    """1 - (1 - chance)^tries, without losing the digits of a tiny chance."""
    if 0.0 <= chance < 1.0:
        return -math.expm1(tries * math.log1p(-chance))
    return 1.0 - math.pow(1.0 - chance, tries)


@inlined
def visible(count: float) -> float:
    """A real-valued count, or 0 if it is under a millionth of an individual."""
    return count if count >= 1e-6 else 0.0


@inlined
def whole_steps(time: float, step: float) -> float:
    """A time rounded up to at least one step, float error aside."""
    return max(-((1e-9 - time / step) // 1.0), 1.0)


@inlined
def nearest_steps(time: float, step: float) -> float:
    """A time as the nearest number of steps, at least one. A half goes to the even number."""
    return max(float(np.rint(time / step)), 1.0)


@helper
def row_at(times: Floats, time: float) -> int:
    """How many of the increasing `times` are at or before `time`."""
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        if times[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def civil_date(days: float) -> tuple[float, float, float, float]:
    """The year, month, day of the month and day of the year, so many days after 1970-01-01."""
    # Years that begin on 1 March end with the leap day, and 400 of them are 146097 days.
    era, in_era = divmod(int(days) + 719468, 146097)
    years = (in_era - in_era // 1460 + in_era // 36524 - in_era // 146096) // 365
    since_march = in_era - (365 * years + years // 4 - years // 100)
    months = (5 * since_march + 2) // 153
    day = since_march - (153 * months + 2) // 5 + 1.0
    year = 400 * era + years
    if months >= 10:
        return year + 1.0, months - 9.0, day, since_march - 305.0
    leap = year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)
    return float(year), months + 3.0, day, since_march + (61.0 if leap else 60.0)


@helper
def quantile(agents: Bundle, size: int, share: float) -> float:
    """A quantile of the first values in `agents.sample`, interpolated as numpy's is."""
    if size == 0:
        return math.nan
    values = agents.sample
    rank = share * (size - 1)
    wanted = int(rank)
    low, high = 0, size - 1
    while low < high:  # Hoare's selection
        pivot, left, right = values[wanted], low, high
        while left <= right:
            while values[left] < pivot:
                left += 1
            while pivot < values[right]:
                right -= 1
            if left <= right:
                values[left], values[right] = values[right], values[left]
                left += 1
                right -= 1
        if right < wanted:
            low = left
        if wanted < left:
            high = right
    if rank == wanted:
        return float(values[wanted])
    following = math.inf
    for index in range(wanted + 1, size):
        following = min(following, values[index])
    return float(values[wanted] + (rank - wanted) * (following - values[wanted]))


@inlined
def is_sound(fault: int, value: float, slack: float) -> bool:
    """Whether a value is free of this fault. A solver's own error may push it `slack` too far."""
    if fault == BAD_VALUE:
        return value == value
    if fault == BAD_TIME:
        return value >= 0.0
    if fault == BAD_SUM:
        return abs(value - 1.0) <= 1e-9 + slack
    if fault == BAD_SHARE:
        return abs(value - 0.5) <= 0.5 + 1e-9 + slack
    if fault == BAD_PROBA:
        return (value >= -slack) & (value <= 1.0)
    # Against infinity itself, LLVM would test the float's class, with a dozen instructions.
    return (value >= -slack) & (value < 1.79e308)
