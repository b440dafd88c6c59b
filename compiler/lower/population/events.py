"""Events and their effects."""

import sympy as sp

from modelc.compiler.ir import model as ir
from modelc.compiler.ir.model import Effect, Move, Produce, SetParameter
from modelc.compiler.ir.symbols import TRUE
from modelc.compiler.ir.transitions import TransitionGroup
from modelc.compiler.lower.blocks import ANYWHERE
from modelc.compiler.lower.context import LoweringContext, cite
from modelc.compiler.lower.plan import Action, Event, Statement
from modelc.compiler.lower.population.flows import PopulationBackend, selection
from modelc.compiler.lower.population.individuals import set_parameter
from modelc.compiler.lower.watch import above_noise


def lower_events(ctx: LoweringContext, backend: PopulationBackend) -> tuple[Event, ...]:
    events = []
    for index, event in enumerate(ctx.model.events):
        title = event.name or f"event {index + 1}"
        if event.times:
            site = ctx.site(f"the event `{event.name}`" if event.name else "this event", event.at)
            repeats = {"every": event.every, "until": event.until}
            given = {name: value for name, value in repeats.items() if value is not None}
            arguments = (str(site), str(index), list(event.times), *given.items())
            ctx.statements.append(Statement("", "setup.event", arguments, cite(event.at, title)))
        events.append(
            Event(
                ctx.symbols.names.of((index, "event"), f"{title} happens"),
                cite(event.at, title),
                ctx.blocks.block({"holds": above_noise(ctx, event.when)}),
                ctx.symbols.place_field(f"{title} held", (index, "held")),
                bool(event.times),
                event.once,
                tuple(_action(ctx, backend, event, effect) for effect in event.effects),
                remembers=not (event.times or event.repeats),
                level=event.level and ctx.symbols.level(event.level),
            )
        )
    return tuple(events)


def _action(
    ctx: LoweringContext, backend: PopulationBackend, event: ir.Event, effect: Effect
) -> Action:
    if isinstance(effect, SetParameter):
        return set_parameter(ctx, effect, ANYWHERE)
    if isinstance(effect, Produce):
        newcomers = backend.newcomers(
            effect.newcomer, effect.count, event.name, effect.at, ANYWHERE
        )
        test = ctx.blocks.test(effect.when)
        return Action("produce", cite(effect.at, "add"), test, newcomers=newcomers)
    found = ctx.group(None)
    if effect.machine is None:
        exit_ = backend.removal(cite(effect.at, "remove"), event.name)
    else:
        exit_ = backend.exit(_as_transition(ctx, event, effect, effect.machine), found[1])
    chosen = selection(
        ctx,
        found,
        exit_,
        effect.when,
        effect.at,
        wanted=effect.count,
        share=effect.share,
        for_event=True,
    )
    return Action("select", exit_.cite, selection=chosen)


def _as_transition(ctx: LoweringContext, event: ir.Event, move: Move, name: str) -> TransitionGroup:
    machine = ctx.model.machine(name)
    return TransitionGroup(
        machine=machine,
        sources=(),
        targets=tuple((sp.Integer(branch.state), branch.share) for branch in move.to),
        kind="amount",
        value=TRUE,
        law=None,
        when=move.when,
        on_cross=(),
        name=event.name,
        at=move.at,
        text="move",
        arrow=f"→ {', '.join(machine.states[branch.state].name for branch in move.to)}",
    )
