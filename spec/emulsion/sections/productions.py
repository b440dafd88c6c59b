"""The `productions` of the individuals' machines."""

from collections.abc import Iterator, Sequence

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.rewriting import in_states
from modelc.spec.emulsion.expressions.translate import is_in
from modelc.spec.emulsion.reading.blocks import Block
from modelc.spec.emulsion.reading.states import States
from modelc.spec.emulsion.sections.actions import Actions
from modelc.spec.emulsion.sections.links import ALL_BUT, Link, read_link
from modelc.spec.emulsion.sections.order import groups_of
from modelc.spec.emulsion.sections.prototypes import read_mixture
from modelc.spec.emulsion.syntax import all_of, call, fill, floored, maybe, name, number, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Node, is_number
from modelc.spec.text.document import Text

# The `rate`, `count`, `from` and `when`. A count below 1 is a chance for each parent.
_Births = tuple[Node, Node | None, tuple[Text, ...], Node | None]


def read_production(
    actions: Actions, given: Block, grouped: Sequence[Text]
) -> Iterator[schema.Production]:
    """Yields a production for each prototype of the newborns, with its share of the rate."""
    context, newcomers, states, at = actions.context, actions.newcomers, actions.states, given.at
    named = Block(given.only("prototype"), context.report)
    mixture = read_mixture(context, newcomers.known, named, "prototype") if named.entries else None
    if (link := read_link(context, states, given, production=True)) is None:
        return
    births = list(_births(context, states, link, grouped))
    for row, share in mixture or [((), number(1, at))]:
        others = (each for each in row if each[0] != states.machine)
        traits = newcomers.born(((states.machine, link.target), *others), at, first=False)
        for rate, count, sources, when in births:
            yield schema.Production(
                position=at,
                name=actions.counters.name_births(link, traits),
                sources=sources,
                to=link.target,
                rate=written(rate if count else _part(rate, share)),
                steady=link.kind != "rate",
                count=maybe(count and _part(count, share)),
                traits={key: trait for key, trait in traits.items() if key != states.machine},
                when=maybe(when),
                desc=link.desc,
            )


def _part(value: Node, share: Node) -> Node:
    return value if is_number(share, 1) else fill("x * share", value.at, x=value, share=share)


def _births(
    context: Context, states: States, link: Link, grouped: Sequence[Text]
) -> Iterator[_Births]:
    at = link.at
    if link.kind == "rate":
        yield link.value, None, (link.source,), link.when
        return
    if link.kind == "proba":
        yield fill("1 / step", at), context.over_a_step(link.value), (link.source,), link.when
        return
    for others in groups_of(context, states, grouped, "an `amount`", at):
        group = {states.machine: link.source, **others}
        tests = [is_in(context, context.machines[key], x, at) for key, x in group.items()]
        able = call("count", at, all_of(*tests, link.when) or tests[0])
        amount, when = in_states(context, link.value, group), fill("n > 0", at, n=able)
        personal = link.when and any(map(context.is_individual, context.names(link.when)))
        if link.kind == ALL_BUT:
            amount = fill("max(n - kept, 0)", at, n=able, kept=amount)
        elif (
            grouped and not personal and not (link.filtered and context.levels.paradigm == "hybrid")
        ):
            members = call("count", at, all_of(*tests) or tests[0])
            when = all_of(link.when, _ever_any(context, members, "_".join(group.values()))) or when
        yield context.per_unit(floored(amount)), None, (), when


def _ever_any(context: Context, members: Node, stem: str) -> Node:
    """A group that has once had a member goes on producing its `amount`, even when empty."""
    at, word = members.at, context.internal(f"had_{stem}", members.at)
    some = fill("n > 0", at, n=members)
    if word not in context.parameters:
        context.define(word, number(0, at), "1 once there has been any", once=True)
        settings = {word: written(number(1, at))}
        context.events.append(schema.Event(position=at, when=written(some), set=settings))
    return fill("before or now", at, before=name(word, at), now=some)
