"""The metadata of a file of results, which is the same in every format."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from modelc.ensemble.messages import refusal
from modelc.runtimes.base.program import Column, Floats, Integers, Program, Rows
from modelc.spec.diagnostics import SpecError

FORMAT = 1  # docs/results.md describes it, and the tests keep files of each version
KEEPS = ("rows", "summaries", "statistics")
_OF_PROGRAM = ("name", "paradigm", "unit", "unit_seconds", "start", "deterministic")


class Block(NamedTuple):
    """Consecutive entries of a file. An entry is a run or, in their place, a statistic."""

    start: int  # counted over all the sets
    rows: Rows

    @property
    def entries(self) -> Integers:
        return np.arange(self.start, self.start + len(self.rows.summaries))


@dataclass(frozen=True)
class Sets:
    """Each parameter set's name and values. They are held by column, as there may be a million."""

    names: list[str | None]
    values: dict[str, list[Any]]  # None where a set leaves the parameter alone

    @classmethod
    def of(cls, sets: Iterable[tuple[str | None, Mapping[str, Any]]]) -> "Sets":
        found = cls([], {})
        for name, values in sets:
            for key in values:
                if key not in found.values:
                    found.values[key] = [None] * len(found)
            for key, column in found.values.items():
                value = values.get(key)
                column.append(value if isinstance(value, str | None) else float(value))
            found.names.append(name)
        return found

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, index: int) -> tuple[str | None, dict[str, Any]]:
        values = {key: each[index] for key, each in self.values.items() if each[index] is not None}
        return self.names[index], values


@dataclass(frozen=True, eq=False)
class Header:
    program: Program
    times: Floats
    levels: Mapping[str, NDArray[np.str_]]
    sets: Sets
    runs: int  # asked of each set
    first: int  # the number of each set's first run
    keep: str
    statistics: tuple[str, ...]  # their names, if they are stored in place of the runs
    sweep: Mapping[str, Any] | None
    # These are known only at the end.
    finished: int = 0  # runs, over all the sets
    title: str = ""
    provenance: dict[str, Any] = field(default_factory=dict)

    @property
    def places(self) -> int:
        return len(next(iter(self.levels.values()), [0]))

    @property
    def per_set(self) -> int:
        """The entries of a finished set."""
        return len(self.statistics) or self.runs

    @property
    def entries(self) -> int:
        begun = -(-self.finished // self.runs)
        return begun * len(self.statistics) if self.statistics else self.finished

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """As they are stored: the mean of a count is not whole."""
        if self.keep == "summaries":
            return ()
        whole = self.keep == "rows"
        return tuple(each._replace(whole=whole and each.whole) for each in self.program.columns)

    @cached_property
    def varied(self) -> dict[str, NDArray[Any]]:
        """Each set's scenario and values: numbers with NaN, or else text with None, for a gap."""
        found: dict[str, NDArray[Any]] = {}
        if any(self.sets.names):
            found["scenario"] = np.array([name or None for name in self.sets.names], object)
        for key, given in self.sets.values.items():
            name = unique_name(key, found)
            if any(isinstance(each, str) for each in given):
                found[name] = np.array([None if v is None else str(v) for v in given], object)
            else:
                found[name] = np.array(given, float)
        return found

    def new_rows(self, entries: int) -> Rows:
        summaries = len(self.program.summaries)
        return Rows.empty(entries, len(self.times), self.places, self.columns, summaries)

    def as_json(self) -> dict[str, Any]:
        """The provenance, and under `stored` all else that reading needs."""
        program = self.program
        stored = {
            "format": FORMAT,
            "title": self.title,
            "keep": self.keep,
            "statistics": self.statistics,
            "runs": self.runs,
            "first": self.first,
            "finished": self.finished,
            "model": {name: getattr(program, name) for name in _OF_PROGRAM},
            "columns": [column._asdict() for column in program.columns],
            "summaries": program.summaries,
            "times": self.times.tolist(),
            "levels": [[name, labels.tolist()] for name, labels in self.levels.items()],
            "sweep": self.sweep,
            "sets": {"names": self.sets.names, "values": self.sets.values},
        }
        return {**self.provenance, "stored": stored}

    @classmethod
    def from_json(cls, record: Any, path: Path) -> "Header":
        if not isinstance(record, dict) or "stored" not in record:
            raise not_a_results_file(path)
        stored = record["stored"]
        if (found := stored["format"]) > FORMAT:
            message = f"`{path}` is in format {found}, and this modelc reads up to format {FORMAT}"
            raise refusal("E762", message, "a newer modelc wrote it: upgrade this one")
        if stored["keep"] not in KEEPS or stored["runs"] < 1:
            raise damaged(path, "its description makes no sense")
        program = Program(
            **{name: stored["model"][name] for name in _OF_PROGRAM},
            lanes=1,
            columns=tuple(Column(**column) for column in stored["columns"]),
            summaries=tuple(stored["summaries"]),
            settable=(),
            computed=(),
            scenarios={},
            prepare=_cannot_run,
        )
        return cls(
            program,
            np.array(stored["times"], float),
            {name: np.array(labels, str) for name, labels in stored["levels"]},
            Sets(**stored["sets"]),
            int(stored["runs"]),
            int(stored["first"]),
            stored["keep"],
            tuple(stored["statistics"]),
            stored["sweep"],
            int(stored["finished"]),
            stored["title"],
            {key: value for key, value in record.items() if key != "stored"},
        )


def unique_name(name: str, taken: Iterable[str]) -> str:
    """Add `_` to a name until it is free: a model may itself have an output called `set`."""
    names = set(taken)
    while name in names:
        name += "_"
    return name


def not_a_results_file(path: Path, hint: str = "") -> SpecError:
    hint = hint or "`modelc.read` opens what `-o` wrote: use pandas or xarray for other files"
    return refusal("E762", f"`{path}` is not a file of modelc's results", hint)


def damaged(path: Path, how: str) -> SpecError:
    hint = "copy it again from where it was made, or run the model again"
    return refusal("E762", f"`{path}` is damaged, or has been changed: {how}", hint)


def _cannot_run(_: object) -> NoReturn:
    raise refusal("E762", "stored results hold no model to run", "load the spec")
