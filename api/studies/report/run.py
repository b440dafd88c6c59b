"""Makes the runs of a report: one spec under each method that can run it."""

import math
from collections.abc import Sequence

import numpy as np

from modelc.analysis.statistics.workload import FEWEST, RunSize
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import USUAL, Method, find_method
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base.program import RunError
from modelc.spec.diagnostics import SpecError
from modelc.studies.compare.sides import Side, SideRunner

TOO_LONG = "would take long on a model of this size. To run it anyway, name it with --paradigm"


def run_paradigms(
    spec: CachedSpec,
    paradigms: Sequence[str],
    request: Request,
    runs: int | None,
    runner: SideRunner,
) -> tuple[list[Side], dict[str, str], int]:
    """By default, run the spec's own paradigm and the usual ones, except any that would be slow.

    Returns a side for each method that ran, why each other did not, and the number of runs.
    """
    own = find_method(spec.outline.paradigm)
    usual = sorted(USUAL, key=lambda name: ":" in name)  # the four paradigms come first
    methods = list(dict.fromkeys(map(find_method, paradigms or (*usual, own.name))))
    errors: dict[Method, SpecError | RunError] = {}
    ready: dict[Method, Simulation] = {}
    for method in methods:
        try:
            ready[method] = runner.prepare(method.name, spec, method, request)
        except (SpecError, RunError) as error:
            errors[method] = error
    if not ready:
        raise errors.get(own) or errors[methods[0]]
    absent = {
        method: "refuses the spec: " + reason(error).replace(f"{method.name} cannot", "it cannot")
        for method, error in errors.items()
    }
    pilot = own if own in ready else next(iter(ready))
    program = ready[pilot].program

    if runs is None or not paradigms:
        size = _size(ready[pilot], runner.run(pilot.name, ready[pilot], 1, program.unit_seconds))
        for method in [] if paradigms else list(ready):
            if method != pilot and size.runs(method) < (1 if method.draws == "MEAN" else FEWEST):
                del ready[method]
                absent[method] = TOO_LONG
        runs = runs or size.runs_of_all([each for each in ready if each.draws != "MEAN"])

    done: dict[Method, Side] = {}
    for method, simulation in ready.items():
        try:
            done[method] = runner.run(method.name, simulation, runs, program.unit_seconds)
        except RunError as error:
            errors[method], absent[method] = error, f"failed: {reason(error)}"
    if not done:
        raise errors[pilot]
    why = {method.name: absent[method] for method in methods if method in absent}
    return list(done.values()), why, runs


def _size(simulation: Simulation, one: Side) -> RunSize:
    program, job, sample = simulation.program, simulation.job, one.sample
    return RunSize(
        individuals=float(np.sum([sample.counts[name] for name in sample.machines[0]], 0).max()),
        cells=job.places * math.prod(map(len, sample.machines)),
        steps=job.spans["duration"] / job.spans["step"],
        values=len(job.times) * job.places * len(program.columns),
    )


def reason(error: SpecError | RunError) -> str:
    notes = error.diagnostics if isinstance(error, SpecError) else [error.note]
    said = (f"{note.message} ({note.code})" for note in notes if note.severity == "error")
    return "; ".join(dict.fromkeys(said))
