"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad]")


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
            guess = _code_page(data)
            text = data.decode(guess)
    if "\0" in text:
        raise ValueError("not text")
    text = re.sub("\r+\n|[\r\x85\u2028\u2029]", "\n", text).rstrip("\x1a")
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", _ODD_SPACES.sub(" ", text))), guess


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4:  # UTF-16 with no mark
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(data: bytes) -> str:
    # Detection is unsure on a few accents, and these are nearly always Western Windows.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data.replace(b"\xa0", b" ")):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    if best is None:
        raise ValueError("not text")
    return best.encoding
