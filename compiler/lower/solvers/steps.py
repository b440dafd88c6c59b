"""Methods that take steps: each machine has a turn, on counts or on individuals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import sympy as sp

from modelc.compiler.ir.model import Lattice, Machine, Model, Production
from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.symbols import STEP, Expr, If, Less, Nearby, Own, TimeInState
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.transitions import (
    TransitionGroup,
    by_source,
    movement_transitions,
    transitions_of,
)
from modelc.compiler.ir.turns import one_by_one
from modelc.compiler.ir.walk import expressions
from modelc.compiler.lower.aggregates import cell_count
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.assemble import Needs, assemble, prepared
from modelc.compiler.lower.blocks import PERSON, Scope, Shared
from modelc.compiler.lower.context import LoweringContext, parts_of_rest, total_of
from modelc.compiler.lower.plan import Births, Group, Hazards, Plan, Stages, Statement, Test, Turn
from modelc.compiler.lower.population import flows
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Steps:
    turns: tuple[Turn, ...]
    few_cells: bool  # so few that trying each is faster in vector code than looking one up
    clocks_first: bool

    @property
    def only_clocked(self) -> int | None:
        """The machine that has clocks, if no other has any."""
        clocked = [
            turn.index
            for turn in self.turns
            if turn.timers or any(each.scale == "cohort" for each in turn.hazards)
        ]
        return clocked[0] if len(clocked) == 1 else None


def lower(model: Model, method: Method, approximations: Sequence[Diagnostic], _: bool) -> Plan:
    ctx = LoweringContext(prepared(model, method), method)
    backend = flows.population_backend(ctx)
    turns = tuple(
        turn for machine in ctx.model.machines for turn in _TurnMaker(ctx, backend, machine).turns()
    )
    flagged = any(
        turn.timers or turn.amounts or turn.staying or turn.order or turn.stages for turn in turns
    )
    timed, alone = any(turn.timers for turn in turns), one_by_one(ctx.model)
    if alone:
        turns = _one_by_one(ctx, turns)
    waiting = model.time.births_last and any(turn.births for turn in turns[:-1])
    if waiting:
        early = (replace(turn, defers=True) for turn in turns[:-1])
        turns = (*early, replace(turns[-1], delivers=True))
    if model.time.by_individual:
        turns = (*(replace(turn, recounts=False) for turn in turns[:-1]), *turns[-1:])
    if model.movements:
        turns += (_TurnMaker(ctx, backend, ctx.model.machines[0]).travel(),)
    hazards = [each for turn in turns for each in turn.hazards]
    needs = Needs(method.template, sojourns=any(each.scale == "cohort" for each in hazards))
    needs.flagged = flagged or bool(model.movements)
    if alone:
        needs.now["lined"] = ("i8",)
    if method.individuals and timed:
        needs.parts.add("alarms")
    if method.grouped:
        needs.parts.add("groups")
    elif method.individuals:
        table = cell_count(ctx.model), max((len(each.exits) for each in hazards), default=1)
        needs.here = {"threshold": ("u1", table[:1]), "chance": ("f8", table[:1])}
        needs.here |= {"odds": ("f8", table), "moves": ("i8", table)}
    elif waiting:
        needs.here = {"unborn": ("f8", ctx.shape)}
    few_cells = cell_count(ctx.model) <= 8 and not model.levels
    return assemble(
        ctx, backend, Steps(turns, few_cells, model.time.clocks_first), needs, approximations
    )


def _one_by_one(ctx: LoweringContext, turns: Sequence[Turn]) -> tuple[Turn]:
    """One turn, made of all of them. Births that have no parent are the whole place's."""
    births = [each for turn in turns for each in turn.births]
    parts = (replace(turn, births=tuple(x for x in turn.births if x.personal)) for turn in turns)
    name, shared = (
        ctx.symbols.function("individual", "turns"),
        [x for x in births if not x.personal],
    )
    whole = Turn(name, (), tuple(shared), (), (), (), (), 0, (), parts=tuple(parts))
    return (replace(whole, defers=True, delivers=bool(births)),)


