"""Checks for dates and names of the calendar that are valid, but almost surely misread."""

from collections.abc import Sequence
from fractions import Fraction

from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions import clock
from modelc.spec.diagnostics import mistake
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node
from modelc.spec.language.units import DAY, SECONDS, time_unit

_CYCLE_OF = {word: cycle for cycle, words in clock.CYCLES.items() for word in words}
_CYCLE_OF["fall"] = "season"
_RANGES = {
    "hour": (0, 23),
    "weekday": (1, 7),
    "month": (1, 12),
    "season": (1, 4),
    "day_of_month": (1, 31),
    "day_of_year": (1, 366),
}
_SPANS = {"hour": "hours", "month": "months", "year": "years"}
_WRITE_DATE = "write the year, the month and the day, like 2024-03-01"


def _built_in(context: Context, node: Node) -> str:
    """The node's text if it may be a built-in name, and "" if the spec defines it."""
    own = not isinstance(node, syntax.Name) or node.text in context.definitions
    return "" if own or context.names.defines(syntax.show(node)) else syntax.show(node)


def cycle_of(context: Context, node: Node) -> str | None:
    """`month` for `march`, and so on."""
    return _CYCLE_OF.get(_built_in(context, node))


def check_moment(context: Context, node: Node) -> None:
    """Refuses a month, a weekday or a season as a time: `march` would be the time 3."""
    if cycle := _CYCLE_OF.get(word := _built_in(context, node)):
        hint = f"{_WRITE_DATE}, or test `{cycle} == {word}`"
        raise mistake("E306", f"`{word}` is a {cycle}, and not a time", node.at, hint)


def check_date(node: Node) -> None:
    """Refuses `15/11/24` as a time, which would be a division."""
    if isinstance(node, syntax.Chain) and node.operators in (("/", "/"), ("-", "-")):
        texts = [each.text if isinstance(each, syntax.Number) else "" for each in node.operands]
        if all(text.isdecimal() and len(text) <= 2 for text in texts):
            day_and_month = sorted(map(int, texts[:2]))
            if day_and_month[0] <= 12 and day_and_month[1] <= 31 and len(texts[2]) == 2:
                message = f"`{node.operators[0].join(texts)}` looks like a date, but is arithmetic"
                raise mistake("E301", message, node.at, f"{_WRITE_DATE}, or write the result")


def check_comparison(context: Context, operator: str, sides: Sequence[Node]) -> None:
    for one, other in (sides, sides[::-1]):
        field, word = _built_in(context, one), _built_in(context, other)
        if field == "date":
            check_date(other)
        if field in ("time", "time_in_state"):
            check_span(context, other)
        if (value := _number(context, other)) is not None:
            _check_number(context, field, operator, value, other)
        elif field in _SPANS and field != "hour" and isinstance(other, syntax.Span):
            message = f"`{field}` is that of the calendar, and not a time since the start"
            context.report.warn("W306", message, one.at, "compare `time` with the span")
        temporal = field in ("time", "time_in_state", *clock.FIELDS)
        if temporal and _CYCLE_OF.get(word, field) != field:
            message = f"`{word}` is a {_CYCLE_OF[word]}, and cannot be compared with `{field}`"
            raise mistake("E306", message, other.at, f"compare it with `{_CYCLE_OF[word]}`")


def _number(context: Context, node: Node) -> Fraction | None:
    """The value of a number, or of a parameter that is one and that nothing sets."""
    given = context.parameter_spec(node)
    if given and given.value and syntax.show(node) not in context.names.changing:
        node = given.value.tree
    return node.value if isinstance(node, syntax.Number) else None


def _check_number(context: Context, field: str, operator: str, value: Fraction, node: Node) -> None:
    typed, time = syntax.show(node), context.time
    plural = _SPANS.get(field) if value != 1 else field
    span = f"{typed} {plural}" if isinstance(node, syntax.Number) else f"{typed} * 1 {field}"
    since = f"for the time since the start, compare `time` with `{span}`"
    if field in _RANGES:
        low, high = _RANGES[field]
        slack = operator not in ("==", "!=")  # `hour < 24` is only a way to close a range
        if not low - slack <= value <= high + slack:
            hint = f"it runs from {low} to {high}"
            hint += f"; {since}" * (field in _SPANS and value > high)
            context.report.warn("W117", f"`{field}` is never {float(value):g}", node.at, hint)
    elif time.start is None or context.spec.translated:
        return
    elif field == "year" and value < time.start.year / 2:
        message = f"`year` is that of the calendar, which is {time.start.year} at the start"
        context.report.warn("W306", message, node.at, since)
    elif field in ("time", "date") and time.duration < value:
        years = time.duration * time.seconds / SECONDS["year"]
        if 0 <= value - time.start.year <= 1 + years:
            message = f"`{field}` counts {time.unit}s from the start, so this is past the end"
            hint = f"for the calendar's year, compare `year` with `{typed}`"
            context.report.warn("W306", message, node.at, hint)


def check_span(context: Context, node: Node) -> None:
    """Warns of `2 * year` as a length of time, which is twice the year of the calendar."""
    if isinstance(node, syntax.Chain) and node.operators == ("*",):
        for count, unit in (node.operands, node.operands[::-1]):
            field = _built_in(context, unit)
            if field in (*_SPANS, "day") and _number(context, count) is not None:
                message = f"`{field}` is read from the clock here, and is not a length of time"
                hint = f"write `{syntax.show(count)} {field}s`, with no `*`"
                context.report.warn("W306", message, unit.at, hint)


def check_period(context: Context, times: Sequence[syntax.Formula], every: syntax.Formula) -> None:
    """Warns that `every: 1 month` from a date is a fixed span, and drifts off the calendar."""
    unit = time_unit(every.tree.unit) if isinstance(every.tree, syntax.Span) else None
    if unit in ("month", "year") and any(isinstance(each.tree, syntax.Date) for each in times):
        message = f"a {unit} is {float(SECONDS[unit] / DAY):g} days, so this drifts off its date"
        context.report.warn("W121", message, every.at, "list each date under `at`")
