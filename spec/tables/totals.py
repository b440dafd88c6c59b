"""Drops rows of totals. Read as one more place, a total would double the population."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from modelc.spec.diagnostics import Position, Report
from modelc.spec.tables.literals import number
from modelc.spec.tables.records import Records

TOTAL = re.compile(
    r"\b(?:(?:sub|sous|eind)?(?:totals?|totale|totaux|totaal)|sum|suma|ensemble|insgesamt"
    r"|gesamt\w*|\w*ergebnis|\w*summe)\b",
    re.IGNORECASE,
)
MARGIN = ("all", "overall")  # as pandas heads a last row or column of sums
_SEARCHED = 20_000  # rows in which a total is sought anywhere, and not just at the ends


def without_totals(records: Records, header: int, report: Report) -> Records:
    rows, body = records.rows, range(header + 1, len(records.rows))
    named, totals = _find(rows, body, body if len(body) <= _SEARCHED else (body[0], body[-1]))
    if totals and len(body) > _SEARCHED:
        named, totals = _find(rows, body, body)
    for index in named:
        if index not in totals and (totals or TOTAL.fullmatch(_opening(rows[index]))):
            message = "this row is read like any other, since it is not their sum"
            hint = "if it is a total, remove it"
            report.warn("W403", message, _label(records, index), hint)
            break
    if not totals:
        return records
    message = "this row is a sum of others, and is dropped"
    if len(totals) > 1:
        message = f"this row and {len(totals) - 1:,} more are sums of others, and are dropped"
    hint = "remove it or, if it is one like the others, rename it"
    report.warn("W402", message, _label(records, min(totals)), hint)
    kept = [n for n in range(len(rows)) if n not in totals]
    return replace(records, rows=[rows[n] for n in kept], lines=[records.lines[n] for n in kept])


def _opening(row: list[str]) -> str:
    return next(cell for cell in row if cell.strip()).strip(" .:")


def _label(records: Records, index: int) -> Position:
    row = records.rows[index]
    column = next((n for n, cell in enumerate(row) if TOTAL.search(cell)), 0)
    return records.places(row, records.lines[index], column)[0]


def _find(rows: list[list[str]], body: range, sought: Sequence[int]) -> tuple[list[int], set[int]]:
    """The rows that have a word such as `total`, and those of them that are sums."""
    # A last row that opens with just such a word needs less proof. Elsewhere, Somme is a place.
    opening = _opening(rows[-1])
    likely = body[-1] if TOTAL.fullmatch(opening) or opening.lower() == "somme" else None
    named = [n for n in sought if n == likely or TOTAL.search(" ".join(rows[n][:3]))]
    if opening.lower() in MARGIN and body[-1] not in named:
        named.append(body[-1])
    suspects, edges = set(named), [body.start - 1, *named, body.stop]

    @cache
    def added(group: range, column: int, mark: str) -> tuple[int, float]:
        cells = (rows[n][column] for n in group if n not in suspects and column < len(rows[n]))
        parts = [part for cell in cells if (part := number(cell.strip(), mark))]
        return len(parts), sum(parts)

    def sums(nth: int, lenient: bool) -> bool:
        """Whether its largest number sums two or more others. If `lenient`, any sum will do."""
        before, index, after = edges[nth : nth + 3]
        for mark in ".,":
            totals = [number(cell.strip(), mark) or 0.0 for cell in rows[index]]
            for column, total in enumerate(totals):
                if total and (lenient or total == max(totals)):
                    for group in (body, range(before + 1, index), range(index + 1, after)):
                        count, found = added(group, column, mark)
                        if count >= 2 - lenient and math.isclose(total, found, rel_tol=1e-3):
                            return True
        return False

    if not any(sums(nth, index == likely) for nth, index in enumerate(named)):
        return named, set()
    return named, {index for nth, index in enumerate(named) if sums(nth, True)}