class _TurnMaker:
    def __init__(
        self, ctx: LoweringContext, backend: flows.PopulationBackend, machine: Machine
    ) -> None:
        self.ctx, self.backend, self.machine = ctx, backend, machine
        self.shared, self.stored = Shared(), Shared(stored=True)
        lattice = ctx.model.contacts
        self.in_turn = ctx.method.individuals and isinstance(lattice, Lattice) and lattice.in_turn
        self.alone = self.in_turn or one_by_one(ctx.model)  # nothing is worked out for a group
        self.staged = bool(machine.group_order) and any(each.on_stay for each in machine.states)

    def turns(self) -> Iterator[Turn]:
        """Where the clocks come first, `on_stay` has a turn of its own before the transitions.

        Where individuals take turns, so have the productions, after them.
        """
        ctx, machine = self.ctx, self.machine
        states = [index for index in machine.living if machine.states[index].on_stay]
        staying = (ctx.group(machine, states)[0],) if states else ()
        if self.staged:
            yield replace(self._turn(()), stages=self._stages())
            return
        if staying and ctx.model.time.clocks_first:
            name, index = (
                ctx.symbols.function(machine.name, "stay"),
                ctx.model.machines.index(machine),
            )
            yield Turn(name, (), (), (), (), (), staying, index, ())
            staying = ()
        if ctx.model.time.by_individual and machine.transitions and machine.productions:
            yield self._turn((), breeding=False)
            yield _TurnMaker(ctx, self.backend, machine)._turn((), moving=False)
        elif machine.transitions or machine.productions or staying:
            yield self._turn(staying)

    def _stages(self) -> Stages:
        keys = [self.ctx.model.machine(name) for name in self.machine.group_order]
        rank, own = sp.S.Zero, keys.index(self.machine)
        for key in keys:
            rank = rank * len(key.states) + Own(key.name)
        groups = list(product(*(key.states for key in keys)))
        firsts = [n for n, states in enumerate(groups) if not n or states[own].on_stay]
        spans = ((first, end - first) for first, end in pairwise([*firsts, len(groups)]))
        return Stages(self.ctx.blocks.block({"rank": rank}, PERSON), tuple(spans))

    def _turn(self, staying: tuple[Group, ...], moving: bool = True, breeding: bool = True) -> Turn:
        ctx, backend, machine = self.ctx, self.backend, self.machine
        transitions = transitions_of(machine) if moving else []
        hazards, timers, amounts = [], [], []
        for states, exits in by_source(machine, transitions):
            group, scope = ctx.group(machine, states)
            if racing := [
                transition for transition in exits if transition.kind in ("rate", "proba")
            ]:
                hazards.append(self._hazards(group, scope, states, racing))
            if timed := [transition for transition in exits if transition.kind == "after"]:
                timers.append(flows.timers_of(ctx, backend, group, scope, timed))
        for transition in transitions:
            if transition.kind == "amount":
                found = ctx.group(machine, sorted(transition.sources))
                exit_, wanted = backend.exit(transition, found[1]), transition.value * STEP
                amounts.append(
                    flows.selection(
                        ctx, found, exit_, transition.when, transition.at, wanted=wanted
                    )
                )
        births = tuple(self._births(production) for production in machine.productions if breeding)
        acting = sorted({state for transition in transitions for state in transition.sources})
        return Turn(
            ctx.symbols.function(machine.name, "turn" if moving else "births"),
            ctx.blocks.shared(self.stored) + ctx.blocks.shared(self.shared),
            births,
            tuple(hazards),
            tuple(timers),
            tuple(amounts),
            staying,
            ctx.model.machines.index(machine),
            tuple(ctx.group(machine, [state])[0] for state in acting) if self.in_turn else (),
        )

    def travel(self) -> Turn:
        ctx, self.alone, self.staged = self.ctx, self.in_turn, False
        hazards = tuple(
            self._hazards(*ctx.group(self.machine, states), states, transitions)
            for states, transitions in by_source(self.machine, movement_transitions(ctx.model))
        )
        shared = ctx.blocks.shared(self.stored) + ctx.blocks.shared(self.shared)
        name, index = ctx.symbols.function("movement", "step"), len(ctx.model.machines)
        return Turn(name, shared, (), hazards, (), (), (), index, (), travels=True)

    def _inside(self, group: Group | None, scope: Scope, personal: bool) -> Scope:
        """The scope in a loop, out of which what the place shares is taken."""
        if personal:
            return PERSON.but(shared=None if self.alone else self.stored, label=scope.label)
        return scope.but(shared=self.shared) if group and group.axes else scope

    def _hazards(
        self,
        group: Group,
        scope: Scope,
        states: tuple[int, ...],
        transitions: list[TransitionGroup],
    ) -> Hazards:
        ctx, clock = self.ctx, TimeInState(self.machine.name)
        rates = {ctx.rate_name(transition): ctx.hazard(transition) for transition in transitions}
        read = [each for transition in transitions for each in (transition.value, transition.when)]
        exits = [self.backend.exit(transition, scope) for transition in transitions]
        personal = self.alone or self.staged or ctx.personal(*read)
        by_cohort = not personal and clock in ctx.reader.leaves(*read)
        inside = self._inside(group, scope, personal)
        if by_cohort:
            age = "cohort + 1" if ctx.model.time.clocks_first else "max(cohort, 0)"
            inside = inside.but(fixed={**scope.fixed, clock: Local(f"time_at(p, {age})")})
            arguments = repr(self.machine.name), flows.states_code(ctx, self.machine, states)
            ctx.statements.append(Statement("", "setup.ages", arguments))
        total = sp.Add(*rates.values())
        constant = ctx.blocks.is_constant(total, inside)
        summed = total if constant else total_of(rates)
        if inside.shared is self.shared and not constant and not by_cohort:
            # A chance that every group shares is worked out once. The rates are still checked.
            plain = unchecked(total)
            if ctx.reader.stage(plain.xreplace(inside.fixed)) <= Stage.PLACE:
                summed = plain
        chance = 1 - sp.exp(-summed * STEP)
        if total.has(sp.oo) and sp.oo in rates.values():
            chance = sp.S.One
        elif personal and not constant:  # most have no infectious contact
            chance = If(Less(0, total_of(rates)), chance, 0)
        certain = len(transitions) > 1 and any(
            transition.kind == "proba" for transition in transitions
        )
        return Hazards(
            group,
            ctx.blocks.block({**rates, "chance": chance}, inside),
            tuple(zip(exits, rates, parts_of_rest(list(rates)), strict=True)),
            certain,
            "person" if personal else "cohort" if by_cohort else "group",
            self._exposed(total) if personal else None,
        )

    def _exposed(self, total: Expr) -> Test | None:
        total = self.ctx.reader.expand(unchecked(total))
        near = sorted(total.atoms(Nearby), key=str)
        if not near or total.xreplace(dict.fromkeys(near, sp.S.Zero)) != 0:
            return None
        return self.ctx.blocks.test(Less(0, sp.Add(*near)), PERSON)

    def _births(self, production: Production) -> Births:
        ctx = self.ctx
        group, scope = flows.parents(ctx, self.machine, production)
        read = expressions(
            (production.rate, production.when, production.count, production.newcomer)
        )
        traits = ctx.reader.leaves(*read)
        symbols = (leaf for leaf in traits if leaf.is_Symbol)
        personal = group is not None and (
            one_by_one(ctx.model) or ctx.personal(production.rate, production.when, *symbols)
        )
        inside = self._inside(group, scope, personal)
        newcomers = self.backend.newcomers(
            production.newcomer, production.count, production.name, production.at, inside
        )
        rate = ctx.blocks.block({"rate": flows.production_rate(ctx, production)}, inside)
        sampler = "whole" if production.steady else "arrivals"
        return Births(flows.production_cite(production), group, rate, newcomers, personal, sampler)
