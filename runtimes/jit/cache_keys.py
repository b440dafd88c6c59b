"""Cache keys: digests of all that machine code depends on, but of no path or date."""

import ast
import functools
import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, registry
from numba.core.types.containers import BaseTuple

RUNTIMES = Path(__file__).parents[1]
_IMPORT = re.compile(r"(?:from|import) modelc\.runtimes((?:\.\w+)*)(?: import (\([^)]*|.*))?")
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _dotted(path: Path) -> str:
    return ".".join(path.relative_to(RUNTIMES).with_suffix("").parts).removesuffix(".__init__")


# Read on import, so that it describes the code in this process even after an upgrade on disk.
_SOURCES = {_dotted(path): path.read_text("utf-8") for path in RUNTIMES.rglob("[!.]*.py")}


def runtime_module(file: str) -> str | None:
    """The name of a file of `runtimes/`, such as "numerics.samplers". None for any other file."""
    path = Path(file)
    return name if path.is_relative_to(RUNTIMES) and (name := _dotted(path)) in _SOURCES else None


@functools.cache
def source_of(*modules: str) -> str:
    """Digest the source of these runtime modules, and of all that they import in turn."""
    found = list(modules)
    for module in found:
        for source, names in _IMPORT.findall(_SOURCES[module]):
            members = (f"{source}.{name}" for name in re.findall(r"\w+", names))
            named = [each.removeprefix(".") for each in (source, *members)]
            found += [each for each in named if each in _SOURCES and each not in found]
    return digest([_SOURCES[module] for module in sorted(found)])


@functools.cache
def toolchain() -> str:
    """Digest this package, the versions and settings of numba, and the target CPU."""
    package = f"{_dotted(Path(__file__).parent)}."
    return digest(
        source_of(*(name for name in _SOURCES if name.startswith(package))),
        (sys.version, numba.__version__, llvmlite.__version__, np.__version__),
        [getattr(config, name) for name in _SETTINGS],
        registry.cpu_target.target_context.codegen().magic_tuple(),
    )


def signature(arguments: tuple[Any, ...]) -> str | None:
    """Describe numba types as text. None if one holds an address in this process."""
    text = repr([_describe_type(argument) for argument in arguments])
    return None if " at 0x" in text else text


class ModuleKey:
    """The key of the compiled functions of one generated module."""

    def __init__(self, text: str) -> None:
        self._lines = text.split("\n")
        start = self._find("# ---- Kernel", 0) or 0
        self._kernel = range(start, self._find("# ---- Set-up", start) or len(self._lines))
        self._functions: list[Callable[..., Any]] = []

    def add(self, function: Callable[..., Any]) -> None:
        self._functions.append(function)
        self.__dict__.pop("value", None)

    @functools.cached_property
    def value(self) -> str:
        """The digest. Read it only after the import, when the globals have their values."""
        inside = all(f.__code__.co_firstlineno - 1 in self._kernel for f in self._functions)
        lines = self._lines[self._kernel.start : self._kernel.stop] if inside else self._lines
        # numba freezes the globals that a function reads, wherever they were defined.
        frozen = {
            name: _describe_value(function.__globals__[name])
            for function in self._functions
            for name in _global_names(function.__code__)
            if name in function.__globals__
        }
        return digest(_normalise("\n".join(lines)), sorted(frozen.items()))

    def _find(self, marker: str, start: int) -> int | None:
        numbers = range(start, len(self._lines))
        return next((n for n in numbers if self._lines[n].startswith(marker)), None)


def _normalise(text: str) -> str:
    """Return the code without its comments, docstrings and layout."""
    try:
        tree = ast.parse(text)
    except SyntaxError:  # a marker inside a string
        return text
    scopes: list[ast.Module | ast.FunctionDef | ast.ClassDef] = [tree]
    for scope in scopes:
        if ast.get_docstring(scope, clean=False) is not None:
            del scope.body[0]
        scopes += [node for node in scope.body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    return ast.dump(tree, annotate_fields=False)


def _global_names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _global_names(constant)


def _describe_value(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return digest(value.dtype, value.shape, value.tobytes())
    if isinstance(value, tuple):
        return repr([getattr(value, "_fields", ()), *map(_describe_value, value)])
    if isinstance(value, ModuleType):
        module = runtime_module(getattr(value, "__file__", None) or "")
        return source_of(module) if module else value.__name__
    if hasattr(value, "__qualname__"):
        code = getattr(inspect.unwrap(value), "__code__", None)
        module = runtime_module(code.co_filename) if code else None
        origin = source_of(module) if module else ""
        return repr((origin, value.__qualname__, getattr(value, "_fields", ())))
    return re.sub(r" at 0x\w+", "", repr(value))


def _describe_type(type_: Any) -> object:
    if isinstance(type_, BaseTuple):  # the name of a named tuple's type omits its fields
        return str(type_), getattr(type_, "fields", ()), [*map(_describe_type, type_.types)]
    return str(type_)
