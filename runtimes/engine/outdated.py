"""What a module from `modelc build` calls when it was built for another version of `kernel`."""

import ast
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any


class _Inert:
    """Takes any call and has any attribute."""

    def __call__(self, *arguments: object, **named: object) -> "_Inert":
        return self

    def __getattr__(self, name: str) -> "_Inert":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __iter__(self) -> Iterator[object]:
        return iter(())


def stand_ins(module_file: str) -> dict[str, object]:
    """For the names that it imports from `kernel`: Python cannot skip the rest of a module."""
    nodes = ast.walk(ast.parse(Path(module_file).read_bytes()))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    ours = (node for node in imports if node.module == "modelc.runtimes.kernel")
    return {name.name: _Inert() for node in ours for name in node.names}


def rebuild(module_file: str, origin: dict[str, Any]) -> dict[str, Any]:
    """The globals of a new module, built from the spec that the old one carries."""
    message = "is from another release of modelc, so it runs a new build of its spec"
    print(f"note: {Path(module_file).name} {message}", file=sys.stderr)
    # The one place where the runtimes need the compiler.
    module = import_module("modelc.compiler.build.standalone").rebuild(Path(module_file), origin)
    return {name: value for name, value in vars(module).items() if not name.startswith("__")}
