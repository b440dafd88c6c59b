"""Counts of individuals, in a place or among contacts, and statistics over them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Measure
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.context import Build, Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import PENDING, UNKNOWN, Value
from modelc.compiler.resolve.expressions import lint
from modelc.spec.diagnostics import Position, mistake
from modelc.spec.language.syntax import Call, Node, names_in, show, unused

STATISTICS: dict[str, Literal["sum", "mean", "min", "max", "quantile"]] = {
    "sum": "sum",
    "mean": "mean",
    "lowest": "min",
    "highest": "max",
    "median": "quantile",
    "quantile": "quantile",
}
_OF_COUNTED = Reads.CHANGING | Reads.TIME | Reads.INDIVIDUAL


def in_state(context: Context, states: States, index: int, scope: Scope, at: Position) -> Value:
    label, condition = context.names.label(states, index), sy.In(sy.Own(states.machine), index)
    return count(context, label, condition, [(states.machine, index)], scope, at)


def count(
    context: Context,
    words: str,
    condition: Expr,
    named: Collection[tuple[str, int]],
    scope: Scope,
    at: Position,
) -> Value:
    """Counts the living who meet the condition, and those in the removed states that are named."""
    measure = Measure(words, _alive_and(context, condition, named), at)
    if scope.group is None:
        return Value(_there(_register(context, measure), scope))
    machine, index = scope.group
    symbol = _register(context, replace(measure, name=f"{words} by {machine}", by=machine))
    if not isinstance(symbol, sy.Measured):  # a placeholder
        return Value(symbol)
    return Value(_there(sy.Lookup(symbol, index), scope))


def _there(expr: Expr, scope: Scope) -> Expr:
    return sy.Across(expr, sy.Other(scope.other)) if scope.other else expr


def count_call(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    context.permit(Reads.COUNTS, scope, show(call), call.at)
    if not call.arguments:
        return count(context, "N", sy.TRUE, (), scope, call.at)
    (test,) = call.arguments
    named = _states_named(context, test)
    condition = build(context, test, _on_counted(scope, "what is counted", named)).expr
    lint.check_counted(context, test, condition)
    if any(isinstance(each, sy.Carried | sy.TimeInState) for each in context.inputs(condition)):
        _refuse_removed(context, named, call)
    return count(context, show(test), condition, named, scope, call.at)


def statistic(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    """`mean(weight)`, `mean(weight, I)`, `quantile(weight, 0.9, I)`."""
    context.permit(Reads.COUNTS, scope, show(call), call.at)
    function, (subject, *tests) = call.function.text, call.arguments
    if scope.group:
        hint = f"write its group as a condition: `{function}(x, {scope.group[0]} == …)`"
        raise mistake("E310", f"`{function}` cannot be split into groups", call.at, hint)
    if scope.other and STATISTICS[function] == "quantile":
        hint = "use `mean`, `lowest` or `highest`"
        raise mistake("E321", "a quantile cannot be taken in another place", call.at, hint)
    share = _quantile(build, context, tests.pop(0), scope) if function == "quantile" else 0.5
    named = [state for test in tests for state in _states_named(context, test)]
    _refuse_removed(context, named, call)
    inner = _on_counted(scope, f"the inside of `{function}`", named)
    value = build(context, subject, inner)
    conditions = [build(context, test, inner).expr for test in tests]
    condition = _alive_and(context, sy.And(*conditions), ())
    words = f"{function} {show(subject)}" + "".join(f" of {show(test)}" for test in tests)
    measure = Measure(words, condition, call.at, STATISTICS[function], value.expr, share)
    return Value(_there(_register(context, measure), scope), value.dimension)


def _quantile(build: Build, context: Context, node: Node, scope: Scope) -> float:
    share = build(context, node, scope).expr
    if share.has(UNKNOWN.expr):
        return 0.5
    if not share.is_Rational or not 0 <= share <= 1:
        hint = "write a plain number, like `quantile(weight, 0.9)`"
        raise mistake("E311", "a quantile's share must be a number from 0 to 1", node.at, hint)
    return float(share)


def neighbours(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    context.permit(Reads.INDIVIDUAL, scope, show(call), call.at)
    if scope.group:
        hint = f"write its group as a condition: `neighbours(I and {scope.group[0]} == …)`"
        raise mistake("E310", "`neighbours` cannot be split into groups", call.at, hint)
    test = _contact_test(build, context, call.arguments[0], scope) if call.arguments else sy.TRUE
    if test.has(UNKNOWN.expr):
        return UNKNOWN
    words = " ".join(map(show, call.arguments))
    if context.spec.contacts is None:  # everyone else is a contact
        context.permit(Reads.COUNTS, scope, show(call), call.at)
        return Value(count(context, words or "N", test, (), scope, call.at).expr - test)
    condition = _alive_and(context, test, ())
    same = (each.name for each in context.nearby.values() if each.condition == condition)
    name = next(same, None) or unused(f"neighbours {words}".strip(), context.nearby)
    context.nearby.setdefault(name, Measure(name, condition, call.at))
    return Value(sy.Nearby(name))


def _contact_test(build: Build, context: Context, node: Node, scope: Scope) -> Expr:
    for machine, index in _states_named(context, node):
        states = context.names.machines[machine]
        if index in states.removed:
            message = f"those in `{states.names[index]}` have left, and are nobody's contacts"
            raise mistake("E310", message, node.at, "use a state with no `remove: true`")
    inner = replace(scope.narrowed("what `neighbours` tests", Reads.INDIVIDUAL), counting=True)
    test = _inline_state_tests(context, build(context, node, inner).expr)
    if test.has(UNKNOWN.expr):
        return test
    if not all(isinstance(symbol, sy.Own) for symbol in test.free_symbols):
        hint = "write it like `neighbours(I and adult)`; make a state of anything else"
        raise mistake("E308", "`neighbours` tests only the states of a contact", node.at, hint)
    return sy.And(test)


def _inline_state_tests(context: Context, test: Expr) -> Expr:
    """Replaces each parameter that stands for a test on states by that test."""
    named = (symbol for symbol in test.free_symbols if isinstance(symbol, sy.Named))
    values = {
        symbol: _inline_state_tests(context, context.parameters[symbol.name].value)
        for symbol in named
        if Reads.INDIVIDUAL in context.reads(symbol)
    }
    return test.xreplace(values)


def _on_counted(scope: Scope, what: str, named: Collection[tuple[str, int]]) -> Scope:
    machines = {machine for machine, _ in named}
    machine = scope.machine or (machines.pop() if len(machines) == 1 else None)
    inner = scope.narrowed(what, _OF_COUNTED)
    return replace(inner, counting=True, group=None, machine=machine, other=None)


def _states_named(context: Context, node: Node) -> list[tuple[str, int]]:
    words = {name.text for name in names_in(node)}
    words = words.union(*(context.mentions.get(word, ()) for word in words))
    machines = context.names.machines.values()
    found = ((states.machine, states.find(word)) for states in machines for word in words)
    return [(machine, index) for machine, index in found if index is not None]


def _refuse_removed(context: Context, named: Collection[tuple[str, int]], call: Call) -> None:
    for machine, index in named:
        states = context.names.machines[machine]
        if index in states.removed:
            name = states.names[index]
            message = f"those in `{name}` have left the population, and keep only their states"
            hint = "record the value in an `on_enter` action, by adding it to a parameter"
            raise mistake("E310", message, call.at, hint)


def _alive_and(context: Context, condition: Expr, named: Collection[tuple[str, int]]) -> Expr:
    """Restricts a condition to the living, in a canonical form so that equal counts are shared."""
    parts = list(condition.args if isinstance(condition, sy.And) else [condition])
    tests = []
    for machine, states in context.names.machines.items():
        every = set(range(len(states.names)))
        allowed = {*states.living, *(index for owner, index in named if owner == machine)}
        for part in list(parts):
            if (passing := _passing(part, sy.Own(machine), every)) is not None:
                allowed &= passing
                parts.remove(part)
        if allowed != every:
            tests.append(sy.In(sy.Own(machine), *sorted(allowed)))
    return sy.And(*tests, *parts)


def _passing(test: Expr, own: Expr, every: set[int]) -> set[int] | None:
    """The states that pass a test, if it reads this machine and nothing else."""
    if test.free_symbols != {own} or not isinstance(test, sy.In | sy.Not | sy.Or | sy.And):
        return None
    if isinstance(test, sy.In):
        return {int(index) for index in test.args[1:]}
    outcomes = {index: test.subs(own, index) for index in every}
    if not all(outcome.is_Rational for outcome in outcomes.values()):
        return None
    return {index for index, outcome in outcomes.items() if outcome != 0}


def _register(context: Context, measure: Measure) -> Expr:
    """Adds a measure to the model, unless an equal one is there, and returns its symbol."""
    for stand_in in (UNKNOWN.expr, PENDING.expr):
        if stand_in in context.inputs(measure.condition) | context.inputs(measure.value):
            return stand_in
    for known in context.measures.values():
        same = known.condition == measure.condition  # the quick test first
        if same and replace(measure, name=known.name, at=known.at) == known:
            return sy.Measured(known.name)
    name = unused(measure.name, context.measures)
    context.measures[name] = replace(measure, name=name)
    return sy.Measured(name)
