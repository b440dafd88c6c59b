"""Sets of parameter values, and the builds of a model that they need."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import Job, Program, RunError

SHOWN = 6  # values of a set, in a message


class ParameterSet(NamedTuple):
    name: str | None
    values: Mapping[str, float | str]  # they win over the simulation's own

    def describe(self, index: int) -> str:
        if self.name is not None:
            return f"parameter set {index} (`{self.name}`)"
        shown = [f"{name}={value}" for name, value in list(self.values.items())[:SHOWN]]
        shown += ["..."] * (len(self.values) > SHOWN)
        return f"parameter set {index}" + f" ({', '.join(shown)})" * bool(shown)


class BuildVariants:
    """The builds that a study's sets need. Most numbers need none, but an expression does."""

    def __init__(self, simulation: Simulation) -> None:
        self.base = simulation
        self.found: dict[object, Simulation] = {}
        self._lock = threading.Lock()

    def find(self, values: Mapping[str, float | str]) -> tuple[Simulation, dict[str, float]]:
        """Return the build for these values, and the numbers to set in it at run time."""
        numbers, texts = {}, {}
        for name, value in values.items():
            if (number := inputs.number(f"`{name}`", value)) is None:
                texts[name] = str(value).strip()
            else:
                numbers[name] = number
        found = self.base
        if texts or not all(map(found.program.sets, numbers)):
            # A computed parameter that is given one number can mostly take any other.
            found = self._with(values, (*numbers, *texts.items()))
            if built_in := [each for each in numbers.items() if not found.program.sets(each[0])]:
                found = self._with(values, (*numbers, *texts.items(), *built_in))
                numbers = {name: x for name, x in numbers.items() if found.program.sets(name)}
        return found, {**found.settings.parameters, **numbers}

    def _with(self, values: Mapping[str, float | str], key: object) -> Simulation:
        with self._lock:
            if key not in self.found:
                base = self.base
                given = {**dict(inputs.flatten(base.request.parameters or {})), **values}
                request = replace(base.request, parameters=given)
                self.found[key] = Simulation(base.spec, base.method, request, base.settings.seed)
            return self.found[key]


def check_same_shape(base: Simulation, program: Program, job: Job) -> None:
    """Refuse a set whose times, places or columns differ from the base's: all share one table."""
    ours = base.job
    if not np.array_equal(job.times, ours.times):
        differ, hint = "rows at other times", "give `--duration` and `--every`, or run it apart"
    elif job.places != ours.places or not all(
        np.array_equal(labels, job.levels.get(level, ())) for level, labels in ours.levels.items()
    ):
        differ, hint = "other places", "run it apart, or sum over the places with `--level all`"
    elif _columns(program) != _columns(base.program):
        differ, hint = "other columns, or fractions in place of whole numbers", "run it apart"
    else:
        return
    raise RunError("E770", f"these values give {differ}, so they cannot share a table", hint=hint)


def _columns(program: Program) -> object:
    return [(column.name, column.whole) for column in program.columns], program.summaries
