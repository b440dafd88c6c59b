"""EMULSION's functions, as expressions of ours.

EMULSION looks a name up in sympy, then among its own functions, then in numpy, `numpy.random`,
`math` and Python itself.
"""

import re
from collections.abc import Sequence

from modelc.spec.diagnostics import closest
from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions import choices
from modelc.spec.emulsion.reading.blocks import refuse
from modelc.spec.emulsion.syntax import call, fill, join, number
from modelc.spec.language.syntax import Broken, Name, Node, Number, is_number

_ALIKE = ("exp", "log", "ln", "log2", "log10", "sqrt", "sin", "cos", "tan", "atan", "tanh", "floor")
_RENAMED = {
    **{word: word for word in (*_ALIKE, "abs", "ceil")},
    **{"ceiling": "ceil", "arctan": "atan"},
    **dict.fromkeys(("Abs", "absolute", "fabs"), "abs"),
    **dict.fromkeys(("min", "Min", "MIN", "fmin"), "min"),
    **dict.fromkeys(("max", "Max", "MAX", "fmax"), "max"),
}
_JOINED = {
    **dict.fromkeys(("AND", "And", "logical_and"), "and"),
    **dict.fromkeys(("OR", "Or", "logical_or"), "or"),
}
# Under each spelling, one template for each number of arguments. They are `a`, `b` and `c`.
_TEMPLATES = {
    "float float64": {1: "a"},
    "int": {1: "trunc(a)"},
    "bool": {1: "a != 0"},
    "ROUND rint": {1: "round_even(a)"},
    "round around": {1: "round_even(a)", 2: "round_even(a * 10 ^ b) / 10 ^ b"},
    "Not NOT logical_not": {1: "not a"},
    "Xor XOR logical_xor": {2: "(a != 0) != (b != 0)"},
    "Implies": {2: "not a or b"},
    "IfThenElse ITE where": {3: "b if a else c"},
    "DIV": {2: "a / b if b != 0 else 0"},
    "Eq Equality": {1: "a == 0", 2: "a == b"},
    "equal": {2: "a == b"},
    "Ne Unequality not_equal": {2: "a != b"},
    "GreaterThan Ge greater_equal": {2: "a >= b"},
    "LessThan Le less_equal": {2: "a <= b"},
    "StrictGreaterThan Gt greater": {2: "a > b"},
    "StrictLessThan Lt less": {2: "a < b"},
    "Mod mod remainder": {2: "a % b"},
    "fmod": {2: "a - b * trunc(a / b)"},
    "floor_divide": {2: "floor(a / b)"},
    "frac": {1: "a % 1"},
    "Pow pow power": {2: "a ^ b"},
    "Rational divide": {2: "a / b"},
    "root": {2: "a ^ (1 / b)"},
    "cbrt": {1: "a ^ (1 / 3)"},
    "square": {1: "a ^ 2"},
    "hypot": {2: "sqrt(a ^ 2 + b ^ 2)"},
    "exp2": {1: "2 ^ a"},
    "expm1": {1: "exp(a) - 1"},
    "log1p": {1: "log(1 + a)"},
    "clip": {3: "min(max(a, b), c)"},
    "sign": {1: "(a > 0) - (a < 0)"},
    "Heaviside": {1: "(a > 0) + (a == 0) / 2", 2: "(a > 0) + (a == 0) * b"},
    "heaviside": {2: "(a > 0) + (a == 0) * b"},
    "radians deg2rad rad": {1: "a * pi / 180"},
    "degrees rad2deg deg": {1: "a * 180 / pi"},
    "cot": {1: "1 / tan(a)"},
    "sinh": {1: "(exp(a) - exp(-a)) / 2"},
    "cosh": {1: "(exp(a) + exp(-a)) / 2"},
    "asin arcsin": {1: "2 * atan(a / (1 + sqrt(1 - a ^ 2)))"},
    "acos arccos": {1: "pi / 2 - 2 * atan(a / (1 + sqrt(1 - a ^ 2)))"},
    "asinh arcsinh": {1: "log(a + sqrt(a ^ 2 + 1))"},
    "acosh arccosh": {1: "log(a + sqrt(a ^ 2 - 1))"},
    "atanh arctanh": {1: "log(2 / (1 - a) - 1) / 2"},
    "random_bool": {1: "bernoulli(a)"},
    "random_uniform uniform": {0: "uniform(0, 1)", 2: "uniform(a, b)"},
    "rand random_sample": {0: "uniform(0, 1)"},
    "random_integers": {1: "integer(1, a)", 2: "integer(a, b)"},
    "randint": {1: "integer(0, a - 1)", 2: "integer(a, b - 1)"},
    "random_exponential exponential": {1: "exponential(mean=a)"},
    "standard_exponential": {0: "exponential(mean=1)"},
    "random_poisson poisson": {1: "poisson(a)"},
    "random_binomial": {2: "binomial(a, b)"},
    "random_beta": {2: "beta(a, b)"},
    "random_normal normal": {0: "normal(0, 1)", 2: "normal(a, b)"},
    "randn standard_normal": {0: "normal(0, 1)"},
    "random_gamma": {1: "gamma(shape=a, scale=1)", 2: "gamma(shape=a, scale=b)"},
    "standard_gamma": {1: "gamma(shape=a, scale=1)"},
    "chisquare": {1: "gamma(shape=a / 2, scale=2)"},
    "random_lognormal lognormal": {2: "lognormal(mu=a, sigma=b)"},
    "random_weibull weibull": {1: "weibull(shape=a, scale=1)"},
    "rayleigh": {1: "weibull(shape=2, scale=a * sqrt(2))"},
    "geometric": {1: "1 + floor(exponential(mean=1) / -log(max(1 - a, 1e-300)))"},
    "negative_binomial": {2: "poisson(gamma(shape=a, scale=1) * (1 / b - 1))"},
    "pareto": {1: "exp(exponential(rate=a)) - 1"},
    "logistic": {2: "a + b * log(exponential(mean=1) / exponential(mean=1))"},
    "laplace": {2: "a + b * (exponential(mean=1) - exponential(mean=1))"},
    "gumbel": {2: "a - b * log(exponential(mean=1))"},
    "triangular": {
        3: "a + (b - a) * sqrt(uniform(0, 1)) if bernoulli((b - a) / (c - a)) "
        "else c - (c - b) * sqrt(uniform(0, 1))"
    },
}
_BY_WORD = {word: forms for words, forms in _TEMPLATES.items() for word in words.split()}
_LISTING = {
    "random_choice": "one value or more",
    "random_choice_weighted": "each value, followed by its weight",
    "PROPORTION": "a number, a position from 1, and at least that many proportions",
    "Piecewise": "pairs of a value and a condition, of which the last is `True`",
}
_INSTEAD = {
    "random_multinomial": "it gives a list, which only an add-on can use",
    "binomial": "for a draw, add up `random_bool`s, or convert the model and write it there",
    "gamma": "for a draw, write `random_gamma`",
    "beta": "for a draw, write `random_beta`",
}
NAMES = (*_RENAMED, *_JOINED, *_BY_WORD, *_LISTING)


