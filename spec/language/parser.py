"""A recursive-descent parser from the text of an expression to its syntax tree."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from modelc.runtimes.base import limits
from modelc.runtimes.base.numerals import GROUPED, RAISED, THOUSAND_OR_ONE, ungrouped, without_comma
from modelc.spec.diagnostics import Diagnostic, Position, Report, SpecError, mistake
from modelc.spec.language import syntax
from modelc.spec.language.syntax import Node
from modelc.spec.language.units import SECONDS, time_unit
from modelc.spec.text.commas import doubtful_commas
from modelc.spec.text.document import Refused, Text

# What a paper or a word processor puts for each sign. One for one, so that columns stay right.
_TYPOGRAPHY = str.maketrans("−–‐‑×·⋅∗÷‘’“”", "----****/''\"\"")
# Medical journals print 0.5 as `0·5`. Before a power of ten, the same dot is a product.
_RAISED_POINT = re.compile(r"(?<![\w.])[0-9]+·(?!10\s*(?:\^|\*\*|[⁻⁺⁰¹²³⁴-⁹]))[0-9]+")
_SPELLINGS = {"**": "^", "≤": "<=", "≥": ">=", "≠": "!="}
_PART = r"""(?:[\w\u0300-\u036f\u0900-\u0dff]+|'[^']+'|"[^"]+")"""
_YEAR = r"(?:1[89]|2[01])\d\d"
_TOKEN = re.compile(
    rf"""(?P<date>{_YEAR}-\d\d?-\d\d?(?:[T\ ]\d\d?:\d\d(?::\d\d)?)?(?![\w.]))
    |(?P<odd_date>(?:\d\d?(?P<cut>[-/.])\d\d?(?P=cut){_YEAR}|{_YEAR}[/.]\d\d?[/.]\d\d?
        |(?:[1-3]?\d|{_YEAR})[-/]0[1-9](?:[-/]\d\d)?|0[1-9][-/]\d\d?(?:[-/]\d\d)?)(?![\w.]))
    |(?P<number>(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
    |(?P<power>(?:(?<=\d)|(?<=[\w)])⁻)[⁰¹²³⁴-⁹]+)
    |(?P<name>{_PART}(?:\.{_PART})*)
    |(?P<sign>\*\*|[<>=!]=|&&|\|\||\S)""",
    re.VERBOSE,
)
_SHARE = 'write a share as a number: 0.3 for 30%, or 30 for a parameter with `unit: "%"`'
_ADVICE = {
    "=": "write `==` to compare",
    "&": "write `and`",
    "&&": "write `and`",
    "|": "write `or`",
    "||": "write `or`",
    "!": "write `not`",
    "?": "write `a if condition else b`",
    ")": "this bracket was never opened",
    "[": "use round brackets",
    "/": "`/` divides; for a whole quotient write `floor(a / b)`",
}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: Text, report: Report | None = None) -> Node:
    """Raises `SpecError` at the first mistake. Warnings go to the report."""
    if len(text) > (most := limits.LENGTH.most):
        message = f"the expression is longer than {most:,} characters"
        raise mistake("E107", message, text.at, limits.LENGTH.hint())
    if not text.strip():
        raise mistake("E301", "a value is missing", text.at, "write a number or an expression")
    if raised := _RAISED_POINT.search(text):
        left, right = raised[0].split("·")
        message = f"`{raised[0]}` may be a decimal or a product"
        hint = f"write `{left}.{right}` or `{left} * {right}`"
        raise mistake("E108", message, text.within(*raised.span()), hint)
    parser = _Parser(text)
    tree = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected()
    if report:
        report.add(*parser.warnings)
    return tree


def formula(text: Text, report: Report) -> syntax.Formula:
    """Like `parse`, but a mistake goes to the report and leaves a `Broken` tree."""
    tree: Node = syntax.Broken(text.at)
    if not isinstance(text, Refused):
        with report.catching():
            tree = parse(text, report)
    return syntax.Formula(tree, " ".join(text.split()))


def _tokens(text: str) -> Iterator[_Token]:
    text, start, last = text.translate(_TYPOGRAPHY), 0, ""
    calls = [False]  # for each open bracket, whether commas part arguments there
    while match := _TOKEN.search(text, start):
        kind, word = "sign" if match[0] in syntax.KEYWORDS else str(match.lastgroup), match[0]
        grouped = GROUPED.match(text, match.start()) if kind == "number" else None
        if grouped and not (calls[-1] and "," in grouped[0]):
            match, word = grouped, ungrouped(grouped[0])
        if kind == "power":  # as in `10⁻³` and `day⁻¹`
            yield from (_Token("sign", sign, *match.span()) for sign in "^-"[: 1 + ("⁻" in word)])
            kind, word = "number", word.removeprefix("⁻").translate(RAISED)
        elif word == "(":
            calls.append(last == "name")
        elif word == ")" and len(calls) > 1:
            calls.pop()
        yield _Token(kind, _SPELLINGS.get(word, word), *match.span())
        start, last = match.end(), kind
    yield _Token("end", "", len(text), len(text))


