"""Shares a study's runs among the workers of a Dask cluster, and hands them back in order."""

import math
import operator
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import closing, contextmanager, suppress
from pkgutil import resolve_name
from time import monotonic
from typing import Any
from uuid import uuid4

from modelc.ensemble import cluster_faults, cluster_worker, extras
from modelc.ensemble.reduced_rows import widen
from modelc.ensemble.request import Execution
from modelc.ensemble.study_job import StudyJob
from modelc.runtimes.base.program import RunError
from modelc.runtimes.engine import background, driver

MAKE_RUNS = f"{cluster_worker.__name__}:make_runs"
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
        tasks = _Tasks(job, positions, connected, execution.measures)
        try:
            while tasks.unfinished:
                with cluster_faults.explained(connected):
                    runs, outcome = tasks.next(execution.stop)
                for index, note in outcome.notes:
                    job.note(runs.start // job.runs + index, [note])
                rows = outcome.rows._replace(counts=widen(outcome.rows.counts))
                batch = driver.Batch(runs.start, rows)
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

    def __init__(
        self, job: StudyJob, positions: range, client: Any, measures: Sequence[str] | None
    ) -> None:
        self._job, self._left, self._client = job, positions, client
        self._measures, self._watch = measures, cluster_faults.WorkerWatch(client)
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
        download = None
        while stop is None or not stop.is_set():
            self._send()
            download = download or _download(self._sent[0][1])
            if not wait([download], driver.TICK_SECONDS).done:
                if self._client.status != "running":
                    raise ConnectionError("the scheduler was lost")
                continue
            outcome, (runs, _) = download.result(), self._sent.popleft()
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
            self._threads, self._counted = self._watch.threads(), monotonic()
        if self._inputs is None:
            # A task, unlike scattered data, is made again if the workers that held it die.
            self._inputs = client.submit(bytes, cluster_worker.pack(job.variants.base), pure=False)
        threads = max(1, self._threads)
        while self._left and len(self._sent) < AHEAD * threads:
            size = min(self._size, len(self._left) / threads)  # so that all finish together
            runs = driver.next_batch(self._left, size, self._lanes, self._largest)
            self._left = self._left[len(runs) :]
            low, first = divmod(runs.start, job.runs)
            sets = [job.sets[index] for index in range(low, runs[-1] // job.runs + 1)]
            task = cluster_worker.Task(sets, job.runs, first, len(runs), self._measures)
            self._sent.append((runs, self._submit(task)))

    def _submit(self, task: cluster_worker.Task) -> Any:
        """The worker looks the function up by name. If it failed to unpickle it, it would die."""
        from dask.task_spec import Task

        function, packed = Task(None, resolve_name, MAKE_RUNS), cluster_worker.pack_task(task)
        key = f"modelc-{uuid4().hex}"
        return self._client.submit(operator.call, function, self._inputs, packed, key=key)


def _download(future: Any) -> Future[cluster_worker.TaskResult]:
    """Fetch a result on another thread. A timeout of Dask's own would abandon a slow download."""
    download: Future[cluster_worker.TaskResult] = Future()

    def fetch() -> None:
        try:
            download.set_result(future.result())
        except BaseException as error:
            download.set_exception(error)

    background.start(fetch)
    return download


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
