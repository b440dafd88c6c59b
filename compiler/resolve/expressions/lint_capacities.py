"""Warns of a condition that is written as a capacity, which all who move together pass at once."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import sympy as sp

from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.symbols import TRUE, Expr
from modelc.compiler.ir.walk import each, rebuilt
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions.lint import passing
from modelc.spec.diagnostics import Position

# What one individual adds to the counts that an expression reads, and to parameters.
_Changes = Callable[[Expr], dict[Expr, Expr]]


class _Move(NamedTuple):
    machine: ir.Machine
    sources: Sequence[int]  # empty for any
    to: Sequence[ir.Branch]
    actions: Sequence[ir.Action] = ()


class _Limit(NamedTuple):
    room: str  # what is left of it, as an expression
    used: frozenset[Expr]  # the counts and parameters through which a move uses it up
    fills: bool  # it is a cap or a stock, and not a count that the move lowers
    sized: bool  # it bounds a number: not a share, and not whether there is anybody


def check_capacities(
    context: Context,
    machines: Sequence[ir.Machine],
    events: Sequence[ir.Event],
    movements: Sequence[ir.Movement | ir.DatedMoves],
) -> None:
    """Warns of `when: ICU < beds`: all who wait read the same count, and so all go."""
    by_name = {machine.name: machine for machine in machines}
    for machine in machines:
        for way in machine.transitions:
            _check_transition(context, machine, way)
        for made in machine.productions:
            _check_production(context, machines, made)
    for movement in movements:
        if isinstance(movement, ir.Movement):
            _check_movement(context, machines, movement)
    for action in each(ir.Become, tuple(machines)):
        become = partial(_moved, context, _Move(by_name[action.machine], (), action.to))
        if (limit := _limit(context, action.when, become)) and limit.fills:
            hint = "let them wait in a state, and leave it by a transition with "
            _warn(context, action.at, "all who come together", hint + _as_amount(limit))
    for event in events:
        for move in each(ir.Move, event):
            if move.machine in by_name:
                machine = by_name[move.machine]
                sources = passing(context, move.when, machine.name)
                changes = partial(_moved, context, _Move(machine, sources, move.to))
                limit = _limit(context, sy.And(event.when, move.when), changes)
                if limit and limit.fills and not _reads(context, limit, move.share, move.count):
                    hint = f"to take only as many as fit, write `count: max(0, {limit.room})`"
                    _warn(context, move.at, "all whom the event picks", hint)
            elif move.count is None and move.share == 1:
                limit = _limit(context, move.when, partial(_left, context, machines, move.when))
                if limit and limit.sized:
                    hint = "to take only the surplus, write a `count` like `max(0, N - capacity)`"
                    _warn(context, move.at, "all whom the event picks", hint)


def _gated(context: Context, when: Expr, value: Expr) -> tuple[Expr, Expr]:
    """The whole condition and the plain speed, since a test may be a factor of the speed."""
    parts = sp.Mul.make_args(_plain(context, value))
    tests = [x for x in parts if isinstance(x, sy.Condition | sy.If)]
    gates = [x.args[0] if isinstance(x, sy.If) and x.args[2] == 0 else x for x in tests]
    speed = sp.Mul(*(x for x in parts if x not in tests))
    return sy.And(when, *gates), speed * sp.Mul(*(x.args[1] for x in tests if isinstance(x, sy.If)))


def _check_transition(context: Context, machine: ir.Machine, way: ir.Transition) -> None:
    value = TRUE if isinstance(way.value, ir.Law) else way.value
    condition, speed = _gated(context, way.when, value)
    move = _Move(machine, way.sources, way.to, way.on_cross)
    limit = _limit(context, condition, partial(_moved, context, move))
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


def _check_production(
    context: Context, machines: Sequence[ir.Machine], made: ir.Production
) -> None:
    condition, speed = _gated(context, made.when, made.rate * made.count)
    limit = _limit(context, condition, partial(_born, context, machines, made.newcomer))
    # In `rate: 0.1 * N`, the count stands for the parents, and not for the room that is left.
    parts = [x for x in sp.Mul.make_args(speed) if not isinstance(x, sy.Measured)]
    if limit and limit.sized and not _reads(context, limit, *parts):
        hint = (
            "to add only as many as fit, leave out `from`, and write `steady: true` and "
            f"`rate: min(…, max(0, {limit.room}) / step)`"
        )
        _warn(context, made.at, "all the births and arrivals of one step", hint)


def _check_movement(context: Context, machines: Sequence[ir.Machine], way: ir.Movement) -> None:
    condition, speed = _gated(context, way.when, way.value)
    wider = {sy.EVERYWHERE, *map(sy.Place, context.places.levels[:-1])}
    if wider & (context.inputs(way.when) | context.inputs(way.value)):
        return  # a move may leave a county's count as it is
    if way.kind != "rate" and speed == 1:
        limit = _limit(context, condition, partial(_left, context, machines, condition))
        if limit and limit.sized:
            hint = "for the surplus alone, on average, write `share: max(0, 1 - capacity / N)`"
            _warn(context, way.at, "all in the place", hint)

    def arrived(read: Expr) -> dict[Expr, Expr]:  # only `N`: `I < 1` rightly tests the origin
        return dict.fromkeys(_left(context, machines, TRUE, read), sp.S.One)

    limit = _limit(context, condition, arrived)
    if limit and limit.sized:
        message = "this condition counts those in the place that they leave, so it caps no arrivals"
        hint = "to send more to larger places, write `to: {weight: capacity}`"
        context.report.warn("W301", message, way.at, hint)


def _as_amount(limit: _Limit) -> str:
    return f"`amount: max(0, {limit.room}) / step`"


def _warn(context: Context, at: Position, who: str, hint: str) -> None:
    message = f"{who} pass this condition at once, so they can overshoot its limit"
    context.report.warn("W301", message, at, hint)


def _counts(context: Context, read: Expr) -> Iterator[ir.Measure]:
    measures = (context.measures[symbol.name] for symbol in read.atoms(sy.Measured))
    return (measure for measure in measures if measure.kind == "count")


def _born(
    context: Context, machines: Sequence[ir.Machine], newcomer: ir.Newcomer, read: Expr
) -> dict[Expr, Expr]:
    return {
        sy.Measured(count.name): sp.S.One
        for count in _counts(context, read)
        if all(
            {branch.state for branch in branches} & {*passing(context, count.condition, x.name)}
            for x, branches in zip(machines, newcomer.states, strict=True)
        )
    }


def _left(
    context: Context, machines: Sequence[ir.Machine], who: Expr, read: Expr
) -> dict[Expr, Expr]:
    """A count falls by one if it takes in everyone who may leave."""
    return {
        sy.Measured(count.name): sp.S.NegativeOne
        for count in _counts(context, read)
        if not count.condition.has(sy.Carried)
        and all(
            {*passing(context, who, x.name)} & {*x.living}
            <= {*passing(context, count.condition, x.name)}
            for x in machines
        )
    }


def _moved(context: Context, move: _Move, read: Expr) -> dict[Expr, Expr]:
    machine, sources, to, actions = move
    targets = [branch.state for branch in to]
    changes: dict[Expr, Expr] = {}
    for count in _counts(context, read):
        counted = set(passing(context, count.condition, machine.name))
        before = set(sources or machine.living) - set(targets)
        if counted.intersection(targets) and before - counted:
            changes[sy.Measured(count.name)] = sp.S.One
        elif counted & before and not counted.issuperset(targets):
            changes[sy.Measured(count.name)] = sp.S.NegativeOne
    entering = [action for state in targets for action in machine.states[state].on_enter]
    for action in (*actions, *entering):
        if isinstance(action, ir.SetParameter):
            changes[sy.Named(action.name)] = action.value - sy.Named(action.name)
    return changes


def _limit(context: Context, condition: Expr, changes_of: _Changes) -> _Limit | None:
    """The first comparison in a condition that each move brings nearer to failing."""
    for low, high in _bounds(_plain(context, condition)):
        if isinstance(high, Greatest) and len(high.args) == 2 and sp.S.Zero in high.args:
            high = _plain(context, sp.Add(*high.args))  # `max(0, beds - ICU) > 0`
        room = high - low
        changes = changes_of(room)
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
                anybody = any({low, high} <= {x, sp.S.Zero, sp.S.One} for x in used)
                sized = room.atoms(sy.Measured) == used and not anybody
                return _Limit(_room(low, high), used, fills, sized)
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
