"""Allocates the arrays that count individuals by time in state: see `sojourn_counts`."""

from typing import Any

import numpy as np

from modelc.runtimes.base.program import Floats, Integers, Note
from modelc.runtimes.base.timing import Timing
from modelc.runtimes.jit.bundle import Bundle, record
from modelc.runtimes.population.sojourn_counts import LANES
from modelc.runtimes.population.timers import (
    Timer,
    chain,
    chain_notes,
    chances_to_end,
    check_counts,
    travel_note,
)

_GUIDES = 256  # starting points for the search of a law's table
_INTEGERS = ("kind", "width", "places", "touched", "queued", "marked", "buffer_size", "step")
_STATE = np.dtype([*((name, "i8") for name in _INTEGERS), ("diverted", "f8")])
_QUEUED = np.dtype([("slot", "u8"), ("amount", "f8")])


class SojournLayout:
    """The sizes and tables of those arrays, which every worker shares."""

    def __init__(self, shape: tuple[int, ...], living: Any, timers: list[Timer], places: int):
        self.timers, self.places = timers, places
        self.notes: list[Note] = []
        self.states = np.indices(shape).reshape(len(shape), -1).T  # (cells, machines)
        self.living = living
        # One more machine, with no clocks, stands for moves that keep every clock.
        self.own = np.ones((len(self.states), len(shape) + 1), np.int64)
        self.ring = self.own.copy()
        self.count = np.zeros_like(self.own)
        self.listed = np.zeros((*self.own.shape, max(len(timers), 1)), np.int32)
        for index, timer in enumerate(timers):
            cells = self._cells(timer.machine, timer.states)
            self.listed[cells, timer.machine, self.count[cells, timer.machine]] = index
            self.count[cells, timer.machine] += 1
        self._site = timers[0].site if timers else None
        check_counts(2 ** int(self.count.max()), self._site)  # the sets that can end together
        self.tables: dict[str, Any] = {}

    def _cells(self, machine: int, states: tuple[int, ...]) -> Integers:
        return np.flatnonzero(self.living & np.isin(self.states[:, machine], states))

    def _by_timer(self, rows: list[Any], dtype: type) -> Any:
        return np.array(rows, dtype).reshape(len(rows), self.places, len(self.states))

    def as_cohorts(self, timing: Timing, aged: list[tuple[int, tuple[int, ...]]]) -> None:
        """`aged` lists the states whose exits read `time_in_state`, with their machines."""
        ends: list[Floats] = []
        ages, law = [], []
        waiting = np.zeros(self.own.shape, bool)
        for timer in self.timers:
            own, longest = [], 0
            for each in timer.laws:
                own.append(chances_to_end(timer, each, timing))
                longest = max(longest, len(own[-1]))
                check_counts(len(own) * longest, timer.site)
            law.append(timer.which + len(ends))
            ends += own
            for chances in own:
                first = int(np.argmax(chances > 0)) if chances.any() else len(chances)
                loose = timer.waits or timer.drifts or timer.travels
                ages.append((0, timing.steps) if loose else (first, len(chances) - 1))
            where = self._cells(timer.machine, timer.states), timer.machine
            # Stays that are drawn before moves must not land in the newest slot, to be drawn again.
            spare = 3 if timer.travels else 1
            self.ring[where] = np.maximum(self.ring[where], max(map(len, own)) + spare)
            waiting[where] |= timer.waits
        for machine, states in aged:
            self.ring[self._cells(machine, states), machine] = timing.steps + 2
        check_counts((self.ring * 2.0 ** (self.count * waiting)).max(), self._site)
        self.own = np.where(waiting, self.ring << self.count, self.ring)
        table = np.ones((len(ends), int(self.ring.max())))
        for row, chances in zip(table, ends, strict=True):
            row[: len(chances)] = chances
        survival, tops = np.cumprod(1 - table, axis=1), np.arange(1, _GUIDES + 1) / _GUIDES
        guide = [np.searchsorted(-each, -tops) for each in survival]
        self.tables = {
            "ends": table,
            "survival": survival,
            "guide": np.array(guide, np.int32).reshape(-1, _GUIDES),
            "ages": np.array(ages, np.int64).reshape(-1, 2),
            "law": self._by_timer(law, np.int64),
            "waiting": np.ascontiguousarray(np.argwhere(waiting)),
        }
        self._find_sole_stays(aged)

    def _find_sole_stays(self, aged: list[tuple[int, tuple[int, ...]]]) -> None:
        """Where a cell's only clock is one timer, a slot can stand for the step in which it ends.

        `sole_stay` is the longest stay in such a cell, and 0 for others. `predrawn` lists those
        whose stays vary, and so are drawn on entry, each with its timer.
        """
        stays, predrawn = np.zeros(len(self.states), np.int64), []
        alone = (self.count.sum(axis=1) == 1) & (self.own.prod(axis=1) == self.ring.max(axis=1))
        read = np.zeros(len(self.states), bool)
        for machine, states in aged:
            read[self._cells(machine, states)] = True
        for index, (timer, law) in enumerate(zip(self.timers, self.tables["law"], strict=True)):
            cells = self._cells(timer.machine, timer.states)
            loose, fixed = timer.waits or timer.drifts, np.zeros(len(cells), bool)
            if not (loose or timer.travels):
                first, last = np.moveaxis(self.tables["ages"][law[:, cells]], -1, 0)
                sure = self.tables["ends"][law[:, cells], last] == 1
                fixed = (sure & (first == last) & (last == last[0])).all(axis=0) & alone[cells]
                stays[cells[fixed]] = last[0, fixed] + 1
            # Those who change cell keep their slots, so all cells must read the slots alike.
            if not (loose or fixed.all() or read[cells].any()) and alone[cells].all():
                stays[cells] = self.ring[cells, timer.machine] - 1
                predrawn += [(cell, index) for cell in cells]
            elif timer.travels:
                self.notes.append(travel_note(timer))
        early = [each for each in predrawn if self.timers[each[1]].travels]
        self.tables |= {
            "sole_stay": stays,
            "predrawn": np.array(predrawn, np.int64).reshape(-1, 2),
            "drawn_before_moves": np.array(early, np.int64).reshape(-1, 2),
        }

    def as_stages(self, most: int, shortest: float, unit: str) -> None:
        """A chain that stands in for a law has at most `most` stages, none under `shortest`."""
        stages, last, speed = [], [], []
        for timer in self.timers:
            chains = np.array([chain(timer, each, most, shortest) for each in timer.laws])
            where = self._cells(timer.machine, timer.states), timer.machine
            check_counts(float(self.own[where].max(initial=1)) * chains[:, 0].max(), timer.site)
            stages.append(int(chains[:, 0].max()) + timer.waits)
            last.append(chains[timer.which, 0] - 1)
            speed.append(chains[timer.which, 1])
            self.own[where] *= stages[-1]
            self.notes += chain_notes(timer, chains[:, 0], unit)
            self.notes += [travel_note(timer)] if timer.travels else []
        self.tables = {
            "stages": np.array(stages, np.int64),
            "waits": np.array([timer.waits for timer in self.timers], np.int64),
            "last": self._by_timer(last, np.int64),
            "speed": self._by_timer(speed, np.float64),
        }

    def check_size(self) -> None:
        size = self.own.astype(float).prod(axis=1).sum() * self.places
        check_counts(size, self._site)

    def allocate(self, kind: int) -> Bundle:
        slots = self.own.prod(axis=1)
        through = self.own.cumprod(axis=1)
        inner, outer = slots[:, None] // through, through // self.own
        inner[:, -1], outer[:, -1] = slots, 1
        state = record(_STATE)
        state.kind, state.width, state.places = kind, slots.sum(), self.places
        size, buffers = self.places * int(slots.sum()), max(int(self.count.max()), 1)
        lanes = np.where(slots > 1, (slots // LANES + 1) * LANES, 0)  # see `cohort_transfer`
        return Bundle(
            state=state,
            counts=np.zeros(size),
            arriving=np.zeros(size),
            touched=np.empty(size, np.int64),
            queue=np.empty(self.places * len(slots), _QUEUED),
            buffers=np.zeros((buffers, int(slots.max()))),
            held=np.zeros(buffers),
            ended=np.zeros(1 << buffers),
            start=slots.cumsum() - slots,
            slots=slots,
            clocked=(slots > 1) | ("stages" in self.tables),
            outer=outer,
            own=self.own,
            inner=inner,
            ring=self.ring,
            fresh=np.zeros(len(slots), np.int64),
            ending=np.full(len(slots), -1),
            newest=np.zeros_like(self.ring),
            timers=self.listed,
            timer_count=self.count,
            first_lane=np.append(0, lanes.cumsum()),
            totals=_aligned_zeros(self.places, int(lanes.sum())),
            incoming=_aligned_zeros(self.places, int(lanes.sum())),
            marks=np.zeros((self.places, len(slots)), np.int64),
            marked=np.zeros((self.places * len(slots), 2), np.int64),
            **self.tables,
        )


def _aligned_zeros(rows: int, columns: int) -> Floats:
    """So that no vector straddles two cache lines."""
    room = np.zeros(rows * columns + LANES)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + rows * columns].reshape(rows, columns)
