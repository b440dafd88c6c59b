"""Finds the features that a model uses, and what a method has to say about them."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Any

from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.reads import Reader
from modelc.compiler.ir.switches import Switches, dynamics, open_series
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.transitions import TransitionGroup, certainty, routes_of, transitions_of
from modelc.compiler.ir.turns import amounts, order_matters
from modelc.compiler.ir.walk import each, expressions, parts
from modelc.compiler.methods import features as f
from modelc.compiler.methods.registry import METHODS, Method
from modelc.spec.diagnostics import Diagnostic, Position, SpecError

Use = tuple[f.Feature, Position | None]


def check_support(model: Model, method: Method, certain: bool = False) -> list[Diagnostic]:
    """The method's approximations, other than those that depend on values. Raises its refusals."""
    used = list(_Finder(model, certain).uses())
    used += [(f.TRACE, None)] if method.traced else []
    able = [
        other.name
        for other in METHODS.values()
        if all(feature.under(other.family).verdict != "refused" for feature, _ in used)
    ]
    others = f"{', '.join(able)} can run this spec"
    refusals: dict[str, Diagnostic] = {}
    approximations = []
    for feature, at in used:
        treatment = feature.under(method.family)
        if treatment.verdict == "refused":
            message, hint = f"{method.name} cannot run {feature.title}", treatment.hint
            refusals.setdefault(
                message, Diagnostic("E502", message, at, f"{hint}. {others}" if hint else others)
            )
        elif treatment.code:
            code, message, hint = treatment.code, treatment.message, treatment.hint
            approximations.append(Diagnostic(code, message, at, hint, "approximation"))
    if refusals:
        raise SpecError(refusals.values())
    if method.leaps:
        message = (
            "rates are held through each leap, which errs by about 0.25% each time a count grows "
            "or falls e-fold"
        )
        hint = "compartment:gillespie makes every event"
        approximations.append(
            Diagnostic("A507", message, model.machines[0].at, hint, "approximation")
        )
    return list(dict.fromkeys(approximations))


def changeable(model: Model) -> set[Expr]:
    """The `Own` of each machine in which a living individual's state can change."""
    moved = {each.name for each in model.machines if _moves_living(each)}
    moved |= {move.machine for move in each(ir.Move, model.events) if move.machine}
    return {sy.Own(name) for name in moved}


def _moves_living(machine: ir.Machine) -> bool:
    return any(to.state in machine.living for each in machine.transitions for to in each.to)


