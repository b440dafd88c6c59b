"""All that a model says, as a list of items."""

from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

import numpy as np

from modelc.analysis.diff.initial import initial_items
from modelc.analysis.diff.model_view import Item, ModelView
from modelc.analysis.diff.stays import format_span
from modelc.analysis.diff.transitions import added_up, flow_items, has_actions, machine_items
from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.walk import each, expressions

SECTIONS = (
    *("Time", "Machines", "States", "Parameters", "Variables", "Transitions", "Productions"),
    *("Initial", "Contacts", "Levels", "Movements", "Events", "Stop", "Tables", "Other"),
    *("Outputs", "Summaries", "Scenarios"),
)
# Any field of `Model` that is in none of these becomes an item as it stands.
_LISTED = {"time", "parameters", "machines", "initial", "columns", "variables", "events", "levels"}
_LISTED |= {"movements", "contacts", "stop", "summaries", "scenarios", "tables"}
_READ_WHERE_USED = {"measures", "nearby", "trackers"}
_NO_MEANING = {"name", "paradigm", "files", "inlined", "warnings", "ignored"}
_NO_MEANING |= {"own_units", "in_percent", "cycles", "schedules"}  # these only serve messages


def items_of(view: ModelView) -> list[Item]:
    model = view.model
    flows = [pair for machine in model.machines for pair in flow_items(view, machine)]
    named = [*flows, *_events(view), *_movements(view)]
    reports = list(_outputs(view, named))
    steering = _counted(view, [model.machines, model.events, model.movements, model.stop])
    for item, name in named:
        if name in steering:
            item.content = item.content | {"counted as": name}
    items = [*_time(view), *machine_items(view), *_states(view), *_parameters(view)]
    for variable in model.variables:
        items.append(Item("Variables", variable.name, variable.name, view.fields(variable, "name")))
    items += added_up(view, [item for item, _ in flows])
    items += [item for item, _ in named[len(flows) :]]
    items += [*initial_items(view), *_contacts(view), *_levels(view), *reports]
    if model.stop:
        items.append(Item("Stop", "when", "", {"": model.stop.value}))
    return [*items, *_leftovers(view)]


def _leftovers(view: ModelView) -> Iterator[Item]:
    model = view.model
    known = _LISTED | _READ_WHERE_USED | _NO_MEANING
    for name, content in view.fields(model, *known).items():
        yield Item("Other", name, name, {"": content})
    for key in sorted(model.tables.keys() - view.tables_seen):
        yield Item("Tables", key, key, {"values": model.tables[key]})


def _time(view: ModelView) -> Iterator[Item]:
    model, time = view.model, view.model.time
    conventions = "clocks_first", "nearest", "births_last", "by_individual"
    content = view.fields(time, "seconds", "every", *conventions)
    for name, value in content.items():
        hidden = {"seconds": time.seconds} if name == "unit" else {}
        yield Item("Time", name, name, {"": value}, hidden=hidden)
    rows = f"every {format_span(model, time.every or time.step)}"
    if time.every not in (None, time.step):
        yield Item("Outputs", "rows", ("rows",), {"": rows}, matters=False)

    # These are EMULSION's conventions, which mean nothing to a model without their subject.
    reader = view.values.reader
    dynamics = model.machines, model.events, model.movements, model.contacts, model.variables
    read = reader.with_measures(expressions((dynamics, model.initial, model.stop, model.columns)))
    timers = any(each(ir.Law, model.machines))
    clocks = sy.TIME in reader.leaves(*read) or reader.reads(sy.TimeInState, *read)
    actions = any(map(has_actions, model.machines))
    births = any(machine.productions for machine in model.machines[:-1])
    if time.clocks_first and (timers or clocks or actions):
        words = "a step reads the time at its end, and timers act before rates"
        yield Item("Time", "clocks", "clocks", {"": words})
    if time.nearest and timers:
        yield Item("Time", "`after`", "after", {"": "rounded to the nearest step, and not up"})
    if time.births_last and births:
        yield Item("Time", "births", "births", {"": "they join after the last machine's turn"})
    acting = [machine for machine in model.machines if machine.transitions or machine.productions]
    if time.by_individual and (actions or acting[1:] or any(each.productions for each in acting)):
        words = "each individual goes through every machine, and counts hold for the step"
        yield Item("Time", "turns", "turns", {"": words})


def _states(view: ModelView) -> Iterator[Item]:
    for machine in view.model.machines:
        earlier: list[Item] = []
        for index, state in enumerate(machine.states):
            content = {"": "removed" if state.remove else "living"}
            content |= view.fields(state, "name", "remove")
            key = view.fingerprints.alias(machine.name), state.name
            item = Item("States", view.state_label(machine, index), key, content)
            if view.in_turn:
                item.follows = [*earlier]
            earlier.append(item)
            yield item


