"""One method's reading of a model: all that its template needs, with every decision made.

Strings are identifiers or fragments of code, except a `cite` or a `title`, which are
the modeller's words. A *cell* is one state of each machine, written as an index: `S, age`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from modelc.compiler.ir.symbols import Expr
from modelc.compiler.methods.registry import Method


@dataclass(frozen=True)
class Axis:
    """A loop over states."""

    name: str
    values: str
    states: tuple[int, ...]


@dataclass(frozen=True)
class Assignment:
    target: str
    value: Expr


@dataclass(frozen=True)
class Sum:
    target: str
    axis: Axis
    before: "Block"
    term: Expr


Block: TypeAlias = tuple[Assignment | Sum, ...]


@dataclass(frozen=True)
class Test:
    before: Block
    condition: Expr


@dataclass(frozen=True)
class Group:
    """Some of the living: as cells to loop over, and as a test on one individual."""

    axes: tuple[Axis, ...]
    cell: str
    test: Test | None


@dataclass(frozen=True)
class Split:
    """Shares a number out among cells. Each takes its `chance` of those left, and the last all."""

    shares: Block
    parts: tuple[tuple[str, str], ...]  # each cell, and that chance


@dataclass(frozen=True)
class Exit:
    """Where some individuals go: counts by the `split`, and individuals by a numbered `move`."""

    cite: str
    machine: int
    tally: str | None
    split: Split | None = None
    move: int = 0
    route: int | None = None  # to another place
    traveller_class: str | None = None  # of counts on a trip: the class who will go home
    trip: bool = False


@dataclass(frozen=True)
class Hazards:
    """Exits that compete. `rates` sets the rate of each, and the `chance` of leaving."""

    group: Group
    rates: Block
    exits: tuple[tuple[Exit, str, str], ...]  # each, its rate, and its part of the rates left
    certain: bool = False  # a rate may be infinite
    scale: Literal["group", "cohort", "person"] = "group"
    exposed: Test | None = None  # fails for an individual whose contacts give it no rate at all


@dataclass(frozen=True)
class Timers:
    """The `after` exits of a group. For counts, `opened` sets a bit for each `when` that holds."""

    group: Group
    machine: int
    exits: tuple[tuple[Exit, Test | None], ...]  # the test is on an individual
    opened: Block = ()
    waiting: tuple[int, ...] = ()  # the exits that have a `when`


@dataclass(frozen=True)
class Newcomers:
    """`size` sets how many come at a time. `traits` fills in the record of a `newborn`."""

    size: Block
    one_by_one: bool  # the size is drawn
    tally: str | None
    split: Split | None = None
    traits: Block = ()


@dataclass(frozen=True)
class Births:
    cite: str
    group: Group | None  # None for a rate per place
    rate: Block
    newcomers: Newcomers
    personal: bool
    sampler: str = "arrivals"


@dataclass(frozen=True)
class Selection:
    """Takes a number (`wanted`, by place) or a `share` of those in a group who pass the test."""

    cite: str
    group: Group
    test: Test | None
    wanted: Block
    share: Block
    exit: Exit
    for_event: bool


@dataclass(frozen=True)
class Action:
    """An action of an individual, or an effect of an event."""

    kind: Literal["set", "become", "produce", "select"]
    cite: str
    test: Test | None = None
    block: Block = ()
    machine: str = ""
    newcomers: Newcomers | None = None
    selection: Selection | None = None
    shared: tuple[str, str] | None = None  # a level whose places all take the value, and its field


@dataclass(frozen=True)
class Event:
    """One of the spec's `events`."""

    function: str
    cite: str
    holds: Block
    memory: str  # a place's field: it has held since it last happened, or happened for good
    scheduled: bool
    once: bool
    actions: tuple[Action, ...]
    remembers: bool = True
    level: str | None = None  # it happens in the first place of each


@dataclass(frozen=True)
class Dated:
    """A table of dated moves."""

    cite: str
    group: Group
    test: Test | None
    states: tuple[str, ...]  # each machine's state in the loops, if the table picks by state
    first: tuple[str, ...]  # the states of those who enter, where the table gives none
    traits: Block
    capped: bool
    tally: str | None


