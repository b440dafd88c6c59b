"""Turns a syntax tree into a sympy expression over the symbols of `ir.symbols`."""

from dataclasses import replace
from functools import cache

import sympy as sp

from modelc.compiler.ir.symbols import TRUE, And, Expr, If, Not, Or
from modelc.compiler.resolve.common.context import Context, Reads, Scope
from modelc.compiler.resolve.common.units import require
from modelc.compiler.resolve.common.values import DURATION, FREE, UNKNOWN, Dimension, Value
from modelc.compiler.resolve.expressions import (
    arithmetic,
    calls,
    clock,
    lint,
    lint_calendar,
    references,
)
from modelc.compiler.resolve.expressions.laws import hide_draws
from modelc.spec.diagnostics import mistake
from modelc.spec.language import syntax
from modelc.spec.language.syntax import COMPARISONS, Chain, Formula, Name, Node, Number, show
from modelc.spec.language.units import ABBREVIATIONS, time_unit
from modelc.spec.text.document import Text

_HUGE = 100_000  # as an exponent


def quantity(
    context: Context, formula: Formula, scope: Scope, wanted: Dimension, most: int | None = None
) -> Expr:
    """Builds an expression, and checks its dimension and, if it is a literal, its range."""
    value = build(context, formula.tree, scope)
    with context.report.catching():
        require(value, wanted, scope.what, formula.at)
        known = arithmetic.number(value.expr)
        if known is not None and (known < 0 or (most is not None and known > most)):
            allowed = "0 or more" if most is None else f"from 0 to {most}"
            raise mistake("E311", f"{scope.what} must be {allowed}", formula.at, f"it is {known:g}")
        return value.expr
    return UNKNOWN.expr


def constant(context: Context, formula: Formula, what: str, wanted: Dimension) -> Expr:
    """A quantity that holds for a whole run. A draw in it is made once."""
    expr = quantity(context, formula, Scope(what, Reads.DRAWS, parameter=what), wanted)
    return hide_draws(context, expr, what.split()[-1].strip("`"), formula.tree)


def condition(context: Context, formula: Formula | None, scope: Scope) -> Expr:
    if formula is None:
        return TRUE
    lint.check_constant(context, formula.tree)
    return And(_truth(context, formula.tree, scope))


def build(context: Context, node: Node, scope: Scope) -> Value:
    """Builds any expression. A part with a mistake is reported, and becomes `UNKNOWN`."""
    with context.report.catching(), context.sizes.building(node.at):
        try:
            value = _build(context, node, scope)
            context.sizes.check(value.expr, node.at)
            expr = arithmetic.real(value.expr)
            powers = isinstance(node, syntax.Call) or getattr(node, "operators", ()) == ("^",)
            expr = _without_huge_powers(context, expr, node) if powers else expr
            return replace(value, expr=expr)
        except OverflowError:
            raise arithmetic.out_of_range(node.at) from None
        except arithmetic.Undefined as undefined:
            if scope.guarded:  # NaN, which stops the run only if the branch is taken
                return Value(sp.log(context.hide("undefined", sp.S.NegativeOne, node.at)), FREE)
            hint = "guard it, as in `a / b if b > 0 else 0`"
            raise mistake("E305", f"{undefined} has no value", node.at, hint) from None
    return UNKNOWN


def _without_huge_powers(context: Context, expr: Expr, node: Node) -> Expr:
    """Hides huge exponents in parameters, or sympy would later expand `(x / 3)^1e9` exactly."""
    factors = list(sp.Mul.make_args(expr))
    for index, factor in enumerate(factors):
        if factor.is_Pow or (isinstance(factor, sp.exp) and factor.has(sp.log)):
            huge = sorted(each for each in factor.exp.atoms(sp.Rational) if abs(each) > _HUGE)
            hidden = {each: context.hide("exponent", each, node.at) for each in huge}
            factors[index] = factor.base ** factor.exp.xreplace(hidden) if huge else factor
    return expr if tuple(factors) == sp.Mul.make_args(expr) else sp.Mul(*factors)


def _build(context: Context, node: Node, scope: Scope) -> Value:
    match node:
        case Number():
            return Value(sp.Rational(node.value))
        case syntax.Date():
            return Value(sp.Rational(clock.time_of(node.value, context.time, node.at)), DURATION)
        case syntax.Span():
            return _span(context, node, scope)
        case Name():
            return references.reference(context, node, scope)
        case syntax.Call():
            return calls.call(build, context, node, scope)
        case syntax.Unary(operator="not"):
            return Value(Not(_truth(context, node.operand, scope)))
        case syntax.Unary():
            value = build(context, node.operand, scope)
            return replace(value, expr=-value.expr)
        case syntax.Conditional():
            return _conditional(context, node, scope)
        case Chain():
            return _chain(context, node, scope)
    return UNKNOWN


