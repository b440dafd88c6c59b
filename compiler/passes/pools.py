"""Counts over several places, as measures that add up a value from each innermost place."""

from dataclasses import replace
from typing import Literal, TypeVar

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Measure, Model, Output, SetParameter, Tracker, with_measure
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Table
from modelc.compiler.ir.walk import each, rebuilt, with_expressions
from modelc.spec.diagnostics import Position, mistake

T = TypeVar("T", Output, Tracker)


def pool(model: Model) -> Model:
    """`stop` and the summaries see all places, and the columns those of the level asked for."""
    if not model.levels:
        return model
    pools = _Pools(model)
    wide = replace(
        model,
        stop=model.stop and pools.widened(model.stop, sy.EVERYWHERE),
        trackers=tuple(pools.widened(tracker, sy.EVERYWHERE) for tracker in model.trackers),
    )
    for summary in model.summaries:
        pools.check(summary.value, sy.EVERYWHERE, summary.at)
    if model.rows_level not in (None, model.levels[-1].name):
        where = sy.Place(str(model.rows_level))
        wide = replace(wide, columns=tuple(pools.widened(each, where) for each in model.columns))
    wide = with_expressions(replace(wide, measures={}), pools.opened)
    measures = with_expressions(dict(pools.model.measures), pools.opened)
    return replace(wide, measures={**pools.model.measures, **measures})


def is_whole(model: Model, expr: Expr) -> bool:
    """A sum or a difference of counts, which an integer is sure to hold."""
    for term in sp.Add.make_args(expr):
        factor, count = term.as_coeff_Mul()
        count = count.args[0] if isinstance(count, sy.Lookup) else count
        if isinstance(count, sy.Measured):
            counted = model.measures[count.name].kind == "count"
        else:
            counted = count == 1 or isinstance(count, sy.Crossed | sy.Total | sy.Condition)
        if not (counted and factor.is_Integer and abs(factor) <= 100):
            return False
    return True


class _Pools:
    def __init__(self, model: Model) -> None:
        self.model, self.reader = model, Reader(model)
        self.depth = {level.name: depth for depth, level in enumerate(model.levels)} | {"all": -1}

    def widened(self, owner: T, where: Expr) -> T:
        value = self._across(self.reader.expand(owner.value), where)
        self.check(value, where, owner.at)
        return replace(owner, value=value)

    def check(self, value: Expr, where: Expr, at: Position) -> None:
        """Refuse what differs among the places that are seen together."""
        value = self.reader.expand(value)
        local = not all(self._holds(each, where) for each in value.atoms(sy.Place))
        if local or any(not self._is_even(each.name, where) for each in value.atoms(sy.Named)):
            seen = "all places" if where == sy.EVERYWHERE else f"each {where.name}"
            message = f"this is worked out for {seen}, but reads a value that differs within it"
            hint = "add that value up over the places, as in `all.places(animals)`"
            raise mistake("E504", message, at, hint)

    def _is_even(self, name: str, where: Expr, seen: frozenset[str] = frozenset()) -> bool:
        """Whether a parameter has one value throughout each such place."""
        parameter, reader = self.model.parameters[name], self.reader
        if name in seen or name not in reader.changing:
            return True
        if parameter.level and self.depth[parameter.level] <= self.depth[where.name]:
            return True
        if any(action.name == name for action in each(SetParameter, self.model.machines)):
            return False
        read = [parameter.value]
        for event in self.model.events:
            for effect in each(SetParameter, event):
                read += [event.when, effect.when, effect.value] if effect.name == name else []
        return all(
            self._is_even(leaf.name, where, seen | {name})
            if isinstance(leaf, sy.Named)
            else isinstance(leaf, sy.Builtin | Table)
            for expr in read
            for leaf in reader.leaves(self._without_wider(reader.expand(expr), where))
        )

    def _without_wider(self, expr: Expr, where: Expr) -> Expr:
        wider = isinstance(expr, sy.Across | sy.PlaceSum) and self._holds(expr.args[1], where)
        if wider or (isinstance(expr, sy.Place) and self._holds(expr, where)):
            return sy.Builtin("even")
        return rebuilt(expr, lambda part: self._without_wider(part, where))

    def _holds(self, outer: Expr, inner: Expr) -> bool:
        return isinstance(outer, sy.Other) or self.depth[outer.name] <= self.depth[inner.name]

    def opened(self, expr: Expr) -> Expr:
        if isinstance(expr, sy.Across | sy.PlaceSum):
            return self._across(self.reader.expand(expr), expr.args[1])
        expr = rebuilt(expr, self.opened)
        if isinstance(expr, sy.SumOver) and expr.args[1].name in self.depth:
            # Most places have no case, and a kernel of distance is dear.
            term, other = expr.args
            for factor in term.args if term.is_Mul else ():
                if isinstance(factor, sy.Lookup) and factor.has(sy.Measured):
                    return sy.SumOver(sy.If(factor, term, 0), other)
        return expr

    def _across(self, expr: Expr, where: Expr) -> Expr:
        if isinstance(expr, sy.Across | sy.PlaceSum):
            inner, own = expr.args
            where = own if isinstance(where, sy.Other) or self._holds(own, where) else where
            if isinstance(expr, sy.Across):
                return self._across(inner, where)
            return self._summed(self.opened(inner), where)
        counted = expr.args[0] if isinstance(expr, sy.Lookup) else expr
        if isinstance(counted, sy.Measured):
            return self._measure(self.model.measures[counted.name], where, expr.args[1:])
        elsewhere = where == sy.Other(self.model.levels[-1].name) and isinstance(expr, sy.Named)
        if isinstance(expr, sy.Total | sy.Crossed) or (
            elsewhere and expr.name in self.reader.changing
        ):
            return self._summed(expr, where)
        return rebuilt(expr, lambda part: self._across(part, where))

    def _measure(self, measure: Measure, where: Expr, index: tuple[Expr, ...]) -> Expr:
        local = sy.Measured(measure.name)
        if measure.kind == "quantile":
            message = "a quantile cannot be taken over several places"
            hint = "take it in each place, as an output, or use `mean`, `lowest` or `highest`"
            raise mistake("E504", message, measure.at, hint)
        if measure.kind == "mean":
            above = self._add(replace(measure, name=f"{measure.name} sum", kind="sum"))
            below = self._add(Measure(f"{measure.name} count", measure.condition, measure.at))
            return self._summed(above, where) / self._summed(below, where)
        value = sy.Lookup(local, sy.Own(measure.by)) if measure.by else local
        pooled = Measure(f"{where.name} {local.name}", sy.TRUE, measure.at, measure.kind, value)
        return sy.Lookup(self._add(replace(pooled, by=measure.by, over=where.name)), where, *index)

    def _summed(self, value: Expr, where: Expr) -> Expr:
        kind: Literal["count", "sum"] = "count" if is_whole(self.model, value) else "sum"
        name = f"{where.name} {value.name if value.is_Symbol else 'places'}"
        pooled = Measure(name, sy.TRUE, self.model.levels[0].at, kind, value, over=where.name)
        return sy.Lookup(self._add(pooled), where)

    def _add(self, measure: Measure) -> Expr:
        self.model, name = with_measure(self.model, measure)
        return sy.Measured(name)
