"""Keeps the module paths of release 0.1 importable, for programs that were written against it."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {  # below `modelc`
    "analysis.diff.rows": "analysis.diff.difference",
    "analysis.equation_sheet": "analysis.equations.equation_sheet",
    "analysis.findings": "analysis.display.findings",
    "analysis.sensitivity": "analysis.statistics.sensitivity",
    "analysis.tally": "analysis.statistics.outcomes",
    "analysis.text": "analysis.display.text",
    "checking": "results.check",
    "comparing": "studies.compare.run",
    "comparison": "studies.compare.result",
    "diagram": "results.diagram",
    "differences": "studies.diff",
    "events": "ensemble.events",
    "extras": "ensemble.extras",
    "reading": "model",
    "report": "studies.report.result",
    "result": "results.result",
    "sides": "studies.compare.sides",
    "sweep": "studies.sweep.result",
    "sweeping": "studies.sweep.run",
    "version": "ensemble.version",
}


class Finder:
    """An import hook that answers an old path with the module at the new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        moved = name.startswith("modelc.") and name.removeprefix("modelc.") in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        """Python makes a blank module, which `exec_module` replaces."""

    def exec_module(self, blank: ModuleType) -> None:
        new = MOVED[blank.__name__.removeprefix("modelc.")]
        sys.modules[blank.__name__] = import_module(f"modelc.{new}")
