"""What an expression may read, which depends on where in the spec it is written."""

from dataclasses import dataclass, replace
from enum import Flag, auto

from modelc.compiler.ir import symbols
from modelc.compiler.ir.symbols import Expr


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


@dataclass(frozen=True)
class Scope:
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
