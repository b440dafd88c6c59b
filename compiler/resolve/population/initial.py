"""The variables that individuals carry, and the first individuals."""

from collections.abc import Iterator

from modelc.compiler.ir.model import Initial, Variable
from modelc.compiler.ir.symbols import Carried, Expr, Nearby
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import PURE, UNKNOWN
from modelc.compiler.resolve.contacts.section import read_nodes
from modelc.compiler.resolve.expressions import lint_draws
from modelc.compiler.resolve.expressions.build import build, constant
from modelc.compiler.resolve.expressions.constants import refuse_negative
from modelc.compiler.resolve.population.newcomers import read_newcomer
from modelc.spec.diagnostics import mistake
from modelc.spec.language import schema
from modelc.spec.text.document import Text

_FIRST_VALUE = Scope("a variable's first value", Reads.ANY_INPUT & ~Reads.COUNTS)
_INITIAL = Scope("`initial`", Reads.CONSTANTS)


def read_variables(context: Context) -> Iterator[Variable]:
    names = list(context.spec.variables)
    for index, (name, given) in enumerate(context.spec.variables.items()):
        with context.report.catching():
            lint_draws.check_shared_draw(context, given.first.tree)
            value = build(context, given.first.tree, _FIRST_VALUE)
            for later in names[index:]:
                if Carried(str(later)) in context.inputs(value.expr):
                    message = f"`{name}` starts from `{later}`, which has no value yet"
                    hint = "a first value may read the variables that are listed before it"
                    raise mistake("E304", message, given.first.at, hint)
            if any(isinstance(each, Nearby) for each in context.inputs(value.expr)):
                message = "a variable's first value cannot depend on `neighbours`"
                raise mistake("E308", message, given.first.at, "set it in an action")
            first = context.declared[name].stored(value, name, given.first.at)
            yield Variable(str(name), first, name.at, given.desc)


def read_initial(context: Context) -> Iterator[Initial]:
    machine = None
    taken: dict[str, Text] = {}
    for number, group in enumerate(context.spec.initial, 1):
        count, nodes = _count(context, group, taken)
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
            at = group.count.at if group.count else group.key_at("nodes")
            refuse_negative(context, count, "an initial count", at)
            if not group.one_of:
                yield Initial(count, newcomer, at, group.random, nodes)
            for kind, share in _kinds(context, group):
                newcomer = read_newcomer(context, {**group.traits, **kind.traits}, _INITIAL)
                yield Initial(count * share, newcomer, at, random=True, pool=number)


def _kinds(context: Context, group: schema.Group) -> list[tuple[schema.Kind, Expr]]:
    """The entries of `one_of`, each with its share divided by the sum of the shares."""
    if group.one_of and group.nodes is not None:
        message = "`one_of` needs a `count`, and not `nodes`"
        raise mistake("E206", message, group.key_at("one_of"), "give each kind its own nodes")
    weights = [constant(context, kind.share, "a share", PURE) for kind in group.one_of]
    if weights and sum(weights) == 0:
        raise mistake("E314", "every share is 0", group.key_at("one_of"), "raise one of them")
    return [(kind, w / sum(weights)) for kind, w in zip(group.one_of, weights, strict=True)]


def _count(
    context: Context, group: schema.Group, taken: dict[str, Text]
) -> tuple[Expr, str | None]:
    with context.report.catching():
        if group.count is not None and group.nodes is not None:
            message = "this has both a `count` and `nodes`"
            raise mistake("E206", message, group.key_at("count"), "keep one of them")
        if group.nodes is not None:
            return read_nodes(context, group.nodes, taken)
        if group.count is not None:
            return constant(context, group.count, "an initial count", PURE), None
        if not group.flawed:
            raise mistake("E202", "`count` is missing", group.position, "add `count: …`")
    return UNKNOWN.expr, None
