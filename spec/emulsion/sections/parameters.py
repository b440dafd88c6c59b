"""The `parameters` section."""

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.translate import expression, tree
from modelc.spec.emulsion.reading.blocks import Block
from modelc.spec.emulsion.sections.variables import plain_words
from modelc.spec.emulsion.syntax import floored, name, total
from modelc.spec.language import schema
from modelc.spec.text.document import Text


def read_parameters(context: Context, section: Block, initial: Block) -> None:
    """Also finds the number of populations, which `min` and `max` over them need."""
    if outer := context.levels.metapopulation:
        initial.require(outer)
        amounts = (each.needed("amount") for each in initial.each(outer))
        context.size = total((floored(tree(context, each)) for each in amounts), outer.at)
    blocks = dict(section.blocks())

    def aggregated(key: Text) -> bool:
        return not {*plain_words(blocks[key].entries)}.isdisjoint(context.levels.aggregates)

    for key in sorted(blocks, key=aggregated):
        given = blocks[key]
        parameter = schema.Parameter(
            position=key.at,
            value=expression(context, given.needed("value")),
            desc=given.prose("desc"),
            source=given.prose("source"),
        )
        if key in context.given:
            context.parameters[key] = parameter
        given.finish()


def finished(context: Context) -> dict[Text, schema.Parameter]:
    """Marks random parameters `each_use`, and drops those whose names only label an output."""
    found = {}
    for key, given in context.parameters.items():
        if key.isidentifier():
            fixed = key in context.once or given.value is None
            anew = not fixed and bool(context.calls(name(key, key.at), *LAWS, "total"))
            found[key] = given.model_copy(update={"each_use": anew})
    return found
