"""The transitions of a machine."""

from collections.abc import Iterator, Sequence

from modelc.spec import schema
from modelc.spec.document import Text
from modelc.spec.emulsion.blocks import Block
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression
from modelc.spec.emulsion.states import States
from modelc.spec.emulsion.trees import join, number, written
from modelc.spec.syntax import Conditional, Node, Number


def read_transitions(
    context: Context, states: States, machine: Block, step: Node
) -> Iterator[schema.Transition]:
    exits: dict[Text, list[schema.Transition]] = {}
    for item in machine.items("transitions"):
        if transition := _transition(context, states, Block(item, context.report)):
            exits.setdefault(transition.sources[0], []).append(transition)
    for source, ways in exits.items():
        probas = [each for each in ways if each.proba]
        if 0 < len(probas) < len(ways):
            message = f"`{source}` is left both by `rate` and by `proba`"
            hint = "EMULSION refuses this too: give all its exits the same key"
            context.report.error("E206", message, probas[0].position, hint)
        yield from [_branching(probas, step)] if len(probas) > 1 else ways


def _transition(context: Context, states: States, given: Block) -> schema.Transition | None:
    source, target, desc = given.needed("from"), given.needed("to"), given.prose("desc")
    rate, proba, when = (
        None if (text := given.text(key)) is None else expression(context, text)
        for key in ("rate", "proba", "cond")
    )
    known = [states.check(source, context.report), states.check(target, context.report, False)]
    if not given.finish():
        return None
    if rate and proba:
        message = "this transition has both `rate` and `proba`"
        context.report.error("E206", message, proba.at, "keep one of them")
    elif not rate and not proba:
        given.missing("`rate` or `proba`", "add one of them")
    elif all(known):
        return schema.Transition(
            position=given.at,
            sources=(source,),
            to=states.ours(target),
            rate=rate,
            proba=proba,
            when=when,
            desc=desc,
        )
    return None


def _branching(exits: Sequence[schema.Transition], step: Node) -> schema.Transition:
    """One transition with shares, for the `proba` exits of a state.

    Ours would compete as hazards. In EMULSION each is brought to one step, and then they add up.
    """
    at = exits[0].position
    zero, one = number(0, at), number(1, at)
    chances: dict[Text, list[Node]] = {}
    for each in exits:
        assert each.proba is not None and isinstance(each.to, Text)
        chance = _over(each.proba.tree, step)
        if each.when is not None:
            chance = Conditional(each.when.tree, chance, zero, chance.at)
        chances.setdefault(each.to, []).append(chance)
    sums = {target: join("+", *terms) for target, terms in chances.items()}
    total = join("+", *sums.values())
    possible, even = join(">", total, zero), join("/", one, number(len(sums), at))
    return schema.Transition(
        position=at,
        sources=exits[0].sources,
        to={
            target: written(Conditional(possible, join("/", chance, total), even, chance.at))
            for target, chance in sums.items()
        },
        proba=written(_over(total, step, inverse=True)),
        desc="; ".join(each.desc for each in exits if each.desc),
    )


def _over(proba: Node, step: Node, inverse: bool = False) -> Node:
    """A probability over one unit of time as one over a step, or the inverse."""
    if isinstance(step, Number) and step.value == 1:
        return proba
    one = number(1, proba.at)
    power = join("/", one, step) if inverse else step
    return join("-", one, join("^", join("-", one, proba), power))