@dataclass(frozen=True)
class TripEnd:
    """The return of counts from a trip. A traveller's class is its states that never change."""

    cite: str
    route: int
    settled: tuple[Axis, ...]
    traveller_class: str
    group: Group
    test: Test | None


@dataclass(frozen=True)
class Travel:
    """The movements that do not happen at a rate."""

    dated: tuple[Dated, ...]
    shares: tuple[tuple[int, Selection], ...]
    trip_ends: tuple[TripEnd, ...]
    trips: bool
    traveller_classes: int

    @property
    def scheduled(self) -> bool:
        return bool(self.dated or self.shares)


@dataclass(frozen=True)
class Pool:
    """A value added up over places, or its extreme: `sums.field[index]`."""

    field: str
    kind: str
    level: str | None  # None for all places
    axes: tuple[Axis, ...]
    index: str
    value: Block
    part: str  # the place's field for what it last added
    slopes: tuple[Block, ...] = ()  # its first and second derivatives along a direction
    ranged: bool = False  # rates are bounded over a range of it


@dataclass(frozen=True)
class Stages:
    """A machine's groups in order, cut before each one that has `on_stay` actions."""

    rank: Block  # of an individual's group
    spans: tuple[tuple[int, int], ...]  # the first rank of each part, and its number of ranks


@dataclass(frozen=True)
class Turn:
    """A machine's part in a step."""

    function: str
    shared: Block
    births: tuple[Births, ...]
    hazards: tuple[Hazards, ...]
    timers: tuple[Timers, ...]
    amounts: tuple[Selection, ...]
    staying: tuple[Group, ...]  # those with `on_stay` actions
    index: int
    order: tuple[Group, ...]  # where individuals act one after another: each state with exits
    travels: bool = False  # the turn of the movements
    defers: bool = False  # its newborns wait for a later turn
    delivers: bool = False  # those who waited join at its end
    recounts: bool = True  # the next turn reads the counts that this one leaves
    stages: Stages | None = None  # where groups act one after another
    parts: tuple["Turn", ...] = ()  # the turns that each individual takes before the next starts


@dataclass(frozen=True)
class Channel:
    """One kind of event, for each cell of a group. Its rate is each individual's."""

    cite: str
    group: Group | None
    index: str
    end: int  # past its last index
    decode: Block
    rate: Block
    actual: Block  # where `rate` is only a bound, the rate now, for `who` if there are individuals
    site: int
    exit: Exit | None = None
    stage: int | None = None  # which of the cell's timers moves one stage on
    newcomers: Newcomers | None = None


@dataclass(frozen=True)
class Proposal:
    """A move that an individual makes at the time `due`, unless another comes first."""

    exit: Exit
    test: Test | None
    due: Block
    sure: bool = False


@dataclass(frozen=True)
class Flux:
    """A term of an ODE: the weight times a count, which leaves its cell unless it breeds."""

    cite: str
    weight: str
    target: str
    machine: int
    tally: str | None
    breeds: bool = False
    route: int | None = None
    stage: int | None = None


@dataclass(frozen=True)
class Fluxes:
    group: Group | None
    of: Literal[
        "here", "first_derivative", "second_derivative"
    ]  # the counts, or their first or second derivatives
    weights: Block
    fluxes: tuple[Flux, ...]
    constant: bool  # so its weights can be worked out where nobody is present


@dataclass(frozen=True)
class Aggregate:
    """A count or a statistic: its field, and what each who passes the test adds to it."""

    field: str
    kind: str
    test: Test | None
    value: Block = ()
    index: str = ""  # for a count by state
    length: int = 0
    share: float = 0.5


@dataclass(frozen=True)
class AggregatePlan:
    """How to bring a set of aggregates up to date."""

    sums: Block  # of few cells, written out
    passes: tuple[tuple[Aggregate, ...], ...]  # over every cell; each may read the one before
    scans: tuple[Aggregate, ...]  # over every individual
    pools: tuple[tuple[Pool, ...], ...]  # over every place; each may read the one before
    drifts: bool  # it can change with the time alone


