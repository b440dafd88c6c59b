"""Decides whether, after an event, it is enough to recompute the places that it changed."""

from modelc.compiler.ir.reads import Stage
from modelc.compiler.ir.switches import dynamics
from modelc.compiler.ir.symbols import AtMost, Builtin, Equal, Expr, Less, Measured, Place, SumOver
from modelc.compiler.ir.transitions import movement_transitions, transitions_of
from modelc.compiler.ir.walk import expressions
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Plan
from modelc.compiler.lower.solvers.continuous import Continuous, Intervals


def global_conditions(base: Continuous) -> list[Expr] | None:
    """The conditions that force all places to be recomputed. None if no update can be incremental.

    Rates may read counts over many places, since they are bounded over a range of those. An event's
    `when`, or an exit that is taken at once, may only compare such counts.
    """
    ctx = base.ctx
    model, reader = ctx.model, ctx.reader
    if not model.levels or ctx.method.leaps:
        return None
    steering = dynamics(model)
    pools = [
        each for each in map(model.measures.__getitem__, reader.measures(steering)) if each.over
    ]
    sums = (total for expr in steering for total in reader.expand(expr).atoms(SumOver))
    if (
        # Only whole numbers can be updated by differences with no error that builds up.
        any(each.kind != "count" and reader.stage(each.value) > Stage.SITE for each in pools)
        or any(_levels_read(ctx, each.value) for each in pools)
        or any(ctx.symbols.is_level(each.args[1].name) and each.has(Measured) for each in sums)
    ):
        return None
    at_once = [event.when for event in model.events if not event.times]
    for transition in (
        transition for machine in model.machines for transition in transitions_of(machine)
    ):
        gate = transition.when if transition.kind == "after" else base.gate(transition)
        at_once += [] if gate is None else [gate]
    conditions = [found for each in at_once for found in _pooled_parts(ctx, reader.expand(each))]
    return (
        list(dict.fromkeys(conditions)) if all(_is_even(ctx, each) for each in conditions) else None
    )


def places_are_independent(ctx: LoweringContext, plan: Plan, intervals: Intervals) -> bool:
    """Whether, within an interval, nothing in one place matters to another, or to the whole run."""
    model = ctx.model
    return plan.incremental and not (
        movement_transitions(model)
        or any(
            model.measures[name].over for name in ctx.reader.measures(expressions(model.machines))
        )
        or plan.people
        or plan.watch.update
        or plan.watch.stop
        or intervals.instants
        or not all(event.scheduled for event in plan.events)
    )


def _levels_read(ctx: LoweringContext, expr: Expr) -> set[str | None]:
    read = (leaf for leaf in ctx.reader.leaves(expr) if isinstance(leaf, Measured))
    return {ctx.model.measures[leaf.name].over for leaf in read} - {None}


def _pooled_parts(ctx: LoweringContext, expr: Expr) -> list[Expr]:
    if not _levels_read(ctx, expr):
        return []
    if isinstance(expr, Less | AtMost | Equal) or not expr.args:
        return [expr]
    return [found for part in expr.args for found in _pooled_parts(ctx, part)]


def _is_even(ctx: LoweringContext, test: Expr) -> bool:
    """A comparison that comes out alike throughout a place, so that any part of it can tell."""
    levels = _levels_read(ctx, test)
    return (
        isinstance(test, Less | AtMost | Equal)
        and len(levels) == 1
        and all(
            isinstance(leaf, Builtin)
            or (isinstance(leaf, Place) and leaf.name in levels)
            or (isinstance(leaf, Measured) and ctx.model.measures[leaf.name].over)
            for leaf in ctx.reader.leaves(test)
        )
    )
