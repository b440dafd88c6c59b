"""Errors, warnings and notes about a spec, each with its position in the file."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from modelc.runtimes.base.limits import ERRORS, Limit
from modelc.runtimes.base.spelling import closest as closest
from modelc.spec.encoding import decode, printable

Severity = Literal["error", "warning", "note", "approximation"]

_WIDTH = 120  # of a quoted line
_LISTED = 20  # names in a hint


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
    excerpt: str = ""  # the line that `at` points into, where it is not in a file


@dataclass(frozen=True)
class Guess:
    """An unknown key, which is read as the one that it is nearest to."""

    meant: str
    entry: tuple[Position, Position]  # of the key and of its value
    section: tuple[Position, Position]  # the first and last words of the mapping that holds it

    def explains(self, error: Diagnostic) -> bool:
        """Whether the error may be there only because the guess is wrong."""
        if error.at is None or (error.code == "E201" and error.at == self.entry[0]):
            return False
        if error.code == "E302" and error.hint.startswith("did you mean"):
            return False  # a misspelt name is one under any key
        first, last = self.section if f"`{self.meant}`" in error.message else self.entry
        start = (error.at.file, error.at.line, error.at.column)
        end = (last.file, last.line, last.column + last.length)
        return (first.file, first.line, first.column) <= start <= end


def without_guesswork(
    errors: Iterable[Diagnostic], guesses: Collection[Guess]
) -> tuple[Diagnostic, ...]:
    return tuple(each for each in errors if not any(guess.explains(each) for guess in guesses))


class SpecError(Exception):
    """Carries every mistake found. One with no diagnostics abandons a part already reported."""

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(render, self.diagnostics))


class TooLargeError(SpecError):
    """A size limit is exceeded. This ends the search for mistakes, which could take too long."""


def too_large(message: str, at: Position | None, limit: Limit, remedy: str = "") -> TooLargeError:
    return TooLargeError([Diagnostic(limit.code, message, at, limit.hint(remedy))])


def mistake(code: str, message: str, at: Position | None, hint: str = "") -> SpecError:
    return SpecError([Diagnostic(code, message, at, hint)])


class Report:
    """Gathers diagnostics, so that one mistake does not hide the next."""

    def __init__(self, diagnostics: Iterable[Diagnostic] = (), unread: Iterable[str] = ()) -> None:
        self.diagnostics = list(diagnostics)
        # The words in refused parts of the file. They may be definitions, so uses are not reported.
        self.unread = set(unread)
        self.guesses: list[Guess] = []

    def add(self, *diagnostics: Diagnostic) -> None:
        self.diagnostics += diagnostics

    def error(self, code: str, message: str, at: Position | None, hint: str = "") -> None:
        self.add(Diagnostic(code, message, at, hint))

    def warn(self, code: str, message: str, at: Position | None, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(code, message, at, hint, "warning"))

    def note(self, code: str, message: str, at: Position | None, hint: str = "") -> None:
        self.diagnostics.append(Diagnostic(code, message, at, hint, "note"))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Notes a `SpecError` raised in the block, and goes on after the block."""
        try:
            yield
        except TooLargeError:
            raise
        except SpecError as error:
            self.add(*error.diagnostics)

    def of(self, severity: Severity) -> tuple[Diagnostic, ...]:
        """The diagnostics of one severity, once each, in the order of their files' lines."""
        found = dict.fromkeys(each for each in self.diagnostics if each.severity == severity)
        return tuple(sorted(found, key=lambda each: each.at or Position("", 0)))

    def raise_errors(self) -> None:
        if errors := self.of("error"):
            raise SpecError(errors)


class SpecReport(Report):
    """Stops at the limit on errors, since each one's hint searches all of the spec's names."""

    def add(self, *diagnostics: Diagnostic) -> None:
        super().add(*diagnostics)
        most = ERRORS.most
        if len(self.diagnostics) > most and len(errors := self.of("error")) > most:
            last = too_large(f"there are more than {most:,} errors", errors[most].at, ERRORS)
            raise TooLargeError([*errors[:most], *last.diagnostics])


def suggest(word: str, known: Iterable[str], what: str = "choices") -> str:
    """A hint for an unknown word: the closest known one or, failing that, the list of them."""
    known = list(dict.fromkeys(known))
    if match := closest(word, known):
        return f"did you mean `{match}`?"
    if not known:
        return f"there are no {what}"
    more = ", …" if len(known) > _LISTED else ""
    return f"the {what} are {', '.join(f'`{each}`' for each in known[:_LISTED])}{more}"


def render(diagnostic: Diagnostic) -> str:
    """The diagnostic as plain text, with its line of source and a mark under the cause."""
    at = diagnostic.at
    place = f"{at.file}:{at.line}:{at.column}: " if at else ""
    lines = [f"{place}{diagnostic.severity} {diagnostic.code}: {diagnostic.message}"]
    if at and (source := diagnostic.excerpt or _source_line(at)).strip():
        start = max(0, at.column - 1 - _WIDTH // 2) if len(source) > _WIDTH else 0
        shown, indent = source[start : start + _WIDTH], at.column - 1 - start
        mark = "^" * max(1, min(at.length, len(shown) - indent))
        lines += [f"  {at.line} | {shown}", f"  {' ' * len(str(at.line))} | {' ' * indent}{mark}"]
    if diagnostic.hint:
        lines.append(f"  hint: {diagnostic.hint}")
    return "\n".join(map(printable, lines))


def _source_line(at: Position) -> str:
    try:
        lines = decode(Path(at.file).read_bytes())[0].split("\n")
    except (OSError, ValueError):
        return ""
    return lines[at.line - 1] if 0 < at.line <= len(lines) else ""
