"""The ordinary differential equations of a model, and their Jacobian."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from modelc.compiler.ir.model import Model
from modelc.compiler.ir.symbols import STEP, TIME, TRUE, Expr, Measured, Total
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.transitions import by_source, movement_transitions, transitions_of
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.assemble import Needs, assemble
from modelc.compiler.lower.blocks import Scope, Shared
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Block, Flux, Fluxes, Group, Plan, Test
from modelc.compiler.lower.population import flows
from modelc.compiler.lower.population.counts import (
    newcomer_targets,
    target_cell,
    transition_targets,
)
from modelc.compiler.lower.solvers.continuous import Continuous, Intervals
from modelc.compiler.lower.tangent import tangent
from modelc.compiler.lower.watch import REPORTED, above_noise
from modelc.compiler.methods.registry import Method
from modelc.spec.diagnostics import Diagnostic


@dataclass(frozen=True)
class Sums:
    """A derivative: what the place shares, and the fluxes that add up to it."""

    shared: Block
    groups: tuple[Fluxes, ...]


@dataclass(frozen=True)
class Equations:
    intervals: Intervals
    derivative: Sums
    tangent: Sums | None  # None where it is found by differences
    curvature: Sums | None  # the second derivative along a path, for QSS3
    varies_with_time: bool  # so no step is longer than the spec's, which could miss a narrow bump
    alerts: tuple[Test, ...]  # a step ends early where one of these changes
    peaks: tuple[Block, ...]  # each sets `value`, whose highest point is sought within steps
    unsolved: tuple[int, ...]  # the sites of checked values that the solver's error cannot reach


_COUNTS: tuple[Literal["here", "first_derivative", "second_derivative"], ...] = (
    "here",
    "first_derivative",
    "second_derivative",
)
_Term = tuple[Flux, Expr]


def lower(
    model: Model, method: Method, approximations: Sequence[Diagnostic], certain: bool
) -> Plan:
    # A fixed step is unstable on anything faster than itself.
    base = Continuous(model, method, certain, taper=STEP / (1 if method.fixed_step else 1000))
    ctx, model = base.ctx, base.ctx.model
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
    alerts = (
        ctx.blocks.test(above_noise(ctx, each), REPORTED) for each in dict.fromkeys(conditions)
    )
    intervals = base.intervals(approximations, ticks=False)
    kernel = Equations(
        intervals,
        _derivative(base, terms, 0),
        _derivative(base, terms, 1) if symbolic else None,
        _derivative(base, terms, 2) if method.order == 3 else None,
        base.varies_with_time(),
        tuple(alert for alert in alerts if alert),
        tuple(ctx.blocks.block({"value": peak}, REPORTED) for peak in peaks),
        tuple(site for site, reads in ctx.site_reads.items() if _unsolved(ctx, reads)),
    )
    needs = Needs(method.template, {"change": ("f8", ctx.shape)}, sojourns=bool(intervals.instants))
    needs.now = {"alerts": ("i8",), **({"pace": ("f8",)} if method.order else {})}
    if ctx.tallies:
        needs.here["crossing"] = ("f8", (len(ctx.tallies),))
    return assemble(ctx, base.backend, kernel, needs, approximations)


def _unsolved(ctx: LoweringContext, reads: list[Expr]) -> bool:
    # The time counts too: an interval may begin a hair before the corner of a linear series.
    leaves = ctx.reader.leaves(*reads)
    return bool(leaves) and TIME not in leaves and not ctx.reader.reads((Measured, Total), *reads)


def _splits_by_counts(base: Continuous) -> bool:
    """Whether counts decide the shares of an exit taken at once, which no flux's tangent covers."""
    return any(
        base.ctx.reader.reads(Measured, *(share for _, share in transition.targets))
        for machine in base.ctx.model.machines
        for transition in transitions_of(machine)
        if transition.waits or base.gate(transition) is not None
    )


def _terms(base: Continuous) -> Iterator[tuple[Group | None, Scope, list[_Term]]]:
    ctx, names = base.ctx, base.ctx.symbols.names
    for index, machine in enumerate(ctx.model.machines):
        for states, transitions in by_source(machine, transitions_of(machine)):
            group, scope = ctx.group(machine, states)
            timed = [transition for transition in transitions if transition.kind == "after"]
            found: list[_Term] = []
            for transition in transitions:
                cite, tally = base.backend.exit(transition, scope).cite, ctx.tally(transition.name)
                stage = timed.index(transition) if transition in timed else None
                rate = TRUE if transition in timed else base.hazard(transition)
                for n, (to, share) in enumerate(transition_targets(ctx, transition)):
                    name = (
                        names.of((transition, n), f"{ctx.rate_name(transition)} {n + 1}")
                        if n
                        else ctx.rate_name(transition)
                    )
                    flux = Flux(cite, name, target_cell(ctx, to, scope), index, tally, stage=stage)
                    found.append((flux, rate * share))
            yield group, scope, found
        for each in machine.productions:
            parents, scope = flows.parents(ctx, machine, each)
            size = ctx.litter(each.count, each.at)
            cite, rate = flows.production_cite(each), flows.production_rate(ctx, each) * size
            found = []
            for n, (to, share) in enumerate(newcomer_targets(ctx, each.newcomer, each.at)):
                target, tally = target_cell(ctx, to, scope), ctx.tally(each.name)
                found.append(
                    (Flux(cite, f"rate_{n + 1}", target, index, tally, True), rate * share)
                )
            yield parents, scope, found
    first, keeps_clocks = ctx.model.machines[0], len(ctx.model.machines)
    for states, transitions in by_source(first, movement_transitions(ctx.model)):
        group, scope = ctx.group(first, states)
        found = []
        for transition in transitions:
            cite, tally = base.backend.exit(transition, scope).cite, ctx.tally(transition.name)
            flux = Flux(
                cite,
                ctx.rate_name(transition),
                group.cell,
                keeps_clocks,
                tally,
                route=transition.route,
            )
            found.append((flux, base.hazard(transition)))
        yield group, scope, found


def _derivative(
    base: Continuous, terms: list[tuple[Group | None, Scope, list[_Term]]], order: int
) -> Sums:
    """The rates of change or, by the product rule, their nth derivative along a path."""
    ctx, shared = base.ctx, Shared()
    pace = Local("now.pace") if ctx.method.order else sp.S.Zero
    groups = []
    for group, scope, found in terms:
        inside = scope.but(shared=shared) if group and group.axes else scope
        if order:
            found = [(flux, unchecked(ctx.reader.expand(weight))) for flux, weight in found]
        for taken in range(order + 1):
            of, times = _COUNTS[order - taken], math.comb(order, taken)
            if taken:
                found = [(flux, tangent(weight, pace)) for flux, weight in found]
            weights = {flux: times * weight for flux, weight in found if weight != sp.S.Zero}
            if weights and (group or of == "here"):
                named = {flux.weight: weight for flux, weight in weights.items()}
                constant = all(ctx.blocks.is_constant(each, inside) for each in named.values())
                block = ctx.blocks.block(named, inside)
                groups.append(Fluxes(group, of, block, tuple(weights), constant))
    return Sums(ctx.blocks.shared(shared), tuple(groups))