def _chain(context: Context, node: Chain, scope: Scope) -> Value:
    operator = node.operators[0]
    if operator in ("and", "or"):
        tests = [_truth(context, operand, scope) for operand in node.operands]
        for operand in node.operands:
            lint.check_alternative(context, operand)
        lint.check_exclusive(context, node, tests)
        if operator == "and":
            lint.check_range(context, tests, node.at)
        return Value((And if operator == "and" else Or)(*tests))
    if operator in COMPARISONS:
        return _comparison(context, node, scope)
    if operator in ("*", "/", "%"):
        return _product(context, node, scope)
    values = [build(context, operand, scope) for operand in node.operands]
    if operator == "^":
        return arithmetic.power(*values)
    _warn_of_bare_number(context, node)
    signs = (1 if sign == "+" else -1 for sign in ("+", *node.operators))
    total = arithmetic.add([sign * value.expr for sign, value in zip(signs, values, strict=True)])
    return Value(total, arithmetic.common(values, node.at))


def _product(context: Context, node: Chain, scope: Scope) -> Value:
    values = [build(context, node.operands[0], scope)]
    for operator, operand in zip(node.operators, node.operands[1:], strict=True):
        # Nobody divides by the clock: `0.3 / day` is a rate.
        word = operand.text if isinstance(operand, Name) and operator != "*" else ""
        if time_unit(word) and word not in ABBREVIATIONS and not context.names.defines(word):
            values.append(context.units.named(word, operand.at))
        else:
            values.append(build(context, operand, scope))
    product = values[0]
    for operator, value in zip(node.operators, values[1:], strict=True):
        product = arithmetic.multiply(operator, product, value, node.at)
        context.sizes.check(product.expr, node.at)  # each `%` nests one deeper
        product = replace(product, expr=arithmetic.shortened(product.expr))
    return product


def _comparison(context: Context, node: Chain, scope: Scope) -> Value:
    @cache  # the middle of `a < b < c` is one value, even if it is a draw
    def operand(index: int) -> Value:
        return build(context, node.operands[index], scope)

    tests = []
    for index, operator in enumerate(node.operators):
        sides = node.operands[index], node.operands[index + 1]
        test = references.state_test(context, operator, *sides, scope)
        if test is None:
            lint_calendar.check_comparison(context, operator, sides)
            a, b = operand(index), operand(index + 1)
            arithmetic.common((a, b), node.at)
            # Dates are compared in whole days, which floating point holds exactly.
            dated = "date" in map(show, sides) and not context.names.defines("date")
            scale = clock.days_in_unit(context.time) if dated else 1
            test = arithmetic.COMPARE[operator](a.expr * scale, b.expr * scale)
        tests.append(test)
    _warn_of_bare_number(context, node)
    lint.check_range(context, tests, node.at)
    return Value(And(*tests))


def _conditional(context: Context, node: syntax.Conditional, scope: Scope) -> Value:
    test = _truth(context, node.condition, scope)
    sure = bool(test != 0) if test.is_Rational else None
    then, otherwise = (
        build(context, branch, scope if sure is taken else replace(scope, guarded=True))
        for branch, taken in ((node.then, True), (node.otherwise, False))
    )
    return Value(If(test, then.expr, otherwise.expr), arithmetic.common((then, otherwise), node.at))


def _span(context: Context, node: syntax.Span, scope: Scope) -> Value:
    if node.unit in ABBREVIATIONS and context.names.defines(node.unit):
        message = f"`{node.unit}` could be the spec's own name or a unit"
        hint = f"write `* {node.unit}` to multiply, or spell out `{time_unit(node.unit)}`"
        raise mistake("E303", message, node.at, hint)
    amount, unit = build(context, node.amount, scope), context.units.named(node.unit, node.at)
    if amount.dimension.powers:
        message = f"`{show(node.amount)}` already has a unit"
        raise mistake("E306", message, node.at, f"remove `{node.unit}`")
    return Value(amount.expr * unit.expr, DURATION)


def _truth(context: Context, node: Node, scope: Scope) -> Expr:
    if isinstance(node, Name) and Reads.INDIVIDUAL in scope.reads and not scope.counting:
        for states in context.names.owners.get(node.text, [])[:1]:
            name = show(node)
            message = f"`{name}` is a count here, so this holds whenever anyone is in `{name}`"
            hint = f"write `{states.machine} == {name}` to test the individual, or `{name} > 0`"
            context.report.warn("W104", message, node.at, hint)
    return build(context, node, scope).expr


def _is_bare(context: Context, node: Node) -> bool:
    """A number other than 0, or a parameter that is one and has no unit."""
    if (given := context.parameter_spec(node)) and given.value and given.unit is None:
        node = given.value.tree
    return isinstance(node, Number) and node.value != 0


def _warn_of_bare_number(context: Context, node: Chain) -> None:
    """In `age > 5`, with `age` in years and the model in days, 5 is days."""
    bare = [each for each in node.operands if _is_bare(context, each)]
    for name in (each.text for each in node.operands if isinstance(each, Name)):
        unit = context.declared.get(name)
        if bare and unit and unit.factor != 1 and unit.dimension and unit.dimension.powers:
            number = show(bare[0])
            message = f"`{name}` is converted to the model's units, but `{number}` is not"
            key, spec = Text(name, node.at), context.spec
            given = (spec.parameters.get(key) or spec.variables[key]).unit
            hint = f"make the number a parameter with `unit: {given}`"
            if time_unit(str(given)):
                hint = f"give the number its unit, as in `{number} {given}`"
            if isinstance(bare[0], Name):
                hint = f"give `{number}` a `unit`"
            context.report.warn("W105", message, bare[0].at, hint)
