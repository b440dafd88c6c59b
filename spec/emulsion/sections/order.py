"""The order in which the groups of a `hybrid` or `compartment` model take their turns."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.rewriting import in_states, is_measure
from modelc.spec.emulsion.expressions.translate import is_count
from modelc.spec.emulsion.reading.blocks import refuse
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.links import Link
from modelc.spec.language import schema
from modelc.spec.language.syntax import Name, Node
from modelc.spec.text.document import Text

_MOST_GROUPS = 64  # for which something is repeated


def groups_of(
    context: Context, states: States, keys: Sequence[Text], what: str, at: Position
) -> list[dict[Text, Text]]:
    """Each combination of the states of the grouping's other machines."""
    machines = context.machines_of(context.levels.individuals)
    others = [each for each in machines if each.machine in keys and each is not states]
    found = []
    for group in product(*(each.living for each in others)):
        found.append({each.machine: state for each, state in zip(others, group, strict=True)})
        if len(found) > _MOST_GROUPS:
            refuse(context.report, f"{what} in each of over {_MOST_GROUPS} groups", at)
            return []
    return found


def group_order(
    context: Context, name: Text, machine: schema.Machine, keys: Sequence[Text]
) -> tuple[Text, ...]:
    """The machines that sort the groups, or none if no group can see another's `on_stay`."""
    staying = [action for state in machine.states.values() for action in state.on_stay]
    if context.levels.paradigm == "ibm" or not staying:
        return ()
    changed = {str(key) for action in staying for key in (*action.set, *action.become)}
    tests = [action.when for action in staying]
    tests += (x for way in machine.transitions for x in (way.rate, way.proba, way.when))
    seen = {word for each in tests if each for word in _shared(context, each.tree)}
    for key, value in (each for action in staying for each in action.set.items()):
        seen |= {*_shared(context, value.tree)} - ({key} if key in context.parameters else set())
    order = [key for key in keys if key in context.machines and context.is_individual(key)]
    return tuple(dict.fromkeys([*order, name])) if changed & seen else ()


def _shared(context: Context, tree: Node) -> Iterator[str]:
    """The variables and machines that an expression reads, other than the individual's own."""
    for node in context.reach(tree):
        if isinstance(node, Name) and not context.is_individual(node.parts[0]):
            yield node.parts[-1]
            if is_count(context, node.parts[-1]):
                yield from (each.machine for each in context.owners(node.parts[-1]))
        elif is_measure(node):
            yield from context.names(node)


def warn_of_ungrouped_tests(
    context: Context, states: States, keys: Sequence[Text], links: Iterable[Link]
) -> None:
    """Under `hybrid`, EMULSION works a rate out for a group, which knows only its own states."""
    if context.levels.paradigm != "hybrid" or not keys:
        return
    others = context.machines_of(context.levels.individuals)
    for link, other in product(links, (x for x in others if x.machine not in keys)):
        if in_states(context, link.value, {other.machine: other.living[0]}) != link.value:
            message = (
                f"this tests `{other.machine}`, which is not in the grouping of "
                f"`{states.machine}`: modelc reads each individual's state, where EMULSION reads 0"
            )
            hint = f"add `{other.machine}` to that grouping, and the two agree"
            context.report.warn("W805", message, link.value.at, hint)
