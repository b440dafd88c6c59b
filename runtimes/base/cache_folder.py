"""Where modelc keeps what it has built, and the form of each entry. Imports no numba.

    specs/KEY        the outline of a spec, keyed by its path, its bytes and modelc's own source
    builds/KEY       which module a spec, its tables, a method and overrides give
    modules/HASH/    that module and its tables, named after their contents
    sent/HASH/       a spec and its tables, sent to a cluster's worker or carried by a module
    machine/KEY.bin  compiled code

Each entry can be checked against a hash, which finds damage and tells it from other people's
files. Any may be deleted at any moment, and is then made again.
"""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

CHECKSUM_BYTES = sha256().digest_size


def cache_folder() -> Path:
    """`MODELC_CACHE`, or else the user's cache. It may not exist yet, and may be read-only."""
    if chosen := os.environ.get("MODELC_CACHE"):
        return Path(chosen).expanduser().absolute()
    import platformdirs

    return platformdirs.user_cache_path("modelc", appauthor=False)


def mark_used(entry: Path) -> None:
    """An entry's date is that of its last use. Many disks keep no time of access."""
    with suppress(OSError):
        os.utime(entry)


def key_of(*parts: object) -> str:
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def module_key(stem: str, source: bytes, tables: bytes) -> str:
    return key_of(stem, sha256(source).hexdigest(), sha256(tables).hexdigest())


def copies_key(contents: Mapping[Path, bytes]) -> str:
    """Each path is that of a file within the entry."""
    files = ((f"/{path.as_posix()}", sha256(data).hexdigest()) for path, data in contents.items())
    return key_of(sorted(files))


def pack_record(body: bytes) -> bytes:
    return sha256(body).hexdigest().encode() + b"\n" + body


def unpack_record(stored: bytes) -> bytes | None:
    body = stored.partition(b"\n")[2]
    return body if pack_record(body) == stored else None


def pack_code(key: str, code: bytes) -> bytes:
    return sha256(key.encode() + code).digest() + code


def unpack_code(key: str, stored: bytes) -> bytes | None:
    # LLVM crashes on damaged code where Python would raise, so damage must be found first.
    code = stored[CHECKSUM_BYTES:]
    return code if pack_code(key, code) == stored else None
