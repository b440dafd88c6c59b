"""`processes` and `grouping`: which machines act, and in what order."""

from collections.abc import Iterator

from modelc.spec.diagnostics import closest
from modelc.spec.document import Entries, Text
from modelc.spec.emulsion.blocks import Block, as_list, as_text, refuse, refuse_add_on, unknown
from modelc.spec.emulsion.context import Context


def read_processes(context: Context, section: Block, grouping: Block) -> list[Text]:
    report, groupings = context.report, _groupings(context, grouping)
    context.only_level(section, context.levels.individuals, "processes")
    order: list[Text] = []
    for name, group in _listed(context, section):
        if group is not None and group not in groupings:
            unknown(report, "grouping", group, groupings)
        if name in order:
            refuse(report, f"a second turn of `{name}` in one step", name.at)
        elif name in context.machines:
            order.append(name)
        elif not name or closest(name, context.machines):
            unknown(report, "state machine", name, context.machines)
        else:
            refuse_add_on(report, f"the process `{name}`, which is not a state machine,", name.at)
    return order


def _listed(context: Context, section: Block) -> Iterator[tuple[Text, Text | None]]:
    for item in section.items(context.levels.individuals):
        if isinstance(item, Entries):
            yield from ((name, as_text(group, context.report)) for name, group in item.items())
        else:
            yield as_text(item, context.report), None


def _groupings(context: Context, section: Block) -> list[Text]:
    """They are only checked: the compiler groups individuals by what their rates read."""
    context.only_level(section, context.levels.population, "grouping")
    groupings = section.block(context.levels.population).entries
    for name, keys in groupings.items():
        if isinstance(keys, Entries):
            refuse(context.report, f"the grouping `{name}`, in EMULSION's older dialect,", name.at)
            continue
        for key in (as_text(each, context.report) for each in as_list(keys, context.report)):
            if key and key not in context.machines:
                refuse(context.report, f"grouping by `{key}`, which is not a machine,", key.at)
    return list(groupings)
