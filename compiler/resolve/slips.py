"""Expressions that have a value, but almost surely not the one that the modeller meant."""

from collections.abc import Iterable, Sequence
from itertools import permutations

from modelc.compiler.resolve import clock
from modelc.compiler.resolve.context import Context
from modelc.compiler.symbols import AtMost, Expr, Less
from modelc.spec.diagnostics import Position, mistake
from modelc.spec.syntax import Chain, Formula, Name, Node, Number, Span, names_in, show, walk
from modelc.spec.units import ABBREVIATIONS, time_unit

_CYCLE_OF = {word: cycle for cycle, words in clock.CYCLES.items() for word in words}
_CYCLE_OF["fall"] = "season"
_WRITE_DATE = "write the year, the month and the day, like 2024-03-01"


def _built_in(context: Context, node: Node) -> str:
    """The word, unless the spec has taken it for its own."""
    own = not isinstance(node, Name) or node.text in context.definitions
    return "" if own or context.names.defines(show(node)) else show(node)


def check_moment(context: Context, node: Node) -> None:
    """As a time, `march` would be 3."""
    if cycle := _CYCLE_OF.get(word := _built_in(context, node)):
        hint = f"{_WRITE_DATE}, or test `{cycle} == {word}`"
        raise mistake("E306", f"`{word}` is a {cycle}, and not a time", node.at, hint)


def check_date(node: Node) -> None:
    """As a moment, `15/11/24` would be a fraction."""
    if isinstance(node, Chain) and node.operators in (("/", "/"), ("-", "-")):
        texts = [each.text if isinstance(each, Number) else "" for each in node.operands]
        if all(text.isdecimal() and len(text) <= 2 for text in texts):
            day_and_month = sorted(map(int, texts[:2]))
            if day_and_month[0] <= 12 and day_and_month[1] <= 31 and len(texts[2]) == 2:
                message = f"`{node.operators[0].join(texts)}` looks like a date, but is arithmetic"
                raise mistake("E301", message, node.at, _WRITE_DATE)


def check_comparison(context: Context, sides: Sequence[Node]) -> None:
    for one, other in permutations(sides):
        field, word = _built_in(context, one), _built_in(context, other)
        if field == "date":
            check_date(other)
        if (
            field in ("time", "time_in_state", *clock.FIELDS)
            and _CYCLE_OF.get(word, field) != field
        ):
            message = f"`{word}` is a {_CYCLE_OF[word]}, and cannot be compared with `{field}`"
            raise mistake("E306", message, other.at, f"compare it with `{_CYCLE_OF[word]}`")


def check_alternative(context: Context, node: Node) -> None:
    """For a part of an `or` or an `and`, as in `month == june or july`."""
    cycle = _CYCLE_OF.get(_built_in(context, node))
    if cycle or (isinstance(node, Number) and node.value > 1):
        name, word = cycle or "x", show(node)
        hint = f"write each test in full, as in `{name} == … or {name} == {word}`"
        context.report.warn("W117", f"`{word}` by itself always holds", node.at, hint)


def check_range(context: Context, tests: Iterable[Expr], at: Position) -> None:
    """For tests that must all hold, as in `november <= month <= march`."""
    bounds = [each.args for each in tests if isinstance(each, Less | AtMost)]
    lows = {value: low for low, value in bounds if low.is_Rational}
    if any(high.is_Rational and lows.get(value, high) > high for value, high in bounds):
        hint = "for a range that wraps round, write `month >= november or month <= march`"
        context.report.warn("W117", "this never holds: it ends before it starts", at, hint)


def check_rate(context: Context, rate: Formula, sources: Sequence[str]) -> None:
    """A textbook gives the whole flow, `beta * S * I / N`."""
    for factor in _factors(rate.tree):
        if isinstance(factor, Name) and [factor.text] == list(sources):
            state = show(factor)
            message = f"this rate is for each individual in `{state}`, yet `{state}` multiplies it"
            hint = f"take `{state}` out or, if crowding raises the rate, write `count({state})`"
            context.report.warn("W118", message, factor.at, hint)


def _factors(node: Node) -> Iterable[Node]:
    if not (isinstance(node, Chain) and {*node.operators} <= {"*", "/"}):
        return [node]
    pairs = zip(("*", *node.operators), node.operands, strict=True)
    return [each for sign, operand in pairs if sign == "*" for each in _factors(operand)]


def has_own_unit(context: Context, formula: Formula) -> bool:
    """Whether it is numbers in a unit of time other than the model's, as `2 weeks` is."""
    words = [name.text for name in names_in(formula.tree)]
    if any(word in ABBREVIATIONS or context.names.defines(word) for word in words):
        return False
    words += [node.unit for node in walk(formula.tree) if isinstance(node, Span)]
    units = set(map(time_unit, words))
    return None not in units and bool(units - {context.time.unit})
