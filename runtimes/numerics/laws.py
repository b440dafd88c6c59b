"""Probability distributions (laws) in numpy, for times in a state and random parameters."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from modelc.runtimes.base.program import Floats


def is_valid(law: str, a: float, b: float = 0.0) -> bool:
    match law:
        case "fixed" | "exponential":
            return a >= 0
        case "lognormal":
            return math.isfinite(a) and 0 <= b < math.inf
        case "uniform":
            return 0 <= a <= b < math.inf
    return 0 < a < math.inf and 0 < b < math.inf


def moments(law: str, a: float, b: float = 0.0) -> tuple[float, float]:
    """The mean and the standard deviation."""
    from scipy.special import gamma

    match law:
        case "fixed":
            return a, 0.0
        case "exponential":
            return a, a
        case "gamma":
            return a * b, math.sqrt(a) * b
        case "lognormal":
            mean = float(np.exp(a + b * b / 2))
            return mean, mean * math.sqrt(np.expm1(b * b))
        case "weibull":
            first, second = float(gamma(1 + 1 / a)), float(gamma(1 + 2 / a))
            return b * first, b * math.sqrt(max(second - first * first, 0.0))
    return (a + b) / 2, (b - a) / math.sqrt(12)


def exact_stages(law: str, a: float) -> int | None:
    """The number of stages of the Erlang distribution that equals this one, if any does."""
    if law == "exponential" or (law == "weibull" and a == 1):
        return 1
    if law == "gamma" and round(a) >= 1 and abs(a - round(a)) < 1e-9:
        return round(a)
    return None


def chain_length(law: str, arguments: Sequence[float], most: int, shortest: float = 0.0) -> int:
    """The number of Erlang stages, up to `most` and none under `shortest`, that fits best."""
    if exact := exact_stages(law, arguments[0]):
        return exact
    mean, sd = moments(law, *arguments)
    wanted = (mean / sd) ** 2 if 0 < sd < math.inf else math.inf
    fitting = mean // shortest if shortest and mean < math.inf else math.inf
    return max(1, round(min(wanted, most, fitting)))


def fixed_steps(time: float, step: float, nearest: bool) -> float:
    """A fixed time in whole steps, as `operators.whole_steps` and `nearest_steps` give it."""
    return max(1.0, float(np.rint(time / step) if nearest else np.ceil(time / step - 1e-9)))


def survival(law: str, times: Floats, a: float, b: float = 0.0) -> Floats:
    """The probability of lasting longer than each of the positive times."""
    found: Any
    if law == "fixed" or (law == "uniform" and a == b):
        found = times < a - 1e-9 * times[0]
    elif law == "exponential":
        found = np.exp(-times / a)
    elif law == "weibull":
        found = np.exp(-((times / b) ** a))
    elif law == "uniform":
        found = np.clip((b - times) / (b - a), 0, 1)
    else:
        from scipy.special import gammaincc, ndtr

        if law == "gamma":
            found = gammaincc(a, times / b)
        else:
            found = ndtr((a - np.log(times)) / b) if b else np.log(times) < a
    return np.asarray(found, np.float64)


def draw(generator: np.random.Generator, law: str, a: Any, b: Any = None) -> Any:
    """Draw one value. Raises ValueError for arguments that are out of range."""
    match law:
        case "fixed":
            return a
        case "exponential" | "poisson":
            return getattr(generator, law)(a)
        case "weibull":
            return b * generator.weibull(a)
        case "bernoulli":
            return generator.binomial(1, a)
        case "binomial":
            return generator.binomial(np.int64(a), b)
        case "integer":
            return generator.integers(np.int64(np.ceil(a)), np.int64(np.floor(b)), endpoint=True)
    return getattr(generator, law)(a, b)
