"""Shares a study's runs among the workers of a Dask cluster, and hands them back in order."""

import math
import pickle
import threading
import warnings
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from time import monotonic
from typing import Any

from modelc.ensemble import cluster_worker, extras
from modelc.ensemble.request import Execution
from modelc.ensemble.study_job import StudyJob
from modelc.runtimes.base.program import RunError
from modelc.runtimes.engine import driver

CONNECT_SECONDS = 5
TASK_SECONDS = 0.25  # far above a task's cost to the scheduler: see docs/clusters.md
TASK_BYTES = 16_000_000
AHEAD = 3  # tasks for each thread of the cluster, so that none waits for the client
RECOUNT_SECONDS = 2.0  # between counts of the workers, which may come and go


def batches(
    job: StudyJob, positions: range, execution: Execution
) -> Generator[driver.Batch, None, None]:
    """Yield the job's runs in order, as `driver.batches` does for threads."""
    with _connected(execution.client) as connected:
        tasks = _Tasks(job, positions, connected)
        try:
            while tasks.unfinished:
                with _cluster_errors():
                    runs, outcome = tasks.next(execution.stop)
                for index, note in outcome.notes:
                    job.note(runs.start // job.runs + index, [note])
                batch = driver.Batch(runs.start, outcome.rows)
                if execution.progress:
                    execution.progress(batch.runs.stop)
                if batch.runs:
                    yield batch
                if note_of_failure := outcome.failure:
                    code, _, message, site, hint = note_of_failure
                    raise RunError(code, message, site, hint, batch.runs.stop)
        finally:
            tasks.abandon()


class _Tasks:
    """Submits tasks only a little ahead of the results, so memory does not grow with the runs."""

    def __init__(self, job: StudyJob, positions: range, client: Any) -> None:
        self._job, self._left, self._client = job, positions, client
        self._sent: deque[tuple[range, Any]] = deque()
        self._lanes = job.variants.base.program.lanes
        self._largest = max(1, TASK_BYTES // driver.bytes_per_run(job))
        self._size = 1.0
        self._threads, self._counted = 0, -math.inf
        self._inputs: Any = None

    @property
    def unfinished(self) -> bool:
        return bool(self._left or self._sent)

    def next(self, stop: threading.Event | None) -> tuple[range, cluster_worker.TaskResult]:
        while stop is None or not stop.is_set():
            self._send()
            runs, future = self._sent[0]
            try:
                outcome: cluster_worker.TaskResult = future.result(timeout=driver.TICK_SECONDS * 5)
            except TimeoutError:
                if self._client.status != "running":
                    raise ConnectionError("the scheduler was lost") from None
                continue
            self._sent.popleft()
            pace = max(outcome.seconds, 1e-9) / len(runs)
            self._size = min(TASK_SECONDS / pace, driver.GROWTH * len(runs))
            self._send()  # before the caller spends time on these rows
            return runs, outcome
        raise KeyboardInterrupt

    def abandon(self) -> None:
        if self._sent and self._client.status == "running":
            with suppress(OSError):
                self._client.cancel([future for _, future in self._sent])

    def _send(self) -> None:
        client, job = self._client, self._job
        if monotonic() - self._counted > RECOUNT_SECONDS:
            self._threads, self._counted = sum(client.nthreads().values()), monotonic()
        if self._inputs is None:
            if not self._threads:
                warnings.warn("the cluster has no workers yet, so the runs wait", stacklevel=1)
            # A task, unlike scattered data, is made again if the workers that held it die.
            self._inputs = client.submit(bytes, cluster_worker.pack(job.variants.base), pure=False)
        threads = max(1, self._threads)
        while self._left and len(self._sent) < AHEAD * threads:
            size = min(self._size, len(self._left) / threads)  # so that all finish together
            runs = driver.next_batch(self._left, size, self._lanes, self._largest)
            self._left = self._left[len(runs) :]
            low, first = divmod(runs.start, job.runs)
            sets = [job.sets[index] for index in range(low, runs[-1] // job.runs + 1)]
            task = (self._inputs, pickle.dumps(sets), job.runs, first, len(runs))
            self._sent.append((runs, client.submit(cluster_worker.make_runs, *task, pure=False)))


@contextmanager
def _connected(client: Any) -> Iterator[Any]:
    """Connect to an address, or use the caller's client and leave it open."""
    extras.require("distributed")
    from distributed import Client

    if isinstance(client, Client):
        yield client
        return
    hint = "give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
    if not isinstance(client, str) or not client.strip():
        raise RunError("E771", f"`{client}` is neither a Dask client nor an address", hint=hint)
    try:
        own = Client(client.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, AssertionError):
        raise RunError("E771", f"no Dask scheduler answers at `{client}`", hint=hint) from None
    with closing(own):
        yield own


@contextmanager
def _cluster_errors() -> Iterator[None]:
    """Turn any exception into E771. A model's own failures come back as values instead."""
    from distributed.client import FutureCancelledError

    try:
        yield
    except (FutureCancelledError, OSError) as error:
        hint = "see the logs of the scheduler and the workers"
        raise RunError("E771", f"the cluster stopped working: {error}", hint=hint) from error
    except Exception as error:
        hint = "the scheduler and every worker need this computer's modelc, numba and numpy"
        raise RunError("E771", f"a worker cannot make the runs: {error}", hint=hint) from error
