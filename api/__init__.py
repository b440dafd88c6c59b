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
    from modelc.checking import Check
    from modelc.comparing import compare
    from modelc.comparison import Comparison
    from modelc.differences import diff
    from modelc.events import Events
    from modelc.model import Model, load
    from modelc.reading import read
    from modelc.result import Interrupted, Result
    from modelc.runtimes.program import RunError
    from modelc.runtimes.script import ModelWarning
    from modelc.spec.diagnostics import SpecError
    from modelc.sweep import Sweep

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
    "Check": "checking",
    "Comparison": "comparison",
    "Difference": "analysis.diff.rows",
    "Events": "events",
    "Interrupted": "result",
    "Model": "model",
    "ModelWarning": "runtimes.script",
    "Result": "result",
    "RunError": "runtimes.program",
    "SpecError": "spec.diagnostics",
    "Sweep": "sweep",
    "__version__": "version",
    "compare": "comparing",
    "diff": "differences",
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
