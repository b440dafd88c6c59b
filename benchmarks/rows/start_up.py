"""The first build of a model, beside a process that does nothing but load a cached function."""

import functools
import sys
import tempfile
from collections.abc import Iterator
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
from modelc.models import library


@functools.cache
def empty_script(bench: Bench) -> Timing:
    script = Path(__file__).parents[1] / "empty_kernel.py"
    cache = str(bench.folder / "numba")
    seconds, _ = repeated(
        lambda: execute(sys.executable, script, NUMBA_CACHE_DIR=cache), bench.repeats
    )
    return Timing("empty numba script", seconds)


def build(bench: Bench, name: str) -> tuple[float, bool]:
    """The time of one run on an empty cache, and whether a second run gives the same."""
    cache = tempfile.mkdtemp(dir=bench.folder)
    command = (*MODELC, "run", name, "--seed", 1, "-o", "-")
    seconds, first = timed(lambda: execute(*command, MODELC_CACHE=cache))
    return seconds, bool(first) and first == execute(*command, MODELC_CACHE=cache)


@row
def first_build(bench: Bench) -> Iterator[Comparison]:
    builds = {name: build(bench, name) for name in library()}
    ranked = sorted(builds, key=lambda name: builds[name][0])
    for rank, name in (("median", ranked[len(ranked) // 2]), ("slowest", ranked[-1])):
        again = [builds[name], *(build(bench, name) for _ in range(1 if bench.quick else 2))]
        yield Comparison(
            f"First build, {rank} of {len(builds)} library models: {name}",
            empty_script(bench),
            Timing("modelc", [seconds for seconds, _ in again]),
            8,
            identical(all(same for _, same in [*builds.values(), *again])),
            ceiling=True,
            note="A first build is one run of a model's own method, on a wholly empty cache.",
        )
