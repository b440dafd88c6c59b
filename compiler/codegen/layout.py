"""Finishes a rendered module: indents it, and adds the imports and short names that it uses.

Templates close each Python block with a line `end`, and their own indentation means nothing. That
lets macros nest to any depth.
"""

import ast
import re
import textwrap
from collections import defaultdict
from importlib.resources import files


def _exported() -> list[str]:
    """The names that `runtimes/kernel.py` imports, read from its source to spare loading numba."""
    tree = ast.parse(files("modelc.runtimes").joinpath("kernel.py").read_bytes())
    imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
    return [name.asname or name.name for node in imports for name in node.names]


_KERNEL = "modelc.runtimes.kernel"
# Where each name comes from: a module, or a whole statement.
IMPORTS = {
    "math": "import math",
    "np": "import numpy as np",
    **dict.fromkeys(("cache", "partial"), "functools"),
    **dict.fromkeys(sorted(_exported()), _KERNEL),
}
# Members of `world` that a function may use by their bare names.
BOUND = (
    *("p", "now", "stream", "book", "people", "crowd", "agenda", "solver", "lanes", "tables"),
    *("graph", "sums", "routes", "dated", "focus"),
)

_OPENS = re.compile(r"(def|for|while|if|elif|else)\b.*:")
_TEXT = re.compile(r'""".*?"""|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])*\'|#.*')
_INDENT = "    "


def lay_out(rendered: str) -> str:
    lines = _with_short_names(_indented(rendered))
    imports = _imports(_names(lines[lines.index("imports") :]))
    text = "\n".join(imports if line == "imports" else line for line in lines)
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"\n+(?=^(@|# ----|if __name__))|(?<!\w)\n+(?=^def )", "\n\n\n", text, flags=re.M)
    return re.sub(r"(^    .*)\n\n(?=\S)", r"\1\n\n\n", text, flags=re.M).strip() + "\n"


def _code(line: str) -> str:
    return _TEXT.sub(" ", line)


def _indented(rendered: str) -> list[str]:
    lines: list[str] = []
    depth = brackets = 0
    for line in (each.strip() for each in rendered.split("\n")):
        code = _code(line)
        if line == "end" or re.match(r"(elif|else)\b", line):
            if _is_header(lines):
                lines.append(_INDENT * depth + "pass")
            depth -= 1
        if line == "end" or (not line and depth):
            continue
        closes = line[:1] in (")", "]", "}")
        lines.append(_INDENT * (depth + brackets - closes) + line if line else "")
        change = sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        brackets += (change > 0) - (change < 0)
        depth += bool(_OPENS.fullmatch(line))
    if depth or brackets:
        raise SyntaxError("a template has left a block or a bracket open")
    return lines


def _is_header(lines: list[str]) -> bool:
    last = next(line.strip() for line in reversed(lines) if not line.lstrip().startswith("#"))
    return bool(_OPENS.fullmatch(last))


def _names(lines: list[str]) -> set[str]:
    return {name for line in lines for name in re.findall(r"(?<![.\w])\w+(?![\w=])", _code(line))}


def _with_short_names(lines: list[str]) -> list[str]:
    for start in reversed(
        [n for n, line in enumerate(lines) if re.match(r"def \w+\(world\b", line)]
    ):
        first = start + 1 + lines[start + 1].lstrip().startswith('"""')
        last = next((n for n in range(first, len(lines)) if not lines[n].startswith(" ")), None)
        used = _names(lines[first:last])
        used -= {line.partition(" = ")[0].strip() for line in lines[first:last]}
        if bound := [name for name in BOUND if name in used]:
            members = ", ".join(f"world.{name}" for name in bound)
            lines.insert(first, f"{_INDENT}{', '.join(bound)} = {members}")
    return lines


def _imports(used: set[str]) -> str:
    by_source = defaultdict(list)
    for name, source in IMPORTS.items():
        if name in used:
            by_source[source].append(name)
    groups: list[list[str]] = [[], [], []]
    for source, names in by_source.items():
        statement = source if " " in source else f"from {source} import {', '.join(names)}"
        if len(statement) > 100:
            listed = textwrap.indent(textwrap.fill(", ".join(names) + ",", 92), _INDENT)
            statement = f"from {source} import (\n{listed}\n)"
        groups[2 if "modelc" in source else "numpy" in source].append(statement)
    return "\n\n".join("\n".join(group) for group in groups if group)
