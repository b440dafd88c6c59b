"""Evaluates the constants that the translation itself needs.

It works on syntax trees, before there is a model, so it cannot use the compiler's evaluator.
"""

import math
import operator
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node

_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"%": operator.mod, "^": math.pow, "<": operator.lt, "<=": operator.le, ">": operator.gt},
    **{">=": operator.ge, "==": operator.eq, "!=": operator.ne, "abs": abs, "min": min, "max": max},
    **{"and": lambda a, b: bool(a and b), "or": lambda a, b: bool(a or b)},
    **{"round_even": round, "trunc": math.trunc},
    **{word: getattr(math, word) for word in ("floor", "ceil", "exp", "log", "log10", "sqrt")},
}


def known_value(
    context: Context, tree: Node, known: Mapping[str, float] | None = None
) -> float | None:
    """The value, given the `known` names, or None if it is not a finite constant."""
    values = {"pi": math.pi, "step": context.step, **(known or {})}

    def value(node: Node) -> float:
        match node:
            case syntax.Number():
                return float(node.value)
            case syntax.Name() if node.text in values:
                return values[node.text]
            case syntax.Name() if node.text not in context.changing and (
                found := context.definition(node)
            ):
                values[node.text] = value(found)
                return values[node.text]
            case syntax.Unary():
                return -value(node.operand) if node.operator == "-" else not value(node.operand)
            case syntax.Conditional():
                return value(node.then if value(node.condition) else node.otherwise)
            case syntax.Call():
                return float(_OPERATIONS[node.function.text](*map(value, node.arguments)))
            case syntax.Chain() if node.operators[0] in syntax.COMPARISONS:
                pairs = zip(node.operators, pairwise(map(value, node.operands)), strict=True)
                return all(_OPERATIONS[sign](*sides) for sign, sides in pairs)
            case syntax.Chain():
                result, *others = map(value, node.operands)
                for sign, other in zip(node.operators, others, strict=True):
                    result = _OPERATIONS[sign](result, other)
                return result
        raise LookupError

    try:
        found = float(value(tree))
    except (LookupError, ArithmeticError, ValueError, TypeError, RecursionError):
        return None
    return found if math.isfinite(found) else None


def required_value(
    context: Context, tree: Node, what: str, known: Mapping[str, float] | None = None
) -> float | None:
    found = known_value(context, tree, known)
    if found is None and not any(isinstance(each, syntax.Broken) for each in context.reach(tree)):
        hint = "use numbers, and parameters that are constants"
        context.report.error("E308", f"{what} must be known before the model runs", tree.at, hint)
    return found


def is_always_one(context: Context, summed: Node) -> bool:
    """Whether it makes 1, whatever the values of the names in it."""
    if context.calls(summed, *LAWS):
        return False
    words = sorted({each.text for each in syntax.names_in(summed)})
    trials = ({word: 1 / (base + i) for i, word in enumerate(words)} for base in (7, 19))
    return all(abs((known_value(context, summed, each) or 0) - 1) < 1e-12 for each in trials)


def is_steady(context: Context, node: Node) -> bool:
    """Whether it is constant over a run, and the same for all in a population."""
    held = {
        str(key): 1.0
        for key, level in context.level_of.items()
        if level != context.levels.individuals and key not in context.changing
    }
    return known_value(context, node, held) is not None
