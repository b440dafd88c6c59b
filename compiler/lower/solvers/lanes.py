"""Gillespie runs side by side, as one loop that LLVM turns into vector code.

It suits a model of few cells in which nothing happens but its channels' events. One run is the
same loop over one lane, so a run's draws and arithmetic do not depend on how many there are.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.flows import Target
from modelc.compiler.ir.model import alive
from modelc.compiler.ir.switches import dynamics
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.transitions import transitions_of
from modelc.compiler.lower.aggregates import cell_count, cells, holds_in
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.blocks import Scope
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Assignment, Block
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.counts import (
    newcomer_targets,
    target_states,
    transition_targets,
)
from modelc.compiler.lower.solvers.continuous import Continuous, Intervals
from modelc.compiler.lower.watch import fields, updates

_WIDTH = 64
_MOST_CELLS, _MOST_CHANNELS = 32, 48


@dataclass(frozen=True)
class Lanes:
    width: int
    constants: Block  # read once, so that the loop's stores cannot be thought to change them
    cells: tuple[tuple[str, str], ...]  # each local, and its cell
    rates: tuple[tuple[str, Block], ...]  # each cite, and the code up to its `upto_N`
    sound: Block  # sets `total` and `sound`
    watch: Block  # sets `stopped` too
    changes: Block  # from `pick`
    trackers: tuple[str, ...]


@dataclass(frozen=True)
class _Event:
    cite: str
    rate: Expr  # of the whole cell
    changes: dict[str, Expr]


def lower_lanes(base: Continuous, intervals: Intervals) -> Lanes | None:
    """None for a model that does not suit lanes."""
    ctx, model = base.ctx, base.ctx.model
    if intervals.breakpoints or intervals.ticks or intervals.instants or base.varies_with_time():
        return None
    if model.levels or model.events or cell_count(model) > _MOST_CELLS or not _is_plain(ctx):
        return None
    counts = {
        ctx.symbols.cell(cell): ctx.symbols.names.of(
            ("lane", *cell.values()), f"n {ctx.symbols.cell(cell)}"
        )
        for cell in cells(model)
    }
    events = list(itertools.islice(_events(base, counts), _MOST_CHANNELS + 1))
    if not 0 < len(events) <= _MOST_CHANNELS:
        return None
    fixed = {sy.Total(name): Local(f"lanes.total[{ctx.tally(name)}, lane]") for name in ctx.tallies}
    for name in ctx.reader.measures(dynamics(model)):
        fixed[sy.Measured(name)] = sp.Add(
            *(
                sy.If(
                    holds_in(ctx, model.measures[name], cell),
                    Local(counts[ctx.symbols.cell(cell)]),
                    0,
                )
                for cell in cells(model)
            )
        )
    scope, block = Scope(fixed), ctx.blocks.block
    flow = [Local(f"flow_{n + 1}") for n in range(len(events))]
    upto = [Local(f"upto_{n + 1}") for n in range(len(events))]
    rates = [
        block(
            {flow[n].name: event.rate, upto[n].name: upto[n - 1] + flow[n] if n else flow[0]}, scope
        )
        for n, event in enumerate(events)
    ]
    sound = sy.And(*(sy.AtMost(0, each) for each in flow), sy.Less(upto[-1], sp.oo))
    if any(machine.productions for machine in model.machines):
        living = (cell for cell in cells(model) if alive(model).xreplace(cell))
        everyone = sp.Add(*(Local(counts[ctx.symbols.cell(cell)]) for cell in living))
        sound = sy.And(sound, sy.AtMost(everyone, Local("p.limit")))
    watched = updates(ctx, "lanes.{}[lane]".format, Local("clock"))
    watched["stopped"] = sy.If(model.stop.value, 1, 0) if model.stop else sy.FALSE
    blocks = [
        *rates,
        block({"total": upto[-1], "sound": sound}),
        block(watched, scope.but(missing=True)),
        block(_changes(events, upto, counts)),
    ]
    constants, (*rates, checks, watch, changes) = _without_loads(ctx, blocks)
    return Lanes(
        _WIDTH,
        constants,
        tuple((local, cell) for cell, local in counts.items()),
        tuple(zip((event.cite for event in events), rates, strict=True)),
        checks,
        watch,
        changes,
        tuple(dict.fromkeys(field for each in model.trackers for field in fields(ctx, each))),
    )


def _is_plain(ctx: LoweringContext) -> bool:
    """No timers, no sums over groups, and every event changes the counts by a known number."""
    reader, model = ctx.reader, ctx.model
    shares = [to.share for m in model.machines for each in m.transitions for to in each.to]
    for production in (each for machine in model.machines for each in machine.productions):
        if not production.count.is_Integer or production.count < 0:
            return False
        shares += (branch.share for each in production.newcomer.states for branch in each)
        if production.count != 1 and any(len(each) > 1 for each in production.newcomer.states):
            return False
    measures = [model.measures[name] for name in reader.measures(dynamics(model))]
    return (
        all(each.kind != "after" for machine in model.machines for each in machine.transitions)
        and reader.reads_only(sy.Own, *shares, *(measure.condition for measure in measures))
        and not any(measure.by for measure in measures)
        and not any(reader.expand(each).has(sy.SumOver) for each in dynamics(model))
    )


def _events(base: Continuous, counts: dict[str, str]) -> Iterator[_Event]:
    ctx = base.ctx
    living = [cell for cell in cells(ctx.model) if alive(ctx.model).xreplace(cell)]

    def events(
        cite: str,
        cell: dict[Expr, Expr],
        rate: Expr,
        targets: list[Target],
        size: Expr,
        name: str | None,
    ) -> Iterator[_Event]:
        """`size` is the number born, or None where one individual leaves the cell."""
        source = ctx.symbols.cell(cell) if cell else None
        for states, share in targets:
            each = _inline(ctx, rate * share, cell)
            present = Local(counts[source]) if source else None
            changes = {ctx.symbols.cell(target_states(states, Scope(cell))): size or 1}
            if source and size is None:
                changes[source] = changes.get(source, 0) - 1
            if ctx.tally(name):
                changes[f"total {ctx.tally(name)}"] = size or 1
            if each != 0 and size != 0:
                whole = each if present is None else sy.If(sy.Less(0, present), each * present, 0)
                yield _Event(cite, whole, changes)

    for machine in ctx.model.machines:
        own = sy.Own(machine.name)
        for transition in transitions_of(machine):
            cite = base.backend.exit(transition, Scope()).cite
            for cell in (each for each in living if sy.In(each[own], *transition.sources)):
                yield from events(
                    cite,
                    cell,
                    base.hazard(transition),
                    transition_targets(ctx, transition),
                    None,
                    transition.name,
                )
        for each in machine.productions:
            cite, rate = flows.production_cite(each), flows.production_rate(ctx, each)
            targets = newcomer_targets(ctx, each.newcomer, each.at)
            parents = [cell for cell in living if sy.In(cell[own], *each.sources)]
            for cell in parents if each.sources else [{}]:
                yield from events(cite, cell, rate, targets, each.count, each.name)


def _inline(ctx: LoweringContext, rate: Expr, cell: dict[Expr, Expr]) -> Expr:
    """The rate in one cell. A faulty one shows as an unsound flow, and is then looked into."""
    rate = unchecked(rate)
    return (ctx.reader.expand(rate) if ctx.reader.reads(sy.Own, rate) else rate).xreplace(cell)


def _changes(events: list[_Event], upto: list[Expr], counts: dict[str, str]) -> dict[str, Expr]:
    """`fired_N` is 1 if the event is among the first N, so differences pick out one event."""
    fired = [Local(f"fired_{n + 1}") for n in range(len(events))]
    values = {
        each.name: call("either", Local(f"pick < {top.name}"), 1, 0)
        for each, top in zip(fired, upto, strict=True)
    }
    totals: dict[str, Expr] = {}
    for event, this, earlier in zip(events, fired, [0, *fired], strict=False):
        for changed, size in event.changes.items():
            totals[changed] = totals.get(changed, 0) + size * (this - earlier)
    for changed, change in totals.items():
        if changed in counts:
            target = f"lanes.count[{changed}, lane]"
            values[target] = Local(counts[changed]) + change
        else:
            target = f"lanes.total[{changed.removeprefix('total ')}, lane]"
            values[target] = Local(target) + change
    return values


def _without_loads(ctx: LoweringContext, blocks: list[Block]) -> tuple[Block, list[Block]]:
    loads: dict[Expr, Expr] = {}

    def local(value: Expr) -> Expr:
        found = [each for each in value.atoms(sy.Lookup) if each.args[0].name.startswith("p.")]
        tables = {each.args[0] for each in found}
        found += (each for each in value.atoms(Local) - tables if each.name.startswith("p."))
        for load in sorted(found, key=str):
            name = ctx.symbols.names.of(
                ("lane", load), str(load).replace("Lookup", "").replace("p.", "")
            )
            loads[load] = Local(name)
        return value.xreplace(loads)

    rewritten: list[Block] = [
        tuple(
            Assignment(line.target, local(line.value))
            for line in block
            if isinstance(line, Assignment)
        )
        for block in blocks
    ]
    return tuple(Assignment(name.name, load) for load, name in loads.items()), rewritten
