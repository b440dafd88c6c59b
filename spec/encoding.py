"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from collections.abc import Iterable
from typing import TypeVar

from modelc.spec.code_pages import guess_code_page

Label = TypeVar("Label", bound=str)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u202a-\u202e\u2060\u00ad]")
_TYPOGRAPHY = str.maketrans("‘’ʼ“”−–—‐‑", "'''\"\"-----")


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, with plain line ends and spaces, and its code page if that had to be guessed.

    Raises `ValueError` for what is not text.
    """
    guess = None
    if encoding := _marked(data):
        text = data.decode(encoding)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            guess = guess_code_page(data)
            text = data.decode(guess)
    if "\0" in text:
        raise ValueError("not text")
    return plain(text), guess


def plain(text: str) -> str:
    """Normalises line ends, spaces and accents, and drops invisible characters."""
    text = re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text).rstrip("\x1a")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text)))


def printable(text: str) -> str:
    """Replaces control codes by spaces, so that a spec cannot send them to the terminal."""
    return "".join(each if each.isprintable() else " " for each in text)


def alike(label: str) -> str:
    """The label with its letter case, quotes and dashes normalised, for comparison."""
    return label.casefold().translate(_TYPOGRAPHY)


def near_duplicate(labels: Iterable[Label]) -> tuple[Label, Label] | None:
    """The first two labels that look like one typed in two ways, which would split it in two."""
    seen: dict[str, Label] = {}
    for label in dict.fromkeys(labels):
        first = seen.setdefault(alike(unicodedata.normalize("NFKC", label)).rstrip("."), label)
        if first != label:
            return first, label
    return None


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:  # UTF-16 with no mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
