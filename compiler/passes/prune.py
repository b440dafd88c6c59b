"""Drops the variables that nothing reads, so that they neither cost time nor need individuals."""

from dataclasses import replace
from typing import Any

from modelc.compiler.ir.model import Model, Newcomer, SetVariable, Variable
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Carried
from modelc.compiler.ir.walk import expressions, rewritten


def prune(model: Model) -> Model:
    if not model.variables:
        return model
    reader, needed = Reader(model), set[str]()
    while True:
        kept = _keeping(model, needed)
        used = expressions(replace(kept, parameters={}, measures={}))
        leaves = reader.leaves(*reader.with_measures(used))
        read = {leaf.name for leaf in leaves if isinstance(leaf, Carried)}
        if read <= needed:
            return kept
        needed |= read


def _keeping(model: Model, names: set[str]) -> Model:
    def is_needed(part: Any) -> bool:
        return not isinstance(part, SetVariable | Variable) or part.name in names

    def keep(part: Any) -> Any:
        if isinstance(part, Newcomer):
            return replace(part, variables=tuple(x for x in part.variables if x[0] in names))
        if isinstance(part, tuple):
            return tuple(filter(is_needed, part))
        return part

    return rewritten(model, keep)
