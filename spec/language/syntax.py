"""The syntax tree of an expression."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from itertools import chain, count
from typing import TypeAlias

from modelc.spec.diagnostics import Position

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
KEYWORDS = ("and", "or", "not", "if", "else")
# From the loosest to the tightest. `not` and the signs are the levels with one operand.
LEVELS = (("or",), ("and",), ("not",), COMPARISONS, ("+", "-"), ("*", "/", "%"), ("sign",), ("^",))


@dataclass(frozen=True)
class Number:
    value: Fraction
    at: Position
    text: str = ""  # as typed, since a state may be called `01`


@dataclass(frozen=True)
class Date:
    value: datetime
    at: Position


@dataclass(frozen=True)
class Span:
    """`2 weeks`. The unit is a word that `units.time_unit` knows."""

    amount: "Node"
    unit: str
    at: Position


@dataclass(frozen=True)
class Name:
    """`beta`, or `health.S` with two parts."""

    parts: tuple[str, ...]
    at: Position

    @property
    def text(self) -> str:
        return ".".join(self.parts)


@dataclass(frozen=True)
class Unary:
    operator: str  # "-" or "not"
    operand: "Node"
    at: Position


@dataclass(frozen=True)
class Chain:
    """Operands with operators of one level between them: `a + b - c`, `0 <= t < 9`, `a ^ b`."""

    operators: tuple[str, ...]
    operands: tuple["Node", ...]
    at: Position


@dataclass(frozen=True)
class Conditional:
    condition: "Node"
    then: "Node"
    otherwise: "Node"
    at: Position


@dataclass(frozen=True)
class Call:
    function: Name
    arguments: tuple["Node", ...]
    at: Position
    keywords: tuple[tuple[Name, "Node"], ...] = ()


@dataclass(frozen=True)
class Broken:
    """A placeholder for an expression whose mistake is already reported."""

    at: Position


Node: TypeAlias = Number | Date | Span | Name | Unary | Chain | Conditional | Call | Broken


@dataclass(frozen=True)
class Formula:
    """An expression of a spec, with the text that messages and generated code quote."""

    tree: Node
    text: str

    @property
    def at(self) -> Position:
        return self.tree.at


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Span(amount=child) | Unary(operand=child):
            return (child,)
        case Chain():
            return node.operands
        case Conditional():
            return node.then, node.condition, node.otherwise
        case Call():
            return *node.arguments, *(value for _, value in node.keywords)
    return ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for child in children(node):
        yield from walk(child)


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to each node, from the leaves up."""

    def inner(child: Node) -> Node:
        return rewrite(child, change)

    match node:
        case Span():
            node = replace(node, amount=inner(node.amount))
        case Unary():
            node = replace(node, operand=inner(node.operand))
        case Chain():
            node = replace(node, operands=tuple(map(inner, node.operands)))
        case Conditional():
            parts = map(inner, (node.condition, node.then, node.otherwise))
            node = Conditional(next(parts), next(parts), next(parts), node.at)
        case Call():
            keywords = tuple((key, inner(value)) for key, value in node.keywords)
            node = replace(node, arguments=tuple(map(inner, node.arguments)), keywords=keywords)
    return change(node)


def names_in(node: Node) -> Iterator[Name]:
    return (each for each in walk(node) if isinstance(each, Name))


def show(node: Node, loosest: int = -1) -> str:
    """The tree as text that parses back to the same meaning."""
    level = _level(node)
    match node:
        case Number():
            text = node.text or _digits(node.value)
        case Date():
            text = node.value.isoformat().removesuffix("T00:00:00")
        case Span():
            text = f"{show(node.amount, len(LEVELS))} {node.unit}"
        case Name():
            text = ".".join(map(quoted, node.parts))
        case Unary():
            text = ("not " if node.operator == "not" else "-") + show(node.operand, level)
        case Chain():
            first, *others = (show(operand, level + 1) for operand in node.operands)
            if node.operators == ("^",):  # with no brackets, a unit would bind otherwise
                base, exponent = node.operands
                if isinstance(base, Span) and not is_number(base.amount, 1):
                    first = f"({first})"
                if isinstance(exponent, Span):
                    others = [f"({others[0]})"]
            text = first + "".join(f" {a} {b}" for a, b in zip(node.operators, others, strict=True))
        case Conditional():
            text = f"{show(node.then, 0)} if {show(node.condition, 0)} else {show(node.otherwise)}"
        case Call():
            given = [*map(show, node.arguments), *(f"{k.text}={show(v)}" for k, v in node.keywords)]
            text = f"{node.function.text}({', '.join(given)})"
        case Broken():
            text = "?"
    return f"({text})" if level < loosest else text


def is_number(node: Node | None, value: int) -> bool:
    return isinstance(node, Number) and node.value == value


def quoted(name: str) -> str:
    """The name as an expression has to spell it."""
    if name.isidentifier() and name not in KEYWORDS:
        return name
    return f'"{name}"' if "'" in name else f"'{name}'"


def unused(name: str, taken: Container[str]) -> str:
    """The first of `name`, `name_2`, `name_3`… that is not taken."""
    numbered = (f"{name}_{number}" for number in count(2))
    return next(each for each in chain([name], numbered) if each not in taken)


def _digits(value: Fraction) -> str:
    decimal = str(value) if value.denominator == 1 else repr(float(value))
    return decimal if value >= 0 and Fraction(decimal) == value else f"({value})"


def _level(node: Node) -> int:
    match node:
        case Conditional():
            return -1
        case Chain():
            operator = node.operators[0]
        case Unary():
            operator = "not" if node.operator == "not" else "sign"
        case _:
            return len(LEVELS)
    return next(level for level, operators in enumerate(LEVELS) if operator in operators)
