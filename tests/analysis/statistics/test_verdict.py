"""The statistics of `compare`, on samples that numpy draws from known laws."""

import numpy as np
import pytest

from modelc.analysis.display.findings import Experiment, Pair
from modelc.analysis.statistics.sample import Sample, died_out_early
from modelc.analysis.statistics.verdict import judge, similarity


def sample(time=None, machines=None, deterministic=False, **counts):
    counts = {name: np.atleast_2d(values) for name, values in counts.items()}
    rows = next(iter(counts.values())).shape[1]
    time = np.arange(rows, dtype=float) if time is None else np.array(time, float)
    return Sample(time, counts, machines or (tuple(counts),), deterministic, ("I",))


def curve(**counts):
    return sample(deterministic=True, **counts)


def epidemic(generator, runs, first=1):
    """A chain-binomial SIR. From one case it often dies out, and late cases are rare."""
    rows = [np.array([np.full(runs, 30 - first), np.full(runs, first), np.zeros(runs, int)])]
    for _ in range(15):
        s, i, r = rows[-1]
        ill, well = generator.binomial(s, -np.expm1(-1.5 * i / 30)), generator.binomial(i, 0.7)
        rows.append(np.array([s - ill, i + ill - well, r + well]))
    return sample(**dict(zip("SIR", np.stack(rows, axis=-1), strict=True)))


def decay(generator, runs, size, rate=0.8):
    """Pure death, whose mean is exactly `decay_curve`. It ends far below one individual."""
    alive = [np.full(runs, size)]
    for _ in range(15):
        alive.append(generator.binomial(alive[-1], np.exp(-rate)))
    return sample(I=np.transpose(alive), R=size - np.transpose(alive))


def decay_curve(size):
    alive = size * np.exp(-0.8 * np.arange(16))
    return curve(I=alive, R=size - alive)


def branching(generator, runs):
    """A critical branching process: its mean stays 1, which a few large runs make up."""
    cases = [np.ones(runs, int)]
    for _ in range(15):
        cases.append(generator.poisson(cases[-1]))
    return sample(I=np.transpose(cases))


def test_the_index_by_hand():
    a = curve(S=[10, 5, 0], I=[0, 5, 10], time=[0, 1, 3])
    b = curve(S=[20, 20, 20], I=[0, 0, 0], time=[0, 1, 3])
    assert similarity(a, b) == pytest.approx(1 - (0.25 * 1 + 0.75 * 2) / 3)
    assert similarity(a, a) == 1
    assert similarity(b, curve(S=[0, 0], E=[3, 3], time=[0, 3])) == 0


def test_the_index_is_of_the_mean_distributions():
    either = sample(S=[[4, 4], [0, 0]], I=[[0, 0], [4, 4]])
    assert similarity(either, curve(S=[0.5, 0.5], I=[0.5, 0.5])) == 1


def test_the_index_of_several_machines_and_of_nobody():
    shared = {"machines": (("S", "I"), ("young", "old")), "S": [4, 4], "I": [0, 0]}
    a, b = curve(young=[4, 4], old=[0, 0], **shared), curve(young=[0, 0], old=[4, 4], **shared)
    assert similarity(a, b) == 0.5
    assert similarity(curve(S=[0, 0]), curve(S=[0, 0])) == 1
    assert similarity(curve(S=[0, 0]), curve(S=[1, 1])) == 0


EQUAL_LAWS = {
    "epidemics": lambda g: (epidemic(g, 60), epidemic(g, 60)),
    "few runs against many": lambda g: (epidemic(g, 4), epidemic(g, 120)),
    "rare counts": lambda g: (decay(g, 60, 2), decay(g, 30, 2)),
    "rare counts against their mean": lambda g: (decay(g, 300, 3), decay_curve(3)),
    "large counts against their mean": lambda g: (decay_curve(10**6), decay(g, 300, 10**6)),
    "three runs against their mean": lambda g: (decay_curve(10**6), decay(g, 3, 10**6)),
    "a skewed law against its mean": lambda g: (branching(g, 100), curve(I=np.ones(16))),
}


@pytest.mark.parametrize("case", EQUAL_LAWS)
@pytest.mark.thorough
def test_false_alarms_are_at_most_one_in_a_hundred(case):
    generator, trials = np.random.default_rng(1), 1000
    verdicts = (judge(*EQUAL_LAWS[case](generator), seed=trial) for trial in range(trials))
    alarms = sum(verdict.difference is not None for verdict in verdicts)
    print(f"{case}: {alarms} false alarms in {trials}")
    assert alarms <= 0.01 * trials


def test_a_rate_three_percent_off_is_caught():
    generator = np.random.default_rng(2)
    for _ in range(10):
        faster = decay(generator, 2000, 100, 0.8 * 1.03)
        for other in (decay(generator, 2000, 100), decay_curve(100)):
            gap = judge(faster, other).difference
            assert gap.kind == "mean"
            exact = 100 * (np.exp(-0.8 * gap.time) - np.exp(-0.824 * gap.time))
            assert abs(gap.a - gap.b) == pytest.approx(exact, abs=4 * gap.error)


def test_a_difference_in_spread_alone_is_caught():
    generator = np.random.default_rng(3)
    a = sample(I=generator.poisson(50, (2000, 20)))
    b = sample(I=generator.binomial(125, 0.4, (2000, 20)))
    gap = judge(a, b).difference
    assert gap.kind == "spread"
    assert (gap.a, gap.b) == pytest.approx((50**0.5, 30**0.5), rel=0.07)


def test_a_brief_difference_in_a_long_run_is_caught():
    generator = np.random.default_rng(4)
    pulse = 300 * (np.arange(1000) == 503)
    a, b = (sample(I=generator.poisson(5 + x, (200, 1000))) for x in (0, pulse))
    gap = judge(a, b).difference
    assert (gap.first, gap.time, gap.last) == (503, 503, 503)


def test_deterministic_sides_are_held_to_a_share_of_each_peak():
    a = curve(S=[1e6, 1e6], I=[1, 100])
    assert judge(a, curve(S=[1e6, 1e6 + 900], I=[1.09, 100])).difference is None
    gap = judge(a, curve(S=[1e6, 1e6], I=[1, 100.2])).difference
    assert (gap.state, gap.time, gap.a, gap.b) == ("I", 1, 100, 100.2)
    assert judge(a, curve(S=[1e6, 1e6], I=[1, 100.2]), tolerance=0.01).difference is None


def test_an_early_extinction_is_small_and_over():
    runs = sample(I=[[1, 50, 0], [1, 2, 0], [1, 1, 2], [1, 20, 0]])
    assert died_out_early(runs).tolist() == [False, True, False, False]


def test_a_change_that_adds_little_to_another_is_not_a_cause():
    left = {("step",): 0.98, ("population",): 0.61, ("step", "population"): 0.58}
    made = tuple(
        Experiment(changes, left=rest, shrank=rest < 0.9) for changes, rest in left.items()
    )
    assert Pair("a", "b", 0.9, None, made).causes == ("population",)
    assert Pair("a", "b", 0.9, None, made[:2]).causes == ()
