"""Rewrites the dialect of EMULSION 1.0 and 1.1 into that of 1.2, in place.

A rewritten part keeps the position of the original, so mistakes point into the modeller's file.
Each rewrite detects its own older form, and leaves other files alone.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from modelc.spec.diagnostics import Position, Report
from modelc.spec.emulsion.reading.blocks import Block, as_text, refuse, unknown
from modelc.spec.emulsion.reading.levels import PARADIGMS
from modelc.spec.language.syntax import unused
from modelc.spec.text.document import FLAGS, Entries, Items, Part, Text, words

_Group = tuple[Entries, Text]  # a state of each machine, and an amount


def upgrade(document: Entries, report: Report) -> None:
    _keep_last(document, report)
    levels = _mapping(document, "levels")
    for population, level in list(levels.items()):
        if isinstance(level, Entries) and _get(level, "aggregation_type") in tuple(PARADIGMS):
            individuals = _individuals(document, population, level)
            if individuals is not None:
                _move_processes(document, population, individuals, report)
                _name_prototypes(document, population, individuals, report)


def _keep_last(part: Part, report: Report) -> None:
    """EMULSION takes the last value of a repeated key, and published models rely on it."""
    if isinstance(part, Entries):
        for key, value in part.repeats:
            part[key] = value
            hint = "the last one is used, as in EMULSION; delete the other"
            report.diagnostics = [
                replace(each, code="W810", hint=hint, severity="warning")
                if (each.code, each.at) == ("E104", key.at)
                else each
                for each in report.diagnostics
            ]
    if not isinstance(part, Text):
        for each in part.values() if isinstance(part, Entries) else part:
            _keep_last(each, report)


def _individuals(document: Entries, population: Text, level: Entries) -> Text | None:
    """The name of the individuals' level. It adds one to a compartment model that has none."""
    if "contains" not in level and _get(level, "aggregation_type") == "compartment":
        levels = _mapping(document, "levels")
        taken = {*levels, *_mapping(document, "parameters")}
        name = _joined(population.at, unused("individuals", taken))
        levels[name] = _entries(name.at)
        level[Text("contains", name.at)] = Items([name], name.at)
    inside = _list(level, "contains")
    return inside[0] if len(inside) == 1 and isinstance(inside[0], Text) else None


def _move_processes(document: Entries, population: Text, individuals: Text, report: Report) -> None:
    """In 1.1 a population lists groupings, with machines. In 1.2 individuals list machines."""
    groupings = _mapping(_mapping(document, "grouping"), population)
    machines: dict[Text, Text | None] = {}
    for name, part in groupings.items():
        if isinstance(part, Entries):
            given = Block(part, report)
            machines[name] = given.text("machine_name") or given.text("state_machine")
            given.require("key_variables")
            groupings[name] = Items(given.items("key_variables"), part.at)
            given.finish("desc")
    processes, known = _mapping(document, "processes"), _mapping(document, "state_machines")
    moved: list[Part] = []
    kept: list[Part] = []
    for process in _list(processes, population):
        if not isinstance(process, Text) or process not in machines:
            kept.append(process)
            if moved and isinstance(process, Text) and process in known:
                what = f"the population's machine `{process}`, after a grouping,"
                refuse(report, what, process.at, "list it first: it acts before the individuals'")
        elif (machine := machines[process]) is None:
            continue  # it only kept a count up to date
        elif machine in known:
            moved.append(Entries([(machine, process)], process.at))
        else:
            unknown(report, "state machine", machine, known)
    if machines and isinstance(listed := processes.get(population), Items):
        listed[:] = kept
        if not kept:
            del processes[population]
        for each in _list(processes, individuals) if moved else ():
            if isinstance(each, Text) and each in known:  # EMULSION 1.1 passes over it
                what = f"the machine `{each}`, listed apart from the population's groupings,"
                refuse(report, what, each.at, "give it a grouping, and list that with the others")
        own = processes.setdefault(individuals, Items([], listed.at))
        if isinstance(own, Items):
            own[:0] = moved


def _name_prototypes(
    document: Entries, population: Text, individuals: Text, report: Report
) -> None:
    """In 1.1 initial conditions give amounts of states. In 1.2 they give amounts of prototypes."""
    conditions = _list(_mapping(document, "initial_conditions"), population)
    older = [each for each in conditions if isinstance(each, Entries) and "population" in each]
    for item in older:
        given = Block(item, report)
        groups = list(_groups(document, given.items("population"), report))
        given.finish()
        section = document.setdefault(Text("prototypes", item.at), _entries(item.at))
        prototypes: Part = Items([], item.at)  # a section of the wrong shape is refused later
        if isinstance(section, Entries):
            prototypes = section.setdefault(individuals, prototypes)
        newer = []
        for states, amount in groups:
            name = _joined(states.at, unused("first", set(words(section))))
            if isinstance(prototypes, Items):
                prototypes.append(Entries([(name, states)], states.at))
            newer.append(_entries(states.at, prototype=name, amount=amount))
        index = next(i for i, each in enumerate(conditions) if each is item)
        conditions[index : index + 1] = newer


