"""Events: what is done to the population, and when."""

from collections.abc import Iterator

from modelc.compiler.ir.model import Branch, Effect, Event, Move, Produce, SetParameter
from modelc.compiler.ir.symbols import TRUE, And, Expr, In, Own
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.names import States
from modelc.compiler.resolve.common.values import DURATION, PURE
from modelc.compiler.resolve.expressions import lint_calendar, locality, place_names
from modelc.compiler.resolve.expressions.build import condition, constant, quantity
from modelc.compiler.resolve.population import newcomers
from modelc.compiler.resolve.population.actions import read_settings
from modelc.spec.diagnostics import mistake
from modelc.spec.language import schema
from modelc.spec.language.movements import Movement
from modelc.spec.language.syntax import Formula

_EFFECT = Scope("an event", Reads.PLACE | Reads.DRAWS)
_COUNT = Scope("an event's `count`", Reads.PLACE | Reads.DRAWS)


def read_events(context: Context) -> Iterator[Event]:
    for given in context.spec.events:
        times, every, until = read_schedule(context, given, "an event's time")
        if every != 0:  # which is already reported
            with context.report.catching():
                _check_keys(given)
        where = TRUE
        with context.report.catching():
            where = place_names.where_condition(context, given.where) if given.where else TRUE
        yield Event(
            tuple(_effects(context, given)),
            given.position,
            times or (() if every is None else (every,)),
            every,
            until,
            And(where, condition(context, given.when, Scope("an event's condition", Reads.PLACE))),
            given.once,
            str(given.name) if given.name else None,
        )


def read_schedule(
    context: Context, given: schema.Event | Movement, what: str
) -> tuple[tuple[Expr, ...], Expr | None, Expr | None]:
    """The values of `at`, `every` and `until`."""
    times = tuple(_time(context, time, what) for time in given.times)
    every = read_span(context, given.every, "`every`")
    if given.every:
        lint_calendar.check_period(context, given.times, given.every)
    return times, every, _time(context, given.until, "`until`") if given.until else None


def read_span(context: Context, formula: Formula | None, what: str) -> Expr | None:
    span = None if formula is None else _time(context, formula, what, span=True)
    if formula and span == 0:
        context.report.error("E311", f"{what} must be above 0", formula.at, "it is 0")
    return span


def _time(context: Context, formula: Formula, what: str, span: bool = False) -> Expr:
    with context.report.catching():
        lint_calendar.check_moment(context, formula.tree)
        if not span:  # which may well be `1/24/60`
            lint_calendar.check_date(formula.tree)
    time = constant(context, formula, what, DURATION)
    hint = "for a time of each place's own, write an event with `when: time >= …`"
    return locality.same_everywhere(context, time, what, formula.at, hint)


def _check_keys(given: schema.Event) -> None:
    if given.flawed:
        return
    if not (given.times or given.every or given.when):
        hint = "give it `at`, `every` or `when`"
        raise mistake("E202", "this event does not say when it happens", given.position, hint)
    if not (given.set or given.move or given.add or given.remove):
        hint = "give it `set`, `move`, `add` or `remove`"
        raise mistake("E202", "this event does nothing", given.position, hint)
    if given.until and given.times and not given.every:
        hint = "add `every`; to undo an event, write a second one"
        raise mistake("E206", "`until` ends an event that repeats", given.key_at("until"), hint)


def _effects(context: Context, given: schema.Event) -> Iterator[Effect]:
    for key in given.in_order("set", "move", "add", "remove"):
        if key == "set":
            settings = read_settings(context, given.set, _EFFECT)
            yield from (each for each in settings if isinstance(each, SetParameter))
        elif key == "add":
            for group in given.add:
                newcomer = newcomers.read_newcomer(context, group.traits, _EFFECT)
                count = quantity(context, group.count, _COUNT, PURE)
                yield Produce(newcomer, count, group.position)
        else:
            for move in given.move if key == "move" else given.remove:
                with context.report.catching():
                    yield _move(context, move)


def _move(context: Context, given: schema.Removal) -> Move:
    source, target = _machines(context, given)
    main = target or source
    scope = Scope("a move's condition", Reads.MEMBER, main.machine if main else None)
    to: tuple[Branch, ...] = ()
    if target and isinstance(given, schema.Move):
        to = newcomers.read_branches(context, target, given.to, scope)
    tests = []
    if source:
        onward = to if source is target else ()
        sources = newcomers.read_sources(context, source, given.sources, onward)
        tests.append(In(Own(source.machine), *sources))
    if target and source is not target:
        tests.append(In(Own(target.machine), *newcomers.others(target, to)))
    when = And(*tests, condition(context, given.when, scope))
    share = TRUE
    if given.share is not None:
        share = quantity(context, given.share, scope.narrowed("`share`"), PURE, most=1)
    count = None if given.count is None else quantity(context, given.count, _COUNT, PURE)
    if given.share and given.count:
        message = "this has both a `share` and a `count`"
        raise mistake("E206", message, given.key_at("count"), "keep one of them")
    if target is None:
        return Move(None, (), given.position, when, share, count)
    to = newcomers.follow_own(target, to)
    return Move(target.machine, to, given.position, when, share, count)


def _machines(context: Context, given: schema.Removal) -> tuple[States | None, States | None]:
    """The machines that `from` and `to` refer to. Each helps where the other is ambiguous."""
    names = context.names
    named = [name for name in given.sources if name != "any" or name in names.owners]
    target = None
    if isinstance(given, schema.Move):
        owners = names.having(named[0]) if named else []
        prefer = owners[0].machine if len(owners) == 1 else None
        with context.report.catching():
            target = newcomers.machine_of(context, given.to, prefer)
    if named:
        with context.report.catching():
            return names.state(named[0], named[0].at, target.machine if target else None)[0], target
    return None, target
