"""Probability laws, from the arguments that a modeller gives to those of `symbols.LAWS`."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir.functions import GammaFunction
from modelc.compiler.ir.model import Law
from modelc.compiler.ir.symbols import LAWS, Draw, Expr, Keyword, Less, Other, Place
from modelc.compiler.resolve.common.context import ONCE_A_RUN, Build, Context, Reads, Scope
from modelc.compiler.resolve.common.values import BARE, FREE, PURE, UNKNOWN, Dimension, Value
from modelc.compiler.resolve.expressions.arithmetic import common, number
from modelc.spec.diagnostics import SpecError, closest, mistake
from modelc.spec.language.syntax import Call, Node, show


def _same(*arguments: Expr) -> tuple[Expr, ...]:
    return arguments


def _inverses(*rates: Expr) -> tuple[Expr, ...]:
    return tuple(1 / rate for rate in rates)


def _lognormal(mean: Expr, sd: Expr) -> tuple[Expr, ...]:
    variance = sp.log(1 + sd**2 / mean**2)
    return sp.log(mean) - variance / 2, sp.sqrt(variance)


# For each law, the sets of arguments that it can be given by. Most have only those of `LAWS`.
FORMS: dict[str, dict[tuple[str, ...], Callable[..., tuple[Expr, ...]]]] = {
    **{name: {arguments: _same} for name, arguments in LAWS.items()},
    "exponential": {("mean",): _same, ("rate",): _inverses},
    "gamma": {
        ("mean", "shape"): lambda mean, shape: (shape, mean / shape),
        ("mean", "sd"): lambda mean, sd: (mean**2 / sd**2, sd**2 / mean),
        ("shape", "scale"): _same,
        ("shape", "rate"): lambda shape, rate: (shape, 1 / rate),
    },
    "lognormal": {
        ("mean", "sd"): _lognormal,
        ("median", "sigma"): lambda median, sigma: (sp.log(median), sigma),
        ("mu", "sigma"): _same,
    },
    "weibull": {
        ("mean", "shape"): lambda mean, shape: (shape, mean / GammaFunction(1 + 1 / shape)),
        ("shape", "scale"): _same,
    },
}
DURATIONS = ("fixed", "exponential", "gamma", "lognormal", "weibull", "uniform")

_WITH_UNIT = ("time", "mean", "median", "sd", "scale", "low", "high")
_SIGNED = ("mu", "low", "high", "time")


def law(build: Build, context: Context, call: Call, scope: Scope) -> tuple[Law, Dimension]:
    """The law that a call names, and the dimension of its draws."""
    name = call.function.text
    nodes = _arguments(call)
    values = {key: build(context, node, scope) for key, node in nodes.items()}
    if any(value.expr.has(UNKNOWN.expr) for value in values.values()):
        raise SpecError(())
    for key, node in nodes.items():
        _check_range(name, key, number(values[key].expr), node)
    if "low" in values and (number(values["high"].expr - values["low"].expr) or 0) < 0:
        raise mistake("E311", "`low` is above `high`", call.at, "give the lower end first")
    sized = [value for key, value in values.items() if key in _WITH_UNIT]
    dimension = common(sized, call.at) if sized else FREE if name == "lognormal" else BARE
    if "rate" in values:
        dimension = PURE.times(values["rate"].dimension, Fraction(-1))
    form = next(form for form in FORMS[name] if {*form} == {*values})
    return Law(name, FORMS[name][form](*(values[key].expr for key in form))), dimension


def draw(build: Build, context: Context, call: Call, scope: Scope) -> Value:
    context.permit(Reads.DRAWS, scope, show(call), call.at)
    if scope.parameter:
        scope = replace(scope, what=ONCE_A_RUN, reads=Reads.DRAWS, group=None)
    drawn, dimension = law(build, context, call, scope)
    if drawn.name == "fixed":
        return Value(drawn.arguments[0], dimension)
    if scope.parameter and scope.afresh and context.places.levels:
        # The set-up draws for each place where an argument is by place, so this adds a 0 that is.
        first, *others = drawn.arguments
        drawn = Law(drawn.name, (first + Less(Place(context.places.levels[-1]), 0), *others))
    if scope.parameter and scope.other and any(each.has(Other) for each in drawn.arguments):
        message = "a draw that is made for each place cannot be read in another place"
        raise mistake("E321", message, call.at, "draw one factor, and multiply a column by it")
    # A parameter may be built again where it is used, and its draws must stay the same ones.
    key = (scope.parameter, id(call)) if scope.parameter and not scope.afresh else object()
    serial = context.draws.setdefault(key, len(context.draws))
    return Value(Draw(Keyword(drawn.name), serial, *drawn.arguments), dimension)


def hide_draws(context: Context, expr: Expr, stem: str, node: Node) -> Expr:
    """Moves each draw to a constant of its own, so that it is made once a run."""
    if isinstance(expr, Draw):
        return context.hide(f"{stem}_draw", expr, node.at)
    if not expr.has(Draw):
        return expr
    return expr.func(*(hide_draws(context, part, stem, node) for part in expr.args))


def _arguments(call: Call) -> dict[str, Node]:
    name, forms = call.function.text, FORMS[call.function.text]
    usage = " or ".join(f"`{name}({', '.join(f'{key}=…' for key in form)})`" for form in forms)
    if call.arguments and len(forms) > 1:
        message = f"`{name}` can be given in several ways, so its arguments need names"
        raise mistake("E310", message, call.at, f"write {usage}")
    nodes = dict(zip(next(iter(forms)), call.arguments, strict=False))
    known = {key for form in forms for key in form}
    for key, node in call.keywords:
        if key.text not in known:
            match = closest(key.text, known)
            hint = f"did you mean `{match}`?" if match else f"write {usage}"
            raise mistake("E310", f"`{name}` has no argument `{key.text}`", key.at, hint)
        nodes[key.text] = node
    given = len(call.arguments) + len(call.keywords)
    if given != len(nodes) or not any({*form} == {*nodes} for form in forms):
        raise mistake("E310", f"`{name}` does not take these arguments", call.at, f"write {usage}")
    return nodes


def _check_range(name: str, key: str, value: float | None, node: Node) -> None:
    if value is None or key in _SIGNED or (name, key) == ("normal", "mean"):
        return
    if key == "p":
        good, wanted = 0 <= value <= 1, "from 0 to 1"
    elif name in ("normal", "poisson", "binomial"):
        good, wanted = value >= 0, "0 or more"
    else:
        good, wanted = value > 0, "above 0"
    if not good:
        message = f"the `{key}` of `{name}` must be {wanted}"
        raise mistake("E311", message, node.at, f"it is {value:g}")
