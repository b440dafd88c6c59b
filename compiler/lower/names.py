"""The modeller's names as Python identifiers that clash with nothing else in a generated module."""

import ast
import builtins
import keyword
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from pathlib import Path

_COMPILER = Path(__file__).parents[1]
_NOT_CODE = re.compile(
    r"(?s)\{% block about.*?endblock %\}|\{%.*?%\}|\{\{.*?\}\}|\{#.*?#\}"  # jinja's
    r'|""".*?"""|"[^"\n]*"|#[^\n]*'  # Python's strings and comments
)


@cache
def _sources(pattern: str) -> str:
    return "\n".join(path.read_text("utf-8") for path in _COMPILER.glob(pattern))


@cache
def reserved(*records: str) -> frozenset[str]:
    """The names that modules use for themselves or, given some records, for fields of those.

    They are read from the templates and the lowering, so a new one is never missed.
    """
    templates, lowering = _sources("codegen/templates/**/*.jinja"), _sources("lower/**/*.py")
    if records:
        field = rf"\b(?:{'|'.join(records)})(?:\[\w+\])?\.(\w+)"
        return frozenset(re.findall(field, templates + lowering))
    words = re.findall(r"(?<![.\w])[^\W\d]\w*", _NOT_CODE.sub(" ", templates))
    # Code that is put together from strings, such as "chance", f"share_{n}" and "tables.beta".
    words += re.findall(r'"([a-z]\w*?)(?:_\d+|_\{[^}]*\})?["(.]', templates + lowering)
    return frozenset({*words, *dir(builtins), *imported_names()})


@cache
def imported_names() -> tuple[str, ...]:
    """What `runtimes/kernel.py` offers, read from its source to spare loading numba."""
    tree = ast.parse(files("modelc.runtimes").joinpath("kernel.py").read_bytes())
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    return tuple(sorted(name.name for node in imports for name in node.names))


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
        self._taken = {*(reserved() if taken is None else taken), *keyword.kwlist}
        self._given: dict[object, str] = {}

    def of(self, key: object, text: str) -> str:
        """The identifier for a key: like the text, and the same each time that it is asked."""
        if key not in self._given:
            name = identifier(text)
            numbered = re.fullmatch(r"(.*)_\d+", name)
            if self._in_module and numbered and {numbered[1], f"{numbered[1]}_"} & reserved():
                name += "_"  # lowering numbers its locals in this way
            stem, serial = name, 1
            while name in self._taken:
                name = f"{stem}_" if serial == 1 else f"{stem}_n{serial}"
                serial += 1
            self._taken.add(name)
            self._given[key] = name
        return self._given[key]
