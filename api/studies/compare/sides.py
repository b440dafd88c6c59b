"""The sides of a comparison. Each is a spec run under one method, or a table of results."""

import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np

from modelc.analysis.statistics.place_totals import FEW_PLACES
from modelc.analysis.statistics.sample import Sample
from modelc.compiler.build.cache import CachedSpec
from modelc.compiler.methods.registry import Method
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.results.result import Result
from modelc.runtimes.engine import driver

# Shows progress. `with watch(label, runs) as task` gives None, or a task with `advance(finished)`.
Watcher: TypeAlias = Callable[[str, int | None], AbstractContextManager[Any]]


@dataclass(frozen=True)
class Side:
    """A side that was read from a table has only a label and a sample."""

    label: str
    sample: Sample
    simulation: Simulation | None = None
    result: Result | None = None
    seconds: float | None = None  # to make all the runs, once built

    @property
    def keeps_contacts(self) -> bool:
        own = self.simulation
        return own is not None and own.spec.outline.contacts and own.method.individuals


@dataclass(frozen=True)
class SideRunner:
    """Builds and runs sides, with the seed, threads and progress display of one comparison."""

    seed: int
    threads: int | None = None
    watch: Watcher = lambda _label, _runs: nullcontext()

    def prepare(self, label: str, spec: CachedSpec, method: Method, request: Request) -> Simulation:
        """Each side has its own seed. With one for all, two could agree more than by chance."""
        entropy = [self.seed, zlib.crc32(label.encode(errors="replace"))]
        seed = int(np.random.SeedSequence(entropy).generate_state(1)[0])
        with self.watch(f"Building {label}", None):
            return Simulation(spec, method, request, seed)

    def run(self, label: str, simulation: Simulation, runs: int, unit_seconds: float) -> Side:
        """The sample's times are in a unit of `unit_seconds`."""
        runs = 1 if simulation.program.deterministic else runs
        rows = driver.allocate(simulation.job, runs)
        with self.watch(f"Running {label}", runs) as task:
            for count in (1, runs):  # the first compiles, and is not timed
                began = perf_counter()
                batches = simulation.batches(count, self.threads, rows, task and task.advance)
                with closing(batches):
                    for _ in batches:
                        pass
                seconds = perf_counter() - began
        result = Result(simulation, rows)
        return Side(label, _sample(simulation, result, unit_seconds), simulation, result, seconds)


def _sample(simulation: Simulation, result: Result, unit_seconds: float) -> Sample:
    program, places = simulation.program, result.places
    states = [column for column in program.columns if column.machine is not None]
    machines: dict[str, list[str]] = {}
    infected = []
    for machine in dict.fromkeys(str(column.machine) for column in states):
        own = [column for column in states if column.machine == machine]
        machines[machine] = [column.name for column in own if not column.removed]
        cases = simulation.spec.outline.infected.get(machine, ())
        infected += [column.name for index, column in enumerate(own) if index in cases]
    counts = {column.name: result[column.name] for column in states}
    return Sample(
        result.time * (program.unit_seconds / unit_seconds),
        {name: values.sum(axis=2) if places else values for name, values in counts.items()},
        tuple(map(tuple, machines.values())),
        program.deterministic,
        tuple(infected),
        {
            f"{name} in {place}": values[:, :, index]
            for name, values in counts.items()
            for index, place in enumerate(places if 1 < len(places) <= FEW_PLACES else ())
        },
    )
