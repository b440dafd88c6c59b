import functools
import itertools
import math

import numpy as np
import pytest
from scipy import stats

from modelc.runtimes.jit.decorators import helper
from modelc.runtimes.numerics import samplers
from modelc.runtimes.numerics.samplers import INVERSION_MEAN, SQUARING_TRIALS, URN_DRAWS
from modelc.runtimes.numerics.streams import STREAM, seed_stream

DRAWS = 400_000
LEVEL = 1e-4
TAIL = np.array([1e-4, 1e-3, 1e-2])
QUANTILES = np.concatenate([TAIL, np.linspace(0.05, 0.95, 19), 1 - TAIL[::-1]])


def new_stream():
    stream = np.zeros(1, STREAM)[0]
    seed_stream(stream, np.uint64(2024), 0)
    return stream


@functools.cache
def filler(name):
    sampler = getattr(samplers, name)

    @helper
    def fill(stream, arguments, out):
        for i in range(out.size):
            out[i] = sampler(stream, *arguments)

    return fill


def sample(name, *arguments, size=DRAWS):
    out = np.empty(size)
    filler(name)(new_stream(), tuple(map(float, arguments)), out)
    return out


def fit(draws, law):
    """The p-value of a chi-squared test whose cells reach far into both tails."""
    low, high = law.support()
    assert low <= draws.min() and draws.max() <= high
    edges = np.unique(law.ppf(QUANTILES))
    edges = edges[edges < high]
    expected = np.diff([0, *law.cdf(edges), 1]) * draws.size
    found = np.bincount(np.searchsorted(edges, draws), minlength=expected.size)
    return stats.chisquare(found, expected).pvalue


def assert_counts_follow(draws, law):
    assert np.array_equal(draws, np.floor(draws))
    assert fit(draws, law) > LEVEL


@pytest.mark.parametrize(
    ("n", "p"),
    [
        (1, 0.3),
        (5, 0.02),
        (10, 0.5),
        (100, 0.095),
        (100, 0.97),
        (100, INVERSION_MEAN / 100 - 1e-9),
        (100, INVERSION_MEAN / 100 + 1e-9),
        (2 * INVERSION_MEAN, 0.5),
        (SQUARING_TRIALS - 1, 0.05),
        (SQUARING_TRIALS, 0.05),
        (1000, 0.8),
        (8e9, 1e-9),
        (8e9, 1e-8),
        (8e9, 0.3),
        (8e9, 1 - 1e-9),
        (2**53, 1e-15),
        (2**53, 1e-14),
    ],
)
def test_binomial(n, p):
    assert_counts_follow(sample("binomial", n, p), stats.binom(int(n), p))


def test_binomial_of_a_tiny_probability():
    assert_counts_follow(sample("binomial", 8e9, 1e-12, size=8_000_000), stats.poisson(8e-3))


@pytest.mark.parametrize(
    "mean", [0.05, 0.9, 1, 7.5, INVERSION_MEAN - 1e-9, INVERSION_MEAN, 100.7, 1e4, 8e9]
)
def test_poisson(mean):
    assert_counts_follow(sample("poisson", mean), stats.poisson(mean))


@pytest.mark.parametrize(
    ("good", "bad", "taken"),
    [
        (3, 7, 1),
        (7, 3, 9),
        (1, 99, 40),
        (90, 60, URN_DRAWS),
        (90, 60, URN_DRAWS + 1),
        (URN_DRAWS + 1, URN_DRAWS + 1, URN_DRAWS + 1),
        (80, 120, 140),
        (700, 300, 900),
        (60, 10_000, 100),
        (5000, 3000, 2000),
    ],
)
def test_hypergeometric(good, bad, taken):
    law = stats.hypergeom(int(good + bad), int(good), int(taken))
    assert_counts_follow(sample("hypergeometric", good, bad, taken), law)


@pytest.mark.parametrize("taken", [10, 1000])
def test_a_few_taken_from_billions_are_binomial(taken):
    assert_counts_follow(sample("hypergeometric", 3e9, 5e9, taken), stats.binom(taken, 3 / 8))


@pytest.mark.parametrize(
    ("name", "arguments", "mean", "variance"),
    [
        ("binomial", (2**53, 0.5), 2**52, 2**51),
        ("poisson", (4e15,), 4e15, 4e15),
        ("hypergeometric", (3e9, 5e9, 4e9), 1.5e9, 4e9 * 15 / 128),
        ("hypergeometric", (3e15, 5e15, 4e15), 1.5e15, 4e15 * 15 / 128),
    ],
)
def test_huge_counts_are_normal_and_keep_their_last_digit(name, arguments, mean, variance):
    draws = sample(name, *arguments)
    assert_counts_follow(draws, stats.norm(mean, math.sqrt(variance)))
    assert fit(draws % 4, stats.randint(0, 4)) > LEVEL


