"""`outputs`."""

from modelc.spec import schema
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block, as_text, refuse
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression
from modelc.spec.emulsion.trees import number, written
from modelc.spec.syntax import Node


def read_outputs(context: Context, section: Block) -> tuple[Node | None, dict[Text, schema.Output]]:
    """The steps between two rows, if more than one, and the columns beyond the states."""
    context.only_level(section, context.levels.population, "outputs", "type")
    if (kind := section.text("type")) and kind != "csv":
        refuse(context.report, f"`type: {kind}`", kind.at, "write `type: csv`")
    outputs = {
        name: schema.Output(position=name.at, value=written(number(0, name.at)))
        for states in context.machines.values()
        for name, state in states.states.items()
        if state.remove  # see `States.ours`
    }
    given = section.block(context.levels.population)
    for item in given.items("extra_vars"):
        if name := as_text(item, context.report):
            outputs[name] = schema.Output(position=name.at, value=expression(context, name))
    period = _period(context, given.text("period"))
    given.finish()
    return period, outputs


def _period(context: Context, text: Text | None) -> Node | None:
    if not text or text == "1":
        return None
    if text.isdecimal() and len(text) < 10 and int(text) > 0:
        return number(int(text), text.at)
    context.report.error("E311", "`period` must be a whole number of steps", text.at, "1 or more")
    return None
