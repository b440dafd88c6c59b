"""EMULSION's functions that take any number of arguments, and choose or share among them."""

from collections.abc import Sequence

from modelc.spec.diagnostics import Position
from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.constants import known_value
from modelc.spec.emulsion.syntax import fill, floored, join, number, total
from modelc.spec.language.syntax import Conditional, Node, Number, names_in


def drawn(values: Sequence[Node], weights: Sequence[Node], at: Position) -> Node:
    """One of the values: each in turn, with its share of the weight that is left."""
    found = values[-1]
    for index in reversed(range(len(values) - 1)):
        parts = {"x": values[index], "w": weights[index], "left": total(weights[index:], at)}
        found = fill("x if bernoulli(w / max(left, 1e-300)) else y", at, y=found, **parts)
    return found


def first_that_holds(cases: Sequence[Node], at: Position) -> Node:
    """`Piecewise`, from each value followed by its condition. The last condition always holds."""
    found = cases[-2]
    for index in reversed(range(0, len(cases) - 2, 2)):
        found = Conditional(cases[index + 1], cases[index], found, at)
    return found


def portion(context: Context, size: Node, shares: Sequence[Node], index: int) -> Node:
    """One of the whole numbers into which EMULSION divides `size`.

    Each is rounded. Any that are then missing go to those that were rounded up the most, and any
    too many come from those that were rounded down the most, the first listed first.
    """
    at, size = size.at, floored(size)
    exact = [fill("n * p", at, n=size, p=share) for share in shares]
    rounded = [fill("round_even(x)", at, x=each) for each in exact]
    missing = join("-", size, *rounded)
    errors = [join("-", *pair) for pair in zip(exact, rounded, strict=True)]
    ahead = (
        fill(f"d * (a - b) {'<=' if n < index else '<'} 0", at, d=missing, a=each, b=errors[index])
        for n, each in enumerate(errors)
        if n != index
    )
    template = "x + ((d > 0) - (d < 0)) * (rank < abs(d))"
    found = fill(template, at, x=rounded[index], d=missing, rank=total(ahead, at))
    # Plain numbers would be worked out exactly, but in EMULSION 45 * 0.7 is here below 31.5.
    value = None if any(names_in(found)) else known_value(context, found)
    return found if value is None else number(value, at)


def proportion(context: Context, size: Node, position: Node, shares: Sequence[Node]) -> Node:
    """`PROPORTION`, whose position counts from 1."""
    if isinstance(position, Number):
        return portion(context, size, shares, int(position.value) - 1)
    at = position.at
    ranks = range(len(shares))
    terms = (
        fill("x * (a == b)", at, x=part, a=position, b=number(rank, at))
        for rank, part in enumerate((portion(context, size, shares, n) for n in ranks), 1)
    )
    return total(terms, at)
