"""EMULSION's expressions to ours, tree to tree.

No name passes unexamined: `N`, `I` or `day` mean something to us that they do not mean to EMULSION.
"""

from dataclasses import replace

from modelc.spec.diagnostics import Position
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import refuse, unknown
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.trees import call, join, number
from modelc.spec.parser import formula
from modelc.spec.syntax import Broken, Call, Chain, Formula, Name, Node, Number, Unary, show

# Each function that differs from one of ours only by its name.
_FUNCTIONS = {
    **{name: name for name in ("exp", "log", "sqrt", "sin", "cos", "tan", "floor")},
    **{"ceiling": "ceil", "Abs": "abs", "Min": "min", "Max": "max"},
}
# EMULSION hands the others to sympy, where `==` compares the forms and not the values.
_OPERATORS = {"+", "-", "*", "/", "%", "^", "<", "<=", ">", ">="}
_SHARED_NAMES = ("time", "pi", "True", "False")
_LATER_NAMES = ("step", "delta_t", "simu_id", "population_id", "agent_id")


def expression(context: Context, text: Text) -> Formula:
    """The formula keeps the modeller's text, for messages to quote."""
    given = formula(text, context.report)
    return replace(given, tree=_translate(context, given.tree))


def _translate(context: Context, node: Node) -> Node:
    match node:
        case Number() | Broken():
            return node
        case Name():
            return _variable(context, node)
        case Unary(operator="-"):
            return replace(node, operand=_translate(context, node.operand))
        case Chain():
            operands = tuple(_translate(context, each) for each in node.operands)
            if odd := [each for each in node.operators if each not in _OPERATORS]:
                return _refused(context, f"the operator `{odd[0]}`", node.at)
            return replace(node, operands=operands)
        case Call(keywords=()):
            if node.function.text not in _FUNCTIONS:
                return _refused(context, f"the function `{node.function.text}`", node.function.at)
            arguments = (_translate(context, each) for each in node.arguments)
            return call(_FUNCTIONS[node.function.text], node.at, *arguments)
    return _refused(context, f"`{show(node)}`", node.at)


def _variable(context: Context, name: Name) -> Node:
    word, at, levels = name.text, name.at, context.levels
    if word in context.parameters or word in _SHARED_NAMES:
        return name
    if word == f"total_{levels.population}":
        return call("count", at)
    prefix, _, state = word.partition("_")
    if prefix in ("total", "is") and (owners := context.owners(state)):
        if len(owners) > 1:
            message = f"several machines have a state `{state}`"
            context.report.error("E303", message, at, "rename one of them")
            return Broken(at)
        machine = str(owners[0].machine)
        if state not in owners[0].living:
            return number(0, at)
        if prefix == "total":
            return Name((machine, state), at)
        return join("==", Name((machine,), at), Name((state,), at))
    if _is_built_in(context, word):
        return _refused(context, f"the variable `{word}`", at)
    # A refused part may define the name or, as `aggregate_vars` does, its stem.
    if not any(f"{word}_".startswith(f"{each}_") for each in context.report.unread - {"total"}):
        totals = [f"total_{s}" for each in context.machines.values() for s in each.states]
        known = [*sorted(context.parameters), *totals, f"total_{levels.population}"]
        unknown(context.report, "name", Text(word, at), known)
    return Broken(at)


def _is_built_in(context: Context, word: str) -> bool:
    prefix, *rest = word.split("_")
    of_states = bool(rest) and all(map(context.owners, rest))
    return (
        word in _LATER_NAMES
        or word in context.machines
        or word.startswith(("duration_in_", "total_my_"))
        or (prefix == "total" and of_states)
    )


def _refused(context: Context, what: str, at: Position) -> Broken:
    refuse(context.report, what, at)
    return Broken(at)
