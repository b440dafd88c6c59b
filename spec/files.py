"""The one place where specs and tables are read from the disk."""

import re
from dataclasses import dataclass
from pathlib import Path

from modelc.spec.diagnostics import Position, Report, SpecError, closest, mistake
from modelc.spec.encoding import decode
from modelc.spec.typography import straighten


@dataclass(frozen=True)
class File:
    text: str


def read_file(path: Path, limit: int, report: Report) -> File:
    """Reads a spec of at most `limit` bytes."""
    data = read_bytes(path, limit, None)
    return File(straighten(text_of(data, path, report, None, "save it as UTF-8 text")))


def read_bytes(path: Path, limit: int, named_at: Position | None) -> bytes:
    try:
        with path.open("rb") as stream:
            data = stream.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise mistake(
            "E101", f"cannot read `{path}`: {reason.lower()}", named_at, _near(path, named_at)
        ) from None
    if len(data) > limit:
        raise too_large(path, limit, named_at, "check the path")
    return data


def too_large(path: Path, limit: int, named_at: Position | None, hint: str) -> SpecError:
    return mistake("E107", f"`{path}` is larger than {limit // 2**20} MB", named_at, hint)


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
