"""The output file while it is being written. It gets its real name only when it is complete."""

import sys
from pathlib import Path

import numpy as np

from modelc.compiler.build.atomic import PendingFile
from modelc.results.stored import formats
from modelc.results.stored.csv_format import sidecar
from modelc.results.stored.header import Block, Header
from modelc.results.stored.journal import Journal
from modelc.runtimes.base.program import Rows

BLOCK_BYTES = {"csv": 1_000_000, "parquet": 16_000_000, "nc": 16_000_000}
BLOCK_PARTS = 10_000  # small arrays weigh more than their values


def names(path: Path) -> list[Path]:
    return [path, sidecar(path)] if formats.kind_of(path) == "csv" else [path]


def partial(path: Path) -> Path:
    return path.with_suffix(f".partial{path.suffix}")


class Draft:
    """With no journal, `path` is a pipe or a device, or None for standard output."""

    def __init__(self, path: Path | None, kind: str, journal: Journal | None) -> None:
        self._path, self._kind, self._journal = path, kind, journal
        self._files: list[PendingFile] = []
        self._writer: formats.Writer | None = None
        self._waiting: list[Rows] = []
        self._bytes = self._entries = 0

    def open(self, header: Header) -> None:
        if self._path and self._journal:
            for name, scratch in zip(names(self._path), ("draft", "draft.json"), strict=False):
                self._files.append(PendingFile(name, self._journal.scratch(scratch)))
        elif self._path:
            self._files.append(PendingFile(self._path))
        files = [each.file for each in self._files] or [sys.stdout.buffer]
        self._writer = formats.module(self._kind).Writer(header, *files)

    def add(self, rows: Rows) -> None:
        self._waiting.append(rows)
        self._bytes += sum(each.nbytes for each in rows)
        full = self._bytes >= BLOCK_BYTES[self._kind] or len(self._waiting) >= BLOCK_PARTS
        if full or self._journal is None:
            self._flush()

    def finish(self, header: Header) -> None:
        assert self._writer
        self._flush()
        self._writer.finish(header)
        self._writer = None
        for file in self._files:
            file.close()

    def commit(self, complete: bool) -> list[Path]:
        """An unfinished file gets a name that says so."""
        if self._path and self._journal and not complete:
            for file, name in zip(self._files, names(partial(self._path)), strict=True):
                file.path = name
        for file in self._files:
            file.commit()
        return [file.path for file in self._files if not file.streams]

    def close(self) -> None:
        """Remove whatever was not committed."""
        if self._writer:
            self._writer.abandon()
        for file in self._files:
            file.discard()

    def _flush(self) -> None:
        assert self._writer
        waiting, self._waiting, self._bytes = self._waiting, [], 0
        if waiting:
            rows = waiting.pop() if len(waiting) == 1 else concatenate(waiting)
            waiting.clear()
            self._writer.write(Block(self._entries, rows))
            self._entries += len(rows.summaries)


def concatenate(parts: list[Rows]) -> Rows:
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))
