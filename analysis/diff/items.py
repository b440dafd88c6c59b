"""All that a model says, as a list of items."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import combinations, product
from typing import Any

import numpy as np

from modelc.analysis.diff.flows import acts, added_up, flow_items, machine_items, state_label
from modelc.analysis.diff.initial import initial_items
from modelc.analysis.diff.plain import UNSAID, Item, Plain
from modelc.analysis.diff.stays import length
from modelc.compiler.ir import model as m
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
_NO_MEANING = {"name", "paradigm", "files", "inlined", "warnings", *UNSAID}
_NO_MEANING |= {"own_units", "in_percent", "cycles"}  # these only serve messages


def items_of(plain: Plain) -> list[Item]:
    model = plain.model
    flows = [pair for machine in model.machines for pair in flow_items(plain, machine)]
    named = [*flows, *_events(plain), *_movements(plain)]
    reports = list(_reports(plain, named))
    steering = _counted(plain, [model.machines, model.events, model.movements, model.stop])
    for item, name in named:
        if name in steering:
            item.said = item.said | {"counted as": name}
    items = [*_time(plain), *machine_items(plain), *_states(plain), *_parameters(plain)]
    for variable in model.variables:
        items.append(
            Item("Variables", variable.name, variable.name, plain.fields(variable, "name"))
        )
    items += added_up(plain, [item for item, _ in flows])
    items += [item for item, _ in named[len(flows) :]]
    items += [*initial_items(plain), *_contacts(plain), *_levels(plain), *reports]
    if model.stop:
        items.append(Item("Stop", "when", "", {"": model.stop.value}))
    return [*items, *_leftovers(plain)]


def _leftovers(plain: Plain) -> Iterator[Item]:
    model = plain.model
    known = _LISTED | _READ_WHERE_USED | _NO_MEANING
    for name, said in plain.fields(model, *{x.name for x in fields(model)} & known).items():
        yield Item("Other", name, name, {"": said})
    for key in sorted(model.tables.keys() - plain.tables_seen):
        yield Item("Tables", key, key, {"values": model.tables[key]})


def _time(plain: Plain) -> Iterator[Item]:
    model, time = plain.model, plain.model.time
    said = plain.fields(time, "seconds", "every", "clocks_first", "nearest", "births_last")
    for name, value in said.items():
        if name == "unit":
            yield Item("Time", name, name, {"": value}, hidden={"seconds": time.seconds})
        else:
            yield Item("Time", name, name, {"": value})
    rows = f"every {length(model, time.every or time.step)}"
    if time.every not in (None, time.step):
        yield Item("Outputs", "rows", ("rows",), {"": rows}, counts=False)

    # These are EMULSION's conventions, which mean nothing to a model without their subject.
    reader = plain.values.reader
    read = reader.with_measures(expressions((_dynamics(model), model.columns)))
    timers = any(each(m.Law, model.machines))
    clocks = sy.TIME in reader.leaves(*read) or reader.reads(sy.TimeInState, *read)
    actions = any(map(acts, model.machines))
    births = any(machine.productions for machine in model.machines[:-1])
    if time.clocks_first and (timers or clocks or actions):
        words = "a step reads the time at its end, and timers act before rates"
        yield Item("Time", "clocks", "clocks", {"": words})
    if time.nearest and timers:
        yield Item("Time", "`after`", "after", {"": "rounded to the nearest step, and not up"})
    if time.births_last and births:
        yield Item("Time", "births", "births", {"": "they join after the last machine's turn"})


def _dynamics(model: m.Model) -> tuple[Any, ...]:
    parts = model.machines, model.events, model.movements, model.contacts, model.variables
    return *parts, model.initial, model.stop


def _states(plain: Plain) -> Iterator[Item]:
    for machine in plain.model.machines:
        earlier: list[Item] = []
        for index, state in enumerate(machine.states):
            said = {"": "removed" if state.remove else "living"}
            said |= plain.fields(state, "name", "remove")
            key = plain.prints.alias(machine.name), state.name
            item = Item("States", state_label(plain.model, machine, index), key, said)
            if getattr(plain.model.contacts, "in_turn", False):
                item.follows = [*earlier]
            earlier.append(item)
            yield item


def _parameters(plain: Plain) -> Iterator[Item]:
    """Their values count where they are used. Only those that live count by themselves."""
    values = plain.values
    for name, parameter in plain.model.parameters.items():
        plain.tables_seen |= {parameter.table or "", parameter.times or ""}
        lives = values.lives(parameter)
        if not lives and (parameter.hidden or values.reader.leaves(sy.Named(name))):
            continue
        said: dict[str, Any] = {"": parameter.value}
        if parameter.value is None:
            said = dict(_entries(plain, parameter))
        spoken = "name", "value", "by", "entries", "table", "times", "shapes", "hidden", "unit"
        yield Item("Parameters", name, name, said | plain.fields(parameter, *spoken), lives)


def _entries(plain: Plain, parameter: m.Parameter) -> Iterator[tuple[str, Any]]:
    model = plain.model
    labels = plain.values.states | {x.name: model.tables[x.labels].tolist() for x in model.levels}
    axes: list[Any] = [labels[axis] for axis in parameter.by]
    if parameter.times:
        axes.insert(0, [f"time {time:.12g}" for time in model.tables[parameter.times]])
    entries = parameter.entries or model.tables[parameter.table or ""].ravel()
    if len(entries) > 20_000:
        yield "values", np.reshape(entries, [*map(len, axes)])
        return
    for cell, entry in zip(product(*axes), entries, strict=True):
        yield ", ".join(map(str, cell)), entry if parameter.entries else f"{entry:.15g}"


def _events(plain: Plain) -> Iterator[tuple[Item, str | None]]:
    events = plain.model.events
    items = [
        Item("Events", event.name or f"event {number}", "", plain.fields(event, "name"))
        for number, event in enumerate(events, 1)
    ]
    for (first, one), (second, other) in combinations(zip(items, events, strict=True), 2):
        moments = _moments(plain, one), _moments(plain, other)
        if not all(moments) or moments[0] & moments[1]:
            second.follows.append(first)
    return zip(items, (event.name for event in events), strict=True)


def _moments(plain: Plain, event: m.Event) -> set[Any]:
    """Its times, if they are a few numbers."""
    times = {plain.values.inline(time) for time in event.times}
    return times if event.every is None and all(time.is_Rational for time in times) else set()


def _movements(plain: Plain) -> Iterator[tuple[Item, str | None]]:
    earlier: list[tuple[Item, bool]] = []
    for number, movement in enumerate(plain.model.movements, 1):
        if isinstance(movement, m.Movement):
            said = {movement.kind: movement.value} | plain.fields(movement, "kind", "value", "name")
            item = Item("Movements", movement.name or f"movement {number}", "route", said)
        else:
            plain.tables_seen.add(movement.rows)
            said = plain.fields(movement, "name")
            if movement.states:  # its entries are positions
                said["states in the order"] = list(plain.values.states.values())
            item = Item("Movements", movement.name or "dated moves", "dated", said)
        competes = isinstance(movement, m.Movement) and movement.kind != "share"
        item.follows = [other for other, hazard in earlier if not (hazard and competes)]
        earlier.append((item, competes))
        yield item, movement.name


def _contacts(plain: Plain) -> Iterator[Item]:
    contacts = plain.model.contacts
    if contacts is None:
        yield Item("Contacts", "who meets whom", "", {"": "well mixed"})
        return
    said = {"": type(contacts).__name__.lower()}
    said |= plain.fields(contacts, "arguments", "mean_degree")
    for name, value in getattr(contacts, "arguments", ()):
        is_table = isinstance(value, str) and value in plain.model.tables
        said[name] = plain.table(value) if is_table else value
    yield Item("Contacts", "who meets whom", "", said, hidden={"mean degree": contacts.mean_degree})


def _levels(plain: Plain) -> Iterator[Item]:
    earlier: list[Item] = []
    for level in plain.model.levels:
        said = plain.fields(level, "name", "numbered")
        if level is not plain.model.levels[-1]:
            said["place of each innermost one"] = said["labels"][said["of"]]
        hidden = {"of": said.pop("of")}
        earlier.append(Item("Levels", level.name, level.name, said, True, hidden, [*earlier]))
    yield from earlier


def _counted(plain: Plain, parts: Any) -> set[str]:
    """The names of the flows whose crossings these parts read."""
    reader, read = plain.values.reader, list(expressions(parts))
    tracked = {x.name for expr in read for x in expr.atoms(sy.Tracked)}
    read += [x.value for x in plain.model.trackers if x.name in tracked]
    leaves = reader.leaves(*reader.with_measures(read))
    return {leaf.name for leaf in leaves if isinstance(leaf, sy.Crossed | sy.Total)}


def _reports(plain: Plain, named: list[tuple[Item, str | None]]) -> Iterator[Item]:
    model = plain.model
    outputs = [("Outputs", x) for x in model.columns if x.state is None]
    for section, output in [*outputs, *(("Summaries", x) for x in model.summaries)]:
        said: dict[str, Any] = {"": output.value}
        for name in sorted(_counted(plain, output)):
            said[name] = sorted(item.label for item, own in named if own == name)
        yield Item(section, output.name, output.name, said, counts=False)
    for name, settings in model.scenarios.items():
        yield Item("Scenarios", name, name, dict(settings), counts=False)
