"""`processes` and `grouping`: which machines act, and in what order."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from modelc.spec.diagnostics import closest
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block, as_list, as_text, refuse, unknown
from modelc.spec.emulsion.reading.states import States
from modelc.spec.text.document import Entries, Text


@dataclass
class Processes:
    order: dict[Text, Text] = field(default_factory=dict)  # each machine that acts, and its level
    keys: dict[Text, list[Text]] = field(default_factory=dict)  # each one's grouping

    def in_order(self, machines: list[States]) -> list[States]:
        """Those that act come first, in the order in which they do."""
        order = [*self.order, *(each.machine for each in machines)]
        return sorted(machines, key=lambda each: order.index(each.machine))


def read_processes(context: Context, section: Block, grouping: Block) -> Processes:
    report, groupings, found = context.report, _groupings(context, grouping), Processes()
    context.check_levels(section, "processes", *context.levels.names)
    coded = any(each.code == "E802" for each in report.diagnostics)
    for level in context.levels.names:
        for name, group in _listed(section, level):
            if group is not None and group not in groupings:
                unknown(report, "grouping", group, groupings)
            if name in found.order:
                refuse(report, f"a second turn of `{name}` in one step", name.at)
            elif name in context.machines:
                found.order[name] = level
                found.keys[name] = groupings.get(group or name, [])
            elif name in groupings:
                continue  # it only brings the groups up to date, which ours always are
            elif not name or (closest(name, context.machines) and not coded):
                unknown(report, "state machine", name, context.machines)
            else:
                refuse_add_on(report, "process", name, name.at)
    return found


def _listed(section: Block, level: str) -> Iterator[tuple[Text, Text | None]]:
    for item in section.items(level):
        if isinstance(item, Entries):
            yield from ((name, as_text(group, section.report)) for name, group in item.items())
        else:
            yield as_text(item, section.report), None


def _groupings(context: Context, section: Block) -> dict[Text, list[Text]]:
    """Amounts and the order of turns need them. Each gives way to a larger that holds it."""
    context.check_levels(section, "grouping", *context.levels.names[1:])
    given = {
        name: [as_text(each, section.report) for each in as_list(keys, section.report)]
        for level in context.levels.names[1:]
        for name, keys in section.block(level).entries.items()
    }
    largest = [keys for keys in given.values() if not any({*keys} < {*x} for x in given.values())]
    return {
        name: next((each for each in reversed(largest) if {*keys} < {*each}), keys)
        for name, keys in given.items()
    }


def check_groupings(context: Context, processes: Processes) -> None:
    known = [*context.level_of, *context.given, *context.add_ons]
    for key in (key for keys in processes.keys.values() for key in keys):
        if key not in known and not key.startswith(("is_", "duration_in_")):
            unknown(context.report, "machine or variable", key, context.level_of)
