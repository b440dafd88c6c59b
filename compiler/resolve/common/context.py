"""What an expression is built in: the model so far, and a scope that says what it may read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import Any, TypeAlias

from numpy.typing import NDArray

from modelc.compiler.ir import model, symbols
from modelc.compiler.ir.symbols import STEP, Expr, Keyword, Named, PlaceSum
from modelc.compiler.resolve.common.hierarchy import Places
from modelc.compiler.resolve.common.names import Names
from modelc.compiler.resolve.common.sizes import Sizes
from modelc.compiler.resolve.common.units import Unit, Units
from modelc.compiler.resolve.common.values import Value
from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.language.schema import Parameter, Spec
from modelc.spec.language.syntax import Name, Node, unused
from modelc.spec.text.document import Text


class Reads(Flag):
    CONSTANTS = 0
    CHANGING = auto()  # parameters that are set during a run
    TIME = auto()
    COUNTS = auto()
    INDIVIDUAL = auto()
    DRAWS = auto()
    TOTALS = auto()
    CROSSINGS = auto()
    TRACKERS = auto()

    PLACE = CHANGING | TIME | COUNTS
    MEMBER = PLACE | INDIVIDUAL
    ANY_INPUT = MEMBER | DRAWS  # everything but the results of the run


# What each kind of symbol from `Context.inputs` reads.
_KINDS = {
    symbols.Named: Reads.CHANGING,
    symbols.Builtin: Reads.TIME,
    symbols.Measured: Reads.COUNTS,
    symbols.Own: Reads.INDIVIDUAL,
    symbols.Carried: Reads.INDIVIDUAL,
    symbols.Nearby: Reads.INDIVIDUAL,
    symbols.TimeInState: Reads.INDIVIDUAL,
    symbols.Total: Reads.TOTALS,
    symbols.Crossed: Reads.CROSSINGS,
    symbols.Tracked: Reads.TRACKERS,
}
_REFUSALS = {
    Reads.INDIVIDUAL: ("an individual", "use `count(…)`, `mean(…)` or `sum(…)` over individuals"),
    Reads.COUNTS: ("a count", "use numbers and parameters that do not depend on the population"),
    Reads.TIME: ("the time", "use numbers and parameters that hold for the whole run"),
    Reads.CHANGING: ("a parameter that is set during the run", "use another parameter here"),
    Reads.DRAWS: ("a random draw", "write a number here"),
    Reads.TOTALS: ("a total of crossings", "totals belong in outputs, summaries and `stop`"),
    Reads.CROSSINGS: (
        "the crossings between two rows",
        "only an output can; `total(…)` counts since the start of the run",
    ),
    Reads.TRACKERS: ("a summary of the run", "it belongs at the top of a summary's expression"),
}
ONCE_A_RUN = "a draw that is made once a run"
_BY_EVENT = 'let the event `{at: 0, every: 1, set: {x: "…"}}` draw a parameter, and read that'


@dataclass(frozen=True)
class Scope:
    """What an expression may read, which depends on where in the spec it is written."""

    what: str  # for messages: "an output"
    reads: Reads
    machine: str | None = None  # whose `time_in_state` is meant
    counting: bool = False  # a bare state tests the individual
    # Inside `sum_over` or `within`: the machine that counts are split by, and the group's index.
    group: tuple[str, Expr] | None = None
    parameter: str | None = None  # the parameter being built, whose draws are made once a run
    other: str | None = None  # the level of a second place: one summed over, or moved to
    pending: bool = False  # a parameter is being built by itself, outside any use
    afresh: bool = False  # in an `each_use` parameter, whose draws no two places share
    guarded: bool = False  # in a branch that may never be taken

    def narrowed(self, what: str, reads: Reads | None = None) -> "Scope":
        """The scope of one part. With no `reads`, it may read as much as the whole."""
        return replace(self, what=what, reads=self.reads if reads is None else reads)

    def state_of(self, machine: str) -> Expr:
        """The state that is read of a machine: the individual's, or the group being summed."""
        return self.group[1] if self.group and self.group[0] == machine else symbols.Own(machine)


def _where_to_draw(scope: Scope) -> str:
    """A draw that is moved to a parameter is made once a run, which is seldom what was meant."""
    if scope.reads & (Reads.TOTALS | Reads.TRACKERS):
        return (
            "draw from the results after the run. To count each case with a chance `p`, split its "
            "transition into two named ones, with `p` and `1 - p` times the rate"
        )
    if Reads.INDIVIDUAL in scope.reads:
        return "keep each individual's draw in a variable, and read that"
    return _BY_EVENT if Reads.CHANGING in scope.reads else ""


# The type of `expressions.build.build`, which passes itself to its helpers to avoid import cycles.
Build: TypeAlias = Callable[["Context", Node, Scope], Value]
# Gives a parameter's value where a name uses it.
Definition: TypeAlias = Callable[[Name, Scope], Value]


