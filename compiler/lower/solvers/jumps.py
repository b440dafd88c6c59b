"""Methods that jump from event to event, or leap over many.

Each kind of event in each cell is a *channel*. A rate that varies between events, or from one
individual to another, is bounded, and events drawn at the bound are thinned to the true rate.
Under `ibm:event`, timers and rates that depend on the individual alone go in an event queue.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.functions import Greatest, Least
from modelc.compiler.ir.model import Machine, Model
from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Local, Table, call
from modelc.compiler.ir.transitions import (
    TransitionGroup,
    by_source,
    movement_transitions,
    transitions_of,
)
from modelc.compiler.lower.assemble import Needs, assemble
from modelc.compiler.lower.blocks import PERSON, Scope, Shared
from modelc.compiler.lower.plan import (
    Assignment,
    Block,
    Channel,
    Exit,
    Group,
    Newcomers,
    Plan,
    Proposal,
)
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.individuals import Individuals
from modelc.compiler.lower.solvers.bounds import interval_of
from modelc.compiler.lower.solvers.continuous import Continuous, Intervals
from modelc.compiler.lower.solvers.incremental import global_conditions, places_are_independent
from modelc.compiler.lower.solvers.lanes import Lanes, lower_lanes
from modelc.compiler.methods.registry import INDEPENDENT_PLACES, LANES, Method
from modelc.spec.diagnostics import Diagnostic, Position


@dataclass(frozen=True)
class Jumps:
    intervals: Intervals
    shared: Block
    channels: tuple[Channel, ...]
    proposals: tuple[tuple[Group, tuple[Proposal, ...]], ...]
    gates: Block  # the parts of offers' conditions that a whole place shares, as `reading_N`
    remembered: tuple[str, ...]  # the fields that hold those parts' last values
    ranges: Block  # widens a place's range of each variable to take in `who`
    first_ranges: Block
    staying: tuple[tuple[int, Group], ...]
    takes_turns: bool  # moves of several machines can fall due at one moment
    lanes: Lanes | None
    global_conditions: tuple[
        tuple[str, Block], ...
    ]  # each a field, and the code that sets its new `value`


def lower(
    model: Model, method: Method, approximations: Sequence[Diagnostic], certain: bool
) -> Plan:
    base = Continuous(model, method, certain)
    ctx, maker = base.ctx, _Maker(base)
    for machine in ctx.model.machines:
        maker.add(machine, transitions_of(machine))
        maker.add_births(machine)
    maker.add(ctx.model.machines[0], movement_transitions(ctx.model))
    intervals = base.intervals(approximations, maker.ticks or method.leaps)
    lanes = lower_lanes(base, intervals) if LANES in method.fast_paths else None
    readings = {f"reading_{n + 1}": gate for n, gate in enumerate(maker.gates)}
    staying = [
        (index, ctx.group(machine, states)[0])
        for index, machine in enumerate(ctx.model.machines)
        if (states := [state for state in machine.living if machine.states[state].on_stay])
    ]
    ranges: dict[str, Expr] = {}
    first_ranges: dict[str, Expr] = {}
    for variable, (low, high) in maker.ranges.items():
        ranges |= {low.name: Least(low, variable), high.name: Greatest(high, variable)}
        first_ranges |= {low.name: sp.oo, high.name: -sp.oo}
    takes_turns = len(maker.timed_machines) > 1
    kernel = Jumps(
        intervals,
        ctx.blocks.shared(maker.shared),
        tuple(maker.channels),
        tuple(maker.proposals),
        ctx.blocks.block(readings),
        tuple(ctx.symbols.place_field(name) for name in readings),
        ctx.blocks.block(ranges, PERSON),
        ctx.blocks.block(first_ranges),
        tuple(staying),
        takes_turns,
        lanes,
        tuple(
            (ctx.symbols.place_field("alarm", test), ctx.blocks.block({"value": test}))
            for test in maker.conditions or ()
        ),
    )
    needs = Needs(LANES, lanes=lanes.width) if lanes else Needs(method.template)
    needs.here, needs.now = {"rate": ("f8", (max(maker.size, 1),))}, {"wait": ("f8",)}
    needs.now |= {"turn": ("i8",)} if takes_turns else {}
    if method.leaps:
        needs.here |= {"gain": ("f8", ctx.shape), "loss": ("f8", ctx.shape)}
    if method.individuals:
        needs.parts = {"groups", "queue"}
    needs.parts |= {"rate_tree"} if model.levels else set()
    needs.incremental, needs.flagged = maker.incremental, bool(model.movements)
    if maker.incremental:
        needs.here |= dict.fromkeys(("total_rate", "next_event"), ("f8",))
    plan = assemble(ctx, base.backend, kernel, needs, approximations)
    if INDEPENDENT_PLACES in method.fast_paths and places_are_independent(ctx, plan, intervals):
        parts = (*plan.blueprint["parts"], "place_streams")
        plan = replace(
            plan, template=INDEPENDENT_PLACES, blueprint=plan.blueprint | {"parts": parts}
        )
    return plan


class _Maker:
    def __init__(self, base: Continuous) -> None:
        self.base, self.ctx, self.backend = base, base.ctx, base.backend
        self.shared = Shared()
        self.channels: list[Channel] = []
        self.size = 0
        self.proposals: list[tuple[Group, tuple[Proposal, ...]]] = []
        self.gates: dict[Expr, None] = {}
        self.ranges: dict[Expr, tuple[Expr, Expr]] = {}
        self.ticks = False
        self.timed_machines: set[int] = set()  # those with a timer or a certain exit
        self.conditions = global_conditions(base)
        self.incremental = self.conditions is not None

    def add(self, machine: Machine, all_transitions: list[TransitionGroup]) -> None:
        ctx, backend = self.ctx, self.backend
        for states, transitions in by_source(machine, all_transitions):
            group, scope = ctx.group(machine, states)
            proposals: list[Proposal] = []
            for transition in transitions:
                exit_ = backend.exit(transition, scope)
                proposals += self._proposals(transition, exit_)
                if transition.kind == "after" and not ctx.method.individuals:
                    stage = [each for each in transitions if each.kind == "after"].index(transition)
                    where = "here.index", f"cell({group.cell})", str(exit_.machine), str(stage)
                    speed = call("stage_rate", "sojourns", *where)
                    self._channel(
                        exit_.cite,
                        group,
                        scope,
                        speed,
                        transition.title,
                        transition.at,
                        exit_,
                        stage,
                    )
                elif (
                    transition.kind != "after"
                    and not self._queued(transition)
                    and (rate := self.base.hazard(transition))
                ):
                    self._channel(
                        exit_.cite, group, scope, rate, transition.title, transition.at, exit_
                    )
            self.proposals += [(group, tuple(proposals))] if proposals else []

    def add_births(self, machine: Machine) -> None:
        ctx, backend = self.ctx, self.backend
        for each in machine.productions:
            parents, scope = flows.parents(ctx, machine, each)
            inside = PERSON if ctx.method.individuals and parents else scope
            newcomers = backend.newcomers(each.newcomer, each.count, each.name, each.at, inside)
            rate, title = flows.production_rate(ctx, each), flows.production_title(each)
            cite = flows.production_cite(each)
            self._channel(cite, parents, scope, rate, title, each.at, newcomers=newcomers)

    def _queued(self, transition: TransitionGroup) -> bool:
        reader, read = self.ctx.reader, (transition.value, transition.when)
        return reader.reads(sy.Carried, *read) and reader.reads_only((sy.Own, sy.Carried), *read)

    def _proposals(self, transition: TransitionGroup, exit_: Exit) -> list[Proposal]:
        backend, blocks, proposals = self.backend, self.ctx.blocks, []
        if not isinstance(backend, Individuals):
            return []
        gate = transition.when if transition.kind == "after" else self.base.gate(transition)
        if gate is not None:
            self._watch(self.ctx.reader.expand(gate))
            self.timed_machines.add(exit_.machine)
            due = (
                Greatest(backend.due(transition), sy.TIME)
                if transition.kind == "after"
                else sy.TIME
            )
            block = blocks.block({"due": due}, PERSON)
            proposals.append(
                Proposal(exit_, blocks.test(gate, PERSON), block, transition.kind != "after")
            )
        if (
            transition.kind != "after"
            and self._queued(transition)
            and (rate := self.base.hazard(transition)) != 0
        ):
            due = sy.TIME + call("waiting_time", "stream", Local("rate"))
            proposals.append(
                Proposal(exit_, None, blocks.block({"rate": rate, "due": due}, PERSON))
            )
        return proposals

    def _watch(self, gate: Expr) -> None:
        stage = self.ctx.reader.stage(gate)
        if stage == Stage.PLACE and not isinstance(gate, Table):
            self.gates[gate] = None
        elif isinstance(gate, sy.Lookup) and isinstance(gate.args[0], sy.Measured):
            for entry in product(*map(self._every_index, gate.args)):
                self.gates[sy.Lookup(*entry)] = None
        elif stage > Stage.PLACE:
            for part in gate.args:
                self._watch(part)

    def _every_index(self, index: Expr) -> Sequence[Expr]:
        """What a place must read for an index that runs through states or places."""
        if not isinstance(index, sy.Own | sy.Other):
            return [index]
        if self.ctx.symbols.is_level(index.name):
            return [sy.Place(index.name)]  # a change in any place reschedules everyone
        return self.ctx.model.machine(index.name).living

    def _channel(
        self,
        cite: str,
        group: Group | None,
        scope: Scope,
        rate: Expr,
        title: str,
        at: Position,
        exit_: Exit | None = None,
        stage: int | None = None,
        newcomers: Newcomers | None = None,
    ) -> None:
        ctx, axes = self.ctx, group.axes if group else ()
        ranges = self._ranges(rate)
        inside = scope.but(shared=self.shared) if axes else scope
        values = {"rate": rate}
        actual: Block = ()
        if ranges:
            personal = ctx.personal(*ranges)
            # Reading the true rate here too finds one that turns negative, and so never fires.
            values = {} if personal else {"actual": rate}
            values["rate"] = Greatest(
                call("interval_arithmetic.top", interval_of(rate, ranges, ctx.reader)), 0
            )
            actual = ctx.blocks.block({"actual": rate}, PERSON if personal else scope)
        first, decode, terms = self.size, [], [str(self.size)] if self.size or not axes else []
        stride = math.prod(len(axis.states) for axis in axes)
        self.size += stride
        for axis in axes:
            stride //= len(axis.states)
            position = f"(channel - {first}) // {stride} % {len(axis.states)}"
            if axis.values.startswith("range"):
                low = axis.states[0]
                decode.append(
                    Assignment(axis.name, Local(f"{position} + {low}" if low else position))
                )
                offset = f"({axis.name} - {low})" if low else axis.name
            else:
                decode.append(Assignment(axis.name, Local(f"{axis.values}[{position}]")))
                offset = f"{axis.values}.index({axis.name})"
            terms.append(f"{offset} * {stride}" if stride > 1 else offset)
        self.channels.append(
            Channel(
                cite,
                group,
                " + ".join(terms),
                self.size,
                tuple(decode),
                ctx.blocks.block(values, inside),
                actual,
                ctx.site(f"the rate of {title}", at),
                exit_,
                stage,
                newcomers,
            )
        )

    def _ranges(self, rate: Expr) -> dict[Expr, tuple[Expr, Expr]]:
        """How far each thing that the rate reads can vary before the channel is read again."""
        ctx, horizon, ranges = self.ctx, Local("now.horizon"), {}
        for leaf in sorted(ctx.reader.leaves(rate), key=str):
            if leaf == sy.TIME or isinstance(leaf, sy.TimeInState):
                self.ticks = True
                if not ctx.method.leaps:
                    ranges[leaf] = (sy.TIME if leaf == sy.TIME else sp.S.Zero, horizon)
            elif (
                self.incremental
                and isinstance(leaf, sy.Measured)
                and ctx.model.measures[leaf.name].over
            ):
                ctx.ranged.add(leaf.name)
                field = ctx.symbols.measure(leaf.name)
                ranges[leaf] = Local(f"workspace.lows.{field}"), Local(f"workspace.highs.{field}")
            elif isinstance(leaf, sy.Carried):
                ends = (ctx.symbols.place_field(f"{end} {leaf.name}", (end, leaf)) for end in _ENDS)
                low, high = (Local(f"here.{field}") for field in ends)
                ranges[leaf] = self.ranges[leaf] = low, high
        return ranges


_ENDS = ("lowest", "highest")
