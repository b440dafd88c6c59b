"""Builds the syntax trees that a translation adds to what the modeller wrote."""

from fractions import Fraction

from modelc.spec.diagnostics import Position
from modelc.spec.syntax import Call, Chain, Formula, Name, Node, Number, show


def number(value: int | Fraction, at: Position) -> Number:
    return Number(Fraction(value), at)


def call(function: str, at: Position, *arguments: Node) -> Call:
    return Call(Name((function,), at), arguments, at)


def join(operator: str, first: Node, *others: Node) -> Node:
    return Chain((operator,) * len(others), (first, *others), first.at) if others else first


def written(tree: Node) -> Formula:
    return Formula(tree, show(tree))
