"""Random variates for compiled code. Counts are floats that hold whole numbers, up to 2^53.

Kernels check their own arguments, and call `binomial`, `poisson`, `hypergeometric` and `rounded`.
The `draw_` functions serve a modeller's expressions: they give NaN for an argument that is out of
range or not finite.
"""

import math

import numpy as np

from modelc.runtimes.jit.decorators import helper, inlined
from modelc.runtimes.jit.intrinsics import either
from modelc.runtimes.numerics.maths import fast_log
from modelc.runtimes.numerics.streams import Stream, below, bits, to_exponential, uniform

# Below this mean, inversion is the faster. The rejection methods need a mean of 10 or more.
INVERSION_MEAN = 20.0
# Below this many trials, a power is cheaper by squaring than by a logarithm, and as exact.
SQUARING_TRIALS = 256.0
# Up to this many, drawing from an urn one by one is faster than rejection.
URN_DRAWS = 48.0

_LARGEST_COUNT = 2.0**53
_LOG_ROOT_2_PI = 0.5 * math.log(2.0 * math.pi)
_STIRLING_ERRORS = np.array(
    [math.lgamma(x) - (x - 0.5) * math.log(x) + x - _LOG_ROOT_2_PI for x in range(1, 31)]
)
_HAT_SLOPE = 2.0 * math.sqrt(2.0 / math.e)
_HAT_OFFSET = 3.0 - 2.0 * math.sqrt(3.0 / math.e)


@helper
def _stirling_error(k: float) -> float:
    """log(k!) less Stirling's (k + 1/2) log(k + 1) - (k + 1) + log(2 pi) / 2."""
    if 0.0 <= k < 30.0:
        return _STIRLING_ERRORS[np.int64(k)]  # type: ignore[no-any-return]
    x = 1.0 / (k + 1.0)
    return x * (1.0 / 12.0 - x * x * (1.0 / 360.0 - x * x * (1.0 / 1260.0)))


@helper
def _factorial_excess(m: float, d: float) -> float:
    """log((m + d)! / m!) - d log(m + 1). A difference of log-gammas would cancel for large m."""
    errors = _stirling_error(m + d) - _stirling_error(m)
    return (m + d + 0.5) * math.log1p(d / (m + 1.0)) - d + errors


@inlined
def binomial(stream: Stream, n: float, p: float) -> float:
    """The successes in n trials. Makes no draw where the result is certain."""
    if not (n > 0.0 and p > 0.0):
        return 0.0
    if p >= 1.0:
        return n
    rare = p if p <= 0.5 else 1.0 - p
    if n * rare < INVERSION_MEAN:
        u = uniform(stream)
        # (1 - p)^n is at least 1 - n p, which settles most draws of a small mean at once.
        k = 0.0 if u < 1.0 - n * rare else _binomial_by_inversion(stream, n, rare, u)
    else:
        k = _binomial_by_rejection(stream, n, rare)
    return k if p <= 0.5 else n - k


@helper
def _binomial_by_inversion(stream: Stream, n: float, p: float, u: float) -> float:
    q = 1.0 - p
    if n < SQUARING_TRIALS:
        none, square, trials = 1.0, q, np.int64(n)
        for bit in range(8):  # always eight, so that no branch depends on n
            none *= square if (trials >> bit) & 1 else 1.0
            square *= square
    else:
        none = math.exp(n * math.log1p(-p))
    odds = p / q
    while True:
        k, mass = 0.0, none
        while u >= mass > 0.0:
            u -= mass
            mass *= odds * (n - k) / (k + 1.0)
            k += 1.0
        if mass > 0.0:
            return k
        u = uniform(stream)  # rounding left the masses' sum just short of u


@helper
def _binomial_by_rejection(stream: Stream, n: float, p: float) -> float:
    """BTRS, from Hörmann (1993), The generation of binomial random variates."""
    sd = math.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * sd
    a = -0.0873 + 0.0248 * b + 0.01 * p
    mode = np.floor((n + 1.0) * p)
    centre = n * p - mode + 0.5  # from the mode, so that fractions survive a huge n
    squeeze = 0.92 - 4.2 / b
    while True:
        u = uniform(stream) - 0.5
        v = uniform(stream)
        margin = 0.5 - math.fabs(u)
        d = np.floor((2.0 * a / margin + b) * u + centre)
        k: float = mode + d
        if k < 0.0 or k > n:
            continue
        if margin >= 0.07 and v <= squeeze:
            return k
        height = v * (2.83 + 5.1 / b) * sd / (a / (margin * margin) + b)
        slope = math.log(p * (n - mode + 1.0) / ((1.0 - p) * (mode + 1.0)))
        excess = _factorial_excess(mode, d) + _factorial_excess(n - mode, -d)
        if math.log(height) <= d * slope - excess:
            return k


