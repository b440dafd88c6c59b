"""Checks for expressions that are valid, but almost surely not what the modeller meant."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations

from modelc.compiler.ir.model import Become, Law, SetVariable, State, Transition
from modelc.compiler.ir.symbols import AtMost, Carried, Expr, Less, Own
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions import clock
from modelc.compiler.resolve.expressions.laws import FORMS
from modelc.spec.diagnostics import Diagnostic, Position, mistake
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node
from modelc.spec.language.units import ABBREVIATIONS, DAY, SECONDS, time_unit

_CYCLE_OF = {word: cycle for cycle, words in clock.CYCLES.items() for word in words}
_CYCLE_OF["fall"] = "season"
_RANGES = {"hour": (0, 23), "weekday": (1, 7), "month": (1, 12), "day_of_month": (1, 31)}
_FOLLOWED = 10  # the most parameters that `_factors` looks into
_WRITE_DATE = "write the year, the month and the day, like 2024-03-01"


def _built_in(context: Context, node: Node) -> str:
    """The node's text if it may be a built-in name, and "" if the spec defines it."""
    own = not isinstance(node, syntax.Name) or node.text in context.definitions
    return "" if own or context.names.defines(syntax.show(node)) else syntax.show(node)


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
    for one, other in permutations(sides):
        field, word = _built_in(context, one), _built_in(context, other)
        if field == "date":
            check_date(other)
        if field in _RANGES and operator in ("==", "!=") and isinstance(other, syntax.Number):
            low, high = _RANGES[field]
            if not low <= other.value <= high:
                message = f"`{field}` is never {syntax.show(other)}"
                context.report.warn("W117", message, other.at, f"it runs from {low} to {high}")
        temporal = field in ("time", "time_in_state", *clock.FIELDS)
        if temporal and _CYCLE_OF.get(word, field) != field:
            message = f"`{word}` is a {_CYCLE_OF[word]}, and cannot be compared with `{field}`"
            raise mistake("E306", message, other.at, f"compare it with `{_CYCLE_OF[word]}`")


def check_alternative(context: Context, node: Node) -> None:
    """Warns of an operand of `or` or `and` that always holds, as in `month == june or july`."""
    cycle = _CYCLE_OF.get(_built_in(context, node))
    number = isinstance(node, syntax.Number) and node.value > 1
    if cycle or (number and not context.spec.translated):
        name, word = cycle or "x", syntax.show(node)
        hint = f"write each test in full, as in `{name} == … or {name} == {word}`"
        context.report.warn("W117", f"`{word}` by itself always holds", node.at, hint)


def check_range(context: Context, tests: Iterable[Expr], at: Position) -> None:
    """Warns of bounds that cannot both hold, as in `november <= month <= march`."""
    bounds = [each.args for each in tests if isinstance(each, Less | AtMost)]
    lows = {value: low for low, value in bounds if low.is_Rational}
    if any(high.is_Rational and lows.get(value, high) > high for value, high in bounds):
        hint = "for a range that wraps round, use `or`, as in `hour >= 22 or hour < 6`"
        context.report.warn("W117", "this never holds: it ends before it starts", at, hint)


def check_rate(context: Context, rate: syntax.Formula, sources: Sequence[str]) -> None:
    """Warns of a rate written as a textbook's whole flow, such as `beta * S * I / N` out of `S`."""
    for factor in () if context.spec.translated else _factors(context, rate.tree, set()):
        if isinstance(factor, syntax.Name) and [factor.text] == list(sources):
            state = syntax.show(factor)
            message = f"`{state}` multiplies a rate that is already for each one in `{state}`"
            hint = f"take `{state}` out or, if crowding raises the rate, write `count({state})`"
            context.report.warn("W118", message, factor.at, hint)


def _factors(context: Context, node: Node, seen: set[str]) -> Iterator[Node]:
    """The factors of a product, found through parameters too."""
    if (given := context.parameter_spec(node)) and given.value and syntax.show(node) not in seen:
        seen.add(syntax.show(node))
        yield from _factors(context, given.value.tree, seen) if len(seen) < _FOLLOWED else ()
    elif isinstance(node, syntax.Chain) and {*node.operators} <= {"*", "/"}:
        for sign, operand in zip(("*", *node.operators), node.operands, strict=True):
            yield from _factors(context, operand, seen) if sign == "*" else ()
    else:
        yield node


def check_constant(context: Context, condition: Node) -> None:
    """Warns of a number or a time as a condition: `stop: 50` would stop the run at once."""
    number = isinstance(condition, syntax.Number) and condition.value > 1
    if number or isinstance(condition, syntax.Date | syntax.Span):
        word = syntax.show(condition)
        hint = f"for a time, write `time >= {word}`"
        context.report.warn("W117", f"`{word}` by itself always holds", condition.at, hint)


def check_shared_draw(context: Context, node: Node) -> None:
    """Notes a parameter that is drawn once a run, where a draw per individual is likely meant."""
    given = context.parameter_spec(node)
    if given and given.value and not given.each_use and not context.spec.translated:
        law = given.value.tree
        if isinstance(law, syntax.Call) and law.function.text in FORMS.keys() - {"fixed"}:
            message = f"`{syntax.show(node)}` is drawn once a run, so everyone has the same value"
            hint = "for a draw for each individual, give the parameter `each_use: true`"
            context.report.add(Diagnostic("N301", message, node.at, hint, "note"))


def check_period(context: Context, times: Sequence[syntax.Formula], every: syntax.Formula) -> None:
    """Warns that `every: 1 month` from a date is a fixed span, and drifts off the calendar."""
    unit = time_unit(every.tree.unit) if isinstance(every.tree, syntax.Span) else None
    if unit in ("month", "year") and any(isinstance(each.tree, syntax.Date) for each in times):
        message = f"a {unit} is {float(SECONDS[unit] / DAY):g} days, so this drifts off its date"
        context.report.warn("W121", message, every.at, "list each date under `at`")


def check_stay(context: Context, transition: Transition, states: Sequence[State]) -> None:
    """Warns of an `after` that reads what `on_enter` changes, since it is drawn before that."""
    if not isinstance(transition.value, Law) or context.spec.translated:
        return
    read = frozenset().union(*map(context.inputs, transition.value.arguments))
    for action in (each for source in transition.sources for each in states[source].on_enter):
        if isinstance(action, Become | SetVariable):
            changed = Own(action.machine) if isinstance(action, Become) else Carried(action.name)
            if changed in read:
                message = f"this time reads `{changed.name}` before `on_enter` changes it"
                hint = "to read the new value, make the change in `on_cross` of the way in"
                context.report.warn("W120", message, transition.at, hint)


def has_own_unit(context: Context, formula: syntax.Formula) -> bool:
    """Whether it is a literal in a unit of time other than the model's, such as `2 weeks`."""
    nodes = list(syntax.walk(formula.tree))
    chains = (node for node in nodes if isinstance(node, syntax.Chain))
    pairs = (pair for c in chains for pair in zip(c.operators, c.operands[1:], strict=True))
    below = [operand for sign, operand in pairs if sign == "/"]  # only there is `month` a unit
    words = [node.unit for node in nodes if isinstance(node, syntax.Span)]
    for name in syntax.names_in(formula.tree):
        if name not in below or name.text in ABBREVIATIONS or context.names.defines(name.text):
            return False
        words.append(name.text)
    units = set(map(time_unit, words))
    return None not in units and bool(units - {context.time.unit})
