"""A write-ahead log in the folder `FILE.unfinished`, from which a file is rebuilt after a crash.

The log is append-only and each record has a checksum, so a half-written one is detected and
dropped. The lock is the operating system's, and so is released when the process ends.
"""

import errno
import json
import os
import struct
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from modelc.ensemble.messages import refusal

_FRAME = struct.Struct("<QQI")  # the sizes of a record's text and arrays, and their checksum
_SCRATCH = ("draft", "draft.json", "state.new")
_BINARY = getattr(os, "O_BINARY", 0)


class Record(NamedTuple):
    metadata: dict[str, Any]
    arrays: list[NDArray[Any]]
    end: int  # the offset in the log at which it ends


def folder_of(path: Path) -> Path:
    path = path.resolve() if path.is_symlink() else path
    return path.with_name(f"{path.name}.unfinished")


class Journal:
    """Holds the lock on writing `path`, until it is closed."""

    def __init__(self, path: Path) -> None:
        self.folder = folder_of(path)
        self._at = self.folder.absolute()
        self._log = self._claim(path)
        self.remove(*_SCRATCH)

    def scratch(self, name: str) -> Path:
        return self._at / name

    def records(self) -> Iterator[Record]:
        """Yield the intact records. The first identifies the study."""
        return _records(self._log)

    def cut(self, end: int) -> None:
        """Truncate the log at this offset, and append from there."""
        self._log.truncate(end)
        self._log.seek(end)
        if not end:
            self.remove("state", "partial")

    def add(self, metadata: dict[str, Any], arrays: Sequence[NDArray[Any]] = ()) -> None:
        _write(self._log, metadata, arrays)

    def save_state(self, arrays: Sequence[NDArray[Any]]) -> None:
        """Replace the checkpoint of the running statistics, as of the log's present end."""
        with (self._at / "state.new").open("wb", buffering=0) as file:
            _write(file, {"end": self._log.tell()}, arrays)
        (self._at / "state.new").replace(self._at / "state")

    def state(self) -> Record | None:
        with suppress(FileNotFoundError), (self._at / "state").open("rb") as file:
            for metadata, arrays, _ in _records(file):
                return Record(metadata, arrays, metadata["end"])
        return None

    def close(self, keep: bool) -> None:
        self.remove(*_SCRATCH, *(() if keep else ("state", "partial", "log")))
        self._log.close()
        if not keep:
            if sys.platform == "win32":  # where an open file cannot be removed
                self.remove("log")
            with suppress(OSError):
                self._at.rmdir()

    def remove(self, *names: str) -> None:
        for name in names:
            with suppress(OSError):
                (self._at / name).unlink()

    def _claim(self, path: Path) -> IO[bytes]:
        name = self._at / "log"
        while True:
            self._at.mkdir(exist_ok=True)
            try:
                log = os.fdopen(os.open(name, os.O_RDWR | os.O_CREAT | _BINARY, 0o666), "r+b", 0)
            except FileNotFoundError:  # its last owner has just removed the folder
                continue
            if not _lock(log):
                log.close()
                hint = "wait for it to end, or choose another name"
                raise refusal("E761", f"another modelc is writing `{path}`", hint)
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(log.fileno()), name.stat()):
                    return log
            log.close()


def _lock(file: IO[bytes]) -> bool:
    """filelock would do, but importing it costs more than a small run does."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # some clusters' disks have no locks, and must still be usable
        return error.errno not in (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
    return True


def _write(file: IO[bytes], metadata: dict[str, Any], arrays: Sequence[NDArray[Any]]) -> None:
    text = json.dumps([metadata, [(each.dtype.str, each.shape) for each in arrays]]).encode()
    parts = [np.ascontiguousarray(each).reshape(-1).view(np.uint8).data for each in arrays]
    crc = zlib.crc32(text)
    for part in parts:
        crc = zlib.crc32(part, crc)
    for part in (memoryview(_FRAME.pack(len(text), sum(map(len, parts)), crc) + text), *parts):
        while part:
            part = part[file.write(part) :]


def _records(file: IO[bytes]) -> Iterator[Record]:
    size, end = os.fstat(file.fileno()).st_size, 0
    with open(file.fileno(), "rb", closefd=False) as reader:
        reader.seek(0)
        while len(frame := reader.read(_FRAME.size)) == _FRAME.size:
            at, length, crc = _FRAME.unpack(frame)
            end += _FRAME.size + at + length
            if not at or end > size or zlib.crc32(data := reader.read(at + length)) != crc:
                return
            metadata, shapes = json.loads(data[:at])
            arrays = []
            for dtype, shape in shapes:
                arrays.append(np.ndarray(shape, dtype, data, at))
                at += arrays[-1].nbytes
            yield Record(metadata, arrays, end)
