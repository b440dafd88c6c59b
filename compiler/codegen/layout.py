"""Finishes a module: indents it, and adds the imports and workspace members that it uses.

A template is indented as its Python would be, and further inside jinja's tags. Macros nest to any
depth, so before rendering each block gets a line `end`, from which the module is indented afresh.
"""

import builtins
import re
import symtable
import textwrap
from collections import defaultdict

from modelc.compiler.lower.names import imported_names

_KERNEL = "modelc.runtimes.kernel"
# Where each name comes from: a module, or a whole statement.
IMPORTS = {
    "math": "import math",
    "np": "import numpy as np",
    **dict.fromkeys(("cache", "partial"), "functools"),
    **dict.fromkeys(imported_names(), _KERNEL),
}

_OPENS = re.compile(r"(def|for|while|if|elif|else)\b.*:")
_TEXT = re.compile(r'""".*?"""|"(?:\\.|[^"\\])*"|\'(?:\\.|[^\'\\])*\'|#.*')
_OPTIONAL = re.compile(r'\{\{ "[^"]*:"( if .*)\}\}')  # as in {{ "while True:" if ranged }}
_INDENT = "    "


def close_blocks(template: str) -> str:
    """Put a line `end` wherever the template's indentation closes a block of Python."""
    lines: list[str] = []
    opened: list[tuple[int, str]] = []  # each block's indentation, and the line that closes it
    rows = [(len(line) - len(line.lstrip()), line.strip()) for line in template.split("\n")]
    depths = iter([*(depth for depth, text in rows if text), 0][1:])
    for depth, text in rows:
        if text:
            following = next(depths)
            is_tag = text.startswith(("{%", "{#")) or text.endswith("%}")
            if following > depth and not is_tag and not text.endswith(("(", "[")):
                optional = _OPTIONAL.fullmatch(text)
                opened.append((depth, f'{{{{ "end"{optional[1]}}}}}' if optional else "end"))
        lines.append(text)
        while text and opened and following <= opened[-1][0]:
            lines += ["", opened.pop()[1]]  # jinja drops the line break after a tag
    return "\n".join(lines)


def lay_out(rendered: str) -> str:
    lines = _indented(rendered)
    module = symtable.symtable("\n".join(lines), "generated", "exec")
    defined = {each.get_name() for each in module.get_symbols() if each.is_local()}
    known = {*defined, *IMPORTS, *dir(builtins)}
    for function in reversed(module.get_children()):
        start = function.get_lineno()
        # A name that nothing defines is a member of the workspace.
        if "(workspace" in lines[start - 1] and (members := sorted(_globals(function) - known)):
            values = ", ".join(f"workspace.{name}" for name in members)
            start += lines[start].lstrip().startswith('"""')
            lines.insert(start, f"{_INDENT}{', '.join(members)} = {values}")
    imports = _imports(_globals(module) - defined)
    text = "\n".join(imports if line == "imports" else line for line in lines)
    text = re.sub(r"\n{3,}", "\n\n", text)
    text = re.sub(r"\n+(?=^(@|# ----|if __name__))|(?<!\w)\n+(?=^def )", "\n\n\n", text, flags=re.M)
    return re.sub(r"(^    .*)\n\n(?=\S)", r"\1\n\n\n", text, flags=re.M).strip() + "\n"


def _code(line: str) -> str:
    return _TEXT.sub(" ", line)


def _indented(rendered: str) -> list[str]:
    lines: list[str] = []
    depth = brackets = 0
    # An `elif` or an `else` itself closes the block before it.
    rendered = re.sub(r"^end\s+(?=(elif|else)\b)", "", rendered, flags=re.M)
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


def _globals(scope: symtable.SymbolTable) -> set[str]:
    own = {each.get_name() for each in scope.get_symbols() if each.is_global()}
    return own.union(*map(_globals, scope.get_children()))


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
