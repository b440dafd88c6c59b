"""Counts and statistics, from the cells or the individuals, and the rows that they end up in."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp

from modelc.compiler.ir.model import Measure, Model, Output, alive, with_measure
from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.symbols import FALSE, Expr, Lookup, Measured, Own
from modelc.compiler.ir.terms import Local
from modelc.compiler.lower.blocks import ANYWHERE, PERSON
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Aggregate, AggregatePlan, Axis, Block, Pool
from modelc.compiler.lower.tangent import tangent
from modelc.compiler.lower.watch import REPORTED
from modelc.compiler.passes.pools import is_whole
from modelc.compiler.passes.totals import adds_up
from modelc.runtimes.base.program import Column

_FEW = 8  # cells or states: more than this are looped over, so that code does not grow with them


def cells(model: Model) -> Iterator[dict[Expr, Expr]]:
    owns = [Own(machine.name) for machine in model.machines]
    for states in itertools.product(*(sp.Range(len(each.states)) for each in model.machines)):
        yield dict(zip(owns, states, strict=True))


def cell_count(model: Model) -> int:
    return math.prod(len(machine.states) for machine in model.machines)


def fold_columns(model: Model) -> Model:
    """Read the columns of a machine with many states from one count by state."""
    for machine in model.machines:
        if len(machine.states) > _FEW:
            by_state = Measure(
                f"by {machine.name}", alive(model, machine.name), machine.at, by=machine.name
            )
            model, name = with_measure(model, by_state)
            columns = tuple(
                replace(column, value=Lookup(Measured(name), column.state[1]))
                if column.state and column.state[0] == machine.name and column.value.is_Symbol
                else column
                for column in model.columns
            )
            model = replace(model, columns=columns)
    return model


def lower_aggregates(ctx: LoweringContext, names: Sequence[str]) -> AggregatePlan:
    """`names` lists each measure after those that it reads."""
    reader, few = ctx.reader, cell_count(ctx.model) <= _FEW
    sums: dict[str, Expr] = {}
    passes: dict[int, list[Aggregate]] = {}
    depths: dict[str, int] = {}
    pools: dict[int, list[Pool]] = {}
    tiers: dict[str, int] = {}
    scans = []
    for name in names:
        measure, field = ctx.model.measures[name], ctx.symbols.measure(name)
        if measure.over:
            earlier = (tiers.get(each, -1) for each in reader.measures([measure.value]))
            tiers[name] = 1 + max(earlier, default=-1)
            pools.setdefault(tiers[name], []).append(_pool(ctx, measure))
        elif _is_personal(ctx, measure):
            scans.append(_aggregate(ctx, measure, personal=True))
        elif (
            few
            and not measure.by
            and reader.reads_only(Own, measure.condition)
            and _decided(ctx, measure)
        ):
            inside = (each for each in cells(ctx.model) if holds_in(ctx, measure, each))
            counts = (Local(f"here.count[{ctx.symbols.cell(each)}]") for each in inside)
            sums[f"here.{field}"] = sp.Add(*counts)
        else:
            earlier = (depths.get(each, -1) for each in reader.measures([measure.condition]))
            depths[name] = 1 + max(earlier, default=-1)
            passes.setdefault(depths[name], []).append(_aggregate(ctx, measure, personal=False))
    ordered = tuple(tuple(passes[depth]) for depth in sorted(passes))
    return AggregatePlan(
        ctx.blocks.block(sums),
        ordered,
        tuple(scans),
        tuple(tuple(pools[tier]) for tier in sorted(pools)),
        not reader.reads_only((Own, Measured), *reader.with_measures(map(Measured, names))),
    )


def _pool(ctx: LoweringContext, measure: Measure) -> Pool:
    symbols, level = ctx.symbols, str(measure.over)
    machines = [ctx.model.machine(measure.by)] if measure.by else []
    axes = tuple(symbols.axis(each, tuple(range(len(each.states)))) for each in machines)
    field, lengths = symbols.measure(measure.name), (len(axis.states) for axis in axes)
    part = symbols.place_field(f"part of {field}", (field, "part"), *lengths)
    slope = tangent(ctx.reader.expand(measure.value)) if measure.kind in ("count", "sum") else FALSE
    slopes = [slope, tangent(slope)] if ctx.method.order == 3 else [slope]
    return Pool(
        field,
        measure.kind,
        symbols.level(level) if symbols.is_level(level) else None,
        axes,
        ", ".join([symbols.where(level), *(axis.name for axis in axes)]),
        ctx.blocks.block({"value": measure.value}),
        part + "".join(f"[{axis.name}]" for axis in axes),
        tuple(ctx.blocks.block({"value": each}) for each in slopes if ctx.method.smooth),
        measure.name in ctx.ranged,
    )


def holds_in(ctx: LoweringContext, measure: Measure, cell: dict[Expr, Expr]) -> Expr:
    return ctx.reader.expand(measure.condition).xreplace(cell)


def _decided(ctx: LoweringContext, measure: Measure) -> bool:
    return all(holds_in(ctx, measure, each).is_Number for each in cells(ctx.model))


def _is_personal(ctx: LoweringContext, measure: Measure) -> bool:
    read = (ctx.model.measures[name] for name in ctx.reader.measures([measure.condition]))
    return (
        measure.kind != "count"
        or ctx.reader.stage(measure.condition) > Stage.GROUP
        or any(_is_personal(ctx, each) for each in read)
    )


def _aggregate(ctx: LoweringContext, measure: Measure, personal: bool) -> Aggregate:
    scope = PERSON if personal else ANYWHERE
    return Aggregate(
        ctx.symbols.measure(measure.name),
        measure.kind,
        ctx.blocks.test(measure.condition, scope),
        ctx.blocks.block({"value": measure.value}, scope) if personal else (),
        ctx.symbols.own(measure.by, scope.person) if measure.by else "",
        len(ctx.model.machine(measure.by).states) if measure.by else 0,
        measure.share,
    )


def lower_row(
    ctx: LoweringContext,
) -> tuple[tuple[Column, ...], Block, tuple[tuple[Axis, Block], ...]]:
    """The columns, the code that fills most of them, and the loops that fill the rest."""
    columns = tuple(_column(ctx, output) for output in ctx.model.columns)
    serials = {True: itertools.count(), False: itertools.count()}
    placed = [
        ("counts" if column.whole else "values", next(serials[column.whole]), output.value)
        for column, output in zip(columns, ctx.model.columns, strict=True)
    ]

    def run(column: tuple[str, int, Expr]) -> object:
        table, index, value = column
        counted = isinstance(value, Lookup) and isinstance(value.args[0], Measured)
        if counted and value.args[-1].is_Integer:
            return table, value.args[:-1], index - value.args[-1]
        return column

    single, loops = {}, []
    for _, group in itertools.groupby(placed, run):
        (table, index, value), *others = group
        if not others:
            single[f"{table}[{index}]"] = value
            continue
        measured, first = value.args[0], int(value.args[-1])
        machine = ctx.model.machine(str(ctx.model.measures[measured.name].by))
        axis = ctx.symbols.axis(machine, tuple(range(first, first + 1 + len(others))))
        target = f"{table}[{axis.name} + {index - first}]"
        loops.append(
            (axis, ctx.blocks.block({target: Lookup(*value.args[:-1], Own(machine.name))}))
        )
    return columns, ctx.blocks.block(single, REPORTED), tuple(loops)


def _column(ctx: LoweringContext, output: Output) -> Column:
    whole = ctx.method.random and is_whole(ctx.model, ctx.reader.expand(output.value))
    if output.state is None:
        return Column(output.name, whole, adds=adds_up(ctx.model, output.value))
    machine, index = output.state
    state = ctx.model.machine(machine).states[index]
    return Column(output.name, whole, machine, state.colour, state.remove, adds=True)
