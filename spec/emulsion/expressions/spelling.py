"""Respells the Python in an EMULSION expression, so that our parser reads it."""

import re

from modelc.spec.text.document import Text

_SIGNS = {"&": " and ", "|": " or ", "~": " not "}
WHOLE = "_whole_"  # `a // b` becomes `a / _whole_ / b`, which binds as tightly
CASE = "_case_"  # names the pairs of `Piecewise((a, test), (b, True))`


def respelt(text: Text) -> Text:
    found = _with_cases(text.translate(str.maketrans(_SIGNS)).replace("//", f"/ {WHOLE} /"))
    return text if found == text else Text(found, text.at)


def _with_cases(text: str) -> str:
    pieces: list[str] = []
    opened: list[bool] = []  # for each bracket, whether it is that of a `Piecewise`
    for piece in re.split(r"([()])", text) if "Piecewise" in text else [text]:
        if piece == "(":
            before = pieces[-1].strip()
            pieces += [CASE] if opened[-1:] == [True] and before in ("", ",") else []
            opened.append(before.endswith("Piecewise"))
        elif piece == ")" and opened:
            opened.pop()
        pieces.append(piece)
    return "".join(pieces)
