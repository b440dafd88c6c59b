"""The schema of the `contacts` section."""

# pydantic copies each default.
# ruff: noqa: RUF012

from typing import Annotated, ClassVar

from pydantic import Field

from modelc.spec.language.fields import OR_ARRAY, ByName, Expression, Many, Section, Word


class ValueList(Section):
    """Values written in a list, or held in a `column` of a `file`."""

    shorthand: ClassVar = "values"

    values: Many[Word] = ()
    file: Word | None = None
    column: Word | None = None


ValueListField = Annotated[ValueList, OR_ARRAY]


class Network(Section):
    """A graph of some `kind`, or the list of edges in a `file`."""

    kind: Word | None = None
    nodes: ValueListField | None = None  # how many or, for a list of edges, which
    new: Word | None = None
    mean_degree: Expression | None = None
    degree: Expression | None = None
    rewiring: Expression | None = None
    links: Expression | None = None
    degrees: ValueListField | None = None
    shares: ByName[Word] = {}
    law: Word | None = None
    mean: Expression | None = None
    dispersion: Expression | None = None
    exponent: Expression | None = None
    lowest: Expression | None = None
    highest: Expression | None = None
    file: Word | None = None
    first: Word | None = Field(default=None, validation_alias="from")
    second: Word | None = Field(default=None, validation_alias="to")
    weight: Word | None = None
    decimal: Word | None = None


class Lattice(Section):
    """A grid with at most one individual to a cell."""

    size: Many[Expression]
    neighbourhood: Word | None = None
    edges: Word | None = None
    move: Word | None = None
    moves: Expression | None = None
    update: Word | None = None


class Contacts(Section):
    """Who meets whom: a `network` or a `lattice`."""

    network: Network | None = None
    lattice: Lattice | None = None
