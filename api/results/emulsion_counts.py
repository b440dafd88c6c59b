"""Results as `counts.csv`, in the layout that scripts written for EMULSION read."""

from collections import Counter
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from modelc.ensemble.files import as_emulsion
from modelc.ensemble.messages import refusal
from modelc.ensemble.simulation import Simulation
from modelc.runtimes.base.program import Column
from modelc.runtimes.engine.csv_writer import CELLS_AT_ONCE, as_text, shortest, write_quoted
from modelc.runtimes.engine.driver import Batch, by_column

STOPPED_AT = "stopped_at"  # the summary that an EMULSION file's `stop_condition` adds


class CountsWriter:
    """`simu_id`, the states, `step`, `level`, `agent_id`, `population_id`, then the outputs."""

    def __init__(self, file: IO[bytes], simulation: Simulation) -> None:
        self._file, self._simulation = file, simulation
        job = simulation.job
        self._states, self._outputs = _arrange(simulation.program.columns)
        steps = np.round(job.times / job.spans["step"], 9)
        self._steps = np.array([int(n) if n.is_integer() else n for n in steps.tolist()], object)
        self._level, self._populations = _places(simulation)
        # A model may give its populations numbers of its own, as an output.
        self._outputs.sort(key=lambda name: name != "population_id")
        self._labelled = bool(job.levels) and "population_id" not in self._outputs
        header = ["simu_id", *self._states, "step", "level", "agent_id"]
        header += ["population_id"] * self._labelled + self._outputs
        [(name, times)] = Counter(header).most_common(1)
        if times > 1:
            hint = "rename it in the model, or write the results with `-o FILE.csv`"
            raise refusal("E707", f"counts.csv has a column `{name}` of its own", hint)
        write_quoted(self._file, [map(as_text, header)])

    def write(self, batch: Batch) -> None:
        run, row, place = kept = np.nonzero(self._reached(batch))
        found = by_column(self._simulation.program.columns, batch.rows)
        earlier = batch.first - self._simulation.first
        columns = [
            run + batch.first,
            *(found[name][kept] for name in self._states),
            self._steps[row],
            np.full(len(run), self._level, object),
            (run + earlier) * self._simulation.job.places + place + 1,
            *([self._populations[place]] if self._labelled else []),
            *(found[name][kept] for name in self._outputs),
        ]
        size = max(1, CELLS_AT_ONCE // len(columns))
        for start in range(0, len(run), size):
            cells = (_cells(each[start : start + size]) for each in columns)
            write_quoted(self._file, zip(*cells, strict=True))

    def _reached(self, batch: Batch) -> NDArray[np.bool_]:
        """Which rows to write. A run has none after it stopped."""
        summaries, times = self._simulation.program.summaries, self._simulation.job.times
        reached = np.ones(batch.rows.counts.shape[:3], bool)
        if STOPPED_AT in summaries:
            ends = batch.rows.summaries[:, summaries.index(STOPPED_AT), None]
            reached[times > ends * (1 + 1e-12)] = False
        return reached


def _arrange(columns: Sequence[Column]) -> tuple[list[str], list[str]]:
    """The states and the outputs. For `autoremove`, the output `D` stands in for `D_so_far`."""
    outputs = [column.name for column in columns if column.machine is None]
    states = []
    for column in columns:
        own = column.name.removesuffix("_so_far")
        if column.removed and own in outputs:
            outputs.remove(own)
            states.append(own)
        elif column.machine is not None:
            states.append(column.name)
    return states, outputs


def _places(simulation: Simulation) -> tuple[str, NDArray[Any]]:
    """The level of the rows, and each place's `population_id`."""
    if simulation.job.levels:
        level, labels = list(simulation.job.levels.items())[-1]
        if level in simulation.spec.outline.numbered:  # EMULSION counts from 0
            return as_text(level), labels.astype(np.int64) - 1
        return as_text(level), np.array([*map(as_text, labels.tolist())], object)
    name = "all" if simulation.spec.outline.levels else _population(simulation)
    return as_text(name), np.empty(0)


def _population(simulation: Simulation) -> str:
    """The name of the level of an EMULSION file that has a single population."""
    document: Any = as_emulsion(simulation.spec) or {}
    levels = document.get("levels", {}).items()
    return next((str(name) for name, level in levels if "aggregation_type" in level), "population")


def _cells(values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind != "f":
        return list(values.tolist())
    # Scripts read a count as an integer, even where an expression worked it out.
    return [None if x != x else shortest(x) for x in values.tolist()]
