"""NetCDF-4: a variable over (set, run, time, place) for each column, as `to_xarray` gives them."""

import io
import json
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import h5netcdf
import h5py
import numpy as np
from numpy.typing import NDArray

from modelc.results.stored import cf_time
from modelc.results.stored.header import Block, Header, not_a_results_file, unique_name
from modelc.runtimes.base.program import Floats
from modelc.runtimes.engine.driver import by_column

CHUNK_VALUES = 32_768
NO_COUNT = -(2**63) + 2  # netCDF's own fill value


class Writer:
    def __init__(self, header: Header, file: IO[bytes]) -> None:
        self._header, self._deferred = header, _DeferredErrorFile(file)
        self._file = h5netcdf.File(self._deferred, "w")
        self._names: list[str] = []
        # The model's own names come first, as in the other formats.
        self._columns = [self._name(column.name) for column in header.columns]
        self._labels: list[str] = []  # coordinates that are not named after their dimension
        self._sets = (self._name("set"),) if header.sweep is not None else ()
        self._runs = self._name("statistic" if header.statistics else "run")
        for name in (*self._sets, self._runs):
            self._file.dimensions[name] = None  # an unfinished file has fewer
        self._inner = inner = self._axes() if header.columns else ()
        self._summaries = [
            self._name(f"summary.{name}" if name in self._names else name)
            for name in header.program.summaries
        ]
        for name, column in zip(self._columns, header.columns, strict=True):
            self._variable(name, inner, column.whole)
        for name in self._summaries:
            self._variable(name, (), whole=False)

    def write(self, block: Block) -> None:
        header = self._header
        stop = block.start + len(block.entries)
        for name in self._sets:
            self._file.resize_dimension(name, -(-stop // header.per_set))
        self._file.resize_dimension(self._runs, min(stop, header.per_set))
        columns = by_column(header.columns, block.rows).values()
        arrays = [*(c if header.levels else c[:, :, 0] for c in columns), *block.rows.summaries.T]
        for name, array in zip([*self._columns, *self._summaries], arrays, strict=True):
            for where, shape, part in _slabs(header, block.start, stop):
                self._file[name][where] = array[part].reshape(*shape, *array.shape[1:])
                self._deferred.check()

    def finish(self, header: Header) -> None:
        runs, sets = min(header.entries, header.per_set), -(-header.entries // header.per_set)
        numbers = np.arange(header.first, header.first + runs)
        self._label(self._runs, self._runs, np.array(header.statistics or numbers))
        for axis in self._sets:
            self._label(axis, axis, np.arange(sets))
            for name, values in header.varied.items():
                self._label(self._name(name), axis, values[:sets])
        if self._inner:
            self._label_times(self._inner[0])
        for name in (*self._columns, *self._summaries):
            variable = self._file[name]
            if variable.dtype == np.int64 and runs * sets == header.entries:
                del variable.attrs["_FillValue"]  # xarray would turn the counts into floats
            axes = set(variable.dimensions)
            if labels := [each for each in self._labels if self._file[each].dimensions[0] in axes]:
                variable.attrs["coordinates"] = " ".join(labels)
        record = header.as_json()
        record["stored"]["variables"] = {"columns": self._columns, "summaries": self._summaries}
        self._file.attrs["Conventions"] = cf_time.CONVENTIONS
        self._file.attrs["modelc"] = json.dumps(record.pop("stored"))
        self._file.attrs["provenance"] = json.dumps(record)
        self._file.close()
        self._deferred.check()

    def abandon(self) -> None:
        with suppress(Exception):
            self._file.close()

    def _axes(self) -> tuple[str, ...]:
        header = self._header
        time = self._name("time")
        self._file.dimensions[time] = len(header.times)
        levels = {self._name(name): labels for name, labels in header.levels.items()}
        if not levels:
            return (time,)
        place, labels = levels.popitem()
        self._file.dimensions[place] = len(labels)
        for name, each in {place: labels, **levels}.items():
            self._label(name, place, each)
        return time, place

    def _label_times(self, axis: str) -> None:
        program, times, spans = self._header.program, self._header.times, axis
        if dates := cf_time.dates(program, times):
            self._label(axis, axis, dates.numbers, **dates.encoding, **dates.attributes)
            spans = self._name(cf_time.ELAPSED)
        self._label(spans, axis, times, **cf_time.span_attributes(program))

    def _name(self, wanted: str) -> str:
        self._names.append(unique_name(wanted.replace("/", "_"), self._names))  # `/` starts a group
        return self._names[-1]

    def _label(self, name: str, axis: str, values: NDArray[Any], /, **attributes: str) -> None:
        if values.dtype.kind in "OU":
            values = np.array([each or "" for each in values.tolist()], h5py.string_dtype())
        self._file.create_variable(name, (axis,), values.dtype)[:] = values
        self._file[name].attrs.update(attributes)
        if name != axis:
            self._labels.append(name)

    def _variable(self, name: str, inner: tuple[str, ...], whole: bool) -> None:
        header = self._header
        sizes = [len(header.sets)] * len(self._sets) + [header.per_set]
        sizes += (self._file.dimensions[axis].size for axis in inner)
        chunks: list[int] = []
        for size in reversed(sizes):
            chunks.insert(0, max(1, min(size, CHUNK_VALUES // math.prod(chunks))))
        self._file.create_variable(
            name,
            (*self._sets, self._runs, *inner),
            np.int64 if whole else np.float64,
            fillvalue=NO_COUNT if whole else np.nan,
            chunks=tuple(chunks),
            compression="gzip",
            compression_opts=1,
            shuffle=True,
            fletcher32=True,
        )


def _slabs(
    header: Header, start: int, stop: int
) -> Iterator[tuple[tuple[slice, ...], tuple[int, ...], slice]]:
    """Split entries into (set, run) rectangles: each one's index in the file, shape and slice."""
    if header.sweep is None:
        yield (slice(start, stop),), (stop - start,), slice(None)
        return
    at, each = start, header.per_set
    while at < stop:
        number, run = divmod(at, each)
        runs = min(each - run, stop - at)
        sets = (stop - at) // each if runs == each else 1
        part = slice(at - start, at - start + sets * runs)
        yield (slice(number, number + sets), slice(run, run + runs)), (sets, runs), part
        at += sets * runs


class _DeferredErrorFile(io.RawIOBase):
    """Holds back I/O errors until `check`. After one, HDF5 could neither close nor let us exit."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._error: OSError | None = None

    def check(self) -> None:
        if self._error:
            raise self._error

    def write(self, data: Any, /) -> int:
        return self._try(lambda: self._file.write(data), len(data))

    def readinto(self, buffer: Any, /) -> int:
        return self._try(lambda: self._file.readinto(buffer), 0)  # type: ignore[attr-defined]

    def seek(self, offset: int, whence: int = 0, /) -> int:
        return self._try(lambda: self._file.seek(offset, whence), offset)

    def truncate(self, size: int | None = None, /) -> int:
        return self._try(lambda: self._file.truncate(size), size or 0)

    def _try(self, action: Callable[[], int], otherwise: int) -> int:
        if self._error is None:
            try:
                return action()
            except OSError as error:
                self._error = error
        return otherwise


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        with h5netcdf.File(path, "r") as file:
            if "modelc" not in file.attrs:
                raise not_a_results_file(path)
            stored = json.loads(file.attrs["modelc"])
            record = {**json.loads(file.attrs.get("provenance", "{}")), "stored": stored}
        self.header = Header.from_json(record, path)
        self._variables = stored["variables"]

    def summaries(self) -> Floats:
        entries = self.header.entries
        found = self._read(self._variables["summaries"], 0, entries)
        return np.array(found).reshape(len(found), entries).T

    def columns(self, start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        return self._read(self._variables["columns"][which], start, stop)

    def _read(self, names: list[str], start: int, stop: int) -> list[NDArray[Any]]:
        slabs = [where for where, _, _ in _slabs(self.header, start, stop)]
        with h5netcdf.File(self._path, "r") as file:
            return [np.concatenate([file[name][each].ravel() for each in slabs]) for name in names]
