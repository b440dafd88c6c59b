"""Movements between places, other than those at a rate, which are lowered as transitions."""

import math

import sympy as sp

from modelc.compiler.ir.model import DatedMoves, Movement
from modelc.compiler.ir.symbols import And, Own
from modelc.compiler.ir.transitions import movement_transition, routes_of
from modelc.compiler.lower.context import LoweringContext, cite
from modelc.compiler.lower.plan import Dated, Group, Statement, Travel, TripEnd
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.individuals import Individuals


def lower_travel(ctx: LoweringContext, backend: flows.PopulationBackend) -> Travel | None:
    model = ctx.model
    if not model.movements:
        return None
    shares, trip_ends = [], []
    for route, movement in enumerate(routes_of(model)):
        _declare(ctx, route, movement)
        if movement.kind == "share":
            transition = movement_transition(model, route)
            found = ctx.group(None, when=transition.when)
            exit_ = backend.exit(transition, found[1])
            chosen = flows.selection(
                ctx,
                found,
                exit_,
                transition.when,
                transition.at,
                wanted=None,
                share=transition.value,
            )
            shares.append((route, chosen))
        if movement.trip is not None and not ctx.method.individuals:
            trip_ends.append(_trip_end(ctx, route, movement))
    tables = [each for each in model.movements if isinstance(each, DatedMoves)]
    return Travel(
        tuple(_dated(ctx, backend, table) for table in tables),
        tuple(shares),
        tuple(trip_ends),
        any(movement.trip is not None for movement in routes_of(model)),
        math.prod(len(machine.states) for machine in ctx.settled()) if trip_ends else 0,
    )


def _declare(ctx: LoweringContext, route: int, movement: Movement) -> None:
    site = str(ctx.site("this movement", movement.at))
    levels = {"within": movement.within, "outside": movement.outside}
    options = [(name, repr(level)) for name, level in levels.items() if level]
    options += [("trip", movement.trip)] if movement.trip is not None else []
    title = cite(movement.at, movement.text)
    ctx.statements.append(Statement("", "setup.route", (site, movement.weight, *options), title))
    if movement.kind == "share":
        repeats = {"every": movement.every, "until": movement.until}
        given = [(name, value) for name, value in repeats.items() if value is not None]
        arguments = (site, str(route), list(movement.times), *given)
        ctx.statements.append(Statement("", "setup.departures", arguments))


def _trip_end(ctx: LoweringContext, route: int, movement: Movement) -> TripEnd:
    when = ctx.reader.expand(movement.when)
    tests = when.args if isinstance(when, And) else (when,)
    on_states = [each for each in tests if each.has(Own) and ctx.reader.reads_only(Own, each)]
    group, scope = ctx.group(None, when=And(*on_states))
    settled = {ctx.symbols.machine(machine.name) for machine in ctx.settled()}
    return TripEnd(
        cite(movement.at, "the end of a trip"),
        route,
        tuple(axis for axis in group.axes if axis.name in settled),
        ctx.traveller_class(scope),
        Group(tuple(axis for axis in group.axes if axis.name not in settled), group.cell, None),
        ctx.blocks.test(And(*on_states), scope),
    )


def _dated(ctx: LoweringContext, backend: flows.PopulationBackend, table: DatedMoves) -> Dated:
    group, scope = ctx.group(None)
    names = ("times", "origins", "targets", "counts", "rows", "states")
    columns = [(name, f"data[{key!r}]") for name in names if (key := getattr(table, name))]
    site = str(ctx.site("these moves", table.at))
    arguments = (site, repr(table.file), f"capped={table.capped}", *columns)
    ctx.statements.append(Statement("", "setup.dated", arguments))
    machines = ctx.model.machines
    own = (scope.fixed.get(Own(each.name), Own(each.name)) for each in machines)
    states = [ctx.symbols.index(each.name, at) for each, at in zip(machines, own, strict=True)]
    return Dated(
        cite(table.at, "dated moves"),
        group,
        ctx.blocks.test(table.when, scope),
        tuple(states) if table.states else (),
        tuple(ctx.symbols.index(each.name, sp.Integer(each.living[0])) for each in machines),
        backend.first_traits(table.at) if isinstance(backend, Individuals) else (),
        table.capped,
        ctx.tally(table.name),
    )
