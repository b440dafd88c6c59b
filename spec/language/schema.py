"""What a spec says: one class for each kind of mapping in the file.

Names are `Text` and expressions are `Formula`, and both know where they were written. A front end
for another format calls these constructors, or builds a document for `Spec.from_document`.
"""

# pydantic copies each default.
# ruff: noqa: RUF012

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field

from modelc.spec.diagnostics import Diagnostic, Guess, Report
from modelc.spec.language import fields
from modelc.spec.language.contacts import Contacts, ValueListField
from modelc.spec.language.fields import ByName, Cells, Expression, Flag, Many, Prose, Section, Word
from modelc.spec.language.movements import Movement
from modelc.spec.text.document import Entries, Part, Text


class Time(Section):
    """The unit of every time and rate, and the span of a run."""

    unit: Word | None = None
    step: Expression | None = None
    duration: Expression
    every: Expression | None = None
    start: Expression | None = None
    clocks: Word | None = None
    rounding: Word | None = None
    births: Word | None = None
    turns: Word | None = None


class Parameter(Section):
    """A number or an expression, or values that vary `by` state or time."""

    shorthand: ClassVar = "value"

    value: Expression | None = None
    by: Many[Word] = ()
    values: Annotated[Cells, fields.GRID] | None = None
    file: Word | None = None
    column: Word | None = None
    interpolate: Word | None = None
    decimal: Word | None = None
    dates: Word | None = None
    unit: Word | None = None
    each_use: Flag = False
    desc: Prose = ""
    source: Prose = ""


class Variable(Section):
    """A number that each individual carries."""

    shorthand: ClassVar = "first"

    first: Expression
    unit: Word | None = None
    desc: Prose = ""


class Offspring(Section):
    """New individuals, made by an action."""

    to: fields.Choice | None = None
    traits: ByName[fields.Trait] = Field(default={}, validation_alias="with")
    count: Expression | None = None


class Action(Section):
    """What happens to an individual: `set`, `become` or `produce`."""

    set: ByName[Expression] = {}
    become: ByName[fields.Choice] = {}
    produce: Many[Offspring] = ()
    when: Expression | None = None


class State(Section):
    """A state of a machine. Those who enter a `remove` state leave the population."""

    desc: Prose = ""
    colour: Prose = ""
    remove: Flag = False
    on_enter: Many[Action] = ()
    on_stay: Many[Action] = ()
    on_exit: Many[Action] = ()


class Transition(Section):
    """A way out of a state, with one of `rate`, `proba`, `after` and `amount`."""

    name: Word | None = None
    sources: Many[Word] = Field(validation_alias="from")
    to: fields.Choice
    rate: Expression | None = None
    proba: Expression | None = None
    after: Expression | None = None
    amount: Expression | None = None
    when: Expression | None = None
    on_cross: Many[Action] = ()
    desc: Prose = ""


class Production(Section):
    """New individuals, at a `rate` for each one in `from`, or for the whole place."""

    name: Word | None = None
    sources: Many[Word] = Field(default=(), validation_alias="from")
    to: fields.Choice | None = None
    rate: Expression
    steady: Flag = False
    count: Expression | None = None
    traits: ByName[fields.Trait] = Field(default={}, validation_alias="with")
    when: Expression | None = None
    desc: Prose = ""


class Machine(Section):
    """States, of which each individual is in one, and the ways between them."""

    states: Annotated[ByName[State], fields.LISTED_NAMES, fields.OR_ARRAY]
    transitions: Many[Transition] = ()
    productions: Many[Production] = ()
    group_order: Many[Word] = ()
    desc: Prose = ""


class Addition(Section):
    """So many individuals. The other keys are machines, with a state or shares, and variables."""

    others: ClassVar = "traits"

    count: Expression
    random: Flag = False
    traits: ByName[fields.Trait] = {}


class Kind(Section):
    """A `share` of a group. The other keys are machines, with a state or shares, and variables."""

    others: ClassVar = "traits"

    share: Expression
    traits: ByName[fields.Trait] = {}


