"""`aggregate_vars`: statistics over individuals, or over populations."""

import re
from collections.abc import Callable
from fractions import Fraction

from modelc.spec.emulsion.context import Context
from modelc.spec.emulsion.expressions.constants import required_value
from modelc.spec.emulsion.reading.blocks import refuse, unknown
from modelc.spec.emulsion.syntax import call, fill, join, name, number, written
from modelc.spec.language import schema
from modelc.spec.language.syntax import Broken, Node
from modelc.spec.text.document import Text

_DIRECT = {"sum": "sum", "mean": "mean", "min": "lowest", "max": "highest", "median": "median"}
# EMULSION takes any function of numpy. No variable here is ever missing, so `nansum` is `sum`.
_SYNONYMS = {"average": "mean", "amin": "min", "amax": "max"}
_SYNONYMS |= {f"nan{word}": word for word in (*_DIRECT, "var", "std", "prod")}
_OPERATORS = (*_DIRECT, "var", "std", "prod", "all", "any", "ptp", "size", "count_nonzero")
_OPERATORS += ("percentile20",)
_MOST_COMPARED = 200  # populations


def over_individuals(context: Context, operator: Text, value: Node, among: Node | None) -> Node:
    at, tests = operator.at, [among] if among else []
    operator = Text(_SYNONYMS.get(operator, operator), at)
    if operator == "ptp":
        return join("-", *(call(end, at, value, *tests) for end in ("highest", "lowest")))
    if operator in _DIRECT:
        return call(_DIRECT[operator], at, value, *tests)
    if (share := _share(operator)) is not None:
        return call("quantile", at, value, number(share, at), *tests)
    return _from_sums(context, operator, value, lambda how, term: call(how, at, term, *tests))


def over_populations(context: Context, operator: Text, value: Node) -> Node:
    at, places = operator.at, f"{context.everywhere}.places"
    operator = Text(_SYNONYMS.get(operator, operator), at)

    def gather(how: str, term: Node) -> Node:
        summed = call(places, at, term)
        return summed if how == "sum" else fill("x / n", at, x=summed, n=call(places, at))

    if operator in ("sum", "mean"):
        return gather(operator, value)
    if operator in ("min", "max", "ptp") or _share(operator) is not None:
        return _compared(context, operator, places, value)
    return _from_sums(context, operator, value, gather)


def _share(operator: str) -> Fraction | None:
    """The share of the values that lie below a median or a percentile."""
    found = re.fullmatch(r"percentile(\d\d?|100)", operator.replace("median", "percentile50"))
    return Fraction(int(found[1]), 100) if found else None


def _from_sums(
    context: Context, operator: Text, value: Node, gather: Callable[[str, Node], Node]
) -> Node:
    at = operator.at

    def over(how: str, template: str) -> Node:
        return gather(how, fill(template, at, x=value))

    if operator in ("var", "std"):
        variance = fill("max(a - b ^ 2, 0)", at, a=over("mean", "x ^ 2"), b=over("mean", "x"))
        return variance if operator == "var" else call("sqrt", at, variance)
    if operator in ("size", "count_nonzero"):
        return over("sum", "1" if operator == "size" else "x != 0")
    if operator == "any":
        return fill("n > 0", at, n=over("sum", "x != 0"))
    if operator == "all":
        return fill("n == 0", at, n=over("sum", "x == 0"))
    if operator == "prod":
        zeros, signs = over("sum", "x == 0"), over("sum", "x < 0")
        logs = over("sum", "log(abs(x) + (x == 0))")
        return fill("(a == 0) * (1 - 2 * (b % 2)) * exp(c)", at, a=zeros, b=signs, c=logs)
    unknown(context.report, "operator", operator, _OPERATORS)
    return Broken(at)


def _compared(context: Context, operator: Text, places: str, value: Node) -> Node:
    """A statistic that has a term for each population, which fixes their number."""
    at, word = operator.at, context.internal("population_rank", operator.at)
    known = required_value(context, context.size or Broken(at), "the number of populations")
    size = int(known or 0)
    if size > _MOST_COMPARED:
        refuse(context.report, f"`{operator}` over more than {_MOST_COMPARED} populations", at)
    if not 0 < size <= _MOST_COMPARED:
        return Broken(at)
    ranks = [number(rank, at) for rank in range(size)]
    by, values = (context.levels.population,), tuple(map(written, ranks))
    context.parameters[word] = schema.Parameter(position=at, by=by, values=values)
    own = (fill("x if a == b else 0", at, x=value, a=name(word, at), b=rank) for rank in ranks)
    each = [call(places, at, term) for term in own]
    if (share := _share(operator)) is None:
        ends = {end: call(end, at, *each) if size > 1 else each[0] for end in ("max", "min")}
        return ends.get(operator) or join("-", *ends.values())
    # Each population's value counts for as much as its position is near the one wanted.
    terms, wanted = [], number(share * (size - 1), at)
    for rank, mine in zip(ranks, each, strict=True):
        test = fill("x < y or (x == y and a < b)", at, x=value, y=mine, a=name(word, at), b=rank)
        position = call(places, at, test)
        terms.append(fill("y * max(1 - abs(n - p), 0)", at, y=mine, n=position, p=wanted))
    return join("+", *terms)
