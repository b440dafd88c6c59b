"""Every stated limit on a model's size, and the environment variable that raises it.

It is here, below all else, because generated modules meet some limits with no compiler at hand.
`make docs` writes docs/limits.md from it. Imports no numpy, unless a variable is faulty.
"""

import math
import os
import sys
from dataclasses import dataclass

_FRAMES = 1_500  # Python's own 1,000 hold the default depths; half as many again leave a margin


@dataclass(frozen=True)
class Limit:
    what: str
    default: int
    variable: str
    remedy: str  # the way round it, which is usually better than raising it
    code: str = "E107"
    ceiling: int = 10**15  # past this, the integers that hold such things would overflow
    nests: bool = False  # what it bounds is walked by recursion

    @property
    def amount(self) -> float:
        """The limit in force."""
        text = os.environ.get(self.variable)
        if not text:
            return self.default
        try:
            chosen = float(text)
        except ValueError:
            chosen = math.nan
        if not 0 <= chosen <= self.ceiling:
            from modelc.runtimes.base.program import RunError

            hint = f"give one from 0 to {self.ceiling:,}, or unset it for {self.default:,}"
            raise RunError("E704", f"{self.variable} must be a number, not `{text}`", hint=hint)
        if self.nests and chosen > self.default:
            frames = math.ceil(_FRAMES * chosen / self.default)
            sys.setrecursionlimit(max(sys.getrecursionlimit(), frames))
        return chosen

    @property
    def most(self) -> int:
        return int(self.amount)

    def hint(self, remedy: str = "") -> str:
        remedy = remedy or self.remedy
        return f"{remedy}, or set the environment variable {self.variable} to a higher limit"


def chosen() -> dict[str, float]:
    """The variables that are set, among those that bear on whether a spec is built."""
    bearing = (limit for limit in ALL if limit.code in ("E107", "E503"))
    return {limit.variable: limit.amount for limit in bearing if limit.variable in os.environ}


_DEEPEST = 180  # Python reads no code with more than 200 brackets open
_NAME_PARTS = "give names to its parts, under `parameters`"
_FEWER_ROWS = "leave out the rows and columns that are not needed"

SPEC_MB = Limit(
    "Megabytes of a spec, and of its text with aliases expanded",
    2,
    "MODELC_MAX_SPEC_MB",
    "keep data in tables",
)
VALUES = Limit(
    "Keys and values of a spec, with aliases expanded",
    200_000,
    "MODELC_MAX_VALUES",
    "keep data in tables",
)
NESTING = Limit(
    "Depth of lists and mappings",
    40,
    "MODELC_MAX_NESTING",
    "look for an alias within itself",
    ceiling=100,
    nests=True,
)
ERRORS = Limit("Errors reported at once", 100, "MODELC_MAX_ERRORS", "mend these first")
TABLE_MB = Limit("Megabytes of a table", 50, "MODELC_MAX_TABLE_MB", _FEWER_ROWS)
LONG_TABLE_MB = Limit(
    "Megabytes of a table of moves, of values by place, or of results to compare",
    500,
    "MODELC_MAX_LONG_TABLE_MB",
    _FEWER_ROWS,
)

LENGTH = Limit("Characters of an expression", 10_000, "MODELC_MAX_EXPRESSION", _NAME_PARTS)
BRACKETS = Limit(
    "Depth of brackets, signs and `else` in an expression",
    40,
    "MODELC_MAX_BRACKETS",
    _NAME_PARTS,
    ceiling=_DEEPEST,
    nests=True,
)
TERMS = Limit(
    "Terms of an expression, with its parameters written out",
    100_000,
    "MODELC_MAX_TERMS",
    "replace a long chain of parameters by a formula or a table",
)
DEPTH = Limit(
    "Depth of an expression, with its parameters written out",
    100,
    "MODELC_MAX_DEPTH",
    TERMS.remedy,
    ceiling=_DEEPEST,
    nests=True,
)