@dataclass(frozen=True)
class Watch:
    """Summaries and `stop`."""

    start: Block
    update: Block
    final: Block
    stop: Test | None


@dataclass(frozen=True)
class MachineHooks:
    """What individuals do as they enter, stay in and leave the states of one machine."""

    name: str
    field: str
    index: int
    on_exit: tuple[tuple[Test | None, tuple[Action, ...]], ...]
    on_start: tuple[tuple[Test | None, tuple[Action, ...]], ...]  # clocks, then `on_enter`
    on_stay: tuple[tuple[Test | None, tuple[Action, ...]], ...]
    removal: Test | None
    names: Mapping[str, str]  # of its functions `leave`, `start` and `enter`, and its local `first`


@dataclass(frozen=True)
class Candidates:
    """The individuals of one kind who may be the source of an infection."""

    test: Test | None  # on `other`
    kind: str | None  # of contact, or None where everyone meets


@dataclass(frozen=True)
class InfectorWeights:
    """`weights` sets what each kind of candidate adds to a rate, and their `total`."""

    weights: Block
    candidates: tuple[Candidates, ...]


@dataclass(frozen=True)
class ContactPlan:
    """A network or a lattice."""

    kinds: tuple[tuple[str, Block], ...]  # of contact: each name, and the code that sets `is_N`
    listening: Test | None  # the individual's exits or births read its contacts
    lattice: int | None  # its site
    move: str
    moves: Block  # sets `wanted`, unless everyone makes one


@dataclass(frozen=True)
class Crossing:
    """One numbered move that an individual can make, with its actions."""

    exit: Exit
    hooks: str | None  # None for a removal
    state: Block
    actions: tuple[Action, ...]
    infectors: InfectorWeights | None = None


@dataclass(frozen=True)
class People:
    """How individuals are stored, and all that they can do."""

    fields: tuple[tuple[Any, ...], ...]
    cell: str
    machines: tuple[MachineHooks, ...]
    crossings: tuple[Crossing, ...]
    first: tuple[Block, ...]  # the traits of each entry of `initial`
    mortal: bool  # a record may be unused
    flagged: bool  # those about to move are marked
    contact_plan: ContactPlan | None
    traced: bool
    lined: bool  # they are listed by age, and take their turns in that order


@dataclass(frozen=True)
class Statement:
    """A line of the set-up: `target = function(*arguments)`, any part of which may be absent."""

    target: str
    function: str
    arguments: tuple[Any, ...]  # code, expressions, and lists or mappings of them
    comment: str = ""


@dataclass(frozen=True)
class SetUp:
    constants: tuple[Statement, ...]  # up to the filling of `p`
    rest: tuple[Statement, ...]
    only_in_p: tuple[str, ...]  # the parameters on which none of the rest depends


@dataclass(frozen=True)
class Plan:
    """The root of a plan: what the templates read as `plan`."""

    method: Method
    template: str
    title: str
    machines: tuple[tuple[str, tuple[str, ...]], ...]  # each with its states
    everyone: Group  # removed or not
    flat_cell: str
    tallies: tuple[str, ...]
    records: dict[str, tuple[tuple[Any, ...], ...]]  # the fields of `p`, `here` and `now`
    aggregates: AggregatePlan
    row_aggregates: AggregatePlan
    row: Block
    row_loops: tuple[tuple[Axis, Block], ...]
    watch: Watch
    events: tuple[Event, ...]
    people: People | None
    levels: tuple[str, ...]
    incremental: bool  # after an event, only the places that it touched are looked at
    travel: Travel | None
    clocks: bool
    random_start: bool  # the first individuals' states are drawn
    population: str | None  # the field that counts the living, where their number can explode
    set_up: SetUp
    tables: bool
    blueprint: dict[str, Any]
    program: dict[str, Any]
    kernel: Any = field(default=None)  # what is particular to the method

    @property
    def scheduled(self) -> bool:
        return any(event.scheduled for event in self.events)
