"""Networks and lattices: their set-up, and the contacts that individuals count."""

from modelc.compiler.ir.model import Lattice, Network, Production, Transition
from modelc.compiler.ir.symbols import FALSE, In, Nearby, Or, Own
from modelc.compiler.ir.walk import expressions
from modelc.compiler.lower.blocks import PERSON
from modelc.compiler.lower.context import LoweringContext, cite
from modelc.compiler.lower.plan import Block, ContactPlan, Statement


def declare_contacts(ctx: LoweringContext) -> None:
    contacts = ctx.model.contacts
    if contacts is None:
        return
    noun = "network" if isinstance(contacts, Network) else "lattice"
    site = str(ctx.site(f"the {noun}", contacts.at))
    arguments: tuple[object, ...]
    if isinstance(contacts, Network):
        given = (
            (name, f"data[{value!r}]" if isinstance(value, str) else value)
            for name, value in contacts.arguments
        )
        arguments = (site, repr(contacts.kind), f"each_run={contacts.each_run}", *given)
    else:
        flags = f"wrap={contacts.wrap}", f"roaming={contacts.move != 'none'}"
        arguments = (site, contacts.width, contacts.height, repr(contacts.neighbourhood), *flags)
    ctx.statements.append(Statement("", f"setup.{noun}", arguments, cite(contacts.at, noun)))


def lower_contacts(ctx: LoweringContext) -> ContactPlan | None:
    model, contacts = ctx.model, ctx.model.contacts
    if contacts is None or not ctx.method.individuals:
        return None
    symbols, blocks = ctx.symbols, ctx.blocks
    kinds = tuple(
        (symbols.nearby(name), blocks.block({f"is_{n + 1}": measure.condition}, PERSON))
        for n, (name, measure) in enumerate(model.nearby.items())
    )
    # Only those whose exits or births read their contacts need to hear of a change.
    listening = FALSE
    for machine in model.machines:
        flows: list[Transition | Production] = [*machine.transitions, *machine.productions]
        reading = (flow for flow in flows if ctx.reader.reads(Nearby, *expressions(flow)))
        states = {state for flow in reading for state in flow.sources}
        listening = Or(listening, In(Own(machine.name), *sorted(states)))
    lattice = contacts if isinstance(contacts, Lattice) else None
    moves: Block = ()
    if lattice and lattice.roams_unevenly:
        count = ctx.checked(lattice.moves, "BAD_COUNT", "the number of moves", lattice.at)
        moves = blocks.block({"wanted": count}, PERSON)
    return ContactPlan(
        kinds,
        blocks.test(listening, PERSON),
        ctx.site("the lattice", lattice.at) if lattice else None,
        lattice.move if lattice else "none",
        moves,
    )
