"""Keeps printed text readable where the encoding lacks our signs, as Windows' does in a file."""

import io
import re
import sys
import unicodedata

from modelc.runtimes.base.numerals import RAISED

_PLAIN: dict[str, str] = {
    **{"→": "->", "⇢": "~>", "≠": "!=", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "′": "'"},
    **{"×": "*", "·": "*", "⋅": "*", "∗": "*", "÷": "/", "Σ": "sum", "∑": "sum", "│": "|"},
    **dict.fromkeys("─−–—‐‑‒", "-"),
    **dict.fromkeys("‘’ʼ", "'"),
    **dict.fromkeys("“”„«»", '"'),
    **dict(zip("łŁøØđĐıßæÆœŒ", [*"lLoOdDi", "ss", "ae", "AE", "oe", "OE"], strict=True)),
}
# A power is taken whole, since an encoding may have ¹ and not ⁻.
_PIECES = r"(?P<power>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+)|(?P<gap> {2,})|(?P<end>\n)|[^\x00-\x7f]"


def make_output_readable() -> None:
    for name in ("stdout", "stderr"):
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
            if not (_fits("".join(_PLAIN), stream.encoding) or isinstance(stream, _NarrowStream)):
                setattr(sys, name, _NarrowStream(stream))


def respelt(text: str, encoding: str) -> str:
    """With a plain spelling for each sign that the encoding lacks, and with columns kept in line.

    A letter that has none, such as a Chinese one, is left for the stream to escape.
    """
    excess = 0  # characters that this line has gained

    def spell(match: re.Match[str]) -> str:
        nonlocal excess
        old = new = match[0]
        if match["end"]:
            excess = 0
        elif match["gap"]:
            new = " " * max(2, len(old) - excess)
        elif not _fits(old, encoding):
            new = f"^{old.translate(RAISED)}" if match["power"] else _plain(old)
        excess += len(new) - len(old)
        return new

    return text if text.isascii() else re.sub(_PIECES, spell, text)


def _plain(sign: str) -> str:
    if sign in _PLAIN:
        return _PLAIN[sign]
    bare = "".join(x for x in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(x))
    name = unicodedata.name(bare, "") if len(bare) == 1 else ""
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        word = greek[2].replace("LAMDA", "LAMBDA")
        return word.lower() if greek[1] == "SMALL" else word.title()
    return bare if bare and bare.isascii() else sign


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


class _NarrowStream(io.TextIOWrapper):
    def __init__(self, stream: io.TextIOWrapper) -> None:
        super().__init__(
            stream.buffer,
            stream.encoding,
            stream.errors,
            line_buffering=stream.line_buffering,
            write_through=True,
        )
        self._replaced = stream  # which would close the buffer if it were collected

    def write(self, text: str) -> int:
        super().write(respelt(text, self.encoding) if isinstance(text, str) else text)
        return len(text)
