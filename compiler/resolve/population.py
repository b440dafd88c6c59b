"""The variables that individuals carry, and the first individuals."""

from collections.abc import Iterator

from modelc.compiler.model import Initial, Variable
from modelc.compiler.resolve.context import Context
from modelc.compiler.resolve.expressions import build, constant
from modelc.compiler.resolve.newcomers import read_newcomer
from modelc.compiler.resolve.scope import Reads, Scope
from modelc.compiler.resolve.values import PURE
from modelc.compiler.symbols import Carried
from modelc.spec.diagnostics import mistake

_FIRST_VALUE = Scope("a variable's first value", (Reads.MEMBER | Reads.DRAWS) & ~Reads.COUNTS)
_INITIAL = Scope("`initial`", Reads.CONSTANTS)


def read_variables(context: Context) -> Iterator[Variable]:
    names = list(context.spec.variables)
    for index, (name, given) in enumerate(context.spec.variables.items()):
        with context.report.catching():
            value = build(context, given.first.tree, _FIRST_VALUE)
            for later in names[index:]:
                if Carried(str(later)) in context.inputs(value.expr):
                    message = f"`{name}` starts from `{later}`, which has no value yet"
                    hint = "a first value may read the variables that are listed before it"
                    raise mistake("E304", message, given.first.at, hint)
            first = context.declared[name].stored(value, name, given.first.at)
            yield Variable(str(name), first, name.at, given.desc)


def read_initial(context: Context) -> Iterator[Initial]:
    machine = None
    for group in context.spec.initial:
        count = constant(context, group.count, "an initial count", PURE)
        with context.report.catching():
            to = None
            if group.state is not None:
                states = context.names.state(group.state, group.state.at, machine)[0]
                if machine not in (None, states.machine):
                    message = f"`initial` mixes the states of `{machine}` and `{states.machine}`"
                    hint = f"write a list of `{{count: …, {machine}: …, {states.machine}: …}}`"
                    raise mistake("E206", message, group.state.at, hint)
                machine, to = states.machine, (states, group.state)
            newcomer = read_newcomer(context, group.traits, _INITIAL, to)
            yield Initial(count, newcomer, group.count.at, group.random)
