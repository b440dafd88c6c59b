"""What a spec means, with no paradigm in it.

Every time and rate is in the model's unit. A parameter keeps the unit that it was declared in, so
that `-p` means what the file means, and each use of it carries the factor of conversion. Machines
are referred to by name, and their states by index. A *constant* is an expression that reads only
numbers, the step and other constants, and no parameter that an event or an action sets.
A constant may differ from place to place, by reading a `Place`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import Any, Literal

from numpy.typing import NDArray

from modelc.compiler.ir.symbols import TRUE, And, Expr, In, Own
from modelc.spec.diagnostics import Diagnostic, Position


@dataclass(frozen=True)
class Time:
    unit: str  # singular: "day"
    seconds: Fraction  # in one unit
    step: Fraction
    duration: Fraction
    every: Fraction | None  # None for one step
    start: datetime | None
    at: Position
    clocks_first: bool = False  # a step reads the time at its end, and timers precede hazards
    nearest: bool = False  # an `after` is rounded to the nearest step, and not up
    births_last: bool = False  # those whom productions make join after the last machine's turn
    by_individual: bool = False  # each goes through every machine, and counts hold for the step


@dataclass(frozen=True)
class Schedule:
    """When a parameter's value changes, kept to warn of a step that passes over an entry."""

    name: str
    axis: str  # "time", or a cycle such as "hour"
    starts: tuple[float, ...]  # in order: times, hours, or numbers from 1 in the cycle
    linear: bool
    at: tuple[int, int, int]  # the parameter's line, column and length


@dataclass(frozen=True)
class Parameter:
    """A named value. Exactly one of `value`, `entries` and `table` is given.

    A `value` may read anything, the individual included. One that holds a `Draw` is a constant,
    drawn once a run. `entries` are constants, one for each combination of the states of the `by`
    machines, with the last machine changing fastest. A `table` is a key of `Model.tables`, with
    one axis for each `by`, after a first axis of time where there are `times`. A table's `by` may
    name levels, whose index in a `Lookup` is a `Place` or an `Other`.
    """

    name: str
    at: Position
    value: Expr | None = None
    by: tuple[str, ...] = ()
    entries: tuple[Expr, ...] = ()
    table: str | None = None
    times: str | None = None  # a key of `Model.tables`: increasing. The ends hold beyond them
    linear: bool = False  # between two times; otherwise stepwise
    level: str | None = None  # if events set it: an outer level whose places each hold one value
    shapes: bool = False  # `resolve` has used its value, so only a new build can change it
    hidden: bool = False  # made by the compiler, so that nobody can set it
    unit: str = ""
    desc: str = ""
    source: str = ""


@dataclass(frozen=True)
class Measure:
    """A count of the individuals who meet a condition, or a statistic of a value over them.

    `Own`, `Carried` and `TimeInState` in the condition and the value are those of the individual
    being counted. Removed individuals keep their last states, so the condition itself leaves them
    out where it should. Only a count can take in the removed, or have a `by`.
    """

    name: str  # the modeller's words: "I", "N", "I and child", "mean weight"
    condition: Expr
    at: Position  # where it is first used
    kind: Literal["count", "sum", "mean", "min", "max", "quantile"] = "count"
    value: Expr = TRUE  # for a quantile, `share` says which
    share: float = 0.5
    by: str | None = None  # one count for each state of this machine, read through `Lookup`
    # Lowering makes those that are `over` a level, or "all". Each adds up, or takes an extreme of,
    # every innermost place's `value`, and its `Lookup` begins with the index of the place.
    over: str | None = None


@dataclass(frozen=True)
class Branch:
    state: int
    share: Expr = TRUE  # `rest` is written out as 1 minus the others


@dataclass(frozen=True)
class Newcomer:
    """Who a new individual is. Expressions read the parent, where there is one."""

    states: tuple[tuple[Branch, ...], ...]  # for each machine, in the model's order
    variables: tuple[tuple[str, Expr], ...] = ()  # the others take their first value


@dataclass(frozen=True)
class SetVariable:
    name: str
    value: Expr
    at: Position
    when: Expr = TRUE


@dataclass(frozen=True)
class SetParameter:
    """Gives a new value to a parameter that has a constant `value`."""

    name: str
    value: Expr
    at: Position
    when: Expr = TRUE


@dataclass(frozen=True)
class Become:
    """Puts the individual in a state of another machine, whose exit and entry actions run.

    No chain of `Become` actions leads back to a machine that it came from.
    """

    machine: str
    to: tuple[Branch, ...]
    at: Position
    when: Expr = TRUE


@dataclass(frozen=True)
class Produce:
    """Adds `count` individuals, rounded at random. An action, or the effect of an event."""

    newcomer: Newcomer
    count: Expr
    at: Position
    when: Expr = TRUE


Action = SetVariable | SetParameter | Become | Produce


