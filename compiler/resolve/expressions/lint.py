"""Checks for expressions that are valid, but almost surely not what the modeller meant.

The `lint_` modules beside this one have those on the calendar, on draws and on limits.
"""

from collections.abc import Iterable, Iterator, Sequence

import sympy as sp

from modelc.compiler.ir import symbols as sy
from modelc.compiler.ir.model import Become, Law, SetVariable, State, Transition
from modelc.compiler.ir.symbols import Expr
from modelc.compiler.ir.walk import rebuilt
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions.lint_calendar import cycle_of
from modelc.spec.diagnostics import Position
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node
from modelc.spec.language.units import ABBREVIATIONS, time_unit

_FOLLOWED = 10  # the most parameters that `factors` looks into


def check_alternative(context: Context, node: Node) -> None:
    """Warns of an operand of `or` or `and` that always holds, as in `month == june or july`."""
    cycle = cycle_of(context, node)
    number = isinstance(node, syntax.Number) and node.value > 1
    if cycle or (number and not context.spec.translated):
        name, word = cycle or "x", syntax.show(node)
        hint = f"write each test in full, as in `{name} == … or {name} == {word}`"
        context.report.warn("W117", f"`{word}` by itself always holds", node.at, hint)


def check_range(context: Context, tests: Iterable[Expr], at: Position) -> None:
    """Warns of bounds that cannot both hold, as in `november <= month <= march`."""
    bounds = [each.args for each in tests if isinstance(each, sy.Less | sy.AtMost)]
    lows = {value: low for low, value in bounds if low.is_Rational}
    if any(high.is_Rational and lows.get(value, high) > high for value, high in bounds):
        hint = "for a range that wraps round, use `or`, as in `hour >= 22 or hour < 6`"
        context.report.warn("W117", "this never holds: it ends before it starts", at, hint)


def passing(context: Context, test: Expr, machine: str) -> list[int]:
    """The states of a machine in which a test may hold."""
    own, every = sy.Own(machine), range(len(context.names.machines[machine].names))
    if own not in test.free_symbols:
        return [] if test == 0 else list(every)
    if isinstance(test, sy.In) and test.args[0] == own:
        return [int(index) for index in test.args[1:]]

    def given(part: Expr, index: Expr) -> Expr:
        if isinstance(part, sy.Condition):  # arithmetic is left alone, since it may divide by 0
            return rebuilt(part, lambda inner: given(inner, index))
        return index if part == own else part

    return [index for index in every if given(test, sp.Integer(index)) != 0]


def check_exclusive(context: Context, node: syntax.Chain, tests: Sequence[Expr]) -> None:
    """Warns of `S and I` as one individual's states, and of `month != 6 or month != 7`."""
    joins = node.operators[0] == "and"
    if not joins:  # `not a or not b` always holds where `a and b` never does
        tests = [_denied(context, test) for test in tests]
    tests = [test for test in tests if not test.is_Rational]
    if len(tests) < 2 or context.spec.translated:
        return
    both = sy.And(*tests)
    owns = sorted(each.name for each in both.atoms(sy.Own))
    clash = next((f"state of `{x}`" for x in owns if not passing(context, both, x)), "")
    values: dict[Expr, Expr] = {}
    for test in (each for each in both.args if isinstance(each, sy.Equal)):
        value, subject = sorted(test.args, key=lambda side: not side.is_Rational)
        if value.is_Rational and values.setdefault(subject, value) != value:
            clash = "value"
    if clash:
        message = f"this {'never' if joins else 'always'} holds: there is one {clash} at a time"
        hint = "for either of them, write `or`" if joins else "for neither of them, write `and`"
        context.report.warn("W117", message, node.at, hint)


def _denied(context: Context, test: Expr) -> Expr:
    """What a test such as `not S` or `age != child` rules out, and 0 for any other test."""
    if isinstance(test, sy.Not):
        return test.args[0]
    if isinstance(test, sy.In) and isinstance(own := test.args[0], sy.Own):
        states = len(context.names.machines[own.name].names)
        if len(test.args[1:]) == states - 1 > 1:
            return sy.Not(test)
    return sp.S.Zero


def check_counted(context: Context, node: Node, test: Expr) -> None:
    """Warns of `count(I > 5)`, in which `I` is one individual's state, and so 1 or 0."""
    compares = isinstance(node, syntax.Chain) and node.operators[0] in syntax.COMPARISONS
    if compares and any(not passing(context, test, own.name) for own in test.atoms(sy.Own)):
        message = "this never holds: here a state tests one individual, and is 1 or 0"
        hint = f"to compare the count, write `{syntax.show(node)}` by itself"
        if context.places.levels:
            hint += f", or `all.places({syntax.show(node)})` for a number of places"
        context.report.warn("W117", message, node.at, hint)


def check_sources(
    context: Context, machine: str, sources: Sequence[int], when: Expr, at: Position
) -> None:
    """Warns of `{from: S, when: health == I}`, which nobody takes."""
    possible = passing(context, when, machine)
    if sources and possible and not {*possible} & {*sources} and not context.spec.translated:
        message = f"this never holds: it tests the individual's own `{machine}`, which is in `from`"
        name = context.names.machines[machine].names[possible[0]]
        context.report.warn("W117", message, at, f"to test for others, write `{name} > 0`")


def check_rate(context: Context, rate: syntax.Formula, sources: Sequence[str]) -> None:
    """Warns of a rate written as a textbook's whole flow, such as `beta * S * I / N` out of `S`."""
    for factor in () if context.spec.translated else factors(context, rate.tree):
        if isinstance(factor, syntax.Name) and [factor.text] == list(sources):
            state = syntax.show(factor)
            message = f"`{state}` multiplies a rate that is already for each one in `{state}`"
            hint = f"take `{state}` out or, if crowding raises the rate, write `count({state})`"
            context.report.warn("W118", message, factor.at, hint)


def factors(context: Context, node: Node, seen: set[str] | None = None) -> Iterator[Node]:
    """The factors of a product, found through parameters too."""
    seen = set() if seen is None else seen
    if (given := context.parameter_spec(node)) and given.value and syntax.show(node) not in seen:
        seen.add(syntax.show(node))
        yield from factors(context, given.value.tree, seen) if len(seen) < _FOLLOWED else ()
    elif isinstance(node, syntax.Chain) and {*node.operators} <= {"*", "/"}:
        for sign, operand in zip(("*", *node.operators), node.operands, strict=True):
            yield from factors(context, operand, seen) if sign == "*" else ()
    else:
        yield node


def check_constant(context: Context, condition: Node) -> None:
    """Warns of a number or a time as a condition: `stop: 50` would stop the run at once."""
    number = isinstance(condition, syntax.Number) and condition.value > 1
    if number or isinstance(condition, syntax.Date | syntax.Span):
        word = syntax.show(condition)
        hint = f"for a time, write `time >= {word}`"
        context.report.warn("W117", f"`{word}` by itself always holds", condition.at, hint)


def check_stay(context: Context, transition: Transition, states: Sequence[State]) -> None:
    """Warns of an `after` that reads what `on_enter` changes, since it is drawn before that."""
    if not isinstance(transition.value, Law) or context.spec.translated:
        return
    read = frozenset().union(*map(context.inputs, transition.value.arguments))
    for action in (each for source in transition.sources for each in states[source].on_enter):
        if isinstance(action, Become | SetVariable):
            changed = (
                sy.Own(action.machine) if isinstance(action, Become) else sy.Carried(action.name)
            )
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