def apply(context: Context, function: Name, arguments: Sequence[Node]) -> Node:
    word, at, report = function.text, function.at, context.report
    if word in _RENAMED:
        lone = len(arguments) == 1 and _RENAMED[word] in ("min", "max")
        return arguments[0] if lone else call(_RENAMED[word], at, *arguments)
    if word in _JOINED and arguments:
        joined = join(_JOINED[word], *arguments)
        return joined if arguments[1:] else fill("a != 0", at, a=joined)
    if word in _LISTING and (found := _listing(context, function, arguments)):
        return found
    forms = _BY_WORD.get(word, {})
    if template := forms.get(len(arguments)):
        parts = dict(zip("abc", arguments, strict=False))
        if word != "DIV":  # whose divisor is read again only to see that it is not 0
            twice = (x for key, x in parts.items() if len(re.findall(rf"\b{key}\b", template)) > 1)
            context.repeated += ((f"`{word}`", each) for each in twice)
        return fill(template, at, **parts)
    if word in NAMES:
        hint = f"it takes {_LISTING.get(word) or ' or '.join(map(str, forms)) or '1 or more'}"
        report.error("E310", f"`{word}` does not take these {len(arguments)} arguments", at, hint)
    elif word in _INSTEAD:
        refuse(report, f"the function `{word}`", at, _INSTEAD[word])
    elif meant := closest(word, NAMES):
        refuse(report, f"the function `{word}`", at, f"did you mean `{meant}`?")
    else:
        refuse(report, f"the function `{word}`", at)
    return Broken(at)


def _listing(context: Context, function: Name, given: Sequence[Node]) -> Node | None:
    word, at, paired = function.text, function.at, given and not len(given) % 2
    if word == "random_choice" and given:
        return choices.drawn(given, [number(1, at)] * len(given), at)
    if word == "random_choice_weighted" and paired:
        context.repeated += ((f"a weight of `{word}`", each) for each in given[1::2])
        return choices.drawn(given[::2], given[1::2], at)
    if word == "Piecewise" and paired and is_number(given[-1], 1):
        return choices.first_that_holds(given, at)
    if word == "PROPORTION" and len(given) > 2:
        size, position, *shares = given
        context.repeated += ((f"`{word}`", each) for each in given)
        if not isinstance(position, Number) or position.value in range(1, len(shares) + 1):
            return choices.proportion(context, size, position, shares)
    return None


def refuse_repeated_draws(context: Context) -> None:
    """Comes last, since a draw may be in a parameter that is read after its use."""
    for what, argument in context.repeated:
        if context.calls(argument, *LAWS):
            hint = "keep the draw in a variable, with `set_var` or a prototype, and use that"
            refuse(context.report, f"a random draw in {what}", argument.at, hint)
