"""The table of what each individual did, in memory and as CSV."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from modelc.analysis.statistics.transmission import SUMMARIES, Cases, find_cases
from modelc.compiler.build.cache import Outline
from modelc.ensemble.extras import require
from modelc.ensemble.messages import refusal
from modelc.runtimes.base import inputs
from modelc.runtimes.base.program import EVENT, Floats, Integers, Program, Rows, Trace
from modelc.runtimes.engine.csv_writer import as_text, shortest, write_quoted
from modelc.runtimes.engine.driver import Batch

if TYPE_CHECKING:
    import pandas

ROWS_AT_ONCE = 50_000  # text takes many times the memory of the numbers


class TraceReader:
    """Turns a run's trace, the kernel's raw record of events, into columns and summaries."""

    def __init__(self, program: Program, outline: Outline) -> None:
        self._states = program.states
        self._infected = [outline.infected[machine] for machine in program.states]
        spreads = any(self._infected)
        self.summaries = tuple(n for n in SUMMARIES if spreads and n not in program.summaries)
        machine, node = ["machine"] * (len(program.states) > 1), ["node"] * outline.contacts
        self.columns = ("run", "time", "individual", *machine, "from", "to", "source", *node)

    def cases(self, trace: Trace) -> Cases:
        return find_cases(trace.events, self._infected)

    def summarised(self, rows: Rows) -> Rows:
        """Return the rows with the transmission summaries added after the spec's own."""
        found = np.array([self.cases(trace).summaries() for trace in rows.traces])
        added = found.reshape(-1, len(SUMMARIES))[:, [*map(SUMMARIES.index, self.summaries)]]
        return rows._replace(summaries=np.column_stack([rows.summaries, added]))

    def column(self, name: str, run: int, trace: Trace) -> NDArray[Any]:
        """One column of a run's events. Names and labels are text, or None where missing."""
        events = trace.events
        if name == "run":
            return np.full(len(events), run)
        if name == "machine":
            return _named(self._states, events["machine"])
        if name in ("from", "to"):
            state = events["before" if name == "from" else "after"]
            starts = np.cumsum([0, *map(len, self._states.values())])
            names = (each for states in self._states.values() for each in states)
            return _named(names, np.where(state < 0, -1, starts[events["machine"]] + state))
        if name == "node" and trace.graph is not None and trace.graph.labels is not None:
            nodes = events["node"]
            return np.where(nodes < 0, np.array(None), trace.graph.labels[nodes].astype(object))
        return events[name]


def _named(names: Iterable[str], indices: NDArray[Any]) -> NDArray[Any]:
    named: NDArray[Any] = np.array([*names, None], object)[indices]
    return named


def drop_edges(traces: NDArray[np.object_]) -> None:
    """Free the edges of each run's graph. They outweigh the events, which need only its labels."""
    for run, trace in enumerate(traces):
        if (graph := trace.graph) is not None:
            bare = {
                name: getattr(graph, name)[:0].copy() for name in ("start", "others", "weights")
            }
            traces[run] = trace._replace(graph=graph._replace(**bare))


class Events:
    """One row for each change of an individual's state. `events["time"]` is a column."""

    def __init__(self, reader: TraceReader, traces: Mapping[int, Trace]) -> None:
        self._reader, self._traces = reader, traces
        self.columns: tuple[str, ...] = reader.columns

    def __len__(self) -> int:
        return sum(len(trace.events) for trace in self._traces.values())

    def __repr__(self) -> str:
        return f"<modelc.Events: {len(self):,} rows of {', '.join(self.columns)}>"

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A missing state or label is None, and a missing source or node number is -1."""
        if name not in self.columns:
            hint = inputs.suggest(str(name), self.columns, "columns")
            raise KeyError(f"`{name}` is not a column of the events: {hint}")
        traces = self._traces or {0: Trace(np.empty(0, EVENT), None, None, None)}
        return np.concatenate([self._reader.column(name, *each) for each in traces.items()])

    def to_pandas(self) -> "pandas.DataFrame":
        """The table of `modelc run --events`, with missing values as pandas has them."""
        require("pandas")
        import pandas

        columns = {name: self[name] for name in self.columns}
        for name in ("source", "node"):
            if name in columns and columns[name].dtype != object:
                columns[name] = pandas.arrays.IntegerArray(columns[name], columns[name] < 0)
        return pandas.DataFrame(columns)

    def generation_intervals(self, run: int | None = None) -> Floats:
        """From a source's own infection to each of its transmissions, in one run or in all."""
        return np.concatenate([np.empty(0), *(cases.intervals for cases in self._of(run))])

    def offspring(self, run: int | None = None) -> Integers:
        """How many each case infected, in the order of the cases, in one run or in all."""
        return np.concatenate([np.empty(0, np.int64), *(each.offspring for each in self._of(run))])

    @cached_property
    def _cases(self) -> dict[int, Cases]:
        return {run: self._reader.cases(trace) for run, trace in self._traces.items()}

    def _of(self, run: int | None) -> list[Cases]:
        if run is not None and run not in self._cases:
            raise refusal("E721", f"there is no run {run}", "`result.run_ids` has their numbers")
        return list(self._cases.values()) if run is None else [self._cases[run]]


class EventWriter:
    """The events as CSV. What is missing is an empty cell."""

    def __init__(self, file: IO[bytes], reader: TraceReader) -> None:
        self._file, self._reader = file, reader
        write_quoted(self._file, [reader.columns])

    def write(self, batch: Batch) -> None:
        for run, trace in zip(batch.runs, batch.rows.traces, strict=True):
            for start in range(0, len(trace.events), ROWS_AT_ONCE):
                part = trace._replace(events=trace.events[start : start + ROWS_AT_ONCE])
                columns = (self._reader.column(name, run, part) for name in self._reader.columns)
                write_quoted(self._file, zip(*map(_cells, columns), strict=True))


def _cells(column: NDArray[Any]) -> list[Any]:
    values = column.tolist()
    if column.dtype == object:
        safe: Mapping[str | None, str] = {each: as_text(each or "") for each in set(values)}
        return [safe[each] for each in values]
    if column.dtype.kind == "f":
        return [*map(shortest, values)]
    return [None if each < 0 else each for each in values]
