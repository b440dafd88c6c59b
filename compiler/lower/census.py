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
from modelc.compiler.lower.kit import Kit
from modelc.compiler.lower.plan import Axis, Block, Census, Gauge, Pool
from modelc.compiler.lower.solvers.tangent import tangent
from modelc.compiler.lower.watch import READING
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


def lower_census(kit: Kit, names: Sequence[str]) -> Census:
    """`names` lists each measure after those that it reads."""
    reader, few = kit.reader, cell_count(kit.model) <= _FEW
    sums: dict[str, Expr] = {}
    passes: dict[int, list[Gauge]] = {}
    depths: dict[str, int] = {}
    pools: dict[int, list[Pool]] = {}
    tiers: dict[str, int] = {}
    surveys = []
    for name in names:
        measure, field = kit.model.measures[name], kit.lexicon.measure(name)
        if measure.over:
            earlier = (tiers.get(each, -1) for each in reader.measures([measure.value]))
            tiers[name] = 1 + max(earlier, default=-1)
            pools.setdefault(tiers[name], []).append(_pool(kit, measure))
        elif _is_personal(kit, measure):
            surveys.append(_gauge(kit, measure, personal=True))
        elif (
            few
            and not measure.by
            and reader.reads_only(Own, measure.condition)
            and _decided(kit, measure)
        ):
            inside = (each for each in cells(kit.model) if holds_in(kit, measure, each))
            counts = (Local(f"here.count[{kit.lexicon.cell(each)}]") for each in inside)
            sums[f"here.{field}"] = sp.Add(*counts)
        else:
            earlier = (depths.get(each, -1) for each in reader.measures([measure.condition]))
            depths[name] = 1 + max(earlier, default=-1)
            passes.setdefault(depths[name], []).append(_gauge(kit, measure, personal=False))
    ordered = tuple(tuple(passes[depth]) for depth in sorted(passes))
    return Census(
        kit.blocks.block(sums),
        ordered,
        tuple(surveys),
        tuple(tuple(pools[tier]) for tier in sorted(pools)),
        not reader.reads_only((Own, Measured), *reader.with_measures(map(Measured, names))),
    )


def _pool(kit: Kit, measure: Measure) -> Pool:
    lexicon, level = kit.lexicon, str(measure.over)
    machines = [kit.model.machine(measure.by)] if measure.by else []
    axes = tuple(lexicon.axis(each, tuple(range(len(each.states)))) for each in machines)
    field, lengths = lexicon.measure(measure.name), (len(axis.states) for axis in axes)
    part = lexicon.place_field(f"part of {field}", (field, "part"), *lengths)
    slope = tangent(kit.reader.expand(measure.value)) if measure.kind in ("count", "sum") else FALSE
    slopes = [slope, tangent(slope)] if kit.method.order == 3 else [slope]
    return Pool(
        field,
        measure.kind,
        lexicon.level(level) if lexicon.is_level(level) else None,
        axes,
        ", ".join([lexicon.where(level), *(axis.name for axis in axes)]),
        kit.blocks.block({"value": measure.value}),
        part + "".join(f"[{axis.name}]" for axis in axes),
        tuple(kit.blocks.block({"value": each}) for each in slopes if kit.method.family == "ode"),
        measure.name in kit.ranged,
    )


def holds_in(kit: Kit, measure: Measure, cell: dict[Expr, Expr]) -> Expr:
    return kit.reader.expand(measure.condition).xreplace(cell)


def _decided(kit: Kit, measure: Measure) -> bool:
    return all(holds_in(kit, measure, each).is_Number for each in cells(kit.model))


def _is_personal(kit: Kit, measure: Measure) -> bool:
    read = (kit.model.measures[name] for name in kit.reader.measures([measure.condition]))
    return (
        measure.kind != "count"
        or kit.reader.stage(measure.condition) > Stage.GROUP
        or any(_is_personal(kit, each) for each in read)
    )


def _gauge(kit: Kit, measure: Measure, personal: bool) -> Gauge:
    scope = PERSON if personal else ANYWHERE
    return Gauge(
        kit.lexicon.measure(measure.name),
        measure.kind,
        kit.blocks.test(measure.condition, scope),
        kit.blocks.block({"value": measure.value}, scope) if personal else (),
        kit.lexicon.own(measure.by, scope.person) if measure.by else "",
        len(kit.model.machine(measure.by).states) if measure.by else 0,
        measure.share,
    )


def lower_row(kit: Kit) -> tuple[tuple[Column, ...], Block, tuple[tuple[Axis, Block], ...]]:
    """The columns, the code that fills most of them, and the loops that fill the rest."""
    columns = tuple(_column(kit, output) for output in kit.model.columns)
    serials = {True: itertools.count(), False: itertools.count()}
    placed = [
        ("counts" if column.whole else "values", next(serials[column.whole]), output.value)
        for column, output in zip(columns, kit.model.columns, strict=True)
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
        machine = kit.model.machine(str(kit.model.measures[measured.name].by))
        axis = kit.lexicon.axis(machine, tuple(range(first, first + 1 + len(others))))
        target = f"{table}[{axis.name} + {index - first}]"
        loops.append(
            (axis, kit.blocks.block({target: Lookup(*value.args[:-1], Own(machine.name))}))
        )
    return columns, kit.blocks.block(single, READING), tuple(loops)


def _column(kit: Kit, output: Output) -> Column:
    whole = kit.method.draws != "MEAN" and is_whole(kit.model, kit.reader.expand(output.value))
    if output.state is None:
        return Column(output.name, whole, adds=adds_up(kit.model, output.value))
    machine, index = output.state
    state = kit.model.machine(machine).states[index]
    return Column(output.name, whole, machine, state.colour, state.remove, adds=True)
