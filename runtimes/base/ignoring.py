"""The codes of the messages that a user has switched off. Imports no numpy."""

import re
from collections.abc import Iterable
from functools import cache
from importlib import import_module


@cache
def _known() -> frozenset[str]:
    # Read only when a code is given, so that a built module otherwise needs no compiler.
    return frozenset(import_module("modelc.compiler.explanations").codes())


def split_codes(given: object) -> tuple[str, ...]:
    """From None, `"w118, N301"` or a list of such texts."""
    if given is None:
        return ()
    parts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = (word for part in parts for word in re.findall(r"[^\s,;]+", str(part)))
    return tuple(dict.fromkeys(word.upper() for word in words))


def objection(code: str) -> tuple[str, str] | None:
    """A message and a hint, if this code cannot be switched off."""
    if code not in _known():
        close = [
            f"`{each}`" for each in sorted(_known()) if each[1:] == code[-3:] and each[0] != "E"
        ]
        hint = "give the code that a message shows, like `W118`. `modelc explain` lists them"
        return (
            f"there is no code `{code}`",
            f"did you mean {' or '.join(close)}?" if close else hint,
        )
    if code.startswith("E"):
        hint = f"`modelc explain {code}` says how to mend it"
        return f"`{code}` is an error, which cannot be switched off", hint
    return None
