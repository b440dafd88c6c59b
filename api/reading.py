"""`modelc.read`, and the result of a run that went to a file."""

import os
import warnings
from typing import Any

from modelc.ensemble.messages import one_line, refusal
from modelc.ensemble.simulation import Simulation
from modelc.results.result import Interrupted, Result
from modelc.results.stored.contents import load
from modelc.results.stored.store import Store
from modelc.runtimes.engine import driver
from modelc.runtimes.engine.script import ModelWarning


def read(path: str | os.PathLike[str]) -> Any:
    """Open a .csv, .parquet or .nc file that modelc wrote: a Result, or for a sweep a Sweep.

    It needs no spec, and compiles nothing. Raises SpecError for a file that is damaged, that is
    not modelc's, or that a newer modelc wrote.
    """
    contents = load(path)
    if contents.header.sweep is None:
        return Result.from_contents(contents)
    from modelc.studies.sweep.result import Sweep

    return Sweep.from_contents(contents)


def run_to_file(
    store: Store,
    simulation: Simulation,
    threads: int | None,
    client: Any,
    progress: driver.Progress | None,
) -> Result:
    if not store.names:
        hint = "end its name with .csv, .parquet or .nc"
        raise refusal("E707", "`output` must be a file, for the result is read from it", hint)
    if simulation.request.events:
        hint = "leave out `output` or `events`, or use `modelc run --events FILE`"
        raise refusal("E721", "a file of results holds no events", hint)
    try:
        store.run(threads=threads, client=client, progress=progress)
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and store.written:
            kept = Result.from_contents(load(store.written[0]), simulation=simulation)
            raise Interrupted(kept) from None
        for line in store.account():
            error.add_note(line.replace("--resume", "resume=True"))
        raise
    for note in store.notes:
        warnings.warn(one_line(note), ModelWarning, stacklevel=3)
    return Result.from_contents(load(store.written[0]), simulation=simulation)
