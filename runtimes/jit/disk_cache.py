"""Compiled code on disk. A file that is missing, damaged or unreadable is a cache miss."""

import contextlib
import uuid
from pathlib import Path

from modelc.runtimes.base import cache_size
from modelc.runtimes.base.cache_folder import cache_folder, mark_used, pack_code, unpack_code


def read(key: str) -> bytes | None:
    path = _path(key)
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    mark_used(path)
    return unpack_code(key, stored)


def write(key: str, content: bytes) -> None:
    """Store code. No lock is needed: the rename is atomic, and rival writers store equal code."""
    path = _path(key)
    temporary = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            size = temporary.write_bytes(pack_code(key, content))
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
        cache_size.added(size)


def _path(key: str) -> Path:
    return cache_folder() / "machine" / f"{key}.bin"
