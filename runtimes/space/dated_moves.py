"""The dated moves that happen in a run, in order."""

import threading
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from modelc.runtimes.base import faults
from modelc.runtimes.base.program import Floats, Integers, Note, RunError, Site
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.space.geography import Geography

_KINDS = {"times": np.float64, "counts": np.float64}
_SHOWN = 10  # rows in a message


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
        self._sites, self._describe = [table.site for table in tables], geography.describe
        self._capped = any(table.capped for table in tables)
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
            # A long register may reach far beyond the run, and still fill it.
            if inside.mean() <= 0.1 and len(np.unique(times[inside])) < 20:
                message += (
                    f": {f'only {inside.sum():,}' if inside.any() else 'none'} fall within it"
                )
                self.notes.append(Note("W119", "warning", message, at, hint))
            else:
                self.notes.append(Note("N504", "note", message, at, hint))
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

    def new_fewest(self) -> Floats:
        """Where a kernel notes, of each move that it caps, the fewest that it found."""
        return np.full(len(self.columns["times"]) if self._capped else 0, np.inf)

    def capped(self, fewest: Floats) -> Iterator[Note]:
        """A warning for each table, with the rows that took fewer than they ask for."""
        columns, rows = self.columns, self.columns["rows"]
        ends = pairwise(columns["first"])
        for file, site, (start, stop) in zip(self._files, self._sites, ends, strict=True):
            moves = start + np.flatnonzero(fewest[start:stop] < np.inf)
            if not moves.size:
                continue
            moves = moves[np.argsort(rows[moves])]
            move, others = moves[0], moves[1:]
            wanted, found = map(faults.number, (columns["counts"][move], fewest[move]))
            message = (
                f"row {rows[move]} of `{Path(file).name}` moves {wanted} from "
                f"{self._describe(int(columns['origins'][move]))} at time "
                f"{columns['times'][move]:g}, but found as few as {found}, and took those"
            )
            if others.size:
                listed = ", ".join(map(str, rows[others[:_SHOWN]]))
                more = f" and {others.size - _SHOWN:,} more" * (others.size > _SHOWN)
                message += f"; row{'s' * (others.size > 1)} {listed}{more} fell short too"
            hint = "`shortfall: cap` allows this; check those rows, and the places' first counts"
            yield Note("W502", "warning", message, site, hint)

    def joins_unlike(self, kinds: Integers) -> bool:
        """Whether a move leads from a place of one kind to a place of another."""
        origins, targets = (self.columns[end].astype(np.int64) for end in ("origins", "targets"))
        return bool(((kinds[origins] != kinds[targets]) & (origins >= 0) & (targets >= 0)).any())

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


class CappedMoves:
    """Gathers, over runs and threads, the fewest that each capped move found."""

    def __init__(self, moves: DatedMoves | None) -> None:
        self._moves, self._lock = moves, threading.Lock()
        self._fewest: Floats | None = None

    def add(self, fewest: Floats) -> None:
        with self._lock:
            self._fewest = np.minimum(fewest, np.inf if self._fewest is None else self._fewest)

    def notes(self) -> tuple[Note, ...]:
        if self._moves is None or self._fewest is None:
            return ()
        return tuple(self._moves.capped(self._fewest))
