"""A place's own state machines. Each becomes a hidden parameter, and events that set it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import Greatest
from modelc.compiler.ir.model import Branch, Event, Law, Output, Parameter, SetParameter
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.walk import rebuilt, with_expressions
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import UNKNOWN
from modelc.compiler.resolve.expressions.build import condition
from modelc.compiler.resolve.expressions.clock import GUARD
from modelc.compiler.resolve.expressions.locality import varying_depth
from modelc.compiler.resolve.expressions.place_names import count_places
from modelc.compiler.resolve.population import newcomers
from modelc.compiler.resolve.population.actions import read_actions
from modelc.compiler.resolve.population.machines import incomplete, read_timing, timing_keys
from modelc.spec.diagnostics import Position, SpecError, mistake
from modelc.spec.language import schema
from modelc.spec.language.fields import Section
from modelc.spec.text.document import Text

_NEVER = sp.Integer(10) ** 18
_TINY = sp.Rational(1, 10**18)
_SCOPE = Scope("a place's machine", Reads.PLACE)


def _machines(context: Context) -> Iterator[tuple[str, Text, schema.Machine]]:
    for level, given in context.spec.levels.items():
        yield from ((str(level), name, each) for name, each in given.state_machines.items())


def _declare(context: Context, name: str, level: str, first: Expr, at: Position) -> Expr:
    context.names.changing.add(name)
    context.places.level_of[name] = level
    outer = None if level == context.places.levels[-1] else level
    return context.add(Parameter(name, at, first, level=outer, hidden=True))


def declare_place_machines(context: Context) -> None:
    """Declares each machine's state. This precedes the parameters, which may test it."""
    for level, name, given in _machines(context):
        _declare(context, str(name), level, sy.FALSE, name.at)
        if not given.states and not given.flawed:
            context.report.error("E206", f"`{name}` has no state", name.at, "list its states")


def place_columns(context: Context) -> Iterator[Output]:
    states = [state for _, _, given in _machines(context) for state in given.states]
    taken = {"run", "time", *context.places.levels}
    for level, name, given in _machines(context):
        for index, state in enumerate(given.states):
            shared = states.count(state) > 1 or context.names.defines(state) or state in taken
            with context.report.catching():
                count = count_places(context, str(name), index, sy.Place(level), state.at)
                yield Output(f"{name}.{state}" if shared else str(state), count, state.at)


def place_events(context: Context) -> Iterator[Event]:
    for level, given in context.spec.levels.items():
        for name, variable in given.variables.items():
            _check_first(context, str(level), name, variable.first.at)
    for owner, name, machine in _machines(context):
        if machine.states:
            yield from _Machine(context, owner, name, machine).events()


def _check_first(context: Context, level: str, name: Text, at: Position) -> None:
    parameter = context.parameters.get(name)
    steady = False
    if parameter is not None and parameter.value is not None:
        inputs = context.inputs(parameter.value)
        if UNKNOWN.expr in inputs:
            return
        if varying_depth(context, parameter.value) > context.places.depth(level):
            message = f"this has no one value for a whole `{level}`"
            context.report.error("E321", message, at, f"add it up with `{level}.places(…)`")
        steady = all(isinstance(each, sy.Place | sy.Other) for each in inputs)
    if not steady and (parameter or not context.report.of("error")):
        message = "the first value of a place's variable must be a constant"
        context.report.error("E308", message, at, "set it in an event with `at: 0`")


@dataclass(frozen=True)
class _Transition:
    """It fires after a `wait` that is drawn on entry, by a `hazard`, or as soon as `when` holds."""

    at: Position
    sources: tuple[int, ...]
    to: tuple[Branch, ...]
    when: Expr
    on_cross: tuple[SetParameter, ...]
    wait: Expr | None = None
    due: Expr | None = None
    hazard: Expr | None = None


