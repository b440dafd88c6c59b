"""What must hold of any spec. Each law raises AssertionError, and returns whether it applied."""

import runpy
import warnings
from functools import cache, partial

import numpy as np
from sampling import moments, run

import modelc
from modelc.spec.diagnostics import SpecError

BINOMIAL, MEAN, GILLESPIE = "compartment:binomial", "compartment:mean", "compartment:gillespie"
RUNS = 5000
# In standard errors. A gap above the first is sampled afresh with more runs, and must then be
# above the second, so that thousands of comparisons raise no false alarm.
SUSPECT, CONFIRMED, MORE = 3.5, 5.0, 4
QUIET = {"alarm": 9}  # a threshold on counts has no smooth limit
# A gate that opens just on a row shows in that row in continuous time, but not under steps.
OFF_EDGES = {"every": 1.125, "duration": 5.625}
VANISHING = {"A504", "A507"}  # approximations whose error is within the slack of a limit


class Trial:
    """One spec, with its runs. Every run is checked for balance."""

    def __init__(self, case, folder):
        self.case, self.folder, self.model = case, folder, modelc.load(case.write(folder))
        self.approximations = cache(self._approximations)

    def _approximations(self, method, **options):
        """Their codes, or None for a refusal. Any other error is a fault."""
        [verdict] = self.model.check(method, **options).methods.values()
        if verdict.status != "refused":
            return {each.code for each in verdict.diagnostics if each.severity == "approximation"}
        if any(each.code != "E502" for each in verdict.diagnostics):
            raise SpecError(verdict.diagnostics)
        return None

    def run(self, method, runs=1, seed=1, **options):
        result = run(self.model, method, runs, seed, **options)
        self.check_balance(result, options.get("quantum", 0))
        return result

    def check_balance(self, result, quantum):
        method, size = result.paradigm, result.parameters["size"]
        # Under QSS, each count may end a quantum below 0, and is then shown as 0.
        tolerance = 1e-5 * size + 20 * quantum if result.runs == 1 else 0
        for name in states(result):
            assert result[name].min() >= -tolerance, f"{name} is negative under {method}"
        for letter in {name[0] for name in states(result) if name[-1].isdigit()}:
            living = sum(result[name] for name in states(result) if name[0] == letter)
            gap = np.abs(living - result["alive"]).max()
            assert gap <= tolerance, f"states {letter} miss N by {gap} under {method}"
        signs = {"alive": 1, "culls": 1, "births": -1}
        signs |= {name: 1 for name in result.columns if name.endswith("_gone")}
        total = sum(sign * result[name] for name, sign in signs.items() if name in result.columns)
        extra = (total - size).reshape(*total.shape[:2], -1).sum(axis=2)
        left, entered = self.case.unseen
        assert extra.min() >= -left - tolerance, f"{-extra.min()} are lost under {method}"
        assert extra.max() <= entered + tolerance, f"{extra.max()} are gained under {method}"


def states(result):
    return [name for name in result.columns if name[-1].isdigit() or name.endswith("_gone")]


def figures(result, summaries=True):
    found = {name: result[name] for name in result.columns}
    return found | (dict(result.summary) if summaries else {})


def later_rows(result):
    """What is certain happens at time 0 in continuous time, and under steps in the first step."""
    return {name: result[name][:, 1:] for name in result.columns}


def gaps(one, other, slack, statistics):
    """For each column and statistic: both values, and the gap in standard errors beyond `slack`."""
    found = {}
    for name in one:
        pairs = zip(statistics, moments(one[name]), moments(other[name]), strict=False)
        for statistic, (a, da), (b, db) in pairs:
            beyond = np.maximum(np.abs(a - b) - slack(a) - 1e-9, 0)
            found[f"the {statistic} of {name}"] = (
                a,
                b,
                beyond / np.maximum(np.hypot(da, db), 1e-300),
            )
    return found


def assert_alike(sample, slack=lambda _: 0, statistics=("mean", "sd")):
    """`sample(seed, times)` gives the figures of both sides, from so many times the usual runs."""
    suspects = {
        name: ~(far < SUSPECT) for name, (*_, far) in gaps(*sample(1, 1), slack, statistics).items()
    }
    if not any(each.any() for each in suspects.values()):
        return
    for name, (a, b, far) in gaps(*sample(3, MORE), slack, statistics).items():
        far = np.where(suspects[name], np.nan_to_num(far, nan=np.inf), 0)
        at = np.unravel_index(np.argmax(far), far.shape)
        assert far[at] < CONFIRMED, (
            f"{name} at (row, place) {tuple(map(int, at))} is {a[at]:.6g} against {b[at]:.6g}"
        )


def same_law(one, other, trial):
    """Two methods that name no approximation agree in mean and variance."""
    named = [trial.approximations(method) for method in (one, other)]
    if any(each is None or each - {"A502"} for each in named):  # steps round a time alike
        for method, each in zip((one, other), named, strict=True):
            if each is not None:
                trial.run(method, 200)
        return False
    assert_alike(
        lambda seed, times: [
            figures(trial.run(method, RUNS * times, seed + n))
            for n, method in enumerate((one, other))
        ]
    )
    return True


