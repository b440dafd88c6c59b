"""Lists the cache, clears it, and keeps it under its limit. Imports no numba.

The folder may hold other people's files, so an entry is deleted only if it matches its own hash.
Nothing is locked: a process that loses an entry makes it again.
"""

import math
import os
import re
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from stat import S_ISDIR, S_ISREG
from typing import NamedTuple

from modelc.runtimes.base import cache_folder as cache
from modelc.runtimes.base import limits

KEPT_SHARE = 0.9  # of the limit, after a trim: the next write then needs none
LISTING_SHARE = 0.01  # the most of a process's time that goes on seeing what others have added
ABANDONED_SECONDS = 3_600  # a half-written file of this age has no writer

_KEY = "[0-9a-f]{32}"
_NAMES = {"specs": _KEY, "builds": _KEY, "modules": _KEY, "sent": _KEY, "machine": rf"{_KEY}\.bin"}
_FOLDERS = ("modules", "sent")
_DRAFT = rf"\.modelc-[0-9a-f]{{12}}\.part|{_KEY}\.{_KEY}\.tmp"


class Entry(NamedTuple):
    used: float  # when last, in seconds since 1970
    kind: str  # the folder that it is in
    path: str  # a `Path` for each would double the time of a listing
    size: int  # in bytes


def limit_bytes() -> float:
    return limits.CACHE_MB.amount * 1e6


def entries(root: Path) -> list[Entry]:
    """What has the name and the shape of an entry, the least recently used first."""
    found = []
    for kind, name in _NAMES.items():
        pattern = re.compile(name if kind in _FOLDERS else f"{name}|{_DRAFT}")
        for each in _listing(root / kind):
            if not pattern.fullmatch(each.name):
                continue
            with suppress(OSError):  # another process has just deleted it
                status = each.stat(follow_symlinks=False)
                if kind in _FOLDERS and S_ISDIR(status.st_mode):
                    size = sum(file.stat().st_size for file in _files(each.path))
                    found.append(Entry(status.st_mtime, kind, each.path, size))
                elif kind not in _FOLDERS and S_ISREG(status.st_mode):
                    found.append(Entry(status.st_mtime, kind, each.path, status.st_size))
    return sorted(found)


def is_own(entry: Entry) -> bool:
    with suppress(OSError):
        return bool(_own_files(entry))
    return False


def remove(entry: Entry) -> bool:
    """Returns whether the entry was modelc's own. Raises OSError if it cannot be deleted."""
    try:
        files = _own_files(entry)
    except FileNotFoundError:
        return False
    for file in files:
        file.unlink(missing_ok=True)
    if files and entry.kind in _FOLDERS:
        for folder, _, _ in os.walk(entry.path, topdown=False):
            with suppress(OSError):  # it is not empty
                Path(folder).rmdir()
    return bool(files)


def trim(root: Path, limit: float) -> int:
    """If the cache is past the limit, delete what was least recently used. Returns what is left."""
    found = entries(root)
    if (size := sum(each.size for each in found)) <= limit:
        return size
    for each in found:
        if size <= KEPT_SHARE * limit:
            break
        with suppress(OSError):
            remove(each)
        size -= each.size  # what cannot be deleted is no reason to delete newer entries
    return size


@dataclass
class _Estimate:
    size: int = 0
    expires: float = -math.inf


_estimates: dict[Path, _Estimate] = {}
_trimming = threading.Lock()


def added(size: int) -> None:
    """Call it after writing so many bytes. A run that finds all it needs thus lists nothing."""
    root, limit = cache.cache_folder(), limit_bytes()
    with _trimming:
        estimate, began = _estimates.setdefault(root, _Estimate()), time.monotonic()
        estimate.size += size
        if estimate.size > limit or began >= estimate.expires:
            estimate.size = trim(root, limit)
            estimate.expires = began + (time.monotonic() - began) / LISTING_SHARE


def _own_files(entry: Entry) -> list[Path]:
    path = Path(entry.path)
    if re.fullmatch(_DRAFT, path.name):
        return [path] * _is_abandoned(path)
    if entry.kind == "machine":
        return [path] * (cache.unpack_code(path.stem, path.read_bytes()) is not None)
    if entry.kind not in _FOLDERS:
        return [path] * (cache.unpack_record(path.read_bytes()) is not None)
    files = [*map(Path, _files(entry.path))]
    drafts = [each for each in files if re.fullmatch(_DRAFT, each.name)]
    contents = {each: each.read_bytes() for each in files if each not in drafts}
    own = [each for each in drafts if _is_abandoned(each)]
    if entry.kind == "sent":
        key = cache.copies_key({each.relative_to(path): data for each, data in contents.items()})
        return own + list(contents) * (key == path.name)
    for file, source in contents.items():
        tables = file.with_suffix(".npz")
        key = cache.module_key(file.stem, source, contents.get(tables, b""))
        if file.suffix == ".py" and key == path.name:
            own += [file, tables] if tables in contents else [file]
    return own


def _is_abandoned(draft: Path) -> bool:
    return time.time() - draft.stat().st_mtime > ABANDONED_SECONDS


def _files(folder: str) -> Iterator[os.DirEntry[str]]:
    for each in _listing(folder):
        if each.is_dir(follow_symlinks=False):
            yield from _files(each.path)
        elif each.is_file(follow_symlinks=False):
            yield each


def _listing(folder: Path | str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as found:
            return list(found)
    except OSError:
        return []
