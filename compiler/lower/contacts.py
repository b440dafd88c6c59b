"""Networks and lattices: kept for individuals, and replaced by their mean field for counts."""

from dataclasses import replace

from modelc.compiler.lower.blocks import PERSON
from modelc.compiler.lower.kit import Kit, alive, cite, with_measure
from modelc.compiler.model import (
    Lattice,
    Measure,
    Model,
    Network,
    Parameter,
    Production,
    Transition,
)
from modelc.compiler.plan import Block, Meeting, Statement
from modelc.compiler.symbols import FALSE, TRUE, Greatest, In, Measured, Named, Nearby, Or, Own
from modelc.compiler.walk import expressions, with_expressions

_DEGREE = "mean degree"  # a graph that the user gives sets it


def mean_field(model: Model) -> Model:
    contacts = model.contacts
    if contacts is None:
        return model
    degree = contacts.mean_degree
    if isinstance(contacts, Lattice):
        others = contacts.width * contacts.height - 1
        model = replace(model, contacts=replace(contacts, moves=TRUE))
    else:
        model, everyone = with_measure(model, Measure("N", alive(model), contacts.at))
        others = Measured(everyone) - 1
        if _DEGREE not in model.parameters and not degree.has(Measured):
            hidden = Parameter(_DEGREE, contacts.at, degree, hidden=True)
            # The set-up works out constants alone, so this may follow those that will read it.
            model = replace(model, parameters={**model.parameters, _DEGREE: hidden})
            degree = Named(_DEGREE)
    values = {}
    for name, measure in model.nearby.items():
        model, counted = with_measure(model, measure)
        values[Nearby(name)] = degree * Measured(counted) / Greatest(others, 1)
    assert model.contacts is not None
    model = replace(model, nearby={}, contacts=replace(model.contacts, mean_degree=FALSE))
    return with_expressions(model, lambda expr: expr.xreplace(values))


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
