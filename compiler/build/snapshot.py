"""A spec and its tables as they were when it was loaded, whatever happens to the files since."""

import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from modelc.compiler.build import atomic
from modelc.spec.diagnostics import Diagnostic, SpecError, mistake
from modelc.spec.encoding import decode

if TYPE_CHECKING:
    from modelc.compiler.ir.model import Model
    from modelc.spec.language.schema import Spec


def read(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError:
        return None


def read_tables(spec: Path, hashes: Mapping[str, str]) -> dict[Path, bytes] | None:
    """The contents of the spec's tables, or None if one no longer has its SHA-256."""
    tables = {}
    for name, expected in hashes.items():
        content = read(spec.parent / name)
        if content is None or sha256(content).hexdigest() != expected:
            return None
        tables[spec.parent / name] = content
    return tables


@dataclass(frozen=True)
class Resolved:
    model: "Model"
    copy: str = ""  # the folder of copies that it was read from, if the files had changed


@dataclass(frozen=True)
class Snapshot:
    path: Path  # absolute
    contents: Mapping[Path, bytes]  # of the spec and its tables
    data: Path | None = None  # see `read_spec`

    def is_current(self) -> bool:
        return all(read(path) == content for path, content in self.contents.items())

    def resolve(self, overrides: Mapping[str, str]) -> Resolved:
        from modelc.compiler.pipeline import load_model

        if self.is_current():
            try:
                model = load_model(self.path, overrides, self.data)
            except SpecError:
                if self.is_current():
                    raise
            else:
                if self.is_current():
                    return Resolved(model)
        with self._copied() as folder:
            try:
                data = self.data and under(folder, self.data)
                model = load_model(under(folder, self.path), overrides, data)
            except SpecError as error:
                raise SpecError(self.quote(error.diagnostics, str(folder))) from None
        # A table that the spec names by an absolute path is read from there, and not the copy.
        kept = {sha256(content).hexdigest() for content in self.contents.values()}
        if not kept.issuperset(model.files.values()):
            raise changed(self.path)
        return Resolved(model, str(folder))

    def spec(self) -> "Spec":
        """What the file said, in the modeller's words."""
        from modelc.spec.read import read_spec

        with suppress(SpecError):  # the files have changed
            spec = read_spec(self.path, self.data)
            if self.is_current():
                return spec
        with self._copied() as folder:
            return read_spec(under(folder, self.path), self.data and under(folder, self.data))

    @contextmanager
    def _copied(self) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="modelc-") as name:
            folder = Path(name).resolve()
            copy_into(folder, self.contents)
            yield folder

    def quote(self, diagnostics: Iterable[Diagnostic], copy: str) -> tuple[Diagnostic, ...]:
        """Make diagnostics name the modeller's files, and quote their lines as they were."""
        quoted = []
        for each in diagnostics:
            if each.at and (copy or not self.is_current()):
                at = replace(each.at, file=each.at.file.removeprefix(copy))
                lines = decode(self.contents.get(Path(at.file), b""))[0].split("\n")
                excerpt = each.excerpt or "".join(lines[at.line - 1 : at.line])
                each = replace(each, at=at, excerpt=excerpt)
            quoted.append(each)
        return tuple(quoted)


def changed(path: Path) -> SpecError:
    message = f"{path.name} or one of its tables changed while it was in use"
    return mistake("E709", message, None, "load the model again")


def copy_into(folder: Path, contents: Mapping[Path, bytes]) -> None:
    """Other processes may be reading the same copies, so each is put in place whole."""
    for path, content in contents.items():
        if read(copy := under(folder, path)) != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            atomic.write(copy, content)


def under(folder: Path, path: Path) -> Path:
    """Where a copy of this absolute path goes."""
    plain = Path(os.path.normpath(path))  # no `..` is left to lead out of the folder
    return folder / plain.relative_to(plain.anchor)
