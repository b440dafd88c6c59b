"""The word that a misspelt one stands for. Imports no numpy."""

from collections.abc import Iterable
from difflib import get_close_matches


def closest(word: str, known: Iterable[str], likeness: float = 0.66) -> str | None:
    """Letter case does not count. `likeness` is the least share of letters in common."""
    folded = {each.casefold(): each for each in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=likeness)
    return folded[matches[0]] if matches else None
