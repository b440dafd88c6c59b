"""The same model with more individuals, and the same deterministic limit.

Whatever brings or moves a number of individuals is multiplied, and every expression reads counts
divided by the same factor. So `beta * I` keeps its pace just as `beta * I / N` does.
"""

from dataclasses import replace
from typing import Any

from modelc.compiler.ir import model as ir
from modelc.compiler.ir.symbols import Crossed, Expr, Lookup, Measured, Total
from modelc.compiler.ir.walk import rebuilt, rewritten, with_expressions
from modelc.spec.diagnostics import mistake

_SIDE = 4
FACTOR = _SIDE**2  # a square, so that a lattice keeps its shape


def enlarge(model: ir.Model) -> ir.Model:
    """Raises SpecError for a network that has only one size."""
    tables = dict(model.tables)

    def per_head(expr: Expr) -> Expr:
        read = expr.args[0] if isinstance(expr, Lookup) else expr
        if isinstance(read, Measured):
            return expr / FACTOR if model.measures[read.name].kind in ("count", "sum") else expr
        return expr / FACTOR if isinstance(expr, Total | Crossed) else rebuilt(expr, per_head)

    def more(part: Any) -> Any:
        match part:
            case ir.Initial(nodes=None):
                return replace(part, count=part.count * FACTOR)
            case ir.Transition(kind="amount") if not isinstance(part.value, ir.Law):
                return replace(part, value=part.value * FACTOR)
            case ir.Production(sources=()):
                return replace(part, rate=part.rate * FACTOR)
            case ir.Event():  # a `Produce` that is an action already happens more often
                return replace(part, effects=tuple(map(_more_taken, part.effects)))
            case ir.DatedMoves():
                tables[part.counts] = model.tables[part.counts] * FACTOR
            case ir.Lattice():
                return replace(part, width=part.width * _SIDE, height=part.height * _SIDE)
            case ir.Network() if _grows(part):
                sizes = ((name, x * FACTOR if name == "nodes" else x) for name, x in part.arguments)
                return replace(part, arguments=tuple(sizes))
            case ir.Network() | ir.Initial():
                raise mistake("E732", "this network has only one size", part.at)
        return part

    larger = rewritten(with_expressions(model, per_head), more)
    # The results stay in individuals, which also lets most models keep their machine code.
    results = {name: getattr(model, name) for name in ("columns", "trackers", "summaries")}
    return replace(larger, tables=tables, **results)


def _more_taken(effect: ir.Effect) -> ir.Effect:
    if isinstance(effect, ir.SetParameter) or effect.count is None:
        return effect
    return replace(effect, count=effect.count * FACTOR)


def _grows(network: ir.Network) -> bool:
    listed = any(isinstance(value, str) for _, value in network.arguments)
    return not listed and not network.mean_degree.has(Measured)
