"""How much room a run's individuals may have, so that runaway births end in a message.

Past the computer's memory, the system would kill the process without a word.
"""

import math
import os
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from modelc.runtimes.base.program import EVENT, RunError
from modelc.runtimes.engine.driver import TICK_SECONDS, usable_cores
from modelc.runtimes.engine.prepared import Prepared

MEMORY_SHARE = 0.8  # of the computer's, that one run may grow into


def next_room(prepared: Prepared, room: int) -> int:
    """No more than `room`, if the limit on individuals or the memory allows no more."""
    fit = MEMORY_SHARE * memory_bytes() / _bytes_each(prepared)
    return int(min(4 * room + 64, prepared.setup.p.limit, fit))


def is_large(prepared: Prepared, room: int) -> bool:
    """Whether such a run on each core would not fit."""
    return room * _bytes_each(prepared) * usable_cores() > MEMORY_SHARE * memory_bytes()


class _LargeRuns:
    """Lets one thread at a time have a large run. The lowest goes first: its failure ends all."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[int] = []
        self._busy = False

    def begin(self, run: int, halt: NDArray[np.uint8]) -> bool:
        """Returns False if the runs are halted before this one's turn."""
        with self._changed:
            self._waiting.append(run)
            while (self._busy or run > min(self._waiting)) and not halt[0]:
                self._changed.wait(TICK_SECONDS)
            self._waiting.remove(run)
            if halt[0]:
                return False
            self._busy = True
            return True

    def end(self) -> None:
        with self._changed:
            self._busy = False
            self._changed.notify_all()


large_runs = _LargeRuns()


def outgrown(prepared: Prepared, room: int, run: int, time: float) -> RunError:
    traced = ", or its events have outgrown their room," * ("log" in prepared.blueprint.parts)
    message = (
        f"the population has passed the limit of {room:,} individuals{traced} in run {run}, "
        f"at time {time:.6g}: this computer's memory holds no more"
    )
    hint = "look for births that outrun deaths. Under compartment and ode, size costs no memory"
    return RunError("E607", message, hint=hint, run=run)


def _bytes_each(prepared: Prepared) -> int:
    """What a full workspace has written for each individual. Its other pages cost nothing."""
    blueprint, machines = prepared.blueprint, len(prepared.setup.shape)
    log = (machines + 4) * EVENT.itemsize
    sizes = {"groups": 16, "queue": 18, "alarms": 8 * machines, "log": log}
    record = blueprint.person.itemsize if blueprint.person is not None else 0
    return record + 6 + sum(size for part, size in sizes.items() if part in blueprint.parts)


@cache
def memory_bytes() -> float:
    """The computer's, or its share for this container or job.

    Infinite on Windows, which refuses an allocation that it cannot honour.
    """
    found = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        found.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text("utf-8").splitlines():
            group = PurePosixPath(line.split(":", 2)[-1])
            for each in (group, *group.parents):
                for name in (f"{each}/memory.max", f"/memory{each}/memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):  # it is absent, or `max`
                        found.append(int(Path(f"/sys/fs/cgroup{name}").read_bytes()))
    return min(each for each in found if each > 0)
