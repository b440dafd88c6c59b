"""EMULSION's functions, as expressions of ours."""

from collections.abc import Sequence

from modelc.spec.diagnostics import Report, closest
from modelc.spec.emulsion.reading.blocks import refuse
from modelc.spec.emulsion.syntax import call, fill, join
from modelc.spec.language.syntax import Broken, Name, Node

_ALIKE = ("exp", "log", "ln", "log2", "log10", "sqrt", "sin", "cos", "tan", "atan", "tanh", "floor")
_RENAMED = {
    **{word: word for word in (*_ALIKE, "abs", "ceil", "min", "max")},
    **{"ceiling": "ceil", "Abs": "abs", "Min": "min", "Max": "max", "MIN": "min", "MAX": "max"},
}
_JOINED = {"AND": "and", "And": "and", "OR": "or", "Or": "or"}
# Under each spelling, one template for each number of arguments. They are `a`, `b` and `c`.
_TEMPLATES = {
    "Not NOT": {1: "not a"},
    "Xor XOR": {2: "(a != 0) != (b != 0)"},
    "IfThenElse ITE": {3: "b if a else c"},
    "DIV": {2: "a / b if b != 0 else 0"},
    "Eq Equality": {1: "a == 0", 2: "a == b"},
    "Ne Unequality": {2: "a != b"},
    "GreaterThan Ge": {2: "a >= b"},
    "LessThan Le": {2: "a <= b"},
    "StrictGreaterThan Gt": {2: "a > b"},
    "StrictLessThan Lt": {2: "a < b"},
    "Mod": {2: "a % b"},
    "Pow pow": {2: "a ^ b"},
    "Rational": {2: "a / b"},
    "round": {1: "round(a) - (a % 2 == 0.5)"},
    "sign": {1: "(a > 0) - (a < 0)"},
    "Heaviside": {1: "(a > 0) + (a == 0) / 2"},
    "sinh": {1: "(exp(a) - exp(-a)) / 2"},
    "cosh": {1: "(exp(a) + exp(-a)) / 2"},
    "asin": {1: "2 * atan(a / (1 + sqrt(1 - a ^ 2)))"},
    "acos": {1: "pi / 2 - 2 * atan(a / (1 + sqrt(1 - a ^ 2)))"},
    "random_bool": {1: "bernoulli(a)"},
    "random_uniform": {0: "uniform(0, 1)", 2: "uniform(a, b)"},
    "random_integers": {1: "integer(1, a)", 2: "integer(a, b)"},
    "randint": {1: "integer(0, a - 1)", 2: "integer(a, b - 1)"},
    "random_exponential": {1: "exponential(mean=a)"},
    "random_poisson": {1: "poisson(a)"},
    "random_binomial": {2: "binomial(a, b)"},
    "random_beta": {2: "beta(a, b)"},
    "random_normal": {0: "normal(0, 1)", 2: "normal(a, b)"},
    "random_gamma": {1: "gamma(shape=a, scale=1)", 2: "gamma(shape=a, scale=b)"},
    "random_lognormal": {2: "lognormal(mu=a, sigma=b)"},
    "random_weibull": {1: "weibull(shape=a, scale=1)"},
}
_BY_WORD = {word: forms for words, forms in _TEMPLATES.items() for word in words.split()}


def apply(function: Name, arguments: Sequence[Node], report: Report) -> Node:
    word, at = function.text, function.at
    if word in _RENAMED:
        lone = len(arguments) == 1 and _RENAMED[word] in ("min", "max")
        return arguments[0] if lone else call(_RENAMED[word], at, *arguments)
    if word in _JOINED and arguments:
        return join(_JOINED[word], *arguments)
    forms = _BY_WORD.get(word, {})
    if len(arguments) in forms:
        return fill(forms[len(arguments)], at, **dict(zip("abc", arguments, strict=False)))
    if forms or word in _JOINED:
        hint = f"it takes {' or '.join(map(str, forms)) or '1 or more'}"
        report.error("E310", f"`{word}` does not take {len(arguments)} arguments", at, hint)
    elif meant := closest(word, [*_RENAMED, *_JOINED, *_BY_WORD]):
        refuse(report, f"the function `{word}`", at, f"did you mean `{meant}`?")
    else:
        refuse(report, f"the function `{word}`", at)
    return Broken(at)
