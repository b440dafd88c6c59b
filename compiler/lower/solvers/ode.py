"""The ordinary differential equations of a model, and their Jacobian."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from modelc.compiler.ir.flows import Flow, by_compartment, flows_of
from modelc.compiler.ir.functions import BY_NODE
from modelc.compiler.ir.model import Model, Production
from modelc.compiler.ir.symbols import STEP, TIME, TRUE, Comparison, Expr, Measured, Total
from modelc.compiler.ir.terms import Local
from modelc.compiler.ir.transitions import transitions_of
from modelc.compiler.lower.arithmetic import unchecked
from modelc.compiler.lower.assemble import Needs, assemble
from modelc.compiler.lower.blocks import Scope, Shared
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Block, Flux, Fluxes, Group, Plan, Test
from modelc.compiler.lower.population.counts import checked_targets, target_cell
from modelc.compiler.lower.population.flows import production_cite, production_rate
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
    bends: bool  # some rate jumps or has a corner as the counts change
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
        any(_bends(ctx, rate) for *_, found in terms for _, rate in found),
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


def _bends(ctx: LoweringContext, rate: Expr) -> bool:
    for part in sp.preorder_traversal(ctx.reader.expand(rate)):
        function = BY_NODE.get(type(part))
        rough = isinstance(part, Comparison) or (
            function and (function.piecewise or function.whole)
        )
        if rough and ctx.reader.reads((Measured, Total), part):
            return True
    return False


def _splits_by_counts(base: Continuous) -> bool:
    """Whether counts decide the shares of an exit taken at once, which no flux's tangent covers."""
    return any(
        base.ctx.reader.reads(Measured, *(share for _, share in transition.targets))
        for machine in base.ctx.model.machines
        for transition in transitions_of(machine)
        if transition.waits or base.gate(transition) is not None
    )


def _terms(base: Continuous) -> Iterator[tuple[Group | None, Scope, list[_Term]]]:
    """For each loop over source compartments, its fluxes and their rates."""
    for states, exits in by_compartment(flows_of(base.ctx.model)):
        group, scope = base.ctx.group(exits[0].machine, states) if states else (None, Scope())
        timers = [flow for flow in exits if flow.timer]
        yield group, scope, [term for flow in exits for term in _fluxes(base, flow, scope, timers)]


def _fluxes(base: Continuous, flow: Flow, scope: Scope, timers: list[Flow]) -> Iterator[_Term]:
    """One for each target of the flow. The rate and the shares carry their run-time checks."""
    ctx, origin = base.ctx, flow.origin
    machine, tally = ctx.model.machines.index(flow.machine), ctx.tally(origin.name)
    if isinstance(origin, Production):
        size = ctx.litter(origin.count, origin.at)
        cite, rate = production_cite(origin), production_rate(ctx, origin) * size
        for n, (to, share) in enumerate(checked_targets(ctx, flow.choices, origin.at), 1):
            target = target_cell(ctx, to, scope)
            yield Flux(cite, f"rate_{n}", target, machine, tally, breeds=True), rate * share
        return
    exit_ = base.backend.exit(origin, scope)
    stage, rate = (timers.index(flow), TRUE) if flow.timer else (None, base.hazard(origin))
    for n, (to, share) in enumerate(checked_targets(ctx, flow.choices, origin.at, origin.title)):
        name, target = ctx.rate_name(origin), target_cell(ctx, to, scope)
        name = ctx.symbols.names.of((origin, n), f"{name} {n + 1}") if n else name
        flux = Flux(exit_.cite, name, target, exit_.machine, tally, route=flow.route, stage=stage)
        yield flux, rate * share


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
