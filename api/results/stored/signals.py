"""Defers Ctrl-C until the current batch is safely written."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress


class ForcedStop(KeyboardInterrupt):
    """A second Ctrl-C, which waits for nothing and writes nothing more."""


@contextmanager
def stop_on_signal(
    signals: Sequence[int] = (signal.SIGINT, signal.SIGTERM),
) -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, so that it cannot land in the middle of a row."""
    stop = threading.Event()

    def handle(*_: object) -> None:
        if stop.is_set():
            raise ForcedStop
        stop.set()

    before = {}
    with suppress(ValueError):  # only the main thread can handle signals
        for number in signals:
            before[number] = signal.signal(number, handle)
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
