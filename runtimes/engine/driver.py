"""Runs an ensemble: shares the runs among threads in batches, and hands them back in order.

Kernels never run on the caller's thread. Python handles Ctrl-C only there, and only between
kernels, so that thread stays free to set the flag that they watch.
"""

import math
import os
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from time import perf_counter
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base import limits
from modelc.runtimes.base.program import Column, Job, Reached, Rows, RunError, Worker
from modelc.runtimes.engine import background
from modelc.runtimes.engine.pace import Pace, Slow

BATCH_SECONDS = 0.05  # long enough to hide a call's cost, short enough to lose little to Ctrl-C
BATCH_BYTES = 2_000_000  # for batches that are passed on and not kept
GROWTH = 32  # the first runs may die out at once, so their pace is trusted only this far
ALONE_SECONDS = 0.003  # shorter work is over before another thread would help
TICK_SECONDS = 0.1
HALT_SECONDS = 1.0  # a thread that is still compiling cannot see the flag, and is left behind

Progress = Callable[[int], None]  # is told how many runs are finished


class Work(Protocol):
    """What the driver needs of a job."""

    def new_rows(self, runs: int) -> Rows: ...

    def worker(self) -> Worker: ...


class Batch(NamedTuple):
    first: int  # the number of its first run
    rows: Rows

    @property
    def runs(self) -> range:
        return range(self.first, self.first + len(self.rows.counts))


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def by_column(columns: Sequence[Column], rows: Rows) -> dict[str, NDArray[Any]]:
    """A (runs, times, places) view of each column, in the spec's order."""
    counts, values = iter(range(rows.counts.shape[3])), iter(range(rows.values.shape[3]))
    return {
        column.name: (
            rows.counts[..., next(counts)] if column.whole else rows.values[..., next(values)]
        )
        for column in columns
    }


def arrays(columns: Sequence[Column], job: Job, rows: Rows) -> dict[str, NDArray[Any]]:
    """As `by_column`, with the axis of places only where the rows have levels."""
    found = by_column(columns, rows)
    return found if job.levels else {name: array[:, :, 0] for name, array in found.items()}


def bytes_per_run(job: Work) -> int:
    return sum(math.prod(array.shape[1:]) * array.itemsize for array in job.new_rows(0)) or 1


def allocate(job: Job, runs: int) -> Rows:
    """Room for all the runs at once, if that is within the limit."""
    check_size(runs, bytes_per_run(job))
    return job.new_rows(runs)


def collect(
    job: Job, runs: int, *, lanes: int = 1, threads: int | None = None, slow: Slow | None = None
) -> Rows:
    """Make the runs, and keep them all."""
    rows = allocate(job, runs)
    stream = batches(job, range(runs), lanes=lanes, threads=threads, into=rows, slow=slow)
    with closing(stream):
        for _ in stream:
            pass
    return rows


def batches(
    job: Work,
    runs: range,
    *,
    lanes: int = 1,
    threads: int | None = None,
    into: Rows | None = None,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    slow: Slow | None = None,
) -> Generator[Batch, None, None]:
    """Yield the runs in order. Close the generator to abandon them.

    Run r goes to row r of `into`. Without `into`, the threads keep only a few batches ahead of
    the consumer, so memory does not grow with the number of runs.

    `slow` is told, within seconds, if the runs will take very long.

    A failure is raised after every run before it has been yielded, so it is always that of the
    lowest run that fails. Ctrl-C, or `stop`, likewise yields the runs that are finished up to the
    first gap, and then raises KeyboardInterrupt.
    """
    pool = _ThreadPool(job, runs, lanes, min(threads or usable_cores(), len(runs)), into)
    wanted, pace, looked = runs.start, Pace(len(runs)), perf_counter()
    interrupted = False
    try:
        while wanted < runs.stop:
            if not interrupted:
                try:
                    pool.wait(for_run=wanted)
                    if progress:
                        progress(runs.start + pool.finished)
                    if slow and perf_counter() - looked > TICK_SECONDS:
                        looked = perf_counter()
                        if forecast := pace.forecast(looked, *pool.under_way()):
                            slow(forecast)
                    interrupted = stop is not None and stop.is_set()
                except KeyboardInterrupt:
                    interrupted = True
                if interrupted:
                    pool.halt(wait=True)
            if wanted in pool.outcomes:
                batch, error = pool.outcomes.pop(wanted)
                if batch.runs:
                    wanted = batch.runs.stop
                    yield batch
                if error:
                    raise error
                pool.permits.put(None)
            elif interrupted:
                break
        if interrupted:  # even if every run was finished: the caller may be in a loop
            raise KeyboardInterrupt
    finally:
        pool.halt(wait=wanted < runs.stop and not interrupted)


def next_batch(left: range, size: float, lanes: int, largest: int) -> range:
    """The first of these runs: about `size` of them, in whole lanes where there is room."""
    return left[: min(max(1, math.ceil(size / lanes)) * lanes, largest)]