@helper
def poisson(stream: Stream, mean: float) -> float:
    """Makes no draw for a mean of 0."""
    if not mean > 0.0:
        return 0.0
    if mean >= INVERSION_MEAN:
        return _poisson_by_rejection(stream, mean)
    while True:
        u = uniform(stream)
        if u < 1.0 - mean:  # exp(-mean) is at least this
            return 0.0
        k, mass = 0.0, math.exp(-mean)
        while u >= mass > 0.0:
            u -= mass
            k += 1.0
            mass *= mean / k
        if mass > 0.0:
            return k


@helper
def _poisson_by_rejection(stream: Stream, mean: float) -> float:
    """PTRS, from Hörmann (1993), The transformed rejection method for Poisson random variables."""
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    whole = np.floor(mean)
    centre = mean - whole + 0.43
    squeeze = 0.9277 - 3.6224 / (b - 2.0)
    while True:
        u = uniform(stream) - 0.5
        v = uniform(stream)
        margin = 0.5 - math.fabs(u)
        k: float = whole + np.floor((2.0 * a / margin + b) * u + centre)
        if margin >= 0.07 and v <= squeeze:
            return k
        if k < 0.0 or (margin < 0.013 and v > margin):
            continue
        height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (margin * margin) + b)
        gap = k - mean + 1.0
        log_mass = gap - k * math.log1p(gap / mean) - _stirling_error(k) - _LOG_ROOT_2_PI
        if math.log(height * math.sqrt(k + 1.0)) <= log_mass:
            return k


@helper
def hypergeometric(stream: Stream, good: float, bad: float, taken: float) -> float:
    """The good among `taken` drawn without replacement. Makes no draw where that is certain."""
    total = good + bad
    if not (good > 0.0 and taken > 0.0):
        return 0.0
    if taken >= total:
        return good
    if not bad > 0.0:
        return taken
    # Count the rarer kind in the smaller part. The law is symmetric in those two sizes.
    kind = good if good <= bad else bad
    part = taken if 2.0 * taken <= total else total - taken
    small, large = (kind, part) if kind <= part else (part, kind)
    if small <= URN_DRAWS:
        k, left = 0.0, total
        for _ in range(np.int64(small)):
            k += 1.0 if uniform(stream) * left < large - k else 0.0
            left -= 1.0
    else:
        k = _hypergeometric_by_rejection(stream, small, large, total)
    k = k if good <= bad else part - k
    return k if 2.0 * taken <= total else good - k


@helper
def _hypergeometric_by_rejection(stream: Stream, small: float, large: float, total: float) -> float:
    """HRUA, from Stadlober (1990), The ratio of uniforms approach for discrete random variates."""
    share = large / total
    variance = small * share * (1.0 - share) * (total - small) / (total - 1.0)
    width = _HAT_SLOPE * math.sqrt(variance + 0.5) + _HAT_OFFSET
    mode = np.floor((small + 1.0) * (large + 1.0) / (total + 2.0))
    centre = small * share - mode + 0.5
    # The other three cells of the two-by-two table, at the mode.
    second, third, fourth = small - mode, large - mode, total - small - large + mode
    slope = math.log((second + 1.0) * (third + 1.0) / ((mode + 1.0) * (fourth + 1.0)))
    while True:
        u = 1.0 - uniform(stream)
        d = np.floor(centre + width * (uniform(stream) - 0.5) / u)
        k: float = mode + d
        if k < 0.0 or k > small:
            continue
        excess = _factorial_excess(mode, d) + _factorial_excess(fourth, d)
        excess += _factorial_excess(second, -d) + _factorial_excess(third, -d)
        if not 2.0 * fast_log(u) > d * slope - excess:  # so written that NaN ends the loop
            return k


