"""The schema of the `movements` section."""

from pydantic import Field

from modelc.spec.language.fields import ByName, Expression, Many, Prose, Section, Word


class Destination(Section):
    """Which other places individuals go to, and in which proportions."""

    within: Word | None = None
    outside: Word | None = None
    weight: Expression | None = None


class Movement(Section):
    """Takes individuals to other places, by one of `rate`, `proba`, `share`, `matrix`, `file`."""

    name: Word | None = None
    rate: Expression | None = None
    proba: Expression | None = None
    share: Expression | None = None
    matrix: Expression | None = None
    file: Word | None = None
    when: Expression | None = None
    to: Destination | None = None
    times: Many[Expression] = Field(default=(), validation_alias="at")
    every: Expression | None = None
    until: Expression | None = None
    trip: Expression | None = None
    columns: ByName[Word] = Field(default={})  # the table's own names for them
    shortfall: Word | None = None
    decimal: Word | None = None
    dates: Word | None = None
    desc: Prose = ""
