"""The measured law of the time in a state, for each way of leaving it, against the analytic one.

The cases lie side by side in one spec, since a build costs far more than a run. Half of each
case's individuals are also moved through the timed states of a second machine.
"""

import re
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pytest
import yaml
from sampling import LIMIT, all_but, errors, run
from scipy import stats

import modelc
from modelc.compiler.methods.registry import FAMILIES, METHODS

SIZE, RUNS, DAYS = 1000, 100, 8
FINE = 1e-4  # the step that stands in for continuous time
STAGED = [name for name, own in FAMILIES.items() if not (own.stepped or own.individuals)]


@dataclass
class Exit:
    keys: dict
    hazard: float = 0.0
    slope: float = 0.0  # of the hazard, with the time in the state
    law: object = None
    opens: float = 0.0
    shares: list = field(default_factory=lambda: [1.0])


def gamma(mean, shape):
    return stats.gamma(shape, scale=mean / shape)


def after(text, law, opens=0.0, **more):
    when = {"when": f"time >= {opens}"} if opens else {}
    return Exit({"after": text, **when}, law=law, opens=opens, **more)


def rate(value, **more):
    return Exit({"rate": value}, hazard=value, **more)


FIXED = after(2.5, stats.uniform(2.5 - 1e-7, 1e-8))
ERLANG = partial(after, "gamma(mean=4, shape=3)", gamma(4, 3))
CASES = {
    "rate": [rate(0.3)],
    "proba": [Exit({"proba": 0.4}, hazard=-np.log(0.6))],
    "certain": [Exit({"proba": 1}, hazard=1e9), rate(5)],
    "fixed": [FIXED],
    "exponential": [after("exponential(mean=3)", gamma(3, 1))],
    "erlang": [ERLANG()],
    "gamma": [after("gamma(mean=4, shape=2.4)", gamma(4, 2.4))],
    "lognormal": [after("lognormal(median=3, sigma=0.5)", stats.lognorm(0.5, scale=3))],
    "weibull": [after("weibull(shape=2, scale=4)", stats.weibull_min(2, scale=4))],
    "uniform": [after("uniform(1, 6)", stats.uniform(1, 5))],
    "waiting": [ERLANG(3.5), rate(0.1)],
    "waiting_exponential": [after("exponential(mean=3)", gamma(3, 1), 2.5)],
    "ageing": [Exit({"rate": "0.1 * time_in_state"}, slope=0.1), rate(0.1)],
    "branching": [rate(0.3, shares=[0.2, 0.5, 0.3])],
    "timed_branching": [ERLANG(shares=[0.3, 0.7])],
    "hazards": [rate(0.3), rate(0.1)],
    "timer_and_hazard": [FIXED, rate(0.2)],
    "timers": [ERLANG(), after("gamma(mean=3, shape=2)", gamma(3, 2))],
}
PHASES = {"early": (2, 2), "late": (3, 2)}


def targets(case, nth):
    return [f"{case}_{nth}_{branch}" for branch in range(len(CASES[case][nth].shares))]


def spec(cases):
    states, transitions = ["amount", "amount_out"], []
    for case in cases:
        states.append(case)
        for nth, way in enumerate(CASES[case]):
            states += targets(case, nth)
            to = dict(zip(targets(case, nth), way.shares, strict=True))
            transitions.append({"from": case, "to": to, **way.keys})
    transitions.append({"from": "amount", "to": "amount_out", "amount": 70.3})
    phases = [
        {"from": name, "to": "next", "after": f"gamma(mean={mean}, shape={shape})"}
        for name, (mean, shape) in PHASES.items()
    ]
    return {
        "modelc": 1,
        "time": {"duration": DAYS, "every": 1},
        "state_machines": {
            "stay": {"states": states, "transitions": transitions},
            "phase": {"states": [*PHASES, "done", "still"], "transitions": phases},
        },
        "initial": [
            {"count": SIZE, "stay": case, "phase": {"early": 0.5, "still": 0.5}}
            for case in [*cases, "amount"]
        ],
    }


def left_by(ways, laws, step):
    """For each exit, the share that has taken it by each day. Hazards act first, then timers."""
    edges = step * np.arange(round(DAYS / step) + 1)
    starts = edges[:-1]
    hazards = np.array([way.hazard + way.slope * starts for way in ways])
    spared = np.exp(-step * np.append(0, hazards.sum(axis=0).cumsum()))
    running = np.ones((len(ways), len(edges)))
    for row, way, law in zip(running, ways, laws, strict=True):
        if law is not None:
            row[1:] = np.where(starts >= way.opens, law.sf(edges[1:]), 1)
    by_hazard = -np.diff(spared) * running.prod(axis=0)[:-1]
    flows = by_hazard * hazards / np.maximum(hazards.sum(axis=0), 1e-300)
    for nth in range(len(ways)):
        rival = np.delete(running, nth, axis=0).prod(axis=0)
        # Two timers that end in one step share equally.
        flows[nth] -= spared[1:] * np.diff(running[nth]) * (rival[:-1] + rival[1:]) / 2
    return flows.cumsum(axis=1)[:, round(1 / step) - 1 :: round(1 / step)]


