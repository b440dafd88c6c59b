"""Parquet: the CSV's table, with each run's summaries on its last row."""

import json
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from modelc.results.stored import table
from modelc.results.stored.header import Block, Header, damaged, not_a_results_file, unique_name
from modelc.runtimes.base.program import Floats

KEY = "modelc"


class Writer:
    def __init__(self, header: Header, file: IO[bytes]) -> None:
        self._header = header
        schema = self._table(Block(0, header.new_rows(0))).schema
        whole = [field.name for field in schema if field.type == pa.int64()]
        self._writer = pq.ParquetWriter(
            file,
            schema,
            compression="zstd",
            # Counts change little from row to row, and a difference is cheaper than a look-up.
            column_encoding=dict.fromkeys(whole, "DELTA_BINARY_PACKED"),
            use_dictionary=[name for name in schema.names if name not in whole],
            write_statistics=list(table.keys(header, Block(0, header.new_rows(0)))),
            write_page_checksum=True,
            store_schema=False,  # it would hide what `finish` adds
        )

    def write(self, block: Block) -> None:
        rows = self._table(block)
        self._writer.write_table(rows, row_group_size=len(rows))

    def finish(self, header: Header) -> None:
        self._writer.add_key_value_metadata({KEY: json.dumps(header.as_json())})
        self._writer.close()

    def abandon(self) -> None:
        with suppress(OSError, ValueError, pa.ArrowException):
            self._writer.close()
        self._writer.is_open = False

    def _table(self, block: Block) -> Any:
        header = self._header
        columns = {
            name: _array(key.values).take(_array(key.picks))
            for name, key in table.keys(header, block).items()
        }
        values = map(_array, table.values(header, block))
        columns.update(zip(table.value_names(header), values, strict=True))
        if header.keep != "summaries":
            each = table.rows_per_entry(header)
            for name, summary in zip(header.program.summaries, block.rows.summaries.T, strict=True):
                column = np.full(len(summary) * each, np.nan)
                column[each - 1 :: each] = summary
                columns[unique_name(f"summary.{name}", columns)] = _array(column)
        return pa.Table.from_arrays(list(columns.values()), list(columns))


def _array(values: NDArray[Any]) -> Any:
    """A missing value becomes a null, which Arrow's sums and means leave out."""
    if values.dtype.kind in "OU":
        return pa.array(values.tolist(), pa.string())
    present = None
    if values.dtype.kind == "f" and (missing := np.isnan(values)).any():
        present = pa.py_buffer(np.packbits(~missing, bitorder="little"))
    buffers = [present, pa.py_buffer(np.ascontiguousarray(values))]  # `pa.array` imports pandas
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


class Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        with self._open() as file:
            record = (file.metadata.metadata or {}).get(KEY.encode())
            self._names, rows = file.schema_arrow.names, file.metadata.num_rows
        if record is None:
            raise not_a_results_file(path)
        self.header = header = Header.from_json(json.loads(record), path)
        if rows != header.entries * table.rows_per_entry(header):
            raise damaged(path, "it has not the rows that it was written with")
        self._split = len(self._names) - len(header.program.summaries)

    def summaries(self) -> Floats:
        header, names = self.header, self._names[self._split :]
        found, at = np.empty((header.entries, len(names))), 0
        each, before = table.rows_per_entry(header), 0
        with self._open() as file:
            for group in range(file.num_row_groups if names else 0):
                rows, last = (
                    file.read_row_group(group, names),
                    slice((-before - 1) % each, None, each),
                )
                part = np.column_stack([column.to_numpy()[last] for column in rows.columns])
                found[at : at + len(part)] = part
                at, before = at + len(part), before + len(rows)
        return found

    def columns(self, start: int, stop: int, which: slice) -> list[NDArray[Any]]:
        header = self.header
        names = self._names[self._split - len(header.columns) : self._split][which]
        start, stop = (entry * table.rows_per_entry(header) for entry in (start, stop))
        kinds = [np.int64 if column.whole else float for column in header.columns[which]]
        found = [np.empty(stop - start, kind) for kind in kinds]
        end = 0
        with self._open() as file:
            for group in range(file.num_row_groups):
                begin, end = end, end + file.metadata.row_group(group).num_rows
                low, high = max(start, begin), min(stop, end)
                if low < high:
                    part = file.read_row_group(group, names).slice(low - begin, high - low)
                    for array, column in zip(found, part.columns, strict=True):
                        array[low - start : high - start] = column.to_numpy()
        return found

    def _open(self) -> Any:
        return pq.ParquetFile(pa.OSFile(str(self._path)), page_checksum_verification=True)
