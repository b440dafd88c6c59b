"""Movements between places."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from modelc.compiler.ir.model import DatedMoves, Movement
from modelc.compiler.ir.symbols import TRUE, Equal, Expr, If, Other, Place, SumOver
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.values import FREE, PURE, RATE
from modelc.compiler.resolve.expressions.build import condition, quantity
from modelc.compiler.resolve.expressions.constants import refuse_negative
from modelc.compiler.resolve.places.dated_moves import read_dated_moves
from modelc.compiler.resolve.population.events import read_schedule, read_span
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import SpecError, mistake, suggest, too_large
from modelc.spec.language import movements as schema
from modelc.spec.language.syntax import Formula
from modelc.spec.text.document import Text

# The keys that go with each way of moving, beside `name`, `when` and `desc`.
_KEYS = {
    "rate": ("to", "trip"),
    "proba": ("to", "trip"),
    "share": ("to", "trip", "at", "every", "until"),
    "matrix": ("trip",),
    "file": ("columns", "shortfall", "decimal", "dates"),
}


def read_movements(context: Context) -> Iterator[Movement | DatedMoves]:
    if context.spec.movements and not context.places.levels:
        at, hint = context.spec.key_at("movements"), "add `levels`, like `herd: {count: 10}`"
        context.report.error("E206", "there are no places to move between", at, hint)
        return
    for number, given in enumerate(context.spec.movements, 1):
        with context.report.catching():
            mode = _mode(context, given)
            if mode == "file":
                yield read_dated_moves(context, given, f"movements.{number}")
            else:
                yield _movement(context, given, mode)


def _mode(context: Context, given: schema.Movement) -> str:
    modes = given.in_order(*(key for key in _KEYS if getattr(given, key) is not None))
    hint = "give it one of `rate`, `proba`, `share`, `matrix` and `file`"
    if len(modes) > 1:
        message = f"this movement has both `{modes[0]}` and `{modes[1]}`"
        raise mistake("E206", message, given.key_at(modes[1]), hint)
    if not modes:
        error = mistake("E202", "this movement does not say who moves", given.position, hint)
        raise SpecError(()) if given.flawed else error
    for key in given.written:
        takers = [f"`{mode}`" for mode, keys in _KEYS.items() if key in keys]
        if takers and key not in _KEYS[modes[0]]:
            message = f"`{key}` does not go with `{modes[0]}`"
            context.report.error("E206", message, key.at, f"it goes with {' or '.join(takers)}")
    return modes[0]


def _movement(context: Context, given: schema.Movement, mode: str) -> Movement:
    formula: Formula = getattr(given, mode)
    innermost = context.places.levels[-1]
    reads = Reads.MEMBER if mode == "share" else Reads.ANY_INPUT
    scope, weight = Scope(f"a movement's `{mode}`", reads), TRUE
    kind: Literal["rate", "proba", "share"] = "rate"
    if mode == "matrix":
        weight = _weight(context, formula, "`matrix`")
        here, there = Place(innermost), Other(innermost)
        value = SumOver(If(Equal(here, there), 0, weight), there)
    elif mode == "rate":
        value = quantity(context, formula, scope, RATE)
    else:
        kind = "share" if mode == "share" else "proba"
        value = quantity(context, formula, scope, PURE, most=1)
    movement = Movement(
        kind,
        value,
        formula.at,
        f"{mode}: {formula.text}",
        condition(context, given.when, Scope("a movement's condition", reads)),
        weight,
        trip=read_span(context, given.trip, "`trip`"),
        name=str(given.name) if given.name else None,
    )
    if mode == "share":
        movement = _timed(context, given, movement)
    if given.to is not None:
        movement = _directed(context, given.to, movement)
    _check_pairs(context, movement)
    return movement


def _check_pairs(context: Context, movement: Movement) -> None:
    """A weight that reads the origin is worked out for every pair of places."""
    level, most = context.places.loaded.get(context.places.levels[-1]), limits.PLACE_ENTRIES.most
    by_origin = any(isinstance(each, Place) for each in context.inputs(movement.weight))
    if level and by_origin and (pairs := len(level.labels) ** 2) > most:
        message = f"this needs a weight for {pairs:,} pairs of places, and the limit is {most:,}"
        remedy = "use a weight that reads only the destination"
        raise too_large(message, movement.at, limits.PLACE_ENTRIES, remedy)


def _timed(context: Context, given: schema.Movement, movement: Movement) -> Movement:
    times, every, until = read_schedule(context, given, "a movement's time")
    if every is None and not times:
        every = TRUE
    if every is None and until is not None:
        message = "`until` ends a movement that repeats"
        context.report.error("E206", message, given.key_at("until"), "add `every`")
    return replace(movement, times=times or (every,), every=every, until=until)


def _weight(context: Context, formula: Formula, what: str) -> Expr:
    innermost = context.places.levels[-1]
    scope = Scope(what, Reads.CONSTANTS, other=innermost)
    weight = quantity(context, formula, scope, RATE if what == "`matrix`" else FREE)
    if not weight.has(Place):
        there = weight.xreplace({Other(innermost): Place(innermost)})
        refuse_negative(context, there, what, formula.at)
    return weight


def _directed(context: Context, to: schema.Destination, movement: Movement) -> Movement:
    places = context.places
    weight = movement.weight if to.weight is None else _weight(context, to.weight, "`weight`")
    within, outside = _level(context, to.within), _level(context, to.outside)
    if to.within and within == places.levels[-1]:
        message = f"there is no other place within a `{within}`"
        raise mistake("E321", message, to.within.at, "name a level that encloses it")
    if to.outside and places.depth(str(outside)) <= places.depth(str(within)):
        message = f"no place is within `{within or 'all'}` and outside `{outside or 'all'}`"
        raise mistake("E321", message, to.outside.at, "`outside` names a level further in")
    if outside == places.levels[-1]:
        outside = None
    return replace(movement, weight=weight, within=within, outside=outside)


def _level(context: Context, name: Text | None) -> str | None:
    if name is None or name == "all":
        return None
    if name not in context.places.levels:
        hint = suggest(name, context.places.levels, "levels")
        raise context.names.unknown("level", name, name.at, hint)
    return str(name)
