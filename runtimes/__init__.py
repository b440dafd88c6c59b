"""What generated code calls, and the engine that runs it. It imports nothing else of modelc.

Start at `kernel.py`, which lists all that a generated module may use.
"""

import sys
from importlib import import_module
from typing import Any


class _OldNames:
    """Lets `v1` answer for a module of this package that Python has not found."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> Any:
        ours = name.rpartition(".")[0] == __name__
        return import_module(f"{__name__}.v1").find_spec(name) if ours else None


sys.meta_path.append(_OldNames())