class Group(Section):
    """A `count` of individuals, or those on some `nodes`. Other keys are machines and variables."""

    others: ClassVar = "traits"
    usual: ClassVar = ("count",)

    count: Expression | None = None
    nodes: ValueListField | None = None
    random: Flag = False
    traits: ByName[fields.Trait] = {}
    one_of: Many[Kind] = ()
    state: fields.Internal[Text | None] = None  # of any machine, as in `initial: {S: 90}`


class Removal(Section):
    """Takes a `share` or a `count` of those in `from` who meet `when`; with neither, all."""

    sources: Many[Word] = Field(default=(), validation_alias="from")
    share: Expression | None = None
    count: Expression | None = None
    when: Expression | None = None


class Move(Removal):
    """Moves a `share` or a `count` of those in `from` who meet `when`; with neither, all."""

    to: fields.Choice


class Event(Section):
    """Happens `at` given times, `every` so long, or `when` a condition becomes true."""

    name: Word | None = None
    times: Many[Expression] = Field(default=(), validation_alias="at")
    every: Expression | None = None
    until: Expression | None = None
    when: Expression | None = None
    where: Many[Word] = ()
    once: Flag = False
    set: ByName[Expression] = {}
    move: Many[Move] = ()
    add: Many[Addition] = ()
    remove: Many[Removal] = ()
    desc: Prose = ""


class Level(Section):
    """Places of one kind: the rows of a `file`, or a `count` in each enclosing place."""

    outer: Word | None = Field(default=None, validation_alias="in")
    file: Word | None = None
    id: Word | None = None
    decimal: Word | None = None
    count: Expression | None = None
    variables: ByName[Variable] = {}
    state_machines: ByName[Machine] = {}
    desc: Prose = ""


class Output(Section):
    """An expression, or the crossings of a transition: since the last row, or in `total`."""

    shorthand: ClassVar = "value"

    value: Expression | None = None
    count: Word | None = None
    total: Word | None = None
    desc: Prose = ""


def _counts_by_state(given: Any, report: Report) -> Any:
    if not isinstance(given, Entries):
        return given
    return [{"position": state.at, "count": n, "state": state} for state, n in given.items()]


class Spec(Section):
    """A population as state machines, for modelc."""

    modelc: Word
    name: Prose = ""
    desc: Prose = ""
    source: Prose = ""
    paradigm: Word | None = None
    ignore: Many[Word] = ()
    time: Time
    levels: ByName[Level] = {}
    parameters: ByName[Parameter] = {}
    variables: ByName[Variable] = {}
    contacts: Contacts | None = None
    state_machines: ByName[Machine]
    initial: Annotated[
        Many[Group],
        fields.before(_counts_by_state),
        fields.also({"type": "object", "additionalProperties": fields.SCALAR}),
    ]
    movements: Many[Movement] = ()
    events: Many[Event] = ()
    stop: Expression | None = None
    outputs: ByName[Output] = {}
    summaries: ByName[Expression] = {}
    scenarios: ByName[ByName[Expression]] = {}

    # What was found while reading. `resolve` raises the errors, together with its own.
    diagnostics: fields.Internal[tuple[Diagnostic, ...]] = ()
    unread: fields.Internal[frozenset[str]] = frozenset()  # see `Report.unread`
    guesses: fields.Internal[tuple[Guess, ...]] = ()
    files: fields.Internal[tuple[tuple[str, str], ...]] = ()  # read by a front end, with sha256
    translated: fields.Internal[bool] = False  # from another format, so style warnings are off

    @classmethod
    def from_document(cls, document: Part, report: Report) -> Self:
        spec = cls.model_validate(document, context=report)
        if spec.modelc not in ("", "1", "1.0"):
            message = f"the format `{spec.modelc}` is unknown"
            report.error("E204", message, spec.modelc.at, "this version reads `modelc: 1`")
        found = {"diagnostics": tuple(report.diagnostics), "unread": frozenset(report.unread)}
        return spec.model_copy(update={**found, "guesses": tuple(report.guesses)})


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a spec, for completion in editors."""
    schema = Spec.model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "modelc"}
