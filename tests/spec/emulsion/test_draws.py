"""The random functions of a file, against scipy's laws."""

import pytest
from scipy import stats

import modelc

SIZE = 200_000
LAWS = {
    "random_choice(1, 2, 7)": stats.rv_discrete(values=([1, 2, 7], [1 / 3] * 3)),
    "random_choice_weighted(1, 3, 4, 1, 9, 4)": stats.rv_discrete(
        values=([1, 4, 9], [3 / 8, 1 / 8, 4 / 8])
    ),
    # A rounding reads its argument twice, and must draw it once.
    "ROUND(random_integers(1, 3) / 2)": stats.rv_discrete(values=([0, 1, 2], [1 / 3] * 3)),
    "int(random_uniform(-1, 3))": stats.rv_discrete(values=([0, 1, 2], [0.5, 0.25, 0.25])),
    "triangular(1, 2, 6)": stats.triang(0.2, 1, 5),
    "geometric(0.3)": stats.geom(0.3),
    "negative_binomial(5, 0.4)": stats.nbinom(5, 0.4),
    "chisquare(3)": stats.chi2(3),
    "rayleigh(2)": stats.rayleigh(scale=2),
    "pareto(12)": stats.lomax(12),
    "logistic(3, 2)": stats.logistic(3, 2),
    "laplace(3, 2)": stats.laplace(3, 2),
    "gumbel(3, 2)": stats.gumbel_r(3, 2),
}


def test_each_has_numpy_s_mean_and_spread(flock):
    names = [(n, how) for n in range(len(LAWS)) for how in ("average", "std")]
    gathered = ", ".join(f"{{name: {how}{n}, collect: v{n}, operator: {how}}}" for n, how in names)
    draws = ", ".join(f"v{n}: '{text}'" for n, text in enumerate(LAWS))
    path = flock(
        ("contains: [sheep]", f"contains: [sheep], aggregate_vars: [{gathered}]"),
        ("feet: default", f"feet: default, {draws}"),
        ("amount: 900", f"amount: {SIZE}"),
        ("amount: 100", "amount: 0"),
        ("[spread, total_flock]", str([f"{how}{n}" for n, how in names])),
    )
    found = modelc.load(path).run(seed=1, duration=1)
    for n, (text, law) in enumerate(LAWS.items()):
        error = law.std() / SIZE**0.5
        assert found[f"average{n}"][0, 0] == pytest.approx(law.mean(), abs=4 * error), text
        assert found[f"std{n}"][0, 0] == pytest.approx(law.std(), rel=0.015), text
