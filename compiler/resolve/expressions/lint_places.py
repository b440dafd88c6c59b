"""Warns of a number or a draw that reads as if for all places, and holds in each on its own."""

from collections.abc import Sequence

from modelc.compiler.ir import model as ir
from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.context import Context
from modelc.spec.diagnostics import Position


def check_places(
    context: Context, machines: Sequence[ir.Machine], events: Sequence[ir.Event]
) -> None:
    """Warns of `amount: 20`, and of an event's draw, which each of many places has for itself."""
    levels = context.places.levels
    if not levels or len(context.places.of(levels[-1]).labels) < 2:
        return
    each_one = f"each of the {len(context.places.of(levels[-1]).labels):,} places"

    def check(key: str, number: Expr, at: Position, when: Expr, among: str, more: str = "") -> None:
        own = _is_local(context, number) or _is_shared_out(context, number)
        if number != 0 and not own and not _picks_places(context, when):
            typed = f"{float(number):g}" if number.is_Rational else "…"
            typed = number.name if number.is_Symbol else typed
            hint = f"to share it among them, write `{key}: {typed} * {among} / all.{among}`{more}"
            message = f"this `{key}` applies in {each_one}, and is not their total"
            context.report.warn("W302", message, at, hint)

    for machine in machines:
        for way in machine.transitions:
            if way.kind == "amount":
                source = machine.states[way.sources[0]].name
                alone = len(way.sources) == 1 and len(context.names.owners[source]) == 1
                among = source if alone and source.isidentifier() else "N"
                check("amount", way.value, way.at, way.when, among)
        for made in machine.productions:
            if not made.sources and not _is_local(context, made.count):
                check("rate", made.rate, made.at, made.when, "N")
    for event in events:
        if event.level is not None or _picks_places(context, event.when):
            continue
        for effect in event.effects:
            if isinstance(effect, ir.SetParameter):
                _check_draw(context, effect, each_one)
            elif effect.count is not None and not _is_local(context, _in_the_place(event.when)):
                check("count", effect.count, effect.at, effect.when, "N", ", or add `where`")


def _check_draw(context: Context, setting: ir.SetParameter, each_one: str) -> None:
    name, outermost = setting.name, context.places.levels[0]
    own = name in context.places.level_of
    if setting.value.has(sy.Draw) and not own and not _is_local(context, setting.value):
        hint = (
            f"for one draw for all, put `{outermost}` `in` a level with `count: 1`, and move "
            f"`{name}` to that level's `variables`"
        )
        message = f"{each_one} draws a `{name}` of its own"
        context.report.warn("W304", message, setting.at, hint)


def _is_shared_out(context: Context, number: Expr) -> bool:
    """Whether it is divided by the number of places, as in `doses / all.places()`."""
    places = len(context.places.of(context.places.levels[-1]).labels)

    def value(expr: Expr) -> Expr:
        found = context.parameters[expr.name].value if isinstance(expr, sy.Named) else None
        return expr if found is None else found

    divisor = value(number).as_numer_denom()[1]
    return bool(divisor.has(sy.PlaceSum) or value(divisor) == places)


def _in_the_place(expr: Expr) -> Expr:
    """Without what is counted over all places, which is the same in each."""
    everywhere = (x for x in expr.atoms(sy.Across, sy.PlaceSum) if x.args[1] == sy.EVERYWHERE)
    return expr.xreplace(dict.fromkeys(everywhere, sy.TIME))


def _is_local(context: Context, expr: Expr) -> bool:
    """Whether it reads something of the place, which shows that it was written for one."""
    counts = any(isinstance(symbol, sy.Measured) for symbol in context.inputs(expr))
    return counts or _picks_places(context, expr)


def _picks_places(context: Context, expr: Expr) -> bool:
    return any(
        isinstance(symbol, sy.Place) or symbol.name in context.places.level_of
        for symbol in context.inputs(expr) - {sy.EVERYWHERE}
    )
