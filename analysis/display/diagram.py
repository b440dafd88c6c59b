"""Writes state machines as DOT or Mermaid, and has Graphviz lay them out as SVG or PNG."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Literal

from modelc.analysis.display.colours import legible, tint
from modelc.analysis.display.fonts import with_fonts
from modelc.analysis.display.machine_graph import Arrow, MachineGraph, Node
from modelc.analysis.display.text import printable

INK, PALE = "#333F4B", "#7A8794"
WIDTH, LINES = 30, 8  # of a label; a longer one ends in an ellipsis
SHORT_DESC = 30  # a longer description of a state is left out
DPI, MAX_INCHES = 200, 60


def dot(graphs: Sequence[MachineGraph]) -> str:
    font = 'fontname="Helvetica"'
    lines = [
        "digraph model {",
        f"  graph [rankdir=LR, nodesep=0.3, ranksep=0.3, pad=0.1, labeljust=l, {font}];",
        f'  node [shape=box, width=0.6, height=0.5, margin="0.12,0.07", penwidth=2, {font}];',
        f'  edge [color="{INK}", fontcolor="{INK}", fontsize=11, arrowsize=0.8, {font}];',
    ]
    # Graphviz stacks clusters from the bottom up.
    for number, graph in reversed(list(enumerate(graphs))):
        body = list(_dot_machine(graph, _ids(graph, number)))
        if len(graphs) > 1:
            head = f'label={_quoted([graph.title])}; style=rounded; color="#CCD3DA"; margin=14;'
            body = [f"subgraph cluster_{number} {{", *(f"  {each}" for each in [head, *body]), "}"]
        lines += (f"  {each}" for each in body)
    return "\n".join([*lines, "}\n"])


def _dot_machine(graph: MachineGraph, ids: dict[str, str]) -> Iterator[str]:
    for node in graph.nodes:
        style = "rounded,filled,dotted" if node.removed else "rounded,filled"
        yield (
            f'{ids[node.name]} [label={_dot_label(node)}, style="{style}", '
            f'color="{legible(node.colour)}", fillcolor="{_fill(node)}"];'
        )
    order = list(ids)
    if not graph.arrows and len(ids) > 1:  # side by side, and not in a tall pile
        yield " -> ".join(ids.values()) + " [style=invis];"
    for number, arrow in enumerate(graph.arrows):
        start, end = _start(arrow, ids, number), ids[arrow.target]
        if arrow.source is None:
            yield f'{start} [shape=point, width=0.06, color="{PALE}"];'
        # How many states further on it leads, in the file's order.
        ahead = 0 if arrow.source is None else order.index(arrow.target) - order.index(arrow.source)
        looks = {
            "transition": "weight=4" if ahead == 1 else "weight=1",
            "production": "style=dashed",
            "effect": f'color="{PALE}", arrowhead=empty',
        }[arrow.kind]
        if ahead < 0:
            start, end, looks = end, start, f"{looks}, dir=back"  # states keep the file's order
            looks = looks.replace("arrowhead", "arrowtail")
        yield f"{start} -> {end} [label={_quoted(f' {x} ' for x in _wrapped(arrow))}, {looks}];"


def _dot_label(node: Node) -> str:
    if not _caption(node):
        return _quoted([node.name])
    name, desc = (_entities(each, "&#{};", r"[^\w .,:-]") for each in (node.name, _caption(node)))
    # Graphviz expands `\N` and its like even here, and after it has read the entities.
    name, desc = (each.replace("&#92;", "\\\\") for each in (name, desc))
    return (
        f'<<table border="0" cellspacing="0" cellpadding="1"><tr><td>{name}</td></tr>'
        f'<tr><td><font point-size="9" color="{INK}">{desc}</font></td></tr></table>>'
    )


def _quoted(lines: Iterable[str]) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line).translate(escapes) for line in lines) + '"'


def mermaid(graphs: Sequence[MachineGraph]) -> str:
    lines = ["flowchart LR"]
    for number, graph in enumerate(graphs):
        body = list(_mermaid_machine(graph, _ids(graph, number)))
        if len(graphs) > 1:
            head = f"subgraph machine{number} [{_mermaid_text([graph.title])}]"
            body = [head, *(f"  {each}" for each in ["direction LR", *body]), "end"]
        lines += (f"  {each}" for each in body)
    return "\n".join(lines) + "\n"


def _mermaid_machine(graph: MachineGraph, ids: dict[str, str]) -> Iterator[str]:
    for node in graph.nodes:
        dots = ",stroke-dasharray:2 4" if node.removed else ""
        yield f"{ids[node.name]}({_mermaid_text(filter(None, [node.name, _caption(node)]))})"
        yield (
            f"style {ids[node.name]} fill:{_fill(node)},stroke:{legible(node.colour)},"
            f"stroke-width:2px,color:#000{dots}"
        )
    for number, arrow in enumerate(graph.arrows):
        start = _start(arrow, ids, number) + ('((" "))' if arrow.source is None else "")
        line = {"transition": "-->", "production": "-.->", "effect": "--o"}[arrow.kind]
        yield f"{start} {line}|{_mermaid_text(_wrapped(arrow))}| {ids[arrow.target]}"


def _mermaid_text(lines: Iterable[str]) -> str:
    """Mermaid reads HTML and Markdown in a label, but not in its own entities.

    It looks for line breaks, LaTeX and icons even in those, so a word joiner splits their marks.
    """
    special = r"[^\w ×≤≥≠→…/(),=.+-]|(?<![^\W_])_|_(?![^\W_])|^[+-]|(?<=\d)[.)](?= )"
    text = "<br>".join(_entities(line, "#{};", special) for line in lines)
    return '"' + re.sub(r"#92;(?=n)|#36;(?=#36;)|#58;(?=fa-)", r"\g<0>#8288;", text) + '"'


def _entities(text: str, form: str, special: str) -> str:
    return re.sub(special, lambda match: form.format(ord(match[0])), printable(text))


def picture(graphs: Sequence[MachineGraph], kind: Literal["svg", "png"]) -> bytes:
    import pygraphviz

    layout = pygraphviz.AGraph(string=dot(graphs))
    if kind == "png":
        layout.graph_attr.update(dpi=DPI, size=MAX_INCHES)
    with with_fonts():
        return bytes(layout.draw(format=kind, prog="dot"))


def _ids(graph: MachineGraph, number: int) -> dict[str, str]:
    """Names that neither language can take for anything else."""
    return {node.name: f"m{number}s{index}" for index, node in enumerate(graph.nodes)}


def _start(arrow: Arrow, ids: dict[str, str], number: int) -> str:
    return f"{ids[arrow.target]}in{number}" if arrow.source is None else ids[arrow.source]


def _fill(node: Node) -> str:
    if legible(node.colour) != node.colour:
        return node.colour
    return tint(node.colour, 0.06 if node.removed else 0.2)


def _caption(node: Node) -> str:
    """The description, up to any colon, where that is short and adds to the name."""
    desc = node.desc.partition(": ")[0]
    return desc.strip() if len(desc) <= SHORT_DESC and desc.lower() != node.name.lower() else ""


def _wrapped(arrow: Arrow) -> list[str]:
    wrap = partial(textwrap.wrap, max_lines=LINES, placeholder=" …", break_on_hyphens=False)
    return [x for part in arrow.label for x in wrap(part, WIDTH, break_long_words=len(part) > 1000)]
