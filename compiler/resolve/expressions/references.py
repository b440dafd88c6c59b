"""What a name in an expression stands for."""

from functools import partial

import sympy as sp

from modelc.compiler.ir.symbols import FALSE, STEP, TIME, TRUE, Carried, Expr, In, TimeInState
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import CLOCK, FREE, PENDING, Value
from modelc.compiler.resolve.expressions import clock, measures, place_names
from modelc.compiler.resolve.expressions.arithmetic import COMPARE
from modelc.spec.diagnostics import SpecError, closest, mistake
from modelc.spec.language.syntax import Name, Node, Number, show
from modelc.spec.language.units import time_unit

_FIXED = {
    "time": Value(TIME, CLOCK),
    "step": Value(STEP, CLOCK),
    "pi": Value(sp.pi),
    **dict.fromkeys(("true", "True"), Value(TRUE)),
    **dict.fromkeys(("false", "False"), Value(FALSE)),
    **{name: Value(sp.Integer(number)) for name, number in clock.CONSTANTS.items()},
}


def reference(context: Context, name: Name, scope: Scope) -> Value:
    value = _defined(context, name, scope) or _built_in(context, name, scope)
    context.permit(context.reads(value.expr), scope, name.text, name.at)
    context.permit_sum(value.expr, scope, name.text, name.at)
    return value


def _defined(context: Context, name: Name, scope: Scope) -> Value | None:
    head = name.parts[0]
    if head in context.definitions:
        return context.definitions[head](name, scope)
    if name.text in context.spec.variables:
        unit = context.declared[head]
        return Value(Carried(head) * unit.factor, unit.dimension or FREE)
    if context.names.having(name.text):
        return _state(context, name, scope)
    return context.results.get(name.text)


def _state(context: Context, name: Name, scope: Scope) -> Value:
    states, index = context.names.state(name.text, name.at)
    if name.text == "N":
        message = "`N` is the state of that name here, and not the whole population"
        context.report.warn("W102", message, name.at, "write `count()` for everyone alive")
    if scope.counting:
        return Value(In(scope.state_of(states.machine), index))
    return measures.in_state(context, states, index, scope, name.at)


def _built_in(context: Context, name: Name, scope: Scope) -> Value:
    head, *others = name.parts
    machines = context.names.machines
    if head in machines and others:
        if others != ["time_in_state"]:
            context.names.index(machines[head], ".".join(others), name.at)  # says what is wrong
        return Value(TimeInState(head), CLOCK)
    if place_names.is_prefixed(context, name):
        inner = partial(reference, context, Name(tuple(others), name.at))
        return place_names.across(context, name, inner, scope)
    if (value := place_names.built_in(context, name, scope)) is not None:
        return value
    if name.text == "N":
        return measures.count(context, "N", TRUE, (), scope, name.at)
    if name.text == "time_in_state":
        return _time_in_state(context, name, scope)
    if name.text in clock.FIELDS:
        if Reads.TOTALS not in scope.reads and Reads.TRACKERS not in scope.reads:  # not a result
            context.cycles.setdefault(head, name.at)
        return Value(clock.field(head, context.time, name.at), CLOCK if head == "date" else FREE)
    if name.text in _FIXED:
        return _FIXED[head]
    raise _unknown(context, name)


def _time_in_state(context: Context, name: Name, scope: Scope) -> Value:
    context.permit(Reads.INDIVIDUAL, scope, name.text, name.at)
    machines = list(context.names.machines)
    if scope.machine or len(machines) == 1:
        return Value(TimeInState(scope.machine or machines[0]), CLOCK)
    if scope.pending or not machines:
        return PENDING
    hint = "write " + " or ".join(f"`{machine}.time_in_state`" for machine in machines)
    raise mistake("E303", "this `time_in_state` could be that of any machine", name.at, hint)


def _unknown(context: Context, name: Name) -> SpecError:
    names, spec, word = context.names, context.spec, name.text
    if (cell := context.places.texts.get(word)) is not None:
        message = f"the column `{word}` holds no numbers: row {cell.at.line} has `{cell}`"
        return mistake("E403", message, name.at, "an expression reads only columns of numbers")
    if word in names.machines:
        example = next(iter(names.machines[word].names), "…")
        hint = f"compare it with one of its states: `{word} == {example}`"
        return mistake("E303", f"`{word}` is a machine, and has no value", name.at, hint)
    known = [*spec.parameters, *spec.variables, *names.owners, *context.results, "N"]
    hint = "define it under `parameters`"
    if files := [f"`{level.file}`" for level in spec.levels.values() if level.file]:
        hint += f", or add that column to the header of {' or '.join(files)}"
    if word in names.crossings:
        hint = f"it is a transition: count its crossings with `total({word})`"
    elif word in spec.outputs or word in spec.summaries:
        hint = "only what comes after an output or a summary can read it"
    elif time_unit(word) and len(word) > 3:
        hint = f"a unit follows its number, as in `2 {word}`"
    elif word == "nodes" and spec.contacts is not None:
        hint = "only a network that lists its nodes has `nodes`; otherwise define it as a parameter"
    elif word == "t":
        hint = "did you mean `time`?"
    elif word == "e":
        hint = "write `exp(x)` for e to the power x"
    elif match := closest(word, known) or closest(word, [*_FIXED, *clock.FIELDS, "time_in_state"]):
        hint = f"did you mean `{match}`?"
    return names.unknown("name", word, name.at, hint)


def state_test(context: Context, operator: str, a: Node, b: Node, scope: Scope) -> Expr | None:
    """`age == adult`, if one side is a machine. States are ordered as they are listed."""
    on_left, on_right = _machine(context, a), _machine(context, b)
    states, other = on_left or on_right, b if on_left else a
    if states is None:
        return place_names.place_test(context, operator, a, b, scope)
    word = other.text if isinstance(other, Name | Number) and other.text else show(other)
    index = sp.Integer(context.names.index(states, word, other.at))
    every = map(sp.Integer, range(len(states.names)))
    holds = [i for i in every if COMPARE[operator](*((i, index) if on_left else (index, i))) == 1]
    test = In(scope.state_of(states.machine), *holds)
    machine = a if on_left else b
    context.permit(context.reads(test), scope, show(machine), machine.at)
    return test


def _machine(context: Context, node: Node) -> States | None:
    return context.names.machines.get(node.text) if isinstance(node, Name) else None