@dataclass
class Context:
    """What the passes share: the spec, and the parts of the model that are built so far."""

    spec: Spec
    report: Report
    names: Names
    time: model.Time
    units: Units
    places: Places
    parameters: dict[str, model.Parameter] = field(default_factory=dict)
    measures: dict[str, model.Measure] = field(default_factory=dict)
    nearby: dict[str, model.Measure] = field(default_factory=dict)
    trackers: dict[str, model.Tracker] = field(default_factory=dict)
    tables: dict[str, NDArray[Any]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    definitions: dict[str, Definition] = field(default_factory=dict)
    mentions: dict[str, set[str]] = field(default_factory=dict)  # all that a parameter reads
    declared: dict[str, Unit] = field(default_factory=dict)  # of parameters and variables
    cycles: dict[str, Position] = field(default_factory=dict)  # see `Model`
    schedules: dict[model.Schedule, None] = field(default_factory=dict)  # see `Model`
    own_units: dict[str, str] = field(default_factory=dict)  # see `Model`
    results: dict[str, Value] = field(default_factory=dict)  # the outputs and summaries so far
    draws: dict[object, int] = field(default_factory=dict)  # each draw's serial number
    _inputs: dict[str, frozenset[Expr]] = field(default_factory=dict)
    _summed: set[str] = field(default_factory=set)  # the parameters that read `places(…)`

    def __post_init__(self) -> None:
        self.sizes = Sizes(self.parameters, self.measures, self.nearby)

    def parameter_spec(self, node: Node) -> Parameter | None:
        """The spec's definition of the parameter that this node names, if it names one."""
        if not isinstance(node, Name):
            return None
        return self.spec.parameters.get(Text(node.text, node.at))

    def inputs(self, expr: Expr) -> frozenset[Expr]:
        """The symbols that can make an expression vary, found through its parameters too."""
        found: set[Expr] = set()
        for symbol in expr.free_symbols:
            if isinstance(symbol, Named):
                found |= self._inputs[symbol.name]
            elif symbol != STEP and not isinstance(symbol, Keyword):
                found.add(symbol)
        return frozenset(found)

    def reads(self, expr: Expr) -> Reads:
        found = Reads.CONSTANTS
        for symbol in self.inputs(expr):
            found |= _KINDS.get(type(symbol), Reads.CONSTANTS)
        return found

    def add(self, parameter: model.Parameter) -> Expr:
        name = parameter.name
        self.parameters[name] = parameter
        own = frozenset([Named(name)] if name in self.names.changing else [])
        self._inputs[name] = own if parameter.value is None else own | self.inputs(parameter.value)
        if any(map(self._sums_places, filter(None, (parameter.value, *parameter.entries)))):
            self._summed.add(name)
        return Named(name)

    def _sums_places(self, expr: Expr) -> bool:
        return expr.has(PlaceSum) or any(each.name in self._summed for each in expr.atoms(Named))

    def permit_sum(self, expr: Expr, scope: Scope, words: str, at: Position) -> None:
        """Refuses `places(…)` in a value that is needed before the kernel, which sums it, runs."""
        if scope.reads in Reads.DRAWS and self._sums_places(expr):
            message = f"{scope.what} cannot depend on `places(…)`, as `{words}` does"
            hint = f"add constants up with `sum_over({self.places.levels[-1]}, …)`"
            raise mistake("E308", message, at, hint)

    def unused_name(self, stem: str, taken: Iterable[str] = ()) -> str:
        return unused(stem, {*self.parameters, *self.spec.parameters, *taken})

    def hide(self, stem: str, value: Expr, at: Position) -> Expr:
        """Returns a hidden parameter with this constant value, reusing an equal one."""
        for known in self.parameters.values():
            if known.hidden and known.value == value and known.name not in self.names.changing:
                return Named(known.name)
        name = self.unused_name(stem, self.spec.variables)
        return self.add(model.Parameter(name, at, value, hidden=True))

    def permit(self, reads: Reads, scope: Scope, words: str, at: Position) -> None:
        """Raises an error if `words` reads something that the scope does not allow."""
        for kind, (thing, hint) in _REFUSALS.items():
            if kind in reads and kind not in scope.reads:
                if Reads.TRACKERS in scope.reads and kind in Reads.PLACE:
                    hint = f"say at which time: `final({words})`, `max({words})`, …"
                elif kind == Reads.DRAWS:
                    hint = _where_to_draw(scope) or hint
                elif scope.what == ONCE_A_RUN and scope.parameter in self.spec.parameters:
                    hint = "to draw at each use, give the parameter `each_use: true`"
                    if kind != Reads.INDIVIDUAL:
                        hint += f". For one draw that all share, {_BY_EVENT}"
                message = f"{scope.what} cannot depend on {thing}, as `{words}` does"
                raise mistake("E308", message, at, hint)
