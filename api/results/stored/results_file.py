"""Reads a file of results in any format. It needs neither the spec nor the compiler."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numpy.typing import NDArray

from modelc.ensemble.files import expand_home
from modelc.ensemble.messages import refusal
from modelc.results.stored import formats, journal
from modelc.results.stored.header import Header, damaged, not_a_results_file
from modelc.runtimes.base.program import Floats, Rows, RunError
from modelc.runtimes.engine import driver
from modelc.spec.diagnostics import SpecError

AT_ONCE_BYTES = 100_000_000  # more rows than this stay in the file until they are asked for


class ResultsFile:
    """Rows are indexed by entry: a run or, with `keep="statistics"`, a statistic."""

    def __init__(self, name: str | os.PathLike[str]) -> None:
        path = expand_home(name)
        if not path.is_file():
            wait = "it is not finished: wait for its command, or give that again with `--resume`"
            hint = wait if journal.folder_of(path).is_dir() else ""
            problem = "is not a file" if path.exists() else "does not exist"
            raise refusal("E762", f"`{path}` {problem}", hint)
        if formats.extension(path) in set(formats.NOT_CSV) - set(formats.LIBRARIES):
            raise not_a_results_file(path, "give a .csv, .parquet or .nc file that `-o` wrote")
        self.path, kind = path.absolute(), formats.kind_of(path)
        self._all: Rows | None = None
        with self._reading():
            self._stamp = self._stat()
            self._reader: formats.Reader = formats.module(kind).Reader(self.path)
            self.header: Header = self._reader.header
            self.summaries: Floats = self._reader.summaries()
        header = self.header
        self._each = 8 * len(header.columns) * len(header.times) * header.places
        self.in_memory = header.entries * self._each <= AT_ONCE_BYTES
        if self.in_memory:
            self._all = self._read(0, header.entries)

    def entries(self, set: int = 0) -> slice:
        header = self.header
        return slice(*(min(n * header.per_set, header.entries) for n in (set, set + 1)))

    def rows(self, set: int = 0) -> Rows:
        entries = self.entries(set)
        if self._all is not None:
            return self._all.part(entries.start, entries.stop)
        self._check_size((entries.stop - entries.start) * self._each)
        return self._read(entries.start, entries.stop)

    def column(self, name: str, set: int = 0) -> NDArray[Any]:
        """As (entries, times, places). Of a large file, it reads no other column."""
        header, entries = self.header, self.entries(set)
        if self._all is not None or entries.start == entries.stop:
            return driver.by_column(header.columns, self.rows(set))[name]
        self._check_size((entries.stop - entries.start) * self._each // len(header.columns))
        index = [column.name for column in header.columns].index(name)
        return self._columns(entries.start, entries.stop, slice(index, index + 1))[0]

    def _check_size(self, size: int) -> None:
        if size > (limit := driver.memory_limit()):
            raise RunError(
                "E706",
                f"these rows of `{self.path.name}` would take {size / 1e9:,.2f} GB of memory, "
                f"and the limit is {limit / 1e9:g} GB",
                hint="read a part with pandas or xarray, or set MODELC_MAX_GB to a higher limit",
            )

    def _read(self, start: int, stop: int) -> Rows:
        rows = self.header.new_rows(stop - start)
        rows.summaries[...] = self.summaries[start:stop]
        if self.header.columns and stop > start:
            views = driver.by_column(self.header.columns, rows).values()
            for view, values in zip(views, self._columns(start, stop, slice(None)), strict=True):
                view[...] = values
        return rows

    def _columns(self, start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        shape = (stop - start, len(self.header.times), self.header.places)
        with self._reading():
            if self._stat() != self._stamp:
                message = f"`{self.path}` has been replaced since it was opened"
                raise refusal("E762", message, "read it again")
            return [each.reshape(shape) for each in self._reader.columns(start, stop, which)]

    def _stat(self) -> tuple[int, ...]:
        found = self.path.stat()
        return found.st_ino, found.st_size, found.st_mtime_ns

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (SpecError, MemoryError, ImportError):
            raise
        except (PermissionError, FileNotFoundError) as error:
            raise refusal("E762", f"cannot read `{self.path}`: {error.strerror or error}") from None
        except Exception as error:  # each library has its own ways to fail on a broken file
            how = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
            raise damaged(self.path, how.partition("\n")[0]) from None
