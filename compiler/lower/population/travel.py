"""Movements between places, other than those at a rate, which are ways like any other."""

import math

import sympy as sp

from modelc.compiler.ir.model import DatedMoves, Movement
from modelc.compiler.ir.symbols import And, Own
from modelc.compiler.ir.ways import routes_of, travel_way
from modelc.compiler.lower.kit import Kit, cite
from modelc.compiler.lower.plan import Dated, Group, Homecoming, Statement, Travel
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.individuals import Individuals


def lower_travel(kit: Kit, holder: flows.Holder) -> Travel | None:
    model = kit.model
    if not model.movements:
        return None
    shares, homecomings = [], []
    for route, movement in enumerate(routes_of(model)):
        _declare(kit, route, movement)
        if movement.kind == "share":
            way = travel_way(model, route)
            found = kit.group(None, when=way.when)
            exit_ = holder.exit(way, found[1])
            chosen = flows.selection(
                kit, found, exit_, way.when, way.at, wanted=None, share=way.value
            )
            shares.append((route, chosen))
        if movement.trip is not None and not kit.method.individuals:
            homecomings.append(_homecoming(kit, route, movement))
    tables = [each for each in model.movements if isinstance(each, DatedMoves)]
    return Travel(
        tuple(_dated(kit, holder, table) for table in tables),
        tuple(shares),
        tuple(homecomings),
        any(movement.trip is not None for movement in routes_of(model)),
        math.prod(len(machine.states) for machine in kit.settled()) if homecomings else 0,
    )


def _declare(kit: Kit, route: int, movement: Movement) -> None:
    site = str(kit.site("this movement", movement.at))
    levels = {"within": movement.within, "outside": movement.outside}
    options = [(name, repr(level)) for name, level in levels.items() if level]
    options += [("trip", movement.trip)] if movement.trip is not None else []
    title = cite(movement.at, movement.text)
    kit.statements.append(Statement("", "setup.route", (site, movement.weight, *options), title))
    if movement.kind == "share":
        repeats = {"every": movement.every, "until": movement.until}
        given = [(name, value) for name, value in repeats.items() if value is not None]
        arguments = (site, str(route), list(movement.times), *given)
        kit.statements.append(Statement("", "setup.departures", arguments))


def _homecoming(kit: Kit, route: int, movement: Movement) -> Homecoming:
    when = kit.reader.expand(movement.when)
    tests = when.args if isinstance(when, And) else (when,)
    on_states = [each for each in tests if each.has(Own) and kit.reader.reads_only(Own, each)]
    group, scope = kit.group(None, when=And(*on_states))
    settled = {kit.lexicon.machine(machine.name) for machine in kit.settled()}
    return Homecoming(
        cite(movement.at, "the end of a trip"),
        route,
        tuple(axis for axis in group.axes if axis.name in settled),
        kit.kin(scope),
        Group(tuple(axis for axis in group.axes if axis.name not in settled), group.cell, None),
        kit.blocks.test(And(*on_states), scope),
    )


def _dated(kit: Kit, holder: flows.Holder, table: DatedMoves) -> Dated:
    group, scope = kit.group(None)
    names = ("times", "origins", "targets", "counts", "rows", "states")
    columns = [(name, f"data[{key!r}]") for name in names if (key := getattr(table, name))]
    site = str(kit.site("these moves", table.at))
    arguments = (site, repr(table.file), f"capped={table.capped}", *columns)
    kit.statements.append(Statement("", "setup.dated", arguments))
    machines = kit.model.machines
    own = (scope.fixed.get(Own(each.name), Own(each.name)) for each in machines)
    states = [kit.lexicon.index(each.name, at) for each, at in zip(machines, own, strict=True)]
    return Dated(
        cite(table.at, "dated moves"),
        group,
        kit.blocks.test(table.when, scope),
        tuple(states) if table.states else (),
        tuple(kit.lexicon.index(each.name, sp.Integer(each.living[0])) for each in machines),
        holder.first_traits(table.at) if isinstance(holder, Individuals) else (),
        table.capped,
        kit.tally(table.name),
    )
