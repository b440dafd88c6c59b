"""Methods that jump from event to event, or leap over many.

Each kind of event in each cell is a *channel*. A rate that varies between events, or from one
individual to another, is bounded, and events drawn at the bound are thinned to the true rate.
Under `ibm:event`, timers and rates that depend on the individual alone go on an agenda instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import sympy as sp

from modelc.compiler.ir.model import Machine, Model
from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.symbols import (
    TIME,
    Carried,
    Expr,
    Greatest,
    Least,
    Measured,
    Own,
    TimeInState,
)
from modelc.compiler.ir.terms import Local, Table, call
from modelc.compiler.ir.ways import Way, by_source, travel_ways, ways_of
from modelc.compiler.lower.blocks import PERSON, Scope, Shared
from modelc.compiler.lower.common import Needs, assemble
from modelc.compiler.lower.plan import (
    Assignment,
    Block,
    Channel,
    Exit,
    Group,
    Newcomers,
    Offer,
    Plan,
)
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.individuals import Individuals
from modelc.compiler.lower.solvers.bounds import span
from modelc.compiler.lower.solvers.continuous import Continuous, Stretches
from modelc.compiler.lower.solvers.focus import alarms_for_focus, stay_apart
from modelc.compiler.lower.solvers.lanes import LANES, Lanes, lower_lanes
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic, Position


@dataclass(frozen=True)
class Jumps:
    stretches: Stretches
    shared: Block
    channels: tuple[Channel, ...]
    offers: tuple[tuple[Group, tuple[Offer, ...]], ...]
    gates: Block  # the parts of offers' conditions that a whole place shares, as `reading_N`
    remembered: tuple[str, ...]  # the fields that hold those parts' last values
    ranges: Block  # widens a place's range of each variable to take in `who`
    first_ranges: Block
    staying: tuple[tuple[int, Group], ...]
    lanes: Lanes | None
    alarms: tuple[tuple[str, Block], ...]  # each a field, and the code that sets its new `value`


def lower(
    model: Model, method: Method, approximations: Sequence[Diagnostic], certain: bool
) -> Plan:
    base = Continuous(model, method, certain)
    kit, maker = base.kit, _Maker(base)
    for machine in kit.model.machines:
        maker.add(machine, ways_of(machine))
        maker.add_births(machine)
    maker.add(kit.model.machines[0], travel_ways(kit.model))
    stretches = base.stretches(approximations, maker.ticks or method.family == "tau")
    plain = not (stretches.edges or stretches.ticks or stretches.instants or base.glides())
    lanes = (
        lower_lanes(base) if plain and method.family == "gillespie" and not model.levels else None
    )
    readings = {f"reading_{n + 1}": gate for n, gate in enumerate(maker.gates)}
    staying = [
        (index, kit.group(machine, states)[0])
        for index, machine in enumerate(kit.model.machines)
        if (states := [state for state in machine.living if machine.states[state].on_stay])
    ]
    ranges: dict[str, Expr] = {}
    first_ranges: dict[str, Expr] = {}
    for variable, (low, high) in maker.ranges.items():
        ranges |= {low.name: Least(low, variable), high.name: Greatest(high, variable)}
        first_ranges |= {low.name: sp.oo, high.name: -sp.oo}
    kernel = Jumps(
        stretches,
        kit.blocks.shared(maker.shared),
        tuple(maker.channels),
        tuple(maker.offers),
        kit.blocks.block(readings),
        tuple(kit.lexicon.place_field(name) for name in readings),
        kit.blocks.block(ranges, PERSON),
        kit.blocks.block(first_ranges),
        tuple(staying),
        lanes,
        tuple(
            (kit.lexicon.place_field("alarm", alarm), kit.blocks.block({"value": alarm}))
            for alarm in maker.alarms or ()
        ),
    )
    needs = Needs("lanes" if lanes else method.template, lanes=LANES if lanes else 1)
    needs.here, needs.now = {"rate": ("f8", (max(maker.size, 1),))}, {"wait": ("f8",)}
    if method.family == "tau":
        needs.here |= {"gain": ("f8", kit.shape), "loss": ("f8", kit.shape)}
    if method.individuals:
        needs.parts = {"groups", "agenda"}
    needs.parts |= {"focus"} if model.levels else set()
    needs.focused, needs.flagged = maker.focused, bool(model.movements)
    if maker.focused:
        needs.here |= dict.fromkeys(("total_rate", "next_event"), ("f8",))
    plan = assemble(kit, base.holder, kernel, needs, approximations)
    return replace(plan, template="apart") if stay_apart(kit, plan, stretches) else plan


class _Maker:
    def __init__(self, base: Continuous) -> None:
        self.base, self.kit, self.holder = base, base.kit, base.holder
        self.shared = Shared()
        self.channels: list[Channel] = []
        self.size = 0
        self.offers: list[tuple[Group, tuple[Offer, ...]]] = []
        self.gates: dict[Expr, None] = {}
        self.ranges: dict[Expr, tuple[Expr, Expr]] = {}
        self.ticks = False
        self.alarms = alarms_for_focus(base)
        self.focused = self.alarms is not None

    def add(self, machine: Machine, all_ways: list[Way]) -> None:
        kit, holder = self.kit, self.holder
        for states, ways in by_source(machine, all_ways):
            group, scope = kit.group(machine, states)
            offers: list[Offer] = []
            for way in ways:
                exit_ = holder.exit(way, scope)
                offers += self._offers(way, exit_)
                if way.kind == "after" and not kit.method.individuals:
                    stage = [each for each in ways if each.kind == "after"].index(way)
                    where = "here.index", f"cell({group.cell})", str(exit_.machine), str(stage)
                    speed = call("stage_rate", "book", *where)
                    self._channel(exit_.cite, group, scope, speed, way.title, way.at, exit_, stage)
                elif (
                    way.kind != "after"
                    and not self._queued(way)
                    and (rate := self.base.hazard(way))
                ):
                    self._channel(exit_.cite, group, scope, rate, way.title, way.at, exit_)
            self.offers += [(group, tuple(offers))] if offers else []

    def add_births(self, machine: Machine) -> None:
        kit, holder = self.kit, self.holder
        for each in machine.productions:
            parents, scope = flows.parents(kit, machine, each)
            inside = PERSON if kit.method.individuals and parents else scope
            newcomers = holder.newcomers(each.newcomer, each.count, each.name, each.at, inside)
            rate, title = flows.production_rate(kit, each), flows.production_title(each)
            cite = flows.production_cite(each)
            self._channel(cite, parents, scope, rate, title, each.at, newcomers=newcomers)

    def _queued(self, way: Way) -> bool:
        reader, read = self.kit.reader, (way.value, way.when)
        return reader.reads(Carried, *read) and reader.reads_only((Own, Carried), *read)

    def _offers(self, way: Way, exit_: Exit) -> list[Offer]:
        holder, blocks, offers = self.holder, self.kit.blocks, []
        if not isinstance(holder, Individuals):
            return []
        gate = way.when if way.kind == "after" else self.base.gate(way)
        if gate is not None:
            self._watch(self.kit.reader.expand(gate))
            due = Greatest(holder.due(way), TIME) if way.kind == "after" else TIME
            block = blocks.block({"due": due}, PERSON)
            offers.append(Offer(exit_, blocks.test(gate, PERSON), block, way.kind != "after"))
        if way.kind != "after" and self._queued(way) and (rate := self.base.hazard(way)) != 0:
            due = TIME + call("waiting_time", "stream", Local("rate"))
            offers.append(Offer(exit_, None, blocks.block({"rate": rate, "due": due}, PERSON)))
        return offers

    def _watch(self, gate: Expr) -> None:
        stage = self.kit.reader.stage(gate)
        if stage == Stage.PLACE and not isinstance(gate, Table):
            self.gates[gate] = None
        elif stage > Stage.PLACE:
            for part in gate.args:
                self._watch(part)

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
        kit, axes = self.kit, group.axes if group else ()
        ranges = self._ranges(rate)
        inside = scope.but(shared=self.shared) if axes else scope
        values = {"rate": rate}
        actual: Block = ()
        if ranges:
            personal = kit.personal(*ranges)
            # Reading the true rate here too finds one that turns negative, and so never fires.
            values = {} if personal else {"actual": rate}
            values["rate"] = Greatest(call("spans.top", span(rate, ranges, kit.reader)), 0)
            actual = kit.blocks.block({"actual": rate}, PERSON if personal else scope)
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
                kit.blocks.block(values, inside),
                actual,
                kit.site(f"the rate of {title}", at),
                exit_,
                stage,
                newcomers,
            )
        )

    def _ranges(self, rate: Expr) -> dict[Expr, tuple[Expr, Expr]]:
        """How far each thing that the rate reads can vary before the channel is read again."""
        kit, horizon, ranges = self.kit, Local("now.horizon"), {}
        for leaf in sorted(kit.reader.leaves(rate), key=str):
            if leaf == TIME or isinstance(leaf, TimeInState):
                self.ticks = True
                if kit.method.family != "tau":
                    ranges[leaf] = (TIME if leaf == TIME else sp.S.Zero, horizon)
            elif self.focused and isinstance(leaf, Measured) and kit.model.measures[leaf.name].over:
                kit.ranged.add(leaf.name)
                field = kit.lexicon.measure(leaf.name)
                ranges[leaf] = Local(f"world.lows.{field}"), Local(f"world.highs.{field}")
            elif isinstance(leaf, Carried):
                ends = (kit.lexicon.place_field(f"{end} {leaf.name}", (end, leaf)) for end in _ENDS)
                low, high = (Local(f"here.{field}") for field in ends)
                ranges[leaf] = self.ranges[leaf] = low, high
        return ranges


_ENDS = ("lowest", "highest")