MACHINES = Limit(
    "State machines",
    30,
    "MODELC_MAX_MACHINES",
    "merge machines, or make some into variables",
    ceiling=60,  # each is an axis, and numpy's arrays have at most 64
)
STATES = Limit(
    "States of a machine",
    1_000,
    "MODELC_MAX_STATES",
    "split it into several machines",
    ceiling=2**15 - 1,
)
TRANSITIONS = Limit(
    "Transitions",
    1_000,
    "MODELC_MAX_TRANSITIONS",
    "join them with a list in `from`, `to: next` and parameters `by` state",
    ceiling=2**15 - 1,
)
COMBINATIONS = Limit(
    "Combinations of one state from each machine",
    1_000_000,
    "MODELC_MAX_COMBINATIONS",
    "make a machine that only counts into a variable",
    "E503",
    2**31 - 1,
)
ENTRIES = Limit(
    "Entries of a parameter by state, for each time",
    100_000,
    "MODELC_MAX_ENTRIES",
    "write it as a product of parameters",
)
LEVELS = Limit("Levels of places", 20, "MODELC_MAX_LEVELS", "make a level into a column")
PLACES = Limit(
    "Places of a level with a `count`",
    10_000_000,
    "MODELC_MAX_PLACES",
    "lower its `count`",
    ceiling=2**31 - 1,
)
PLACE_ENTRIES = Limit(
    "Entries of a parameter by place; pairs of places with a weight; places × combinations",
    100_000_000,
    "MODELC_MAX_PLACE_ENTRIES",
    "use fewer places, or give values by an outer level",
)
DEGREE = Limit(
    "A degree with a share", 1_000_000, "MODELC_MAX_DEGREE", "lower it", ceiling=2**31 - 1
)

NODES = Limit(
    "Nodes of a network", 200_000_000, "MODELC_MAX_NODES", "use fewer nodes", "E630", 2**31 - 1
)
EDGES = Limit(
    "Edges of a generated network, on average",
    200_000_000,
    "MODELC_MAX_EDGES",
    "use fewer nodes or contacts",
    "E630",
    10**9,
)
LATTICE = Limit(
    "Cells of a lattice", 100_000_000, "MODELC_MAX_LATTICE", "lower its `size`", "E630", 2**31 - 1
)
STAGES = Limit(
    "Counts for stages and cohorts, over all places",
    50_000_000,
    "MODELC_MAX_STAGES",
    "lengthen --step, lower --stages, use hybrid or ibm",
    "E612",
)
TRIPS = Limit(
    "Counts of those on trips",
    100_000_000,
    "MODELC_MAX_TRIPS",
    "send them `every` day and not at a rate, use hybrid or ibm",
    "E612",
)
ROWS = Limit(
    "Rows of a run; repeats of an event", 50_000_000, "MODELC_MAX_ROWS", "lengthen `every`", "E620"
)
SOLVER_STEPS = Limit(
    "Steps of `ode:tsit5` in a run",
    50_000_000,
    "MODELC_MAX_SOLVER_STEPS",
    "use ode:stiff if rates differ widely, use ode:rk4 if a condition keeps switching",
    "E610",
)
QSS_STEPS = Limit(
    "Steps of a QSS solver in a run",
    2_000_000_000,
    "MODELC_MAX_QSS_STEPS",
    "enlarge --quantum, use ode:qss3",
    "E610",
)
RESULTS_GB = Limit(
    "Gigabytes of results held at once",
    4,
    "MODELC_MAX_GB",
    "record fewer rows with `every`",
    "E706",
)
SETS = Limit("Parameter sets of a sweep", 1_000_000, "MODELC_MAX_SETS", "take fewer values", "E752")

ALL = tuple(each for each in tuple(globals().values()) if isinstance(each, Limit))

# It is not among those, since nothing is refused for it.
CACHE_MB = Limit("Megabytes of the cache", 500, "MODELC_MAX_CACHE_MB", remedy="", code="")
