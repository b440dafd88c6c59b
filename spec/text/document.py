"""A tree of text, lists and mappings that know where they were written.

No scalar is interpreted here: `NO`, `010` and `1:10` stay as typed.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Self, TypeAlias

from modelc.spec.diagnostics import Position, Report

FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Text(str):
    """A scalar as it was typed, with its position in the file."""

    at: Position
    _places: tuple[tuple[int, int], ...]  # of each character, if quoted or on several lines

    def __new__(cls, text: str, at: Position, places: Iterable[tuple[int, int]] = ()) -> Self:
        self = super().__new__(cls, text)
        self.at, self._places = at, tuple(places)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.at, self._places)

    def within(self, start: int, end: int) -> Position:
        """The place of `self[start:end]`."""
        start = max(0, min(start, len(self) - 1))
        if not self._places:
            return replace(self.at, column=self.at.column + start, length=max(1, end - start))
        line, column = self._places[start]
        last = max((c for row, c in self._places[start:end] if row == line), default=column)
        return Position(self.at.file, line, column, last - column + 1)


class Null(Text):
    """`null` or `~` with no quotes, which programs write for a key that has no value."""


class Items(list["Part"]):
    """A list. `at` is the key that it stands under, or else its start."""

    def __init__(self, items: Iterable["Part"], at: Position) -> None:
        super().__init__(items)
        self.at = at


class Entries(dict[Text, "Part"]):
    """A mapping. `at` is the key that it stands under, or else its start."""

    def __init__(self, entries: Iterable[tuple[Text, "Part"]], at: Position) -> None:
        super().__init__(entries)
        self.at = at
        self.repeats: list[tuple[Text, Part]] = []  # the later values of a key given twice


Part: TypeAlias = Text | Items | Entries


def is_blank(part: object) -> bool:
    return isinstance(part, Null) or (isinstance(part, Text) and part in ("", "~", "null"))


def words(part: object) -> Iterator[str]:
    """Every word in a part of a document."""
    if isinstance(part, str):
        yield str(part)
        yield from re.findall(r"\w+", part)
    elif isinstance(part, dict | list | tuple):
        for each in part.items() if isinstance(part, dict) else part:
            yield from words(each)


def last_position(part: Part) -> Position:
    """That of the last word in a part of a document."""
    inside = part.values() if isinstance(part, Entries) else part if isinstance(part, Items) else ()
    return max([part.at, *map(last_position, inside)])


def is_emulsion(document: Entries) -> bool:
    return "modelc" not in document and ("model_name" in document or "time_info" in document)


class Refused(Text):
    """A placeholder for a value whose mistake is already reported, so that it raises no more."""

    def __new__(cls, at: Position) -> Self:
        return super().__new__(cls, "", at)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.at,)


def report_repeat(key: Text, earlier: Iterable[Text], report: Report) -> None:
    first = next(each for each in earlier if each == key)
    message = f"`{key}` is given twice, on line {first.at.line} and on line {key.at.line}"
    report.error("E104", message, key.at, "keep one of them")
