"""What a cluster's worker does: build the study that it was sent, and make some of its runs."""

import os
import pickle
import threading
from collections.abc import Mapping, Sequence
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import numpy as np

from modelc.compiler.build.cache import CachedSpec, cached_copy, own_source
from modelc.compiler.build.snapshot import under
from modelc.compiler.methods.registry import find_method
from modelc.ensemble.parameter_sets import BuildVariants, ParameterSet
from modelc.ensemble.request import Request
from modelc.ensemble.simulation import Simulation
from modelc.ensemble.study_job import StudyJob
from modelc.ensemble.version import __version__
from modelc.runtimes.base.program import Note, Rows, RunError

_unpacking = threading.Lock()


class StudyInputs(NamedTuple):
    """Everything needed to build the study on a worker, which may share no disk with us."""

    path: Path
    contents: Mapping[Path, bytes]  # of the spec and its tables
    data: Path | None
    tables: Sequence[str]  # their SHA-256, sorted
    method: str
    request: Request
    seed: int
    versions: Mapping[str, str]


class TaskResult(NamedTuple):
    rows: Rows  # up to the run that failed, if one did
    notes: Sequence[tuple[int, Note]]  # each with its set's index among those sent
    failure: Note | None
    seconds: float


def versions() -> dict[str, str]:
    """The versions that results depend on. A hash of the source tells two checkouts apart."""
    ours = f"{__version__} ({own_source()[:8]})"
    return {"modelc": ours, "numba": version("numba"), "numpy": version("numpy")}


def pack(simulation: Simulation) -> bytes:
    """Pickle the `StudyInputs`, so that Dask does not search them for tasks."""
    spec = simulation.spec
    inputs = StudyInputs(
        spec.path,
        spec.snapshot.contents,
        spec.snapshot.data,
        sorted(spec.outline.files.values()),
        simulation.method.name,
        simulation.request,
        simulation.settings.seed,
        versions(),
    )
    return pickle.dumps(inputs)


def make_runs(inputs: bytes, sets: bytes, runs: int, first: int, count: int) -> TaskResult:
    """One task: make `count` runs from position `first`, with `runs` for each of these sets."""
    with _unpacking:
        variants, folder = _unpack(inputs)
    chosen: Sequence[ParameterSet] = pickle.loads(sets)
    job, failure, began = StudyJob(variants, chosen, runs), None, perf_counter()
    rows = job.new_rows(count)
    try:
        job.worker().fill(first, rows, np.zeros(1, np.uint8))
    except RunError as error:
        assert error.run is not None
        rows, failure = rows.part(0, error.run - first), _with_original_path(error.note, folder)
    notes = [(index, _with_original_path(note, folder)) for index, note in job.notes.values()]
    return TaskResult(rows, notes, failure, perf_counter() - began)


@lru_cache(maxsize=4)
def _unpack(packed: bytes) -> tuple[BuildVariants, Path]:
    inputs: StudyInputs = pickle.loads(packed)
    for name, ours in versions().items():
        if ours != inputs.versions[name]:
            raise RuntimeError(f"it has {name} {ours}, and this computer {inputs.versions[name]}")
    folder = cached_copy(inputs.contents)
    data = inputs.data and under(folder, inputs.data)
    spec = CachedSpec(under(folder, inputs.path), inputs.contents[inputs.path], data)
    if sorted(spec.outline.files.values()) != inputs.tables:
        raise RuntimeError("a table that the spec names by an absolute path differs there")
    simulation = Simulation(spec, find_method(inputs.method), inputs.request, inputs.seed)
    return BuildVariants(simulation), folder


def _with_original_path(note: Note, folder: Path) -> Note:
    """Name the modeller's files, and not the worker's copies."""
    site = note.site and note.site._replace(file=note.site.file.removeprefix(os.fspath(folder)))
    return note._replace(site=site)