def _parameters(view: ModelView) -> Iterator[Item]:
    """Their values count where they are used. Only those that live count by themselves."""
    values = view.values
    for name, parameter in view.model.parameters.items():
        view.tables_seen |= {parameter.table or "", parameter.times or ""}
        lives = values.lives(parameter)
        if not lives and (parameter.hidden or values.reader.leaves(sy.Named(name))):
            continue
        content: dict[str, Any] = {"": parameter.value}
        if parameter.value is None:
            content = dict(_entries(view, parameter))
        handled = "name", "value", "by", "entries", "table", "times", "shapes", "hidden", "unit"
        yield Item("Parameters", name, name, content | view.fields(parameter, *handled), lives)


def _entries(view: ModelView, parameter: ir.Parameter) -> Iterator[tuple[str, Any]]:
    model = view.model
    labels = view.values.states | {x.name: model.tables[x.labels].tolist() for x in model.levels}
    axes: list[Any] = [labels[axis] for axis in parameter.by]
    if parameter.times:
        axes.insert(0, [f"time {time:.12g}" for time in model.tables[parameter.times]])
    entries = parameter.entries or model.tables[parameter.table or ""].ravel()
    if len(entries) > 20_000:
        yield "values", np.reshape(entries, [*map(len, axes)])
        return
    for cell, entry in zip(product(*axes), entries, strict=True):
        yield ", ".join(map(str, cell)), entry if parameter.entries else f"{entry:.15g}"


def _events(view: ModelView) -> Iterator[tuple[Item, str | None]]:
    events = view.model.events
    items = [
        Item("Events", event.name or f"event {number}", "", view.fields(event, "name"))
        for number, event in enumerate(events, 1)
    ]
    for (first, one), (second, other) in combinations(zip(items, events, strict=True), 2):
        moments = _moments(view, one), _moments(view, other)
        if not all(moments) or moments[0] & moments[1]:
            second.follows.append(first)
    return zip(items, (event.name for event in events), strict=True)


def _moments(view: ModelView, event: ir.Event) -> set[Any]:
    """Its times, if they are a few numbers."""
    times = {view.values.inline(time) for time in event.times}
    return times if event.every is None and all(time.is_Rational for time in times) else set()


def _movements(view: ModelView) -> Iterator[tuple[Item, str | None]]:
    earlier: list[tuple[Item, bool]] = []
    for number, movement in enumerate(view.model.movements, 1):
        if isinstance(movement, ir.Movement):
            content: dict[str, Any] = {movement.kind: movement.value}
            content |= view.fields(movement, "kind", "value", "name")
            item = Item("Movements", movement.name or f"movement {number}", "route", content)
        else:
            view.tables_seen.add(movement.rows)
            content = view.fields(movement, "name")
            if movement.states:  # its entries are positions
                content["states in the order"] = list(view.values.states.values())
            item = Item("Movements", movement.name or "dated moves", "dated", content)
        competes = isinstance(movement, ir.Movement) and movement.kind != "share"
        item.follows = [other for other, hazard in earlier if not (hazard and competes)]
        earlier.append((item, competes))
        yield item, movement.name


def _contacts(view: ModelView) -> Iterator[Item]:
    contacts = view.model.contacts
    if contacts is None:
        yield Item("Contacts", "who meets whom", "", {"": "well mixed"})
        return
    content = {"": type(contacts).__name__.lower()}
    content |= view.fields(contacts, "arguments", "mean_degree")
    for name, value in getattr(contacts, "arguments", ()):
        is_table = isinstance(value, str) and value in view.model.tables
        content[name] = view.table(value) if is_table else value
    hidden = {"mean degree": contacts.mean_degree}
    yield Item("Contacts", "who meets whom", "", content, hidden=hidden)


def _levels(view: ModelView) -> Iterator[Item]:
    earlier: list[Item] = []
    for level in view.model.levels:
        content = view.fields(level, "name", "numbered")
        if level is not view.model.levels[-1]:
            content["place of each innermost one"] = content["labels"][content["of"]]
        hidden = {"of": content.pop("of")}
        earlier.append(Item("Levels", level.name, level.name, content, True, hidden, [*earlier]))
    yield from earlier


def _counted(view: ModelView, parts: Any) -> set[str]:
    """The names of the flows whose crossings these parts read."""
    reader, read = view.values.reader, list(expressions(parts))
    tracked = {x.name for expr in read for x in expr.atoms(sy.Tracked)}
    read += [x.value for x in view.model.trackers if x.name in tracked]
    leaves = reader.leaves(*reader.with_measures(read))
    return {leaf.name for leaf in leaves if isinstance(leaf, sy.Crossed | sy.Total)}


def _outputs(view: ModelView, named: list[tuple[Item, str | None]]) -> Iterator[Item]:
    model = view.model
    outputs = [("Outputs", x) for x in model.columns if x.state is None]
    for section, output in [*outputs, *(("Summaries", x) for x in model.summaries)]:
        content: dict[str, Any] = {"": output.value}
        for name in sorted(_counted(view, output)):
            content[name] = sorted(item.label for item, own in named if own == name)
        yield Item(section, output.name, output.name, content, matters=False)
    for name, settings in model.scenarios.items():
        yield Item("Scenarios", name, name, dict(settings), matters=False)