class _Outcome(NamedTuple):
    batch: Batch  # the runs that are whole
    error: BaseException | None = None  # of the run after them


class _ThreadPool:
    """The threads of one ensemble. Each takes the next runs that nobody has taken."""

    def __init__(self, job: Work, runs: range, lanes: int, threads: int, into: Rows | None) -> None:
        self.outcomes: dict[int, _Outcome] = {}  # by first run
        self.permits: SimpleQueue[None] = SimpleQueue()  # one for each batch that is not kept
        self.finished = 0
        self._job, self._into, self._lanes, self._size = job, into, lanes, threads
        self._left = runs
        self._busy: dict[int, Worker] = {}  # by the first run of its batch
        self._pace = math.inf  # seconds a run, in the latest batch
        self._largest = math.ceil(len(runs) / max(threads, 1))
        self._lock = threading.Lock()
        self._flag = np.zeros(1, np.uint8)
        self._news: SimpleQueue[None] = SimpleQueue()
        self._started = self._ended = 0  # threads
        self._began = perf_counter()
        if into is None:
            each = bytes_per_run(job)
            room = check_size(1, each) // each
            self._largest = min(self._largest, max(lanes, BATCH_BYTES // each), room)
            for _ in range(min(4 * threads, room // max(self._largest, 1))):
                self.permits.put(None)

    def wait(self, for_run: int) -> None:
        """Start the threads that are due, and sleep until there is news or a tick has passed."""
        alone = perf_counter() - self._began < ALONE_SECONDS
        while self._left and self._started < (1 if alone else self._size):
            background.start(self._thread)
            self._started += 1
        while not self._news.empty():
            self._news.get()
        if for_run not in self.outcomes:
            with suppress(Empty):
                self._news.get(timeout=ALONE_SECONDS if alone and self._size > 1 else TICK_SECONDS)

    def under_way(self) -> tuple[int, list[Reached]]:
        """How many runs are finished, and how far each busy thread has come since."""
        with self._lock:
            return self.finished, [x for each in self._busy.values() if (x := each.reached())]

    def halt(self, wait: bool) -> None:
        self._flag[0] = 1
        for _ in range(self._size):
            self.permits.put(None)
        if wait:
            deadline = perf_counter() + HALT_SECONDS
            while self._ended < self._started and (left := deadline - perf_counter()) > 0:
                with suppress(Empty):
                    self._news.get(timeout=left)

    def _thread(self) -> None:
        try:
            self._work()
        finally:
            with self._lock:
                self._ended += 1
            self._news.put(None)

    def _work(self) -> None:
        worker = None
        while runs := self._take():
            rows = None
            try:
                worker = worker or self._job.worker()
                if self._into is None:
                    rows = self._job.new_rows(len(runs))
                else:
                    rows = self._into.part(runs.start, runs.stop)
                with self._lock:
                    self._busy[runs.start] = worker
                began = perf_counter()
                if not worker.fill(runs.start, rows, self._flag):
                    return
            except BaseException as error:  # raised again on the caller's thread
                self._fail(runs, rows, error)
                return
            with self._lock:
                self._pace = max(perf_counter() - began, 1e-9) / len(runs)
                self.finished += len(runs)
                del self._busy[runs.start]
            self.outcomes[runs.start] = _Outcome(Batch(runs.start, rows))
            if self._into is None:  # otherwise nobody is waiting to use it
                self._news.put(None)

    def _take(self) -> range:
        if self._into is None and self._left:
            self.permits.get()
        with self._lock:
            if self._flag[0] or not self._left:
                return range(0)
            size = min(BATCH_SECONDS / self._pace, GROWTH * self.finished)
            if len(self._left) * self._pace > ALONE_SECONDS:
                size = min(size, len(self._left) / self._size)  # so that all finish together
            taken = next_batch(self._left, size, self._lanes, self._largest)
            self._left = self._left[len(taken) :]
            return taken

    def _fail(self, runs: range, rows: Rows | None, error: BaseException) -> None:
        with self._lock:
            self._left = range(0)
        failed = error.run if isinstance(error, RunError) and error.run is not None else runs.start
        whole = self._job.new_rows(0) if rows is None else rows.part(0, max(0, failed - runs.start))
        self.outcomes[runs.start] = _Outcome(Batch(runs.start, whole), error)


def memory_limit() -> int:
    """The bytes of results that may be held at once."""
    return int(limits.RESULTS_GB.amount * 1e9)


def check_size(runs: int, each: int) -> int:
    """Refuse results that are past the limit. Returns the limit, in bytes."""
    limit = memory_limit()
    if runs * each <= limit:
        return limit
    remedy = limits.RESULTS_GB.remedy
    if runs > 1:
        remedy = f"write them to a file with `modelc run -o FILE`, make fewer runs, {remedy}"
    raise RunError(
        "E706",
        f"the results of {runs:,} run{'s' * (runs > 1)} would take {runs * each / 1e9:,.1f} GB "
        f"of memory, and the limit is {limit / 1e9:g} GB",
        hint=limits.RESULTS_GB.hint(remedy),
    )