@dataclass(frozen=True)
class State:
    name: str
    at: Position
    remove: bool = False
    on_enter: tuple[Action, ...] = ()  # also run for the first individuals and for newcomers
    on_stay: tuple[Action, ...] = ()
    on_exit: tuple[Action, ...] = ()
    desc: str = ""
    colour: str = ""


@dataclass(frozen=True)
class Law:
    """The law of a time in a state: a key of `symbols.LAWS`, with its arguments in that order."""

    name: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Transition:
    """`after: exponential(...)` with no `when` is a `rate`. No source is a `remove` state."""

    sources: tuple[int, ...]
    to: tuple[Branch, ...]
    kind: Literal["rate", "proba", "after", "amount"]
    value: Expr | Law  # a Law for `after`. An amount does not read the individual
    at: Position  # of the value
    text: str  # as the modeller wrote it: "rate: beta * I / N"
    name: str | None = None
    when: Expr = TRUE
    on_cross: tuple[Action, ...] = ()


@dataclass(frozen=True)
class Production:
    sources: tuple[int, ...]  # empty for a rate per place
    newcomer: Newcomer
    rate: Expr
    at: Position
    text: str
    count: Expr = TRUE  # at a time; rounded at random
    name: str | None = None  # its crossings count the newcomers
    when: Expr = TRUE
    steady: bool = False  # under steps the mean is rounded, and there is no Poisson draw


@dataclass(frozen=True)
class Machine:
    name: str
    states: tuple[State, ...]
    at: Position
    transitions: tuple[Transition, ...] = ()
    productions: tuple[Production, ...] = ()
    desc: str = ""
    group_order: tuple[str, ...] = ()  # the machines whose states sort the groups that act in turn

    @property
    def living(self) -> tuple[int, ...]:
        return tuple(index for index, state in enumerate(self.states) if not state.remove)


@dataclass(frozen=True)
class Variable:
    """A number that each individual carries. `first` may read its states and earlier variables."""

    name: str
    first: Expr
    at: Position
    desc: str = ""


@dataclass(frozen=True)
class Initial:
    """Some of the first individuals. The count and the shares are constants."""

    count: Expr
    newcomer: Newcomer
    at: Position
    random: bool = False  # each one draws its states; otherwise shares are rounded
    nodes: str | None = None  # a key of `Model.tables`: the labels of the `count` nodes they are on
    pool: int = 0  # neighbours with the same number above 0 share one multinomial draw


@dataclass(frozen=True)
class Network:
    """Who meets whom. `kind` and the names of `arguments` are those of `runtimes.graphs`."""

    kind: str
    arguments: tuple[tuple[str, Expr | str], ...]  # constants, or keys of `Model.tables`
    mean_degree: Expr  # for the mean-field value. It may read the count of the living
    at: Position
    each_run: bool = True  # a new graph for each run


@dataclass(frozen=True)
class Lattice:
    """A grid with at most one individual to a cell."""

    width: Expr  # a constant, as is `height`
    height: Expr
    mean_degree: Expr
    at: Position
    neighbourhood: Literal["moore", "von_neumann"] = "moore"
    wrap: bool = True
    move: Literal["none", "jump", "walk"] = "none"
    moves: Expr = TRUE  # in a step, rounded at random. It may read the individual
    in_turn: bool = False  # individuals act one after another, in the order of their states

    @property
    def roams_unevenly(self) -> bool:
        return self.move != "none" and bool(self.moves != 1)


@dataclass(frozen=True)
class Move:
    """Moves some of the living who meet `when` to other states or, with no machine, removes them.

    It takes each with probability `share`, or else `count` of them (at most those present), picked
    at random. `when` includes the test on the states that they come from. `share` may read the
    individual, and `count` may not.
    """

    machine: str | None
    to: tuple[Branch, ...]
    at: Position
    when: Expr = TRUE
    share: Expr = TRUE
    count: Expr | None = None


Effect = SetParameter | Produce | Move


@dataclass(frozen=True)
class Event:
    """Happens at each of `times`, and again `every` so long after it, provided that `when` holds.

    With no `times`, it happens whenever `when` becomes true, and at the start if it is true then.
    `times`, `every` and `until` are constants. `when` does not read an individual. Each effect
    sees what the one before it did.
    """

    effects: tuple[Effect, ...]
    at: Position
    times: tuple[Expr, ...] = ()
    every: Expr | None = None
    until: Expr | None = None  # included
    when: Expr = TRUE
    once: bool = False
    name: str | None = None  # its crossings count those whom it moves, adds or removes
    level: str | None = None  # an outer level: it happens once for each such place, and only sets
    repeats: bool = False  # with no `times`: it happens whenever `when` holds, and must end that
    polled: bool = False  # it stands for a rate, and so approximates it in continuous time


@dataclass(frozen=True)
class Level:
    name: str
    labels: str  # a key of `Model.tables`: the text that names each of its places, in order
    of: str  # another: for each innermost place, the index of the one that it is in
    at: Position
    numbered: bool = False  # it has a `count`, so its labels are 1, 2, 3 and so on


