"""Reads the values that people give a run, in the same way for a script and for modelc itself."""

import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from modelc.runtimes.base.ignoring import objection, split_codes
from modelc.runtimes.base.numerals import GROUPED, THOUSAND_OR_ONE, ungrouped, without_comma
from modelc.runtimes.base.program import RunError
from modelc.runtimes.base.spelling import closest

MAX_THREADS = 1024
_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
NUMBER = rf"[-+]?{_DECIMAL}(?:\s*/\s*{_DECIMAL})?"


def number(what: str, value: object) -> float | None:
    """A finite number, also from text such as `1e-3` or `1/7`. None for any other text."""
    if type(value) is float and math.isfinite(value):  # a sweep asks for each value of each set
        return value
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if GROUPED.fullmatch(text):
            text = ungrouped(text)
        if re.fullmatch(r"[^(]*\d,\d[^(]*", text):
            hint = without_comma(text)
            raise RunError("E703", f"{what} has a decimal comma: `{text}`", hint=hint)
        if not re.fullmatch(NUMBER, text):
            return None
        above, _, below = text.partition("/")
        divisor = float(below or 1)
        result = float(above) / divisor if divisor else math.nan
    elif isinstance(value, float | Real | Decimal | np.bool_):
        try:
            result = float(value)
        except OverflowError:
            result = math.inf
    else:
        raise RunError("E704", f"{what} must be one number, not {value!r:.60}")
    if not math.isfinite(result):
        raise RunError("E704", f"{what} must be a finite number, not `{value}`")
    return result


def positive(what: str, value: object) -> float:
    result = number(what, value)
    if result is None or result <= 0:
        raise RunError("E704", f"{what} must be a number above 0, not `{value}`")
    return result


def whole(what: str, value: object, least: int = 1, most: int = 2**63 - 1) -> int:
    """A whole number, also from `1e6`. Large ones keep every digit."""
    result: float | None
    if isinstance(value, int | np.integer) or (
        isinstance(value, str) and re.fullmatch(r"\d{1,30}", value)
    ):
        result = int(value)
    elif isinstance(value, str) and THOUSAND_OR_ONE.fullmatch(value):
        hint = f"write `{value[:-4]}` or `{value.replace('.', '')}`"
        raise RunError("E703", f"{what} can be read in two ways: `{value}`", hint=hint)
    else:
        result = number(what, value)
    if result is None or result != int(result) or result < least:
        raise RunError("E704", f"{what} must be a whole number, {least} or more, not `{value}`")
    if result > most:
        raise RunError("E704", f"{what} must be at most {most:,}, not `{value}`")
    return int(result)


def threads(value: object) -> int | None:
    """None stands for one for each core."""
    return None if value is None else whole("the number of threads", value, most=MAX_THREADS)


def seed(value: object) -> int:
    """The seed that was given or, for None, a new one that is short enough to copy by hand."""
    if value is None:
        return int.from_bytes(os.urandom(4))
    return whole("the seed", value, 0, 2**64 - 1)


def places(only: object) -> tuple[str, ...]:
    """The labels that `only` names: none for None, one, or several."""
    if only is None:
        return ()
    given = only if isinstance(only, Iterable) and not isinstance(only, str) else [only]
    labels = tuple(str(each).strip() for each in given)
    if not labels:
        raise RunError("E704", "`only` names no place", hint="leave it out to run them all")
    return labels


def ignored(given: object) -> tuple[str, ...]:
    """The codes that `ignore` names: none for None, one, or several."""
    codes = split_codes(given)
    for message, hint in filter(None, map(objection, codes)):
        raise RunError("E702", message, hint=hint)
    return codes


def assignments(texts: Iterable[str]) -> dict[str, str]:
    """The values of `-p NAME=VALUE` options. The last one for a name wins."""
    values = {}
    for text in texts:
        name, _, value = (each.strip() for each in text.partition("="))
        if not name or not value:
            raise RunError(
                "E704",
                f"`-p {text}` needs a name and a value",
                hint="write NAME=VALUE without spaces, as in `-p beta=0.4`",
            )
        values[name] = value
    return values


def flatten(parameters: Mapping[str, Any]) -> dict[str, object]:
    """Spell `{"risk": {"child": 2}}` as `{"risk.child": 2}`."""
    flat: dict[str, object] = {}
    for name, value in parameters.items():
        if isinstance(value, Mapping):
            flat.update({f"{name}.{key}": entry for key, entry in flatten(value).items()})
        else:
            flat[str(name)] = value
    return flat


def entry(name: str, key: str, axes: Sequence[Sequence[str]]) -> list[int]:
    """The indices that `risk.alder.child` names. A label may itself hold dots."""
    rest, indices = key.removeprefix(f"{name}."), []
    for later, labels in enumerate(axes, 1 - len(axes)):
        fits = [x for x in labels if (rest.startswith(f"{x}.") if later else rest == x)]
        if not fits:
            word = rest.partition(".")[0] if later else rest
            example = ".".join((name, *(each[0] for each in axes)))
            hint = (
                f"write it like `{example}`" if word in labels else suggest(word, labels, "labels")
            )
            raise RunError("E702", f"`{name}` has no entry `{key}`", hint=hint)
        label = max(fits, key=len)
        indices.append(labels.index(label))
        rest = rest[len(label) + 1 :]
    return indices


def suggest(name: str, known: Iterable[str], plural: str) -> str:
    """A hint for a name that is not among those known."""
    names = list(known)
    if not names:
        return f"there are no {plural}"
    if entries := [each for each in names if each.startswith(f"{name}.")]:
        return f"it has one value for each state: set them one by one, as in `{entries[0]}`"
    if close := closest(name, names):
        return f"did you mean `{close}`?"
    return f"the {plural} are " + ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
