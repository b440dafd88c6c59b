"""The first level of the build cache: from a spec to its generated modules.

A hit imports no part of the compiler. `runtimes/base/cache_folder.py` describes the entries.

Every file is checked against a hash when it is read, and whatever is missing or damaged is made
again. Writes are atomic and two writers write the same bytes, so nothing needs a lock.
"""

import atexit
import io
import json
import os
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
from modelc.compiler.build.snapshot import (
    Resolved,
    Snapshot,
    changed,
    copy_into,
    read,
    read_tables,
    under,
)
from modelc.compiler.methods.registry import Method
from modelc.compiler.overrides import in_model_units
from modelc.runtimes.base import cache_size, limits
from modelc.runtimes.base.cache_folder import (
    cache_folder,
    copies_key,
    key_of,
    mark_used,
    module_key,
    pack_record,
    unpack_record,
)
from modelc.runtimes.base.program import Program
from modelc.spec.diagnostics import Diagnostic, Position, SpecError

if TYPE_CHECKING:
    from modelc.compiler.ir.model import Model

Overrides = tuple[tuple[str, str], ...]
Options = tuple[str, Overrides, bool, str | None, bool]  # the arguments of `CachedSpec.build`

_SOURCE = (".py", ".jinja", ".yaml")  # and not what Python, an editor or the system leaves there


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
    schedules: Sequence[Mapping[str, Any]]  # the fields of each `Schedule`
    clocks_first: bool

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
        return module_key(self.stem, self.source, self.tables)

    def write(self, path: Path) -> int:
        """Returns the bytes written. A file that is right keeps its date, for other caches."""
        written = 0
        for target, content in ((path.with_suffix(".npz"), self.tables), (path, self.source)):
            if content and read(target) != content:
                atomic.write(target, content)
                written += len(content)
        return written


class CachedSpec:
    """A spec as it was when loaded, which builds each of its modules once."""

    def __init__(self, path: Path, text: bytes, data: Path | None = None) -> None:
        """`text` is what the file holds, and `data` is as in `read_spec`.

        Raises SpecError for a faulty spec.
        """
        self.path = path
        self.sha256 = sha256(text).hexdigest()
        self._key = key_of(own_source(), str(path), self.sha256, str(data), limits.chosen())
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
                [vars(each) for each in model.schedules],
                model.time.clocks_first,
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
            key = key_of(self._key, self.outline.files, options)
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
        key = key_of(self._key, self.outline.files, what)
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
    return source_hash(modelc.spec, modelc.compiler, modelc.runtimes)


def source_hash(*packages: ModuleType) -> str:
    """A hash that is the same on every system, whose separators, order and line ends differ."""
    digest = sha256()
    for package in packages:
        folder = Path(package.__path__[0])
        files = (each for each in folder.rglob("[!.]*.*") if each.suffix in _SOURCE)
        for name, path in sorted((each.relative_to(folder).as_posix(), each) for each in files):
            if (content := read(path)) is not None:
                content = content.replace(b"\r\n", b"\n") if b"\r" in content else content
                digest.update(f"{name} {len(content)}\n".encode() + content)
    return digest.hexdigest()


def _remember(kind: str, key: str, record: object) -> None:
    stored = pack_record(json.dumps(record).encode())
    with suppress(OSError):
        folder = cache_folder() / kind
        folder.mkdir(parents=True, exist_ok=True)
        atomic.write(folder / key, stored)
        cache_size.added(len(stored))


def _recall(kind: str, key: str) -> Any:
    path = cache_folder() / kind / key
    if (body := unpack_record(read(path) or b"")) is None:
        return None
    mark_used(path)
    return json.loads(body)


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


def copied_spec(contents: Mapping[Path, bytes], path: Path, data: Path | None = None) -> CachedSpec:
    """The spec at `path`, read from copies of these files, each at `under(folder, path)`.

    The folder is named after them, so that the next use of the same files finds their builds.
    """
    name = copies_key({under(Path(), each): content for each, content in contents.items()})

    def load(root: Path) -> CachedSpec:
        copy_into(folder := (root / "sent" / name).resolve(), contents)
        mark_used(folder)
        return CachedSpec(under(folder, path), contents[path], data and under(folder, data))

    is_new = not os.path.exists(cache_folder() / "sent" / name)  # noqa: PTH110 (Path's may raise)
    try:
        spec = load(cache_folder())
    except (OSError, SpecError):  # the cache is read-only, or the copies were deleted meanwhile
        return load(_spare_folder())
    if is_new:
        cache_size.added(sum(map(len, contents.values())))
    return spec


@cache
def _spare_folder() -> Path:
    """Stands in for a cache that cannot be used, until this process ends."""
    folder = tempfile.mkdtemp(prefix="modelc-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


_importing = threading.Lock()


def import_build(build: Build) -> ModuleType:
    """A module reads its files only as it is imported, so the cache may then drop them."""
    with _importing:
        try:
            return _import(build, cache_folder())
        except OSError:  # the cache is read-only, or the files were deleted meanwhile
            return _import(build, _spare_folder())


def _import(build: Build, root: Path) -> ModuleType:
    digest = build.digest
    path = root / "modules" / digest / f"{build.stem}.py"
    path.parent.mkdir(parents=True, exist_ok=True)
    written = build.write(path)
    mark_used(path.parent)
    # numba finds a cached function's globals by the module's name, so that depends on the
    # contents alone.
    name = f"modelc_build_{digest}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            # The bytes that were checked, and not a `.pyc` that might be damaged.
            exec(compile(build.source, path, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    if written:
        cache_size.added(written)
    return sys.modules[name]
