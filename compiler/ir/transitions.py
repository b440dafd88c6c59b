"""A machine's transitions, with those that repeat from state to state folded into one group.

Ageing through sixteen age groups is then one loop in the generated code, and not sixteen copies.
"""

from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal, Protocol, TypeVar

from modelc.compiler.ir.model import Action, Law, Machine, Model, Movement, Transition
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.symbols import TIME, TRUE, And, AtMost, Expr, Measured, Own, TimeInState
from modelc.compiler.ir.terms import RouteOpen
from modelc.spec.diagnostics import Position


@dataclass(frozen=True)
class TransitionGroup:
    machine: Machine
    sources: tuple[int, ...]
    targets: tuple[tuple[Expr, Expr], ...]  # each state, which may count from `Own`, and its share
    kind: Literal["rate", "proba", "after", "amount", "share"]
    value: Expr  # for `after`, see `law`
    law: Law | None
    when: Expr
    on_cross: tuple[Action, ...]
    name: str | None
    at: Position
    text: str
    arrow: str  # "S → I"
    route: int | None = None  # for a movement, which keeps every state and changes the place

    def __hash__(self) -> int:
        return hash((self.sources, self.at, self.value))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.arrow})" if self.name else self.arrow

    @property
    def waits(self) -> bool:
        """Whether it is an `after` whose individuals may have to wait for a `when`."""
        return self.kind == "after" and bool(self.when != TRUE)


def transitions_of(machine: Machine) -> list[TransitionGroup]:
    def pattern(transition: Transition) -> Transition:
        first = transition.sources[0]
        to = tuple(replace(branch, state=branch.state - first) for branch in transition.to)
        return replace(transition, sources=(len(transition.sources),), to=to)

    transitions = []
    for shape, group in groupby(machine.transitions, pattern):
        alike = list(group)
        if len(alike) > 1 and shape.sources == (1,) and len(set(alike)) == len(alike):
            targets = tuple((Own(machine.name) + to.state, to.share) for to in shape.to)
            transitions.append(_transition(machine, alike, targets))
        else:
            for each in alike:
                targets = tuple((TRUE * to.state, to.share) for to in each.to)
                transitions.append(_transition(machine, [each], targets))
    return transitions


def _transition(
    machine: Machine, alike: list[Transition], targets: tuple[tuple[Expr, Expr], ...]
) -> TransitionGroup:
    def listed(states: list[int]) -> str:
        names = [machine.states[state].name for state in dict.fromkeys(states)]
        return ", ".join(names if len(names) < 6 else [names[0], "…", names[-1]])

    first = alike[0]
    sources = [state for each in alike for state in each.sources]
    arrow = f"{listed(sources)} → {listed([to.state for each in alike for to in each.to])}"
    law = first.value if isinstance(first.value, Law) else None
    return TransitionGroup(
        machine,
        tuple(sources),
        targets,
        first.kind,
        TRUE if law else first.value,
        law,
        first.when,
        first.on_cross,
        first.name,
        first.at,
        first.text,
        arrow,
    )


def routes_of(model: Model) -> list[Movement]:
    return [each for each in model.movements if isinstance(each, Movement)]


def movement_transition(model: Model, route: int) -> TransitionGroup:
    """A movement, as a transition out of every living state of the first machine."""
    movement, machine = routes_of(model)[route], model.machines[0]
    return TransitionGroup(
        machine=machine,
        sources=machine.living,
        targets=(),
        kind=movement.kind,
        value=movement.value,
        law=None,
        when=And(RouteOpen(str(route)), movement.when),
        on_cross=(),
        name=movement.name,
        at=movement.at,
        text=movement.text,
        arrow="movement",
        route=route,
    )


def movement_transitions(model: Model) -> list[TransitionGroup]:
    """The movements that compete as hazards."""
    transitions = (movement_transition(model, route) for route in range(len(routes_of(model))))
    return [transition for transition in transitions if transition.kind != "share"]


class _HasSources(Protocol):
    @property
    def sources(self) -> tuple[int, ...]: ...


_Exit = TypeVar("_Exit", bound=_HasSources)


def by_source(
    machine: Machine, transitions: list[_Exit]
) -> list[tuple[tuple[int, ...], list[_Exit]]]:
    """States with the transitions out of them. Three or more with the same ones go together."""
    found: list[tuple[tuple[int, ...], list[_Exit]]] = []
    for exits, group in groupby(
        machine.living, lambda s: [w for w in transitions if s in w.sources]
    ):
        states = tuple(group)
        if exits:
            found += [(states, exits)] if len(states) > 2 else [((s,), exits) for s in states]
    return found


def certainty(transition: TransitionGroup, reader: Reader, certain: bool, ode: bool) -> Expr | None:
    """In continuous time, the condition under which a `proba` takes everyone at once, if it can."""
    if (
        transition.kind != "proba"
        or transition.route is not None
        or (transition.value.is_number and transition.value != 1)
    ):
        return None
    if transition.value != 1:
        if reader.reads_only(Own, transition.value) and not certain:
            return None
        # A probability that rises smoothly to 1 has no moment at which it gets there.
        varying = (TimeInState, Measured) if ode else TimeInState
        if TIME in reader.leaves(transition.value) or reader.reads(varying, transition.value):
            return None
    return And(transition.when, AtMost(1, transition.value))
