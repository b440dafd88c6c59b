"""Builds the syntax trees that a translation adds to what the modeller wrote."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache

from modelc.spec.diagnostics import Position
from modelc.spec.language import schema, syntax
from modelc.spec.language.parser import parse
from modelc.spec.language.syntax import Node
from modelc.spec.text.document import Text


def number(value: float | Fraction, at: Position) -> Node:
    exact = Fraction(repr(value)) if isinstance(value, float) else Fraction(value)
    size = syntax.Number(abs(exact), at)
    return size if exact >= 0 else syntax.Unary("-", size, at)


def name(word: str, at: Position) -> syntax.Name:
    return syntax.Name((str(word),), at)


def call(function: str, at: Position, *arguments: Node) -> syntax.Call:
    return syntax.Call(syntax.Name(tuple(function.split(".")), at), arguments, at)


def join(operator: str, first: Node, *others: Node) -> Node:
    return syntax.Chain((operator,) * len(others), (first, *others), first.at) if others else first


def total(terms: Iterable[Node], at: Position) -> Node:
    given = [each for each in terms if not syntax.is_number(each, 0)]
    values = [each.value for each in given if isinstance(each, syntax.Number)]
    return number(sum(values, Fraction(0)), at) if len(values) == len(given) else join("+", *given)


def all_of(*tests: Node | None) -> Node | None:
    """Joins tests with `and`. None stands for a test that always holds."""
    given = [each for each in tests if each is not None and not syntax.is_number(each, 1)]
    return join("and", *given) if given else None


def floored(node: Node) -> Node:
    """EMULSION drops the fraction of an amount."""
    if isinstance(node, syntax.Number):
        return number(node.value // 1, node.at)
    return fill("floor(x)", node.at, x=node)


def written(tree: Node) -> syntax.Formula:
    return syntax.Formula(tree, syntax.show(tree))


def maybe(tree: Node | None) -> syntax.Formula | None:
    return None if tree is None else written(tree)


def parameter(value: Node, at: Position, desc: str = "") -> schema.Parameter:
    return schema.Parameter(position=at, value=written(value), desc=desc)


def fill(template: str, at: Position, /, **parts: Node) -> Node:
    """Parses a template in our language, and substitutes trees for some of its names."""

    def substitute(node: Node) -> Node:
        if isinstance(node, syntax.Name) and node.text in parts:
            return parts[node.text]
        if isinstance(node, syntax.Call):
            node = replace(node, function=replace(node.function, at=at))
        return replace(node, at=at)

    return syntax.rewrite(_parsed(template), substitute)


@cache
def _parsed(template: str) -> Node:
    return parse(Text(template, Position("", 1)))
