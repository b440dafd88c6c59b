"""`state_machines`, and their productions."""

from collections.abc import Iterator, Mapping, Sequence

from modelc.spec import schema
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression
from modelc.spec.emulsion.prototypes import Prototypes, complete, find_prototype
from modelc.spec.emulsion.states import States
from modelc.spec.emulsion.transitions import read_transitions
from modelc.spec.syntax import Node


def read_machines(
    context: Context,
    blocks: Mapping[Text, Block],
    order: Sequence[Text],
    prototypes: Prototypes,
    step: Node,
) -> dict[Text, schema.Machine]:
    """The machines of `order` come first. The others have states, and never act."""
    machines = {}
    for name in sorted(blocks, key=lambda each: order.index(each) if each in order else len(order)):
        block, states = blocks[name], context.machines[name]
        transitions = tuple(read_transitions(context, states, block, step))
        productions = tuple(_productions(context, states, block, prototypes))
        if name not in order and (transitions or productions):
            message = f"`{name}` never acts, since it is not among the `processes`"
            hint = f"list it there, under `{context.levels.individuals}`"
            context.report.warn("W801", message, name.at, hint)
            transitions, productions = (), ()
        machines[name] = schema.Machine(
            position=name.at,
            states={states.ours(each): state for each, state in states.states.items()},
            transitions=transitions,
            productions=productions,
            desc=block.prose("desc"),
        )
        block.finish()
    return machines


def _productions(
    context: Context, states: States, machine: Block, prototypes: Prototypes
) -> Iterator[schema.Production]:
    for item in machine.items("productions"):
        given = Block(item, context.report)
        source, target = given.needed("from"), given.needed("to")
        rate, cond, desc = given.text("rate"), given.text("cond"), given.prose("desc")
        prototype = find_prototype(context, prototypes, given.text("prototype"))
        if given.finish():
            given.require("rate")
        known = [states.check(each, context.report) for each in (source, target)]
        when = None if cond is None else expression(context, cond)
        if rate is None:
            continue
        value = expression(context, rate)
        if all(known):
            yield schema.Production(
                position=item.at,
                sources=(source,),
                rate=value,
                traits=complete(context, {**prototype, states.machine: target}),
                when=when,
                desc=desc,
            )
