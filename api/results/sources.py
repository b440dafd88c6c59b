"""Where a `Result` gets its runs: from the simulation that has just made them, or from a file."""

from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from modelc.analysis.display.run_summary import mean_and_range
from modelc.analysis.display.text import printable, readable, table
from modelc.ensemble.messages import from_json
from modelc.ensemble.simulation import Simulation
from modelc.results.stored.results_file import ResultsFile
from modelc.runtimes.base.program import Rows


class MemorySource:
    keep = "rows"
    statistics: tuple[str, ...] = ()

    def __init__(self, simulation: Simulation, rows: Rows, complete: bool) -> None:
        self.simulation, self._complete = simulation, complete
        self.program, self.columns = simulation.program, simulation.program.columns
        self.times, self.levels = simulation.job.times, simulation.job.levels
        self.rows = simulation.summarised(rows)
        self.summaries = self.rows.summaries
        self.paradigm, self.seed = simulation.method.name, simulation.settings.seed
        self.run_ids = range(simulation.first, simulation.first + len(rows.counts))
        self.title, self.notes = simulation.title(len(self.run_ids)), simulation.notes

    @property
    def parameters(self) -> dict[str, Any]:
        return {**self.simulation.overrides, **self.simulation.job.parameters}

    @property
    def provenance(self) -> dict[str, Any]:
        return self.simulation.provenance(len(self.run_ids), self._complete)


class FileSource:
    def __init__(self, contents: ResultsFile, set: int, simulation: Simulation | None) -> None:
        header = contents.header
        self._contents, self._set, self.simulation = contents, set, simulation
        self.program, self.columns = header.program, header.columns
        self.times, self.levels = header.times, header.levels
        self.keep, self.statistics = header.keep, header.statistics
        self.summaries = contents.summaries[contents.entries(set)]
        runs = max(0, min(header.runs, header.finished - set * header.runs))
        self.run_ids = range(header.first, header.first + runs)
        self.title = printable(header.title) + f", set {set}" * (header.sweep is not None)
        self.provenance = record = header.provenance
        self.paradigm: str = record["paradigm"]
        self.seed: int = record["seed"]
        self.notes = tuple(map(from_json, (*record["approximations"], *record["notes"])))
        # Those that follow from a set's values are not stored, and the spec's own would mislead.
        values = header.sets[set][1]
        self.parameters: dict[str, Any] = (
            record["given"] | values if values else record["parameters"]
        )
        self._read: dict[str, NDArray[Any]] = {}
        self.rows_in_memory = self.keep == "rows" and contents.in_memory

    @cached_property
    def rows(self) -> Rows:
        return self._contents.rows(self._set)

    def column(self, name: str) -> NDArray[Any]:
        if name not in self._read:
            values = self._contents.column(name, self._set)
            self._read[name] = values if self.levels else values[:, :, 0]
        return self._read[name]

    def overview(self) -> str:
        """A table of the summaries, to print when the rows are not in memory."""
        lines = [["Summaries", "mean", "90% of runs" if len(self.run_ids) >= 20 else "range"]]
        for name, values in zip(self.program.summaries, self.summaries.T, strict=True):
            if self.statistics:
                lines[0][2], found = "90% of runs", dict(zip(self.statistics, values, strict=True))
                mean, low, high = (readable(found[each]) for each in ("mean", "q5", "q95"))
                lines.append([f"  {printable(name)}", mean, f"{low} to {high}"])
            else:
                lines.append([f"  {printable(name)}", *mean_and_range(values)])
        where = printable(f"The {self.keep} are in {self._contents.path}")
        return f"{table(lines, '<>>')}\n\n{where}" if lines[1:] else where
