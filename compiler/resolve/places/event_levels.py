"""Finds the events that happen once per place of an outer level, such as once per county."""

from collections.abc import Sequence
from dataclasses import replace

from modelc.compiler.ir.model import Event, Machine, SetParameter
from modelc.compiler.ir.symbols import Draw, Named
from modelc.compiler.ir.walk import each, expressions
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions.locality import varying_depth


def with_levels(
    context: Context, events: tuple[Event, ...], machines: tuple[Machine, ...]
) -> tuple[Event, ...]:
    """The events, each with its level. The parameters that they set are given theirs too."""
    by_actions = {action.name for action in each(SetParameter, machines)}
    if context.places.level_of:
        varies = _variation(context, events, by_actions)
        events = tuple(_with_level(context, event, varies) for event in events)
    _assign_levels(context, events, by_actions)
    return events


def _with_level(context: Context, event: Event, varies: dict[str, int]) -> Event:
    places, depth = context.places, _depth(context, event, varies)
    if event.level is None:
        names = [effect.name for effect in event.effects if isinstance(effect, SetParameter)]
        held = [places.depth_of(name) for name in names if name in places.level_of]
        if held and len(names) == len(event.effects) and depth <= max(held) < places.deepest:
            return replace(event, level=places.levels[max(held)])
    elif depth > places.depth(event.level):
        message = f"this reads what differs between the places of a `{event.level}`"
        context.report.error("E321", message, event.at, f"add it up with `{event.level}.places(…)`")
    return event


def _assign_levels(context: Context, events: Sequence[Event], by_actions: set[str]) -> None:
    """Moves a parameter that only a county's events set to that level, or reports a conflict."""
    places = context.places
    setters: dict[str, set[str | None]] = {name: {None} for name in by_actions}
    settings = [(event.level, effect) for event in events for effect in each(SetParameter, event)]
    for level, effect in settings:
        setters.setdefault(effect.name, set()).add(level)
    for level, effect in settings:
        name = effect.name
        if level is None or varying_depth(context, Named(name)) > places.depth(level):
            held = level is None
        else:
            held = name in places.level_of or setters[name] == {level}
            if held and name not in places.level_of:
                context.parameters[name] = replace(context.parameters[name], level=level)
        if not held:
            message = f"a whole `{level}` cannot set `{name}`, which others set or hold apart"
            hint = f"set a variable of `{level}` here, and multiply `{name}` by it"
            context.report.error("E321", message, effect.at, hint)


def _depth(context: Context, event: Event, varies: dict[str, int]) -> int:
    counts = context.places.deepest
    return max(varying_depth(context, expr, counts, varies) for expr in expressions(event))


def _variation(context: Context, events: Sequence[Event], by_actions: set[str]) -> dict[str, int]:
    """For each parameter that is set, the depth of the places between which it may then differ."""
    varies = dict.fromkeys(by_actions, context.places.deepest)
    while True:
        before = dict(varies)
        for event in events:
            depth = _depth(context, event, varies)
            if event.level is not None:
                depth = context.places.depth(event.level)
            elif event.repeats or any(expr.has(Draw) for expr in expressions(event)):
                depth = context.places.deepest
            for effect in each(SetParameter, event):
                varies[effect.name] = max(varies.get(effect.name, -1), depth)
        if varies == before:
            return varies
