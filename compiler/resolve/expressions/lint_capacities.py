"""Warns of a limit or a number that reads as if for everyone, and holds for each on its own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import sympy as sp

from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.symbols import TRUE, Expr
from modelc.compiler.ir.walk import each, rebuilt
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions.lint import passing
from modelc.spec.diagnostics import Position


class _Move(NamedTuple):
    machine: ir.Machine
    sources: Sequence[int]  # empty for any
    to: Sequence[ir.Branch]
    actions: Sequence[ir.Action] = ()


class _Limit(NamedTuple):
    room: str  # what is left of it, as an expression
    used: frozenset[Expr]  # the counts and parameters through which a move uses it up
    fills: bool  # it is a cap or a stock, and not a count that the move lowers


def check_capacities(
    context: Context, machines: Sequence[ir.Machine], events: Sequence[ir.Event]
) -> None:
    """Warns of `when: ICU < beds`: all who wait read the same count, and so all go."""
    by_name = {machine.name: machine for machine in machines}
    for machine in machines:
        for way in machine.transitions:
            _check_transition(context, machine, way)
    for action in each(ir.Become, tuple(machines)):
        become = _Move(by_name[action.machine], (), action.to)
        if (limit := _limit(context, action.when, become)) and limit.fills:
            hint = "let them wait in a state, and leave it by a transition with "
            _warn(context, action.at, "all who come together", hint + _as_amount(limit))
    for event in events:
        for move in each(ir.Move, event):
            if move.machine in by_name:
                machine = by_name[move.machine]
                sources = passing(context, move.when, machine.name)
                limit = _limit(
                    context, sy.And(event.when, move.when), _Move(machine, sources, move.to)
                )
                if limit and limit.fills and not _reads(context, limit, move.share, move.count):
                    hint = f"to take only as many as fit, write `count: max(0, {limit.room})`"
                    _warn(context, move.at, "all whom the event picks", hint)


def _check_transition(context: Context, machine: ir.Machine, way: ir.Transition) -> None:
    value = TRUE if isinstance(way.value, ir.Law) else _plain(context, way.value)
    tests = [x for x in sp.Mul.make_args(value) if isinstance(x, sy.Condition | sy.If)]
    speed = sp.Mul(*(x for x in sp.Mul.make_args(value) if x not in tests))
    gates = [x.args[0] if isinstance(x, sy.If) and x.args[2] == 0 else x for x in tests]
    condition = sy.And(way.when, *gates)
    limit = _limit(context, condition, _Move(machine, way.sources, way.to, way.on_cross))
    speed *= sp.Mul(*(x.args[1] for x in tests if isinstance(x, sy.If)))
    if limit is None or _reads(context, limit, speed):
        return
    if way.kind == "after" or (way.kind == "proba" and speed == 1):
        if limit.fills or way.kind == "proba":
            hint = f"to take only as many as fit, let them leave by {_as_amount(limit)}"
            _warn(context, way.at, "all who are ready", hint)
    elif limit.fills:
        hint = (
            "compartment:gillespie tests it before each move. Under steps, cap the number who "
            f"move: `amount: min(…, max(0, {limit.room}) / step)`"
        )
        _warn(context, way.at, "all who move within one step", hint)


def _as_amount(limit: _Limit) -> str:
    return f"`amount: max(0, {limit.room}) / step`"


def _warn(context: Context, at: Position, who: str, hint: str) -> None:
    message = f"{who} pass this condition at once, so they can overshoot its limit"
    context.report.warn("W301", message, at, hint)


def _changes(context: Context, move: _Move, read: Expr) -> dict[Expr, Expr]:
    """What one individual's move adds to the counts that are `read`, and to parameters."""
    machine, sources, to, actions = move
    targets = [branch.state for branch in to]
    changes: dict[Expr, Expr] = {}
    for name in (symbol.name for symbol in read.atoms(sy.Measured)):
        measure = context.measures[name]
        if measure.kind == "count":
            counted = set(passing(context, measure.condition, machine.name))
            before = set(sources or machine.living) - set(targets)
            if counted.intersection(targets) and before - counted:
                changes[sy.Measured(name)] = sp.S.One
            elif counted & before and not counted.issuperset(targets):
                changes[sy.Measured(name)] = sp.S.NegativeOne
    entering = [action for state in targets for action in machine.states[state].on_enter]
    for action in (*actions, *entering):
        if isinstance(action, ir.SetParameter):
            changes[sy.Named(action.name)] = action.value - sy.Named(action.name)
    return changes


