"""Threads that linger after a task, since starting one costs as much as dozens of small runs.

Unlike those of `concurrent.futures`, they never hold up the end of the process, and they are gone
soon after the last task, so that forking stays safe.
"""

import os
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue

IDLE_SECONDS = 0.2

_Task = Callable[[], None]
_idle: list[SimpleQueue[_Task]] = []  # each waiting thread's inbox
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def start(task: _Task) -> None:
    try:
        inbox = _idle.pop()
    except IndexError:
        inbox = SimpleQueue()
        threading.Thread(target=_serve, args=(inbox,), name="modelc", daemon=True).start()
    inbox.put(task)


def _serve(inbox: SimpleQueue[_Task]) -> None:
    while True:
        try:
            inbox.get(timeout=IDLE_SECONDS)()
        except Empty:
            try:
                _idle.remove(inbox)
                return
            except ValueError:  # it has just been chosen, and its task is on the way
                continue
        _idle.append(inbox)
