"""The compiler, stage by stage.

1. **read**: a YAML file to a `Spec`, which is what the file says, with positions.
2. **resolve**: the spec to a `Model`, which is what it means, with no paradigm in it.
3. **prune**: the model without what no transition or output needs.
4. **check**: the model and a method to that method's approximations, or to its refusal.
5. **lower**: the model to a `Plan`, which is that method's reading of it.
6. **render**: the plan to the source of a module, which numba compiles when it first runs.
"""

import importlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from numpy.typing import NDArray

from modelc.compiler.codegen.render import render
from modelc.compiler.ir.model import Model
from modelc.compiler.methods.registry import Method
from modelc.compiler.methods.support import check_support
from modelc.compiler.overrides import DELTA_T
from modelc.compiler.passes.prune import prune
from modelc.compiler.resolve import resolve
from modelc.spec.read import read_spec


@dataclass(frozen=True)
class Generated:
    source: str
    tables: Mapping[str, NDArray[Any]]  # the module loads them from the `.npz` file beside it


def load_model(
    path: Path, overrides: Mapping[str, str] = MappingProxyType({}), data: Path | None = None
) -> Model:
    parameters = {name: value for name, value in overrides.items() if name != DELTA_T}
    return resolve(read_spec(path, data, overrides.get(DELTA_T)), parameters)


def generate(
    model: Model,
    method: Method,
    *,
    certain: bool = False,
    trace: bool = False,
    level: str | None = None,
) -> Generated:
    """`certain` allows for a `proba` that the parameters make 1, at some cost in speed.

    With `trace`, each run also logs what every individual does. A `level`, or "all", makes the
    rows those of its places.
    """
    model = replace(model, rows_level=level)
    model, method = prune(model), replace(method, traced=trace)
    approximations = check_support(model, method, certain)
    lowering = importlib.import_module(f"modelc.compiler.lower.solvers.{method.lowering}")
    plan = lowering.lower(model, method, approximations, certain)
    return Generated(render(plan), model.tables)
