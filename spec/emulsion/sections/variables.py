"""Infers the level of each machine and variable, which a file shows only by how it uses them."""

from collections import Counter
from collections.abc import Iterable, Iterator

from modelc.spec.diagnostics import suggest
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.translate import CREATED, ENTERED, EXIT
from modelc.spec.emulsion.reading.add_ons import refuse_add_on
from modelc.spec.emulsion.reading.blocks import Block, refuse
from modelc.spec.emulsion.sections.prototypes import Prototypes
from modelc.spec.text.document import Entries, Items, Part, Text, words

UPWARD = ("set_upper_var", "record_change")
RAISERS, LOWERERS = ("increase", "increase_stoch"), ("decrease", "decrease_stoch")
_PREFIXES = ("total_", "is_", "duration_in_", ENTERED, EXIT)  # of EMULSION's own variables


def find_keys(part: Part, *keys: str) -> Iterator[tuple[Text, Text]]:
    """Each of these keys anywhere in a part of the file, with each of its values."""
    if isinstance(part, Items):
        for item in part:
            yield from find_keys(item, *keys)
    elif isinstance(part, Entries):
        for key, value in part.items():
            values = (value if isinstance(value, Items) else [value]) if key in keys else []
            yield from ((key, each) for each in values if isinstance(each, Text) and each)
            yield from find_keys(value, *keys)


def plain_words(part: Part, *skipped: str) -> Iterator[str]:
    """Every word in a part of the file, except in descriptions and under the `skipped` keys."""
    if isinstance(part, Entries):
        for key, value in part.items():
            if key not in ("desc", "source", "name", "message", "log_vars", *skipped):
                yield from plain_words(value, *skipped)
                yield str(key)
    elif isinstance(part, Items):
        for item in part:
            yield from plain_words(item, *skipped)
    else:
        yield from dict.fromkeys(words(part))


def infer_levels(context: Context, prototypes: Prototypes, order: dict[Text, Text]) -> None:
    """`order` has the level under which `processes` lists each machine."""
    levels, found = context.levels, context.level_of
    for level in levels.names:
        rows = (row for each in prototypes[level].values() for row in each.rows)
        for name, value in (each for row in rows for each in row):
            if name in context.machines:
                found.setdefault(name, level)
            else:
                _place(context, name, level)
                context.assigned.setdefault(name, []).append(value)
    for machine, states in context.machines.items():
        level = found.setdefault(machine, order.get(machine, levels.individuals))
        for key, name in find_keys(states.block.entries, "set_var", *UPWARD, *RAISERS, *LOWERERS):
            if holder := _holder(context, key, name, level):
                _place(context, name, holder)
                context.changing.update({name} - context.given)
            if key in ("record_change", *RAISERS, *LOWERERS):
                (context.lowered if key in LOWERERS else context.raised).add(name)
        for name, value in _settings(states.block.entries):
            context.assigned.setdefault(name, []).append(value)
        if level != levels.individuals:
            context.changing.add(machine)
            for _, name in find_keys(states.block.entries, "become"):
                taken = prototypes[level][name].rows if name in prototypes[level] else ()
                context.changing.update(name for row in taken for name, _ in row)
    if not context.machines_of(levels.individuals):
        hint = f"list one under `processes`, at the level `{levels.individuals}`"
        at = levels.individuals.at
        context.report.error("E202", "no state machine is that of the individuals", at, hint)


def _settings(part: Part) -> Iterator[tuple[Text, Text]]:
    """Each variable that an action in this part sets, with the value."""
    if isinstance(part, Text):
        return
    if isinstance(part, Entries):
        given = {str(key): value for key, value in part.items() if isinstance(value, Text)}
        if (name := given.get("set_var") or given.get("set_upper_var")) and "value" in given:
            yield name, given["value"]
    for each in part.values() if isinstance(part, Entries) else part:
        yield from _settings(each)


def _holder(context: Context, action: str, name: Text, level: Text) -> Text | None:
    """The level of the variable that an action of a machine at this level changes."""
    levels, known = context.levels, context.level_of.get(name)
    if action in (*RAISERS, *LOWERERS):
        return known or (levels.population if level == levels.individuals else level)
    if levels.paradigm == "compartment" and level == levels.individuals:
        # A compartment has no variables, so its `set_var` goes a level further up.
        outer = levels.metapopulation if action == "set_upper_var" else None
        return known or outer or levels.population
    return levels.above(level) if action in UPWARD else level


def _place(context: Context, name: Text, level: Text) -> None:
    if name.startswith(ENTERED) and level != context.levels.individuals:
        refuse(context.report, f"setting `{name}` for a whole population", name.at)
    if name.startswith(EXIT) or name in context.machines or name in context.given:
        return
    if (known := context.level_of.setdefault(name, level)) != level:
        message = f"`{name}` is a variable of both `{known}` and `{level}`"
        context.report.error("E303", message, name.at, "rename one of them")


def read_statevars(context: Context, section: Block, read: Counter[str]) -> dict[str, str]:
    """Returns their descriptions. Refuses one that is read but never set: an add-on sets it."""
    descs: dict[str, str] = {}
    coded = any(each.code == "E802" for each in context.report.diagnostics)
    for name, given in section.blocks():
        descs[name] = given.prose("desc")
        given.finish("source")
        known = name in (*context.level_of, *context.given, *context.levels.aggregates)
        built_in = name in ("population_id", "step", "time", CREATED) or name.startswith(_PREFIXES)
        if not known and not built_in and (coded or name in read):
            refuse_add_on(context.report, "statevar", name, name.at)
            context.add_ons.add(name)
    return descs


def warn_of_idle_keys(context: Context, declared: Iterable[str], read: Counter[str]) -> None:
    """Warns of a prototype's key that the file never mentions again, which is likely misspelt."""
    known = [*map(str, context.machines), *declared]
    for name in context.level_of:
        in_model = name.at.file == context.levels.population.at.file  # and not a table's column
        if read[name] == 1 and name not in known and in_model and not name.startswith(ENTERED):
            message = f"`{name}` is no machine, and nothing reads it"
            context.report.warn("W803", message, name.at, suggest(name, known, "names"))
