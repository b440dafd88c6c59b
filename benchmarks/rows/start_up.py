"""The first build of a model, beside a process that does nothing but load a cached function."""

import functools
import json
import sys
import tempfile
from collections.abc import Iterator
from importlib import resources
from pathlib import Path

from benchmarks.measure import (
    MODELC,
    Bench,
    Comparison,
    Timing,
    execute,
    identical,
    repeated,
    row,
    timed,
)


@functools.cache
def empty_script(bench: Bench) -> Timing:
    script = Path(__file__).parents[1] / "empty_kernel.py"
    cache = str(bench.folder / "numba")
    seconds, _ = repeated(
        lambda: execute(sys.executable, script, NUMBA_CACHE_DIR=cache), bench.repeats
    )
    return Timing("empty numba script", seconds)


def library_builds(bench: Bench) -> Iterator[tuple[str, ...]]:
    """The arguments that name each library model under each method that can run it."""
    for file in sorted(entry.name for entry in resources.files("modelc.models").iterdir()):
        if not file.endswith(".yaml"):
            continue
        name = file.removesuffix(".yaml")
        if bench.quick:
            yield (name,)
            continue
        methods = json.loads(execute(*MODELC, "check", name, "--format", "json"))["methods"]
        for method, verdict in methods.items():
            if verdict["status"] != "refused":
                yield name, "--paradigm", method


def build(bench: Bench, arguments: tuple[str, ...]) -> tuple[float, bool]:
    """The time of one run on an empty cache, and whether a second run gives the same."""
    cache = tempfile.mkdtemp(dir=bench.folder)
    command = (*MODELC, "run", *arguments, "--seed", 1, "-o", "-")
    seconds, first = timed(lambda: execute(*command, MODELC_CACHE=cache))
    return seconds, bool(first) and first == execute(*command, MODELC_CACHE=cache)


@row
def first_build(bench: Bench) -> Iterator[Comparison]:
    builds = {arguments: build(bench, arguments) for arguments in library_builds(bench)}
    slowest = max(builds, key=lambda arguments: builds[arguments][0])
    again = [build(bench, slowest) for _ in range(3)]
    yield Comparison(
        f"First build, slowest of {len(builds)}: {' '.join(slowest[::2])}",
        empty_script(bench),
        Timing("modelc", [seconds for seconds, _ in again]),
        8,
        identical(all(same for _, same in [*builds.values(), *again])),
        ceiling=True,
        note="First builds cover only each model's default method." if bench.quick else "",
    )
