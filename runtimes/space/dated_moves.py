"""The dated moves that happen in a run, in order."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Integers, Note, RunError, Site
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.space.geography import Geography

_KINDS = {"times": np.float64, "counts": np.float64}


class Table(NamedTuple):
    site: Site
    file: str
    capped: bool
    columns: dict[str, Any]


class DatedMoves:
    """They depend on no parameter. `columns` has all tables end to end, for all workers to read."""

    def __init__(
        self, tables: Sequence[Table], geography: Geography, timing: Timing, machines: int
    ) -> None:
        self.notes: list[Note] = []
        self._step = timing.step
        self._files = [table.file for table in tables]
        kept = [self._in_the_run(table, geography, timing, machines) for table in tables]
        self.columns = {
            name: np.concatenate([each[name] for each in kept], dtype=_KINDS.get(name, np.int32))
            for name in ("times", "origins", "targets", "counts", "states", "rows")
        }
        self.columns["first"] = np.cumsum([0, *(len(each["times"]) for each in kept)])

    def _in_the_run(
        self, table: Table, geography: Geography, timing: Timing, machines: int
    ) -> dict[str, Any]:
        columns = table.columns
        times = timing.snap(np.asarray(columns["times"], np.float64))
        inside = (times >= 0) & (times <= timing.duration)
        if not inside.all():
            at = Site("", table.file, int(columns["rows"][~inside][0]))
            message = (
                f"{(~inside).sum():,} of the moves are dated outside the run, and do not happen"
            )
            hint = "check `start` and `duration` under `time`"
            self.notes.append(Note("N504", "note", message, at, hint))
        if table.capped:
            message = "a move of more than are present takes those that there are"
            self.notes.append(Note("W502", "warning", message, table.site))
        ends = {name: geography.index[columns[name]] for name in ("origins", "targets")}
        inside &= (ends["origins"] >= 0) | (ends["targets"] >= 0)
        kept: slice | Integers = slice(None)  # most tables need no sifting, and may be large
        if not (inside.all() and (times[:-1] <= times[1:]).all()):
            kept = np.flatnonzero(inside)[np.argsort(times[inside], kind="stable")]
        columns = {"states": np.full((len(times), machines), -1, np.int32), **columns, **ends}
        # One more row, which never falls due, ends each table.
        sifted = {
            name: np.concatenate([each[kept], np.zeros((1, *each.shape[1:]), each.dtype)])
            for name, each in columns.items()
            if name != "times"
        }
        return {**sifted, "times": np.append(times[kept], np.inf)}

    def shortfall(self, move: int, present: float, where: str) -> RunError:
        """The error for the nth of all the moves."""
        file = self._files[np.searchsorted(self.columns["first"], move, side="right") - 1]
        wanted = faults.number(self.columns["counts"][move])
        message = f"this row moves {wanted}, but only {faults.number(present)} can leave{where}"
        hint = "correct the row, or add `shortfall: cap` to move those that there are"
        times, origin = self.columns["times"], self.columns["origins"][move]
        lately = (times > times[move] - self._step) & (times <= times[move])
        if (self.columns["targets"][lately] == origin).any():
            hint = (
                "others arrive there within a step of this row, and nobody moves twice in one step "
                "or at one moment: give the rows times of day, and use a shorter --step"
            )
        return RunError("E641", message, Site("", file, int(self.columns["rows"][move])), hint)
