"""Compiled code on disk. A file that is missing, damaged or unreadable is a cache miss."""

import contextlib
import hashlib
import uuid
from pathlib import Path

from modelc.runtimes.base.cache_folder import cache_folder

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read(key: str) -> bytes | None:
    try:
        stored = _path(key).read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(key, content) else None


def write(key: str, content: bytes) -> None:
    """Store code. No lock is needed: the rename is atomic, and rival writers store equal code."""
    path = _path(key)
    temporary = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            temporary.write_bytes(_checksum(key, content) + content)
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def _path(key: str) -> Path:
    return cache_folder() / "machine" / f"{key}.bin"


def _checksum(key: str, content: bytes) -> bytes:
    # LLVM crashes on damaged code where Python would raise, so damage must be found first.
    return hashlib.sha256(key.encode() + content).digest()
