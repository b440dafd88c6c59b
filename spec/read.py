"""A file to a `Spec`."""

import re
from pathlib import Path

from modelc.runtimes.base import limits
from modelc.spec.diagnostics import Position, SpecReport, mistake
from modelc.spec.files import read_bytes, text_of
from modelc.spec.language.schema import Spec
from modelc.spec.text.document import Entries, Text, is_emulsion, words
from modelc.spec.text.typography import straighten
from modelc.spec.text.yaml_reader import read_document

_PADDED = re.compile(r"0\.\d\d0")  # beside `0.250`, `1.000` is plainly one


def read_spec(path: Path, data: Path | None = None, delta_t: str | None = None) -> Spec:
    """Raises `SpecError` if the file cannot be read as a spec at all.

    Any other mistake is kept in `Spec.diagnostics`, for `resolve` to raise with those of meaning.
    An EMULSION file has its tables in the folder `data`, by default the one so called beside it.
    `delta_t` replaces its own, which many of its translated expressions depend on.
    """
    report = SpecReport()
    content = read_bytes(path, limits.SPEC_MB, None)
    text = text_of(content, path, report, None, "save it as UTF-8 text")
    document = read_document(straighten(text), str(path), report)
    if isinstance(document, Entries) and is_emulsion(document):
        if delta_t and isinstance(clock := document.get(Text("time_info", document.at)), Entries):
            clock[Text("delta_t", clock.at)] = Text(delta_t, clock.at)
        from modelc.spec.emulsion import translate

        return translate(document, report, data or path.parent / "data")
    if not isinstance(document, Entries) or not {*document} & {*Spec.model_fields}:
        report.raise_errors()
        hint = "a spec has the keys `modelc: 1`, `time`, `state_machines` and `initial`"
        raise mistake("E204", "this file is not a spec", Position(str(path), 1), hint)
    spec = Spec.from_document(document, report)
    kept = tuple(each for each in spec.diagnostics if each.code != "W113")
    if kept != spec.diagnostics and any(map(_PADDED.fullmatch, words(document))):
        spec = spec.model_copy(update={"diagnostics": kept})
    return spec
