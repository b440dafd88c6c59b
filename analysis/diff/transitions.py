"""Transitions and productions, one for each arrow, however the spec groups them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any

import sympy as sp

from modelc.analysis.diff.model_view import Item, ModelView
from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.walk import expressions, with_expressions


def flow_items(view: ModelView, machine: ir.Machine) -> Iterator[tuple[Item, str | None]]:
    """Each with the name under which its crossings are counted."""
    alias, names = view.fingerprints.alias, view.values.states[machine.name]
    amounts: list[tuple[Item, ir.Transition]] = []
    for flow in (piece for each in machine.transitions for piece in _arrows(view, machine, each)):
        sources = sorted(view.state_label(machine, each) for each in flow.sources)
        targets = sorted(names[each.state] for each in flow.to)
        content: dict[str, Any] = {flow.kind: view(flow.value)}
        content |= view.fields(flow, "sources", "kind", "value", "name", machine=machine.name)
        if isinstance(content["to"], str):
            del content["to"]  # the key says it
        key = alias(machine.name), sorted(names[each] for each in flow.sources), targets
        item = Item("Transitions", f"{', '.join(sources)} → {', '.join(targets)}", key, content)
        amounts += [(item, flow)] if flow.kind == "amount" else []
        yield item, flow.name
    for (first, one), (second, other) in combinations(amounts, 2):
        if {*one.sources} & {*other.sources}:  # the first is served first
            second.follows.append(first)

    for production in machine.productions:
        content = view.fields(production, "sources", "name")
        del content["newcomer"]
        content["into"] = view(production.newcomer)
        # A rounded mean is not the sum of the rounded means of its parts.
        separate: list[tuple[int, ...]]
        separate = [] if production.steady else [(each,) for each in production.sources]
        for parents in separate or [production.sources]:
            by = ", ".join(sorted(view.state_label(machine, each) for each in parents))
            label = f"births from {by}" if parents else "arrivals"
            key = alias(machine.name), sorted(names[each] for each in parents), []
            yield Item("Productions", label, key, content), production.name


def _arrows(view: ModelView, machine: ir.Machine, flow: ir.Transition) -> Iterator[ir.Transition]:
    if flow.kind == "amount":  # its sources share it
        yield flow
        return
    values = view.values
    for source in flow.sources:
        own = {machine.name: source}
        one = replace(flow, sources=(source,), on_cross=())
        one = with_expressions(one, lambda expr: values.within(expr, own))  # noqa: B023
        one = replace(one, on_cross=flow.on_cross)
        if one.kind != "rate" or view.in_turn or values.reader.reads(sy.Draw, *expressions(one)):
            yield one
            continue
        for branch in one.to:
            yield replace(one, to=(ir.Branch(branch.state),), value=one.value * branch.share)


def added_up(view: ModelView, items: list[Item]) -> list[Item]:
    """Rates along one arrow that differ in nothing else are one rate."""
    kept: list[tuple[object, Item]] = []
    for item in items:
        rate = item.content.get("rate")
        steady = "steady" in item.content
        if rate is None or steady or any(x.has(sy.Draw) for x in expressions(item.content)):
            kept.append((item, item))
            continue
        rest = item.key, view.meaning(replace(item, content=item.content | {"rate": sp.S.One}))
        if twin := next((other for known, other in kept if known == rest), None):
            twin.content = twin.content | {"rate": twin.content["rate"] + rate}
        else:
            kept.append((rest, item))
    return [item for _, item in kept]


def machine_items(view: ModelView) -> list[Item]:
    """Machines take turns in a step, and the order matters if one can feel what another does."""
    items = []
    for machine in view.model.machines:
        key = view.fingerprints.alias(machine.name)
        rest = view.fields(machine, "name", "states", "transitions", "productions")
        items.append((Item("Machines", machine.name, key, {"": "state machine"} | rest), machine))
    for (first, one), (second, other) in combinations(items, 2):
        if _affects(view, one, other) or _affects(view, other, one):
            second.follows.append(first)
    return [item for item, _ in items]


def _affects(view: ModelView, actor: ir.Machine, other: ir.Machine) -> bool:
    model, reader = view.model, view.values.reader
    if not all(has_actions(x) or x.transitions or x.productions for x in (actor, other)):
        return False
    removes = any(to.state not in actor.living for each in actor.transitions for to in each.to)
    if has_actions(actor) or removes or actor.productions or view.in_turn:
        return True
    read = reader.with_measures(expressions(other))
    nearby = [each.name for each in reader.leaves(*read) if isinstance(each, sy.Nearby)]
    leaves = reader.leaves(*read, *(model.nearby[name].condition for name in nearby))
    counts = [model.measures[name] for name in reader.measures(read)]
    felt = {sy.Own(actor.name), sy.TimeInState(actor.name)} & leaves
    return bool(felt) or any(each.by == actor.name for each in counts)


def has_actions(machine: ir.Machine) -> bool:
    on_states = any(each.on_enter or each.on_stay or each.on_exit for each in machine.states)
    return on_states or any(each.on_cross for each in machine.transitions)
