"""Shows on a terminal that long work is going on."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

QUIET_SECONDS = 1.5  # a quick command shows nothing, and does not pay for importing rich
_BEGAN = time.monotonic()


class Activity:
    def __init__(self, label: str, total: int | None) -> None:
        self.label, self.total = label, total
        self.finished = 0
        self.compiling = 0  # threads that hold numba's lock, or wait for it
        self.over = threading.Event()

    def advance(self, finished: int) -> None:
        self.finished = finished


@contextmanager
def working(label: str, runs: int | None = None, shown: bool = True) -> Iterator[Activity]:
    """Show a spinner, and a bar once some runs are finished. Both are erased at the end."""
    activity = Activity(label, runs)
    if not (shown and sys.stderr.isatty()):
        yield activity
        return
    thread = threading.Thread(target=_display, args=(activity,), daemon=True)
    thread.start()
    try:
        with ExitStack() as stack:
            if "numba" in sys.modules:
                from modelc.runtimes.jit.decorators import count_compilations

                stack.enter_context(count_compilations(activity))
            yield activity
    finally:
        activity.over.set()
        thread.join()


def _display(activity: Activity) -> None:
    if activity.over.wait(max(0.3, _BEGAN + QUIET_SECONDS - time.monotonic())):
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    display = progress.Progress(
        progress.SpinnerColumn("line" if console.options.ascii_only else "dots"),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    task = display.add_task(activity.label, total=None, count="")
    with display:
        while not activity.over.wait(0.1):
            label = "Compiling (only the first time)" if activity.compiling else activity.label
            display.update(task, description=label)
            if activity.finished and activity.total:
                count = f"{activity.finished:,} of {activity.total:,} runs"
                if (left := display.tasks[0].time_remaining) is not None:
                    count += f", {left / 60:.0f} min left" if left > 90 else f", {left:.0f} s left"
                display.update(task, total=activity.total, completed=activity.finished, count=count)
            display.refresh()
