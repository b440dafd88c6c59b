"""A file to a `Spec`."""

from pathlib import Path

from modelc.spec.diagnostics import Position, Report, mistake
from modelc.spec.document import Entries, read_document
from modelc.spec.files import read_file
from modelc.spec.schema import Spec

MAX_BYTES = 2 * 2**20


def read_spec(path: Path) -> Spec:
    """Raises `SpecError` if the file cannot be read as a spec at all.

    Any other mistake is kept in `Spec.diagnostics`, for `resolve` to raise with those of meaning.
    """
    report = Report()
    document = read_document(read_file(path, MAX_BYTES, report).text, str(path), report)
    if isinstance(document, Entries) and _is_emulsion(document):
        return _from_emulsion(document, report)
    if not isinstance(document, Entries) or not {*document} & {*Spec.model_fields}:
        report.raise_errors()
        hint = "a spec has the keys `modelc: 1`, `time`, `state_machines` and `initial`"
        raise mistake("E204", "this file is not a spec", Position(str(path), 1), hint)
    return Spec.from_document(document, report)


def _is_emulsion(document: Entries) -> bool:
    return "modelc" not in document and ("model_name" in document or "time_info" in document)


def _from_emulsion(document: Entries, report: Report) -> Spec:
    from modelc.spec.emulsion import translate

    return translate(document, report)
