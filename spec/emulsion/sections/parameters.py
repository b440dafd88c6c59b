"""The `parameters` section."""

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.translate import expression, tree
from modelc.spec.emulsion.reading.blocks import Block, as_text
from modelc.spec.emulsion.sections.variables import plain_words
from modelc.spec.emulsion.syntax import floored, join, name, number, total, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Conditional, Formula, Node
from modelc.spec.text.document import Entries, Text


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
            value=_value(context, given, "value"),
            desc=given.prose("desc"),
            source=given.prose("source"),
        )
        if key in context.given:
            context.parameters[key] = parameter
        given.finish()


def _value(context: Context, given: Block, key: str) -> Formula:
    if isinstance(part := given.take(key), Entries):
        return written(_nested(context, Block(part, context.report)))
    return expression(context, given.needed(key))


def _nested(context: Context, given: Block) -> Node:
    """A value written as a mapping: `if`, `then` and `else`, or a list under `and` or `or`."""
    word = next((key for key in ("or", "and") if key in given.entries), None)
    if word is None or "if" in given.entries:
        test, then, otherwise = (_value(context, given, key).tree for key in ("if", "then", "else"))
        given.finish()
        return Conditional(test, then, otherwise, given.at)
    tests = [
        _nested(context, Block(item, context.report))
        if isinstance(item, Entries)
        else tree(context, as_text(item, context.report))
        for item in given.items(word)
    ]
    given.finish()
    return join(word, *tests, number(word == "and", given.at))  # so that one alone is 0 or 1 too


def finished(context: Context) -> dict[Text, schema.Parameter]:
    """Marks random parameters `each_use`, and drops those whose names only label an output."""
    found = {}
    for key, given in context.parameters.items():
        if key.isidentifier():
            fixed = key in context.once or given.value is None
            anew = not fixed and bool(context.calls(name(key, key.at), *LAWS, "total"))
            found[key] = given.model_copy(update={"each_use": anew})
    return found
