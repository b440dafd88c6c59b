"""Exits, newcomers and actions where the population is a record for each individual."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.transitions import TransitionGroup, routes_of, transitions_of
from modelc.compiler.ir.turns import one_by_one
from modelc.compiler.ir.walk import parts
from modelc.compiler.lower.blocks import PERSON, Scope
from modelc.compiler.lower.context import LoweringContext, cite, cite_transition, total_of
from modelc.compiler.lower.plan import (
    Action,
    Assignment,
    Block,
    ContactPlan,
    Crossing,
    Exit,
    MachineHooks,
    Newcomers,
    People,
    Test,
)
from modelc.compiler.lower.population.contacts import lower_contacts
from modelc.compiler.lower.population.infectors import lower_infectors
from modelc.spec.diagnostics import Position

NEWBORN = Scope(person="newborn")
Guarded = tuple[Test | None, tuple[Action, ...]]


def set_parameter(ctx: LoweringContext, action: ir.SetParameter, scope: Scope) -> Action:
    value = ctx.checked(action.value, "BAD_VALUE", f"the new {action.name}", action.at)
    block = ctx.blocks.block({ctx.symbols.keep(action.name): value}, scope)
    title, test = cite(action.at, f"set {action.name}"), ctx.blocks.test(action.when, scope)
    level = ctx.model.parameters[action.name].level
    shared = (ctx.symbols.level(level), ctx.symbols.kept[action.name]) if level else None
    return Action("set", title, test, block, shared=shared)


class Individuals:
    def __init__(self, ctx: LoweringContext) -> None:
        self.ctx = ctx
        self._crossings: dict[object, Crossing] = {}
        self._arrival = Local("now.arrival") if ctx.method.stepped else sy.TIME

    def exit(self, transition: TransitionGroup, scope: Scope) -> Exit:
        if transition not in self._crossings and transition.route is not None:
            trip = routes_of(self.ctx.model)[transition.route].trip is not None
            title, tally = cite_transition(transition), self.ctx.tally(transition.name)
            found = Exit(
                title, 0, tally, move=len(self._crossings), route=transition.route, trip=trip
            )
            self._crossings[transition] = Crossing(found, None, (), ())
        elif transition not in self._crossings:
            ctx, machine = self.ctx, transition.machine
            index = ctx.model.machines.index(machine)
            title = cite_transition(transition)
            self._crossings[transition] = Crossing(
                Exit(title, index, ctx.tally(transition.name), move=len(self._crossings)),
                machine.name,
                self._choice(
                    "state",
                    machine.name,
                    transition.targets,
                    transition.title,
                    transition.at,
                    PERSON,
                ),
                self.actions(transition.on_cross),
                lower_infectors(ctx, transition) if ctx.method.traced else None,
            )
        return self._crossings[transition].exit

    def removal(self, title: str, name: str | None) -> Exit:
        found = Exit(title, 0, self.ctx.tally(name), move=len(self._crossings))
        self._crossings[found] = Crossing(found, None, (), ())
        return found

    def newcomers(
        self, newcomer: ir.Newcomer, count: Expr, name: str | None, at: Position, scope: Scope
    ) -> Newcomers:
        ctx = self.ctx
        traits: Block = ()
        for machine, branches in zip(ctx.model.machines, newcomer.states, strict=True):
            field = ctx.symbols.own(machine.name, "newborn")
            title = f"the newcomers' {machine.name}"
            traits += self._choice(field, machine.name, _targets(branches), title, at, scope)
        size = ctx.litter(count, at)
        return Newcomers(
            ctx.blocks.block({"size": size}, scope) if count != 1 else (),
            ctx.reader.reads(sy.Draw, count),
            ctx.tally(name),
            traits=traits + self._variables(newcomer, at, scope),
        )

    def first_traits(self, at: Position) -> Block:
        return self._variables(ir.Newcomer(()), at, NEWBORN)

    def due(self, transition: TransitionGroup) -> Expr:
        return Local(f"who.{self.ctx.symbols.trait(transition, f'{transition.arrow} due')}")

    def expired(self, transition: TransitionGroup, scope: Scope) -> Test | None:
        return self.ctx.blocks.test(
            sy.And(sy.AtMost(self.due(transition), self._arrival), transition.when), scope
        )

    def actions(self, actions: Sequence[ir.Action]) -> tuple[Action, ...]:
        return tuple(self._action(action) for action in actions)

    def people(self, flagged: bool = False) -> People:
        """Call this last: it lists the fields that all else has used."""
        ctx, model, symbols = self.ctx, self.ctx.model, self.ctx.symbols
        first = tuple(self._variables(each.newcomer, each.at, NEWBORN) for each in model.initial)
        by_machine = [self._actions(machine) for machine in model.machines]
        contact_plan = lower_contacts(ctx)
        fields: list[tuple[Any, ...]] = _contact_fields(contact_plan, ctx.method.traced)
        fields += [
            (symbols.trait(sy.Carried(each.name), each.name), "f8") for each in model.variables
        ]
        fields += [("place", "u4")] if model.levels else []
        if any(movement.trip is not None for movement in routes_of(model)):
            fields += [("home", "u4"), ("back", "i8")]
        machines = []
        for index, machine in enumerate(model.machines):
            clocks, clock_fields = self._clocks(machine)
            on_exit, on_enter, on_stay = by_machine[index]
            removed = [n for n, state in enumerate(machine.states) if state.remove]
            field = symbols.trait(sy.Own(machine.name), machine.name)
            removal = (
                ctx.blocks.test(sy.In(sy.Own(machine.name), *removed), PERSON) if removed else None
            )
            verbs = ("leave", "start", "enter", "first")
            names = {verb: symbols.function(verb, machine.name) for verb in verbs}
            machines.append(
                MachineHooks(
                    machine.name, field, index, on_exit, clocks + on_enter, on_stay, removal, names
                )
            )
            fields += [*clock_fields, (field, "i1" if len(machine.states) < 128 else "i4")]
        mortal = any(hooks.removal for hooks in machines) or any(
            isinstance(part, ir.Produce | ir.Production | ir.DatedMoves)
            or (isinstance(part, ir.Move) and not part.machine)
            for part in parts((model.machines, model.events, model.movements))
        )
        fields += [(name, "i1") for name, used in (("gone", mortal), ("moving", flagged)) if used]
        lined = ctx.method.stepped and one_by_one(model)
        fields += [("oldest", "i4"), ("lined", "i1")] if lined else []
        return People(
            tuple(sorted(fields, key=lambda field: field[1][1], reverse=True)),
            symbols.cell({}, "who"),
            tuple(machines),
            tuple(self._crossings.values()),
            first,
            mortal,
            flagged,
            contact_plan,
            ctx.method.traced,
            lined,
        )

    def _actions(self, machine: ir.Machine) -> list[tuple[Guarded, ...]]:
        return [
            tuple(
                (
                    self.ctx.blocks.test(sy.In(sy.Own(machine.name), index), PERSON),
                    self.actions(actions),
                )
                for index, state in enumerate(machine.states)
                if (actions := getattr(state, moment))
            )
            for moment in ("on_exit", "on_enter", "on_stay")
        ]

    def _clocks(self, machine: ir.Machine) -> tuple[tuple[Guarded, ...], list[tuple[str, str]]]:
        ctx = self.ctx
        starts: list[Guarded] = []
        fields = []
        alarm = Local(f"agents.alarms[{ctx.model.machines.index(machine)}, index]")
        for transition in transitions_of(machine):
            if transition.law is not None:
                drawn = sy.Draw(sy.Keyword(transition.law.name), -1, *transition.law.arguments)
                time = ctx.checked(
                    drawn, "BAD_TIME", f"the time before {transition.title}", transition.at
                )
                rounding = "nearest_steps" if ctx.model.time.nearest else "whole_steps"
                span = call(rounding, time, sy.STEP) if ctx.method.stepped else time
                block = ctx.blocks.block({self.due(transition).name: self._arrival + span}, PERSON)
                if ctx.method.stepped:
                    block += (Assignment(alarm.name, call("min", alarm, self.due(transition))),)
                test = ctx.blocks.test(sy.In(sy.Own(machine.name), *transition.sources), PERSON)
                starts.append(
                    (test, (Action("set", cite(transition.at, transition.text), block=block),))
                )
                fields.append((self.due(transition).name.removeprefix("who."), "f8"))
        if starts and ctx.method.stepped:
            starts.insert(0, (None, (Action("set", "", block=(Assignment(alarm.name, sp.oo),)),)))
        if machine.name in ctx.symbols.timed:
            entered = ctx.symbols.trait(sy.TimeInState(machine.name), f"{machine.name} entered")
            block = ctx.blocks.block({f"who.{entered}": self._arrival})
            starts.insert(0, (None, (Action("set", "", block=block),)))
            fields.append((entered, "i8" if ctx.method.stepped else "f8"))
        return tuple(starts), fields

    def _action(self, action: ir.Action) -> Action:
        ctx = self.ctx
        if isinstance(action, ir.SetParameter):
            return set_parameter(ctx, action, PERSON)
        test = ctx.blocks.test(action.when, PERSON)
        if isinstance(action, ir.SetVariable):
            block = self._assign(action.name, action.value, action.at, "who", PERSON)
            return Action("set", cite(action.at, f"set {action.name}"), test, block)
        if isinstance(action, ir.Become):
            title, targets = f"the new {action.machine}", _targets(action.to)
            block = self._choice("becomes", action.machine, targets, title, action.at, PERSON)
            return Action("become", cite(action.at, "become"), test, block, action.machine)
        newcomers = self.newcomers(action.newcomer, action.count, None, action.at, PERSON)
        return Action("produce", cite(action.at, "produce"), test, newcomers=newcomers)

    def _assign(self, name: str, value: Expr, at: Position, person: str, scope: Scope) -> Block:
        field = f"{person}.{self.ctx.symbols.trait(sy.Carried(name), name)}"
        value = self.ctx.checked(value, "BAD_VALUE", f"the new {name}", at)
        return self.ctx.blocks.block({field: value}, scope)

    def _variables(self, newcomer: ir.Newcomer, at: Position, scope: Scope) -> Block:
        given = dict(newcomer.variables)
        block: Block = ()
        for variable in self.ctx.model.variables:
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
        ctx = self.ctx
        *states, chosen = (Local(ctx.symbols.index(machine, state, "who")) for state, _ in choices)
        shares = ctx.shares([share for _, share in choices], title, at)
        names = [f"share_{n + 1}" for n in range(len(shares))]
        values = dict(zip(names, shares, strict=True)) if shares != [1] else {}
        if states:
            values["pick"] = call("uniform", "stream")
        for n in reversed(range(len(states))):
            chosen = sy.If(sy.Less(Local("pick"), total_of(names[: n + 1])), states[n], chosen)
        return ctx.blocks.block({**values, target: chosen}, scope)


def _targets(branches: Sequence[ir.Branch]) -> list[tuple[Expr, Expr]]:
    return [(sp.Integer(branch.state), branch.share) for branch in branches]


def _contact_fields(contact_plan: ContactPlan | None, traced: bool) -> list[tuple[Any, ...]]:
    fields: list[tuple[Any, ...]] = [("serial", "i4"), ("source", "i4")] if traced else []
    if contact_plan:
        fields.append(("node", "u4"))
    if contact_plan and contact_plan.moves:
        kinds = (max(len(contact_plan.kinds), 1),)
        fields += [("moves", "f8"), ("met", "f8", kinds), ("met_whom", "i4", kinds)]
    return fields
