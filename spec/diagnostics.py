"""What modelc says about a spec, and where."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "note", "approximation"]


@dataclass(frozen=True, order=True)
class Position:
    """A place in a spec or a table. Lines and columns count from 1."""

    file: str
    line: int
    column: int = 1
    length: int = 1


@dataclass(frozen=True)
class Diagnostic:
    code: str
    message: str
    at: Position | None = None
    hint: str = ""
    severity: Severity = "error"


class SpecError(Exception):
    """A spec, or a request about it, is refused. Carries every mistake that was found."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__("\n".join(each.message for each in self.diagnostics))
