"""What a generated module and the driver agree on. Imports no numba."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

TABLE_FILES = "files/"  # the folder, in a built module's `.npz`, of the tables that it came from


class Site(NamedTuple):
    """The part of a spec that a message is about."""

    label: str  # "the rate of S → I"
    file: str
    line: int
    column: int = 1


class Note(NamedTuple):
    code: str
    severity: Literal["error", "warning", "note", "approximation"]
    message: str
    site: Site | None = None
    hint: str = ""


class RunError(Exception):
    """A run was refused for its values, or failed."""

    def __init__(
        self,
        code: str,
        message: str,
        site: Site | None = None,
        hint: str = "",
        run: int | None = None,
    ) -> None:
        self.note = Note(code, "error", message, site, hint)
        self.run = run
        where = f"{site.file}:{site.line}:{site.column}: " if site else ""
        super().__init__(f"{where}{message}" + (f"\nhint: {hint}" if hint else ""))

    def __reduce__(self) -> tuple[Any, ...]:
        """So that it can come back from another process."""
        code, _, message, site, hint = self.note
        return type(self), (code, message, site, hint, self.run), vars(self)


class CertaintyError(RunError):
    """A `proba` is 1, and the module was built for one below 1. Build it with `certain=True`."""


class Column(NamedTuple):
    name: str
    whole: bool  # held as integers
    machine: str | None = None  # for a state's column
    colour: str = ""
    removed: bool = False
    adds: bool = False  # its sum over places means something, as a ratio's does not


class Graph(NamedTuple):
    """Undirected, in compressed rows: node i's contacts are `others[start[i] : start[i + 1]]`."""

    start: Integers
    others: NDArray[np.int32]
    weights: Floats  # beside `others`; empty where all are 1
    labels: NDArray[np.str_] | None = None  # by default, the nodes' numbers from 0


EVENT = np.dtype(
    [
        ("time", "f8"),
        ("individual", "i4"),  # numbered from 0 in order of appearance
        ("source", "i4"),  # the individual to whom the crossing is owed, or -1
        ("node", "i4"),  # where the individual is, or -1
        ("machine", "i4"),
        ("before", "i4"),  # a state's index, or -1 as the individual appears
        ("after", "i4"),  # -1 where an event removes the individual
    ]
)


class Trace(NamedTuple):
    """What each individual did in one run."""

    events: NDArray[np.void]  # of `EVENT`, in order, from the first individuals' first states on
    graph: Graph | None  # a lattice's cells are numbered row by row
    lattice: tuple[int, int] | None  # its height and width
    frames: NDArray[np.int16] | None  # (times, nodes, machines): each occupant's states, or -1


@dataclass(frozen=True)
class Settings:
    """What may change from run to run without a new build. None stands for the spec's value."""

    parameters: Mapping[str, float] = field(default_factory=dict)
    seed: int = 0  # from 0 to 2**64 - 1
    step: float | None = None  # spans are in the model's unit
    duration: float | None = None
    every: float | None = None
    rtol: float = 1e-8
    atol: float | None = None  # by default, far below the smallest of the first counts
    quantum: float | None = None  # of QSS, in individuals: by default a millionth of a place
    stages: int = 20  # of an Erlang chain that stands in for another law
    max_individuals: int = 200_000_000
    network: Graph | None = None  # in place of the spec's
    only: tuple[str, ...] = ()  # run just these places, each as `LABEL` or `LEVEL=LABEL`
    frames: bool = False  # for a module that was built to trace


class Rows(NamedTuple):
    """The results of consecutive runs. Slice all along the first axis to share out work."""

    counts: Integers  # (runs, times, places, the whole columns in order)
    values: Floats  # (runs, times, places, the other columns in order)
    summaries: Floats  # (runs, summaries)
    traces: NDArray[np.object_]  # (runs,): each a `Trace` if the module was built to trace

    @classmethod
    def empty(
        cls, runs: int, times: int, places: int, columns: Sequence[Column], summaries: int
    ) -> "Rows":
        whole = sum(column.whole for column in columns)
        return cls(
            np.empty((runs, times, places, whole), np.int64),
            np.empty((runs, times, places, len(columns) - whole)),
            np.empty((runs, summaries)),
            np.empty(runs, object),
        )

    def part(self, start: int, stop: int | None = None) -> "Rows":
        runs = slice(start, stop)
        return Rows(self.counts[runs], self.values[runs], self.summaries[runs], self.traces[runs])

    def take(self, other: "Rows") -> None:
        """Copy those of as many runs. The summaries that come from events have no room here."""
        other = other._replace(summaries=other.summaries[:, : self.summaries.shape[1]])
        for kept, made in zip(self, other, strict=True):
            kept[...] = made


class Reached(NamedTuple):
    """How far a worker has come in the runs that it is making."""

    run: int
    done: float  # runs, with the parts of those that are under way
    time: float
    stepped: bool  # it stops at every step
    population: float  # at the start


class Worker(Protocol):
    """Owns the memory that runs work in, so each thread has its own."""

    def fill(self, first: int, rows: Rows, halt: NDArray[np.uint8]) -> bool:
        """Make the runs from number `first` on, as many as `rows` holds, without holding the GIL.

        Returns False, promptly and with `rows` unfinished, once `halt[0]` is set. Raises the
        `RunError` of the first of these runs that fails; the runs before it are then whole.
        """
        ...

    def reached(self) -> Reached | None:
        """For another thread to call during `fill`. It is None before a run is under way."""
        ...


class TunableWorker(Worker, Protocol):
    def retune(self, parameters: Mapping[str, float]) -> bool:
        """Go on with these in place of the job's, if that changes only numbers that rates read.

        Returns False where they need a job of their own. Raises RunError as `prepare` would.
        """
        ...

    def run_notes(self) -> tuple[Note, ...]:
        """The warnings that the runs of its last `fill` gave rise to."""
        ...


class Job(Protocol):
    """A program with its settings checked. Making one compiles nothing."""

    times: Floats
    places: int
    levels: Mapping[str, NDArray[np.str_]]  # outermost first: the label of each place of the rows
    notes: tuple[Note, ...]  # approximations, warnings and notes
    parameters: Mapping[str, Any]  # every constant's value, as JSON can hold it
    spans: Mapping[str, float]  # the step, duration and every that apply
    quantum: float  # that applies to a QSS solver

    def new_rows(self, runs: int) -> Rows: ...

    def worker(self) -> TunableWorker: ...

    def run_notes(self) -> tuple[Note, ...]:
        """The warnings that all its runs so far gave rise to."""
        ...


@dataclass(frozen=True)
class Program:
    """A generated module's `PROGRAM`."""

    name: str
    paradigm: str  # in full: "compartment:binomial"
    unit: str
    unit_seconds: float
    start: str | None  # in ISO 8601
    deterministic: bool
    lanes: int  # runs made side by side: a batch is best a multiple of this
    columns: tuple[Column, ...]
    summaries: tuple[str, ...]
    settable: tuple[str, ...]  # what `Settings.parameters` may name
    computed: tuple[str, ...]  # the other parameters, which only a new build can set
    scenarios: Mapping[str, Mapping[str, float | str]]
    prepare: Callable[[Settings], Job]  # raises RunError for a value that cannot run
    states: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of each machine
    by_place: tuple[str, ...] = ()  # settable parameters whose entries are too many to list
    ignored: tuple[str, ...] = ()  # the codes that the spec switches off

    def sets(self, name: str) -> bool:
        """Whether a run can set this. The labels in `risk.alder` are checked as it is prepared."""
        return name in self.settable or name.partition(".")[0] in self.by_place