class _Finder:
    def __init__(self, model: Model, certain: bool) -> None:
        self.live, self.certain = open_series(model), certain
        self.switches = Switches(self.live)
        self.model = self.switches.model
        self.reader = Reader(self.model)

    def uses(self) -> Iterator[Use]:
        model = self.model
        for variable in model.variables:
            yield f.VARIABLES, variable.at
        for machine in model.machines:
            yield from self._machine(machine)
        if order_matters(model):
            yield from ((f.AMOUNT_IN_TURN, way.at) for way in amounts(model)[:1])
        yield from self._events()
        yield from self._watchers()
        for movement in routes_of(model):
            yield from ((feature, movement.at) for feature in self._movement(movement))
        yield from ((f.NEIGHBOURS, measure.at) for measure in list(model.nearby.values())[:1])
        lattice = model.contacts
        if isinstance(lattice, ir.Lattice) and lattice.move != "none":
            yield f.ROAMING, lattice.at
        if isinstance(lattice, ir.Lattice) and lattice.in_turn:
            yield f.IN_TURN, lattice.at
        live = self.live
        flows = [flow for each in live.machines for flow in (*each.transitions, *each.productions)]
        owners: list[Any] = [*flows, *(each for each in routes_of(live) if each.kind != "share")]
        owners += [*(each for each in live.events if not each.times), live.stop]
        for owner in owners:
            switches = self.switches.among(expressions(owner))
            if owner and any(isinstance(switch, sy.Equal) for switch in switches):
                yield f.INSTANT, owner.at

    def _machine(self, machine: ir.Machine) -> Iterator[Use]:
        for state in machine.states:
            yield from ((f.ON_STAY, action.at) for action in state.on_stay)
        for action in parts(machine):
            if isinstance(action, ir.SetParameter | ir.Become | ir.Produce):
                yield f.ACTIONS, action.at
        transitions = transitions_of(machine)
        for transition in transitions:
            yield from ((feature, transition.at) for feature in self._transition(transition))
        for production in machine.productions:
            yield from ((feature, production.at) for feature in self._production(production))
        yield from _cycle(machine)

    def _transition(self, transition: TransitionGroup) -> Iterator[f.Feature]:
        reader, own = self.reader, transition.machine.name
        shares = [share for _, share in transition.targets]
        arguments = transition.law.arguments if transition.law else ()
        clocks = {
            leaf
            for leaf in reader.leaves(transition.value, transition.when)
            if type(leaf) is sy.TimeInState
        }
        if clocks == {sy.TimeInState(own)} and transition.kind in ("rate", "proba"):
            yield f.AGEING_RATE
        elif clocks:
            yield f.OTHER_AGEING
        if reader.reads(sy.TimeInState, *shares):
            yield f.OTHER_AGEING
        if reader.reads(sy.Draw, transition.value, transition.when):
            yield f.RANDOM_RATE
        if reader.reads(sy.Draw, *shares):
            yield f.RANDOM_SHARE
        if transition.kind == "amount":
            yield f.AMOUNT
        if reader.reads(sy.Nearby, *arguments):
            yield f.OWN_NEIGHBOURS
        if not reader.reads_only((sy.Own, sy.Carried), *arguments):
            yield f.CHANGING_LAW
        elif reader.leaves(*arguments) & (changeable(self.model) - {sy.Own(own)}):
            yield f.DRIFTING_LAW
        gate = (
            transition.when
            if transition.waits
            else certainty(transition, reader, self.certain, ode=False)
        )
        if gate is not None and self._varies_with_time(gate):
            yield f.TIME_VARYING_GATE
        elif gate is not None and reader.reads((sy.Measured, sy.Nearby), transition.when):
            yield f.COUNTED_GATE
        if (
            transition.kind == "amount"
            and self._varies_with_time(transition.when)
            and reader.reads(_PERSONAL, transition.when)
        ):
            yield f.TIME_VARYING_CONDITION

    def _movement(self, movement: ir.Movement) -> Iterator[f.Feature]:
        read = movement.value, movement.when
        if self.reader.reads(sy.TimeInState, *read):
            yield f.OTHER_AGEING
        if self.reader.reads(sy.Draw, *read):
            yield f.RANDOM_SHARE if movement.kind == "share" else f.RANDOM_RATE
        if movement.trip is not None:
            yield f.TRIPS
        if movement.kind == "proba" and movement.value == 1:
            yield f.CERTAIN_MOVE

    def _varies_with_time(self, *exprs: Expr) -> bool:
        return sy.TIME in self.reader.leaves(*exprs) or self.reader.reads(sy.TimeInState, *exprs)

    def _production(self, production: ir.Production) -> Iterator[f.Feature]:
        reader = self.reader
        if reader.reads(sy.TimeInState, *expressions(production)):
            yield f.OTHER_AGEING
        if reader.reads(sy.Draw, production.rate, production.when):
            yield f.RANDOM_RATE
        if reader.reads(sy.Draw, production.count):
            yield f.RANDOM_NUMBER
        if reader.reads(sy.Draw, *expressions(production.newcomer.states)):
            yield f.RANDOM_SHARE

    def _events(self) -> Iterator[Use]:
        reader = self.reader
        for event in self.model.events:
            if event.polled:
                yield f.PLACE_RATE, event.at
            if not event.times and self._varies_with_time(event.when):
                yield f.TIME_VARYING_CONDITION, event.at
            for effect in event.effects:
                if reader.reads(sy.TimeInState, *expressions(effect)):
                    yield f.OTHER_AGEING, effect.at
                if isinstance(effect, ir.Move):
                    personal = [effect.when, effect.share, *expressions(effect.to)]
                else:
                    personal = [*expressions(getattr(effect, "newcomer", ()))]
                if reader.reads(sy.Draw, *personal):
                    yield f.RANDOM_SHARE, effect.at
                elif reader.reads(sy.Draw, *expressions(effect)):
                    yield f.RANDOM_NUMBER, effect.at

    def _watchers(self) -> Iterator[Use]:
        model, reader = self.model, self.reader
        if model.stop and self._varies_with_time(model.stop.value):
            yield f.TIME_VARYING_CONDITION, model.stop.at
        for tracker in model.trackers:
            if tracker.kind in ("first_time", "last_time") and self._varies_with_time(
                tracker.value
            ):
                yield f.TIME_VARYING_CONDITION, tracker.at
        steering = reader.measures(dynamics(model))
        for name in reader.measures([*dynamics(model), *expressions(model.columns)]):
            measure = model.measures[name]
            if reader.reads(sy.TimeInState, measure.condition, measure.value):
                yield f.OTHER_AGEING, measure.at
            if reader.reads(sy.Nearby, measure.condition, measure.value):
                yield f.OWN_NEIGHBOURS, measure.at
            if measure.kind != "count":
                yield f.STATISTICS, measure.at
            if name in steering and self._varies_with_time(measure.condition, measure.value):
                yield f.TIME_VARYING_CONDITION, measure.at


_PERSONAL = (sy.Own, sy.Carried, sy.TimeInState)


def _cycle(machine: ir.Machine) -> Iterator[Use]:
    sure = [
        each
        for each in machine.transitions
        if each.kind == "proba" and each.value == 1 and each.when == sy.TRUE
    ]
    graph: dict[int, set[int]] = {}
    for transition in sure:
        for source in transition.sources:
            graph.setdefault(source, set()).update(to.state for to in transition.to)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        yield f.CERTAIN_CYCLE, next(each.at for each in sure if error.args[1][0] in each.sources)
