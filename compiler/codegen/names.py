"""The modeller's names as Python identifiers that clash with nothing else in a generated module."""

import builtins
import keyword
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from modelc.compiler.codegen.layout import BOUND, IMPORTS

# The locals that lowering makes. Each may be followed by a number.
LOCALS = (
    *("actual", "becomes", "chance", "due", "holds", "low", "high", "move", "offset", "opened"),
    *("pick", "present", "rate", "reading", "share", "size", "slope", "sure", "term", "total"),
    *("value", "wanted", "weight", "x", "constant", "shared", "flow", "upto", "fired", "is", "was"),
)


# What templates spell from their own variables, and so is not found in their text.
_SPELT = ("curvature", "bender", "load_probes", "load_benders")


@cache
def _reserved() -> frozenset[str]:
    words = {*keyword.kwlist, *dir(builtins), *IMPORTS, *BOUND, *LOCALS, *_SPELT}
    for template in Path(__file__).with_name("templates").rglob("*.jinja"):
        code = re.sub(
            r'(?s)\{%.*?%\}|\{\{.*?\}\}|\{#.*?#\}|""".*?"""|"[^"\n]*"|#[^\n]*',
            " ",
            template.read_text(encoding="utf-8"),
        )
        words.update(re.findall(r"(?<![.\w])[^\W\d]\w*", code))
    return frozenset(words)


def identifier(text: str) -> str:
    # Python itself reads identifiers in this form, so µ and μ would be one name.
    normal = unicodedata.normalize("NFKC", text)
    kept = "".join(letter if f"a{letter}".isidentifier() else " " for letter in normal)
    name = "_".join(kept.split()).strip("_")
    return name if name.isidentifier() else f"n{name}"


class Names:
    """One namespace: the module's, or the fields of a record."""

    def __init__(self, taken: Iterable[str] | None = None) -> None:
        self._in_module = taken is None
        self._taken = set(_reserved() if taken is None else (*taken, *keyword.kwlist))
        self._given: dict[object, str] = {}

    def of(self, key: object, text: str) -> str:
        if key not in self._given:
            name = identifier(text)
            numbered = re.fullmatch(r"(.*)_\d+", name)
            if self._in_module and numbered and numbered[1] in LOCALS:
                name += "_"
            stem, serial = name, 1
            while name in self._taken:
                name = f"{stem}_" if serial == 1 else f"{stem}_n{serial}"
                serial += 1
            self._taken.add(name)
            self._given[key] = name
        return self._given[key]
