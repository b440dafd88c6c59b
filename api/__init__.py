"""modelc: one spec, every paradigm.

>>> import modelc
>>> result = modelc.load("sir").run("ibm", runs=500, seed=1, parameters={"beta": 0.4})
>>> result["I"].shape
(500, 101)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from modelc.analysis.diff.rows import Difference
    from modelc.ensemble.events import Events
    from modelc.model import Model, load
    from modelc.reading import read
    from modelc.results.checking import Check
    from modelc.results.result import Interrupted, Result
    from modelc.runtimes.base.program import RunError
    from modelc.runtimes.engine.script import ModelWarning
    from modelc.spec.diagnostics import SpecError
    from modelc.studies.compare.result import Comparison
    from modelc.studies.compare.run import compare
    from modelc.studies.diff import diff
    from modelc.studies.sweep.result import Sweep

__all__ = [
    "Check",
    "Comparison",
    "Difference",
    "Events",
    "Interrupted",
    "Model",
    "ModelWarning",
    "Result",
    "RunError",
    "SpecError",
    "Sweep",
    "compare",
    "diff",
    "load",
    "read",
]

# Generated modules and `modelc --help` pass through here, so names are imported on first use.
_HOMES = {
    "Check": "results.checking",
    "Comparison": "studies.compare.result",
    "Difference": "analysis.diff.rows",
    "Events": "ensemble.events",
    "Interrupted": "results.result",
    "Model": "model",
    "ModelWarning": "runtimes.engine.script",
    "Result": "results.result",
    "RunError": "runtimes.base.program",
    "SpecError": "spec.diagnostics",
    "Sweep": "studies.sweep.result",
    "__version__": "ensemble.version",
    "compare": "studies.compare.run",
    "diff": "studies.diff",
    "load": "model",
    "read": "reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'modelc' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"modelc.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
