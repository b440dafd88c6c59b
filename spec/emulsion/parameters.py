"""`parameters`."""

from modelc.spec import schema
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression


def read_parameters(context: Context, section: Block) -> dict[Text, schema.Parameter]:
    parameters = {}
    for name, given in section.blocks():
        parameters[name] = schema.Parameter(
            position=name.at,
            value=expression(context, given.needed("value")),
            desc=given.prose("desc"),
            source=given.prose("source"),
        )
        given.finish()
    return parameters
