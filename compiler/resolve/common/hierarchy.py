"""The levels of a model and their places, for looking up by name."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.limits import TABLE_MB, Limit
from modelc.spec.diagnostics import Position, Report, SpecError, mistake, suggest
from modelc.spec.encoding import alike
from modelc.spec.tables.table import MOST_ERRORS, Table, beside_spec, read_table
from modelc.spec.text.document import Text

Indices = NDArray[np.int64]

COORDINATES = (("x", "y"), ("latitude", "longitude"))
_SUGGESTED = 20_000  # labels that a misspelling is compared with


@dataclass(frozen=True)
class Labels:
    """The names along one axis of a table: a level's places, or a machine's states."""

    name: str
    labels: Sequence[str]
    kind: str = "place"

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {label: index for index, label in enumerate(self.labels)}

    @cached_property
    def _folded(self) -> dict[str, int | None]:
        found: dict[str, int | None] = {}
        for index, label in enumerate(self.labels):
            found[alike(label)] = None if alike(label) in found else index
        return found

    def find(self, label: str) -> int | None:
        """An exact match, or else the only one that differs just in case or typography."""
        index = self._exact.get(label)
        if index is None and self.kind == "state":
            index = self._exact.get(label.removeprefix(f"{self.name}."))
        return self._folded.get(alike(label)) if index is None else index

    def has(self, label: str) -> bool:
        return self.find(label) is not None

    def fits(self, table: Table, column: int) -> bool:
        """Whether a column holds these labels, allowing for a few misspelt ones."""
        cells = table.first_cells(column)
        return 2 * sum(map(self.has, cells)) > len(cells)

    def index(self, label: str, at: Position) -> int:
        index = self.find(label)
        if index is not None:
            return index
        if not label:
            raise mistake("E403", "this cell is empty", at, f"name a {self.kind} of `{self.name}`")
        padded = [each for each in self.labels if each.lstrip("0") == label.lstrip("0")]
        hint = suggest(label, islice(self.labels, _SUGGESTED), f"{self.kind}s")
        if padded:
            hint = f"did you mean `{padded[0]}`? Ids are text, and spreadsheets drop leading zeros"
        code = "E410" if self.kind == "place" else "E404"
        raise mistake(code, f"`{label}` is not a {self.kind} of `{self.name}`", at, hint)

    def read(self, table: Table, column: int, report: Report, optional: bool = False) -> Indices:
        """The index of the label in each row of a column, or -1 where it is empty or unknown."""
        cells, codes = table.distinct(column)
        found = np.full(len(cells), -1, np.int64)
        for number, cell in enumerate(cells):
            if (cell or not optional) and len(report.diagnostics) < MOST_ERRORS:
                with report.catching():
                    found[number] = self.index(cell, cell.at)
        return found[codes]


@dataclass(frozen=True)
class LevelPlaces(Labels):
    # For each enclosing level, and for itself: the index of the place that each of its own is in.
    inside: dict[str, Indices] = field(default_factory=dict)
    source: tuple[Table, int] | None = None  # the table with a row for each, and its column of ids


@dataclass
class Places:
    levels: list[str] = field(default_factory=list)  # the outermost first
    loaded: dict[str, LevelPlaces] = field(default_factory=dict)  # the levels read so far
    texts: dict[str, Text] = field(default_factory=dict)  # columns of text, with a cell of each
    level_of: dict[str, str] = field(default_factory=dict)  # of each variable and machine
    machines: dict[str, Labels] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    expected: list[str] = field(default_factory=list)  # likely headings of their tables
    _tables: dict[Path, Table] = field(default_factory=dict)

    @property
    def deepest(self) -> int:
        return len(self.levels) - 1

    def depth(self, level: str) -> int:
        """0 for the outermost level, and -1 for `all`."""
        return self.levels.index(level) if level in self.levels else -1

    def depth_of(self, variable: str) -> int:
        return self.depth(self.level_of[variable])

    def of(self, level: str) -> LevelPlaces:
        if level not in self.loaded:
            raise SpecError(())  # its mistake is already reported
        return self.loaded[level]

    def around(self, level: str) -> LevelPlaces | None:
        depth = self.depth(level)
        return self.loaded[self.levels[depth - 1]] if depth else None

    def table(self, file: Text, report: Report, limit: Limit = TABLE_MB) -> Table:
        """Reads each file once, however many parameters it holds."""
        if not file:
            raise SpecError(())
        path = beside_spec(file)
        if path not in self._tables:
            table = self._tables[path] = read_table(path, file.at, report, limit, self.expected)
            self.files[str(table.path.absolute())] = table.sha256
        return self._tables[path]
