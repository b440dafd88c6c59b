"""The one place where specs and tables are read from the disk."""

import re
from pathlib import Path

from modelc.runtimes.base.limits import Limit
from modelc.spec.diagnostics import Position, Report, closest, mistake, too_large
from modelc.spec.encoding import decode


def read_bytes(path: Path, limit: Limit, named_at: Position | None) -> bytes:
    most = int(limit.amount * 2**20)
    try:
        with path.open("rb") as stream:
            size = path.stat().st_size  # 0 for a pipe
            data = b"" if size > most else stream.read((size or most) + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        message = f"cannot read `{path}`: {reason.lower()}"
        raise mistake("E101", message, named_at, _near(path, named_at)) from None
    if max(size, len(data)) > most:
        raise too_large(f"`{path}` is larger than {limit.amount:g} MB", named_at, limit)
    return data


def text_of(data: bytes, path: Path, report: Report, named_at: Position | None, hint: str) -> str:
    """`hint` is for a file that is not text."""
    try:
        text, guess = decode(data)
    except ValueError:
        raise mistake("E102", f"`{path}` is not a text file", named_at, hint) from None
    if guess:
        at = named_at or Position(str(path), 1)
        message = f"`{path.name}` is not UTF-8, and was read as {guess}"
        words = (word[0] for word in re.finditer(r"[^\s,;]+", text) if not word[0].isascii())
        example = next((f"`{word[:40]}`" for word in words), "anything")
        report.warn("W101", message, at, f"if {example} looks wrong, save the file as UTF-8")
    return text


def _near(path: Path, named_at: Position | None) -> str:
    try:
        match = closest(path.name, (each.name for each in path.parent.iterdir() if each != path))
    except (OSError, ValueError):
        match = None
    if match:
        return f"did you mean `{match}`?"
    return "a path is relative to the spec's folder" if named_at else "check the path"
