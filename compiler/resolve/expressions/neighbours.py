"""`neighbours(…)`: counts among an individual's contacts."""

from dataclasses import replace

from modelc.compiler.ir.model import Measure
from modelc.compiler.ir.symbols import TRUE, And, Expr, Named, Nearby, Own
from modelc.compiler.resolve.common.context import Build, Context
from modelc.compiler.resolve.common.scope import Reads, Scope
from modelc.compiler.resolve.common.values import UNKNOWN, Value
from modelc.compiler.resolve.expressions import measures
from modelc.spec.diagnostics import mistake
from modelc.spec.language.syntax import Call, Node, show, unused


def neighbours(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    context.permit(Reads.INDIVIDUAL, scope, show(call), call.at)
    if scope.group:
        hint = f"write its group as a condition: `neighbours(I and {scope.group[0]} == …)`"
        raise mistake("E310", "`neighbours` cannot be split into groups", call.at, hint)
    test = _test(build, context, call.arguments[0], scope) if call.arguments else TRUE
    if test.has(UNKNOWN.expr):
        return UNKNOWN
    words = " ".join(map(show, call.arguments))
    if context.spec.contacts is None:  # everyone else is a contact
        context.permit(Reads.COUNTS, scope, show(call), call.at)
        return Value(measures.count(context, words or "N", test, (), scope, call.at).expr - test)
    condition = measures.alive_and(context, test, ())
    same = (each.name for each in context.nearby.values() if each.condition == condition)
    name = next(same, None) or unused(f"neighbours {words}".strip(), context.nearby)
    context.nearby.setdefault(name, Measure(name, condition, call.at))
    return Value(Nearby(name))


def _test(build: Build, context: Context, node: Node, scope: Scope) -> Expr:
    for machine, index in measures.states_named(context, node):
        states = context.names.machines[machine]
        if index in states.removed:
            message = f"those in `{states.names[index]}` have left, and are nobody's contacts"
            raise mistake("E310", message, node.at, "use a state with no `remove: true`")
    inner = replace(scope.narrowed("what `neighbours` tests", Reads.INDIVIDUAL), counting=True)
    test = _inline_state_tests(context, build(context, node, inner).expr)
    if test.has(UNKNOWN.expr):
        return test
    if not all(isinstance(symbol, Own) for symbol in test.free_symbols):
        hint = "write it like `neighbours(I and adult)`; make a state of anything else"
        raise mistake("E308", "`neighbours` tests only the states of a contact", node.at, hint)
    return And(test)


def _inline_state_tests(context: Context, test: Expr) -> Expr:
    """Replaces each parameter that stands for a test on states by that test."""
    named = (symbol for symbol in test.free_symbols if isinstance(symbol, Named))
    values = {
        symbol: _inline_state_tests(context, context.parameters[symbol.name].value)
        for symbol in named
        if Reads.INDIVIDUAL in context.reads(symbol)
    }
    return test.xreplace(values)
