"""Exits, newcomers and actions where the population is a record for each individual."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from modelc.compiler.ir.model import (
    Action,
    Become,
    Branch,
    DatedMoves,
    Machine,
    Move,
    Newcomer,
    Produce,
    Production,
    SetParameter,
    SetVariable,
)
from modelc.compiler.ir.symbols import (
    STEP,
    TIME,
    And,
    AtMost,
    Carried,
    Draw,
    Expr,
    If,
    In,
    Less,
    Own,
    TimeInState,
    Word,
)
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.walk import parts
from modelc.compiler.ir.ways import Way, routes_of, ways_of
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.kit import Kit, cite, cite_way, total_of
from modelc.compiler.lower.plan import (
    Assignment,
    Block,
    Crossing,
    Deed,
    Exit,
    Life,
    Meeting,
    Newcomers,
    People,
    Test,
)
from modelc.compiler.lower.population.contacts import lower_meeting
from modelc.compiler.lower.population.sources import lower_blame
from modelc.spec.diagnostics import Position

NEWBORN = Scope(person="newborn")
Guarded = tuple[Test | None, tuple[Deed, ...]]


def set_parameter(kit: Kit, action: SetParameter, scope: Scope) -> Deed:
    value = kit.checked(action.value, "BAD_VALUE", f"the new {action.name}", action.at)
    block = kit.blocks.block({kit.lexicon.keep(action.name): value}, scope)
    title, test = cite(action.at, f"set {action.name}"), kit.blocks.test(action.when, scope)
    level = kit.model.parameters[action.name].level
    shared = (kit.lexicon.level(level), kit.lexicon.kept[action.name]) if level else None
    return Deed("set", title, test, block, shared=shared)


class Individuals:
    def __init__(self, kit: Kit) -> None:
        self.kit = kit
        self._crossings: dict[object, Crossing] = {}
        self._arrival = Local("now.arrival") if kit.method.stepped else TIME

    def exit(self, way: Way, scope: Scope) -> Exit:
        if way not in self._crossings and way.route is not None:
            trip = routes_of(self.kit.model)[way.route].trip is not None
            title, tally = cite_way(way), self.kit.tally(way.name)
            found = Exit(title, 0, tally, move=len(self._crossings), route=way.route, trip=trip)
            self._crossings[way] = Crossing(found, None, (), ())
        elif way not in self._crossings:
            kit, machine = self.kit, way.machine
            index = kit.model.machines.index(machine)
            title = cite_way(way)
            self._crossings[way] = Crossing(
                Exit(title, index, kit.tally(way.name), move=len(self._crossings)),
                machine.name,
                self._choice("state", machine.name, way.targets, way.title, way.at, PERSON),
                self.deeds(way.on_cross),
                lower_blame(kit, way) if kit.method.traced else None,
            )
        return self._crossings[way].exit

    def removal(self, title: str, name: str | None) -> Exit:
        found = Exit(title, 0, self.kit.tally(name), move=len(self._crossings))
        self._crossings[found] = Crossing(found, None, (), ())
        return found

    def newcomers(
        self, newcomer: Newcomer, count: Expr, name: str | None, at: Position, scope: Scope
    ) -> Newcomers:
        kit = self.kit
        traits: Block = ()
        for machine, branches in zip(kit.model.machines, newcomer.states, strict=True):
            field = kit.lexicon.own(machine.name, "newborn")
            title = f"the newcomers' {machine.name}"
            traits += self._choice(field, machine.name, _targets(branches), title, at, scope)
        size = kit.litter(count, at)
        return Newcomers(
            kit.blocks.block({"size": size}, scope) if count != 1 else (),
            kit.reader.reads(Draw, count),
            kit.tally(name),
            traits=traits + self._variables(newcomer, at, scope),
        )

    def first_traits(self, at: Position) -> Block:
        return self._variables(Newcomer(()), at, NEWBORN)

    def due(self, way: Way) -> Expr:
        return Local(f"who.{self.kit.lexicon.trait(way, f'{way.arrow} due')}")

    def ripe(self, way: Way, scope: Scope) -> Test | None:
        return self.kit.blocks.test(And(AtMost(self.due(way), self._arrival), way.when), scope)

    def deeds(self, actions: Sequence[Action]) -> tuple[Deed, ...]:
        return tuple(self._deed(action) for action in actions)

    def people(self, flagged: bool = False) -> People:
        """Call this last: it lists the fields that all else has used."""
        kit, model, lexicon = self.kit, self.kit.model, self.kit.lexicon
        first = tuple(self._variables(each.newcomer, each.at, NEWBORN) for each in model.initial)
        actions = [self._actions(machine) for machine in model.machines]
        meeting = lower_meeting(kit)
        fields: list[tuple[Any, ...]] = _contact_fields(meeting, kit.method.traced)
        fields += [(lexicon.trait(Carried(each.name), each.name), "f8") for each in model.variables]
        fields += [("place", "u4")] if model.levels else []
        if any(movement.trip is not None for movement in routes_of(model)):
            fields += [("home", "u4"), ("back", "i8")]
        lives = []
        for index, machine in enumerate(model.machines):
            clocks, clock_fields = self._clocks(machine)
            on_exit, on_enter, on_stay = actions[index]
            removed = [n for n, state in enumerate(machine.states) if state.remove]
            field = lexicon.trait(Own(machine.name), machine.name)
            removal = kit.blocks.test(In(Own(machine.name), *removed), PERSON) if removed else None
            verbs = ("leave", "start", "enter", "first")
            names = {verb: lexicon.function(verb, machine.name) for verb in verbs}
            lives.append(
                Life(
                    machine.name, field, index, on_exit, clocks + on_enter, on_stay, removal, names
                )
            )
            fields += [*clock_fields, (field, "i1" if len(machine.states) < 128 else "i4")]
        mortal = any(life.removal for life in lives) or any(
            isinstance(part, Produce | Production | DatedMoves)
            or (isinstance(part, Move) and not part.machine)
            for part in parts((model.machines, model.events, model.movements))
        )
        fields += [(name, "i1") for name, used in (("gone", mortal), ("moving", flagged)) if used]
        return People(
            tuple(sorted(fields, key=lambda field: field[1][1], reverse=True)),
            lexicon.cell({}, "who"),
            tuple(lives),
            tuple(self._crossings.values()),
            first,
            mortal,
            flagged,
            meeting,
            kit.method.traced,
        )

    def _actions(self, machine: Machine) -> list[tuple[Guarded, ...]]:
        return [
            tuple(
                (self.kit.blocks.test(In(Own(machine.name), index), PERSON), self.deeds(actions))
                for index, state in enumerate(machine.states)
                if (actions := getattr(state, moment))
            )
            for moment in ("on_exit", "on_enter", "on_stay")
        ]

    def _clocks(self, machine: Machine) -> tuple[tuple[Guarded, ...], list[tuple[str, str]]]:
        kit = self.kit
        starts: list[Guarded] = []
        fields = []
        alarm = Local(f"crowd.alarms[{kit.model.machines.index(machine)}, index]")
        for way in ways_of(machine):
            if way.law is not None:
                drawn = Draw(Word(way.law.name), -1, *way.law.arguments)
                time = kit.checked(drawn, "BAD_TIME", f"the time before {way.title}", way.at)
                rounding = "nearest_steps" if kit.model.time.nearest else "whole_steps"
                span = call(rounding, time, STEP) if kit.method.stepped else time
                block = kit.blocks.block({self.due(way).name: self._arrival + span}, PERSON)
                if kit.method.stepped:
                    block += (Assignment(alarm.name, call("min", alarm, self.due(way))),)
                test = kit.blocks.test(In(Own(machine.name), *way.sources), PERSON)
                starts.append((test, (Deed("set", cite(way.at, way.text), block=block),)))
                fields.append((self.due(way).name.removeprefix("who."), "f8"))
        if starts and kit.method.stepped:
            starts.insert(0, (None, (Deed("set", "", block=(Assignment(alarm.name, sp.oo),)),)))
        if machine.name in kit.lexicon.timed:
            entered = kit.lexicon.trait(TimeInState(machine.name), f"{machine.name} entered")
            block = kit.blocks.block({f"who.{entered}": self._arrival})
            starts.insert(0, (None, (Deed("set", "", block=block),)))
            fields.append((entered, "i8" if kit.method.stepped else "f8"))
        return tuple(starts), fields

    def _deed(self, action: Action) -> Deed:
        kit = self.kit
        if isinstance(action, SetParameter):
            return set_parameter(kit, action, PERSON)
        test = kit.blocks.test(action.when, PERSON)
        if isinstance(action, SetVariable):
            block = self._assign(action.name, action.value, action.at, "who", PERSON)
            return Deed("set", cite(action.at, f"set {action.name}"), test, block)
        if isinstance(action, Become):
            title, targets = f"the new {action.machine}", _targets(action.to)
            block = self._choice("becomes", action.machine, targets, title, action.at, PERSON)
            return Deed("become", cite(action.at, "become"), test, block, action.machine)
        newcomers = self.newcomers(action.newcomer, action.count, None, action.at, PERSON)
        return Deed("produce", cite(action.at, "produce"), test, newcomers=newcomers)

    def _assign(self, name: str, value: Expr, at: Position, person: str, scope: Scope) -> Block:
        field = f"{person}.{self.kit.lexicon.trait(Carried(name), name)}"
        value = self.kit.checked(value, "BAD_VALUE", f"the new {name}", at)
        return self.kit.blocks.block({field: value}, scope)

    def _variables(self, newcomer: Newcomer, at: Position, scope: Scope) -> Block:
        given = dict(newcomer.variables)
        block: Block = ()
        for variable in self.kit.model.variables:
            if variable.name in given:
                block += self._assign(variable.name, given[variable.name], at, "newborn", scope)
            else:
                block += self._assign(
                    variable.name, variable.first, variable.at, "newborn", NEWBORN
                )
        return block

    def _choice(
        self,
        target: str,
        machine: str,
        choices: Sequence[tuple[Expr, Expr]],
        title: str,
        at: Position,
        scope: Scope,
    ) -> Block:
        """Sets the target to one of the states, by their shares."""
        kit = self.kit
        *states, chosen = (Local(kit.lexicon.index(machine, state, "who")) for state, _ in choices)
        shares = kit.shares([share for _, share in choices], title, at)
        names = [f"share_{n + 1}" for n in range(len(shares))]
        values = dict(zip(names, shares, strict=True)) if shares != [1] else {}
        if states:
            values["pick"] = call("uniform", "stream")
        for n in reversed(range(len(states))):
            chosen = If(Less(Local("pick"), total_of(names[: n + 1])), states[n], chosen)
        return kit.blocks.block({**values, target: chosen}, scope)


def _targets(branches: Sequence[Branch]) -> list[tuple[Expr, Expr]]:
    return [(sp.Integer(branch.state), branch.share) for branch in branches]


def _contact_fields(meeting: Meeting | None, traced: bool) -> list[tuple[Any, ...]]:
    fields: list[tuple[Any, ...]] = [("serial", "i4"), ("source", "i4")] if traced else []
    if meeting:
        fields.append(("node", "u4"))
    if meeting and meeting.moves:
        kinds = (max(len(meeting.kinds), 1),)
        fields += [("moves", "f8"), ("met", "f8", kinds), ("met_whom", "i4", kinds)]
    return fields
