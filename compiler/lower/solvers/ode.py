"""The ordinary differential equations of a model, and their Jacobian."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from modelc.compiler.ir.model import Model
from modelc.compiler.ir.symbols import STEP, TIME, TRUE, Expr, Measured, Total
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.ways import by_source, travel_ways, ways_of
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.blocks import Scope, Shared
from modelc.compiler.lower.common import Needs, assemble
from modelc.compiler.lower.kit import Kit
from modelc.compiler.lower.plan import Block, Flux, Fluxes, Group, Plan, Test
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.counts import newcomer_targets, target_cell, way_targets
from modelc.compiler.lower.solvers.continuous import Continuous, Stretches
from modelc.compiler.lower.solvers.tangent import tangent
from modelc.compiler.lower.watch import READING, sensed
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Sums:
    """A derivative: what the place shares, and the fluxes that add up to it."""

    shared: Block
    groups: tuple[Fluxes, ...]


@dataclass(frozen=True)
class Equations:
    stretches: Stretches
    derivative: Sums
    tangent: Sums | None  # None where it is found by differences
    curvature: Sums | None  # the second derivative along a path, for QSS3
    glides: bool  # so no step is longer than the spec's, which could miss a narrow bump
    alerts: tuple[Test, ...]  # a step ends early where one of these changes
    peaks: tuple[Block, ...]  # each sets `value`, whose highest point is sought within steps
    unsolved: tuple[int, ...]  # the sites of checked values that the solver's error cannot reach


_COUNTS: tuple[Literal["here", "probe", "bender"], ...] = ("here", "probe", "bender")
_Term = tuple[Flux, Expr]


def lower(
    model: Model, method: Method, approximations: Sequence[Diagnostic], certain: bool
) -> Plan:
    # A fixed step is unstable on anything faster than itself.
    base = Continuous(model, method, certain, taper=STEP / (1 if method.fixed_step else 1000))
    kit, model = base.kit, base.kit.model
    terms = list(_terms(base))
    symbolic = method.order or not _splits_by_counts(base)
    conditions = [event.when for event in model.events if not event.times]
    conditions += [each.value for each in model.trackers if each.kind.endswith("_time")]
    conditions += [model.stop.value] if model.stop else []
    peaks = {
        each.value if each.kind.endswith("max") else -each.value: None
        for each in model.trackers
        if each.kind.endswith(("max", "min"))
    }
    alerts = (kit.blocks.test(sensed(kit, each), READING) for each in dict.fromkeys(conditions))
    stretches = base.stretches(approximations, ticks=False)
    kernel = Equations(
        stretches,
        _derivative(base, terms, 0),
        _derivative(base, terms, 1) if symbolic else None,
        _derivative(base, terms, 2) if method.order == 3 else None,
        base.glides(),
        tuple(alert for alert in alerts if alert),
        tuple(kit.blocks.block({"value": peak}, READING) for peak in peaks),
        tuple(site for site, reads in kit.site_reads.items() if _unsolved(kit, reads)),
    )
    needs = Needs(method.template, {"change": ("f8", kit.shape)}, book=bool(stretches.instants))
    needs.now = {"alerts": ("i8",), **({"pace": ("f8",)} if method.order else {})}
    if kit.tallies:
        needs.here["crossing"] = ("f8", (len(kit.tallies),))
    return assemble(kit, base.holder, kernel, needs, approximations)


def _unsolved(kit: Kit, reads: list[Expr]) -> bool:
    # The time counts too: a stretch may begin a hair before the corner of a linear series.
    leaves = kit.reader.leaves(*reads)
    return bool(leaves) and TIME not in leaves and not kit.reader.reads((Measured, Total), *reads)


def _splits_by_counts(base: Continuous) -> bool:
    """Whether counts decide the shares of an exit taken at once, which no flux's tangent covers."""
    return any(
        base.kit.reader.reads(Measured, *(share for _, share in way.targets))
        for machine in base.kit.model.machines
        for way in ways_of(machine)
        if way.waits or base.gate(way) is not None
    )


def _terms(base: Continuous) -> Iterator[tuple[Group | None, Scope, list[_Term]]]:
    kit, names = base.kit, base.kit.lexicon.names
    for index, machine in enumerate(kit.model.machines):
        for states, ways in by_source(machine, ways_of(machine)):
            group, scope = kit.group(machine, states)
            timed = [way for way in ways if way.kind == "after"]
            found: list[_Term] = []
            for way in ways:
                cite, tally = base.holder.exit(way, scope).cite, kit.tally(way.name)
                stage = timed.index(way) if way in timed else None
                rate = TRUE if way in timed else base.hazard(way)
                for n, (to, share) in enumerate(way_targets(kit, way)):
                    name = (
                        names.of((way, n), f"{kit.rate_name(way)} {n + 1}")
                        if n
                        else kit.rate_name(way)
                    )
                    flux = Flux(cite, name, target_cell(kit, to, scope), index, tally, stage=stage)
                    found.append((flux, rate * share))
            yield group, scope, found
        for each in machine.productions:
            parents, scope = flows.parents(kit, machine, each)
            size = kit.litter(each.count, each.at)
            cite, rate = flows.production_cite(each), flows.production_rate(kit, each) * size
            found = []
            for n, (to, share) in enumerate(newcomer_targets(kit, each.newcomer, each.at)):
                target, tally = target_cell(kit, to, scope), kit.tally(each.name)
                found.append(
                    (Flux(cite, f"rate_{n + 1}", target, index, tally, True), rate * share)
                )
            yield parents, scope, found
    first, keeps_clocks = kit.model.machines[0], len(kit.model.machines)
    for states, ways in by_source(first, travel_ways(kit.model)):
        group, scope = kit.group(first, states)
        found = []
        for way in ways:
            cite, tally = base.holder.exit(way, scope).cite, kit.tally(way.name)
            flux = Flux(cite, kit.rate_name(way), group.cell, keeps_clocks, tally, route=way.route)
            found.append((flux, base.hazard(way)))
        yield group, scope, found


def _derivative(
    base: Continuous, terms: list[tuple[Group | None, Scope, list[_Term]]], order: int
) -> Sums:
    """The rates of change or, by the product rule, their nth derivative along a path."""
    kit, shared = base.kit, Shared()
    pace = Local("now.pace") if kit.method.order else sp.S.Zero
    groups = []
    for group, scope, found in terms:
        inside = scope.but(shared=shared) if group and group.axes else scope
        if order:
            found = [(flux, unchecked(kit.reader.expand(weight))) for flux, weight in found]
        for taken in range(order + 1):
            of, times = _COUNTS[order - taken], math.comb(order, taken)
            if taken:
                found = [(flux, tangent(weight, pace)) for flux, weight in found]
            weights = {flux: times * weight for flux, weight in found if weight != sp.S.Zero}
            if weights and (group or of == "here"):
                named = {flux.weight: weight for flux, weight in weights.items()}
                constant = all(kit.blocks.is_constant(each, inside) for each in named.values())
                block = kit.blocks.block(named, inside)
                groups.append(Fluxes(group, of, block, tuple(weights), constant))
    return Sums(kit.blocks.shared(shared), tuple(groups))
