"""Dependency analysis: what an expression reads, and so how often its value changes."""

from collections.abc import Iterable
from enum import IntEnum

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Model, SetParameter
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Call, Checked, Local
from modelc.compiler.ir.walk import each, rebuilt


class Stage(IntEnum):
    """How often a value changes, least often first. It decides the loop that computes it."""

    CONSTANT = 0
    SITE = 1  # from place to place, but not during a run
    PLACE = 2  # with the time and the counts
    GROUP = 3  # with the individual's states
    PERSON = 4
    PINNED = 5  # must be computed where it is used, and never hoisted


_STAGES = {
    sy.Place: Stage.SITE,
    sy.Own: Stage.GROUP,
    sy.Other: Stage.GROUP,
    sy.Carried: Stage.PERSON,
    sy.Nearby: Stage.PERSON,
    sy.TimeInState: Stage.PERSON,
    sy.Draw: Stage.PERSON,
    Local: Stage.PINNED,
    Call: Stage.PINNED,
    Checked: Stage.PINNED,
}


class Reader:
    """Finds what the expressions of one model depend on, following parameters' definitions."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.changing = {
            action.name for action in each(SetParameter, (model.machines, model.events))
        }
        self._leaves: dict[Expr, frozenset[Expr]] = {}
        self._expanded: dict[Expr, Expr] = {}

    def leaves(self, *exprs: Expr) -> frozenset[Expr]:
        """The symbols, draws and runtime calls that keep the expressions from being constant."""
        for expr in exprs:
            if expr not in self._leaves:
                self._leaves[expr] = self._find_leaves(expr)
        return frozenset().union(*(self._leaves[expr] for expr in exprs))

    def _find_leaves(self, expr: Expr) -> frozenset[Expr]:
        if isinstance(expr, sy.Named):
            if expr.name in self.changing:
                return frozenset({expr})
            value = self.model.parameters[expr.name].value
            return frozenset() if value is None or value.has(sy.Draw) else self.leaves(value)
        if expr in (sy.STEP, sy.EVERYWHERE) or isinstance(expr, sy.Keyword):
            return frozenset()
        if expr.is_Symbol:
            return frozenset({expr})
        found = self.leaves(*expr.args)
        if isinstance(expr, sy.SumOver):
            return found - {expr.args[1]}
        if isinstance(expr, sy.Draw | Call) or (isinstance(expr, Checked) and found):
            return found | {expr}
        return found

    def stage(self, *exprs: Expr) -> Stage:
        stages = (_STAGES.get(type(leaf), Stage.PLACE) for leaf in self.leaves(*exprs))
        return max(stages, default=Stage.CONSTANT)

    def reads(self, kind: type | tuple[type, ...], *exprs: Expr) -> bool:
        return any(isinstance(leaf, kind) for leaf in self.leaves(*exprs))

    def reads_only(self, kind: type | tuple[type, ...], *exprs: Expr) -> bool:
        """Whether all that they read is of this kind. The index of a place is ignored."""
        return all(isinstance(leaf, (kind, sy.Place)) for leaf in self.leaves(*exprs))

    def definition(self, expr: Expr) -> Expr | None:
        """The formula of a parameter that is not constant, or None for anything else."""
        if isinstance(expr, sy.Named) and expr.name not in self.changing and self.leaves(expr):
            return self.model.parameters[expr.name].value
        return None

    def expand(self, expr: Expr) -> Expr:
        """The expression with each parameter that is not constant replaced by its formula."""
        if expr not in self._expanded:
            value = self.definition(expr)
            self._expanded[expr] = (
                rebuilt(expr, self.expand) if value is None else self.expand(value)
            )
        return self._expanded[expr]

    def measures(self, exprs: Iterable[Expr]) -> list[str]:
        """The measures that the expressions need, each after those that it reads."""
        found: dict[str, None] = {}
        for name in sorted(
            leaf.name for leaf in self.leaves(*exprs) if isinstance(leaf, sy.Measured)
        ):
            measure = self.model.measures[name]
            found |= dict.fromkeys([*self.measures((measure.condition, measure.value)), name])
        return list(found)

    def with_measures(self, exprs: Iterable[Expr]) -> list[Expr]:
        """The expressions, and those inside the measures that they need."""
        exprs = list(exprs)
        measures = [self.model.measures[name] for name in self.measures(exprs)]
        return [*exprs, *(part for each in measures for part in (each.condition, each.value))]
