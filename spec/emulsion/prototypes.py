"""`prototypes` and `initial_conditions`: who new individuals are."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

from modelc.spec import schema
from modelc.spec.document import Items, Refused, Text
from modelc.spec.emulsion.blocks import Block, refuse, unknown
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions import expression
from modelc.spec.emulsion.states import States
from modelc.spec.emulsion.trees import call, number, written
from modelc.spec.syntax import Formula

Choice: TypeAlias = Text | dict[Text, Formula]
Prototype: TypeAlias = dict[Text, Choice]  # by machine
Prototypes: TypeAlias = Mapping[Text, Prototype]


def read_prototypes(context: Context, section: Block) -> Prototypes:
    context.only_level(section, context.levels.individuals, "prototypes")
    prototypes = {}
    for name, given in section.named(context.levels.individuals).items():
        given.prose("desc")
        prototypes[name] = {
            machine: _choice(context, states, value)
            for machine, states in context.machines.items()
            if (value := given.text(machine))
        }
        if given.take("file") is not None:
            refuse(context.report, f"`{name}`, a collection of prototypes from a `file`,", name.at)
        given.finish()
    return prototypes


def find_prototype(context: Context, prototypes: Prototypes, name: Text | None) -> Prototype:
    if name is None:
        return {}
    if name not in prototypes:
        unknown(context.report, "prototype", name, prototypes)
    return prototypes.get(name, {})


def complete(context: Context, prototype: Prototype) -> dict[Text, Choice | Formula]:
    """A machine left out starts in its `default` state or, with none, in any."""
    return {
        machine: prototype.get(machine, states.default or _any(states))
        for machine, states in context.machines.items()
    }


def read_initial(
    context: Context, section: Block, prototypes: Prototypes
) -> tuple[schema.Group, ...]:
    context.only_level(section, context.levels.population, "initial_conditions")
    section.require(context.levels.population)
    groups = []
    for item in section.items(context.levels.population):
        given = Block(item, context.report)
        if isinstance(listed := given.take("prototype"), Items):
            refuse(context.report, "a list under `prototype`", listed.at)
        name = None if isinstance(listed, Items) else given.text("prototype")
        text = given.text("amount")
        if given.finish():
            given.require("prototype", "amount")
        amount = expression(context, text or Refused(item.at))
        traits = complete(context, find_prototype(context, prototypes, name))
        group = schema.Group(
            position=item.at,
            # EMULSION drops the fraction, where we would round.
            count=replace(amount, tree=call("floor", amount.at, amount.tree)),
            random=any(isinstance(each, dict) for each in traits.values()),
            traits=traits,
        )
        groups.append(group)
    return tuple(groups)


def _choice(context: Context, states: States, value: Text) -> Choice:
    if value not in states.states:
        if value == "random":
            return _any(states)
        if value == "default":
            return states.default or _any(states)
        if "(" in value or value in ("next_state", "previous_state"):
            refuse(context.report, f"`{value}` in a prototype", value.at)
            return states.living[0]
    return value if states.check(value, context.report) else states.living[0]


def _any(states: States) -> Choice:
    share = Fraction(1, len(states.living))
    return {name: written(number(share, name.at)) for name in states.living}
