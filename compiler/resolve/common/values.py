"""A resolved expression: its sympy form, and its physical dimension."""

from dataclasses import dataclass, replace
from enum import IntEnum
from fractions import Fraction

import sympy as sp

from modelc.compiler.ir.symbols import Expr

Powers = tuple[tuple[str, Fraction], ...]


class Certainty(IntEnum):
    FREE = 0  # a factor has no declared unit, so the whole may have any
    LOOSE = 1  # a factor is a bare number, which may hide a unit, as in `rate: 0.01 * weight`
    EXACT = 2


@dataclass(frozen=True)
class Dimension:
    powers: Powers = ()
    certainty: Certainty = Certainty.EXACT
    declared: bool = True  # something in it was converted to the model's units

    def times(self, other: "Dimension", power: Fraction = Fraction(1)) -> "Dimension":
        # A product with `time` may have any unit, as in `1 + time / 100`.
        a, b = (FREE if each == CLOCK else each for each in (self, other))
        powers = dict(a.powers)
        for base, exponent in b.powers:
            powers[base] = powers.get(base, Fraction(0)) + exponent * power
        return Dimension(
            tuple(sorted(each for each in powers.items() if each[1])),
            min(a.certainty, b.certainty),
            a.declared or b.declared,
        )

    def fits(self, other: "Dimension") -> bool:
        return self.powers == other.powers or self._adapts() or other._adapts()

    def _adapts(self) -> bool:
        if self.certainty == Certainty.LOOSE:
            return "time" not in dict(self.powers)
        return self.certainty == Certainty.FREE

    def knowledge(self) -> tuple[bool, ...]:
        """Ranks compatible dimensions: a sum takes that of its best-known term."""
        exact, free = self.certainty == Certainty.EXACT, self.certainty == Certainty.FREE
        return exact, bool(self.powers), free, self.declared

    def without_unit(self) -> "Dimension":
        """The dimension of a parameter that has this value and declares no unit."""
        return self if self.powers else replace(self, certainty=Certainty.FREE)

    def __str__(self) -> str:
        if not self.powers:
            return "a pure number"
        if self.powers in (DURATION.powers, RATE.powers):
            return "a duration" if self.powers == DURATION.powers else "a rate (1/time)"
        return "a " + " × ".join(base if n == 1 else f"{base}^{n}" for base, n in self.powers)


PURE = Dimension()
DURATION = Dimension((("time", Fraction(1)),))
RATE = Dimension((("time", Fraction(-1)),))
BARE = Dimension((), Certainty.LOOSE, declared=False)  # numbers and counts
FREE = Dimension((), Certainty.FREE, declared=False)
CLOCK = Dimension(DURATION.powers, Certainty.FREE)


@dataclass(frozen=True)
class Value:
    expr: Expr
    dimension: Dimension = BARE


# A placeholder for what has a mistake. No model is returned once one is made.
UNKNOWN = Value(sp.Symbol("?"), FREE)
# A placeholder, in a parameter, for a value that depends on where the parameter is used.
PENDING = Value(sp.Symbol("…"), FREE)
