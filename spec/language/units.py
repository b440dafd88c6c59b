"""The names of units. pint is slow to load, so it is asked only about those that are not here."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

DAY = 86_400
SECONDS = {
    "second": Fraction(1),
    "minute": Fraction(60),
    "hour": Fraction(3_600),
    "day": Fraction(DAY),
    "week": Fraction(7 * DAY),
    "month": Fraction(1_461 * DAY, 48),  # a twelfth of a year
    "year": Fraction(1_461 * DAY, 4),  # 365.25 days
}
ABBREVIATIONS = {
    "s": "second",
    "sec": "second",
    "min": "minute",
    "h": "hour",
    "hr": "hour",
    "d": "day",
    "wk": "week",
    "y": "year",
    "yr": "year",
}
# What is counted has no dimension.
COUNTED = (
    *("individual", "person", "people", "capita", "animal", "head", "host", "vector", "mosquito"),
    *("contact", "bite", "case", "birth", "death", "dose", "egg", "offspring", "infection"),
    *("count", "dimensionless", "none", "probability", "proportion", "fraction", "share"),
)


@dataclass(frozen=True)
class Unit:
    """A `size` in SI base units, and the powers of its dimensions: `(("mass", 1),)`."""

    size: Fraction
    powers: tuple[tuple[str, Fraction], ...] = ()


def time_unit(word: str) -> str | None:
    """The key of `SECONDS` that the word spells."""
    singular = word.lower().removesuffix("s")
    return singular if singular in SECONDS else ABBREVIATIONS.get(word)


def unit_named(word: str) -> Unit | None:
    """None for an unknown unit."""
    if name := time_unit(word):
        return Unit(SECONDS[name], (("time", Fraction(1)),))
    if {word.lower(), word.lower().removesuffix("s"), word.lower().removesuffix("es")} & {*COUNTED}:
        return Unit(Fraction(1))
    if word == "percent":
        return Unit(Fraction(1, 100))
    import pint

    try:
        zero, one = (_registry().Quantity(n, word).to_base_units() for n in (0, 1))
    except (pint.PintError, ValueError, TypeError):
        return None
    if zero.magnitude != 0:  # degrees Celsius are a dimension of their own
        return Unit(Fraction(1), ((str(_registry().Unit(word)), Fraction(1)),))
    powers = ((name.strip("[]"), Fraction(power)) for name, power in one.dimensionality.items())
    return Unit(Fraction(f"{one.magnitude:.14g}"), tuple(sorted(powers)))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
