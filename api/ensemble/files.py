"""Finding and opening specs, and checking the paths that results are written to."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from modelc.compiler.build import atomic
from modelc.compiler.build.cache import Build, CachedSpec
from modelc.compiler.build.snapshot import read
from modelc.compiler.build.standalone import standalone
from modelc.ensemble.messages import refusal
from modelc.models import library
from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Diagnostic, SpecReport, closest, too_large
from modelc.spec.encoding import decode

if TYPE_CHECKING:
    from modelc.spec.text.document import Entries


class LoadedModel:
    """The data of a `modelc.Model`, for the studies that take one."""

    def __init__(self, spec: CachedSpec) -> None:
        self._spec = spec
        self.path: Path = spec.path
        self.name: str = spec.outline.name
        self.desc: str = spec.outline.desc
        self.paradigm: str = spec.outline.paradigm  # the default
        self.warnings: tuple[Diagnostic, ...] = tuple(
            each for each in spec.outline.warnings if each.code not in spec.outline.ignored
        )


Source: TypeAlias = LoadedModel | str | os.PathLike[str]


def open_spec(
    spec: str | os.PathLike[str], input_dir: str | os.PathLike[str] | None = None
) -> CachedSpec:
    """`spec` is a path or, where there is no such file, the name of a library model."""
    path, text = find_spec(spec)
    return CachedSpec(path, text, data_folder(path, text, input_dir))


def find_spec(spec: str | os.PathLike[str]) -> tuple[Path, bytes]:
    """Return the spec's absolute path and its contents."""
    name = os.fspath(spec)
    path = expand_home(name)
    try:
        if not path.is_file():
            if name not in library():
                problem = "is not a file" if path.exists() else "does not exist"
                raise refusal("E701", f"the spec `{name}` {problem}", _suggest(path))
            path = library()[name]
        if path.stat().st_size > (most := limits.SPEC_MB.amount) * 2**20:
            raise too_large(f"`{name}` is larger than {most:g} MB", None, limits.SPEC_MB)
        text = path.read_bytes()
    except OSError as error:
        raise refusal("E701", f"cannot read `{name}`: {_reason(error)}") from None
    # A linked spec keeps its name, so that its tables are looked for beside the link.
    return path.parent.resolve() / path.name, text


def data_folder(path: Path, text: bytes, input_dir: str | os.PathLike[str] | None) -> Path | None:
    """Where an EMULSION file's tables are, unless that is `data` beside it."""
    if input_dir is None:  # EMULSION looks in the working folder
        found = Path("data").is_dir() and emulsion_document(path, text) is not None
        return Path("data").resolve() if found else None
    if emulsion_document(path, text) is None:
        hint = "leave it out: this spec names each table by its path from the spec's own folder"
        raise refusal("E701", "an input folder is only for EMULSION's files", hint)
    # As in EMULSION, it need not exist until a table is read from it.
    return Path(os.path.realpath(expand_home(input_dir)))


def emulsion_document(path: Path, text: bytes) -> "Entries | None":
    """Return the parsed file if it is in EMULSION's format, or else None."""
    try:
        source = decode(text)[0]
    except ValueError:
        return None
    if "model_name" not in source and "time_info" not in source:  # spares importing YAML
        return None
    from modelc.spec.text.document import Entries, is_emulsion
    from modelc.spec.text.yaml_reader import read_document

    document = read_document(source, str(path), SpecReport())
    return document if isinstance(document, Entries) and is_emulsion(document) else None


def as_emulsion(spec: CachedSpec) -> "Entries | None":
    """As `emulsion_document`, for a spec that is already open."""
    return emulsion_document(spec.path, spec.snapshot.contents[spec.path])


def expand_home(name: str | os.PathLike[str]) -> Path:
    """The path, with `~` for the home folder."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)


def write_module(build: Build, spec: CachedSpec, path: Path | None) -> Path:
    if path is None:
        path = Path(f"{build.stem}.py")
        if (old := read(path)) and b"script.main(PROGRAM)" not in old:
            message = f"`{path}` exists, and modelc did not write it"
            raise refusal("E707", message, "name the module's file, as in `-o other.py`")
    elif path.suffix != ".py":
        raise refusal("E707", f"a module's name must end in `.py`, unlike `{path}`")
    with writing(path):
        refuse_to_overwrite(path, spec)
        standalone(build, spec.snapshot).write(path)
    return path


def check_target(name: str | os.PathLike[str], suffixes: Sequence[str], spec: CachedSpec) -> Path:
    """Return the path if its suffix is allowed and it can be written. Call it before long work."""
    path = expand_home(name)
    if path.suffix.lower() not in suffixes:
        hint = f"end its name with {' or '.join(suffixes)}"
        raise refusal("E707", f"the name `{path}` does not suit what it would hold", hint)
    with writing(path):
        refuse_to_overwrite(path, spec)
        atomic.PendingFile(path).discard()
    return path


def write_file(path: Path, content: bytes, spec: CachedSpec) -> None:
    with writing(path):
        refuse_to_overwrite(path, spec)
        atomic.write(path, content)


def refuse_to_overwrite(path: Path, spec: CachedSpec) -> None:
    """Refuse to write to the spec or to one of its tables."""
    if any(path.resolve() == each.resolve() for each in spec.snapshot.contents):
        raise refusal("E707", f"`{path}` is part of the model", "choose another name")


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    """Turn an OSError in the block into the message E707 about this path."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        hint = ""
        if isinstance(error, FileNotFoundError):
            hint = f"make the folder `{Path(path).parent}` first"
        elif isinstance(error, PermissionError):
            hint = "close the file if it is open in another program, or choose another place"
        raise refusal("E707", f"cannot write `{path}`: {_reason(error)}", hint) from None


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _suggest(path: Path) -> str:
    nearby = {}
    with suppress(OSError):
        folder = path if path.is_dir() else path.parent
        nearby = {each.stem: str(each) for each in sorted(folder.glob("*.y*ml"))}
    if close := closest(path.stem, nearby) or (next(iter(nearby), None) if path.is_dir() else None):
        return f"did you mean `{nearby[close]}`?"
    if close := closest(path.stem, library()):
        return f"did you mean the library model `{close}`?"
    return "give the path of a YAML file, or a name from `modelc models`"
