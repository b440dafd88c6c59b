"""Puts a method's own part of a plan together with the parts that every plan has."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from modelc.compiler.ir import model as ir
from modelc.compiler.ir.model import Model
from modelc.compiler.ir.switches import open_series
from modelc.compiler.ir.symbols import Measured
from modelc.compiler.ir.walk import expressions, parts
from modelc.compiler.lower.aggregates import cell_count, fold_columns, lower_aggregates, lower_row
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.description import describe_program, describe_set_up
from modelc.compiler.lower.plan import Group, Plan
from modelc.compiler.lower.population.contacts import declare_contacts
from modelc.compiler.lower.population.events import lower_events
from modelc.compiler.lower.population.flows import PopulationBackend, declare_timers
from modelc.compiler.lower.population.travel import lower_travel
from modelc.compiler.lower.set_up import lower_set_up
from modelc.compiler.lower.watch import lower_watch
from modelc.compiler.methods.registry import Method
from modelc.compiler.passes.mean_field import mean_field
from modelc.compiler.passes.pools import pool
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Diagnostic, too_large


@dataclass
class Needs:
    """What a method's kernel asks of the common parts."""

    template: str
    here: dict[str, tuple[Any, ...]] = field(default_factory=dict)  # more fields for a place
    now: dict[str, tuple[Any, ...]] = field(default_factory=dict)
    parts: set[str] = field(default_factory=set)
    sojourns: bool = False  # even with no timers
    flagged: bool = False
    lanes: int = 1
    incremental: bool = False


def prepared(model: Model, method: Method) -> Model:
    """The model in the form that every lowering starts from."""
    _check_size(model)
    model = model if method.individuals else mean_field(model)
    return _with_everyone(pool(fold_columns(open_series(model))))[0]


def _check_size(model: Model) -> None:
    if (cells := cell_count(model)) > (most := limits.COMBINATIONS.most):
        message = f"the machines' states make {cells:,} combinations, and the limit is {most:,}"
        raise too_large(message, model.machines[-1].at, limits.COMBINATIONS)
    for level in model.levels[-1:]:
        places, limit = len(model.tables[level.labels]), limits.PLACE_ENTRIES
        if places * cells > (most := limit.most):
            message = f"{places:,} places of {cells:,} counts each are past the limit of {most:,}"
            raise too_large(message, level.at, limit, "use fewer places or states")


def _with_everyone(model: Model) -> tuple[Model, str]:
    return ir.with_measure(model, ir.Measure("everyone", ir.alive(model), model.time.at))


def assemble(
    ctx: LoweringContext,
    backend: PopulationBackend,
    kernel: object,
    needs: Needs,
    approximations: Sequence[Diagnostic],
) -> Plan:
    model, method, symbols = ctx.model, ctx.method, ctx.symbols
    clocks = declare_timers(ctx) or needs.sojourns
    declare_contacts(ctx)
    if method.traced:
        needs.now |= {"logged": ("i8",), "serial": ("i8",)}
        needs.parts.add("log")
    events, watch = lower_events(ctx, backend), lower_watch(ctx)
    if travel := lower_travel(ctx, backend):
        needs.now["departure"] = ("i8",)
        needs.parts |= {"groups"} if travel.dated and method.individuals else set()
    grows = any(
        isinstance(each, ir.Produce | ir.Production | ir.DatedMoves)
        for each in parts((model.machines, model.events, model.movements))
    )
    everyone = [Measured(_with_everyone(model)[1])] if grows and not method.individuals else []
    # Individuals' actions are lowered last, since they list the fields that all else has used.
    acting = expressions((model.machines, model.variables, model.initial, model.contacts))
    live = ctx.reader.measures([*ctx.blocks.lowered, *acting, *everyone])
    aggregates = lower_aggregates(ctx, live)
    columns, row, row_loops = lower_row(ctx)
    for_row = ctx.reader.measures(column.value for column in model.columns)
    row_aggregates = lower_aggregates(ctx, [name for name in for_row if name not in live])
    people = backend.people(needs.flagged)
    set_up = lower_set_up(ctx)

    here: dict[str, tuple[Any, ...]] = {
        "index": ("i8",),
        "row": ("i8",),
        "count": ("f8", ctx.shape),
        **needs.here,
    }
    if people is None:
        here["arrived"] = ("f8", ctx.shape)
    elif aggregates.scans or row_aggregates.scans or events or needs.flagged:
        here |= dict.fromkeys(("wanted", "eligible", "size"), ("f8",))
    if ctx.tallies:
        here |= dict.fromkeys(("total", "reported"), ("f8", (len(ctx.tallies),)))
    if events:
        here["due"] = ("i8",)
    if any(
        aggregate.kind == "quantile" for aggregate in (*aggregates.scans, *row_aggregates.scans)
    ):
        needs.parts.add("sample")
    records = {"p": symbols.p, "here": here | symbols.here, "now": needs.now | symbols.now}

    measures = [*dict.fromkeys([*live, *for_row])]
    blueprint = describe_set_up(ctx, set_up, approximations, measures) | {
        "columns": list(columns),
        "grows": grows,
        "clocks": ("cohorts" if method.stepped else "stages") if clocks else None,
        "parts": tuple(sorted(needs.parts)),
        "traveller_classes": travel.traveller_classes if travel else 0,
    }
    axes = tuple(symbols.axis(each, tuple(range(len(each.states)))) for each in model.machines)
    flat = axes[0].name
    for axis in axes[1:]:
        flat = f"{flat if flat.isidentifier() else f'({flat})'} * {len(axis.states)} + {axis.name}"
    return Plan(
        method=method,
        template=needs.template,
        title=f"{model.name}: {model.desc}" if model.desc else model.name,
        machines=tuple(
            (each.name, tuple(symbols.state(each.name, n) for n in range(len(each.states))))
            for each in model.machines
        ),
        everyone=Group(axes, symbols.cell({}), None),
        flat_cell=flat,
        tallies=tuple(map(symbols.tally, ctx.tallies)),
        records={
            record: tuple((name, *kind) for name, kind in fields.items())
            for record, fields in records.items()
        },
        aggregates=aggregates,
        row_aggregates=row_aggregates,
        row=row,
        row_loops=row_loops,
        watch=watch,
        events=events,
        people=people,
        levels=tuple(symbols.level(level.name) for level in model.levels),
        incremental=needs.incremental,
        travel=travel,
        clocks=clocks,
        random_start=any(map(ctx.draws_states, model.initial)),
        population=symbols.measure(everyone[0].name) if everyone else None,
        set_up=set_up,
        tables=bool(model.tables),
        blueprint=blueprint,
        program=describe_program(ctx, needs.lanes),
        kernel=kernel,
    )
