"""The first level of the build cache: from a spec to its generated modules.

A hit imports no part of the compiler. Under `cache_folder()`:

    specs/KEY      the outline of a spec, keyed by its path, its bytes and modelc's own source
    builds/KEY     which module a spec, its tables, a method and overrides give
    modules/HASH/  that module and its tables, named after their contents
    sent/HASH/     a spec and its tables, sent to a cluster's worker or carried by a module

Every file is checked against a hash when it is read, and whatever is missing or damaged is made
again. Writes are atomic and two writers write the same bytes, so nothing needs a lock.
"""

import atexit
import io
import json
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import modelc.compiler
import modelc.runtimes
import modelc.spec
from modelc.compiler.build import atomic
from modelc.compiler.build.snapshot import Resolved, Snapshot, changed, copy_into, read, read_tables
from modelc.compiler.methods.registry import Method
from modelc.compiler.overrides import in_model_units
from modelc.runtimes.base import limits
from modelc.runtimes.base.cache_folder import cache_folder
from modelc.runtimes.base.program import Program
from modelc.spec.diagnostics import Diagnostic, Position, SpecError

if TYPE_CHECKING:
    from modelc.compiler.ir.model import Model

Overrides = tuple[tuple[str, str], ...]
Options = tuple[str, Overrides, bool, str | None, bool]  # the arguments of `CachedSpec.build`


@dataclass(frozen=True)
class Outline:
    """What is known of a spec before any paradigm is chosen."""

    name: str
    desc: str
    paradigm: str
    warnings: tuple[Diagnostic, ...]
    files: Mapping[str, str]  # each table's SHA-256
    levels: Sequence[str]  # the outermost first
    numbered: Sequence[str]  # the levels with a `count`, whose labels are 1, 2, 3 and so on
    contacts: bool  # it has a network or a lattice
    infected: Mapping[str, list[int]]  # the states of each machine that make a case
    unit: str  # of time
    own_units: Mapping[str, str]  # these two are as in `Model`
    in_percent: Sequence[str]
    cycles: Mapping[str, list[int]]  # the line, column and length at which each clock is first read
    ignored: Sequence[str]  # as in `Model`

    def doubts(self, given: Iterable[str]) -> list[Diagnostic]:
        """About the parameters that are given as bare numbers."""
        names = dict.fromkeys(name.partition(".")[0] for name in given)
        return [
            in_model_units(x, self.own_units[x], self.unit) for x in names if x in self.own_units
        ]


@dataclass(frozen=True)
class Build:
    """A generated module."""

    stem: str  # of its file's name: "sir_ibm_step"
    source: bytes
    tables: bytes  # the `.npz` file that goes beside it; empty if it needs none
    warnings: tuple[Diagnostic, ...]  # about the spec with its overrides
    options: Options

    @property
    def digest(self) -> str:
        return _key(self.stem, sha256(self.source).hexdigest(), sha256(self.tables).hexdigest())

    def write(self, path: Path) -> None:
        # A file that is already right keeps its date, on which other caches may depend.
        for target, content in ((path.with_suffix(".npz"), self.tables), (path, self.source)):
            if content and read(target) != content:
                atomic.write(target, content)


class CachedSpec:
    """A spec as it was when loaded, which builds each of its modules once."""

    def __init__(self, path: Path, text: bytes, data: Path | None = None) -> None:
        """`text` is what the file holds, and `data` is as in `read_spec`.

        Raises SpecError for a faulty spec.
        """
        self.path = path
        self.sha256 = sha256(text).hexdigest()
        self._key = _key(own_source(), str(path), self.sha256, str(data), limits.chosen())
        self._built: dict[Options, tuple[Build, Program]] = {}
        self._resolve = lru_cache(maxsize=4)(self._resolve_afresh)
        self._first: Resolved | None = None

        record = _recall("specs", self._key)
        tables = read_tables(path, record["files"]) if record else None
        if tables is not None:
            outline = Outline(**record | {"warnings": _diagnostics(record["warnings"])})
        else:
            from modelc.compiler.passes.contagion import infected_states
            from modelc.compiler.pipeline import load_model

            model = load_model(path, {}, data)
            outline = Outline(
                model.name,
                model.desc,
                model.paradigm,
                model.warnings,
                dict(model.files),
                [level.name for level in model.levels],
                [level.name for level in model.levels if level.numbered],
                model.contacts is not None,
                infected_states(model),
                model.time.unit,
                dict(model.own_units),
                list(model.in_percent),
                {name: [at.line, at.column, at.length] for name, at in model.cycles.items()},
                list(model.ignored),
            )
            tables = read_tables(path, outline.files)
            if tables is None or read(path) != text:
                raise changed(path)
            self._first = Resolved(model)
            _remember("specs", self._key, asdict(outline))
        self.outline = outline
        self.snapshot = Snapshot(path, {path: text, **tables}, data)

    def build(
        self,
        method: Method,
        overrides: Mapping[str, str],
        certain: bool = False,
        level: str | None = None,
        trace: bool = False,
    ) -> tuple[Build, Program]:
        """The module, and its program. Raises SpecError where the method refuses the spec."""
        options = method.name, tuple(sorted(overrides.items())), certain, level, trace
        if options not in self._built:
            key = _key(self._key, self.outline.files, options)
            build = _stored(_recall("builds", key), options)
            if build is None:
                build = self._generate(method, options)
                _remember("builds", key, [build.digest, build.stem, [*map(asdict, build.warnings)]])
            self._built[options] = build, import_build(build).PROGRAM
        return self._built[options]

    def resolved(self, overrides: Mapping[str, str]) -> "Model":
        return self._resolve(tuple(sorted(overrides.items()))).model

    def remembered(self, what: object, make: Callable[[], Any]) -> Any:
        """What `make` gives for this spec and its tables, kept as JSON for later processes."""
        key = _key(self._key, self.outline.files, what)
        if (record := _recall("specs", key)) is None:
            _remember("specs", key, record := make())
        return record

    def _resolve_afresh(self, overrides: Overrides) -> Resolved:
        if self._first and not overrides:
            return self._first
        return self.snapshot.resolve(dict(overrides))

    def _generate(self, method: Method, options: Options) -> Build:
        import numpy as np

        from modelc.compiler.pipeline import generate

        _, overrides, certain, level, trace = options
        resolved = self._resolve(overrides)
        try:
            generated = generate(resolved.model, method, certain=certain, trace=trace, level=level)
        except SpecError as error:
            raise SpecError(self.snapshot.quote(error.diagnostics, resolved.copy)) from None
        tables = io.BytesIO()
        if generated.tables:
            arrays: dict[str, Any] = dict(generated.tables)
            np.savez(tables, **arrays)
        source = generated.source.replace(resolved.copy, "").encode()  # name the modeller's files
        warnings = self.snapshot.quote(resolved.model.warnings, resolved.copy)
        return Build(_stem(self.outline.name, method), source, tables.getvalue(), warnings, options)


