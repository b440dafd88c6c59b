"""The one place where specs and tables are read from the disk."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from modelc.runtimes.limits import Limit
from modelc.spec.diagnostics import Position, Report, closest, mistake, too_large
from modelc.spec.encoding import decode


@dataclass(frozen=True)
class File:
    text: str
    sha256: str


def read_file(path: Path, limit: Limit, report: Report, named_at: Position | None = None) -> File:
    """Reads a text file of at most `limit` megabytes."""
    most = int(limit.amount * 2**20)
    try:
        with path.open("rb") as stream:
            size = path.stat().st_size  # 0 for a pipe
            data = b"" if size > most else stream.read((size or most) + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise mistake(
            "E101", f"cannot read `{path}`: {reason.lower()}", named_at, _near(path, named_at)
        ) from None
    if max(size, len(data)) > most:
        raise too_large(f"`{path}` is larger than {limit.amount:g} MB", named_at, limit)
    try:
        text, guess = decode(data)
    except ValueError:
        hint = "save it as UTF-8 text; from a spreadsheet, choose CSV"
        raise mistake("E102", f"`{path}` is not a text file", named_at, hint) from None
    if guess:
        at = named_at or Position(str(path), 1)
        message = f"`{path.name}` is not UTF-8, and was read as {guess}"
        report.warn("W101", message, at, "if its accents look wrong, save it as UTF-8")
    return File(text, hashlib.sha256(data).hexdigest())


def _near(path: Path, named_at: Position | None) -> str:
    try:
        match = closest(path.name, (each.name for each in path.parent.iterdir() if each != path))
    except (OSError, ValueError):
        match = None
    if match:
        return f"did you mean `{match}`?"
    return "a path is relative to the spec's folder" if named_at else "check the path"
