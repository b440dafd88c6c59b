"""Networks and lattices: their set-up, and the contacts that individuals count."""

from modelc.compiler.ir.model import Lattice, Network, Production, Transition
from modelc.compiler.ir.symbols import FALSE, In, Nearby, Or, Own
from modelc.compiler.ir.walk import expressions
from modelc.compiler.lower.blocks import PERSON
from modelc.compiler.lower.kit import Kit, cite
from modelc.compiler.lower.plan import Block, Meeting, Statement


def declare_contacts(kit: Kit) -> None:
    contacts = kit.model.contacts
    if contacts is None:
        return
    noun = "network" if isinstance(contacts, Network) else "lattice"
    site = str(kit.site(f"the {noun}", contacts.at))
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
    kit.statements.append(Statement("", f"setup.{noun}", arguments, cite(contacts.at, noun)))


def lower_meeting(kit: Kit) -> Meeting | None:
    model, contacts = kit.model, kit.model.contacts
    if contacts is None or not kit.method.individuals:
        return None
    lexicon, blocks = kit.lexicon, kit.blocks
    kinds = tuple(
        (lexicon.nearby(name), blocks.block({f"is_{n + 1}": measure.condition}, PERSON))
        for n, (name, measure) in enumerate(model.nearby.items())
    )
    # Only those whose exits or births read their contacts need to hear of a change.
    listening = FALSE
    for machine in model.machines:
        flows: list[Transition | Production] = [*machine.transitions, *machine.productions]
        reading = (flow for flow in flows if kit.reader.reads(Nearby, *expressions(flow)))
        states = {state for flow in reading for state in flow.sources}
        listening = Or(listening, In(Own(machine.name), *sorted(states)))
    lattice = contacts if isinstance(contacts, Lattice) else None
    moves: Block = ()
    if lattice and lattice.roams_unevenly:
        count = kit.checked(lattice.moves, "BAD_COUNT", "the number of moves", lattice.at)
        moves = blocks.block({"wanted": count}, PERSON)
    return Meeting(
        kinds,
        blocks.test(listening, PERSON),
        kit.site("the lattice", lattice.at) if lattice else None,
        lattice.move if lattice else "none",
        moves,
    )