@dataclass(frozen=True)
class Movement:
    """Takes individuals to another innermost place, picked in proportion to `weight`.

    A `rate` and a `proba` are those of a transition. A `share` is taken at `times`, which are as
    an event's. `weight` is a constant that reads the destination as the innermost level's `Other`,
    and may read the origin as its `Place`. Nobody leaves a place from which every weight is 0.
    """

    kind: Literal["rate", "proba", "share"]
    value: Expr
    at: Position
    text: str
    when: Expr = TRUE
    weight: Expr = TRUE
    within: str | None = None  # a level: only to places in the same one
    outside: str | None = None  # a level inside that: only to places in another one
    times: tuple[Expr, ...] = ()
    every: Expr | None = None
    until: Expr | None = None
    trip: Expr | None = None  # the time until they go home: a constant that is the same everywhere
    name: str | None = None  # its crossings count the departures, where they leave from


@dataclass(frozen=True)
class DatedMoves:
    """Moves, entries and exits from a table. The first five are keys of `Model.tables`."""

    times: str  # floats, in the file's order
    origins: str  # indices of innermost places, or -1 for an entry; likewise `targets`
    targets: str
    counts: str
    rows: str  # each one's line in the file
    file: str
    at: Position
    states: str | None = None  # (moves, machines): who is picked, or who enters; -1 where not said
    when: Expr = TRUE  # reads the individual's states alone
    capped: bool = False  # a move of more than are present takes those, and is no error
    name: str | None = None  # its crossings count those who leave a place


@dataclass(frozen=True)
class Output:
    """A column of the results or, in `Model.summaries`, one number a run."""

    name: str
    value: Expr
    at: Position
    state: tuple[str, int] | None = None  # the machine and state, for a state's own column


@dataclass(frozen=True)
class Tracker:
    """Watches a value at every step or event. `total(...)` is the `final` value of a `Total`."""

    name: str
    kind: Literal["final", "max", "min", "time_of_max", "time_of_min", "last_time", "first_time"]
    value: Expr
    at: Position


@dataclass(frozen=True)
class Model:
    name: str
    time: Time
    parameters: Mapping[str, Parameter]  # each comes after those that it reads
    measures: Mapping[str, Measure]
    machines: tuple[Machine, ...]  # in the order in which they act
    initial: tuple[Initial, ...]
    columns: tuple[Output, ...]  # the states, then the outputs
    paradigm: str = "compartment"
    variables: tuple[Variable, ...] = ()
    events: tuple[Event, ...] = ()
    levels: tuple[Level, ...] = ()  # the outermost first. Never together with `contacts`
    rows_level: str | None = None  # a level, or "all", if the rows are not for the innermost
    movements: tuple[Movement | DatedMoves, ...] = ()
    contacts: Network | Lattice | None = None
    # What `neighbours(...)` counts: each a count whose condition reads the contact's states alone.
    nearby: Mapping[str, Measure] = field(default_factory=dict)
    stop: Output | None = None
    trackers: tuple[Tracker, ...] = ()
    summaries: tuple[Output, ...] = ()  # read `Tracked` and constants
    # A number is set when the model runs. Text is an expression, which `resolve` takes as an
    # override. An entry of a parameter by state is named `susceptibility.child`.
    scenarios: Mapping[str, Mapping[str, float | str]] = field(default_factory=dict)
    tables: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)  # each table read, with its SHA-256
    inlined: tuple[str, ...] = ()  # the `each_use` parameters, which live only in their uses
    # The parameters with no `unit` whose value, such as `2 weeks`, has one that is not the model's.
    own_units: Mapping[str, str] = field(default_factory=dict)
    cycles: Mapping[str, Position] = field(default_factory=dict)  # where each clock is first read
    schedules: tuple[Schedule, ...] = ()
    in_percent: tuple[str, ...] = ()  # those whose `unit` holds a %
    warnings: tuple[Diagnostic, ...] = ()
    ignored: tuple[str, ...] = ()  # the codes of the messages that are not to be shown
    desc: str = ""
    source: str = ""

    def machine(self, name: str) -> Machine:
        return next(machine for machine in self.machines if machine.name == name)


def alive(model: Model, but: str = "") -> Expr:
    mortal = (m for m in model.machines if len(m.living) < len(m.states) and m.name != but)
    return And(*(In(Own(machine.name), *machine.living) for machine in mortal))


def with_measure(model: Model, measure: Measure) -> tuple[Model, str]:
    """The model with this measure, unless it has it already, and the measure's name."""
    for known in model.measures.values():
        if replace(known, name=measure.name, at=measure.at) == measure:
            return model, known.name
    name = measure.name
    while name in model.measures:
        name += " too"
    return replace(model, measures={**model.measures, name: replace(measure, name=name)}), name