def stand_in(result, case, way):
    """The Erlang chain that the result names in place of this exit's law, or else the law."""
    for note in result.approximations:
        if way.law and note.code == "A501" and re.search(rf"\b{case} →", note.message):
            pattern = r"chain of (\d+) .* mean of (\S+) .* sd of (\S+) in place of (\S+)"
            stages, mean, sd, declared = map(float, re.search(pattern, note.message).groups())
            chain = gamma(way.law.mean(), stages)
            assert mean == pytest.approx(chain.mean(), rel=1e-3)
            assert (sd, declared) == pytest.approx((chain.std(), way.law.std()), abs=0.006)
            return chain
    return way.law


def phase_shares(step):
    edges = step * np.arange(round(DAYS / step) + 1)
    first, second = (gamma(*law) for law in PHASES.values())
    ended = np.diff(first.cdf(edges))
    days = np.arange(1, DAYS + 1)
    done = [ended @ second.cdf(day - edges[1:]) for day in days]
    return {"early": first.sf(days), "done": np.array(done)}


def misfits(result, cases, step, slack):
    expected = {"amount_out": (SIZE, 70.3 * np.arange(1, DAYS + 1) / SIZE)}
    for name, shares in phase_shares(step).items():
        expected[name] = (SIZE * (len(cases) + 1) / 2, shares)
    return far_from(result, expected | exits_of(result, cases, step, SIZE), slack)


def exits_of(result, cases, step, size):
    expected = {}
    for case in cases:
        ways = CASES[case]
        left = left_by(ways, [stand_in(result, case, way) for way in ways], step)
        for nth, way in enumerate(ways):
            for target, share in zip(targets(case, nth), way.shares, strict=True):
                expected[target] = (size, share * left[nth])
    return expected


def far_from(result, expected, slack):
    found = {}
    for name, (size, shares) in expected.items():
        sample = result[name][:, 1:] / size
        # An amount is a Poisson stream, and the others are independent individuals.
        variance = shares if name == "amount_out" else np.abs(shares * (1 - shares))
        error = np.sqrt(variance / size / max(result.runs, RUNS)) * (1 if result.runs > 1 else 1e-3)
        found[name] = errors(sample.mean(axis=0) - shares, error, slack)
    return {name: round(far, 1) for name, far in found.items() if not far < LIMIT}


# The other ODE solvers integrate the same equations.
DISTINCT = ["ode:tsit5", *(name for name in METHODS if "ode:" not in name)]


@pytest.mark.parametrize(
    "name", all_but(("ode:tsit5", "compartment:binomial", "ibm:step"), DISTINCT)
)
def test_each_way_of_leaving_has_its_law(name, tmp_path):
    method = METHODS[name]
    cases = [case for case in CASES if case != "ageing" or method.family not in STAGED]
    path = tmp_path / "stays.yaml"
    path.write_text(yaml.safe_dump(spec(cases), sort_keys=False))
    model = modelc.load(path)
    # The laws of rates, probas and amounts are per day, so they hold whatever the step.
    for step in (1, 0.5) if method.stepped else (1,):
        result = run(model, name, RUNS, step=step, stages=6)
        chains = [note for note in result.approximations if note.code == "A501"]
        assert len(chains) == (6 if method.family in STAGED else 0)
        slack = 2e-3 if method.family == "tau" else 1e-7 if method.stepped else FINE
        assert misfits(result, cases, step if method.stepped else FINE, slack) == {}


@pytest.mark.parametrize(
    "name", ["compartment:binomial", "compartment:rounding", "compartment:mean"]
)
def test_stays_that_are_drawn_on_entry_have_their_law(name, tmp_path):
    """They are, where no other clock runs. The second machine still moves people between cells."""
    cases = ["erlang", "lognormal", "uniform", "timed_branching"]
    written = spec(cases)
    written["state_machines"]["phase"]["transitions"] = [{"from": "early", "to": "next", "rate": 1}]
    written["parameters"] = {"size": SIZE}
    for line in written["initial"]:
        line["count"] = "size"
    path = tmp_path / "stays.yaml"
    path.write_text(yaml.safe_dump(written, sort_keys=False))
    model = modelc.load(path)
    for size, step in ((SIZE, 1), (10, 0.5)):  # drawn age by age, and one by one
        result = run(model, name, RUNS * SIZE // size, step=step, parameters={"size": size})
        assert far_from(result, exits_of(result, cases, step, size), 1e-7) == {}
