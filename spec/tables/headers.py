"""Finds a table's header row, below any rows of titles."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence
from itertools import dropwhile
from typing import TypeAlias

from modelc.spec.tables.literals import is_number
from modelc.spec.tables.records import row_width

# Headings that a table is likely to have. A tuple counts only if a row has all of it.
Headings: TypeAlias = Collection[str | tuple[str, ...]]

TITLES = 30  # rows above the header, at most
_WIDTHS = 1_000  # rows that settle the usual width
# The heading of row numbers as pandas and R write it, and as they write it after reading it back.
UNNAMED = re.compile(r"|Unnamed: \d+|\.\.\.\d+")
_NOTES = re.compile(
    r"(note|comment|remark|source|ref|reference|citation|desc|description"
    r"|commentaire|remarque|nota|comentario|kommentar)s?|(bemerkung|anmerkung)(en)?"
)


def folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "_", name.casefold())


def words_in(heading: str) -> list[str]:
    """`fromHerd`, `From herd` and `from.herd` all give `from` and `herd`. Accents are dropped."""
    bare = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", heading))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def is_for_notes(heading: str) -> bool:
    return bool(_NOTES.fullmatch(folded(heading)))


def count_expected(row: Sequence[str], expected: Headings) -> int:
    """How many of the expected headings a row has."""
    cells = {folded(cell.strip()) for cell in row}
    groups = {
        frozenset(map(folded, [each] if isinstance(each, str) else each)) for each in expected
    }
    return sum(group <= cells for group in groups)


def find_header(rows: Sequence[Sequence[str]], expected: Headings) -> int:
    widths = [row_width(row) for row in rows[:_WIDTHS]]
    below = list(dropwhile(lambda width: width == 1, widths))  # titles may outnumber the rows
    usual = Counter(reversed(below if len(below) > 1 else widths)).most_common(1)[0][0]
    # Most titles fill one cell. A header fills more, or leaves a matrix's corner empty.
    best = next(i for i, width in enumerate(widths) if width == usual or filled(rows[i]) > 1)
    for later in range(best + 1, min(TITLES + 1, len(rows) - 1)):
        # A later row must have more of the names, or else look more like a header.
        row, current = rows[later], rows[best]
        gain = count_expected(row, expected) - count_expected(current, expected)
        short = widths[best] < usual <= widths[later] or filled(current) + 1 < filled(row)
        if _has_values(row):  # ids, at best
            corner = short and not row[0].strip() and not count_expected(current, expected)
            wins = corner or (gain > 0 and (short or _has_values(current)))
        elif gain or count_expected(row, expected):
            wins = gain > 0 or (gain == 0 and (short or _has_values(current)))
        else:
            wins = short and _has_values(rows[later + 1])
        best = later if wins else best
    return best


def filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _has_values(row: Sequence[str]) -> bool:
    return any(is_number(cell.strip()) or re.match(r" *\d+[-/.]\d+[-/.]\d", cell) for cell in row)