class _Parser:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.tokens = list(_tokens(text))
        self.index = self.depth = 0
        self.warnings: list[Diagnostic] = []

    @property
    def next(self) -> _Token:
        return self.tokens[self.index]

    @property
    def last(self) -> _Token:
        return self.tokens[self.index - 1]

    def take(self, *signs: str) -> bool:
        found = self.next.kind == "sign" and self.next.text in signs
        self.index += found
        return found

    def since(self, first: _Token) -> Position:
        return self.text.within(first.start, self.last.end)

    def place(self, token: _Token) -> Position:
        return self.text.within(token.start, token.end)

    def nested(self, level: int | None = None) -> Node:
        self.depth += 1
        if self.depth > (most := limits.BRACKETS.most):
            message = f"the expression nests more than {most} deep"
            raise mistake("E107", message, self.place(self.next), limits.BRACKETS.hint())
        node = self.expression() if level is None else self.level(level)
        self.depth -= 1
        return node

    def expression(self) -> Node:
        first = self.next
        then = self.level(0)
        if not self.take("if"):
            return then
        keyword, condition = self.last, self.level(0)
        if self.next.kind == "end" or self.next.text == ")":
            hint = "write `a if condition else b`"
            raise mistake("E301", "this `if` has no `else`", self.place(keyword), hint)
        if not self.take("else"):
            raise self.unexpected()
        otherwise = self.nested()
        return syntax.Conditional(condition, then, otherwise, self.since(first))

    def level(self, level: int) -> Node:
        first, signs = self.next, syntax.LEVELS[level]
        if signs == ("not",):
            if self.take("not"):
                return syntax.Unary("not", self.nested(level), self.since(first))
            return self.level(level + 1)
        if signs == ("sign",):
            return self.signed(level)
        operators, operands = [], [self.level(level + 1)]
        while True:
            if self.take(*signs):
                if (self.last.text, self.next.text) == ("%", "per"):
                    raise mistake("E301", "`%` gives a remainder", self.place(self.last), _SHARE)
                operators.append(self.last.text)
                operands.append(self.level(level + 1))
            elif "/" in signs and self.next.text == "per":
                self.index += 1
                operators.append("/")
                operands.append(self.per())
            elif operators:
                return syntax.Chain(tuple(operators), tuple(operands), self.since(first))
            else:
                return operands[0]

    def per(self) -> Node:
        if time_unit(self.next.text) is None:
            return self.atom()
        self.index += 1
        at = self.place(self.last)
        return syntax.Span(syntax.Number(Fraction(1), at), self.last.text, at)

    def signed(self, level: int) -> Node:
        """A sign binds less tightly than a power, so `-2^2` is -4 and `2^-1` is a half."""
        first = self.next
        if self.take("-"):
            return syntax.Unary("-", self.nested(level), self.since(first))
        if self.take("+"):
            return self.nested(level)
        base = self.atom()
        ends_in_unit = isinstance(base, syntax.Span) and self.last.kind == "name"
        if not self.take("^"):
            return base
        exponent, at = self.nested(level), self.since(first)
        if isinstance(base, syntax.Span) and ends_in_unit and not syntax.is_number(base.amount, 1):
            unit = replace(base, amount=syntax.Number(Fraction(1), base.at))
            power = syntax.Chain(("^",), (unit, exponent), at)
            return syntax.Chain(("*",), (base.amount, power), at)  # `0.1 day^-1` is 0.1 a day
        return syntax.Chain(("^",), (base, exponent), at)

    def atom(self) -> Node:
        first = self.next
        node = self.operand()
        if syntax.is_number(node, 10):
            node = self.power_before_unit(node, first)
        if self.next.kind != "name" or not time_unit(self.next.text):
            return node
        self.index += 1
        unit = self.last
        # A paper's `1.7 day⁻¹`, pasted as plain text. `7 days-1` is a difference.
        pasted = re.match(r"[-−–]1(?![\w.])", self.text[unit.end : unit.end + 3])
        if pasted and not unit.text.endswith("s") and not syntax.is_number(node, 1):
            message = f"`{unit.text}-1` may be a rate or a difference"
            hint = f"write `{unit.text}^-1` or `{unit.text} - 1`"
            raise mistake("E301", message, self.text.within(unit.start, unit.end + 2), hint)
        return syntax.Span(node, unit.text, self.since(first))

    def power_before_unit(self, ten: Node, first: _Token) -> Node:
        """In `10^-3 week^-1`, the unit is the whole power's, and not the exponent's."""
        start = self.index
        if self.take("^"):
            sign, negative = self.next, self.take("-")
            if self.next.kind == "number" and time_unit(self.tokens[self.index + 1].text):
                exponent = self.operand()
                exponent = syntax.Unary("-", exponent, self.since(sign)) if negative else exponent
                return syntax.Chain(("^",), (ten, exponent), self.since(first))
        self.index = start
        return ten

    def operand(self) -> Node:
        token, at = self.next, self.place(self.next)
        if self.take("("):
            inner = self.nested()
            self.close(token)
            return inner
        if token.kind in ("sign", "end"):
            raise self.unexpected()
        self.index += 1
        if token.kind == "number":
            if THOUSAND_OR_ONE.fullmatch(token.text):
                whole = token.text.partition(".")[0]
                message, hint = f"`{token.text}` is {whole}", f"write `{whole}` or `{whole}000`"
                self.warnings.append(Diagnostic("W113", message, at, hint, "warning"))
            return syntax.Number(_number(token.text, at), at, token.text)
        if token.kind != "name":
            return syntax.Date(_date(token, at), at)
        parts = re.findall(_PART, token.text)
        name = syntax.Name(tuple(part[1:-1] if part[0] in "'\"" else part for part in parts), at)
        return self.call(name, token) if self.take("(") else name

    def call(self, function: syntax.Name, first: _Token) -> syntax.Call:
        bracket = self.last
        arguments: list[Node] = []
        keywords: list[tuple[syntax.Name, Node]] = []
        spans = []
        while self.next.text != ")" and self.next.kind != "end":
            token = self.next
            if token.kind == "name" and self.tokens[self.index + 1].text == "=":
                self.index += 2
                keywords.append((syntax.Name((token.text,), self.place(token)), self.nested()))
            elif keywords:
                self.index -= 1
                if self.decimal_comma():
                    raise self.unexpected()
                message = "this argument needs a name, like the one before it"
                raise mistake("E301", message, self.place(token), "write `name=value`")
            else:
                arguments.append(self.nested())
            spans.append((token.start, self.last.end))
            if not self.take(","):
                break
        self.close(bracket)
        extreme = function.text in ("min", "max")
        for doubt in doubtful_commas(self.text, spans, self.text.within, extreme):
            if doubt.severity == "error":
                raise SpecError([doubt])
            self.warnings.append(doubt)
        return syntax.Call(function, tuple(arguments), self.since(first), tuple(keywords))

    def close(self, bracket: _Token) -> None:
        if self.next.kind == "end":
            raise mistake("E301", "this bracket is never closed", self.place(bracket), "add a `)`")
        if not self.take(")"):
            raise self.unexpected()

    def decimal_comma(self) -> bool:
        return bool(re.fullmatch(r"\d,\d", self.text[self.next.start - 1 : self.next.end + 1]))

    def unexpected(self) -> SpecError:
        token, before = self.next, self.last
        if token.kind == "end":
            hint = _SHARE if before.text == "%" else "a value must follow"
            return mistake("E301", f"nothing follows `{before.text}`", self.place(before), hint)
        if self.decimal_comma():
            after = self.tokens[self.index + 1]
            number, at = f"{before.text},{after.text}", self.text.within(before.start, after.end)
            return mistake("E108", f"`{number}` has a decimal comma", at, without_comma(number))
        hint = _ADVICE.get(token.text, "an expression holds numbers, names, operators and calls")
        if self.index and (token.kind != "sign" or token.text == "("):
            hint = "an operator such as `*` is missing before it"
            if token.text == "in":
                hint = "write each test in full, as in `x == a or x == b`"
            elif before.kind == "number" and before.end == token.start and token.kind == "name":
                hint += f"; if this is one name, quote it: '{before.text}{token.text}'"
            elif before.kind == "number" and token.kind == "name":
                hint += f"; the only units that follow a number are {', '.join(SECONDS)}"
        return mistake("E301", f"`{token.text}` is not expected here", self.place(token), hint)


def _number(text: str, at: Position) -> Fraction:
    exponent = text.lower().partition("e")[2]
    if len(text) > 400 or abs(int(exponent or 0)) > 400 or float(text) == float("inf"):
        raise mistake("E305", "this number is out of range", at, "numbers end near 1e308")
    return Fraction(text)


def _date(token: _Token, at: Position) -> datetime:
    hint = "write the year, the month and the day, like 2024-03-01"
    if token.kind == "odd_date":
        hint += "; for arithmetic, put spaces around the signs"
        raise mistake("E301", f"`{token.text}` looks like a date, but not in ISO form", at, hint)
    year, month, day, hour, minute, second = [*map(int, re.split(r"\D", token.text)), 0, 0, 0][:6]
    try:
        return datetime(year, month, day, hour, minute, second)
    except ValueError:
        raise mistake("E301", f"there is no date `{token.text}`", at, hint) from None
