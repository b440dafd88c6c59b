"""The word that a misspelt one stands for. Imports no numpy."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_CANDIDATES = 8
_LONGEST = 100  # letters that are compared one by one


def closest(word: str, known: Iterable[str]) -> str | None:
    """The one that a slip or two would turn into this word, or that differs only in a short ending.

    Letter case, accents and the marks between words do not count.
    """
    typed = _folded(word)
    folded = {_folded(each): each for each in known}
    near = get_close_matches(typed, folded, n=_CANDIDATES, cutoff=0.6)
    for each in sorted(near, key=lambda each: _slips(typed, each)):
        short, long = sorted((typed, each), key=len)
        cut_short = len(short) >= 4 and long.startswith(short) and len(long) <= 2 * len(short)
        if cut_short or _slips(typed, each) <= min(1 + len(long) // 8, 3):
            return folded[each]
    return None


def _folded(word: str) -> str:
    return re.sub(r"[\s_\u0300-\u036f-]", "", unicodedata.normalize("NFD", word.casefold())) or word


def _slips(a: str, b: str) -> int:
    """The fewest letters to add, drop, change or swap with their neighbour."""
    if max(len(a), len(b)) > _LONGEST:
        return 0 if a == b else _LONGEST
    rows = [list(range(len(b) + 1))]
    for i, x in enumerate(a, 1):
        row = [i]
        for j, y in enumerate(b, 1):
            least = min(rows[-1][j] + 1, row[-1] + 1, rows[-1][j - 1] + (x != y))
            if i > 1 and j > 1 and (x, y) == (b[j - 2], a[i - 2]):
                least = min(least, rows[-2][j - 2] + 1)
            row.append(least)
        rows.append(row)
    return rows[-1][-1]
