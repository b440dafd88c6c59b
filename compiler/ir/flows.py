"""A model as one list of flows: its transitions, births and movements by rate.

The ODE solver, the printed equations and R0 all read this list. It has no paradigm in it: a reader
decides how many stages stand for a timer, and the solver adds its run-time checks to the rates.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, product
from typing import Literal

import sympy as sp

from modelc.compiler.ir.model import Law, Machine, Model, Newcomer, Production
from modelc.compiler.ir.symbols import TRUE, Condition, Equal, Expr, Not, Own
from modelc.compiler.ir.transitions import (
    TransitionGroup,
    by_source,
    movement_transitions,
    routes_of,
    transitions_of,
)

# A machine, and each state that may be entered in it with its share. A state may count from `Own`.
Choice = tuple[Machine, Sequence[tuple[Expr, Expr]]]
# The state entered in each machine that changes, by its `Own`, and the share who enter those.
Target = tuple[dict[Expr, Expr], Expr]


@dataclass(frozen=True, eq=False)
class Flow:
    """Individuals who leave some states of a machine or, for a birth, who are added.

    The flow applies to the living in `sources`, whatever their other states and their place.
    """

    kind: Literal["transition", "birth", "movement"]
    machine: Machine
    sources: tuple[int, ...]  # a birth's parents, or empty for a rate per place
    choices: tuple[Choice, ...]  # one for a transition, one a machine for a birth, else none
    rate: Expr  # per individual, and 0 where `when` fails. With a timer, only that test: 1 or 0
    origin: TransitionGroup | Production  # has the name that counts it, its line and its text
    timer: Law | None = None  # the law of the time before the flow, for an `after`
    route: int | None = None  # a movement's index in `routes_of(model)`

    @property
    def waits(self) -> bool:
        """Whether those whose timer has run out stay until a `when` holds."""
        return self.timer is not None and bool(self.origin.when != TRUE)

    def branches(self, source: int) -> list[tuple[int, Expr]]:
        """The states that a transition leads to from one of its sources, with their shares."""
        own = {Own(self.machine.name): sp.Integer(source)}
        return [(int(state.xreplace(own)), share) for state, share in self.choices[0][1]]


def flows_of(model: Model) -> list[Flow]:
    """Each machine's transitions and births, then the movements. Each `amount` must be a rate."""
    flows = []
    for machine in model.machines:
        for each in transitions_of(machine):
            rate, choices = _hazard(each.kind, each.value, each.when), ((machine, each.targets),)
            flows.append(Flow("transition", machine, each.sources, choices, rate, each, each.law))
        for made in machine.productions:
            rate = _indicator(made.when) * made.rate * made.count
            states = newcomer_choices(model, made.newcomer)
            flows.append(Flow("birth", machine, tuple(sorted(made.sources)), states, rate, made))
    for each in movement_transitions(model):
        assert each.route is not None
        rate = _hazard(each.kind, each.value, routes_of(model)[each.route].when)
        flows.append(Flow("movement", each.machine, each.sources, (), rate, each, route=each.route))
    return flows


def by_compartment(flows: Sequence[Flow]) -> Iterator[tuple[tuple[int, ...], list[Flow]]]:
    """Source states with the flows that compete there. Each birth comes alone."""
    for kind, group in groupby(flows, lambda flow: (flow.kind, flow.machine.name)):
        alike = list(group)
        if kind[0] == "birth":
            yield from ((flow.sources, [flow]) for flow in alike)
        else:
            yield from by_source(alike[0].machine, alike)


def newcomer_choices(model: Model, newcomer: Newcomer) -> tuple[Choice, ...]:
    return tuple(
        (machine, [(sp.Integer(each.state), each.share) for each in branches])
        for machine, branches in zip(model.machines, newcomer.states, strict=True)
    )


def targets_of(choices: Sequence[Choice]) -> list[Target]:
    """Every combination of one state from each choice. The choices are independent."""
    owns = [Own(machine.name) for machine, _ in choices]
    return [
        (
            {own: state for own, (state, _) in zip(owns, picked, strict=True)},
            sp.Mul(*(share for _, share in picked)),
        )
        for picked in product(*(branches for _, branches in choices))
    ]


def _hazard(kind: str, value: Expr, when: Expr) -> Expr:
    # This form of -log(1 - p) has no minus sign, so that a gain is printed as one.
    return _indicator(when) * (sp.log(1 / (1 - value)) if kind == "proba" else value)


def _indicator(test: Expr) -> Expr:
    return test if isinstance(test, Condition) else Not(Equal(test, 0))
