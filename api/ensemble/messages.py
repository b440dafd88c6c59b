"""Builds diagnostics, and converts them to text, JSON or Python warnings."""

import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from modelc.analysis.display.text import plural as plural
from modelc.runtimes.base.inputs import suggest
from modelc.runtimes.base.program import Note
from modelc.runtimes.base.timing import STEP_BIAS
from modelc.runtimes.engine.script import ModelWarning
from modelc.spec.diagnostics import Diagnostic, Position, SpecError


def refusal(code: str, message: str, hint: str = "") -> SpecError:
    return SpecError([Diagnostic(code, message, hint=hint)])


def check_name(kind: str, name: object, known: Collection[str]) -> None:
    """Refuse a name that is not among those known, and suggest the closest."""
    if name not in known:
        raise refusal("E702", f"there is no {kind} `{name}`", suggest(str(name), known, f"{kind}s"))


def warn(notes: Iterable[Diagnostic]) -> None:
    """Issue a `ModelWarning` for each, at the line that called the public function.

    Of the notes, only that on the step is issued, since it is about the results.
    """
    for note in notes:
        if note.severity != "note" or note.code == STEP_BIAS:
            hint = f"\nhint: {note.hint}" * bool(note.hint)
            text = f"{one_line(note)}{hint}\nTo hide this, pass ignore={note.code!r}."
            warnings.warn(text, ModelWarning, stacklevel=3)


def from_note(note: Note) -> Diagnostic:
    at = note.site and Position(note.site.file, note.site.line, note.site.column)
    return Diagnostic(note.code, note.message, at, note.hint, note.severity)


def short_path(path: str | Path) -> str:
    """The path relative to the working folder, if it is inside that."""
    with suppress(ValueError, OSError):
        path = Path(path).relative_to(Path.cwd())
    return str(path)


def shorten(diagnostic: Diagnostic) -> Diagnostic:
    at = diagnostic.at
    return replace(diagnostic, at=at and replace(at, file=short_path(at.file)))


def one_line(diagnostic: Diagnostic) -> str:
    at = diagnostic.at
    where = f"{at.file}:{at.line}:{at.column}: " if at else ""
    return f"{where}{diagnostic.severity} {diagnostic.code}: {diagnostic.message}"


def as_json(diagnostic: Diagnostic) -> dict[str, Any]:
    at = diagnostic.at
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "hint": diagnostic.hint,
        "file": at and at.file,
        "line": at and at.line,
        "column": at and at.column,
    }


def from_json(record: dict[str, Any]) -> Diagnostic:
    at = Position(record["file"], record["line"], record["column"]) if record["file"] else None
    return Diagnostic(record["code"], record["message"], at, record["hint"], record["severity"])