@inlined
def rounded(stream: Stream, x: float) -> float:
    """x on average: rounded up with the probability of its fraction. No draw if it is whole."""
    whole: float = np.floor(x)
    if x > whole:
        return either(uniform(stream) < x - whole, whole + 1.0, whole)  # type: ignore[no-any-return]
    return whole


@helper
def _normal(stream: Stream) -> float:
    """Marsaglia's polar method. The second value is dropped: a stream keeps nothing but bits."""
    while True:
        x = 2.0 * uniform(stream) - 1.0
        y = 2.0 * uniform(stream) - 1.0
        square = x * x + y * y
        if 0.0 < square < 1.0:
            return x * math.sqrt(-2.0 * fast_log(square) / square)


@helper
def _gamma(stream: Stream, shape: float) -> float:
    """Marsaglia and Tsang (2000), for a shape of 1 or more."""
    d = shape - 1.0 / 3.0
    c = 1.0 / (3.0 * math.sqrt(d))
    while True:
        x = _normal(stream)
        root = 1.0 + c * x
        if root <= 0.0:
            continue
        v = root * root * root
        u = 1.0 - uniform(stream)
        if u < 1.0 - 0.0331 * (x * x) * (x * x):
            return d * v
        if fast_log(u) < 0.5 * x * x + d * (1.0 - v + fast_log(v)):
            return d * v


@helper
def draw_exponential(stream: Stream, mean: float) -> float:
    if not 0.0 <= mean < math.inf:
        return math.nan
    return mean * to_exponential(bits(stream))


@helper
def draw_gamma(stream: Stream, shape: float, scale: float) -> float:
    if not (0.0 < shape < math.inf and 0.0 <= scale < math.inf):
        return math.nan
    if shape >= 1.0:
        return scale * _gamma(stream, shape)
    return scale * (_gamma(stream, shape + 1.0) * math.exp(-to_exponential(bits(stream)) / shape))


@helper
def draw_normal(stream: Stream, mean: float, sd: float) -> float:
    if not (math.fabs(mean) < math.inf and 0.0 <= sd < math.inf):
        return math.nan
    return mean + sd * _normal(stream)


@helper
def draw_lognormal(stream: Stream, mu: float, sigma: float) -> float:
    return math.exp(draw_normal(stream, mu, sigma))


@helper
def draw_weibull(stream: Stream, shape: float, scale: float) -> float:
    if not (0.0 < shape < math.inf and 0.0 <= scale < math.inf):
        return math.nan
    return scale * math.pow(to_exponential(bits(stream)), 1.0 / shape)


@helper
def draw_uniform(stream: Stream, low: float, high: float) -> float:
    if not 0.0 <= high - low < math.inf:
        return math.nan
    return low + (high - low) * uniform(stream)


@helper
def draw_beta(stream: Stream, a: float, b: float) -> float:
    if not (0.0 < a < math.inf and 0.0 < b < math.inf):
        return math.nan
    # A ratio of two gammas, in logarithms, because both may underflow for small shapes.
    log_odds = math.log(_gamma(stream, b + 1.0) / _gamma(stream, a + 1.0))
    least = a if a < b else b
    boost = to_exponential(bits(stream)) * (least / a) - to_exponential(bits(stream)) * (least / b)
    return 1.0 / (1.0 + math.exp(log_odds + boost / least))


@helper
def draw_bernoulli(stream: Stream, p: float) -> float:
    if not 0.0 <= p <= 1.0:
        return math.nan
    return 1.0 if uniform(stream) < p else 0.0


@helper
def draw_binomial(stream: Stream, n: float, p: float) -> float:
    if not (0.0 <= n <= _LARGEST_COUNT and n == np.floor(n) and 0.0 <= p <= 1.0):
        return math.nan
    return binomial(stream, n, p)


@helper
def draw_poisson(stream: Stream, mean: float) -> float:
    if not 0.0 <= mean < math.inf:
        return math.nan
    return poisson(stream, mean)


@helper
def draw_integer(stream: Stream, low: float, high: float) -> float:
    """Both ends are included, and must be whole."""
    whole = low == np.floor(low) and high == np.floor(high)
    if not (whole and -_LARGEST_COUNT <= low <= high <= _LARGEST_COUNT):
        return math.nan
    first = np.int64(low)
    return np.float64(first + below(stream, np.int64(high) - first + 1))  # type: ignore[arg-type]
