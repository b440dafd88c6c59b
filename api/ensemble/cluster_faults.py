"""Says why a cluster does not do the work: it is lost, lacks memory, or has other software."""

import platform
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from time import monotonic
from typing import Any

from modelc.runtimes.base.program import RunError

PAUSED_SECONDS = 20.0  # Dask frees what it can within a few

_MORE_MEMORY = (
    "give each worker more memory (`--memory-limit`, or fewer workers and threads on a machine), "
    "or record fewer rows with `--every`"
)


class WorkerWatch:
    """Counts the cluster's threads, and notices when none can work."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._threads: int | None = None
        self._able = monotonic()  # when a worker was last seen that could go on

    def threads(self) -> int:
        threads = sum(self._client.nthreads().values())
        if not threads and self._threads is None:
            warnings.warn("the cluster has no workers yet, so the runs wait", stacklevel=1)
        elif not threads and self._threads:
            message = (
                "the cluster has lost its workers, perhaps for lack of memory, so the runs wait"
            )
            warnings.warn(message, stacklevel=1)
        # The first worker mostly settles it, and a report on all of them may be large.
        if not (threads and self._are_stuck(1) and self._are_stuck(-1)):
            self._able = monotonic()
        elif monotonic() - self._able > PAUSED_SECONDS:
            raise _out_of_memory("Dask has paused every worker for lack of memory")
        self._threads = threads
        return int(threads)

    def _are_stuck(self, first: int) -> bool:
        return all(map(_is_stuck, self._client.scheduler_info(n_workers=first)["workers"].values()))


def _is_stuck(worker: dict[str, Any]) -> bool:
    """Dask pauses a worker that nears its limit, until memory is freed, which may be never."""
    counts = worker["metrics"].get("task_counts", {})
    return worker["status"] == "paused" and not (counts.get("executing") or counts.get("memory"))


@contextmanager
def explained(client: Any) -> Iterator[None]:
    """Turn any exception into a RunError. A model's own failures come back as values instead."""
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    try:
        yield
    except RunError:
        raise
    except MemoryError as error:
        raise _out_of_memory("a worker ran out of memory") from error
    except KilledWorker as error:
        if _was_over_budget(client, error.last_worker):
            raise _out_of_memory("the workers were killed for lack of memory") from error
        hint = f"most often they are killed for lack of memory: {_MORE_MEMORY}"
        message = "each worker that tried these runs died" + _differences(client)
        raise RunError("E771", message, hint=f"{hint}. Their logs may say more") from error
    except (FutureCancelledError, OSError) as error:
        hint = "see the logs of the scheduler and the workers"
        raise RunError("E771", f"the cluster stopped working: {error}", hint=hint) from error
    except Exception as error:
        cause = f" ({error.__cause__})" if isinstance(error.__cause__, ImportError) else ""
        message = f"the cluster cannot make the runs: {error}{cause}{_differences(client)}"
        hint = "the scheduler and every worker need this computer's modelc, numba, numpy and Dask"
        raise RunError("E771", " ".join(message.split()), hint=hint) from error


def _out_of_memory(message: str) -> RunError:
    return RunError("E771", message, hint=f"a run needs more memory than that: {_MORE_MEMORY}")


def _was_over_budget(client: Any, worker: Any) -> bool:
    """Whether Dask itself ended it. A kill by the system or a job scheduler leaves no record."""
    with suppress(OSError):
        events = client.get_events("worker-restart-memory")
        return any(event["worker"] == worker.address for _, event in events)
    return False


def _differences(client: Any) -> str:
    """A sentence on the Python, system and Dask that the cluster has in place of ours."""
    try:
        found = client.get_versions()
    except Exception:  # whatever spoilt the runs may spoil this too
        return ""
    ours = _described(sys.version, platform.system(), version("distributed"))
    theirs = {
        _described(each["host"]["python"], each["host"]["OS"], each["packages"]["distributed"])
        for each in (found["scheduler"], *found["workers"].values())
        if "host" in each
    }
    others = " and ".join(sorted(theirs - {ours}))
    return f". This computer has {ours}, and the cluster {others}" if others else ""


def _described(python: str, system: str, dask: str) -> str:
    return f"Python {'.'.join(python.split('.')[:2])} on {system} with Dask {dask}"