def _stem(name: str, method: Method) -> str:
    """A name that `import` accepts and every file system can hold."""
    stem = re.sub(r"\W+", "_", f"{name[:40]}_{method.name}").strip("_")
    return stem if stem.isidentifier() else "model_" + re.sub(r"\W", "", stem, flags=re.ASCII)


@cache
def own_source() -> str:
    digest = sha256()
    for package in (modelc.spec, modelc.compiler, modelc.runtimes):
        folder = Path(package.__path__[0])
        for path in sorted(folder.rglob("[!.]*.*")):
            if path.suffix != ".pyc" and (content := read(path)) is not None:
                digest.update(f"{path.relative_to(folder)} {len(content)}\n".encode() + content)
    return digest.hexdigest()


def _key(*parts: object) -> str:
    return sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _remember(kind: str, key: str, record: object) -> None:
    body = json.dumps(record).encode()
    with suppress(OSError):
        folder = cache_folder() / kind
        folder.mkdir(parents=True, exist_ok=True)
        atomic.write(folder / key, sha256(body).hexdigest().encode() + b"\n" + body)


def _recall(kind: str, key: str) -> Any:
    digest, _, body = (read(cache_folder() / kind / key) or b"").partition(b"\n")
    return json.loads(body) if sha256(body).hexdigest().encode() == digest else None


def _diagnostics(records: list[dict[str, Any]]) -> tuple[Diagnostic, ...]:
    for each in records:
        each["at"] = each["at"] and Position(**each["at"])
    return tuple(Diagnostic(**each) for each in records)


def _stored(record: list[Any] | None, options: Options) -> Build | None:
    if record is None:
        return None
    digest, stem, warnings = record
    path = cache_folder() / "modules" / digest / f"{stem}.py"
    source, tables = read(path) or b"", read(path.with_suffix(".npz")) or b""
    build = Build(stem, source, tables, _diagnostics(warnings), options)
    return build if build.digest == digest else None


def _store(build: Build, root: Path) -> Path:
    path = root / "modules" / build.digest / f"{build.stem}.py"
    path.parent.mkdir(parents=True, exist_ok=True)
    build.write(path)
    return path


def cached_copy(contents: Mapping[Path, bytes]) -> Path:
    """A folder that holds these files, each at `under(folder, path)`.

    It is named after them, so that the next use of the same files finds their builds.
    """
    name = _key(sorted((str(path), sha256(data).hexdigest()) for path, data in contents.items()))
    try:
        copy_into(folder := (cache_folder() / "sent" / name).resolve(), contents)
    except OSError:
        copy_into(folder := (_spare_folder() / name).resolve(), contents)
    return folder


@cache
def _spare_folder() -> Path:
    """Stands in for a cache that cannot be written, until this process ends."""
    folder = tempfile.mkdtemp(prefix="modelc-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


_importing = threading.Lock()


def import_build(build: Build) -> ModuleType:
    # numba finds a cached function's globals by the module's name, so that depends on the
    # contents alone.
    name = f"modelc_build_{build.digest}"
    with _importing:
        try:
            path = _store(build, cache_folder())
        except OSError:
            path = _store(build, _spare_folder())
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(path)
            try:
                # The bytes that were checked, and not a `.pyc` that might be damaged.
                exec(compile(build.source, path, "exec", dont_inherit=True), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
    return sys.modules[name]
