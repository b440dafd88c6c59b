"""Summaries and `stop`, which see every step or event."""

from collections.abc import Callable

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Tracker
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.terms import Local, call
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.lower.blocks import Scope
from modelc.compiler.lower.context import LoweringContext
from modelc.compiler.lower.plan import Test, Watch

REPORTED = Scope(missing=True)
_NEVER, _ALWAYS = Local("math.nan"), Test((), sy.TRUE)
_WORST = {"max": Local("-math.inf"), "min": Local("math.inf")}


def above_noise(ctx: LoweringContext, condition: Expr) -> Expr:
    """A condition for which, without whole numbers, a count under a millionth is 0."""

    def floored(expr: Expr) -> Expr:
        counted = isinstance(expr.args[0] if isinstance(expr, sy.Lookup) else expr, sy.Measured)
        return call("visible", expr) if counted else rebuilt(expr, floored)

    return condition if ctx.method.random else floored(ctx.reader.expand(condition))


def fields(ctx: LoweringContext, tracker: Tracker) -> tuple[str, str]:
    """Where a tracker keeps its result, and the best value or the last truth that it has seen."""
    result = ctx.symbols.run_field(tracker.name, sy.Tracked(tracker.name))
    if tracker.kind in ("final", "max", "min", "first_time"):
        return result, result
    return result, ctx.symbols.run_field(f"{tracker.name} seen", (tracker.name, "seen"))


def updates(
    ctx: LoweringContext, held: Callable[[str], str], time: Expr = sy.TIME
) -> dict[str, Expr]:
    """The new value of each tracker's fields, which `held` says where to find."""
    found: dict[str, Expr] = {}
    for tracker in ctx.model.trackers:
        result, seen = map(held, fields(ctx, tracker))
        value, old, best = tracker.value, Local(result), Local(seen)
        if tracker.kind.endswith(("max", "min")):
            better = sy.Less(best, value) if tracker.kind.endswith("max") else sy.Less(value, best)
            found[result] = sy.If(better, time, old)
            found[seen] = sy.If(better, value, best)
        elif tracker.kind == "first_time":
            found[result] = sy.If(
                sy.And(sy.Not(sy.Equal(old, old)), above_noise(ctx, value)), time, old
            )
        elif tracker.kind == "last_time":
            holds = above_noise(ctx, value)
            # In continuous time it has held until now, if it held when last seen.
            found[result] = sy.If(
                holds if ctx.method.stepped else sy.Or(holds, sy.Equal(best, 1)), time, old
            )
            found[seen] = sy.If(holds, 1, 0)
    return found


def lower_watch(ctx: LoweringContext) -> Watch:
    model, block = ctx.model, ctx.blocks.block
    start: dict[str, Expr] = {}
    final = {}
    for tracker in model.trackers:
        result, seen = (f"now.{field}" for field in fields(ctx, tracker))
        start |= {result: _NEVER, seen: _WORST.get(tracker.kind[-3:], _NEVER)}
        if tracker.kind == "final":
            final[result] = tracker.value
        elif tracker.kind in _WORST:  # a value that was always missing has no extreme
            final[result] = sy.If(sy.Equal(Local(result), start[result]), _NEVER, Local(result))
    summaries = {f"summary[{n}]": each.value for n, each in enumerate(model.summaries)}
    return Watch(
        block(start),
        block(updates(ctx, "now.{}".format), REPORTED),
        block(final, REPORTED) + block(summaries, REPORTED),
        (ctx.blocks.test(above_noise(ctx, model.stop.value), REPORTED) or _ALWAYS)
        if model.stop
        else None,
    )
