"""What a cluster's worker does: build the study that it was sent, and make some of its runs.

It may have another Python and another system, so no path or object of the user's is pickled.
"""

import os
import pickle
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib.metadata import version
from pathlib import Path, PurePath
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

import modelc.ensemble
from modelc.compiler.build.cache import copied_spec, own_source, source_hash
from modelc.compiler.methods.registry import find_method
from modelc.ensemble.parameter_sets import BuildVariants, ParameterSet
from modelc.ensemble.reduced_rows import narrow, reduced
from modelc.ensemble.request import SPANS, Request
from modelc.ensemble.simulation import Simulation
from modelc.ensemble.study_job import StudyJob
from modelc.ensemble.version import __version__
from modelc.runtimes.base import inputs
from modelc.runtimes.base.cache_folder import key_of
from modelc.runtimes.base.program import Note, Rows, RunError
from modelc.spec.diagnostics import SpecError

_PROTOCOL = 5  # of pickle, which every supported Python reads
_unpacking = threading.Lock()


class StudyInputs(NamedTuple):
    """Everything needed to build the study on a worker, which may share no disk with us."""

    spec: str  # this and the other paths are as `portable` gives them
    contents: Mapping[str, bytes]  # of the spec and its tables
    shown: Mapping[str, str]  # each of those as the modeller's system writes it
    data: str | None
    tables: Sequence[str]  # their SHA-256, sorted
    method: str
    request: Request
    seed: int


class Task(NamedTuple):
    """Make `size` runs from position `first`, with `runs` for each of these sets."""

    sets: Sequence[ParameterSet]
    runs: int
    first: int
    size: int
    measures: Sequence[str] | None  # as in `Execution`


class TaskResult(NamedTuple):
    rows: Rows  # up to the run that failed, if one did
    notes: Sequence[tuple[int, Note]]  # each with its set's index among those sent
    failure: Note | None
    seconds: float


@cache
def versions() -> dict[str, str]:
    """The versions that results depend on. A hash of the source tells two checkouts apart."""
    ours = f"{__version__} ({key_of(own_source(), source_hash(modelc.ensemble))[:8]})"
    return {"modelc": ours, "numba": version("numba"), "numpy": version("numpy")}


def portable(path: PurePath) -> str:
    """An absolute path with no drive and no `..`, and with `/` between its parts."""
    parts: list[str] = []
    for part in path.parts[1:]:
        parts = parts[:-1] if part == ".." else [*parts, part]
    return "/" + "/".join(parts)


def pack(simulation: Simulation) -> bytes:
    """Pickle the `StudyInputs`, so that Dask does not search them for tasks."""
    spec, request, settings = simulation.spec, simulation.request, simulation.settings
    snapshot = spec.snapshot
    plain: dict[str, Any] = {
        name: getattr(settings, name) for name in SPANS if getattr(request, name) is not None
    }
    plain |= {"parameters": _plain(request.parameters or {}), "only": settings.only or None}
    study = StudyInputs(
        portable(snapshot.path),
        {portable(path): content for path, content in snapshot.contents.items()},
        {portable(path): str(path) for path in snapshot.contents},
        portable(snapshot.data) if snapshot.data else None,
        sorted(spec.outline.files.values()),
        simulation.method.name,
        replace(request, **plain),
        settings.seed,
    )
    # The versions come apart, since other ones might not unpickle the rest.
    return pickle.dumps((versions(), pickle.dumps(study, _PROTOCOL)), _PROTOCOL)


def pack_task(task: Task) -> bytes:
    return pickle.dumps(task, _PROTOCOL)


def make_runs(study: bytes, packed: bytes) -> TaskResult:
    with _unpacking:
        variants, shown = _unpack(study)
    task: Task = pickle.loads(packed)
    job, failure, began = StudyJob(variants, task.sets, task.runs), None, perf_counter()
    rows = job.new_rows(task.size)
    try:
        job.worker().fill(task.first, rows, np.zeros(1, np.uint8))
    except RunError as error:
        assert error.run is not None
        rows, failure = rows.part(0, error.run - task.first), _with_original_path(error.note, shown)
    if task.measures is not None:
        rows = reduced(rows, variants.base, task.measures)
    notes = [(index, _with_original_path(note, shown)) for index, note in job.notes.values()]
    rows = rows._replace(counts=narrow(rows.counts))
    return TaskResult(rows, notes, failure, perf_counter() - began)


@lru_cache(maxsize=4)
def _unpack(packed: bytes) -> tuple[BuildVariants, dict[str, str]]:
    """Returns the builds, and the modeller's name for each of the worker's copies."""
    theirs, rest = pickle.loads(packed)
    if differ := [
        f"{name} {ours}, and this computer {theirs[name]}"
        for name, ours in versions().items()
        if ours != theirs[name]
    ]:
        hint = "give every worker this computer's modelc, numba and numpy"
        raise _refusal(f"it has {'; '.join(differ)}", hint)
    study: StudyInputs = pickle.loads(rest)
    contents = {Path(name): content for name, content in study.contents.items()}
    hint = "name each table by its path from the spec's folder, and set limits for the workers too"
    try:
        spec = copied_spec(contents, Path(study.spec), Path(study.data) if study.data else None)
    except SpecError as error:
        raise _refusal(error.diagnostics[0].message, hint) from None
    if sorted(spec.outline.files.values()) != study.tables:
        raise _refusal("a table that the spec names by an absolute path differs there", hint)
    simulation = Simulation(spec, find_method(study.method), study.request, study.seed)
    folder = spec.path.parents[study.spec.count("/") - 1]
    shown = {str(folder / name[1:]): original for name, original in study.shown.items()}
    return BuildVariants(simulation), shown


def _plain(parameters: Mapping[str, Any]) -> dict[str, float | str]:
    return {
        name: str(value) if (number := inputs.number(name, value)) is None else number
        for name, value in inputs.flatten(parameters).items()
    }


def _refusal(reason: str, hint: str) -> RunError:
    return RunError("E771", f"a worker cannot make the runs: {reason}", hint=hint)


def _with_original_path(note: Note, shown: Mapping[str, str]) -> Note:
    """Name the modeller's files, and not the worker's copies."""
    if (site := note.site) is None:
        return note
    return note._replace(site=site._replace(file=shown.get(os.path.normpath(site.file), site.file)))
