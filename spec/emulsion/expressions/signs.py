"""Finds the rates, probabilities and amounts that can be negative, which EMULSION takes for 0."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import islice, product
from math import exp, inf

from modelc.spec.emulsion.context import LAWS, Context
from modelc.spec.emulsion.expressions.constants import known_value
from modelc.spec.emulsion.expressions.rewriting import STATISTICS, in_states
from modelc.spec.emulsion.expressions.translate import is_count, tree
from modelc.spec.emulsion.syntax import fill
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node

Range = tuple[float, float]

_ANY, _POSITIVE, _SHARE = (-inf, inf), (0.0, inf), (0.0, 1.0)
_MOST_CASES = 64  # combinations of states that are looked at one by one
_WHOLE = ("floor", "ceil", "round", "round_even", "trunc")


def not_negative(context: Context, value: Node, kind: str) -> Node:
    """The value or, with a warning, `max(value, 0)` if the file's parameters let it go below 0."""
    ranges = _Ranges(context)
    if ranges.of(value)[0] >= 0 or all(ranges.of(x)[0] >= 0 for x in _cases(context, value)):
        return value
    if not any(isinstance(each, syntax.Broken) for each in context.reach(value)):
        message = f"this `{kind}` may be negative, and then counts as 0, as in EMULSION"
        context.report.warn("W804", message, value.at, "if that is meant, write `MAX(0, …)`")
    return fill("max(x, 0)", value.at, x=value)


def _cases(context: Context, value: Node) -> Iterator[Node]:
    """The value in each combination of the states that it tests, or as it is if they are many."""
    read = context.names(value)
    machines = [x for x in context.machines_of(context.levels.individuals) if x.machine in read]
    cases = list(islice(product(*(each.living for each in machines)), _MOST_CASES + 1))
    for states in cases if len(cases) <= _MOST_CASES else [()]:
        given = {x.machine: state for x, state in zip(machines, states, strict=False)}
        yield in_states(context, value, given)


def _hull(ranges: Iterable[Range]) -> Range:
    ends = [end for each in ranges for end in each] or [0.0]
    return min(ends), max(ends)


def _combine(a: Range, sign: str, b: Range) -> Range:
    if sign in ("+", "-"):
        low, high = b if sign == "+" else (-b[1], -b[0])
        return a[0] + low, a[1] + high
    if sign == "*":
        return _hull((x * y if x and y else 0.0,) * 2 for x in a for y in b)
    if sign == "/" and b[0] >= 0:
        return _combine(a, "*", (1 / b[1] if b[1] else inf, 1 / b[0] if b[0] else inf))
    if sign == "%" and b[0] >= 0:
        return 0.0, b[1]
    if sign == "^" and a[0] >= 0:
        return _SHARE if a[1] <= 1 and b[0] >= 0 else _POSITIVE
    return _POSITIVE if sign == "^" and b[0] == b[1] and b[0] % 2 == 0 else _ANY


class _Ranges:
    """Bounds that are never too narrow, given the values of the parameters in the file."""

    def __init__(self, context: Context) -> None:
        self.context, self.known = context, dict[str, Range]()

    def of(self, node: Node) -> Range:
        if (value := known_value(self.context, node)) is not None:
            return value, value
        match node:
            case syntax.Name():
                return self._name(node.parts[-1], node)
            case syntax.Unary(operator="-"):
                return _combine((0, 0), "-", self.of(node.operand))
            case syntax.Conditional():
                test = known_value(self.context, node.condition)
                ways = (node.otherwise, node.then)
                return _hull(map(self.of, ways if test is None else [ways[bool(test)]]))
            case syntax.Call():
                return self._call(node)
            case syntax.Chain() if node.operators[0] not in ("and", "or", *syntax.COMPARISONS):
                if found := self._of_part_and_whole(node):
                    return found
                others = zip(node.operators, map(self.of, node.operands[1:]), strict=True)
                return reduce(lambda a, b: _combine(a, *b), others, self.of(node.operands[0]))
        return _SHARE

    def _of_part_and_whole(self, node: syntax.Chain) -> Range | None:
        """A count over the population's size, or a sum over populations less this one's part."""
        first, second = (self._plain(each) for each in node.operands[:2])
        counted = is_count(self.context, first) or first.startswith("count(")
        if node.operators == ("/",) and counted and second == "count()":
            return _SHARE
        wholes = (f"{self.context.everywhere}.{each}" for each in (second, f"places({second})"))
        others = node.operators == ("-",) and first in wholes
        return _POSITIVE if others and self.of(node.operands[1])[0] >= 0 else None

    def _plain(self, node: Node) -> str:
        text = syntax.show(self.context.definition(node) or node)
        return "count()" if text == "N" else text

    def _name(self, word: str, node: syntax.Name) -> Range:
        context = self.context
        if word not in self.known:
            self.known[word] = _POSITIVE  # a count, a clock, or a variable that reads itself
            found = _hull(map(self.of, values)) if (values := self._values(word, node)) else None
            if word in context.lowered or (word in context.assigned and found and found[0] < 0):
                found = _ANY
            self.known[word] = found or _POSITIVE
        return self.known[word]

    def _values(self, word: str, node: syntax.Name) -> list[Node]:
        """All that a parameter or a variable is ever given."""
        context, values = self.context, list[Node]()
        if word in context.raised:
            return values
        values += (tree(context, text) for text in context.assigned.get(word, ()))
        values += [fill("0", node.at)] if values and context.is_individual(word) else []
        given = context.parameters.get(word)  # type: ignore[call-overload]
        waiting = [given.value, given.values] if given and word not in context.machines else []
        while waiting:
            if isinstance(part := waiting.pop(), syntax.Formula):
                values.append(part.tree)
            elif part:
                waiting += part.values() if isinstance(part, dict) else part
        return values

    def _call(self, node: syntax.Call) -> Range:
        word, given = node.function.parts[-1], [self.of(each) for each in node.arguments]
        low, high = given[0] if given else _POSITIVE
        if word in ("min", "max") and given:
            pick = min if word == "min" else max
            return pick(each[0] for each in given), pick(each[1] for each in given)
        if word in ("sum", "places"):
            return _POSITIVE if low >= 0 else _ANY
        if word in STATISTICS:
            return low, high
        if word in ("uniform", "integer"):
            return _hull(given)
        if word in _WHOLE:
            return low if low == -inf else low // 1, high if high == inf else -(-high // 1)
        if word == "exp":
            return exp(min(low, 700)), exp(high) if high < 700 else inf
        if word in ("log", "ln", "log2", "log10"):
            return (0.0 if low >= 1 else -inf), (0.0 if high <= 1 else inf)
        if word in ("sin", "cos", "tanh"):
            return (0.0 if word == "tanh" and low >= 0 else -1.0), 1.0
        if word in ("bernoulli", "beta"):
            return _SHARE
        if word == "abs":
            return 0.0, max(-low, high)
        return _POSITIVE if word in ("sqrt", "count", *LAWS) and word != "normal" else _ANY
