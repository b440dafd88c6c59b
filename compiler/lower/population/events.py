"""Events and their effects."""

import sympy as sp

from modelc.compiler.ir.model import Effect, Event, Move, Produce, SetParameter
from modelc.compiler.ir.symbols import TRUE
from modelc.compiler.ir.ways import Way
from modelc.compiler.lower.blocks import ANYWHERE
from modelc.compiler.lower.kit import Kit, cite
from modelc.compiler.lower.plan import Deed, Happening, Statement
from modelc.compiler.lower.population.flows import Holder, selection
from modelc.compiler.lower.population.individuals import set_parameter
from modelc.compiler.lower.watch import sensed


def lower_events(kit: Kit, holder: Holder) -> tuple[Happening, ...]:
    happenings = []
    for index, event in enumerate(kit.model.events):
        title = event.name or f"event {index + 1}"
        if event.times:
            site = kit.site(f"the event `{event.name}`" if event.name else "this event", event.at)
            repeats = {"every": event.every, "until": event.until}
            given = {name: value for name, value in repeats.items() if value is not None}
            arguments = (str(site), str(index), list(event.times), *given.items())
            kit.statements.append(Statement("", "setup.event", arguments, cite(event.at, title)))
        happenings.append(
            Happening(
                kit.lexicon.names.of((index, "event"), f"{title} happens"),
                cite(event.at, title),
                kit.blocks.block({"holds": sensed(kit, event.when)}),
                kit.lexicon.place_field(f"{title} held", (index, "held")),
                bool(event.times),
                event.once,
                tuple(_deed(kit, holder, event, effect) for effect in event.effects),
                remembers=not (event.times or event.repeats),
                level=event.level and kit.lexicon.level(event.level),
            )
        )
    return tuple(happenings)


def _deed(kit: Kit, holder: Holder, event: Event, effect: Effect) -> Deed:
    if isinstance(effect, SetParameter):
        return set_parameter(kit, effect, ANYWHERE)
    if isinstance(effect, Produce):
        newcomers = holder.newcomers(effect.newcomer, effect.count, event.name, effect.at, ANYWHERE)
        test = kit.blocks.test(effect.when)
        return Deed("produce", cite(effect.at, "add"), test, newcomers=newcomers)
    found = kit.group(None)
    if effect.machine is None:
        exit_ = holder.removal(cite(effect.at, "remove"), event.name)
    else:
        exit_ = holder.exit(_as_way(kit, event, effect, effect.machine), found[1])
    chosen = selection(
        kit,
        found,
        exit_,
        effect.when,
        effect.at,
        wanted=effect.count,
        share=effect.share,
        for_event=True,
    )
    return Deed("select", exit_.cite, selection=chosen)


def _as_way(kit: Kit, event: Event, move: Move, name: str) -> Way:
    machine = kit.model.machine(name)
    return Way(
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