class _Machine:
    def __init__(self, context: Context, level: str, name: Text, given: schema.Machine) -> None:
        self.context, self.level, self.name, self.at = context, level, str(name), name.at
        self.state = sy.Named(self.name)
        names = tuple(map(str, given.states))
        self.states = States(self.name, names, tuple(range(len(names))))
        self._refuse(given, "productions")
        for state in given.states.values():
            self._refuse(state, "remove", "on_stay")
        self.on_enter = [self._actions(state.on_enter) for state in given.states.values()]
        self.on_exit = [self._actions(state.on_exit) for state in given.states.values()]
        self.transitions: list[_Transition] = []
        for transition in given.transitions:
            with context.report.catching():
                self.transitions.append(self._transition(transition))
        polled = any(way.hazard is not None for way in self.transitions)
        self.since = self._hidden("since", sy.FALSE) if polled else None

    def events(self) -> Iterator[Event]:
        if first := self._entering(0, sy.TRUE):
            yield self._event(Event(tuple(first), self.at, times=(sy.FALSE,)))
        for way in self.transitions:
            for source in way.sources:
                with self.context.report.catching():
                    yield self._event(self._crossing(way, source))

    def _refuse(self, given: Section, *keys: str) -> None:
        for key in (key for key in keys if getattr(given, key)):
            hint = f"remove it; an event with `when: {self.name} == …` can act on individuals"
            message = f"the machine of a place has no `{key}`"
            self.context.report.error("E206", message, given.key_at(key), hint)

    def _hidden(self, role: str, first: Expr) -> Expr:
        name = self.context.unused_name(f"{self.name}_{role}")
        return _declare(self.context, name, self.level, first, self.at)

    def _draw(self, law: str, *arguments: Expr) -> Expr:
        draws = self.context.draws
        return sy.Draw(sy.Keyword(law), draws.setdefault(object(), len(draws)), *arguments)

    def _actions(self, actions: Sequence[schema.Action]) -> tuple[SetParameter, ...]:
        for action in actions:
            self._refuse(action, "become", "produce")
        settings = [action for action in actions if not (action.become or action.produce)]
        scope = replace(_SCOPE, reads=Reads.PLACE | Reads.DRAWS)
        found = read_actions(self.context, settings, self.name, scope)
        return tuple(each for each in found if isinstance(each, SetParameter))

    def _transition(self, given: schema.Transition) -> _Transition:
        context = self.context
        self._refuse(given, "amount", "name")
        to = newcomers.read_branches(context, self.states, given.to, _SCOPE)
        sources = newcomers.read_sources(context, self.states, given.sources, to)
        when = condition(context, given.when, _SCOPE)
        way = _Transition(given.position, sources, to, when, self._actions(given.on_cross))
        kinds = timing_keys(given)
        if len(kinds) > 1 or not (kinds or given.when) or not given.sources:
            raise incomplete(given, kinds)
        if not kinds:
            return way
        if kinds == ["amount"] or not to:
            raise SpecError(())
        reads = Reads.PLACE | Reads.DRAWS if kinds == ["after"] else Reads.PLACE
        value = read_timing(context, kinds[0], getattr(given, kinds[0]), _SCOPE, reads)
        if isinstance(value, Law):
            fixed = value.name == "fixed"
            wait = value.arguments[0] if fixed else self._draw(value.name, *value.arguments)
        elif kinds == ["proba"] and value == 1:
            return way
        else:
            hazard = value if kinds == ["rate"] else -sp.log(Greatest(1 - value, _TINY))
            if context.reads(hazard) or when != sy.TRUE:
                return replace(way, hazard=hazard)
            unit = self._draw("exponential", sy.TRUE)
            wait = sy.If(sy.Less(0, hazard), unit / Greatest(hazard, _TINY), _NEVER)
        return replace(way, wait=wait, due=self._hidden("due", _NEVER))

    def _entering(self, state: int, when: Expr) -> list[SetParameter]:
        effects = [replace(each, when=sy.And(when, each.when)) for each in self.on_enter[state]]
        for way in self.transitions:
            if way.due is not None and state in way.sources:
                due = sy.TIME + way.wait
                effects.append(SetParameter(way.due.name, due, way.at, when))
        return effects

    def _crossing(self, way: _Transition, source: int) -> Event:
        at, to = way.at, newcomers.follow(self.states, way.to, source)
        if not to:
            raise SpecError(())
        effects = [*self.on_exit[source], *way.on_cross]
        target = sp.Integer(to[-1].state)
        if len(to) > 1:
            pick = self._hidden("pick", sy.FALSE)
            effects.append(SetParameter(pick.name, self._draw("uniform", sy.FALSE, sy.TRUE), at))
            for count in range(len(to) - 1, 0, -1):
                below = sp.Add(*(branch.share for branch in to[:count]))
                target = sy.If(sy.Less(pick, below), to[count - 1].state, target)
        effects.append(SetParameter(self.name, target, at))
        if self.since is not None:
            effects.append(SetParameter(self.since.name, sy.TIME, at))
        for branch in to:
            there = sy.Equal(self.state, branch.state) if len(to) > 1 else sy.TRUE
            effects += self._entering(branch.state, there)
        event = Event(tuple(effects), at, when=sy.And(sy.Equal(self.state, source), way.when))
        if way.hazard is not None:
            proba = 1 - sp.exp(-way.hazard * sy.STEP)
            chance = sy.Less(self._draw("uniform", sy.FALSE, sy.TRUE), proba)
            # A state that was entered just now has not yet had a step of this hazard.
            when = sy.And(event.when, sy.Less(self.since, sy.TIME), chance)
            return replace(event, times=(sy.STEP,), every=sy.STEP, when=when, polled=True)
        if way.due is not None:
            tests = [event.when, sy.AtMost(way.due - GUARD, sy.TIME)]
            for rival in self.transitions:  # of the timers that run out in one step, the first wins
                if rival is not way and rival.due is not None and source in rival.sources:
                    tests.append(sy.If(rival.when, sy.AtMost(way.due, rival.due), sy.TRUE))
            return replace(event, when=sy.And(*tests), repeats=True)
        if source in (branch.state for branch in to):
            message = f"this would go from `{self.states.names[source]}` to itself without end"
            raise mistake("E304", message, at, "give it `after` or a `rate`")
        return replace(event, repeats=True)

    def _event(self, event: Event) -> Event:
        if self.level == self.context.places.levels[-1]:
            return event
        return replace(with_expressions(event, self._over_level), level=self.level)

    def _over_level(self, expr: Expr) -> Expr:
        """Takes counts over the machine's level: in a county's machine, `I` is the county's."""
        placed = isinstance(expr, sy.Across | sy.PlaceSum)
        if placed or Reads.COUNTS not in self.context.reads(expr):
            return expr
        if expr.has(sy.Draw, sy.TIME, sy.Across, sy.PlaceSum) or isinstance(expr, sy.And):
            return rebuilt(expr, self._over_level)
        return sy.Across(expr, sy.Place(self.level))