@pytest.mark.parametrize("x", [0.5, 3.1, -1.25, 8e9 + 0.75])
def test_rounded(x):
    assert_counts_follow(sample("rounded", x), stats.bernoulli(x % 1, loc=math.floor(x)))


LAWS = {
    "draw_exponential": lambda mean: stats.expon(scale=mean),
    "draw_gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "draw_lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=math.exp(mu)),
    "draw_weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "draw_uniform": lambda low, high: stats.uniform(low, high - low),
    "draw_normal": stats.norm,
    "draw_beta": stats.beta,
    "draw_bernoulli": stats.bernoulli,
    "draw_binomial": lambda n, p: stats.binom(round(n), p),
    "draw_poisson": stats.poisson,
    "draw_integer": lambda low, high: stats.randint(round(low), round(high) + 1),
}
CASES = [
    ("draw_exponential", (3,)),
    ("draw_gamma", (0.2, 2)),
    ("draw_gamma", (0.999, 2)),
    ("draw_gamma", (1, 2)),
    ("draw_gamma", (40, 0.5)),
    ("draw_lognormal", (1, 0.6)),
    ("draw_weibull", (0.7, 4)),
    ("draw_weibull", (3, 4)),
    ("draw_uniform", (-2, 5)),
    ("draw_normal", (-3, 2)),
    ("draw_beta", (0.3, 0.6)),
    ("draw_beta", (5, 2)),
    ("draw_bernoulli", (0.3,)),
    ("draw_binomial", (100, 0.2)),
    ("draw_poisson", (4,)),
    ("draw_integer", (-40, 60)),
    ("draw_integer", (-3e9, 8e9)),
]


@pytest.mark.parametrize(("name", "arguments"), CASES)
def test_a_law_fits_and_one_three_percent_off_does_not(name, arguments):
    draws = sample(name, *arguments)
    assert fit(draws, LAWS[name](*arguments)) > LEVEL
    for i, value in enumerate(arguments):
        wrong = (*arguments[:i], 1.03 * value, *arguments[i + 1 :])
        assert fit(draws, LAWS[name](*wrong)) < LEVEL


def test_a_beta_of_tiny_shapes_is_a_coin():
    assert fit(np.round(sample("draw_beta", 1e-310, 3e-310)), stats.bernoulli(0.25)) > LEVEL


@pytest.mark.parametrize(
    ("name", "arguments", "result"),
    [
        ("binomial", (0, 0.5), 0),
        ("binomial", (9, 0), 0),
        ("binomial", (9, -0.1), 0),
        ("binomial", (9, 1), 9),
        ("binomial", (9, 1.1), 9),
        ("poisson", (0,), 0),
        ("hypergeometric", (0, 5, 3), 0),
        ("hypergeometric", (5, 0, 3), 3),
        ("hypergeometric", (5, 4, 0), 0),
        ("hypergeometric", (5, 4, 9), 5),
        ("rounded", (8e9,), 8e9),
    ],
)
def test_a_certain_result_makes_no_draw(name, arguments, result):
    stream, out = new_stream(), np.empty(1)
    filler(name)(stream, tuple(map(float, arguments)), out)
    assert out[0] == result
    assert stream == new_stream()


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("draw_exponential", (-1,)),
        ("draw_gamma", (0, 1)),
        ("draw_gamma", (1, -1)),
        ("draw_lognormal", (0, -1)),
        ("draw_weibull", (0, 1)),
        ("draw_weibull", (1, -1)),
        ("draw_uniform", (2, 1)),
        ("draw_normal", (0, -1)),
        ("draw_beta", (0, 1)),
        ("draw_beta", (1, -1)),
        ("draw_bernoulli", (1.1,)),
        ("draw_bernoulli", (-0.1,)),
        ("draw_binomial", (2.5, 0.5)),
        ("draw_binomial", (-1, 0.5)),
        ("draw_binomial", (3, 1.1)),
        ("draw_poisson", (-1,)),
        ("draw_integer", (2, 1)),
        ("draw_integer", (0.5, 3)),
        ("draw_integer", (0, 1e30)),
    ],
)
def test_an_argument_out_of_range_gives_nan(name, arguments):
    assert np.isnan(sample(name, *arguments, size=1)[0])


@pytest.mark.parametrize(("name", "arguments"), dict(CASES).items())
def test_an_argument_that_is_not_finite_gives_nan(name, arguments):
    for i, bad in itertools.product(range(len(arguments)), [math.nan, math.inf, -math.inf]):
        assert np.isnan(sample(name, *arguments[:i], bad, *arguments[i + 1 :], size=1)[0])


@pytest.mark.parametrize(("name", "count"), [("binomial", 2), ("poisson", 1), ("rounded", 1)])
def test_wild_arguments_neither_hang_nor_give_a_negative_count(name, count):
    wild = [math.nan, math.inf, 1e308, 5e-324, 0.5, 100]
    for arguments in itertools.product(wild, repeat=count):
        if name != "binomial" or not 0 < arguments[0] < 1:
            assert not np.any(sample(name, *arguments, size=200) < 0)
