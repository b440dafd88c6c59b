"""modelc: one spec, every paradigm.

>>> import modelc
>>> result = modelc.load("sir").run("ibm", runs=500, seed=1, parameters={"beta": 0.4})
>>> result["I"].shape
(500, 101)

Start reading at `model.py`, or at `cli/` for the commands.
"""

import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from modelc import moved

sys.meta_path.append(moved.Finder())

# The public names. Generated modules and `modelc --help` import this package and must start
# quickly, so `__getattr__` carries out each of these imports only when its name is first used.
if TYPE_CHECKING:
    from modelc.analysis.diff.difference import Difference as Difference
    from modelc.ensemble.events import Events as Events
    from modelc.ensemble.version import __version__ as __version__
    from modelc.model import Model as Model
    from modelc.model import load as load
    from modelc.model import read as read
    from modelc.results.check import Check as Check
    from modelc.results.result import Interrupted as Interrupted
    from modelc.results.result import Result as Result
    from modelc.runtimes.base.program import RunError as RunError
    from modelc.runtimes.engine.script import ModelWarning as ModelWarning
    from modelc.spec.diagnostics import SpecError as SpecError
    from modelc.studies.compare.result import Comparison as Comparison
    from modelc.studies.compare.run import compare as compare
    from modelc.studies.diff import diff as diff
    from modelc.studies.sweep.result import Sweep as Sweep


@cache
def _modules() -> dict[str, str]:
    """The module of each public name, read from the imports above."""
    lines = map(str.split, Path(__file__).read_text("utf-8").splitlines())
    return {words[3]: words[1] for words in lines if words[::2] == ["from", "import", "as"]}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_modules().keys() - {"__version__"})
    if name in moved.MOVED:
        return import_module(f"modelc.{name}")
    if name not in _modules():
        raise AttributeError(f"module 'modelc' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_modules()[name]), name)
    return value


def __dir__() -> list[str]:
    return list(_modules())
