"""Which outputs mean something when they are summed over places."""

from modelc.compiler.ir.model import Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Crossed, Expr, If, Lookup, Measured, Other, SumOver, Total


def adds_up(model: Model, value: Expr) -> bool:
    """Whether the value is a weighted count of the place's own individuals or crossings.

    A ratio is not, nor is the count of an enclosing place, which its places would each repeat.
    """
    reader, levels = Reader(model), {level.name for level in model.levels}

    def weight(expr: Expr) -> bool:
        return not reader.reads((Measured, Crossed, Total), expr)

    def adds(expr: Expr) -> bool:
        if isinstance(expr, Measured):
            measure = model.measures[expr.name]
            return measure.kind in ("count", "sum") and measure.over in (None, model.rows_level)
        if isinstance(expr, Lookup):
            return adds(expr.args[0])
        if isinstance(expr, SumOver):
            return expr.args[1] not in map(Other, levels) and adds(expr.args[0])
        if isinstance(expr, If):
            return weight(expr.args[0]) and all(map(adds, expr.args[1:]))
        if expr.is_Add:
            return all(map(adds, expr.args))
        if expr.is_Mul:
            counted = [factor for factor in expr.args if not weight(factor)]
            return len(counted) == 1 and adds(counted[0])
        return isinstance(expr, Crossed | Total) or bool(expr == 0)

    return adds(reader.expand(value))
