"""Results as CSV in UTF-8, a batch at a time."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import Column, Floats
from modelc.runtimes.engine.driver import Batch, by_column

CELLS_AT_ONCE = 200_000  # text takes many times the memory of the numbers


class Sink(Protocol):
    def write(self, data: bytes, /) -> int: ...


class RowWriter:
    """One row for each run, time and place: `run,time`, the levels, the states and the outputs."""

    def __init__(
        self,
        file: IO[bytes],
        columns: Sequence[Column],
        times: Floats,
        levels: Mapping[str, NDArray[np.str_]] | None = None,
    ) -> None:
        self._file, self._columns = file, columns
        self._times = np.array([*map(shortest, times.tolist())], object)
        labels = (map(label, each.tolist()) for each in (levels or {}).values())
        places = [",".join(place) for place in zip(*labels, strict=True)]
        self._places = [np.array(places, object)] if places else []
        write_header(file, ["run", "time", *(levels or ()), *(column.name for column in columns)])

    def write(self, batch: Batch) -> None:
        runs, times, places, _ = batch.rows.counts.shape
        columns = [
            np.repeat(np.arange(batch.first, batch.first + runs), times * places),
            np.tile(np.repeat(self._times, places), runs),
            *(np.tile(labels, runs * times) for labels in self._places),
            *(array.ravel() for array in by_column(self._columns, batch.rows).values()),
        ]
        write_rows(self._file, columns)


class SummaryWriter:
    """One row for each run: `run`, then the summaries."""

    def __init__(self, file: IO[bytes], names: Sequence[str]) -> None:
        self._file = file
        write_header(file, ["run", *names])

    def write(self, batch: Batch) -> None:
        numbers = np.arange(batch.runs.start, batch.runs.stop)
        write_rows(self._file, [numbers, *batch.rows.summaries.T])


def as_text(label: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{label}" if label.lstrip().startswith(("=", "+", "-", "@")) else label


def label(text: str) -> str:
    """Quoted unless it is a word or a plain integer, so that `01` is seen as text."""
    if re.fullmatch(r"[^\W\d]\w*|0|-?[1-9][0-9]{0,14}", text):
        return text
    return '"' + as_text(text).replace('"', '""') + '"'


def shortest(number: float) -> str:
    """Reads back exactly, and as an integer if it is whole."""
    return repr(number).removesuffix(".0")


def write_quoted(file: Sink, rows: Iterable[Iterable[object]]) -> None:
    """Rows of any text. `write_rows` is quicker, for numbers and labels that need no quoting."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    file.write(text.getvalue().encode())


def write_header(file: Sink, names: Iterable[str]) -> None:
    line = io.StringIO()
    csv.writer(line).writerow(map(as_text, names))
    file.write(line.getvalue().removesuffix("\r\n").encode() + b"\n")


def write_rows(file: Sink, columns: Sequence[NDArray[Any]]) -> None:
    size = max(1, CELLS_AT_ONCE // len(columns))
    for start in range(0, len(columns[0]), size):
        texts = [cells(column[start : start + size]) for column in columns]
        file.write("\n".join(map(",".join, zip(*texts, strict=True))).encode() + b"\n")


def cells(values: NDArray[Any]) -> list[str]:
    if values.dtype != object:
        # Counts and their ratios repeat, and sorting is far cheaper than formatting.
        distinct, which = np.unique(values, return_inverse=True)
        texts = ["" if value != value else repr(value) for value in distinct.tolist()]
        values = np.array(texts, object)[which]
    found: list[str] = values.tolist()
    return found
