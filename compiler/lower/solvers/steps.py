"""Methods that take steps: each machine has a turn, on counts or on individuals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from modelc.compiler.ir.model import Lattice, Machine, Model, Production
from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.symbols import STEP, Expr, If, Less, Nearby, TimeInState
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.walk import expressions
from modelc.compiler.ir.ways import Way, by_source, travel_ways, ways_of
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.blocks import PERSON, Scope, Shared
from modelc.compiler.lower.census import cell_count
from modelc.compiler.lower.common import Needs, assemble, prepared
from modelc.compiler.lower.kit import Kit, parts_of_rest, total_of
from modelc.compiler.lower.plan import Births, Group, Hazards, Plan, Statement, Test, Turn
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
    kit = Kit(prepared(model, method), method)
    holder = flows.holder_for(kit)
    turns = tuple(
        turn for machine in kit.model.machines for turn in _TurnMaker(kit, holder, machine).turns()
    )
    waiting = model.time.births_last and any(turn.births for turn in turns[:-1])
    if waiting:
        early = (replace(turn, defers=True) for turn in turns[:-1])
        turns = (*early, replace(turns[-1], delivers=True))
    if model.movements:
        turns += (_TurnMaker(kit, holder, kit.model.machines[0]).travel(),)
    hazards = [each for turn in turns for each in turn.hazards]
    needs = Needs(method.template, book=any(each.scale == "cohort" for each in hazards))
    needs.flagged = any(
        turn.timers or turn.amounts or turn.staying or turn.order or turn.travels for turn in turns
    )
    if method.individuals and any(turn.timers for turn in turns):
        needs.parts.add("alarms")
    if method.template == "hybrid":
        needs.parts.add("groups")
    elif method.individuals:
        table = cell_count(kit.model), max((len(each.exits) for each in hazards), default=1)
        needs.here = {"mark": ("u1", table[:1]), "chance": ("f8", table[:1])}
        needs.here |= {"odds": ("f8", table), "moves": ("i8", table)}
    elif waiting:
        needs.here = {"unborn": ("f8", kit.shape)}
    few_cells = cell_count(kit.model) <= 8 and not model.levels
    return assemble(
        kit, holder, Steps(turns, few_cells, model.time.clocks_first), needs, approximations
    )


class _TurnMaker:
    def __init__(self, kit: Kit, holder: flows.Holder, machine: Machine) -> None:
        self.kit, self.holder, self.machine = kit, holder, machine
        self.shared, self.stored = Shared(), Shared(stored=True)
        lattice = kit.model.contacts
        self.in_turn = kit.method.individuals and isinstance(lattice, Lattice) and lattice.in_turn

    def turns(self) -> Iterator[Turn]:
        """Where the clocks come first, `on_stay` has a turn of its own before the transitions."""
        kit, machine = self.kit, self.machine
        states = [index for index in machine.living if machine.states[index].on_stay]
        staying = (kit.group(machine, states)[0],) if states else ()
        if staying and kit.model.time.clocks_first:
            name, index = (
                kit.lexicon.function(machine.name, "stay"),
                kit.model.machines.index(machine),
            )
            yield Turn(name, (), (), (), (), (), staying, index, ())
            staying = ()
        if machine.transitions or machine.productions or staying:
            yield self._turn(staying)

    def _turn(self, staying: tuple[Group, ...]) -> Turn:
        kit, holder, machine = self.kit, self.holder, self.machine
        ways = ways_of(machine)
        hazards, timers, amounts = [], [], []
        for states, exits in by_source(machine, ways):
            group, scope = kit.group(machine, states)
            if racing := [way for way in exits if way.kind in ("rate", "proba")]:
                hazards.append(self._hazards(group, scope, states, racing))
            if timed := [way for way in exits if way.kind == "after"]:
                timers.append(flows.timers_of(kit, holder, group, scope, timed))
        for way in ways:
            if way.kind == "amount":
                found = kit.group(machine, sorted(way.sources))
                exit_, wanted = holder.exit(way, found[1]), way.value * STEP
                amounts.append(flows.selection(kit, found, exit_, way.when, way.at, wanted=wanted))
        births = tuple(self._births(production) for production in machine.productions)
        acting = sorted({state for way in ways for state in way.sources})
        return Turn(
            kit.lexicon.function(machine.name, "turn"),
            kit.blocks.shared(self.stored) + kit.blocks.shared(self.shared),
            births,
            tuple(hazards),
            tuple(timers),
            tuple(amounts),
            staying,
            kit.model.machines.index(machine),
            tuple(kit.group(machine, [state])[0] for state in acting) if self.in_turn else (),
        )

    def travel(self) -> Turn:
        kit = self.kit
        hazards = tuple(
            self._hazards(*kit.group(self.machine, states), states, ways)
            for states, ways in by_source(self.machine, travel_ways(kit.model))
        )
        shared = kit.blocks.shared(self.stored) + kit.blocks.shared(self.shared)
        name, index = kit.lexicon.function("movement", "step"), len(kit.model.machines)
        return Turn(name, shared, (), hazards, (), (), (), index, (), travels=True)

    def _inside(self, group: Group | None, scope: Scope, personal: bool) -> Scope:
        """The scope in a loop, out of which what the place shares is taken."""
        if personal:
            return PERSON.but(shared=None if self.in_turn else self.stored, label=scope.label)
        return scope.but(shared=self.shared) if group and group.axes else scope

    def _hazards(
        self, group: Group, scope: Scope, states: tuple[int, ...], ways: list[Way]
    ) -> Hazards:
        kit, clock = self.kit, TimeInState(self.machine.name)
        rates = {kit.rate_name(way): kit.hazard(way) for way in ways}
        read = [each for way in ways for each in (way.value, way.when)]
        exits = [self.holder.exit(way, scope) for way in ways]
        personal = self.in_turn or kit.personal(*read)
        by_cohort = not personal and clock in kit.reader.leaves(*read)
        inside = self._inside(group, scope, personal)
        if by_cohort:
            age = "cohort + 1" if kit.model.time.clocks_first else "max(cohort, 0)"
            inside = inside.but(fixed={**scope.fixed, clock: Local(f"time_at(p, {age})")})
            arguments = repr(self.machine.name), flows.states_code(kit, self.machine, states)
            kit.statements.append(Statement("", "setup.ages", arguments))
        total = sp.Add(*rates.values())
        constant = kit.blocks.is_constant(total, inside)
        summed = total if constant else total_of(rates)
        if inside.shared is self.shared and not constant and not by_cohort:
            # A chance that every group shares is worked out once. The rates are still checked.
            plain = unchecked(total)
            if kit.reader.stage(plain.xreplace(inside.fixed)) <= Stage.PLACE:
                summed = plain
        chance = 1 - sp.exp(-summed * STEP)
        if total.has(sp.oo) and sp.oo in rates.values():
            chance = sp.S.One
        elif personal and not constant:  # most have no infectious contact
            chance = If(Less(0, total_of(rates)), chance, 0)
        certain = len(ways) > 1 and any(way.kind == "proba" for way in ways)
        return Hazards(
            group,
            kit.blocks.block({**rates, "chance": chance}, inside),
            tuple(zip(exits, rates, parts_of_rest(list(rates)), strict=True)),
            certain,
            "person" if personal else "cohort" if by_cohort else "group",
            self._exposed(total) if personal else None,
        )

    def _exposed(self, total: Expr) -> Test | None:
        total = self.kit.reader.expand(unchecked(total))
        near = sorted(total.atoms(Nearby), key=str)
        if not near or total.xreplace(dict.fromkeys(near, sp.S.Zero)) != 0:
            return None
        return self.kit.blocks.test(Less(0, sp.Add(*near)), PERSON)

    def _births(self, production: Production) -> Births:
        kit = self.kit
        group, scope = flows.parents(kit, self.machine, production)
        read = expressions(
            (production.rate, production.when, production.count, production.newcomer)
        )
        traits = kit.reader.leaves(*read)
        personal = group is not None and kit.personal(
            production.rate, production.when, *(leaf for leaf in traits if leaf.is_Symbol)
        )
        inside = self._inside(group, scope, personal)
        newcomers = self.holder.newcomers(
            production.newcomer, production.count, production.name, production.at, inside
        )
        rate = kit.blocks.block({"rate": flows.production_rate(kit, production)}, inside)
        sampler = "whole" if production.steady else "arrivals"
        return Births(flows.production_cite(production), group, rate, newcomers, personal, sampler)
