"""A CSV file, and its sidecar `FILE.json`, which holds its header and each run's summaries."""

import csv
import json
import math
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from modelc.results.stored import table
from modelc.results.stored.header import Block, Header, damaged, not_a_results_file
from modelc.runtimes.base.program import Floats
from modelc.runtimes.engine import csv_writer

CHUNK_BYTES = 1 << 20


def sidecar(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


class Writer:
    """`description` is the sidecar file. A pipe has none."""

    def __init__(
        self, header: Header, file: IO[bytes], description: IO[bytes] | None = None
    ) -> None:
        self._header, self._file, self._description = header, _ChecksummedFile(file), description
        self._times = np.array([*map(csv_writer.shortest, header.times.tolist())], object)
        keys = table.keys(header, Block(0, header.new_rows(0)))
        csv_writer.write_header(self._file, [*keys, *table.value_names(header)])
        if description:  # they come first, so that they need not be held until the end
            description.write(b'{\n  "summary_values": [')

    def write(self, block: Block) -> None:
        header = self._header
        keys = [self._texts(key.values)[key.picks] for key in table.keys(header, block).values()]
        csv_writer.write_rows(self._file, [*keys, *table.values(header, block)])
        summaries = block.rows.summaries
        if self._description and header.keep != "summaries" and summaries.size:
            numbers = summaries.tolist()
            if not np.isfinite(summaries).all():  # JSON has no such numbers
                numbers = [[x if math.isfinite(x) else str(x) for x in run] for run in numbers]
            text = json.dumps(numbers)[1:-1]
            self._description.write(b", " * bool(block.start) + text.encode())

    def finish(self, header: Header) -> None:
        if self._description:
            record = header.as_json()
            stored = {**record.pop("stored"), "csv_crc32": self._file.crc}
            provenance = json.dumps(record, indent=2)[1:-2]
            text = f'],{provenance},\n  "stored": {json.dumps(stored)}\n}}\n'
            self._description.write(text.encode())

    def abandon(self) -> None:
        pass

    def _texts(self, values: NDArray[Any]) -> NDArray[np.object_]:
        if values is self._header.times:
            return self._times
        if values.dtype.kind in "OU":
            labels = values.tolist()
            return np.array(["" if x is None else csv_writer.label(x) for x in labels], object)
        return np.array(csv_writer.cells(values), object)


class _ChecksummedFile:
    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.crc = file, 0

    def write(self, data: bytes, /) -> int:
        self.crc = zlib.crc32(data, self.crc)
        return self._file.write(data)


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        if not sidecar(path).is_file():
            hint = f"a CSV is read with `{sidecar(path).name}`, which must be with it"
            raise not_a_results_file(path, hint)
        try:
            record = json.loads(sidecar(path).read_bytes())
        except ValueError:
            raise damaged(sidecar(path), "it is not JSON") from None
        self._summaries = record.pop("summary_values", None) if isinstance(record, dict) else None
        self.header = Header.from_json(record, path)
        crc = 0
        with path.open("rb") as file:
            while chunk := file.read(CHUNK_BYTES):
                crc = zlib.crc32(chunk, crc)
        if crc != record["stored"]["csv_crc32"]:
            raise damaged(path, f"it is not what `{sidecar(path).name}` describes")

    def summaries(self) -> Floats:
        header = self.header
        shape = (header.entries, len(header.program.summaries))
        if header.keep != "summaries":
            return np.array(self._summaries, float).reshape(shape)
        columns = self._columns([False] * shape[1], 0, shape[0], slice(None))
        return np.array(columns).T.reshape(shape)

    def columns(self, start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        each = table.rows_per_entry(self.header)
        whole = [column.whole for column in self.header.columns]
        return self._columns(whole, start * each, stop * each, which)

    def _columns(self, last: list[bool], start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        """Some of the last columns of these rows. `last` says whether each is whole."""
        whole = last[which]
        found = [np.empty(stop - start, np.int64 if each else float) for each in whole]
        at = 0
        for chunk in self._chunks(start, stop):
            texts = list(zip(*chunk, strict=True))[-len(last) :][which]
            for array, cells, is_whole in zip(found, texts, whole, strict=True):
                numbers = map(int, cells) if is_whole else (float(x or "nan") for x in cells)
                array[at : at + len(chunk)] = list(numbers)
            at += len(chunk)
        if at != stop - start:
            raise damaged(self._path, "rows are missing")
        return found

    def _chunks(self, start: int, stop: int) -> Iterator[list[list[str]]]:
        with self._path.open(encoding="utf-8", newline="") as file:
            rows = islice(csv.reader(file), 1 + start, 1 + stop)
            while chunk := list(islice(rows, 10_000)):
                yield chunk
