"""What `modelc.diff` returns, and its side-by-side table for a terminal."""

import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from difflib import SequenceMatcher
from itertools import groupby, zip_longest
from typing import Any, Literal

import click

from modelc.analysis.display.text import printable

_MARKS = {"same": "=", "differs": "≠", "aside": "~"}
_NARROWEST, _WIDEST_LABEL, _MOST_NAMES, _CONTEXT = 60, 20, 12, 2

Lines = tuple[str, ...]
# An `aside` differs, but is no part of the model: it changes no run, or goes with the paradigm.
Status = Literal["same", "differs", "aside"]


@dataclass(frozen=True)
class Row:
    section: str
    label: str
    a: Lines | None  # None where that side has no such thing
    b: Lines | None
    status: Status
    note: str = ""


@dataclass(frozen=True, repr=False)
class Difference:
    """What `modelc.diff` returns. Printing it gives the command's table."""

    kind: Literal["specs", "paradigms"]
    a: str
    b: str
    rows: tuple[Row, ...]
    verdict: str
    methods: tuple[str, str]
    same_law: bool | None = None  # of the methods, if both can run one and the same model
    code: tuple[str, str] | None = None  # the generated modules, on request

    @property
    def differences(self) -> tuple[Row, ...]:
        return tuple(row for row in self.rows if row.status == "differs")

    @property
    def same(self) -> bool:
        """Whether two specs are one model, or two methods have one law."""
        return not self.differences

    def as_json(self) -> dict[str, Any]:
        return {"same": self.same, **asdict(self)}

    def __repr__(self) -> str:
        return show(self)


def show(difference: Difference, width: int = 100, colour: bool = False, full: bool = False) -> str:
    """With `full`, what is equal is not folded away."""
    width = max(width, _NARROWEST)
    full = full or difference.kind == "paradigms"
    lines = [*_code(difference, width), *_table(difference, width, full), ""]
    tint = "green" if difference.same else "red"
    lines += [click.style(x, fg=tint, bold=True) for x in _wrap(difference.verdict, width)]
    text = "\n".join(line.rstrip() for line in lines)
    return text if colour else click.unstyle(text)


def _wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(printable(text), width, subsequent_indent=indent, break_on_hyphens=False)


def _table(difference: Difference, width: int, full: bool) -> Iterator[str]:
    def is_shown(row: Row) -> bool:
        # An aside on one side only is an output, or a parameter that no difference comes from.
        on_both_sides = None not in (row.a, row.b)
        return full or row.status == "differs" or (row.status == "aside" and on_both_sides)

    labels = (len(row.label) for row in difference.rows if is_shown(row))
    margin = min(max(labels, default=0), _WIDEST_LABEL, width // 6) + 4
    margin = max(margin, 14)
    column = (width - margin - 3) // 2
    yield from _heading(difference, margin, column)
    for section, group in groupby(difference.rows, lambda row: row.section):
        rows = list(group)
        shown = [row for row in rows if is_shown(row)]
        folded = _folded([row for row in rows if not is_shown(row)])
        title = click.style(section, bold=True)
        if shown:
            yield title
        for row in shown:
            yield from _row(row, margin, column)
        lead = "" if shown else title
        for line in (line for words in folded for line in _wrap(words, width - margin, "  ")):
            yield _padded(lead, margin) + click.style(line, dim=True)
            lead = ""


def _heading(difference: Difference, margin: int, column: int) -> Iterator[str]:
    names = [difference.a, difference.b]
    if difference.kind == "specs" and len({*difference.methods}) > 1:
        names = [f"{name} ({how})" for name, how in zip(names, difference.methods, strict=True)]
    a, b = ([click.style(line, bold=True) for line in _wrap(name, column)] for name in names)
    yield from _beside([], a, b, " ", margin, column)
    yield click.style("─" * (margin + 2 * column + 3), dim=True)


def _folded(rows: list[Row]) -> Iterator[str]:
    groups = {
        "same": [row for row in rows if row.status == "same"],
        "only on the left": [row for row in rows if row.b is None],
        "only on the right": [row for row in rows if row.a is None],
    }
    for words, own in groups.items():
        if names := [row.label for row in own]:
            more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
            joint = "; " if any(", " in name for name in names) else ", "
            yield f"{words}: {joint.join(names[:_MOST_NAMES])}{more}"


def _row(row: Row, margin: int, column: int) -> Iterator[str]:
    def cell(own: Lines | None, other: Lines | None, tint: str) -> list[str]:
        if own is None:
            return [click.style("(none)", dim=True)]
        tint = "yellow" if row.status == "aside" else tint
        marked = [row.status != "same" and (own == other or x not in (other or ())) for x in own]
        return [
            click.style(part, fg=tint) if mark else part
            for line, mark in zip(own, marked, strict=True)
            for piece in (re.split(r" (?== )", line, maxsplit=1) if len(line) > column else [line])
            for part in _wrap(piece, column, "  ")
        ]

    pieces = re.split(r" (?=\()", row.label) if len(row.label) > margin - 4 else [row.label]
    label = [f"  {line}" for piece in pieces for line in _wrap(piece, margin - 4)]
    left, right = cell(row.a, row.b, "red"), cell(row.b, row.a, "green")
    if len(label) > 1 and max(map(len, row.label.split())) > margin - 4:  # never split a name
        yield f"  {printable(row.label)}"
        label = []
    yield from _beside(label, left, right, _MARKS[row.status], margin, column)
    for line in _wrap(row.note, 2 * column + 1):
        yield " " * margin + click.style(line, fg="cyan")


def _beside(
    label: Sequence[str], a: Sequence[str], b: Sequence[str], mark: str, margin: int, column: int
) -> Iterator[str]:
    for name, left, right in zip_longest(label, a, b, fillvalue=""):
        yield f"{_padded(name, margin)}{_padded(left, column)} {mark} {right}"
        mark = " "


def _padded(text: str, width: int) -> str:
    return text + " " * (width - len(click.unstyle(text)))


def _code(difference: Difference, width: int) -> Iterator[str]:
    if difference.code is None:
        return
    column = (width - 3) // 2
    a, b = (source.splitlines() for source in difference.code)

    def beside(left: str | None, right: str | None, mark: str) -> Iterator[str]:
        cells = []
        for line, tint in ((left, "red"), (right, "green")):
            indent = " " * min(len(line or "") - len((line or "").lstrip()) + 4, column // 2)
            parts = _wrap(line or "", column, indent) or [""]
            cells.append([x if mark == "│" else click.style(x, fg=tint) for x in parts])
        return _beside([], cells[0], cells[1], mark, 0, column)

    yield from _heading(difference, 0, column)
    for tag, start, end, first, last in SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
        pairs = list(zip_longest(a[start:end], b[first:last]))
        hidden = range(_CONTEXT, len(pairs) - _CONTEXT) if tag == "equal" else range(0)
        for at, (left, right) in enumerate(pairs):
            if len(hidden) < 2 or at not in hidden:
                mark = "<" if right is None else ">" if left is None else "≠"
                yield from beside(left, right, "│" if tag == "equal" else mark)
            elif at == hidden.start:
                yield click.style(f"… {len(hidden)} equal lines …".center(width), dim=True)
    yield ""
