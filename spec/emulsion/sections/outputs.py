"""The `outputs` section: the period of the rows, and their extra columns."""

from collections.abc import Mapping
from dataclasses import replace

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.translate import tree
from modelc.spec.emulsion.reading.blocks import Block, refuse
from modelc.spec.emulsion.syntax import name, number, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Name, Node, rewrite
from modelc.spec.text.document import Text


def read_outputs(
    context: Context, section: Block, shown: Mapping[str, Text]
) -> tuple[int, dict[Text, schema.Output]]:
    """The steps between two rows, and the columns beyond the states."""
    context.check_levels(section, "outputs", *context.levels.names[1:], "type")
    if (kind := section.text("type")) and kind != "csv":
        refuse(context.report, f"`type: {kind}`", kind.at, "write `type: csv`")
    machines = context.machines_of(context.levels.individuals)
    values = {
        key: number(0, key.at)  # see `States.spec_name`
        for states in machines
        for key in states.states
        if key not in states.living
    }
    if (ids := Text("population_id", section.at)) in context.level_of:  # as a table gives them
        values[ids] = name(ids, ids.at)
    periods = []
    for level in context.levels.names[1:]:
        given = section.block(level)
        for key in filter(None, given.texts("extra_vars")):
            worded = key in context.given and not key.isidentifier()
            value = context.definition(name(key, key.at)) if worded else tree(context, key, level)
            taken = key in values and key != ids
            column = context.internal(f"{level}_{key}", key.at) if taken else key
            if value is not None and key != "time":  # which every row has
                values[column] = for_output(context, value, shown)
        periods += [_period(context, text)] if (text := given.text("period")) else []
        given.finish()
    outputs = {key: schema.Output(position=key.at, value=written(x)) for key, x in values.items()}
    return min(periods, default=1), outputs


def for_output(
    context: Context, value: Node, shown: Mapping[str, Text], suffix: str = "shown"
) -> Node:
    """Replaces each name whose value is a step ahead of the output rows, or behind, by a copy."""
    swapped = {*shown, *context.for_rows}

    def swap(node: Node, within: tuple[str, ...] = ()) -> Node:
        if not isinstance(node, Name) or (word := node.parts[-1]) in within:
            return node
        if word in shown:
            return replace(node, parts=(*node.parts[:-1], str(shown[word])))
        inner = context.definition(name(word, node.at))
        copy = context.internal(f"{word}_{suffix}", node.at)
        if word in context.for_rows:
            context.parameters[copy] = context.for_rows[word]
        elif inner and word not in context.once and context.names(inner) & swapped:
            context.define(copy, rewrite(inner, lambda each: swap(each, (*within, word))))
        else:
            return node
        return replace(node, parts=(*node.parts[:-1], str(copy)))

    return rewrite(value, swap) if swapped else value


def _period(context: Context, text: Text) -> int:
    if text.isdecimal() and len(text) < 10 and int(text) > 0:
        return int(text)
    context.report.error("E311", "`period` must be a whole number of steps", text.at, "1 or more")
    return 1
