"""Births, timers and selections, which read alike under every method."""

import sympy as sp

from modelc.compiler.ir.model import Machine, Production
from modelc.compiler.ir.symbols import Expr, If, Own
from modelc.compiler.ir.transitions import TransitionGroup, transitions_of
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.context import LoweringContext, cite
from modelc.compiler.lower.plan import Exit, Group, Selection, Statement, Timers
from modelc.compiler.lower.population.counts import Counts
from modelc.compiler.lower.population.individuals import Individuals
from modelc.compiler.methods.support import changeable
from modelc.spec.diagnostics import Position

PopulationBackend = Counts | Individuals


def population_backend(ctx: LoweringContext) -> PopulationBackend:
    return Individuals(ctx) if ctx.method.individuals else Counts(ctx)


def production_title(production: Production) -> str:
    return production.name or "the production"


def production_cite(production: Production) -> str:
    return cite(production.at, f"{production.name or 'production'}, {production.text}")


def production_rate(ctx: LoweringContext, production: Production) -> Expr:
    label = f"the rate of {production_title(production)}"
    return ctx.provided(production.when, production.rate, "BAD_RATE", label, production.at)


def parents(
    ctx: LoweringContext, machine: Machine, production: Production
) -> tuple[Group | None, Scope]:
    if not production.sources:
        return None, Scope()
    return ctx.group(machine, sorted(production.sources))


def timers_of(
    ctx: LoweringContext,
    backend: PopulationBackend,
    group: Group,
    scope: Scope,
    transitions: list[TransitionGroup],
) -> Timers:
    exits = tuple(
        (backend.exit(transition, scope), backend.expired(transition, PERSON))
        for transition in transitions
    )
    machine = ctx.model.machines.index(transitions[0].machine)
    if ctx.method.individuals:
        return Timers(group, machine, exits)
    opened = sp.Add(*(If(transition.when, 2**nth, 0) for nth, transition in enumerate(transitions)))
    waiting = tuple(nth for nth, transition in enumerate(transitions) if transition.waits)
    return Timers(group, machine, exits, ctx.blocks.block({"opened": opened}, scope), waiting)


def declare_timers(ctx: LoweringContext) -> bool:
    """Have the set-up check each law that it can know. Returns whether counts need clocks."""
    found = False
    for machine in ctx.model.machines:
        for transition in transitions_of(machine):
            if transition.law is None or not ctx.reader.reads_only(Own, *transition.law.arguments):
                continue
            site = ctx.site(f"the time before {transition.title}", transition.at)
            drifts = ctx.reader.leaves(*transition.law.arguments) & changeable(ctx.model)
            flags = {"waits=True": transition.waits, "drifts=True": drifts - {Own(machine.name)}}
            flags["nearest=True"] = ctx.model.time.nearest
            arguments: tuple[Expr | str, ...] = (
                str(site),
                repr(machine.name),
                states_code(ctx, machine, transition.sources),
            )
            arguments += (
                repr(transition.law.name),
                *transition.law.arguments,
                *(f for f in flags if flags[f]),
            )
            ctx.statements.append(
                Statement("", "setup.timer", arguments, cite(transition.at, transition.text))
            )
            found = True
    return found and not ctx.method.individuals


def states_code(ctx: LoweringContext, machine: Machine, states: tuple[int, ...]) -> str:
    return f"({', '.join(ctx.symbols.state(machine.name, state) for state in states)},)"


def selection(
    ctx: LoweringContext,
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
    scope = PERSON if ctx.method.individuals else scope
    block, test = ctx.blocks.block, ctx.blocks.test(when, scope)
    if wanted is not None:
        wanted = ctx.checked(wanted, "BAD_COUNT", "the number who move", at)
        return Selection(exit_.cite, group, test, block({"wanted": wanted}), (), exit_, for_event)
    share = ctx.checked(share, "BAD_SHARE", "the share who move", at)
    return Selection(exit_.cite, group, test, (), block({"share": share}, scope), exit_, for_event)
