"""What `Model.diagram` returns."""

import os
from pathlib import Path

from modelc.analysis.display import diagram
from modelc.analysis.display.machine_graph import machine_graphs
from modelc.compiler.build.cache import CachedSpec
from modelc.ensemble.extras import MissingExtraError, require
from modelc.ensemble.files import expand_home, write_file
from modelc.ensemble.messages import check_name, refusal

FORMATS = {
    ".svg": "svg",
    ".png": "png",
    ".dot": "dot",
    ".gv": "dot",
    ".mmd": "mermaid",
    ".mermaid": "mermaid",
}


class Diagram:
    """A model's state machines. A notebook shows it, and `save` writes it to a file."""

    def __init__(self, spec: CachedSpec, machine: str | None = None) -> None:
        self._spec = spec
        self._graphs = machine_graphs(spec.snapshot.spec())
        if machine is not None:
            names = [graph.name for graph in self._graphs]
            check_name("state machine", machine, names)
            self._graphs = [self._graphs[names.index(machine)]]

    def render(self, format: str = "svg") -> bytes:
        """As "svg", "png", "dot" or "mermaid". The first two need the `diagram` extra."""
        match str(format).lower():
            case "dot":
                return diagram.dot(self._graphs).encode()
            case "mermaid":
                return diagram.mermaid(self._graphs).encode()
            case "svg" | "png" as kind:
                require("pygraphviz")
                return diagram.picture(self._graphs, "png" if kind == "png" else "svg")
        hint = "choose from svg, png, dot and mermaid"
        raise refusal("E702", f"there is no format `{format}` for a diagram", hint)

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> Path:
        """By default, the name's extension gives the format."""
        target = expand_home(path)
        implied = FORMATS.get(target.suffix.lower())
        if format is None and implied is None:
            hint = "end the name in .svg, .png, .dot or .mmd, or give the format"
            raise refusal("E707", f"the name `{target}` does not say which format to write", hint)
        content = self.render(format or implied or "")
        if format is not None and implied not in (None, format.lower()):
            hint = "change the name, or leave the format out"
            raise refusal("E707", f"`{target}` is not a name for a diagram in {format}", hint)
        write_file(target, content, self._spec)
        return target

    def __repr__(self) -> str:
        return "\n".join(map(str, self._graphs))

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        try:
            return {"image/svg+xml": self.render("svg").decode(), "text/plain": repr(self)}
        except MissingExtraError as error:
            return {"text/plain": f"{self!r}\n\nThere is no picture, since {error}"}
