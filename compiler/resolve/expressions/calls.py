"""Looks up the function that a call names, checks its arguments and builds its value."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, TypeAlias, cast, get_args

from modelc.compiler.ir.model import Tracker
from modelc.compiler.ir.symbols import If, In, Other, Own, SumOver, Total, Tracked
from modelc.compiler.resolve.common.context import Build, Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import CLOCK, UNKNOWN, Value
from modelc.compiler.resolve.expressions import arithmetic, laws, measures, place_names
from modelc.spec.diagnostics import SpecError, closest, mistake
from modelc.spec.language.syntax import Call, Name, Node, show, unused

Kind: TypeAlias = Literal[
    "final", "max", "min", "time_of_max", "time_of_min", "last_time", "first_time"
]
Handler: TypeAlias = Callable[[Build, Context, Call, Scope], Value]

_EXPONENTIAL = "For the law, write `exponential(mean=…)` or `exponential(rate=…)`"


def call(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    name = node.function.text
    if place_names.is_prefixed(context, node.function):
        if node.function.parts[1:] == ("places",):
            return place_names.place_sum(build, context, node, scope)
        inner = replace(node, function=Name(node.function.parts[1:], node.function.at))
        build_inner = partial(call, build, context, inner)
        return place_names.across(context, node.function, build_inner, scope)
    if name in laws.FORMS:
        return laws.draw(build, context, node, scope)
    if name not in _CALLS:
        raise _unknown(context, node.function)
    handler, fewest, most = _CALLS[name]
    if node.keywords:
        keyword = node.keywords[0][0]
        hint = "give them in order; to compare, write `==`"
        if name == "exp":
            hint = f"`exp(x)` is e to the power x. {_EXPONENTIAL}"
        raise mistake("E310", f"`{name}` takes no named arguments", keyword.at, hint)
    if not fewest <= len(node.arguments) <= most:
        wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
        message = f"`{name}` takes {wanted} argument{'s' * (most > 1)}, not {len(node.arguments)}"
        tests = handler in (measures.count_call, measures.neighbours)
        hint = "join conditions with `and`" if tests else "a comma separates arguments"
        raise mistake("E310", message, node.at, hint)
    return handler(build, context, node, scope)


def _unknown(context: Context, function: Name) -> SpecError:
    name = function.text
    hint = "`modelc explain E310` lists the functions"
    if name == "places":
        hint = "say where, as in `all.places(I > 0)`"
    elif context.names.defines(name):
        hint = f"to multiply, write `{name} * (…)`"
    elif match := closest(name, [*_CALLS, *laws.FORMS]):
        hint = f"did you mean `{match}`?" + f" {_EXPONENTIAL}" * (match == "exp")
    return mistake("E310", f"unknown function `{name}`", function.at, hint)


def _function(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    values = [build(context, argument, scope) for argument in node.arguments]
    return arithmetic.apply(node.function.text, values, node.at)


def _extreme(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    name = node.function.text
    if len(node.arguments) > 1:
        return _function(build, context, node, scope)
    if Reads.TRACKERS not in scope.reads:
        statistic = "highest" if name == "max" else "lowest"
        hint = f"write `{name}(a, b)` for one of two values, or `{statistic}(x)` over individuals"
        message = f"`{name}` of one value is a summary of the run, which {scope.what} cannot read"
        raise mistake("E308", message, node.at, hint)
    return _tracker(build, context, node, scope)


def _tracker(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    context.permit(Reads.TRACKERS, scope, show(node), node.at)
    kind = cast(Kind, node.function.text)
    inner = scope.narrowed(f"the inside of `{kind}`", Reads.PLACE | Reads.TOTALS)
    value = build(context, node.arguments[0], inner)
    return _tracked(context, kind, value, node)


def _tracked(context: Context, kind: Kind, value: Value, node: Call) -> Value:
    same = (t.name for t in context.trackers.values() if (t.kind, t.value) == (kind, value.expr))
    name = next(same, None) or unused(show(node), context.trackers)
    context.trackers.setdefault(name, Tracker(name, kind, value.expr, node.at))
    return Value(Tracked(name), CLOCK if "time" in kind else value.dimension)


def _total(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    (argument,) = node.arguments
    total = Value(Total(context.names.crossing(_word(argument), argument.at)))
    if Reads.TRACKERS in scope.reads:
        return _tracked(context, "final", total, node)
    context.permit(Reads.TOTALS, scope, show(node), node.at)
    return total


def _sum_over(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    if (level := _word(node.arguments[0])) in context.places.levels:
        return place_names.sum_over(build, context, level, node, scope)
    states = _grouping(context, node, scope)
    other = Other(states.machine)
    term = build(context, node.arguments[1], replace(scope, group=(states.machine, other)))
    if term.expr.has(UNKNOWN.expr):
        return UNKNOWN
    living = If(In(other, *states.living), term.expr, 0) if states.removed else term.expr
    return Value(SumOver(living, other), term.dimension)


def _within(build: Build, context: Context, node: Call, scope: Scope) -> Value:
    machine = _grouping(context, node, scope).machine
    context.permit(Reads.INDIVIDUAL, scope, f"within({machine}, …)", node.at)
    return build(context, node.arguments[1], replace(scope, group=(machine, Own(machine))))


def _grouping(context: Context, node: Call, scope: Scope) -> States:
    states = context.names.machine(_word(node.arguments[0]), node.arguments[0].at)
    # The individual's own group may be read inside a sum over the same groups.
    if scope.group and (scope.group[0], node.function.text) != (states.machine, "within"):
        message = f"counts are already split by `{scope.group[0]}` here"
        hint = "name the second group in the count, as in `count(I and female)`"
        raise mistake("E310", message, node.function.at, hint)
    return states


def _word(node: Node) -> str:
    return node.text if isinstance(node, Name) else show(node)


# Each function but the laws, with the fewest and the most arguments that it takes.
_CALLS: dict[str, tuple[Handler, int, int]] = {
    **{name: (_function, *arity) for name, arity in arithmetic.ARITIES.items()},
    **dict.fromkeys(get_args(Kind), (_tracker, 1, 1)),
    **dict.fromkeys(measures.STATISTICS, (measures.statistic, 1, 2)),
    "quantile": (measures.statistic, 2, 3),
    **dict.fromkeys(("min", "max"), (_extreme, 1, arithmetic.ANY_NUMBER)),
    "count": (measures.count_call, 0, 1),
    **dict.fromkeys(("neighbours", "neighbors"), (measures.neighbours, 0, 1)),
    "total": (_total, 1, 1),
    "sum_over": (_sum_over, 2, 2),
    "within": (_within, 2, 2),
}