def _groups(document: Entries, lines: list[Part], report: Report) -> Iterator[_Group]:
    """The states and the amount of each `vars`, then of what is left of the `total`."""
    machines = _mapping(document, "state_machines")
    owners = {state: name for name, machine in machines.items() for state in _states(machine)}
    total: Text | None = None
    groups: list[_Group] = []
    for line in (Block(each, report) for each in lines):
        if "total" in line.entries and total is None:
            total = line.needed("total")
        else:
            line.require("vars")
            states = _entries(line.at)
            for state in (as_text(each, report) for each in line.items("vars")):
                if state not in owners:
                    unknown(report, "state", state, owners)
                elif states.setdefault(owners[state], state) != state:
                    what = f"one amount for two states of `{owners[state]}`"
                    refuse(report, what, state.at, "give each state its own `vars` and `amount`")
            if states and groups and groups[0][0] and {*states} != {*groups[0][0]}:
                what = "a separate list of amounts for each machine"
                hint = "say who is in which states together, with the same machines in each `vars`"
                refuse(report, what, line.at, hint)
            groups.append((states, line.needed("amount")))
        line.finish()
    yield from groups
    if total and all(amount for _, amount in groups):
        yield from _rest(document, total, groups, report)


def _rest(document: Entries, total: Text, groups: list[_Group], report: Report) -> Iterator[_Group]:
    """The rest of a `total` goes to a state with no amount: the default, or else any."""
    states = _entries(total.at)
    for machine in groups[0][0] if groups else ():
        listed = [each.get(machine) for each, _ in groups]
        given = _states(_mapping(document, "state_machines")[machine])
        living = [name for name, state in given.items() if not _is(state, "autoremove")]
        free = [name for name in living if name not in listed]
        free = [name for name in free if _is(given[name], "default")] or free
        if not free:
            hint = "as in EMULSION, the amounts alone set the size of the population"
            message = f"`total` has no effect, since each state of `{machine}` has an amount"
            report.warn("W811", message, total.at, hint)
            return
        weights = ", ".join(str(int(name in free)) for name in living)
        choice = f"random({weights})" if len(free) > 1 else free[0]
        states[machine] = _joined(total.at, str(choice))
    pieces: list[str] = ["Max(0, (", total, ")"]
    for _, amount in groups:
        pieces += [" - floor(", amount, ")"]
        if _draws(amount, _mapping(document, "parameters")):
            hint = "remove `total`, and give each state its amount"
            refuse(report, "a random amount beside a `total`", amount.at, hint)
    yield states, _joined(total.at, *pieces, ")")


def _draws(text: Text, parameters: Entries) -> bool:
    """Whether it holds a random draw, which would differ if the text were repeated."""
    seen: set[str] = set()
    waiting = [text]
    while waiting:
        if re.search(r"\brand\w*\s*\(", text := waiting.pop()):
            return True
        for name in {*words(text)} - seen:
            seen.add(name)
            if isinstance(value := _get(_mapping(parameters, name), "value"), Text):
                waiting.append(value)
    return False


def _states(machine: Part) -> dict[Text, Entries]:
    items = (each for each in _list(machine, "states") if isinstance(each, Entries))
    return {name: _mapping(item, name) for item in items for name in item}


def _is(state: Entries, flag: str) -> bool:
    return FLAGS.get(str(_get(state, flag)).lower(), False)


def _get(part: Part, key: str) -> Part | None:
    """Like `_mapping` and `_list`, it ignores a wrong shape, which `translate` then refuses."""
    return part.get(Text(key, part.at)) if isinstance(part, Entries) else None


def _mapping(part: Part, key: str) -> Entries:
    return found if isinstance(found := _get(part, key), Entries) else _entries(part.at)


def _list(part: Part, key: str) -> Items:
    return found if isinstance(found := _get(part, key), Items) else Items([], part.at)


def _entries(at: Position, **parts: Part) -> Entries:
    return Entries(((Text(key, at), part) for key, part in parts.items()), at)


def _joined(at: Position, *pieces: str) -> Text:
    """Concatenates text. Pieces from the file keep their positions, and the others are `at`."""
    places = (
        piece.within(index, index + 1) if isinstance(piece, Text) else at
        for piece in pieces
        for index in range(len(piece))
    )
    return Text("".join(pieces), at, ((each.line, each.column) for each in places))