def _limit(context: Context, condition: Expr, move: _Move) -> _Limit | None:
    """The first comparison in a condition that each move brings nearer to failing."""
    for low, high in _bounds(_plain(context, condition)):
        room = high - low
        changes = _changes(context, move, room)
        used = frozenset(room.free_symbols & changes.keys())
        if not used or room.atoms(sp.Function):
            continue
        change = sp.Add(*(room.diff(symbol) * changes[symbol] for symbol in used))
        # Only the sign matters. A count is taken to be less than what it is a share of.
        values = {x: sp.Integer(1 if x in used else 2) for x in change.free_symbols}
        change = change if change.atoms(sp.Function) else change.xreplace(values)
        if change.is_Rational and change < 0:
            fills = any(isinstance(x, sy.Named) or changes[x] == 1 for x in used)
            if fills or low != 0:  # `I > 0` only says that there is somebody to move
                return _Limit(_room(low, high), used, fills)
    return None


def _bounds(test: Expr, holds: bool = True) -> Iterator[tuple[Expr, Expr]]:
    """Each pair whose first must stay below its second."""
    if isinstance(test, sy.Less | sy.AtMost):
        yield test.args if holds else test.args[::-1]
    elif isinstance(test, sy.Equal):  # `ICU == 0`, or `ICU != beds`
        varying, fixed = sorted(test.args, key=lambda side: not side.has(sy.Measured))
        yield varying, fixed + int(holds)
    elif isinstance(test, sy.Not | sy.And | sy.Or):
        for part in test.args:
            yield from _bounds(part, holds != isinstance(test, sy.Not))


def _room(low: Expr, high: Expr) -> str:
    if all(x.is_Integer or (x.is_Symbol and x.name.isidentifier()) for x in (low, high)):
        return f"{high} - {low}" if low != 0 else str(high)
    return "LIMIT - TAKEN"


def _reads(context: Context, limit: _Limit, *exprs: Expr | None) -> bool:
    """Whether the number who move already follows the room that is left."""
    return any(limit.used & context.inputs(expr) for expr in exprs if expr is not None)


def _plain(context: Context, expr: Expr, depth: int = 4) -> Expr:
    """With the formulas of the parameters that vary, and with no word of whose count is read."""
    if isinstance(expr, sy.Across | sy.Lookup):
        return _plain(context, expr.args[0], depth)
    if isinstance(expr, sy.Named) and expr.name not in context.names.changing and depth:
        value = context.parameters[expr.name].value
        if value is not None and context.reads(expr):
            return _plain(context, value, depth - 1)
    if expr.is_Function and not isinstance(expr, sy.Condition | sy.If):
        return expr
    return rebuilt(expr, lambda part: _plain(context, part, depth))


def check_places(
    context: Context, machines: Sequence[ir.Machine], events: Sequence[ir.Event]
) -> None:
    """Warns of `amount: 20`, and of an event's draw, which each of many places has for itself."""
    levels = context.places.levels
    if not levels or len(context.places.of(levels[-1]).labels) < 2:
        return
    each_one = f"each of the {len(context.places.of(levels[-1]).labels):,} places"

    def check(key: str, number: Expr, at: Position, when: Expr, among: str, more: str = "") -> None:
        if number != 0 and not _is_local(context, number) and not _picks_places(context, when):
            typed = f"{float(number):g}" if number.is_Rational else "…"
            typed = number.name if number.is_Symbol else typed
            hint = f"to share it among them, write `{key}: {typed} * {among} / all.{among}`{more}"
            message = f"this `{key}` applies in {each_one}, and is not their total"
            context.report.warn("W302", message, at, hint)

    for machine in machines:
        for way in machine.transitions:
            if way.kind == "amount":
                source = machine.states[way.sources[0]].name
                alone = len(way.sources) == 1 and len(context.names.owners[source]) == 1
                among = source if alone and source.isidentifier() else "N"
                check("amount", way.value, way.at, way.when, among)
        for made in machine.productions:
            if not made.sources and not _is_local(context, made.count):
                check("rate", made.rate, made.at, made.when, "N")
    for event in events:
        if event.level is not None or _picks_places(context, event.when):
            continue
        for effect in event.effects:
            if isinstance(effect, ir.SetParameter):
                _check_draw(context, effect, each_one)
            elif effect.count is not None and not _is_local(context, event.when):
                check("count", effect.count, effect.at, effect.when, "N", ", or add `where`")


def _check_draw(context: Context, setting: ir.SetParameter, each_one: str) -> None:
    name, outermost = setting.name, context.places.levels[0]
    own = name in context.places.level_of
    if setting.value.has(sy.Draw) and not own and not _is_local(context, setting.value):
        hint = (
            f"for one draw for all, put `{outermost}` `in` a level with `count: 1`, and move "
            f"`{name}` to that level's `variables`"
        )
        message = f"{each_one} draws a `{name}` of its own"
        context.report.warn("W304", message, setting.at, hint)


def _is_local(context: Context, expr: Expr) -> bool:
    """Whether it reads something of the place, which shows that it was written for one."""
    counts = any(isinstance(symbol, sy.Measured) for symbol in context.inputs(expr))
    return counts or _picks_places(context, expr)


def _picks_places(context: Context, expr: Expr) -> bool:
    return any(
        isinstance(symbol, sy.Place) or symbol.name in context.places.level_of
        for symbol in context.inputs(expr) - {sy.EVERYWHERE}
    )
