"""Reads declared units, and converts them to the model's."""

import re
from dataclasses import dataclass
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir.symbols import Expr
from modelc.compiler.resolve.common.values import PURE, RATE, Certainty, Dimension, Value
from modelc.spec.diagnostics import Position, SpecError, mistake, suggest
from modelc.spec.language import syntax
from modelc.spec.language.parser import parse
from modelc.spec.language.units import SECONDS, unit_named
from modelc.spec.text.document import Text

_MAX_POWER = 9


def require(value: Value, wanted: Dimension, what: str, at: Position) -> None:
    if not value.dimension.fits(wanted):
        hint = "check the `unit` of each parameter in it"
        if value.dimension.powers and not value.dimension.times(wanted).powers:
            hint = "one is the inverse of the other: write `1 / (…)`, or correct the `unit`"
            hint += ". A unit goes with the number just before it, so `1/2 day` is 1 / (2 days)"
        elif what == "`proba`" and value.dimension.powers == RATE.powers:
            hint = "for a risk of 0.3 over a year, write `rate: -log(1 - 0.3) per year`"
        message = f"the units do not match: {what} must be {wanted}, but this is {value.dimension}"
        raise mistake("E306", message, at, hint)


@dataclass(frozen=True)
class Unit:
    """The unit of a parameter or a variable. With none declared, it is the model's."""

    factor: Expr = sp.S.One  # to the model's units
    dimension: Dimension | None = None
    percent: bool = False  # so a table's `10%` is 10 of it

    def stored(self, value: Value, name: str, at: Position) -> Expr:
        """The value in this unit. A number with no unit is taken to be in it already."""
        if self.dimension is None:
            return value.expr
        require(value, self.dimension, f"`{name}`", at)
        found = value.dimension
        same = found.powers == self.dimension.powers
        converted = same or (found.powers and found.certainty == Certainty.FREE)
        return value.expr / self.factor if found.declared and converted else value.expr


class Units:
    """The model's unit of time is `time.unit`. That of mass or length is the first one declared."""

    def __init__(self, seconds: Fraction) -> None:
        self._bases = {"time": sp.Rational(seconds)}

    def declared(self, text: Text | None) -> Unit:
        if not text or text == "-":
            return Unit(dimension=PURE if text else None)
        spelt = re.sub(r"^(per\b|/)", r"1 \1", text.replace("%", " percent ").strip())
        for power, plain in (("⁻¹", "^-1"), ("⁻²", "^-2"), ("²", "^2"), ("³", "^3")):
            spelt = spelt.replace(power, plain)
        spelt = re.sub(r"(?<=\d) +(?!per\b)(?=[^\W\d])", "*", spelt)
        try:
            tree = parse(Text(spelt, text.at))
        except SpecError:
            raise _not_a_unit(text) from None
        unit = self._read(tree, text)
        return Unit(unit.expr, unit.dimension, "percent" in spelt)

    def named(self, word: str, at: Position) -> Value:
        unit = unit_named(word)
        if unit is None:
            hint = suggest(word, [*SECONDS, "kg", "km", "individual"], "usual units")
            raise mistake("E307", f"unknown unit `{word}`", at, hint)
        factor = sp.Rational(unit.size)
        for base, power in unit.powers:
            own = factor ** (1 / sp.Rational(power)) if len(unit.powers) == 1 else sp.S.One
            factor /= self._bases.setdefault(base, own) ** sp.Rational(power)
        return Value(factor, Dimension(unit.powers))

    def _read(self, node: syntax.Node, text: Text) -> Value:
        match node:
            case syntax.Number(value=number) if number:
                return Value(sp.Rational(number), PURE)
            case syntax.Name():
                return self.named(node.text, text.at)
            case syntax.Span():
                amount, unit = self._read(node.amount, text), self.named(node.unit, text.at)
                return Value(amount.expr * unit.expr, amount.dimension.times(unit.dimension))
            case syntax.Chain(operators=("^",), operands=(syntax.Name() as base, exponent)):
                unit, power = self._read(base, text), _power(exponent, text)
                return Value(unit.expr ** sp.Rational(power), PURE.times(unit.dimension, power))
            case syntax.Chain() if {*node.operators} <= {"*", "/"}:
                factor, dimension = sp.S.One, PURE
                for operator, operand in zip(("*", *node.operators), node.operands, strict=True):
                    unit, power = self._read(operand, text), Fraction(1 if operator == "*" else -1)
                    factor *= unit.expr ** sp.Rational(power)
                    dimension = dimension.times(unit.dimension, power)
                return Value(factor, dimension)
        raise _not_a_unit(text)


def _power(node: syntax.Node, text: Text) -> Fraction:
    if isinstance(node, syntax.Unary) and node.operator == "-":
        return -_power(node.operand, text)
    if isinstance(node, syntax.Number) and node.value <= _MAX_POWER:
        return node.value
    raise _not_a_unit(text)


def _not_a_unit(text: Text) -> SpecError:
    hint = "write it like `day`, `1/week`, `kg/day` or `1/km^2`"
    return mistake("E307", f"cannot read the unit `{text}`", text.at, hint)
