"""Warns of randomness that is drawn less often than it seems to be, or not at all."""

import re
from collections.abc import Sequence

import sympy as sp

from modelc.compiler.ir import model as ir
from modelc.compiler.ir.symbols import STEP, Draw, Expr, Named
from modelc.compiler.ir.walk import expressions
from modelc.compiler.resolve.common.context import Context
from modelc.compiler.resolve.expressions.laws import FORMS
from modelc.compiler.resolve.expressions.lint import factors
from modelc.spec.diagnostics import Diagnostic
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node

_NOISE = re.compile(r"(^|_)(noise|noisy)\d*(_|$)", re.IGNORECASE)


def _once_a_run(context: Context, node: Node) -> syntax.Call | None:
    """The law of the parameter that this names, if that is drawn once a run."""
    given = context.parameter_spec(node)
    if given and given.value and not given.each_use and not context.spec.translated:
        law = given.value.tree
        if isinstance(law, syntax.Call) and law.function.text in FORMS.keys() - {"fixed"}:
            return law
    return None


def check_shared_draw(context: Context, node: Node, laws: Sequence[str] = ()) -> None:
    """Notes a parameter that is drawn once a run, where a draw per individual is likely meant."""
    law = _once_a_run(context, node)
    if law and (not laws or law.function.text in laws):
        message = f"`{syntax.show(node)}` is drawn once a run, so everyone has the same value"
        hint = "for a draw for each individual, give the parameter `each_use: true`"
        context.report.add(Diagnostic("N301", message, node.at, hint, "note"))


def check_exp(context: Context, after: Node) -> None:
    """Warns of `after: exp(5)`, which is a fixed time of 148."""
    delayed = isinstance(after, syntax.Chain) and {*after.operators} == {"+"}
    terms = after.operands if isinstance(after, syntax.Chain) and delayed else (after,)
    nodes = (node for term in terms for node in factors(context, term))
    for node in () if context.spec.translated else nodes:
        if isinstance(node, syntax.Call) and node.function.text == "exp" and node.arguments:
            inside = node.arguments[0]
            # A sum, a call or a minus sign is the mark of a formula on the log scale.
            signs = {sign for x in syntax.walk(inside) for sign in getattr(x, "operators", ())}
            plain = not any(isinstance(x, syntax.Call | syntax.Unary) for x in syntax.walk(inside))
            if plain and signs <= {"/"} and not _once_a_run(context, inside):
                x = syntax.show(inside)
                message = f"`exp({x})` is e to the power {x}, so this time is not random"
                hint = f"for the law, write `exponential(mean={x})` or `exponential(rate={x})`"
                context.report.warn("W305", message, node.at, hint)


def check_noise(context: Context, machines: Sequence[ir.Machine]) -> None:
    """Warns of a parameter that is written as noise from step to step, and is drawn once a run."""
    drawn: dict[str, set[str]] = {}  # the spec's parameters whose draws each one reads
    stepped: set[str] = set()  # those that read the step
    noise: set[str] = set()

    def behind(expr: Expr) -> set[str]:
        return set().union(*(drawn.get(symbol.name, ()) for symbol in expr.atoms(Named)))

    def scales_by_step(expr: Expr) -> bool:
        roots = (x.base for x in expr.atoms(sp.Pow) if not x.exp.is_Integer)
        return any(x.has(STEP) or stepped & {y.name for y in x.atoms(Named)} for x in roots)

    for name, parameter in context.parameters.items():
        parts = list(expressions((parameter.value, parameter.entries)))
        drawn[name] = set().union(*map(behind, parts))
        if any(x.has(STEP) or stepped & {y.name for y in x.atoms(Named)} for x in parts):
            stepped.add(name)
        hidden = {x for x in drawn[name] if context.parameters[x].hidden}
        if (hidden or any(x.has(Draw) for x in parts)) and name not in context.names.changing:
            drawn[name] = drawn[name] - hidden | {name}
            if name in stepped or _NOISE.search(name):
                noise.add(name)
        elif any(map(scales_by_step, parts)):
            noise |= drawn[name]
    for expr in expressions(tuple(machines)):
        if scales_by_step(expr):
            noise |= behind(expr)
    for name, given in context.spec.parameters.items():
        if name in noise:
            law = given.value.text if given.value else "…"
            varies = name in context.parameters and context.reads(Named(str(name)))
            message = f"`{name}` is drawn once a run, and not afresh at each step"
            hint = (
                "for noise, give it a plain first value and add the event "
                f'`{{at: 0, every: step, set: {{{name}: "{law}"}}}}`'
            )
            if varies or given.value is None:
                hint = "for noise, let an event with `every: step` set a parameter to the draw"
            context.report.warn("W303", message, name.at, hint)
