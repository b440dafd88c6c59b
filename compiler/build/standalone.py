"""The module that `modelc build` writes: one that can be sent, and that outlives releases.

It is the cached module with no absolute path, and with its spec. The spec's tables go into the
`.npz` file beside it, which is a zip archive. `ORIGIN` is a stored format: later releases read it.
"""

import io
import re
import textwrap
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

from modelc.compiler.build.cache import Build, copied_spec, import_build
from modelc.compiler.build.snapshot import Snapshot
from modelc.compiler.methods.registry import find_method
from modelc.runtimes.base.program import TABLE_FILES
from modelc.spec.encoding import decode

_IMPORT = re.compile(r"^from modelc\.runtimes\.kernel import \(.*?\)\n", re.M | re.S)
_GUARDED_IMPORT = """\
from modelc.runtimes import kernel

BUILT_FOR = {version}
if kernel.VERSION == BUILT_FOR:
{imports}else:  # the code below then does nothing, and the end of this file builds it again
    globals().update(kernel.stand_ins(__file__))
"""
_MAIN = 'if __name__ == "__main__":'
_ORIGIN = """\
# ---- Spec ----

ORIGIN = {{
{entries}    "text": (
{lines}    ),
}}
if kernel.VERSION != BUILT_FOR:
    globals().update(kernel.rebuild(__file__, ORIGIN))

"""


def standalone(build: Build, snapshot: Snapshot) -> Build:
    from modelc.runtimes import kernel

    source, text = build.source.decode(), decode(snapshot.contents[snapshot.path])[0]
    names = _relative_names(snapshot)
    for path in sorted(names, key=lambda path: -len(str(path))):
        source = source.replace(repr(str(path))[1:-1], repr(names[path])[1:-1])
        text = text.replace(str(path), names[path])
    spec, *tables = names.values()
    method, parameters, certain, level, _ = build.options
    origin = {"paradigm": method, "parameters": dict(parameters), "certain": certain}
    origin |= {"level": level, "spec": spec, "tables": tables}
    ending = _ORIGIN.format(
        entries="".join(f'    "{key}": {value!r},\n' for key, value in origin.items()),
        lines="".join(f"        {line!r}\n" for line in text.splitlines(keepends=True)),
    )

    def guarded(imports: re.Match[str]) -> str:
        indented = textwrap.indent(imports[0], "    ")
        return _GUARDED_IMPORT.format(version=kernel.VERSION, imports=indented)

    body, _, main = _IMPORT.sub(guarded, source, count=1).rpartition(_MAIN)
    archive = io.BytesIO(build.tables)
    for number, path in enumerate(list(names)[1:]):
        with zipfile.ZipFile(archive, "a") as files:
            entry = zipfile.ZipInfo(_entry(number, names[path]))  # with no date, so builds repeat
            files.writestr(entry, snapshot.contents[path], zipfile.ZIP_DEFLATED)
    source = body + ending + _MAIN + main
    return replace(build, source=source.encode(), tables=archive.getvalue())


def _relative_names(snapshot: Snapshot) -> dict[Path, str]:
    """Each file as seen from the spec's folder, the spec first."""
    names: dict[Path, str] = {}
    for path in snapshot.contents:
        if snapshot.data and path != snapshot.path and path.is_relative_to(snapshot.data):
            name = "data" / path.relative_to(snapshot.data)  # where an EMULSION file looks
        elif path.is_relative_to(snapshot.path.parent):
            name = path.relative_to(snapshot.path.parent)
        else:
            name = Path(f"table_{len(names)}", path.name)
        names[path] = name.as_posix()
    return names


def _entry(number: int, name: str) -> str:
    return f"{TABLE_FILES}{number + 1}_{PurePosixPath(name).name}"


def rebuild(module_file: Path, origin: dict[str, Any]) -> ModuleType:
    """Build what a module's `ORIGIN` describes, with this release. The file is left as it is."""
    names = [origin["spec"], *origin["tables"]]
    home = Path("/", *"_" * max(name.count("..") for name in names))  # so that no `..` leads out
    files = {home / names[0]: origin["text"].encode()}
    for number, name in enumerate(names[1:]):
        with zipfile.ZipFile(module_file.with_suffix(".npz")) as archive:
            files[home / name] = archive.read(_entry(number, name))
    spec = copied_spec(files, home / names[0])
    options = origin["parameters"], origin["certain"], origin["level"]
    build, _ = spec.build(find_method(origin["paradigm"]), *options)
    return import_build(standalone(build, spec.snapshot))
