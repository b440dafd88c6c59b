"""Commas in a list or a call that may belong to a number: `min(I, 10,000)` would be 0."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from modelc.runtimes.base.numerals import without_comma
from modelc.spec.diagnostics import Diagnostic, Position

_HEAD = re.compile(r"(?<![\w.])(?:0|[1-9]\d*)$")
_TAIL = re.compile(r"\d{3}\.\d+|\d+(?![.\d])")
_ONE_NUMBER = re.compile(r"0,0\d+|\d{1,3},0\d\d(\.\d+)?")  # nobody writes a value as `000`


def doubtful_commas(
    source: str,
    values: Sequence[tuple[int, int]],
    place: Callable[[int, int], Position],
    extreme: bool = False,
) -> Iterator[Diagnostic]:
    """Reports commas that may lie inside a number, as in `[1,5, 2]`.

    `values` are the spans of the items in `source`. `extreme` is for a call of `min` or `max`,
    where two adjacent literals are pointless, and so more suspect.
    """
    gaps = [source[a[1] : b[0]] for a, b in pairwise(values)]
    for index, (before, after) in enumerate(pairwise(values)):
        if gaps[index] != ",":
            continue
        head = _HEAD.search(source, max(before[0], before[1] - 20), before[1])
        tail = _TAIL.match(source, *after)
        if not head or not tail:
            continue
        text, at = f"{head[0]},{tail[0]}", place(head.start(), tail.end())
        hint = f"{without_comma(text)}; for two values, put a space after the comma"
        if _ONE_NUMBER.fullmatch(text):
            yield Diagnostic("E108", f"the comma cuts `{text}` in two", at, hint)
            continue
        beside = gaps[max(index - 1, 0) : index] + gaps[index + 1 : index + 2]
        stands_out = bool(beside) and "," not in beside and any("\n" not in gap for gap in beside)
        pointless = extreme and beside and source[before[0] : after[1]] == text
        if (stands_out or pointless) and tail[0] != "0":
            yield Diagnostic("W115", f"`{text}` is read as two values", at, hint, "warning")
