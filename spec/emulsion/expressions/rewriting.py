"""Changes what a translated expression reads, even through its parameters."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.syntax import number
from modelc.spec.language.syntax import Call, Chain, Conditional, Name, Node, Unary, show
from modelc.spec.text.document import Text

STATISTICS = ("sum", "mean", "median", "lowest", "highest", "quantile")


def is_measure(node: Node) -> bool:
    """Whether it looks over individuals or populations, so that its arguments are about those."""
    measures = (*STATISTICS, "count", "places")
    return isinstance(node, Call) and node.function.parts[-1] in measures


def substituted(context: Context, tree: Node, change: Callable[[Node], Node | None]) -> Node:
    """Puts what `change` gives for each node. A parameter that this alters is written out."""

    def visit(node: Node, within: tuple[str, ...]) -> Node:
        def inner(child: Node) -> Node:
            return visit(child, within)

        if (changed := change(node)) is not None:
            return changed
        match node:
            case Name() if node.text not in (*within, *context.once):
                given = context.definition(node)
                found = given and visit(given, (*within, node.text))
                return found if found and found != given else node
            case Unary():
                return replace(node, operand=inner(node.operand))
            case Chain():
                return replace(node, operands=tuple(map(inner, node.operands)))
            case Conditional():
                parts = map(inner, (node.condition, node.then, node.otherwise))
                return Conditional(next(parts), next(parts), next(parts), node.at)
            case Call() if not is_measure(node):
                keywords = tuple((key, inner(value)) for key, value in node.keywords)
                return replace(node, arguments=tuple(map(inner, node.arguments)), keywords=keywords)
        return node

    return visit(tree, ())


def in_states(context: Context, tree: Node, states: Mapping[Text, Text], new: bool = False) -> Node:
    """The expression for one who is in these states and, if `new`, has only just entered them."""

    def settle(node: Node) -> Node | None:
        if isinstance(node, Chain) and node.operators == ("==",):
            machine, state = (Text(show(each), each.at) for each in node.operands)
            return number(states[machine] == state, node.at) if machine in states else None
        clock = isinstance(node, Name) and node.parts in [(m, "time_in_state") for m in states]
        return number(0, node.at) if new and clock else None

    return substituted(context, tree, settle)
