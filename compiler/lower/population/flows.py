"""Births, timers and selections, which read alike under every method."""

import sympy as sp

from modelc.compiler.ir.model import Machine, Production
from modelc.compiler.ir.symbols import Expr, If, Own
from modelc.compiler.ir.ways import Way, ways_of
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.kit import Kit, cite
from modelc.compiler.lower.plan import Exit, Group, Selection, Statement, Timers
from modelc.compiler.lower.population.counts import Counts
from modelc.compiler.lower.population.individuals import Individuals
from modelc.compiler.methods.support import changeable
from modelc.spec.diagnostics import Position

Holder = Counts | Individuals


def holder_for(kit: Kit) -> Holder:
    return Individuals(kit) if kit.method.individuals else Counts(kit)


def production_title(production: Production) -> str:
    return production.name or "the production"


def production_cite(production: Production) -> str:
    return cite(production.at, f"{production.name or 'production'}, {production.text}")


def production_rate(kit: Kit, production: Production) -> Expr:
    label = f"the rate of {production_title(production)}"
    return kit.provided(production.when, production.rate, "BAD_RATE", label, production.at)


def parents(kit: Kit, machine: Machine, production: Production) -> tuple[Group | None, Scope]:
    if not production.sources:
        return None, Scope()
    return kit.group(machine, sorted(production.sources))


def timers_of(kit: Kit, holder: Holder, group: Group, scope: Scope, ways: list[Way]) -> Timers:
    exits = tuple((holder.exit(way, scope), holder.ripe(way, PERSON)) for way in ways)
    machine = kit.model.machines.index(ways[0].machine)
    if kit.method.individuals:
        return Timers(group, machine, exits)
    opened = sp.Add(*(If(way.when, 2**nth, 0) for nth, way in enumerate(ways)))
    waiting = tuple(nth for nth, way in enumerate(ways) if way.waits)
    return Timers(group, machine, exits, kit.blocks.block({"opened": opened}, scope), waiting)


def declare_timers(kit: Kit) -> bool:
    """Have the set-up check each law that it can know. Returns whether counts need a book."""
    found = False
    for machine in kit.model.machines:
        for way in ways_of(machine):
            if way.law is None or not kit.reader.reads_only(Own, *way.law.arguments):
                continue
            site = kit.site(f"the time before {way.title}", way.at)
            drifts = kit.reader.leaves(*way.law.arguments) & changeable(kit.model)
            flags = {"waits=True": way.waits, "drifts=True": drifts - {Own(machine.name)}}
            flags["nearest=True"] = kit.model.time.nearest
            arguments: tuple[Expr | str, ...] = (
                str(site),
                repr(machine.name),
                states_code(kit, machine, way.sources),
            )
            arguments += (repr(way.law.name), *way.law.arguments, *(f for f in flags if flags[f]))
            kit.statements.append(Statement("", "setup.timer", arguments, cite(way.at, way.text)))
            found = True
    return found and not kit.method.individuals


def states_code(kit: Kit, machine: Machine, states: tuple[int, ...]) -> str:
    return f"({', '.join(kit.lexicon.state(machine.name, state) for state in states)},)"


def selection(
    kit: Kit,
    found: tuple[Group, Scope],
    exit_: Exit,
    when: Expr,
    at: Position,
    *,
    wanted: Expr | None,
    share: Expr | None = None,
    for_event: bool = False,
) -> Selection:
    group, scope = found
    scope = PERSON if kit.method.individuals else scope
    block, test = kit.blocks.block, kit.blocks.test(when, scope)
    if wanted is not None:
        wanted = kit.checked(wanted, "BAD_COUNT", "the number who move", at)
        return Selection(exit_.cite, group, test, block({"wanted": wanted}), (), exit_, for_event)
    share = kit.checked(share, "BAD_SHARE", "the share who move", at)
    return Selection(exit_.cite, group, test, (), block({"share": share}, scope), exit_, for_event)
