"""Names, tests and calls that refer to places, such as `county.I` and `distance`."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.context import Build, Context, Reads, Scope
from modelc.compiler.resolve.common.hierarchy import COORDINATES
from modelc.compiler.resolve.common.values import FREE, PENDING, UNKNOWN, Value
from modelc.compiler.resolve.expressions import locality
from modelc.compiler.resolve.expressions.arithmetic import COMPARE
from modelc.spec.diagnostics import Position, SpecError, closest, mistake, suggest
from modelc.spec.language.syntax import Call, Name, Node, Number, show
from modelc.spec.text.document import Text

_EARTH = sp.Rational(63710088, 10000)  # its mean radius, in km


def is_prefixed(context: Context, name: Name) -> bool:
    """Whether the name starts with a level or `all`, as `county.I` and `all.count` do."""
    return len(name.parts) > 1 and name.parts[0] in ("all", *context.places.levels)


def across(context: Context, name: Name, inner: Callable[[Scope], Value], scope: Scope) -> Value:
    """What `inner` builds, with its counts taken over the level that prefixes the name."""
    level, places = name.parts[0], context.places
    if not places.levels:
        return inner(scope)
    if (found := _state_of_place(context, Name(name.parts[1:], name.at))) is not None:
        return Value(count_places(context, *found, _where(level, scope, name), name.at))
    value = inner(replace(scope, other=None))
    reads = context.reads(value.expr)
    if reads & (Reads.TOTALS | Reads.CROSSINGS):
        if isinstance(value.expr, sp.Symbol) and not isinstance(value.expr, sy.Named):
            return Value(sy.PlaceSum(value.expr, _where(level, scope, name)))
        hint = f"put `{level}.` before each count and each `total` in it"
        raise mistake("E321", f"`{name.text}` mixes counts and crossings", name.at, hint)
    if Reads.COUNTS not in reads:
        if locality.varying_depth(context, value.expr) > places.depth(level):
            word = ".".join(name.parts[1:])
            message = f"`{word}` has no one value for `{level}`"
            raise mistake("E321", message, name.at, f"for its sum, write `{level}.places({word})`")
        return inner(scope) if scope.other else value
    for symbol in context.inputs(value.expr):
        if isinstance(symbol, sy.Measured) and context.measures[symbol.name].kind == "quantile":
            message = "a quantile cannot be taken over several places"
            raise mistake("E321", message, name.at, "use `mean`, `lowest` or `highest`")
    return replace(value, expr=sy.Across(value.expr, _where(level, scope, name)))


def _where(level: str, scope: Scope, name: Name) -> Expr:
    if scope.other is None or level == "all":
        return sy.Place(level)
    if level != scope.other:
        message = f"`{name.text}` cannot be read for each other `{scope.other}`"
        raise mistake("E321", message, name.at, f"take it outside, or sum over `{level}`")
    return sy.Other(level)


def place_sum(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    """`county.places(I > 0)`. With no argument, the number of innermost places."""
    if len(call.arguments) > 1 or call.keywords:
        hint = "join conditions with `and`"
        raise mistake("E310", "`places` takes 1 argument", call.at, hint)
    reads = scope.reads & ~(Reads.INDIVIDUAL | Reads.DRAWS)
    inner = replace(scope, what="the inside of `places`", reads=reads, other=None, counting=False)
    value = build(context, call.arguments[0], inner) if call.arguments else Value(sp.S.One)
    if not context.places.levels:
        return value
    where = _where(call.function.parts[0], scope, call.function)
    total = sy.PlaceSum(value.expr, where)
    context.permit_sum(total, scope, show(call), call.at)
    return replace(value, expr=total)


def sum_over(build: Build, context: Context, level: str, call: Call, scope: Scope) -> Value:
    if scope.other:
        message = f"this already runs over each other `{scope.other}`"
        raise mistake("E310", message, call.function.at, "take the inner sum outside")
    term = build(context, call.arguments[1], replace(scope, other=level))
    if term.expr.has(UNKNOWN.expr):
        return UNKNOWN
    return replace(term, expr=sy.SumOver(term.expr, sy.Other(level)))


def built_in(context: Context, name: Name, scope: Scope) -> Value | None:
    places, word = context.places, name.text
    if (found := _state_of_place(context, name)) is not None:
        level = places.level_of[found[0]]
        return Value(count_places(context, *found, _where(level, scope, name), name.at))
    if word in places.levels or word in places.machines:
        labels = places.machines[word] if word in places.machines else places.of(word)
        hint = f"compare it with a {labels.kind}: `{word} == {next(iter(labels.labels), '…')}`"
        raise mistake("E303", f"`{word}` has no value", name.at, hint)
    if word == "place_number":
        if not places.levels:
            return Value(sp.S.One)
        level = places.levels[-1]
        return Value((sy.Other(level) if scope.other == level else sy.Place(level)) + 1)
    if word in ("distance", "other") and places.levels:
        if scope.other is None:
            if scope.pending:
                return PENDING
            hint = f"use it in `sum_over({places.levels[-1]}, …)`, or in a movement's `weight`"
            raise mistake("E321", f"`{word}` needs a second place", name.at, hint)
        if word == "other":
            return Value(sy.Not(sy.Equal(sy.Place(scope.other), sy.Other(scope.other))))
        return _distance(context, name.at, scope)
    return None


def _distance(context: Context, at: Position, scope: Scope) -> Value:
    pair = next((pair for pair in COORDINATES if {*pair} <= {*context.definitions}), None)
    if pair is None:
        hint = "give the level's table the columns `x` and `y`, or `latitude` and `longitude`"
        error = mistake("E402", "`distance` needs the position of each place", at, hint)
        raise SpecError(()) if "distance" in context.report.unread else error
    (a, b), (c, d) = (
        [context.definitions[word](Name((word,), at), each).expr for word in pair]
        for each in (replace(scope, other=None), scope)
    )
    if pair == COORDINATES[0]:
        return Value(sp.sqrt((a - c) ** 2 + (b - d) ** 2), FREE)
    a, b, c, d = (angle * sp.pi / 180 for angle in (a, b, c, d))
    half = sp.sin((a - c) / 2) ** 2 + sp.cos(a) * sp.cos(c) * sp.sin((b - d) / 2) ** 2
    angle = 2 * sp.atan(sp.sqrt(half / Greatest(1 - half, sp.Rational(1, 10**18))))
    return Value(angle * _EARTH * context.units.named("km", at).expr, FREE)


def place_test(context: Context, operator: str, a: Node, b: Node, scope: Scope) -> Expr | None:
    """`herd == alder` or `status == locked`, if one side is a level or the machine of one."""
    places = context.places
    for subject, side in ((a, b), (b, a)):
        parts = subject.parts if isinstance(subject, Name) else ()
        if len(parts) == 2 and places.level_of.get(parts[1]) == parts[0]:
            parts = parts[1:]
        if len(parts) != 1 or (parts[0] not in places.levels and parts[0] not in places.machines):
            continue
        (name,) = parts
        word = side.text if isinstance(side, Name | Number) and side.text else show(side)
        if name in places.machines:
            index = places.machines[name].index(word.removeprefix(f"{name}."), side.at)
            context.permit(Reads.CHANGING, scope, name, subject.at)
            sides = locality.place_variable(context, name, scope, subject.at), sp.Integer(index)
            return COMPARE[operator](*(sides if subject is a else sides[::-1]))
        if operator not in ("==", "!="):
            raise mistake("E321", "places have no order", subject.at, "use `==` or `!=`")
        level = places.of(name)
        marks = np.arange(len(level.labels)) == level.index(word, side.at)
        mark = locality.indicator(context, f"is_{name}", name, marks, subject.at, scope)
        return COMPARE[operator](mark, sp.S.One)
    return None


def where_condition(context: Context, labels: Sequence[Text]) -> Expr:
    """The test that an event's `where` stands for. `county.north` says which level is meant."""
    places = context.places
    if not places.levels:
        hint = "add `levels`, or remove `where`"
        raise mistake("E206", "this model has no places", labels[0].at, hint)
    levels, chosen = [places.of(level) for level in places.levels], []
    for label in filter(None, labels):
        found = [(level, level.find(label.removeprefix(f"{level.name}."))) for level in levels]
        found = [(level, index) for level, index in found if index is not None]
        if not found:
            match = closest(label, (each for level in levels for each in level.labels))
            hint = suggest(label, [match] if match else levels[-1].labels, "places")
            context.report.error("E410", f"`{label}` is not a place", label.at, hint)
        elif len(found) > 1:
            hint = "write " + " or ".join(f"`{level.name}.{label}`" for level, _ in found)
            context.report.error("E303", f"several levels have a `{label}`", label.at, hint)
        chosen += found[:1]
    if not chosen:
        raise SpecError(())
    finest = max((level for level, _ in chosen), key=lambda level: places.depth(level.name))
    marks = np.zeros(len(finest.labels), bool)
    for level, index in chosen:
        marks |= finest.inside[level.name] == index
    return sy.Equal(locality.indicator(context, "where", finest.name, marks, labels[0].at), 1)


def _state_of_place(context: Context, name: Name) -> tuple[str, int] | None:
    found = [
        (machine, states.labels.index(word))
        for machine, states in context.places.machines.items()
        if (word := name.text.removeprefix(f"{machine}.")) in states.labels
    ]
    if not found or context.names.defines(name.text):
        return None
    if len(found) > 1:
        hint = "write " + " or ".join(f"`{machine}.{name.text}`" for machine, _ in found)
        raise mistake("E303", f"several machines have a state `{name.text}`", name.at, hint)
    return found[0]


def count_places(context: Context, machine: str, state: int, where: Expr, at: Position) -> Expr:
    """The number of places in this state of their machine."""
    once = locality.count_once(context, context.places.level_of[machine], at)
    return sy.PlaceSum(sy.Equal(sy.Named(machine), state) * once, where)
