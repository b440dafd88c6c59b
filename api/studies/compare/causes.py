"""Tests each pair of sides, and finds why they differ by rerunning them with changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby
from math import hypot

from modelc.analysis.display.findings import REFINEMENT, Changes, Experiment, Pair
from modelc.analysis.statistics.sample import Sample, align, died_out_early
from modelc.analysis.statistics.verdict import LEVEL, Verdict, judge
from modelc.compiler.methods.features import POLLED
from modelc.compiler.methods.registry import METHODS
from modelc.runtimes.base.program import RunError
from modelc.spec.diagnostics import SpecError
from modelc.studies.compare.sides import Side, SideRunner

BUDGET = 60.0  # seconds for one side of an experiment
_AT_STEPS = {"A504", *POLLED}  # what a method in continuous time does only at steps
_FEWEST_RUNS = 200
_CLEARLY = 40  # a gap of this many standard errors needs no more runs


class _Skipped(Exception):
    """An experiment could not be run. The message says why."""


class PairComparer:
    """Compares pairs of sides. It caches the reruns, since several pairs may need the same one."""

    def __init__(
        self, runner: SideRunner, unit_seconds: float, tolerance: float, budget: float
    ) -> None:
        self._runner, self._unit_seconds = runner, unit_seconds
        self._tolerance, self._budget = tolerance, budget
        self._cache: dict[tuple[str, Changes, float], Side] = {}

    def pairs(self, sides: Sequence[Side], unit: str, causes: bool) -> Iterator[Pair]:
        """Test each pair. The stochastic pairs share the significance level (Bonferroni)."""
        couples = list(combinations(sides, 2))
        exact = [a.sample.deterministic and b.sample.deterministic for a, b in couples]
        level = LEVEL / max(exact.count(False), 1)
        for (a, b), both_deterministic in zip(couples, exact, strict=True):
            with self._runner.watch(f"Comparing {a.label} and {b.label}", None):
                verdict = judge(a.sample, b.sample, level, self._tolerance, self._runner.seed)
            yield Pair(
                a.label,
                b.label,
                verdict.similarity,
                verdict.difference,
                self.explain(a, b, verdict) if causes and verdict.difference else (),
                unit,
                self._tolerance if both_deterministic else None,
                verdict.margin,
                causes,
            )

    def explain(self, a: Side, b: Side, verdict: Verdict) -> tuple[Experiment, ...]:
        """Tries ever larger sets of changes, and stops at the size that removes the difference."""
        runs = _runs_needed(a, b, verdict)
        possible = self._possible(a, b, runs)

        def rank(changes: Changes) -> tuple[bool, int]:
            # Rerunning on a network is slow, and needless if homogeneous mixing explains the gap.
            slow = "mixing" in possible and "mixing" not in changes and changes != ("extinction",)
            return slow, len(changes)

        sets = [each for n in range(len(possible)) for each in combinations(possible, n + 1)]
        tried: list[Experiment] = []
        for _, tier in groupby(sorted(sets, key=rank), rank):
            tried += filter(None, (self._experiment(a, b, verdict, each, runs) for each in tier))
            if any(each.removes for each in tried):
                break
        return tuple(tried)

    def _possible(self, a: Side, b: Side, runs: int) -> Changes:
        stochastic = [side for side in (a, b) if not side.sample.deterministic]
        one_spec = a.simulation and b.simulation and a.simulation.spec is b.simulation.spec
        alike = one_spec and a.keeps_contacts and b.keeps_contacts
        applies = {
            "mixing": not alike and any(self._contacts_matter(side, runs) for side in (a, b)),
            "extinction": any(died_out_early(each).any() for each in align(a.sample, b.sample)),
            **{
                change: any(_applies_to(change, side) for side in (a, b))
                for change in ("step", "quantum", "stages")
            },
            "population": bool(stochastic) and all(side.simulation for side in stochastic),
        }
        return tuple(change for change, holds in applies.items() if holds)

    def _contacts_matter(self, side: Side, runs: int) -> bool:
        if not side.keeps_contacts:
            return False
        try:
            mixed = self._changed(side, ("mixing",), runs)
        except _Skipped:
            return True  # so that the experiment is listed, with the reason
        return judge(side.sample, mixed.sample).difference is not None

    def _experiment(
        self, a: Side, b: Side, before: Verdict, changes: Changes, runs: int
    ) -> Experiment | None:
        steps = [self._step(side) for side in (a, b) if _applies_to("step", side)]
        step = min(steps, default=0.0) / REFINEMENT
        try:
            x, y = align(*(self._changed(side, changes, runs, step).sample for side in (a, b)))
        except _Skipped as reason:
            return Experiment(changes, str(reason))
        extinct = None
        if "extinction" in changes:
            early = died_out_early(x), died_out_early(y)
            extinct = float(early[0].mean()), float(early[1].mean())
            if not any(extinct):
                return None
            x, y = x.of_runs(~early[0]), y.of_runs(~early[1])
        after = judge(x, y, tolerance=self._tolerance, seed=self._runner.seed)

        widest = before.difference
        assert widest is not None
        old, new = before.curves[widest.kind], after.curves[widest.kind]
        gap, error = old.at(widest.state, widest.time)
        new_gap, new_error = new.at(widest.state, widest.time)
        # "The same" from an experiment too weak to see the gap would be no evidence.
        shrank = abs(gap) - abs(new_gap) > 3 * hypot(error, new_error)
        left = new.size / old.size if old.size else 1.0
        still = after.difference
        return Experiment(changes, "", after.similarity, left, not still, shrank, extinct, still)

    def _step(self, side: Side) -> float:
        simulation = side.simulation
        assert simulation is not None
        return simulation.job.spans["step"] * simulation.program.unit_seconds / self._unit_seconds

    def _changed(self, side: Side, changes: Changes, runs: int, step: float = 0.0) -> Side:
        changes = tuple(change for change in changes if _applies_to(change, side))
        if not changes:
            return side
        key = side.label, changes, step if "step" in changes else 0.0
        runs = 1 if side.sample.deterministic else min(runs, side.sample.runs)
        if key not in self._cache or self._cache[key].sample.runs < runs:
            try:
                self._cache[key] = self._run(side, changes, runs, step)
            except SpecError as error:
                raise _Skipped(error.diagnostics[0].message) from None
            except RunError as error:
                raise _Skipped(error.note.message) from None
        return self._cache[key]

    def _run(self, side: Side, changes: Changes, runs: int, step: float) -> Side:
        from modelc.compiler.build.enlarged import EnlargedSpec
        from modelc.compiler.passes.enlarge import FACTOR

        simulation = side.simulation
        assert simulation is not None
        spec, method = simulation.spec, simulation.method
        request = replace(simulation.request, every=simulation.job.spans["every"], strict=False)
        work = runs / side.sample.runs
        if "mixing" in changes:
            method = METHODS["compartment:binomial" if method.stepped else "compartment:gillespie"]
            work *= 0 if method.stepped else 1
        if "step" in changes:
            finer = step * self._unit_seconds / simulation.program.unit_seconds
            request, work = replace(request, step=finer), work * self._step(side) / step
        if "quantum" in changes:
            request = replace(request, quantum=simulation.job.quantum / REFINEMENT)
            work *= REFINEMENT
        if "stages" in changes:
            request = replace(request, stages=simulation.settings.stages * REFINEMENT)
            work *= REFINEMENT
        if "population" in changes:
            spec = EnlargedSpec(spec)
            work *= 1 if method.family == "steps" else FACTOR
        if (seconds := work * (side.seconds or 0.0)) > self._budget:
            raise _Skipped(f"it would take about {seconds:,.0f} s, which is over the budget")

        label = f"{side.label} to test the {' and the '.join(changes)}"
        simulation = self._runner.prepare(label, spec, method, request)
        sample = self._runner.run(label, simulation, runs, self._unit_seconds).sample
        return Side(label, _divided(sample, FACTOR) if "population" in changes else sample)


def _applies_to(change: str, side: Side) -> bool:
    simulation = side.simulation
    if simulation is None:
        return False
    codes = {note.code for note in simulation.approximations}
    return {
        "mixing": side.keeps_contacts,
        "step": simulation.method.stepped
        or simulation.method.fixed_step
        or bool(codes & _AT_STEPS),
        "quantum": simulation.method.order > 0,
        "stages": "A501" in codes,
        "population": not side.sample.deterministic,  # a deterministic side is its own limit
    }.get(change, False)


def _runs_needed(a: Side, b: Side, verdict: Verdict) -> int:
    assert verdict.difference is not None
    widest, runs = verdict.difference, max(a.sample.runs, b.sample.runs)
    noise = _CLEARLY * widest.error / (abs(widest.a - widest.b) or 1e-300)
    return max(_FEWEST_RUNS, round(runs * min(noise, 1) ** 2))


def _divided(sample: Sample, factor: int) -> Sample:
    return replace(
        sample,
        counts={name: values / factor for name, values in sample.counts.items()},
        by_place={name: values / factor for name, values in sample.by_place.items()},
    )