def _share_approximations(trial, one, other):
    named = trial.approximations(one), trial.approximations(other)
    if None in named or not trial.case.has_limit:
        return False
    return named[0] - VANISHING == named[1] - VANISHING and "A505" not in named[0]


def large_population(method, limit, size, slack, trial):
    """A method tends to its deterministic limit. `slack` is a share of the population."""
    if not _share_approximations(trial, method, limit):
        return False
    options = {"parameters": {**QUIET, "size": size}, **OFF_EDGES}
    exact = figures(trial.run(limit, **options), summaries=False)
    assert_alike(
        lambda seed, times: (figures(trial.run(method, 30 * times, seed, **options), False), exact),
        lambda value: slack * (size + np.abs(value)),
        ["mean"],
    )
    return True


def same_solution(method, slack, trial, **options):
    """Another solver gives the default one's solution."""
    if not _share_approximations(trial, method, "ode"):
        return False
    shared = {"parameters": {**QUIET, "size": 1000}, **OFF_EDGES}
    sides = trial.run(method, **shared, **options), trial.run("ode", **shared)
    assert_alike(
        lambda *_: [figures(each, False) for each in sides], lambda _: 1000 * slack, ["mean"]
    )
    return True


def short_steps_of_means(trial):
    """A step's error is of first order, so extrapolating from two steps leaves the ODE."""
    # Stages and cohorts approximate a stay in unlike ways.
    if not _share_approximations(trial, MEAN, "ode") or "A503" in trial.approximations("ode"):
        return False
    options = {"parameters": {**QUIET, "size": 1000}, **OFF_EDGES}
    coarse, fine = (later_rows(trial.run(MEAN, step=step, **options)) for step in (1 / 32, 1 / 64))
    limit = {name: 2 * fine[name] - coarse[name] for name in fine}
    solution = later_rows(trial.run("ode", **options))
    assert_alike(lambda *_: (limit, solution), lambda _: 5, ["mean"])
    return True


def short_steps_of_individuals(trial):
    """With short steps, individuals follow the law of continuous time."""
    if trial.approximations("ibm:event") != set():
        return False
    step, options = 1 / 64, {"parameters": QUIET, **OFF_EDGES}
    assert_alike(
        lambda seed, times: (
            later_rows(trial.run("ibm:step", 500 * times, seed, step=step, **options)),
            later_rows(trial.run("ibm:event", 2000 * times, seed + 1, **options)),
        ),
        lambda value: 2 * step * (20 + np.abs(value)),
        ["mean"],
    )
    return True


def exact_jacobian(trial):
    """The module's Jacobian is the derivative of its right-hand side."""
    if trial.approximations("ode") is None:
        return False
    with warnings.catch_warnings(action="ignore"):
        system = runpy.run_path(trial.model.build("ode", trial.folder / "ode.py"))["system"](
            **QUIET
        )
    point = np.random.default_rng(0).uniform(1, 5, len(system.initial))
    nudges = 1e-5 * np.eye(len(point))
    for time in (0.3, 2.6):
        slopes = [system.rhs(time, point + d) - system.rhs(time, point - d) for d in nudges]
        gap = np.abs(system.jacobian(time, point) - np.transpose(slopes) / 2e-5).max()
        assert gap < 1e-6, f"the Jacobian is off by {gap:.3g} at time {time}"
    return True


LAWS = {
    "binomial = ibm:step": partial(same_law, BINOMIAL, "ibm:step"),
    "hybrid = ibm:step": partial(same_law, "hybrid", "ibm:step"),
    "gillespie = ibm:event": partial(same_law, GILLESPIE, "ibm:event"),
    "binomial -> mean": partial(large_population, BINOMIAL, MEAN, 1e8, 1e-5),
    "gillespie -> ode": partial(large_population, GILLESPIE, "ode", 5000, 1e-3),
    "mean -> ode": short_steps_of_means,
    "ibm:step -> ibm:event": short_steps_of_individuals,
}
# Each spec meets one of these too, since each costs one more compilation.
FURTHER_LAWS = {
    "rounding -> mean": partial(large_population, "compartment:rounding", MEAN, 1e6, 1e-4),
    "tau -> ode": partial(large_population, "compartment:tau", "ode", 1e6, 5e-3),
    "rk4 = ode": partial(same_solution, "ode:rk4", 2e-3, step=1 / 64),
    "stiff = ode": partial(same_solution, "ode:stiff", 1e-3),
    "qss2 = ode": partial(same_solution, "ode:qss2", 1e-3),
    "qss3 = ode": partial(same_solution, "ode:qss3", 1e-3),
    "jacobian": exact_jacobian,
    "qss1 = ode": partial(same_solution, "ode:qss1", 2e-3, quantum=0.01),
}
